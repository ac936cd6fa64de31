//! The goal, carried backwards through the text outside the loops.
//!
//! At each point, a list of cases says from which states and on which arrays some run of the rest
//! meets the goal. This is the weakest precondition in disjunctive form, with the outer loops
//! left as [`Parts`]. Keeping the cases apart pays, because each involves only the loops that its
//! variables depend on: `assert a = b and c = d` is four small questions, not one large one.

use dataword_base::{Meter, Stop, cost};
use dataword_covering::format;
use dataword_programs::tree::{Action, Arm, Loop, Statement, Test, statements};
use dataword_programs::{Goal, Program};

use super::known::{self, Known};
use super::part::{Case, Parts};
use super::slice::Aim;

/// The program meets `goal` on an array exactly if all the parts of some set accept the array.
pub(super) fn split(
    program: &Program,
    goal: &Goal,
    parts: &mut Parts,
    meter: &mut Meter,
) -> Result<Vec<format::Case>, Stop> {
    let mut backwards = Backwards {
        goal,
        known: known::at_loops(program, meter)?,
        parts,
        meter,
    };
    let at_end = match goal {
        Goal::Asserts => Vec::new(),
        Goal::Reach(reach) => backwards.restrict(vec![Case::default()], &reach.test, true)?,
    };
    let mut cases = backwards.before_block(&program.body, at_end)?;
    cases.retain(|case| case.cube.literals().all(|(_, value)| !value));
    cases.iter_mut().for_each(|case| case.cube.0.clear());
    let cases = backwards.simplify(cases)?;
    Ok(cases.into_iter().map(|case| case.parts).collect())
}

struct Backwards<'a, 'p, 'q> {
    goal: &'a Goal,
    known: Known,
    parts: &'a mut Parts<'p, 'q>,
    meter: &'a mut Meter,
}

