//! Variables that the lowering makes up, and keeping a term's value while other code runs.

use dataword_ir::{Action, Int, Range, VariableId, statements};
use rustc_hash::FxHashSet;

use super::emit::{read_by, written};
use super::state::{Lowering, Result};
use crate::term::Term;

impl Lowering<'_> {
    pub fn temporary(&mut self, name: &str, low: Int, high: Int) -> (VariableId, Term) {
        let range = Range::between(low.clone().min(Int::ZERO), high.clone().max(Int::ZERO));
        let variable = self.pass.program.add_temporary(name, range);
        (variable, Term::new(variable.into(), low, high))
    }

    /// Makes `term` keep its present value, whatever is written later.
    pub fn save(&mut self, term: &mut Term) {
        self.save_at(self.code.statements.len(), term);
    }

    fn save_at(&mut self, position: usize, term: &mut Term) {
        if term.value().is_none() {
            let (variable, saved) = self.temporary("saved", term.low.clone(), term.high.clone());
            let assignment = Action::Assign(variable, std::mem::replace(term, saved).expr);
            if !self.code.unreachable || position < self.code.statements.len() {
                let statement = assignment.at(self.span());
                self.code.statements.insert(position, statement);
            }
        }
    }

    /// Lowers code, and saves beforehand those of the `earlier` terms that it would change.
    pub fn keeping<T>(
        &mut self,
        earlier: Vec<&mut Term>,
        lower: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let start = self.code.statements.len();
        let result = lower(self)?;
        let new = statements(&self.code.statements[start..]);
        let changed: FxHashSet<_> = new.filter_map(written).collect();
        for term in earlier {
            if read_by(term).iter().any(|read| changed.contains(read)) {
                self.save_at(start, term);
            }
        }
        Ok(result)
    }
}
