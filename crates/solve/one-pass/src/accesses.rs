//! How the index of each access moves from one round of its loop to the next.
//!
//! Variables are evaluated as polynomials, so the spelling of a counter or an index does not
//! matter. Wrap-around is ignored, which can only make for a plan that proves nothing.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop, cost};
use dataword_fusion::written;
use dataword_ir::{
    Action, ArrayId, Expr, Int, Label, Operator, Program, Statement, Test, VariableId,
};

/// Over the variables at the start of a round, and symbols numbered after them for unknown values.
pub(crate) type Polynomial = dataword_smt::Polynomial<VariableId>;
type State = Vec<Polynomial>;

/// A value with more terms counts as unknown.
const MOST_TERMS: usize = 16;

pub(crate) struct Access<'a> {
    pub(crate) array: ArrayId,
    pub(crate) index: &'a [Expr],
    pub(crate) is_write: bool,
    pub(crate) motion: Option<Motion>,
}

/// An index that changes by the same amount in every round.
pub(crate) struct Motion {
    pub(crate) step: Int,
    /// Its value in the first round, over symbols.
    pub(crate) first: Polynomial,
    /// Its value in any round, over variables.
    pub(crate) current: Polynomial,
}

/// An outermost loop.
pub(crate) struct Loop<'a> {
    pub(crate) label: Label,
    pub(crate) body: &'a [Statement],
    pub(crate) counters: BTreeSet<VariableId>,
    pub(crate) accesses: Vec<Access<'a>>,
}

pub(crate) struct Survey<'a> {
    pub(crate) loops: Vec<Loop<'a>>,
    /// The accesses outside all loops.
    pub(crate) accesses: Vec<Access<'a>>,
}

impl<'a> Survey<'a> {
    pub(crate) fn new(program: &'a Program, meter: &mut Meter) -> Result<Self, Stop> {
        let symbols = program.variables.len();
        let mut walk = Walk {
            symbols,
            loops: Some(Vec::new()),
            accesses: Vec::new(),
            exits: BTreeMap::new(),
            meter,
        };
        walk.block(&program.body, Some(vec![Polynomial::constant(0); symbols]))?;
        let accesses = walk.accesses.into_iter().map(|it| it.0).collect();
        Ok(Self {
            loops: walk.loops.unwrap_or_default(),
            accesses,
        })
    }
}

struct Walk<'a, 'm> {
    symbols: usize,
    /// `None` inside a loop.
    loops: Option<Vec<Loop<'a>>>,
    /// Each with the value of its first index.
    accesses: Vec<(Access<'a>, Polynomial)>,
    exits: BTreeMap<Label, State>,
    meter: &'m mut Meter,
}

impl<'a> Walk<'a, '_> {
    /// Returns the state at the end of the block, unless no path gets there.
    fn block(
        &mut self,
        block: &'a [Statement],
        mut reached: Option<State>,
    ) -> Result<Option<State>, Stop> {
        for statement in block {
            let Some(mut state) = reached else { break };
            self.meter.spend(cost::FORMULA + cost::TERM * state.len())?;
            if let Action::While(label, _, body) = &statement.action {
                reached = self.repeat(statement, *label, body, state)?;
                continue;
            }
            self.note(statement, &state);
            match &statement.action {
                Action::Assign(variable, value) => state[variable.0] = self.value(value, &state),
                Action::Input { variable, .. } => state[variable.0] = self.symbol(),
                _ => {}
            }
            reached = match &statement.action {
                Action::If(_, then, otherwise) => {
                    let (then, otherwise) = (
                        self.block(then, Some(state.clone()))?,
                        self.block(otherwise, Some(state))?,
                    );
                    self.merge(then, otherwise)
                }
                Action::Block(label, body) => {
                    let (end, exits) = (self.block(body, Some(state))?, self.exits.remove(label));
                    self.merge(end, exits)
                }
                Action::Exit(label) => {
                    let earlier = self.exits.remove(label);
                    let merged = self.merge(Some(state), earlier);
                    self.exits.extend(merged.map(|state| (*label, state)));
                    None
                }
                Action::Assume(Test::Constant(false), _)
                | Action::Assert(Test::Constant(false), _) => None,
                _ => Some(state),
            };
        }
        Ok(reached)
    }

