//! Prints properties so that they read back the same, with no more parentheses than that takes.

use std::fmt::{self, Display, Formatter};

use dataword_base::Numbering;
use dataword_syntax::{Alphabet, Side, quote, quoted_list};

use super::Properties;
use super::formula::{Atom, Formula, Keyword, Pattern};

impl Display for Properties {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if !self.implies_its_alphabet() {
            writeln!(out, "tags {}", quoted_list(&self.alphabet.names))?;
        }
        let printer = Printer {
            alphabet: &self.alphabet,
            variable: "",
        };
        for property in &self.properties {
            write!(out, "property {}: ", quote(&property.name))?;
            printer.formula(&property.formula, Level::Implies, out)?;
            writeln!(out)?;
        }
        Ok(())
    }
}

impl Properties {
    /// Whether the text would have this alphabet without a `tags` line.
    fn implies_its_alphabet(&self) -> bool {
        let atoms = self.properties.iter().flat_map(|p| p.formula.atoms());
        let mentioned = atoms.filter_map(|atom| Some(self.alphabet.name(atom.tag?)));
        let implied: Numbering<&str> = mentioned.chain([Alphabet::REST]).collect();
        implied.iter().eq(&self.alphabet.names)
    }
}

/// How tightly a formula binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Implies,
    Or,
    And,
    Binary,
    Unary,
}

/// How tightly a pattern binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum PatternLevel {
    Choice,
    Sequence,
    Repeat,
}

#[derive(Clone, Copy)]
struct Printer<'a> {
    alphabet: &'a Alphabet,
    variable: &'a str,
}

impl Printer<'_> {
    fn formula(self, formula: &Formula, loosest: Level, out: &mut Formatter) -> fmt::Result {
        let level = match formula {
            Formula::Implies(_) | Formula::Quantified { .. } => Level::Implies,
            Formula::Or(_) => Level::Or,
            Formula::And(_) => Level::And,
            Formula::Binary(..) => Level::Binary,
            _ => Level::Unary,
        };
        grouped(level < loosest, out, |out| match formula {
            Formula::Constant(truth) => write!(out, "{truth}"),
            Formula::Event(atom) => self.event(*atom, out),
            Formula::Matches(pattern) => {
                out.write_str("matches /")?;
                self.pattern(pattern, PatternLevel::Choice, out)?;
                out.write_str("/")
            }
            Formula::Not(inner) => self.prefix("not", inner, out),
            Formula::Unary(operator, inner) => self.prefix(operator.keyword(), inner, out),
            Formula::And(parts) => separated(parts, " and ", out, |part, out| {
                self.formula(part, Level::Binary, out)
            }),
            Formula::Or(parts) => separated(parts, " or ", out, |part, out| {
                self.formula(part, Level::And, out)
            }),
            Formula::Implies(sides) => self.infix("implies", sides, [Level::Or, level], out),
            Formula::Binary(operator, sides) => {
                self.infix(operator.keyword(), sides, [Level::Unary, level], out)
            }
            Formula::Quantified {
                quantifier,
                variable,
                body,
            } => {
                write!(out, "{} {}: ", quantifier.keyword(), quote(variable))?;
                Printer { variable, ..self }.formula(body, Level::Implies, out)
            }
        })
    }

    fn prefix(self, keyword: &str, operand: &Formula, out: &mut Formatter) -> fmt::Result {
        write!(out, "{keyword} ")?;
        self.formula(operand, Level::Unary, out)
    }

    fn infix(
        self,
        keyword: &str,
        [left, right]: &[Formula; 2],
        loosest: [Level; 2],
        out: &mut Formatter,
    ) -> fmt::Result {
        self.formula(left, loosest[0], out)?;
        write!(out, " {keyword} ")?;
        self.formula(right, loosest[1], out)
    }

    fn pattern(self, pattern: &Pattern, loosest: PatternLevel, out: &mut Formatter) -> fmt::Result {
        let series = |parts, between, level, inner, out: &mut Formatter| {
            grouped(level < loosest, out, |out| {
                separated(parts, between, out, |part, out| {
                    self.pattern(part, inner, out)
                })
            })
        };
        match pattern {
            Pattern::Event(atom) => self.event(*atom, out),
            Pattern::Choice(parts) => series(
                parts,
                " | ",
                PatternLevel::Choice,
                PatternLevel::Sequence,
                out,
            ),
            Pattern::Sequence(parts) => series(
                parts,
                " ",
                PatternLevel::Sequence,
                PatternLevel::Repeat,
                out,
            ),
            Pattern::Repeat { item, least, most } => {
                self.pattern(item, PatternLevel::Repeat, out)?;
                match (*least, *most) {
                    (0, None) => out.write_str("*"),
                    (1, None) => out.write_str("+"),
                    (0, Some(1)) => out.write_str("?"),
                    (least, None) => write!(out, "{{{least},}}"),
                    (least, Some(most)) if least == most => write!(out, "{{{least}}}"),
                    (least, Some(most)) => write!(out, "{{{least},{most}}}"),
                }
            }
        }
    }

    fn event(self, atom: Atom, out: &mut Formatter) -> fmt::Result {
        match atom.tag {
            Some(tag) => out.write_str(&quote(self.alphabet.name(tag)))?,
            None => out.write_str("any")?,
        }
        match atom.side {
            Some(Side::Same) => write!(out, "({})", quote(self.variable)),
            Some(Side::Other) => write!(out, "(!{})", quote(self.variable)),
            None => Ok(()),
        }
    }
}

fn grouped(
    needed: bool,
    out: &mut Formatter,
    inside: impl FnOnce(&mut Formatter) -> fmt::Result,
) -> fmt::Result {
    if !needed {
        return inside(out);
    }
    out.write_str("(")?;
    inside(out)?;
    out.write_str(")")
}

fn separated<T>(
    items: &[T],
    between: &str,
    out: &mut Formatter,
    item: impl Fn(&T, &mut Formatter) -> fmt::Result,
) -> fmt::Result {
    items.iter().enumerate().try_for_each(|(n, one)| {
        out.write_str(if n == 0 { "" } else { between })?;
        item(one, out)
    })
}
