//! Prints properties so that they read back the same, with no more parentheses than that takes.

use std::fmt::{self, Display, Formatter};
use std::time::Duration;

use dataword_base::Numbering;
use dataword_syntax::{Alphabet, Side, quote, quoted_list};

use crate::condition::{Condition, Demand};
use crate::formula::{Bound, Formula, Keyword, Pattern, Test};
use crate::property::Properties;

impl Display for Properties {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if !self.implies_its_alphabet() {
            writeln!(out, "tags {}", quoted_list(&self.alphabet.names))?;
        }
        let printer = Printer {
            alphabet: &self.alphabet,
            variable: None,
        };
        for property in &self.properties {
            write!(out, "property {}: ", quote(&property.name))?;
            if !property.per.is_empty() {
                write!(out, "per {}: ", quoted_list(&property.per))?;
            }
            printer.formula(&property.formula, Level::Implies, out)?;
            writeln!(out)?;
        }
        Ok(())
    }
}

impl Formula {
    /// The formula as it is written under a quantifier of `variable`.
    pub fn display(&self, alphabet: &Alphabet, variable: Option<&str>) -> impl Display {
        fmt::from_fn(move |out| Printer { alphabet, variable }.formula(self, Level::Implies, out))
    }
}

impl Display for Condition {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{} ", quote(&self.field))?;
        match &self.demand {
            Demand::Text(Side::Same, text) => write!(out, "= {}", in_quotes(text)),
            Demand::Text(Side::Other, text) => write!(out, "!= {}", in_quotes(text)),
            Demand::Number(comparison, number) => write!(out, "{} {number}", comparison.symbol()),
            Demand::Variable(comparison, name) => write!(out, "{} {name}", comparison.symbol()),
            Demand::Regex(regex) => write!(out, "~ {}", in_quotes(regex.as_str())),
        }
    }
}

fn in_quotes(text: &str) -> String {
    match quote(text) {
        plain if plain == text => format!("\"{plain}\""),
        quoted => quoted.into_owned(),
    }
}

/// As after `within`.
impl Display for Bound {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let most = self.most.map_or("*".to_owned(), duration);
        match self.least.is_zero() && self.most.is_some() {
            true => out.write_str(&most),
            false => write!(out, "{} to {most}", duration(self.least)),
        }
    }
}

/// In the longest unit that leaves it whole.
fn duration(duration: Duration) -> String {
    let total = duration.as_millis();
    let mut units = Bound::UNITS
        .iter()
        .map(|&(name, size)| (name, u128::from(size)));
    match units.find(|&(_, size)| total >= size && total.is_multiple_of(size)) {
        Some((name, size)) => format!("{}{name}", total / size),
        None => "0s".to_owned(),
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
    variable: Option<&'a str>,
}

impl Printer<'_> {
    fn formula(self, formula: &Formula, loosest: Level, out: &mut Formatter) -> fmt::Result {
        let level = match formula {
            Formula::Implies(_) | Formula::Quantified { .. } => Level::Implies,
            Formula::Or(_) => Level::Or,
            Formula::And(_) => Level::And,
            Formula::Binary(..) | Formula::TimedBinary(..) => Level::Binary,
            _ => Level::Unary,
        };
        let bounded = |keyword: &str| match formula.bound() {
            Bound::ANY => keyword.to_owned(),
            bound => format!("{keyword} within {bound}"),
        };
        grouped(level < loosest, out, |out| match formula {
            Formula::Constant(truth) => write!(out, "{truth}"),
            Formula::Event(atom) => self.event(&Test::of(*atom, self.variable), out),
            Formula::Test(test) => self.event(test, out),
            Formula::Matches(pattern) => {
                out.write_str("matches /")?;
                self.pattern(pattern, PatternLevel::Choice, out)?;
                out.write_str("/")
            }
            Formula::Not(inner) => self.prefix("not", inner, out),
            Formula::Unary(operator, inner) | Formula::TimedUnary(operator, _, inner) => {
                self.prefix(&bounded(operator.keyword()), inner, out)
            }
            Formula::AtLeast { count, body, .. } => {
                self.prefix(&bounded(&format!("at least {count}")), body, out)
            }
            Formula::And(parts) => separated(parts, " and ", out, |part, out| {
                self.formula(part, Level::Binary, out)
            }),
            Formula::Or(parts) => separated(parts, " or ", out, |part, out| {
                self.formula(part, Level::And, out)
            }),
            Formula::Implies(sides) => self.infix("implies", sides, [Level::Or, level], out),
            Formula::Binary(operator, sides) | Formula::TimedBinary(operator, _, sides) => self
                .infix(
                    &bounded(operator.keyword()),
                    sides,
                    [Level::Unary, level],
                    out,
                ),
            Formula::Quantified {
                quantifier,
                variable,
                body,
            } => {
                write!(out, "{} {}: ", quantifier.keyword(), quote(variable))?;
                let variable = Some(variable.as_str());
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
            Pattern::Event(atom) => self.event(&Test::of(*atom, self.variable), out),
            Pattern::Test(test) => self.event(test, out),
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

    fn event(self, test: &Test, out: &mut Formatter) -> fmt::Result {
        match test.tag {
            Some(tag) => out.write_str(&quote(self.alphabet.name(tag)))?,
            None => out.write_str("any")?,
        }
        match &test.value {
            Some((Side::Same, variable)) => write!(out, "({})", quote(variable))?,
            Some((Side::Other, variable)) => write!(out, "(!{})", quote(variable))?,
            None => {}
        }
        if test.conditions.is_empty() {
            return Ok(());
        }
        out.write_str("[")?;
        separated(&test.conditions, ", ", out, Condition::fmt)?;
        out.write_str("]")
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
