//! Checks a rule book in one pass.
//!
//! The rows are numbered a *stride* at a time, and each rule then reads the whole stride, so that its
//! instances stay in the cache. Nothing that it reports depends on the threads, or on how the log is
//! cut into batches: strides end, and memory is tidied, at fixed counts of rows.

use std::ops::Range;

use dataword_base::{Meter, Stop, cost};
use dataword_logs::{Batch, Interner, Time};

use super::block::{BLOCK, Block};
use super::breach::{Breach, Interruption};
use super::compile::RuleBook;
use super::compile::schema::Symbol;
use super::groups::Groups;
use super::interpret::{self, Recording};
use super::spread::spread;
use super::stream::{Scene, Watch};

/// Tidying waits for at least this many new texts, groups and instances.
const SLACK: usize = if cfg!(test) { 0 } else { 1 << 12 };
const ROWS_TO_A_BLOCK: usize = if cfg!(test) { 3 } else { BLOCK };
/// A stride has this many blocks for each rule, for up to so many rules.
const BLOCKS_TO_A_RULE: usize = if cfg!(test) { 1 } else { 16 };
const RULES_OF_LONGEST_STRIDE: usize = 32;
/// A thread is worth starting for so many pairs of a row and a rule.
const WORK_OF_A_THREAD: usize = if cfg!(test) { 1 } else { 1 << 14 };
/// Texts, groups and recorded rows have 32-bit numbers.
const MOST_NUMBERED: usize = 1 << 29;

pub struct RowMonitor<'a> {
    book: &'a RuleBook,
    threads: usize,
    /// Room for a stride.
    blocks: Vec<Block>,
    texts: Interner,
    /// One for each grouping of the book.
    groups: Vec<Groups<'a>>,
    watches: Vec<Watch<'a>>,
    /// Kept if some rule is interpreted.
    recording: Option<Recording>,
    rows: u64,
    reads_time: bool,
    /// The latest time so far, and whether no row has been earlier than the one before it.
    clock: Time,
    is_in_order: bool,
    is_forgetful: bool,
    /// The size after the last tidying.
    kept: usize,
    breaches: Vec<Breach>,
}

impl<'a> RowMonitor<'a> {
    /// With `has_alarms`, it can tell what is [overdue](Self::overdue).
    pub fn new(book: &'a RuleBook, has_alarms: bool, meter: &mut Meter) -> Result<Self, Stop> {
        let mut watches = Vec::new();
        for (position, rule) in book.rules.iter().enumerate() {
            if let Some(layer) = &rule.layer {
                watches.push(Watch::new(position, rule, layer, has_alarms, meter)?);
            }
        }
        let groups = book
            .schema
            .groupings
            .iter()
            .enumerate()
            .map(|(at, columns)| {
                let timed = book
                    .rules
                    .iter()
                    .position(|it| it.is_timed && it.grouping == at);
                Groups::new(columns, timed)
            });
        Ok(Self {
            book,
            threads: 1,
            blocks: Vec::new(),
            texts: Interner::default(),
            groups: groups.collect(),
            watches,
            recording: (!book.is_streaming()).then(|| Recording::new(&book.schema)),
            rows: 0,
            reads_time: book.reads_time(),
            clock: Time::MIN,
            is_in_order: true,
            is_forgetful: true,
            kept: 0,
            breaches: Vec::new(),
        })
    }

    /// Whether it may forget groups by the log's time, at the risk of
    /// [`Interruption::Forgotten`]. It may by default.
    pub fn forgetful(self, is_forgetful: bool) -> Self {
        Self {
            is_forgetful,
            ..self
        }
    }

    /// Lets the rules share this many threads.
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// How many rows it would like a batch to have.
    pub fn stride(&self) -> usize {
        ROWS_TO_A_BLOCK * BLOCKS_TO_A_RULE * self.watches.len().clamp(1, RULES_OF_LONGEST_STRIDE)
    }

    /// The latest time of a row, if the book reads times.
    pub fn last_time(&self) -> Option<Time> {
        (self.clock != Time::MIN).then_some(self.clock)
    }

