//! A column of strings as a whole, which is much faster than cell by cell.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, GenericStringArray, OffsetSizeTrait, StringViewArray};

use crate::read::grid::Bounds;

/// More than this is written cell by cell, under the limit for a piece.
const MOST_BYTES: usize = 1 << 16;

/// Appends a text that has the strings in these rows, and sets their `cells`. `None`, with no effect,
/// for another type of column, and where the strings do not lie together.
pub fn append<'a>(
    array: &dyn Array,
    rows: Range<usize>,
    text: &mut String,
    cells: impl Iterator<Item = &'a mut Bounds>,
) -> Option<()> {
    let (all, nulls) = (rows.clone(), array.nulls());
    let is_present = rows.map(|row| nulls.is_none_or(|it| it.is_valid(row)));
    let cells = cells.zip(is_present);
    if let Some(views) = array.as_string_view_opt() {
        copy(inline(views, all)?, text, cells)
    } else if let Some(strings) = array.as_string_opt::<i32>() {
        copy(adjacent(strings, all)?, text, cells)
    } else {
        copy(adjacent::<i64>(array.as_string_opt()?, all)?, text, cells)
    }
}

/// `places` are those of the strings in `bytes`.
fn copy<'a>(
    (bytes, places): (&[u8], impl Iterator<Item = Bounds>),
    text: &mut String,
    cells: impl Iterator<Item = (&'a mut Bounds, bool)>,
) -> Option<()> {
    let before = text.len();
    text.push_str(simdutf8::basic::from_utf8(bytes).ok()?);
    for ((cell, is_present), place) in cells.zip(places) {
        *cell = if is_present {
            before + place.start..before + place.end
        } else {
            0..0
        };
    }
    Some(())
}

fn adjacent<Offset: OffsetSizeTrait>(
    strings: &GenericStringArray<Offset>,
    rows: Range<usize>,
) -> Option<(&[u8], impl Iterator<Item = Bounds>)> {
    let offsets = &strings.value_offsets()[rows.start..=rows.end];
    let (start, end) = (offsets[0].as_usize(), offsets[rows.len()].as_usize());
    let bytes = strings
        .value_data()
        .get(start..end)
        .filter(|it| it.len() <= MOST_BYTES)?;
    let place = move |[one, next]: &[Offset; 2]| one.as_usize() - start..next.as_usize() - start;
    Some((bytes, offsets.array_windows().map(place)))
}

/// The view of a short string is its length in four bytes, and then the string itself.
fn inline(
    strings: &StringViewArray,
    rows: Range<usize>,
) -> Option<(&[u8], impl Iterator<Item = Bounds>)> {
    const VIEW: usize = size_of::<u128>();
    const LENGTH: usize = size_of::<u32>();
    let lengths = strings.views()[rows.clone()]
        .iter()
        .map(|&view| view as u32 as usize);
    (lengths.clone().max()? <= VIEW - LENGTH).then_some(())?;
    let place = |(at, length)| at * VIEW + LENGTH..at * VIEW + LENGTH + length;
    let bytes = &strings.views().inner()[rows.start * VIEW..rows.end * VIEW];
    Some((bytes, lengths.enumerate().map(place)))
}

#[cfg(test)]
mod tests {
    use arrow_array::{LargeStringArray, StringArray};

    use super::*;

    #[test]
    fn the_cells_are_the_strings_of_their_rows() {
        let all = [
            Some("too long for a view"),
            Some("a"),
            Some("é"),
            None,
            Some(""),
            Some("twelve bytes"),
        ];
        let arrays: [&dyn Array; 3] = [
            &StringArray::from_iter(all),
            &LargeStringArray::from_iter(all),
            &StringViewArray::from_iter(all),
        ];
        let mut cells = [const { 0..0 }; 4];
        for array in arrays {
            let mut text = "earlier".to_owned();
            append(&array.slice(1, 5), 1..5, &mut text, cells.iter_mut()).unwrap();
            assert_eq!(
                cells.clone().map(|cell| &text[cell]),
                ["é", "", "", "twelve bytes"]
            );
        }
        assert_eq!(
            append(arrays[2], 0..2, &mut String::new(), cells.iter_mut()),
            None
        );
    }
}
