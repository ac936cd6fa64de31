//! From automata that hold to others that do.
//!
//! The product holds because the union of valid labels is valid. Pruning rests on one fact: the
//! monitor of a promise accepts every class of a sequence of valid labels.

use dataword_automata::classes::Classes;
use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_checker::{Refusal, require};
use dataword_syntax::Side;
use rustc_hash::FxHashMap;

use crate::format::{Abstraction, Derivation, Label, LabelId, Nfa, NfaId, PromiseId, Pruning};
use crate::nfa::{explore, sorted};
use crate::question::Question;

pub(crate) struct Deriver<'a> {
    pub question: &'a Question<'a>,
    pub proof: &'a Abstraction,
    pub meter: &'a mut Meter,
    /// Those of the proof, then those that only the check meets.
    pub labels: Numbering<Label>,
}

/// A state of an automaton, one of the monitors, and whether the class has had a wanted event.
type ClassRun = (u32, u32, bool);

pub(crate) fn label(
    labels: &mut Numbering<Label>,
    symbol: u32,
    promises: impl IntoIterator<Item = PromiseId>,
) -> LabelId {
    let promises = promises.into_iter().collect();
    labels.insert_full(Label { symbol, promises }).0 as LabelId
}

/// The label and the side of an edge that [`Deriver::follow`] gives.
pub(crate) fn sided(letter: u32) -> (LabelId, Side) {
    (letter / 2, Side::BOTH[letter as usize % 2])
}

