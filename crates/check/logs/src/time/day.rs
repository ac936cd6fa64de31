//! What stands around the clock of a timestamp: the date, `AM` or `PM`, and the zone.

use std::ops::Range;
use std::sync::LazyLock;

use chrono::Weekday;
use rustc_hash::FxHashMap;

use super::clock::Clock;
use super::pattern::Pattern;
use super::{Kind, SECOND, Time, UNKNOWN};

/// How many days one thread remembers, and the longest text that may spell one.
const MOST_DAYS: usize = 1 << 14;
const LONGEST_TEXT: usize = 100;

/// Dates with one reading, once punctuation has become spaces. The first that fits is taken.
const DATES: [&str; 7] = [
    "%d %B %y", "%d %B %Y", "%B %d %y", "%B %d %Y", "%Y %B %d", "%B %d", "%d %B",
];
/// Timestamps with no colon in them.
const COMPACT: [&str; 3] = ["%Y%m%dT%H%M%S%.f%z", "%Y%m%dT%H%M%S%.f", "%Y%m%d %H%M%S%.f"];
/// The names of zones that mean the same everywhere, with their hours east of UTC.
const ZONES: [(&str, i64); 16] = [
    ("Z", 0),
    ("UT", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("WET", 0),
    ("CET", 1),
    ("CEST", 2),
    ("EET", 2),
    ("EEST", 3),
    ("JST", 9),
    ("EDT", -4),
    ("EST", -5),
    ("MDT", -6),
    ("MST", -7),
    ("PDT", -7),
    ("PST", -8),
];

#[derive(Clone, Copy)]
pub struct Day {
    /// With the month first, if the date has two readings. Either may then be [`UNKNOWN`].
    pub midnight: Time,
    pub day_first: Time,
    pub kind: Kind,
    /// Set for a clock of twelve hours.
    pub is_afternoon: Option<bool>,
}

/// The days that have been read, by their text.
#[derive(Default)]
pub struct Days {
    /// What stood before and after the last clock, and in the field of the date.
    around: [Vec<u8>; 3],
    has_clock: bool,
    last: Option<Day>,
    known: FxHashMap<[Vec<u8>; 3], Option<Day>>,
}

impl Days {
    #[inline(always)]
    pub fn last(&self) -> Option<Day> {
        self.last
    }

    /// The clock of `text`, if all else is as in the last timestamp.
    #[inline(always)]
    pub fn same_day(&self, text: &[u8], date: &[u8]) -> Option<Clock> {
        let [before, after, last_date] = &self.around;
        if !self.has_clock {
            return None;
        }
        let (start, rest) = text.split_at_checked(before.len())?;
        let (clock, rest) = Clock::read(rest)?;
        (same(start, before) && same(rest, after) && same(date, last_date)).then_some(clock)
    }

    /// Where the clock stands in the last timestamp, which is `text`.
    pub fn clock_in(&self, text: &[u8]) -> Option<Range<usize>> {
        let [before, after, _] = &self.around;
        self.has_clock
            .then(|| before.len()..text.len() - after.len())
    }

    /// Makes the day of `text` the last one, and returns its clock.
    pub fn turn_to(&mut self, text: &[u8], date: &[u8]) -> Clock {
        let found = Clock::find(text);
        self.has_clock = found.is_some();
        let (clock, at) = found.unwrap_or((Clock::default(), text.len()..text.len()));
        for (kept, part) in self
            .around
            .iter_mut()
            .zip([&text[..at.start], &text[at.end..], date])
        {
            kept.clear();
            kept.extend_from_slice(part);
        }
        let is_hopeless = text.len().max(date.len()) > LONGEST_TEXT || text.is_empty();
        self.last = match self.known.get(&self.around) {
            _ if is_hopeless => None,
            Some(&day) => day,
            None => {
                if self.known.len() == MOST_DAYS {
                    self.known.clear();
                }
                let [before, after, date] =
                    self.around.each_ref().map(|it| str::from_utf8(it).ok());
                let day = before.zip(after).and_then(|(before, after)| {
                    let dated = date.filter(|date| before.is_empty() && !date.is_empty());
                    dated
                        .and_then(|date| read(date, after))
                        .or_else(|| read(before, after))
                });
                self.known.insert(self.around.clone(), day);
                day
            }
        };
        if self.last.is_some_and(|day| day.kind == Kind::NoDate) && !self.has_clock {
            self.last = None;
        }
        clock
    }
}

/// As `==`, but with no call for the few bytes that a date or a zone has.
#[inline(always)]
fn same(left: &[u8], right: &[u8]) -> bool {
    let ends = |text: &[u8]| Some((*text.first_chunk::<8>()?, *text.last_chunk::<8>()?));
    left.len() == right.len()
        && match left.len() {
            ..8 => left.iter().zip(right).all(|(left, right)| left == right),
            8..=16 => ends(left) == ends(right),
            _ => left == right,
        }
}

fn read(before: &str, after: &str) -> Option<Day> {
    static COMPACTS: LazyLock<Vec<Pattern>> = LazyLock::new(|| patterns(&COMPACT));
    let whole = COMPACTS.iter().find_map(|it| it.read_text(before));
    if let Some((time, kind)) = whole.filter(|_| after.is_empty()) {
        return Some(Day {
            midnight: time,
            day_first: time,
            kind,
            is_afternoon: None,
        });
    }
    // A zone's name in brackets only comments on its offset.
    let after = after.split(['[', '(', ']']).next().unwrap_or_default();
    let is_digit = |letter: char| letter.is_ascii_digit();
    let iso_date = before.strip_suffix(['T', 't']);
    let mut date = iso_date
        .filter(|it| it.ends_with(is_digit))
        .unwrap_or(before)
        .to_owned();
    let (mut is_afternoon, mut offset, mut named) = (None, None, None);
    for word in after.split_whitespace().map(str::to_ascii_uppercase) {
        match word.replace('.', "").as_str() {
            half @ ("AM" | "PM") => is_afternoon = Some(half == "PM"),
            year if year.len() == 4 && year.chars().all(is_digit) => date += &format!(" {year}"),
            zone if let Some(seconds) = numeric_zone(zone) => offset = Some(seconds),
            name => named = Some(ZONES.iter().find(|zone| zone.0 == name).map(|zone| zone.1)),
        }
    }
    if let (None, Some(hours)) = (offset, named) {
        offset = Some(Time::from(hours?) * 3600);
    }
    let (readings, kind) = midnights(&date)?;
    let [midnight, day_first] =
        readings.map(|time| time.map_or(UNKNOWN, |time| time - offset.unwrap_or(0) * SECOND));
    let is_zoned = kind == Kind::Local && offset.is_some();
    Some(Day {
        midnight,
        day_first,
        kind: if is_zoned { Kind::Zoned } else { kind },
        is_afternoon,
    })
}

/// The seconds east of UTC in `+01:00`, `-0700`, `+01` or `GMT+1`.
fn numeric_zone(word: &str) -> Option<Time> {
    let word = word.trim_start_matches("UTC").trim_start_matches("GMT");
    let sign = [1, -1][["+", "-"].iter().position(|it| word.starts_with(it))?];
    let digits = word[1..].replace(':', "");
    let number = Time::from(digits.parse::<u16>().ok()?);
    let (hours, minutes) = match digits.len() {
        ..=2 => (number, 0),
        _ => (number / 100, number % 100),
    };
    (hours < 24 && minutes < 60).then_some(sign * (hours * 3600 + minutes * 60))
}

/// The start of `date` with the month first and with the day first. At least one exists.
fn midnights(date: &str) -> Option<([Option<Time>; 2], Kind)> {
    static NAMED: LazyLock<Vec<Pattern>> = LazyLock::new(|| patterns(&DATES));
    static NUMERIC: LazyLock<Vec<Pattern>> =
        LazyLock::new(|| patterns(&["%Y %m %d", "%y %m %d", "%Y%m%d"]));
    let words = date.split(|letter: char| !letter.is_alphanumeric());
    let is_telling = |word: &&str| !["", "at"].contains(word) && word.parse::<Weekday>().is_err();
    let words: Vec<&str> = words.filter(is_telling).collect();
    let is_number = |word: &&str| word.bytes().all(|byte| byte.is_ascii_digit());
    let (time, kind) = match words[..] {
        [] => (0, Kind::NoDate),
        [_, ..] if !words.iter().all(is_number) => {
            let text = words.join(" ");
            NAMED.iter().find_map(|it| it.read_text(&text))?
        }
        [compact] if compact.len() == 8 => NUMERIC[2].read_text(compact)?,
        [year, _, _] if year.len() == 4 => NUMERIC[0].read_text(&words.join(" "))?,
        // Among three pairs of digits with dashes, the year may as well be the first.
        [first, second, year] if year.len() == 4 || year.len() == 2 && !date.contains('-') => {
            let pattern = &NUMERIC[usize::from(year.len() == 2)];
            let read = |month, day| Some(pattern.read_text(&format!("{year} {month} {day}"))?.0);
            let readings = [read(first, second), read(second, first)];
            return (readings != [None; 2]).then_some((readings, Kind::Local));
        }
        _ => return None,
    };
    Some(([Some(time); 2], kind))
}

fn patterns(formats: &[&str]) -> Vec<Pattern> {
    formats.iter().flat_map(|it| Pattern::new(it)).collect()
}
