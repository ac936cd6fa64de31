//! Runs of counter machines and nets, in the user's names.

use std::collections::BTreeMap;

use dataword_automata::machine::Machine;
use dataword_base::limits;
use dataword_counter::{self as counter, Int, TransitionId};
use dataword_nets::Net;
use serde::Serialize;

use crate::{Error, ErrorKind, Word};

/// How a counter machine or a net reaches its goal. Repeats stay folded, so a run of 10⁹ steps can
/// be a few items.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    initial: Option<BTreeMap<String, u64>>,
    reached: Option<BTreeMap<String, String>>,
    steps: Vec<Step>,
    length: Int,
    transitions: BTreeMap<usize, Described>,
}

/// One item of a [`Run`]. It serialises as a number, or as `{"repeat": …, "steps": […]}`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum Step {
    /// The transition at this position in the file, from 0.
    Fire(usize),
    /// Steps that are taken several times over.
    Repeat {
        /// How often; at least once.
        #[serde(rename = "repeat")]
        times: u64,
        /// One round.
        steps: Vec<Step>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Described {
    text: String,
    caption: Option<String>,
    tag: Option<String>,
}

impl Run {
    /// The steps, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// How many transitions fire in all, in decimal: the number may fit no integer type.
    pub fn length(&self) -> String {
        self.length.to_string()
    }

    /// For a net, the places that hold tokens at the start.
    pub fn initial(&self) -> Option<&BTreeMap<String, u64>> {
        self.initial.as_ref()
    }

    /// For a net, the places that hold tokens at the end, with their numbers in decimal.
    pub fn reached(&self) -> Option<&BTreeMap<String, String>> {
        self.reached.as_ref()
    }

    /// A transition of this run as the user knows it: a machine's line, or a net's name for it.
    pub fn transition(&self, position: usize) -> Option<&str> {
        Some(&self.transitions.get(&position)?.text)
    }

    /// As [`transition`](Self::transition), with the label that a net gives it: `t1 (receive)`, or
    /// `receive` alone where the name is a UUID.
    pub fn caption(&self, position: usize) -> Option<&str> {
        let described = self.transitions.get(&position)?;
        Some(described.caption.as_ref().unwrap_or(&described.text))
    }

    /// The tags that a machine reads, or the transitions that a net fires, all with the value 1.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::TooLarge`] if the word is too long to write out.
    pub fn word(&self) -> Result<Word, Error> {
        let (length, limit) = (self.events(&self.steps), limits::WITNESS_EVENTS);
        if length > Int::from(limit) {
            let message = format!("the word has {length} events, more than the limit of {limit}");
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let mut tags = Vec::new();
        self.spell(&self.steps, &mut tags);
        Ok(tags.into_iter().map(|tag| (tag, 1)).collect())
    }

    fn events(&self, steps: &[Step]) -> Int {
        let events = |step: &Step| match step {
            Step::Fire(position) => Int::from(self.transitions[position].tag.is_some()),
            Step::Repeat { times, steps } => self.events(steps) * times,
        };
        steps.iter().map(events).sum()
    }

    /// Each round is spelled once and then copied, so silent repeats cost nothing.
    fn spell<'a>(&'a self, steps: &[Step], tags: &mut Vec<&'a str>) {
        for step in steps {
            match step {
                Step::Fire(position) => tags.extend(self.transitions[position].tag.as_deref()),
                Step::Repeat { times, steps } => {
                    let start = tags.len();
                    self.spell(steps, tags);
                    let round = start..tags.len();
                    if !round.is_empty() {
                        (1..*times).for_each(|_| tags.extend_from_within(round.clone()));
                    }
                }
            }
        }
    }

    pub(crate) fn of_machine(machine: &Machine, steps: &[counter::Step]) -> Self {
        Self::new(steps, &|id| {
            let tag = machine.control().rules[id.index()].label.tag;
            Described {
                text: machine.transition_text(id.index()),
                caption: None,
                tag: tag.map(|tag| machine.alphabet().name(tag).to_owned()),
            }
        })
    }

    pub(crate) fn of_net(net: &Net, run: &counter::Run, reached: &[Int]) -> Self {
        let reached = net
            .places()
            .iter()
            .zip(reached)
            .filter(|(_, tokens)| !tokens.is_zero());
        let reached = reached.map(|(place, tokens)| (place.clone(), tokens.to_string()));
        let marked = run.marking.entries().iter();
        let initial = marked.map(|&(place, tokens)| (net.places()[place.index()].clone(), tokens));
        let describe = |id| {
            let name = net.transition_name(id).to_owned();
            Described {
                text: name.clone(),
                caption: Some(net.transition_caption(id)),
                tag: Some(name),
            }
        };
        Self {
            initial: Some(initial.collect()),
            reached: Some(reached.collect()),
            ..Self::new(&run.steps, &describe)
        }
    }

    fn new(steps: &[counter::Step], describe: &dyn Fn(TransitionId) -> Described) -> Self {
        let mut transitions = BTreeMap::new();
        let mut note = |id: TransitionId| {
            transitions
                .entry(id.index())
                .or_insert_with(|| describe(id));
        };
        Self {
            initial: None,
            reached: None,
            length: counter::Step::count(steps),
            steps: published(steps, &mut note),
            transitions,
        }
    }
}

fn published(steps: &[counter::Step], note: &mut dyn FnMut(TransitionId)) -> Vec<Step> {
    let step = |step: &counter::Step| match step {
        counter::Step::Fire(id) => {
            note(*id);
            Step::Fire(id.index())
        }
        counter::Step::Repeat { times, steps } => Step::Repeat {
            times: *times,
            steps: published(steps, note),
        },
    };
    steps.iter().map(step).collect()
}
