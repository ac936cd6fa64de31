//! The transducer that makes a mark, of a data constant or a witness, fall on one value or on none.

use dataword_automata::{Dfa, Transducer};
use dataword_base::{Meter, Stop};
use dataword_covering::format::{Marking, NfaId};
use dataword_syntax::Side;

use crate::Record;
use crate::transducers::{self, Draft};

/// Each marked cell promises that all the cells with its value are marked, and each but the
/// first that an earlier cell has its value. Neither promise reads the cells of other values, so
/// marks never change the fragment.
pub(crate) fn one_value(
    mark: usize,
    record: &mut Record,
    meter: &mut Meter,
) -> Result<(NfaId, Transducer), Stop> {
    let (question, vocabulary) = (record.question, &mut record.vocabulary);
    let advance = vocabulary.symbols();
    let marked: Vec<bool> = (0..advance)
        .map(|symbol| question.has_mark(symbol, mark))
        .collect();
    let name = question
        .constants
        .get(mark)
        .map_or("seen the witness".to_owned(), |constant| {
            format!("seen {constant}")
        });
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
    let transducer = transducers::build([false], vocabulary, meter, |&seen, vocabulary, _| {
        let edge = |(symbol, &marked): (u32, &bool)| {
            let promises = marked.then_some(if seen { again } else { first });
            (
                vocabulary.letter(symbol, promises.into_iter().collect()),
                seen || marked,
            )
        };
        Ok(Draft {
            name: if seen { name.clone() } else { String::new() },
            accepting: true,
            edges: (0..).zip(&marked).map(edge).collect(),
        })
    })?;
    let then = record.derivation(&transducer, Vec::new());
    let id = then.automaton;
    record.abstraction.markings.push(Marking {
        mark,
        first,
        again,
        then,
    });
    Ok((id, transducer))
}
