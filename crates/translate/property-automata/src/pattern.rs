//! From a pattern to a DFA, by the subset construction on its NFA.
//!
//! An event that matches nothing written in the pattern is outside its slice, and changes no state.

use dataword_automata::{Dfa, Letter};
use dataword_base::{Meter, Stop, cost};
use dataword_properties::Nfa;
use dataword_properties::formula::{Atom, Pattern};
use dataword_syntax::Tag;
use rustc_hash::FxHashSet;

/// A DFA for `matches /pattern/`. Its n-th letter acts as `tags[n]`.
pub(super) fn dfa(pattern: &Pattern, tags: &[Tag], meter: &mut Meter) -> Result<Dfa, Stop> {
    let mut events = 0;
    let nfa = Nfa::new(pattern, &mut |event| {
        events += 1;
        event.atoms()[0]
    });
    meter.spend(cost::TERM * events)?;
    let written: FxHashSet<Atom> = pattern.atoms().into_iter().collect();
    let step = |subset: &Vec<usize>, letter: Letter, side, meter: &mut Meter| {
        meter.spend(subset.len())?;
        let tag = tags[letter as usize];
        let spellings =
            [Some(tag), None].map(|tag| [Some(side), None].map(|side| Atom { tag, side }));
        let mut spellings = spellings.as_flattened().iter();
        match spellings.any(|atom| written.contains(atom)) {
            true => nfa.step(subset, |atom: Atom| atom.matches(tag, side), meter),
            false => Ok(subset.clone()),
        }
    };
    let accepting = |subset: &Vec<usize>| nfa.accepts(subset);
    Ok(Dfa::try_explore(tags.len(), nfa.start().to_vec(), step, accepting, meter)?.0)
}
