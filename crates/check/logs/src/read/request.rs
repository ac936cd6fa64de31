//! What the caller needs of each row.

use dataword_syntax::Tag;

use super::tags::Tags;

#[derive(Debug)]
pub struct Request {
    pub tags: Tags,
    /// If not, a row with no tag carries `_`, which the alphabet must then have.
    pub needs_tag: bool,
    pub needs_value: NeedsValue,
    /// The names of the further fields. Each becomes a column of every batch.
    pub fields: Vec<String>,
    /// The positions among those that are compared as numbers, each on the rows of one tag or of all.
    pub numbers: Vec<(usize, Option<Tag>)>,
    /// The positions among them that are compared with a text, each with it, or with a regex.
    pub texts: Vec<(usize, Option<String>)>,
    /// Whether a row with no readable time is an error.
    pub needs_time: bool,
    pub order: Order,
}

/// Which rows are malformed if they have no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NeedsValue {
    Always,
    /// Those with one of these tags. With none, the log need not have a field for the value.
    After(Vec<Tag>),
}

/// Which rows could change a result by trading places.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Order {
    Irrelevant,
    /// Those that agree on all fields of one of these lists of positions in [`Request::fields`]. An
    /// empty list stands for the value.
    Within(Vec<Vec<usize>>),
    Whole,
}

impl Request {
    /// A tag and a value from every row, and nothing else.
    pub fn new(tags: Tags) -> Self {
        Self {
            tags,
            needs_tag: true,
            needs_value: NeedsValue::Always,
            fields: Vec::new(),
            numbers: Vec::new(),
            texts: Vec::new(),
            needs_time: false,
            order: Order::Whole,
        }
    }

    pub(crate) fn needs_any_value(&self) -> bool {
        self.needs_value != NeedsValue::After(Vec::new())
    }

    pub(crate) fn needs_value_after(&self, tag: Tag) -> bool {
        match &self.needs_value {
            NeedsValue::Always => true,
            NeedsValue::After(tags) => tags.contains(&tag),
        }
    }
}
