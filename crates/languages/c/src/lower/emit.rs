//! Writing statements of the intermediate form: guards, branches, blocks and loops.

use dataword_base::limits::NESTING;
use dataword_ir::{Action, Check, Comparison, Expr, Int, Label, Statement, Test, statements};

use super::facts::Fact;
use super::state::{Lowering, Result, Storage};
use crate::term::Term;

/// How far back a guard is compared with earlier ones, to leave out a repetition.
const RECENT_GUARDS: usize = 16;

/// Statements that are not placed yet.
#[derive(Default)]
pub struct Fragment {
    pub statements: Vec<Statement>,
    /// Whether no run gets to their end.
    pub unreachable: bool,
}

pub fn written(statement: &Statement) -> Option<Storage> {
    match statement.action {
        Action::Assign(variable, _) | Action::Input { variable, .. } => {
            Some(Storage::Variable(variable))
        }
        Action::Store(array, ..) | Action::Allocate { array, .. } => Some(Storage::Array(array)),
        _ => None,
    }
}

pub fn read_by(term: &Term) -> Vec<Storage> {
    let mut read = Vec::new();
    term.expr.walk(&mut |expr| match expr {
        Expr::Variable(variable) => read.push(Storage::Variable(*variable)),
        Expr::Read(array, _) => read.push(Storage::Array(*array)),
        _ => {}
    });
    read
}

/// Whether the statements do nothing but check conditions.
pub fn only_checks(block: &[Statement]) -> bool {
    statements(block).all(|s| {
        matches!(
            s.action,
            Action::Assume(..) | Action::Assert(..) | Action::If(..)
        )
    })
}

