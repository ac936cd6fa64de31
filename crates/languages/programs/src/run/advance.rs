//! All the runs that `if *` allows, as a set of states that advance through the text together.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use dataword_base::{Stop, cost};

use super::choices::Choices;
use super::evaluate::{Cells, Halt, Scope, State};
use super::follow::{Flow, Interpreter, counters};
use crate::tree::{Action, Arm, Loop, Range, Statement, Test};

/// The state of one run, and one way to get there.
pub(super) struct Run {
    pub state: State,
    pub choices: Choices,
}

pub(super) struct Runs<'a, C> {
    pub interpreter: Interpreter<'a, C>,
    pub stop_at_failure: bool,
    /// The choices of the first run that failed.
    pub failed: Option<Choices>,
    /// The runs that have left the innermost loop.
    pub broken: Vec<Run>,
}

impl<'a, C: Cells> Runs<'a, C> {
    /// Takes all of `runs` through `block`.
    pub fn advance(&mut self, block: &'a [Statement], runs: &mut Vec<Run>) -> Result<(), Stop> {
        for statement in block {
            if runs.is_empty() {
                break;
            }
            match &statement.action {
                Action::If(arms, otherwise) if statement.chooses => {
                    self.branch(arms, otherwise, runs)?
                }
                action if statement.chooses => self.repeat(action, runs)?,
                _ => self.follow_each(statement, runs)?,
            }
            if self.stop_at_failure && self.failed.is_some() {
                runs.clear();
            }
        }
        Ok(())
    }

    /// The value of an expression, or `None` if it makes `run` fail.
    pub fn evaluate<T>(
        &mut self,
        run: &Run,
        expression: impl FnOnce(&mut Scope<C>) -> Result<T, Halt>,
    ) -> Result<Option<T>, Stop> {
        self.interpreter
            .scope
            .meter
            .spend(cost::ALLOCATION + run.state.size())?;
        match expression(&mut self.interpreter.scope) {
            Ok(value) => Ok(Some(value)),
            Err(Halt::Stopped(stop)) => Err(stop),
            Err(Halt::OutOfRange(..)) => {
                self.failed.get_or_insert_with(|| run.choices.clone());
                Ok(None)
            }
        }
    }

    fn follow_each(&mut self, statement: &'a Statement, runs: &mut Vec<Run>) -> Result<(), Stop> {
        for mut run in mem::take(runs) {
            self.interpreter.scope.meter.spend(cost::LOOKUP)?;
            match self
                .interpreter
                .follow(std::slice::from_ref(statement), &mut run.state)?
            {
                Flow::Next => runs.push(run),
                Flow::Broke => self.broken.push(run),
                Flow::Discarded => {}
                Flow::Failed => drop(self.failed.get_or_insert(run.choices)),
            }
            if self.stop_at_failure && self.failed.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Moves the runs that pass `test` out of `runs`. With no test, each run goes both ways.
    fn passing(&mut self, test: Option<&Test>, runs: &mut Vec<Run>) -> Result<Vec<Run>, Stop> {
        let mut passing = Vec::new();
        for mut run in mem::take(runs) {
            match self.evaluate(&run, |scope| {
                test.map(|test| scope.holds(test, &run.state)).transpose()
            })? {
                None => {}
                Some(Some(true)) => passing.push(run),
                Some(Some(false)) => runs.push(run),
                Some(None) => {
                    passing.push(Run {
                        state: run.state.clone(),
                        choices: run.choices.split(),
                    });
                    runs.push(run);
                }
            }
        }
        Ok(passing)
    }

    fn branch(
        &mut self,
        arms: &'a [Arm],
        otherwise: &'a [Statement],
        runs: &mut Vec<Run>,
    ) -> Result<(), Stop> {
        let mut done = Vec::new();
        for arm in arms {
            let mut entering = self.passing(arm.test.as_ref(), runs)?;
            self.advance(&arm.body, &mut entering)?;
            done.append(&mut entering);
        }
        self.advance(otherwise, runs)?;
        merge(runs, done);
        Ok(())
    }

    fn repeat(&mut self, action: &'a Action, runs: &mut Vec<Run>) -> Result<(), Stop> {
        let outer = mem::take(&mut self.broken);
        match action {
            Action::For(repeated) => self.whole_array(repeated, runs)?,
            Action::Range(range) => self.range(range, runs)?,
            Action::While(test, body) => self.while_loop(test, body, runs)?,
            _ => unreachable!("only a branch or a loop holds an `if *`"),
        }
        merge(runs, mem::replace(&mut self.broken, outer));
        Ok(())
    }

    fn whole_array(&mut self, repeated: &'a Loop, runs: &mut Vec<Run>) -> Result<(), Stop> {
        let depth = self.interpreter.scope.loops.len();
        let mut position = self.interpreter.scope.next(repeated, depth, None);
        while position < self.interpreter.scope.cells.length() && !runs.is_empty() {
            self.interpreter.scope.loops.push(position);
            self.advance(&repeated.body, runs)?;
            self.interpreter.scope.loops.pop();
            position = self.interpreter.scope.next(repeated, depth, Some(position));
        }
        Ok(())
    }

    /// The runs that agree on the bounds go through the loop together.
    fn range(&mut self, range: &'a Range, runs: &mut Vec<Run>) -> Result<(), Stop> {
        let mut by_bounds: BTreeMap<_, Vec<Run>> = BTreeMap::new();
        for run in mem::take(runs) {
            let bounds = |scope: &mut Scope<C>| {
                Ok([
                    scope.number(&range.first, &run.state)?,
                    scope.number(&range.last, &run.state)?,
                ])
            };
            if let Some(bounds) = self.evaluate(&run, bounds)? {
                by_bounds.entry(bounds).or_default().push(run);
            }
        }
        for (bounds, mut group) in by_bounds {
            for counter in counters(bounds, range.descends) {
                if group.is_empty() {
                    break;
                }
                self.interpreter.scope.counters.push(counter);
                self.advance(&range.body, &mut group)?;
                self.interpreter.scope.counters.pop();
            }
            runs.append(&mut group);
        }
        Ok(())
    }

    /// A state that comes round again leads to nothing new, and is dropped.
    fn while_loop(
        &mut self,
        test: &Test,
        body: &'a [Statement],
        runs: &mut Vec<Run>,
    ) -> Result<(), Stop> {
        let mut seen = BTreeSet::new();
        while !runs.is_empty() {
            runs.retain(|run| seen.insert(run.state.clone()));
            let mut entering = self.passing(Some(test), runs)?;
            self.broken.append(runs);
            self.advance(body, &mut entering)?;
            *runs = entering;
        }
        Ok(())
    }
}

/// The sort is stable, so of two equal states the one in `runs` is kept.
fn merge(runs: &mut Vec<Run>, mut more: Vec<Run>) {
    runs.append(&mut more);
    runs.sort_by(|first, second| first.state.cmp(&second.state));
    runs.dedup_by(|next, kept| next.state == kept.state);
}
