//! A net as its file describes it, whatever the format.

use dataword_base::Diagnostic;
use dataword_counter::{Bound, Counter, Formula, Linear, Marking, TransitionId};

use crate::Question;
use crate::names::Names;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// mist's `.spec`.
    Spec,
    Pnml,
    Lola,
    /// Tina's `.net`.
    Tina,
}

/// Places, transitions and the markings to start from.
#[derive(Clone, Debug)]
pub struct Net {
    pub(crate) format: Format,
    pub(crate) places: Names,
    pub(crate) transitions: Names,
    /// One for each transition.
    pub(crate) rules: Vec<Rule>,
    /// One for each place, in order.
    pub(crate) start: Vec<Bound>,
    pub(crate) question: Option<Question>,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// What a transition does. It is enabled if its guard holds and no update gives less than zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rule {
    pub guard: Vec<Bound>,
    /// Made all at once. In place order, each place at most once.
    pub updates: Vec<Update>,
}

/// `place` becomes the sum of `sources` and `constant`.
#[derive(Clone, Debug)]
pub(crate) struct Update {
    pub place: Counter,
    pub sources: Vec<Counter>,
    /// Never `i64::MIN`.
    pub constant: i64,
}

impl Net {
    pub(crate) fn new(format: Format) -> Self {
        Self {
            format,
            places: Names::new("place"),
            transitions: Names::new("transition"),
            rules: Vec::new(),
            start: Vec::new(),
            question: None,
            warnings: Vec::new(),
        }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// The names of the places, in the order of the file.
    pub fn places(&self) -> &[String] {
        self.places.list()
    }

    /// The names of the transitions, in the order of the file. The rules of a `.spec` file have
    /// none, and are called `t0`, `t1` and so on.
    pub fn transitions(&self) -> &[String] {
        self.transitions.list()
    }

    /// # Panics
    /// If the net has no such transition.
    pub fn transition_name(&self, transition: TransitionId) -> &str {
        &self.transitions.list()[transition.index()]
    }

    /// A transition as a run shows it: its name, with its label if it has one. A name that is a
    /// UUID tells the reader nothing, so it is left out if the label is enough to ask by.
    ///
    /// # Panics
    /// If the net has no such transition.
    pub fn transition_caption(&self, transition: TransitionId) -> String {
        self.transitions.caption(transition.index())
    }

    /// What the file holds that other tools would read in another way.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl Rule {
    pub fn update(&self, place: Counter) -> Option<&Update> {
        let at = self.updates.binary_search_by_key(&place, |u| u.place);
        at.ok().map(|at| &self.updates[at])
    }

    /// The markings in which the transition can fire.
    pub fn enabled(&self) -> Formula {
        let lows = self.guard.iter().map(|bound| (bound.counter, bound.low));
        let lows: Marking = lows.collect();
        let unguarded = self.updates.iter().filter(|update| {
            let guarded = update.is_plain() && lows.get(update.place) >= update.taken();
            update.constant < 0 && !guarded
        });
        let enough = unguarded.map(|update| {
            let sources = update.sources.iter().map(|&source| (source, 1));
            Formula::at_least_zero(Linear::new(sources, update.constant))
        });
        Formula::all(self.guard.iter().map(Bound::formula).chain(enough))
    }

    /// One for the transition, and one for each time that it names a place.
    pub fn size(&self) -> usize {
        let sources = self.updates.iter().map(|u| u.sources.len().max(1));
        1 + self.guard.len() + sources.sum::<usize>()
    }

    /// The work of one pass over the rule.
    pub fn cost(&self) -> usize {
        100 * self.size()
    }
}

impl Update {
    pub fn adding(place: Counter, constant: i64) -> Self {
        Self {
            place,
            sources: vec![place],
            constant,
        }
    }

    /// Whether it only adds or takes a fixed number of tokens.
    pub fn is_plain(&self) -> bool {
        self.sources == [self.place]
    }

    /// How many tokens the constant takes away.
    pub fn taken(&self) -> u64 {
        self.constant.min(0).unsigned_abs()
    }
}
