use dataword_base::{Meter, Stop};
use fastrand::Rng;

use crate::{Answer, Int, Lit, Solver, Term};

const SIDE: i64 = 7;

/// Random formulas over three unknowns, each beside its table of values on a box around the origin.
struct Twin {
    solver: Solver,
    rng: Rng,
    unknowns: Vec<(Term, Vec<i64>)>,
    has_products: bool,
}

fn zipped<A: Copy, B>(left: &[A], right: &[A], join: impl Fn(A, A) -> B) -> Vec<B> {
    left.iter()
        .zip(right)
        .map(|(left, right)| join(*left, *right))
        .collect()
}

impl Twin {
    fn new(seed: u64) -> Self {
        let mut solver = Solver::default();
        let unknowns = [1, SIDE, SIDE * SIDE].map(|stride| {
            let unknown = solver.integer();
            for side in [unknown.clone(), unknown.negated()] {
                let within = solver.le(&side, &Term::constant(SIDE / 2));
                solver.assert(within);
            }
            (
                unknown,
                (0..SIDE.pow(3))
                    .map(|point| point / stride % SIDE - SIDE / 2)
                    .collect(),
            )
        });
        let has_products = seed.is_multiple_of(4);
        Self {
            solver,
            rng: Rng::with_seed(seed),
            unknowns: unknowns.into(),
            has_products,
        }
    }

    fn term(&mut self, depth: usize) -> (Term, Vec<i64>) {
        if depth == 0 {
            return self.unknowns[self.rng.usize(..3)].clone();
        }
        let ((left, first), (right, second)) = (self.term(depth - 1), self.term(depth - 1));
        let (factor, offset, divisor) =
            (self.rng.i64(-4..5), self.rng.i64(-3..4), self.rng.i64(1..5));
        let table = |join: &dyn Fn(i64, i64) -> i64| zipped(&first, &second, join);
        match self.rng.u8(..8) {
            0 => (
                self.solver.div(&left, &divisor.into()),
                table(&|a, _| a.div_euclid(divisor)),
            ),
            1 => (
                self.solver.modulo(&left, &divisor.into()),
                table(&|a, _| a.rem_euclid(divisor)),
            ),
            2 => {
                let (test, truths) = self.formula(depth - 1);
                let chosen = |at: usize| if truths[at] { first[at] } else { second[at] };
                (
                    self.solver.ite(test, &left, &right),
                    (0..first.len()).map(chosen).collect(),
                )
            }
            3 if self.has_products => (self.solver.product(&left, &right), table(&|a, b| a * b)),
            4 => (Term::constant(offset), table(&|_, _| offset)),
            _ => {
                let sum = left.plus_multiple(&factor.into(), &right).plus(offset);
                (sum, table(&|a, b| a + factor * b + offset))
            }
        }
    }

    fn formula(&mut self, depth: usize) -> (Lit, Vec<bool>) {
        if depth == 0 || self.rng.bool() {
            let ((left, first), (right, second)) = (self.term(depth), self.term(depth));
            return match self.rng.bool() {
                true => (
                    self.solver.eq(&left, &right),
                    zipped(&first, &second, |a, b| a == b),
                ),
                false => (
                    self.solver.lt(&left, &right),
                    zipped(&first, &second, |a, b| a < b),
                ),
            };
        }
        let ((left, first), (right, second)) = (self.formula(depth - 1), self.formula(depth - 1));
        match self.rng.bool() {
            true => (
                self.solver.or([left, !right]),
                zipped(&first, &second, |a, b| a || !b),
            ),
            false => (
                self.solver.iff(left, right),
                zipped(&first, &second, |a, b| a == b),
            ),
        }
    }
}

