//! Expressions and tests as formulas of the solver.
//!
//! A cell is any value of its array's range. An operation that is not linear or a product is an
//! uninterpreted function, of which a few facts are known.

use dashu_base::{Abs, BitTest, Signed};
use dataword_ir::{Comparison, Expr, Int, Operator, Program, Range, Test};
use dataword_smt::{Lit, Solver, Term};

/// A product is not worked out if a factor has a longer number, since each squaring doubles it.
const PRODUCT_BITS: usize = 4096;

/// The value of each variable.
pub(crate) type State = Vec<Term>;

pub(crate) struct Encoder<'a> {
    pub(crate) program: &'a Program,
    pub(crate) solver: Solver,
}

impl Encoder<'_> {
    /// A new unknown of the range, and the formula that says so.
    pub(crate) fn unknown(&mut self, range: &Range) -> (Term, Lit) {
        if let Some(low) = range
            .low
            .as_ref()
            .filter(|low| range.high.as_ref() == Some(low))
        {
            return (Term::constant(low.clone()), Lit::TRUE);
        } else if *range == Range::BOOLEAN {
            let truth = self.solver.boolean();
            return (
                self.solver
                    .ite(truth, &Term::constant(1), &Term::constant(0)),
                Lit::TRUE,
            );
        }
        let unknown = self.solver.integer();
        let [low, high] = [&range.low, &range.high].map(|end| end.clone().map(Term::constant));
        let low = low.map(|low| self.solver.le(&low, &unknown));
        let high = high.map(|high| self.solver.le(&unknown, &high));
        let within = self.solver.and(low.into_iter().chain(high));
        self.solver.assert(within);
        (unknown, within)
    }

    pub(crate) fn test(&mut self, test: &Test, state: &State) -> Lit {
        match test {
            Test::Constant(truth) => (*truth).into(),
            Test::Compare(comparison, left, right) => {
                let (left, right) = (self.value(left, state), self.value(right, state));
                match comparison {
                    Comparison::Equal => self.solver.eq(&left, &right),
                    Comparison::Different => !self.solver.eq(&left, &right),
                    Comparison::Less => self.solver.lt(&left, &right),
                    Comparison::AtMost => self.solver.le(&left, &right),
                    Comparison::Greater => self.solver.lt(&right, &left),
                    Comparison::AtLeast => self.solver.le(&right, &left),
                }
            }
            Test::Not(inner) => !self.test(inner, state),
            Test::All(parts) | Test::Any(parts) => {
                let parts: Vec<Lit> = parts.iter().map(|part| self.test(part, state)).collect();
                if matches!(test, Test::All(_)) {
                    self.solver.and(parts)
                } else {
                    self.solver.or(parts)
                }
            }
        }
    }

    pub(crate) fn value(&mut self, expression: &Expr, state: &State) -> Term {
        match expression {
            Expr::Constant(constant) => Term::constant(constant.clone()),
            Expr::Variable(variable) => state[variable.0].clone(),
            Expr::Read(array, _) => self.unknown(&self.program[*array].range).0,
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.value(left, state), self.value(right, state));
                self.operate(*operator, &left, &right)
            }
            Expr::Wrap { value, low, high } => {
                let (value, size) = (self.value(value, state), high - low + Int::ONE);
                let offset = value.clone().plus(-low);
                let laps = self.solver.div(&offset, &size);
                // With these cases spelt out, the usual quotient 0 needs no branching.
                for lap in [Int::ZERO, Int::ONE] {
                    let reached = self.solver.le(&Term::constant(&lap * &size), &offset);
                    let counted = self.solver.le(&Term::constant(lap), &laps);
                    self.solver.clause([!reached, counted]);
                    self.solver.clause([reached, !counted]);
                }
                value.minus(&laps.times(&size))
            }
            Expr::IfThenElse(test, then, otherwise) => match self.test(test, state) {
                Lit::TRUE => self.value(then, state),
                Lit::FALSE => self.value(otherwise, state),
                test => {
                    let (then, otherwise) = (self.value(then, state), self.value(otherwise, state));
                    self.solver.ite(test, &then, &otherwise)
                }
            },
        }
    }

    fn operate(&mut self, operator: Operator, left: &Term, right: &Term) -> Term {
        use Operator::*;
        let constant = right.terms().is_empty().then_some(&right.constant);
        let power = |amount: &Int| Term::constant(ShiftLeft.apply(&Int::ONE, amount));
        match (operator, constant) {
            (Multiply, _) if is_huge(left) || is_huge(right) => {
                self.uninterpreted(operator, left, right)
            }
            (_, Some(constant)) if left.terms().is_empty() => {
                Term::constant(operator.apply(&left.constant, constant))
            }
            (Add, _) => left.plus_multiple(&Int::ONE, right),
            (Subtract, _) => left.minus(right),
            (Multiply, _) => self.solver.product(left, right),
            (Div | Mod | Quotient | Remainder, Some(divisor)) if divisor.is_zero() => {
                Term::constant(0)
            }
            (Div, Some(divisor)) => self
                .solver
                .div(&left.times(&divisor.signum()), &divisor.abs()),
            (Quotient, Some(divisor)) => {
                let is_natural = self.solver.le(&Term::constant(0), left);
                let down = self.solver.div(left, &divisor.abs());
                let is_whole = self.solver.le(left, &down.times(&divisor.abs()));
                let is_rounded_down = self.solver.or([is_natural, is_whole]);
                self.solver
                    .ite(is_rounded_down, &down, &down.clone().plus(1))
                    .times(&divisor.signum())
            }
            (Mod, Some(divisor)) => left.minus(&self.operate(Div, left, right).times(divisor)),
            (Remainder, Some(divisor)) => {
                left.minus(&self.operate(Quotient, left, right).times(divisor))
            }
            (ShiftLeft, Some(amount)) => self.operate(Multiply, left, &power(amount)),
            (ShiftRight, Some(amount)) => self.operate(Div, left, &power(amount)),
            (BitAnd, Some(mask)) if !mask.is_negative() && (mask & (mask + Int::ONE)).is_zero() => {
                self.operate(Mod, left, &right.clone().plus(1))
            }
            (BitAnd | BitOr | BitXor, _) if left < right => self.operate(operator, right, left),
            _ => self.uninterpreted(operator, left, right),
        }
    }

    fn uninterpreted(&mut self, operator: Operator, left: &Term, right: &Term) -> Term {
        use Operator::*;
        let solver = &mut self.solver;
        let result = solver.apply(operator as usize, &[left.clone(), right.clone()]);
        let zero = Term::constant(0);
        // Each fact is some premises, and the least and greatest result under them.
        let mut facts = Vec::new();
        let naturals = [left, right].map(|operand| solver.le(&zero, operand));
        match operator {
            Div | Quotient | Mod | Remainder => {
                let is_quotient = matches!(operator, Div | Quotient);
                let most = if is_quotient {
                    left.clone()
                } else {
                    right.clone().plus(-1)
                };
                facts.push((
                    vec![naturals[0], solver.lt(&zero, right)],
                    zero.clone(),
                    most,
                ));
                for quotient in [Int::ZERO, Int::ONE] {
                    let rest = left.minus(&right.times(&quotient));
                    let premises = vec![solver.le(&zero, &rest), solver.lt(&rest, right)];
                    let value = if is_quotient {
                        Term::constant(quotient)
                    } else {
                        rest
                    };
                    facts.push((premises, value.clone(), value));
                }
            }
            BitAnd | BitOr | BitXor => {
                for bits in [[0, 0], [0, 1], [1, 0], [1, 1]].map(|bits| bits.map(Term::constant)) {
                    let value =
                        Term::constant(operator.apply(&bits[0].constant, &bits[1].constant));
                    facts.push((
                        vec![solver.eq(left, &bits[0]), solver.eq(right, &bits[1])],
                        value.clone(),
                        value,
                    ));
                }
                if operator == BitAnd {
                    facts.push((vec![naturals[0]], zero.clone(), left.clone()));
                    facts.push((vec![naturals[1]], zero, right.clone()));
                } else {
                    facts.push((naturals.into(), zero, left.plus_multiple(&Int::ONE, right)));
                }
            }
            _ => {}
        }
        for (premises, least, most) in facts {
            for bound in [solver.le(&least, &result), solver.le(&result, &most)] {
                solver.clause(premises.iter().map(|&premise| !premise).chain([bound]));
            }
        }
        result
    }
}

fn is_huge(term: &Term) -> bool {
    let mut numbers = term.terms().iter().map(|it| &it.1).chain([&term.constant]);
    numbers.any(|number| number.bit_len() > PRODUCT_BITS)
}
