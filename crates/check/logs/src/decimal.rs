//! One text for each number, whichever way it is written.

use std::borrow::Cow;

/// No floating-point number needs a larger exponent. With one, a number stays as it is written.
const LARGEST_EXPONENT: i64 = 400;

/// A number in the notation of JSON, with no exponent and no needless zero: `1.0E7` is `10000000`.
/// Any other text is returned as it is.
pub fn plain(number: &str) -> Cow<'_, str> {
    let is_whole = !number.contains(['.', 'e', 'E']) && number != "-0";
    let rewritten = if is_whole { None } else { rewrite(number) };
    rewritten.map_or(number.into(), Cow::Owned)
}

fn rewrite(number: &str) -> Option<String> {
    let (sign, number) = number.split_at(usize::from(number.starts_with('-')));
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (digits, exponent) = ([whole, fraction].concat(), exponent.parse::<i64>().ok()?);
    let is_number = !whole.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    if !is_number || !(-LARGEST_EXPONENT..=LARGEST_EXPONENT).contains(&exponent) {
        return None;
    }
    let point = whole.len() as i64 + exponent;
    let zeros = |count: i64| "0".repeat(count.max(0) as usize);
    let padded = zeros(-point) + &digits + &zeros(point - digits.len() as i64);
    let (whole, fraction) = padded.split_at(point.max(0) as usize);
    Some(
        match (
            whole.trim_start_matches('0'),
            fraction.trim_end_matches('0'),
        ) {
            ("", "") => "0".to_owned(),
            (whole, "") => format!("{sign}{whole}"),
            (whole, fraction) => format!("{sign}{whole:0>1}.{fraction}"),
        },
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn equal_numbers_get_equal_texts() {
        let cases = [
            ("1.0E7", "10000000"),
            ("7.0", "7"),
            ("-12.50", "-12.5"),
            ("25e-3", "0.025"),
            ("0.5e+1", "5"),
            ("-0.0", "0"),
            (
                "123456789012345678901234567890.0",
                "123456789012345678901234567890",
            ),
            ("1e999999", "1e999999"),
            ("true", "true"),
        ];
        for (written, expected) in cases {
            assert_eq!(super::plain(written), expected);
        }
    }
}
