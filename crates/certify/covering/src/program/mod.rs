//! The cases of a program: its goal, carried backwards through the text outside the loops.
//!
//! At each point, a run can meet the goal only if for some case its state is in the case's set and
//! the case's automata hold. At an outer loop the proof's aims say which automata to add. What they
//! leave out is carried on as if the loop could read any array, so a gap makes the check fail.

mod backward;
pub(crate) mod choices;
mod rounds;

use std::collections::{BTreeMap, BTreeSet};
use std::slice;

use backward::{Asserts, Backward, FAILED, View};
use dataword_checker::Refusal;
use dataword_programs::tree::{Action, Loop, Statement, statements};
use dataword_programs::{Goal, Program};

use crate::bdd::{FALSE, Function, TRUE};
use crate::derive::Deriver;
use crate::format::{Aim, Case, Cube};
use crate::question::Role;
use crate::validate::require;

/// The empty case is always there, so that every statement is looked at.
type Cases = BTreeMap<Case, Function>;

struct Walk<'a, 'd> {
    deriver: &'a mut Deriver<'d>,
    backward: Backward<'a>,
    aims: &'a [Aim],
    /// Whether the goal is to fail an `assert`.
    failing: bool,
    variables: usize,
}

pub(crate) fn cases<'a>(
    deriver: &'a mut Deriver,
    role: Role,
    program: &'a Program,
    goal: &Goal,
) -> Result<Vec<Case>, Refusal> {
    let (question, proof) = (deriver.question, deriver.proof);
    let mut backward = Backward::new(question, role, &proof.promises, deriver.meter);
    let at_end = match goal {
        Goal::Asserts => FALSE,
        Goal::Reach(reach) => backward.test(&reach.test, View::own(0))?,
    };
    let (aims, failing) = (&proof.aims[role as usize], *goal == Goal::Asserts);
    let mut walk = Walk {
        deriver,
        backward,
        aims,
        failing,
        variables: program.variables.len(),
    };
    let mut cases = walk.block(&program.body, Cases::from([(Case::new(), at_end)]))?;
    cases.retain(|_, set| walk.backward.diagrams.holds(*set, |_| false));
    Ok(cases.into_keys().collect())
}

