//! What an outer loop asks of the array to meet an aim, for each state that it may start in.
//!
//! A *part* is such a question, as a transducer with promises. Entry states that ask the same
//! share a part, and so do different loops.

use std::collections::{BTreeSet, hash_map};

use dataword_abstraction::{Record, prune};
use dataword_base::{Meter, Stop};
use dataword_covering::Runs;
use dataword_covering::format::{self, Entry, LoopProof, NfaId};
use dataword_programs::Program;
use dataword_programs::tree::{Action, Loop, Variable, statements};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::cube::Cube;
use super::guess::Guesser;
use super::nested::{Nested, Point};
use super::slice::{Aim, HEAD, Slice};
use super::symbols::Symbols;

/// The state lies in `cube`, and all of `parts` accept the array.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Case {
    pub cube: Cube,
    pub parts: BTreeSet<NfaId>,
}

impl Case {
    pub fn implies(&self, other: &Self) -> bool {
        self.cube.implies(&other.cube) && self.parts.is_superset(&other.parts)
    }
}

pub(super) struct Parts<'p, 'q> {
    program: &'p Program,
    /// Which run of a conclusion `program` stands for.
    misses_with: Option<bool>,
    record: &'p mut Record<'q>,
    symbols: Symbols,
    /// For each aim of the present loop, its position among the recorded aims, and its cases.
    entries: FxHashMap<Aim, (usize, Vec<Case>)>,
}

impl<'p, 'q> Parts<'p, 'q> {
    pub fn new(program: &'p Program, runs: Runs, record: &'p mut Record<'q>) -> Self {
        Self {
            program,
            misses_with: runs.misses_with,
            symbols: Symbols::new(record.question, runs.role),
            record,
            entries: FxHashMap::default(),
        }
    }

    /// Starts the record of `outer`. The aims that follow are its own.
    pub fn begin(&mut self, outer: &Loop) {
        self.record.abstraction.loops.push(LoopProof {
            number: outer.number,
            misses_with: self.misses_with,
            aims: Vec::new(),
        });
        self.entries.clear();
    }

    fn aims(&mut self) -> &mut Vec<format::Aim> {
        let last = self.record.abstraction.loops.last_mut();
        &mut last.expect("a loop has begun").aims
    }

    /// The cases in which `outer` meets `aim`, for runs that enter it in `known`. The rest of
    /// the program needs `rest` as well.
    pub fn entries(
        &mut self,
        outer: &Loop,
        aim: Aim,
        rest: &Case,
        known: &Cube,
        meter: &mut Meter,
    ) -> Result<Vec<Case>, Stop> {
        if !self.entries.contains_key(&aim) {
            let mut recorded = recorded(outer, &aim);
            let cases = self.split(outer, &aim, known, &mut recorded.entries, meter)?;
            let position = self.aims().len();
            self.entries.insert(aim.clone(), (position, cases));
            self.aims().push(recorded);
        }
        let (position, cases) = self.entries[&aim].clone();
        let rest = (rest.cube.0.clone(), rest.parts.clone());
        self.aims()[position].cases.push(rest);
        Ok(cases)
    }

    /// Settles variables one at a time, until the entry states that are left can be tabulated.
    fn split(
        &mut self,
        outer: &Loop,
        aim: &Aim,
        known: &Cube,
        entries: &mut Vec<Entry>,
        meter: &mut Meter,
    ) -> Result<Vec<Case>, Stop> {
        let mut cases = Vec::new();
        let mut pending = vec![known.clone()];
        while let Some(start) = pending.pop() {
            let slice = Slice::new(outer, aim, &start, self.program.variables.len(), meter)?;
            let unknown = slice.live[&HEAD].ones().filter(|&v| start.get(v).is_none());
            let unknown: Vec<Variable> = unknown.collect();
            if unknown.len() > self.record.thresholds.tabulated {
                let only_read = unknown.iter().find(|&&v| !slice.assigns(v));
                pending.extend([false, true].map(|value| {
                    let mut half = start.clone();
                    half.0.insert(*only_read.unwrap_or(&unknown[0]), value);
                    half
                }));
                continue;
            }
            let settled = start.only(|variable| known.get(variable).is_none());
            cases.extend(self.tabulate(&slice, &start, &settled, &unknown, entries, meter)?);
        }
        Ok(cases)
    }