    /// Reads a batch. After an interruption it cannot go on, but its breaches stand.
    pub fn feed(&mut self, batch: &Batch, meter: &mut Meter) -> Result<(), Interruption> {
        let (mut start, stride) = (0, self.stride() as u64);
        while start < batch.len() && !self.book.rules.is_empty() {
            let rows = start
                ..batch
                    .len()
                    .min(start + (stride - self.rows % stride) as usize);
            (start, self.rows) = (rows.end, self.rows + rows.len() as u64);
            self.read_stride(batch, rows, meter)?;
            if self.rows.is_multiple_of(stride) {
                self.tidy(meter)?;
            }
        }
        Ok(())
    }

    /// The breaches that have been found since the last call, in no order.
    pub fn take_breaches(&mut self) -> Vec<Breach> {
        for watch in &mut self.watches {
            self.breaches.append(&mut watch.breaches);
        }
        std::mem::take(&mut self.breaches)
    }

    /// The deadlines that the log's time has passed; one may be told more than once. Each becomes a
    /// breach later on, unless its group has a `per` and goes on with an earlier row. So for those
    /// this is silent once the log has been out of order.
    pub fn overdue(&mut self) -> Vec<Breach> {
        let mut overdue = Vec::new();
        for watch in &mut self.watches {
            let (texts, groups) = (&self.texts, &self.groups[watch.rule.grouping]);
            if self.is_in_order || groups.is_whole_log() {
                overdue.extend(watch.overdue(Scene { texts, groups }, self.clock));
            }
        }
        overdue
    }

    /// Finds the breaches that are left at the end of the log. Its time is at least `last_time`.
    pub fn finish(&mut self, last_time: Option<Time>, meter: &mut Meter) -> Result<(), Stop> {
        let now = self.clock.max(last_time.unwrap_or(Time::MIN));
        for watch in &mut self.watches {
            let (texts, groups) = (&self.texts, &self.groups[watch.rule.grouping]);
            watch.instances.finish(now);
            watch.report(Scene { texts, groups }, None);
        }
        for (position, rule) in self.book.rules.iter().enumerate() {
            if let (None, Some(recording)) = (&rule.layer, &self.recording) {
                let log = interpret::Log {
                    recording,
                    texts: &self.texts,
                    groups: &self.groups[rule.grouping],
                    now,
                };
                log.check(position, rule, &mut self.breaches, meter)?;
            }
        }
        Ok(())
    }

    /// `times` is not empty.
    fn advance_clock(&mut self, times: &[Time]) {
        self.is_in_order = self.is_in_order && times[0] >= self.clock && times.is_sorted();
        self.clock = match self.is_in_order {
            true => times[times.len() - 1],
            false => times.iter().copied().fold(self.clock, Time::max),
        };
    }

    fn read_stride(
        &mut self,
        batch: &Batch,
        rows: Range<usize>,
        meter: &mut Meter,
    ) -> Result<(), Interruption> {
        let (mut count, mut loaded) = (0, Ok(()));
        for start in rows.clone().step_by(ROWS_TO_A_BLOCK) {
            let end = rows.end.min(start + ROWS_TO_A_BLOCK);
            loaded = self.load_block(count, batch, start..end, meter);
            count += 1;
            match loaded {
                Ok(()) => {}
                Err(Interruption::Stopped(_)) => return loaded,
                Err(_) => break,
            }
        }
        let threads = self
            .threads
            .min(rows.len() * self.watches.len() / WORK_OF_A_THREAD);
        spread(&mut self.watches, threads, meter, &|watch, meter| {
            let (texts, groups) = (&self.texts, &self.groups[watch.rule.grouping]);
            let mut blocks = self.blocks[..count].iter();
            blocks.try_for_each(|block| watch.read(Scene { texts, groups }, batch, block, meter))
        })?;
        loaded
    }

