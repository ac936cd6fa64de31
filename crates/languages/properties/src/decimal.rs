//! Decimal numbers, compared exactly and without arithmetic.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::{self, Display, Formatter};
use std::hash::{Hash, Hasher};

/// The number `±0.digits × 10^magnitude`. Reading one from a text does not allocate.
#[derive(Clone, Debug)]
pub struct Decimal<'a> {
    /// How it compares with zero.
    sign: Ordering,
    magnitude: i128,
    /// From the first digit that is not 0 to the last, perhaps with a point between them.
    digits: Cow<'a, str>,
}

impl<'a> Decimal<'a> {
    /// Reads `7`, `-2.50`, `+.5` or `1e-3`. An exponent must fit 64 bits.
    pub fn parse(text: &'a str) -> Option<Self> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i64>().ok()?),
            None => (unsigned, 0),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let mut all = whole.bytes().chain(fraction.bytes());
        if whole.len() + fraction.len() == 0 || !all.clone().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let (sign, magnitude) = match all.position(|byte| byte != b'0') {
            None => (Ordering::Equal, 0),
            Some(zeros) => (
                match text.starts_with('-') {
                    true => Ordering::Less,
                    false => Ordering::Greater,
                },
                whole.len() as i128 - zeros as i128 + i128::from(exponent),
            ),
        };
        Some(Self {
            sign,
            magnitude,
            digits: Cow::Borrowed(mantissa.trim_matches(['0', '.'])),
        })
    }

    pub fn into_owned(self) -> Decimal<'static> {
        Decimal {
            digits: Cow::Owned(self.digits.into_owned()),
            ..self
        }
    }

    fn digits(&self) -> impl Iterator<Item = u8> {
        self.digits.bytes().filter(|&byte| byte != b'.')
    }
}

impl Ord for Decimal<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.sign.cmp(&other.sign).then_with(|| {
            let by_digits = || self.digits().cmp(other.digits());
            let size = self.magnitude.cmp(&other.magnitude).then_with(by_digits);
            match self.sign {
                Ordering::Less => size.reverse(),
                _ => size,
            }
        })
    }
}

impl PartialOrd for Decimal<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal<'_> {}

impl Hash for Decimal<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.sign, self.magnitude).hash(state);
        self.digits().for_each(|digit| digit.hash(state));
    }
}

/// With an exponent only where it saves many zeros.
impl Display for Decimal<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        const MOST_ZEROS: i128 = 30;
        let digits: String = self.digits().map(char::from).collect();
        let exponent = self.magnitude - digits.len() as i128;
        let zeros = |count: i128| "0".repeat(count as usize);
        out.write_str(if self.sign.is_lt() { "-" } else { "" })?;
        if self.sign.is_eq() {
            out.write_str("0")
        } else if exponent > MOST_ZEROS || self.magnitude < -MOST_ZEROS {
            write!(out, "{digits}e{exponent}")
        } else if exponent >= 0 {
            write!(out, "{digits}{}", zeros(exponent))
        } else if self.magnitude <= 0 {
            write!(out, "0.{}{digits}", zeros(-self.magnitude))
        } else {
            let (whole, fraction) = digits.split_at(self.magnitude as usize);
            write!(out, "{whole}.{fraction}")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_compare_by_what_they_are_worth() {
        let ascending: [&[&str]; 10] = [
            &["-1e40"],
            &["-10", "-1e1", "-010.0"],
            &["-2.5"],
            &["0", "-0", "+0.00", ".0", "0e9"],
            &["0.05", "5e-2", ".050"],
            &["0.1"],
            &["0.10000000000000000000001"],
            &["1", "1.", "+1", "0.1E+1"],
            &["10.01"],
            &["9007199254740993"],
        ];
        let ranked = || {
            (0..)
                .zip(ascending)
                .flat_map(|(n, same)| same.iter().map(move |t| (n, t)))
        };
        for (rank, text) in ranked() {
            let number = Decimal::parse(text).unwrap();
            assert_eq!(number.to_string(), ascending[rank][0]);
            for (other_rank, other) in ranked() {
                let found = number.cmp(&Decimal::parse(other).unwrap());
                assert_eq!(found, rank.cmp(&other_rank), "{text} and {other}");
            }
        }
    }

    #[test]
    fn other_text_is_no_number() {
        for text in [
            "", ".", "-", "e1", "1e", "1.2.3", "1,5", " 1", "--1", "NaN", "0x1",
        ] {
            assert_eq!(Decimal::parse(text), None, "{text}");
        }
    }
}
