//! One rule followed along a log: from blocks of rows to breaches.

use dataword_base::{Meter, Stop, cost};
use dataword_logs::{Batch, Interner, Time};
use rustc_hash::FxHashMap;

use super::instances::{Failure, Instances};
use crate::rules::block::{BLOCK, Block, Mask, View, members};
use crate::rules::breach::{Breach, Row};
use crate::rules::compile::RowRule;
use crate::rules::compile::layer::Layer;
use crate::rules::compile::schema::Symbol;
use crate::rules::groups::Groups;

pub struct Watch<'a> {
    /// The position of the rule in its book.
    position: usize,
    pub rule: &'a RowRule,
    pub instances: Instances<'a>,
    /// Whether the next row may matter even if it passes no filter.
    is_restless: bool,
    /// For each group whose default has failed, the breach of the values that have yet to occur.
    dooms: FxHashMap<Vec<Option<String>>, Breach>,
    /// For the caller to take away.
    pub breaches: Vec<Breach>,
}

/// What gives the numbers in a key their texts.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub texts: &'a Interner,
    pub groups: &'a Groups<'a>,
}

impl<'a> Watch<'a> {
    pub fn new(
        position: usize,
        rule: &'a RowRule,
        layer: &'a Layer,
        has_alarms: bool,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let range = rule.ranges.first().map_or(&[][..], Vec::as_slice);
        let has_groups = rule.names.len() > rule.ranges.len();
        let has_alarms = has_alarms && rule.is_timed;
        Ok(Self {
            position,
            rule,
            instances: Instances::new(
                &rule.graph,
                layer,
                Some(range),
                has_groups,
                has_alarms,
                meter,
            )?,
            is_restless: true,
            dooms: FxHashMap::default(),
            breaches: Vec::new(),
        })
    }

    /// Reads a block, and keeps the breaches that it brings to light.
    pub fn read(
        &mut self,
        scene: Scene,
        batch: &Batch,
        block: &Block,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let groups = &block.grouped[self.rule.grouping];
        let passing = self.instances.load(block, groups);
        meter.spend(BLOCK + cost::LOOKUP * passing.count_ones() as usize)?;
        let mut ahead = block.rows & groups.rows;
        loop {
            let triggering = if self.is_restless {
                ahead
            } else {
                ahead & passing
            };
            let Some(row) = members(triggering).next() else {
                return Ok(());
            };
            ahead &= Mask::MAX << row << 1;
            let at = block.start + row;
            let view = View {
                block,
                texts: scene.texts,
                row,
                group: groups.of_row[row],
                time: if self.rule.is_timed {
                    batch.times()[at]
                } else {
                    0
                },
                place: batch.place(at),
            };
            self.is_restless = self.instances.read(&view, meter)?;
            if !self.instances.failures.is_empty() {
                let came = Row::of(batch, at, block.symbols.len() - 1);
                self.report(scene, Some(&came));
            }
        }
    }

    /// Gives each group and symbol its new number.
    pub fn renumber(&mut self, groups: &[Symbol], symbols: &[Symbol]) {
        self.instances.renumber(groups, symbols);
        self.is_restless = true;
    }

    /// The breaches that there will be if no row comes that is earlier than `now`.
    pub fn overdue(&mut self, scene: Scene, now: Time) -> Vec<Breach> {
        let overdue = self.instances.overdue(now).into_iter();
        let named = overdue.filter(|it| !self.is_stand_in(it));
        named
            .filter_map(|it| self.breach(&it, scene, None))
            .collect()
    }

    /// Takes the failures of the instances. `came` is the row that was read last.
    pub fn report(&mut self, scene: Scene, came: Option<&Row>) {
        for failure in std::mem::take(&mut self.instances.failures) {
            let Some(breach) = self.breach(&failure, scene, came) else {
                continue;
            };
            if self.is_stand_in(&failure) {
                self.dooms.insert(breach.bindings.clone(), breach);
            } else {
                self.breaches.push(breach);
            }
        }
    }

    /// Whether it is of a default instance, which only stands for values that may yet occur.
    fn is_stand_in(&self, failure: &Failure) -> bool {
        failure.key.is_default() && !self.rule.ranges.is_empty()
    }

    fn breach(&self, failure: &Failure, scene: Scene, came: Option<&Row>) -> Option<Breach> {
        let group = scene.groups.texts(failure.key.group);
        let text = |symbol: Symbol| Some(scene.texts.text(symbol));
        let bindings = group
            .iter()
            .cloned()
            .chain(failure.key.symbols().map(text))
            .collect();
        let Some(moment) = failure.moment else {
            return Some(Breach {
                bindings,
                ..self.dooms.get(&group)?.clone()
            });
        };
        let last = failure
            .last
            .unwrap_or(scene.groups.last_place(failure.key.group));
        Some(Breach {
            rule: self.position,
            bindings,
            assignments: 1,
            place: if moment.has_row() { moment.at } else { last },
            at_end: moment.is_end,
            due: moment.is_deadline.then_some(moment.time),
            awaited: self.rule.graph.text(moment.awaited),
            came: came.filter(|_| !moment.is_deadline).cloned(),
        })
    }
}
