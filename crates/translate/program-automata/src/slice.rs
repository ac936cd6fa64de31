//! What an outer loop does that bears on one aim, as a flow graph.
//!
//! The graph is built backwards, beside the set of *live* variables: those whose value can still
//! change whether the aim is met. An assignment to any other variable is left out, and so is a
//! branch or an inner loop that is then empty. The live sets of loops are least fixed points.

use std::collections::BTreeSet;

use dataword_base::{Meter, Span, Stop, cost};
use dataword_programs::tree::{Action, Loop, Statement, Test, Variable};
use dataword_syntax::Tag;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::cube::Cube;
use super::known;
use super::symbols::{Symbol, SymbolId, Symbols};

/// What a run of an outer loop must achieve.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Aim {
    /// It ends in `cube`. A failed `assert` discards the run or is passed over.
    End { cube: Cube, asserts_block: bool },
    /// It fails the `assert` at this place. The others are passed over.
    Fail(Span),
}

pub(super) type NodeId = usize;
/// Between two rounds of the outer loop.
pub(super) const HEAD: NodeId = 0;
pub(super) const FAILED: NodeId = 1;
const DISCARDED: NodeId = 2;

#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    /// A run waits here for the next cell: at [`HEAD`], [`FAILED`] or the head of an inner loop.
    Wait,
    Discard,
    Assign(Variable, &'a Test, NodeId),
    /// With no test, both ways are open.
    Branch(Option<&'a Test>, NodeId, NodeId),
}

pub(super) struct InnerLoop<'a> {
    pub source: &'a Loop,
    pub head: NodeId,
    pub body: NodeId,
    pub exit: NodeId,
}

pub(super) struct Slice<'a> {
    pub nodes: Vec<Node<'a>>,
    /// Where a round starts.
    pub body: NodeId,
    /// A run that leaves one of these can enter only a later one in the same round.
    pub inner_loops: Vec<InnerLoop<'a>>,
    /// The live variables wherever a run waits.
    pub live: FxHashMap<NodeId, FixedBitSet>,
    /// The data constants that are compared with.
    pub constants: BTreeSet<u64>,
    /// The tags that are compared with; `None` if two cells' tags are.
    tags: Option<BTreeSet<Tag>>,
    pub aim: &'a Aim,
    /// The values of variables that the loop does not assign.
    fixed: Cube,
    assigned: FxHashMap<Variable, Option<bool>>,
    no_variables: FixedBitSet,
}

/// A node, and the variables that are live at it.
#[derive(Clone)]
struct Rest {
    node: NodeId,
    live: FixedBitSet,
}

impl<'a> Slice<'a> {
    /// The slice for runs that start in `start`.
    pub fn new(
        outer: &'a Loop,
        aim: &'a Aim,
        start: &Cube,
        variables: usize,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let assigned = known::assigned(&outer.body);
        let no_variables = FixedBitSet::with_capacity(variables);
        let mut live = no_variables.clone();
        if let Aim::End { cube, .. } = aim {
            live.extend(cube.0.keys().copied());
        }
        let mut slice = Self {
            nodes: vec![Node::Wait, Node::Wait, Node::Discard],
            body: HEAD,
            inner_loops: Vec::new(),
            live: FxHashMap::from_iter([(FAILED, no_variables.clone())]),
            constants: BTreeSet::new(),
            tags: Some(BTreeSet::new()),
            aim,
            fixed: start.only(|variable| !assigned.contains_key(&variable)),
            assigned,
            no_variables,
        };
        slice.body = slice.loop_body(outer, HEAD, live, meter)?;
        slice.inner_loops.reverse();
        Ok(slice)
    }

    pub fn assigns(&self, variable: Variable) -> bool {
        self.assigned.contains_key(&variable)
    }

    /// For each symbol, the first that no test of the slice tells from it.
    pub fn first_alike(&self, symbols: &Symbols) -> Vec<SymbolId> {
        let mut first = FxHashMap::default();
        let alike = |id| {
            let Symbol { tag, mark } = symbols.get(id);
            let told = self.tags.as_ref().is_none_or(|tags| tags.contains(&tag));
            let mark = mark.filter(|mark| self.constants.contains(mark));
            *first.entry((told.then_some(tag), mark)).or_insert(id)
        };
        (0..symbols.count()).map(alike).collect()
    }

