//! Formulas as SMT-LIB 2 terms.
//!
//! Symbols are numbered and never hold a user's text, which appears in comments alone.

use crate::{Formula, Int, Linear, Relation, System, Variable};

/// The symbol for a variable: `x3` for counter 3 and `xf3` for transition 3, under prefix `x`.
pub fn symbol(prefix: char, variable: Variable) -> String {
    match variable {
        Variable::Counter(counter) => format!("{prefix}{}", counter.0),
        Variable::Fired(transition) => format!("{prefix}f{}", transition.0),
    }
}

pub fn formula(formula: &Formula, prefix: char) -> String {
    let parts = |parts: &[Formula]| {
        parts
            .iter()
            .map(|part| self::formula(part, prefix))
            .collect()
    };
    let atom = match formula {
        Formula::All(all) => return conjunction(parts(all)),
        Formula::Any(any) => return apply("or", parts(any), "false"),
        Formula::Atom(atom) => atom,
    };
    let term = linear(&atom.linear, prefix);
    match &atom.relation {
        Relation::AtLeastZero => format!("(>= {term} 0)"),
        Relation::Zero => format!("(= {term} 0)"),
        Relation::MultipleOf(modulus) => format!("(= (mod {term} {modulus}) 0)"),
        Relation::NotMultipleOf(modulus) => format!("(not (= (mod {term} {modulus}) 0))"),
    }
}

pub fn linear(linear: &Linear, prefix: char) -> String {
    let terms = linear.terms().iter().map(|(variable, factor)| {
        let symbol = symbol(prefix, *variable);
        if factor.is_one() {
            symbol
        } else {
            format!("(* {} {symbol})", integer(factor))
        }
    });
    let constant = (!linear.constant.is_zero()).then(|| integer(&linear.constant));
    apply("+", terms.chain(constant).collect(), "0")
}

pub fn conjunction(parts: Vec<String>) -> String {
    apply("and", parts, "true")
}

/// A user's name, made safe for a comment.
pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.escape_default())
}

/// Comments that say which counter each symbol stands for.
pub fn legend(system: &System) -> String {
    let line = |(index, name): (usize, &String)| format!("; x{index} is {}\n", quoted(name));
    system.counters.iter().enumerate().map(line).collect()
}

fn integer(value: &Int) -> String {
    if *value < Int::ZERO {
        format!("(- {})", -value)
    } else {
        value.to_string()
    }
}

/// SMT-LIB's n-ary operators need at least two operands.
fn apply(operator: &str, mut operands: Vec<String>, neutral: &str) -> String {
    match operands.len() {
        0 => neutral.to_owned(),
        1 => operands.remove(0),
        _ => format!("({operator} {})", operands.join(" ")),
    }
}
