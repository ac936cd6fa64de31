//! The states of one layer, as an automaton that is built as rows arrive.
//!
//! Contents without a clock get a number, and the moves between those are remembered, so most rows
//! cost a look-up. A move that starts without a clock is the same at any time, but for the time that
//! the clocks which it starts are set to.

use dataword_base::{Meter, Numbering, Stop};
use dataword_logs::{Place, Time};

use super::contents::{Contents, Stepper};
use super::memo::Memo;
use crate::rules::block::View;
use crate::rules::compile::graph::Graph;
use crate::rules::compile::layer::{Inputs, Layer};
use crate::rules::verdict::Moment;

/// Further contents belong to their instances, as those with a clock do.
const MOST_SHARED: usize = if cfg!(test) { 6 } else { 1 << 12 };
/// How many boxes are kept for their buffers.
const MOST_SPARES: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum State {
    Shared(u32),
    Own(Box<Contents>),
    Failed,
}

pub struct Machine<'a> {
    stepper: Stepper<'a>,
    shared: Numbering<Contents>,
    /// The inputs that trigger each of those.
    triggers: Vec<Inputs>,
    moves: Memo,
    /// For the moves that start a clock, positions in `started`.
    timed_moves: Memo,
    started: Vec<Contents>,
    /// For a table, the truth of its root.
    outputs: Memo,
    #[expect(clippy::vec_box, reason = "the allocations are what is kept")]
    spares: Vec<Box<Contents>>,
}

impl State {
    pub const INITIAL: Self = Self::Shared(0);

    /// Reads a word that is this many pointers away, to bring it into the cache.
    #[inline(always)]
    pub fn touch(&self, depth: usize) -> usize {
        match self {
            Self::Own(contents) if depth > 0 => contents.touch(depth > 1),
            _ => usize::from(*self == Self::Failed),
        }
    }
}

impl<'a> Machine<'a> {
    pub fn new(
        graph: &'a Graph,
        layer: &'a Layer,
        is_table: bool,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut stepper = Stepper::new(graph, layer, is_table);
        let initial = stepper.initial(meter)?;
        Ok(Self {
            triggers: vec![stepper.triggers(&initial)],
            shared: Numbering::from_iter([initial]),
            stepper,
            moves: Memo::default(),
            timed_moves: Memo::default(),
            started: Vec::new(),
            outputs: Memo::default(),
            spares: Vec::new(),
        })
    }

    /// Reads a row at which these inputs are true. If that makes the state fail, says when it did:
    /// at this row, or at a deadline before it.
    #[inline(always)]
    pub fn step(
        &mut self,
        state: &mut State,
        letter: Inputs,
        row: &View,
        meter: &mut Meter,
    ) -> Result<Option<Box<Moment<Place>>>, Stop> {
        if let State::Shared(number) = state
            && let Some(next) = self.moves.get(*number, letter)
        {
            *number = next;
            return Ok(None);
        }
        self.work_out(state, letter, row, meter)
    }

    /// Whether some move so far has given an instance contents of its own.
    pub fn has_own_states(&self) -> bool {
        !self.started.is_empty()
    }

    /// The truth of a table's root at a row that it has not read yet.
    #[inline]
    pub fn peek(&mut self, state: &State, letter: Inputs, now: Time) -> bool {
        match *state {
            State::Shared(number) => {
                if let Some(output) = self.outputs.get(number, letter) {
                    return output != 0;
                }
                let output = self
                    .stepper
                    .peek(&self.shared[number as usize], letter, now);
                self.outputs.set(number, letter, output.into());
                output
            }
            State::Own(ref contents) => self.stepper.peek(contents, letter, now),
            State::Failed => false,
        }
    }

    /// Lets the time pass until `now`. If that makes the state fail, says at which deadline.
    pub fn age(&mut self, state: &mut State, now: Time) -> Option<Moment<Place>> {
        match std::mem::replace(state, State::Failed) {
            State::Own(mut contents) => {
                if !self.stepper.age(&mut contents, now) {
                    return self.stepper.failure(&contents, now);
                }
                *state = self.store(contents);
            }
            other => *state = other,
        }
        None
    }

    /// How a state that has not failed yet does so if the log ends, at the time `now`.
    pub fn failure(&self, state: &State, now: Time) -> Option<Moment<Place>> {
        match state {
            State::Shared(number) => self.stepper.failure(&self.shared[*number as usize], now),
            State::Own(contents) => self.stepper.failure(contents, now),
            State::Failed => None,
        }
    }

    /// The first deadline that has not passed at the time `now`.
    pub fn next_due(&self, state: &State, now: Time) -> Option<Time> {
        match state {
            State::Own(contents) => self.stepper.next_due(contents, now),
            State::Shared(_) | State::Failed => None,
        }
    }

    #[inline]
    pub fn triggers(&self, state: &State) -> Inputs {
        match state {
            State::Shared(number) => self.triggers[*number as usize],
            State::Own(contents) => self.stepper.triggers(contents),
            State::Failed => 0,
        }
    }

    #[inline(never)]
    fn work_out(
        &mut self,
        state: &mut State,
        letter: Inputs,
        row: &View,
        meter: &mut Meter,
    ) -> Result<Option<Box<Moment<Place>>>, Stop> {
        let (source, mut contents) = match std::mem::replace(state, State::Failed) {
            State::Failed => return Ok(None),
            State::Own(contents) => (None, contents),
            State::Shared(number) => {
                let mut copy = self.spares.pop().unwrap_or_default();
                if let Some(known) = self.timed_moves.get(number, letter) {
                    copy.copy(&self.started[known as usize]);
                    copy.set_clocks(row.time, row.place);
                    *state = State::Own(copy);
                    return Ok(None);
                }
                copy.copy(&self.shared[number as usize]);
                (Some(number), copy)
            }
        };
        if !self
            .stepper
            .step(&mut contents, letter, row.time, row.place, meter)?
        {
            let missed = self
                .stepper
                .failure(&contents, row.time)
                .filter(|it| !it.is_end);
            return Ok(Some(Box::new(
                missed.unwrap_or(Moment::row(row.time, row.place)),
            )));
        }
        *state = self.store(contents);
        match (source, state) {
            (Some(source), State::Shared(target)) => self.moves.set(source, letter, *target),
            (Some(source), State::Own(contents)) if self.started.len() < MOST_SHARED => {
                (self.timed_moves).set(source, letter, self.started.len() as u32);
                self.started.push((**contents).clone());
            }
            _ => {}
        }
        Ok(None)
    }

    fn store(&mut self, contents: Box<Contents>) -> State {
        if contents.has_clock() {
            return State::Own(contents);
        }
        let number = match self.shared.get_index_of(&*contents) {
            Some(number) => number,
            None if self.shared.len() == MOST_SHARED => return State::Own(contents),
            None => {
                self.triggers.push(self.stepper.triggers(&contents));
                self.shared.insert_full((*contents).clone()).0
            }
        };
        if self.spares.len() < MOST_SPARES {
            self.spares.push(contents);
        }
        State::Shared(number as u32)
    }
}
