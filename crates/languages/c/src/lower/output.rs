//! The functions of `<stdio.h>` that write to a stream. They evaluate their arguments, and where
//! bounds are checked they read their strings to the end.

use std::slice;

use lang_c::ast::Expression;
use lang_c::span::Node;

use super::effects::names_function;
use super::state::{Lowering, Result};
use crate::literal;
use crate::parse::is_omitted;

pub fn is_standard_stream(name: &str) -> bool {
    matches!(name, "stdin" | "stdout" | "stderr")
}

impl<'a> Lowering<'a> {
    /// A call whose argument at the position `format` is one.
    pub fn print_formatted(
        &mut self,
        arguments: &'a [Node<Expression>],
        format: usize,
    ) -> Result<()> {
        let Expression::StringLiteral(pieces) = &arguments[format].node else {
            return self.print(arguments, &[format]);
        };
        let conversions = conversions(&literal::string(&pieces.node).unwrap_or_default());
        if conversions.contains(&Conversion::Count) {
            return self.refuse("the conversion `%n`");
        }
        let strings = (format + 1..)
            .zip(conversions)
            .filter(|it| it.1 == Conversion::String);
        self.print(arguments, &Vec::from_iter(strings.map(|it| it.0)))
    }

    /// A call that has strings at these positions of its `arguments`.
    pub fn print(&mut self, arguments: &'a [Node<Expression>], strings: &[usize]) -> Result<()> {
        let is_read = |(position, argument): &(usize, &Node<Expression>)| {
            let is_call = matches!(argument.node, Expression::Call(_));
            self.options.check_bounds && strings.contains(position) && !is_call
        };
        // The strings come last, since the other arguments may change them.
        let (strings, others): (Vec<_>, Vec<_>) =
            arguments.iter().enumerate().rev().partition(is_read);
        for (_, argument) in others {
            match &argument.node {
                Expression::Identifier(stream) if is_standard_stream(&stream.node.name) => {}
                _ => self.effect(argument)?,
            }
        }
        strings
            .iter()
            .try_for_each(|string| self.read_string(string.1))
    }

    /// No pointer could stand for a choice among literals, so each side of a `?:` is read by itself,
    /// and the result of a call is not.
    fn read_string(&mut self, string: &'a Node<Expression>) -> Result<()> {
        match &string.node {
            Expression::StringLiteral(_) | Expression::Call(_) => self.effect(string),
            Expression::Identifier(it) if names_function(&it.node.name) => Ok(()),
            Expression::Conditional(it) if !is_omitted(&it.node.then_expression.node) => {
                self.at(string.span, |this| {
                    let test = this.test(&it.node.condition)?;
                    this.choose(
                        test,
                        |this| this.read_string(&it.node.then_expression),
                        |this| this.read_string(&it.node.else_expression),
                    )
                })
            }
            _ => self.measure_string(slice::from_ref(string)).map(drop),
        }
    }
}

/// What a format does with one argument.
#[derive(PartialEq)]
enum Conversion {
    /// A plain `%s`, which reads up to a null character.
    String,
    /// `%n`, which writes to it.
    Count,
    Other,
}

/// One for each argument that `format` takes.
fn conversions(format: &[u8]) -> Vec<Conversion> {
    let (mut bytes, mut all) = (format.iter(), Vec::new());
    while bytes.any(|&byte| byte == b'%') {
        let mut is_whole = true;
        for byte in bytes.by_ref() {
            match byte {
                b'*' => all.push(Conversion::Other),
                b'.' | b'$' | b'l' => is_whole = false,
                _ if b"0123456789-+ #'hjztL".contains(byte) => {}
                b'%' | b'm' => break,
                _ => {
                    all.push(match byte {
                        b's' if is_whole => Conversion::String,
                        b'n' => Conversion::Count,
                        _ => Conversion::Other,
                    });
                    break;
                }
            }
        }
    }
    all
}
