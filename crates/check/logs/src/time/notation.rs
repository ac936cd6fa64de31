//! Writes a time so that it can be compared by eye with those of its log.

use chrono::DateTime;

use super::{Kind, SECOND, Time};
use crate::Batch;

/// How a log writes its times. The default is as numbers of seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Notation(Option<Kind>);

impl Notation {
    /// That of the first time in the batch, if it tells.
    pub fn of(batch: &Batch) -> Option<Self> {
        Some(Self(Some(batch.times.kinds.first()?.1)))
    }

    /// A number in the log's unit, or else ISO 8601 with the parts that the log has.
    pub fn write(self, time: Time) -> String {
        let format = match self.0 {
            None => return number(time, SECOND),
            Some(Kind::Number(unit)) => return number(time, unit.nanoseconds().into()),
            Some(Kind::Zoned) => "%Y-%m-%dT%H:%M:%S%.fZ",
            Some(Kind::Local) => "%Y-%m-%dT%H:%M:%S%.f",
            Some(Kind::NoYear) => "%b %e %H:%M:%S%.f",
            Some(Kind::NoDate) => "%H:%M:%S%.f",
        };
        let seconds = i64::try_from(time.div_euclid(SECOND)).ok();
        match seconds.and_then(|it| DateTime::from_timestamp(it, time.rem_euclid(SECOND) as u32)) {
            Some(date) => date.format(format).to_string(),
            None => number(time, SECOND),
        }
    }
}

/// With at most nine decimal places.
fn number(time: Time, unit: Time) -> String {
    let (sign, size) = (if time < 0 { "-" } else { "" }, time.saturating_abs());
    let text = format!("{sign}{}.{:09}", size / unit, size % unit * SECOND / unit);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}