impl Lowering<'_> {
    pub fn emit(&mut self, action: Action) {
        if self.code.unreachable {
            return;
        }
        let statement = action.at(self.span());
        let dependents = written(&statement).and_then(|s| self.pass.dependents.remove(&s));
        for leaf in dependents.unwrap_or_default() {
            if self.pass.aliases.contains_key(&leaf.slot.object) {
                self.facts.learn(Fact::Copied(leaf));
            }
        }
        self.code.statements.push(statement);
    }

    pub fn assume(&mut self, test: Test) {
        self.check(test, |test| Action::Assume(test, Check::Written));
    }

    pub fn assert(&mut self, test: Test) {
        self.check(test, |test| Action::Assert(test, Check::Written));
    }

    /// Says that the behaviour is undefined unless `test` holds.
    pub fn guard(&mut self, kind: Check, test: Test) {
        let checked = match kind {
            Check::Bounds => self.options.check_bounds,
            _ => self.options.check_overflow,
        };
        let action = if checked {
            Action::Assert
        } else {
            Action::Assume
        };
        self.check(test, |test| action(test, kind));
    }

    pub fn check(&mut self, test: Test, action: impl FnOnce(Test) -> Action) {
        let recent = self.code.statements.iter().rev().take(RECENT_GUARDS);
        let mut known = recent.map_while(|statement| match &statement.action {
            Action::Assume(test, _) | Action::Assert(test, _) => Some(test),
            _ => None,
        });
        if test != Test::Constant(true) && !known.any(|known| *known == test) {
            let never = test == Test::Constant(false);
            self.emit(action(test));
            self.code.unreachable |= never;
        }
    }

    /// Lowers code that only some runs go through, and gives it back instead of emitting it.
    pub fn fragment<T>(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Fragment, T)> {
        let (mark, unreachable) = (self.code.mark(), self.code.unreachable);
        let (statements, result) = self.nested(lower)?;
        self.code.forget_since(mark);
        let fragment = Fragment {
            statements,
            unreachable: std::mem::replace(&mut self.code.unreachable, unreachable),
        };
        Ok((fragment, result))
    }

    fn nested<T>(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Vec<Statement>, T)> {
        if self.code.nesting == NESTING {
            return self.error(format!(
                "branches, loops, cases, calls and `sizeof` nest more than {NESTING} deep"
            ));
        }
        let outer = std::mem::take(&mut self.code.statements);
        self.code.nesting += 1;
        let result = lower(self)?;
        self.code.nesting -= 1;
        Ok((std::mem::replace(&mut self.code.statements, outer), result))
    }

    pub fn append(&mut self, fragment: Fragment) {
        if !self.code.unreachable {
            self.code.statements.extend(fragment.statements);
            self.code.unreachable = fragment.unreachable;
        }
    }

    pub fn branch(&mut self, test: Test, then: Fragment, otherwise: Fragment) {
        if let Test::Constant(truth) = test {
            return self.append(if truth { then } else { otherwise });
        }
        // `if (bad) abort();` is one assumption, and `if (bad) reach_error();` one assertion.
        for (ending, avoided, other) in [
            (&then, !test.clone(), &otherwise),
            (&otherwise, test.clone(), &then),
        ] {
            if let ([only], []) = (&ending.statements[..], &other.statements[..]) {
                let action = match only.action {
                    Action::Assume(Test::Constant(false), kind) => Action::Assume(avoided, kind),
                    Action::Assert(Test::Constant(false), kind) => Action::Assert(avoided, kind),
                    _ => continue,
                };
                return self.code.statements.push(action.at(only.span));
            }
        }
        match (then.statements.is_empty(), otherwise.statements.is_empty()) {
            (true, true) => {}
            (true, false) => self.emit(Action::If(!test, otherwise.statements, Vec::new())),
            _ => self.emit(Action::If(test, then.statements, otherwise.statements)),
        }
        self.code.unreachable |= then.unreachable && otherwise.unreachable;
    }

    /// `if (test) then else otherwise`. A side that no run takes is not lowered.
    pub fn choose(
        &mut self,
        test: Test,
        then: impl FnOnce(&mut Self) -> Result<()>,
        otherwise: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        match test {
            Test::Constant(true) => then(self),
            Test::Constant(false) => otherwise(self),
            _ => {
                let (then, otherwise) = (self.fragment(then)?.0, self.fragment(otherwise)?.0);
                self.branch(test, then, otherwise);
                Ok(())
            }
        }
    }

    pub fn when(&mut self, test: Test, then: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.choose(test, then, |_| Ok(()))
    }

    pub fn label(&mut self) -> Label {
        self.pass.exits.push(0);
        Label(self.pass.exits.len() - 1)
    }

    pub fn exit(&mut self, label: Label) {
        self.pass.exits[label.0] += usize::from(!self.code.unreachable);
        self.emit(Action::Exit(label));
        self.code.unreachable = true;
    }

    /// Lowers code that may exit `label`. No block is written if none is needed.
    pub fn block<T>(
        &mut self,
        label: Label,
        lower: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mark = self.code.mark();
        let (mut body, result) = self.nested(lower)?;
        let exits = self.pass.exits[label.0];
        if exits > 0 {
            self.code.forget_since(mark);
            self.code.unreachable = false;
        }
        if exits > remove_final_exits(&mut body, label) {
            self.emit(Action::Block(label, body));
        } else {
            self.code.statements.extend(body);
        }
        Ok(result)
    }

    /// Lowers a part of a loop.
    pub fn repeated<T>(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Fragment, T)> {
        self.code.loops += 1;
        let lowered = self.fragment(lower)?;
        self.code.loops -= 1;
        Ok(lowered)
    }

    pub fn emit_loop(&mut self, label: Label, test: Test, body: Vec<Statement>) {
        let endless = test == Test::Constant(true) && self.pass.exits[label.0] == 0;
        self.emit(Action::While(label, test, body));
        self.code.unreachable |= endless;
    }

    /// Runs `lower` on each number below `count`, which it must not change.
    pub fn count_up(
        &mut self,
        count: &Term,
        lower: impl FnOnce(&mut Self, Term) -> Result<()>,
    ) -> Result<()> {
        if count.is(1) {
            return lower(self, Term::constant(0));
        }
        let (counter, term) = self.temporary("cell", Int::ZERO, count.high.clone().max(Int::ONE));
        self.emit(Action::Assign(counter, Expr::constant(0)));
        let test = term.compare(Comparison::Less, count);
        let (body, ()) = self.repeated(|this| {
            lower(this, term.clone())?;
            this.emit(Action::Assign(counter, term.plus(1).expr));
            Ok(())
        })?;
        let label = self.label();
        self.emit_loop(label, test, body.statements);
        Ok(())
    }
}

/// Removes the exits of `label` after which its block would end anyway, and counts them.
fn remove_final_exits(body: &mut Vec<Statement>, label: Label) -> usize {
    match body.last_mut().map(|last| &mut last.action) {
        Some(Action::Exit(exited)) if *exited == label => {
            body.pop();
            1 + remove_final_exits(body, label)
        }
        Some(Action::If(_, then, otherwise)) => {
            remove_final_exits(then, label) + remove_final_exits(otherwise, label)
        }
        _ => 0,
    }
}
