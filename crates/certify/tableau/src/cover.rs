//! An automaton together with what its parts mean in a tableau. Certificates hold one.

use dataword_automata::{ClassState, Dfa, Edge, Factored, Letter, Transducer, TransducerState};
use dataword_syntax::{Alphabet, Tag, UniqueNames};
use serde::{Deserialize, Serialize};

use crate::monitor::Memory;
use crate::tableau::{Signals, State};

/// Untrusted until [`Tableau::check`](crate::Tableau::check) has passed it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cover {
    pub initial: Vec<TransducerState>,
    pub states: Vec<CoverState>,
    pub letters: Vec<Signals>,
    /// The states of each class condition; the first is initial.
    pub conditions: Vec<Vec<ConditionState>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CoverState {
    /// The tableau's states that it stands for. One that is listed nowhere is claimed to be on no
    /// accepting run.
    pub meanings: Vec<State>,
    pub accepting: bool,
    /// Each is the number of a tag, a letter and a target.
    pub edges: Vec<(u32, Letter, TransducerState)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConditionState {
    pub name: String,
    /// `None` once the condition has failed.
    pub memory: Option<Memory>,
    pub accepting: bool,
    /// For each letter, the successor on an event of another value, and on one of its own.
    pub next: Vec<ClassState>,
}

impl Cover {
    /// The automaton alone; `None` if one of its numbers is out of range.
    pub fn automaton(&self, alphabet: &Alphabet) -> Option<Factored> {
        let is_state = |state: &TransducerState| (*state as usize) < self.states.len();
        let edge = |&(tag, letter, target): &(u32, Letter, TransducerState)| {
            let tag = Tag(tag);
            let fits = tag.index() < alphabet.names.len()
                && (letter as usize) < self.letters.len()
                && is_state(&target);
            fits.then_some(Edge {
                tag,
                letter,
                target,
            })
        };
        let edges = self
            .states
            .iter()
            .map(|it| it.edges.iter().map(edge).collect());
        let conditions = self.conditions.iter().map(|it| dfa(it, self.letters.len()));
        let names = |prefix, count| (0..count).map(|it| format!("{prefix}{it}")).collect();
        Some(Factored {
            alphabet: alphabet.clone(),
            letters: names("l", self.letters.len()),
            transducer: Transducer {
                names: names("t", self.states.len()),
                initial: self
                    .initial
                    .iter()
                    .all(is_state)
                    .then(|| self.initial.clone())?,
                accepting: self.states.iter().map(|it| it.accepting).collect(),
                edges: edges.collect::<Option<_>>()?,
            },
            conditions: conditions.collect::<Option<_>>()?,
            state_names: self
                .conditions
                .iter()
                .map(|states| UniqueNames::all(states.iter().map(|it| &it.name)))
                .collect(),
        })
    }
}

fn dfa(states: &[ConditionState], letters: usize) -> Option<Dfa> {
    let is_complete = |state: &ConditionState| {
        state.next.len() == 2 * letters && state.next.iter().all(|&it| (it as usize) < states.len())
    };
    (!states.is_empty() && states.iter().all(is_complete)).then(|| Dfa {
        letters,
        accepting: states.iter().map(|it| it.accepting).collect(),
        next: states
            .iter()
            .flat_map(|it| it.next.iter().copied())
            .collect(),
    })
}
