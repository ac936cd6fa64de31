//! Runs the rule book of a plan along the logs, and gathers its breaches.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use dataword_base::{Meter, Stop};
use dataword_logs::{Batch, Notation, Place, excerpt};
use dataword_monitor::{Breach, Interruption, RowMonitor};

use super::breaches::Wording;
use super::pass::Pass;
use super::report::Violation;
use crate::{Diagnostic, Error, ErrorKind, Location};

/// A reader's batch has about this many rows.
const USUAL_ROWS: usize = 4096;
/// Long texts take no more room than this while their rows wait.
const MOST_GATHERED_BYTES: usize = 8 << 20;

/// A rule and its bindings.
type Culprit = (usize, Vec<Option<String>>);

pub struct Rows<'a> {
    monitor: RowMonitor<'a>,
    /// The rows that wait to fill a stride, where that is longer than the batches of a reader.
    gathered: Option<Batch<'a>>,
    threads: usize,
    wording: Wording<'a>,
    /// Whether the logs can all be read a second time.
    can_reread: bool,
    interruption: Option<Interruption>,
    breaches: Vec<Breach>,
    /// What has been told to a follower, and how many times each rule has.
    told: BTreeSet<Culprit>,
    told_counts: Vec<usize>,
    /// How many of `breaches` have been offered to a follower.
    offered: usize,
}

impl<'a> Rows<'a> {
    pub fn new(
        wording: Wording<'a>,
        pass: &Pass<'a>,
        has_stream: bool,
        is_followed: bool,
    ) -> Result<Self, Stop> {
        let (threads, meter) = (pass.options.thread_count(), &mut pass.budget.meter());
        let monitor = RowMonitor::new(wording.book, has_stream && is_followed, meter)?;
        // The rows of a stream must not wait for more.
        let gathers = !has_stream && monitor.stride() > USUAL_ROWS;
        Ok(Self {
            monitor: monitor.with_threads(threads),
            gathered: gathers.then(|| Batch::gathering(pass.request)),
            threads,
            told_counts: vec![0; wording.book.rules().len()],
            wording,
            can_reread: !has_stream,
            interruption: None,
            breaches: Vec::new(),
            told: BTreeSet::new(),
            offered: 0,
        })
    }

    /// Reads a batch. If it fails, [`Self::explain`] knows why.
    pub fn feed(&mut self, batch: &Batch, meter: &mut Meter) -> Result<(), Stop> {
        self.wording.notation = self.wording.notation.or_else(|| Notation::of(batch));
        let Some(gathered) = &mut self.gathered else {
            return self.read(batch, meter);
        };
        gathered.append(batch);
        match gathered.len() < self.monitor.stride() && gathered.store.len() < MOST_GATHERED_BYTES {
            true => Ok(()),
            false => self.flush(meter),
        }
    }

    /// Reads the rows that are still waiting.
    pub fn flush(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let Some(gathered) = self.gathered.take() else {
            return Ok(());
        };
        let read = self.read(&gathered, meter);
        self.gathered.insert(gathered).clear();
        read
    }

    fn read(&mut self, batch: &Batch, meter: &mut Meter) -> Result<(), Stop> {
        if self.interruption.is_none() {
            self.interruption = self.monitor.feed(batch, meter).err();
            self.breaches.append(&mut self.monitor.take_breaches());
        }
        match self.interruption {
            None => Ok(()),
            Some(Interruption::Forgotten(_)) if self.can_reread => Ok(()),
            Some(Interruption::Stopped(stop)) => Err(stop),
            Some(_) => Err(Stop::Cancelled),
        }
    }

    /// The true cause of a reading that ended with `error`.
    pub fn explain(&self, error: Error) -> Error {
        let (place, message) = match self.interruption {
            Some(Interruption::Backwards {
                rule,
                place,
                previous,
            }) => {
                let subject = self.wording.subject(rule);
                let within = match subject.per {
                    [] => String::new(),
                    per => format!(" with the same {}", per.join(" and ")),
                };
                let (previous, name) = (self.location(previous), excerpt(subject.name));
                let cause = format!("the property {name} has a bound in time");
                (
                    place,
                    format!("this row is earlier than the one{within} at {previous}, and {cause}"),
                )
            }
            Some(Interruption::Forgotten(place)) if !self.can_reread => {
                let message = "the time goes back here after many rows in order, to groups that a \
                               check of a stream has forgotten by now";
                (place, message.to_owned())
            }
            _ => return error,
        };
        let error = Error::new(ErrorKind::Input, message).at(self.location(place));
        error.with_help("--sort orders the rows by their times")
    }

