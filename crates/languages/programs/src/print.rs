//! Programs as text that reads back to an equal program.

use std::borrow::Cow;
use std::fmt::{self, Write};

use dataword_syntax::{Alphabet, quote, quoted_list};

use super::tree::{
    Action, Comparison, Data, Declaration, Index, Number, OPERATORS, Statement, Test,
};
use super::{Program, Reach};

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Implies,
    Or,
    And,
    Not,
    Comparison,
    Operand,
}

struct Printer<'a, W> {
    out: W,
    alphabet: &'a Alphabet,
    variables: &'a [Declaration],
    arrays: &'a [String],
    inputs: &'a [String],
    loops: Vec<&'a str>,
    counters: Vec<&'a str>,
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "tags {}", quoted_list(&self.alphabet.names))?;
        for (keyword, names, implied) in [("arrays", &self.arrays, 1), ("inputs", &self.inputs, 0)]
        {
            if names.len() > implied {
                let names: Vec<_> = names.iter().map(|name| variable_name(name)).collect();
                writeln!(out, "{keyword} {}", names.join(", "))?;
            }
        }
        let printer = Printer::new(&mut *out, &self.alphabet, &self.variables);
        Printer {
            arrays: &self.arrays,
            inputs: &self.inputs,
            ..printer
        }
        .block(&self.body, 0)?;
        (self.reach.iter()).try_for_each(|reach| writeln!(out, "reach {reach}"))
    }
}

impl fmt::Display for Reach {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// A test that reads variables alone.
pub(super) fn condition(test: &Test, variables: &[Declaration]) -> String {
    let mut text = String::new();
    Printer::new(&mut text, &Alphabet::default(), variables)
        .test(test, Binding::Implies)
        .expect("a string takes any text");
    text
}

/// Digits alone would read as a data constant.
fn variable_name(name: &str) -> Cow<'_, str> {
    if name == "A" {
        return name.into();
    }
    match name.bytes().all(|byte| byte.is_ascii_digit()) {
        true => format!("\"{name}\"").into(),
        false => quote(name),
    }
}

impl<'a, W: Write> Printer<'a, W> {
    fn new(out: W, alphabet: &'a Alphabet, variables: &'a [Declaration]) -> Self {
        Self {
            out,
            alphabet,
            variables,
            arrays: &[],
            inputs: &[],
            loops: Vec::new(),
            counters: Vec::new(),
        }
    }

    fn block(&mut self, block: &'a [Statement], indent: usize) -> fmt::Result {
        for statement in block {
            write!(self.out, "{:indent$}", "")?;
            self.statement(statement, indent)?;
            writeln!(self.out)?;
        }
        Ok(())
    }

    fn braces(&mut self, block: &'a [Statement], indent: usize) -> fmt::Result {
        writeln!(self.out, "{{")?;
        self.block(block, indent + 2)?;
        write!(self.out, "{:indent$}}}", "")
    }

    fn statement(&mut self, statement: &'a Statement, indent: usize) -> fmt::Result {
        match &statement.action {
            Action::SetFlag(variable, test) => {
                write!(self.out, "{} := ", self.variable(*variable))?;
                self.test(test, Binding::Implies)
            }
            Action::SetIndex(variable, index) => {
                write!(
                    self.out,
                    "{} := {}",
                    self.variable(*variable),
                    self.index(*index)
                )
            }
            Action::SetData(variable, data) => {
                write!(
                    self.out,
                    "{} := {}",
                    self.variable(*variable),
                    self.data(*data)
                )
            }
            Action::SetNumber(variable, value) => write!(
                self.out,
                "{} := {}",
                self.variable(*variable),
                self.number(value, 0)
            ),
            Action::Store(array, index, value) => write!(
                self.out,
                "{} := {}",
                self.cell(*array, index),
                self.number(value, 0)
            ),
            Action::Break => self.out.write_str("break"),
            Action::While(test, body) => {
                self.after("while ", test, Binding::Implies)?;
                self.out.write_str(" do ")?;
                self.braces(body, indent)
            }
            Action::Range(range) => {
                let (first, last) = (self.number(&range.first, 0), self.number(&range.last, 0));
                let direction = if range.descends { "downto" } else { "to" };
                write!(
                    self.out,
                    "for {} := {first} {direction} {last} do ",
                    variable_name(&range.variable)
                )?;
                self.counters.push(&range.variable);
                self.braces(&range.body, indent)?;
                self.counters.pop();
                Ok(())
            }
            Action::Assert(test) => self.after("assert ", test, Binding::Implies),
            Action::Assume(test) => self.after("assume ", test, Binding::Implies),
            Action::For(repeated) => {
                let variable = variable_name(&repeated.variable);
                write!(self.out, "for {variable} := 1 to length(A) do ")?;
                self.loops.push(&repeated.variable);
                self.braces(&repeated.body, indent)?;
                self.loops.pop();
                Ok(())
            }
            Action::If(arms, otherwise) => {
                for (number, arm) in arms.iter().enumerate() {
                    self.out
                        .write_str(if number == 0 { "if " } else { " else if " })?;
                    match &arm.test {
                        Some(test) => self.test(test, Binding::Implies)?,
                        None => self.out.write_str("*")?,
                    }
                    self.out.write_str(" then ")?;
                    self.braces(&arm.body, indent)?;
                }
                if otherwise.is_empty() {
                    return Ok(());
                }
                self.out.write_str(" else ")?;
                self.braces(otherwise, indent)
            }
        }
    }

    fn after(&mut self, text: &str, test: &Test, needed: Binding) -> fmt::Result {
        self.out.write_str(text)?;
        self.test(test, needed)
    }

