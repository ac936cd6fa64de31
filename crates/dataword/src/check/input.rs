//! From a log's file or stream to its reader.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

#[cfg(feature = "arrow")]
use arrow_array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use dataword_base::Budget;
use dataword_logs::{Layout, ReadError, Reader, Request};

use super::interruptible::Interruptible;
use super::log::{Input, Log};
use crate::{Error, ErrorKind, Options, Progress};

/// A log that is about to be read.
pub enum Origin {
    Again(Again),
    Once(Input),
}

/// A log that can be read any number of times.
#[derive(Clone)]
pub enum Again {
    File(PathBuf),
    /// The first is empty, and has the schema.
    #[cfg(feature = "arrow")]
    Batches(Vec<RecordBatch>),
}

impl Origin {
    #[cfg_attr(not(feature = "arrow"), expect(unused_variables))]
    pub fn new(input: Input, is_stream: bool, options: &Options, budget: &Budget) -> Self {
        match input {
            Input::Path(path) if !is_stream => Self::Again(Again::File(path)),
            #[cfg(feature = "arrow")]
            Input::Batches(batches) => {
                const MOST_BYTES: u64 = 256 << 20;
                let quarter = options.memory.map_or(u64::MAX, |limit| limit / 4);
                Self::keeping(batches, MOST_BYTES.min(quarter), budget)
            }
            #[cfg(feature = "arrow")]
            Input::Table(batches) => Self::keeping(batches, u64::MAX, budget),
            input => Self::Once(input),
        }
    }

    /// Keeps all of `batches` if they fit in `room` bytes.
    #[cfg(feature = "arrow")]
    fn keeping(mut batches: Box<dyn RecordBatchReader + Send>, room: u64, budget: &Budget) -> Self {
        let (schema, mut kept, mut bytes) = (batches.schema(), Vec::new(), 0);
        let mut failure = None;
        while bytes <= room && failure.is_none() && budget.check_time().is_ok() {
            match batches.next() {
                None => {
                    kept.insert(0, RecordBatch::new_empty(schema));
                    return Self::Again(Again::Batches(kept));
                }
                Some(Err(error)) => failure = Some(Err(error)),
                Some(Ok(batch)) => bytes += kept.push_mut(batch).get_array_memory_size() as u64,
            }
        }
        let all = kept.into_iter().map(Ok).chain(failure).chain(batches);
        Self::Once(Input::Batches(Box::new(RecordBatchIterator::new(
            all, schema,
        ))))
    }
}

impl Again {
    /// The reader tells `progress` how far it has come.
    pub fn reader<'a>(
        &'a self,
        layout: &'a Layout,
        request: &'a Request,
        budget: &'a Budget,
        progress: Progress,
    ) -> Result<Reader<'a>, ReadError> {
        let mut reader = match self {
            Self::File(path) => {
                let file = File::open(path)?;
                let whole = file.try_clone().ok();
                Reader::open_file(Counted { file, progress }, whole, layout, request)?
            }
            #[cfg(feature = "arrow")]
            Self::Batches(kept) => {
                let batches =
                    RecordBatchIterator::new(kept.iter().cloned().map(Ok), kept[0].schema());
                Reader::open_batches(Box::new(batches), layout, request)?
            }
        };
        reader.scout_with(|| {
            let scout = self.reader(layout, request, budget, Progress::default());
            scout.ok()?.date_order(1, budget)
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
    let bytes = match input {
        Input::Stream(stream) => Interruptible::new(|| Ok(stream), budget),
        Input::Path(path) => Interruptible::new(|| File::open(path), budget),
        #[cfg(feature = "arrow")]
        Input::Batches(batches) | Input::Table(batches) => {
            return Reader::open_batches(batches, layout, request);
        }
    };
    Reader::open(bytes?, layout, request)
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
