//! A pattern as an NFA with empty moves, by Thompson's construction with the repeats written out.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop};
use dataword_properties::formula::{Atom, Pattern};
use dataword_syntax::{Side, Tag};

use crate::nfa::sorted;

#[derive(Default)]
pub(super) struct Matcher {
    /// For each place, the event that it reads, if any, and the places after it.
    places: Vec<(Option<Atom>, Vec<usize>)>,
    first: Option<usize>,
    /// A pattern passes over the events that none of these matches.
    atoms: Vec<Atom>,
}

impl Matcher {
    pub const END: usize = 0;

    pub fn new(pattern: &Pattern, meter: &mut Meter) -> Result<Self, Stop> {
        let mut matcher = Self {
            places: vec![(None, Vec::new())],
            first: None,
            atoms: sorted(pattern.atoms()),
        };
        matcher.first = Some(matcher.before(pattern, Self::END, meter)?);
        Ok(matcher)
    }

    pub fn start(&self) -> Vec<usize> {
        self.closure(self.first.into_iter().collect())
    }

    pub fn step(&self, places: &[usize], tag: Tag, side: Side) -> Vec<usize> {
        if !self.atoms.iter().any(|atom| atom.matches(tag, side)) {
            return places.to_vec();
        }
        let reading = places.iter().map(|&place| &self.places[place]);
        let reading = reading.filter(|it| it.0.is_some_and(|atom| atom.matches(tag, side)));
        self.closure(reading.map(|it| it.1[0]).collect())
    }

    /// Where the empty moves from `pending` end.
    fn closure(&self, mut pending: Vec<usize>) -> Vec<usize> {
        let mut reached = BTreeSet::new();
        while let Some(place) = pending.pop() {
            if let (true, (None, next)) = (reached.insert(place), &self.places[place]) {
                pending.extend(next);
            }
        }
        reached.retain(|&place| place == Self::END || self.places[place].0.is_some());
        reached.into_iter().collect()
    }

    /// The place from which `pattern` leads to `next`.
    fn before(&mut self, pattern: &Pattern, next: usize, meter: &mut Meter) -> Result<usize, Stop> {
        meter.spend(100)?;
        Ok(match pattern {
            Pattern::Event(atom) => self.add(Some(*atom), vec![next]),
            Pattern::Sequence(parts) => parts
                .iter()
                .try_rfold(next, |next, part| self.before(part, next, meter))?,
            Pattern::Choice(parts) => {
                let starts = parts.iter().map(|part| self.before(part, next, meter));
                let starts = starts.collect::<Result<_, _>>()?;
                self.add(None, starts)
            }
            Pattern::Repeat { item, least, most } => {
                let mut rest = self.add(None, vec![next]);
                if most.is_none() {
                    let again = self.before(item, rest, meter)?;
                    self.places[rest].1.push(again);
                }
                for _ in *least..most.unwrap_or(0) {
                    let again = self.before(item, rest, meter)?;
                    rest = self.add(None, vec![next, again]);
                }
                (0..*least).try_fold(rest, |rest, _| self.before(item, rest, meter))?
            }
            Pattern::Test(_) => unreachable!("the question admits only plain properties"),
        })
    }

    fn add(&mut self, atom: Option<Atom>, next: Vec<usize>) -> usize {
        self.places.push((atom, next));
        self.places.len() - 1
    }
}
