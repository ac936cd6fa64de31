//! One formula as a factor of a product: a DFA over the words that have a few values.

use dataword_automata::{ClassState, Dfa, Letter};
use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_syntax::Side;
use fixedbitset::FixedBitSet;

use crate::DfaFormula;

/// A set of columns. All columns from the 64th on share the last bit, which only loses precision.
pub(super) type Columns = u64;

/// A minimal DFA whose letters are grouped into columns of letters that act alike.
#[derive(Clone, Debug)]
pub(super) struct Factor {
    /// The column of each letter.
    pub columns: Vec<u32>,
    /// The letters of each column.
    pub letters: Vec<FixedBitSet>,
    /// The letters that lead from some state to another live one. All progress needs these.
    pub moving: FixedBitSet,
    /// The successor of each state and column.
    next: Vec<ClassState>,
    /// For each state, the transitions that enter it, as a source and a column.
    entering: Vec<Vec<(ClassState, usize)>>,
    /// For each state, the length of a shortest accepted word; `None` if it is dead.
    pub distances: Vec<Option<u32>>,
}

pub(super) fn bit(column: usize) -> Columns {
    1 << column.min(Columns::BITS as usize - 1)
}

impl Factor {
    /// The letter `tag * values + value` stands for an event with that tag and that value.
    pub fn new(formula: &DfaFormula, values: usize, meter: &mut Meter) -> Result<Self, Stop> {
        let dfa = with_values(formula, values, meter)?;
        meter.spend(2 * cost::FORMULA + dfa.pass_work())?;
        let mut effects: Numbering<Vec<ClassState>> = Numbering::default();
        let mut column = |letter| {
            let effect = dfa.state_ids().map(|at| dfa.step(at, letter, Side::Same));
            effects.insert_full(effect.collect()).0 as u32
        };
        let columns: Vec<u32> = dfa.letter_ids().map(&mut column).collect();
        let mut letters = vec![FixedBitSet::with_capacity(dfa.letters); effects.len()];
        for (letter, &column) in columns.iter().enumerate() {
            letters[column as usize].insert(letter);
        }
        let mut factor = Self {
            columns,
            letters,
            moving: FixedBitSet::with_capacity(dfa.letters),
            next: Vec::new(),
            entering: vec![Vec::new(); dfa.states()],
            distances: dfa.accepting.iter().map(|&it| it.then_some(0)).collect(),
        };
        let live = dfa.live();
        for state in dfa.state_ids() {
            for (column, effect) in effects.iter().enumerate() {
                let target = effect[state as usize];
                factor.next.push(target);
                factor.entering[target as usize].push((state, column));
                if target != state && live[target as usize] {
                    factor.moving.union_with(&factor.letters[column]);
                }
            }
        }
        factor.distances = factor.distances_by(Columns::MAX);
        Ok(factor)
    }

    #[inline]
    pub fn step(&self, state: ClassState, letter: Letter) -> ClassState {
        self.row(state)[self.columns[letter as usize] as usize]
    }

    pub fn accepts(&self, word: &[Letter]) -> bool {
        let step = |state, &letter: &Letter| self.step(state, letter);
        self.distances[word.iter().fold(Dfa::INITIAL, step) as usize] == Some(0)
    }

    /// The columns that occur in the words of `open` columns that are accepted from `start`;
    /// `None` if there is no such word.
    pub fn useful_columns(
        &self,
        start: ClassState,
        open: Columns,
        meter: &mut Meter,
    ) -> Result<Option<Columns>, Stop> {
        meter.spend(cost::OBJECT + cost::COPY * self.next.len())?;
        let distances = self.distances_by(open);
        if distances[start as usize].is_none() {
            return Ok(None);
        }
        let (mut seen, mut pending) = (vec![false; distances.len()], vec![start]);
        let mut useful = 0;
        while let Some(state) = pending.pop() {
            for (column, &target) in self.row(state).iter().enumerate() {
                if open & bit(column) != 0 && distances[target as usize].is_some() {
                    useful |= bit(column);
                    if !std::mem::replace(&mut seen[target as usize], true) {
                        pending.push(target);
                    }
                }
            }
        }
        Ok(Some(useful))
    }

    fn row(&self, state: ClassState) -> &[ClassState] {
        &self.next[state as usize * self.letters.len()..][..self.letters.len()]
    }

    /// The distances to an accepting state along the `open` columns, breadth first from those.
    fn distances_by(&self, open: Columns) -> Vec<Option<u32>> {
        let accepting = self.distances.iter().map(|it| it.filter(|&it| it == 0));
        let mut distances: Vec<_> = accepting.collect();
        let states = 0..distances.len();
        let mut queue: Vec<usize> = states.filter(|&at| distances[at].is_some()).collect();
        let mut done = 0;
        while let Some(&state) = queue.get(done) {
            for &(source, column) in &self.entering[state] {
                if open & bit(column) != 0 && distances[source as usize].is_none() {
                    distances[source as usize] = distances[state].map(|distance| distance + 1);
                    queue.push(source as usize);
                }
            }
            done += 1;
        }
        distances
    }
}

/// A DFA that ignores sides, for the words with at most `values` values on which `formula` holds.
fn with_values(formula: &DfaFormula, values: usize, meter: &mut Meter) -> Result<Dfa, Stop> {
    let (parts, all) = match formula {
        DfaFormula::Plain(dfa) if values == 1 => return Ok(dfa.clone()),
        DfaFormula::Plain(dfa) | DfaFormula::Forall(dfa) => {
            return classes(dfa, true, values, meter);
        }
        DfaFormula::Exists(dfa) => return classes(dfa, false, values, meter),
        DfaFormula::All(parts) => (parts, true),
        DfaFormula::Any(parts) => (parts, false),
    };
    let combine = |p, q| if all { p && q } else { p || q };
    let first = with_values(&parts[0], values, meter)?;
    parts[1..].iter().try_fold(first, |left, part| {
        let right = with_values(part, values, meter)?;
        left.product(&right, combine, meter)?.minimize(meter)
    })
}

/// Runs a copy of `dfa` for each value. It must accept for `all` values that occur, or for one.
fn classes(dfa: &Dfa, all: bool, values: usize, meter: &mut Meter) -> Result<Dfa, Stop> {
    type Copies = Vec<(ClassState, bool)>;
    let step = |copies: &Copies, letter: Letter, _| {
        let (tag, own) = (letter / values as Letter, letter as usize % values);
        let step = |(value, &(state, seen)): (usize, &(ClassState, bool))| match value == own {
            true => (dfa.step(state, tag, Side::Same), true),
            false => (dfa.step(state, tag, Side::Other), seen),
        };
        copies.iter().enumerate().map(step).collect()
    };
    let accepting = |copies: &Copies| {
        let mut seen = copies.iter().filter(|copy| copy.1);
        seen.any(|copy| dfa.accepts(copy.0) != all) != all
    };
    let start = vec![(Dfa::INITIAL, false); values];
    let (explored, _) = Dfa::explore(dfa.letters * values, start, step, accepting, meter)?;
    explored.minimize(meter)
}
