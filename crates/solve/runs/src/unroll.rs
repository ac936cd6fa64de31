//! All the runs of a program up to a bound, as one formula (bounded model checking).
//!
//! Paths are joined after each branch and loop, and constants are folded on the way. So where the
//! sizes are fixed, most loops unroll exactly and most indices are numbers.

use std::collections::BTreeMap;

use dataword_base::{Meter, Stop};
use dataword_ir::{
    Action, ArrayId, Cells, Expr, Inputs, Int, Label, Program, Statement, Test, VariableId,
};
use dataword_smt::{Answer, Lit, Solver, Term};

use crate::encode;
use crate::memory::{Contents, Memory, Node, restrict};

/// The work of encoding one operator, and of copying one variable.
const OPERATOR: usize = 400;
const COPY: usize = 40;

/// Which runs are included.
#[derive(Clone, Default)]
pub(crate) struct Bounds {
    /// Inputs with a given value.
    pub fixed: BTreeMap<VariableId, Int>,
    /// How many rounds a loop may take whose condition depends on the inputs.
    pub open_rounds: usize,
    /// How many any loop may take.
    pub rounds: usize,
}

/// The runs that get to some point.
#[derive(Clone)]
struct Path {
    reached: Lit,
    variables: Vec<Term>,
    arrays: Vec<Contents>,
}

pub(crate) struct Unrolling<'a> {
    program: &'a Program,
    bounds: &'a Bounds,
    pub solver: Solver,
    pub memory: Memory,
    /// The paths that have left each enclosing loop or block.
    exits: BTreeMap<Label, Option<Path>>,
    /// One of these holds in each run that fails.
    pub failures: Vec<Lit>,
    /// One of these holds in each run that the bounds cut off.
    pub cuts: Vec<Lit>,
    /// In the order of the run, each with the condition under which it happens.
    pub inputs: Vec<(Lit, VariableId, &'a str, Term)>,
    pub allocations: Vec<(Lit, ArrayId, Contents)>,
}

impl<'a> Unrolling<'a> {
    pub fn new(program: &'a Program, bounds: &'a Bounds, meter: &mut Meter) -> Result<Self, Stop> {
        let mut memory = Memory::default();
        let start = Path {
            reached: Lit::TRUE,
            variables: vec![Term::constant(0); program.variables.len()],
            arrays: vec![memory.add(Node::Filled(Term::constant(0))); program.arrays.len()],
        };
        let mut unrolling = Self {
            program,
            bounds,
            solver: Solver::default(),
            memory,
            exits: BTreeMap::new(),
            failures: Vec::new(),
            cuts: Vec::new(),
            inputs: Vec::new(),
            allocations: Vec::new(),
        };
        unrolling.block(&program.body, Some(start), meter)?;
        Ok(unrolling)
    }

    /// The run in the solver's last model.
    pub fn run(&self) -> Inputs {
        let (solver, mut run) = (&self.solver, Inputs::default());
        for (_, _, source, value) in self.inputs.iter().filter(|input| solver.holds(input.0)) {
            run.values
                .entry((*source).to_owned())
                .or_default()
                .push(solver.value(value));
        }
        for (_, array, contents) in self.allocations.iter().filter(|it| solver.holds(it.0)) {
            run.arrays
                .entry(self.program[*array].name.clone())
                .or_default()
                .push(self.cells(*contents));
        }
        run
    }

    /// The first contents of an allocation in the solver's last model.
    pub fn cells(&self, contents: Contents) -> Cells {
        let value = |term| self.solver.value(term);
        let opened = self.memory.opened.iter().filter(|cell| cell.0 == contents);
        opened
            .map(|(_, index, cell)| (index.iter().map(value).collect(), value(cell)))
            .collect()
    }

    fn block(
        &mut self,
        block: &'a [Statement],
        mut path: Option<Path>,
        meter: &mut Meter,
    ) -> Result<Option<Path>, Stop> {
        for statement in block {
            let Some(live) = path else { break };
            path = self.statement(&statement.action, live, meter)?;
        }
        Ok(path)
    }