impl Deriver<'_> {
    /// Given that `nfa` holds, confirms that the automaton of `then` does.
    pub fn derive(&mut self, nfa: Nfa, then: &Derivation, subject: &str) -> Result<NfaId, Refusal> {
        let (mut nfa, id) = (nfa.trim(self.meter)?, then.automaton);
        for pruning in &then.pruning {
            nfa = match pruning {
                Pruning::Unkept(promises) => self.own_edges(nfa, promises, |_| Some(true))?,
                Pruning::Excluded(label) => self.exclude(nfa, *label)?,
                Pruning::Inlined(promise) => self.inline(&nfa, *promise)?,
            }
            .trim(self.meter)?;
        }
        let is_within = nfa.is_within(&self.proof.automata[id as usize], self.meter)?;
        require!(is_within, "automaton {id} does not cover {subject}");
        Ok(id)
    }

    /// The automaton that reads each symbol with the promise, if any, and the target that `step`
    /// gives it.
    pub fn deterministic<K: Default + std::hash::Hash + Eq>(
        &mut self,
        step: impl Fn(&K, u32) -> (Option<PromiseId>, K),
        accepts: impl Fn(&K) -> bool,
    ) -> Result<Nfa, Stop> {
        let arcs = |key: &K, _: &mut Meter| {
            let each = (0..self.question.symbols.len() as u32).map(|it| (it, step(key, it)));
            let arc = |(symbol, (made, next))| (label(&mut self.labels, symbol, made), next);
            Ok(each.map(arc).collect())
        };
        Ok(explore([K::default()], arcs, accepts, self.meter)?.0)
    }

    pub fn product(&mut self, factors: &[NfaId]) -> Result<Nfa, Stop> {
        let mut left = self.deterministic(|(), _| (None, ()), |()| true)?;
        for right in factors.iter().map(|&id| &self.proof.automata[id as usize]) {
            let (labels, mut joined) = (&mut self.labels, FxHashMap::default());
            let arcs = |&(one, two): &(u32, u32), meter: &mut Meter| {
                let mut arcs = Vec::new();
                for (first, one) in left.from(one) {
                    meter.spend(cost::COPY * right.edges[two as usize].len())?;
                    for (second, two) in right.from(two) {
                        let [this, that] = [first, second].map(|id| &labels[id as usize]);
                        if this.symbol == that.symbol {
                            let both = joined.entry((first, second)).or_insert_with(|| {
                                let [this, that] = [first, second].map(|id| &labels[id as usize]);
                                let (symbol, made) = (this.symbol, &this.promises | &that.promises);
                                label(labels, symbol, made)
                            });
                            arcs.push((*both, (one, two)));
                        }
                    }
                }
                Ok(arcs)
            };
            let pairs = |&one: &u32| right.initial.iter().map(move |&two| (one, two));
            let accepts = |&(one, two): &(u32, u32)| left.accepts(one) && right.accepts(two);
            let starts = left.initial.iter().flat_map(pairs);
            left = explore(starts, arcs, accepts, self.meter)?.0;
        }
        Ok(left)
    }

    pub fn promises_of(&self, labels: impl IntoIterator<Item = LabelId>) -> Vec<PromiseId> {
        let made = |id| self.labels[id as usize].promises.iter().copied();
        sorted(labels.into_iter().flat_map(made))
    }

    /// The accepting runs of `nfa` as one class sees them, if it keeps `promises` and has a wanted
    /// event. `reads` says of a letter and a side whether that is wanted, or `None` if it is barred.
    pub fn follow(
        &mut self,
        (nfa, label_of): (&Nfa, impl Fn(u32) -> LabelId),
        promises: &[PromiseId],
        reads: impl Fn(u32, Side) -> Option<bool>,
    ) -> Result<(Nfa, Numbering<ClassRun>), Stop> {
        let (labels, letters, mut monitors) = (&self.labels, nfa.labels(), Vec::new());
        for &id in promises {
            let read = letters.iter().map(|&it| &labels[label_of(it) as usize]);
            let read = read.map(|it| 2 * it.symbol + u32::from(it.promises.contains(&id)));
            let monitor = &self.proof.promises[id as usize].monitor;
            monitors.push(monitor.over(&Vec::from_iter(read), self.meter)?.0);
        }
        let mut classes = Classes::new(&monitors, self.meter)?;
        let start = classes.initial();
        let starts = nfa.initial.iter().flat_map(|&it| Some((it, start?, false)));
        let arcs = |&(state, class, seen): &ClassRun, meter: &mut Meter| {
            let mut arcs = Vec::new();
            for (letter, target) in nfa.from(state) {
                let position = letters.partition_point(|&earlier| earlier < letter) as u32;
                arcs.extend(Side::BOTH.into_iter().filter_map(|side| {
                    let wanted = reads(letter, side)?;
                    let next = classes.step(class, position, side)?;
                    Some((2 * letter + side as u32, (target, next, seen || wanted)))
                }));
            }
            meter.spend(classes.take_work()).map(|()| arcs)
        };
        let accepts = |&(state, _, seen): &ClassRun| seen && nfa.accepts(state);
        let (mut runs, keys) = explore(starts, arcs, accepts, self.meter)?;
        (runs.accepting.iter_mut().zip(&keys)).for_each(|(it, key)| *it &= classes.accepts(key.1));
        Ok((runs.trim(self.meter)?, keys))
    }

    /// Keeps the edges that such a class can take as its own. `own` is `reads` on its own side.
    fn own_edges(
        &mut self,
        nfa: Nfa,
        promises: &[PromiseId],
        own: impl Fn(LabelId) -> Option<bool>,
    ) -> Result<Nfa, Stop> {
        let reads = |id, side| match side {
            Side::Same => own(id),
            Side::Other => Some(false),
        };
        let (runs, keys) = self.follow((&nfa, |id| id), promises, reads)?;
        let mut edges = vec![Vec::new(); nfa.edges.len()];
        for (key, arcs) in keys.iter().zip(runs.edges) {
            let own = arcs.into_iter().filter(|arc| sided(arc.0).1 == Side::Same);
            edges[key.0 as usize].extend(own.map(|arc| (sided(arc.0).0, keys[arc.1 as usize].0)));
        }
        let edges = edges.into_iter().map(sorted).collect();
        Ok(Nfa { edges, ..nfa })
    }

    /// Narrows the labels of a class that has `held`, one promise at a time, until `held` is gone.
    fn exclude(&mut self, mut nfa: Nfa, held: LabelId) -> Result<Nfa, Refusal> {
        let (mut allowed, promises) = (nfa.labels(), self.promises_of(nfa.labels()));
        let any_order = Nfa {
            initial: vec![0],
            accepting: vec![true],
            edges: vec![allowed.iter().map(|&label| (label, 0)).collect()],
        };
        while allowed.contains(&held) {
            let before = allowed.len();
            for &promise in &promises {
                let own = |id| allowed.binary_search(&id).ok().map(|_| id == held);
                allowed = self.own_edges(any_order.clone(), &[promise], own)?.labels();
            }
            require!(allowed.len() < before, "label {held} is not excluded");
        }
        (nfa.edges.iter_mut()).for_each(|edges| edges.retain(|edge| edge.0 != held));
        Ok(nfa)
    }

    /// A promise that ignores the sides is as true if all values are equal, so its monitor accepts
    /// the whole word as one class.
    fn inline(&mut self, nfa: &Nfa, id: PromiseId) -> Result<Nfa, Refusal> {
        let table = &self.proof.promises[id as usize].dfa.next;
        self.meter.spend(table.len())?;
        let ignores_sides = table.chunks(2).all(|it| it[0] == it[1]);
        require!(ignores_sides, "promise {id} depends on the values");
        let own = |_, side| (side == Side::Same).then_some(true);
        let (mut runs, _) = self.follow((nfa, |id| id), &[id], own)?;
        for (letter, _) in runs.edges.iter_mut().flatten() {
            let Label { symbol, promises } = self.labels[sided(*letter).0 as usize].clone();
            let others = promises.into_iter().filter(|&other| other != id);
            *letter = label(&mut self.labels, symbol, others);
        }
        Ok(runs)
    }
}
