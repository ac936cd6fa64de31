//! The operators of the intermediate form, as terms of the solver.
//!
//! A bitwise operator with no constant operand is an uninterpreted function. That allows more runs
//! than there are, so a run that is found may not replay, and none is missed.

use dataword_ir::{Comparison, Int, Operator, Range};
use dataword_smt::{Lit, Solver, Term};

use crate::memory::within;

/// The amounts by which a shift gives more than 0.
const SHIFTS: std::ops::RangeInclusive<u8> = 0..=255;

pub(crate) fn compare(
    comparison: Comparison,
    left: &Term,
    right: &Term,
    solver: &mut Solver,
) -> Lit {
    match comparison {
        Comparison::Equal => solver.eq(left, right),
        Comparison::Different => !solver.eq(left, right),
        Comparison::Less => solver.lt(left, right),
        Comparison::AtMost => solver.le(left, right),
        Comparison::Greater => solver.lt(right, left),
        Comparison::AtLeast => solver.le(right, left),
    }
}

pub(crate) fn constant(term: &Term) -> Option<&Int> {
    term.terms().is_empty().then_some(&term.constant)
}

pub(crate) fn wrap(value: &Term, low: &Int, high: &Int, solver: &mut Solver) -> Term {
    let fits = within(value, &Range::between(low.clone(), high.clone()), solver);
    let wrapped = solver
        .modulo(&value.clone().plus(-low), &(high - low + 1))
        .plus(low.clone());
    solver.ite(fits, value, &wrapped)
}

pub(crate) fn binary(operator: Operator, left: &Term, right: &Term, solver: &mut Solver) -> Term {
    if let Some((left, right)) = constant(left).zip(constant(right)) {
        return Term::constant(operator.apply(left, right));
    }
    match operator {
        Operator::Add => left.plus_multiple(&Int::ONE, right),
        Operator::Subtract => left.minus(right),
        Operator::Multiply => solver.product(left, right),
        Operator::Div => floor(left, right, solver),
        Operator::Quotient => quotient(left, right, solver),
        Operator::Mod | Operator::Remainder => {
            let whole = if operator == Operator::Mod {
                floor(left, right, solver)
            } else {
                quotient(left, right, solver)
            };
            let (by_zero, rest) = (
                solver.eq(right, &zero()),
                left.minus(&solver.product(&whole, right)),
            );
            solver.ite(by_zero, &zero(), &rest)
        }
        Operator::BitAnd => bit_and(left, right, solver),
        Operator::BitOr | Operator::BitXor => {
            let twice = Int::from(if operator == Operator::BitOr { -1 } else { -2 });
            left.plus_multiple(&Int::ONE, right)
                .plus_multiple(&twice, &bit_and(left, right, solver))
        }
        Operator::ShiftLeft | Operator::ShiftRight => {
            let mut result = zero();
            for amount in SHIFTS {
                let (is_this, power) = (
                    solver.eq(right, &Term::constant(amount)),
                    Int::ONE << usize::from(amount),
                );
                if is_this != Lit::FALSE {
                    let shifted = if operator == Operator::ShiftLeft {
                        left.times(&power)
                    } else {
                        solver.div(left, &power)
                    };
                    result = solver.ite(is_this, &shifted, &result);
                }
            }
            result
        }
    }
}

fn zero() -> Term {
    Term::constant(0)
}

fn floor(dividend: &Term, divisor: &Term, solver: &mut Solver) -> Term {
    match constant(divisor) {
        Some(divisor) if divisor.is_zero() => return zero(),
        Some(divisor) if *divisor > Int::ZERO => return solver.div(dividend, divisor),
        Some(divisor) => return solver.div(&dividend.negated(), &-divisor),
        None => {}
    }
    let whole = solver.integer();
    let rest = dividend.minus(&solver.product(&whole, divisor));
    let cases = [
        [solver.le(&zero(), &rest), solver.lt(&rest, divisor)],
        [solver.le(&rest, &zero()), solver.lt(divisor, &rest)],
        [solver.eq(divisor, &zero()), solver.eq(&whole, &zero())],
    ];
    let cases = cases.map(|case| solver.and(case));
    solver.clause(cases);
    whole
}

fn quotient(dividend: &Term, divisor: &Term, solver: &mut Solver) -> Term {
    let signs = [dividend, divisor].map(|term| solver.lt(term, &zero()));
    let agree = solver.iff(signs[0], signs[1]);
    let (down, up) = (
        floor(dividend, divisor, solver),
        floor(&dividend.negated(), divisor, solver).negated(),
    );
    solver.ite(agree, &down, &up)
}

fn bit_and(left: &Term, right: &Term, solver: &mut Solver) -> Term {
    match (constant(left), constant(right)) {
        (Some(mask), _) => masked(right, mask, solver),
        (_, Some(mask)) => masked(left, mask, solver),
        _ => solver.apply(Operator::BitAnd as usize, &[left.clone(), right.clone()]),
    }
}

/// A run of ones from bit `i` to just below bit `j` keeps `value mod 2^j - value mod 2^i`.
fn masked(value: &Term, mask: &Int, solver: &mut Solver) -> Term {
    if *mask < Int::ZERO {
        return value.minus(&masked(value, &!mask, solver));
    }
    let (mut result, mut power, mut in_run) = (zero(), Int::ONE, false);
    while in_run || power <= *mask {
        if in_run == (mask & &power).is_zero() {
            result = result.plus_multiple(
                &Int::from(if in_run { 1 } else { -1 }),
                &solver.modulo(value, &power),
            );
            in_run = !in_run;
        }
        power <<= 1;
    }
    result
}

/// About the number of machine words in it, which repeated squaring makes grow quickly.
pub(crate) fn size(term: &Term) -> usize {
    let words = |number: &Int| 1 + number.as_sign_words().1.len();
    words(&term.constant)
        + term
            .terms()
            .iter()
            .map(|(_, factor)| 4 * words(factor))
            .sum::<usize>()
}
