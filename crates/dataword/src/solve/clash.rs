//! A minimal set of properties that contradict each other.

use dataword_engines::Outcome;
use dataword_lowering::lower;
use dataword_properties::Properties;
use dataword_property_automata::implication::minimal_clash;

use super::Search;
use crate::Clash;

impl Search<'_> {
    /// Call it once the question is proved empty. `None` unless it is about a file of properties.
    pub(super) fn clash(&self) -> Option<Clash> {
        let all = self.question.about::<Properties>()?;
        self.options
            .progress
            .begin("looking for the properties that clash");
        let all = self
            .assumed
            .as_ref()
            .map_or_else(|| all.clone(), |assumed| all.only(assumed));
        let clash = minimal_clash(all.properties.len(), |some| self.is_empty(&all.only(some)));
        let name = |&position: &usize| all.properties[position].name.clone();
        Some(Clash {
            properties: clash.positions.iter().map(name).collect(),
            minimal: clash.minimal,
        })
    }

    /// Takes at most half of the time left, so that one hard subset does not starve the others.
    fn is_empty(&self, properties: &Properties) -> Option<bool> {
        self.budget.check_time().ok()?;
        let budget = match self.budget.time_left() {
            Some(left) => self.budget.clone().with_time(left / 2),
            None => self.budget.clone(),
        };
        let meter = &mut budget.meter();
        let lowered = lower(
            &dataword_property_automata::factored(properties, meter).ok()?,
            meter,
        )
        .ok()?;
        let options = dataword_engines::Options {
            engine: None,
            ..self.options.for_engines(0)
        };
        match dataword_engines::solve(&lowered.system, &options, &budget)
            .ok()?
            .outcome
        {
            Outcome::Proof(_) => Some(true),
            Outcome::Run(_) => Some(false),
            Outcome::Unknown(_) => None,
        }
    }
}
