//! Looks for an accepted word in which all events carry one value.
//!
//! Such a word has one class, so this is a search in a finite product. It finds the witnesses of
//! rules about single cases long before a search over counters does.

use dataword_automata::{ClassState, Dfa, Factored, TransducerState};
use dataword_base::{Meter, Numbering, Stop};
use dataword_syntax::{Event, Side, Tag};

/// A shortest word among the accepted ones that have one value.
pub fn word_of_one_value(
    automaton: &Factored,
    meter: &mut Meter,
) -> Result<Option<Vec<Event>>, Stop> {
    let (transducer, conditions) = (&automaton.transducer, &automaton.conditions);
    let live: Vec<_> = conditions.iter().map(Dfa::live).collect();
    let start = |&state| (state, vec![Dfa::INITIAL; conditions.len()]);
    let mut seen: Numbering<(TransducerState, Vec<ClassState>)> =
        transducer.initial.iter().map(start).collect();
    // For each configuration, the one before it and the tag that was read there.
    let mut origins: Vec<Option<(usize, Tag)>> = vec![None; seen.len()];
    let mut source = 0;
    while let Some((state, classes)) = seen.get_index(source).cloned() {
        for edge in &transducer.edges[state as usize] {
            meter.spend(80 + 8 * conditions.len())?;
            let step = |(n, dfa): (usize, &Dfa)| {
                let next = dfa.step(classes[n], edge.letter, Side::Same);
                live[n][next as usize].then_some(next)
            };
            let Some(next) = conditions
                .iter()
                .enumerate()
                .map(step)
                .collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let origin = Some((source, edge.tag));
            let mut ends = conditions.iter().zip(&next);
            if transducer.accepting[edge.target as usize]
                && ends.all(|(dfa, &end)| dfa.accepts(end))
            {
                let backwards = std::iter::successors(origin, |&(before, _)| origins[before]);
                let mut word: Vec<_> = backwards.map(|(_, tag)| Event { tag, value: 1 }).collect();
                word.reverse();
                return Ok(Some(word));
            }
            if seen.insert((edge.target, next)) {
                origins.push(origin);
            }
        }
        source += 1;
    }
    Ok(None)
}