impl<'a> Walk<'a, '_> {
    fn block(&mut self, block: &'a [Statement], mut cases: Cases) -> Result<Cases, Refusal> {
        let view = View::own(0);
        for statement in block.iter().rev() {
            self.deriver.meter.spend(100 * cases.len())?;
            match &statement.action {
                Action::For(outer) => cases = self.outer_loop(outer, &cases)?,
                Action::Assert(test) if self.failing => {
                    let set = cases.entry(Case::new()).or_default();
                    *set = self.backward.branch(Some(test), view, *set, TRUE)?;
                }
                Action::If(arms, otherwise) => {
                    let mut rest = self.block(otherwise, cases.clone())?;
                    for arm in arms.iter().rev() {
                        let taken = self.block(&arm.body, cases.clone())?;
                        for case in taken.keys() {
                            rest.entry(case.clone()).or_insert(FALSE);
                        }
                        for (case, set) in &mut rest {
                            let yes = taken.get(case).copied().unwrap_or(FALSE);
                            *set = self.backward.branch(arm.test.as_ref(), view, yes, *set)?;
                        }
                    }
                    cases = rest;
                }
                _ => {
                    self.backward.set_asserts(Asserts::Block);
                    for set in cases.values_mut() {
                        *set = self
                            .backward
                            .block(slice::from_ref(statement), *set, view, None)?;
                    }
                }
            }
        }
        Ok(cases)
    }

    fn outer_loop(&mut self, outer: &'a Loop, after: &Cases) -> Result<Cases, Refusal> {
        let aims = Vec::from_iter(self.aims.iter().filter(|aim| aim.outer == outer.number));
        let assigned =
            BTreeSet::from_iter(statements(&outer.body).filter_map(|it| match it.action {
                Action::SetFlag(variable, _) => Some(variable),
                _ => None,
            }));
        let (mut before, mut claimed) = (Cases::new(), Vec::new());
        self.backward.set_asserts(if self.failing {
            Asserts::Aim(None)
        } else {
            Asserts::Block
        });
        for aim in aims.iter().filter(|aim| aim.fails.is_none()) {
            let ends = self.cube(&aim.ends)?;
            let entries = self.entries(outer, ends, aim)?;
            for (rest, case) in &aim.cases {
                require(!rest.keys().any(|it| assigned.contains(it)), || {
                    format!(
                        "loop {} assigns a variable that a case takes as fixed",
                        outer.number
                    )
                })?;
                let rest = self.cube(rest)?;
                claimed.push((case, self.backward.diagrams.and(rest, ends)?));
                for (more, starts) in &entries {
                    let starts = self.backward.diagrams.and(rest, *starts)?;
                    self.add(&mut before, case | more, starts)?;
                }
            }
        }
        let (diagrams, mut unclaimed) = (&mut self.backward.diagrams, FALSE);
        for (case, &set) in after {
            diagrams.meter.spend(30 * claimed.len())?;
            let mut weaker = claimed.iter().filter(|it| it.0.is_subset(case));
            let left = weaker.try_fold(set, |set, it| diagrams.ite(it.1, FALSE, set))?;
            unclaimed = diagrams.or(unclaimed, left)?;
        }
        let able = self.backward.able(outer, unclaimed)?;
        self.add(&mut before, Case::new(), able)?;

        let failing = self.failing;
        let asserts =
            statements(&outer.body).filter(|it| failing && matches!(it.action, Action::Assert(_)));
        for (number, assert) in asserts.enumerate() {
            let aim = aims.iter().find(|aim| aim.fails == Some(number));
            let lacking = || {
                Refusal::Invalid(format!(
                    "the abstraction says nothing of assert {number} of loop {}",
                    outer.number
                ))
            };
            self.backward.set_asserts(Asserts::Aim(Some(assert)));
            let failed = self.backward.diagrams.variable(FAILED);
            for (case, starts) in self.entries(outer, failed, aim.ok_or_else(lacking)?)? {
                let starts = self
                    .backward
                    .diagrams
                    .substitute(starts, &|it| (it == FAILED).then_some(FALSE))?;
                self.add(&mut before, case, starts)?;
            }
        }
        Ok(before)
    }

    /// The cases in which `outer` can end in `set`.
    fn entries(&mut self, outer: &Loop, set: Function, aim: &Aim) -> Result<Cases, Refusal> {
        let able = self.backward.able(outer, set)?;
        let (mut cases, mut unclaimed) = (Cases::new(), able);
        for entry in &aim.entries {
            let plain = rounds::automaton(self.deriver, entry)?;
            let automaton = self.deriver.derive(
                plain,
                &entry.then,
                &format!("the rounds of loop {}", outer.number),
            )?;
            let escaping = self.backward.escaping(outer, set, entry)?;
            for cube in &entry.starts {
                let starts = self.cube(cube)?;
                let starts = self.backward.diagrams.ite(escaping, FALSE, starts)?;
                unclaimed = self.backward.diagrams.ite(starts, FALSE, unclaimed)?;
                if !self.deriver.proof.automata[automaton as usize]
                    .initial
                    .is_empty()
                {
                    self.add(&mut cases, Case::from([automaton]), starts)?;
                }
            }
        }
        self.add(&mut cases, Case::new(), unclaimed)?;
        Ok(cases)
    }

    fn add(&mut self, cases: &mut Cases, case: Case, more: Function) -> Result<(), Refusal> {
        self.deriver.meter.spend(200 + 30 * case.len())?;
        if more != FALSE || case.is_empty() {
            let set = cases.entry(case).or_insert(FALSE);
            *set = self.backward.diagrams.or(*set, more)?;
        }
        Ok(())
    }

    fn cube(&mut self, cube: &Cube) -> Result<Function, Refusal> {
        require(cube.keys().all(|&it| it < self.variables), || {
            "the abstraction names a variable that the program lacks".to_owned()
        })?;
        let diagrams = &mut self.backward.diagrams;
        Ok(cube.iter().try_rfold(TRUE, |rest, (&variable, &value)| {
            let (variable, [no, yes]) = (
                diagrams.variable(variable),
                if value { [FALSE, rest] } else { [rest, FALSE] },
            );
            diagrams.ite(variable, yes, no)
        })?)
    }
}
