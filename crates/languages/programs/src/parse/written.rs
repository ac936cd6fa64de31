//! A program as it is written, before its names are resolved.

use dataword_base::Span;
use dataword_syntax::Name;

use crate::tree::Comparison;

pub(super) struct Statement {
    pub action: Action,
    pub span: Span,
}

pub(super) enum Action {
    Assign(Name, Expression),
    If(Vec<Arm>, Vec<Statement>),
    For(Name, Vec<Statement>),
    Assert(Expression),
    Assume(Expression),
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
    TagAt(Name),
    ValueAt(Name),
    Not(Box<Expression>),
    All(Vec<Expression>),
    Any(Vec<Expression>),
    Compare(Comparison, Box<[Expression; 2]>),
}
