//! What a sentence means, straight from the definition: a quantifier tries every position.
//!
//! A quantified subformula is evaluated once for each place of its free variables, so the cost is
//! quadratic in the word however deep the quantifiers nest.

use dataword_base::{Meter, Stop};
use dataword_syntax::Event;
use rustc_hash::FxHashMap;

use crate::formula::{Formula, Position, Property, Quantifier, Sentences, Variable};

/// The work of visiting one subformula.
const VISIT: usize = 15;

impl Sentences {
    /// Whether every property holds.
    pub fn accepts(&self, word: &[Event], meter: &mut Meter) -> Result<bool, Stop> {
        for property in &self.properties {
            if !property.holds(word, meter)? {
                return Ok(false);
            }
        }
        Ok(!word.is_empty())
    }
}

impl Property {
    pub fn holds(&self, word: &[Event], meter: &mut Meter) -> Result<bool, Stop> {
        let mut interpreter = Interpreter {
            word,
            places: Vec::new(),
            free: FxHashMap::default(),
            known: FxHashMap::default(),
        };
        interpreter.holds(&self.formula, meter)
    }
}

/// Subformulas are told apart by their addresses.
struct Interpreter<'a> {
    word: &'a [Event],
    /// The position that each variable in scope stands for.
    places: Vec<usize>,
    free: FxHashMap<*const Formula, Vec<Variable>>,
    known: FxHashMap<(*const Formula, Vec<usize>), bool>,
}

impl Interpreter<'_> {
    fn holds(&mut self, formula: &Formula, meter: &mut Meter) -> Result<bool, Stop> {
        meter.spend(VISIT)?;
        let event = |x: &Variable| self.word[self.places[x.0]];
        let place = |it: &Position| self.places[it.variable.0] as i64 + it.offset;
        Ok(match formula {
            Formula::Constant(truth) => *truth,
            Formula::Tag(tag, x) => tag.is_none_or(|tag| tag == event(x).tag),
            Formula::SameValue(x, y) => event(x).value == event(y).value,
            Formula::Compare(left, comparison, right) => {
                comparison.holds(place(left).cmp(&place(right)))
            }
            Formula::Not(inner) => !self.holds(inner, meter)?,
            Formula::Joined(connective, operands) => {
                let mut rest = None;
                for operand in operands.iter().rev() {
                    let truth = self.holds(operand, meter)?;
                    rest = Some(rest.map_or(truth, |rest| connective.apply(truth, rest)));
                }
                rest == Some(true)
            }
            Formula::Quantified(quantifier, _, body) => {
                self.quantified(*quantifier, body, meter)?
            }
        })
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        body: &Formula,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let free = self.free.entry(body);
        let free = free.or_insert_with(|| variables_below(self.places.len(), body));
        let key = (
            body as *const Formula,
            free.iter().map(|x| self.places[x.0]).collect(),
        );
        if let Some(&truth) = self.known.get(&key) {
            return Ok(truth);
        }
        let is_universal = quantifier == Quantifier::Forall;
        let mut truth = is_universal;
        for place in 0..self.word.len() {
            self.places.push(place);
            truth = self.holds(body, meter)?;
            self.places.pop();
            if truth != is_universal {
                break;
            }
        }
        self.known.insert(key, truth);
        Ok(truth)
    }
}

/// The variables in `formula` that the outermost `count` quantifiers bind.
fn variables_below(count: usize, formula: &Formula) -> Vec<Variable> {
    let (mut variables, mut pending) = (Vec::new(), vec![formula]);
    while let Some(formula) = pending.pop() {
        match formula {
            Formula::Constant(_) => {}
            Formula::Tag(_, x) => variables.push(*x),
            Formula::SameValue(x, y) => variables.extend([x, y]),
            Formula::Compare(left, _, right) => variables.extend([left.variable, right.variable]),
            Formula::Not(inner) | Formula::Quantified(.., inner) => pending.push(inner),
            Formula::Joined(_, operands) => pending.extend(operands),
        }
    }
    let free = (0..count).map(Variable);
    free.filter(|x| variables.contains(x)).collect()
}