impl Backwards<'_, '_, '_> {
    fn before_block(&mut self, block: &[Statement], after: Vec<Case>) -> Result<Vec<Case>, Stop> {
        (block.iter().rev()).try_fold(after, |after, statement| self.before(statement, after))
    }

    fn before(&mut self, statement: &Statement, mut after: Vec<Case>) -> Result<Vec<Case>, Stop> {
        self.meter.spend(cost::TERM * (1 + after.len()))?;
        let before = match &statement.action {
            Action::SetFlag(variable, test) => {
                let needing = |case: &mut Case| case.cube.get(*variable).is_some();
                let needing: Vec<Case> = after.extract_if(.., needing).collect();
                if needing.is_empty() {
                    return Ok(after);
                }
                for mut case in needing {
                    let value = case.cube.0.remove(variable) == Some(true);
                    after.extend(self.restrict(vec![case], test, value)?);
                }
                after
            }
            // A run that passes a failed `assert` to fail later has failed all the same.
            Action::Assert(test) if *self.goal == Goal::Asserts => {
                after.extend(self.restrict(vec![Case::default()], test, false)?);
                after
            }
            Action::Assert(test) | Action::Assume(test) => self.restrict(after, test, true)?,
            Action::If(arms, otherwise) => self.before_if(arms, otherwise, &after)?,
            Action::For(outer) => self.before_loop(outer, &after)?,
            _ => {
                unreachable!("a program with such a statement is not translated")
            }
        };
        self.simplify(before)
    }

    fn before_if(
        &mut self,
        arms: &[Arm],
        otherwise: &[Statement],
        after: &[Case],
    ) -> Result<Vec<Case>, Stop> {
        let mut rest = self.before_block(otherwise, after.to_vec())?;
        for arm in arms.iter().rev() {
            let mut taken = self.before_block(&arm.body, after.to_vec())?;
            if let Some(test) = &arm.test {
                (taken, rest) = (
                    self.guard(&taken, &rest, test, true)?,
                    self.guard(&rest, &taken, test, false)?,
                );
            }
            rest.append(&mut taken);
            rest = self.simplify(rest)?;
        }
        Ok(rest)
    }

    /// Makes the cases of one branch depend on its test, but for those that suit the other too.
    fn guard(
        &mut self,
        branch: &[Case],
        other: &[Case],
        test: &Test,
        value: bool,
    ) -> Result<Vec<Case>, Stop> {
        let (mut either_way, mut guarded) = (Vec::new(), Vec::new());
        for case in branch {
            self.meter
                .spend(cost::ALLOCATION + cost::LOOKUP * other.len())?;
            match other.iter().any(|weaker| case.implies(weaker)) {
                true => either_way.push(case.clone()),
                false => guarded.push(case.clone()),
            }
        }
        either_way.extend(self.restrict(guarded, test, value)?);
        Ok(either_way)
    }

    fn before_loop(&mut self, outer: &Loop, after: &[Case]) -> Result<Vec<Case>, Stop> {
        self.parts.begin(outer);
        let known = &self.known[&outer.number];
        let assigned = known::assigned(&outer.body);
        let asserts_block = *self.goal != Goal::Asserts;
        let mut aims = Vec::new();
        for case in after {
            self.meter.spend(cost::OBJECT)?;
            let aim = Aim::End {
                cube: case.cube.only(|v| assigned.contains_key(&v)),
                asserts_block,
            };
            let cube = case.cube.only(|v| !assigned.contains_key(&v));
            let parts = case.parts.clone();
            if (cube.literals()).all(|(v, value)| known.get(v) != Some(!value)) {
                aims.push((aim, Case { cube, parts }));
            }
        }
        let asserts = statements(&outer.body)
            .filter(|statement| !asserts_block && matches!(statement.action, Action::Assert(_)));
        aims.extend(asserts.map(|assert| (Aim::Fail(assert.span), Case::default())));

        let mut before = Vec::new();
        for (aim, rest) in aims {
            for entry in self.parts.entries(outer, aim, &rest, known, self.meter)? {
                self.meter.spend(cost::OBJECT)?;
                if let Some(cube) = rest.cube.and(&entry.cube) {
                    let parts = &rest.parts | &entry.parts;
                    before.push(Case { cube, parts });
                }
            }
        }
        Ok(before)
    }

    /// The part of `cases` in which `test`, which reads no cell, has `value`.
    fn restrict(&mut self, cases: Vec<Case>, test: &Test, value: bool) -> Result<Vec<Case>, Stop> {
        self.meter.spend(cost::ALLOCATION * (1 + cases.len()))?;
        let (open, mut met): (Vec<Case>, Vec<Case>) = cases
            .into_iter()
            .filter(|case| case.cube.decides(test) != Some(!value))
            .partition(|case| case.cube.decides(test).is_none());
        if open.is_empty() {
            return Ok(met);
        }
        match test {
            Test::Flag(variable) => met.extend(open.into_iter().map(|mut case| {
                case.cube.0.insert(*variable, value);
                case
            })),
            Test::Not(inner) => met.extend(self.restrict(open, inner, !value)?),
            Test::All(parts) | Test::Any(parts) if matches!(test, Test::All(_)) == value => {
                let narrow = |cases, part| self.restrict(cases, part, value);
                met.extend(parts.iter().try_fold(open, narrow)?);
            }
            Test::All(parts) | Test::Any(parts) => {
                for part in parts {
                    met.extend(self.restrict(open.clone(), part, value)?);
                }
            }
            Test::Equivalent(left, right) => {
                for truth in [false, true] {
                    let half = self.restrict(open.clone(), left, truth)?;
                    met.extend(self.restrict(half, right, truth == value)?);
                }
            }
            _ => unreachable!("no cell can be read outside a loop"),
        }
        self.simplify(met)
    }

    /// Drops the cases that imply another.
    fn simplify(&mut self, mut cases: Vec<Case>) -> Result<Vec<Case>, Stop> {
        let size = |case: &Case| case.cube.0.len() + case.parts.len();
        cases.sort_unstable_by(|first, second| (size(first), first).cmp(&(size(second), second)));
        cases.dedup();
        let mut kept: Vec<Case> = Vec::with_capacity(cases.len());
        for case in cases {
            let smaller = kept.partition_point(|other| size(other) < size(&case));
            self.meter.spend(cost::OBJECT + cost::LOOKUP * smaller)?;
            if !kept[..smaller].iter().any(|weaker| case.implies(weaker)) {
                kept.push(case);
            }
        }
        Ok(kept)
    }
}
