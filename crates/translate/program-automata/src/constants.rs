//! Transducers that make the marks of a data constant fall on one value, or on none.

use std::collections::BTreeSet;

use dataword_automata::{Dfa, Transducer};
use dataword_base::{Meter, Stop};
use dataword_syntax::Side;

use super::promise::Vocabulary;
use super::transducers::{self, Draft};

/// Each marked cell promises that all the cells with its value are marked, and each but the
/// first that an earlier cell has its value. Neither promise reads the cells of other values, so
/// constants never change the fragment.
pub(super) fn one_value(
    constant: u64,
    vocabulary: &mut Vocabulary,
    meter: &mut Meter,
) -> Result<Transducer, Stop> {
    let advance = vocabulary.symbols.count();
    let marked: Vec<bool> = (0..advance)
        .map(|symbol| vocabulary.symbols.get(symbol).mark == Some(constant))
        .collect();
    let mut promise = |repeated: bool, name: &str| {
        // Whether the value came earlier, and whether the position itself has been read.
        let step = |key: &Option<(bool, bool)>, letter, side| match (*key)? {
            (earlier, passed) if letter == advance => {
                (!passed && earlier == repeated).then_some((true, true))
            }
            key if side == Side::Other => Some(key),
            (_, passed) => marked[letter as usize].then_some((true, passed)),
        };
        let accepts = |key: &Option<(bool, bool)>| matches!(key, Some((_, true)));
        let (dfa, _) = Dfa::explore(
            advance as usize + 1,
            Some((false, false)),
            step,
            accepts,
            meter,
        )?;
        vocabulary.promise(&dfa, name.to_owned(), meter)
    };
    let (first, again) = (promise(false, "first")?, promise(true, "again")?);
    transducers::build([false], vocabulary, meter, |&seen, vocabulary, _| {
        let edge = |(symbol, &marked): (u32, &bool)| {
            let promises = marked.then_some(if seen { again } else { first });
            (
                vocabulary.letter(symbol, promises.into_iter().collect()),
                seen || marked,
            )
        };
        Ok(Draft {
            name: if seen {
                format!("seen {constant}")
            } else {
                String::new()
            },
            accepting: true,
            edges: (0..).zip(&marked).map(edge).collect(),
        })
    })
}

/// Accepts every array, and uses no marks but those of `constants`.
pub(super) fn only_marks(
    constants: &BTreeSet<u64>,
    vocabulary: &mut Vocabulary,
    meter: &mut Meter,
) -> Result<Transducer, Stop> {
    transducers::build([()], vocabulary, meter, |(), vocabulary, _| {
        let mut edges = Vec::new();
        for symbol in 0..vocabulary.symbols.count() {
            if (vocabulary.symbols.get(symbol).mark).is_none_or(|mark| constants.contains(&mark)) {
                edges.push((vocabulary.letter(symbol, BTreeSet::new()), ()));
            }
        }
        Ok(Draft {
            name: String::new(),
            accepting: true,
            edges,
        })
    })
}
