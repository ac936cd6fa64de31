//! Lines and columns, for the warnings about indentation. They never change what a text means.

use dataword_base::Span;

const TAB: usize = 4;
/// Past this many bytes into a line, a column is not worth counting exactly.
const COUNTED: usize = 256;

pub(super) struct Layout<'a> {
    source: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> Layout<'a> {
    pub fn new(source: &'a str) -> Self {
        let after_ends = source.match_indices(['\n', '\r']).map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(after_ends).collect();
        Self {
            source,
            line_starts,
        }
    }

    /// The column in which `span` starts, from 0.
    pub fn column(&self, span: Span) -> usize {
        let before = self.line_before(span);
        if before.len() > COUNTED {
            return before.len();
        }
        width(before.chars())
    }

    /// The column in which the line of `span` starts.
    pub fn indentation(&self, span: Span) -> usize {
        let start = self.line_before(span).chars().take(COUNTED);
        width(start.take_while(|character| character.is_whitespace()))
    }

    fn line_before(&self, span: Span) -> &str {
        let line = self.line_starts.partition_point(|&at| at <= span.start) - 1;
        &self.source[self.line_starts[line]..span.start]
    }
}

fn width(characters: impl Iterator<Item = char>) -> usize {
    characters.fold(0, |column, character| match character {
        '\t' => column + TAB - column % TAB,
        _ => column + 1,
    })
}
