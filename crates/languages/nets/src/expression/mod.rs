//! Conditions on a marking, as typed on the command line or written in a LoLA formula.

mod name;

use dataword_base::limits::NESTING;
use dataword_base::{Diagnostic, Meter, Span};
use dataword_counter::{Counter, Formula, Int, Linear};

use crate::question::{Comparison, Fireability};
use crate::read::{ITEM, natural, too_large};
use crate::scanner::{Comments, Scanner};
use crate::{Error, Net, Question};

/// A symbol stands before those that it starts with.
const COMPARISONS: [(&str, Comparison); 8] = [
    ("<=", Comparison::AtMost),
    (">=", Comparison::AtLeast),
    ("==", Comparison::Equal),
    ("!=", Comparison::Different),
    ("<>", Comparison::Different),
    ("=", Comparison::Equal),
    ("<", Comparison::Less),
    (">", Comparison::Greater),
];
const UNSUPPORTED: &str = "A E F G X U R AF AG AX EF EG EX AGEF EFAG GF FG ALLPATH EXPATH ALWAYS \
    EVENTUALLY NEXTSTATE UNTIL RELEASE REACHABLE INVARIANT IMPOSSIBLE XOR INITIAL MAX";
const REACHABILITY_ALONE: &str =
    "a formula is `EF (…)` or `AG (…)`, with no other temporal operator";

pub(crate) fn condition(net: &Net, text: &str, meter: &mut Meter) -> Result<Formula, Error> {
    let mut parser = Parser::new(net, text, meter);
    let condition = parser.implication()?.condition()?;
    if !parser.scanner.is_done() {
        return Err(parser.unexpected("`and`, `or` or the end").into());
    }
    Ok(condition)
}

pub(crate) fn formula(net: &Net, text: &str, meter: &mut Meter) -> Result<Question, Error> {
    let mut parser = Parser::new(net, text, meter);
    parser.eat_words(&["FORMULA"]);
    let mut opened = 0;
    while parser.scanner.eat("(") {
        opened += 1;
    }
    // In LoLA, `EF` and `AG` bind tighter than `and`, while the spelt-out words reach to the end.
    let question = if parser.eat_words(&["EF", "E F", "EXPATH EVENTUALLY"]) {
        Question::reach(parser.negation()?.condition()?)
    } else if parser.eat_words(&["AG", "A G", "ALLPATH ALWAYS"]) {
        Question::always(&parser.negation()?.condition()?)
    } else if parser.eat_words(&["REACHABLE"]) {
        Question::reach(parser.implication()?.condition()?)
    } else if parser.eat_words(&["INVARIANT"]) {
        Question::always(&parser.implication()?.condition()?)
    } else if parser.eat_words(&["IMPOSSIBLE"]) {
        Question::always(&parser.implication()?.condition()?.negated())
    } else {
        let error = parser.unexpected("`EF` or `AG`");
        return Err(error.with_help(REACHABILITY_ALONE).into());
    };
    while opened > 0 && parser.scanner.eat(")") {
        opened -= 1;
    }
    parser.scanner.eat(";");
    if opened > 0 || !parser.scanner.is_done() {
        let error = parser.unexpected(if opened > 0 { "`)`" } else { "the end" });
        let help = "put the whole condition after `EF` or `AG` in parentheses";
        return Err(error.with_help(help).into());
    }
    Ok(question)
}

/// Until its closing parenthesis, an operand may turn out to be either.
enum Value {
    Sum(Linear),
    Condition(Formula),
}

struct Operand(Value, Span);

impl Operand {
    fn condition(self) -> Result<Formula, Diagnostic> {
        match self.0 {
            Value::Condition(condition) => Ok(condition),
            Value::Sum(_) => Err(Diagnostic::error(
                self.1,
                "expected a condition, found a number of tokens",
            )
            .with_help("compare it, as in `p >= 1`")),
        }
    }

    fn sum(self) -> Result<Linear, Diagnostic> {
        match self.0 {
            Value::Sum(sum) => Ok(sum),
            Value::Condition(_) => Err(Diagnostic::error(
                self.1,
                "expected a number of tokens, found a condition",
            )),
        }
    }
}

