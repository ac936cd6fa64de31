//! One pass over the logs, which are read one after the other, or merged by time, as a single word.

use std::io;
use std::ops::ControlFlow;

use dataword_base::{Budget, Meter, Stop};
use dataword_logs::{
    Batch, Fault, Layout, OrderWatch, Place, ReadError, Request, Sorter, Summary, Tags,
};

use super::input::{self, Again, Origin};
use super::log::Log;
use super::reading::LogReading;
use super::report::Skipped;
use super::typos::Census;
use crate::{Diagnostic, Error, ErrorKind, Location, Options, Progress};

/// What a pass has learnt about the logs, apart from what their events mean.
pub struct Pass<'a> {
    pub request: &'a Request,
    pub tags: &'a Tags,
    pub options: &'a Options,
    pub budget: &'a Budget,
    /// Whether a log with no event is an error.
    pub needs_event: bool,
    pub events: u64,
    pub census: Census,
    pub skipped: Skipped,
    pub readings: Vec<LogReading>,
    pub warnings: Vec<Diagnostic>,
    /// The logs that can be read again.
    files: Vec<ReadFile>,
    /// The events, if they were sorted.
    sorted: Option<Sorter<'a>>,
    /// What the times of the first events lack.
    time_lacks: Option<&'static str>,
}

struct ReadFile {
    /// Its position among the logs.
    log: usize,
    again: Again,
    layout: Layout,
    events_before: u64,
}

type Deliver<'a> = &'a mut dyn FnMut(&Batch, &mut Meter) -> Result<(), Stop>;

impl<'a> Pass<'a> {
    pub fn new(request: &'a Request, options: &'a Options, budget: &'a Budget) -> Self {
        Self {
            request,
            tags: &request.tags,
            options,
            budget,
            needs_event: true,
            events: 0,
            census: Census::default(),
            skipped: Skipped::default(),
            readings: Vec::new(),
            warnings: Vec::new(),
            files: Vec::new(),
            sorted: None,
            time_lacks: None,
        }
    }

    /// Gives every batch of events to `deliver`, in order.
    pub fn read(&mut self, logs: Vec<Log>, deliver: Deliver) -> Result<(), Error> {
        if logs.is_empty() || logs.len() > Place::MOST_LOGS {
            let message = format!("a check needs from 1 to {} logs", Place::MOST_LOGS);
            return Err(Error::new(ErrorKind::Input, message));
        }
        // A missing file is reported before the others have been read in vain.
        let sizes: Result<Vec<u64>, Error> = logs.iter().map(input::size).collect();
        let total = sizes?.iter().sum();
        let (progress, is_sorted) = (&self.options.progress, logs.iter().any(|it| it.layout.sort));
        progress.begin(if is_sorted {
            "sorting the log"
        } else {
            "checking the log"
        });
        progress.expect_bytes(if logs.iter().any(Log::is_stream) {
            0
        } else {
            total
        });
        let read = match is_sorted {
            true => self.read_sorted(logs, deliver),
            false => self.read_in_turn(logs, deliver),
        };
        progress.expect_bytes(0);
        read
    }