    /// Adds the body of a loop after which `live` are live, and records those live at its head.
    fn loop_body(
        &mut self,
        repeated: &'a Loop,
        head: NodeId,
        mut live: FixedBitSet,
        meter: &mut Meter,
    ) -> Result<NodeId, Stop> {
        let (nodes, inner_loops) = (self.nodes.len(), self.inner_loops.len());
        loop {
            let rest = Rest {
                node: head,
                live: live.clone(),
            };
            let body = self.block(&repeated.body, rest, meter)?;
            if body.live.is_subset(&live) {
                self.live.insert(head, live);
                return Ok(body.node);
            }
            live.union_with(&body.live);
            self.nodes.truncate(nodes);
            self.inner_loops.truncate(inner_loops);
        }
    }

    fn block(
        &mut self,
        block: &'a [Statement],
        rest: Rest,
        meter: &mut Meter,
    ) -> Result<Rest, Stop> {
        (block.iter().rev()).try_fold(rest, |rest, statement| {
            self.statement(statement, rest, meter)
        })
    }

    fn statement(
        &mut self,
        statement: &'a Statement,
        mut rest: Rest,
        meter: &mut Meter,
    ) -> Result<Rest, Stop> {
        meter.spend(cost::ALLOCATION + rest.live.len() / 8)?;
        Ok(match (&statement.action, self.aim) {
            (Action::SetFlag(variable, _), _) if self.spoils_aim(*variable) => self.end(DISCARDED),
            (Action::SetFlag(variable, test), _) if rest.live[*variable] => {
                rest.live.remove(*variable);
                self.add(
                    Node::Assign(*variable, test, rest.node),
                    Some(test),
                    rest.live,
                )
            }
            (Action::If(arms, otherwise), _) => {
                let mut later = self.block(otherwise, rest.clone(), meter)?;
                for arm in arms.iter().rev() {
                    let taken = self.block(&arm.body, rest.clone(), meter)?;
                    later = self.branch(arm.test.as_ref(), taken, later);
                }
                later
            }
            (Action::For(source), _) => {
                let head = self.nodes.len();
                self.nodes.push(Node::Wait);
                let body = self.loop_body(source, head, rest.live.clone(), meter)?;
                if body == head {
                    return Ok(rest);
                }
                self.inner_loops.push(InnerLoop {
                    source,
                    head,
                    body,
                    exit: rest.node,
                });
                let live = self.live[&head].clone();
                Rest { node: head, live }
            }
            (Action::Assert(test), Aim::Fail(span)) if *span == statement.span => {
                self.branch(Some(test), rest, self.end(FAILED))
            }
            (Action::Assume(test), _)
            | (
                Action::Assert(test),
                Aim::End {
                    asserts_block: true,
                    ..
                },
            ) => self.branch(Some(test), rest, self.end(DISCARDED)),
            _ => rest,
        })
    }

    /// Whether every assignment gives `variable` the value that it must not end with. Discarding
    /// such runs at once keeps `n` error flags from making `2ⁿ` states.
    fn spoils_aim(&self, variable: Variable) -> bool {
        match (self.aim, self.assigned[&variable]) {
            (Aim::End { cube, .. }, Some(value)) => cube.get(variable) == Some(!value),
            _ => false,
        }
    }

    fn end(&self, node: NodeId) -> Rest {
        let live = self.no_variables.clone();
        Rest { node, live }
    }

    fn branch(&mut self, test: Option<&'a Test>, yes: Rest, no: Rest) -> Rest {
        match test.and_then(|test| self.fixed.decides(test)) {
            Some(true) => yes,
            Some(false) => no,
            None if yes.node == no.node => yes,
            None => self.add(
                Node::Branch(test, yes.node, no.node),
                test,
                &yes.live | &no.live,
            ),
        }
    }

    fn add(&mut self, node: Node<'a>, reads: Option<&Test>, mut live: FixedBitSet) -> Rest {
        for part in reads.into_iter().flat_map(Test::parts) {
            self.constants.extend(part.constants());
            match (part, &mut self.tags) {
                (Test::Flag(variable), _) => live.insert(*variable),
                (Test::HasTag(_, tag), Some(tags)) => drop(tags.insert(*tag)),
                (Test::SameTag(..), tags) => *tags = None,
                _ => {}
            }
        }
        self.nodes.push(node);
        let node = self.nodes.len() - 1;
        Rest { node, live }
    }
}
