//! From automata that hold to others that do.
//!
//! The product holds because the union of valid labels is valid. Pruning rests on one fact: the
//! monitor of a promise accepts every class of a sequence of valid labels.

use std::collections::BTreeSet;

use dataword_automata::classes::Classes;
use dataword_automata::{Dfa, Factored};
use dataword_base::{Meter, Numbering, Stop};
use dataword_checker::Refusal;
use dataword_syntax::Side;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Question;
use crate::format::{Abstraction, Derivation, Label, LabelId, Nfa, NfaId, PromiseId, Pruning};
use crate::nfa::{explore, sorted, try_explore};
use crate::validate::require;

pub(crate) struct Deriver<'a> {
    pub question: &'a Question<'a>,
    pub proof: &'a Abstraction,
    pub meter: &'a mut Meter,
    /// Those of the proof, then those that only the check meets.
    pub labels: Numbering<Label>,
}

pub(crate) fn label(
    labels: &mut Numbering<Label>,
    symbol: u32,
    promises: impl IntoIterator<Item = PromiseId>,
) -> LabelId {
    let promises = promises.into_iter().collect();
    labels.insert_full(Label { symbol, promises }).0 as LabelId
}

impl<'a> Deriver<'a> {
    pub fn new(
        question: &'a Question,
        proof: &'a Abstraction,
        meter: &'a mut Meter,
    ) -> Result<Self, Refusal> {
        let labels = Numbering::from_iter(proof.labels.iter().cloned());
        require(labels.len() == proof.labels.len(), || {
            "two labels are the same".to_owned()
        })?;
        Ok(Self {
            question,
            proof,
            meter,
            labels,
        })
    }

    /// Given that `nfa` holds, confirms that the automaton of `then` does.
    pub fn derive(
        &mut self,
        mut nfa: Nfa,
        then: &Derivation,
        subject: &str,
    ) -> Result<NfaId, Refusal> {
        nfa.trim();
        for pruning in &then.pruning {
            self.meter.spend(30 * nfa.size())?;
            match pruning {
                Pruning::Unkept(promises) => {
                    nfa.edges = self.own_edges(&nfa, promises, |_| true, |_| true)?
                }
                Pruning::Excluded(label) => self.exclude(&mut nfa, *label)?,
                Pruning::Inlined(promise) => nfa = self.inline(&nfa, *promise)?,
            }
            nfa.trim();
        }
        let id = then.automaton;
        let is_within = nfa.is_within(&self.proof.automata[id as usize], self.meter)?;
        require(is_within, || {
            format!("automaton {id} does not cover {subject}")
        })?;
        Ok(id)
    }

    /// The automaton of one state in which every position makes `promise`, if one is given.
    pub fn everywhere(&mut self, promise: Option<PromiseId>) -> Nfa {
        let symbols = 0..self.question.symbols.len() as u32;
        one_state(symbols.map(|symbol| label(&mut self.labels, symbol, promise)))
    }

    pub fn product(&mut self, factors: &[NfaId]) -> Result<Nfa, Stop> {
        let mut left = self.everywhere(None);
        for right in factors.iter().map(|&id| &self.proof.automata[id as usize]) {
            let (labels, mut joined) = (&mut self.labels, FxHashMap::default());
            let arcs = |&(one, two): &(u32, u32), meter: &mut Meter| {
                let mut arcs = Vec::new();
                for (first, one) in left.from(one) {
                    meter.spend(10 * right.edges[two as usize].len())?;
                    for (second, two) in right.from(two) {
                        let [this, that] = [first, second].map(|id| &labels[id as usize]);
                        if this.symbol == that.symbol {
                            let both = joined.entry((first, second)).or_insert_with(|| {
                                let [this, that] =
                                    [first, second].map(|id| labels[id as usize].clone());
                                label(labels, this.symbol, &this.promises | &that.promises)
                            });
                            arcs.push((*both, (one, two)));
                        }
                    }
                }
                Ok(arcs)
            };
            let starts = left
                .initial
                .iter()
                .flat_map(|&one| right.initial.iter().map(move |&two| (one, two)));
            let accepts = |&(one, two): &(u32, u32)| left.accepts(one) && right.accepts(two);
            left = try_explore(starts, arcs, accepts, self.meter)?.0;
        }
        Ok(left)
    }

    /// The monitors of `promises`, as the conditions of an automaton whose letters are `labels`.
    pub fn monitors(
        &mut self,
        promises: &[PromiseId],
        labels: &[LabelId],
    ) -> Result<Factored, Stop> {
        let mut monitors = Factored::default();
        for &id in promises {
            let letters = labels
                .iter()
                .map(|&label| monitored(&self.labels[label as usize], id));
            let monitor = &self.proof.promises[id as usize].monitor;
            monitors
                .conditions
                .push(monitor.over(&Vec::from_iter(letters), self.meter)?.0);
        }
        Ok(monitors)
    }

    pub fn promises_of(&self, labels: &[LabelId]) -> Vec<PromiseId> {
        let made = labels
            .iter()
            .flat_map(|&id| &self.labels[id as usize].promises);
        sorted(made.copied())
    }

