//! The states of one layer, as an automaton that is built as rows arrive.
//!
//! Contents whose clocks were all started by one row, if they have any, share a numbered *shape*, and
//! the moves between shapes are remembered. So most rows cost a look-up. As in a timed automaton with
//! one clock, a move depends on the time only through the clock's *region*: which of the layer's
//! bounds its age has reached.

use dataword_base::{Meter, Numbering, Stop};
use dataword_logs::{Place, Time};

use super::contents::{Clocks, Contents, Stepper};
use super::memo::Memo;
use crate::rules::block::View;
use crate::rules::compile::graph::{Graph, Node};
use crate::rules::compile::layer::{Inputs, Layer};
use crate::rules::verdict::Moment;

/// Further contents belong to their instances, as those with several clocks do.
const MOST_SHAPES: usize = if cfg!(test) { 8 } else { 1 << 12 };
/// How many boxes are kept for their buffers.
const MOST_SPARES: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum State {
    /// A shape with no clock.
    Shared(u32),
    /// A shape whose clock was started at the time `since`. If it has a deadline, the row at `origin`
    /// set that.
    Clocked {
        shape: u32,
        since: Time,
        origin: Place,
    },
    Own(Box<Contents>),
    Failed,
}

/// The shape that a move leads to, and what becomes of the clock.
#[derive(Clone, Copy)]
enum Move {
    Stops(u32),
    Keeps(u32),
    Restarts(u32),
}

pub struct Machine<'a> {
    stepper: Stepper<'a>,
    /// Their clocks were started at the time 0.
    shapes: Numbering<Contents>,
    traits: Vec<Traits>,
    /// The ages at which a window opens or has closed, in order.
    bounds: Vec<Time>,
    moves: Memo<Move>,
    /// For a table, the truth of its root.
    outputs: Memo<bool>,
    #[expect(clippy::vec_box, reason = "the allocations are what is kept")]
    spares: Vec<Box<Contents>>,
}

/// What is often asked of a shape.
struct Traits {
    triggers: Inputs,
    /// Whether it holds if the log ends, whenever that is.
    is_safe: bool,
}

impl State {
    pub const INITIAL: Self = Self::Shared(0);

    /// Reads a word that is this many pointers away, to bring it into the cache.
    #[inline(always)]
    pub fn touch(&self, depth: usize) -> usize {
        match self {
            Self::Own(contents) if depth > 0 => contents.touch(depth > 1),
            _ => usize::from(matches!(self, Self::Failed)),
        }
    }
}

impl Move {
    #[inline(always)]
    fn apply(self, state: &mut State, row: &View) {
        match (self, &mut *state) {
            (Self::Stops(target), _) => *state = State::Shared(target),
            (Self::Keeps(target), State::Clocked { shape, .. }) => *shape = target,
            (Self::Keeps(shape) | Self::Restarts(shape), _) => {
                let (since, origin) = (row.time, row.place);
                *state = State::Clocked {
                    shape,
                    since,
                    origin,
                };
            }
        }
    }

