//! The choices of one run, under the source's own names, so that they outlive a change of lowering.

use std::collections::BTreeMap;

use dashu_int::IBig as Int;
use rustc_hash::FxHashMap;

use crate::expression::{ArrayId, VariableId};
use crate::program::Program;
use crate::run::Environment;

/// The first contents of an array, by index.
pub type Cells = BTreeMap<Vec<Int>, Int>;

/// All that determines a run. What is not listed is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    /// For each source of inputs, the values that it gives, in order.
    pub values: BTreeMap<String, Vec<Int>>,
    /// For each name of an array, the contents of its allocations that have no fill, in order.
    pub arrays: BTreeMap<String, Vec<Cells>>,
}

/// The environment that gives a run its [`Inputs`].
pub struct Replay<'a> {
    program: &'a Program,
    values: FxHashMap<&'a str, std::slice::Iter<'a, Int>>,
    allocations: FxHashMap<&'a str, std::slice::Iter<'a, Cells>>,
    contents: Vec<Option<&'a Cells>>,
}

impl<'a> Replay<'a> {
    pub fn new(program: &'a Program, inputs: &'a Inputs) -> Self {
        let (values, arrays) = (inputs.values.iter(), inputs.arrays.iter());
        Self {
            program,
            values: values
                .map(|(name, list)| (name.as_str(), list.iter()))
                .collect(),
            allocations: arrays
                .map(|(name, list)| (name.as_str(), list.iter()))
                .collect(),
            contents: vec![None; program.arrays.len()],
        }
    }
}

impl Environment for Replay<'_> {
    fn input(&mut self, _: VariableId, source: &str) -> Int {
        let next = self.values.get_mut(source).and_then(Iterator::next);
        next.cloned().unwrap_or_default()
    }

    fn cell(&mut self, array: ArrayId, index: &[Int]) -> Int {
        let listed = self.contents[array.0].and_then(|cells| cells.get(index));
        listed.cloned().unwrap_or_default()
    }

    fn allocated(&mut self, array: ArrayId) {
        let list = self.allocations.get_mut(self.program[array].name.as_str());
        self.contents[array.0] = list.and_then(Iterator::next);
    }
}

/// Writes down the choices of another environment as [`Inputs`].
pub struct Recorder<'a, E> {
    program: &'a Program,
    environment: E,
    /// For each array, the position of its latest allocation among those of its name.
    latest: Vec<usize>,
    pub inputs: Inputs,
}

impl<'a, E> Recorder<'a, E> {
    pub fn new(program: &'a Program, environment: E) -> Self {
        Self {
            program,
            environment,
            latest: vec![0; program.arrays.len()],
            inputs: Inputs::default(),
        }
    }
}

impl<E: Environment> Environment for Recorder<'_, E> {
    fn input(&mut self, variable: VariableId, source: &str) -> Int {
        let value = self.program[variable]
            .range
            .clamp_value(self.environment.input(variable, source));
        match self.inputs.values.get_mut(source) {
            Some(list) => list.push(value.clone()),
            None => drop(
                self.inputs
                    .values
                    .insert(source.to_owned(), vec![value.clone()]),
            ),
        }
        value
    }

    fn cell(&mut self, array: ArrayId, index: &[Int]) -> Int {
        let declared = &self.program[array];
        let value = declared
            .range
            .clamp_value(self.environment.cell(array, index));
        if let Some(list) = self
            .inputs
            .arrays
            .get_mut(&declared.name)
            .filter(|_| !value.is_zero())
        {
            list[self.latest[array.0]].insert(index.to_vec(), value.clone());
        }
        value
    }

    fn allocated(&mut self, array: ArrayId) {
        self.environment.allocated(array);
        let list = self
            .inputs
            .arrays
            .entry(self.program[array].name.clone())
            .or_default();
        self.latest[array.0] = list.len();
        list.push(Cells::new());
    }
}
