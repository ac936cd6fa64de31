//! The runs of a machine, one move for each tag: some transitions that read nothing, then one that
//! reads the tag.

use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_syntax::{Control, Event, Rule, Tag};

use super::search::Space;
use crate::machine::{Action, Configuration, Machine};

pub(super) struct MachineRuns<'a> {
    control: &'a Control<Action>,
    /// The rules of each state whose targets can reach an accepting state.
    leaving: Vec<Vec<&'a Rule<Action>>>,
    accepting: Vec<bool>,
    /// How many configurations are explored between two tags.
    reach: usize,
    /// Whether that has ever left some out.
    pub fell_short: bool,
}

impl<'a> MachineRuns<'a> {
    pub fn new(machine: &'a Machine, reach: usize) -> Self {
        let control = machine.control();
        let (mut leaving, live) = (control.leaving(), control.live());
        leaving
            .iter_mut()
            .for_each(|rules| rules.retain(|rule| live[rule.target as usize]));
        Self {
            control,
            leaving,
            accepting: control.accepting(),
            reach,
            fell_short: false,
        }
    }

    /// The nearest configurations that transitions which read nothing lead to.
    fn closure(
        &mut self,
        from: &Configuration,
        meter: &mut Meter,
    ) -> Result<Numbering<Configuration>, Stop> {
        let mut found = Numbering::from_iter([from.clone()]);
        for index in 0..self.reach {
            let Some((state, values)) = found.get_index(index).cloned() else {
                break;
            };
            for rule in self.leaving[state as usize]
                .iter()
                .filter(|rule| rule.label.tag.is_none())
            {
                meter.spend(2 * rule.label.work(&values))?;
                found.extend(
                    rule.label
                        .apply(values.clone())
                        .map(|values| (rule.target, values)),
                );
            }
        }
        self.fell_short |= found.len() > self.reach;
        Ok(found)
    }
}

impl Space for MachineRuns<'_> {
    type Configuration = Configuration;
    type Move = (Tag, Configuration);

    fn starts(&mut self) -> Vec<Configuration> {
        self.control
            .initial
            .iter()
            .map(|&state| (state, Default::default()))
            .collect()
    }

    fn moves(&mut self, from: &Configuration, meter: &mut Meter) -> Result<Vec<Self::Move>, Stop> {
        let mut moves = Numbering::default();
        for (state, values) in self.closure(from, meter)? {
            for rule in &self.leaving[state as usize] {
                let Some(tag) = rule.label.tag else { continue };
                meter.spend(2 * rule.label.work(&values))?;
                moves.extend(
                    rule.label
                        .apply(values.clone())
                        .map(|values| (tag, (rule.target, values))),
                );
            }
        }
        Ok(moves.into_iter().collect())
    }

    fn after(
        &mut self,
        _: &Configuration,
        step: &Self::Move,
        _: &mut Meter,
    ) -> Result<Option<Configuration>, Stop> {
        Ok(Some(step.1.clone()))
    }

    fn may_accept(
        &mut self,
        at: &Configuration,
        left: usize,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        Ok(left > 0
            || self
                .closure(at, meter)?
                .iter()
                .any(|(state, _)| self.accepting[*state as usize]))
    }

    fn word(
        &mut self,
        run: &[Self::Move],
        _: &mut dyn FnMut(usize) -> usize,
        meter: &mut Meter,
    ) -> Result<Vec<Event>, Stop> {
        meter.spend(cost::COPY * run.len())?;
        Ok(run
            .iter()
            .map(|&(tag, _)| Event { tag, value: 1 })
            .collect())
    }
}
