//! How far a marking is from satisfying a formula, as a guide for searches.
//!
//! An atom is as far as its sum is from its range, a conjunction as far as its parts together, and
//! a disjunction as far as its nearest part. Congruences count as true.

use dataword_counter::{Atom, Formula, Int, Marking, Relation};

use crate::arithmetic::equation::float;

pub(super) struct Distance {
    /// The counters that one conjunct each wants to be zero. Exact targets have thousands of them,
    /// so they are looked up from the marking.
    unwanted: Vec<bool>,
    rest: Node,
}

enum Node {
    Atom {
        terms: Vec<(usize, f64)>,
        constant: f64,
        is_equation: bool,
    },
    All(Vec<Node>),
    Any(Vec<Node>),
}

impl Distance {
    pub(super) fn new(formula: &Formula) -> Self {
        let (mut unwanted, mut rest) = (Vec::new(), Vec::new());
        for conjunct in formula.conjuncts() {
            match conjunct {
                Formula::Atom(atom) if wants_zero(atom) => {
                    for counter in conjunct
                        .variables()
                        .filter_map(|variable| variable.counter())
                    {
                        unwanted.resize(unwanted.len().max(counter.index() + 1), false);
                        unwanted[counter.index()] = true;
                    }
                }
                _ => rest.push(Node::new(conjunct)),
            }
        }
        Self {
            unwanted,
            rest: Node::All(rest),
        }
    }

    /// The distance of a marking, also given as one value for each counter, and the work done.
    pub(super) fn at(&self, marking: &Marking, values: &[u64]) -> (f64, usize) {
        let entries = marking
            .entries()
            .iter()
            .take_while(|entry| entry.0.index() < self.unwanted.len());
        let excess: f64 = entries
            .filter(|entry| self.unwanted[entry.0.index()])
            .map(|entry| entry.1 as f64)
            .sum();
        let mut work = 10 + marking.entries().len();
        (
            excess + self.rest.at(values, f64::INFINITY, &mut work),
            work,
        )
    }
}

fn wants_zero(atom: &Atom) -> bool {
    let all = |sign: Int| {
        atom.linear
            .terms()
            .iter()
            .all(|term| term.1.signum() == sign)
    };
    atom.linear.constant.is_zero()
        && match atom.relation {
            Relation::AtLeastZero => all(Int::NEG_ONE),
            Relation::Zero => all(Int::NEG_ONE) || all(Int::ONE),
            _ => false,
        }
}

impl Node {
    fn new(formula: &Formula) -> Self {
        match formula {
            Formula::All(parts) => Self::All(parts.iter().map(Self::new).collect()),
            Formula::Any(parts) => Self::Any(parts.iter().map(Self::new).collect()),
            Formula::Atom(Atom {
                linear,
                relation: relation @ (Relation::Zero | Relation::AtLeastZero),
            }) => {
                let terms = linear.terms().iter();
                Self::Atom {
                    terms: terms
                        .filter_map(|(variable, factor)| {
                            Some((variable.counter()?.index(), float(factor)))
                        })
                        .collect(),
                    constant: float(&linear.constant),
                    is_equation: *relation == Relation::Zero,
                }
            }
            Formula::Atom(_) => Self::All(Vec::new()),
        }
    }

    /// The distance, or any number from `enough` up if it is at least that.
    fn at(&self, values: &[u64], enough: f64, work: &mut usize) -> f64 {
        *work += 5;
        match self {
            Self::Atom {
                terms,
                constant,
                is_equation,
            } => {
                *work += 2 * terms.len();
                let sum = terms.iter().fold(*constant, |sum, &(counter, factor)| {
                    sum + factor * values[counter] as f64
                });
                if *is_equation {
                    sum.abs()
                } else {
                    (-sum).max(0.0)
                }
            }
            Self::All(parts) => {
                let mut sum = 0.0;
                for part in parts {
                    sum += part.at(values, enough - sum, work);
                    if sum >= enough {
                        break;
                    }
                }
                sum
            }
            Self::Any(parts) => {
                let mut least = enough;
                for part in parts {
                    least = least.min(part.at(values, least, work));
                    if least == 0.0 {
                        break;
                    }
                }
                least
            }
        }
    }
}
