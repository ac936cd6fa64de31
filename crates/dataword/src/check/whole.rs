//! The checks that need the whole log: programs, counter machines and automata that guess.

use std::collections::HashMap;

use dataword_automata::machine::Machine;
use dataword_base::Meter;
use dataword_ir::Int;
use dataword_logs::excerpt;
use dataword_monitor::{Recording, View};
use dataword_programs::{Failure, Given, Goal, Program, Value};
use dataword_syntax::{Event, Tag};

use super::pass::Pass;
use super::report::Violation;
use crate::reading::{Reading, read_tags};
use crate::{Diagnostic, Error, ErrorKind, FailedAssert, Location, Model};

/// Why a log is rejected.
#[derive(Default)]
pub struct Rejection {
    pub reason: Option<String>,
    pub violation: Option<Violation>,
    pub failed_assert: Option<FailedAssert>,
}

/// A log that has been read to its end.
pub struct Whole<'a> {
    pub recording: &'a Recording,
    pub log_names: &'a [String],
    pub pass: &'a Pass<'a>,
}

fn because(reason: &str) -> Rejection {
    Rejection {
        reason: Some(reason.to_owned()),
        ..Rejection::default()
    }
}

impl Whole<'_> {
    pub fn automaton(&self, view: &View) -> Result<Option<Rejection>, Error> {
        let accepted = view.accepts(
            &self.recording.events,
            &mut self.begin("searching for a run"),
        )?;
        Ok((!accepted).then(|| because("no run of the transducer suits all the values at once")))
    }

    pub fn machine(&self, machine: &Machine) -> Result<Option<Rejection>, Error> {
        let Pass {
            options, budget, ..
        } = self.pass;
        options.progress.begin("searching for a run");
        let tags: Vec<Tag> = self.recording.events.iter().map(|it| it.tag).collect();
        let placed = |event, reason| Rejection {
            violation: Some(self.violation(event)),
            ..because(reason)
        };
        Ok(Some(match read_tags(machine, &tags, options, budget)? {
            Reading::Accepted => return Ok(None),
            Reading::Rejected(None) => because("no run of the machine accepts these tags"),
            Reading::Rejected(Some(read)) if read < tags.len() => {
                placed(Some(read), "no run of the machine can read this event")
            }
            Reading::Rejected(Some(_)) => {
                placed(None, "no run of the machine ends in an accepting state")
            }
        }))
    }

    /// Also says whether an `assume` discarded every run.
    pub fn program(
        &self,
        model: &Model,
        program: &Program,
        goal: &Goal,
        given: &Given,
    ) -> Result<(Option<Rejection>, bool), Error> {
        let numbers = program
            .needs_numbers()
            .then(|| self.numbers())
            .transpose()?;
        let array = numbers.as_ref().unwrap_or(&self.recording.events);
        let execution =
            program.run_with(array, given, goal, &mut self.begin("running the program"))?;
        let rejection = match (&execution.failure, goal) {
            (Some(failure), _) => Some(self.failed_assert(model, failure, numbers.is_some())),
            (None, Goal::Reach(_)) if !execution.accepted => {
                Some(because("no run ends in the `reach` goal"))
            }
            (None, _) => None,
        };
        Ok((rejection, execution.failure.is_none() && !execution.ended))
    }

    /// A warning if the log has two values that differ as text, and that `program` reads as one number.
    pub fn merged_values(&self, program: &Program) -> Option<Diagnostic> {
        let numbers = program.needs_numbers().then(|| self.numbers().ok())??;
        let mut spellings = HashMap::new();
        let mut pairs = self.recording.events.iter().zip(numbers);
        let texts = pairs.find_map(|(event, number)| {
            let first = *spellings.entry(number.value).or_insert(event.value);
            (first != event.value).then_some([first, event.value])
        })?;
        let [first, second] = texts.map(|value| excerpt(&self.recording.value(value)));
        Some(Diagnostic::warning(format!(
            "{first} and {second} count as one value: the program has a constant, orders values or \
             computes with them, so it reads them as numbers"
        )))
    }

    fn begin(&self, activity: &'static str) -> Meter {
        self.pass.options.progress.begin(activity);
        self.pass.budget.meter()
    }

    fn place(&self, event: usize) -> (&str, u64) {
        let place = self.recording.places[event];
        (&self.log_names[place.log()], place.line())
    }

    /// A violation at this event, or else at the end of the log.
    fn violation(&self, event: Option<usize>) -> Violation {
        let (file, line) = self.place(event.unwrap_or(self.recording.events.len() - 1));
        Violation {
            at_end: event.is_none(),
            ..Violation::at(file, line)
        }
    }

    /// The events with the numbers that their values spell.
    fn numbers(&self) -> Result<Vec<Event>, Error> {
        let mut numbers = HashMap::new();
        let with_number = |(at, event): (usize, &Event)| {
            let text = || self.recording.value(event.value);
            let value = numbers.entry(event.value).or_insert_with(|| text().parse().ok()).ok_or_else(|| {
                let (file, line) = self.place(at);
                let message = format!("the value {} is not a natural number below 2^64", excerpt(&text()));
                Error::new(ErrorKind::Input, message)
                    .with_help("the program has a data constant, orders values or computes with them, so it needs numbers")
                    .at(Location::at_line(file, line as usize))
            })?;
            Ok(Event { value, ..*event })
        };
        self.recording
            .events
            .iter()
            .enumerate()
            .map(with_number)
            .collect()
    }

    /// The violation is placed at the cell of the outermost loop.
    fn failed_assert(&self, model: &Model, failure: &Failure, has_numbers: bool) -> Rejection {
        let value_at = |event: usize| self.recording.value(self.recording.events[event].value);
        let mut failed = FailedAssert::showing(model.source(), failure, |value| match value {
            Value::Data(number) if !has_numbers => self.recording.value(*number),
            other => other.to_string(),
        });
        let cell_at = |(_, index): &(String, Int)| {
            let cell = usize::try_from(index).ok()?.checked_sub(1);
            cell.filter(|&cell| cell < self.recording.events.len())
        };
        for (shown, cell) in failed
            .state
            .iter_mut()
            .zip(failure.loops.iter().map(cell_at))
        {
            shown.extend(
                cell.map(|cell| self.place(cell))
                    .map(|(file, line)| format!(" ({file}:{line})")),
            );
        }
        let cell = failure.loops.first().and_then(cell_at);
        let violation = Violation {
            value: cell.map(value_at),
            ..self.violation(cell)
        };
        Rejection {
            reason: None,
            violation: Some(violation),
            failed_assert: Some(failed),
        }
    }
}
