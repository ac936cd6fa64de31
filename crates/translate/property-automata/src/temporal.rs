//! From a temporal formula to a DFA, by progression.
//!
//! Variable `n` stands for "another event follows, and subformula `n` holds there". Once an event
//! is read, the truth of every subformula at that event is a Boolean function of the variables.
//! A state holds that function for the whole formula, and for each subformula that a past operator
//! will look back at. The next event says what the variables were, in terms of their successors,
//! so a step is a substitution; at the end of the word all variables are false. Past and future
//! operators may therefore nest freely.

use dataword_automata::{Dfa, Letter};
use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_properties::formula::{Atom, Binary, Formula, Unary};
use dataword_syntax::{Side, Tag};

use super::bdd::{Diagrams, Function, Substitution};

/// A DFA for a formula without quantifier or pattern. Its n-th letter acts as `tags[n]`.
pub(super) fn dfa(formula: &Formula, tags: &[Tag], meter: &mut Meter) -> Result<Dfa, Stop> {
    let mut nodes = Nodes::default();
    let root = nodes.add(formula);
    let mut diagrams = Diagrams::default();
    let start = State {
        whole: diagrams.variable(root)?,
        earlier: vec![Function::FALSE; nodes.remembered.len()],
    };
    let step = |(state, _): &(State, bool), letter: Letter, side, meter: &mut Meter| {
        let next = nodes.step(state, tags[letter as usize], side, &mut diagrams, meter)?;
        let accepts = diagrams.holds_at_zero(next.whole);
        Ok((next, accepts))
    };
    Ok(Dfa::try_explore(tags.len(), (start, false), step, |key| key.1, meter)?.0)
}

/// A subformula, whose operands are the numbers of earlier nodes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    True,
    Event(Atom),
    Not(usize),
    And(usize, usize),
    Next(usize),
    Until(usize, usize),
    Previously(usize),
    Since(usize, usize),
}

#[derive(Default)]
struct Nodes {
    all: Numbering<Node>,
    /// The nodes whose truth at the previous event is needed.
    remembered: Numbering<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    /// The truth of the formula at the first event.
    whole: Function,
    /// The truth of each remembered node at the last event; dropped once `whole` is settled.
    earlier: Vec<Function>,
}

impl Nodes {
    fn step(
        &self,
        state: &State,
        tag: Tag,
        side: Side,
        diagrams: &mut Diagrams,
        meter: &mut Meter,
    ) -> Result<State, Stop> {
        if state.whole.is_constant() {
            return Ok(state.clone());
        }
        meter.spend(cost::COPY * self.all.len())?;
        // A node's function has no variable of a later node, so `now` can be used as it grows.
        let mut now = Substitution::default();
        for (number, &node) in self.all.iter().enumerate() {
            let mut before = |node: usize, now: &mut Substitution| {
                let slot = self.remembered.get_index_of(&node);
                let function = state.earlier[slot.expect("past operators register their nodes")];
                diagrams.substitute(function, now, meter)
            };
            let truth = match node {
                Node::True => Function::TRUE,
                Node::Event(atom) => Function::constant(atom.matches(tag, side)),
                Node::Not(p) => {
                    diagrams.ite(now.values[p], Function::FALSE, Function::TRUE, meter)?
                }
                Node::And(p, q) => {
                    diagrams.ite(now.values[p], now.values[q], Function::FALSE, meter)?
                }
                Node::Next(p) => diagrams.variable(p)?,
                Node::Previously(p) => before(p, &mut now)?,
                Node::Until(p, q) => {
                    let carried = diagrams.variable(number)?;
                    let going_on = diagrams.ite(now.values[p], carried, Function::FALSE, meter)?;
                    diagrams.ite(now.values[q], Function::TRUE, going_on, meter)?
                }
                Node::Since(p, q) => {
                    let carried = before(number, &mut now)?;
                    let going_on = diagrams.ite(now.values[p], carried, Function::FALSE, meter)?;
                    diagrams.ite(now.values[q], Function::TRUE, going_on, meter)?
                }
            };
            now.values.push(truth);
        }
        let whole = diagrams.substitute(state.whole, &mut now, meter)?;
        let needed = self.remembered.iter().filter(|_| !whole.is_constant());
        let earlier = needed.map(|&node| now.values[node]).collect();
        Ok(State { whole, earlier })
    }

    fn add(&mut self, formula: &Formula) -> usize {
        let operands = formula.operands().iter();
        let operands: Vec<usize> = operands.map(|operand| self.add(operand)).collect();
        let truth = self.node(Node::True);
        match (formula, &operands[..]) {
            (Formula::Constant(true), _) => truth,
            (Formula::Constant(false), _) => self.not(truth),
            (Formula::Event(atom), _) => self.node(Node::Event(*atom)),
            (Formula::Not(_), &[p]) => self.not(p),
            (Formula::And(_), parts) => {
                parts.iter().fold(truth, |p, &q| self.node(Node::And(p, q)))
            }
            (Formula::Or(_), &[first, ref rest @ ..]) => {
                rest.iter().fold(first, |p, &q| self.or(p, q))
            }
            (Formula::Implies(_), &[p, q]) => {
                let not_p = self.not(p);
                self.or(not_p, q)
            }
            (Formula::Unary(operator, _), &[p]) => match operator {
                Unary::Next => self.node(Node::Next(p)),
                Unary::Previously => self.node(Node::Previously(p)),
                Unary::Eventually => self.node(Node::Until(truth, p)),
                Unary::Once => self.node(Node::Since(truth, p)),
                Unary::Always => self.never_fails(Node::Until, truth, p),
                Unary::Historically => self.never_fails(Node::Since, truth, p),
            },
            (Formula::Binary(operator, _), &[p, q]) => match operator {
                Binary::Until => self.node(Node::Until(p, q)),
                Binary::Since => self.node(Node::Since(p, q)),
                Binary::Unless => {
                    let (waiting, either) = (self.not(q), self.or(p, q));
                    self.never_fails(Node::Until, waiting, either)
                }
            },
            _ => unreachable!("no quantifier or pattern stands under a temporal operator"),
        }
    }

    /// `not (during operator not invariant)`.
    fn never_fails(
        &mut self,
        operator: fn(usize, usize) -> Node,
        during: usize,
        invariant: usize,
    ) -> usize {
        let fails = self.not(invariant);
        let found = self.node(operator(during, fails));
        self.not(found)
    }

    fn or(&mut self, p: usize, q: usize) -> usize {
        let neither = Node::And(self.not(p), self.not(q));
        let neither = self.node(neither);
        self.not(neither)
    }

    fn not(&mut self, p: usize) -> usize {
        match self.all[p] {
            Node::Not(inner) => inner,
            _ => self.node(Node::Not(p)),
        }
    }

    fn node(&mut self, node: Node) -> usize {
        let (number, _) = self.all.insert_full(node);
        match node {
            Node::Previously(operand) => self.remembered.extend([operand]),
            Node::Since(..) => self.remembered.extend([number]),
            _ => {}
        }
        number
    }
}
