//! The events of one piece of a log, column by column.
//!
//! Each reading thread fills one batch again and again, so an event allocates nothing. Lines are
//! counted within the piece until its turn comes, because only then is its place known.

use std::ops::Range;

use dataword_syntax::Tag;

use super::error::ReadError;
use super::memo::TagMemo;
use super::notes::Notes;
use super::place::Place;
use super::tags::Tags;
use crate::intern::{Interner, Key};
use crate::time::{Time, Times};

/// A log with more distinct tags than this has them looked up afresh from time to time.
const MOST_SPELLINGS: usize = 4096;

#[derive(Clone, Copy)]
pub struct Row {
    /// [`Key::NONE`] if the row has none.
    pub value: Key,
    /// The number of the tag as the log spells it.
    pub(crate) spelling: u32,
    /// Its line within the piece, or its position in `places`.
    pub(crate) line: u32,
}

pub struct Batch<'a> {
    log: usize,
    tags: &'a Tags,
    pub rows: Vec<Row>,
    /// The long texts of the values and the columns.
    pub store: String,
    pub(crate) columns: Vec<Vec<Key>>,
    pub(crate) times: Times,
    /// Empty, unless the rows come from anywhere in the logs, as sorted ones do.
    pub(crate) places: Vec<Place>,
    spellings: Interner,
    meanings: Vec<Tag>,
    memo: TagMemo,
    /// How many spellings earlier pieces brought.
    old_spellings: usize,
    pub(crate) lines_before: u64,
    pub(crate) notes: Notes,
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

    /// Empty if the row has no value.
    pub fn value_text(&self, event: usize) -> String {
        self.rows[event].value.text(&self.store)
    }

    /// For each row, the field at this position of the request, or [`Key::NONE`].
    #[inline]
    pub fn column(&self, field: usize) -> &[Key] {
        &self.columns[field]
    }

    /// The time of each row, if the request needs it.
    #[inline]
    pub fn times(&self) -> &[Time] {
        &self.times.exact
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
        match self.places.get(row.line as usize) {
            Some(&place) => place,
            None => Place::new(self.log, self.lines_before + u64::from(row.line)),
        }
    }

    pub(crate) fn new(log: usize, tags: &'a Tags, columns: usize) -> Self {
        Self {
            log,
            tags,
            rows: Vec::new(),
            store: String::new(),
            columns: vec![Vec::new(); columns],
            times: Times::default(),
            places: Vec::new(),
            spellings: Interner::default(),
            meanings: Vec::new(),
            memo: TagMemo::new(),
            old_spellings: 0,
            lines_before: 0,
            notes: Notes::default(),
        }
    }

    pub(crate) fn clear(&mut self) {
        self.truncate(0);
        self.store.clear();
        self.notes = Notes::default();
        if self.meanings.len() > MOST_SPELLINGS {
            self.spellings = Interner::default();
            self.meanings.clear();
            self.memo = TagMemo::new();
        }
        self.old_spellings = self.meanings.len();
    }

    /// Keeps this many rows, and nothing of a row that was added only in part.
    pub(crate) fn truncate(&mut self, rows: usize) {
        self.rows.truncate(rows);
        self.places.truncate(rows);
        self.times.truncate(rows);
        for column in &mut self.columns {
            column.truncate(rows);
        }
    }

    /// The number of the tag that is spelt `name`. An empty name that the model lacks is `_`.
    #[inline]
    pub(crate) fn spell(&mut self, name: &str) -> Result<u32, ReadError> {
        if let Some(spelling) = self.spellings.find_text(name) {
            return Ok(spelling);
        }
        self.meanings.push(self.tags.read(name)?);
        Ok(self.spellings.intern_text(name))
    }

    pub(crate) fn knows(&self, name: &str) -> bool {
        self.spellings.find_text(name).is_some()
    }

    pub(crate) fn spelling_of(&self, row: &Row) -> &[u8] {
        self.spellings.bytes(row.spelling)
    }

    /// The spelling of the tag written as `text[tag]`, if it has been memorised.
    #[inline(always)]
    pub(crate) fn recall(&self, text: &str, tag: Range<usize>) -> Option<u32> {
        self.memo.get(text, tag)
    }

    /// Notes that the tag of the last event was written as `text[tag]`.
    pub(crate) fn memorise(&mut self, text: &str, tag: Range<usize>) {
        if let Some(row) = self.rows.last() {
            self.memo.insert(text, tag, row.spelling);
        }
    }
}