    /// Makes the block at `position` these rows. If one is out of order, it keeps those before that.
    fn load_block(
        &mut self,
        position: usize,
        batch: &Batch,
        rows: Range<usize>,
        meter: &mut Meter,
    ) -> Result<(), Interruption> {
        if self.reads_time {
            self.advance_clock(&batch.times()[rows.clone()]);
        }
        let schema = &self.book.schema;
        if position == self.blocks.len() {
            self.blocks.push(Block::new(schema));
        }
        let block = &mut self.blocks[position];
        block.load(
            schema,
            &mut self.texts,
            batch,
            rows,
            self.recording.is_some(),
            meter,
        )?;
        let (rows, groupings) = ((block.start, block.rows), self.groups.iter_mut());
        let faults = (groupings.zip(&mut block.grouped)).filter_map(|(groups, grouped)| {
            groups.load(batch, rows, self.is_in_order, grouped).err()
        });
        if let Some((row, interruption)) = faults.min_by_key(|(row, _)| *row) {
            block.rows = (1 << row) - 1;
            return Err(interruption);
        }
        if let Some(recording) = &mut self.recording {
            recording.add(block, batch, self.reads_time);
            if self.rows > MOST_NUMBERED as u64 {
                return Err(Stop::Memory.into());
            }
        }
        Ok(())
    }

    /// A measure of the memory in use.
    pub(super) fn size(&self) -> usize {
        let groups: usize = self.groups.iter().map(Groups::count).sum();
        let instances = self.watches.iter().map(|watch| watch.instances.count());
        self.clutter(self.texts.len() + groups) + instances.sum::<usize>()
    }

    /// The part of the size that renumbering may save, if it drops so many texts and groups.
    fn clutter(&self, numbered: usize) -> usize {
        let entries = self.watches.iter().map(|watch| watch.instances.entries());
        // Each watch may have a slot for every text and group.
        numbered * self.watches.len().max(1) + entries.sum::<usize>()
    }

    /// Forgets what is finished, once the memory in use may have doubled.
    fn tidy(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let size = self.size();
        if size > MOST_NUMBERED {
            return Err(Stop::Memory);
        }
        if size <= 2 * self.kept + SLACK * self.watches.len() || self.recording.is_some() {
            return Ok(());
        }
        meter.spend(cost::TERM * size)?;
        let trusted = (self.is_forgetful && self.is_in_order).then_some(self.clock);
        let horizons: Vec<_> =
            (self.groups.iter_mut().map(|it| it.advance_horizon(trusted))).collect();
        let mut groups_kept: Vec<_> = self
            .groups
            .iter()
            .map(Groups::with_running_clocks)
            .collect();
        let mut symbols_kept = vec![false; self.texts.len()];
        for watch in &mut self.watches {
            let at = watch.rule.grouping;
            let (texts, groups) = (&self.texts, &self.groups[at]);
            watch.instances.age(horizons[at]);
            watch.report(Scene { texts, groups }, None);
            watch
                .instances
                .mark(&mut groups_kept[at], &mut symbols_kept);
        }

        let flags = groups_kept.iter().flatten().chain(&symbols_kept);
        if self.clutter(flags.filter(|&&is_kept| !is_kept).count()) > size / 8 {
            self.renumber(&groups_kept, &symbols_kept);
        }
        self.kept = self.size();
        Ok(())
    }

    /// Drops the groups and the texts that are not to be kept.
    fn renumber(&mut self, groups_kept: &[Vec<bool>], symbols_kept: &[bool]) {
        let symbols = new_numbers(symbols_kept);
        let groups: Vec<_> = groups_kept.iter().map(|kept| new_numbers(kept)).collect();
        for watch in &mut self.watches {
            watch.renumber(&groups[watch.rule.grouping], &symbols);
        }
        self.texts.retain(symbols_kept);
        for (groups, kept) in self.groups.iter_mut().zip(groups_kept) {
            groups.retain(kept);
        }
    }
}

/// For each item, how many are kept before it.
fn new_numbers(kept: &[bool]) -> Vec<Symbol> {
    let count =
        |next: &mut Symbol, &is_kept| Some(std::mem::replace(next, *next + Symbol::from(is_kept)));
    kept.iter().scan(0, count).collect()
}
