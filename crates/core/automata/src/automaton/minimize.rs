//! Hopcroft's minimisation, in O(k n log n) for n states and k labels.
//!
//! Blocks of states are split until no label leads from one block into two. When a block splits,
//! only its smaller half needs to be used as a splitter again.

use dataword_base::{Meter, Stop, cost};

use super::{ClassState, Dfa};

impl Dfa {
    /// The minimal DFA. Its numbering is canonical: equal languages give equal values.
    pub fn minimize(&self, meter: &mut Meter) -> Result<Dfa, Stop> {
        Ok(self.minimize_with_origins(meter)?.0)
    }

    /// The minimal DFA, and for each of its states the first state here that it stands for.
    pub fn minimize_with_origins(&self, meter: &mut Meter) -> Result<(Dfa, Vec<ClassState>), Stop> {
        let classes = self.classes(meter)?;
        let mut first = vec![Self::INITIAL; self.states()];
        for state in self.state_ids().rev() {
            first[classes[state as usize] as usize] = state;
        }
        Self::explore(
            self.letters,
            Self::INITIAL,
            |&state, letter, side| first[classes[self.step(state, letter, side) as usize] as usize],
            |&state| self.accepts(state),
            meter,
        )
    }

    /// A number for every state, reachable or not, that two states share exactly when they accept
    /// the same words. The numbers are dense, from 0.
    pub fn classes(&self, meter: &mut Meter) -> Result<Vec<u32>, Stop> {
        let predecessors = Predecessors::of(self, meter)?;
        let mut partition = Partition::new(self.states());
        self.state_ids()
            .filter(|&state| self.accepts(state))
            .for_each(|s| partition.mark(s));
        partition.split();
        // Each block but the first was the smaller half of a split, and is a splitter once.
        let mut splitter = 1;
        while splitter < partition.blocks.len() {
            let members = partition.members(splitter).to_vec();
            for label in 0..2 * self.letters {
                let mut work = members.len();
                for &state in &members {
                    let sources = predecessors.get(label, state);
                    sources.iter().for_each(|&source| partition.mark(source));
                    work += sources.len();
                }
                partition.split();
                meter.spend(8 * work)?;
            }
            splitter += 1;
        }
        Ok(partition.block_of)
    }
}

/// For each label and state, the states that the label leads there.
struct Predecessors {
    states: usize,
    /// For each label, all states in the order of their successors.
    sources: Vec<ClassState>,
    /// For each label and state, where the label's part of `sources` is past that successor.
    ends: Vec<u32>,
}

impl Predecessors {
    fn of(dfa: &Dfa, meter: &mut Meter) -> Result<Self, Stop> {
        meter.reserve(8 * dfa.next.len())?;
        let states = dfa.states();
        let (mut sources, mut ends) = (vec![0; dfa.next.len()], vec![0; dfa.next.len()]);
        let columns = sources.chunks_mut(states).zip(ends.chunks_mut(states));
        for (label, (sources, ends)) in columns.enumerate() {
            meter.spend(cost::COPY * states)?;
            let target = |state| dfa.row(state)[label] as usize;
            dfa.state_ids().for_each(|state| ends[target(state)] += 1);
            let mut start = 0;
            for count in ends.iter_mut() {
                start += std::mem::replace(count, start);
            }
            for state in dfa.state_ids() {
                let end = &mut ends[target(state)];
                sources[*end as usize] = state;
                *end += 1;
            }
        }
        Ok(Self {
            states,
            sources,
            ends,
        })
    }

    fn get(&self, label: usize, state: ClassState) -> &[ClassState] {
        let (column, state) = (label * self.states, state as usize);
        let start = if state == 0 {
            0
        } else {
            self.ends[column + state - 1]
        };
        &self.sources[column..][start as usize..self.ends[column + state] as usize]
    }
}

/// A partition of the states in which each block is a range of `order`.
struct Partition {
    order: Vec<ClassState>,
    position: Vec<usize>,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
    touched: Vec<usize>,
}

