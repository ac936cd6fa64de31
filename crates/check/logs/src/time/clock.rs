//! The time of day within a timestamp: `6:55`, `06:55:46` or `06:55:46.123`.

use std::ops::Range;

use super::SECOND;

#[derive(Clone, Copy, Default)]
pub struct Clock {
    hour: i64,
    /// Since the full hour.
    nanoseconds: i64,
}

impl Clock {
    /// The first clock in `text`, and where it stands.
    pub fn find(text: &[u8]) -> Option<(Self, Range<usize>)> {
        memchr::memchr_iter(b':', text).find_map(|colon| {
            let digits = text[..colon].iter().rev();
            let start = colon - digits.take_while(|byte| byte.is_ascii_digit()).count();
            // What follows a sign is a zone.
            let is_zone = start > 0 && text[start - 1] == b'+';
            let (clock, rest) = Self::read(&text[start..]).filter(|_| !is_zone)?;
            Some((clock, start..text.len() - rest.len()))
        })
    }

    /// The clock at the start of `text`, and what follows it. Digits past nanoseconds are dropped.
    #[inline(always)]
    pub fn read(text: &[u8]) -> Option<(Self, &[u8])> {
        let (hour, minute, mut rest) = match *text {
            [a, b, b':', c, d, ref rest @ ..] => (two_digits(a, b)?, two_digits(c, d)?, rest),
            [b, b':', c, d, ref rest @ ..] => (two_digits(b'0', b)?, two_digits(c, d)?, rest),
            _ => return None,
        };
        let (mut second, mut fraction) = (0, 0);
        if let [b':', a, b, ref after @ ..] = *rest {
            (second, rest) = (two_digits(a, b)?, after);
            if let [b'.' | b',', b'0'..=b'9', ..] = rest {
                (fraction, rest) = nanoseconds(&rest[1..]);
            }
        }
        let clock = Self {
            hour,
            nanoseconds: (minute * 60 + second) * SECOND as i64 + fraction,
        };
        (minute < 60 && second <= 60).then_some((clock, rest))
    }

    /// In nanoseconds. `is_afternoon` is set for a clock of twelve hours.
    #[inline(always)]
    pub fn since_midnight(self, is_afternoon: Option<bool>) -> Option<i64> {
        let hour = match (is_afternoon, self.hour) {
            (None, hour @ ..24) => hour,
            (None, 24) if self.nanoseconds == 0 => 24,
            (Some(is_afternoon), hour @ 1..=12) => hour % 12 + 12 * i64::from(is_afternoon),
            _ => return None,
        };
        Some(hour * 3600 * SECOND as i64 + self.nanoseconds)
    }
}

#[inline(always)]
fn two_digits(tens: u8, ones: u8) -> Option<i64> {
    let (tens, ones) = (tens.wrapping_sub(b'0'), ones.wrapping_sub(b'0'));
    (tens < 10 && ones < 10).then(|| i64::from(tens * 10 + ones))
}

/// The fraction of a second whose digits start `text`, and what follows them.
#[inline(always)]
fn nanoseconds(mut text: &[u8]) -> (i64, &[u8]) {
    const WEIGHTS: [i64; 9] = [
        100_000_000,
        10_000_000,
        1_000_000,
        100_000,
        10_000,
        1000,
        100,
        10,
        1,
    ];
    let (mut sum, mut weights) = (0, WEIGHTS.iter());
    while let [digit @ b'0'..=b'9', rest @ ..] = text {
        sum += i64::from(digit - b'0') * weights.next().unwrap_or(&0);
        text = rest;
    }
    (sum, text)
}
