//! Each answer carries its own evidence: a solution within the bounds, or multipliers.

use dataword_base::Meter;
use fastrand::Rng;

use super::*;

fn cost(simplex: &Simplex) -> f64 {
    simplex
        .solution()
        .map(|(column, value)| simplex.variables[column].cost * value)
        .sum()
}

#[test]
fn warm_solutions_are_feasible_and_as_cheap_as_cold_ones() {
    let meter = &mut Meter::unlimited();
    let (mut optimal, mut infeasible) = (0, 0);
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (height, width) = (rng.usize(1..30), rng.u32(1..90));
        let mut row = || {
            let entries = (0..width).map(|column| {
                (
                    column,
                    f64::from(rng.i32(-2..3) * i32::from(rng.u8(..5) == 0)),
                )
            });
            entries.filter(|entry| entry.1 != 0.0).collect()
        };
        let rows: Vec<Sparse> = (0..height).map(|_| row()).collect();
        let spans: Vec<f64> = (0..height)
            .map(|_| [0.0, 2.0, f64::INFINITY][rng.usize(..3)])
            .collect();
        let build = || {
            let mut simplex = Simplex::new(vec![1.0; width as usize]);
            rows.iter().for_each(|row| simplex.add_row(row.clone()));
            simplex
        };
        let mut warm = build();
        for _ in 0..15 {
            let lows: Vec<f64> = (0..height).map(|_| f64::from(rng.i32(-3..3))).collect();
            let mut cold = build();
            for row in 0..height {
                warm.set_bounds(row, lows[row], lows[row] + spans[row]);
                cold.set_bounds(row, lows[row], lows[row] + spans[row]);
            }
            match (warm.solve(meter).unwrap(), cold.solve(meter).unwrap()) {
                (Outcome::Optimal, Outcome::Optimal) => {
                    optimal += 1;
                    assert!((cost(&warm) - cost(&cold)).abs() < 1e-4, "seed {seed}");
                    let mut sums = vec![0.0; height];
                    for (column, value) in warm.solution() {
                        warm.columns[column]
                            .iter()
                            .for_each(|&(row, a)| sums[row as usize] += a * value);
                    }
                    let within =
                        |row: usize| (-1e-5..spans[row] + 1e-5).contains(&(sums[row] - lows[row]));
                    assert!((0..height).all(within), "seed {seed}");
                }
                (Outcome::Infeasible(multipliers), Outcome::Infeasible(_)) => {
                    infeasible += 1;
                    let (mut sums, mut least) = (vec![0.0; width as usize], 0.0);
                    for (row, y) in multipliers.into_iter().filter(|entry| entry.1.abs() > 1e-9) {
                        let row = row as usize;
                        rows[row]
                            .iter()
                            .for_each(|&(column, a)| sums[column as usize] += a * y);
                        least += y * if y > 0.0 {
                            lows[row]
                        } else {
                            lows[row] + spans[row]
                        };
                    }
                    assert!(
                        least > 0.0 && sums.iter().all(|&sum| sum < 1e-6),
                        "seed {seed}"
                    );
                }
                _ => panic!("seed {seed}: warm and cold disagree"),
            }
        }
    }
    assert!(optimal > 100 && infeasible > 100);
}
