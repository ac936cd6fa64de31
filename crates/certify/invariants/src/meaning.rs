//! What expressions mean in a symbolic state, and what defines each node in simpler terms.

use dataword_base::{Meter, Stop, cost};
use dataword_counter::Int;
use dataword_ir::{ArrayId, Comparison, Expr, Operator, Range, Test};

use crate::circuit::{Circuit, Fact, Id, Node, Sum};

/// Up to this divisor the remainders are listed, which spares the solvers a search. A wider one
/// is often a wrap-around, so the quotients -1, 0 and 1 are told apart instead.
const NARROW: i128 = 8;

/// The value of each variable, and the contents of each array.
#[derive(Clone, Debug)]
pub struct State {
    pub variables: Vec<Sum>,
    pub arrays: Vec<Id>,
}

impl Circuit {
    /// `bound` has the values of the variables that come after the program's.
    pub(crate) fn test(
        &mut self,
        test: &Test,
        state: &State,
        bound: &[Sum],
        meter: &mut Meter,
    ) -> Result<Fact, Stop> {
        Ok(match test {
            Test::Constant(true) => Fact::TRUE,
            Test::Constant(false) => !Fact::TRUE,
            Test::Compare(comparison, left, right) => {
                let left = self.value(left, state, bound, meter)?;
                let right = self.value(right, state, bound, meter)?;
                match comparison {
                    Comparison::Equal => self.equal(&left, &right),
                    Comparison::Different => !self.equal(&left, &right),
                    Comparison::AtLeast => self.at_least(&left, &right),
                    Comparison::Less => !self.at_least(&left, &right),
                    Comparison::AtMost => self.at_least(&right, &left),
                    Comparison::Greater => !self.at_least(&right, &left),
                }
            }
            Test::Not(inner) => !self.test(inner, state, bound, meter)?,
            Test::All(parts) | Test::Any(parts) => {
                let parts = parts.iter().map(|own| self.test(own, state, bound, meter));
                let parts = parts.collect::<Result<Vec<_>, _>>()?;
                match test {
                    Test::All(_) => self.all(parts),
                    _ => self.any(parts),
                }
            }
        })
    }

    pub(crate) fn value(
        &mut self,
        expression: &Expr,
        state: &State,
        bound: &[Sum],
        meter: &mut Meter,
    ) -> Result<Sum, Stop> {
        let mut value = |own: &Expr| self.value(own, state, bound, meter);
        let result = match expression {
            Expr::Constant(constant) => Sum::constant(constant.clone()),
            Expr::Variable(own) => match own.0.checked_sub(state.variables.len()) {
                Some(position) => bound[position].clone(),
                None => state.variables[own.0].clone(),
            },
            Expr::Read(array, index) => {
                let index = index.iter().map(value).collect::<Result<_, _>>()?;
                self.read(*array, state.arrays[array.0], index)
            }
            Expr::Binary(operator, left, right) => {
                let (left, right) = (value(left)?, value(right)?);
                self.operate(*operator, left, right)
            }
            Expr::Wrap {
                value: own,
                low,
                high,
            } => {
                let (offset, size) = (value(own)?.plus(-low), Sum::constant(high - low + 1));
                self.operate(Operator::Mod, offset, size).plus(low.clone())
            }
            Expr::IfThenElse(test, then, otherwise) => {
                let (then, otherwise) = (value(then)?, value(otherwise)?);
                let condition = self.test(test, state, bound, meter)?;
                self.select(condition, then, otherwise)
            }
        };
        meter.spend(cost::ALLOCATION + cost::TERM * result.terms().len())?;
        Ok(result)
    }

    pub(crate) fn operate(&mut self, operator: Operator, left: Sum, right: Sum) -> Sum {
        use Operator::*;
        let zero = Sum::constant(0);
        let constant = right.terms().is_empty().then_some(&right.constant);
        let power = constant.map(|amount| Sum::constant(ShiftLeft.apply(&Int::ONE, amount)));
        match (operator, constant, power) {
            (Multiply, ..) => self.multiply(&left, &right),
            (_, Some(constant), _) if left.terms().is_empty() => {
                Sum::constant(operator.apply(&left.constant, constant))
            }
            (Add, ..) => left.plus_multiple(&Int::ONE, &right),
            (Subtract, ..) => left.minus(&right),
            (Div, Some(by), _) if *by > Int::ZERO && (left.content() % by).is_zero() => {
                left.divided(by)
            }
            (Div, ..) => self.integer(Node::Floor(left, right)),
            (Quotient, Some(by), _) if *by > Int::ZERO => {
                let is_natural = self.at_least(&left, &zero);
                let raised = self.select(is_natural, left.clone(), left.plus(by - Int::ONE));
                self.operate(Div, raised, right)
            }
            (Quotient, ..) => {
                let signs = [&left, &right].map(|own| self.at_least(own, &zero));
                let rounded_down = self.operate(Div, left.clone(), right.clone());
                let rounded_up = self.operate(Div, left.negated(), right).negated();
                let cases = [self.all(signs), self.all(signs.map(|sign| !sign))];
                let same_sign = self.any(cases);
                self.select(same_sign, rounded_down, rounded_up)
            }
            (Mod | Remainder, ..) => {
                let division = if operator == Mod { Div } else { Quotient };
                let quotient = self.operate(division, left.clone(), right.clone());
                let rest = left.minus(&self.multiply(&quotient, &right));
                let by_zero = self.equal(&right, &zero);
                self.select(by_zero, zero, rest)
            }
            (ShiftLeft, _, Some(power)) => self.multiply(&left, &power),
            (ShiftRight, _, Some(power)) => self.operate(Div, left, power),
            (BitAnd, Some(mask), _)
                if *mask >= Int::ZERO && (mask & (mask + Int::ONE)).is_zero() =>
            {
                self.operate(Mod, left, right.plus(1))
            }
            (BitAnd | BitOr | BitXor, ..) if left < right => self.operate(operator, right, left),
            _ => self.integer(Node::Opaque(operator, left, right)),
        }
    }

