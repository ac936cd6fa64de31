//! A minimal set of rules that contradict each other, or that imply a conclusion.

use dataword_base::Budget;
use dataword_property_automata::implication::minimal_clash;

use super::Search;
use crate::{Clash, Options, Question, Solution, Verdict};

impl Search<'_> {
    /// Call it once the question is proved empty. `None` unless it asks whether rules can hold.
    pub(super) fn clash(&self, used: Option<Vec<usize>>) -> Option<Clash> {
        let question = Some(self.question).filter(|it| it.conclusion.is_none())?;
        let names = question.model.rules().ok()?.names();
        self.options
            .progress
            .begin("looking for the properties that clash");
        let used = used.unwrap_or_else(|| (0..names.len()).collect());
        let (needed, minimal) = question.needed(&used, self.options, &self.budget);
        Some(Clash {
            properties: needed.iter().map(|&at| names[at].to_owned()).collect(),
            minimal,
        })
    }
}

impl Question {
    /// Those of the `used` rules without which the question has an answer, and whether that was
    /// shown of each. With all of them it must have none.
    pub(crate) fn needed(
        &self,
        used: &[usize],
        options: &Options,
        budget: &Budget,
    ) -> (Vec<usize>, bool) {
        let chosen = |some: &[usize]| Vec::from_iter(some.iter().map(|&at| used[at]));
        let options = &options.clone().engine(None);
        let clash = minimal_clash(used.len(), |some| {
            let question = Self {
                model: self.model.rules().ok()?.only(&chosen(some)),
                conclusion: self.conclusion.clone(),
            };
            // One hard subset must not starve the others.
            budget.check_time().ok()?;
            let verdict = question
                .decide(options, budget.share(2))
                .as_ref()
                .map(Solution::verdict)
                .ok()?;
            (verdict != Verdict::Unknown).then_some(verdict == Verdict::Empty)
        });
        (chosen(&clash.positions), clash.minimal)
    }
}