    /// The move by which `row` has led from one state to the other, if it is the same for every
    /// state of that shape and region.
    fn between(before: &State, after: &State, row: &View) -> Option<Self> {
        let (shape, since, origin) = match *after {
            State::Shared(shape) => return Some(Self::Stops(shape)),
            State::Clocked {
                shape,
                since,
                origin,
            } => (shape, since, origin),
            State::Own(_) | State::Failed => return None,
        };
        let is_from =
            |time, place| since == time && (origin == place || origin == Place::default());
        let is_old =
            matches!(*before, State::Clocked { since, origin, .. } if is_from(since, origin));
        match (is_old, is_from(row.time, row.place)) {
            (true, false) => Some(Self::Keeps(shape)),
            // Two rows on one line cannot be told apart as origins.
            (true, true) if origin != Place::default() => None,
            // If the clock is both old and new, its age is 0 and either move will do.
            _ => Some(Self::Restarts(shape)),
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
        let mut bounds = Vec::new();
        for &node in &layer.operators {
            if let Node::Until { window, .. } | Node::Count { window, .. } = graph[node] {
                bounds.extend((window.least > 0).then_some(window.least));
                bounds.extend(window.most.map(|most| most.saturating_add(1)));
            }
        }
        bounds.sort_unstable();
        bounds.dedup();
        let mut machine = Self {
            stepper: Stepper::new(graph, layer, is_table),
            shapes: Numbering::default(),
            traits: Vec::new(),
            bounds,
            moves: Memo::default(),
            outputs: Memo::default(),
            spares: Vec::new(),
        };
        let initial = machine.stepper.initial(meter)?;
        machine.add_shape(initial);
        Ok(machine)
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
        let region = self.region(state, row.time);
        if let Some(known) = region.and_then(|region| self.moves.get(region, letter)) {
            known.apply(state, row);
            return Ok(None);
        }
        self.work_out(state, letter, row, meter)
    }

    /// The truth of a table's root at a row that it has not read yet.
    #[inline]
    pub fn peek(&mut self, state: &State, letter: Inputs, now: Time) -> bool {
        let Some(region) = self.region(state, now) else {
            return matches!(state, State::Own(it) if self.stepper.peek(it, letter, now));
        };
        self.outputs.get(region, letter).unwrap_or_else(|| {
            let output = self.stepper.peek(&self.copy_of(state), letter, now);
            self.outputs.set(region, letter, output);
            output
        })
    }

    /// Lets the time pass until `now`. If that makes the state fail, says at which deadline.
    pub fn age(&mut self, state: &mut State, now: Time) -> Option<Moment<Place>> {
        match *state {
            State::Shared(_) | State::Failed => return None,
            State::Clocked { since, .. } if self.bounds.first() > Some(&(now - since)) => {
                return None;
            }
            State::Clocked { .. } | State::Own(_) => {}
        }
        let mut contents = self.take(state)?;
        if !self.stepper.age(&mut contents, now) {
            return self.stepper.failure(&contents, now);
        }
        *state = self.store(contents);
        None
    }

    /// How a state that has not failed yet does so if the log ends, at the time `now`.
    #[inline]
    pub fn failure(&self, state: &State, now: Time) -> Option<Moment<Place>> {
        match state {
            State::Failed => None,
            State::Shared(shape) if self.traits[*shape as usize].is_safe => None,
            State::Own(contents) => self.stepper.failure(contents, now),
            _ => self.stepper.failure(&self.copy_of(state), now),
        }
    }

    /// The first deadline that has not passed at the time `now`.
    pub fn next_due(&self, state: &State, now: Time) -> Option<Time> {
        match *state {
            State::Clocked { shape, since, .. } => {
                let (shape, age) = (&self.shapes[shape as usize], now.saturating_sub(since));
                Some(since.saturating_add(self.stepper.next_due(shape, age)?))
            }
            State::Own(ref contents) => self.stepper.next_due(contents, now),
            State::Shared(_) | State::Failed => None,
        }
    }

    #[inline]
    pub fn triggers(&self, state: &State) -> Inputs {
        match state {
            State::Shared(shape) | State::Clocked { shape, .. } => {
                self.traits[*shape as usize].triggers
            }
            State::Own(contents) => self.stepper.triggers(contents),
            State::Failed => 0,
        }
    }

    /// One number for the shape of a state and the region of its clock. The age 0 is a region of its
    /// own, as the clock is then equal to one that the row starts.
    #[inline(always)]
    fn region(&self, state: &State, now: Time) -> Option<usize> {
        let (shape, region) = match *state {
            State::Shared(shape) => (shape, 0),
            State::Clocked { shape, since, .. } => {
                let reached = self.bounds.iter().filter(|&&bound| now - since >= bound);
                (shape, reached.count() + usize::from(now > since))
            }
            State::Own(_) | State::Failed => return None,
        };
        Some(shape as usize * (self.bounds.len() + 2) + region)
    }

    #[inline(never)]
    fn work_out(
        &mut self,
        state: &mut State,
        letter: Inputs,
        row: &View,
        meter: &mut Meter,
    ) -> Result<Option<Box<Moment<Place>>>, Stop> {
        let source = self.region(state, row.time).map(|it| (it, state.clone()));
        let Some(mut contents) = self.take(state) else {
            return Ok(None);
        };
        if !(self.stepper).step(&mut contents, letter, row.time, row.place, meter)? {
            let missed = (self.stepper.failure(&contents, row.time)).filter(|it| !it.is_end);
            return Ok(Some(Box::new(
                missed.unwrap_or(Moment::row(row.time, row.place)),
            )));
        }
        *state = self.store(contents);
        if let Some((region, before)) = source
            && let Some(found) = Move::between(&before, state, row)
        {
            self.moves.set(region, letter, found);
        }
        Ok(None)
    }

    /// The contents of a state, which is left as one that has failed.
    fn take(&mut self, state: &mut State) -> Option<Box<Contents>> {
        match std::mem::replace(state, State::Failed) {
            State::Failed => None,
            State::Own(contents) => Some(contents),
            shared => {
                let mut contents = self.spares.pop().unwrap_or_default();
                self.write(&shared, &mut contents);
                Some(contents)
            }
        }
    }

    fn copy_of(&self, shared: &State) -> Contents {
        let mut contents = Contents::default();
        self.write(shared, &mut contents);
        contents
    }

    /// Makes `contents` those of a state that has a shape.
    fn write(&self, shared: &State, contents: &mut Contents) {
        if let State::Shared(shape) | State::Clocked { shape, .. } = *shared {
            contents.copy(&self.shapes[shape as usize]);
        }
        if let State::Clocked { since, origin, .. } = *shared {
            contents.set_clocks(since, origin);
        }
    }

    fn store(&mut self, mut contents: Box<Contents>) -> State {
        let clock = match contents.clocks() {
            Clocks::None => None,
            Clocks::One(since, origin) => Some((since, origin)),
            Clocks::Several => return State::Own(contents),
        };
        contents.set_clocks(0, Place::FIRST);
        let shape = match self.shapes.get_index_of(&*contents) {
            Some(shape) => shape as u32,
            None if self.shapes.len() < MOST_SHAPES => self.add_shape((*contents).clone()),
            None => {
                let (since, origin) = clock.unwrap_or_default();
                contents.set_clocks(since, origin);
                return State::Own(contents);
            }
        };
        if self.spares.len() < MOST_SPARES {
            self.spares.push(contents);
        }
        clock.map_or(State::Shared(shape), |(since, origin)| State::Clocked {
            shape,
            since,
            origin,
        })
    }

    fn add_shape(&mut self, shape: Contents) -> u32 {
        self.traits.push(Traits {
            triggers: self.stepper.triggers(&shape),
            is_safe: shape.clocks() == Clocks::None && self.stepper.failure(&shape, 0).is_none(),
        });
        self.shapes.insert_full(shape).0 as u32
    }
}
