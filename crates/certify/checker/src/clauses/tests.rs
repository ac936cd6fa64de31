use dataword_base::Meter;
use dataword_counter::{Int, Linear};

use super::Clauses;

const VARIABLES: usize = 3;
const REACH: i64 = 4;

fn random_sum(random: &mut fastrand::Rng) -> Linear<usize> {
    loop {
        let terms: Vec<_> = (0..VARIABLES)
            .map(|own| (own, random.i64(-3..=3)))
            .collect();
        let sum = Linear::new(terms, random.i64(-6..=6));
        if !sum.terms().is_empty() {
            return sum;
        }
    }
}

fn with_variables() -> Clauses {
    let mut clauses = Clauses::default();
    (0..VARIABLES).for_each(|own| assert_eq!(clauses.integer(), own));
    clauses
}

fn add(clauses: &mut Clauses, sums: &[Linear<usize>]) {
    let literals = sums.iter().map(|sum| clauses.at_least_zero(sum.clone()));
    let clause = literals.collect();
    clauses.add(clause);
}

#[test]
fn agrees_with_enumeration_after_each_new_clause() {
    let side = 2 * REACH + 1;
    for seed in 0..400 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut clauses = with_variables();
        let point = |code: i64| [1, side, side * side].map(|unit| code / unit % side - REACH);
        let mut points: Vec<_> = (0..side.pow(3)).map(point).collect();
        for (own, sign) in (0..VARIABLES).flat_map(|own| [(own, 1), (own, -1)]) {
            add(&mut clauses, &[Linear::new([(own, sign)], REACH)]);
        }
        while !points.is_empty() {
            let width = random.usize(1..=3);
            let sums: Vec<_> = (0..width).map(|_| random_sum(&mut random)).collect();
            add(&mut clauses, &sums);
            points.retain(|point| {
                let mut values = sums
                    .iter()
                    .map(|sum| sum.evaluate(&|own| point[own].into()));
                values.any(|value| value >= Int::ZERO)
            });
            let solvable = clauses.solve(&mut Meter::unlimited()).unwrap();
            assert_eq!(solvable, !points.is_empty(), "seed {seed}");
            let found = [0, 1, 2].map(|own| i64::try_from(clauses.value(own)).unwrap());
            assert!(!solvable || points.contains(&found), "seed {seed}");
        }
    }
}

#[test]
fn no_number_is_both_even_and_odd() {
    let mut clauses = with_variables();
    for (half, remainder) in [(1usize, 0), (2, 1)] {
        let difference = Linear::new([(0, 1), (half, -2)], -remainder);
        add(&mut clauses, &[difference.negated()]);
        add(&mut clauses, &[difference]);
    }
    let mut meter = Meter::unlimited().with_work(1_000_000);
    assert_eq!(clauses.solve(&mut meter), Ok(false));
}
