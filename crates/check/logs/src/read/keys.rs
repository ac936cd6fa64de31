//! The plan for a log in which each row names its own fields.
//!
//! The usual names are settled once, by the first rows. A later row with a field of another usual name
//! must not change what the value is.

use super::error::{Fault, ReadError};
use super::plan::{Catalog, Naming, Plan, Wanted};
use super::request::NeedsValue;
use super::source::{LOOK_AHEAD_BYTES, Source};

/// More keys than this are data, not names.
const MOST_KEYS: usize = 1000;

/// What a row tells about the fields of its log; nothing if it is empty.
pub type Telling = Result<Option<Catalog>, ReadError>;

/// The plan by the first rows of a log that has one on each line.
pub fn plan_by_lines(
    source: &mut Source,
    wanted: Wanted,
    tell: impl Fn(&str) -> Telling,
) -> Result<Plan, ReadError> {
    let (mut start, mut line) = (0, source.line_at(0));
    plan(wanted, || {
        let end = source.row_end(start, &[])?;
        let Some(end) = end.filter(|_| start < LOOK_AHEAD_BYTES) else {
            return Ok(None);
        };
        let row = source.ahead[start..end].trim();
        (start, line) = (end, line + 1);
        let telling = if row.is_empty() { Ok(None) } else { tell(row) };
        Ok(Some((telling, line - 1)))
    })
}

/// The plan by the rows that `next` gives with their lines. It asks for no more than it needs.
pub fn plan(
    wanted: Wanted,
    mut next: impl FnMut() -> Result<Option<(Telling, u64)>, ReadError>,
) -> Result<Plan, ReadError> {
    let may_lack = wanted.layout.skip_malformed
        || !wanted.layout.filters.is_empty()
        || wanted.request.needs_value != NeedsValue::Always;
    let mut all = Catalog {
        names: Vec::new(),
        naming: Naming::Keys,
    };
    let mut complaint = None;
    while let Some((telling, line)) = next()? {
        let error = match telling {
            Ok(None) => continue,
            Ok(Some(own)) => {
                let known = all.names.len();
                for name in own.names.iter().take(MOST_KEYS.saturating_sub(known)) {
                    if !all.names.contains(name) {
                        all.names.push(name.clone());
                    }
                }
                match Plan::new(&own, wanted) {
                    Ok(plan) => return Ok(plan),
                    Err(error) => error,
                }
            }
            Err(error) => error,
        };
        let is_final = error.kind == Fault::Malformed && !wanted.layout.skip_malformed;
        complaint.get_or_insert(error.at(line));
        if is_final || !may_lack {
            break;
        }
    }
    match complaint {
        Some(complaint) => Plan::new(&all, wanted).map_err(|_| complaint),
        None => {
            all.naming = Naming::Items;
            Plan::new(&all, wanted).map_err(|_| ReadError::invalid("the log is empty"))
        }
    }
}
