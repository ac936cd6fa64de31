//! Splits the rows that need no parser, which are nearly all.
//!
//! A block of 64 bytes is compared at once with the separator, the line end and the quote. A row is
//! plain if it is one line, and each of its quotes is the first or last byte of a quoted field.

use wide::u8x32;

use super::record::Dialect;
use crate::read::grid::Bounds;

const BLOCK: usize = u64::BITS as usize;

/// The cells of consecutive rows, from left to right. Wherever it gives `None`, the row is too short,
/// too long or not plain, and the splitter is of no further use.
pub struct Splitter<'a> {
    /// Ends in a line end.
    bytes: &'a [u8],
    dialect: Dialect,
    /// Where the next cell starts.
    pub at: usize,
    /// Where the block starts.
    base: usize,
    /// A bit for each byte of the block, from `at` on, that ends a cell.
    cell_ends: u64,
    /// Those of them that end a row, and the end of this row even if `at` has passed it.
    line_ends: u64,
    quotes: Quotes,
}

/// What the blocks so far have shown.
#[derive(Clone, Copy, Default)]
struct Quotes {
    has_any: bool,
    is_open: bool,
    /// A quote is out of place, or hides a line end. The masks stop short of that byte.
    is_stuck: bool,
}

impl<'a> Splitter<'a> {
    /// A row starts at `start`.
    #[inline(always)]
    pub fn new(bytes: &'a [u8], start: usize, dialect: Dialect) -> Self {
        Self {
            bytes,
            dialect,
            at: start,
            base: start.wrapping_sub(BLOCK),
            cell_ends: 0,
            line_ends: 0,
            quotes: Quotes::default(),
        }
    }

    pub fn has_met_quotes(&self) -> bool {
        self.quotes.has_any
    }

    /// The bounds of the next cell with its quotes. Only [`Self::end_row`] tells that it is of this row.
    #[inline(always)]
    pub fn cell(&mut self) -> Option<Bounds> {
        while self.cell_ends == 0 {
            (self.line_ends == 0).then_some(())?;
            self.load()?;
        }
        let cell = self.at..self.base + self.cell_ends.trailing_zeros() as usize;
        self.cell_ends &= self.cell_ends - 1;
        self.at = cell.end + 1;
        Some(cell)
    }

    /// Passes over the rest of the row, if that is at most `room` cells.
    #[inline(always)]
    pub fn end_row(&mut self, mut room: usize) -> Option<()> {
        loop {
            let in_row = self.line_ends ^ self.line_ends.wrapping_sub(1);
            if self.cell_ends & in_row != 0 {
                room = room.checked_sub((self.cell_ends & in_row).count_ones() as usize)?;
            }
            if self.line_ends != 0 {
                let next = self.base + self.line_ends.trailing_zeros() as usize + 1;
                self.cell_ends &= !in_row;
                self.line_ends &= !in_row;
                return (std::mem::replace(&mut self.at, next) <= next).then_some(());
            }
            self.load()?;
        }
    }

    #[inline(always)]
    fn load(&mut self) -> Option<()> {
        self.base = self.base.wrapping_add(BLOCK);
        let rest = self
            .bytes
            .get(self.base..)
            .filter(|_| !self.quotes.is_stuck)?;
        let block = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
        let halves = block.as_chunks().0;
        let halves = [halves[0], halves[1]].map(u8x32::from_array);
        let places = |byte: u8| {
            let [low, high] = halves.map(|half| half.simd_eq(u8x32::splat(byte)).to_bitmask());
            u64::from(low) | u64::from(high) << 32
        };
        self.line_ends = places(b'\n');
        self.cell_ends = places(self.dialect.separator) | self.line_ends;
        let quotes = places(self.dialect.quote);
        if quotes != 0 || self.quotes.is_open {
            self.heed(quotes);
        }
        Some(())
    }

    /// Drops the ends that are inside quotes, and all from the first fault on.
    #[inline(always)]
    fn heed(&mut self, quotes: u64) {
        // Each bit becomes the parity of the quotes up to it, so an opening quote is inside.
        let parity = [1, 2, 4, 8, 16, 32]
            .iter()
            .fold(quotes, |bits, by| bits ^ bits << by);
        let inside = if self.quotes.is_open { !parity } else { parity };
        let ends = self.cell_ends & !inside;
        let ends_at = |at: usize| {
            let byte = self.bytes.get(at);
            u64::from(byte.is_none_or(|&byte| byte == self.dialect.separator || byte == b'\n'))
        };
        let starts = ends << 1 | ends_at(self.base.wrapping_sub(1));
        let lasts = ends >> 1 | ends_at(self.base + BLOCK) << (BLOCK - 1);
        let faults = inside & (quotes & !starts | self.line_ends) | !inside & quotes & !lasts;
        let sound = !faults & faults.wrapping_sub(1);
        self.cell_ends = ends & sound;
        self.line_ends &= sound;
        self.quotes = Quotes {
            has_any: true,
            is_open: inside >> (BLOCK - 1) != 0,
            is_stuck: faults != 0,
        };
    }
}

#[cold]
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
            let (mut splitter, mut record) = (
                Splitter::new(text.as_bytes(), 0, dialect),
                Record::new(dialect),
            );
            let (mut start, mut rows) = (0, 0);
            while start < text.len()
                && let (Some(first), Some(second)) = (splitter.cell(), splitter.cell())
                && splitter.end_row(2).is_some()
            {
                start += record.read(&text[start..]);
                let found = [first, second].map(|cell| Some(dialect.plain_cell(&text[cell]).text));
                let parsed = [0, 1].map(|at| record.cell(at).map(|cell| cell.text));
                assert_eq!((found, splitter.at), (parsed, start), "{text}");
                assert!(record.forms().len() <= 4, "{text}");
                rows += 1;
            }
            assert!(rows >= plain_rows, "{text}");
        }
    }
}
