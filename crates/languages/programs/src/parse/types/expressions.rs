//! The types of expressions.

use dataword_base::{Diagnostic, Span, limits};
use dataword_ir::Operator;
use dataword_syntax::Name;

use super::Checker;
use super::typed::Typed;
use crate::parse::written::{Expression, Form};
use crate::tree::{Comparison, Data, Index, Kind, Number, Test};

impl Checker<'_, '_> {
    pub(super) fn test(&mut self, expression: &Expression) -> Test {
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

    pub(super) fn typed(&mut self, expression: &Expression) -> Typed {
        let mut tests = |parts: &[Expression]| parts.iter().map(|part| self.test(part)).collect();
        let typed = match &expression.form {
            Form::Truth(truth) => Typed::Test(Test::Constant(*truth)),
            Form::All(parts) => Typed::Test(Test::All(tests(parts))),
            Form::Any(parts) => Typed::Test(Test::Any(tests(parts))),
            Form::Not(inner) => Typed::Test(self.test(inner).negated()),
            Form::Compare(comparison, sides) => self.compare(*comparison, sides, expression.span),
            Form::Name(name) => self.variable(name),
            Form::TagAt(..) | Form::ValueAt(..) | Form::Length(_) if self.in_reach => {
                self.beyond_reach(expression.span)
            }
            Form::TagAt(array, index) => match (self.array(array), self.number(index)) {
                (Some(0), index) => Typed::TagAt(index),
                (Some(_), _) => self.error(expression.span, "only `A` has tags", "leave out `.s`"),
                (None, _) => Typed::Faulty,
            },
            Form::ValueAt(array, index) => match (self.array(array), self.number(index)) {
                (Some(0), Number::Index(index)) if !self.variables.writes_values => {
                    Typed::Data(Data::Cell(index))
                }
                (Some(array), index) => Typed::Number(Number::Cell(array, Box::new(index))),
                (None, _) => Typed::Faulty,
            },
            Form::Length(array) => self
                .array(array)
                .map_or(Typed::Faulty, |_| Typed::Number(Number::Length)),
            Form::Negated(inner) => Typed::Number(Number::Negated(Box::new(self.number(inner)))),
            Form::Binary(operator, sides) => self.arithmetic(*operator, sides),
            Form::Digits(digits) => self.constant(digits, expression.span),
        };
        match self.in_reach && typed.is_number() {
            true => self.beyond_reach(expression.span),
            false => typed,
        }
    }

    pub(super) fn number(&mut self, expression: &Expression) -> Number {
        let typed = self.typed(expression);
        if !typed.is_number() && !matches!(typed, Typed::Faulty) {
            let message = format!("expected a number, found {}", typed.noun());
            self.cursor
                .error(Diagnostic::error(expression.span, message));
        }
        typed.into_number().unwrap_or(Number::Length)
    }

    fn constant(&mut self, digits: &str, span: Span) -> Typed {
        if let Ok(constant) = digits.parse() {
            return Typed::Data(Data::Constant(constant));
        }
        match (digits.len() <= limits::PROOF_DIGITS).then(|| digits.parse()) {
            Some(Ok(constant)) => Typed::Number(Number::Constant(constant)),
            _ => self.error(
                span,
                "this number is too large",
                &format!("the limit is {} digits", limits::PROOF_DIGITS),
            ),
        }
    }

    fn arithmetic(&mut self, operator: Operator, [left, right]: &[Expression; 2]) -> Typed {
        let is_positive = matches!(&right.form, Form::Digits(digits) if digits.bytes().any(|digit| digit != b'0'));
        let sides = [self.number(left), self.number(right)];
        if matches!(operator, Operator::Div | Operator::Mod) && !is_positive {
            let help = "`div` and `mod` take a number written in digits, such as 2";
            return self.error(right.span, "the divisor is not a positive constant", help);
        }
        Typed::Number(Number::Binary(operator, Box::new(sides)))
    }

    /// The position of the array with this name.
    pub(super) fn array(&mut self, name: &Name) -> Option<usize> {
        let arrays = &self.variables.heading.arrays;
        let position = arrays.get_index_of(&name.text);
        if position.is_none() {
            let error = Diagnostic::error(name.span, format!("there is no array `{}`", name.text));
            let help = format!("declare it first, as in `arrays A, {}`", name.text);
            self.cursor.error(error.with_help(help));
        }
        position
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
                    Typed::Test(match [left, right] {
                        [Number::Index(left), Number::Index(right)] => Test::SameTag(left, right),
                        sides => Test::SameTagAt(Box::new(sides)),
                    })
                }
                (left, right) if left.is_number() && right.is_number() => {
                    let sides =
                        [left, right].map(|side| side.into_number().unwrap_or(Number::Length));
                    return Typed::Test(Test::Numbers(comparison, Box::new(sides)));
                }
                (left, right) => self.clash(&left, &right, span),
            }
        };
        match test {
            Typed::Test(_) if comparison.orders() => {
                self.error(span, "only numbers have an order", "use `=` or `!=`")
            }
            Typed::Test(test) if comparison == Comparison::DIFFERENT => Typed::Test(test.negated()),
            other => other,
        }
    }

    /// The test that `cell` has the tag `name`, if they are a cell's tag and a name.
    fn has_tag(&mut self, cell: &Expression, name: &Expression) -> Option<Typed> {
        let name = match (&cell.form, &name.form) {
            (Form::TagAt(..), Form::Name(name)) => name.clone(),
            (Form::TagAt(..), Form::Digits(digits)) => Name {
                text: digits.clone(),
                span: name.span,
                quoted: false,
            },
            _ => return None,
        };
        Some(match self.typed(cell) {
            Typed::TagAt(index) => {
                Typed::Test(match (index, self.tags.mention(self.cursor, &name)) {
                    (Number::Index(index), tag) => Test::HasTag(index, tag),
                    (index, tag) => Test::HasTagAt(Box::new(index), tag),
                })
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
            (Typed::TagAt(_), Typed::Test(Test::Constant(_)))
            | (Typed::Test(Test::Constant(_)), Typed::TagAt(_)) => {
                "to use a keyword as a tag, put it in double quotes"
            }
            _ => "both sides must have the same type",
        };
        let message = format!("cannot compare {} with {}", left.noun(), right.noun());
        self.error(span, message, help)
    }

    fn variable(&mut self, name: &Name) -> Typed {
        let Name { text, span, .. } = name;
        if let Some(depth) = self.loops.iter().rposition(|variable| variable == text) {
            return Typed::Index(Index::Loop(depth));
        }
        if let Some(depth) = self.counters.iter().rposition(|variable| variable == text) {
            return Typed::Number(Number::Counter(depth));
        }
        if let Some(input) = self.variables.heading.inputs.get_index_of(text) {
            return Typed::Number(Number::Input(input));
        }
        if let Some(variable) = self.variables.names.get_index_of(text) {
            return match self.variables.kinds[variable] {
                None if self.cursor.has_errors() => Typed::Faulty,
                None | Some(Kind::Boolean) => Typed::Test(Test::Flag(variable)),
                Some(Kind::Index) => Typed::Index(Index::Variable(variable)),
                Some(Kind::Data) => Typed::Data(Data::Variable(variable)),
                Some(Kind::Number(_)) => Typed::Number(Number::Variable(variable)),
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
                .chain(&self.counters)
                .chain(&self.variables.heading.inputs)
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

    pub(super) fn error(&mut self, span: Span, message: impl Into<String>, help: &str) -> Typed {
        self.cursor
            .error(Diagnostic::error(span, message).with_help(help));
        Typed::Faulty
    }
}
