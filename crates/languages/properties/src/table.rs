//! Logs in memory, as the interpreter reads them.

use dataword_base::Numbering;
use dataword_syntax::{Event, Tag};

/// Stands for a text that is not empty. In one log, equal texts have equal symbols, whatever their
/// fields.
pub type Symbol = u64;

/// A log whose rows are numbered from 0.
pub trait Rows {
    fn count(&self) -> usize;

    fn tag(&self, row: usize) -> Tag;

    fn value(&self, row: usize) -> Option<Symbol>;

    fn field(&self, row: usize, name: &str) -> Option<Symbol>;

    /// In nanoseconds. Where a property has a bound, times must not decrease within a group.
    fn time(&self, row: usize) -> i128;

    fn text(&self, symbol: Symbol) -> &str;
}

/// Rows with fields and times.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The names of the fields, and their texts.
    texts: Numbering<String>,
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Row {
    tag: Tag,
    value: Option<Symbol>,
    time: i128,
    fields: Vec<(Symbol, Symbol)>,
}

impl Table {
    /// Adds a row. `fields` are pairs of a name and a text; an empty text counts as missing.
    pub fn push<'a>(
        &mut self,
        tag: Tag,
        value: Option<&str>,
        time: i128,
        fields: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) {
        let mut symbol = |text: &str| self.texts.insert_full(text.to_owned()).0 as Symbol;
        let value = value.filter(|text| !text.is_empty()).map(&mut symbol);
        let present = fields.into_iter().filter(|(_, text)| !text.is_empty());
        let fields = present.map(|(name, text)| (symbol(name), symbol(text)));
        self.rows.push(Row {
            tag,
            value,
            time,
            fields: fields.collect(),
        });
    }
}

impl Rows for Table {
    fn count(&self) -> usize {
        self.rows.len()
    }

    fn tag(&self, row: usize) -> Tag {
        self.rows[row].tag
    }

    fn value(&self, row: usize) -> Option<Symbol> {
        self.rows[row].value
    }

    fn field(&self, row: usize, name: &str) -> Option<Symbol> {
        let mut fields = self.rows[row].fields.iter();
        Some(fields.find(|field| self.text(field.0) == name)?.1)
    }

    fn time(&self, row: usize) -> i128 {
        self.rows[row].time
    }

    fn text(&self, symbol: Symbol) -> &str {
        &self.texts[symbol as usize]
    }
}

/// A data word has no fields and no texts, and all of it happens at once.
impl<Word: AsRef<[Event]> + ?Sized> Rows for Word {
    fn count(&self) -> usize {
        self.as_ref().len()
    }

    fn tag(&self, row: usize) -> Tag {
        self.as_ref()[row].tag
    }

    fn value(&self, row: usize) -> Option<Symbol> {
        Some(self.as_ref()[row].value)
    }

    fn field(&self, _: usize, _: &str) -> Option<Symbol> {
        None
    }

    fn time(&self, _: usize) -> i128 {
        0
    }

    fn text(&self, _: Symbol) -> &str {
        ""
    }
}
