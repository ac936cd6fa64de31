//! Matches a pattern, by the sets of places where its parts can end.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop, cost};
use rustc_hash::FxHashMap;

use crate::formula::{Pattern, Test};

type Positions = BTreeSet<usize>;

/// Whether the pattern matches the rows that pass one of its tests. `passes` says for each row
/// whether it passes a test.
pub fn matches(
    pattern: &Pattern,
    innermost: Option<&str>,
    passes: &dyn Fn(&Test) -> Vec<bool>,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let (mut passed, mut size) = (FxHashMap::default(), 0);
    for test in pattern.tests(innermost) {
        size = passed.entry(test).or_insert_with_key(passes).len();
        meter.spend(cost::TERM + cost::SCAN * size)?;
    }
    let is_written = |row: &usize| passed.values().any(|rows| rows[*row]);
    let slice = Slice {
        rows: (0..size).filter(is_written).collect(),
        passed,
        innermost,
    };
    let ends = slice.ends(pattern, Positions::from([0]), meter)?;
    Ok(ends.contains(&slice.rows.len()))
}

struct Slice<'a> {
    rows: Vec<usize>,
    passed: FxHashMap<Test, Vec<bool>>,
    innermost: Option<&'a str>,
}

impl Slice<'_> {
    /// Where the matches of `pattern` end that begin at one of `starts`.
    fn ends(
        &self,
        pattern: &Pattern,
        mut starts: Positions,
        meter: &mut Meter,
    ) -> Result<Positions, Stop> {
        meter.spend(cost::TERM + cost::LOOKUP * starts.len())?;
        match pattern {
            Pattern::Event(atom) => Ok(self.step(&Test::of(*atom, self.innermost), starts)),
            Pattern::Test(test) => Ok(self.step(test, starts)),
            Pattern::Sequence(parts) => parts
                .iter()
                .try_fold(starts, |starts, part| self.ends(part, starts, meter)),
            Pattern::Choice(parts) => parts.iter().try_fold(Positions::new(), |mut ends, part| {
                ends.extend(self.ends(part, starts.clone(), meter)?);
                Ok(ends)
            }),
            Pattern::Repeat { item, least, most } => {
                for _ in 0..*least {
                    starts = self.ends(item, starts, meter)?;
                }
                let (mut reached, mut rounds) = (starts.clone(), *least);
                while !starts.is_empty() && most.is_none_or(|most| rounds < most) {
                    starts = self.ends(item, starts, meter)?;
                    starts.retain(|&end| reached.insert(end));
                    rounds += 1;
                }
                Ok(reached)
            }
        }
    }

    fn step(&self, test: &Test, starts: Positions) -> Positions {
        let passed = &self.passed[test];
        let passes = |at: &usize| self.rows.get(*at).is_some_and(|&row| passed[row]);
        starts.into_iter().filter(passes).map(|at| at + 1).collect()
    }
}
