//! Reads a file of properties. After an error it goes on at the next property.

mod event;
mod formula;
mod pattern;
#[cfg(test)]
mod tests;

use dataword_base::{Diagnostic, Span};
use dataword_syntax::{Cursor, Parsed, Tags};
use rustc_hash::FxHashSet;

use super::{Properties, Property};

impl Properties {
    /// The properties of a `.dw` text with its warnings, or all its errors.
    pub fn parse(text: &str) -> Result<(Self, Vec<Diagnostic>), Vec<Diagnostic>> {
        let mut cursor = Cursor::new(text);
        let mut tags = Tags::parse(&mut cursor);
        let (mut properties, mut names) = (Vec::new(), FxHashSet::default());
        loop {
            let position = cursor.position();
            match property(&mut cursor, &mut tags, &mut names) {
                Ok(property) => properties.push(property),
                Err(_) => cursor.recover(position, |cursor| {
                    starts_property(cursor)
                        || cursor.peek().is("property") && cursor.peek().starts_line
                }),
            }
            if cursor.at_end() {
                break;
            }
        }
        let alphabet = tags.finish();
        cursor.finish(Ok(Self {
            alphabet,
            properties,
        }))
    }
}

/// What the parser knows within one property.
struct Scope<'a> {
    tags: &'a mut Tags,
    /// The variable of the quantifier that is open.
    variable: Option<String>,
    /// The keywords of the quantifiers and patterns read so far, with their places.
    whole_word_tests: Vec<(&'static str, Span)>,
    temporal_operators: usize,
    /// The variables that were reported as not bound.
    unbound: FxHashSet<String>,
}

fn property(
    cursor: &mut Cursor,
    tags: &mut Tags,
    names: &mut FxHashSet<String>,
) -> Parsed<Property> {
    cursor.expect("property")?;
    let name = cursor.name("the property's name")?;
    if !cursor.is(":") {
        let help = "a property starts with its name: `property NAME: FORMULA`";
        let mut mismatch = cursor.mismatch();
        mismatch.help.get_or_insert_with(|| help.to_owned());
        return Err(cursor.error(mismatch));
    }
    cursor.advance();
    if !names.insert(name.text.clone()) {
        let message = format!("there is a property `{}` already", name.text);
        cursor.error(Diagnostic::error(name.span, message));
    }
    let mut scope = Scope {
        tags,
        variable: None,
        whole_word_tests: Vec::new(),
        temporal_operators: 0,
        unbound: FxHashSet::default(),
    };
    let start = cursor.span();
    let formula = scope.formula(cursor)?;
    if !cursor.at_end() && !cursor.is("property") {
        return Err(formula::unexpected(cursor));
    }
    Ok(Property {
        name: name.text,
        span: cursor.span_since(start),
        formula,
    })
}

/// Whether `property NAME :` comes next, which no formula can hold.
fn starts_property(cursor: &Cursor) -> bool {
    cursor.peek().is("property") && cursor.peek_at(1).is_name() && cursor.peek_at(2).is(":")
}

/// The only item, or else all of them under `several`.
fn joined<T>(items: Vec<T>, several: fn(Vec<T>) -> T) -> T {
    <[T; 1]>::try_from(items).map_or_else(several, |[only]| only)
}
