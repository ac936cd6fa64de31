//! Reads a JSON row by comparing it with one that the parser has accepted.
//!
//! The rows of a log mostly differ only in their strings, numbers and truth values. So a *shape* is a
//! valid row with those cut out. A text that has the same bytes around the holes and a valid scalar in
//! each is valid too, and has each member in the same hole. Any other text is left to the parser.

use std::ops::Range;

use wide::u8x16;

const WORD: usize = 16;

pub struct Shape {
    steps: Vec<Step>,
    /// The line ends in a row of this shape.
    pub lines: u32,
}

/// Up to [`WORD`] fixed bytes, and what follows them.
struct Step {
    bytes: u128,
    mask: u128,
    length: usize,
    then: Hole,
}

#[derive(Clone, Copy)]
enum Hole {
    None,
    Unread,
    Slot(usize),
}

impl Shape {
    /// The shape of the valid `row`, given the offset of each slot that it has.
    pub fn learn(row: &[u8], slots: &[Option<usize>]) -> Option<Self> {
        let mut shape = Self {
            steps: Vec::new(),
            lines: row.iter().filter(|&&byte| byte == b'\n').count() as u32,
        };
        // Scanning looks a whole word ahead.
        let padded = [row, &[0; WORD]].concat();
        let (mut fixed_from, mut at, mut found) = (0, 0, 0);
        while at < row.len() {
            if row[at].is_ascii_whitespace() || b"{}[]:,".contains(&row[at]) {
                at += 1;
                continue;
            }
            let (_, end) = scalar(&padded, at, false)?;
            if !row.get(end..)?.trim_ascii_start().starts_with(b":") {
                let slot = slots.iter().position(|&offset| offset == Some(at));
                shape.add(&row[fixed_from..at], slot.map_or(Hole::Unread, Hole::Slot));
                (fixed_from, found) = (end, found + usize::from(slot.is_some()));
            }
            at = end;
        }
        shape.add(&row[fixed_from..], Hole::None);
        (found == slots.iter().flatten().count()).then_some(shape)
    }

    /// `fixed` is never empty, since punctuation stands around every scalar.
    fn add(&mut self, fixed: &[u8], then: Hole) {
        let mut chunks = fixed.chunks(WORD).peekable();
        while let Some(chunk) = chunks.next() {
            let mut word = [0; WORD];
            word[..chunk.len()].copy_from_slice(chunk);
            self.steps.push(Step {
                bytes: u128::from_le_bytes(word),
                mask: u128::MAX >> (8 * (WORD - chunk.len())),
                length: chunk.len(),
                then: if chunks.peek().is_some() {
                    Hole::None
                } else {
                    then
                },
            });
        }
    }

    /// If the row at `at` has this shape, and its slots stand for themselves, sets their `bounds`
    /// and returns its end. Those of a null are empty.
    #[inline(always)]
    pub fn read(&self, text: &[u8], mut at: usize, bounds: &mut [Range<usize>]) -> Option<usize> {
        for step in &self.steps {
            if u128::from_le_bytes(*word(text, at)?) & step.mask != step.bytes {
                return None;
            }
            at += step.length;
            match step.then {
                Hole::None => {}
                Hole::Unread => at = scalar(text, at, false)?.1,
                Hole::Slot(slot) => (bounds[slot], at) = scalar(text, at, true)?,
            }
        }
        Some(at)
    }
}

#[inline(always)]
fn word(text: &[u8], at: usize) -> Option<&[u8; WORD]> {
    text.get(at..)?.first_chunk()
}

/// The bounds of the text of the scalar at `at`, and its end. If it `is_read`, one that must be
/// unescaped or rewritten is declined.
#[inline(always)]
fn scalar(text: &[u8], at: usize, is_read: bool) -> Option<(Range<usize>, usize)> {
    match word(text, at)? {
        [b'"', ..] => {
            let quote = closing_quote(text, at + 1, is_read)?;
            Some((at + 1..quote, quote + 1))
        }
        [b'0'..=b'9' | b'-', ..] => number_end(text, at, is_read).map(|end| (at..end, end)),
        [b't', b'r', b'u', b'e', ..] => Some((at..at + 4, at + 4)),
        [b'f', b'a', b'l', b's', b'e', ..] => Some((at..at + 5, at + 5)),
        [b'n', b'u', b'l', b'l', ..] => Some((at..at, at + 4)),
        [b'N', b'a', b'N', ..] => Some((at..at, at + 3)),
        _ => None,
    }
}

#[inline(always)]
fn closing_quote(text: &[u8], mut at: usize, is_read: bool) -> Option<usize> {
    loop {
        let window = u8x16::from_array(*word(text, at)?);
        let is = |byte: u8| window.simd_eq(u8x16::splat(byte));
        let controls = window.min(u8x16::splat(0x1f)).simd_eq(window);
        let stops = (is(b'"') | is(b'\\') | controls).to_bitmask();
        if stops == 0 {
            at += WORD;
            continue;
        }
        at += stops.trailing_zeros() as usize;
        match text[at] {
            b'"' => return Some(at),
            b'\\' if !is_read => at += escape_length(word(text, at)?)?,
            _ => return None,
        }
    }
}

fn escape_length(escape: &[u8; WORD]) -> Option<usize> {
    match escape[1] {
        b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't' => Some(2),
        b'u' if escape[2..6].iter().all(u8::is_ascii_hexdigit) => Some(6),
        _ => None,
    }
}

#[inline(always)]
fn number_end(text: &[u8], start: usize, is_read: bool) -> Option<usize> {
    let first = start + usize::from(text[start] == b'-');
    let mut end = digits_end(text, first)?;
    let mut is_plain = text[first] != b'0' || first == start;
    if text[first] == b'0' && end > first + 1 {
        return None;
    }
    if text[end] == b'.' {
        end = digits_end(text, end + 1)?;
        is_plain = text[end - 1] != b'0';
    }
    if matches!(text[end], b'e' | b'E') {
        let is_signed = matches!(text.get(end + 1)?, b'+' | b'-');
        (end, is_plain) = (digits_end(text, end + 1 + usize::from(is_signed))?, false);
    }
    (is_plain || !is_read).then_some(end)
}

/// The end of the digits at `start`, if there is at least one. It lies within `text`.
#[inline(always)]
fn digits_end(text: &[u8], start: usize) -> Option<usize> {
    let mut at = start;
    loop {
        let values = u8x16::from_array(*word(text, at)?) - u8x16::splat(b'0');
        let digits = values.min(u8x16::splat(9)).simd_eq(values).to_bitmask();
        let count = digits.trailing_ones() as usize;
        at += count;
        if count < WORD {
            return (at > start).then_some(at);
        }
    }
}
