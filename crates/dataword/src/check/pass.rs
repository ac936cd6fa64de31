//! One pass over the logs, which are read one after the other as a single word.

use std::fs::File;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::PathBuf;

use dataword_base::{Budget, Meter, Stop};
use dataword_logs::{Batch, Fault, Layout, Place, ReadError, Reader, Tags};

use super::log::{Input, Log};
use super::pump::Pump;
use super::report::Skipped;
use super::typos::Census;
use crate::{Diagnostic, Error, ErrorKind, Location, Options, Progress};

/// What a pass has learnt about the logs, apart from what their events mean.
pub struct Pass<'a> {
    pub tags: &'a Tags,
    pub options: &'a Options,
    pub budget: &'a Budget,
    /// The regular files, which can be read again.
    pub files: Vec<ReadFile>,
    pub events: u64,
    pub census: Census,
    pub skipped: Skipped,
    pub warnings: Vec<Diagnostic>,
}

pub struct ReadFile {
    /// Its position among the logs.
    pub log: usize,
    pub path: PathBuf,
    pub layout: Layout,
    pub events_before: u64,
}

impl<'a> Pass<'a> {
    pub fn new(tags: &'a Tags, options: &'a Options, budget: &'a Budget) -> Self {
        Self {
            tags,
            options,
            budget,
            files: Vec::new(),
            events: 0,
            census: Census::default(),
            skipped: Skipped::default(),
            warnings: Vec::new(),
        }
    }

    /// Gives every batch of events to `deliver`, in order.
    pub fn read(
        &mut self,
        logs: Vec<Log>,
        deliver: &mut dyn FnMut(&Batch, &mut Meter) -> Result<(), Stop>,
    ) -> Result<(), Error> {
        if logs.is_empty() || logs.len() > Place::MOST_LOGS {
            let message = format!("a check needs from 1 to {} logs", Place::MOST_LOGS);
            return Err(Error::new(ErrorKind::Input, message));
        }
        // A missing file is reported before the others have been read in vain.
        let sizes: Result<Vec<u64>, Error> = logs.iter().map(size).collect();
        let total = sizes?.iter().sum();
        self.options.progress.begin("checking the log");
        self.options
            .progress
            .expect_bytes(if logs.iter().any(Log::is_stream) {
                0
            } else {
                total
            });
        let read = logs
            .into_iter()
            .enumerate()
            .try_for_each(|(at, log)| self.read_one(at, log, deliver));
        self.options.progress.expect_bytes(0);
        read
    }

    fn read_one(
        &mut self,
        position: usize,
        log: Log,
        deliver: &mut dyn FnMut(&Batch, &mut Meter) -> Result<(), Stop>,
    ) -> Result<(), Error> {
        let is_stream = log.is_stream();
        let Log {
            name,
            input,
            layout,
        } = log;
        let events_before = self.events;
        let bytes = match input {
            Input::Stream(stream) => Pump::new(|| Ok(stream), self.budget).map(boxed),
            Input::Path(path) if is_stream => {
                Pump::new(|| File::open(path), self.budget).map(boxed)
            }
            Input::Path(path) => File::open(&path).map(|file| {
                self.files.push(ReadFile {
                    log: position,
                    path,
                    layout: layout.clone(),
                    events_before,
                });
                boxed(Counted {
                    file,
                    progress: self.options.progress.clone(),
                })
            }),
        };
        let bytes = bytes.map_err(|error| unreadable(&name, &error))?;
        let budget = self.budget;
        let explain = |error: ReadError| match budget.check_time() {
            Err(stop) if error.kind == Fault::Io => stop.into(),
            _ => failure(&name, error),
        };

        let reader = Reader::open(bytes, &layout, self.tags).map_err(explain)?;
        let doubt = reader.doubt().cloned();
        if let Some(doubt) = &doubt {
            self.warnings.push(Diagnostic {
                is_warning: true,
                ..diagnostic(&name, doubt.clone())
            });
        }
        let threads = if is_stream {
            1
        } else {
            self.options.thread_count()
        };
        let mut meter = budget.meter();
        let read = reader.read(position, threads, |batch| {
            self.events += batch.len() as u64;
            self.census.add(batch);
            match deliver(batch, &mut meter).and_then(|()| budget.check_time()) {
                Ok(()) => ControlFlow::Continue(()),
                Err(stop) => ControlFlow::Break(stop),
            }
        });
        let (flow, skipped) = read.map_err(|error| match doubt {
            // If the row in doubt is no event, the doubt is the better explanation.
            Some(doubt) if doubt.line == error.line => explain(doubt),
            _ => explain(error),
        })?;
        self.note_skipped(&name, &skipped);
        match flow {
            ControlFlow::Break(stop) => Err(stop.into()),
            _ if self.events == events_before => Err(no_event(&name, skipped)),
            _ => Ok(()),
        }
    }

    fn note_skipped(&mut self, name: &str, skipped: &dataword_logs::Skipped) {
        self.skipped.malformed += skipped.malformed;
        self.skipped.unmatched += skipped.unmatched;
        self.skipped.titles += skipped.titles;
        self.skipped.repeated_headers += skipped.repeated_headers;
        if let Some(first) = &skipped.first_malformed {
            let message = match skipped.malformed {
                1 => format!("1 malformed row is skipped: {first}"),
                count => format!("{count} malformed rows are skipped; the first: {first}"),
            };
            let placed = diagnostic(
                name,
                ReadError {
                    message,
                    ..first.clone()
                },
            );
            self.warnings.push(Diagnostic {
                is_warning: true,
                ..placed
            });
        }
    }
}

fn size(log: &Log) -> Result<u64, Error> {
    let Input::Path(path) = &log.input else {
        return Ok(0);
    };
    Ok(path
        .metadata()
        .map_err(|error| unreadable(&log.name, &error))?
        .len())
}

fn boxed(bytes: impl Read + Send + 'static) -> Box<dyn Read + Send> {
    Box::new(bytes)
}

/// A file that tells how much of it has been read.
struct Counted {
    file: File,
    progress: Progress,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file
            .read(buffer)
            .inspect(|&count| self.progress.add_bytes(count as u64))
    }
}

fn unreadable(name: &str, error: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot read {name}: {error}"))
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
    Error::from_diagnostics(kind, vec![diagnostic(name, error)])
}

fn diagnostic(name: &str, error: ReadError) -> Diagnostic {
    let location = error
        .line
        .map(|line| Location::at_line(name, line as usize));
    let message = match location {
        Some(_) => error.message,
        None => format!("cannot read {name}: {error}"),
    };
    Diagnostic {
        help: error.help,
        location,
        ..Diagnostic::error(message)
    }
}
