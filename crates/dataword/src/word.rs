//! Data words with their tags by name.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use dataword_base::Numbering;
use dataword_logs::csv_field;
use dataword_syntax::{Alphabet, Event, Tag};
use serde::{Deserialize, Serialize, Serializer};

use crate::given::Named;

/// A sequence of events, each a tag and a value; for a program, an array.
///
/// It serialises as a list of `{"tag": …, "value": …}`.
///
/// ```
/// let word = dataword::Word::from_iter([("open", 1), ("close", 1)]);
/// assert_eq!(word.to_csv(), "tag,value\nopen,1\nclose,1\n");
/// ```
#[derive(Clone, Default)]
pub struct Word {
    pub(crate) alphabet: Arc<Alphabet>,
    pub(crate) events: Vec<Event>,
    pub(crate) given: Named,
    /// The name of each further field, and its text in each event.
    pub(crate) fields: Vec<(String, Vec<String>)>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct NamedEvent<'a> {
    #[serde(borrow)]
    pub tag: Cow<'a, str>,
    pub value: u64,
}

impl Word {
    /// The number of events.
    pub fn len(&self) -> usize {
        self.events.len()
    }

    /// Whether there is no event. Only a counter machine can accept such a word.
    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    /// The tag and the value of each event. The tag `_` stands for any that the model does not name.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, u64)> + Clone {
        self.events
            .iter()
            .map(|event| (self.alphabet.name(event.tag), event.value))
    }

    /// A log that `check` reads back unchanged, and that no spreadsheet runs as a formula.
    pub fn to_csv(&self) -> String {
        let lines = std::iter::once(self.csv_header()).chain(self.csv_rows());
        lines.map(|line| line + "\n").collect()
    }

    /// After `tag` and `value`, each field, and a program's other arrays and inputs, have a column.
    pub(crate) fn csv_header(&self) -> String {
        let fields = self.other_fields().map(|(name, _)| name);
        let others = fields
            .chain(self.arrays().keys())
            .chain(self.inputs().keys());
        others.fold("tag,value".to_owned(), |line, name| {
            line + "," + &csv_field(name)
        })
    }

    pub(crate) fn csv_rows(&self) -> impl Iterator<Item = String> {
        self.iter().enumerate().map(|(row, (tag, value))| {
            let cells = self
                .arrays()
                .values()
                .map(|values| values.get(row).unwrap_or(&0));
            let numbers = cells.chain(self.inputs().values());
            numbers.fold(
                format!("{},{}", csv_field(tag), self.csv_fields(row, value)),
                |line, number| format!("{line},{number}"),
            )
        })
    }

    pub(crate) fn new(alphabet: &Alphabet, events: Vec<Event>) -> Self {
        Self::sharing(Arc::new(alphabet.clone()), events)
    }

    pub(crate) fn sharing(alphabet: Arc<Alphabet>, events: Vec<Event>) -> Self {
        Self {
            alphabet,
            events,
            ..Self::default()
        }
    }

    /// The events as a model with this alphabet reads them; `None` if a tag lies outside it.
    pub(crate) fn over(&self, alphabet: &Alphabet) -> Option<Vec<Event>> {
        dataword_property_automata::implication::reread(&self.events, &self.alphabet, alphabet)
    }
}

impl<T: AsRef<str>> FromIterator<(T, u64)> for Word {
    fn from_iter<I: IntoIterator<Item = (T, u64)>>(events: I) -> Self {
        let mut names = Numbering::default();
        let event = |(name, value): (T, u64)| {
            let (tag, _) =
                names.insert_full(dataword_syntax::straightened(name.as_ref()).into_owned());
            let tag = Tag(tag as u32);
            Event { tag, value }
        };
        let events = events.into_iter().map(event).collect();
        let names = names.into_iter().collect();
        Self::new(&Alphabet { names }, events)
    }
}

impl PartialEq for Word {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter()) && self.given == other.given && self.fields == other.fields
    }
}

impl Eq for Word {}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl Serialize for Word {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !self.fields.is_empty() {
            return self.serialize_fields(serializer);
        }
        serializer.collect_seq(self.iter().map(|(tag, value)| NamedEvent {
            tag: tag.into(),
            value,
        }))
    }
}
