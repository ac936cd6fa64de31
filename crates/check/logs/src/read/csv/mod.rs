//! CSV, TSV and their kin.
//!
//! Most rows are split by [`plain`], which knows nothing of errors. Any other row, and any that turns
//! out not to be an event, is parsed by [`record`] and looked at closely by [`table`].

mod dialect;
mod plain;
mod record;
mod rows;
mod sample;
mod table;

pub(super) use dialect::recognise;
#[cfg(feature = "xlsx")]
pub(super) use dialect::recognise_with;
pub(super) use record::{Dialect, Form, Record};

use super::layout::Format;
use super::opened::Opened;
use super::parallel;
use super::source::Source;

/// `source` stands at the first row after the header.
pub(super) fn open(source: Source<'_>, found: dialect::Found) -> Opened<'_> {
    let table = found.table;
    let mut opened = Opened::new(Format::Csv, found.plan, move |job| {
        let separators = table.dialect.before_quotes();
        parallel::read_text(source, separators, job, &|piece, intake, batch| {
            rows::parse(&table, piece, intake, batch)
        })
    });
    opened.notes = found.notes;
    opened
}
