//! Builds the transition system of a program by one symbolic execution, merging paths where they meet.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop, cost};
use dataword_ir::{Action, Check, Label, Program, Range, Statement, VariableId, statements};
use dataword_smt::{Lit, Solver, Term};

use crate::algebra::Polynomial;
use crate::encode::{Encoder, State};
use crate::liveness::Liveness;
use crate::system::{Edge, Head, System, Target};

/// The work of encoding one statement or test.
const ENCODING: usize = 4000;

/// Paths that have reached one place. The guard speaks only of the block that is being executed.
struct Paths {
    guard: Lit,
    state: State,
}

/// The paths that leave a block, by the label that they exit, or with none at its end.
type Outcomes = BTreeMap<Option<Label>, Paths>;

impl<'a> System<'a> {
    pub(crate) fn new(program: &'a Program, meter: &mut Meter) -> Result<Self, Stop> {
        Self::build(program, true, meter)
    }

    /// With more runs: those that overflow go on. Few proofs need them to end, and the solver is
    /// much quicker without the large numbers.
    pub(crate) fn overflowing(program: &'a Program, meter: &mut Meter) -> Result<Self, Stop> {
        Self::build(program, false, meter)
    }

    fn build(
        program: &'a Program,
        assumes_no_overflow: bool,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let encoder = Encoder {
            program,
            solver: Solver::default(),
        };
        let mut execution = Execution {
            system: Self {
                encoder,
                heads: Vec::new(),
                edges: Vec::new(),
            },
            inputs: BTreeSet::new(),
            assumes_no_overflow,
            liveness: Liveness::new(program, meter)?,
            assertions: statements(&program.body)
                .filter(|it| matches!(it.action, Action::Assert(..)))
                .collect(),
            meter,
        };
        execution.block(
            &program.body,
            vec![Term::constant(0); program.variables.len()],
            Lit::TRUE,
        )?;
        Ok(execution.system)
    }
}

struct Execution<'a, 'm> {
    system: System<'a>,
    liveness: Liveness,
    assertions: Vec<&'a Statement>,
    /// The variables that were given inputs so far. Lemmas read best in their names.
    inputs: BTreeSet<VariableId>,
    assumes_no_overflow: bool,
    meter: &'m mut Meter,
}