    fn read(&mut self, array: ArrayId, contents: Id, index: Vec<Sum>) -> Sum {
        match &self[contents] {
            Node::Filled(value) => value.clone(),
            Node::Stored(_, own, value) if *own == index => value.clone(),
            _ => self.integer(Node::Read(array, contents, index)),
        }
    }

    /// What holds of the node `id` by its meaning, beside being a product or a function's value.
    pub(crate) fn definition(&mut self, id: Id) -> Fact {
        let own = Sum::variable(id);
        match self[id].clone() {
            Node::Unknown(_, range) => self.within(&own, &range),
            Node::Select(condition, then, otherwise) => self.is(&own, condition, &then, &otherwise),
            Node::Floor(dividend, divisor) => self.is_floor(&own, &dividend, &divisor),
            Node::Opaque(operator, left, right) => self.is_bitwise(&own, operator, &left, &right),
            Node::Read(array, contents, index) => match self[contents].clone() {
                Node::Stored(before, written, value) => {
                    let is_written = self.all_equal(&index, &written);
                    let old = self.read(array, before, index);
                    self.is(&own, is_written, &value, &old)
                }
                Node::Merged(condition, then, otherwise) => {
                    let [then, otherwise] =
                        [then, otherwise].map(|side| self.read(array, side, index.clone()));
                    self.is(&own, condition, &then, &otherwise)
                }
                Node::Open(_, range) => self.within(&own, &range),
                _ => Fact::TRUE,
            },
            _ => Fact::TRUE,
        }
    }

    fn within(&mut self, own: &Sum, range: &Range) -> Fact {
        let [low, high] = [&range.low, &range.high].map(|end| end.clone().map(Sum::constant));
        let low = low.map(|low| self.at_least(own, &low));
        let high = high.map(|high| self.at_least(&high, own));
        self.all(low.into_iter().chain(high))
    }

    fn is(&mut self, own: &Sum, condition: Fact, then: &Sum, otherwise: &Sum) -> Fact {
        let cases = [(condition, then), (!condition, otherwise)];
        let cases = cases.map(|(condition, value)| self.equal_if(condition, own, value));
        self.all(cases)
    }

    fn equal_if(&mut self, condition: Fact, own: &Sum, value: &Sum) -> Fact {
        let equal = self.equal(own, value);
        self.any([!condition, equal])
    }

    fn is_floor(&mut self, own: &Sum, dividend: &Sum, divisor: &Sum) -> Fact {
        let zero = Sum::constant(0);
        let rest = dividend.minus(&self.multiply(own, divisor));
        let by_zero = self.equal(divisor, &zero);
        let mut facts = vec![self.equal_if(by_zero, own, &zero)];
        for (rest, divisor) in [(rest.negated(), divisor.negated()), (rest, divisor.clone())] {
            let range = [self.at_least(&rest, &zero), !self.at_least(&rest, &divisor)];
            let cases = [self.at_least(&zero, &divisor), self.all(range)];
            facts.push(self.any(cases));
        }
        let constant = i128::try_from(&divisor.constant)
            .ok()
            .filter(|_| divisor.terms().is_empty());
        if let Some(by @ 1..=NARROW) = constant {
            let cases = (0..by).map(|rest| own.times(&by.into()).plus(rest));
            let cases: Vec<Fact> = cases.map(|case| self.equal(dividend, &case)).collect();
            facts.push(self.any(cases));
        } else if let Some(1..) = constant {
            for step in (-1..=2).map(Int::from) {
                let reached = self.at_least(dividend, &divisor.times(&step));
                let counted = self.at_least(own, &Sum::constant(step));
                facts.extend([self.any([!reached, counted]), self.any([reached, !counted])]);
            }
        }
        self.all(facts)
    }

    /// The values on operands 0 and 1, and how the result's size follows from theirs.
    fn is_bitwise(&mut self, own: &Sum, operator: Operator, left: &Sum, right: &Sum) -> Fact {
        let (zero, mut facts) = (Sum::constant(0), Vec::new());
        for (first, second) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let operands = [first, second].map(Sum::constant);
            let case = self.all_equal(&[left.clone(), right.clone()], &operands);
            let value = Sum::constant(operator.apply(&first.into(), &second.into()));
            facts.push(self.equal_if(case, own, &value));
        }
        let limits = match operator {
            Operator::BitAnd => vec![(vec![left], left.clone()), (vec![right], right.clone())],
            Operator::BitOr | Operator::BitXor => {
                vec![(vec![left, right], left.plus_multiple(&Int::ONE, right))]
            }
            _ => Vec::new(),
        };
        for (naturals, limit) in limits {
            let range = [self.at_least(own, &zero), self.at_least(&limit, own)];
            let mut cases = vec![self.all(range)];
            cases.extend(naturals.iter().map(|side| !self.at_least(side, &zero)));
            facts.push(self.any(cases));
        }
        self.all(facts)
    }
}
