//! What the monitor of a rule book reports.

use dataword_base::Stop;
use dataword_logs::{Batch, Place, Time};

/// One violation of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Breach {
    /// The position of the rule in its book.
    pub rule: usize,
    /// The texts of the rule's `per` fields and then of its leading variables. `None` stands for
    /// every value of a variable.
    pub bindings: Vec<Option<String>>,
    /// How many assignments that makes.
    pub assignments: u64,
    /// The row that made it certain, or that set the missed deadline. If the log ended too early
    /// and there is no deadline, the last row that has all the bindings, or else the group's last.
    pub place: Place,
    /// Whether only the end of the log makes it one.
    pub at_end: bool,
    pub due: Option<Time>,
    /// The formula that had to hold by the deadline or the end.
    pub awaited: Option<String>,
    /// The row at `place`, if that made it certain.
    pub came: Option<Row>,
}

/// The texts of a row. A missing one is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub tag: String,
    pub value: String,
    /// One for each field of the book.
    pub fields: Vec<String>,
}

/// Why the monitor cannot go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Interruption {
    Stopped(Stop),
    /// A row is earlier than the one before it in a group of a rule with a bound.
    Backwards {
        rule: usize,
        place: Place,
        previous: Place,
    },
    /// A row is earlier than groups that were forgotten because the log had been in order so far.
    /// A monitor that is [not forgetful](crate::RowMonitor::forgetful) can check this log.
    Forgotten(Place),
}

impl Breach {
    /// Sorts by the rows to blame, with those that the end makes last.
    pub fn order(&self) -> impl Ord + '_ {
        (self.at_end, self.place, self.rule, &self.bindings)
    }
}

impl Row {
    /// A row of a batch that has this many fields.
    pub fn of(batch: &Batch, row: usize, fields: usize) -> Self {
        let text = |field| batch.column(field)[row].text(&batch.store);
        Self {
            tag: batch.tag_text(row),
            value: batch.value_text(row),
            fields: (0..fields).map(text).collect(),
        }
    }
}

impl From<Stop> for Interruption {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}
