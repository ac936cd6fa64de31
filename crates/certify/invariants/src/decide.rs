//! Decides a query with the checker's own clause solver.
//!
//! Cells, products and opaque operations start as free integers. Where a solution gives a function
//! two values on equal arguments, or gets a product wrong, laws that it breaks are added. So only
//! true facts are ever added, and a query that is refuted has no solution.

use std::collections::BTreeMap;

use dataword_base::{Meter, Stop, cost};
use dataword_checker::clauses::{Clauses, Literal};
use dataword_counter::{Int, Linear};
use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, Fact, Id, Node, Sum};
use crate::products::Products;
use crate::query::Query;

/// Whether the query is shown to have no solution.
pub(crate) fn refutes(
    circuit: &mut Circuit,
    mut query: Query,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let (mut encoding, mut products) = (Encoding::default(), Products::default());
    loop {
        encoding.extend(circuit, &mut query, meter)?;
        if !encoding.clauses.solve(meter)? {
            return Ok(true);
        }
        let integers = encoding.integers.iter();
        let values = integers.map(|(&id, &own)| (id, encoding.clauses.value(own)));
        let values: BTreeMap<Id, Int> = values.collect();
        meter.spend(cost::OBJECT * query.nodes.len())?;
        let mut laws = congruences(circuit, &values);
        if laws.is_empty() {
            laws = products.laws(circuit, &query, &values, meter)?;
        }
        if laws.is_empty() {
            return Ok(false);
        }
        for law in laws {
            query.assert(circuit, law, meter)?;
        }
    }
}

/// "Equal arguments give equal values", for the pairs of nodes on which `values` breaks it.
fn congruences(circuit: &mut Circuit, values: &BTreeMap<Id, Int>) -> Vec<Fact> {
    let (mut first, mut laws) = (BTreeMap::new(), Vec::new());
    for (&id, value) in values {
        let (function, arguments) = match circuit[id].clone() {
            Node::Read(_, contents, index) => (Ok(contents), index),
            Node::Opaque(operator, left, right) => (Err(operator), vec![left, right]),
            _ => continue,
        };
        let evaluate = |sum: &Sum| sum.evaluate(&|own| values[&own].clone());
        let point: Vec<Int> = arguments.iter().map(evaluate).collect();
        let (other, theirs) = first
            .entry((function, point))
            .or_insert((id, arguments.clone()));
        if values[other] != *value {
            let same_arguments = circuit.all_equal(&arguments, theirs);
            let same_value = circuit.equal(&Sum::variable(id), &Sum::variable(*other));
            laws.push(circuit.any([!same_arguments, same_value]));
        }
    }
    laws
}

/// Tseitin's encoding: a proposition for each conjunction.
#[derive(Default)]
struct Encoding {
    clauses: Clauses,
    literals: FxHashMap<Id, Literal>,
    integers: FxHashMap<Id, usize>,
}

impl Encoding {
    /// Encodes the nodes that are new, and moves the query's facts into the clauses.
    fn extend(
        &mut self,
        circuit: &Circuit,
        query: &mut Query,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        for &id in &query.nodes {
            if self.literals.contains_key(&id) || self.integers.contains_key(&id) {
                continue;
            }
            meter.spend(cost::FORMULA)?;
            let literal = match &circuit[id] {
                Node::Proposition(_) => self.clauses.proposition(),
                Node::AtLeastZero(sum) => {
                    let linear = sum.substitute(|own| Linear::variable(self.integers[&own]));
                    self.clauses.at_least_zero(linear)
                }
                Node::All(parts) => {
                    let all = self.clauses.proposition();
                    let parts: Vec<Literal> = parts.iter().map(|&own| self.literal(own)).collect();
                    parts
                        .iter()
                        .for_each(|&own| self.clauses.add(vec![!all, own]));
                    self.clauses
                        .add(parts.iter().map(|&own| !own).chain([all]).collect());
                    all
                }
                _ => {
                    self.integers.insert(id, self.clauses.integer());
                    continue;
                }
            };
            self.literals.insert(id, literal);
        }
        for fact in query.facts.drain(..) {
            self.clauses.add(vec![self.literal(fact)]);
        }
        Ok(())
    }

    fn literal(&self, fact: Fact) -> Literal {
        let literal = self.literals[&fact.node];
        if fact.holds { literal } else { !literal }
    }
}
