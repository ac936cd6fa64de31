//! Depth-first search for the accepting runs of one length.
//!
//! It remembers which configurations have no run of which length, so a dead end is explored once,
//! for all lengths and all later searches.

use std::hash::Hash;

use dataword_base::{Meter, Stop, cost};
use dataword_syntax::Event;
use fastrand::Rng;
use rustc_hash::FxHashMap;

/// Configurations, and moves between them that each read one event.
pub(super) trait Space {
    type Configuration: Clone + Eq + Hash;
    type Move: Clone;

    fn starts(&mut self) -> Vec<Self::Configuration>;

    fn moves(
        &mut self,
        from: &Self::Configuration,
        meter: &mut Meter,
    ) -> Result<Vec<Self::Move>, Stop>;

    /// `None` if no run that makes this move can accept.
    fn after(
        &mut self,
        from: &Self::Configuration,
        step: &Self::Move,
        meter: &mut Meter,
    ) -> Result<Option<Self::Configuration>, Stop>;

    /// Whether a run may accept after exactly `left` more moves. For none, the answer is exact.
    fn may_accept(
        &mut self,
        at: &Self::Configuration,
        left: usize,
        meter: &mut Meter,
    ) -> Result<bool, Stop>;

    /// Whether it is evident that no run of at least this length accepts.
    fn is_beyond(&mut self, _length: usize, _meter: &mut Meter) -> Result<bool, Stop> {
        Ok(false)
    }

    /// A word of the run. Where it has several, `choose` picks a number below the one it is given.
    fn word(
        &mut self,
        run: &[Self::Move],
        choose: &mut dyn FnMut(usize) -> usize,
        meter: &mut Meter,
    ) -> Result<Vec<Event>, Stop>;
}

/// What a search for one length shows about greater ones. Each is worse than those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outcome {
    /// Every run gets stuck earlier.
    NothingLonger,
    /// No run has this length.
    Nothing,
    Found,
}

pub(super) struct Search<S: Space> {
    pub space: S,
    dead_ends: FxHashMap<(S::Configuration, usize), Outcome>,
}

struct Frame<S: Space> {
    configuration: S::Configuration,
    /// The moves not tried yet, last first.
    moves: Vec<S::Move>,
    outcome: Outcome,
}

impl<S: Space> Search<S> {
    pub fn new(space: S) -> Self {
        Self {
            space,
            dead_ends: FxHashMap::default(),
        }
    }

    /// Shows `visit` the accepting runs of this length, for as long as it returns `true`; in a
    /// random order if there is a generator.
    pub fn runs(
        &mut self,
        length: usize,
        mut rng: Option<&mut Rng>,
        meter: &mut Meter,
        mut visit: impl FnMut(&mut S, &[S::Move], &mut Meter) -> Result<bool, Stop>,
    ) -> Result<Outcome, Stop> {
        let mut overall = Outcome::NothingLonger;
        if self.space.is_beyond(length, meter)? {
            return Ok(overall);
        }
        let mut starts = ordered(self.space.starts(), rng.as_deref_mut());
        let (mut frames, mut run) = (Vec::<Frame<S>>::new(), Vec::new());
        loop {
            meter.spend(cost::OBJECT)?;
            let depth = frames.len();
            run.truncate(depth.saturating_sub(1));
            let next = match frames.last_mut() {
                None if starts.is_empty() => return Ok(overall),
                None => starts.pop(),
                Some(frame) => match frame.moves.pop() {
                    Some(step) => {
                        let after = self.space.after(&frame.configuration, &step, meter)?;
                        run.push(step);
                        after
                    }
                    None => {
                        let done = frames.pop().expect("there is a frame");
                        if done.outcome != Outcome::Found {
                            self.dead_ends
                                .insert((done.configuration, length + 1 - depth), done.outcome);
                        }
                        report(&mut frames, &mut overall, done.outcome);
                        None
                    }
                },
            };
            let Some(configuration) = next else { continue };
            let key = (configuration, length - depth);
            if !self.space.may_accept(&key.0, key.1, meter)? {
                report(&mut frames, &mut overall, Outcome::Nothing);
            } else if let Some(&outcome) = self.dead_ends.get(&key) {
                report(&mut frames, &mut overall, outcome);
            } else if depth < length {
                let moves = ordered(self.space.moves(&key.0, meter)?, rng.as_deref_mut());
                frames.push(Frame {
                    configuration: key.0,
                    moves,
                    outcome: Outcome::NothingLonger,
                });
            } else if visit(&mut self.space, &run, meter)? {
                report(&mut frames, &mut overall, Outcome::Found);
            } else {
                return Ok(Outcome::Found);
            }
        }
    }
}

/// Passes the outcome of a branch to what it branched from.
fn report<S: Space>(frames: &mut [Frame<S>], overall: &mut Outcome, outcome: Outcome) {
    let parent = frames
        .last_mut()
        .map_or(overall, |frame| &mut frame.outcome);
    *parent = outcome.max(*parent);
}

/// The items as a stack that gives them in their order, or at random.
fn ordered<T>(mut items: Vec<T>, rng: Option<&mut Rng>) -> Vec<T> {
    match rng {
        Some(rng) => rng.shuffle(&mut items),
        None => items.reverse(),
    }
    items
}
