//! Solves a query with the engines' solver, and reads states of the program off its solution.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop};
use dataword_invariants::{Circuit, Fact, Id, Node, Products, Query, State, Sum};
use dataword_ir::{ArrayId, Int, VariableId};
use dataword_smt::{Answer, Lit, Solver, Term};
use rustc_hash::FxHashMap;

use crate::sizes::Shrunk;
use crate::term::Valuation;

/// At most this many points of one state are tried for each number of quantified variables.
const POINTS: usize = 14;
/// After so many rounds of laws, a solution is used even if it gets some product wrong.
const ROUNDS: usize = 25;

pub(crate) enum Verdict {
    /// There is no solution, given the assumptions at these positions.
    Holds(Vec<usize>),
    Fails(Model),
}

/// The order in which the solver gets its unknowns, which steers its pivots.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    OldestFirst,
    NewestFirst,
}

/// The values of a query's nodes. Truth values are 0 and 1.
pub(crate) struct Model {
    values: FxHashMap<Id, Int>,
    /// The indices that lemmas are instantiated at, with the least depth of each.
    points: BTreeMap<Vec<i128>, usize>,
}

/// `None` if `work` was not enough.
///
/// Products are refined by the checker's own laws, so that what holds here is accepted there.
pub(crate) fn solve(
    circuit: &mut Circuit,
    mut query: Query,
    assumptions: &[Fact],
    order: Order,
    mut work: u64,
    meter: &mut Meter,
) -> Result<Option<Verdict>, Stop> {
    let (mut encoding, mut products) = (Encoding::default(), Products::default());
    let mut unknowns: Vec<Id> = query.nodes.iter().copied().collect();
    unknowns.retain(|&id| matches!(circuit[id], Node::Unknown(..) | Node::Floor(..)));
    if order == Order::NewestFirst {
        encoding.terms.extend(
            unknowns
                .into_iter()
                .rev()
                .map(|id| (id, encoding.solver.integer())),
        );
    }
    let mut found = None;
    for _ in 0..ROUNDS {
        encoding.extend(circuit, &mut query, meter)?;
        let assumed: Vec<Lit> = assumptions
            .iter()
            .map(|own| encoding.literal(own))
            .collect();
        let Encoding {
            solver,
            terms,
            literals,
        } = &mut encoding;
        let start = meter.spent();
        // Laws that are hard to meet are seldom what refutes a query.
        let allowed = if found.is_some() { work / 4 } else { work };
        match meter.attempt(allowed, |meter| solver.check(&assumed, meter))? {
            None => break,
            Some(Answer::Unsat) => {
                let is_used = |own: &usize| {
                    assumed[*own] != Lit::TRUE && solver.core().contains(&assumed[*own])
                };
                return Ok(Some(Verdict::Holds(
                    (0..assumed.len()).filter(is_used).collect(),
                )));
            }
            Some(_) => work = work.saturating_sub(meter.spent() - start),
        }
        meter.spend(200 * query.nodes.len())?;
        let values = terms
            .iter()
            .map(|(&id, own)| (id, solver.value(own)))
            .collect();
        let laws = products.laws(circuit, &query, &values, meter)?;
        let truths = literals
            .iter()
            .map(|(&id, &own)| (id, solver.holds(own).into()));
        found = Some(values.into_iter().chain(truths).collect());
        if laws.is_empty() {
            break;
        }
        for law in laws {
            query.assert(circuit, law, meter)?;
        }
    }
    Ok(found.map(|values| {
        let mut model = Model {
            values,
            points: BTreeMap::new(),
        };
        for (depth, index) in query.indices.iter().rev() {
            if let Some(point) = model.point(index) {
                model.points.insert(point, *depth);
            }
        }
        Verdict::Fails(model)
    }))
}

#[derive(Default)]
struct Encoding {
    solver: Solver,
    literals: FxHashMap<Id, Lit>,
    terms: FxHashMap<Id, Term>,
}

impl Encoding {
    /// Encodes the nodes that are new, and moves the query's facts into the solver.
    fn extend(
        &mut self,
        circuit: &Circuit,
        query: &mut Query,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        for &id in &query.nodes {
            if self.literals.contains_key(&id) || self.terms.contains_key(&id) {
                continue;
            }
            meter.spend(1500)?;
            let term = |sum: &Sum| sum.substitute(|own| self.terms[&own].clone());
            let integer = match &circuit[id] {
                Node::Proposition(_) => Err(self.solver.boolean()),
                Node::AtLeastZero(sum) => Err(self.solver.le(&Term::constant(0), &term(sum))),
                Node::All(parts) => {
                    let parts: Vec<Lit> = parts.iter().map(|own| self.literal(own)).collect();
                    Err(self.solver.and(parts))
                }
                Node::Read(_, contents, index) => {
                    let index: Vec<Term> = index.iter().map(term).collect();
                    Ok(self.solver.apply(contents.0, &index))
                }
                Node::Opaque(operator, left, right) => {
                    let function = usize::MAX - *operator as usize;
                    Ok(self.solver.apply(function, &[term(left), term(right)]))
                }
                _ => Ok(self.solver.integer()),
            };
            match integer {
                Ok(own) => drop(self.terms.insert(id, own)),
                Err(own) => drop(self.literals.insert(id, own)),
            }
        }
        for fact in query.facts.drain(..) {
            self.solver.assert(self.literal(&fact));
        }
        Ok(())
    }

    /// A proposition that the query does not mention is taken as true.
    fn literal(&self, fact: &Fact) -> Lit {
        let own = self.literals.get(&fact.node).copied().unwrap_or(Lit::TRUE);
        if fact.holds { own } else { !own }
    }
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

    fn point(&self, index: &[Sum]) -> Option<Vec<i128>> {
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