/// The marked states of a block come first, up to `marked`.
#[derive(Clone, Copy)]
struct Block {
    start: usize,
    marked: usize,
    end: usize,
}

impl Block {
    fn new(start: usize, end: usize) -> Self {
        Self {
            start,
            marked: start,
            end,
        }
    }
}

impl Partition {
    fn new(states: usize) -> Self {
        Self {
            order: (0..states as ClassState).collect(),
            position: (0..states).collect(),
            block_of: vec![0; states],
            blocks: vec![Block::new(0, states)],
            touched: Vec::new(),
        }
    }

    fn members(&self, block: usize) -> &[ClassState] {
        &self.order[self.blocks[block].start..self.blocks[block].end]
    }

    /// Marks a state that is not marked yet.
    fn mark(&mut self, state: ClassState) {
        let index = self.block_of[state as usize] as usize;
        let block = &mut self.blocks[index];
        if block.marked == block.start {
            self.touched.push(index);
        }
        let (from, to) = (self.position[state as usize], block.marked);
        self.position.swap(state as usize, self.order[to] as usize);
        self.order.swap(from, to);
        block.marked += 1;
    }

    /// Parts the marked states of each block from the others; the smaller half is a new block.
    fn split(&mut self) {
        while let Some(index) = self.touched.pop() {
            let Block { start, marked, end } = self.blocks[index];
            let mut halves = [Block::new(start, marked), Block::new(marked, end)];
            halves.sort_by_key(|half| half.end - half.start);
            let [smaller, larger] = halves;
            self.blocks[index] = larger;
            if smaller.start < smaller.end {
                for &state in &self.order[smaller.start..smaller.end] {
                    self.block_of[state as usize] = self.blocks.len() as u32;
                }
                self.blocks.push(smaller);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::testing::random_dfa;

    /// The table-filling algorithm.
    fn distinguishable(dfa: &Dfa) -> Vec<Vec<bool>> {
        let row = |p| {
            dfa.state_ids()
                .map(|q| dfa.accepts(p) != dfa.accepts(q))
                .collect()
        };
        let mut apart: Vec<Vec<bool>> = dfa.state_ids().map(row).collect();
        for _ in dfa.state_ids() {
            for (p, q) in dfa
                .state_ids()
                .flat_map(|p| dfa.state_ids().map(move |q| (p, q)))
            {
                let mut successors = dfa.row(p).iter().zip(dfa.row(q));
                apart[p as usize][q as usize] |=
                    successors.any(|(&p, &q)| apart[p as usize][q as usize]);
            }
        }
        apart
    }

    #[test]
    fn states_merge_exactly_when_no_word_tells_them_apart() {
        let (mut rng, meter) = (fastrand::Rng::with_seed(1), &mut Meter::unlimited());
        for _ in 0..1500 {
            let dfa = random_dfa(&mut rng, 12, 2);
            let classes = dfa.classes(meter).unwrap();
            for (p, row) in distinguishable(&dfa).iter().enumerate() {
                let found: Vec<bool> = classes.iter().map(|&class| class != classes[p]).collect();
                assert_eq!(found, *row, "{dfa:?}");
            }
            let minimal = dfa.minimize(meter).unwrap();
            let difference = dfa
                .product(&minimal, |left, right| left != right, meter)
                .unwrap();
            assert!(!difference.live()[0]);
            let same_language = dfa.product(&random_dfa_like(&dfa, &mut rng), |a, _| a, meter);
            assert_eq!(same_language.unwrap().minimize(meter).unwrap(), minimal);
        }
    }

    fn random_dfa_like(dfa: &Dfa, rng: &mut fastrand::Rng) -> Dfa {
        let next = dfa.next.iter().map(|_| rng.u32(dfa.state_ids())).collect();
        Dfa {
            next,
            ..dfa.clone()
        }
    }
}
