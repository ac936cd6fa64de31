//! Sorts the events of any number of logs by time, in bounded memory.
//!
//! Events are packed into records, which are sorted a run at a time. Runs that do not fit in memory go
//! to one temporary file and are merged from there. Events with equal times keep their order, since a
//! run is sorted by time and arrival and the merge prefers the earlier run. The file has no name, so
//! the system removes it however the process ends.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::{ControlFlow, Range};

use crate::intern::Key;
use crate::read::{Batch, Place, Request, Row};
use crate::time::{Kind, Time};

/// A record is its length, time and place, and then each text after its length.
const TIME: Range<usize> = 4..20;
const PLACE: Range<usize> = 20..28;
/// A text's length is one byte, or this byte and then four.
const LONG: u8 = u8::MAX;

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
        for (at, (row, &time)) in batch.rows.iter().zip(batch.times()).enumerate() {
            let (start, records) = (self.records.len(), &mut self.records);
            self.index
                .push(((time >> 64) as i64, time as u64, start as u32));
            records.extend([0; TIME.start]);
            records.extend(time.to_le_bytes());
            records.extend(batch.place_of(row).to_bits().to_le_bytes());
            pack(batch.spelling_of(row), records);
            pack(row.value.as_bytes(&batch.store), records);
            for column in &batch.columns[..self.request.fields.len()] {
                pack(column[at].as_bytes(&batch.store), records);
            }
            let length = (records.len() - start) as u32;
            records[start..start + TIME.start].copy_from_slice(&length.to_le_bytes());
            if records.len() + size_of_val(&self.index[..]) >= self.run_bytes {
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
            out.write_all(record(&self.records[offset as usize..]))?;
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
        let mut batch = Batch::new(0, &self.request.tags, self.request.fields.len());
        batch.times.kinds.extend(self.kind.map(|kind| (0, kind)));
        let mut bytes = 0;
        let flow = self.each_record(&mut |record| {
            unpack(record, &mut batch).ok_or(io::ErrorKind::InvalidData)?;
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
                    take(record(&self.records[offset as usize..]))?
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
            if length(rest).is_some_and(|length| length <= rest.len()) {
                return Ok(time(rest));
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
        let record = record(&self.buffer[self.taken..]);
        self.taken += record.len();
        record
    }
}

fn length(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.first_chunk()?) as usize)
}

fn time(record: &[u8]) -> Option<Time> {
    Some(Time::from_le_bytes(record.get(TIME)?.try_into().ok()?))
}

/// The record at the start of `bytes`.
fn record(bytes: &[u8]) -> &[u8] {
    &bytes[..length(bytes).unwrap_or_default()]
}

#[inline]
fn pack(text: &[u8], records: &mut Vec<u8>) {
    match u8::try_from(text.len()) {
        Ok(length) if length != LONG => records.push(length),
        _ => {
            records.push(LONG);
            records.extend((text.len() as u32).to_le_bytes());
        }
    }
    records.extend_from_slice(text);
}

/// Adds the event of `record` to `batch`. `None` only if the file has been damaged.
#[inline]
fn unpack(record: &[u8], batch: &mut Batch) -> Option<()> {
    let mut rest = record.get(PLACE.end..)?;
    let mut text = || {
        let (length, after) = match rest.split_first()? {
            (&LONG, after) => (length(after)?, &after[4..]),
            (&short, after) => (short.into(), after),
        };
        let text;
        (text, rest) = after.split_at_checked(length)?;
        str::from_utf8(text).ok()
    };
    let key = |text: &str, store: &mut String| match text {
        "" => Key::NONE,
        _ => Key::new(text, store),
    };
    let row = Row {
        spelling: batch.spell(text()?).ok()?,
        value: key(text()?, &mut batch.store),
        line: batch.len() as u32,
    };
    for column in &mut batch.columns {
        column.push(key(text()?, &mut batch.store));
    }
    let place = u64::from_le_bytes(record[PLACE].try_into().ok()?);
    batch.places.push(Place::from_bits(place));
    batch.times.exact.push(time(record)?);
    batch.rows.push(row);
    Some(())
}
