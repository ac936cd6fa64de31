//! The cases of a program: its goal, carried backwards through the text outside the loops.
//!
//! At each point, a run can meet the goal only if for some case its state is in the case's set and
//! the case's automata hold. At an outer loop the proof's aims say which automata to add. What they
//! leave out is carried on as if the loop could read any array, so a gap makes the check fail.

mod backward;
pub(crate) mod choices;
mod loops;
mod view;

use std::collections::{BTreeMap, BTreeSet};
use std::slice;

use backward::{Backward, Flag, Set};
use dataword_base::cost;
use dataword_checker::{Refusal, require};
use dataword_programs::Goal;
use dataword_programs::tree::{Action, Statement, statements};
use view::{Pass, View};

use crate::bdd::{FALSE, Function, TRUE};
use crate::derive::Deriver;
use crate::format::{Case, Cube, Entry};
use crate::requirement::{Runs, is_loop};

/// The empty case is always there, so that every statement is looked at.
type Cases = BTreeMap<Case, Function>;

struct Walk<'a, 'd> {
    deriver: &'a mut Deriver<'d>,
    backward: Backward<'a>,
}

/// If the claim `runs` is true of the array, all the automata of one of these cases hold.
pub(crate) fn cases<'a>(deriver: &'a mut Deriver, runs: Runs<'a>) -> Result<Vec<Case>, Refusal> {
    let mut backward = Backward::new(deriver.question, runs, deriver.meter);
    // Whether a run bears the claim out if it ends where the goal is met, and where it is not.
    let [met, missed] =
        [runs.misses_with.is_none(), runs.misses_with.is_some()].map(Function::from);
    let at_end = match runs.goal {
        Goal::Asserts => missed,
        Goal::Reach(reach) => backward.branch(Some(&reach.test), View::OUTSIDE, met, missed)?,
    };
    let (mut walk, mut cases) = (Walk { deriver, backward }, Vec::new());
    for (case, set) in walk.block(&runs.program.body, Cases::from([(Case::new(), at_end)]))? {
        cases.extend(walk.backward.has_start(set)?.then_some(case));
    }
    Ok(cases)
}

