//! The formulas of a question, and the monitors that they need.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop, cost};
use dataword_logic::Sentences;
use dataword_logic::modal::{Direction, Literal, Node, Relation, Table};
use dataword_logic::normal::Normalizer;
use dataword_syntax::{Alphabet, Tag};
use fixedbitset::FixedBitSet;
use serde::{Deserialize, Serialize};

use crate::monitor::{Condition, Memory, Monitor, Signal};
use crate::rewrite::rewrite;

/// The words that satisfy some sentences and break others, as an automaton that is not built yet.
#[derive(Debug)]
pub struct Tableau {
    pub(crate) alphabet: Alphabet,
    pub(crate) table: Table,
    pub(crate) cases: Vec<Case>,
    pub(crate) watchers: Vec<Watcher>,
}

/// One way to answer the question.
#[derive(Debug)]
pub(crate) struct Case {
    /// What must hold at the first position.
    pub root: Literal,
    /// Its modalities about later positions of the same value. The state cannot tell whether some
    /// class has demanded one.
    pub lasting: Vec<Literal>,
}

/// A modality or its negation, or a mark, with what checks the demands for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Watcher {
    pub literal: Literal,
    /// What a position must satisfy to make an offer.
    pub body: Literal,
    pub place: Place,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    State(Monitor),
    Class(Condition),
}

/// What remains to be shown between two positions, apart from what the classes remember.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct State {
    pub(crate) case: usize,
    pub(crate) is_first: bool,
    /// The memories that are not empty, by watcher.
    pub(crate) memories: BTreeMap<usize, Memory>,
    /// The watchers of the marks that have been claimed.
    pub(crate) claimed: BTreeSet<usize>,
}

/// What a position tells its class, by the numbers of [`Tableau::conditions`].
pub type Signals = BTreeMap<usize, Signal>;

#[derive(Clone, Debug)]
pub struct Move {
    pub tag: Tag,
    pub signals: Signals,
    pub target: State,
}

impl Tableau {
    /// For the words over `alphabet` that `assumed` accepts and `denied` does not.
    pub fn new(
        alphabet: &Alphabet,
        assumed: Option<&Sentences>,
        denied: Option<&Sentences>,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut table = Table::new(alphabet.names.len());
        let mut normal = |file: &Sentences| {
            let mut normalizer = Normalizer::new(&mut table, &file.alphabet, alphabet, meter);
            let mut sentences = vec![normalizer.readable()];
            for property in &file.properties {
                sentences.push(normalizer.sentence(&property.formula)?);
            }
            Ok(sentences)
        };
        let assumed = assumed.map_or(Ok(Vec::new()), &mut normal)?;
        let failing = denied.map_or(Ok(vec![Literal::FALSE]), &mut normal)?;
        let mut roots = Vec::new();
        for failing in failing {
            meter.spend(cost::TERM * assumed.len())?;
            roots.push(table.and(assumed.iter().copied().chain([!failing])));
        }
        roots.retain(|&root| root != Literal::FALSE);
        let roots = rewrite(&mut table, &roots, meter)?;

        let mut tableau = Self {
            alphabet: alphabet.clone(),
            watchers: watchers(&table, &roots),
            cases: Vec::new(),
            table,
        };
        for root in roots {
            meter.spend(cost::TERM * tableau.table.size())?;
            let mut lasting = watchers(&tableau.table, &[root]);
            lasting.retain(|it| {
                matches!(it.place, Place::Class(Condition::Modality(monitor))
                    if monitor.window.direction == Direction::Later)
            });
            let lasting = lasting.iter().map(|it| it.literal).collect();
            tableau.cases.push(Case { root, lasting });
        }
        Ok(tableau)
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    pub fn initial(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.cases.len()).map(|case| State {
            case,
            is_first: true,
            memories: BTreeMap::new(),
            claimed: BTreeSet::new(),
        })
    }

    /// Whether a word may end in this state, which must be one that the tableau made.
    pub fn accepts(&self, state: &State) -> bool {
        let is_content = |(&watcher, memory): (&usize, &Memory)| match self.watchers[watcher].place
        {
            Place::State(monitor) => monitor.accepts(memory),
            Place::Class(_) => true,
        };
        !state.is_first && state.memories.iter().all(is_content)
    }

    /// The body of the modality with this number, if that is a set of tags.
    pub fn sought_tags(&self, number: usize) -> Option<Vec<Tag>> {
        let &[body] = self.table.node(self.watchers[number].literal).operands() else {
            return None;
        };
        let Node::Tags(set) = self.table.node(body) else {
            return None;
        };
        let tags = self.alphabet.tags();
        Some(
            tags.filter(|tag| set.contains(tag.index()) != body.is_negated())
                .collect(),
        )
    }

    /// What every class must accept, each with its number in [`Signals`].
    pub fn conditions(&self) -> impl Iterator<Item = (usize, Condition)> {
        let watchers = self.watchers.iter().enumerate();
        watchers.filter_map(|(number, watcher)| match watcher.place {
            Place::State(_) => None,
            Place::Class(condition) => Some((number, condition)),
        })
    }
}

/// The watchers of all that `roots` may come to demand, in the order of their literals.
pub(crate) fn watchers(table: &Table, roots: &[Literal]) -> Vec<Watcher> {
    let (mut seen, mut pending) = (FixedBitSet::with_capacity(2 * table.size()), roots.to_vec());
    let mut watchers = Vec::new();
    while let Some(literal) = pending.pop() {
        if seen.put(literal.index()) {
            continue;
        }
        let (node, is_universal) = (table.node(literal), literal.is_negated());
        pending.extend(node.operands().iter().map(|it| it.negated_if(is_universal)));
        watchers.extend(match *node {
            Node::Marked(_) => Some(Watcher {
                literal: Literal::of(literal.node()),
                body: Literal::TRUE,
                place: Place::Class(Condition::Mark),
            }),
            Node::Exists(window, relation, body) => {
                let monitor = Monitor {
                    window,
                    is_universal,
                };
                Some(Watcher {
                    literal,
                    body: body.negated_if(is_universal),
                    place: match relation {
                        Relation::Same => Place::Class(Condition::Modality(monitor)),
                        _ => Place::State(monitor),
                    },
                })
            }
            _ => None,
        });
    }
    watchers.sort_unstable_by_key(|it| it.literal);
    watchers.dedup_by_key(|it| it.literal);
    watchers
}
