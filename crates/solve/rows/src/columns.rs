//! The columns that a witness needs, and logs in the making.

use dataword_base::Numbering;
use dataword_properties::Properties;
use dataword_properties::condition::Condition;
use dataword_properties::formula::{Bound, Formula};
use dataword_reduction::{TAG, VALUE};
use dataword_syntax::Alphabet;

use crate::texts;

const TIME: &str = "time";
const SECOND: u128 = 1000;

/// The fields that some rules read, with the texts and the pauses that are worth trying.
#[derive(Clone, Debug)]
pub struct Columns {
    /// The tag comes first, and the value second.
    pub(crate) fields: Vec<Column>,
    /// In milliseconds. There are none unless a rule has a bound.
    pub(crate) pauses: Vec<u128>,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    /// The plainest come first. The empty one is among them if a row may lack the field.
    pub texts: Vec<String>,
}

/// A log whose rows can be moved about without its times decreasing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Draft {
    pub(crate) rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    /// The milliseconds since the row before.
    pub pause: u128,
    /// One for each column.
    pub texts: Vec<String>,
}

impl Columns {
    /// For logs over `tags` that are read by all the `files`.
    pub fn new(tags: &Alphabet, files: &[&Properties]) -> Self {
        let properties = || files.iter().flat_map(|file| &file.properties);
        let bounds = properties().flat_map(|it| it.formula.parts().map(Formula::bound));
        let pauses = pauses(bounds.filter(|&bound| bound != Bound::ANY));
        let tests = properties().flat_map(|it| it.formula.tests(None));
        let conditions: Numbering<Condition> = tests.flat_map(|test| test.conditions).collect();
        let mut names = Numbering::from_iter([TAG, VALUE]);
        names.extend(properties().flat_map(|it| it.fields()));
        names.retain(|&name| name != TIME || pauses.is_empty());
        let column = |name: &str| {
            let own: Vec<&Condition> = conditions.iter().filter(|it| it.field == name).collect();
            let texts = match name {
                TAG if own.is_empty() => tags.names.clone(),
                TAG => {
                    let known = texts::of(&own).filter(|it| tags.read(it).is_some());
                    tags.names.iter().cloned().chain(known).collect()
                }
                VALUE => texts::of(&own).collect(),
                _ => [String::new()].into_iter().chain(texts::of(&own)).collect(),
            };
            let name = name.to_owned();
            Column { name, texts }
        };
        let fields = names.into_iter().map(column).collect();
        Self { fields, pauses }
    }

    /// The name and the texts of each column of `draft`, with its times in seconds if they matter.
    pub fn written(&self, draft: &Draft) -> Vec<(String, Vec<String>)> {
        let column = |(at, column): (usize, &Column)| {
            let texts = draft.rows.iter().map(|row| row.texts[at].clone());
            (column.name.clone(), texts.collect())
        };
        let mut columns: Vec<_> = self.fields.iter().enumerate().map(column).collect();
        if !self.pauses.is_empty() {
            let times = draft.rows.iter().scan(0, |time, row| {
                *time += row.pause;
                Some(seconds(*time))
            });
            columns.insert(2, (TIME.to_owned(), times.collect()));
        }
        columns
    }

    /// The log with these columns, as [`Self::written`] gives them.
    pub fn read(&self, columns: &[(String, Vec<String>)]) -> Draft {
        let text = |name: &str, row: usize| Some(&columns.iter().find(|it| it.0 == name)?.1[row]);
        let time = |row| {
            text(TIME, row)
                .and_then(|it| it.parse::<f64>().ok())
                .unwrap_or(0.0)
        };
        let row = |row: usize| {
            let texts = self
                .fields
                .iter()
                .map(|it| text(&it.name, row).cloned().unwrap_or_default());
            let pause = time(row) - row.checked_sub(1).map_or(0.0, time);
            Row {
                pause: (pause * SECOND as f64).round() as u128,
                texts: texts.collect(),
            }
        };
        let rows = (0..columns[0].1.len()).map(row).collect();
        Draft { rows }
    }

    /// `draft` with a text in each of these fields where it has none.
    pub fn filled(&self, mut draft: Draft, fields: &[String]) -> Draft {
        for row in &mut draft.rows {
            for (column, text) in self.fields.iter().zip(&mut row.texts) {
                if text.is_empty() && fields.contains(&column.name) {
                    text.push('1');
                }
            }
        }
        draft
    }
}

impl Draft {
    /// The rows of all the drafts, one after the other.
    pub fn joined(drafts: &[Self]) -> Self {
        let rows = drafts.iter().flat_map(|it| it.rows.clone()).collect();
        Self { rows }
    }
}

/// No pause, and those at and around each end of a bound.
fn pauses(bounds: impl Iterator<Item = Bound>) -> Vec<u128> {
    let ends = bounds.flat_map(|bound| bound.most.into_iter().chain([bound.least]));
    let ends: Numbering<u128> = ends.map(|end| end.as_millis()).collect();
    let step = if ends.iter().all(|end| end % SECOND == 0) {
        SECOND
    } else {
        1
    };
    let around = |&end: &u128| {
        [
            0,
            end,
            end + step,
            end.saturating_sub(step),
            end / 2,
            end + step / 2,
        ]
    };
    let mut pauses: Vec<u128> = ends.iter().flat_map(around).collect();
    pauses.sort_by_key(|pause| (pause % SECOND != 0, *pause));
    pauses.dedup();
    pauses
}

fn seconds(milliseconds: u128) -> String {
    let text = format!("{}.{:03}", milliseconds / SECOND, milliseconds % SECOND);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}
