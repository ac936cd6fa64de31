//! Conditions on a marking, as typed on the command line or written in a LoLA formula.

mod operator;
mod parser;
mod tokens;

use dataword_base::Meter;
use dataword_counter::Formula;

use crate::{Error, Net, Question};
use operator::Level;
use parser::Parser;

const REACHABILITY_ALONE: &str =
    "a formula is `EF (…)` or `AG (…)`, with no other temporal operator";

pub(crate) fn condition(net: &Net, text: &str, meter: &mut Meter) -> Result<Formula, Error> {
    let mut parser = Parser::new(net, text, meter);
    let condition = parser.condition(Level::Implication)?;
    if !parser.tokens.scanner.is_done() {
        return Err(parser.tokens.unexpected("`and`, `or` or the end").into());
    }
    Ok(condition)
}

pub(crate) fn formula(net: &Net, text: &str, meter: &mut Meter) -> Result<Question, Error> {
    let mut parser = Parser::new(net, text, meter);
    parser.tokens.eat_words(&["FORMULA"]);
    let mut opened = 0;
    while parser.tokens.scanner.eat("(") {
        opened += 1;
    }
    // In LoLA, `EF` and `AG` bind tighter than `and`, while the spelt-out words reach to the end.
    let question = if parser.tokens.eat_words(&["EF", "E F", "EXPATH EVENTUALLY"]) {
        Question::reach(parser.condition(Level::Negation)?)
    } else if parser.tokens.eat_words(&["AG", "A G", "ALLPATH ALWAYS"]) {
        Question::always(&parser.condition(Level::Negation)?)
    } else if parser.tokens.eat_words(&["REACHABLE"]) {
        Question::reach(parser.condition(Level::Implication)?)
    } else if parser.tokens.eat_words(&["INVARIANT"]) {
        Question::always(&parser.condition(Level::Implication)?)
    } else if parser.tokens.eat_words(&["IMPOSSIBLE"]) {
        Question::always(&parser.condition(Level::Implication)?.negated())
    } else {
        let error = parser.tokens.unexpected("`EF` or `AG`");
        return Err(error.with_help(REACHABILITY_ALONE).into());
    };
    while opened > 0 && parser.tokens.scanner.eat(")") {
        opened -= 1;
    }
    parser.tokens.scanner.eat(";");
    if opened > 0 || !parser.tokens.scanner.is_done() {
        let error = parser
            .tokens
            .unexpected(if opened > 0 { "`)`" } else { "the end" });
        let help = "put the whole condition after `EF` or `AG` in parentheses";
        return Err(error.with_help(help).into());
    }
    Ok(question)
}
