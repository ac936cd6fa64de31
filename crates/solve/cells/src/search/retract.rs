//! Taking candidates back: those that cannot be shown, and those that a proof does not need.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop};

use super::{Search, Task};
use crate::counterexample::Verdict;

impl Search<'_> {
    /// Drops a candidate for good. Those that were only there to help it may be proposed again.
    pub(super) fn give_up(&mut self, candidate: usize) {
        self.candidates[candidate].is_active = false;
        let mut dropped = BTreeSet::from([candidate]);
        for own in candidate + 1..self.candidates.len() {
            if self.candidates[own]
                .parent
                .is_some_and(|parent| dropped.contains(&parent))
            {
                dropped.insert(own);
            }
        }
        self.shown
            .retain(|task, used| task.1 != Some(candidate) && !used.contains(&candidate));
        // One that has been shown on its own, or that another lemma uses, stays.
        let is_dropped = |own: &usize| dropped.contains(own);
        let mut kept: BTreeSet<usize> = BTreeSet::new();
        for &own in &dropped {
            if self
                .tasks_of(own)
                .all(|task| self.shown.contains_key(&task))
            {
                kept.insert(own);
            }
        }
        for (task, used) in &self.shown {
            if task
                .1
                .is_none_or(|own| !is_dropped(&own) || kept.contains(&own))
            {
                kept.extend(used);
            }
        }
        for &own in dropped.difference(&kept) {
            if std::mem::take(&mut self.candidates[own].is_active)
                && let Some(guess) = &self.candidates[own].guess
            {
                self.learner.set_taken(guess, false);
            }
        }
        let is_active = |own: &usize| self.candidates[*own].is_active;
        self.shown
            .retain(|task, used| task.1.iter().chain(&*used).all(is_active));
    }

    /// Drops each lemma that the proof can do without.
    pub(super) fn minimise(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        'candidates: for candidate in self.survey(meter)?.0 {
            let mut others = self.survey(meter)?.0;
            if !others.remove(&candidate) {
                continue;
            }
            let is_user = |own: &(&Task, &Vec<usize>)| {
                own.1.contains(&candidate) && own.0.1.is_none_or(|own| others.contains(&own))
            };
            let users: Vec<Task> = self
                .shown
                .iter()
                .filter(is_user)
                .map(|own| *own.0)
                .collect();
            let others: Vec<usize> = others.into_iter().collect();
            for task in users {
                let Some(Verdict::Holds(used)) = self.attempt(task, &others, meter)?.0 else {
                    continue 'candidates;
                };
                self.shown.insert(task, used);
            }
        }
        Ok(())
    }
}
