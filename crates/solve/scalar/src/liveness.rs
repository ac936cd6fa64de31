//! Which variables may still decide a test, or be stored in an array.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop, cost};
use dataword_ir::{Action, Label, Program, Statement, Test, VariableId, statements};

use crate::algebra::as_variable;

type Variables = BTreeSet<VariableId>;

/// The live variables of each loop.
#[derive(Default)]
pub struct Liveness {
    /// Where it is about to evaluate its test.
    pub at_head: BTreeMap<Label, Variables>,
    /// Wherever it can end.
    pub at_exit: BTreeMap<Label, Variables>,
    /// After each loop or block around the statement in hand.
    after: BTreeMap<Label, Variables>,
}

impl Liveness {
    pub fn new(program: &Program, meter: &mut Meter) -> Result<Self, Stop> {
        let mut liveness = Self::default();
        liveness.block(&program.body, &mut Variables::new(), meter)?;
        Ok(liveness)
    }

    /// Turns what is live after the block into what is live before it.
    fn block(
        &mut self,
        block: &[Statement],
        live: &mut Variables,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        for statement in block.iter().rev() {
            meter.spend(cost::OBJECT + cost::COPY * live.len())?;
            let read =
                |live: &mut Variables| statement.walk(&mut |part| live.extend(as_variable(part)));
            match &statement.action {
                Action::Assign(variable, _) | Action::Input { variable, .. }
                    if !live.remove(variable) =>
                {
                    continue;
                }
                Action::Assume(Test::Constant(false), _) => live.clear(),
                Action::Allocate { fill: None, .. } => continue,
                Action::If(_, then, otherwise) => {
                    let mut other = live.clone();
                    self.block(then, live, meter)?;
                    self.block(otherwise, &mut other, meter)?;
                    live.extend(other);
                }
                Action::Block(label, body) => {
                    self.after.insert(*label, live.clone());
                    self.block(body, live, meter)?;
                    self.after.remove(label);
                }
                Action::Exit(label) => *live = self.after.get(label).cloned().unwrap_or_default(),
                Action::While(label, _, body) => {
                    let exits = statements(body).filter_map(|inner| match inner.action {
                        Action::Exit(target) => self.after.get(&target),
                        _ => None,
                    });
                    self.at_exit
                        .insert(*label, exits.flatten().chain(&*live).copied().collect());
                    self.after.insert(*label, live.clone());
                    read(live);
                    live.extend(self.at_head.get(label).into_iter().flatten());
                    while self.at_head.get(label) != Some(live) {
                        self.at_head.insert(*label, live.clone());
                        let mut round = live.clone();
                        self.block(body, &mut round, meter)?;
                        live.extend(round);
                    }
                    self.after.remove(label);
                }
                _ => {}
            }
            read(live);
        }
        Ok(())
    }
}
