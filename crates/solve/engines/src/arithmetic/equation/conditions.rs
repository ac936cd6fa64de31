//! Formulas over the net, as Boolean combinations of ranges on the rows of the equation.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop};
use dataword_counter::{Atom, Formula, Int, Relation, State, Variable};

use super::net::Net;
use super::{Equation, Quantity, Range, Sum};
use dataword_base::cost::{ALLOCATION, LOOKUP};

/// How far a row may lie outside a range and still count as within it.
const SLACK: f64 = 1e-5;

/// The goal, as a condition on the places: all tokens lie in one goal state, and satisfy it there.
pub(super) fn goal(net: &Net, meter: &mut Meter) -> Result<Formula<Quantity>, Stop> {
    let goal = &net.system.goal;
    let states: BTreeSet<State> = goal
        .states
        .iter()
        .copied()
        .filter(|&state| net.scope.has_state(state))
        .collect();
    meter.spend(
        ALLOCATION * net.places() + ALLOCATION * states.len() * goal.condition.variables().count(),
    )?;
    let total = |variable: Variable| {
        let places = states
            .iter()
            .filter_map(|&state| net.place(state, variable.counter()?));
        Sum::new(places.map(|place| (Quantity::Tokens(place), 1)), 0)
    };
    let is_in = |&state: &State| Formula::at_least(Quantity::Tokens(net.control(state)), 1);
    let is_empty = |place| Formula::at_most(Quantity::Tokens(place), 0);
    let is_elsewhere = |&place: &usize| {
        net.meaning(place)
            .is_none_or(|(state, _)| !states.contains(&state))
    };
    let mut parts: Vec<_> = (0..net.places())
        .filter(is_elsewhere)
        .map(is_empty)
        .collect();
    parts.push(Formula::any(states.iter().map(is_in)));
    for state in states.iter().filter(|_| states.len() > 1) {
        parts.push(Formula::any([
            Formula::all(net.places_of(*state).map(is_empty)),
            is_in(state),
        ]));
    }
    parts.push(goal.condition.substitute(&total));
    Ok(Formula::all(parts))
}

/// Parts are positions in [`Conditions::nodes`].
pub(super) enum Node {
    Within(usize, Range),
    All(Vec<usize>),
    Any(Vec<usize>),
}

#[derive(Default)]
pub(super) struct Conditions {
    pub(super) nodes: Vec<Node>,
}

impl Conditions {
    /// Whether the equation's last solution satisfies the node.
    pub(super) fn holds(&self, node: usize, equation: &Equation) -> bool {
        match &self.nodes[node] {
            Node::All(parts) => parts.iter().all(|&part| self.holds(part, equation)),
            Node::Any(parts) => parts.iter().any(|&part| self.holds(part, equation)),
            &Node::Within(row, range) => {
                let (low, high) = range.ends();
                (low - SLACK..=high + SLACK).contains(&equation.value(row))
            }
        }
    }

    pub(super) fn parts(&self, node: usize) -> &[usize] {
        match &self.nodes[node] {
            Node::All(parts) | Node::Any(parts) => parts,
            Node::Within(..) => &[],
        }
    }

    /// Adds the formula as a disjunction, be it of one part.
    pub(super) fn add_disjunction(
        &mut self,
        formula: &Formula<Quantity>,
        equation: &mut Equation,
        meter: &mut Meter,
    ) -> Result<usize, Stop> {
        let parts = formula
            .disjuncts()
            .iter()
            .map(|part| self.add(part, equation, meter));
        let node = Node::Any(parts.collect::<Result<_, _>>()?);
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
    }

    /// Adds the formula, and to the equation the rows that it needs. Returns its node.
    pub(super) fn add(
        &mut self,
        formula: &Formula<Quantity>,
        equation: &mut Equation,
        meter: &mut Meter,
    ) -> Result<usize, Stop> {
        let mut compile = |parts: &[_]| {
            parts
                .iter()
                .map(|part| self.add(part, equation, meter))
                .collect::<Result<_, _>>()
        };
        let node = match formula {
            Formula::All(parts) => Node::All(compile(parts)?),
            Formula::Any(parts) => Node::Any(compile(parts)?),
            Formula::Atom(atom) => Self::atom(atom, equation, meter)?,
        };
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
    }

    /// Congruences, and bounds beyond a [`Range`], count as true.
    fn atom(
        atom: &Atom<Quantity>,
        equation: &mut Equation,
        meter: &mut Meter,
    ) -> Result<Node, Stop> {
        meter.spend(ALLOCATION + LOOKUP * atom.linear.terms().len())?;
        let (content, is_equation) = (atom.linear.content(), atom.relation == Relation::Zero);
        if is_equation && !(&atom.linear.constant % &content).is_zero() {
            return Ok(Node::Any(Vec::new()));
        }
        let mut sum = atom.linear.clone().divided(&content);
        let constant = i64::try_from(std::mem::take(&mut sum.constant))
            .ok()
            .filter(|c| c.unsigned_abs() < 1 << 62);
        let Some(constant) =
            constant.filter(|_| is_equation || atom.relation == Relation::AtLeastZero)
        else {
            return Ok(Node::All(Vec::new()));
        };
        let (sum, mut range, end) = if sum.terms()[0].1 > Int::ZERO {
            (sum, Range::at_least(-constant), -constant)
        } else {
            (sum.negated(), Range::at_most(constant), constant)
        };
        if is_equation {
            range = Range {
                low: end,
                high: end,
            };
        }
        Ok(Node::Within(equation.row(sum, meter)?, range))
    }
}
