//! The quantifier-free query of one obligation.
//!
//! A query asserts that a run reaches the obligation and that its conclusion is false. It adds the
//! definition of each node that occurs, and instances of the lemmas of each loop that the run may
//! have passed. All of these are true, so if the query has no solution then the conclusion holds.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop, cost};
use dataword_ir::Label;

use crate::circuit::{Circuit, Fact, Id, Sum};
use crate::conditions::Conditions;
use crate::instances::Cells;
use crate::lemma::Lemma;
use crate::meaning::State;

/// What should follow from the premises. A query denies it.
#[derive(Clone, Copy)]
pub enum Conclusion<'a> {
    Fact(Fact),
    Lemma(&'a Lemma, &'a State),
}

/// Facts that are asserted together.
#[derive(Default)]
pub struct Query {
    pub facts: Vec<Fact>,
    /// The nodes that the facts are made of.
    pub nodes: BTreeSet<Id>,
    /// The unknowns at which a lemma is denied, one for each of its bound variables.
    pub counterexample: Vec<Sum>,
    /// The indices that lemmas are instantiated at, each with how many instances led to it.
    pub indices: BTreeSet<(usize, Vec<Sum>)>,
}

impl Query {
    /// Each premise is a loop, a lemma of it, and a condition under which the lemma is assumed.
    pub fn new(
        conditions: &mut Conditions,
        reach: Fact,
        conclusion: Conclusion,
        premises: &[(Label, &Lemma, Fact)],
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let Conditions { circuit, heads, .. } = conditions;
        let (mut query, mut cells) = (Self::default(), Cells::default());
        cells.takes_writes =
            matches!(conclusion, Conclusion::Lemma(lemma, _) if lemma.witnesses > 0);
        let mut new = query.assert(circuit, reach, meter)?;
        let denied = match conclusion {
            Conclusion::Fact(fact) => fact,
            Conclusion::Lemma(lemma, state) => {
                let values = circuit.unknowns(lemma.bound + lemma.witnesses);
                query.counterexample = values[..lemma.bound].to_vec();
                circuit.test(&lemma.test, state, &values, meter)?
            }
        };
        new.extend(query.assert(circuit, !denied, meter)?);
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
                for (mut values, depth) in
                    cells.instances(circuit, lemma, state, &[], lemma.bound, meter)?
                {
                    if made.insert((Some(number), values.clone())) {
                        // Each instance has witnesses of its own.
                        values.extend(circuit.unknowns(lemma.witnesses));
                        let body = circuit.test(&lemma.test, state, &values, meter)?;
                        let instance = circuit.any([!*passed, !condition, body]);
                        let new = query.assert(circuit, instance, meter)?;
                        cells.note(circuit, &new, depth + 1);
                    }
                }
            }
            // Where a lemma is false, it is false for all witnesses.
            if let Conclusion::Lemma(lemma @ Lemma { witnesses: 1.., .. }, state) = conclusion {
                let given = query.counterexample.clone();
                for (values, depth) in
                    cells.instances(circuit, lemma, state, &given, lemma.witnesses, meter)?
                {
                    if made.insert((None, values.clone())) {
                        let body = circuit.test(
                            &lemma.test,
                            state,
                            &[given.clone(), values].concat(),
                            meter,
                        )?;
                        let new = query.assert(circuit, !body, meter)?;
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
                meter.spend(cost::FORMULA)?;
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
