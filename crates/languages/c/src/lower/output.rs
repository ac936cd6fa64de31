//! The functions of `<stdio.h>` that write to a stream. They only evaluate their arguments.

use lang_c::ast::Expression;
use lang_c::span::Node;

use super::state::{Lowering, Result};
use crate::literal;

pub fn is_standard_stream(name: &str) -> bool {
    matches!(name, "stdin" | "stdout" | "stderr")
}

impl<'a> Lowering<'a> {
    /// A call that has this `format`, if any, among its `arguments`.
    pub fn print(
        &mut self,
        format: Option<&Node<Expression>>,
        arguments: &'a [Node<Expression>],
    ) -> Result<()> {
        if let Some(Expression::StringLiteral(format)) = format.map(|format| &format.node)
            && literal::string(&format.node).is_ok_and(|text| stores_count(&text))
        {
            return self.refuse("the conversion `%n`");
        }
        (arguments.iter().rev()).try_for_each(|argument| match &argument.node {
            Expression::Identifier(stream) if is_standard_stream(&stream.node.name) => Ok(()),
            _ => self.effect(argument),
        })
    }
}

/// Whether a format has the conversion `%n`, which writes to its argument.
fn stores_count(format: &[u8]) -> bool {
    let mut bytes = format.iter();
    while bytes.any(|&byte| byte == b'%') {
        if bytes.find(|byte| !b"0123456789$-+ #'.*hljztL".contains(byte)) == Some(&b'n') {
            return true;
        }
    }
    false
}
