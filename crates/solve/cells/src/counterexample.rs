//! Solves a query with the engines' solver.

use std::collections::BTreeMap;

use dataword_base::{Meter, Stop, cost};
use dataword_invariants::{Circuit, Fact, Id, Node, Products, Query, Sum};
use dataword_smt::{Answer, Lit, Solver, Term};
use rustc_hash::FxHashMap;

use crate::model::Model;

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
        meter.spend(cost::OBJECT * query.nodes.len())?;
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
            meter.spend(cost::FORMULA)?;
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
