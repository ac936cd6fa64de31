//! Random sentences, and all short words.

use dataword_syntax::{Event, Tag};
use fastrand::Rng;

use crate::{Comparison, Sentences};

/// The file with the tags `a` and `b` and these formulas.
pub fn sentences<S: AsRef<str>>(formulas: impl IntoIterator<Item = S>) -> Sentences {
    let mut text = "two-variable logic\ntags a, b\n".to_owned();
    for (number, formula) in formulas.into_iter().enumerate() {
        text += &format!("property p{number}: {}\n", formula.as_ref());
    }
    match Sentences::parse(&text) {
        Ok((file, _)) => file,
        Err(errors) => panic!("{text}{errors:?}"),
    }
}

/// A sentence whose quantifiers nest up to `depth` deep, for a `depth` of at least 1.
pub fn random_sentence(rng: &mut Rng, depth: usize) -> String {
    quantified(rng, ["x", "x"], depth)
}

/// Binds the second name.
fn quantified(rng: &mut Rng, names: [&str; 2], depth: usize) -> String {
    let quantifier = ["forall", "exists"][rng.usize(..2)];
    let size = rng.usize(1..5);
    let body = formula(rng, names, depth - 1, size);
    format!("({quantifier} {}: {body})", names[1])
}

fn formula(rng: &mut Rng, names: [&str; 2], depth: usize, size: usize) -> String {
    if size > 1 {
        let connective = ["and", "and", "and", "or", "implies", "iff"][rng.usize(..6)];
        let split = rng.usize(1..size);
        let [left, right] = [split, size - split].map(|size| formula(rng, names, depth, size));
        let not = ["", "", "not "][rng.usize(..3)];
        return format!("{not}({left} {connective} {right})");
    }
    let first = rng.usize(..2);
    let (one, other) = (names[first], names[1 - first]);
    if depth > 0 && rng.bool() {
        return quantified(rng, [one, if one == "x" { "y" } else { "x" }], depth);
    }
    match rng.usize(..3) {
        0 if one != other => format!("{one} {} {other}", ["~", "!~"][rng.usize(..2)]),
        1 if one != other => {
            let offset = ["", "", " + 1", " + 2", " - 1"][rng.usize(..5)];
            let comparison = Comparison::ALL[rng.usize(..6)].symbol();
            format!("{one} {comparison} {other}{offset}")
        }
        _ => format!("{}({one})", ["a", "b"][rng.usize(..2)]),
    }
}

/// All words of 1 to `longest` events over two tags, up to a renaming of the values.
pub fn words(longest: usize) -> Vec<Vec<Event>> {
    let mut words: Vec<Vec<Event>> = vec![Vec::new()];
    let mut next = 0;
    while let Some(word) = words.get(next).filter(|it| it.len() < longest).cloned() {
        let fresh = word.iter().map(|it| it.value + 1).max().unwrap_or(0);
        for value in 0..=fresh {
            words.extend([Tag(0), Tag(1)].map(|tag| [&word[..], &[Event { tag, value }]].concat()));
        }
        next += 1;
    }
    words.split_off(1)
}
