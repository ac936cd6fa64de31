//! The instances of one layer, and which of them a row reaches.
//!
//! A row steps the instances that it names, and those that wait for one of its inputs. It would
//! leave every other as it is, but for the passing of time, which an instance catches up on when
//! it is next stepped. An instance that is back in its default's state is dropped.

mod upkeep;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dataword_base::{Meter, Stop, cost};
use dataword_logs::{Place, Time};

use super::key::Key;
use super::machine::{Machine, State};
use super::store::Store;
use super::waiting::Waiting;
use crate::rules::block::{Block, Grouped, Mask, View, members};
use crate::rules::compile::graph::Graph;
use crate::rules::compile::layer::{EVERY_ROW, Inputs, Layer};
use crate::rules::compile::schema::{Column, Leaf, MISSING};
use crate::rules::verdict::Moment;

/// So many instances fit in the cache of a core.
const CACHED_INSTANCES: usize = if cfg!(test) { 1 } else { 1 << 13 };
const EVERY_ROW_BIT: usize = EVERY_ROW.trailing_zeros() as usize;

/// An instance that has failed.
pub struct Failure {
    pub key: Key,
    /// `None` if it was its group's default that failed, before its value first occurred.
    pub moment: Option<Moment<Place>>,
    /// The last row at which a full leaf held for it.
    pub last: Option<Place>,
}

pub struct Instances<'a> {
    layer: &'a Layer,
    leaves: Vec<&'a Leaf>,
    tables: Vec<Instances<'a>>,
    machine: Machine<'a>,
    /// The columns of which every value needs an instance, since the default may fail.
    range: &'a [Column],
    /// Whether a group needs no default instance while that is in the initial state.
    is_default_optional: bool,
    stored: Store<Instance>,
    /// The full leaves that hold for the instance which a row names by them, whatever the row.
    naming: Inputs,
    /// The rows of the current block that pass the filter of one of its leaves.
    passing: Mask,
    waiting: Waiting,
    /// When to look at an instance whose deadline may pass, if that is to be told at once.
    alarms: Option<BinaryHeap<Reverse<(Time, Key)>>>,
    targets: Vec<Key>,
    /// For the caller to take away.
    pub failures: Vec<Failure>,
}

struct Instance {
    state: State,
    /// As [`Failure::last`], with the default for none. That keeps it within one line of the cache.
    last: Place,
    /// The inputs in whose lists it waits.
    enrolled: Inputs,
}

impl<'a> Instances<'a> {
    /// `range` is that of the first variable, or `None` for a table.
    pub fn new(
        graph: &'a Graph,
        layer: &'a Layer,
        range: Option<&'a [Column]>,
        has_groups: bool,
        has_alarms: bool,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let tables =
            (layer.tables.iter()).map(|it| Self::new(graph, it, None, has_groups, false, meter));
        let tables = tables.collect::<Result<_, _>>()?;
        let machine = Machine::new(graph, layer, range.is_none(), meter)?;
        let is_judged = layer.variables.is_empty() && machine.failure(&State::INITIAL, 0).is_some();
        let leaves = Vec::from_iter(layer.leaves.iter().filter_map(|&it| graph.leaf(it)));
        let only_names = |&bit: &usize| leaves[bit].links.len() == layer.variables.len();
        Ok(Self {
            layer,
            naming: members(layer.full)
                .filter(only_names)
                .fold(0, |set, bit| set | 1 << bit),
            waiting: Waiting::new(&leaves, has_groups),
            leaves,
            tables,
            range: range.filter(|_| !layer.is_vacuous).unwrap_or_default(),
            is_default_optional: machine.triggers(&State::INITIAL) & EVERY_ROW == 0 && !is_judged,
            machine,
            stored: Store::new(has_groups, &layer.variables),
            passing: 0,
            alarms: has_alarms.then(BinaryHeap::new),
            targets: Vec::new(),
            failures: Vec::new(),
        })
    }

    /// Prepares for a block, and returns its rows that pass a filter of this layer or a table.
    pub fn load(&mut self, block: &Block, groups: &Grouped) -> Mask {
        self.passing = (self.leaves.iter()).fold(0, |rows, leaf| rows | block.passed[leaf.filter]);
        if self.outgrows_cache() {
            self.targets.clear();
            for leaf in members(self.layer.full).map(|bit| self.leaves[bit]) {
                let named = |row| Key::in_block(leaf, block, row, groups.of_row[row]);
                (self.targets).extend(members(block.passed[leaf.filter] & groups.rows).map(named));
            }
            self.warm(&self.targets);
        }
        (self.tables.iter_mut()).fold(self.passing, |rows, table| rows | table.load(block, groups))
    }

