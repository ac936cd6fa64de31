//! The grammar of statements.

use dataword_base::{Diagnostic, Span};
use dataword_syntax::{Cursor, Parsed, Reported, Token};

use super::expressions::{cell, expression, is_keyword, mismatch, sum};
use super::layout::Layout;
use super::outline::Outline;
use super::written::{Action, Arm, Expression, Form, Range, Statement};

const OPENERS: [&str; 5] = ["assert", "assume", "for", "if", "skip"];
const CONTINUING: [&str; 6] = ["and", "do", "implies", "not", "or", "then"];
/// What a word that opens no statement may have been meant as.
const NEARBY: [&str; 10] = [
    "and", "arrays", "break", "else", "implies", "inputs", "or", "reach", "tags", "while",
];

pub(super) struct Parser<'a> {
    outline: &'a Outline,
    layout: Layout<'a>,
    /// The last statement that was said to be indented too far.
    warned: Option<Span>,
}

impl<'a> Parser<'a> {
    pub fn new(outline: &'a Outline, source: &'a str) -> Self {
        Self {
            outline,
            layout: Layout::new(source),
            warned: None,
        }
    }

    /// The statements and the `reach` line.
    pub fn file(mut self, cursor: &mut Cursor) -> (Vec<Statement>, Option<Expression>) {
        let (mut body, mut reach) = (Vec::new(), None);
        while !cursor.at_end() {
            self.block(cursor, &mut body);
            let last = cursor.advance();
            if last.is("}") {
                cursor.error(Diagnostic::error(last.span, "this `}` closes no block"));
            } else if last.is("reach") {
                reach = expression(cursor, self.outline).ok();
                while cursor.peek().is(";") {
                    cursor.advance();
                }
                if reach.is_some() && !cursor.at_end() {
                    mismatch(cursor, "`reach` is the last line of a program");
                }
                cursor.recover(0, starts_statement);
            }
        }
        (body, reach)
    }

    /// Statements up to a `}`, `reach` or the end.
    fn block(&mut self, cursor: &mut Cursor, into: &mut Vec<Statement>) {
        self.sequence(cursor, into, None);
        while cursor.peek().is("else") {
            // One that has an `if` gets here only after an error in that `if`.
            if !(self.outline.is_matched(cursor.position()) && cursor.has_errors()) {
                let message = "this `else` has no `if` in its block";
                cursor.error(Diagnostic::error(cursor.span(), message));
            }
            cursor.advance();
            self.sequence(cursor, into, None);
        }
    }

    /// Statements up to an `else` too. `head` is the `if` whose first branch they are, if any.
    fn sequence(&mut self, cursor: &mut Cursor, into: &mut Vec<Statement>, head: Option<Span>) {
        let first = cursor.position();
        while !ends_sequence(cursor, 0) {
            let (token, position) = (*cursor.peek(), cursor.position());
            if token.is(";") {
                cursor.advance();
                continue;
            }
            let outdented = |head| self.layout.column(token.span) <= self.layout.indentation(head);
            if position > first && token.starts_line && head.is_some_and(outdented) {
                let message = "this statement is inside the `if` above, though it is not indented";
                let help = "an `if` that has an `else` takes every statement before that `else`";
                cursor.warn(Diagnostic::warning(token.span, message).with_help(help));
            }
            if self.statement(cursor, into).is_err() {
                cursor.recover(position, starts_statement);
            }
        }
    }