impl<'a> Walk<'a, '_> {
    fn block(&mut self, block: &'a [Statement], mut cases: Cases) -> Result<Cases, Refusal> {
        let view = View::OUTSIDE;
        for statement in block.iter().rev() {
            self.deriver.meter.spend(cost::ALLOCATION * cases.len())?;
            if is_loop(&statement) {
                cases = self.outer_loop(view.pass(statement)?, &cases)?;
            } else if let Action::If(arms, otherwise) = &statement.action {
                let mut rest = self.block(otherwise, cases.clone())?;
                for arm in arms.iter().rev() {
                    let taken = self.block(&arm.body, cases.clone())?;
                    for case in BTreeSet::from_iter(taken.keys().chain(rest.keys()).cloned()) {
                        let [yes, no] = [&taken, &rest].map(|it| *it.get(&case).unwrap_or(&FALSE));
                        let set = self.backward.branch(arm.test.as_ref(), view, yes, no)?;
                        rest.insert(case, set);
                    }
                }
                cases = rest;
            } else {
                let alone = slice::from_ref(statement);
                for set in cases.values_mut() {
                    *set = self.backward.block(alone, *set, view, FALSE)?;
                }
                if let Some(test) = self.backward.runs.target(statement) {
                    let failing = self.backward.branch(Some(test), view, FALSE, TRUE)?;
                    self.add(&mut cases, Case::new(), &[failing])?;
                }
            }
        }
        Ok(cases)
    }

    fn outer_loop(&mut self, outer: Pass<'a>, after: &Cases) -> Result<Cases, Refusal> {
        let key @ (number, _) = (self.backward.number(outer), self.backward.runs.misses_with);
        let mut loops = self.deriver.proof.loops.iter();
        let given = loops.find(|it| (it.number, it.misses_with) == key);
        let lacking = || Refusal::Invalid(format!("the abstraction says nothing of loop {number}"));
        let (aims, inside) = (&given.ok_or_else(lacking)?.aims, || statements(outer.body));
        // `unclaimed` has the end states of each case that no aim has dealt with.
        let (mut before, mut unclaimed) = (Cases::new(), after.clone());
        for aim in aims.iter().filter(|aim| aim.fails.is_none()) {
            let ends = self.cube(&aim.ends)?;
            let entries = self.entries(outer, ends, &aim.entries)?;
            for (rest, case) in &aim.cases {
                let is_left_alone = inside().all(|it| match it.action {
                    Action::SetFlag(variable, _) => !rest.contains_key(&variable),
                    _ => true,
                });
                require!(is_left_alone, "loop {number} assigns what a case fixes");
                let rest = self.cube(rest)?;
                let claimed = self.backward.diagrams.all(&[rest, ends])?;
                let work = cost::LOOKUP * (after.len() + inside().count());
                self.deriver.meter.spend(work)?;
                for (_, set) in unclaimed.iter_mut().filter(|it| case.is_subset(it.0)) {
                    *set = self.backward.diagrams.ite(claimed, FALSE, *set)?;
                }
                for (more, starts) in &entries {
                    self.add(&mut before, case | more, &[rest, *starts])?;
                }
            }
        }
        let unclaimed = Vec::from_iter(unclaimed.into_values());
        let unclaimed = self.backward.diagrams.any(&unclaimed)?;
        let mut found = self.entries(outer, unclaimed, &[])?;
        let targets = Vec::from_iter(inside().filter(|it| self.backward.runs.target(it).is_some()));
        for (position, target) in targets.into_iter().enumerate() {
            let aim = aims.iter().find(|aim| aim.fails == Some(position));
            let failed = self.backward.aim_at([target]);
            found.extend(self.entries(outer, failed, aim.map_or(&[], |it| &it.entries))?);
        }
        self.backward.aim_at([]);
        for (case, starts) in found {
            let starts = self.backward.diagrams.assign(starts, Flag::Failed, FALSE)?;
            self.add(&mut before, case, &[starts])?;
        }
        Ok(before)
    }

    /// The cases in which `outer` can end in `aim`, each with its starts. Starts that no entry
    /// accounts for get the empty case.
    fn entries(
        &mut self,
        outer: Pass<'a>,
        aim: Function,
        entries: &[Entry],
    ) -> Result<Vec<(Case, Function)>, Refusal> {
        let (proof, mut cases, none) = (self.deriver.proof, Vec::new(), Entry::default());
        let mut other_starts = self.backward.escaping(proof, outer, aim, &none)?;
        let subject = format!("the rounds of loop {}", self.backward.number(outer));
        for entry @ Entry { rounds, then, .. } in entries {
            let automaton = self.deriver.derive(rounds.clone(), then, &subject)?;
            let can_hold = !proof.automata[automaton as usize].initial.is_empty();
            let escaping = self.backward.escaping(proof, outer, aim, entry)?;
            for cube in &entry.starts {
                let starts = self.cube(cube)?;
                let starts = self.backward.diagrams.ite(escaping, FALSE, starts)?;
                other_starts = self.backward.diagrams.ite(starts, FALSE, other_starts)?;
                cases.extend(can_hold.then(|| (Case::from([automaton]), starts)));
            }
        }
        cases.push((Case::new(), other_starts));
        Ok(cases)
    }

    /// Adds to `case` the states that are in all these sets.
    fn add(&mut self, cases: &mut Cases, case: Case, sets: &[Function]) -> Result<(), Refusal> {
        let work = cost::OBJECT + cost::LOOKUP * case.len();
        self.deriver.meter.spend(work)?;
        let more = self.backward.diagrams.all(sets)?;
        if more != FALSE || case.is_empty() {
            let set = cases.entry(case).or_insert(FALSE);
            *set = self.backward.diagrams.any(&[*set, more])?;
        }
        Ok(())
    }

    fn cube(&mut self, cube: &Cube) -> Set {
        let diagrams = &mut self.backward.diagrams;
        cube.iter().try_rfold(TRUE, |rest, (&variable, &value)| {
            let variable = diagrams.variable(Flag::Own(variable));
            let (yes, no) = if value { (rest, FALSE) } else { (FALSE, rest) };
            Ok(diagrams.ite(variable, yes, no)?)
        })
    }
}
