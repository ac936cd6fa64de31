//! The text of each cell of an Arrow array. A null has none, and nor has `NaN`.
//!
//! Equal numbers get equal texts, so an id is the same in a column of integers and in one that pandas
//! has turned into floats. A timestamp with a zone is written in UTC.

use std::fmt::{Display, Write};

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType, new_empty_array};
use arrow_schema::{DataType, TimeUnit};
use chrono::{DateTime, Datelike};

use crate::decimal;

/// Appends the text of the cell in a row.
pub type Writer<'a> = Box<dyn Fn(usize, &mut String) + 'a>;

pub fn is_readable(kind: &DataType) -> bool {
    !kind.is_nested() && writer(&new_empty_array(kind)).is_some()
}

pub fn blank<'a>() -> Writer<'a> {
    Box::new(|_, _| {})
}

/// The writer of the field at `path` in an array of structs.
pub fn writer_at<'a>(array: &'a dyn Array, path: &[usize]) -> Option<Writer<'a>> {
    let Some((&first, deeper)) = path.split_first() else {
        return writer(array);
    };
    let inner = writer_at(array.as_struct_opt()?.columns().get(first)?, deeper)?;
    Some(unless_null(array, inner))
}

fn writer(array: &dyn Array) -> Option<Writer<'_>> {
    use TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
    macro_rules! each {
        ($cells:expr, $write:expr) => {{
            let cells = $cells;
            Box::new(move |row, out: &mut String| $write(out, cells.value(row)))
        }};
    }
    let write: Writer = match *array.data_type() {
        DataType::Null => blank(),
        DataType::Boolean => each!(array.as_boolean(), shown),
        DataType::Utf8 => each!(array.as_string::<i32>(), String::push_str),
        DataType::LargeUtf8 => each!(array.as_string::<i64>(), String::push_str),
        DataType::Utf8View => each!(array.as_string_view(), String::push_str),
        DataType::Binary => each!(array.as_binary::<i32>(), binary),
        DataType::LargeBinary => each!(array.as_binary::<i64>(), binary),
        DataType::BinaryView => each!(array.as_binary_view(), binary),
        DataType::FixedSizeBinary(16) => each!(array.as_fixed_size_binary(), uuid),
        DataType::FixedSizeBinary(_) => each!(array.as_fixed_size_binary(), binary),
        DataType::Int8 => numbers::<Int8Type>(array, integer),
        DataType::Int16 => numbers::<Int16Type>(array, integer),
        DataType::Int32 => numbers::<Int32Type>(array, integer),
        DataType::Int64 => numbers::<Int64Type>(array, integer),
        DataType::UInt8 => numbers::<UInt8Type>(array, integer),
        DataType::UInt16 => numbers::<UInt16Type>(array, integer),
        DataType::UInt32 => numbers::<UInt32Type>(array, integer),
        DataType::UInt64 => numbers::<UInt64Type>(array, integer),
        DataType::Float16 => numbers::<Float16Type>(array, |out, it| float(out, it.to_f32())),
        DataType::Float32 => numbers::<Float32Type>(array, float),
        DataType::Float64 => numbers::<Float64Type>(array, float),
        DataType::Decimal32(_, scale) => numbers::<Decimal32Type>(array, scaled(scale)),
        DataType::Decimal64(_, scale) => numbers::<Decimal64Type>(array, scaled(scale)),
        DataType::Decimal128(_, scale) => numbers::<Decimal128Type>(array, scaled(scale)),
        DataType::Decimal256(_, scale) => numbers::<Decimal256Type>(array, scaled(scale)),
        DataType::Date32 => numbers::<Date32Type>(array, |out, days| date(out, days.into())),
        DataType::Date64 => {
            numbers::<Date64Type>(array, |out, it| date(out, it.div_euclid(1000 * DAY)))
        }
        DataType::Time32(Second) => {
            numbers::<Time32SecondType>(array, |out, it| clock::<0>(out, it.into()))
        }
        DataType::Time32(_) => {
            numbers::<Time32MillisecondType>(array, |out, it| clock::<3>(out, it.into()))
        }
        DataType::Time64(Microsecond) => numbers::<Time64MicrosecondType>(array, clock::<6>),
        DataType::Time64(_) => numbers::<Time64NanosecondType>(array, clock::<9>),
        DataType::Duration(Second) => numbers::<DurationSecondType>(array, integer),
        DataType::Duration(Millisecond) => numbers::<DurationMillisecondType>(array, scaled(3)),
        DataType::Duration(Microsecond) => numbers::<DurationMicrosecondType>(array, scaled(6)),
        DataType::Duration(Nanosecond) => numbers::<DurationNanosecondType>(array, scaled(9)),
        DataType::Timestamp(unit, ref zone) => {
            let zone = if zone.is_some() { "Z" } else { "" };
            match unit {
                Second => numbers::<TimestampSecondType>(array, stamp::<0>(zone)),
                Millisecond => numbers::<TimestampMillisecondType>(array, stamp::<3>(zone)),
                Microsecond => numbers::<TimestampMicrosecondType>(array, stamp::<6>(zone)),
                Nanosecond => numbers::<TimestampNanosecondType>(array, stamp::<9>(zone)),
            }
        }
        DataType::Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            let write = writer(dictionary.values())?;
            if dictionary.values().is_empty() {
                return Some(blank());
            }
            let keys = dictionary.normalized_keys();
            Box::new(move |row, out| write(keys[row], out))
        }
        _ => return None,
    };
    Some(unless_null(array, write))
}

