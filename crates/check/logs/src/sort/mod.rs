//! Sorts the events of any number of logs by time, in bounded memory.
//!
//! Events are packed into records, which are sorted a run at a time. Runs that do not fit in memory go
//! to one temporary file and are merged from there. Events with equal times keep their order, since a
//! run is sorted by time and arrival and the merge prefers the earlier run. The file has no name, so
//! the system removes it however the process ends.

mod record;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::{ControlFlow, Range};

use crate::read::{Batch, Request};
use crate::time::{Kind, Time};

const LONGEST_RUN: usize = 256 << 20;
const SHORTEST_RUN: usize = if cfg!(test) { 1 } else { 1 << 20 };
/// How much of a run is read back at once, and how large a batch grows.
const BLOCK_BYTES: usize = 1 << 16;

pub struct Sorter<'a> {
    request: &'a Request,
    run_bytes: usize,
    records: Vec<u8>,
    /// The two halves of each record's time, which take less room than the whole, and its offset.
    index: Vec<(i64, u64, u32)>,
    file: Option<File>,
    /// The bounds of the runs in the file.
    runs: Vec<Range<u64>>,
    /// That of the first time.
    kind: Option<Kind>,
}

impl<'a> Sorter<'a> {
    /// It takes a quarter of `memory`, which leaves room for its buffers to grow and for the caller.
    pub fn new(request: &'a Request, memory: Option<u64>) -> Self {
        let share = memory.and_then(|bytes| usize::try_from(bytes / 4).ok());
        Self {
            request,
            run_bytes: share
                .unwrap_or(LONGEST_RUN)
                .clamp(SHORTEST_RUN, LONGEST_RUN),
            records: Vec::new(),
            index: Vec::new(),
            file: None,
            runs: Vec::new(),
            kind: None,
        }
    }

    /// Every row of `batch` must have a time.
    pub fn add(&mut self, batch: &Batch) -> io::Result<()> {
        self.kind = self.kind.or(batch.times.kinds.first().map(|it| it.1));
        for (at, &time) in batch.times().iter().enumerate() {
            let start = self.records.len() as u32;
            self.index.push(((time >> 64) as i64, time as u64, start));
            record::write(batch, at, self.request.fields.len(), &mut self.records);
            if self.records.len() + size_of_val(&self.index[..]) >= self.run_bytes {
                self.spill()?;
            }
        }
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        self.index.sort_unstable();
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        let mut out = BufWriter::with_capacity(BLOCK_BYTES, file);
        for &(.., offset) in &self.index {
            out.write_all(record::first(&self.records[offset as usize..]))?;
        }
        out.flush()?;
        let start = self.runs.last().map_or(0, |run| run.end);
        self.runs.push(start..start + self.records.len() as u64);
        self.records.clear();
        self.index.clear();
        Ok(())
    }

    /// Ends the input.
    pub fn finish(&mut self) -> io::Result<()> {
        if self.file.is_some() {
            self.spill()?;
            (self.records, self.index) = (Vec::new(), Vec::new());
        }
        self.index.sort_unstable();
        Ok(())
    }

    /// Passes the sorted events to `deliver`, until it breaks. It may be called again.
    pub fn read<B>(
        &self,
        mut deliver: impl FnMut(&Batch) -> ControlFlow<B>,
    ) -> io::Result<ControlFlow<B>> {
        let mut batch = Batch::gathering(self.request);
        batch.times.kinds.extend(self.kind.map(|kind| (0, kind)));
        let mut bytes = 0;
        let flow = self.each_record(&mut |record| {
            record::read(record, &mut batch).ok_or(io::ErrorKind::InvalidData)?;
            bytes += record.len();
            if bytes >= 2 * BLOCK_BYTES {
                let flow = deliver(&batch);
                batch.clear();
                bytes = 0;
                return Ok(flow);
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(if flow.is_break() {
            flow
        } else {
            deliver(&batch)
        })
    }

    fn each_record<B>(
        &self,
        take: &mut impl FnMut(&[u8]) -> io::Result<ControlFlow<B>>,
    ) -> io::Result<ControlFlow<B>> {
        let Some(file) = &self.file else {
            for &(.., offset) in &self.index {
                if let stop @ ControlFlow::Break(_) =
                    take(record::first(&self.records[offset as usize..]))?
                {
                    return Ok(stop);
                }
            }
            return Ok(ControlFlow::Continue(()));
        };
        let mut runs: Vec<Run> = self.runs.iter().cloned().map(Run::new).collect();
        let mut next = BinaryHeap::new();
        for (number, run) in runs.iter_mut().enumerate() {
            next.extend(run.peek(file)?.map(|time| Reverse((time, number))));
        }
        while let Some(mut first) = next.peek_mut() {
            let run = &mut runs[first.0.1];
            if let stop @ ControlFlow::Break(_) = take(run.take())? {
                return Ok(stop);
            }
            match run.peek(file)? {
                Some(time) => first.0.0 = time,
                None => drop(PeekMut::pop(first)),
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

/// A run that is being read back.
struct Run {
    unread: Range<u64>,
    buffer: Vec<u8>,
    taken: usize,
}

impl Run {
    fn new(unread: Range<u64>) -> Self {
        Self {
            unread,
            buffer: Vec::new(),
            taken: 0,
        }
    }

    /// Loads the next record, and returns its time.
    #[inline]
    fn peek(&mut self, mut file: &File) -> io::Result<Option<Time>> {
        loop {
            let rest = &self.buffer[self.taken..];
            if record::length(rest).is_some_and(|length| length <= rest.len()) {
                return Ok(record::time(rest));
            }
            if self.unread.is_empty() {
                return Ok(None);
            }
            self.buffer.drain(..std::mem::take(&mut self.taken));
            let (kept, more) = (self.buffer.len(), self.unread.end - self.unread.start);
            let more = more.min(BLOCK_BYTES as u64);
            self.buffer.resize(kept + more as usize, 0);
            file.seek(SeekFrom::Start(self.unread.start))?;
            file.read_exact(&mut self.buffer[kept..])?;
            self.unread.start += more;
        }
    }

    fn take(&mut self) -> &[u8] {
        let record = record::first(&self.buffer[self.taken..]);
        self.taken += record.len();
        record
    }
}
