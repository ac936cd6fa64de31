//! The events of one piece of a log, ready for the monitor.
//!
//! Each reading thread fills one batch again and again, so an event allocates nothing. Lines are
//! counted within the piece until its turn comes, because only then is its place known.

use std::ops::Range;

use dataword_base::limits::LOG_FIELD_BYTES;
use dataword_syntax::Tag;

use super::error::{Fault, ReadError};
use super::place::Place;
use super::tags::Tags;
use super::typography::normalised;
use crate::intern::{Interner, Key};

/// A log with more distinct tags than this has them looked up afresh from time to time.
const MOST_SPELLINGS: usize = 4096;

#[derive(Clone, Copy)]
pub struct Row {
    pub value: Key,
    /// The number of the tag as the log spells it.
    spelling: u32,
    line: u32,
}

/// What was in a log and is not an event.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Skipped {
    pub malformed: u64,
    pub first_malformed: Option<ReadError>,
    /// Lines that the regular expression does not match.
    pub unmatched: u64,
    /// Rows above the header.
    pub titles: u64,
    pub repeated_headers: u64,
}

pub struct Batch<'a> {
    log: usize,
    tags: &'a Tags,
    skip_malformed: bool,
    pub rows: Vec<Row>,
    /// The long values.
    pub store: String,
    spellings: Interner,
    meanings: Vec<Tag>,
    /// Short tags exactly as they were written, with their spellings, by fingerprint.
    memory: [(Key, u32); 1 << u8::BITS],
    /// How many spellings earlier pieces brought.
    old_spellings: usize,
    pub(super) lines_before: u64,
    pub(super) skipped: Skipped,
}

impl<'a> Batch<'a> {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    #[inline]
    pub fn tag(&self, event: usize) -> Tag {
        self.tag_of(&self.rows[event])
    }

    /// The tag as the log spells it.
    pub fn tag_text(&self, event: usize) -> String {
        self.spellings.text(self.rows[event].spelling)
    }

    pub fn value_text(&self, event: usize) -> String {
        self.rows[event].value.text(&self.store)
    }

    #[inline]
    pub fn place(&self, event: usize) -> Place {
        self.place_of(&self.rows[event])
    }

    /// The events whose value is among `values`, each with the number of that value there.
    pub fn events_of(&self, values: &Interner) -> impl Iterator<Item = (usize, usize)> {
        let find = |(event, row): (usize, &Row)| {
            Some((event, values.find(row.value, &self.store)? as usize))
        };
        self.rows.iter().enumerate().filter_map(find)
    }

    /// In order of arrival, every tag that no earlier batch had, and maybe some that one did.
    pub fn new_tags(&self) -> impl Iterator<Item = (String, Tag)> {
        (self.old_spellings..self.meanings.len())
            .map(|at| (self.spellings.text(at as u32), self.meanings[at]))
    }

    #[inline(always)]
    pub fn tag_of(&self, row: &Row) -> Tag {
        self.meanings[row.spelling as usize]
    }

    #[inline(always)]
    pub fn place_of(&self, row: &Row) -> Place {
        Place::new(self.log, self.lines_before + u64::from(row.line))
    }

    pub(super) fn new(log: usize, tags: &'a Tags, skip_malformed: bool) -> Self {
        Self {
            log,
            tags,
            skip_malformed,
            rows: Vec::new(),
            store: String::new(),
            spellings: Interner::default(),
            meanings: Vec::new(),
            memory: [(Key::NONE, 0); _],
            old_spellings: 0,
            lines_before: 0,
            skipped: Skipped::default(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.rows.clear();
        self.store.clear();
        self.skipped = Skipped::default();
        if self.meanings.len() > MOST_SPELLINGS {
            self.spellings = Interner::default();
            self.meanings.clear();
            self.memory.fill((Key::NONE, 0));
        }
        self.old_spellings = self.meanings.len();
    }

    /// The spelling of the tag written as `bytes[tag]`, if it has been memorised and not displaced.
    #[inline(always)]
    pub(super) fn recall(&self, bytes: &[u8], tag: Range<usize>) -> Option<u32> {
        let key = Key::raw(bytes, tag)?;
        let (known, spelling) = self.memory[usize::from(key.fingerprint())];
        (known == key).then_some(spelling)
    }

    /// Notes that the tag of the last event was written as `bytes[tag]`.
    pub(super) fn memorise(&mut self, bytes: &[u8], tag: Range<usize>) {
        if let Some((key, row)) = Key::raw(bytes, tag).zip(self.rows.last()) {
            self.memory[usize::from(key.fingerprint())] = (key, row.spelling);
        }
    }

    /// Adds an event, if its value `text[value]` is ASCII with no space around it.
    #[inline(always)]
    pub(super) fn push_tidy(
        &mut self,
        spelling: u32,
        text: &str,
        value: Range<usize>,
        line: u32,
    ) -> bool {
        let bytes = text.as_bytes();
        if value.is_empty() || bytes[value.start] <= b' ' || bytes[value.end - 1] <= b' ' {
            return false;
        }
        let value = match Key::raw(bytes, value.clone()) {
            Some(key) if key.is_ascii() => key,
            _ if value.len() > LOG_FIELD_BYTES || !bytes[value.clone()].is_ascii() => return false,
            _ => Key::new(&text[value], &mut self.store),
        };
        self.rows.push(Row {
            value,
            spelling,
            line,
        });
        true
    }

    pub(super) fn push(&mut self, tag: &str, value: &str, line: u32) -> Result<(), ReadError> {
        let value = normalised(value);
        if tag.len().max(value.len()) > LOG_FIELD_BYTES {
            let message = format!(
                "the tag or value is longer than the limit of {} MiB",
                LOG_FIELD_BYTES >> 20
            );
            return Err(ReadError::new(Fault::TooLarge, message));
        }
        if tag.is_empty() && self.tags.named(tag).is_none() {
            return Err(ReadError::malformed("the tag is empty"));
        }
        if value.is_empty() {
            return Err(ReadError::malformed("the value is empty"));
        }
        let spelling = match self.spellings.find_text(tag) {
            Some(spelling) => spelling,
            None => {
                self.meanings.push(self.tags.read(tag)?);
                self.spellings.intern_text(tag)
            }
        };
        self.rows.push(Row {
            value: Key::new(&value, &mut self.store),
            spelling,
            line,
        });
        Ok(())
    }

    /// Counts a row that could not be read, if such rows are skipped. Otherwise it is the error.
    #[cold]
    pub(super) fn reject(&mut self, error: ReadError, line: u32) -> Result<(), ReadError> {
        let mut error = error.at(line.into());
        if error.kind != Fault::Malformed {
            return Err(error);
        }
        if !self.skip_malformed {
            let skip = "--skip-malformed goes on past such rows and counts them";
            let help = error.help.take().map(|help| format!("{help}; {skip}"));
            return Err(error.with_help(help.unwrap_or_else(|| skip.to_owned())));
        }
        self.skipped.malformed += 1;
        self.skipped.first_malformed.get_or_insert(error);
        Ok(())
    }
}

impl Skipped {
    /// Adds the counts of a batch to those of the log before it.
    pub(super) fn add(&mut self, batch: &Batch) {
        let more = &batch.skipped;
        self.malformed += more.malformed;
        self.unmatched += more.unmatched;
        self.repeated_headers += more.repeated_headers;
        if self.first_malformed.is_none() {
            let first = more.first_malformed.clone();
            self.first_malformed = first.map(|error| error.after(batch.lines_before));
        }
    }
}
