//! Finds the items of the arrays in a JSON document of any length, without parsing them.
//!
//! The walker goes down through objects only, and looks at no more than brackets and quotes. Each item
//! that is read as a row is validated then.

use std::ops::Range;

use dataword_base::limits::{LOG_ROW_BYTES, NESTING};

use crate::read::error::{Fault, ReadError};
use crate::read::source::Source;

pub enum Step {
    /// An array opens at [`Walker::path`].
    Array,
    /// The bounds of an item of that array, in the text ahead.
    Item(Range<usize>),
    /// A value at the top level has ended.
    Closed,
    End,
}

#[derive(Clone, Default)]
pub struct Walker {
    /// How far it has come in the text ahead.
    pub at: usize,
    /// The present key of each open object.
    pub path: Vec<String>,
    in_array: bool,
    /// Whether an object at the top level is an item, instead of being entered.
    pub takes_objects: bool,
}

impl Walker {
    /// An error has no line; it lies at [`Self::at`].
    pub fn step(&mut self, source: &mut Source) -> Result<Step, ReadError> {
        loop {
            let is_top = self.path.is_empty() && !self.in_array;
            match self.peek(source)? {
                None if is_top => return Ok(Step::End),
                None => return Err(cut_short()),
                Some(b']') if self.in_array => (self.in_array, self.at) = (false, self.at + 1),
                Some(_) if self.in_array => return self.value(source).map(Step::Item),
                Some(b'{') if is_top && self.takes_objects => {
                    return self.value(source).map(Step::Item);
                }
                Some(b'}') if self.path.pop().is_some() => self.at += 1,
                Some(_) => {
                    self.enter(source)?;
                    if self.in_array {
                        return Ok(Step::Array);
                    }
                }
            }
            if self.path.is_empty() {
                return Ok(Step::Closed);
            }
        }
    }

    /// Goes into the next member of the open object, or into the next value at the top level.
    fn enter(&mut self, source: &mut Source) -> Result<(), ReadError> {
        if !self.path.is_empty() {
            let key = self.value(source)?;
            let key = serde_json::from_str(&source.ahead[key]).map_err(|_| expected("a key"))?;
            if self.peek(source)? != Some(b':') {
                return Err(expected("`:`"));
            }
            self.at += 1;
            self.path.pop();
            self.path.push(key);
        }
        match self.peek(source)? {
            Some(b'{') if self.path.len() == NESTING => {
                let message = format!("objects nest deeper than the limit of {NESTING}");
                return Err(ReadError::new(Fault::TooLarge, message));
            }
            Some(b'{') => self.path.push(String::new()),
            Some(b'[') => self.in_array = true,
            _ if self.path.is_empty() => return Err(expected("an object or an array")),
            _ => return self.value(source).map(drop),
        }
        self.at += 1;
        Ok(())
    }

    /// Passes over spaces and commas, and returns the next byte.
    pub fn peek(&mut self, source: &mut Source) -> Result<Option<u8>, ReadError> {
        let start = self.at;
        loop {
            let rest = source.ahead[self.at..].trim_start_matches(is_between);
            self.at = source.ahead.len() - rest.len();
            match rest.bytes().next() {
                None if self.at - start > LOG_ROW_BYTES => return Err(too_long()),
                None if source.extend()? => {}
                next => return Ok(next),
            }
        }
    }

    /// Whether the next step would have to wait for input before it starts.
    pub fn is_dry(&self, source: &Source) -> bool {
        source.ahead[self.at..].chars().all(is_between)
    }

    fn value(&mut self, source: &mut Source) -> Result<Range<usize>, ReadError> {
        let (start, mut scanned) = (self.at, self.at);
        let (mut depth, mut in_string, mut is_escaped) = (0_usize, false, false);
        loop {
            for (at, &byte) in (scanned..).zip(&source.ahead.as_bytes()[scanned..]) {
                match byte {
                    _ if is_escaped => is_escaped = false,
                    b'"' => in_string = !in_string,
                    _ if in_string => is_escaped = byte == b'\\',
                    b'{' | b'[' => depth += 1,
                    b'}' | b']' if depth > 0 => depth -= 1,
                    b'}' | b']' | b',' | b':' | b' ' | b'\t' | b'\n' if depth == 0 => {
                        self.at = at;
                        return (at > start).then_some(start..at).ok_or(expected("a value"));
                    }
                    _ => {}
                }
                if depth == 0 && !in_string && matches!(byte, b'}' | b']' | b'"') {
                    self.at = at + 1;
                    return Ok(start..self.at);
                }
            }
            scanned = source.ahead.len();
            if scanned - start > LOG_ROW_BYTES {
                return Err(too_long());
            }
            if !source.extend()? {
                return Err(cut_short());
            }
        }
    }
}

fn is_between(letter: char) -> bool {
    letter.is_whitespace() || letter == ','
}

fn expected(what: &str) -> ReadError {
    ReadError::invalid(format!("the JSON is not valid: expected {what}"))
}

fn cut_short() -> ReadError {
    ReadError::invalid("the JSON is cut short: a bracket or a quote is not closed")
}

fn too_long() -> ReadError {
    let limit = LOG_ROW_BYTES >> 20;
    let message = format!("the JSON row is longer than the limit of {limit} MiB");
    ReadError::new(Fault::TooLarge, message)
}