    /// The edges that a class can take as its own on an accepting run, if it keeps `promises`, has
    /// only `allowed` labels as its own, and has one that is `held`.
    fn own_edges(
        &mut self,
        nfa: &Nfa,
        promises: &[PromiseId],
        allowed: impl Fn(LabelId) -> bool,
        held: impl Fn(LabelId) -> bool,
    ) -> Result<Vec<Vec<(LabelId, u32)>>, Stop> {
        const PASSING: LabelId = LabelId::MAX;
        let labels = labels_of(nfa);
        let monitors = self.monitors(promises, &labels)?;
        let mut classes = Classes::new(&monitors, self.meter)?;
        let starts = classes.initial().into_iter();
        let starts =
            starts.flat_map(|class| nfa.initial.iter().map(move |&state| (state, class, false)));
        let arcs = |&(state, class, seen): &(u32, u32, bool)| {
            let mut arcs = Vec::new();
            for (label, target) in nfa.from(state) {
                let letter = labels.partition_point(|&earlier| earlier < label) as u32;
                let [other, own] = Side::BOTH.map(|side| classes.step(class, letter, side));
                arcs.extend(other.map(|class| (PASSING, (target, class, seen))));
                let own = own.filter(|_| allowed(label));
                arcs.extend(own.map(|class| (label, (target, class, seen || held(label)))));
            }
            arcs
        };
        let (mut runs, keys) = explore(starts, arcs, |_| false, self.meter)?;
        let accepts = |&(state, class, seen): &(u32, u32, bool)| {
            seen && nfa.accepts(state) && classes.accepts(class)
        };
        runs.accepting = keys.iter().map(accepts).collect();
        let (live, mut edges) = (runs.live(), vec![FxHashSet::default(); nfa.edges.len()]);
        for (key, arcs) in keys.iter().zip(&runs.edges) {
            let own = arcs
                .iter()
                .filter(|arc| arc.0 != PASSING && live[arc.1 as usize]);
            edges[key.0 as usize].extend(own.map(|arc| (arc.0, keys[arc.1 as usize].0)));
        }
        Ok(edges.into_iter().map(sorted).collect())
    }

    /// Narrows the labels of a class that has `held`, one promise at a time, until `held` is gone.
    fn exclude(&mut self, nfa: &mut Nfa, held: LabelId) -> Result<(), Refusal> {
        let labels = labels_of(nfa);
        let (promises, any_order) = (self.promises_of(&labels), one_state(labels.iter().copied()));
        let mut allowed = BTreeSet::from_iter(labels);
        while allowed.contains(&held) {
            let before = allowed.len();
            for &promise in &promises {
                let own = self.own_edges(
                    &any_order,
                    &[promise],
                    |id| allowed.contains(&id),
                    |id| id == held,
                )?;
                allowed = own[0].iter().map(|edge| edge.0).collect();
            }
            require(allowed.len() < before, || {
                format!("label {held} is not excluded")
            })?;
        }
        nfa.edges
            .iter_mut()
            .for_each(|edges| edges.retain(|edge| edge.0 != held));
        Ok(())
    }

    /// A promise that ignores the sides is as true if all values are equal, so its monitor accepts
    /// the whole word as one class.
    fn inline(&mut self, nfa: &Nfa, id: PromiseId) -> Result<Nfa, Refusal> {
        let (promise, labels) = (&self.proof.promises[id as usize], &mut self.labels);
        let ignores_sides = promise.dfa.next.chunks(2).all(|sides| sides[0] == sides[1]);
        require(ignores_sides, || {
            format!("promise {id} depends on the values")
        })?;
        let arcs = |&(state, watch): &(u32, u32)| {
            let arc = |(old, target): (LabelId, u32)| {
                let old = labels[old as usize].clone();
                let watch = promise.monitor.step(watch, monitored(&old, id), Side::Same);
                let others = old.promises.into_iter().filter(|&other| other != id);
                (label(labels, old.symbol, others), (target, watch))
            };
            nfa.from(state).map(arc).collect()
        };
        let starts = nfa.initial.iter().map(|&state| (state, Dfa::INITIAL));
        let accepts =
            |&(state, watch): &(u32, u32)| nfa.accepts(state) && promise.monitor.accepts(watch);
        Ok(explore(starts, arcs, accepts, self.meter)?.0)
    }
}

/// What the monitor of `promise` reads for `label`.
fn monitored(label: &Label, promise: PromiseId) -> u32 {
    2 * label.symbol + u32::from(label.promises.contains(&promise))
}

fn labels_of(nfa: &Nfa) -> Vec<LabelId> {
    sorted(nfa.edges.iter().flatten().map(|edge| edge.0))
}

fn one_state(labels: impl Iterator<Item = LabelId>) -> Nfa {
    Nfa {
        initial: vec![0],
        accepting: vec![true],
        edges: vec![labels.map(|label| (label, 0)).collect()],
    }
}