fn unless_null<'a>(array: &'a dyn Array, write: Writer<'a>) -> Writer<'a> {
    match array.nulls().filter(|nulls| nulls.null_count() > 0) {
        None => write,
        Some(nulls) => Box::new(move |row, out| {
            if nulls.is_valid(row) {
                write(row, out);
            }
        }),
    }
}

fn numbers<'a, T: ArrowPrimitiveType>(
    array: &'a dyn Array,
    write: impl Fn(&mut String, T::Native) + 'a,
) -> Writer<'a> {
    let values = array.as_primitive::<T>().values();
    Box::new(move |row, out| write(out, values[row]))
}

fn shown(out: &mut String, value: impl Display) {
    // Writing to a string cannot fail.
    let _ = write!(out, "{value}");
}

fn integer(out: &mut String, number: impl itoa::Integer) {
    out.push_str(itoa::Buffer::new().format(number));
}

fn float<F: Into<f64> + Display + Copy>(out: &mut String, number: F) {
    match number.into() {
        wide if wide.is_nan() => {}
        wide if wide.fract() == 0.0 && wide.abs() < 1e18 => integer(out, wide as i64),
        _ => shown(out, number),
    }
}

/// Writes a count of 10^-`scale`.
fn scaled<N: Display>(scale: i8) -> impl Fn(&mut String, N) {
    move |out, count| out.push_str(&decimal::plain(&format!("{count}e{}", -i32::from(scale))))
}

/// As text if it is text, and otherwise in hexadecimal.
fn binary(out: &mut String, bytes: &[u8]) {
    match str::from_utf8(bytes) {
        Ok(text) => out.push_str(text),
        Err(_) => hexadecimal(out, bytes),
    }
}

fn uuid(out: &mut String, bytes: &[u8]) {
    for part in [0..4, 4..6, 6..8, 8..10, 10..16] {
        out.extend((part.start > 0).then_some('-'));
        hexadecimal(out, &bytes[part]);
    }
}

fn hexadecimal(out: &mut String, bytes: &[u8]) {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    out.extend(digits.filter_map(|digit| char::from_digit(digit.into(), 16)));
}

/// In seconds.
const DAY: i64 = 86_400;

/// Writes a count of 10^-`DIGITS` seconds since 1970.
fn stamp<const DIGITS: u32>(zone: &'static str) -> impl Fn(&mut String, i64) {
    move |out, count| {
        let day = DAY * 10_i64.pow(DIGITS);
        date(out, count.div_euclid(day));
        out.push('T');
        clock::<DIGITS>(out, count.rem_euclid(day));
        out.push_str(zone);
    }
}

fn date(out: &mut String, days: i64) {
    let midnight = days
        .checked_mul(DAY)
        .and_then(|it| DateTime::from_timestamp(it, 0));
    let Some(date) = midnight.filter(|date| (1000..10_000).contains(&date.year())) else {
        return shown(out, format_args!("day {days}"));
    };
    integer(out, date.year());
    for part in [date.month(), date.day()] {
        out.push('-');
        two_digits(out, part.into());
    }
}

/// Writes a count of 10^-`DIGITS` seconds since midnight, with no needless zero.
fn clock<const DIGITS: u32>(out: &mut String, count: i64) {
    let second = 10_i64.pow(DIGITS);
    let (seconds, fraction) = (count.div_euclid(second), count.rem_euclid(second));
    two_digits(out, seconds / 3600);
    for part in [seconds / 60 % 60, seconds % 60] {
        out.push(':');
        two_digits(out, part);
    }
    if fraction > 0 {
        out.push('.');
        // The leading 1 keeps the zeros after the point.
        out.push_str(itoa::Buffer::new().format(second + fraction)[1..].trim_end_matches('0'));
    }
}

fn two_digits(out: &mut String, number: i64) {
    let number = number.rem_euclid(100) as u8;
    out.push(char::from(b'0' + number / 10));
    out.push(char::from(b'0' + number % 10));
}
