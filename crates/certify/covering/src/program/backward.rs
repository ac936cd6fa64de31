//! The states from which some run of a block can end in a given set: its preimage.

use std::collections::BTreeMap;
use std::iter::zip;
use std::ptr;

use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_checker::Refusal;
use dataword_programs::tree::{Action, Statement, Test, statements};
use rustc_hash::FxHashMap;

use super::view::{Cell, Pass, View, outside};
use crate::bdd::{Diagrams, FALSE, Function, TRUE};
use crate::format::{Promise, PromiseId};
use crate::question::{Question, Symbol};
use crate::requirement::{Runs, is_loop};

/// What a set of states can speak of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Flag {
    Own(usize),
    /// A statement that is aimed at has failed. Nothing stops the run after that.
    Failed,
    /// The loop at this depth is at its first cell.
    First(usize),
    /// The loop at this depth has been left by `break`.
    Left(usize),
    /// The outer cell is the last.
    Last,
    /// The promise is true at the outer cell. No set grows as a promise becomes true.
    Kept(PromiseId),
    /// The value that another flag has later.
    Later(usize),
}

pub(super) struct Backward<'a> {
    pub diagrams: Diagrams<Flag>,
    /// One for each symbol.
    pub cells: Vec<Cell>,
    pub runs: Runs<'a>,
    pub loops: Numbering<*const Statement>,
    /// The [targets](Runs::target) whose failure sets [`Flag::Failed`]. The others are passed over.
    pub aimed: Vec<*const Statement>,
    /// By the number of a loop, the promises that are read beside it.
    pub asked: BTreeMap<usize, Vec<(PromiseId, &'a Promise)>>,
    /// The symbols that an outer loop reads.
    pub word: Vec<u32>,
    /// The results of [`Self::round`] that do not depend on `asked`.
    rounds: FxHashMap<(*const Statement, View, Function), Function>,
}

pub(super) type Set = Result<Function, Refusal>;

impl<'a> Backward<'a> {
    pub fn new(question: &Question, runs: Runs<'a>, meter: &Meter) -> Self {
        let loops = statements(&runs.program.body).filter(is_loop);
        let cell = |it: &Symbol| (it.tag_in(runs.role), it.constant);
        Self {
            diagrams: Diagrams::new(meter),
            cells: question.symbols.iter().map(cell).collect(),
            runs,
            loops: loops.map(ptr::from_ref).collect(),
            aimed: Vec::new(),
            asked: BTreeMap::new(),
            word: Vec::new(),
            rounds: FxHashMap::default(),
        }
    }

    /// Returns the states in which one of `targets` has failed.
    pub fn aim_at(&mut self, targets: impl IntoIterator<Item = &'a Statement>) -> Function {
        self.aimed = targets.into_iter().map(ptr::from_ref).collect();
        self.rounds.clear();
        self.diagrams.variable(Flag::Failed)
    }

    /// `exit` is the set to be in at a `break`.
    pub fn block(
        &mut self,
        block: &'a [Statement],
        mut set: Function,
        view: View,
        exit: Function,
    ) -> Set {
        for statement in block.iter().rev() {
            self.diagrams.meter.spend(cost::LOOKUP + self.aimed.len())?;
            set = match &statement.action {
                Action::SetFlag(variable, test) => {
                    let value = self.test(test, view)?;
                    self.diagrams.assign(set, Flag::Own(*variable), value)?
                }
                Action::Assert(test) | Action::Assume(test) => {
                    let failed = self.diagrams.variable(Flag::Failed);
                    // Where the test fails, an aimed statement sets the flag, and another target
                    // is passed over. Anything else discards the run, unless it has failed already.
                    let otherwise = match self.aimed.contains(&ptr::from_ref(statement)) {
                        true => self.diagrams.assign(set, Flag::Failed, TRUE)?,
                        false if self.runs.target(statement).is_some() => set,
                        false if self.aimed.is_empty() => FALSE,
                        false => self.diagrams.all(&[failed, set])?,
                    };
                    self.branch(Some(test), view, set, otherwise)?
                }
                Action::If(arms, otherwise) => {
                    let otherwise = self.block(otherwise, set, view, exit)?;
                    arms.iter().try_rfold(otherwise, |rest, arm| {
                        let taken = self.block(&arm.body, set, view, exit)?;
                        self.branch(arm.test.as_ref(), view, taken, rest)
                    })?
                }
                Action::Break => exit,
                _ if view.depth > 0 => self.scan(view.pass(statement)?, view, set)?,
                _ => {
                    let pass = view.pass(statement)?;
                    for symbol in self.word.clone().into_iter().rev() {
                        set = self.round(pass, View::outer(pass, symbol, &self.cells), set)?;
                    }
                    self.entering(set, 1)?
                }
            };
        }
        Ok(set)
    }

