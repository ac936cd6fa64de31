//! The class automaton of a proof accepts the word, given that one of the cases holds.

use dataword_automata::classes::Classes;
use dataword_base::{Meter, cost};
use dataword_checker::{Refusal, require};
use dataword_syntax::Side;

use crate::derive::{Deriver, sided};
use crate::format::Case;
use crate::nfa::{explore, sorted};

impl Deriver<'_> {
    /// Confirms that in each case the steps lead to an automaton whose words the transducer accepts.
    pub fn check_transducer(&mut self, cases: impl Iterator<Item = Case>) -> Result<(), Refusal> {
        let proof = self.proof;
        for mut case in cases {
            let mut known = None;
            while known.replace(case.len()) != Some(case.len()) {
                self.meter.spend(cost::LOOKUP * (1 + proof.steps.len()))?;
                for step in &proof.steps {
                    let applies = step.factors.iter().all(|factor| case.contains(factor));
                    case.extend(applies.then_some(step.then.automaton));
                }
            }
            let is_covered = !case.is_disjoint(&proof.covered);
            require!(is_covered, "no step covers the automata {case:?}");
        }
        let mut transducer = proof.transducer.clone();
        for edges in &mut transducer.edges {
            *edges = sorted(edges.iter().map(|it| (proof.letters[it.0 as usize], it.1)));
        }
        for &id in &proof.covered {
            let nfa = proof.automata[id as usize].clone().trim(self.meter)?;
            let is_within = nfa.is_within(&transducer, self.meter)?;
            require!(is_within, "the transducer does not cover automaton {id}");
        }
        Ok(())
    }

    /// Confirms that on a run of the transducer, the conditions accept each class that the monitors do.
    pub fn check_conditions(&mut self) -> Result<(), Refusal> {
        let proof = self.proof;
        let dfas = Vec::from_iter(proof.conditions.iter().map(|it| it.dfa.clone()));
        let mut conditions = Classes::new(&dfas, self.meter)?;
        let label_of = |letter: u32| proof.letters[letter as usize];
        // Each start leads to only some of the promises, and their monitors are cheaper than all.
        for &start in &proof.transducer.initial {
            let mut nfa = proof.transducer.clone();
            self.meter.spend(nfa.initial.len())?;
            nfa.initial = vec![start];
            let nfa = nfa.trim(self.meter)?;
            let promises = self.promises_of(nfa.labels().into_iter().map(label_of));
            let own = |_, side| Some(side == Side::Same);
            let (runs, _) = self.follow((&nfa, label_of), &promises, own)?;
            let starts = Vec::from_iter(runs.initial.iter().map(|&it| (it, conditions.initial())));
            let arcs = |&(state, class): &(u32, Option<u32>), meter: &mut Meter| {
                let mut next = |(letter, side)| conditions.step(class?, letter, side);
                let arcs = runs.from(state).map(|it| (it.0, (it.1, next(sided(it.0)))));
                let arcs = arcs.collect();
                meter.spend(conditions.take_work()).map(|()| arcs)
            };
            for (state, class) in explore(starts, arcs, |_| false, self.meter)?.1 {
                let agree = class.is_some_and(|it| conditions.accepts(it)) || !runs.accepts(state);
                require!(agree, "the conditions reject a truthful class");
            }
        }
        Ok(())
    }
}
