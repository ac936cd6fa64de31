//! Goes through the assignments of a rule's variables on one group.
//!
//! Two things keep that from being quadratic for most rules. Given the outer variables, the values
//! that no leaf compares a variable with all behave as one that never occurs, so they are tried
//! once. And a formula that a row without a true leaf cannot affect is read on the other rows alone.

use std::rc::Rc;

use dataword_base::{Meter, Stop, cost};
use dataword_logs::Time;
use rustc_hash::FxHashMap;

use super::index::{Index, sorted};
use super::recording::RowId;
use super::signal::{Signals, Verdict};
use crate::rules::compile::RowRule;
use crate::rules::compile::graph::{Graph, Node, NodeId};
use crate::rules::compile::quiet::{Span, Trends};
use crate::rules::compile::schema::{Column, MISSING, Symbol};
use crate::rules::verdict::Moment;

/// Some assignments of the leading variables that fail alike.
#[derive(Clone, PartialEq, Eq)]
pub struct Failure {
    /// From the innermost variable outwards. [`MISSING`] stands for all values.
    pub values: Vec<Symbol>,
    pub assignments: u64,
    /// Its row is the one to blame, whatever the moment.
    pub moment: Moment<RowId>,
}

/// How each node of a rule is evaluated.
pub struct Plan(Vec<Approach>);

enum Approach {
    /// It has a quantifier in it.
    ByParts,
    OnAllRows,
    /// On the first row, and those at which one of these leaves holds.
    OnRowsOf(Vec<NodeId>),
}

pub struct Group<'a> {
    pub rule: &'a RowRule,
    pub plan: &'a Plan,
    pub index: Index<'a>,
    /// Of every recorded row; empty if the rule has no bound.
    pub times: &'a [Time],
    pub now: Time,
    /// Those of the variables in scope, the innermost last.
    pub values: Vec<Symbol>,
    pub ranges: FxHashMap<&'a [Column], Rc<[Symbol]>>,
}

/// The values of one variable.
struct Candidates {
    all: Rc<[Symbol]>,
    /// The sorted ones that must be tried one by one.
    special: Vec<Symbol>,
    /// Whether the others behave as [`MISSING`] does. If not, there are no others.
    has_stand_in: bool,
}

impl Plan {
    pub fn new(graph: &Graph) -> Self {
        let all: Vec<NodeId> = (0..graph.nodes().len()).collect();
        let trends = Trends::new(graph, &all, Span::ThisRow, |_| true);
        let skips = |node: &Node| match *node {
            Node::Count { hold, hit, .. } => trends.is(hold, true) && trends.is(hit, false),
            _ => trends.keeps_waiting(node) || !node.is_future() && !node.is_past(),
        };
        let mut approaches: Vec<Approach> = Vec::new();
        for (id, node) in graph.nodes().iter().enumerate() {
            let (mut leaves, mut skips) = (Vec::from_iter(graph.leaf(id).map(|_| id)), skips(node));
            let mut has_quantifier = matches!(node, Node::Quantified { .. });
            for operand in node.operands() {
                match &approaches[operand] {
                    Approach::ByParts => has_quantifier = true,
                    Approach::OnAllRows => skips = false,
                    Approach::OnRowsOf(below) => leaves.extend(below),
                }
            }
            approaches.push(match (has_quantifier, skips) {
                (true, _) => Approach::ByParts,
                (false, false) => Approach::OnAllRows,
                (false, true) => Approach::OnRowsOf(leaves),
            });
        }
        Self(approaches)
    }
}

impl<'a> Group<'a> {
    /// The failing assignments of the leading variables that have no value yet.
    pub fn failures(&mut self, meter: &mut Meter) -> Result<Vec<Failure>, Stop> {
        let Some(columns) = self.rule.ranges.get(self.values.len()) else {
            let failure = self.verdict(self.rule.root, meter)?.failure();
            return Ok(Vec::from_iter(failure.map(|moment| self.blame(moment))));
        };
        let Candidates {
            all,
            special,
            has_stand_in,
        } = self.candidates(columns, meter)?;
        let mut given = |value| self.with(value, |this| this.failures(meter));
        let usual = if has_stand_in {
            given(MISSING)?
        } else {
            Vec::new()
        };
        let each: Vec<_> = special
            .iter()
            .map(|&it| given(it))
            .collect::<Result<_, _>>()?;

        let extended = |value, times: usize| {
            move |failure: &Failure| Failure {
                values: [&failure.values[..], &[value]].concat(),
                assignments: failure.assignments.saturating_mul(times as u64),
                moment: failure.moment,
            }
        };
        if self.rule.ranges.len() > 1 && !all.is_empty() && each.iter().all(|it| *it == usual) {
            return Ok(usual.iter().map(extended(MISSING, all.len())).collect());
        }
        let mut failures = Vec::new();
        for &value in if usual.is_empty() { &special[..] } else { &all } {
            let own = special.binary_search(&value).map_or(&usual, |at| &each[at]);
            meter.spend(cost::COPY + cost::ALLOCATION * own.len())?;
            failures.extend(own.iter().map(extended(value, 1)));
        }
        Ok(failures)
    }