    fn statement(&mut self, cursor: &mut Cursor, into: &mut Vec<Statement>) -> Parsed<()> {
        let token = *cursor.peek();
        let action = if cursor.peek_at(1).is(":=") && token.is_name() {
            self.assignment(cursor)?
        } else if cursor.peek_at(1).is("[") && token.is_name() {
            self.store(cursor)?
        } else if is_keyword(cursor, "break") {
            cursor.advance();
            Action::Break
        } else if is_keyword(cursor, "while") {
            return self.while_loop(cursor, into);
        } else if token.is("{") {
            return cursor.nested(|inner| self.braces(inner, into));
        } else if token.is("skip") {
            cursor.advance();
            return Ok(());
        } else if token.is("if") {
            return self.conditional(cursor, into);
        } else if token.is("for") {
            return self.repetition(cursor, into);
        } else if token.is("assert") {
            cursor.advance();
            Action::Assert(expression(cursor, self.outline)?)
        } else if token.is("assume") {
            cursor.advance();
            Action::Assume(expression(cursor, self.outline)?)
        } else {
            return Err(no_statement(cursor));
        };
        let span = cursor.span_since(token.span);
        into.push(Statement { action, span });
        Ok(())
    }

    fn assignment(&mut self, cursor: &mut Cursor) -> Parsed<Action> {
        let target = *cursor.peek();
        let reserved = OPENERS.iter().chain(&["true", "false", "not"]);
        if target.is_number() || reserved.into_iter().any(|word| target.is(word)) {
            let message = format!("`{}` cannot be assigned", target.text);
            let help = "to use it as a name, put it in double quotes";
            cursor.error(Diagnostic::error(target.span, message).with_help(help));
        }
        let name = cursor.name("a variable")?;
        cursor.expect(":=")?;
        Ok(Action::Assign(name, expression(cursor, self.outline)?))
    }

    fn store(&mut self, cursor: &mut Cursor) -> Parsed<Action> {
        let start = cursor.span();
        let Form::ValueAt(array, index) = cell(cursor, self.outline)? else {
            let error = Diagnostic::error(cursor.span_since(start), "a tag cannot be assigned");
            return Err(cursor.error(error));
        };
        cursor.expect(":=")?;
        Ok(Action::Store(
            array,
            *index,
            expression(cursor, self.outline)?,
        ))
    }

    fn while_loop(&mut self, cursor: &mut Cursor, into: &mut Vec<Statement>) -> Parsed<()> {
        let start = cursor.advance().span;
        let test = expression(cursor, self.outline)?;
        let span = cursor.span_since(start);
        cursor.expect("do")?;
        let mut body = Vec::new();
        self.body(cursor, &mut body, start, "while")?;
        let action = Action::While(test, body);
        into.push(Statement { action, span });
        Ok(())
    }

    fn braces(&mut self, cursor: &mut Cursor, into: &mut Vec<Statement>) -> Parsed<()> {
        let opening = cursor.advance().span;
        self.block(cursor, into);
        if !cursor.take("}") {
            cursor.error(Diagnostic::error(opening, "this `{` is never closed"));
        }
        Ok(())
    }

    fn conditional(&mut self, cursor: &mut Cursor, into: &mut Vec<Statement>) -> Parsed<()> {
        let (mut arms, mut otherwise) = (Vec::new(), Vec::new());
        loop {
            let has_else = self.outline.is_matched(cursor.position());
            let start = cursor.advance().span;
            let test = match cursor.peek().is("*") {
                true => cursor.expect("*").map(|_| None)?,
                false => Some(expression(cursor, self.outline)?),
            };
            let span = cursor.span_since(start);
            cursor.expect("then")?;
            let mut body = Vec::new();
            if !has_else {
                self.body(cursor, &mut body, start, "if")?;
                arms.push(Arm { test, span, body });
                break;
            }
            cursor.nested(|inner| {
                self.sequence(inner, &mut body, Some(start));
                Ok(())
            })?;
            arms.push(Arm { test, span, body });
            let keyword = cursor.expect("else")?;
            if !cursor.peek().is("if") {
                self.body(cursor, &mut otherwise, keyword, "else")?;
                break;
            }
        }
        let span = arms[0].span;
        let action = Action::If(arms, otherwise);
        into.push(Statement { action, span });
        Ok(())
    }

