//! The states at one head, split into cases that each keep equations and constant predicates.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop, cost};
use dataword_ir::{Comparison, Expr, Int, Test, VariableId};
use dataword_smt::Lit;
use rustc_hash::FxHashSet;

use crate::algebra::{Polynomial, compared, holds, polynomial};
use crate::hull::{Hull, Row};
use crate::system::System;
use crate::vocabulary::{Kind, Vocabulary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Precision {
    /// Predicates up to this kind split cases.
    pub(crate) cases: Kind,
    /// Predicates up to this kind are kept where they are constant.
    pub(crate) facts: Kind,
    pub(crate) degree: usize,
}

pub(crate) struct Case {
    pub(crate) hull: Hull,
    /// The value of each predicate that has had only one.
    facts: Vec<Option<bool>>,
}

/// What is known at one head.
pub(crate) struct Cases {
    /// The monomials that are the coordinates of the hulls.
    pub(crate) monomials: Vec<Vec<VariableId>>,
    /// Each with the row that it says is at most zero, if it is linear.
    pub(crate) predicates: Vec<(Test, Option<Row>)>,
    /// How many of the first predicates split cases.
    splitting: usize,
    pub(crate) cases: BTreeMap<Vec<bool>, Case>,
}

impl Cases {
    pub(crate) fn new(
        system: &mut System,
        head: usize,
        precision: Precision,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let vocabulary = Vocabulary::new(system.encoder.program, &system.heads[head]);
        let monomials = monomials(system, head, &vocabulary, precision.degree);
        let (mut predicates, mut splitting, mut seen) =
            (Vec::new(), 0, FxHashSet::from_iter([Lit::TRUE, Lit::FALSE]));
        for (kind, test) in vocabulary
            .predicates
            .into_iter()
            .filter(|it| it.0 <= precision.facts)
        {
            meter.spend(5 * cost::FORMULA)?;
            let literal = system.at_head(head, &test);
            let row = row_of(&test, &monomials);
            if (row.is_some() || kind <= precision.cases && is_presburger(&test))
                && seen.insert(literal)
                && seen.insert(!literal)
            {
                splitting += usize::from(kind <= precision.cases);
                predicates.push((test, row));
            }
        }
        Ok(Self {
            monomials,
            predicates,
            splitting,
            cases: BTreeMap::new(),
        })
    }

    /// Takes in a state. Returns the key of its case if that changed.
    pub(crate) fn add(
        &mut self,
        values: &[Int],
        point: &[Int],
        meter: &mut Meter,
    ) -> Result<Option<Vec<bool>>, Stop> {
        meter.spend(cost::LOOKUP * self.predicates.len() + cost::ALLOCATION * point.len())?;
        let truth = |(test, row): &(Test, Option<Row>)| match row {
            Some(row) => row.evaluate(&|at| point[at].clone()) <= Int::ZERO,
            None => holds(test, values),
        };
        let key: Vec<bool> = self.predicates[..self.splitting]
            .iter()
            .map(truth)
            .collect();
        let Some(case) = self.cases.get_mut(&key) else {
            let facts = self.predicates.iter().map(|it| Some(truth(it))).collect();
            self.cases.insert(
                key.clone(),
                Case {
                    hull: Hull::point(point),
                    facts,
                },
            );
            return Ok(Some(key));
        };
        let mut has_changed = case.hull.add(point);
        for (fact, predicate) in case.facts.iter_mut().zip(&self.predicates) {
            has_changed |= fact.take_if(|fact| *fact != truth(predicate)).is_some();
        }
        Ok(has_changed.then_some(key))
    }

    pub(crate) fn guard(
        &self,
        literals: impl Iterator<Item = (usize, bool)>,
    ) -> impl Iterator<Item = Test> {
        literals.map(|(at, truth)| {
            if truth {
                self.predicates[at].0.clone()
            } else {
                !self.predicates[at].0.clone()
            }
        })
    }

    /// What holds in a case, without the facts that its equations and a stronger fact imply.
    pub(crate) fn content(&self, key: &[bool]) -> Vec<(Conjecture<'_>, Test)> {
        let case = &self.cases[key];
        let mut strongest = BTreeMap::<Row, (Int, usize, bool)>::new();
        let mut facts = Vec::new();
        for (at, truth) in case
            .facts
            .iter()
            .enumerate()
            .filter_map(|(at, it)| Some((at, (*it)?)))
        {
            let Some(row) = &self.predicates[at].1 else {
                facts.push((at, truth));
                continue;
            };
            let mut form = case.hull.reduced(&if truth {
                row.clone()
            } else {
                row.negated().plus(1)
            });
            let constant = std::mem::take(&mut form.constant);
            if !form.terms().is_empty()
                && strongest.get(&form).is_none_or(|other| other.0 < constant)
            {
                strongest.insert(form, (constant, at, truth));
            }
        }
        facts.extend(strongest.into_values().map(|(_, at, truth)| (at, truth)));
        facts.retain(|fact| fact.0 >= self.splitting);
        let equations = case.hull.equations.iter().map(|row| {
            let terms = row
                .terms()
                .iter()
                .map(|(at, factor)| (self.monomials[*at].clone(), factor.clone()));
            let polynomial = Polynomial::new(terms.chain([(Vec::new(), row.constant.clone())]));
            (
                Conjecture::Zero(row),
                compared(&polynomial, Comparison::Equal),
            )
        });
        equations
            .chain(
                facts
                    .iter()
                    .map(|&(at, truth)| Conjecture::Fact(at, truth))
                    .zip(self.guard(facts.iter().copied())),
            )
            .collect()
    }

    /// Clauses that say the same as the cases, each with as few conditions as will do.
    pub(crate) fn lemmas(&self, meter: &mut Meter) -> Result<Vec<Test>, Stop> {
        let mut lemmas = BTreeSet::new();
        let mut add = |key: &[bool], others: Vec<&Vec<bool>>, claim: Test| {
            let mut conditions: Vec<usize> = (0..key.len()).collect();
            for dropped in (0..key.len()).rev() {
                let differs = |other: &&Vec<bool>| {
                    conditions
                        .iter()
                        .any(|&at| at != dropped && other[at] != key[at])
                };
                if others.iter().all(differs) {
                    conditions.retain(|&at| at != dropped);
                }
            }
            let clause = Test::any(
                self.guard(conditions.iter().map(|&at| (at, !key[at])))
                    .chain([claim]),
            );
            lemmas.insert((conditions.len(), clause));
        };
        let mut prefixes = BTreeSet::from([Vec::new()]);
        for key in self.cases.keys() {
            prefixes.extend((0..key.len()).map(|at| [&key[..at], &[!key[at]]].concat()));
            for (conjecture, test) in self.content(key) {
                meter.spend(self.cases.len() * (cost::OBJECT + cost::LOOKUP * key.len()))?;
                let others = self.cases.iter().filter(|(_, case)| match conjecture {
                    Conjecture::Zero(row) => case.hull.reduced(row) != Row::constant(0),
                    Conjecture::Fact(at, truth) => case.facts[at] != Some(truth),
                });
                add(key, others.map(|it| it.0).collect(), test);
            }
        }
        for prefix in prefixes
            .iter()
            .filter(|prefix| !self.cases.keys().any(|key| key.starts_with(prefix)))
        {
            meter.spend(self.cases.len() * cost::LOOKUP * prefix.len())?;
            add(prefix, self.cases.keys().collect(), Test::Constant(false));
        }
        Ok(lemmas.into_iter().map(|it| it.1).collect())
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Conjecture<'a> {
    Zero(&'a Row),
    Fact(usize, bool),
}

/// Equations are solved for their last coordinates, so parameters come first.
fn monomials(
    system: &System,
    head: usize,
    vocabulary: &Vocabulary,
    degree: usize,
) -> Vec<Vec<VariableId>> {
    let (own, edges) = (&system.heads[head], system.edges_into(head));
    // A power of a counter changes linearly only if every round takes the same step.
    let is_steady = |counter: &VariableId| {
        let step = |&edge: &usize| system.edges[edge].state[counter.0].minus(&own.state[counter.0]);
        edges.len() > 1
            && edges
                .last()
                .map(step)
                .is_some_and(|step| step.terms().is_empty())
    };
    let clock = vocabulary.counters.iter().copied().find(is_steady);
    let parameters: Vec<_> = own.frozen.iter().copied().chain(clock).collect();
    let mut layer: BTreeSet<Vec<VariableId>> = parameters
        .iter()
        .filter(|it| !vocabulary.flags.contains(it))
        .map(|&it| vec![it])
        .collect();
    let mut monomials: Vec<_> = parameters.iter().map(|&it| vec![it]).collect();
    for _ in 1..degree {
        let factors = || vocabulary.sizes.iter().copied().chain(clock);
        let longer = layer
            .iter()
            .flat_map(|it| factors().map(|factor| [&it[..], &[factor]].concat()));
        layer = longer
            .map(|mut it| {
                it.sort_unstable();
                it
            })
            .collect();
        monomials.extend(layer.iter().cloned());
    }
    monomials.extend(
        own.changing
            .iter()
            .filter(|it| Some(**it) != clock)
            .map(|&it| vec![it]),
    );
    monomials
}

/// The row that is at most zero where the test holds.
fn row_of(test: &Test, monomials: &[Vec<VariableId>]) -> Option<Row> {
    let Test::Compare(comparison, left, right) = test else {
        return None;
    };
    let difference = polynomial(left)?.minus(&polynomial(right)?);
    let terms = difference.terms().filter(|term| !term.0.is_empty());
    let terms = terms.map(|(monomial, factor)| {
        Some((
            monomials.iter().position(|it| it == monomial)?,
            factor.clone(),
        ))
    });
    let row = Row::new(
        terms.collect::<Option<Vec<_>>>()?,
        difference.coefficient(&[]),
    );
    match comparison {
        Comparison::AtMost => Some(row),
        Comparison::Less => Some(row.plus(1)),
        Comparison::AtLeast => Some(row.negated()),
        _ => None,
    }
}

/// Whether the test is linear, but for divisions by constants. The solver's models get those right.
fn is_presburger(test: &Test) -> bool {
    let mut is_exact = true;
    test.walk(&mut |part| {
        use dataword_ir::Operator::*;
        is_exact &= match part {
            Expr::Binary(Multiply, left, right) => [left, right]
                .iter()
                .any(|it| matches!(***it, Expr::Constant(_))),
            Expr::Binary(Div | Mod | Quotient | Remainder, _, right) => {
                matches!(**right, Expr::Constant(_))
            }
            Expr::Binary(operator, ..) => matches!(operator, Add | Subtract),
            _ => true,
        };
    });
    is_exact
}