    /// Writes `test`, in parentheses unless it binds as tightly as `needed`.
    fn test(&mut self, test: &Test, needed: Binding) -> fmt::Result {
        if binding(test) < needed {
            self.after("(", test, Binding::Implies)?;
            return self.out.write_str(")");
        }
        match test {
            Test::Constant(truth) => write!(self.out, "{truth}"),
            Test::Flag(variable) => write!(self.out, "{}", self.variable(*variable)),
            Test::Any(parts) if binding(test) == Binding::Implies => {
                self.test(&parts[0].clone().negated(), Binding::Or)?;
                self.after(" implies ", &parts[1], Binding::Or)
            }
            Test::Any(parts) => self.list(parts, " or ", Binding::And),
            Test::All(parts) => self.list(parts, " and ", Binding::Not),
            Test::Not(inner) if binding(test) == Binding::Not => {
                self.after("not ", inner, Binding::Not)
            }
            Test::Not(inner) => self.comparison(inner, Comparison::DIFFERENT),
            _ => self.comparison(test, Comparison::EQUAL),
        }
    }

    fn list(&mut self, parts: &[Test], operator: &str, needed: Binding) -> fmt::Result {
        let mut separators = std::iter::once("").chain(std::iter::repeat(operator));
        (parts.iter().zip(&mut separators))
            .try_for_each(|(part, text)| self.after(text, part, needed))
    }

    /// `equality` is the operator for tags and Booleans, whose tests carry none of their own.
    fn comparison(&mut self, test: &Test, equality: Comparison) -> fmt::Result {
        let tag_at = |index| format!("A[{}].s", self.index(index));
        let (left, comparison, right) = match *test {
            Test::Equivalent(ref left, ref right) => {
                self.test(left, Binding::Operand)?;
                return self.after(
                    &format!(" {} ", equality.spelling()),
                    right,
                    Binding::Operand,
                );
            }
            Test::Indices(comparison, left, right) => (
                self.index(left).into(),
                comparison,
                self.index(right).into(),
            ),
            Test::Values(comparison, left, right) => {
                (self.data(left), comparison, self.data(right))
            }
            Test::HasTag(index, tag) => (
                tag_at(index),
                equality,
                quote(self.alphabet.name(tag)).into(),
            ),
            Test::SameTag(left, right) => (tag_at(left), equality, tag_at(right)),
            Test::Numbers(comparison, ref sides) => (
                self.number(&sides[0], 0),
                comparison,
                self.number(&sides[1], 0),
            ),
            Test::HasTagAt(ref index, tag) => (
                self.cell(0, index) + ".s",
                equality,
                quote(self.alphabet.name(tag)).into(),
            ),
            Test::SameTagAt(ref sides) => (
                self.cell(0, &sides[0]) + ".s",
                equality,
                self.cell(0, &sides[1]) + ".s",
            ),
            _ => unreachable!("the other tests compare nothing"),
        };
        write!(self.out, "{left} {} {right}", comparison.spelling())
    }

    fn variable(&self, variable: usize) -> Cow<'a, str> {
        variable_name(&self.variables[variable].name)
    }

    fn index(&self, index: Index) -> Cow<'a, str> {
        match index {
            Index::Loop(depth) => variable_name(self.loops[depth]),
            Index::Variable(variable) => self.variable(variable),
        }
    }

    fn cell(&self, array: usize, index: &Number) -> String {
        format!(
            "{}[{}]",
            variable_name(&self.arrays[array]),
            self.number(index, 0)
        )
    }

    /// In parentheses if its operator is looser than those of this level of [`OPERATORS`].
    fn number(&self, number: &Number, needed: usize) -> String {
        match number {
            Number::Constant(constant) => constant.to_string(),
            Number::Index(index) => self.index(*index).into(),
            Number::Data(data) => self.data(*data),
            Number::Variable(variable) => self.variable(*variable).into(),
            Number::Input(input) => variable_name(&self.inputs[*input]).into(),
            Number::Counter(depth) => variable_name(self.counters[*depth]).into(),
            Number::Length => "length(A)".to_owned(),
            Number::Cell(array, index) => self.cell(*array, index),
            Number::Negated(inner) => format!("-{}", self.number(inner, OPERATORS.len())),
            Number::Binary(operator, sides) => {
                let mut signs = (0..)
                    .zip(OPERATORS)
                    .flat_map(|(level, signs)| signs.iter().map(move |sign| (level, sign)));
                let (level, (sign, _)) = signs
                    .find(|(_, sign)| sign.1 == *operator)
                    .expect("the parser makes no other operator");
                let text = format!(
                    "{} {sign} {}",
                    self.number(&sides[0], level),
                    self.number(&sides[1], level + 1)
                );
                if level < needed {
                    format!("({text})")
                } else {
                    text
                }
            }
        }
    }

    fn data(&self, data: Data) -> String {
        match data {
            Data::Constant(constant) => constant.to_string(),
            Data::Variable(variable) => self.variable(variable).into(),
            Data::Cell(index) => format!("A[{}].d", self.index(index)),
        }
    }
}

fn binding(test: &Test) -> Binding {
    match test {
        Test::Constant(_) | Test::Flag(_) => Binding::Operand,
        Test::Any(parts) => match &parts[..] {
            [Test::Not(premise), _] if matches!(**premise, Test::All(_) | Test::Any(_)) => {
                Binding::Implies
            }
            _ => Binding::Or,
        },
        Test::All(_) => Binding::And,
        Test::Not(inner) => match **inner {
            Test::Equivalent(..)
            | Test::HasTag(..)
            | Test::SameTag(..)
            | Test::HasTagAt(..)
            | Test::SameTagAt(_) => Binding::Comparison,
            _ => Binding::Not,
        },
        _ => Binding::Comparison,
    }
}
