//! An operator-precedence parser. Operators wait for their operands in a list, so the call stack
//! does not grow with the nesting of the text.

use dataword_base::limits::NESTING;
use dataword_base::{Diagnostic, Meter, Span, cost};
use dataword_counter::{Counter, Formula, Linear};

use super::operator::{Level, Operand, Operator, Value};
use super::tokens::Tokens;
use crate::fireability::Fireability;
use crate::input::natural;
use crate::question::Comparison;
use crate::scanner::{Comments, Scanner};
use crate::{Error, Net};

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

/// An operator whose last operand is still being read.
struct Pending {
    operator: Operator,
    start: usize,
    earlier: Vec<Operand>,
}

pub(super) struct Parser<'a> {
    net: &'a Net,
    pub tokens: Tokens<'a>,
    fireability: Fireability<'a>,
    /// Innermost last.
    pending: Vec<Pending>,
    /// How many of `pending` are parentheses or negations.
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(net: &'a Net, text: &'a str, meter: &'a mut Meter) -> Self {
        let scanner = Scanner::new(text, Comments::Blocks);
        Self {
            net,
            tokens: Tokens { scanner, meter },
            fireability: Fireability::new(net),
            pending: Vec::new(),
            depth: 0,
        }
    }

    /// Reads as far as it can. Outside parentheses, it stops at an operator looser than `loosest`.
    pub fn condition(&mut self, loosest: Level) -> Result<Formula, Error> {
        let mut operand = self.operand()?;
        loop {
            let before = self.tokens.scanner.clone();
            if let Some(operator) = self.infix()? {
                let level = operator.level();
                operand = self.reduce(level, operand)?;
                let ends = match self.innermost() {
                    None => level < loosest,
                    Some(Level::Comparison) => level == Level::Comparison,
                    // LoLA groups a chain to the left, and most other languages to the right.
                    Some(Level::Implication) if level == Level::Implication => {
                        let message = "a chain of implications needs parentheses";
                        return Err(Diagnostic::error(before.here(), message).into());
                    }
                    Some(_) => false,
                };
                if !ends {
                    self.push_infix(operator, operand);
                    operand = self.operand()?;
                    continue;
                }
                self.tokens.scanner = before;
            }
            operand = self.reduce(Level::Parenthesis, operand)?;
            let Some(parenthesis) = self.pending.pop() else {
                return Ok(operand.condition()?);
            };
            if !self.tokens.scanner.eat(")") {
                return Err(self.tokens.unexpected("`)`").into());
            }
            operand.1 = self.tokens.scanner.since(parenthesis.start);
            operand = self.apply(parenthesis, operand)?;
        }
    }

    fn innermost(&self) -> Option<Level> {
        self.pending.last().map(|last| last.operator.level())
    }

    /// Applies the pending operators that bind tighter than `level`.
    fn reduce(&mut self, level: Level, mut last: Operand) -> Result<Operand, Error> {
        while let Some(pending) = self.pending.pop_if(|it| it.operator.level() > level) {
            last = self.apply(pending, last)?;
        }
        Ok(last)
    }

    fn apply(&mut self, pending: Pending, last: Operand) -> Result<Operand, Error> {
        let (span, meter) = (
            Span::new(pending.start, last.1.end),
            &mut *self.tokens.meter,
        );
        let (operator, places) = (pending.operator, &self.net.places);
        if matches!(operator, Operator::Parenthesis | Operator::Not) {
            self.depth -= 1;
            meter.spend(cost::LOOKUP * (span.end - span.start))?;
        }
        let value = operator.apply(pending.earlier, last, span, places, meter)?;
        Ok(Operand(value, span))
    }

    /// A chain of one operator is gathered in one entry, so that it takes linear time.
    fn push_infix(&mut self, operator: Operator, left: Operand) {
        match self.pending.last_mut() {
            Some(chain) if chain.operator.level() == operator.level() => chain.earlier.push(left),
            _ => self.pending.push(Pending {
                operator,
                start: left.1.start,
                earlier: vec![left],
            }),
        }
    }

    /// Takes an operator that follows an operand. `+` and `-` stay, as the next operand's sign.
    fn infix(&mut self) -> Result<Option<Operator>, Diagnostic> {
        let tokens = &mut self.tokens;
        if tokens.scanner.rest().starts_with("<->") {
            let message = "the operator `<->` is not supported here";
            return Err(Diagnostic::error(tokens.scanner.here(), message));
        }
        Ok(if tokens.scanner.eat("*") {
            Some(Operator::Multiply)
        } else if sign(&mut tokens.scanner.clone()).is_some() {
            Some(Operator::Add)
        } else if let Some(found) = COMPARISONS.iter().find(|it| tokens.scanner.eat(it.0)) {
            Some(Operator::Compare(found.1))
        } else if tokens.eat_operator("and", &["&&", "&", ","]) {
            Some(Operator::And)
        } else if tokens.eat_operator("or", &["||", "|"]) {
            Some(Operator::Or)
        } else {
            let implies = tokens.eat_operator("implies", &["->"]);
            implies.then_some(Operator::Implies)
        })
    }

    /// Takes an operator that precedes an operand, if it binds no looser than the pending one.
    fn prefix(&mut self) -> Result<Option<Operator>, Error> {
        let innermost = self.innermost();
        let tokens = &mut self.tokens;
        if innermost <= Some(Level::Negation)
            && tokens.declared(&self.net.places)?.is_none()
            && tokens.eat_operator("not", &["!"])
        {
            return Ok(Some(Operator::Not));
        }
        if innermost < Some(Level::Sign)
            && let Some(sign) = sign(&mut tokens.scanner)
        {
            return Ok(Some(Operator::Sign(sign)));
        }
        Ok(tokens.scanner.eat("(").then_some(Operator::Parenthesis))
    }

    /// The next name, number or built-in condition. The operators before it become pending.
    fn operand(&mut self) -> Result<Operand, Error> {
        loop {
            let start = self.tokens.scanner.position();
            let Some(operator) = self.prefix()? else {
                return Ok(Operand(self.primary()?, self.tokens.scanner.since(start)));
            };
            self.depth += usize::from(matches!(operator, Operator::Parenthesis | Operator::Not));
            if self.depth > NESTING {
                let message = format!("this is nested deeper than the limit of {NESTING} levels");
                return Err(Diagnostic::error(self.tokens.scanner.here(), message).into());
            }
            self.pending.push(Pending {
                operator,
                start,
                earlier: Vec::new(),
            });
        }
    }

    fn primary(&mut self) -> Result<Value, Error> {
        let places = &self.net.places;
        let word = self.tokens.scanner.peek_word();
        let declared = self.tokens.declared(places)?;
        let declared = declared.filter(|name| !matches!(*name, "true" | "false"));
        let is_number = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
        Ok(if is_number && declared.is_none_or(|name| name == word) {
            let (digits, span) = self.tokens.scanner.take(word.len());
            Value::Sum(Linear::constant(natural(digits, span)?))
        } else if declared.is_none()
            && let Some(condition) = self.built_in()?
        {
            Value::Condition(condition)
        } else {
            let place = self.tokens.name(places, "a place, a number or `(`")?;
            Value::Sum(Linear::variable(Counter::new(place)))
        })
    }

    fn built_in(&mut self) -> Result<Option<Formula>, Error> {
        let tokens = &mut self.tokens;
        let span = tokens.scanner.here();
        Ok(Some(if tokens.eat_words(&["true"]) {
            Formula::TRUE
        } else if tokens.eat_words(&["false"]) {
            Formula::FALSE
        } else if tokens.eat_words(&["deadlock"]) {
            self.fireability.dead(span, tokens.meter)?
        } else if tokens.eat_words(&["fireable"]) {
            tokens.scanner.expect("(")?;
            let transition = tokens.name(&self.net.transitions, "a transition")?;
            tokens.scanner.expect(")")?;
            self.fireability.enabled(transition, span, tokens.meter)?
        } else {
            return Ok(None);
        }))
    }
}

fn sign(scanner: &mut Scanner) -> Option<i8> {
    if scanner.eat("+") {
        return Some(1);
    }
    (!scanner.rest().starts_with("->") && scanner.eat("-")).then_some(-1)
}
