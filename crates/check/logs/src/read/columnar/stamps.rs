//! A column of timestamps as times, with no text in between.

use std::ops::Range;

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_array::types::{
    TimestampMicrosecondType, TimestampMillisecondType, TimestampNanosecondType,
    TimestampSecondType,
};
use arrow_schema::{DataType, TimeUnit};

use crate::time::{DAY, Kind, Time, UNKNOWN, Unit};

/// The years 1000 to 9999, which are those that a timestamp's text can have.
const WRITTEN: Range<Time> = -354_285 * DAY..2_932_897 * DAY;

pub struct Stamps<'a> {
    array: &'a dyn Array,
    counts: &'a [i64],
    nanoseconds: i64,
    kind: Kind,
}

impl<'a> Stamps<'a> {
    /// `None` for a column of another type.
    pub fn of(array: &'a dyn Array) -> Option<Self> {
        let DataType::Timestamp(unit, zone) = array.data_type() else {
            return None;
        };
        let (counts, unit): (&[i64], _) = match unit {
            TimeUnit::Second => (
                array.as_primitive::<TimestampSecondType>().values(),
                Unit::Seconds,
            ),
            TimeUnit::Millisecond => (
                array.as_primitive::<TimestampMillisecondType>().values(),
                Unit::Milliseconds,
            ),
            TimeUnit::Microsecond => (
                array.as_primitive::<TimestampMicrosecondType>().values(),
                Unit::Microseconds,
            ),
            TimeUnit::Nanosecond => (
                array.as_primitive::<TimestampNanosecondType>().values(),
                Unit::Nanoseconds,
            ),
        };
        let kind = zone.as_ref().map_or(Kind::Local, |_| Kind::Zoned);
        Some(Self {
            array,
            counts,
            nanoseconds: unit.nanoseconds() as i64,
            kind,
        })
    }

    /// What the text of each cell would be read as, or [`UNKNOWN`] if that is no time.
    pub fn times(&self, rows: Range<usize>) -> (Vec<Time>, Kind) {
        let nulls = self.array.nulls();
        let time = |(row, &count): (usize, &i64)| {
            let time = Time::from(count) * Time::from(self.nanoseconds);
            let is_time = WRITTEN.contains(&time) && nulls.is_none_or(|it| it.is_valid(row));
            if is_time { time } else { UNKNOWN }
        };
        let times = rows.clone().zip(&self.counts[rows]).map(time);
        (times.collect(), self.kind)
    }
}

#[cfg(test)]
mod tests {
    use arrow_array::{TimestampMicrosecondArray, TimestampSecondArray};

    use super::*;
    use crate::read::columnar::cells::writer_at;
    use crate::time::{SECOND, Spelling, Times};

    #[test]
    fn a_stamp_is_the_time_of_its_text() {
        let mut rng = fastrand::Rng::with_seed(1);
        let ends = [WRITTEN.start, WRITTEN.end].map(|end| (end / SECOND) as i64);
        let counts = (0..500).map(|_| rng.i64(..) >> rng.u32(..64));
        let counts = counts.chain(ends.into_iter().flat_map(|end| [end - 1, end]));
        let counts = Vec::from_iter(counts.map(Some).chain([None]));
        let zoned = TimestampMicrosecondArray::from(counts.clone()).with_timezone("+02:00");
        for array in [&TimestampSecondArray::from(counts) as &dyn Array, &zoned] {
            let (stamps, write) = (Stamps::of(array).unwrap(), writer_at(array, &[]).unwrap());
            for row in 0..array.len() {
                let (mut text, mut times) = (String::new(), Times::default());
                write(row, &mut text);
                let is_time = times.push(&Spelling::new(None, None).unwrap(), text.as_bytes(), b"");
                let read = is_time.then(|| (times.exact[0], times.kinds[0].1));
                let (given, kind) = stamps.times(row..row + 1);
                assert_eq!(
                    (given[0] != UNKNOWN).then_some((given[0], kind)),
                    read,
                    "{text}"
                );
            }
        }
    }
}
