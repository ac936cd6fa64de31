//! From a log's file or stream to its reader.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use dataword_base::Budget;
use dataword_logs::{Layout, ReadError, Reader, Request};

use super::log::{Input, Log};
use super::pump::Pump;
use crate::{Error, ErrorKind, Options, Progress};

/// A log that can be read any number of times.
#[derive(Clone)]
pub struct Again(PathBuf);

impl Again {
    pub fn of(log: &Log) -> Option<Self> {
        match &log.input {
            Input::Path(path) if !log.is_stream() => Some(Self(path.clone())),
            _ => None,
        }
    }

    pub fn reader<'a>(
        &'a self,
        layout: &'a Layout,
        request: &'a Request,
        budget: &'a Budget,
    ) -> Result<Reader<'a>, ReadError> {
        self.counted_reader(layout, request, budget, &Options::new())
    }

    /// A reader that tells the progress of `options` how far it has come.
    pub fn counted_reader<'a>(
        &'a self,
        layout: &'a Layout,
        request: &'a Request,
        budget: &'a Budget,
        options: &Options,
    ) -> Result<Reader<'a>, ReadError> {
        let (file, progress) = (File::open(&self.0)?, options.progress.clone());
        let mut reader = Reader::open(Counted { file, progress }, layout, request)?;
        reader.scout_with(|| {
            let scout = self.reader(layout, request, budget).ok()?;
            scout.date_order(1, budget)
        });
        Ok(reader)
    }
}

pub fn stream_reader<'a>(
    input: Input,
    layout: &'a Layout,
    request: &'a Request,
    budget: &Budget,
) -> Result<Reader<'a>, ReadError> {
    let pump = match input {
        Input::Stream(stream) => Pump::new(|| Ok(stream), budget),
        Input::Path(path) => Pump::new(|| File::open(path), budget),
    };
    Reader::open(pump?, layout, request)
}

/// In bytes, or 0 if it is not known.
pub fn size(log: &Log) -> Result<u64, Error> {
    let Input::Path(path) = &log.input else {
        return Ok(0);
    };
    let unreadable =
        |error| Error::new(ErrorKind::Io, format!("cannot read {}: {error}", log.name));
    Ok(path.metadata().map_err(unreadable)?.len())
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
