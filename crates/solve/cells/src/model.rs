//! A solution of a query, and the states of the program that can be read off it.

use std::collections::{BTreeMap, BTreeSet};

use dataword_invariants::{Circuit, Fact, Id, Node, State, Sum};
use dataword_ir::{ArrayId, Int, VariableId};
use rustc_hash::FxHashMap;

use crate::sizes::Shrunk;
use crate::term::Valuation;

/// At most this many points of one state are tried for each number of quantified variables.
const POINTS: usize = 14;

/// The values of a query's nodes. Truth values are 0 and 1.
pub(crate) struct Model {
    pub(crate) values: FxHashMap<Id, Int>,
    /// The indices that lemmas are instantiated at, with the least depth of each.
    pub(crate) points: BTreeMap<Vec<i128>, usize>,
}

impl Model {
    pub(crate) fn value(&self, sum: &Sum) -> Option<i128> {
        let is_known = sum
            .terms()
            .iter()
            .all(|own| self.values.contains_key(&own.0));
        is_known
            .then(|| sum.evaluate(&|id| self.values[&id].clone()))?
            .try_into()
            .ok()
    }

    pub(crate) fn holds(&self, fact: Fact) -> Option<bool> {
        Some(self.values.get(&fact.node)?.is_one() == fact.holds)
    }

    pub(crate) fn point(&self, index: &[Sum]) -> Option<Vec<i128>> {
        index.iter().map(|own| self.value(own)).collect()
    }

    /// What the solution says of a symbolic state.
    pub(crate) fn state(&self, circuit: &Circuit, state: &State, shrunk: &Shrunk) -> Partial {
        let variables = state.variables.iter().map(|own| self.value(own));
        let parameters = shrunk.parameters.iter().map(|own| Some(own.1));
        let mut reads = BTreeMap::new();
        let mut points = BTreeSet::new();
        for (&id, value) in &self.values {
            if let Node::Read(_, contents, index) = &circuit[id]
                && let (Some(point), Ok(value)) = (self.point(index), i128::try_from(value))
            {
                reads.insert((*contents, point.clone()), value);
                points.insert(point);
            }
        }
        let mut cells = vec![BTreeMap::new(); state.arrays.len()];
        for (array, own) in cells.iter_mut().enumerate() {
            let dimensions = shrunk.program.arrays[array].dimensions;
            for point in points.iter().filter(|point| point.len() == dimensions) {
                let value = self.cell(circuit, &reads, state.arrays[array], point);
                own.extend(value.map(|value| (point.clone(), value)));
            }
        }
        let mut points: Vec<_> = self
            .points
            .iter()
            .map(|(point, depth)| (*depth, point.clone()))
            .collect();
        points.retain(|(_, point)| cells.iter().any(|own| own.contains_key(point)));
        points.sort();
        Partial {
            variables: variables.chain(parameters).collect(),
            cells,
            points,
        }
    }

    fn cell(
        &self,
        circuit: &Circuit,
        reads: &BTreeMap<(Id, Vec<i128>), i128>,
        mut contents: Id,
        point: &[i128],
    ) -> Option<i128> {
        loop {
            if let Some(&value) = reads.get(&(contents, point.to_vec())) {
                return Some(value);
            }
            contents = match &circuit[contents] {
                Node::Stored(before, index, _) if self.point(index)? != point => *before,
                Node::Stored(_, _, value) | Node::Filled(value) => return self.value(value),
                Node::Merged(condition, then, _) if self.holds(*condition)? => *then,
                Node::Merged(_, _, otherwise) => *otherwise,
                _ => return None,
            };
        }
    }
}

/// A state of which some variables and a few cells are known.
pub(crate) struct Partial {
    variables: Vec<Option<i128>>,
    cells: Vec<BTreeMap<Vec<i128>, i128>>,
    /// Where lemmas are instantiated and some cell is known, by rising depth.
    points: Vec<(usize, Vec<i128>)>,
}

impl Partial {
    /// Gives a value to each variable that the query does not constrain at all.
    pub(crate) fn completed(mut self, circuit: &Circuit, state: &State) -> Self {
        for (own, sum) in self.variables.iter_mut().zip(&state.variables) {
            if matches!(sum.terms(), [(id, _)] if matches!(circuit[*id], Node::Unknown(..))) {
                own.get_or_insert(0);
            }
        }
        self
    }

    fn indices(&self, dimensions: usize) -> impl Iterator<Item = &(usize, Vec<i128>)> {
        self.points
            .iter()
            .filter(move |own| own.1.len() == dimensions)
            .take(POINTS)
    }

    pub(crate) fn has_dimensions(&self, dimensions: usize) -> bool {
        self.indices(dimensions).next().is_some()
    }

    /// Values for this many quantified variables at which cells are known, each with its depth.
    pub(crate) fn points(&self, arity: usize) -> Vec<(usize, Vec<i128>)> {
        let mut points: Vec<_> = self.indices(arity).cloned().collect();
        if arity == 0 {
            points.push((0, Vec::new()));
        } else if arity == 2 && points.is_empty() {
            for (depth, first) in self.indices(1) {
                let others = self.indices(1).filter(|own| own.1 != *first);
                points.extend(others.map(|own| (own.0 + depth, vec![first[0], own.1[0]])));
            }
            points.sort();
            points.truncate(POINTS);
        }
        points
    }
}

pub(crate) struct Point<'a> {
    pub(crate) state: &'a Partial,
    pub(crate) bound: &'a [i128],
}

impl Valuation for Point<'_> {
    fn variable(&self, variable: VariableId) -> Option<i128> {
        self.state.variables[variable.0]
    }

    fn bound(&self, position: usize) -> Option<i128> {
        self.bound.get(position).copied()
    }

    fn cell(&self, array: ArrayId, index: &[i128]) -> Option<i128> {
        self.state.cells[array.0].get(index).copied()
    }
}
