//! Resolves names and checks types. After an error, any well-typed stand-in takes the place of
//! the faulty part, since the error discards the result.

use dataword_base::{Diagnostic, Span};
use dataword_syntax::{Cursor, Name, Parsed, Tags};

use super::outline::Outline;
use super::variables::Variables;
use super::written::{self, Expression, Form};
use crate::tree::{Action, Arm, Comparison, Data, Index, Kind, Loop, Statement, Test};
use crate::{Reach, print, unequal};

enum Typed {
    Test(Test),
    Index(Index),
    Data(Data),
    TagAt(Index),
    /// Its error has been reported.
    Faulty,
}

pub(super) struct Checker<'a, 's> {
    cursor: &'a mut Cursor<'s>,
    tags: &'a mut Tags,
    outline: &'a Outline,
    /// Whether statements were left out, so that a name may lack its assignment for that reason.
    incomplete: bool,
    variables: &'a Variables,
    /// The variables of the enclosing loops.
    loops: Vec<String>,
    loops_met: usize,
    in_reach: bool,
}

impl<'a, 's> Checker<'a, 's> {
    pub fn new(
        cursor: &'a mut Cursor<'s>,
        tags: &'a mut Tags,
        outline: &'a Outline,
        variables: &'a Variables,
    ) -> Self {
        Self {
            incomplete: cursor.has_errors(),
            cursor,
            tags,
            outline,
            variables,
            loops: Vec::new(),
            loops_met: 0,
            in_reach: false,
        }
    }

    pub fn block(&mut self, block: &[written::Statement]) -> Vec<Statement> {
        let check = |statement: &written::Statement| {
            Some(Statement::new(
                self.action(&statement.action)?,
                statement.span,
            ))
        };
        block.iter().filter_map(check).collect()
    }

    pub fn reach(&mut self, condition: &Expression) -> Reach {
        self.in_reach = true;
        let test = self.test(condition);
        let text = match self.cursor.has_errors() {
            true => String::new(),
            false => print::condition(&test, &self.variables.declarations()),
        };
        Reach { test, text }
    }

    fn action(&mut self, action: &written::Action) -> Option<Action> {
        Some(match action {
            written::Action::Assign(name, value) => self.assignment(name, value)?,
            written::Action::If(arms, otherwise) => {
                let arm = |arm: &written::Arm| Arm {
                    test: arm.test.as_ref().map(|test| self.test(test)),
                    span: arm.span,
                    body: self.block(&arm.body),
                };
                Action::conditional(arms.iter().map(arm).collect(), self.block(otherwise))
            }
            written::Action::For(variable, body) => {
                let _ = self.writable(variable);
                self.loops_met += 1;
                let number = self.loops_met;
                self.loops.push(variable.text.clone());
                let body = self.block(body);
                let variable = self.loops.pop()?;
                Action::For(Loop {
                    seeks_value: unequal::seeks_value(&body, self.loops.len()),
                    variable,
                    number,
                    body,
                })
            }
            written::Action::Assert(test) => Action::Assert(self.test(test)),
            written::Action::Assume(test) => Action::Assume(self.test(test)),
        })
    }

    fn writable(&mut self, name: &Name) -> Parsed<()> {
        if !self.loops.contains(&name.text) {
            return Ok(());
        }
        let message = format!("`{}` is the variable of an enclosing loop", name.text);
        let error = Diagnostic::error(name.span, message);
        Err(self
            .cursor
            .error(error.with_help("a loop variable is read-only")))
    }

