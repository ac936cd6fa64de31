//! The fields of a witness beside its tags and values.

use std::collections::BTreeMap;

use dataword_base::Numbering;
use dataword_logs::csv_field;
use dataword_properties::{Decimal, Properties, Table};
use dataword_reduction::{TAG, VALUE};
use serde::{Serialize, Serializer};
use serde_json::Value;

use crate::{Error, Word};

const TIME: &str = "time";

/// The name of a field, and its text in each row.
pub(crate) type Column = (String, Vec<String>);

impl Word {
    /// The name of each further field, and its text in each event, which is empty where the event
    /// lacks it. Only a witness of properties that read fields or time has any.
    ///
    /// The field `time` is in seconds. Where a value is no whole number, the values are a field
    /// `value` here, and [`Word::iter`] only numbers them.
    ///
    /// ```
    /// let model = dataword::parse("property large: order[amount > 100]")?;
    /// let solution = model.solve(&dataword::Options::new())?;
    /// let fields: Vec<_> = solution.witness().unwrap().fields().collect();
    /// assert_eq!(fields, [("amount", &["101".to_owned()][..])]);
    /// # Ok::<(), dataword::Error>(())
    /// ```
    pub fn fields(&self) -> impl ExactSizeIterator<Item = (&str, &[String])> + Clone {
        self.fields
            .iter()
            .map(|(name, texts)| (name.as_str(), &texts[..]))
    }

    /// The word with these columns, which are equally long and start with the tag and the value.
    pub(crate) fn from_columns(mut columns: Vec<Column>) -> Self {
        let (tags, values) = (columns.remove(0).1, &columns[0].1);
        let whole = |text: &String| text.parse().ok().filter(|it: &u64| it.to_string() == *text);
        let numbers = values.iter().map(whole).collect::<Option<Vec<u64>>>();
        let numbers = numbers
            .inspect(|_| drop(columns.remove(0)))
            .unwrap_or_else(|| {
                let mut seen = Numbering::default();
                let number = |text| seen.insert_full(text).0 as u64 + 1;
                columns[0].1.iter().map(number).collect()
            });
        let mut word = Self::from_iter(tags.iter().zip(numbers));
        word.fields = columns;
        word
    }

    /// The word of the events that it serialises as.
    pub(crate) fn from_objects(rows: &[BTreeMap<String, Value>]) -> Result<Self, Error> {
        let mut names = Numbering::from_iter([TAG, VALUE]);
        names.extend(rows.iter().flat_map(|row| row.keys().map(String::as_str)));
        let column = |name: &str| {
            let text = |row: &BTreeMap<String, Value>| match row.get(name) {
                Some(Value::String(text)) if !text.is_empty() || ![TAG, VALUE].contains(&name) => {
                    Ok(text.clone())
                }
                Some(Value::Number(number)) => Ok(number.to_string()),
                _ => Err(Error::refused(format!(
                    "a row of the `log` has no text in {name:?}"
                ))),
            };
            Ok((
                name.to_owned(),
                rows.iter().map(text).collect::<Result<_, Error>>()?,
            ))
        };
        let columns = names
            .into_iter()
            .map(column)
            .collect::<Result<_, Error>>()?;
        Ok(Self::from_columns(columns))
    }

    /// All its columns, the tag and the value first.
    pub(crate) fn columns(&self) -> Vec<Column> {
        let (tags, values) = self
            .iter()
            .map(|(tag, value)| (tag.to_owned(), value.to_string()))
            .unzip();
        let mut columns = vec![(TAG.to_owned(), tags)];
        columns.extend(
            self.field(VALUE)
                .is_none()
                .then(|| (VALUE.to_owned(), values)),
        );
        columns.extend(self.fields.iter().cloned());
        columns
    }

    /// The log as `file` reads it; `None` if a tag lies outside its alphabet.
    pub(crate) fn table(&self, file: &Properties) -> Result<Option<Table>, Error> {
        let Some(events) = self.over(&file.alphabet) else {
            return Ok(None);
        };
        let times = match self.field(TIME) {
            Some(texts) if file.properties.iter().any(|it| it.reads_time()) => {
                let times = texts
                    .iter()
                    .map(|it| nanoseconds(it))
                    .collect::<Option<Vec<_>>>();
                let wrong = || Error::refused("the times are not seconds that never decrease");
                times.filter(|it| it.is_sorted()).ok_or_else(wrong)?
            }
            _ => vec![0; self.len()],
        };
        let (columns, mut table) = (self.columns(), Table::default());
        for (row, event) in events.iter().enumerate() {
            let fields = columns
                .iter()
                .map(|(name, texts)| (name.as_str(), texts[row].as_str()));
            table.push(event.tag, Some(&columns[1].1[row]), times[row], fields);
        }
        Ok(Some(table))
    }

    /// Whether [`Self::iter`] only numbers the values.
    pub(crate) fn has_text_values(&self) -> bool {
        self.field(VALUE).is_some()
    }

    /// Whether some row has all of these fields.
    pub(crate) fn has_group(&self, per: &[String]) -> bool {
        let has = |name: &String, row: usize| {
            [TAG, VALUE].contains(&name.as_str())
                || self.field(name).is_some_and(|it| !it[row].is_empty())
        };
        (0..self.len()).any(|row| per.iter().all(|name| has(name, row)))
    }

    /// The fields that follow the value.
    pub(crate) fn other_fields(&self) -> impl Iterator<Item = &Column> {
        self.fields.iter().filter(|(name, _)| name != VALUE)
    }

    /// The value of a row and its other fields, as CSV.
    pub(crate) fn csv_fields(&self, row: usize, value: u64) -> String {
        // A negative number is no formula to a spreadsheet, and other tools must read it as it is.
        let cell = |text: &str| match text.is_empty() || Decimal::parse(text).is_some() {
            true => text.to_owned(),
            false => csv_field(text).into_owned(),
        };
        let value = self
            .field(VALUE)
            .map_or_else(|| value.to_string(), |texts| cell(&texts[row]));
        self.other_fields()
            .fold(value, |line, (_, texts)| line + "," + &cell(&texts[row]))
    }

    pub(crate) fn serialize_fields<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let columns = self.columns();
        serializer.collect_seq((0..self.len()).map(|row| Object(&columns, row)))
    }

    fn field(&self, name: &str) -> Option<&[String]> {
        Some(self.fields().find(|field| field.0 == name)?.1)
    }
}

/// One row as JSON. A whole value or time is a number, and all else is text.
struct Object<'a>(&'a [Column], usize);

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, texts)| {
            let text = texts[self.1].as_str();
            let number = text.parse().ok().filter(|it: &u64| it.to_string() == text);
            let number = number.filter(|_| [VALUE, TIME].contains(&name.as_str()));
            (name, number.map_or_else(|| Value::from(text), Value::from))
        }))
    }
}

fn nanoseconds(seconds: &str) -> Option<i128> {
    let (whole, fraction) = seconds.split_once('.').unwrap_or((seconds, ""));
    let digits = format!("{whole}{fraction:0<9}");
    let is_plain =
        !whole.is_empty() && fraction.len() <= 9 && digits.bytes().all(|it| it.is_ascii_digit());
    digits.parse().ok().filter(|_| is_plain)
}
