//! Evaluates sentences in time linear in the word.
//!
//! Each node of the normal form gets one bit for each position. A modality takes one pass, towards
//! the side away from its window, that remembers the nearest position where its body holds: one for
//! each value if the value must be the same, and else the nearest two with different values.

use std::num::NonZeroUsize;

use dataword_base::{Meter, Stop};
use dataword_syntax::{Alphabet, Event};
use fixedbitset::FixedBitSet;

use crate::formula::{Formula, Quantifier, Sentences};
use crate::modal::{Direction, Literal, Node, Relation, Table, Window};
use crate::normal::Normalizer;

/// The work on one node, and on each event of a pass.
const NODE: usize = 100;
const EVENT: usize = 3;

/// The properties of a file in normal form.
#[derive(Clone, Debug)]
pub struct Evaluator {
    table: Table,
    goals: Vec<Goal>,
    /// The tags that the file can read.
    readable: FixedBitSet,
}

/// A property is true if its formula holds at every position.
#[derive(Clone, Debug)]
struct Goal {
    formula: Literal,
    /// What it is made of, operands first.
    nodes: Vec<Literal>,
    /// Whether the formula is the body of a leading `forall`.
    is_universal: bool,
}

/// What a word makes of one property.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Holds,
    /// It starts with `forall x`, and fails with `x` at these positions, counted from 0.
    FailsAt(Vec<usize>),
    /// It fails, and starts otherwise.
    Fails,
}

impl Evaluator {
    /// For words with the tags of `alphabet`, which may be the file's own.
    pub fn over(file: &Sentences, alphabet: &Alphabet, meter: &mut Meter) -> Result<Self, Stop> {
        let (mut table, mut goals) = (Table::new(alphabet.names.len()), Vec::new());
        for property in &file.properties {
            let mut normalizer = Normalizer::new(&mut table, &file.alphabet, alphabet, meter);
            let (formula, is_universal) = match &property.formula {
                Formula::Quantified(Quantifier::Forall, _, body) => (normalizer.body(body)?, true),
                other => (normalizer.sentence(other)?, false),
            };
            goals.push(Goal {
                formula,
                nodes: table.below(&[formula]),
                is_universal,
            });
        }
        let mut readable = FixedBitSet::with_capacity(alphabet.names.len());
        readable.extend(
            file.alphabet
                .covering(alphabet)
                .iter()
                .flatten()
                .map(|tag| tag.index()),
        );
        Ok(Self {
            table,
            goals,
            readable,
        })
    }

    /// Evaluates the property with this number. The word must not be empty, and its values index a
    /// table, so they should be numbered from 0.
    pub fn outcome(
        &self,
        property: usize,
        word: &[Event],
        meter: &mut Meter,
    ) -> Result<Outcome, Stop> {
        let goal = &self.goals[property];
        meter.reserve(goal.nodes.len().saturating_mul(word.len() / 8))?;
        let mut truths: Vec<FixedBitSet> = Vec::with_capacity(goal.nodes.len());
        let truth = |truths: &[FixedBitSet], literal: Literal| {
            let at = goal.nodes.partition_point(|it| it.node() < literal.node());
            let mut positions = truths[at].clone();
            if literal.is_negated() {
                positions.toggle_range(..);
            }
            positions
        };
        for &node in &goal.nodes {
            meter.spend(NODE + EVENT * word.len())?;
            let mut positions = FixedBitSet::with_capacity(word.len());
            match self.table.node(node) {
                Node::Tags(tags) => {
                    let is_among = |&at: &usize| tags.contains(word[at].tag.index());
                    positions.extend((0..word.len()).filter(is_among));
                }
                Node::Marked(_) => unreachable!("the normal form has no marks"),
                Node::And(operands) => {
                    positions.insert_range(..);
                    for &operand in operands {
                        positions.intersect_with(&truth(&truths, operand));
                    }
                }
                Node::Somewhere(body) => positions.set_range(.., !truth(&truths, *body).is_clear()),
                Node::Exists(window, relation, body) => {
                    positions = pass(word, *window, *relation, &truth(&truths, *body));
                }
            }
            truths.push(positions);
        }
        let failing = truth(&truths, !goal.formula);
        Ok(match goal.is_universal {
            _ if failing.is_clear() => Outcome::Holds,
            true => Outcome::FailsAt(failing.ones().collect()),
            false => Outcome::Fails,
        })
    }

    /// Whether the file accepts the word. See [`Self::outcome`] for the word.
    pub fn accepts(&self, word: &[Event], meter: &mut Meter) -> Result<bool, Stop> {
        for property in 0..self.goals.len() {
            if self.outcome(property, word, meter)? != Outcome::Holds {
                return Ok(false);
            }
        }
        Ok(word.iter().all(|it| self.readable.contains(it.tag.index())))
    }
}

/// The number of an event within a pass, from 1.
type Step = NonZeroUsize;

/// The positions at which a modality holds, from those at which its body does.
fn pass(word: &[Event], window: Window, relation: Relation, body: &FixedBitSet) -> FixedBitSet {
    let position = |step: usize| match window.direction {
        Direction::Earlier => step - 1,
        Direction::Later => word.len() - step,
    };
    let least = usize::try_from(window.least).unwrap_or(usize::MAX);
    let mut by_value: Vec<Option<Step>> = Vec::new();
    let (mut nearest, mut nearest_value, mut second) = (None, None, None);
    let mut holds = FixedBitSet::with_capacity(word.len());
    for step in least.saturating_add(1)..=word.len() {
        let entering = position(step - least);
        if body.contains(entering) {
            let (value, entered) = (word[entering].value, Step::new(step - least));
            if relation == Relation::Same {
                by_value.resize(by_value.len().max(value as usize + 1), None);
                by_value[value as usize] = entered;
            } else if nearest_value != Some(value) {
                second = nearest;
            }
            (nearest, nearest_value) = (entered, Some(value));
        }
        let value = word[position(step)].value;
        let witness = match relation {
            Relation::Same => by_value.get(value as usize).copied().flatten(),
            Relation::Other if nearest_value == Some(value) => second,
            Relation::Other | Relation::Any => nearest,
        };
        let is_near = |it: Step| {
            window
                .most
                .is_none_or(|most| (step - it.get()) as u64 <= most)
        };
        holds.set(position(step), witness.is_some_and(is_near));
    }
    holds
}
