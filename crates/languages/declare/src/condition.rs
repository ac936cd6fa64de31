//! Activation and correlation conditions, such as `A.amount > 5 and (same user or T.role is clerk)`.

use dataword_base::limits;
use dataword_properties::Decimal;
use dataword_properties::condition::{self as field, Comparison, Demand};
use dataword_syntax::Side;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    /// With no parts it is true.
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
    /// An attribute of one event, against a constant.
    Own(Role, field::Condition),
    /// An attribute of the target, against one of the activation.
    Linked {
        target: String,
        comparison: Comparison,
        activation: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Activation,
    Target,
}

/// The part of the text that is at fault, and why.
pub type Fault<'a> = (&'a str, String);

pub fn parse(text: &str) -> Result<Condition, Fault<'_>> {
    let mut parser = Parser { rest: text };
    if text.is_empty() {
        return Ok(Condition::constant(true));
    }
    let condition = parser.any(0)?;
    match parser.peek() {
        "" => Ok(condition),
        _ => Err(parser.expected("`and` or `or`")),
    }
}

impl Condition {
    pub fn constant(truth: bool) -> Self {
        if truth {
            Self::All(Vec::new())
        } else {
            Self::Any(Vec::new())
        }
    }

    /// Its comparisons, from left to right.
    pub fn leaves(&self) -> Vec<&Self> {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::leaves).collect(),
            Self::Not(inner) => inner.leaves(),
            _ => vec![self],
        }
    }

    /// With each comparison replaced.
    pub fn map(&self, replace: &impl Fn(&Self) -> Self) -> Self {
        let each = |parts: &[Self]| parts.iter().map(|it| it.map(replace)).collect();
        match self {
            Self::All(parts) => Self::All(each(parts)),
            Self::Any(parts) => Self::Any(each(parts)),
            Self::Not(inner) => Self::Not(Box::new(inner.map(replace))),
            _ => replace(self),
        }
    }
}

