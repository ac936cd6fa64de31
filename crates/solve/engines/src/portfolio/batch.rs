//! The open goals of one system, and the steps of a round that decide them.
//!
//! A breadth-first search and random walks look for all open goals at once, and the other engines
//! race for each goal alone. Every run that is found is tested against the other goals at each of
//! its steps, and counts for a goal only once it has been replayed against that goal.

use std::time::{Duration, Instant};

use dataword_base::{Budget, Stop};
use dataword_counter::{Formula, Run, System};

use super::attempt::Attempt;
use super::race::{Race, Work};
use super::roster::EngineId;
use super::shared::{self, Hit};
use super::solution::{Conflict, Options, Outcome, Solution};
use crate::engine::Finding;

/// For this many open goals, the breadth-first search gets the work of one goal's race.
const GOALS_PER_BREADTH: u64 = 8;
/// The same for the walks.
const GOALS_PER_WALK: u64 = 2;

struct Goal {
    position: usize,
    condition: Formula,
    /// `None` before its first race.
    race: Option<Race>,
    solution: Solution,
}

pub(super) struct Batch<'a> {
    /// Its goal's condition is set anew for each search.
    system: System,
    open: Vec<Goal>,
    options: &'a Options,
    budget: &'a Budget,
    report: &'a mut dyn FnMut(usize, Solution),
    /// Whether the breadth-first search may get further with more work.
    has_breadth: bool,
}

impl<'a> Batch<'a> {
    pub(super) fn new(
        system: System,
        goals: Vec<Formula>,
        options: &'a Options,
        budget: &'a Budget,
        report: &'a mut dyn FnMut(usize, Solution),
    ) -> Self {
        let open = |(position, condition)| Goal {
            position,
            condition,
            race: None,
            solution: Solution::unknown(),
        };
        Self {
            system,
            open: goals.into_iter().enumerate().map(open).collect(),
            options,
            budget,
            report,
            has_breadth: true,
        }
    }

    pub(super) fn open_goals(&self) -> u64 {
        self.open.len() as u64
    }

    /// Reports the open goals as unknown.
    pub(super) fn give_up(self, stop: Stop) {
        for mut goal in self.open {
            goal.solution.outcome = Outcome::Unknown(Some(stop));
            (self.report)(goal.position, goal.solution);
        }
    }

    /// The searches for all open goals, given the work of one goal's race.
    pub(super) fn search_together(&mut self, work: u64, seed: u64) -> Result<(), Conflict> {
        if self.options.engine.is_none() {
            self.search_breadth_first(work)?;
            self.walk(work, seed)?;
        }
        Ok(())
    }

    pub(super) fn race_each(&mut self, work: Work) -> Result<(), Conflict> {
        let positions: Vec<usize> = self.open.iter().map(|goal| goal.position).collect();
        for position in positions {
            if self.budget.check_time().is_ok()
                && let Some(index) = self.open.iter().position(|goal| goal.position == position)
            {
                self.race(index, work)?;
            }
        }
        Ok(())
    }

    /// Searches for the union of the open goals, again and again while it meets one.
    fn search_breadth_first(&mut self, work: u64) -> Result<(), Conflict> {
        let (work, budget) = self.shared_limits(work, GOALS_PER_BREADTH);
        while self.has_breadth && !self.open.is_empty() {
            self.aim_at_union();
            let mut race = Race::alone(&self.system, EngineId::BREADTH);
            let (mut found, count) = (Solution::unknown(), self.open.len());
            race.run(&self.system, (1, Work::Divided(work)), &budget, &mut found)?;
            self.has_breadth =
                race.has_engines() && found.outcome != Outcome::Unknown(Some(Stop::Memory));
            self.open
                .iter_mut()
                .for_each(|goal| goal.solution.note(&found));
            match &found.outcome {
                Outcome::Run(run) => self.follow(run, EngineId::BREADTH, found.shortest)?,
                Outcome::Proof(_) => {
                    for Goal {
                        position,
                        mut solution,
                        ..
                    } in self.open.drain(..)
                    {
                        (solution.outcome, solution.decided_by) =
                            (found.outcome.clone(), found.decided_by);
                        (self.report)(position, solution);
                    }
                }
                Outcome::Unknown(_) => {}
            }
            if self.open.len() == count {
                break;
            }
        }
        Ok(())
    }