    /// Finds the breaches that are left once the logs have been read.
    pub fn finish(&mut self, pass: &Pass, last_time: Option<i128>) -> Result<(), Error> {
        let meter = &mut pass.budget.meter();
        if self.interruption.take().is_some() {
            self.read_again(pass, meter)
                .map_err(|it| self.explain(it))?;
        }
        if !self.wording.book.is_streaming() {
            pass.options
                .progress
                .begin("interpreting a property on the whole log");
        }
        let finished = self.monitor.finish(last_time, meter);
        self.breaches.append(&mut self.monitor.take_breaches());
        Ok(finished?)
    }

    pub fn last_time(&self) -> Option<i128> {
        self.monitor.last_time()
    }

    /// The violations that a follower has yet to hear of, each with the position of its property.
    pub fn news(&mut self, with_pending: bool) -> Vec<(usize, Violation)> {
        let overdue = self.monitor.overdue();
        let mut new: Vec<&Breach> = overdue
            .iter()
            .chain(&self.breaches[self.offered..])
            .collect();
        self.offered = self.breaches.len();
        new.sort_by(|one, other| one.order().cmp(&other.order()));
        new.retain(|it| {
            (with_pending || !it.at_end) && self.told.insert((it.rule, it.bindings.clone()))
        });
        let word = |breach: &Breach| {
            self.told_counts[breach.rule] += 1;
            self.wording
                .violation(breach, self.told_counts[breach.rule] - 1)
        };
        new.into_iter().map(word).collect()
    }

    /// A warning for each property of which a follower was told a deadline that was met after all.
    pub fn retractions(&mut self) -> Vec<Diagnostic> {
        let mut unconfirmed = std::mem::take(&mut self.told);
        for breach in self
            .breaches
            .iter()
            .filter(|_| !self.told_counts.iter().all(|&it| it == 0))
        {
            unconfirmed.remove(&(breach.rule, breach.bindings.clone()));
        }
        let warning = |(rule, bindings): Culprit| {
            let bindings: Vec<String> = bindings.iter().flatten().map(|it| excerpt(it)).collect();
            Diagnostic::warning(format!(
                "{} is not violated by {} after all: a row that came out of order met the deadline",
                excerpt(self.wording.subject(rule).name),
                bindings.join(", ")
            ))
        };
        unconfirmed.into_iter().map(warning).collect()
    }

    /// All violations in the order of a report, each with the position of its property.
    pub fn into_violations(mut self, pass: &Pass) -> Vec<(usize, Violation)> {
        self.breaches
            .sort_by(|one, other| one.order().cmp(&other.order()));
        self.wording.violations(&self.breaches, pass)
    }

    /// Starts over with a monitor that does not count on the order of the log.
    fn read_again(&mut self, pass: &Pass, meter: &mut Meter) -> Result<(), Error> {
        let monitor = RowMonitor::new(self.wording.book, false, meter)?;
        self.monitor = monitor.forgetful(false).with_threads(self.threads);
        (self.breaches, self.offered) = (Vec::new(), 0);
        let (mut rows, mut fed) = (0, Ok(()));
        pass.reread(&mut |batch, _| {
            rows += batch.len() as u64;
            fed = self.feed(batch, meter);
            fed.map_or(ControlFlow::Break(()), ControlFlow::Continue)
        });
        (fed.and_then(|()| self.flush(meter))).and_then(|()| pass.budget.check_time())?;
        match rows == pass.events {
            true => Ok(()),
            false => Err(Error::new(
                ErrorKind::Io,
                "a log changed while it was being checked",
            )),
        }
    }

    fn location(&self, place: Place) -> Location {
        Location::at_line(&self.wording.log_names[place.log()], place.line() as usize)
    }
}