    fn assignment(&mut self, name: &Name, value: &Expression) -> Option<Action> {
        let typed = self.typed(value);
        self.writable(name).ok()?;
        let variable = self.variables.names.get_index_of(&name.text)?;
        let (message, help) = match (
            self.variables.kinds[variable].unwrap_or(Kind::Boolean),
            typed,
        ) {
            (_, Typed::Faulty) => return None,
            (Kind::Boolean, Typed::Test(test)) => return Some(Action::SetFlag(variable, test)),
            (Kind::Index, Typed::Index(index)) => return Some(Action::SetIndex(variable, index)),
            (Kind::Data, Typed::Data(data)) => return Some(Action::SetData(variable, data)),
            (_, Typed::TagAt(_)) => (
                "a variable cannot hold a tag".to_owned(),
                "keep the cell's index, or whether it has some tag",
            ),
            (kind, typed) => (
                format!(
                    "`{}` holds {}, but this is {}",
                    name.text,
                    kind.noun(),
                    typed.noun()
                ),
                "all assignments to a variable must give it the same type",
            ),
        };
        self.error(value.span, message, help);
        None
    }

    fn test(&mut self, expression: &Expression) -> Test {
        match self.typed(expression) {
            Typed::Test(test) => return test,
            Typed::Faulty => {}
            other => {
                let message = format!("expected a Boolean, found {}", other.noun());
                self.error(expression.span, message, "compare it with `=` or `!=`");
            }
        }
        Test::Constant(false)
    }

    fn typed(&mut self, expression: &Expression) -> Typed {
        let mut tests = |parts: &[Expression]| parts.iter().map(|part| self.test(part)).collect();
        let typed = match &expression.form {
            Form::Truth(truth) => Typed::Test(Test::Constant(*truth)),
            Form::All(parts) => Typed::Test(Test::All(tests(parts))),
            Form::Any(parts) => Typed::Test(Test::Any(tests(parts))),
            Form::Not(inner) => Typed::Test(self.test(inner).negated()),
            Form::Compare(comparison, sides) => self.compare(*comparison, sides, expression.span),
            Form::Name(name) => self.variable(name),
            Form::TagAt(_) | Form::ValueAt(_) if self.in_reach => {
                self.beyond_reach(expression.span)
            }
            Form::TagAt(index) => Typed::TagAt(self.index(index)),
            Form::ValueAt(index) => Typed::Data(Data::Cell(self.index(index))),
            Form::Digits(digits) => match digits.parse() {
                Ok(constant) => Typed::Data(Data::Constant(constant)),
                Err(_) => {
                    let help = format!("the limit is {}", u64::MAX);
                    self.error(expression.span, "this number is too large", &help)
                }
            },
        };
        match typed {
            Typed::Index(_) | Typed::Data(_) if self.in_reach => self.beyond_reach(expression.span),
            typed => typed,
        }
    }

    fn compare(&mut self, comparison: Comparison, sides: &[Expression; 2], span: Span) -> Typed {
        let [left, right] = sides;
        let test = if let Some(has_tag) = self
            .has_tag(left, right)
            .or_else(|| self.has_tag(right, left))
        {
            has_tag
        } else {
            match (self.typed(left), self.typed(right)) {
                (Typed::Faulty, _) | (_, Typed::Faulty) => Typed::Faulty,
                (Typed::Index(left), Typed::Index(right)) => {
                    return Typed::Test(Test::Indices(comparison, left, right));
                }
                (Typed::Data(left), Typed::Data(right)) => {
                    return Typed::Test(Test::Values(comparison, left, right));
                }
                (Typed::Test(left), Typed::Test(right)) => {
                    Typed::Test(Test::Equivalent(Box::new(left), Box::new(right)))
                }
                (Typed::TagAt(left), Typed::TagAt(right)) if self.tags.is_closed() => {
                    Typed::Test(Test::SameTag(left, right))
                }
                (left, right) => self.clash(&left, &right, span),
            }
        };
        match test {
            Typed::Test(_) if comparison.orders() => self.error(
                span,
                "only indices and values have an order",
                "use `=` or `!=`",
            ),
            Typed::Test(test) if comparison == Comparison::DIFFERENT => Typed::Test(test.negated()),
            other => other,
        }
    }

