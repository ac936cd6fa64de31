//! Checking a log in parts, such as the partitions of a cluster.
//!
//! [`Model::splits`] says which rows a part must keep together, and [`Checker::keys`] tells the group
//! and the time of each row exactly as a check will read them.

use std::hash::{DefaultHasher, Hash, Hasher};

use dataword_base::{Meter, Stop};
use dataword_logs::{Batch, Key, Order, Request, Tags};
use dataword_properties::{Properties, Property};
use dataword_property_automata::{DfaFormula, Sharding, compile};
use dataword_syntax::Alphabet;
use serde::Serialize;

use super::log::Log;
use super::pass::Pass;
use super::plan::Plan;
use super::reading::LogReading;
use super::report::Skipped;
use crate::{Diagnostic, Error, ErrorKind, Model, Options};

/// How the reports on the parts of a log give the report on all of it, for one property.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", content = "detail", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Split {
    /// Keep together the rows that agree on these fields. The violations of the parts are together
    /// those of the whole.
    Per(Vec<String>),
    /// The same by value, but of the violations that name no value only the first counts.
    EveryValue,
    /// Keep together the rows of a value. The property holds if it holds on some part.
    SomeValue,
    /// It needs the whole log, for this reason.
    Whole(&'static str),
}

/// Where a row belongs in a split log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RowKey {
    /// Its line, from 1.
    pub line: u64,
    /// In the unit of [`Report::last_time`](crate::Report::last_time), if times are read.
    pub time: Option<i128>,
    /// A hash of its group, which is the same in every process of one build. `None` if the row
    /// lacks one of the fields.
    pub group: Option<u64>,
}

/// What [`Checker::keys`](crate::Checker::keys) has learnt about a log. The fields mean what they do
/// in a [`Report`](crate::Report).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// How many rows are events; perhaps none.
    pub events: u64,
    /// The other rows.
    pub skipped: Skipped,
    /// The format and the fields.
    pub read: LogReading,
    /// The latest time of an event, if times are read.
    pub last_time: Option<i128>,
    /// Skipped rows and doubtful guesses.
    pub warnings: Vec<Diagnostic>,
}

impl Model {
    /// The name of each property, and how a log may be split for it.
    ///
    /// ```
    /// use dataword::{Options, Split};
    ///
    /// let rules = dataword::parse(
    ///     "property paid: per id: always (order implies eventually pay)
    ///      property once: forall x: matches /pay(x)?/
    ///      property turns: always (order implies next pay)",
    /// )?;
    /// let splits = rules.splits(&Options::new())?;
    /// assert_eq!(splits[0].1, Split::Per(vec!["id".to_owned()]));
    /// assert_eq!(splits[1].1, Split::EveryValue);
    /// assert!(matches!(splits[2].1, Split::Whole(_)));
    /// # Ok::<(), dataword::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`] unless the model is made of properties.
    pub fn splits(&self, options: &Options) -> Result<Vec<(String, Split)>, Error> {
        let file = self.get::<Properties>();
        let file = file.ok_or_else(|| self.is_not("properties"))?;
        let meter = &mut options.begin("building the automaton");
        let named = |it: &Property| Ok((it.name.clone(), split(it, &file.alphabet, meter)?));
        file.properties.iter().map(named).collect()
    }

    /// The properties with these names, over the same tags.
    ///
    /// # Errors
    ///
    /// A model with no named properties, or a name that none of them has.
    pub fn only(&self, names: &[impl AsRef<str>]) -> Result<Model, Error> {
        let rules = self.rules()?;
        let known = rules.names();
        let position = |name: &str| {
            let unknown = || Error::new(ErrorKind::Input, format!("no property is named `{name}`"));
            known.iter().position(|&it| it == name).ok_or_else(unknown)
        };
        let positions = names.iter().map(|name| position(name.as_ref()));
        Ok(rules.only(&positions.collect::<Result<Vec<_>, _>>()?))
    }
}

fn split(property: &Property, alphabet: &Alphabet, meter: &mut Meter) -> Result<Split, Stop> {
    if !property.per.is_empty() {
        return Ok(Split::Per(property.per.clone()));
    }
    if !property.is_plain() {
        return Ok(Split::Whole(
            "it has conditions, bounds, counts or several variables, and no `per`",
        ));
    }
    let formula = compile(property, alphabet, meter)?;
    Ok(match formula.sharding(meter)? {
        Sharding::Whole => Split::Whole("it relates the events of different values"),
        _ if blames_all_values(&formula) => {
            Split::Whole("its variable makes no difference, so a violation is one of every value")
        }
        Sharding::Every => Split::EveryValue,
        Sharding::Some => Split::SomeValue,
    })
}

/// The verdict of such a formula can be found in parts, but not the values at fault.
fn blames_all_values(formula: &DfaFormula) -> bool {
    match formula {
        DfaFormula::Forall(_) | DfaFormula::Exists(_) => formula.ignores_values(),
        DfaFormula::Plain(_) => false,
        DfaFormula::All(parts) | DfaFormula::Any(parts) => parts.iter().any(blames_all_values),
    }
}

pub(super) fn keys(
    plan: &Plan,
    mut log: Log,
    per: &[String],
    options: &Options,
    on_row: &mut dyn FnMut(RowKey),
) -> Result<Survey, Error> {
    let request = Request {
        needs_tag: plan.request.needs_tag,
        needs_value: plan.request.needs_value.clone(),
        fields: [per, &plan.request.fields].concat(),
        needs_time: std::mem::take(&mut log.layout.sort) || plan.request.needs_time,
        order: Order::Irrelevant,
        ..Request::new(Tags::new(plan.model.alphabet()?))
    };
    let (budget, mut last_time) = (options.budget(), None);
    let mut pass = Pass::new(&request, options, &budget);
    pass.needs_event = false;
    pass.read(vec![log], &mut |batch, meter| {
        for row in 0..batch.len() {
            let time = request.needs_time.then(|| batch.times()[row]);
            last_time = last_time.max(time);
            on_row(RowKey {
                line: batch.place(row).line(),
                time,
                group: match per.len() {
                    0 => group(batch, [batch.values[row]]),
                    fields => group(batch, (0..fields).map(|at| batch.column(at)[row])),
                },
            });
        }
        meter.spend(HASHING * batch.len())
    })?;
    Ok(Survey {
        events: pass.events,
        skipped: pass.skipped,
        read: pass.readings.remove(0),
        last_time,
        warnings: pass.warnings,
    })
}

/// The work for one row.
const HASHING: usize = 30;

fn group(batch: &Batch, fields: impl IntoIterator<Item = Key>) -> Option<u64> {
    let mut hasher = DefaultHasher::new();
    for key in fields {
        (!key.is_none()).then(|| key.as_bytes(&batch.store).hash(&mut hasher))?;
    }
    Some(hasher.finish())
}
