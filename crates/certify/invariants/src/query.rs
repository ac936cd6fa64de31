//! The quantifier-free query of one obligation.
//!
//! A query asserts that a run reaches the obligation and that its claim is false. It adds the
//! definition of each node that occurs, and instances of the lemmas of each loop that the run may
//! have passed. All of these are true, so if the query has no solution then the claim holds.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop};
use dataword_ir::Label;

use crate::circuit::{Circuit, Fact, Id, Sum};
use crate::conditions::Conditions;
use crate::instances::Cells;
use crate::lemma::Lemma;

/// Facts that are asserted together.
#[derive(Default)]
pub struct Query {
    pub facts: Vec<Fact>,
    /// The nodes that the facts are made of.
    pub nodes: BTreeSet<Id>,
    /// The indices that lemmas are instantiated at, each with how many instances led to it.
    pub indices: BTreeSet<(usize, Vec<Sum>)>,
}

impl Query {
    /// Each premise is a loop, a lemma of it, and a condition under which the lemma is assumed.
    pub fn new(
        conditions: &mut Conditions,
        reach: Fact,
        claim: Fact,
        premises: &[(Label, &Lemma, Fact)],
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let Conditions { circuit, heads, .. } = conditions;
        let (mut query, mut cells) = (Self::default(), Cells::default());
        let mut new = query.assert(circuit, reach, meter)?;
        new.extend(query.assert(circuit, !claim, meter)?);
        cells.note(circuit, &new, 0);
        let mut made = BTreeSet::new();
        loop {
            let before = made.len();
            for (number, &(label, lemma, condition)) in premises.iter().enumerate() {
                let head = heads.get(&label);
                let Some((passed, state)) = head.filter(|own| query.nodes.contains(&own.0.node))
                else {
                    continue;
                };
                for (values, depth) in cells.instances(circuit, lemma, state, meter)? {
                    if made.insert((number, values.clone())) {
                        let body = circuit.test(&lemma.test, state, &values, meter)?;
                        let instance = circuit.any([!*passed, !condition, body]);
                        let new = query.assert(circuit, instance, meter)?;
                        cells.note(circuit, &new, depth + 1);
                    }
                }
            }
            if made.len() == before {
                query.indices = cells.matched();
                return Ok(query);
            }
        }
    }

    /// Adds a fact and the definitions that it needs. Returns the nodes that are new.
    pub fn assert(
        &mut self,
        circuit: &mut Circuit,
        fact: Fact,
        meter: &mut Meter,
    ) -> Result<Vec<Id>, Stop> {
        let (mut pending, mut new) = (vec![fact.node], Vec::new());
        self.facts.push(fact);
        while let Some(id) = pending.pop() {
            if self.nodes.insert(id) {
                meter.spend(700)?;
                let definition = circuit.definition(id);
                self.facts
                    .extend(Some(definition).filter(|&own| own != Fact::TRUE));
                pending.extend(circuit.parts(id).into_iter().chain([definition.node]));
                new.push(id);
            }
        }
        Ok(new)
    }
}
