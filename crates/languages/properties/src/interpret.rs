//! What a property means, computed straight from the definitions.
//!
//! Each quantifier goes over the whole word once for each value, so this is for short words:
//! witnesses, and tests of everything that is faster.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop};
use dataword_syntax::{Event, Side};

use super::Property;
use super::formula::{Atom, Binary, Formula, Pattern, Quantifier, Unary};

impl Property {
    /// Whether the property holds at the first event. The empty word has none.
    pub fn holds(&self, word: &[Event], meter: &mut Meter) -> Result<bool, Stop> {
        let reading = Reading { word, bound: None };
        Ok(!word.is_empty() && reading.truth(&self.formula, meter)?[0])
    }
}

/// A word, and the value that the variable is bound to.
#[derive(Clone, Copy)]
struct Reading<'a> {
    word: &'a [Event],
    bound: Option<u64>,
}

type Positions = BTreeSet<usize>;

impl Reading<'_> {
    /// The truth of `formula` at each position.
    fn truth(self, formula: &Formula, meter: &mut Meter) -> Result<Vec<bool>, Stop> {
        meter.spend(40 + 2 * self.word.len())?;
        let everywhere = |truth| vec![truth; self.word.len()];
        Ok(match formula {
            Formula::Constant(truth) => everywhere(*truth),
            Formula::Event(atom) => self.word.iter().map(|e| self.is(*atom, e)).collect(),
            Formula::Matches(pattern) => everywhere(self.matches(pattern, meter)?),
            Formula::Not(inner) => self.truth(inner, meter)?.iter().map(|p| !p).collect(),
            Formula::And(parts) => self.fold(parts, |p, q| p && q, meter)?,
            Formula::Or(parts) => self.fold(parts, |p, q| p || q, meter)?,
            Formula::Implies(sides) => self.fold(&sides[..], |p, q| !p || q, meter)?,
            Formula::Unary(operator, inner) => {
                let inner = self.truth(inner, meter)?;
                match operator {
                    Unary::Next => [&inner[1..], &[false]].concat(),
                    Unary::Previously => [&[false], &inner[..inner.len() - 1]].concat(),
                    Unary::Always => until(&inner, &everywhere(false), true),
                    Unary::Eventually => until(&everywhere(true), &inner, false),
                    Unary::Historically => since(&inner, &everywhere(false), true),
                    Unary::Once => since(&everywhere(true), &inner, false),
                }
            }
            Formula::Binary(operator, sides) => {
                let (left, right) = (self.truth(&sides[0], meter)?, self.truth(&sides[1], meter)?);
                match operator {
                    Binary::Until => until(&left, &right, false),
                    Binary::Unless => until(&left, &right, true),
                    Binary::Since => since(&left, &right, false),
                }
            }
            Formula::Quantified {
                quantifier, body, ..
            } => everywhere(self.quantified(*quantifier, body, meter)?),
        })
    }

    fn fold(
        self,
        parts: &[Formula],
        combine: fn(bool, bool) -> bool,
        meter: &mut Meter,
    ) -> Result<Vec<bool>, Stop> {
        let mut result = self.truth(&parts[0], meter)?;
        for part in &parts[1..] {
            for (left, right) in result.iter_mut().zip(self.truth(part, meter)?) {
                *left = combine(*left, right);
            }
        }
        Ok(result)
    }

    fn quantified(
        self,
        quantifier: Quantifier,
        body: &Formula,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let deciding = quantifier == Quantifier::Exists;
        let values: BTreeSet<u64> = self.word.iter().map(|event| event.value).collect();
        for value in values {
            let bound = Some(value);
            if (Self { bound, ..self }).truth(body, meter)?[0] == deciding {
                return Ok(deciding);
            }
        }
        Ok(!deciding)
    }

    fn is(self, atom: Atom, event: &Event) -> bool {
        let own = self.bound == Some(event.value);
        atom.matches(event.tag, if own { Side::Same } else { Side::Other })
    }

    fn matches(self, pattern: &Pattern, meter: &mut Meter) -> Result<bool, Stop> {
        let atoms = pattern.atoms();
        meter.spend(atoms.len().saturating_mul(self.word.len()))?;
        let written = |event: &&Event| atoms.iter().any(|&atom| self.is(atom, event));
        let word: &Vec<Event> = &self.word.iter().filter(written).copied().collect();
        let slice = Reading { word, ..self };
        let ends = slice.ends(pattern, Positions::from([0]), meter)?;
        Ok(ends.contains(&word.len()))
    }

    /// Where the matches of `pattern` end that begin at one of `starts`.
    fn ends(
        self,
        pattern: &Pattern,
        mut starts: Positions,
        meter: &mut Meter,
    ) -> Result<Positions, Stop> {
        meter.spend(50 + 30 * starts.len())?;
        match pattern {
            Pattern::Event(atom) => {
                starts.retain(|&at| self.word.get(at).is_some_and(|e| self.is(*atom, e)));
                Ok(starts.iter().map(|at| at + 1).collect())
            }
            Pattern::Sequence(parts) => parts
                .iter()
                .try_fold(starts, |starts, part| self.ends(part, starts, meter)),
            Pattern::Choice(parts) => parts.iter().try_fold(Positions::new(), |mut ends, part| {
                ends.extend(self.ends(part, starts.clone(), meter)?);
                Ok(ends)
            }),
            Pattern::Repeat { item, least, most } => {
                for _ in 0..*least {
                    starts = self.ends(item, starts, meter)?;
                }
                let (mut reached, mut rounds) = (starts.clone(), *least);
                while !starts.is_empty() && most.is_none_or(|most| rounds < most) {
                    starts = self.ends(item, starts, meter)?;
                    starts.retain(|&end| reached.insert(end));
                    rounds += 1;
                }
                Ok(reached)
            }
        }
    }
}

/// `left until right` at each position; `weak` is its truth past the end.
fn until(left: &[bool], right: &[bool], weak: bool) -> Vec<bool> {
    let mut truth = carry(left.iter().zip(right).rev(), weak);
    truth.reverse();
    truth
}

/// `left since right` at each position; `weak` is its truth before the start.
fn since(left: &[bool], right: &[bool], weak: bool) -> Vec<bool> {
    carry(left.iter().zip(right), weak)
}

fn carry<'a>(pairs: impl Iterator<Item = (&'a bool, &'a bool)>, mut carried: bool) -> Vec<bool> {
    let step = |(&left, &right)| {
        carried = right || (left && carried);
        carried
    };
    pairs.map(step).collect()
}
