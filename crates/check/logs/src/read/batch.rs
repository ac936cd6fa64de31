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
use super::request::Request;
use super::tags::Tags;
use crate::intern::{Interner, Key};
use crate::time::{Time, Times};

/// A log with more distinct tags than this has them looked up afresh from time to time.
const MOST_SPELLINGS: usize = 4096;

pub struct Batch<'a> {
    log: usize,
    tags: &'a Tags,
    /// The value of each event, or [`Key::NONE`].
    pub values: Vec<Key>,
    /// The long texts of the values and the columns.
    pub store: String,
    pub(crate) columns: Vec<Vec<Key>>,
    pub(crate) times: Times,
    /// The line of each event within the piece. Events that are gathered come from anywhere, so
    /// their batch is at the start of the first log and has the bits of their places here.
    pub(crate) lines: Vec<u64>,
    /// For each event, the number of its tag among those that are `spelt`.
    pub(super) spellings: Vec<u32>,
    /// The tags as the log spells them, and what each means.
    spelt: Interner,
    pub(super) meanings: Vec<Tag>,
    pub(super) memo: TagMemo,
    /// How many spellings earlier pieces brought.
    old_spellings: usize,
    pub(crate) lines_before: u64,
    pub(crate) notes: Notes,
}

impl<'a> Batch<'a> {
    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    #[inline]
    pub fn tag(&self, event: usize) -> Tag {
        self.meanings[self.spellings[event] as usize]
    }

    #[inline]
    pub fn tags(&self, events: Range<usize>) -> impl Iterator<Item = Tag> {
        let (spellings, meanings) = (self.spellings[events].iter(), &self.meanings[..]);
        spellings.map(|&spelling| meanings[spelling as usize])
    }

    /// The tag as the log spells it.
    pub fn tag_text(&self, event: usize) -> String {
        self.spelt.text(self.spellings[event])
    }

    /// Empty if the row has no value.
    pub fn value_text(&self, event: usize) -> String {
        self.values[event].text(&self.store)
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
        Place::new(self.log, self.lines_before + self.lines[event])
    }

    #[inline]
    pub fn places(&self, events: Range<usize>) -> impl Iterator<Item = Place> {
        let (log, before) = (self.log, self.lines_before);
        (self.lines[events].iter()).map(move |line| Place::new(log, before + line))
    }

    /// The events whose value is among `values`, each with the number of that value there.
    pub fn events_of(&self, values: &Interner) -> impl Iterator<Item = (usize, usize)> {
        let find = |(event, &value)| Some((event, values.find(value, &self.store)? as usize));
        self.values.iter().enumerate().filter_map(find)
    }

    /// In order of arrival, every tag that no earlier batch had, and maybe some that one did.
    pub fn new_tags(&self) -> impl Iterator<Item = (String, Tag)> {
        (self.old_spellings..self.meanings.len())
            .map(|at| (self.spelt.text(at as u32), self.meanings[at]))
    }

    pub(crate) fn new(log: usize, tags: &'a Tags, columns: usize) -> Self {
        Self {
            log,
            tags,
            values: Vec::new(),
            store: String::new(),
            columns: vec![Vec::new(); columns],
            times: Times::default(),
            lines: Vec::new(),
            spellings: Vec::new(),
            spelt: Interner::default(),
            meanings: Vec::new(),
            memo: TagMemo::new(),
            old_spellings: 0,
            lines_before: 0,
            notes: Notes::default(),
        }
    }

    /// An empty one, to [gather](Self::append) the events that are read for `request`.
    pub fn gathering(request: &'a Request) -> Self {
        Self::new(0, &request.tags, request.fields.len())
    }

    /// Adds the events of `other`, which is for the same request. This must be [`Self::gathering`].
    pub fn append(&mut self, other: &Batch) {
        let mut spellings = vec![None; other.meanings.len()];
        for &spelling in &other.spellings {
            let own = spellings[spelling as usize].get_or_insert_with(|| {
                let own = self.spelt.intern_text(&other.spelt.text(spelling));
                (self.meanings).resize(self.spelt.len(), other.meanings[spelling as usize]);
                own
            });
            self.spellings.push(*own);
        }
        let columns = self.columns.iter_mut().zip(&other.columns);
        for (own, keys) in columns.chain([(&mut self.values, &other.values)]) {
            own.extend(
                keys.iter()
                    .map(|key| key.moved(&other.store, &mut self.store)),
            );
        }
        self.times.exact.extend(other.times());
        (self.lines).extend(other.places(0..other.len()).map(Place::to_bits));
    }

    pub fn clear(&mut self) {
        self.truncate(0);
        self.store.clear();
        self.notes = Notes::default();
        if self.meanings.len() > MOST_SPELLINGS {
            self.spelt = Interner::default();
            self.meanings.clear();
            self.memo = TagMemo::new();
        }
        self.old_spellings = self.meanings.len();
    }

    /// Keeps this many rows, and nothing of a row that was added only in part.
    pub(crate) fn truncate(&mut self, rows: usize) {
        self.values.truncate(rows);
        self.spellings.truncate(rows);
        self.lines.truncate(rows);
        self.times.truncate(rows);
        for column in &mut self.columns {
            column.truncate(rows);
        }
    }

    /// Ends a row whose time and columns have been added. An empty tag that the model lacks is `_`.
    #[inline]
    pub(crate) fn push(&mut self, tag: &str, value: Key, line: u64) -> Result<(), ReadError> {
        let spelling = match self.spelt.find_text(tag) {
            Some(spelling) => spelling,
            None => {
                self.meanings.push(self.tags.read(tag)?);
                self.spelt.intern_text(tag)
            }
        };
        self.spellings.push(spelling);
        self.values.push(value);
        self.lines.push(line);
        Ok(())
    }

    pub(crate) fn knows(&self, name: &str) -> bool {
        self.spelt.find_text(name).is_some()
    }

    pub(crate) fn tag_bytes(&self, event: usize) -> &[u8] {
        self.spelt.bytes(self.spellings[event])
    }

    /// Notes that the tag of the last event was written as `text[tag]`.
    pub(crate) fn memorise(&mut self, text: &str, tag: Range<usize>) {
        if let Some(&spelling) = self.spellings.last() {
            self.memo.insert(text, tag, spelling);
        }
    }
}
