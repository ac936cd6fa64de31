//! What an array program is given beside `A`: its other arrays and its inputs.

use std::collections::BTreeMap;

use dataword_base::limits;
use dataword_ir::{Inputs, Int};
use dataword_programs::{Given, LENGTH, Program, TAGS};
use dataword_syntax::{Event, Tag};
use serde::{Deserialize, Serialize};

use crate::{Error, ErrorKind, Word};

/// By name, as JSON has them beside the `witness`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Named {
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub arrays: BTreeMap<String, Vec<u64>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub inputs: BTreeMap<String, u64>,
}

impl Word {
    /// For a program with an `arrays` line, the first values of each array other than `A`.
    pub fn arrays(&self) -> &BTreeMap<String, Vec<u64>> {
        &self.given.arrays
    }

    /// For a program with an `inputs` line, the value of each input.
    pub fn inputs(&self) -> &BTreeMap<String, u64> {
        &self.given.inputs
    }

    /// With the first values of another array, which must be as long as the word.
    #[must_use]
    pub fn with_array(mut self, name: &str, values: impl IntoIterator<Item = u64>) -> Self {
        self.given
            .arrays
            .insert(name.to_owned(), values.into_iter().collect());
        self
    }

    /// With the value of an input.
    #[must_use]
    pub fn with_input(mut self, name: &str, value: u64) -> Self {
        self.given.inputs.insert(name.to_owned(), value);
        self
    }

    /// The arrays and inputs that `program` declares.
    pub(crate) fn given_to(&self, program: &Program) -> Result<Given, Error> {
        let lacks = |what: &str, name: &str| {
            Error::new(
                ErrorKind::Input,
                format!("the program needs {what} `{name}`, which the word lacks"),
            )
        };
        let array = |name: &String| {
            let values = self
                .arrays()
                .get(name)
                .filter(|values| values.len() == self.len());
            values
                .cloned()
                .ok_or_else(|| lacks("a value in each cell of the array", name))
        };
        let input = |name: &String| {
            self.inputs()
                .get(name)
                .copied()
                .ok_or_else(|| lacks("the input", name))
        };
        Ok(Given {
            arrays: program.arrays[1..]
                .iter()
                .map(array)
                .collect::<Result<_, _>>()?,
            inputs: program.inputs.iter().map(input).collect::<Result<_, _>>()?,
        })
    }

    /// What `program` is given in this run of its intermediate form.
    pub(crate) fn of_run(program: &Program, run: &Inputs) -> Result<Self, Error> {
        let too_large = |what: &str| {
            Error::new(
                ErrorKind::TooLarge,
                format!("found an array that meets the goal, but {what}"),
            )
        };
        let natural = |value: Option<&Int>| {
            value
                .map_or(Ok(0), u64::try_from)
                .map_err(|_| too_large("it has a value of 2^64 or more"))
        };
        let input = |name: &str| natural(run.values.get(name).and_then(|values| values.first()));
        let length = input(LENGTH)?;
        if length > limits::WITNESS_EVENTS as u64 {
            return Err(too_large("it is too long to replay"));
        }
        let array = |name: &str| -> Result<Vec<u64>, Error> {
            let cells = run
                .arrays
                .get(name)
                .and_then(|allocations| allocations.first());
            (1..=length)
                .map(|index| natural(cells.and_then(|cells| cells.get(&[index.into()][..]))))
                .collect()
        };
        let event = |(tag, value): (u64, u64)| Event {
            tag: Tag(tag as u32),
            value,
        };
        let mut word = Self::new(
            program.alphabet(),
            array(TAGS)?
                .into_iter()
                .zip(array("A")?)
                .map(event)
                .collect(),
        );
        for name in &program.arrays[1..] {
            word = word.with_array(name, array(&Program::lowered_name(name))?);
        }
        for name in &program.inputs {
            word = word.with_input(name, input(&Program::lowered_name(name))?);
        }
        Ok(word)
    }
}
