//! Makes the times of one log comparable, or says why they are not.
//!
//! A thread reads each time by itself. Here the whole log must agree on whether the day or the month
//! comes first, and on what its numbers count. Where times are not needed, nothing here is an error.

use std::ops::Range;

use chrono::NaiveDate;

use crate::read::batch::Batch;
use crate::read::error::{ReadError, excerpt};
use crate::read::names::Role;
use crate::read::plan::{Plan, Wanted};
use crate::time::{DAY, Kind, SECOND, Time, UNKNOWN};

const SAY_WHICH: &str = "--time-format settles it, as in '%d/%m/%Y %H:%M' or '%m/%d/%Y %H:%M'";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    MonthFirst,
    DayFirst,
}

impl DateOrder {
    /// The order of the first date in `batch` that can have only one.
    pub(in crate::read) fn shown_by(batch: &Batch) -> Option<Self> {
        let mut dates = batch.times.day_first.iter();
        dates.find_map(|&(row, day_first)| Self::of([batch.times.exact[row], day_first]))
    }

    fn of(readings: [Time; 2]) -> Option<Self> {
        match readings {
            [UNKNOWN, _] => Some(Self::DayFirst),
            [_, UNKNOWN] => Some(Self::MonthFirst),
            _ => None,
        }
    }
}

pub struct Timeline<'a> {
    is_needed: bool,
    is_sorted: bool,
    /// Whether a field of its own should give each time its day.
    has_date_field: bool,
    /// See [`Plan::likely_day`].
    likely_day: Option<(String, String)>,
    is_unit_given: bool,
    pub scout: Option<Box<dyn FnOnce() -> Option<DateOrder> + 'a>>,
    order: Option<DateOrder>,
    /// The last date that had two readings while the order was open.
    last_readings: Option<[Time; 2]>,
    /// Of the first time.
    pub kind: Option<Kind>,
    last: Option<Time>,
    pub warnings: Vec<ReadError>,
}

