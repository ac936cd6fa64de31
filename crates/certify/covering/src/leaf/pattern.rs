//! A pattern as a DFA, by Thompson's construction with the repeats written out.

use std::collections::BTreeSet;

use dataword_automata::Dfa;
use dataword_base::{Meter, Stop, cost};
use dataword_properties::formula::{Atom, Pattern};
use dataword_syntax::Tag;

use crate::nfa::sorted;

/// For each place, the event that it reads, if any, and the places after it. Place 0 is the end.
struct Places(Vec<(Option<Atom>, Vec<usize>)>);

/// Its letters are `tags`. A pattern passes over the events that it does not mention.
pub(super) fn dfa(pattern: &Pattern, tags: &[Tag], meter: &mut Meter) -> Result<Dfa, Stop> {
    let (mut places, atoms) = (Places(vec![(None, Vec::new())]), sorted(pattern.atoms()));
    let first = places.before(pattern, 0, meter)?;
    let step = |set: &Vec<usize>, letter, side, meter: &mut Meter| {
        meter.spend(cost::SCAN * atoms.len() + cost::TERM * set.len())?;
        let matches = |atom: Atom| atom.matches(tags[letter as usize], side);
        if !atoms.iter().copied().any(matches) {
            return Ok(set.clone());
        }
        let reading = set.iter().map(|&place| &places.0[place]);
        let reading = reading.filter(|it| it.0.is_some_and(matches));
        Ok(places.closure(reading.map(|it| it.1[0]).collect()))
    };
    let start = places.closure(vec![first]);
    Ok(Dfa::try_explore(tags.len(), start, step, |set| set.contains(&0), meter)?.0)
}

impl Places {
    /// Where the empty moves from `pending` end.
    fn closure(&self, mut pending: Vec<usize>) -> Vec<usize> {
        let mut reached = BTreeSet::new();
        while let Some(place) = pending.pop() {
            if let (true, (None, next)) = (reached.insert(place), &self.0[place]) {
                pending.extend(next);
            }
        }
        reached.retain(|&it| it == 0 || self.0[it].0.is_some());
        Vec::from_iter(reached)
    }

    /// The place from which `pattern` leads to `next`.
    fn before(&mut self, pattern: &Pattern, next: usize, meter: &mut Meter) -> Result<usize, Stop> {
        meter.spend(cost::ALLOCATION)?;
        let own = self.0.len();
        self.0.push((None, Vec::new()));
        let mut before = |part, next| self.before(part, next, meter);
        self.0[own] = match pattern {
            Pattern::Event(atom) => (Some(*atom), vec![next]),
            Pattern::Sequence(parts) => {
                let first = parts.iter().try_rfold(next, |next, it| before(it, next))?;
                (None, vec![first])
            }
            Pattern::Choice(parts) => {
                let starts = parts.iter().map(|part| before(part, next));
                (None, starts.collect::<Result<_, _>>()?)
            }
            Pattern::Repeat { item, least, most } => {
                // The own place offers the optional repeats. Each may be the last.
                let mut again = most.map_or_else(|| before(item, own), |_| Ok(next))?;
                for _ in *least..most.unwrap_or(0) {
                    self.0.push((None, vec![next, again]));
                    again = self.before(item, self.0.len() - 1, meter)?;
                }
                self.0[own].1 = vec![next, again];
                return (0..*least).try_fold(own, |rest, _| self.before(item, rest, meter));
            }
            Pattern::Test(_) => unreachable!("the question admits only plain properties"),
        };
        Ok(own)
    }
}
