//! What a proof consists of.

use std::collections::BTreeMap;

use dataword_checker::Refusal;
use dataword_ir::{ArrayId, Expr, Label, Names, Program, Test, VariableId};

/// The most variables that one lemma may quantify over.
const MOST_BOUND: usize = 8;

/// For each loop, lemmas that hold whenever it is about to evaluate its test.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Invariants {
    pub loops: BTreeMap<Label, Vec<Lemma>>,
}

/// For all integer values of its bound variables, some values of its witnesses make the test hold.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lemma {
    /// How many variables it binds. They are numbered after those of the program.
    pub bound: usize,
    /// How many witnesses it has. They are numbered after the bound variables.
    pub witnesses: usize,
    pub test: Test,
}

impl From<Test> for Lemma {
    fn from(test: Test) -> Self {
        Self {
            bound: 0,
            witnesses: 0,
            test,
        }
    }
}

impl Invariants {
    pub fn of(&self, label: Label) -> &[Lemma] {
        self.loops.get(&label).map_or(&[], Vec::as_slice)
    }

    /// Refuses lemmas that speak of what the program lacks.
    pub fn validate(&self, program: &Program) -> Result<(), Refusal> {
        for (label, lemmas) in &self.loops {
            for (index, lemma) in lemmas.iter().enumerate() {
                let quantified = lemma.bound.saturating_add(lemma.witnesses);
                let mut fits = quantified <= MOST_BOUND;
                lemma.test.walk(&mut |expression| {
                    fits = fits
                        && match expression {
                            Expr::Variable(own) => own.0 < program.variables.len() + quantified,
                            Expr::Read(own, index) => (program.arrays.get(own.0))
                                .is_some_and(|array| array.dimensions == index.len()),
                            Expr::Wrap { low, high, .. } => low <= high,
                            _ => true,
                        };
                });
                if !fits {
                    return Err(Refusal::Invalid(format!(
                        "lemma {} of loop {} does not fit the program's variables and arrays",
                        index + 1,
                        label.0
                    )));
                }
            }
        }
        Ok(())
    }
}

/// The program's names, and for bound variables names that it does not use.
pub struct WithBound<'a>(pub &'a Program);

impl Names for WithBound<'_> {
    fn variable(&self, variable: VariableId) -> String {
        let Some(position) = variable.0.checked_sub(self.0.variables.len()) else {
            return self.0.variable(variable);
        };
        let letters = "klmpqrs".chars().map(String::from);
        let names = letters.chain((1..).map(|number| format!("k{number}")));
        let mut free = names.filter(|name| self.0.variables.iter().all(|own| own.name != *name));
        free.nth(position).unwrap_or_default()
    }

    fn array(&self, array: ArrayId) -> String {
        self.0.array(array)
    }
}
