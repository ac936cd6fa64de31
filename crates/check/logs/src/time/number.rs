//! Times that are bare numbers.

use super::{SECOND, Time};
use crate::decimal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Days,
    Hours,
    Minutes,
    Seconds,
    Milliseconds,
    Microseconds,
    Nanoseconds,
}

impl Unit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Days => "days",
            Self::Hours => "hours",
            Self::Minutes => "minutes",
            Self::Seconds => "seconds",
            Self::Milliseconds => "milliseconds",
            Self::Microseconds => "microseconds",
            Self::Nanoseconds => "nanoseconds",
        }
    }

    #[inline(always)]
    pub fn nanoseconds(self) -> u64 {
        const S: u64 = SECOND as u64;
        [86_400 * S, 3600 * S, 60 * S, S, 1_000_000, 1000, 1][self as usize]
    }

    /// The unit in which `number` is a time between the years 1973 and 5138, or else seconds.
    #[inline(always)]
    fn of(number: u64) -> Self {
        match number {
            ..100_000_000_000 => Self::Seconds,
            100_000_000_000..100_000_000_000_000 => Self::Milliseconds,
            100_000_000_000_000..100_000_000_000_000_000 => Self::Microseconds,
            _ => Self::Nanoseconds,
        }
    }
}

/// No number of this many digits overflows 64 bits.
const MOST_DIGITS: usize = 19;

/// The time that `text` is as a number, and the unit that was taken.
#[inline(always)]
pub fn read(text: &[u8], unit: Option<Unit>) -> Option<(Time, Unit)> {
    let Some(whole) = natural(text) else {
        return read_decimal(text, unit);
    };
    let unit = unit.unwrap_or(Unit::of(whole));
    Some((Time::from(whole) * Time::from(unit.nanoseconds()), unit))
}

/// What is finer than a nanosecond is dropped.
#[inline(never)]
fn read_decimal(text: &[u8], unit: Option<Unit>) -> Option<(Time, Unit)> {
    let (sign, digits) = match text {
        [b'-', digits @ ..] => (-1, digits),
        _ => (1, text),
    };
    let end = digits.iter().position(|byte| !byte.is_ascii_digit());
    let (whole, rest) = digits.split_at(end.unwrap_or(digits.len()));
    let fraction = match rest {
        [] => b"0",
        [b'.' | b',', fraction @ ..] if fraction.iter().all(u8::is_ascii_digit) => fraction,
        [b'.' | b'e' | b'E', ..] if rest.contains(&b'e') || rest.contains(&b'E') => {
            let plain = decimal::plain(str::from_utf8(text).ok()?);
            let is_plain = !plain.contains(['e', 'E']);
            return is_plain.then(|| read_decimal(plain.as_bytes(), unit))?;
        }
        _ => return None,
    };
    let (whole, fraction) = (
        natural(whole)?,
        &fraction[..fraction.len().min(MOST_DIGITS)],
    );
    let unit = unit.unwrap_or(Unit::of(whole));
    let scale = Time::from(unit.nanoseconds());
    let part = Time::from(natural(fraction)?) * scale / Time::pow(10, fraction.len() as u32);
    Some((sign * (Time::from(whole) * scale + part), unit))
}

#[inline(always)]
fn natural(digits: &[u8]) -> Option<u64> {
    if !(1..=MOST_DIGITS).contains(&digits.len()) {
        return None;
    }
    let (start, rest) = match digits.split_first_chunk() {
        Some((&first, rest)) => (eight_digits(first)?, rest),
        None => (0, digits),
    };
    rest.iter().try_fold(start, |number: u64, &byte| {
        let digit = byte.wrapping_sub(b'0');
        (digit < 10).then(|| number * 10 + u64::from(digit))
    })
}

/// Adds up neighbouring digits, then pairs and then fours, within one word.
#[inline(always)]
fn eight_digits(bytes: [u8; 8]) -> Option<u64> {
    let each = |byte| u64::from_le_bytes([byte; 8]);
    let digits = u64::from_le_bytes(bytes) ^ each(b'0');
    if (digits | digits.wrapping_add(each(6))) & each(0xf0) != 0 {
        return None;
    }
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours * 10_000 + (fours >> 32)) & 0xffff_ffff)
}
