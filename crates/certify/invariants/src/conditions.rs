//! Verification conditions, by one symbolic execution of the program.
//!
//! A loop is entered once, in a state where all that it writes is unknown. A proposition stands for
//! its lemmas there. Paths are told apart by their conditions, which exclude each other, so states
//! can be merged where paths meet.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Span, Stop, cost};
use dataword_ir::{Action, Label, Program, Statement, Test, statements};

use crate::circuit::{Circuit, Fact, Node, Sum};
use crate::meaning::State;

/// All that must be shown of a program, whatever its lemmas are.
pub struct Conditions {
    pub circuit: Circuit,
    /// For each loop, the proposition that its lemmas hold, and the state that they hold in.
    pub heads: BTreeMap<Label, (Fact, State)>,
    pub obligations: Vec<Obligation>,
}

/// The goal must follow from `reach`, which says that a run gets there.
pub struct Obligation {
    pub reach: Fact,
    pub goal: Goal,
    pub span: Span,
}

pub enum Goal {
    Assertion(Fact, Test),
    /// The loop's lemmas hold in this state, in which it is entered.
    Entry(Label, State),
    /// The loop's lemmas hold in this state, in which a round ends.
    Round(Label, State),
}

#[derive(Clone)]
struct Path {
    reach: Fact,
    state: State,
}

impl Conditions {
    pub fn new(program: &Program, meter: &mut Meter) -> Result<Self, Stop> {
        let mut circuit = Circuit::default();
        let state = State {
            variables: vec![Sum::constant(0); program.variables.len()],
            arrays: vec![circuit.add(Node::Filled(Sum::constant(0))); program.arrays.len()],
        };
        let mut execution = Execution {
            program,
            meter,
            conditions: Self {
                circuit,
                heads: BTreeMap::new(),
                obligations: Vec::new(),
            },
            exits: BTreeMap::new(),
        };
        let reach = Fact::TRUE;
        execution.block(&program.body, &mut Path { reach, state })?;
        Ok(execution.conditions)
    }
}

struct Execution<'a> {
    program: &'a Program,
    meter: &'a mut Meter,
    conditions: Conditions,
    /// The paths that have left each loop or block that is being executed.
    exits: BTreeMap<Label, Vec<Path>>,
}

impl Execution<'_> {
    fn block(&mut self, block: &[Statement], path: &mut Path) -> Result<(), Stop> {
        for statement in block {
            if path.reach != !Fact::TRUE {
                self.statement(statement, path)?;
            }
        }
        Ok(())
    }

    fn statement(&mut self, statement: &Statement, path: &mut Path) -> Result<(), Stop> {
        let (circuit, state) = (&mut self.conditions.circuit, &mut path.state);
        let mut value = |expression| circuit.value(expression, state, &[], self.meter);
        match &statement.action {
            Action::Assign(variable, new) => state.variables[variable.0] = value(new)?,
            Action::Store(array, index, new) => {
                let index = index.iter().map(&mut value).collect::<Result<_, _>>()?;
                let stored = Node::Stored(state.arrays[array.0], index, value(new)?);
                state.arrays[array.0] = circuit.add(stored);
            }
            Action::Allocate {
                array,
                fill: Some(fill),
                ..
            } => {
                let filled = Node::Filled(value(fill)?);
                state.arrays[array.0] = circuit.add(filled);
            }
            Action::Input { .. } | Action::Allocate { .. } => self.forget(statement, path)?,
            Action::Assume(test, _) => drop(self.split(test, path)?),
            Action::Assert(test, _) => {
                let fact = circuit.test(test, state, &[], self.meter)?;
                self.require(path.reach, Goal::Assertion(fact, test.clone()), statement);
                self.split(test, path)?;
            }
            Action::If(test, then, otherwise) => {
                let mut other = self.split(test, path)?;
                self.block(then, path)?;
                self.block(otherwise, &mut other)?;
                self.merge(path, other)?;
            }
            Action::While(label, test, body) => {
                let entry = Goal::Entry(*label, path.state.clone());
                self.require(path.reach, entry, statement);
                self.forget(statement, path)?;
                let lemmas = self.conditions.circuit.proposition();
                let head = (lemmas, path.state.clone());
                self.conditions.heads.insert(*label, head);
                path.reach = self.conditions.circuit.all([path.reach, lemmas]);
                let after = self.split(test, path)?;
                self.block(body, path)?;
                let round = std::mem::replace(path, after);
                self.require(round.reach, Goal::Round(*label, round.state), statement);
                self.gather(*label, path)?;
            }
            Action::Block(label, body) => {
                self.block(body, path)?;
                self.gather(*label, path)?;
            }
            Action::Exit(label) => {
                self.exits.entry(*label).or_default().push(path.clone());
                path.reach = !Fact::TRUE;
            }
        }
        Ok(())
    }

    fn require(&mut self, reach: Fact, goal: Goal, statement: &Statement) {
        let span = statement.span;
        (self.conditions.obligations).push(Obligation { reach, goal, span });
    }

    /// Makes unknown each variable and array that the statement, or one inside it, writes.
    fn forget(&mut self, statement: &Statement, path: &mut Path) -> Result<(), Stop> {
        let (mut variables, mut arrays) = (BTreeSet::new(), BTreeSet::new());
        for inner in statements(std::slice::from_ref(statement)) {
            self.meter.spend(cost::ALLOCATION)?;
            match inner.action {
                Action::Assign(variable, _) | Action::Input { variable, .. } => {
                    variables.insert(variable)
                }
                Action::Store(array, ..) | Action::Allocate { array, .. } => arrays.insert(array),
                _ => continue,
            };
        }
        let circuit = &mut self.conditions.circuit;
        for variable in variables {
            path.state.variables[variable.0] = circuit.unknown(&self.program[variable].range);
        }
        for array in arrays {
            path.state.arrays[array.0] = circuit.open(&self.program[array].range);
        }
        Ok(())
    }

    /// Narrows `path` to where the test holds, and returns the rest of it.
    fn split(&mut self, test: &Test, path: &mut Path) -> Result<Path, Stop> {
        self.meter.spend(cost::TERM * path.state.variables.len())?;
        let circuit = &mut self.conditions.circuit;
        let fact = circuit.test(test, &path.state, &[], self.meter)?;
        let (reach, state) = (circuit.all([path.reach, !fact]), path.state.clone());
        path.reach = circuit.all([path.reach, fact]);
        Ok(Path { reach, state })
    }

    fn gather(&mut self, label: Label, path: &mut Path) -> Result<(), Stop> {
        let exits = self.exits.remove(&label).unwrap_or_default();
        exits
            .into_iter()
            .try_for_each(|exit| self.merge(path, exit))
    }

    fn merge(&mut self, path: &mut Path, other: Path) -> Result<(), Stop> {
        let (circuit, state) = (&mut self.conditions.circuit, &mut path.state);
        if path.reach == !Fact::TRUE {
            *path = other;
        } else if other.reach != !Fact::TRUE {
            for (own, theirs) in state.variables.iter_mut().zip(other.state.variables) {
                *own = circuit.select(other.reach, theirs, own.clone());
            }
            for (own, theirs) in state.arrays.iter_mut().zip(other.state.arrays) {
                if *own != theirs {
                    *own = circuit.add(Node::Merged(other.reach, theirs, *own));
                }
            }
            path.reach = circuit.any([path.reach, other.reach]);
        }
        self.meter
            .spend(cost::ALLOCATION * path.state.variables.len())
    }
}
