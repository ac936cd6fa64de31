//! Prints sentences so that they read back the same, and nest no deeper than they were written.

use std::fmt::{self, Display, Formatter};

use dataword_syntax::{Alphabet, quote, quoted_list};

use crate::formula::{Connective, Formula, Position, Sentences};

impl Display for Sentences {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        writeln!(out, "two-variable logic")?;
        writeln!(out, "tags {}", quoted_list(&self.alphabet.names))?;
        let mut printer = Printer {
            alphabet: &self.alphabet,
            bound: Vec::new(),
            out,
        };
        for property in &self.properties {
            write!(printer.out, "property {}: ", quote(&property.name))?;
            printer.formula(&property.formula, true)?;
            writeln!(printer.out)?;
        }
        Ok(())
    }
}

struct Printer<'a, 'b> {
    alphabet: &'a Alphabet,
    /// The quoted names that the enclosing quantifiers bind, outermost first.
    bound: Vec<String>,
    out: &'a mut Formatter<'b>,
}

impl Printer<'_, '_> {
    /// `is_last` says that nothing follows which a quantifier would reach over.
    fn formula(&mut self, formula: &Formula, is_last: bool) -> fmt::Result {
        match formula {
            Formula::Constant(truth) => write!(self.out, "{truth}"),
            Formula::Tag(tag, x) => {
                let name = tag.map_or("any".into(), |tag| quote(self.alphabet.name(tag)));
                write!(self.out, "{name}({})", self.bound[x.0])
            }
            Formula::SameValue(x, y) => {
                write!(self.out, "{} ~ {}", self.bound[x.0], self.bound[y.0])
            }
            Formula::Compare(left, comparison, right) => {
                self.position(left)?;
                write!(self.out, " {} ", comparison.symbol())?;
                self.position(right)
            }
            Formula::Not(inner) => match **inner {
                Formula::SameValue(x, y) => {
                    write!(self.out, "{} !~ {}", self.bound[x.0], self.bound[y.0])
                }
                _ => {
                    write!(self.out, "not ")?;
                    self.operand(inner, Connective::And, is_last)
                }
            },
            Formula::Joined(connective, operands) => {
                for (at, operand) in operands.iter().enumerate() {
                    if at > 0 {
                        write!(self.out, " {} ", connective.keyword())?;
                    }
                    self.operand(operand, *connective, is_last && at + 1 == operands.len())?;
                }
                Ok(())
            }
            Formula::Quantified(quantifier, name, body) => {
                write!(self.out, "{} {}: ", quantifier.keyword(), quote(name))?;
                self.bound.push(quote(name).into_owned());
                self.formula(body, true)?;
                self.bound.pop();
                Ok(())
            }
        }
    }

    fn operand(&mut self, formula: &Formula, within: Connective, is_last: bool) -> fmt::Result {
        let needs_parentheses = match formula {
            Formula::Joined(connective, _) => *connective <= within,
            Formula::Quantified(..) => !is_last,
            _ => false,
        };
        if !needs_parentheses {
            return self.formula(formula, is_last);
        }
        write!(self.out, "(")?;
        self.formula(formula, true)?;
        write!(self.out, ")")
    }

    fn position(&mut self, Position { variable, offset }: &Position) -> fmt::Result {
        let name = &self.bound[variable.0];
        match offset {
            0 => write!(self.out, "{name}"),
            1.. => write!(self.out, "{name} + {offset}"),
            _ => write!(self.out, "{name} - {}", -offset),
        }
    }
}
