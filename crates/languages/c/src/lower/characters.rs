//! The functions of `<ctype.h>`, in the "C" locale.

use std::ops::RangeInclusive;

use dataword_ir::{Check, Int, Test};
use lang_c::ast::Expression;
use lang_c::span::Node;

use super::state::{Lowering, Result};
use crate::term::Term;
use crate::types::Integer;

pub type Class = &'static [RangeInclusive<u8>];

const DIGIT: RangeInclusive<u8> = b'0'..=b'9';
const UPPER: RangeInclusive<u8> = b'A'..=b'Z';
const LOWER: RangeInclusive<u8> = b'a'..=b'z';
const EOF: i32 = -1;

/// The characters of which the function `name` is true.
pub fn class(name: &str) -> Option<Class> {
    Some(match name {
        "isalnum" => &[DIGIT, UPPER, LOWER],
        "isalpha" => &[UPPER, LOWER],
        "isblank" => &[b'\t'..=b'\t', b' '..=b' '],
        "iscntrl" => &[0..=31, 127..=127],
        "isdigit" => &[DIGIT],
        "isgraph" => &[b'!'..=b'~'],
        "islower" => &[LOWER],
        "isprint" => &[b' '..=b'~'],
        "ispunct" => &[b'!'..=b'/', b':'..=b'@', b'['..=b'`', b'{'..=b'~'],
        "isspace" => &[b'\t'..=b'\r', b' '..=b' '],
        "isupper" => &[UPPER],
        "isxdigit" => &[DIGIT, b'A'..=b'F', b'a'..=b'f'],
        _ => return None,
    })
}

impl<'a> Lowering<'a> {
    pub fn is_in_class(&mut self, argument: &'a Node<Expression>, class: Class) -> Result<Test> {
        let character = self.character(argument)?;
        Ok(Test::any(
            class.iter().map(|range| is_in(&character, range)),
        ))
    }

    /// `toupper` if it `raises`, and otherwise `tolower`.
    pub fn change_case(&mut self, argument: &'a Node<Expression>, raises: bool) -> Result<Term> {
        let character = self.character(argument)?;
        let (from, to) = if raises {
            (LOWER, UPPER)
        } else {
            (UPPER, LOWER)
        };
        let distance = i32::from(*to.start()) - i32::from(*from.start());
        let changed = character.clone().plus(distance);
        let result = Term::select(is_in(&character, &from), changed, character);
        Ok(result.narrowed(EOF.into(), u8::MAX.into()))
    }

    /// Libraries use the argument as an index, so it must be an `unsigned char` or `EOF`.
    fn character(&mut self, argument: &'a Node<Expression>) -> Result<Term> {
        let character = self.integer(argument)?.0.converted(Integer::INT);
        self.guard(Check::Bounds, character.within(EOF, u8::MAX));
        Ok(character.narrowed(Int::from(EOF), Int::from(u8::MAX)))
    }
}

fn is_in(character: &Term, range: &RangeInclusive<u8>) -> Test {
    character.within(*range.start(), *range.end())
}