    /// The test that `cell` has the tag `name`, if they are a cell's tag and a name.
    fn has_tag(&mut self, cell: &Expression, name: &Expression) -> Option<Typed> {
        let name = match (&cell.form, &name.form) {
            (Form::TagAt(_), Form::Name(name)) => name.clone(),
            (Form::TagAt(_), Form::Digits(digits)) => Name {
                text: digits.clone(),
                span: name.span,
                quoted: false,
            },
            _ => return None,
        };
        Some(match self.typed(cell) {
            Typed::TagAt(index) => {
                Typed::Test(Test::HasTag(index, self.tags.mention(self.cursor, &name)))
            }
            _ => Typed::Faulty,
        })
    }

    fn clash(&mut self, left: &Typed, right: &Typed, span: Span) -> Typed {
        let help = match (left, right) {
            (Typed::TagAt(_), Typed::TagAt(_)) => {
                let message = "comparing two cells' tags needs a `tags` line without `_`";
                return self.error(span, message, "list every tag first, as in `tags a, b`");
            }
            (Typed::Index(_), Typed::Data(Data::Constant(_)))
            | (Typed::Data(Data::Constant(_)), Typed::Index(_)) => {
                "a number is a value, never an index; a Boolean variable can mark the first round"
            }
            (Typed::TagAt(_), Typed::Test(Test::Constant(_)))
            | (Typed::Test(Test::Constant(_)), Typed::TagAt(_)) => {
                "to use a keyword as a tag, put it in double quotes"
            }
            _ => "both sides must have the same type",
        };
        let message = format!("cannot compare {} with {}", left.noun(), right.noun());
        self.error(span, message, help)
    }

    fn index(&mut self, name: &Name) -> Index {
        match self.variable(name) {
            Typed::Index(index) => return index,
            Typed::Faulty => {}
            other => {
                let message = format!("expected an index, found {}", other.noun());
                self.error(name.span, message, "an index comes from a loop variable");
            }
        }
        Index::Loop(0)
    }

    fn variable(&mut self, name: &Name) -> Typed {
        let Name { text, span, .. } = name;
        if let Some(depth) = self.loops.iter().rposition(|variable| variable == text) {
            return Typed::Index(Index::Loop(depth));
        }
        if let Some(variable) = self.variables.names.get_index_of(text) {
            return match self.variables.kinds[variable] {
                None if self.cursor.has_errors() => Typed::Faulty,
                None | Some(Kind::Boolean) => Typed::Test(Test::Flag(variable)),
                Some(Kind::Index) => Typed::Index(Index::Variable(variable)),
                Some(Kind::Data) => Typed::Data(Data::Variable(variable)),
            };
        }
        if self.incomplete && self.outline.assigns(text) {
            return Typed::Faulty;
        }
        if self.variables.of_loops.contains(text) {
            let message = format!("`{text}` is visible in its loop alone");
            return self.error(
                *span,
                message,
                "a loop takes one statement; put several in braces",
            );
        }
        self.cursor.error_with(|| {
            let known = self
                .variables
                .names
                .iter()
                .chain(&self.loops)
                .map(String::as_str);
            Diagnostic::error(*span, format!("`{text}` is never assigned"))
                .suggesting(text, known.chain(["true", "false", "not"]))
        });
        Typed::Faulty
    }

    fn beyond_reach(&mut self, span: Span) -> Typed {
        let help = "assign the comparison to a variable at the end, and name that";
        self.error(span, "`reach` is over Boolean variables alone", help)
    }

    fn error(&mut self, span: Span, message: impl Into<String>, help: &str) -> Typed {
        self.cursor
            .error(Diagnostic::error(span, message).with_help(help));
        Typed::Faulty
    }
}

impl Typed {
    fn noun(&self) -> &'static str {
        match self {
            Self::Test(_) | Self::Faulty => Kind::Boolean.noun(),
            Self::Index(_) => Kind::Index.noun(),
            Self::Data(_) => Kind::Data.noun(),
            Self::TagAt(_) => "a tag",
        }
    }
}

impl Kind {
    fn noun(self) -> &'static str {
        match self {
            Self::Boolean => "a Boolean",
            Self::Index => "an index",
            Self::Data => "a value",
        }
    }
}