type Parsed = Result<Operand, Error>;

struct Parser<'a> {
    net: &'a Net,
    scanner: Scanner<'a>,
    meter: &'a mut Meter,
    fireability: Fireability<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn new(net: &'a Net, text: &'a str, meter: &'a mut Meter) -> Self {
        Self {
            net,
            scanner: Scanner::new(text, Comments::Blocks),
            meter,
            fireability: Fireability::new(net),
            depth: 0,
        }
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let word = self.scanner.peek_word();
        if UNSUPPORTED.split(' ').any(|operator| operator == word) {
            let message = format!("the operator `{word}` is not supported here");
            return Diagnostic::error(self.scanner.here(), message);
        }
        self.scanner.expected(expected)
    }

    /// Takes one of `phrases`, in any letter case.
    fn eat_words(&mut self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| {
            let mut ahead = self.scanner.clone();
            let found = phrase.split(' ').all(|word| {
                let next = ahead.peek_word();
                next.eq_ignore_ascii_case(word) && ahead.eat_word(next)
            });
            if found {
                self.scanner = ahead;
            }
            found
        })
    }

    fn eat_operator(&mut self, word: &str, symbols: &[&str]) -> bool {
        self.eat_words(&[word]) || symbols.iter().any(|symbol| self.scanner.eat(symbol))
    }

    fn nested(&mut self, inner: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == NESTING {
            let message = format!("this is nested deeper than the limit of {NESTING} levels");
            return Err(Diagnostic::error(self.scanner.here(), message).into());
        }
        self.depth += 1;
        let start = self.scanner.position();
        let operand = inner(self)?;
        self.depth -= 1;
        self.meter.spend(20 * (self.scanner.position() - start))?;
        Ok(operand)
    }

    fn condition_since(&self, start: usize, condition: Formula) -> Parsed {
        let span = self.scanner.since(start);
        Ok(Operand(Value::Condition(condition), span))
    }

    fn implication(&mut self) -> Parsed {
        let premise = self.disjunction()?;
        if !self.eat_operator("implies", &["->"]) {
            return Ok(premise);
        }
        let start = premise.1.start;
        let either = [
            premise.condition()?.negated(),
            self.disjunction()?.condition()?,
        ];
        // LoLA groups a chain to the left, and most other languages to the right.
        let next = self.scanner.here();
        if self.eat_operator("implies", &["->"]) {
            let message = "a chain of implications needs parentheses";
            return Err(Diagnostic::error(next, message).into());
        }
        self.condition_since(start, Formula::any(either))
    }

    fn disjunction(&mut self) -> Parsed {
        self.joined("or", &["||", "|"], Formula::any, |parser| {
            parser.joined("and", &["&&", "&", ","], Formula::all, Self::negation)
        })
    }

    fn joined(
        &mut self,
        word: &str,
        symbols: &[&str],
        join: fn(Vec<Formula>) -> Formula,
        part: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let first = part(self)?;
        let start = first.1.start;
        if !self.eat_operator(word, symbols) {
            return Ok(first);
        }
        let mut parts = vec![first.condition()?, part(self)?.condition()?];
        while self.eat_operator(word, symbols) {
            parts.push(part(self)?.condition()?);
        }
        self.condition_since(start, join(parts))
    }

    fn negation(&mut self) -> Parsed {
        let start = self.scanner.position();
        if self.declared(&self.net.places)?.is_none() && self.eat_operator("not", &["!"]) {
            let negated = self.nested(Self::negation)?.condition()?.negated();
            return self.condition_since(start, negated);
        }
        let left = self.sum()?;
        if self.scanner.rest().starts_with("<->") {
            let message = "the operator `<->` is not supported here";
            return Err(Diagnostic::error(self.scanner.here(), message).into());
        }
        let mut comparisons = COMPARISONS.iter();
        let Some((_, comparison)) = comparisons.find(|(symbol, _)| self.scanner.eat(symbol)) else {
            return Ok(left);
        };
        let (left, right) = (left.sum()?, self.sum()?.sum()?);
        let name = left.constant.to_string();
        if left.terms().is_empty() && right.terms().is_empty() && self.net.places.knows(&name) {
            let error = Diagnostic::error(self.scanner.since(start), "this compares two numbers");
            let help = format!("write \"{name}\", in quotes, for the place of that name");
            return Err(error.with_help(help).into());
        }
        self.condition_since(start, comparison.between(&left, &right))
    }

    fn sign(&mut self) -> Option<Int> {
        if self.scanner.eat("+") {
            return Some(Int::ONE);
        }
        let minus = !self.scanner.rest().starts_with("->") && self.scanner.eat("-");
        minus.then_some(Int::NEG_ONE)
    }

    fn sum(&mut self) -> Parsed {
        let start = self.scanner.position();
        let (mut terms, mut constant) = (Vec::new(), Int::ZERO);
        let mut sign = self.sign();
        loop {
            let (operand, next) = (self.product()?, self.sign());
            if sign.is_none() && next.is_none() {
                return Ok(operand);
            }
            let part = operand.sum()?.times(&sign.unwrap_or(Int::ONE));
            terms.extend_from_slice(part.terms());
            constant += part.constant;
            if next.is_none() {
                let sum = Value::Sum(Linear::new(terms, constant));
                return Ok(Operand(sum, self.scanner.since(start)));
            }
            sign = next;
        }
    }

    fn product(&mut self) -> Parsed {
        let mut operand = self.primary()?;
        while self.scanner.eat("*") {
            let start = operand.1.start;
            let (left, right) = (operand.sum()?, self.primary()?.sum()?);
            let span = self.scanner.since(start);
            let product = match (left.terms(), right.terms()) {
                ([], _) => right.times(&left.constant),
                (_, []) => left.times(&right.constant),
                _ => return Err(Diagnostic::error(span, "places cannot be multiplied").into()),
            };
            self.meter.spend(ITEM * product.terms().len())?;
            let factors = product.terms().iter().map(|term| &term.1);
            let is_large = |number| i64::try_from(number).is_err();
            if factors.chain([&product.constant]).any(is_large) {
                return Err(too_large(span).into());
            }
            operand = Operand(Value::Sum(product), span);
        }
        Ok(operand)
    }

    fn primary(&mut self) -> Parsed {
        let (net, start) = (self.net, self.scanner.position());
        let word = self.scanner.peek_word();
        let declared = self.declared(&net.places)?;
        let declared = declared.filter(|name| !matches!(*name, "true" | "false"));
        let is_number = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
        let value = if is_number && declared.is_none_or(|name| name == word) {
            let (digits, span) = self.scanner.take(word.len());
            Value::Sum(Linear::constant(natural(digits, span)?))
        } else if declared.is_none()
            && let Some(value) = self.built_in()?
        {
            value
        } else {
            let place = self.name(&net.places, "a place, a number or `(`")?;
            Value::Sum(Linear::variable(Counter::new(place)))
        };
        Ok(Operand(value, self.scanner.since(start)))
    }

    fn built_in(&mut self) -> Result<Option<Value>, Error> {
        if self.scanner.eat("(") {
            let inner = self.nested(Self::implication)?;
            if !self.scanner.eat(")") {
                return Err(self.unexpected("`)`").into());
            }
            return Ok(Some(inner.0));
        }
        let span = self.scanner.here();
        let condition = if self.eat_words(&["true"]) {
            Formula::TRUE
        } else if self.eat_words(&["false"]) {
            Formula::FALSE
        } else if self.eat_words(&["deadlock"]) {
            self.fireability.dead(span, self.meter)?
        } else if self.eat_words(&["fireable"]) {
            self.scanner.expect("(")?;
            let transition = self.name(&self.net.transitions, "a transition")?;
            self.scanner.expect(")")?;
            self.fireability.enabled(transition, span, self.meter)?
        } else {
            return Ok(None);
        };
        Ok(Some(Value::Condition(condition)))
    }
}