    fn walk(&mut self, work: u64, seed: u64) -> Result<(), Conflict> {
        if self.open.is_empty() {
            return Ok(());
        }
        let (began, (work, budget)) = (Instant::now(), self.shared_limits(work, GOALS_PER_WALK));
        self.aim_at_union();
        let mut hits = Vec::new();
        // Whatever ends the walks, the runs that they have found count.
        shared::walk(&self.system, (work, seed), &mut budget.meter(), &mut hits).ok();
        self.confirm(hits, EngineId::WALK, false, began.elapsed())
    }

    /// Races the engines for one goal, in an equal part of the time that is left for this round.
    fn race(&mut self, index: usize, work: Work) -> Result<(), Conflict> {
        let budget = self.budget.share(self.open.len() - index);
        let (
            system,
            Goal {
                condition,
                race,
                solution,
                ..
            },
        ) = (&mut self.system, &mut self.open[index]);
        system.goal.condition = condition.clone();
        solution.outcome = Outcome::Unknown(None);
        if race.is_none() {
            let share = |engine: EngineId| engine.entry().share_in_batch(system);
            *race = match self.options.engine {
                Some(engine) => Some(Race::alone(system, engine)),
                None => Race::trimmed(system, share, self.budget, solution)?,
            };
        }
        if let Some(race) = race {
            race.run(system, (self.options.threads, work), &budget, solution)?;
        }
        if race.as_ref().is_some_and(Race::has_engines)
            && matches!(
                solution.outcome,
                Outcome::Unknown(Some(Stop::Work | Stop::Time))
            )
        {
            return Ok(());
        }
        let Goal {
            position, solution, ..
        } = self.open.remove(index);
        if let (Outcome::Run(run), Some(engine)) = (&solution.outcome, solution.decided_by) {
            self.follow(run, engine, false)?;
        }
        (self.report)(position, solution);
        Ok(())
    }

    /// Decides the open goals that hold somewhere along a run that `engine` found.
    fn follow(&mut self, run: &Run, engine: EngineId, is_shortest: bool) -> Result<(), Conflict> {
        let (began, meter) = (Instant::now(), &mut self.budget.meter());
        self.aim_at_union();
        let goals = self.system.goal.condition.disjuncts();
        let hits = shared::along(&self.system, goals, run, meter);
        self.confirm(hits, engine, is_shortest, began.elapsed())
    }

    /// Replays each run against its own goal, and reports the goals that are decided now.
    fn confirm(
        &mut self,
        hits: Vec<Hit>,
        engine: EngineId,
        is_shortest: bool,
        time: Duration,
    ) -> Result<(), Conflict> {
        for (index, run) in hits {
            let goal = &mut self.open[index];
            self.system.goal.condition = goal.condition.clone();
            let finding = if is_shortest {
                Finding::ShortestRun(run)
            } else {
                Finding::Run(run)
            };
            let attempt = Attempt::new(
                &self.system,
                Ok(finding),
                String::new(),
                &mut self.budget.meter(),
            );
            goal.solution.record(engine, attempt, time)?;
        }
        for goal in self
            .open
            .extract_if(.., |goal| goal.solution.decided_by.is_some())
        {
            (self.report)(goal.position, goal.solution);
        }
        Ok(())
    }

    /// Makes the open goals, in their order, the disjuncts of the system's goal.
    fn aim_at_union(&mut self) {
        let conditions = self.open.iter().map(|goal| goal.condition.clone());
        self.system.goal.condition = Formula::Any(conditions.collect());
    }

    /// The limits of a search for all open goals, which gets the work of one race for so many.
    fn shared_limits(&self, work: u64, goals_per_race: u64) -> (u64, Budget) {
        let work = work.saturating_mul(self.open_goals()) / goals_per_race;
        (work, self.budget.share(1 + goals_per_race as usize))
    }
}
