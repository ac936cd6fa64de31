//! What is true of promises whatever the model: that their monitors are right, and that a mark
//! falls on one value.

use dataword_automata::Dfa;
use dataword_base::Meter;
use dataword_checker::Refusal;
use dataword_syntax::Side;

use crate::derive::{Deriver, label};
use crate::format::{Marking, Nfa, Promise};
use crate::nfa::{explore, sorted};
use crate::validate::require;

/// The state of a promise once it has read the position that makes it.
pub fn at_own(promise: &Dfa, state: u32, symbol: u32, symbols: usize) -> u32 {
    let letter = if promise.letters > symbols {
        symbols as u32
    } else {
        symbol
    };
    promise.step(state, letter, Side::Same)
}

/// Confirms that the monitor accepts every class whose own positions make only true promises.
///
/// Beside the monitor run the promise on the word so far, and a copy of it for each position that
/// has made it. Once the monitor is dead no copy is added, which only weakens what is assumed.
pub(crate) fn check_monitor(
    number: usize,
    Promise { dfa, monitor, .. }: &Promise,
    symbols: usize,
    meter: &mut Meter,
) -> Result<(), Refusal> {
    let (live, watching) = (dfa.live(), monitor.live());
    type Key = Option<(u32, u32, Vec<u32>)>;
    let step = |key: &Key, letter: u32, side| {
        let (watch, so_far, copies) = key.as_ref()?;
        let read = |&state: &u32| dfa.step(state, letter / 2, side);
        let adding = watching[*watch as usize];
        let made = adding && letter % 2 == 1 && side == Side::Same;
        let made = made.then(|| at_own(dfa, *so_far, letter / 2, symbols));
        let copies = sorted(copies.iter().map(read).chain(made));
        let so_far = if adding { read(so_far) } else { Dfa::INITIAL };
        let keepable = copies.iter().all(|&state| live[state as usize]);
        keepable.then(|| (monitor.step(*watch, letter, side), so_far, copies))
    };
    let wrong = |key: &Key| {
        key.as_ref().is_some_and(|(watch, _, copies)| {
            !monitor.accepts(*watch) && copies.iter().all(|&state| dfa.accepts(state))
        })
    };
    let start = Some((Dfa::INITIAL, Dfa::INITIAL, Vec::new()));
    let (faults, _) = Dfa::explore(2 * symbols, start, step, wrong, meter)?;
    require(!faults.accepting.contains(&true), || {
        format!("the monitor of promise {number} rejects a class that keeps it")
    })
}

/// The automaton in which the first marked position promises `first`, and the later ones `again`.
/// A marked position shares its value with exactly the marked ones, and both promises must follow.
pub(crate) fn marking(deriver: &mut Deriver, marking: &Marking) -> Result<Nfa, Refusal> {
    let Deriver {
        question,
        proof,
        meter,
        labels,
    } = deriver;
    let count = question.symbols.len();
    let symbols =
        || (0..count as u32).map(|symbol| (symbol, question.has_mark(symbol, marking.mark)));
    for (id, repeated) in [(marking.first, false), (marking.again, true)] {
        let dfa = &proof.promises[id as usize].dfa;
        let arcs = |&(state, earlier, passed): &(u32, bool, bool)| {
            let mut arcs = Vec::new();
            for (symbol, marked) in symbols() {
                let next = dfa.step(state, symbol, Side::BOTH[usize::from(marked)]);
                arcs.push((symbol, (next, earlier || marked, passed)));
                if marked && !passed && earlier == repeated {
                    arcs.push((symbol, (at_own(dfa, state, symbol, count), true, true)));
                }
            }
            arcs
        };
        let broken = |&(state, _, passed): &(u32, bool, bool)| passed && !dfa.accepts(state);
        let (faults, _) = explore([(Dfa::INITIAL, false, false)], arcs, broken, meter)?;
        require(!faults.accepting.contains(&true), || {
            format!("promise {id} does not follow from mark {}", marking.mark)
        })?;
    }
    let arcs = |&seen: &bool| {
        let promise = if seen { marking.again } else { marking.first };
        let arc = |(symbol, marked): (u32, bool)| {
            (
                label(labels, symbol, marked.then_some(promise)),
                seen || marked,
            )
        };
        symbols().map(arc).collect()
    };
    Ok(explore([false], arcs, |_| true, meter)?.0)
}
