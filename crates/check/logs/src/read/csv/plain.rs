//! Splits the rows that need no parser, which are nearly all.
//!
//! A window of 32 bytes is compared at once with the separator, the line end and the quote. A row is
//! plain if it is one line, and each of its quotes is the first or last byte of a quoted field.

use std::ops::Range;

use wide::u8x32;

use super::record::Dialect;

const WINDOW: usize = 32;

/// The cells of one row, from left to right. Without `QUOTES`, the text must have none.
pub struct Splitter<'a, const QUOTES: bool> {
    /// Ends in a line end.
    bytes: &'a [u8],
    dialect: Dialect,
    cell_start: usize,
    /// Where the window starts.
    base: usize,
    /// A bit for each byte of the window that ends a cell which is still to come.
    cell_ends: u32,
    /// A bit for each line end of the window.
    line_ends: u32,
    in_quotes: bool,
}

impl<'a, const QUOTES: bool> Splitter<'a, QUOTES> {
    /// Here and below, `None` means that the row is too short or is not plain.
    #[inline(always)]
    pub fn new(bytes: &'a [u8], start: usize, dialect: Dialect) -> Option<Self> {
        let mut splitter = Self {
            bytes,
            dialect,
            cell_start: start,
            base: start,
            cell_ends: 0,
            line_ends: 0,
            in_quotes: false,
        };
        splitter.load()?;
        Some(splitter)
    }

    /// Passes over `skipped` cells, and returns the bounds of the next with its quotes.
    #[inline(always)]
    pub fn cell(&mut self, mut skipped: usize) -> Option<Range<usize>> {
        loop {
            while self.cell_ends == 0 {
                if self.line_ends != 0 {
                    return None;
                }
                self.base += WINDOW;
                self.load()?;
            }
            let cell = self.cell_start..self.base + self.cell_ends.trailing_zeros() as usize;
            self.cell_ends &= self.cell_ends - 1;
            self.cell_start = cell.end + 1;
            if skipped == 0 {
                return Some(cell);
            }
            skipped -= 1;
        }
    }

    /// Where the next row starts, if this one has at most `room` more cells.
    #[inline(always)]
    pub fn finish(mut self, mut room: usize) -> Option<usize> {
        loop {
            if self.cell_ends != 0 {
                room = room.checked_sub(self.cell_ends.count_ones() as usize)?;
            }
            if self.line_ends != 0 {
                return Some(self.base + self.line_ends.trailing_zeros() as usize + 1);
            }
            self.base += WINDOW;
            self.load()?;
        }
    }

    #[inline(always)]
    fn load(&mut self) -> Option<()> {
        let rest = self.bytes.get(self.base..)?;
        let window = u8x32::from_array(rest.first_chunk().copied().unwrap_or_else(|| padded(rest)));
        let places = |byte: u8| window.simd_eq(u8x32::splat(byte)).to_bitmask();
        self.line_ends = places(b'\n');
        let in_row = self.line_ends ^ self.line_ends.wrapping_sub(1);
        self.cell_ends = (places(self.dialect.separator) | self.line_ends) & in_row;
        let quotes = places(self.dialect.quote) & in_row;
        if QUOTES && (quotes != 0 || self.in_quotes) {
            let inside = quoted(
                self.bytes,
                self.base,
                self.dialect.separator,
                quotes,
                self.in_quotes,
            )?;
            if inside & self.line_ends & in_row != 0 {
                return None;
            }
            self.cell_ends &= !inside;
            self.in_quotes = inside >> (WINDOW - 1) != 0;
        }
        Some(())
    }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; WINDOW] {
    let mut window = [b'\n'; WINDOW];
    window[..rest.len()].copy_from_slice(rest);
    window
}

/// The bits of the window at `base` that are inside quotes, if its `quotes` are where they belong.
#[inline(never)]
fn quoted(
    bytes: &[u8],
    base: usize,
    separator: u8,
    mut quotes: u32,
    in_quotes: bool,
) -> Option<u32> {
    let mut inside = if in_quotes { u32::MAX } else { 0 };
    while quotes != 0 {
        let bit = quotes.trailing_zeros();
        let at = base + bit as usize;
        inside ^= u32::MAX << bit;
        let outer = if inside >> bit & 1 == 1 {
            at.wrapping_sub(1)
        } else {
            at + 1
        };
        if bytes
            .get(outer)
            .is_some_and(|&byte| byte != separator && byte != b'\n')
        {
            return None;
        }
        quotes &= quotes - 1;
    }
    Some(inside)
}
