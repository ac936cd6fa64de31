//! The distances to many goals, kept up to date as counters change.
//!
//! An atom is as far as its sum is from its range, a conjunction as far as its parts together, and
//! a disjunction as far as its nearest part. Equal subformulas share one gate, and a change visits
//! only the gates whose inputs moved. Congruences and atoms with huge numbers count as true, so a
//! goal that holds is at distance zero, but one at distance zero must still be tested exactly.

use dataword_base::{Meter, Stop};
use dataword_counter::{Atom, Counter, Formula, Relation};
use rustc_hash::FxHashMap;

use dataword_base::cost::{ALLOCATION, COPY, SCAN};

/// No atom is further than this, so that sums of distances do not overflow.
const FURTHEST: u128 = 1 << 32;

enum Kind {
    /// The sum must be zero, or else at least zero.
    Atom {
        is_equation: bool,
    },
    All,
    Any(Vec<usize>),
}

struct Gate {
    kind: Kind,
    /// The sum of an atom's terms or of a conjunction's inputs, or a disjunction's least input.
    value: i128,
    /// How many inputs of a disjunction are at `value`. With none, it must be worked out anew.
    nearest: usize,
    distance: u64,
    /// More than the height of any input.
    height: usize,
    outputs: Vec<usize>,
    is_stale: bool,
}

#[derive(Default)]
pub(super) struct Circuit {
    gates: Vec<Gate>,
    /// For each counter, the atoms that read it, with its coefficient there.
    readers: Vec<Vec<(usize, i32)>>,
    /// For each height, the gates whose inputs have moved.
    stale: Vec<Vec<usize>>,
    goals: Vec<usize>,
}

/// The gates made so far.
#[derive(Default)]
struct Known<'a> {
    atoms: FxHashMap<&'a Atom, usize>,
    /// By whether they are conjunctions, and by their inputs.
    connectives: FxHashMap<(bool, Vec<usize>), usize>,
}

impl Circuit {
    /// The distances while every counter is zero.
    pub(super) fn new(goals: &[Formula], counters: usize, meter: &mut Meter) -> Result<Self, Stop> {
        let mut circuit = Self {
            readers: vec![Vec::new(); counters],
            ..Self::default()
        };
        let known = &mut Known::default();
        for goal in goals {
            let gate = circuit.add(goal, known, meter)?;
            circuit.goals.push(gate);
        }
        meter.spend(circuit.settle())?;
        Ok(circuit)
    }

    pub(super) fn distance(&self, goal: usize) -> u64 {
        self.gates[self.goals[goal]].distance
    }

    /// Follows one counter from `old` to `new`, and returns the work done. The distances are right
    /// again after [`Self::settle`].
    pub(super) fn update(&mut self, counter: Counter, old: u64, new: u64) -> usize {
        let (change, readers) = (
            i128::from(new) - i128::from(old),
            &self.readers[counter.index()],
        );
        for &(atom, factor) in readers {
            let gate = &mut self.gates[atom];
            gate.value += change * i128::from(factor);
            if !std::mem::replace(&mut gate.is_stale, true) {
                self.stale[0].push(atom);
            }
        }
        SCAN * readers.len()
    }

    /// Carries the updates through the gates, inputs first, and returns the work done.
    pub(super) fn settle(&mut self) -> usize {
        let mut work = 0;
        for height in 0..self.stale.len() {
            while let Some(number) = self.stale[height].pop() {
                let new = self.evaluate(number, &mut work);
                let gate = &mut self.gates[number];
                let old = std::mem::replace(&mut gate.distance, new);
                gate.is_stale = false;
                let outputs = if old == new { 0 } else { gate.outputs.len() };
                work += SCAN * (1 + outputs);
                for position in 0..outputs {
                    self.move_input(self.gates[number].outputs[position], old, new);
                }
            }
        }
        work
    }