impl Timeline<'_> {
    pub fn new(plan: &Plan, wanted: Wanted) -> Self {
        Self {
            is_needed: wanted.needs(Role::Time),
            is_sorted: wanted.layout.sort,
            has_date_field: plan.date.is_some(),
            likely_day: plan.likely_day(),
            is_unit_given: wanted.layout.time_unit.is_some(),
            scout: None,
            order: None,
            last_readings: None,
            kind: None,
            last: None,
            warnings: Vec::new(),
        }
    }

    /// Gives each row of `batch` its one time. On an error, the batch keeps the rows before it.
    pub fn settle(&mut self, batch: &mut Batch) -> Result<(), ReadError> {
        let is_first = self.kind.is_none();
        let faults = [self.choose_readings(batch), self.compare_kinds(batch)];
        let first = faults.into_iter().flatten().min_by_key(|fault| fault.0);
        if let Some((row, error)) = first {
            let line = batch.place(row).line();
            batch.truncate(row);
            return Err(error.at(line));
        }
        if self.is_needed && is_first && !batch.is_empty() {
            self.doubt_the_first(batch.times.exact[0], batch.place(0).line());
        }
        if self.is_needed && matches!(self.kind, Some(Kind::NoDate | Kind::NoYear)) {
            self.watch_the_calendar(batch);
        }
        Ok(())
    }

    fn choose_readings(&mut self, batch: &mut Batch) -> Option<(usize, ReadError)> {
        for at in 0..batch.times.day_first.len() {
            let (row, day_first) = batch.times.day_first[at];
            let readings = [batch.times.exact[row], day_first];
            self.order = (self.order.or(DateOrder::of(readings))).or_else(|| self.scout.take()?());
            let message = match self.order.map(|order| readings[order as usize]) {
                Some(UNKNOWN) if self.is_needed => {
                    "some dates of the log have the day first, and some the month"
                }
                Some(time) => {
                    batch.times.exact[row] = time;
                    continue;
                }
                None if self.is_needed => "the day and the month of this date cannot be told apart",
                None => {
                    let last = self.last_readings.replace(readings).unwrap_or(readings);
                    if (last[0] <= readings[0]) != (last[1] <= readings[1]) {
                        let message = "the times may go backwards here, but the day and the month \
                                       cannot be told apart";
                        let help = format!("{SAY_WHICH}; --sort then orders the rows");
                        self.warn(message, &help, batch.place(row).line());
                    }
                    continue;
                }
            };
            return Some((row, ReadError::invalid(message).with_help(SAY_WHICH)));
        }
        None
    }

    fn compare_kinds(&mut self, batch: &Batch) -> Option<(usize, ReadError)> {
        for &(row, kind) in &batch.times.kinds {
            let first = *self.kind.get_or_insert(kind);
            let error = match (first, kind) {
                _ if first == kind || !self.is_needed => continue,
                (Kind::Local | Kind::Zoned, Kind::Local | Kind::Zoned) => {
                    let message = "some times have a zone and some have none";
                    let help = "those with none are taken as UTC";
                    self.warn(message, help, batch.place(row).line());
                    continue;
                }
                (Kind::Number(first), Kind::Number(unit)) => ReadError::invalid(format!(
                    "by its size this time is in {}, and the first in {}",
                    unit.name(),
                    first.name()
                ))
                .with_help("--time-unit settles it"),
                _ => ReadError::invalid("this time is of another kind than the first")
                    .with_help("a date, a time of day and a number cannot be compared; --time chooses another field"),
            };
            return Some((row, error));
        }
        None
    }

    /// Warns if the first time is a number that spells a date, or a time of day whose date stands in
    /// a field that is not read.
    fn doubt_the_first(&mut self, time: Time, line: u64) {
        /// No time of day is larger as a number, in seconds or as `HHMMSS`.
        const LAST_CLOCK: Time = 240_000 * SECOND;
        /// The days that spreadsheets count for the years 2000 to 2050, read as seconds.
        const SERIAL_DAYS: Range<Time> = 36_526 * SECOND..54_789 * SECOND;
        let is_time_of_day = match self.kind {
            Some(Kind::Number(unit)) if !self.is_unit_given => {
                let number = time / Time::from(unit.nanoseconds());
                if let Some(format) = date_format(number) {
                    let message =
                        format!("{number} looks like a date, but is read as {}", unit.name());
                    let help = format!("--time-format '{format}' or --time-unit settles it");
                    self.warn(&message, &help, line);
                } else if SERIAL_DAYS.contains(&time) && time % SECOND != 0 {
                    let message =
                        "the times look like a spreadsheet's dates, but are read as seconds";
                    self.warn(message, "--time-unit d or --time-unit s settles it", line);
                }
                time <= LAST_CLOCK && self.has_date_field
            }
            kind => kind == Some(Kind::NoDate) && !self.has_date_field,
        };
        if let Some((day, flag)) = self.likely_day.take().filter(|_| is_time_of_day) {
            let message = format!("the times have no date, and {} is not read", excerpt(&day));
            let help = format!("{flag} joins them, and --time-format says how they are written");
            self.warn(&message, &help, line);
        }
    }

    /// Warns where times with no date seem to pass midnight, or those with no year New Year or the
    /// end of February.
    fn watch_the_calendar(&mut self, batch: &Batch) {
        /// The start of 29 February in the year that stands for a missing one.
        const LEAP_DAY: Time = 11_016 * DAY;
        let has_date = self.kind == Some(Kind::NoYear);
        let (period, word) = if has_date {
            (366 * DAY, "year")
        } else {
            (DAY, "day")
        };
        for (row, &time) in batch.times.exact.iter().enumerate() {
            let last = self.last.replace(time).unwrap_or(time);
            let message = if self.has_date_field && !has_date {
                "the date cannot be read, so only the time of day counts".to_owned()
            } else if self.is_sorted && last - time > period / 2 {
                format!("the times name no {word}, and are sorted as if all were of one {word}")
            } else if has_date && last < LEAP_DAY && time >= LEAP_DAY + DAY {
                "the times name no year, and February is taken to have 29 days".to_owned()
            } else {
                continue;
            };
            let help =
                "--time chooses another field, or joins several, as in --time year,month,day,time";
            self.warn(&message, help, batch.place(row).line());
            return;
        }
    }

    /// Only the first time that it applies.
    fn warn(&mut self, message: &str, help: &str, line: u64) {
        if self.warnings.iter().all(|known| known.message != message) {
            let warning = ReadError::invalid(message).with_help(help);
            self.warnings.push(warning.at(line));
        }
    }
}

/// The format in which `number` is a recent date with no punctuation, if it is one.
fn date_format(number: Time) -> Option<&'static str> {
    let digits = number.to_string();
    let format = match digits.len() {
        8 => "%Y%m%d",
        12 => "%Y%m%d%H%M",
        14 => "%Y%m%d%H%M%S",
        17 => "%Y%m%d%H%M%S%3f",
        _ => return None,
    };
    let is_recent = ("1970".."2100").contains(&&digits[..4]);
    (is_recent && NaiveDate::parse_from_str(&digits, format).is_ok()).then_some(format)
}