    /// `None` is `if *`, where a conclusion's run takes a fixed way. Any other run may take either,
    /// so the result is the union: `yes` itself then serves as the test.
    pub fn branch(&mut self, test: Option<&Test>, view: View, yes: Function, no: Function) -> Set {
        let choice = self.runs.misses_with.map_or(yes, Function::from);
        let test = test.map_or(Ok(choice), |test| self.test(test, view))?;
        Ok(self.diagrams.ite(test, yes, no)?)
    }

    /// One cell of a loop. `view` is that of its body.
    pub fn round(&mut self, pass: Pass<'a>, view: View, set: Function) -> Set {
        self.diagrams.meter.spend(cost::TERM)?;
        let key = (ptr::from_ref(pass.statement), view, set);
        let is_fixed = view.depth == 2 || self.asked.is_empty();
        if let Some(&known) = self.rounds.get(&key).filter(|_| is_fixed) {
            return Ok(known);
        }
        let (first, left) = (Flag::First(view.depth), Flag::Left(view.depth));
        let after = self.diagrams.assign(set, first, FALSE)?;
        let exit = self.diagrams.assign(after, left, TRUE)?;
        let visited = self.block(pass.body, after, view, exit)?;
        let is_in_range = (pass.places[0]..=pass.places[1]).contains(&view.place);
        let mut skips = vec![Function::from(!is_in_range)];
        let flags = zip([first, left], pass.skips).chain([(Flag::Last, pass.skips_last)]);
        let flags = flags.filter(|it| it.1);
        skips.extend(flags.map(|it| self.diagrams.variable(it.0)));
        let skipped = self.diagrams.any(&skips)?;
        let before = self.diagrams.ite(skipped, after, visited)?;
        self.rounds.extend(is_fixed.then_some((key, before)));
        Ok(before)
    }

    /// The states before the loop at `depth` from which it starts in `set`.
    pub fn entering(&mut self, set: Function, depth: usize) -> Result<Function, Stop> {
        let set = self.diagrams.assign(set, Flag::First(depth), TRUE)?;
        self.diagrams.assign(set, Flag::Left(depth), FALSE)
    }

    /// Whether the program starts in `set`.
    pub fn has_start(&mut self, set: Function) -> Result<bool, Stop> {
        Ok(self.diagrams.substitute(set, |_| Some(FALSE))? == TRUE)
    }

    pub fn test(&mut self, test: &Test, view: View) -> Set {
        let parts = test.children().map(|part| self.test(part, view));
        let parts: Vec<Function> = parts.collect::<Result<_, _>>()?;
        Ok(match *test {
            Test::Flag(variable) => self.diagrams.variable(Flag::Own(variable)),
            Test::Not(_) => self.diagrams.not(parts[0])?,
            Test::All(_) => self.diagrams.all(&parts)?,
            Test::Any(_) => self.diagrams.any(&parts)?,
            Test::Equivalent(..) => self.diagrams.same(parts[0], parts[1])?,
            _ => view.decides(test).ok_or_else(outside)?.into(),
        })
    }
}