    fn evaluate(&mut self, number: usize, work: &mut usize) -> u64 {
        let Gate { value, nearest, .. } = self.gates[number];
        match &self.gates[number].kind {
            Kind::Atom { is_equation: false } if value >= 0 => 0,
            Kind::Atom { .. } => value.unsigned_abs().min(FURTHEST) as u64,
            Kind::Any(inputs) if nearest == 0 => {
                *work += SCAN * inputs.len();
                let distances = || inputs.iter().map(|&input| self.gates[input].distance);
                let least = distances().min().unwrap_or(1);
                let nearest = distances().filter(|&distance| distance == least).count();
                let gate = &mut self.gates[number];
                (gate.value, gate.nearest) = (least.into(), nearest);
                least
            }
            Kind::All | Kind::Any(_) => u64::try_from(value).unwrap_or(u64::MAX),
        }
    }

    fn move_input(&mut self, number: usize, old: u64, new: u64) {
        let (gate, old, new) = (&mut self.gates[number], i128::from(old), i128::from(new));
        match gate.kind {
            Kind::Any(_) if new < gate.value => (gate.value, gate.nearest) = (new, 1),
            Kind::Any(_) if new == gate.value => gate.nearest += 1,
            Kind::Any(_) if old == gate.value => gate.nearest -= 1,
            Kind::Any(_) => return,
            _ => gate.value += new - old,
        }
        if !std::mem::replace(&mut gate.is_stale, true) {
            self.stale[gate.height].push(number);
        }
    }

    fn add<'a>(
        &mut self,
        formula: &'a Formula,
        known: &mut Known<'a>,
        meter: &mut Meter,
    ) -> Result<usize, Stop> {
        let (is_conjunction, parts) = match formula {
            Formula::All(parts) => (true, parts),
            Formula::Any(parts) => (false, parts),
            Formula::Atom(atom) => {
                meter.spend(ALLOCATION + COPY * atom.linear.terms().len())?;
                return Ok(*known
                    .atoms
                    .entry(atom)
                    .or_insert_with(|| self.add_atom(atom)));
            }
        };
        meter.spend(ALLOCATION)?;
        let mut inputs = Vec::with_capacity(parts.len());
        for part in parts {
            inputs.push(self.add(part, known, meter)?);
        }
        inputs.sort_unstable();
        inputs.dedup();
        let entry = known.connectives.entry((is_conjunction, inputs));
        Ok(
            *entry.or_insert_with_key(|(_, inputs)| match is_conjunction {
                true => self.push(Kind::All, 0, inputs),
                false => self.push(Kind::Any(inputs.clone()), 0, inputs),
            }),
        )
    }

    fn add_atom(&mut self, atom: &Atom) -> usize {
        let terms = atom.linear.terms().iter();
        let terms: Option<Vec<_>> = terms
            .map(|(variable, factor)| Some((variable.counter()?, i32::try_from(factor).ok()?)))
            .collect();
        let (Some(terms), Ok(constant), Relation::Zero | Relation::AtLeastZero) =
            (terms, i64::try_from(&atom.linear.constant), &atom.relation)
        else {
            return self.push(Kind::All, 0, &[]);
        };
        for (counter, factor) in terms {
            self.readers[counter.index()].push((self.gates.len(), factor));
        }
        let is_equation = atom.relation == Relation::Zero;
        self.push(Kind::Atom { is_equation }, constant.into(), &[])
    }

    /// Adds a stale gate. Until the first [`Self::settle`], every gate is at distance zero.
    fn push(&mut self, kind: Kind, value: i128, inputs: &[usize]) -> usize {
        let (number, mut height) = (self.gates.len(), 0);
        for &input in inputs {
            self.gates[input].outputs.push(number);
            height = height.max(self.gates[input].height + 1);
        }
        self.stale
            .resize(self.stale.len().max(height + 1), Vec::new());
        self.stale[height].push(number);
        self.gates.push(Gate {
            kind,
            value,
            nearest: inputs.len(),
            distance: 0,
            height,
            outputs: Vec::new(),
            is_stale: true,
        });
        number
    }
}
