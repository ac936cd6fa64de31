//! What a log holds besides events: the rows that were passed over, and reasons for doubt.

use std::collections::BTreeMap;

use super::error::ReadError;

/// The counts of what was in a log and is not an event.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Skipped {
    pub malformed: u64,
    pub first_malformed: Option<ReadError>,
    /// Lines that no regular expression matches.
    pub unmatched: u64,
    /// Rows above the header.
    pub titles: u64,
    pub repeated_headers: u64,
    /// Rows that fail a filter.
    pub filtered: u64,
    /// Rows whose fields are all empty. A blank line is no row.
    pub empty: u64,
    /// The `#` lines of Zeek and W3C logs.
    pub directives: u64,
}

/// A kind of doubt that rows can raise. Only its first instance in a log is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    Header,
    ExtraFields,
    OtherSeparator,
    SwallowedRows,
    List,
    RepeatedKey,
    #[cfg(feature = "xlsx")]
    OddCell,
    NextDay,
    SharedTraceName,
    UnreadableTime,
    UnreadPart,
}

#[derive(Default)]
pub struct Notes {
    pub skipped: Skipped,
    pub doubts: BTreeMap<Doubt, ReadError>,
}

impl Notes {
    #[cold]
    pub fn doubt(&mut self, kind: Doubt, line: u32, warning: impl FnOnce() -> ReadError) {
        let placed = || warning().at(line.into());
        self.doubts.entry(kind).or_insert_with(placed);
    }

    /// Adds the notes of a piece that follows `lines_before` lines.
    pub fn add(&mut self, piece: &Self, lines_before: u64) {
        let (total, more) = (&mut self.skipped, &piece.skipped);
        total.malformed += more.malformed;
        total.unmatched += more.unmatched;
        total.repeated_headers += more.repeated_headers;
        total.filtered += more.filtered;
        total.empty += more.empty;
        total.directives += more.directives;
        let placed = |error: &ReadError| error.clone().after(lines_before);
        if total.first_malformed.is_none() {
            total.first_malformed = more.first_malformed.as_ref().map(placed);
        }
        for (&kind, warning) in &piece.doubts {
            self.doubts.entry(kind).or_insert_with(|| placed(warning));
        }
    }
}