    fn repeat(
        &mut self,
        statement: &'a Statement,
        label: Label,
        body: &'a [Statement],
        entry: State,
    ) -> Result<Option<State>, Stop> {
        let (changed, mut state) = (written(body), entry.clone());
        changed
            .iter()
            .for_each(|variable| state[variable.0] = self.symbol());
        if let Some(mut loops) = self.loops.take() {
            let outside = (
                std::mem::take(&mut self.accesses),
                std::mem::take(&mut self.exits),
            );
            loops.push(self.outermost(statement, label, body, &entry, &changed)?);
            let ways_out = std::mem::take(&mut self.exits);
            (self.loops, (self.accesses, self.exits)) = (Some(loops), outside);
            for target in ways_out.into_keys() {
                let earlier = self.exits.remove(&target);
                let merged = self.merge(Some(state.clone()), earlier);
                self.exits.extend(merged.map(|state| (target, state)));
            }
        } else {
            self.note(statement, &state);
            self.block(body, Some(state.clone()))?;
        }
        Ok(Some(state))
    }

    fn outermost(
        &mut self,
        statement: &'a Statement,
        label: Label,
        body: &'a [Statement],
        entry: &State,
        changed: &BTreeSet<VariableId>,
    ) -> Result<Loop<'a>, Stop> {
        let at_head = |(variable, value): (usize, &Polynomial)| match value.degree() {
            0 if !changed.contains(&VariableId(variable)) => value.clone(),
            _ => Polynomial::variable(VariableId(variable)),
        };
        let head: State = entry.iter().enumerate().map(at_head).collect();
        self.note(statement, &head);
        let end = self
            .block(body, Some(head.clone()))?
            .unwrap_or_else(|| head.clone());
        let step = |value: &Polynomial| {
            let is_known = value.variables().all(|it| it.0 < entry.len());
            is_known
                .then(|| {
                    value
                        .substitute(|it| end[it.0].clone())
                        .minus(value)
                        .as_constant()
                })?
                .filter(|step| !step.is_zero())
        };
        let accesses = self.accesses.drain(..).map(|(access, current)| {
            let motion = step(&current).filter(|_| access.index.len() == 1);
            let motion = motion.map(|step| Motion {
                step,
                first: current.substitute(|it| entry[it.0].clone()),
                current,
            });
            Access { motion, ..access }
        });
        let counters = changed
            .iter()
            .copied()
            .filter(|&it| step(&head[it.0]).is_some())
            .collect();
        Ok(Loop {
            label,
            body,
            counters,
            accesses: accesses.collect(),
        })
    }

    /// Lists the accesses of the statement itself.
    fn note(&mut self, statement: &'a Statement, state: &State) {
        statement.walk(&mut |part| {
            if let Expr::Read(array, index) = part {
                self.access(*array, index, false, state);
            }
        });
        if let Action::Store(array, index, _) = &statement.action {
            self.access(*array, index, true, state);
        }
    }

    /// A choice of indices is an access for each.
    fn access(&mut self, array: ArrayId, index: &'a [Expr], is_write: bool, state: &State) {
        if let [Expr::IfThenElse(_, then, otherwise)] = index {
            for side in [then, otherwise] {
                self.access(array, std::slice::from_ref(side), is_write, state);
            }
        } else {
            let value = self.value(&index[0], state);
            self.accesses.push((
                Access {
                    array,
                    index,
                    is_write,
                    motion: None,
                },
                value,
            ));
        }
    }

    fn value(&mut self, expression: &Expr, state: &State) -> Polynomial {
        let value = match expression {
            Expr::Constant(constant) => Some(Polynomial::constant(constant.clone())),
            Expr::Variable(variable) => Some(state[variable.0].clone()),
            Expr::Wrap { value, .. } => Some(self.value(value, state)),
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.value(left, state), self.value(right, state));
                match operator {
                    Operator::Add => Some(left.plus(&right)),
                    Operator::Subtract => Some(left.minus(&right)),
                    Operator::Multiply if left.degree() + right.degree() <= 2 => {
                        Some(left.times(&right))
                    }
                    _ => None,
                }
            }
            Expr::Read(..) | Expr::IfThenElse(..) => None,
        };
        let is_small = |it: &Polynomial| {
            it.terms().len() <= MOST_TERMS && it.terms().all(|term| i64::try_from(term.1).is_ok())
        };
        value.filter(is_small).unwrap_or_else(|| self.symbol())
    }

    fn symbol(&mut self) -> Polynomial {
        self.symbols += 1;
        Polynomial::variable(VariableId(self.symbols))
    }

    fn merge(&mut self, one: Option<State>, other: Option<State>) -> Option<State> {
        let (Some(one), Some(other)) = (&one, &other) else {
            return one.or(other);
        };
        Some(
            one.iter()
                .zip(other)
                .map(|(own, theirs)| {
                    if own == theirs {
                        own.clone()
                    } else {
                        self.symbol()
                    }
                })
                .collect(),
        )
    }
}
