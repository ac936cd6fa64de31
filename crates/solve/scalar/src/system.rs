//! A program as a transition system between its loop heads.
//!
//! A loop is entered once, with new unknowns for the variables that it writes. The others are
//! *frozen*: what the path says of them stays known, as it does in the checker of invariants.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop};
use dataword_ir::{Label, Statement, Test, VariableId};
use dataword_smt::{Answer, Lit, Solver, Var};

use crate::algebra::Polynomial;
use crate::encode::{Encoder, State};

/// A loop, about to evaluate its test.
pub(crate) struct Head<'a> {
    pub(crate) label: Label,
    pub(crate) statement: &'a Statement,
    /// That the path enters the loop.
    pub(crate) entered: Lit,
    /// Stands for the loop's invariant. Every path through the head assumes it.
    pub(crate) invariant: Lit,
    pub(crate) state: State,
    /// The live variables that the loop writes.
    pub(crate) changing: BTreeSet<VariableId>,
    /// Frozen variables that determine all the live ones.
    pub(crate) frozen: BTreeSet<VariableId>,
    /// Each variable, over as few others as possible.
    pub(crate) canonical: Vec<Polynomial>,
    /// The variable that each unknown of `state` is the value of.
    pub(crate) owners: BTreeMap<Var, VariableId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Target {
    Head(usize),
    /// The assertion with this number, in the order of the text.
    Failure(usize),
}

/// All paths to one place, from the start or from the heads before it.
pub(crate) struct Edge {
    pub(crate) target: Target,
    pub(crate) guard: Lit,
    pub(crate) state: State,
    /// Only so many of the first heads can be on its paths.
    pub(crate) heads_before: usize,
}

pub(crate) struct System<'a> {
    pub(crate) encoder: Encoder<'a>,
    pub(crate) heads: Vec<Head<'a>>,
    pub(crate) edges: Vec<Edge>,
}

impl System<'_> {
    pub(crate) fn solver(&mut self) -> &mut Solver {
        &mut self.encoder.solver
    }

    pub(crate) fn at_head(&mut self, head: usize, test: &Test) -> Lit {
        self.encoder.test(test, &self.heads[head].state)
    }

    pub(crate) fn after_edge(&mut self, edge: usize, test: &Test) -> Lit {
        self.encoder.test(test, &self.edges[edge].state)
    }

    /// Takes each test to be part of its head's invariant.
    pub(crate) fn assume_all(&mut self, lemmas: &[(usize, Test)]) {
        for (head, test) in lemmas {
            self.assume(*head, test, Lit::TRUE);
        }
    }

    /// Takes `test` to be part of the head's invariant wherever `condition` holds.
    pub(crate) fn assume(&mut self, head: usize, test: &Test, condition: Lit) {
        let mut clause = vec![!condition, !self.heads[head].invariant];
        match test {
            Test::Any(parts) => clause.extend(parts.iter().map(|part| self.at_head(head, part))),
            _ => clause.push(self.at_head(head, test)),
        }
        self.solver().clause(clause);
    }

    pub(crate) fn edges_into(&self, head: usize) -> Vec<usize> {
        (0..self.edges.len())
            .filter(|&at| self.edges[at].target == Target::Head(head))
            .collect()
    }

    pub(crate) fn failures(&self) -> Vec<usize> {
        (0..self.edges.len())
            .filter(|&at| matches!(self.edges[at].target, Target::Failure(_)))
            .collect()
    }

    /// Whether some path may take the edge under the assumptions. If so, the solver has a model.
    pub(crate) fn can_take(
        &mut self,
        edge: usize,
        assumptions: &[Lit],
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let assumptions = [&[self.edges[edge].guard], assumptions].concat();
        Ok(self.solver().check(&assumptions, meter)? != Answer::Unsat)
    }

    /// Assumptions which say that `source` is the last head on the path along the edge.
    pub(crate) fn only_from(&self, source: Option<usize>, edge: usize) -> Vec<Lit> {
        let later = &self.heads[source.map_or(0, |it| it + 1)..self.edges[edge].heads_before];
        later
            .iter()
            .map(|it| !it.entered)
            .chain(source.map(|it| self.heads[it].entered))
            .collect()
    }

    /// The last head on the model's path along the edge.
    pub(crate) fn source(&self, edge: usize) -> Option<usize> {
        let heads = &self.heads[..self.edges[edge].heads_before];
        heads
            .iter()
            .rposition(|head| self.encoder.solver.holds(head.entered))
    }
}
