//! Reads a file of properties. After an error it goes on at the next property.

mod bound;
mod condition;
mod event;
mod formula;
mod pattern;
#[cfg(test)]
mod tests;

use dataword_base::{Diagnostic, Numbering, Span};
use dataword_syntax::{Cursor, Parsed, Tags};
use rustc_hash::FxHashSet;

use crate::property::{Properties, Property};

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
    /// The variables of the quantifiers that are open, the innermost last.
    variables: Vec<String>,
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
        variables: Vec::new(),
        whole_word_tests: Vec::new(),
        temporal_operators: 0,
        unbound: FxHashSet::default(),
    };
    let start = cursor.span();
    let per = groups(cursor)?;
    let formula = scope.formula(cursor)?;
    if !cursor.at_end() && !cursor.is("property") {
        return Err(formula::unexpected(cursor));
    }
    Ok(Property {
        name: name.text,
        span: cursor.span_since(start),
        per,
        formula,
    })
}

/// The fields of `per f, …:`, if that comes next.
fn groups(cursor: &mut Cursor) -> Parsed<Vec<String>> {
    if !starts_groups(cursor) {
        return Ok(Vec::new());
    }
    cursor.advance();
    let fields: Numbering<String> = cursor.list(condition::field)?.into_iter().collect();
    cursor.expect(":")?;
    Ok(fields.into_iter().collect())
}

fn starts_groups(cursor: &Cursor) -> bool {
    let ends_name = [":", ",", "."].iter().any(|it| cursor.peek_at(2).is(it));
    cursor.peek().is("per") && cursor.peek_at(1).is_name() && ends_name
}

/// Whether `property NAME :` comes next, which no formula can hold.
fn starts_property(cursor: &Cursor) -> bool {
    cursor.peek().is("property") && cursor.peek_at(1).is_name() && cursor.peek_at(2).is(":")
}

/// The only item, or else all of them under `several`.
fn joined<T>(items: Vec<T>, several: fn(Vec<T>) -> T) -> T {
    <[T; 1]>::try_from(items).map_or_else(several, |[only]| only)
}
