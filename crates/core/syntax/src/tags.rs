//! The alphabet of a file: its `tags` line, or else the tags that it mentions and `_`.

use dataword_base::{Diagnostic, Numbering};

use super::{Cursor, Name};
use crate::{Alphabet, Tag, straightened};

/// Gathers the alphabet while a file is parsed. A tag keeps the number it is given.
#[derive(Debug, Default)]
pub struct Tags {
    names: Numbering<String>,
    declared: bool,
}

impl Tags {
    /// Reads the `tags` line, if one comes next.
    pub fn parse(cursor: &mut Cursor) -> Self {
        if cursor.peek_at(1).is(":=") || !cursor.take("tags") {
            return Self::default();
        }
        let start = cursor.position();
        let Ok(listed) = cursor.list(|cursor| cursor.name("a tag")) else {
            cursor.recover(start, |cursor| cursor.peek().starts_line);
            return Self::default();
        };
        let mut names = Numbering::default();
        for Name { text, span, .. } in listed {
            if !names.insert(straightened(&text).into()) {
                cursor.warn(Diagnostic::warning(span, "this tag is listed twice"));
            }
        }
        Self {
            names,
            declared: true,
        }
    }

    /// An alphabet that is fixed as if by a `tags` line.
    pub fn fixed(alphabet: &Alphabet) -> Self {
        Self {
            names: alphabet.names.iter().cloned().collect(),
            declared: true,
        }
    }

    /// Whether a `tags` line fixes the alphabet.
    pub fn declared(&self) -> bool {
        self.declared
    }

    /// Whether a `tags` line without `_` fixes the alphabet.
    pub fn is_closed(&self) -> bool {
        self.declared && !self.names.contains(Alphabet::REST)
    }

    /// The tag with this name, which joins the alphabet unless a `tags` line has fixed it.
    pub fn add(&mut self, name: &str) -> Option<Tag> {
        let name = straightened(name).into_owned();
        let known = self.names.get_index_of(&name);
        let added = || (!self.declared).then(|| self.names.insert_full(name).0);
        known.or_else(added).map(|index| Tag(index as u32))
    }

    /// Like [`Tags::add`], but reports a tag that the `tags` line lacks. Parsing can go on with
    /// the tag returned, since the error will discard the result.
    pub fn mention(&mut self, cursor: &mut Cursor, name: &Name) -> Tag {
        self.add(&name.text).unwrap_or_else(|| {
            cursor.error_with(|| self.unknown(name));
            Tag(0)
        })
    }

    /// The error for a tag that the `tags` line lacks.
    pub fn unknown(&self, name: &Name) -> Diagnostic {
        Diagnostic::error(
            name.span,
            format!("the tag `{}` is not in the `tags` line", name.text),
        )
        .suggesting(&name.text, self.names.iter().map(String::as_str))
    }

    pub fn finish(mut self) -> Alphabet {
        self.add(Alphabet::REST);
        Alphabet {
            names: self.names.into_iter().collect(),
        }
    }
}
