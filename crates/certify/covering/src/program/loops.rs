//! Loops on any array, beside the automata that should follow them.
//!
//! An inner loop is taken to read any cells before the outer cell, then that cell, then any cells
//! after it. The true array is one such choice, so no run is missed. The promises that are asked
//! read the same cells, and those that accept them are true.
//!
//! In each round of an outer loop, its automaton follows the run by an edge whose promises are true.
//! A state of the program *escapes* a state of the automaton if from there a run can meet the aim
//! while the automaton, whichever such edges it takes, does not accept. The sets that escape are a
//! least fixed point. From every other start, the automaton holds if the aim is met.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::collections::BTreeSet;
use std::iter::zip;
use std::ptr;

use dataword_automata::Dfa;
use dataword_base::cost;
use dataword_checker::Refusal;

use super::backward::{Backward, Flag, Set};
use super::view::{Pass, View};
use crate::bdd::{FALSE, Function, TRUE};
use crate::derive::sided;
use crate::format::{Abstraction, Entry};
use crate::promises::at_own;

impl<'a> Backward<'a> {
    /// The loops are numbered from 1 in the order of the text.
    pub fn number(&self, pass: Pass) -> usize {
        let position = self.loops.get_index_of(&ptr::from_ref(pass.statement));
        position.map_or(0, |at| at + 1)
    }

    /// The states before `outer` that escape the automaton of `entry`. If it has no initial state,
    /// these are all that can meet the aim.
    pub fn escaping(
        &mut self,
        proof: &'a Abstraction,
        outer: Pass<'a>,
        aim: Function,
        entry: &Entry,
    ) -> Set {
        // There is a set for each state of the automaton, and a last one for a state that accepts
        // nothing. Every state of the program that can meet the aim escapes that one.
        let (nfa, symbols) = (&entry.rounds, self.cells.len());
        let ends = nfa.accepting.iter().chain([&false]);
        let ends = ends.map(|&accepts| if accepts { FALSE } else { aim });
        let sets = self.fixed_point(ends.collect(), symbols, |this, state, symbol, sets| {
            let (mut lost, mut made) = (vec![sets[nfa.edges.len()]], BTreeSet::<u32>::new());
            for &(label, target) in nfa.edges.get(state).into_iter().flatten() {
                this.diagrams.meter.spend(cost::SCAN)?;
                let label = &proof.labels[label as usize];
                if label.symbol == symbol {
                    let kept = |&id: &u32| this.diagrams.variable(Flag::Kept(id));
                    let kept = Vec::from_iter(label.promises.iter().map(kept));
                    let open = this.diagrams.all(&kept)?;
                    lost.push(this.diagrams.ite(open, sets[target as usize], TRUE)?);
                    made.extend(&label.promises);
                }
            }
            let promise = |&id: &u32| (id, &proof.promises[id as usize]);
            this.diagrams.meter.spend(cost::COPY * entry.asked.len())?;
            this.asked.clear();
            for (&number, promises) in entry.asked.iter().filter(|it| !it.1.is_disjoint(&made)) {
                let asked = promises.intersection(&made).map(promise);
                this.asked.insert(number, asked.collect());
            }
            let view = View::outer(outer, symbol, &this.cells);
            let lost = this.diagrams.all(&lost)?;
            let mut set = this.round(outer, view, lost)?;
            // Promises are true or false even where the run passes their loop by.
            let mut numbers = BTreeSet::from_iter(this.asked.keys().copied());
            numbers.extend(outer.skips_last.then(|| this.number(outer)));
            for number in numbers {
                set = this.read(number, None, view, set)?;
            }
            let broken = |flag| matches!(flag, Flag::Kept(_)).then_some(FALSE);
            Ok(this.diagrams.substitute(set, broken)?)
        })?;
        let starts = nfa.initial.iter().map(|&state| sets[state as usize]);
        let starts = Vec::from_iter(starts.chain([sets[nfa.edges.len()]]));
        let set = self.diagrams.all(&starts)?;
        Ok(self.entering(set, 1)?)
    }

    /// The states from which an inner loop can end in `set`.
    pub fn scan(&mut self, inner: Pass<'a>, outer: View, set: Function) -> Set {
        let set = self.read(self.number(inner), Some(inner), outer, set)?;
        Ok(self.entering(set, 2)?)
    }

    /// Reads any array beside the promises of the loop with this number, and runs `inner` on it.
    fn read(&mut self, number: usize, inner: Option<Pass<'a>>, outer: View, set: Function) -> Set {
        let asked = self.asked.get(&number).cloned().unwrap_or_default();
        let symbols = self.cells.len();
        // A key has the promises' states, and the place of the last cell read. The outer cell is
        // one more letter.
        let step = |(states, place): &(Vec<u32>, Ordering), letter, side| {
            let is_own = letter as usize == symbols;
            let states = zip(&asked, states).map(|((_, it), &state)| match is_own {
                true => at_own(&it.dfa, state, outer.own, symbols),
                false => it.dfa.step(state, letter, side),
            });
            match place {
                Less => (states.collect(), if is_own { Equal } else { Less }),
                _ => (states.collect(), Greater),
            }
        };
        let start = (vec![Dfa::INITIAL; asked.len()], Less);
        let meter = &mut self.diagrams.meter;
        let (graph, keys) = Dfa::explore(symbols + 1, start, step, |_| false, meter)?;
        let mut ends = Vec::new();
        for (states, place) in &keys {
            let mut known = vec![(Flag::Last, Function::from(*place == Equal))];
            let kept = zip(&asked, states).filter(|((_, it), state)| it.dfa.accepts(**state));
            known.extend(kept.map(|((id, _), _)| (Flag::Kept(*id), TRUE)));
            let known = |flag| known.iter().find(|it| it.0 == flag).map(|it| it.1);
            let end = if *place == Less { FALSE } else { set };
            ends.push(self.diagrams.substitute(end, known)?);
        }
        let sets = self.fixed_point(ends, 2 * symbols + 1, |this, state, letter, sets| {
            let (symbol, side) = sided(letter);
            let target = graph.step(state as u32, symbol, side) as usize;
            let mut view = outer;
            (view.depth, view.place) = (2, keys[target].1);
            match this.cells.get(symbol as usize) {
                Some(&cell) => (view.cells[1], view.side) = (cell, side),
                None if view.place == Equal => {}
                None => return Ok(FALSE),
            }
            inner.map_or(Ok(sets[target]), |it| this.round(it, view, sets[target]))
        })?;
        Ok(sets[0])
    }

    /// Adds `before(n, letter, sets)` to the `n`th set, for each `n` and letter, until none grows.
    fn fixed_point(
        &mut self,
        mut sets: Vec<Function>,
        letters: usize,
        before: impl Fn(&mut Self, usize, u32, &[Function]) -> Set,
    ) -> Result<Vec<Function>, Refusal> {
        let mut known = Vec::new();
        while sets != known {
            known.clone_from(&sets);
            for state in (0..sets.len()).rev() {
                self.diagrams.meter.spend(cost::COPY * letters)?;
                for letter in 0..letters as u32 {
                    let more = before(self, state, letter, &sets)?;
                    sets[state] = self.diagrams.any(&[sets[state], more])?;
                }
            }
        }
        Ok(sets)
    }
}
