//! Where the type of a column is at odds with what the user expects of its text. `kinds` has the type
//! of each slot.

use arrow_schema::DataType;

use crate::read::error::{ReadError, excerpt};
use crate::read::plan::{Plan, Wanted};
use crate::time::Unit;

/// Durations are written in seconds, so any other unit would scale them a second time.
pub fn check_unit(plan: &Plan, kinds: &[&DataType], wanted: Wanted) -> Result<(), ReadError> {
    let is_duration = |slot: &&usize| matches!(of_cells(kinds[**slot]), DataType::Duration(_));
    match (plan.time.iter().find(is_duration), wanted.layout.time_unit) {
        (Some(&slot), Some(unit)) if unit != Unit::Seconds => {
            let name = excerpt(&plan.slots[slot].name);
            let message = format!("the column {name} holds durations, which have their own unit");
            Err(ReadError::invalid(message).with_help("leave out --time-unit"))
        }
        _ => Ok(()),
    }
}

/// A warning for each column whose cells are never spelt as a text that they are compared with.
pub fn doubts(plan: &Plan, kinds: &[&DataType], wanted: Wanted) -> Vec<ReadError> {
    let doubt = |(field, text): &(usize, Option<String>)| {
        let (slot, text) = (plan.columns[*field], text.as_deref());
        let is_stamp = |end| text.is_some_and(|it| it.contains('T') && it.ends_with('Z') == end);
        let spelling = match of_cells(kinds[slot]) {
            _ if text == Some("") => return None,
            DataType::Boolean if !matches!(text, Some("true" | "false")) => {
                "booleans, which are read as `true` and `false`"
            }
            DataType::Timestamp(_, None) if !is_stamp(false) => {
                "timestamps, which are read as in `2026-01-25T13:05:00`"
            }
            DataType::Timestamp(_, Some(_)) if !is_stamp(true) => {
                "timestamps, which are read as in `2026-01-25T13:05:00Z`, in UTC"
            }
            _ => return None,
        };
        let name = excerpt(&plan.slots[slot].name);
        let message = format!("the column {name} is compared as text, but holds {spelling}");
        Some(ReadError::invalid(message).with_help("write the text so, or cast the column to text"))
    };
    let mut doubts: Vec<_> = wanted.request.texts.iter().filter_map(doubt).collect();
    doubts.dedup();
    doubts
}

fn of_cells(kind: &DataType) -> &DataType {
    match kind {
        DataType::Dictionary(_, values) => values,
        _ => kind,
    }
}