    /// Whether it pays to read ahead for a whole block, so that the misses of the cache overlap.
    fn outgrows_cache(&self) -> bool {
        self.stored.items().len() >= CACHED_INSTANCES
            || self.tables.iter().any(Self::outgrows_cache)
    }

    /// Brings into the cache what stepping these instances will read.
    fn warm(&self, keys: &[Key]) {
        let own = keys
            .iter()
            .map(|key| key.only(self.layer.variables.iter().copied()));
        self.stored.warm(own, |it, depth| it.state.touch(depth));
        self.tables.iter().for_each(|table| table.warm(keys));
    }

    /// Reads a row, and says whether the next one may matter even if it passes no filter.
    #[inline]
    pub fn read(&mut self, row: &View, meter: &mut Meter) -> Result<bool, Stop> {
        if self.passing >> row.row & 1 == 1 || self.heeds_every_row() {
            self.reach(row, meter)?;
        }
        // Tables are looked up as they were before the row.
        let mut is_restless = self.heeds_every_row();
        for table in &mut self.tables {
            if table.passing >> row.row & 1 == 1
                || table.heeds_every_row()
                || !table.tables.is_empty()
            {
                is_restless |= table.read(row, meter)?;
            }
        }
        Ok(is_restless)
    }

    #[inline(always)]
    fn heeds_every_row(&self) -> bool {
        !self.is_default_optional || !self.range.is_empty() || self.waiting.has_any(EVERY_ROW_BIT)
    }

    fn reach(&mut self, row: &View, meter: &mut Meter) -> Result<(), Stop> {
        let passed = self.passed(row);
        let names_one = passed.is_power_of_two() && passed & self.layer.full != 0;
        if !names_one || self.heeds_every_row() || self.layer.moves_default != 0 {
            return self.reach_several(passed, row, meter);
        }
        let key = Key::named(self.leaves[passed.trailing_zeros() as usize], row);
        let letter = match passed & self.naming != 0 {
            true => passed | self.outputs(key, row),
            false => self.letter(key, passed, row),
        };
        self.step(
            key,
            &State::INITIAL,
            Some(&State::INITIAL),
            letter,
            row,
            meter,
        )
    }

    #[inline(never)]
    fn reach_several(&mut self, passed: Inputs, row: &View, meter: &mut Meter) -> Result<(), Stop> {
        let default = Key::of(row.group);
        self.targets.clear();
        self.find_targets(passed, row);
        if self.targets.len() > 1 {
            self.targets.sort_unstable();
            self.targets.dedup();
        }
        meter.spend(cost::LOOKUP * self.targets.len())?;
        let before = self.default_state(default).clone();
        // The default sorts last. The others start from its old state, and compare with its new one.
        let mut after = None;
        if self.targets.pop_if(|key| *key == default).is_some() {
            let needless = self.is_default_optional.then_some(&State::INITIAL);
            let letter = self.letter(default, passed, row);
            self.step(default, &State::INITIAL, needless, letter, row, meter)?;
            after = (!self.targets.is_empty()).then(|| self.default_state(default).clone());
        }
        let needless = Some(after.as_ref().unwrap_or(&before)).filter(|_| self.range.is_empty());
        while let Some(key) = self.targets.pop() {
            let letter = self.letter(key, passed, row);
            self.step(key, &before, needless, letter, row, meter)?;
        }
        Ok(())
    }

    /// The leaves whose filters the row passes.
    #[inline]
    fn passed(&self, row: &View) -> Inputs {
        let bits = self.leaves.iter().enumerate();
        bits.fold(0, |set, (bit, leaf)| {
            set | Inputs::from(row.passes(leaf.filter)) << bit
        })
    }

    #[inline]
    fn can_default_move(&self) -> bool {
        !self.is_default_optional || self.layer.moves_default != 0
    }

    /// The state of the instances of a group that are not stored.
    #[inline]
    fn default_state(&self, default: Key) -> &State {
        let stored = self
            .can_default_move()
            .then(|| self.stored.get(default))
            .flatten();
        stored.map_or(&State::INITIAL, |instance| &instance.state)
    }

