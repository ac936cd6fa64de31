//! Conditions on one field of a row, and what they mean.

use std::hash::{Hash, Hasher};

pub use dataword_syntax::Comparison;
use dataword_syntax::{Side, straightened};

use crate::decimal::Decimal;

/// The field that holds the tag. Its texts are compared as tags are.
pub const TAG: &str = "tag";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    pub field: String,
    pub demand: Demand,
}

/// What a condition asks of its field. A missing or empty field meets no demand.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Demand {
    /// That text, or another.
    Text(Side, String),
    Number(Comparison, Decimal<'static>),
    /// `=` and `!=` compare texts; the others compare numbers.
    Variable(Comparison, String),
    Regex(Regex),
}

/// A regular expression. Two are equal if they are written alike.
#[derive(Clone, Debug)]
pub struct Regex(regex::Regex);

impl Condition {
    /// A text that the tag is compared with is straightened, as every tag is.
    pub fn new(field: String, mut demand: Demand) -> Self {
        if let (TAG, Demand::Text(_, text)) = (field.as_str(), &mut demand) {
            *text = straightened(text).into_owned();
        }
        Self { field, demand }
    }

    /// Whether it holds where its field has this text. One that names a variable does not.
    pub fn holds(&self, text: &str) -> bool {
        !text.is_empty()
            && match &self.demand {
                Demand::Text(side, wanted) if self.field == TAG && text != wanted => {
                    (straightened(text) == *wanted) == (*side == Side::Same)
                }
                Demand::Regex(regex) if self.field == TAG => regex.is_match(&straightened(text)),
                Demand::Text(side, wanted) => (text == wanted) == (*side == Side::Same),
                Demand::Number(comparison, number) => {
                    Decimal::parse(text).is_some_and(|found| comparison.holds(found.cmp(number)))
                }
                Demand::Regex(regex) => regex.is_match(text),
                Demand::Variable(..) => false,
            }
    }
}

/// Whether `comparison` holds of a field's text and a variable's.
pub fn compare_texts(comparison: Comparison, found: &str, bound: &str) -> bool {
    if let Some(side) = comparison.side() {
        return (found == bound) == (side == Side::Same);
    }
    let numbers = Decimal::parse(found).zip(Decimal::parse(bound));
    numbers.is_some_and(|(found, bound)| comparison.holds(found.cmp(&bound)))
}

impl Regex {
    /// The error says in one line what is wrong.
    pub fn new(source: &str) -> Result<Self, String> {
        regex::Regex::new(source).map(Self).map_err(|error| {
            let report = error.to_string();
            let cause = report.lines().last().unwrap_or_default();
            cause.trim_start_matches("error: ").to_owned()
        })
    }

    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }

    pub fn is_match(&self, text: &str) -> bool {
        self.0.is_match(text)
    }
}

impl PartialEq for Regex {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}

impl Eq for Regex {}

impl Hash for Regex {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}