    fn blame(&self, mut moment: Moment<RowId>) -> Failure {
        if !moment.has_row() {
            let leading = 0..self.values.len();
            let full = (self.rule.graph.leaves())
                .filter(|it| !leading.is_empty() && it.1.binds(leading.clone()));
            let own = full.flat_map(|leaf| self.index.rows_of(leaf, &self.values));
            moment.at = own
                .max()
                .unwrap_or(self.index.rows[self.index.rows.len() - 1]);
        }
        Failure {
            values: Vec::new(),
            assignments: 1,
            moment,
        }
    }

    fn with<T>(&mut self, value: Symbol, work: impl FnOnce(&mut Self) -> T) -> T {
        self.values.push(value);
        let result = work(self);
        self.values.pop();
        result
    }

    /// At the group's first row.
    fn verdict(&mut self, node: NodeId, meter: &mut Meter) -> Result<Verdict, Stop> {
        let graph = &self.rule.graph;
        match (&self.plan.0[node], &graph[node]) {
            (Approach::OnRowsOf(leaves), _) => {
                let leaves = leaves.iter().filter_map(|&it| Some((it, graph.leaf(it)?)));
                let rows = leaves.flat_map(|leaf| self.index.rows_of(leaf, &self.values));
                self.on_rows(node, &sorted(rows.chain([self.index.rows[0]])), meter)
            }
            (Approach::ByParts, &Node::Not(operand)) => Ok(self.verdict(operand, meter)?.negated()),
            (Approach::ByParts, &Node::Junction(is_all, ref parts)) => (parts.iter())
                .try_fold(Verdict::extreme(is_all), |all, &part| {
                    Ok(all.joined(self.verdict(part, meter)?, is_all))
                }),
            (
                _,
                &Node::Quantified {
                    is_all,
                    ref range,
                    body,
                },
            ) => self.quantified(is_all, range, body, meter),
            _ => self.on_rows(node, self.index.rows, meter),
        }
    }

    fn quantified(
        &mut self,
        is_all: bool,
        columns: &'a [Column],
        body: NodeId,
        meter: &mut Meter,
    ) -> Result<Verdict, Stop> {
        let Candidates {
            all,
            special,
            has_stand_in,
        } = self.candidates(columns, meter)?;
        let mut given = |value| self.with(value, |this| this.verdict(body, meter));
        // Until the end, a value may come that decides the other way.
        let mut verdict = Verdict::new(is_all, Moment::end(None));
        if has_stand_in {
            let usual = given(MISSING)?;
            if special.len() < all.len() || usual.failure().is_none() == is_all {
                verdict = usual;
            }
        }
        for value in special {
            verdict = verdict.joined(given(value)?, is_all);
        }
        Ok(verdict)
    }

    fn on_rows(&self, node: NodeId, rows: &[RowId], meter: &mut Meter) -> Result<Verdict, Stop> {
        let time = |&row: &RowId| self.times.get(row as usize).copied().unwrap_or(0);
        let signals = Signals {
            graph: &self.rule.graph,
            rows,
            times: rows.iter().map(time).collect(),
            now: self.now,
            holds: &|leaf, row| self.index.holds(leaf, row, &self.values),
        };
        Ok(signals.of(node, meter)?[0])
    }

    /// Those of the next variable.
    fn candidates(&mut self, columns: &'a [Column], meter: &mut Meter) -> Result<Candidates, Stop> {
        let range = || self.index.range(columns).into();
        let all = Rc::clone(self.ranges.entry(columns).or_insert_with(range));
        let mut compared = Vec::new();
        for (node, leaf) in self.rule.graph.leaves() {
            for link in leaf
                .links
                .iter()
                .filter(|it| it.variable == self.values.len())
            {
                if link.is_order() {
                    let special = all.to_vec();
                    return Ok(Candidates {
                        all,
                        special,
                        has_stand_in: false,
                    });
                }
                let rows = self.index.rows_of((node, leaf), &self.values);
                compared.extend(rows.map(|row| self.index.symbol(link.column, row)));
            }
        }
        meter.spend(cost::ALLOCATION + cost::LOOKUP * compared.len())?;
        let special = sorted(
            compared
                .into_iter()
                .filter(|it| all.binary_search(it).is_ok()),
        );
        Ok(Candidates {
            all,
            special,
            has_stand_in: true,
        })
    }
}
