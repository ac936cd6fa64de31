//! What the lists, `any` and `otherwise` of a written automaton stand for, and the subset
//! construction that makes its class condition deterministic.

use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_syntax::{Side, Tag};

use super::condition::joined_name;
use super::{
    Automaton, ClassLabel, ClassState, Condition, Dfa, Edge, Factored, Kind, Letter, Transducer,
};

/// A class condition as written, indexed for stepping.
pub struct Nfa<'a> {
    automaton: &'a Automaton,
    /// For each state, its labels with their targets, sorted.
    edges: Vec<Vec<(ClassLabel, ClassState)>>,
    pub accepting: Vec<bool>,
}

impl<'a> Nfa<'a> {
    pub fn new(automaton: &'a Automaton) -> Self {
        let class = &automaton.class;
        let mut edges = vec![Vec::new(); class.states.len()];
        for rule in &class.rules {
            let labelled = rule.label.iter().map(|&label| (label, rule.target));
            edges[rule.source as usize].extend(labelled);
        }
        edges.iter_mut().for_each(|edges| edges.sort_unstable());
        Self {
            automaton,
            edges,
            accepting: class.accepting(),
        }
    }

    /// The targets of the transitions that are written for this state and side.
    pub fn written(&self, state: ClassState, side: Side) -> impl Iterator<Item = ClassState> {
        let edges = self.edges[state as usize].iter();
        edges
            .filter(move |edge| edge.0.side == side)
            .map(|edge| edge.1)
    }

    /// The sorted set of the states that follow those of `states`.
    pub fn step(
        &self,
        states: &[ClassState],
        letter: Letter,
        side: Side,
        meter: &mut Meter,
    ) -> Result<Vec<ClassState>, Stop> {
        let unseen = (self.automaton.kind, side) == (Kind::Data, Side::Other);
        let mut after = Vec::new();
        for &state in states {
            let (edges, before) = (&self.edges[state as usize], after.len());
            for letter in [None, Some(letter)] {
                let label = ClassLabel { side, letter };
                let from = &edges[edges.partition_point(|edge| edge.0 < label)..];
                after.extend(
                    from.iter()
                        .take_while(|edge| edge.0 == label)
                        .map(|edge| edge.1),
                );
            }
            if after.len() == before && (self.automaton.stays || unseen) {
                after.push(state);
            }
        }
        meter.spend(cost::ALLOCATION + cost::LOOKUP * (states.len() + after.len()))?;
        after.sort_unstable();
        after.dedup();
        Ok(after)
    }

    pub fn accepts(&self, states: &[ClassState]) -> bool {
        states.iter().any(|&state| self.accepting[state as usize])
    }

    fn determinize(&self, meter: &mut Meter) -> Result<Condition, Stop> {
        let class = &self.automaton.class;
        let (dfa, sets) = Dfa::try_explore(
            self.automaton.letters.len(),
            class.initial.clone(),
            |set, letter, side, meter| self.step(set, letter, side, meter),
            |set| self.accepts(set),
            meter,
        )?;
        let name = |state: ClassState| {
            joined_name(
                sets[state as usize]
                    .iter()
                    .map(|&state| class.states[state as usize].as_str()),
            )
        };
        Condition::minimal(&dfa, name, meter)
    }
}

impl Automaton {
    /// The same automaton, over the same tags and letters, with a minimal class condition.
    pub fn factored(&self, meter: &mut Meter) -> Result<Factored, Stop> {
        let Condition { dfa, names } = Nfa::new(self).determinize(meter)?;
        Ok(Factored {
            alphabet: self.alphabet.clone(),
            letters: self.letters.clone(),
            transducer: self.expanded_transducer(meter)?,
            conditions: vec![dfa],
            state_names: vec![names],
        })
    }

    /// The transducer with one edge for each tag and letter, the edges of each state sorted.
    pub fn expanded_transducer(&self, meter: &mut Meter) -> Result<Transducer, Stop> {
        let Some(control) = &self.transducer else {
            return Ok(Transducer::copying(&self.alphabet));
        };
        let letters: Numbering<&String> = self.letters.iter().collect();
        let copy = |name| Some(letters.get_index_of(&name)? as Letter);
        let copies: Vec<_> = self.alphabet.names.iter().map(copy).collect();
        let mut edges = vec![Vec::new(); control.states.len()];
        for rule in &control.rules {
            let tags: Option<Vec<Tag>> = rule.label.tags.iter().copied().collect();
            for tag in tags.unwrap_or_else(|| self.alphabet.tags().collect()) {
                let letters = match &rule.label.emit[..] {
                    [] => copies[tag.index()].as_slice(),
                    emit => emit,
                };
                meter.spend(cost::TERM * letters.len())?;
                let edge = |&letter| Edge {
                    tag,
                    letter,
                    target: rule.target,
                };
                edges[rule.source as usize].extend(letters.iter().map(edge));
            }
        }
        for edges in &mut edges {
            meter.spend(cost::LOOKUP * edges.len())?;
            edges.sort_unstable();
            edges.dedup();
        }
        Ok(Transducer {
            names: control.states.clone(),
            initial: control.initial.clone(),
            accepting: control.accepting(),
            edges,
        })
    }
}
