//! Partial assignments to the Boolean variables.

use std::collections::BTreeMap;

use dataword_programs::tree::{Test, Variable};
use fixedbitset::FixedBitSet;

/// Stands for all the states that agree with it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Cube(pub BTreeMap<Variable, bool>);

impl Cube {
    pub fn get(&self, variable: Variable) -> Option<bool> {
        self.0.get(&variable).copied()
    }

    pub fn literals(&self) -> impl Iterator<Item = (Variable, bool)> {
        self.0.iter().map(|(&variable, &value)| (variable, value))
    }

    /// The states of both cubes, or `None` if there is none.
    pub fn and(&self, other: &Self) -> Option<Self> {
        let mut both = self.clone();
        (other.literals())
            .all(|(variable, value)| both.0.insert(variable, value) != Some(!value))
            .then_some(both)
    }

    pub fn implies(&self, other: &Self) -> bool {
        other.0.len() <= self.0.len()
            && (other.literals()).all(|(variable, value)| self.get(variable) == Some(value))
    }

    pub fn contains(&self, flags: &FixedBitSet) -> bool {
        (self.literals()).all(|(variable, value)| flags[variable] == value)
    }

    /// What the cube says of the variables that `keep` picks.
    pub fn only(&self, keep: impl Fn(Variable) -> bool) -> Self {
        Self(self.literals().filter(|literal| keep(literal.0)).collect())
    }

    /// The value of `test`, where it is plainly the same in all the cube's states.
    pub fn decides(&self, test: &Test) -> Option<bool> {
        test.decided(&|atom| match atom {
            Test::Flag(variable) => self.get(*variable),
            _ => None,
        })
    }
}