    fn statement(
        &mut self,
        action: &'a Action,
        mut path: Path,
        meter: &mut Meter,
    ) -> Result<Option<Path>, Stop> {
        meter.spend(OPERATOR)?;
        match action {
            Action::Assign(variable, value) => {
                path.variables[variable.0] = self.value(value, &path, meter)?
            }
            Action::Store(array, index, value) => {
                let (index, value) = (
                    self.values(index, &path, meter)?,
                    self.value(value, &path, meter)?,
                );
                path.arrays[array.0] = self.memory.add(Node::Stored {
                    before: path.arrays[array.0],
                    index,
                    value,
                });
            }
            Action::Input { variable, source } => {
                let fixed = self.bounds.fixed.get(variable).cloned();
                let value = fixed.map_or_else(|| self.solver.integer(), Term::constant);
                restrict(&value, &self.program[*variable].range, &mut self.solver);
                self.inputs
                    .push((path.reached, *variable, source, value.clone()));
                path.variables[variable.0] = value;
            }
            Action::Allocate {
                array,
                fill: Some(fill),
                ..
            } => {
                let fill = self.value(fill, &path, meter)?;
                path.arrays[array.0] = self.memory.add(Node::Filled(fill));
            }
            Action::Allocate {
                array, fill: None, ..
            } => {
                path.arrays[array.0] = self
                    .memory
                    .add(Node::Open(self.program[*array].range.clone()));
                self.allocations
                    .push((path.reached, *array, path.arrays[array.0]));
            }
            Action::Assume(test, _) => {
                let holds = self.holds(test, &path, meter)?;
                return Ok(self.restricted(path, holds));
            }
            // A run that passes a failed assertion has failed all the same, so it may go on.
            Action::Assert(test, _) => {
                let holds = self.holds(test, &path, meter)?;
                self.failures.push(self.solver.and([path.reached, !holds]));
                return Ok((holds != Lit::FALSE).then_some(path));
            }
            Action::If(test, then, otherwise) => {
                let holds = self.holds(test, &path, meter)?;
                let (entering, passing) = self.split(path, holds, meter)?;
                let (then, otherwise) = (
                    self.block(then, entering, meter)?,
                    self.block(otherwise, passing, meter)?,
                );
                return self.join(then, otherwise, Some(holds), meter);
            }
            Action::While(label, test, body) => {
                return self.repeat(*label, test, body, path, meter);
            }
            Action::Block(label, body) => {
                let (ended, left) = (
                    self.block(body, Some(path), meter)?,
                    self.exits.remove(label).flatten(),
                );
                return self.join(ended, left, None, meter);
            }
            Action::Exit(label) => return self.leave(*label, Some(path), meter).map(|()| None),
        }
        Ok(Some(path))
    }

    fn repeat(
        &mut self,
        label: Label,
        test: &Test,
        body: &'a [Statement],
        path: Path,
        meter: &mut Meter,
    ) -> Result<Option<Path>, Stop> {
        let (mut next, mut rounds, mut open_rounds) = (Some(path), 0, 0);
        while let Some(path) = next.take() {
            let holds = self.holds(test, &path, meter)?;
            let (entering, leaving) = self.split(path, holds, meter)?;
            self.leave(label, leaving, meter)?;
            let Some(entering) = entering else { break };
            let is_open = holds != Lit::TRUE || *test == Test::Constant(true);
            if is_open
                && open_rounds > 0
                && self.solver.check(&[entering.reached], meter)? == Answer::Unsat
            {
                break;
            }
            (rounds, open_rounds) = (rounds + 1, open_rounds + usize::from(is_open));
            if rounds > self.bounds.rounds || open_rounds > self.bounds.open_rounds {
                self.cuts.push(entering.reached);
                break;
            }
            next = self.block(body, Some(entering), meter)?;
        }
        Ok(self.exits.remove(&label).flatten())
    }

    fn leave(&mut self, label: Label, path: Option<Path>, meter: &mut Meter) -> Result<(), Stop> {
        let earlier = self.exits.remove(&label).flatten();
        let joined = self.join(path, earlier, None, meter)?;
        self.exits.insert(label, joined);
        Ok(())
    }

    fn restricted(&mut self, path: Path, condition: Lit) -> Option<Path> {
        let reached = self.solver.and([path.reached, condition]);
        (reached != Lit::FALSE).then_some(Path { reached, ..path })
    }

