//! The fixed rule that chooses the instances of a quantified lemma.
//!
//! A lemma is taken at the values that make one of its cells a cell that the query reads. An
//! instance may read at new indices, as that of `a[k] <= a[k + 1]` does. Those are matched in turn,
//! but the indices that they bring in are not. Every instance of a lemma is true, so a fault here
//! could lose a proof and could not make a false one.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop, cost};
use dataword_counter::Int;
use dataword_ir::{ArrayId, Expr, Operator};

use crate::circuit::{Circuit, Id, Node, Sum};
use crate::lemma::Lemma;
use crate::meaning::State;

/// Indices that took more instances than this to arise are not matched.
const DEPTH: usize = 1;

/// Values for some of a lemma's bound variables, and the depth of the indices that they come from.
type Match = (Vec<Option<Sum>>, usize);

/// The cells that a query reads, in any contents of their arrays.
#[derive(Default)]
pub(crate) struct Cells {
    indices: BTreeMap<ArrayId, BTreeSet<Vec<Sum>>>,
    depths: BTreeMap<Sum, usize>,
    /// Whether a cell that is written counts too, since it may be a witness.
    pub(crate) takes_writes: bool,
}

impl Cells {
    /// Takes in the cells among `nodes`. Indices that are new get this depth.
    pub(crate) fn note(&mut self, circuit: &Circuit, nodes: &[Id], depth: usize) {
        for &id in nodes {
            let Node::Read(array, contents, index) = &circuit[id] else {
                continue;
            };
            let written = match &circuit[*contents] {
                Node::Stored(_, written, _) if self.takes_writes => Some(written),
                _ => None,
            };
            for index in written.into_iter().chain([index]) {
                for part in index {
                    self.depths.entry(part.clone()).or_insert(depth);
                }
                if self.depth(index) <= DEPTH {
                    self.indices
                        .entry(*array)
                        .or_default()
                        .insert(index.clone());
                }
            }
        }
    }

    pub(crate) fn matched(&self) -> BTreeSet<(usize, Vec<Sum>)> {
        let indices = self.indices.values().flatten();
        indices.map(|own| (self.depth(own), own.clone())).collect()
    }

    fn depth(&self, index: &[Sum]) -> usize {
        let depths = index.iter().map(|part| self.depths[part]);
        depths.max().unwrap_or(0)
    }

    /// Values for the `count` quantified variables after those `given`, each list with its depth.
    pub(crate) fn instances(
        &self,
        circuit: &mut Circuit,
        lemma: &Lemma,
        state: &State,
        given: &[Sum],
        count: usize,
        meter: &mut Meter,
    ) -> Result<Vec<(Vec<Sum>, usize)>, Stop> {
        let matches = self.matches(circuit, lemma, state, given, count, meter)?;
        let mut joined = BTreeSet::from([(vec![None; count], 0)]);
        for variable in 0..count {
            for (values, depth) in std::mem::take(&mut joined) {
                if values[variable].is_some() {
                    joined.insert((values, depth));
                    continue;
                }
                for (more, other) in matches.iter().filter(|own| own.0[variable].is_some()) {
                    meter.spend(cost::OBJECT * count)?;
                    let both = values.iter().zip(more);
                    let both = both.map(|(own, more)| own.clone().or_else(|| more.clone()));
                    joined.insert((both.collect(), depth.max(*other)));
                }
            }
        }
        let complete = |(values, depth): Match| (values.into_iter().flatten().collect(), depth);
        Ok(joined.into_iter().map(complete).collect())
    }

    /// Solves each index `c · k + rest` of the lemma for `k`, against each cell of its array.
    fn matches(
        &self,
        circuit: &mut Circuit,
        lemma: &Lemma,
        state: &State,
        given: &[Sum],
        count: usize,
        meter: &mut Meter,
    ) -> Result<BTreeSet<Match>, Stop> {
        let mut patterns = BTreeSet::new();
        lemma.test.walk(&mut |expression| {
            if let Expr::Read(array, index) = expression {
                patterns.insert((array, index));
            }
        });
        let placeholder = |number| circuit.add(Node::Unknown(usize::MAX - number, <_>::default()));
        let variables: Vec<Id> = (given.len()..lemma.bound + lemma.witnesses)
            .map(placeholder)
            .collect();
        let placeholders = variables.iter().map(|&id| Sum::variable(id));
        let bound: Vec<Sum> = given.iter().cloned().chain(placeholders).collect();
        let mut matches = BTreeSet::new();
        for (array, pattern) in patterns.into_iter().filter(|_| count > 0) {
            let pattern = pattern
                .iter()
                .map(|own| circuit.value(own, state, &bound, meter));
            let pattern = pattern.collect::<Result<Vec<_>, _>>()?;
            for index in self.indices.get(array).into_iter().flatten() {
                meter.spend(cost::OBJECT * index.len())?;
                let mut values = vec![None; count];
                for (own, target) in pattern.iter().zip(index) {
                    let mut present = (variables.iter().enumerate())
                        .filter_map(|(at, &id)| Some((at, own.coefficient(id)?)));
                    if let (Some((at, factor)), None) = (present.next(), present.next())
                        && at < count
                    {
                        let multiple = target
                            .minus(own)
                            .plus_multiple(factor, &Sum::variable(variables[at]));
                        let sign = Int::signum(factor);
                        let (multiple, factor) =
                            (multiple.times(&sign), Sum::constant(factor * sign));
                        values[at] = Some(circuit.operate(Operator::Div, multiple, factor));
                    }
                }
                matches.insert((values, self.depth(index)));
            }
        }
        Ok(matches)
    }
}
