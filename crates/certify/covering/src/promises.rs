//! What is true of promises whatever the model: that their monitors are right, and that a mark
//! falls on one value.

use dataword_automata::Dfa;
use dataword_checker::{Refusal, require};
use dataword_syntax::Side;

use crate::derive::Deriver;
use crate::format::{Marking, NfaId, Promise};
use crate::nfa::{never, sorted};

/// The state of a promise once it has read the position that makes it.
pub fn at_own(promise: &Dfa, state: u32, symbol: u32, symbols: usize) -> u32 {
    let own = (promise.letters > symbols).then_some(symbols as u32);
    promise.step(state, own.unwrap_or(symbol), Side::Same)
}

impl Deriver<'_> {
    /// Confirms that the monitor accepts every class whose own positions make only true promises.
    ///
    /// Beside the monitor run the promise on the word so far, and a copy of it for each position that
    /// has made it. Once the monitor is dead no copy is added, which only weakens what is assumed.
    pub fn check_monitor(&mut self, id: usize) -> Result<(), Refusal> {
        let Promise { dfa, monitor, .. } = &self.proof.promises[id];
        let (live, watching, symbols) = (dfa.live(), monitor.live(), self.question.symbols.len());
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
            let kept = |copies: &[u32]| copies.iter().all(|&state| dfa.accepts(state));
            matches!(key, Some((watch, _, copies)) if kept(copies) && !monitor.accepts(*watch))
        };
        let start = Some((Dfa::INITIAL, Dfa::INITIAL, Vec::new()));
        let is_right = never((2 * symbols, start), step, wrong, self.meter)?;
        require!(is_right, "the monitor of promise {id} rejects too much");
        Ok(())
    }

    /// Confirms that the first marked position can promise `first`, and the later ones `again`. A
    /// marked position shares its value with exactly the marked ones, and both promises must follow.
    pub fn check_marking(&mut self, marking: &Marking) -> Result<NfaId, Refusal> {
        let (question, symbols) = (self.question, self.question.symbols.len());
        let marked = |symbol| question.has_mark(symbol, marking.mark);
        let promises = [marking.first, marking.again];
        for (id, repeated) in promises.into_iter().zip([false, true]) {
            let dfa = &self.proof.promises[id as usize].dfa;
            // Here the side says only whether to take this position as the one that promises.
            let step = |&(state, earlier, passed): &(u32, bool, bool), symbol, side| {
                if side == Side::Same && marked(symbol) && !passed && earlier == repeated {
                    return (at_own(dfa, state, symbol, symbols), true, true);
                }
                let next = dfa.step(state, symbol, Side::BOTH[usize::from(marked(symbol))]);
                (next, earlier || marked(symbol), passed)
            };
            let broken = |&(state, _, passed): &(u32, bool, bool)| passed && !dfa.accepts(state);
            let follows = never((symbols, Default::default()), step, broken, self.meter)?;
            require!(follows, "promise {id} does not follow from its mark");
        }
        let step = |&seen: &bool, symbol| match marked(symbol) {
            true => (Some(promises[usize::from(seen)]), true),
            false => (None, seen),
        };
        let plain = self.deterministic(step, |_| true)?;
        self.derive(plain, &marking.then, "a marking")
    }
}
