//! The contents of arrays in a symbolic run, as a graph of the stores and joins that made them.

use dataword_base::{Meter, Stop, cost};
use dataword_ir::Range;
use dataword_smt::{Lit, Solver, Term};
use rustc_hash::FxHashMap;

/// A position in [`Memory::nodes`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Contents(usize);

#[derive(Clone)]
pub(crate) enum Node {
    Filled(Term),
    /// Any values of this range.
    Open(Range),
    Stored {
        before: Contents,
        index: Vec<Term>,
        value: Term,
    },
    Joined {
        condition: Lit,
        then: Contents,
        otherwise: Contents,
    },
}

#[derive(Default)]
pub(crate) struct Memory {
    nodes: Vec<Node>,
    known: FxHashMap<Vec<Term>, FxHashMap<Contents, Term>>,
    /// Each cell of open contents that was read, with its value.
    pub opened: Vec<(Contents, Vec<Term>, Term)>,
}

impl Memory {
    pub fn add(&mut self, node: Node) -> Contents {
        self.nodes.push(node);
        Contents(self.nodes.len() - 1)
    }

    /// The graph is as deep as the run is long, so it is walked with a stack of our own.
    pub fn read(
        &mut self,
        contents: Contents,
        index: &[Term],
        solver: &mut Solver,
        meter: &mut Meter,
    ) -> Result<Term, Stop> {
        let known = self.known.entry(index.to_vec()).or_default();
        let mut pending = vec![contents];
        while let Some(&at) = pending.last() {
            meter.spend(cost::OBJECT)?;
            if known.contains_key(&at) {
                pending.pop();
                continue;
            }
            let value = match &self.nodes[at.0] {
                Node::Filled(value) => value.clone(),
                Node::Open(range) => {
                    let value = solver.apply(FIRST_ARRAY + at.0, index);
                    restrict(&value, range, solver);
                    self.opened.push((at, index.to_vec(), value.clone()));
                    value
                }
                Node::Stored {
                    before,
                    index: stored,
                    value,
                } => {
                    let equal: Vec<Lit> = index
                        .iter()
                        .zip(stored)
                        .map(|(one, other)| solver.eq(one, other))
                        .collect();
                    match (solver.and(equal), known.get(before)) {
                        (Lit::TRUE, _) => value.clone(),
                        (is_hit, Some(older)) => solver.ite(is_hit, value, older),
                        (_, None) => {
                            pending.push(*before);
                            continue;
                        }
                    }
                }
                Node::Joined {
                    condition,
                    then,
                    otherwise,
                } => match known.get(then).zip(known.get(otherwise)) {
                    Some((then, otherwise)) => solver.ite(*condition, then, otherwise),
                    None => {
                        pending.extend([then, otherwise]);
                        continue;
                    }
                },
            };
            known.insert(at, value);
        }
        Ok(known[&contents].clone())
    }
}

/// The uninterpreted functions below this one stand for operators.
const FIRST_ARRAY: usize = 64;

pub(crate) fn restrict(value: &Term, range: &Range, solver: &mut Solver) {
    let inside = within(value, range, solver);
    solver.assert(inside);
}

pub(crate) fn within(value: &Term, range: &Range, solver: &mut Solver) -> Lit {
    let low = range
        .low
        .clone()
        .map(|low| solver.le(&Term::constant(low), value));
    let high = range
        .high
        .clone()
        .map(|high| solver.le(value, &Term::constant(high)));
    solver.and(low.into_iter().chain(high))
}
