//! A target as text that [`Net::target`] reads back.

use dataword_counter::{Atom, Formula, Int, Linear, Relation, Variable};

use crate::scanner::is_in_word;
use crate::{Net, Question};

impl Net {
    /// The target of `question`, the same however the question was spelt.
    pub fn describe(&self, question: &Question) -> String {
        describe(&question.target, self.places())
    }
}

pub(crate) fn describe(formula: &Formula, places: &[String]) -> String {
    let joined = |parts: &[Formula], word| {
        let parts = parts.iter().map(|part| match part {
            Formula::Atom(_) => describe(part, places),
            _ => format!("({})", describe(part, places)),
        });
        Vec::from_iter(parts).join(word)
    };
    match formula {
        _ if formula.is_true() => "true".into(),
        _ if formula.is_false() => "false".into(),
        Formula::All(parts) => joined(parts, " and "),
        Formula::Any(parts) => joined(parts, " or "),
        Formula::Atom(atom) => comparison(atom, places),
    }
}

fn comparison(Atom { linear, relation }: &Atom, places: &[String]) -> String {
    let (mut left, mut right) = (gains(linear, places), gains(&linear.negated(), places));
    let is_flipped = linear.terms().iter().all(|term| term.1 < Int::ZERO);
    if is_flipped {
        std::mem::swap(&mut left, &mut right);
    }
    match relation {
        Relation::AtLeastZero if is_flipped => format!("{left} <= {right}"),
        Relation::AtLeastZero => format!("{left} >= {right}"),
        Relation::Zero => format!("{left} = {right}"),
        Relation::MultipleOf(modulus) => format!("{left} = {right} modulo {modulus}"),
        Relation::NotMultipleOf(modulus) => format!("{left} != {right} modulo {modulus}"),
    }
}

/// The sum of the positive parts of `linear`.
fn gains(linear: &Linear, places: &[String]) -> String {
    let mut parts = Vec::new();
    for (variable, factor) in linear.terms().iter().filter(|term| term.1 > Int::ZERO) {
        if let Variable::Counter(place) = variable {
            let name = name(&places[place.index()]);
            parts.push(match factor.is_one() {
                true => name,
                false => format!("{factor} * {name}"),
            });
        }
    }
    if linear.constant > Int::ZERO || parts.is_empty() {
        parts.push(linear.constant.clone().max(Int::ZERO).to_string());
    }
    parts.join(" + ")
}

fn name(name: &str) -> String {
    let is_word = name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_in_word);
    if is_word && !matches!(name, "true" | "false") {
        return name.into();
    }
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
}