#[test]
fn answers_models_and_cores_agree_with_enumeration() {
    let mut counts = [0; 3];
    for seed in 0..200 {
        let mut twin = Twin::new(seed);
        let mut formulas = Vec::new();
        for _ in 0..8 {
            formulas.push(twin.formula(2));
            let chosen: Vec<_> = formulas.iter().filter(|_| twin.rng.u8(..4) > 0).collect();
            let assumptions: Vec<Lit> = chosen.iter().map(|formula| formula.0).collect();
            let solver = &mut twin.solver;
            // A check that was stopped must leave the solver usable.
            let _ = solver.check(&assumptions, &mut Meter::unlimited().with_work(seed * 100));
            let answer = solver.check(&assumptions, &mut Meter::unlimited()).unwrap();
            counts[answer as usize] += 1;
            if answer == Answer::Sat {
                let value = |at: usize| i64::try_from(solver.value(&twin.unknowns[at].0)).unwrap();
                let point = (0..3)
                    .rev()
                    .fold(0, |sum, at| sum * SIDE + value(at) + SIDE / 2);
                assert!(
                    assumptions.iter().all(|&it| solver.holds(it)),
                    "seed {seed}"
                );
                for (formula, truths) in &formulas {
                    assert_eq!(
                        solver.holds(*formula),
                        truths[point as usize],
                        "seed {seed}"
                    );
                }
            } else if answer == Answer::Unsat {
                let core: Vec<_> = chosen
                    .iter()
                    .filter(|it| solver.core().contains(&it.0))
                    .collect();
                let mut points = 0..SIDE.pow(3) as usize;
                assert!(
                    !points.any(|point| core.iter().all(|it| it.1[point])),
                    "seed {seed}"
                );
            }
        }
    }
    assert!(
        counts[0] > 300 && counts[1] > 300 && counts[2] < 20,
        "{counts:?}"
    );
}

fn check(solver: &mut Solver, equations: &[(&Term, &Term)], more: &[Lit]) -> Result<Answer, Stop> {
    let mut assumptions: Vec<Lit> = equations.iter().map(|it| solver.eq(it.0, it.1)).collect();
    assumptions.extend(more);
    solver.check(&assumptions, &mut Meter::unlimited().with_work(50_000_000))
}

#[test]
fn parity_is_decided_without_bounds() {
    let mut solver = Solver::default();
    let [x, y, z] = [(); 3].map(|()| solver.integer());
    let (even, odd) = (y.times(&2.into()), z.times(&2.into()).plus(1));
    assert_eq!(
        check(&mut solver, &[(&x, &even), (&x, &odd)], &[]),
        Ok(Answer::Unsat)
    );
}

#[test]
fn numbers_beyond_a_machine_word_are_exact() {
    let mut solver = Solver::default();
    let (x, modulus) = (solver.integer(), Int::ONE << 64);
    let wrapped = solver.modulo(&x.times(&3.into()), &modulus);
    assert_eq!(
        check(&mut solver, &[(&wrapped, &Term::constant(1))], &[]),
        Ok(Answer::Sat)
    );
    assert_eq!((solver.value(&x) * 3 - 1) % modulus, Int::ZERO);
}

#[test]
fn equations_are_substituted_into_products() {
    let mut solver = Solver::default();
    let [i, n, sum] = [(); 3].map(|()| solver.integer());
    let (partial, square) = (solver.product(&i, &sum), solver.product(&n, &n));
    let others = [
        !solver.eq(&partial, &square),
        solver.le(&sum, &n),
        solver.le(&n, &i),
    ];
    assert_eq!(
        check(&mut solver, &[(&i, &sum)], &others),
        Ok(Answer::Unsat)
    );
    assert_eq!(check(&mut solver, &[], &others), Ok(Answer::Sat));
}

#[test]
fn a_function_gives_equal_results_on_equal_arguments() {
    let mut solver = Solver::default();
    let [x, y] = [(); 2].map(|()| solver.integer());
    let [first, second] = [&x, &y].map(|it| solver.apply(0, std::slice::from_ref(it)));
    let differ = !solver.eq(&first, &second);
    assert_eq!(
        check(&mut solver, &[(&x, &y)], &[differ]),
        Ok(Answer::Unsat)
    );
    assert_eq!(check(&mut solver, &[], &[differ]), Ok(Answer::Sat));
    assert_ne!(solver.value(&x), solver.value(&y));
}

#[test]
fn equal_dividends_leave_equal_remainders() {
    for modulus in [Int::from(3), Int::ONE << 32] {
        let mut solver = Solver::default();
        let [x, y] = [(); 2].map(|()| solver.integer());
        let [first, second] = [&x, &y].map(|it| solver.modulo(it, &modulus));
        let others = [
            !solver.eq(&first, &second),
            solver.le(&Term::constant(5), &x),
        ];
        assert_eq!(check(&mut solver, &[(&x, &y)], &others), Ok(Answer::Unsat));
    }
}
