//! Whether the zero tests of a machine nest.
//!
//! The sets tested form a chain exactly when, sorted by size, each lies in the next.

use std::fmt;

use dataword_base::Numbering;
use dataword_syntax::quoted_list;

use super::{Action, Machine, Operation};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MachineClass {
    /// Every test is of a prefix of `order`, which lists all counters.
    Priority {
        order: Vec<String>,
        /// The lengths of the prefixes that are tested, rising.
        tests: Vec<usize>,
    },
    /// Each of the two tests has a counter that the other lacks.
    Minsky { clash: [ZeroTest; 2] },
}

/// Zero tests that stand next to each other in a transition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ZeroTest {
    /// Its position in the file, from 0.
    pub transition: usize,
    pub counters: Vec<String>,
}

impl MachineClass {
    pub fn is_decidable(&self) -> bool {
        matches!(self, Self::Priority { .. })
    }

    pub fn fragment(&self) -> &'static str {
        if self.is_decidable() {
            "priority"
        } else {
            "minsky"
        }
    }
}

impl Action {
    /// The operations, with neighbouring zero tests kept together.
    pub(crate) fn steps(&self) -> impl Iterator<Item = &[Operation]> {
        self.operations.chunk_by(|first, second| {
            matches!((first, second), (Operation::Zero(_), Operation::Zero(_)))
        })
    }
}

impl Machine {
    pub fn classify(&self) -> MachineClass {
        match self.priority_order() {
            Ok((order, tests)) => MachineClass::Priority {
                order: self.counter_names(&order),
                tests,
            },
            Err(clash) => MachineClass::Minsky { clash },
        }
    }

    /// The order of all counters and the lengths of the tested prefixes, or two tests that clash.
    pub(crate) fn priority_order(&self) -> Result<(Vec<u32>, Vec<usize>), [ZeroTest; 2]> {
        let mut tests = Vec::new();
        for (position, rule) in self.control.rules.iter().enumerate() {
            for test in rule
                .label
                .steps()
                .filter(|step| matches!(step[0], Operation::Zero(_)))
            {
                tests.push((position, Operation::counters(test)));
            }
        }
        tests.sort_by_key(|(_, counters)| counters.len());
        let (mut order, mut lengths) = (Numbering::default(), Vec::new());
        for (index, (_, counters)) in tests.iter().enumerate() {
            order.extend(counters.iter().copied());
            if order.len() > counters.len() {
                let mut clash = [&tests[index - 1], &tests[index]];
                clash.sort();
                return Err(clash.map(|(transition, counters)| ZeroTest {
                    transition: *transition,
                    counters: self.counter_names(counters),
                }));
            }
            lengths.push(counters.len());
        }
        lengths.dedup();
        order.extend(0..self.counters.len() as u32);
        Ok((order.into_iter().collect(), lengths))
    }

    fn counter_names(&self, counters: &[u32]) -> Vec<String> {
        counters
            .iter()
            .map(|&counter| self.counters[counter as usize].clone())
            .collect()
    }
}

impl fmt::Display for ZeroTest {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "transition {} tests {{{}}}",
            self.transition,
            quoted_list(&self.counters)
        )
    }
}
