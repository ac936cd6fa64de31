//! `goto` and the cases of `switch`, as exits from blocks.
//!
//! A jump forwards exits a block that ends at its label. A jump backwards exits the body of a loop
//! that starts at its label. A function with a jump that fits neither, because it enters a block
//! or a loop, is lowered again with a dispatch loop.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use dataword_ir::{Label, Test};
use rustc_hash::FxHashMap;

use super::facts::Fact;
use super::items::{Item, jumps};
use super::leaves::Contents;
use super::state::{Destination, Lowering, Result};

/// The items from `start` to before `end`, which become a block or a loop.
struct Region<'a> {
    start: usize,
    end: usize,
    backwards: bool,
    /// The labels at its end or, for a loop, at its start.
    destinations: Vec<Destination<'a>>,
}

impl<'a> Lowering<'a> {
    /// Lowers the items of one block.
    pub fn sequence(&mut self, items: &[Item<'a>]) -> Result<()> {
        if self.frame.dispatch.is_some() {
            return items.iter().try_for_each(|item| self.sought_item(item));
        }
        let mut regions = regions(items);
        self.spend(regions.len().pow(2) / 16)?;
        if !nest(&mut regions) {
            return self.irregular();
        }
        let lower = |this: &mut Self| this.regions(items, 0, items.len(), &regions);
        if regions.is_empty() {
            lower(self)
        } else {
            self.hoisting(lower)
        }
    }

    /// Lowers the items from `next` to before `end`, in which all the `regions` lie.
    fn regions(
        &mut self,
        items: &[Item<'a>],
        mut next: usize,
        end: usize,
        mut regions: &[Region<'a>],
    ) -> Result<()> {
        while let Some(region) = regions.split_off_first() {
            items[next..region.start]
                .iter()
                .try_for_each(|item| self.item(item))?;
            let inner;
            (inner, regions) = regions.split_at(regions.partition_point(|r| r.start < region.end));
            let (label, open) = (self.label(), self.frame.jumps.len());
            self.frame
                .jumps
                .extend(region.destinations.iter().map(|&to| (to, label)));
            let lower = |this: &mut Self| this.regions(items, region.start, region.end, inner);
            if region.backwards {
                self.restartable(label, lower)?;
            } else {
                self.block(label, lower)?;
            }
            self.frame.jumps.truncate(open);
            next = region.end;
        }
        items[next..end].iter().try_for_each(|item| self.item(item))
    }

    /// Lowers code that starts again when it exits `restart`.
    pub fn restartable(
        &mut self,
        restart: Label,
        lower: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let done = self.label();
        let (body, ()) = self.repeated(|this| {
            this.block(restart, |this| {
                lower(this)?;
                this.exit(done);
                Ok(())
            })
        })?;
        self.emit_loop(done, Test::Constant(true), body.statements);
        Ok(())
    }

    pub fn jump(&mut self, destination: Destination<'a>) -> Result<()> {
        if let Some(dispatch) = self.frame.dispatch.clone() {
            return self.seek(&dispatch, destination);
        }
        match self.frame.jumps.iter().rfind(|(to, _)| *to == destination) {
            Some(&(_, label)) => self.exit(label),
            None => return self.irregular(),
        }
        Ok(())
    }

    /// Ends this pass. The next gives the function a dispatch loop, and so does not get here.
    fn irregular(&mut self) -> Result<()> {
        self.facts.learn(Fact::IrregularJumps(self.frame.call));
        self.refuse("this jump")
    }

    /// Whether a run may jump from earlier code to later code, past this place.
    pub fn may_be_skipped(&self) -> bool {
        let mut open = self.frame.jumps.iter();
        self.frame.dispatch.is_some() || open.any(|(_, label)| self.pass.exits[label.0] > 0)
    }

    /// Lowers code, and first gives any value to each variable whose declaration it may skip.
    pub fn hoisting(&mut self, lower: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let (start, known) = (self.code.statements.len(), self.frame.skipped.len());
        lower(self)?;
        let skipped = self.frame.skipped.split_off(known);
        let (code, ()) = self.fragment(|this| {
            this.code.unreachable = false;
            skipped
                .iter()
                .try_for_each(|&object| this.fill(object, Contents::Any))
        })?;
        self.code.statements.splice(start..start, code.statements);
        Ok(())
    }
}

/// The least region for each group of adjacent labels and each direction that is jumped in.
fn regions<'a>(items: &[Item<'a>]) -> Vec<Region<'a>> {
    let (mut positions, mut group) = (FxHashMap::default(), 0);
    for (position, item) in items.iter().enumerate() {
        match item {
            Item::Label(destination) => drop(positions.insert(*destination, group)),
            _ => group = position + 1,
        }
    }
    let mut regions = BTreeMap::new();
    for (from, item) in items.iter().enumerate().filter(|_| !positions.is_empty()) {
        for destination in jumps(item) {
            let Some(&to) = positions.get(&destination) else {
                continue;
            };
            let backwards = to <= from;
            let region = regions.entry((to, backwards)).or_insert(Region {
                start: from.min(to),
                end: to,
                backwards,
                destinations: Vec::new(),
            });
            region.end = region.end.max(from + 1);
            region.destinations.push(destination);
        }
    }
    regions.into_values().collect()
}

/// Widens regions until they nest, and sorts them outermost first. Fails if a jump enters a loop.
///
/// A loop may end later than its last jump, and a block may start earlier than its first.
fn nest(regions: &mut [Region]) -> bool {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for first in 0..regions.len() {
            for second in 0..regions.len() {
                let (a, b) = (&regions[first], &regions[second]);
                if !(a.start < b.start && b.start < a.end && a.end < b.end) {
                    continue;
                }
                match (a.backwards, b.backwards) {
                    (_, false) => regions[second].start = a.start,
                    (true, true) => regions[first].end = b.end,
                    (false, true) => return false,
                }
                changed = true;
            }
        }
    }
    regions.sort_by_key(|region| (region.start, Reverse(region.end)));
    true
}
