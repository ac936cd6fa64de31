//! Splits the rows that need no parser, which are nearly all.
//!
//! A block of 64 bytes is compared at once with the separator, the line end and the quote. A row is
//! plain if it is one line, and each of its quotes is the first or last byte of a quoted field.

use std::num::NonZero;

use wide::u8x32;

use super::record::Dialect;
use crate::read::grid::Bounds;

const BLOCK: usize = u64::BITS as usize;

/// Where the cells and the rows of a text end, from `start` on and up to the first row that is not
/// plain.
#[derive(Default)]
pub struct Splitter {
    start: usize,
    /// No end from here on is marked.
    end: usize,
    /// A bit for each byte from `start` on. A word of zeros follows. Kept as arrays of eight bytes,
    /// they would make the compiler give up the vector instructions in [`Self::seek`].
    cell_ends: Vec<u8>,
    line_ends: Vec<u8>,
    pub has_quotes: bool,
}

impl Splitter {
    /// Prepares to split the rows from `start` on. `text` ends in a line end, and is the same in
    /// every call.
    #[inline(never)]
    pub fn seek(&mut self, text: &[u8], start: usize, dialect: Dialect) {
        if start < self.end {
            return;
        }
        (self.start, self.end, self.has_quotes) = (start, text.len(), false);
        self.cell_ends.clear();
        self.line_ends.clear();
        let (blocks, rest) = text[start..].as_chunks();
        let (last, mut is_quoted) = (padded(rest), false);
        for at in 0..=blocks.len() {
            let (mut marks, mut faults) = (Marks::of(blocks.get(at).unwrap_or(&last), dialect), 0);
            let base = start + at * BLOCK;
            if marks.quotes != 0 || is_quoted {
                let ends_cell = |at: usize| {
                    text.get(at)
                        .is_none_or(|&it| it == dialect.separator || it == b'\n')
                };
                let beside = [ends_cell(base.wrapping_sub(1)), ends_cell(base + BLOCK)];
                (faults, self.has_quotes) = (marks.heed_quotes(&mut is_quoted, beside), true);
            }
            self.cell_ends.extend(marks.cell_ends.to_le_bytes());
            self.line_ends.extend(marks.line_ends.to_le_bytes());
            if faults != 0 {
                self.end = base + faults.trailing_zeros() as usize;
                break;
            }
        }
        self.cell_ends.extend([0; BLOCK / 8]);
        self.line_ends.extend([0; BLOCK / 8]);
    }

    /// Sets `cells` to the first ones of the row at `start`, with their quotes, and returns where the
    /// next row starts. `None` if the row is not plain, or has too few cells or more than `room` others.
    #[inline(always)]
    pub fn split(&self, start: usize, cells: &mut [Bounds], room: usize) -> Option<usize> {
        let window = self.window(start)?;
        if window.line_ends == 0 {
            return self.split_long(start, cells, room);
        }
        let (mut ends, mut at) = (window.ends_in_row(), start);
        for cell in cells {
            *cell = at..start + NonZero::new(ends)?.trailing_zeros() as usize;
            (ends, at) = (ends & (ends - 1), cell.end + 1);
        }
        let next = start + window.line_ends.trailing_zeros() as usize + 1;
        if ends != 0 {
            // Or the count is worked out for every row, just in case.
            std::hint::cold_path();
            room.checked_sub(ends.count_ones() as usize)?;
        }
        Some(next)
    }

    /// The same for a row that goes on past its first window.
    #[inline(never)]
    fn split_long(&self, start: usize, cells: &mut [Bounds], mut room: usize) -> Option<usize> {
        let (mut window, mut at) = (self.window(start)?, start);
        for cell in cells {
            while window.cell_ends == 0 {
                window = self.window(window.end).filter(|_| window.line_ends == 0)?;
            }
            *cell = at..window.start + window.cell_ends.trailing_zeros() as usize;
            window.cell_ends &= window.cell_ends - 1;
            at = cell.end + 1;
        }
        loop {
            if let further @ 1.. = window.ends_in_row() {
                room = room.checked_sub(further.count_ones() as usize)?;
            }
            if window.line_ends != 0 {
                let next = window.start + window.line_ends.trailing_zeros() as usize + 1;
                return (at <= next).then_some(next);
            }
            window = self.window(window.end)?;
        }
    }

    #[inline(always)]
    fn window(&self, start: usize) -> Option<Window> {
        let (byte, bit) = ((start - self.start) / 8, (start - self.start) % 8);
        let read =
            |bits: &[u8]| Some(u64::from_le_bytes(*bits.get(byte..byte + 8)?.as_array()?) >> bit);
        Some(Window {
            start,
            end: start + BLOCK - bit,
            cell_ends: read(&self.cell_ends)?,
            line_ends: read(&self.line_ends)?,
        })
    }
}

