//! An outer loop against the automaton of its rounds.
//!
//! In each round the automaton follows the run by taking, after each inner loop, an exit whose
//! promise is true. A state of the program *escapes* a state of the automaton if from there a run
//! can meet the aim while the automaton, whichever such exits it takes, does not accept. The sets
//! that escape are a least fixed point. From every other start, the automaton holds if the aim is met.

use dataword_checker::Refusal;
use dataword_programs::tree::{Action, Loop, statements};

use super::backward::{Backward, Pause, View};
use crate::bdd::{FALSE, Function, TRUE};
use crate::derive::{Deriver, label};
use crate::format::{Entry, Guess, Nfa, Round};
use crate::validate::require;

/// The automaton whose edges are the last layers of the rounds. No guess may make a promise that
/// was not met on the way to it, so the labels that are reached are valid.
pub(super) fn automaton(deriver: &mut Deriver, entry: &Entry) -> Result<Nfa, Refusal> {
    let mut edges = vec![Vec::new(); entry.rounds.len()];
    for (rounds, edges) in entry.rounds.iter().zip(&mut edges) {
        for (symbol, round) in (0..).zip(rounds) {
            let earned = |layers: &[Vec<Guess>]| {
                layers[0].iter().all(|Guess(made, exits)| {
                    exits.iter().all(|&(promise, next)| {
                        layers[1][next as usize]
                            .0
                            .difference(made)
                            .all(|&new| promise == Some(new))
                    })
                })
            };
            require(
                round[0][0].0.is_empty() && round.windows(2).all(earned),
                || "a guess makes a promise that no exit before it has".to_owned(),
            )?;
            for Guess(made, exits) in &round[entry.inner.len()] {
                deriver.meter.spend(200)?;
                let label = label(&mut deriver.labels, symbol, made.iter().copied());
                edges.extend(exits.iter().map(|exit| (label, exit.1)));
            }
        }
    }
    Ok(Nfa {
        initial: vec![entry.initial],
        accepting: entry.accepting.clone(),
        edges,
    })
}

impl Backward<'_> {
    /// The states from which `outer` can end in `aim`, on some array.
    pub fn able(&mut self, outer: &Loop, aim: Function) -> Result<Function, Refusal> {
        let (mut set, mut before) = (aim, None);
        while before.replace(set) != Some(set) {
            for symbol in 0..self.cells.len() as u32 {
                let earlier = self.block(&outer.body, set, View::own(symbol), Some(&mut []))?;
                set = self.diagrams.or(set, earlier)?;
            }
        }
        Ok(set)
    }

    /// The states that escape the initial state of `entry`.
    pub fn escaping(
        &mut self,
        outer: &Loop,
        aim: Function,
        entry: &Entry,
    ) -> Result<Function, Refusal> {
        let inner = statements(&outer.body).filter_map(|statement| match &statement.action {
            Action::For(inner) if entry.inner.contains(&inner.number) => Some(inner),
            _ => None,
        });
        let inner: Vec<&Loop> = inner.collect();
        require(inner.len() == entry.inner.len(), || {
            format!(
                "loop {} lacks the inner loops {:?}",
                outer.number, entry.inner
            )
        })?;
        let mut sets = Vec::from_iter(
            entry
                .accepting
                .iter()
                .map(|&accepts| if accepts { FALSE } else { aim }),
        );
        let mut before = Vec::new();
        while sets != before {
            before.clone_from(&sets);
            for (state, rounds) in entry.rounds.iter().enumerate().rev() {
                for (symbol, round) in (0..).zip(rounds) {
                    let set = self.round(outer, &inner, symbol, round, &sets)?;
                    sets[state] = self.diagrams.or(sets[state], set)?;
                }
            }
        }
        Ok(sets[entry.initial as usize])
    }

    /// The states that escape in a round on `symbol`, given those that escape each state after it.
    fn round(
        &mut self,
        outer: &Loop,
        inner: &[&Loop],
        symbol: u32,
        round: &Round,
        escapes: &[Function],
    ) -> Result<Function, Refusal> {
        // For each guess of a layer, what escapes it among the runs that wait before each inner
        // loop, then among those that have ended the round. None waits before a loop that is over.
        let mut layer = Vec::new();
        for Guess(_, exits) in &round[inner.len()] {
            let ended = exits.iter().try_fold(TRUE, |all, exit| {
                self.diagrams.and(all, escapes[exit.1 as usize])
            })?;
            layer.push([vec![TRUE; inner.len()], vec![ended]].concat());
        }
        for (depth, guesses) in round[..inner.len()].iter().enumerate().rev() {
            for sets in &mut layer {
                sets[depth] = self.paused(outer, inner, symbol, sets)?.1[depth].after;
            }
            let mut earlier = vec![vec![TRUE; inner.len() + 1]; guesses.len()];
            for (Guess(_, exits), sets) in guesses.iter().zip(&mut earlier) {
                for waiting in depth..=inner.len() {
                    let exits = exits
                        .iter()
                        .map(|exit| (exit.0, layer[exit.1 as usize][waiting]));
                    sets[waiting] = self.scan(
                        (waiting == depth).then(|| inner[depth]),
                        symbol,
                        exits.collect(),
                    )?;
                }
            }
            layer = earlier;
        }
        Ok(self.paused(outer, inner, symbol, &layer[0])?.0)
    }

    /// The preimage of `sets` at the start of the round, and after each inner loop.
    fn paused<'l>(
        &mut self,
        outer: &Loop,
        inner: &[&'l Loop],
        symbol: u32,
        sets: &[Function],
    ) -> Result<(Function, Vec<Pause<'l>>), Refusal> {
        let pause = |(&inner, &before): (&&'l Loop, &Function)| Pause::new(inner, before);
        let mut pauses = Vec::from_iter(inner.iter().zip(sets).map(pause));
        let start = self.block(
            &outer.body,
            sets[inner.len()],
            View::own(symbol),
            Some(&mut pauses),
        )?;
        Ok((start, pauses))
    }
}