const SIGNS: [char; 4] = ['=', '!', '<', '>'];

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn any(&mut self, depth: usize) -> Result<Condition, Fault<'a>> {
        let all = |this: &mut Self| this.list("and", |it| it.unit(depth), Condition::All);
        self.list("or", all, Condition::Any)
    }

    fn list(
        &mut self,
        between: &str,
        mut item: impl FnMut(&mut Self) -> Result<Condition, Fault<'a>>,
        several: fn(Vec<Condition>) -> Condition,
    ) -> Result<Condition, Fault<'a>> {
        let mut items = vec![item(self)?];
        while self.take(between) {
            items.push(item(self)?);
        }
        Ok(<[_; 1]>::try_from(items).map_or_else(several, |[only]| only))
    }

    fn unit(&mut self, depth: usize) -> Result<Condition, Fault<'a>> {
        // A level here is several in the formula.
        const LEVELS: usize = limits::NESTING / 4;
        if depth > LEVELS {
            let message = format!("the condition is nested more than {LEVELS} levels deep");
            return Err((self.peek(), message));
        }
        let start = self.rest;
        let comparison = match self.next().to_lowercase().as_str() {
            "(" => {
                return self
                    .any(depth + 1)
                    .and_then(|inner| self.expect(")").map(|()| inner));
            }
            "not" => return Ok(Condition::Not(Box::new(self.unit(depth + 1)?))),
            word @ ("true" | "false") => return Ok(Condition::constant(word == "true")),
            "same" => Comparison::Equal,
            "different" => Comparison::Unequal,
            _ => {
                self.rest = start;
                return self.comparison();
            }
        };
        let name = self.text(&["and", "or", ")"], "an attribute")?;
        let (target, activation) = (name.to_owned(), name.to_owned());
        Ok(Condition::Linked {
            target,
            comparison,
            activation,
        })
    }

    fn comparison(&mut self) -> Result<Condition, Fault<'a>> {
        let start = self.rest;
        let left = self.words(|word| {
            word.starts_with(SIGNS) || is_among(word, &["is", "in", "not", "and", "or", "(", ")"])
        });
        if left
            .split(' ')
            .any(|word| is_among(word, &["+", "-", "*", "/"]))
        {
            return Err((left, "arithmetic in a condition is not read".to_owned()));
        }
        let Some((role, name)) = attribute(left) else {
            self.rest = start;
            return Err(self.expected("`A.attribute`, `T.attribute`, `same` or `different`"));
        };
        let own = |demand| Condition::Own(role, field::Condition::new(name.to_owned(), demand));
        let is = self.take("is");
        let side = if self.take("not") {
            Side::Other
        } else {
            Side::Same
        };
        if !is && self.take("in") {
            self.expect("(")?;
            let value = |this: &mut Self| {
                Ok(own(Demand::Text(
                    side,
                    unquoted(this.text(&[",", ")"], "a value")?),
                )))
            };
            let values = self.list(
                ",",
                value,
                if side == Side::Same {
                    Condition::Any
                } else {
                    Condition::All
                },
            )?;
            return self.expect(")").map(|()| values);
        }
        let sign = |it: &Comparison| it.symbol() == self.peek().replace("==", "=");
        let comparison = match (side, Comparison::ALL.into_iter().find(sign)) {
            (Side::Same, _) if is => Comparison::Equal,
            (Side::Other, _) if is => Comparison::Unequal,
            (Side::Same, Some(comparison)) => {
                self.next();
                comparison
            }
            _ => return Err(self.expected("`is`, `is not`, `in`, `not in` or a comparison")),
        };
        let right = self.text(&["and", "or", ")"], "a value")?;
        let is_sum = !is && right.contains([' ', '+', '*', '/']) && attribute(right).is_some();
        match (
            attribute(right),
            Decimal::parse(right).filter(|_| !is),
            comparison.side(),
        ) {
            _ if is_sum => Err((right, "arithmetic in a condition is not read".to_owned())),
            (Some((other, _)), ..) if other == role => Err((
                right,
                "a comparison of two attributes of one event is not read".to_owned(),
            )),
            (Some((_, other)), ..) => {
                let (target, comparison, activation) = match role {
                    Role::Target => (name.to_owned(), comparison, other.to_owned()),
                    Role::Activation => (other.to_owned(), mirrored(comparison), name.to_owned()),
                };
                Ok(Condition::Linked {
                    target,
                    comparison,
                    activation,
                })
            }
            (_, Some(number), _) => Ok(own(Demand::Number(comparison, number.into_owned()))),
            (_, _, Some(side)) if is || !right.contains(' ') || unquoted(right) != right => {
                Ok(own(Demand::Text(side, unquoted(right))))
            }
            _ => Err((
                right,
                format!("expected a number or an attribute, found `{right}`"),
            )),
        }
    }

    /// The words up to one of the `ends`, of which there must be some.
    fn text(&mut self, ends: &[&str], what: &str) -> Result<&'a str, Fault<'a>> {
        match self.words(|word| is_among(word, ends)) {
            "" => Err(self.expected(what)),
            text if unquoted(text) == text && hides_a_comparison(text) => Err((
                text,
                "expected `and` or `or` between two comparisons".to_owned(),
            )),
            text => Ok(text),
        }
    }

    fn words(&mut self, is_end: impl Fn(&str) -> bool) -> &'a str {
        let start = self.rest;
        while !self.peek().is_empty() && !is_end(self.peek()) {
            self.next();
        }
        start[..start.len() - self.rest.len()].trim()
    }

    /// A bracket, a comma, a run of signs, a text in quotes or a word; empty at the end.
    fn peek(&self) -> &'a str {
        let rest = self.rest.trim_start();
        let ends_word = |it: char| it.is_whitespace() || "(),".contains(it) || SIGNS.contains(&it);
        let length = match rest.chars().next() {
            Some('(' | ')' | ',') => Some(1),
            Some('"') => rest[1..].find('"').map(|at| at + 2),
            Some(first) if SIGNS.contains(&first) => rest.find(|it| !SIGNS.contains(&it)),
            _ => rest.find(ends_word),
        };
        &rest[..length.unwrap_or(rest.len())]
    }

    fn next(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = &self.rest.trim_start()[token.len()..];
        token
    }

    fn take(&mut self, word: &str) -> bool {
        self.peek().eq_ignore_ascii_case(word) && !self.next().is_empty()
    }

    fn expect(&mut self, word: &str) -> Result<(), Fault<'a>> {
        if self.take(word) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{word}`")))
        }
    }

    fn expected(&self, what: &str) -> Fault<'a> {
        match self.peek() {
            end @ "" => (
                end,
                format!("expected {what}, found the end of the condition"),
            ),
            found => (found, format!("expected {what}, found `{found}`")),
        }
    }
}

/// Some tools write the target as `B`.
fn attribute(text: &str) -> Option<(Role, &str)> {
    match text
        .split_once('.')
        .filter(|(_, name)| !name.is_empty() && !name.starts_with(' '))?
    {
        ("A" | "a", name) => Some((Role::Activation, name)),
        ("T" | "t" | "B", name) => Some((Role::Target, name)),
        _ => None,
    }
}

/// Whether a bare text runs on into the next comparison, as `gold && A.kind is new` does.
fn hides_a_comparison(text: &str) -> bool {
    let mut later_words = text.split([' ', ',']).skip(1);
    let is_attribute =
        |word: &str| ["A.", "T."].iter().any(|it| word.starts_with(it)) && word.len() > 2;
    text.contains("&&") || text.contains(" is ") && later_words.any(is_attribute)
}

fn is_among(word: &str, words: &[&str]) -> bool {
    words.iter().any(|it| it.eq_ignore_ascii_case(word))
}

fn unquoted(text: &str) -> String {
    let inside = |mark| text.strip_prefix(mark)?.strip_suffix(mark);
    dataword_syntax::normalised(inside('"').or(inside('\'')).unwrap_or(text)).into()
}

fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::AtMost => Comparison::AtLeast,
        Comparison::Greater => Comparison::Less,
        Comparison::AtLeast => Comparison::AtMost,
        same => same,
    }
}