    #[inline]
    fn find_targets(&mut self, passed: Inputs, row: &View) {
        let default = Key::of(row.group);
        for bit in members(passed & self.layer.full) {
            self.targets.push(Key::named(self.leaves[bit], row));
        }
        for bit in members(passed & !self.layer.full) {
            self.wake(bit, Key::named(self.leaves[bit], row));
        }
        for bit in members(passed & self.layer.moves_default) {
            let unequal = self.leaves[bit].links.iter();
            (self.targets)
                .extend(unequal.map(|it| default.with(it.variable, row.symbol(it.column))));
        }
        self.wake(EVERY_ROW_BIT, default);
        if !self.is_default_optional || passed & self.layer.moves_default != 0 {
            self.targets.push(default);
        }
        let values = self.range.iter().map(|&column| row.symbol(column));
        (self.targets).extend(
            values
                .filter(|&it| it != MISSING)
                .map(|it| default.with(0, it)),
        );
    }

    #[inline]
    fn wake(&mut self, input: usize, named: Key) {
        if !self.waiting.has_any(input) {
            return;
        }
        self.waiting.take(input, named, |key| {
            if let Some(position) = self.stored.position(key) {
                self.stored.at(position).enrolled &= !(1 << input);
                self.targets.push(key);
            }
        });
    }

    /// The inputs that are true at the row for one instance.
    #[inline]
    fn letter(&mut self, key: Key, passed: Inputs, row: &View) -> Inputs {
        let mut letter = 0;
        for bit in members(passed) {
            let mut links = self.leaves[bit].links.iter();
            letter |= Inputs::from(links.all(|it| row.meets(it, key.values[it.variable]))) << bit;
        }
        letter | self.outputs(key, row)
    }

    /// The inputs that its tables make true at the row for one instance.
    #[inline(always)]
    fn outputs(&mut self, key: Key, row: &View) -> Inputs {
        let tables = (self.leaves.len()..).zip(&mut self.tables);
        tables.fold(0, |set, (bit, table)| {
            set | Inputs::from(table.look_up(key, row)) << bit
        })
    }

    /// The truth of this table's formula at the row, for an instance of the layer above.
    fn look_up(&mut self, above: Key, row: &View) -> bool {
        let key = above.only(self.layer.variables.iter().copied());
        let letter = match self.passing >> row.row & 1 == 1 || !self.tables.is_empty() {
            true => self.letter(key, self.passed(row), row),
            false => 0,
        };
        let stored = (self.stored.get(key)).or_else(|| self.stored.get(Key::of(key.group)));
        let state = stored.map_or(&State::INITIAL, |instance| &instance.state);
        self.machine.peek(state, letter, row.time)
    }

    /// Steps an instance, which is in the state `unstored` unless it is stored. It stays stored
    /// unless its new state is `needless`.
    #[inline(always)]
    fn step(
        &mut self,
        key: Key,
        unstored: &State,
        needless: Option<&State>,
        letter: Inputs,
        row: &View,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let position = self.stored.position(key);
        let mut new = None;
        let instance = match position {
            Some(position) => self.stored.at(position),
            None => {
                if *unstored == State::Failed {
                    self.failures.push(Failure {
                        key,
                        moment: None,
                        last: None,
                    });
                }
                new.insert(Instance {
                    state: unstored.clone(),
                    last: Place::default(),
                    enrolled: 0,
                })
            }
        };
        if letter & self.layer.full != 0 && !key.is_default() {
            instance.last = row.place;
        }
        if let Some(moment) = self.machine.step(&mut instance.state, letter, row, meter)? {
            self.failures.push(Failure {
                key,
                moment: Some(*moment),
                last: None,
            });
        }
        if needless == Some(&instance.state) {
            if let Some(position) = position {
                self.stored.remove(position);
            }
            return Ok(());
        }
        instance.enrol(
            key,
            self.machine.triggers(&instance.state),
            &mut self.waiting,
        );
        if let Some(alarms) = &mut self.alarms {
            let due = self.machine.next_due(&instance.state, row.time);
            alarms.extend(due.map(|due| Reverse((due, key))));
        }
        if let Some(instance) = new {
            self.stored.insert(key, instance);
        }
        Ok(())
    }
}

impl Instance {
    /// Joins the list of each input that triggers it.
    #[inline]
    fn enrol(&mut self, key: Key, triggers: Inputs, waiting: &mut Waiting) {
        let triggers = if triggers & EVERY_ROW == 0 {
            triggers
        } else {
            EVERY_ROW
        };
        for input in members(triggers & !self.enrolled) {
            waiting.add(input, key);
        }
        self.enrolled |= triggers;
    }
}
