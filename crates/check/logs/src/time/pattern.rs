//! Times in a format that the user gives, in the notation of `strftime`.

use chrono::format::{Item, Parsed, StrftimeItems, parse};
use chrono::{NaiveDate, NaiveTime, Timelike};

use super::{DAY, Kind, SECOND, Time};

/// The year of a date that has none. It is a leap year, so that every such date exists.
const ANY_YEAR: i64 = 2000;

/// The first of its forms that fits reads a time.
pub struct Pattern(Vec<Vec<Item<'static>>>);

impl Pattern {
    pub fn new(format: &str) -> Result<Self, String> {
        // In Python `%f` is a fraction of a second. To `chrono` it is a count of nanoseconds.
        let general = format.replace(".%f", "%.f").replace("%z", "%#z");
        let mut forms = ["%9f", "%6f", "%3f"]
            .map(|it| general.replace("%f", it))
            .to_vec();
        forms.dedup();
        let items = forms
            .iter()
            .map(|it| StrftimeItems::new(it).parse_to_owned());
        let invalid = |_| format!("the time format `{format}` has an unknown `%` code");
        items.collect::<Result<_, _>>().map(Self).map_err(invalid)
    }

    /// The time that `text` spells, alone or after `date`.
    #[inline(never)]
    pub fn read(&self, text: &[u8], date: &[u8]) -> Option<(Time, Kind)> {
        let (text, date) = (str::from_utf8(text).ok()?, str::from_utf8(date).ok()?);
        let alone = self.read_text(text);
        if date.is_empty() || alone.is_some_and(|(_, kind)| kind != Kind::NoDate) {
            return alone;
        }
        self.read_text(&format!("{date} {text}"))
    }

    pub fn read_text(&self, text: &str) -> Option<(Time, Kind)> {
        let mut parsed = self.0.iter().find_map(|items| {
            let mut parsed = Parsed::new();
            parse(&mut parsed, text, items.iter()).ok().map(|()| parsed)
        })?;
        let fraction = Time::from(parsed.nanosecond().unwrap_or(0));
        if let Some(seconds) = parsed.timestamp() {
            return Some((Time::from(seconds) * SECOND + fraction, Kind::Zoned));
        }
        let clock = match parsed.hour_mod_12() {
            None => NaiveTime::MIN,
            Some(_) => {
                parsed
                    .set_minute(parsed.minute().unwrap_or(0).into())
                    .ok()?;
                parsed
                    .set_second(parsed.second().unwrap_or(0).into())
                    .ok()?;
                parsed.to_naive_time().ok()?
            }
        };
        let since_midnight = Time::from(clock.num_seconds_from_midnight()) * SECOND
            + Time::from(clock.nanosecond())
            - Time::from(parsed.offset().unwrap_or(0)) * SECOND;
        let (midnight, kind) = midnight(&mut parsed)?;
        let is_zoned = kind == Kind::Local && parsed.offset().is_some();
        let kind = if is_zoned { Kind::Zoned } else { kind };
        Some((midnight + since_midnight, kind))
    }
}

/// The start of the day that has been parsed, as if it were in UTC.
fn midnight(parsed: &mut Parsed) -> Option<(Time, Kind)> {
    let has_year = parsed.year().or(parsed.year_mod_100()).or(parsed.isoyear());
    let kind = match (has_year, parsed.day().or(parsed.ordinal())) {
        (None, None) => return Some((0, Kind::NoDate)),
        (None, Some(_)) => {
            parsed.set_year(ANY_YEAR).ok()?;
            Kind::NoYear
        }
        _ => Kind::Local,
    };
    let days = parsed.to_naive_date().ok()? - NaiveDate::default();
    Some((Time::from(days.num_days()) * DAY, kind))
}