/// The bits of a splitter for the bytes from `start` to `end`, which are at least 57.
struct Window {
    start: usize,
    end: usize,
    cell_ends: u64,
    line_ends: u64,
}

impl Window {
    /// The ends of cells up to the first line end.
    #[inline(always)]
    fn ends_in_row(&self) -> u64 {
        self.cell_ends & (self.line_ends ^ self.line_ends.wrapping_sub(1))
    }
}

/// A bit for each byte of a block.
struct Marks {
    cell_ends: u64,
    line_ends: u64,
    quotes: u64,
}

impl Marks {
    #[inline(always)]
    fn of(block: &[u8; BLOCK], dialect: Dialect) -> Self {
        let halves = block.as_chunks().0;
        let (low, high) = (u8x32::from_array(halves[0]), u8x32::from_array(halves[1]));
        let places = |byte: u8| {
            let places = |half: u8x32| u64::from(half.simd_eq(u8x32::splat(byte)).to_bitmask());
            places(low) | places(high) << 32
        };
        let line_ends = places(b'\n');
        Self {
            cell_ends: places(dialect.separator) | line_ends,
            line_ends,
            quotes: places(dialect.quote),
        }
    }

    /// Drops the ends that are inside quotes, and all from the first fault on: a quote that is out of
    /// place, or a line end inside quotes. Returns the faults. `is_quoted` is carried from block to
    /// block, and `beside` says whether the bytes before and after this one could end a cell.
    #[inline(always)]
    fn heed_quotes(&mut self, is_quoted: &mut bool, beside: [bool; 2]) -> u64 {
        // Each bit becomes the parity of the quotes up to it, so an opening quote is inside.
        let parity = [1, 2, 4, 8, 16, 32]
            .iter()
            .fold(self.quotes, |bits, by| bits ^ bits << by);
        let inside = if *is_quoted { !parity } else { parity };
        *is_quoted = inside >> (BLOCK - 1) != 0;
        let ends = self.cell_ends & !inside;
        let firsts = ends << 1 | u64::from(beside[0]);
        let lasts = ends >> 1 | u64::from(beside[1]) << (BLOCK - 1);
        let faults = self.quotes & (inside & !firsts | !inside & !lasts) | inside & self.line_ends;
        let sound = !faults & faults.wrapping_sub(1);
        self.cell_ends = ends & sound;
        self.line_ends &= sound;
        faults
    }
}

fn padded(rest: &[u8]) -> [u8; BLOCK] {
    let mut block = [b'\n'; BLOCK];
    block[..rest.len()].copy_from_slice(rest);
    block
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::csv::Record;

    #[test]
    fn a_row_that_is_split_has_the_cells_that_the_parser_finds() {
        let cells = [
            "",
            "a",
            " b ",
            "\"c\"",
            "\"d,e\"",
            "\"\"",
            "a cell of some length",
        ];
        let odd = ["\"", "f\"g", "\"h\"\"i\"", "\"j\nk\"", "\"l\"m", " \"n\""];
        let (dialect, mut rng) = (Dialect::quoted(b','), fastrand::Rng::with_seed(0));
        for _ in 0..2000 {
            let (mut text, mut plain_rows, mut is_plain) = (String::new(), 0, true);
            for _ in 0..12 {
                let width = if rng.u8(..20) == 0 {
                    rng.usize(1..7)
                } else {
                    3
                };
                for at in 1..=width {
                    let is_odd = rng.u8(..40) == 0;
                    is_plain &= !is_odd && (2..=4).contains(&width);
                    text += *rng.choice(if is_odd { &odd[..] } else { &cells }).unwrap();
                    text.push(if at == width { '\n' } else { ',' });
                }
                plain_rows += usize::from(is_plain);
            }
            let (mut splitter, mut record) = (Splitter::default(), Record::new(dialect));
            let (mut start, mut rows, mut found) = (0, 0, [0..0, 0..0]);
            while start < text.len() {
                let end = start + record.read(&text[start..]);
                splitter.seek(text.as_bytes(), start, dialect);
                if let Some(next) = splitter.split(start, &mut found, 2) {
                    let found = found
                        .clone()
                        .map(|cell| Some(dialect.plain_cell(&text[cell]).text));
                    let parsed = [0, 1].map(|at| record.cell(at).map(|cell| cell.text));
                    assert_eq!((found, next), (parsed, end), "{text}");
                    assert!(record.forms().len() <= 4, "{text}");
                    rows += 1;
                }
                start = end;
            }
            assert!(rows >= plain_rows, "{text}");
        }
    }
}
