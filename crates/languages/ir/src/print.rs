//! Programs and expressions as text, for reports and for debugging. Nothing reads it back.

use std::fmt;

use crate::expression::{ArrayId, Comparison, Expr, Operator, Test, VariableId};
use crate::program::{Action, Check, Program, Statement};

/// Spells expressions, given the names of their variables and arrays.
pub trait Names {
    fn variable(&self, variable: VariableId) -> String;
    fn array(&self, array: ArrayId) -> String;

    fn expression(&self, expression: &Expr) -> String {
        match expression {
            Expr::Constant(constant) => constant.to_string(),
            Expr::Variable(variable) => self.variable(*variable),
            Expr::Read(array, index) => cell(self, *array, index),
            Expr::Binary(operator, left, right) => {
                let (sign, binding) = spelling(*operator);
                let operand = |operand: &Expr, least: u8| match operand {
                    Expr::Binary(inner, ..) if spelling(*inner).1 < least.max(1) => {
                        format!("({})", self.expression(operand))
                    }
                    _ => self.expression(operand),
                };
                format!(
                    "{} {sign} {}",
                    operand(left, binding),
                    operand(right, binding + 1)
                )
            }
            Expr::Wrap { value, low, high } => {
                format!("wrap({}, {low}..{high})", self.expression(value))
            }
            Expr::IfThenElse(test, then, otherwise) => {
                format!(
                    "({} ? {} : {})",
                    self.test(test),
                    self.expression(then),
                    self.expression(otherwise)
                )
            }
        }
    }

    fn test(&self, test: &Test) -> String {
        let joined = |parts: &[Test], word: &str| {
            let part = |part: &Test| match part {
                Test::All(_) | Test::Any(_) => format!("({})", self.test(part)),
                _ => self.test(part),
            };
            parts.iter().map(part).collect::<Vec<_>>().join(word)
        };
        match test {
            Test::Constant(truth) => truth.to_string(),
            Test::Compare(comparison, left, right) => format!(
                "{} {comparison} {}",
                self.expression(left),
                self.expression(right)
            ),
            Test::Not(inner) => format!("not ({})", self.test(inner)),
            Test::All(parts) => joined(parts, " and "),
            Test::Any(parts) => joined(parts, " or "),
        }
    }
}

/// The source's names.
impl Names for Program {
    fn variable(&self, variable: VariableId) -> String {
        self[variable].name.clone()
    }

    fn array(&self, array: ArrayId) -> String {
        self[array].name.clone()
    }
}

/// The source's names, with a number on each that an earlier variable or array has too.
struct Distinct<'a>(&'a Program);

impl Names for Distinct<'_> {
    fn variable(&self, variable: VariableId) -> String {
        numbered(
            self.0.variables.iter().map(|it| &it.name),
            variable.0,
            &self.0[variable].name,
        )
    }

    fn array(&self, array: ArrayId) -> String {
        numbered(
            self.0.arrays.iter().map(|it| &it.name),
            array.0,
            &self.0[array].name,
        )
    }
}

fn numbered<'a>(names: impl Iterator<Item = &'a String>, position: usize, name: &String) -> String {
    match names.take(position).any(|earlier| earlier == name) {
        true => format!("{name}#{position}"),
        false => name.clone(),
    }
}

fn cell(names: &(impl Names + ?Sized), array: ArrayId, index: &[Expr]) -> String {
    let index = index
        .iter()
        .map(|part| format!("[{}]", names.expression(part)));
    names.array(array) + &index.collect::<String>()
}

/// The sign, and how tightly it binds. At 0 it is always put in parentheses.
fn spelling(operator: Operator) -> (&'static str, u8) {
    match operator {
        Operator::Add => ("+", 1),
        Operator::Subtract => ("-", 1),
        Operator::Multiply => ("*", 2),
        Operator::Div => ("div", 2),
        Operator::Mod => ("mod", 2),
        Operator::Quotient => ("/", 2),
        Operator::Remainder => ("%", 2),
        Operator::BitAnd => ("&", 0),
        Operator::BitOr => ("|", 0),
        Operator::BitXor => ("^", 0),
        Operator::ShiftLeft => ("<<", 0),
        Operator::ShiftRight => (">>", 0),
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Equal => "=",
            Self::Different => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        })
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        block(&Distinct(self), &self.body, 0, out)
    }
}

fn block(
    names: &Distinct,
    body: &[Statement],
    indent: usize,
    out: &mut fmt::Formatter,
) -> fmt::Result {
    for statement in body {
        writeln!(out, "{:indent$}{}", "", head(names, &statement.action))?;
        match &statement.action {
            Action::If(_, then, otherwise) => {
                block(names, then, indent + 2, out)?;
                if !otherwise.is_empty() {
                    writeln!(out, "{:indent$}else", "")?;
                    block(names, otherwise, indent + 2, out)?;
                }
            }
            Action::While(_, _, body) | Action::Block(_, body) => {
                block(names, body, indent + 2, out)?
            }
            _ => {}
        }
    }
    Ok(())
}

fn head(names: &Distinct, action: &Action) -> String {
    let checked = |word: &str, test: &Test, check: &Check| match check {
        Check::Written => format!("{word} {}", names.test(test)),
        Check::Bounds => format!("{word} (bounds) {}", names.test(test)),
        Check::Overflow => format!("{word} (overflow) {}", names.test(test)),
    };
    match action {
        Action::Assign(variable, value) => format!(
            "{} := {}",
            names.variable(*variable),
            names.expression(value)
        ),
        Action::Store(array, index, value) => format!(
            "{} := {}",
            cell(names, *array, index),
            names.expression(value)
        ),
        Action::Input { variable, source } => {
            format!("{} := input {source}", names.variable(*variable))
        }
        Action::Allocate {
            array,
            extents,
            fill,
        } => {
            let extent = |(first, end): &(Expr, Expr)| {
                format!("[{}..{}]", names.expression(first), names.expression(end))
            };
            let extents: String = extents.iter().map(extent).collect();
            let fill = fill
                .as_ref()
                .map_or("anything".to_owned(), |fill| names.expression(fill));
            format!("allocate {}{extents} with {fill}", names.array(*array))
        }
        Action::Assume(test, check) => checked("assume", test, check),
        Action::Assert(test, check) => checked("assert", test, check),
        Action::If(test, ..) => format!("if {}", names.test(test)),
        Action::While(label, test, _) => format!("L{}: while {}", label.0, names.test(test)),
        Action::Block(label, _) => format!("L{}: block", label.0),
        Action::Exit(label) => format!("exit L{}", label.0),
    }
}