impl<'a> Execution<'a, '_> {
    /// `context` says that the block is entered.
    fn block(
        &mut self,
        block: &'a [Statement],
        state: State,
        context: Lit,
    ) -> Result<Outcomes, Stop> {
        let (mut outcomes, mut paths) = (
            Outcomes::new(),
            Paths {
                guard: Lit::TRUE,
                state,
            },
        );
        for statement in block {
            self.meter.spend(ENCODING)?;
            let (guard, mut next) = (paths.guard, None);
            for (exit, mut onward) in self.statement(statement, paths.state, [context, guard])? {
                onward.guard = self.system.solver().and([guard, onward.guard]);
                match exit {
                    _ if onward.guard == Lit::FALSE => {}
                    None => next = Some(onward),
                    _ => self.join(&mut outcomes, exit, onward)?,
                }
            }
            let Some(next) = next else {
                return Ok(outcomes);
            };
            paths = next;
        }
        outcomes.insert(None, paths);
        Ok(outcomes)
    }

    fn statement(
        &mut self,
        statement: &'a Statement,
        mut state: State,
        context: [Lit; 2],
    ) -> Result<Outcomes, Stop> {
        let (encoder, mut guard) = (&mut self.system.encoder, Lit::TRUE);
        match &statement.action {
            Action::Assign(variable, value) => state[variable.0] = encoder.value(value, &state),
            Action::Input { variable, .. } => {
                self.inputs.insert(*variable);
                (state[variable.0], guard) = encoder.unknown(&encoder.program[*variable].range);
            }
            Action::Store(..) | Action::Allocate { .. } => {}
            Action::Assume(_, Check::Overflow) if !self.assumes_no_overflow => {}
            Action::Assume(test, _) => guard = encoder.test(test, &state),
            Action::Assert(test, _) => {
                guard = encoder.test(test, &state);
                let number = self
                    .assertions
                    .iter()
                    .take_while(|it| !std::ptr::eq(**it, statement))
                    .count();
                self.edge(
                    Target::Failure(number),
                    [context[0], context[1], !guard],
                    Vec::new(),
                );
            }
            Action::If(test, then, otherwise) => {
                let test = encoder.test(test, &state);
                return self.branch(test, [then, otherwise], state, context);
            }
            Action::While(label, test, body) => {
                let entered = encoder.solver.and(context);
                let head = self.system.heads.len();
                self.edge(Target::Head(head), [entered], state.clone());
                let invariant = self.enter(statement, *label, entered, &mut state);
                let test = self.system.encoder.test(test, &state);
                let inside = self.system.solver().and([entered, invariant, test]);
                let mut outcomes = self.block(body, state.clone(), inside)?;
                if let Some(round) = outcomes.remove(&None) {
                    self.edge(Target::Head(head), [inside, round.guard], round.state);
                }
                outcomes.values_mut().for_each(|it| {
                    it.guard = self.system.solver().and([invariant, test, it.guard])
                });
                outcomes.insert(
                    None,
                    Paths {
                        guard: self.system.solver().and([invariant, !test]),
                        state,
                    },
                );
                return self.leave(*label, outcomes);
            }
            Action::Block(label, body) => {
                let entered = encoder.solver.and(context);
                let outcomes = self.block(body, state, entered)?;
                return self.leave(*label, outcomes);
            }
            Action::Exit(label) => return Ok([(Some(*label), Paths { guard, state })].into()),
        }
        Ok([(None, Paths { guard, state })].into())
    }

    fn branch(
        &mut self,
        test: Lit,
        blocks: [&'a [Statement]; 2],
        state: State,
        context: [Lit; 2],
    ) -> Result<Outcomes, Stop> {
        let mut side =
            |test, block, state| match self.system.solver().and([context[0], context[1], test]) {
                Lit::FALSE => Ok(Outcomes::new()),
                entered => self.block(block, state, entered),
            };
        let (then, mut otherwise) = (
            side(test, blocks[0], state.clone())?,
            side(!test, blocks[1], state)?,
        );
        let mut outcomes = Outcomes::new();
        for (exit, mut paths) in then {
            let other = otherwise.remove(&exit);
            paths.guard = self.system.solver().ite_bool(
                test,
                paths.guard,
                other.as_ref().map_or(Lit::FALSE, |it| it.guard),
            );
            other.map_or(Ok(()), |other| {
                self.select(test, &mut paths.state, &other.state)
            })?;
            outcomes.insert(exit, paths);
        }
        otherwise
            .values_mut()
            .for_each(|it| it.guard = self.system.solver().and([!test, it.guard]));
        outcomes.extend(otherwise);
        Ok(outcomes)
    }

    fn leave(&mut self, label: Label, mut outcomes: Outcomes) -> Result<Outcomes, Stop> {
        outcomes
            .remove(&Some(label))
            .map_or(Ok(()), |paths| self.join(&mut outcomes, None, paths))?;
        Ok(outcomes)
    }

    fn join(
        &mut self,
        outcomes: &mut Outcomes,
        exit: Option<Label>,
        mut paths: Paths,
    ) -> Result<(), Stop> {
        if let Some(other) = outcomes.remove(&exit) {
            self.select(paths.guard, &mut paths.state, &other.state)?;
            paths.guard = self.system.solver().or([paths.guard, other.guard]);
        }
        outcomes.insert(exit, paths);
        Ok(())
    }

    fn select(&mut self, test: Lit, then: &mut State, otherwise: &State) -> Result<(), Stop> {
        for (own, other) in then
            .iter_mut()
            .zip(otherwise)
            .filter(|(own, other)| *own != *other)
        {
            *own = self.system.solver().ite(test, own, other);
        }
        self.meter.spend(ENCODING + cost::TERM * then.len())
    }

    fn edge(&mut self, target: Target, guard: impl IntoIterator<Item = Lit>, state: State) {
        let (guard, heads_before) = (self.system.solver().and(guard), self.system.heads.len());
        if guard != Lit::FALSE {
            self.system.edges.push(Edge {
                target,
                guard,
                state,
                heads_before,
            });
        }
    }

    /// Turns the state on entry into the state at the head. Returns the head's `invariant`.
    fn enter(
        &mut self,
        statement: &'a Statement,
        label: Label,
        entered: Lit,
        state: &mut State,
    ) -> Lit {
        let (encoder, live) = (&mut self.system.encoder, &self.liveness.at_head[&label]);
        let program = encoder.program;
        let written: BTreeSet<VariableId> = statements(std::slice::from_ref(statement))
            .filter_map(|inner| match inner.action {
                Action::Assign(variable, _) | Action::Input { variable, .. } => Some(variable),
                _ => None,
            })
            .collect();
        written
            .iter()
            .for_each(|it| state[it.0] = encoder.unknown(&program[*it].range).0);

        let mut variables: Vec<VariableId> = (0..state.len()).map(VariableId).collect();
        let is_input = |it: VariableId| self.inputs.contains(&it);
        variables.sort_by_key(|&it| (program[it].is_temporary, !is_input(it)));
        let mut owners = BTreeMap::new();
        for &variable in &variables {
            if let [(unknown, _)] = state[variable.0].terms()
                && state[variable.0] == Term::variable(*unknown)
                && (written.contains(&variable) || encoder.solver.is_free(*unknown))
            {
                owners.entry(*unknown).or_insert(variable);
            }
        }
        // A live variable that has some other value gets an unknown of its own, which copies share.
        let mut named = BTreeMap::<Term, Term>::new();
        let mut canonical: Vec<_> = (0..state.len())
            .map(|it| Polynomial::variable(VariableId(it)))
            .collect();
        for &variable in &variables {
            let is_owned = |it| owners.contains_key(&it);
            if live.contains(&variable)
                && !encoder
                    .solver
                    .polynomial(&state[variable.0])
                    .variables()
                    .all(is_owned)
            {
                let name = named
                    .entry(state[variable.0].clone())
                    .or_insert_with_key(|value| {
                        let range =
                            Some(&program[variable].range).filter(|it| **it == Range::BOOLEAN);
                        let name = encoder.unknown(range.unwrap_or(&Range::ALL)).0;
                        let is_value = encoder.solver.eq(&name, value);
                        encoder.solver.clause([!entered, is_value]);
                        owners.insert(name.terms()[0].0, variable);
                        name
                    });
                state[variable.0] = name.clone();
            }
            let value = encoder.solver.polynomial(&state[variable.0]);
            if value.variables().all(|it| owners.contains_key(&it)) {
                canonical[variable.0] = value.substitute(|it| Polynomial::variable(owners[&it]));
            }
        }
        let needed = live.iter().flat_map(|it| canonical[it.0].variables());
        let (changing, frozen) = needed.partition(|it| written.contains(it));
        let (invariant, state) = (encoder.solver.boolean(), state.clone());
        let head = Head {
            label,
            statement,
            entered,
            invariant,
            state,
            changing,
            frozen,
            canonical,
            owners,
        };
        self.system.heads.push(head);
        invariant
    }
}
