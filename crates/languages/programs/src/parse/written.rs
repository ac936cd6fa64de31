//! A program as it is written, before its names are resolved.

use dataword_base::Span;
use dataword_ir::Operator;
use dataword_syntax::{Name, Token};

use crate::tree::Comparison;

pub(super) struct Statement {
    pub action: Action,
    pub span: Span,
}

pub(super) enum Action {
    Assign(Name, Expression),
    /// The array, the index and the value.
    Store(Name, Expression, Expression),
    If(Vec<Arm>, Vec<Statement>),
    For(Range),
    While(Expression, Vec<Statement>),
    Break,
    Assert(Expression),
    Assume(Expression),
}

pub(super) struct Range {
    pub variable: Name,
    pub first: Expression,
    pub last: Expression,
    pub descends: bool,
    pub body: Vec<Statement>,
}

pub(super) struct Arm {
    /// `None` for `if *`.
    pub test: Option<Expression>,
    pub span: Span,
    pub body: Vec<Statement>,
}

pub(super) struct Expression {
    pub form: Form,
    pub span: Span,
}

pub(super) enum Form {
    Truth(bool),
    /// A data constant or a tag.
    Digits(String),
    /// A variable or a tag.
    Name(Name),
    /// Both have the array and the index.
    TagAt(Name, Box<Expression>),
    ValueAt(Name, Box<Expression>),
    Length(Name),
    Negated(Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    Not(Box<Expression>),
    All(Vec<Expression>),
    Any(Vec<Expression>),
    Compare(Comparison, Box<[Expression; 2]>),
}

impl Range {
    /// Whether it is the paper's loop, from 1 to the length.
    pub fn is_whole(&self) -> bool {
        matches!(&self.first.form, Form::Digits(digits) if digits.trim_start_matches('0') == "1")
            && matches!(self.last.form, Form::Length(_))
            && !self.descends
    }
}

impl Expression {
    /// How deeply its arithmetic nests.
    pub fn height(&self) -> usize {
        match &self.form {
            Form::ValueAt(_, inner) | Form::Negated(inner) => 1 + inner.height(),
            Form::Binary(_, sides) => 1 + sides[0].height().max(sides[1].height()),
            _ => 0,
        }
    }
}

/// The comparison that `token` spells.
pub(super) fn comparison(token: &Token) -> Option<Comparison> {
    let mut spellings = Comparison::SPELLINGS.into_iter();
    spellings.find_map(|(spelling, comparison)| token.is(spelling).then_some(comparison))
}
