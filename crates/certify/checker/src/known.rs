//! What the lemmas checked so far say of every useful configuration.

use std::cell::OnceCell;

use dataword_base::{Meter, Stop, cost};
use dataword_counter::{Counter, Fact, Formula, State, System};

pub(crate) struct Known<'a> {
    pub(crate) system: &'a System,
    ruled_out: Vec<bool>,
    /// For each state, the counters that may be other than zero; `None` for all.
    live: Vec<Option<Vec<Counter>>>,
    everywhere: Vec<&'a Formula>,
    at: Vec<Vec<&'a Formula>>,
    /// Facts that list markings, with their formula for each state, made on first use.
    sets: Vec<(&'a Fact, Vec<OnceCell<Formula>>)>,
}

impl<'a> Known<'a> {
    pub(crate) fn new(system: &'a System) -> Self {
        let states = system.states.len();
        Self {
            system,
            ruled_out: vec![false; states],
            live: vec![None; states],
            everywhere: Vec::new(),
            at: vec![Vec::new(); states],
            sets: Vec::new(),
        }
    }

    pub(crate) fn learn(&mut self, fact: &'a Fact, meter: &mut Meter) -> Result<(), Stop> {
        meter.spend(cost::COPY * (fact.size() + self.live.len()))?;
        match fact {
            Fact::Support(states) => {
                for (index, listed) in states.iter().enumerate() {
                    match (listed, &mut self.live[index]) {
                        (None, _) => self.ruled_out[index] = true,
                        (Some(listed), Some(live)) => {
                            live.retain(|c| listed.binary_search(c).is_ok())
                        }
                        (Some(listed), live) => *live = Some(listed.clone()),
                    }
                }
            }
            Fact::Formula { everywhere, at } => {
                self.everywhere.extend(everywhere.conjuncts());
                for (state, formula) in at {
                    self.ruled_out[state.index()] |= formula.is_false();
                    self.at[state.index()].extend(formula.conjuncts());
                }
            }
            Fact::Above(states) | Fact::Below(states) | Fact::Among(states) => {
                for (ruled_out, markings) in self.ruled_out.iter_mut().zip(states) {
                    *ruled_out |= markings.is_empty();
                }
                self.sets.push((fact, vec![OnceCell::new(); states.len()]));
            }
        }
        Ok(())
    }

    pub(crate) fn rules_out(&self, state: State) -> bool {
        self.ruled_out[state.index()]
    }

    /// The counters that may be other than zero in `state`, in order; `None` for all.
    pub(crate) fn live(&self, state: State) -> Option<&[Counter]> {
        self.live[state.index()].as_deref()
    }

    pub(crate) fn is_live(&self, state: State, counter: Counter) -> bool {
        self.live(state)
            .is_none_or(|live| live.binary_search(&counter).is_ok())
    }

    /// The conjuncts that `formula` lemmas state for `state`.
    pub(crate) fn formulas(&self, state: State) -> impl Iterator<Item = &'a Formula> {
        self.everywhere
            .iter()
            .chain(&self.at[state.index()])
            .copied()
    }

    /// The facts that list markings.
    pub(crate) fn sets(&self) -> impl Iterator<Item = &'a Fact> {
        self.sets.iter().map(|set| set.0)
    }

    /// All that is known in `state`, but for which counters are zero.
    pub(crate) fn assumptions(
        &self,
        state: State,
        meter: &mut Meter,
    ) -> Result<Vec<&Formula>, Stop> {
        let mut all: Vec<&Formula> = self.formulas(state).collect();
        for (fact, formulas) in &self.sets {
            let cell = &formulas[state.index()];
            if cell.get().is_none() {
                let formula = crate::obligation::formula_of(self.system, fact, state, meter)?;
                cell.get_or_init(|| formula);
            }
            all.extend(cell.get());
        }
        Ok(all)
    }
}