    fn split(
        &mut self,
        path: Path,
        condition: Lit,
        meter: &mut Meter,
    ) -> Result<(Option<Path>, Option<Path>), Stop> {
        Ok(match condition {
            Lit::TRUE => (Some(path), None),
            Lit::FALSE => (None, Some(path)),
            _ => {
                meter.spend(COPY * path.variables.len())?;
                (
                    self.restricted(path.clone(), condition),
                    self.restricted(path, !condition),
                )
            }
        })
    }

    /// `condition` holds on the first path and not on the second, if such a one is known.
    fn join(
        &mut self,
        first: Option<Path>,
        second: Option<Path>,
        condition: Option<Lit>,
        meter: &mut Meter,
    ) -> Result<Option<Path>, Stop> {
        let (mut first, second) = match (first, second) {
            (Some(first), Some(second)) => (first, second),
            (first, second) => return Ok(first.or(second)),
        };
        let condition = condition.unwrap_or(first.reached);
        for (own, other) in first.variables.iter_mut().zip(&second.variables) {
            meter.spend(if own == other { COPY } else { 4 * OPERATOR })?;
            *own = self.solver.ite(condition, own, other);
        }
        for (own, &otherwise) in first
            .arrays
            .iter_mut()
            .zip(&second.arrays)
            .filter(|(own, other)| **own != **other)
        {
            *own = self.memory.add(Node::Joined {
                condition,
                then: *own,
                otherwise,
            });
        }
        first.reached = self.solver.or([first.reached, second.reached]);
        Ok(Some(first))
    }

    fn holds(&mut self, test: &Test, path: &Path, meter: &mut Meter) -> Result<Lit, Stop> {
        meter.spend(OPERATOR)?;
        Ok(match test {
            Test::Constant(truth) => {
                if *truth {
                    Lit::TRUE
                } else {
                    Lit::FALSE
                }
            }
            Test::Compare(comparison, left, right) => {
                let (left, right) = (
                    self.value(left, path, meter)?,
                    self.value(right, path, meter)?,
                );
                encode::compare(*comparison, &left, &right, &mut self.solver)
            }
            Test::Not(inner) => !self.holds(inner, path, meter)?,
            Test::All(parts) | Test::Any(parts) => {
                let parts: Vec<Lit> = parts
                    .iter()
                    .map(|part| self.holds(part, path, meter))
                    .collect::<Result<_, _>>()?;
                if matches!(test, Test::All(_)) {
                    self.solver.and(parts)
                } else {
                    self.solver.or(parts)
                }
            }
        })
    }

    fn values(
        &mut self,
        expressions: &[Expr],
        path: &Path,
        meter: &mut Meter,
    ) -> Result<Vec<Term>, Stop> {
        expressions
            .iter()
            .map(|part| self.value(part, path, meter))
            .collect()
    }

    fn value(&mut self, expression: &Expr, path: &Path, meter: &mut Meter) -> Result<Term, Stop> {
        Ok(match expression {
            Expr::Constant(constant) => Term::constant(constant.clone()),
            Expr::Variable(variable) => path.variables[variable.0].clone(),
            Expr::Read(array, index) => {
                let index = self.values(index, path, meter)?;
                self.memory
                    .read(path.arrays[array.0], &index, &mut self.solver, meter)?
            }
            Expr::Binary(operator, left, right) => {
                let (left, right) = (
                    self.value(left, path, meter)?,
                    self.value(right, path, meter)?,
                );
                meter.spend(OPERATOR + encode::size(&left).saturating_mul(encode::size(&right)))?;
                encode::binary(*operator, &left, &right, &mut self.solver)
            }
            Expr::Wrap { value, low, high } => encode::wrap(
                &self.value(value, path, meter)?,
                low,
                high,
                &mut self.solver,
            ),
            Expr::IfThenElse(test, then, otherwise) => {
                let (holds, then) = (
                    self.holds(test, path, meter)?,
                    self.value(then, path, meter)?,
                );
                let otherwise = self.value(otherwise, path, meter)?;
                self.solver.ite(holds, &then, &otherwise)
            }
        })
    }
}
