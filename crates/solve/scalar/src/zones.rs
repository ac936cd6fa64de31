//! Backward search over gap-order zones, which always ends.
//!
//! A zone is a conjunction of gaps `x - y >= k` with `k >= 0`, and of bounds by constants. The
//! search collects zones until they cover every state from which an assertion can fail. Each new
//! zone has a state that no earlier one has, so it is not subsumed by any. A zone is a vector of
//! naturals, one for each pair of variables or constants, and subsumption is the order on those
//! vectors, so by Dickson's lemma the list is finite. The invariant is that no zone is entered.
//!
//! What is not a gap is dropped from a zone. That only makes it larger, and loses nothing where
//! a program only copies values and compares their order.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use dataword_base::{Meter, Stop, cost};
use dataword_ir::{Comparison, Int, Program, Test, VariableId};
use dataword_smt::Lit;

use crate::algebra::{Polynomial, compared};
use crate::lemmas::{Ending, Lemmas};
use crate::preimage::preimage;
use crate::system::System;
use crate::vocabulary::Vocabulary;

/// A variable, or the number 0.
type Node = Option<VariableId>;
/// For some pairs of nodes, the least that the first exceeds the second by.
type Gaps = BTreeMap<(Node, Node), Int>;

pub(crate) struct Zones<'a> {
    system: System<'a>,
    vocabularies: Vec<Vocabulary>,
    lemmas: Lemmas,
    /// Edges, each with a zone after it whose predecessors may not all be covered, and the number
    /// of edges from its source to a failure.
    open: VecDeque<(usize, Vec<Lit>, usize)>,
}

impl<'a> Zones<'a> {
    /// `known` is inductive. States outside it are not searched.
    pub(crate) fn new(
        program: &'a Program,
        known: &Lemmas,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut system = System::new(program, meter)?;
        system.assume_all(known);
        Ok(Self {
            vocabularies: system
                .heads
                .iter()
                .map(|head| Vocabulary::new(program, head))
                .collect(),
            lemmas: known.clone(),
            open: system
                .failures()
                .into_iter()
                .map(|edge| (edge, Vec::new(), 1))
                .collect(),
            system,
        })
    }

    /// It can go on after a [`Stop`].
    pub(crate) fn search(&mut self, meter: &mut Meter) -> Result<Ending, Stop> {
        while let Some((edge, zone, distance)) = self.open.front().cloned() {
            if !self.system.can_take(edge, &zone, meter)? {
                self.open.pop_front();
                continue;
            }
            let Some(source) = self.system.source(edge) else {
                return Ok(Ending::Path(distance));
            };
            let rows = preimage(&mut self.system, source, edge, &zone, meter)?;
            let zone = enclosing_zone(&rows, &self.vocabularies[source], meter)?;
            for edge in self.system.edges_into(source) {
                let after = zone
                    .iter()
                    .map(|gap| self.system.after_edge(edge, gap))
                    .collect();
                self.open.push_back((edge, after, distance + 1));
            }
            let outside = Test::any(zone.into_iter().map(|gap| !gap));
            self.system.assume(source, &outside, Lit::TRUE);
            self.lemmas.push((source, outside));
        }
        Ok(Ending::Inductive(self.lemmas.clone()))
    }
}

/// The gaps and bounds that follow from rows that are at most zero.
fn enclosing_zone(
    rows: &[Polynomial],
    vocabulary: &Vocabulary,
    meter: &mut Meter,
) -> Result<Vec<Test>, Stop> {
    let mut gaps = Gaps::new();
    for (pair, gap) in rows.iter().filter_map(as_difference) {
        widen(&mut gaps, pair, gap);
    }
    let direct = gaps.clone();
    let nodes: BTreeSet<Node> = gaps.keys().flat_map(|pair| [pair.0, pair.1]).collect();
    for &middle in nodes.iter().filter(|node| node.is_some()) {
        meter.spend(cost::ALLOCATION * nodes.len() * nodes.len())?;
        for (&high, &low) in nodes
            .iter()
            .flat_map(|high| nodes.iter().map(move |low| (high, low)))
        {
            if let (true, Some(upper), Some(lower)) = (
                high != low,
                gaps.get(&(high, middle)),
                gaps.get(&(middle, low)),
            ) {
                let gap = upper + lower;
                widen(&mut gaps, (high, low), gap);
            }
        }
    }
    // A bound is a gap to the least or the greatest constant that the variable meets.
    let constants = |variable| {
        vocabulary.constants[&variable]
            .iter()
            .cloned()
            .chain([Int::ZERO, Int::ONE])
    };
    let is_gap = |pair: &(Node, Node), gap: &Int| match *pair {
        (Some(high), None) => constants(high).any(|constant| *gap >= constant),
        (None, Some(low)) => constants(low).any(|constant| -gap <= constant),
        _ => *gap >= Int::ZERO,
    };
    let is_exact = direct.iter().all(|(pair, gap)| is_gap(pair, gap));
    let kept = if is_exact { direct } else { gaps }
        .into_iter()
        .filter(|(pair, gap)| is_gap(pair, gap));
    let node = |node: Node| node.map_or(Polynomial::constant(0), Polynomial::variable);
    let test = |((high, low), gap)| {
        compared(
            &node(low)
                .minus(&node(high))
                .plus(&Polynomial::constant(gap)),
            Comparison::AtMost,
        )
    };
    Ok(kept.map(test).collect())
}

fn widen(gaps: &mut Gaps, pair: (Node, Node), gap: Int) {
    if gaps.get(&pair).is_none_or(|old| *old < gap) {
        gaps.insert(pair, gap);
    }
}

/// `low - high + gap` as the pair `(high, low)` and the gap.
fn as_difference(row: &Polynomial) -> Option<((Node, Node), Int)> {
    let (mut high, mut low) = (None, None);
    for (monomial, coefficient) in row.terms() {
        match monomial {
            [] => {}
            [variable] if *coefficient == Int::ONE && low.is_none() => low = Some(*variable),
            [variable] if *coefficient == Int::NEG_ONE && high.is_none() => high = Some(*variable),
            _ => return None,
        }
    }
    Some(((high, low), row.coefficient(&[])))
}