    /// The cases for all the values of `unknown`. Bit `n` of a row is the value of `unknown[n]`.
    fn tabulate(
        &mut self,
        slice: &Slice,
        start: &Cube,
        settled: &Cube,
        unknown: &[Variable],
        entries: &mut Vec<Entry>,
        meter: &mut Meter,
    ) -> Result<Vec<Case>, Stop> {
        let literals = |row: usize, free: usize| {
            let bound = (0..unknown.len()).filter(move |bit| free >> bit & 1 == 0);
            bound.map(move |bit| (unknown[bit], row >> bit & 1 == 1))
        };
        let variables = self.program.variables.len();
        let flags = |row| {
            let mut flags = FixedBitSet::with_capacity(variables);
            (start.literals().chain(literals(row, 0))).for_each(|(v, value)| flags.set(v, value));
            flags
        };
        let rows = 0..1 << unknown.len();
        let nested = Nested::new(slice, &self.symbols, rows.clone().map(flags), meter)?;
        let mut guesser = Guesser::new(self.program, slice, nested);
        let (mut cases, mut parts) = (Vec::new(), FxHashMap::default());
        for row in rows.clone() {
            let entry = guesser.nested.entries[row];
            if !guesser.nested.is_live(entry) {
                continue;
            }
            // What works from this row works from every better one, so the cube may cover those.
            let mut better = Vec::new();
            for other in guesser.nested.entries.clone() {
                better.push(guesser.nested.as_good(other, entry, meter)?);
            }
            let covered = |free: usize| rows.clone().all(|r| (r ^ row) & !free != 0 || better[r]);
            let free = (0..unknown.len()).fold(0, |free, bit| match covered(free | 1 << bit) {
                true => free | 1 << bit,
                false => free,
            });
            if let hash_map::Entry::Vacant(vacant) = parts.entry(entry) {
                let (part, recorded) = self.part(&mut guesser, slice, entry, meter)?;
                vacant.insert((part, entries.len()));
                entries.push(recorded);
            }
            let (part, position) = &parts[&entry];
            let cube = Cube(literals(row, free).chain(settled.literals()).collect());
            if !entries[*position].starts.contains(&cube.0) {
                entries[*position].starts.push(cube.0.clone());
            }
            cases.extend(part.clone().map(|parts| Case { cube, parts }));
        }
        Ok(cases)
    }

    /// The parts for one entry state, `None` if no array will do, and the evidence for that.
    fn part(
        &mut self,
        guesser: &mut Guesser,
        slice: &Slice,
        entry: Point,
        meter: &mut Meter,
    ) -> Result<(Option<format::Case>, Entry), Stop> {
        let record = &mut *self.record;
        let (transducer, mut recorded) =
            guesser.transducer(entry, &mut record.vocabulary, meter)?;
        let mut pruning = recorded.then.pruning;
        let transducer = prune::reduce(
            transducer,
            &mut pruning,
            &record.vocabulary,
            record.thresholds,
            meter,
        )?;
        recorded.then = record.derivation(&transducer, pruning);
        let constants = &record.question.constants;
        let marks = slice
            .constants
            .iter()
            .flat_map(|it| constants.binary_search(it));
        Ok((record.part(transducer, &recorded.then, marks), recorded))
    }
}

/// `aim` as a proof states it.
fn recorded(outer: &Loop, aim: &Aim) -> format::Aim {
    let mut asserts = statements(&outer.body).filter(|it| matches!(it.action, Action::Assert(_)));
    let (fails, ends) = match aim {
        Aim::Fail(span) => (asserts.position(|it| it.span == *span), Cube::default()),
        Aim::End { cube, .. } => (None, cube.clone()),
    };
    format::Aim {
        fails,
        ends: ends.0,
        cases: Vec::new(),
        entries: Vec::new(),
    }
}
