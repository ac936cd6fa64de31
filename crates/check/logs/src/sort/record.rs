//! An event as bytes: its length, time and place, and then each text after its length.

use std::ops::Range;

use crate::intern::Key;
use crate::read::Batch;
use crate::time::Time;

const TIME: Range<usize> = 4..20;
const PLACE: Range<usize> = 20..28;
/// A text's length is one byte, or this byte and then four.
const LONG: u8 = u8::MAX;

/// Appends the event `at` of `batch`, with its first `fields` columns.
#[inline]
pub fn write(batch: &Batch, at: usize, fields: usize, records: &mut Vec<u8>) {
    let start = records.len();
    records.extend([0; TIME.start]);
    records.extend(batch.times()[at].to_le_bytes());
    records.extend(batch.place(at).to_bits().to_le_bytes());
    pack(batch.tag_bytes(at), records);
    pack(batch.values[at].as_bytes(&batch.store), records);
    for column in &batch.columns[..fields] {
        pack(column[at].as_bytes(&batch.store), records);
    }
    let length = (records.len() - start) as u32;
    records[start..start + TIME.start].copy_from_slice(&length.to_le_bytes());
}

pub fn length(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.first_chunk()?) as usize)
}

pub fn time(record: &[u8]) -> Option<Time> {
    Some(Time::from_le_bytes(record.get(TIME)?.try_into().ok()?))
}

/// The record at the start of `bytes`.
pub fn first(bytes: &[u8]) -> &[u8] {
    &bytes[..length(bytes).unwrap_or_default()]
}

#[inline]
fn pack(text: &[u8], records: &mut Vec<u8>) {
    match u8::try_from(text.len()) {
        Ok(length) if length != LONG => records.push(length),
        _ => {
            records.push(LONG);
            records.extend((text.len() as u32).to_le_bytes());
        }
    }
    records.extend_from_slice(text);
}

/// Adds the event of `record` to `batch`. `None` only if the file has been damaged.
#[inline]
pub fn read(record: &[u8], batch: &mut Batch) -> Option<()> {
    let mut rest = record.get(PLACE.end..)?;
    let mut text = || {
        let (length, after) = match rest.split_first()? {
            (&LONG, after) => (length(after)?, &after[4..]),
            (&short, after) => (short.into(), after),
        };
        let text;
        (text, rest) = after.split_at_checked(length)?;
        str::from_utf8(text).ok()
    };
    let key = |text: &str, store: &mut String| match text {
        "" => Key::NONE,
        _ => Key::new(text, store),
    };
    let (tag, value) = (text()?, key(text()?, &mut batch.store));
    for column in &mut batch.columns {
        column.push(key(text()?, &mut batch.store));
    }
    let place = u64::from_le_bytes(record[PLACE].try_into().ok()?);
    batch.times.exact.push(time(record)?);
    batch.push(tag, value, place).ok()
}