    /// Gives `deliver` the same batches again, but none of a stream that was not sorted, each with the
    /// number of events before it. The verdict is certain by now, so a failure only ends this early.
    pub fn reread(&self, deliver: &mut dyn FnMut(&Batch, u64) -> ControlFlow<()>) {
        let mut counted = |batch: &Batch, events: &mut u64| {
            deliver(batch, *events)?;
            *events += batch.len() as u64;
            match self.budget.check_time() {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        };
        if let Some(sorter) = &self.sorted {
            let mut events = 0;
            let _ = sorter.read(|batch| counted(batch, &mut events));
            return;
        }
        let threads = self.options.thread_count();
        for file in &self.files {
            let mut events = file.events_before;
            let reader =
                file.again
                    .reader(&file.layout, self.request, self.budget, Progress::default());
            let flow = reader.and_then(|mut reader| {
                reader.read(file.log, threads, |batch| counted(batch, &mut events))
            });
            if flow == Ok(ControlFlow::Break(())) {
                return;
            }
        }
    }

    /// Whether the places of the events may be in any order.
    pub fn is_sorted(&self) -> bool {
        self.sorted.is_some()
    }

    fn read_in_turn(&mut self, logs: Vec<Log>, deliver: Deliver) -> Result<(), Error> {
        let (mut order, mut meter) = (OrderWatch::new(&self.request.order), self.budget.meter());
        let names: Vec<String> = logs.iter().map(|log| log.name.clone()).collect();
        let read = self.read_all(logs, &mut |batch| {
            order.add(batch);
            Ok(deliver(batch, &mut meter)?)
        });
        if let Some(place) = order.found {
            self.warnings.push(Diagnostic {
                help: Some("--sort orders the rows by their times".to_owned()),
                location: Some(Location::at_line(
                    &names[place.log()],
                    place.line() as usize,
                )),
                ..Diagnostic::warning(
                    "the time goes backwards here, and rows are checked in the order of the log",
                )
            });
        }
        read
    }

    fn read_sorted(&mut self, mut logs: Vec<Log>, deliver: Deliver) -> Result<(), Error> {
        let mut sorter = Sorter::new(self.request, self.options.memory);
        logs.iter_mut().for_each(|log| log.layout.sort = true);
        self.read_all(logs, &mut |batch| sorter.add(batch).map_err(no_room))?;
        sorter.finish().map_err(no_room)?;

        self.options.progress.expect_bytes(0);
        self.options.progress.begin("checking the log");
        let (sorter, mut meter) = (self.sorted.insert(sorter), self.budget.meter());
        self.events = 0;
        let flow = sorter.read(|batch| {
            self.events += batch.len() as u64;
            let fed = deliver(batch, &mut meter).and_then(|()| self.budget.check_time());
            fed.map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        let stop = flow.map_err(no_room)?.break_value();
        stop.map_or(Ok(()), |stop| Err(stop.into()))
    }

    fn read_all(
        &mut self,
        logs: Vec<Log>,
        take: &mut dyn FnMut(&Batch) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut logs = logs.into_iter().enumerate();
        logs.try_for_each(|(position, log)| self.read_one(position, log, take))?;
        if self.events == 0 && self.needs_event {
            let error = Error::new(ErrorKind::Input, "no row is left to check");
            let help = "none passes --where; a condition on a field that a row lacks is false";
            return Err(error.with_help(help));
        }
        Ok(())
    }

    fn read_one(
        &mut self,
        position: usize,
        log: Log,
        take: &mut dyn FnMut(&Batch) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (budget, events_before) = (self.budget, self.events);
        let (is_stream, name, layout) = (log.is_stream(), log.name, log.layout);
        let explain = |error: ReadError| match budget.check_time() {
            Err(stop) if error.kind == Fault::Io => stop.into(),
            _ => failure(&name, error),
        };
        let again;
        let (reader, threads) = match Origin::new(log.input, is_stream, self.options, budget) {
            Origin::Once(input) => (
                input::stream_reader(input, &layout, self.request, budget),
                1,
            ),
            Origin::Again(origin) => {
                again = origin;
                self.files.push(ReadFile {
                    log: position,
                    again: again.clone(),
                    layout: layout.clone(),
                    events_before,
                });
                let progress = self.options.progress.clone();
                let reader = again.reader(&layout, self.request, budget, progress);
                (reader, self.options.thread_count())
            }
        };
        let mut reader = reader.map_err(explain)?;
        let flow = reader.read(position, threads, |batch| {
            self.events += batch.len() as u64;
            self.census.add(batch);
            let taken = take(batch).and_then(|()| Ok(budget.check_time()?));
            taken.map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        let summary = reader.summary();
        self.note(&name, &summary);
        if events_before == 0 {
            self.time_lacks = summary.time_lacks;
        }
        let compares_times =
            (layout.sort || self.request.needs_time) && self.events > events_before;
        match flow.map_err(explain)? {
            ControlFlow::Break(error) => Err(error),
            _ if compares_times && self.time_lacks != summary.time_lacks => {
                let part = summary.time_lacks.or(self.time_lacks).unwrap_or_default();
                let message = format!(
                    "the times of {name} and of the logs before it cannot be compared, as some have no {part}"
                );
                Err(Error::new(ErrorKind::Input, message))
            }
            _ if !self.needs_event => Ok(()),
            _ if self.events == events_before && summary.skipped.filtered == 0 => {
                Err(no_event(&name, summary.skipped))
            }
            _ => Ok(()),
        }
    }

    fn note(&mut self, name: &str, summary: &Summary) {
        let (total, more) = (&mut self.skipped, &summary.skipped);
        total.malformed += more.malformed;
        total.unmatched += more.unmatched;
        total.titles += more.titles;
        total.repeated_headers += more.repeated_headers;
        total.filtered += more.filtered;
        total.empty += more.empty;
        total.directives += more.directives;
        let malformed = more.first_malformed.clone().map(|first| ReadError {
            message: match more.malformed {
                1 => format!("1 malformed row is skipped: {first}"),
                count => format!("{count} malformed rows are skipped; the first: {first}"),
            },
            ..first
        });
        for warning in summary.warnings.iter().cloned().chain(malformed) {
            let mut warning = diagnostic(name, warning, "");
            warning.is_warning = true;
            self.warnings.push(warning);
        }
        self.readings.push(LogReading::new(name, summary));
    }
}

fn no_room(error: io::Error) -> Error {
    let folder = std::env::temp_dir();
    let message = format!(
        "cannot sort in a temporary file in {}: {error}",
        folder.display()
    );
    Error::new(ErrorKind::Io, message)
        .with_help("TMPDIR names another folder, and with more --memory less is written")
}

fn no_event(name: &str, skipped: dataword_logs::Skipped) -> Error {
    let error = Error::new(ErrorKind::Input, format!("{name} has no event"));
    match (skipped.first_malformed, skipped.unmatched) {
        (Some(first), _) => error.with_help(format!("every row is malformed; the first: {first}")),
        (None, 0) => error,
        (None, _) => error.with_help("no line matches the regular expression"),
    }
}

fn failure(name: &str, error: ReadError) -> Error {
    let kind = match error.kind {
        Fault::Malformed | Fault::Invalid => ErrorKind::Input,
        Fault::TooLarge => ErrorKind::TooLarge,
        Fault::Io => ErrorKind::Io,
    };
    Error::from_diagnostics(kind, vec![diagnostic(name, error, "cannot read ")])
}

/// A message with no line names the log itself, after `lead`.
fn diagnostic(name: &str, error: ReadError, lead: &str) -> Diagnostic {
    let location = error
        .line
        .map(|line| Location::at_line(name, line as usize));
    let message = match location {
        Some(_) => error.message,
        None => format!("{lead}{name}: {error}"),
    };
    Diagnostic {
        help: error.help,
        location,
        ..Diagnostic::error(message)
    }
}