    fn repetition(&mut self, cursor: &mut Cursor, into: &mut Vec<Statement>) -> Parsed<()> {
        let start = cursor.advance().span;
        let variable = cursor.name("a loop variable")?;
        cursor.expect(":=")?;
        let first = sum(cursor, self.outline)?;
        let Some(direction) = cursor.take_any(&["to", "downto"]) else {
            return Err(cursor.unexpected());
        };
        let last = sum(cursor, self.outline)?;
        let span = cursor.span_since(start);
        cursor.expect("do")?;
        let mut body = Vec::new();
        self.body(cursor, &mut body, start, "for")?;
        let action = Action::For(Range {
            variable,
            first,
            last,
            descends: direction == "downto",
            body,
        });
        into.push(Statement { action, span });
        Ok(())
    }

    /// The one statement that the `keyword` at `head` governs.
    fn body(
        &mut self,
        cursor: &mut Cursor,
        into: &mut Vec<Statement>,
        head: Span,
        keyword: &str,
    ) -> Parsed<()> {
        let first = *cursor.peek();
        if first.is("{") {
            return self.statement(cursor, into);
        }
        cursor.nested(|inner| self.statement(inner, into))?;
        let distance = usize::from(cursor.peek().is(";"));
        let next = *cursor.peek_at(distance);
        if !ends_sequence(cursor, distance)
            && self.looks_inside(head, &first, &next)
            && self.warned.replace(next.span) != Some(next.span)
        {
            let message =
                format!("this statement is not inside the `{keyword}`, though it is laid out so");
            let help = format!("`{keyword}` takes one statement here; put several in braces");
            cursor.warn(Diagnostic::warning(next.span, message).with_help(help));
        }
        Ok(())
    }

    /// Whether the statement at `next` looks like part of the body that starts at `first`.
    fn looks_inside(&self, head: Span, first: &Token, next: &Token) -> bool {
        let layout = &self.layout;
        if first.starts_line {
            let body = layout.column(first.span);
            body > layout.indentation(head) && layout.indentation(next.span) >= body
        } else {
            next.starts_line && layout.column(next.span) > layout.column(head)
        }
    }
}

fn ends_sequence(cursor: &Cursor, distance: usize) -> bool {
    let token = cursor.peek_at(distance);
    let at_end = token.text.is_empty() && !token.is_name();
    at_end || ["}", "else", "reach"].iter().any(|word| token.is(word))
}

/// Where parsing can go on after an error.
fn starts_statement(cursor: &Cursor) -> bool {
    let token = cursor.peek();
    let next = cursor.peek_at(1);
    let continues = |token: &Token| CONTINUING.iter().any(|word| token.is(word));
    // Two names in a row are no part of an expression, so the first may be a misspelt keyword.
    let misspelt = [token, next]
        .iter()
        .all(|word| word.is_name() && !continues(word));
    let opens = OPENERS.iter().any(|word| token.is(word))
        || token.is("while")
        || next.is(":=")
        || next.is("[")
        || misspelt && !next.starts_line;
    token.is("{") || token.is(";") || ends_sequence(cursor, 0) || token.starts_line && opens
}

fn no_statement(cursor: &mut Cursor) -> Reported {
    let (token, next) = (*cursor.peek(), *cursor.peek_at(1));
    if !token.is_name() || token.text.len() > 60 || ends_sequence(cursor, 0) {
        return cursor.expected("a statement");
    }
    let found = token.text.escape_debug();
    let error = Diagnostic::error(token.span, format!("expected a statement, found `{found}`"));
    cursor.error(match token.text {
        _ if next.is("=") => Diagnostic::error(next.span, "expected `:=`, found `=`")
            .with_help("`:=` assigns, and `=` compares"),
        "repeat" => error.with_help("the loops are `for` and `while`"),
        "continue" | "return" => error.with_help("use `if` or `break` instead"),
        "arrays" | "inputs" => error
            .with_help("the `arrays` line and then the `inputs` line come before the statements"),
        "begin" | "end" => error.with_help("a block is written `{ … }`"),
        "tags" => error.with_help("the `tags` line comes first"),
        word => error.suggesting(word, OPENERS.into_iter().chain(NEARBY)),
    })
}
