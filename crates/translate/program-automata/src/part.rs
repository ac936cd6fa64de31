//! What an outer loop asks of the array to meet an aim, for each state that it may start in.
//!
//! A *part* is such a question, as a transducer with promises. Entry states that ask the same
//! share a part, and so do different loops.

use std::collections::BTreeSet;

use dataword_automata::{Edge, Transducer};
use dataword_base::{Meter, Numbering, Stop};
use dataword_programs::Program;
use dataword_programs::tree::{Loop, Variable};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::cases::Case;
use super::cube::Cube;
use super::guess::Guesser;
use super::nested::Nested;
use super::promise::Vocabulary;
use super::slice::{Aim, HEAD, Slice};
use super::symbols::Symbols;
use super::transducers::Number;
use super::{Thresholds, prune};

/// A position in [`Parts::all`].
pub(super) type PartId = u32;

pub(super) struct Part {
    pub transducer: Transducer,
    /// The data constants whose marks it relies on.
    pub constants: BTreeSet<u64>,
}

/// A part without its names: the accepting states, the edges and the constants.
type Shape = (Vec<bool>, Vec<Vec<Edge>>, BTreeSet<u64>);

pub(super) struct Parts<'p> {
    pub all: Vec<Part>,
    pub vocabulary: Vocabulary,
    pub thresholds: Thresholds,
    program: &'p Program,
    /// Parts that differ only in their names are one.
    shapes: Numbering<Shape>,
    entries: FxHashMap<(usize, Aim), Vec<Case>>,
}

impl<'p> Parts<'p> {
    pub fn new(
        program: &'p Program,
        thresholds: Thresholds,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let constants = program.constants();
        let symbols = (constants.len() + 1).saturating_mul(program.alphabet().names.len());
        meter.reserve(symbols.saturating_mul(64))?;
        Ok(Self {
            all: Vec::new(),
            vocabulary: Vocabulary::new(Symbols::new(program, &constants)),
            thresholds,
            program,
            shapes: Numbering::default(),
            entries: FxHashMap::default(),
        })
    }

    /// The cases in which `outer` meets `aim`, for runs that enter it in `known`.
    pub fn entries(
        &mut self,
        outer: &Loop,
        aim: Aim,
        known: &Cube,
        meter: &mut Meter,
    ) -> Result<Vec<Case>, Stop> {
        let key = (outer.number, aim);
        if let Some(cases) = self.entries.get(&key) {
            return Ok(cases.clone());
        }
        let mut cases = Vec::new();
        let mut pending = vec![known.clone()];
        while let Some(start) = pending.pop() {
            let slice = Slice::new(outer, &key.1, &start, self.program.variables.len(), meter)?;
            let unknown = slice.live[&HEAD].ones().filter(|&v| start.get(v).is_none());
            let unknown: Vec<Variable> = unknown.collect();
            if unknown.len() > self.thresholds.tabulated {
                let only_read = unknown.iter().find(|&&v| !slice.assigns(v));
                pending.extend([false, true].map(|value| {
                    let mut half = start.clone();
                    half.0.insert(*only_read.unwrap_or(&unknown[0]), value);
                    half
                }));
                continue;
            }
            for mut case in self.tabulate(&slice, &start, &unknown, meter)? {
                (case.cube.0).extend(start.literals().filter(|l| known.get(l.0).is_none()));
                cases.push(case);
            }
        }
        self.entries.insert(key, cases.clone());
        Ok(cases)
    }

    /// The cases for all the values of `unknown`. Bit `n` of a row is the value of `unknown[n]`.
    fn tabulate(
        &mut self,
        slice: &Slice,
        start: &Cube,
        unknown: &[Variable],
        meter: &mut Meter,
    ) -> Result<Vec<Case>, Stop> {
        let literals = |row: usize, free: usize| {
            let bound = (0..unknown.len()).filter(move |bit| free >> bit & 1 == 0);
            bound.map(move |bit| (unknown[bit], row >> bit & 1 == 1))
        };
        let flags = |row| {
            let mut flags = FixedBitSet::with_capacity(self.program.variables.len());
            (start.literals().chain(literals(row, 0))).for_each(|(v, value)| flags.set(v, value));
            flags
        };
        let rows = 0..1 << unknown.len();
        let nested = Nested::new(
            slice,
            &self.vocabulary.symbols,
            rows.clone().map(flags),
            meter,
        )?;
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
            let parts = match parts.get(&entry) {
                Some(known) => known,
                None => {
                    let transducer = guesser.transducer(entry, &mut self.vocabulary, meter)?;
                    let transducer =
                        prune::reduce(transducer, &self.vocabulary, self.thresholds, meter)?;
                    &*parts
                        .entry(entry)
                        .or_insert(self.add(transducer, &slice.constants))
                }
            };
            cases.extend(parts.clone().map(|parts| Case {
                cube: Cube(literals(row, free).collect()),
                parts,
            }));
        }
        Ok(cases)
    }

    /// The parts that stand for `transducer`: none if it accepts everything, and `None` if nothing.
    fn add(
        &mut self,
        transducer: Transducer,
        constants: &BTreeSet<u64>,
    ) -> Option<BTreeSet<PartId>> {
        let initial = *transducer.initial.first()?;
        let idle = transducer.edges[initial as usize].iter().filter(|edge| {
            edge.target == initial && self.vocabulary.label(edge.letter).promises.is_empty()
        });
        if transducer.accepting[initial as usize]
            && idle.count() == self.vocabulary.symbols.count() as usize
        {
            return Some(BTreeSet::new());
        }
        let constants = constants.clone();
        let shape = (
            transducer.accepting.clone(),
            transducer.edges.clone(),
            constants.clone(),
        );
        let id = self.shapes.number(shape);
        if id as usize == self.all.len() {
            self.all.push(Part {
                transducer,
                constants,
            });
        }
        Some(BTreeSet::from([id]))
    }
}
