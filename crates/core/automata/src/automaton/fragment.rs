//! The fragment of a class condition, decided from its minimal DFA.
//!
//! A condition is `priority` if its letters split into blocks, no two of which meet in an accepted
//! word, so that the words of each block form a 0-priority language. The finest such partition
//! suffices, since dropping letters creates no pattern. The cost is that of minimising.

use std::fmt;

use dataword_base::{Meter, Numbering, Stop};
use petgraph::unionfind::UnionFind;

use super::levels::Levels;
use super::{ClassState, Dfa, Factored, Letter, labels};

/// The kinds of class condition, each containing those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fragment {
    /// Events of other values change nothing.
    Data,
    /// Events of other values all act alike.
    Extended,
    Priority,
    Class,
}

/// A block of the partition, with the minimal DFA of the accepted words over it.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    /// The block's DFA numbers its letters by their position here.
    pub letters: Vec<Letter>,
    pub dfa: Dfa,
    /// For each of its states, a state of the whole DFA that it stands for.
    pub origins: Vec<ClassState>,
}

impl Fragment {
    pub fn is_decidable(self) -> bool {
        self != Self::Class
    }

    /// The first fragment that fits a minimal DFA.
    pub fn of(minimal: &Dfa, meter: &mut Meter) -> Result<Fragment, Stop> {
        if let Some(fragment) = Self::by_zero_transitions(minimal) {
            return Ok(fragment);
        }
        for block in Block::all(minimal, meter)? {
            if Levels::of(&block.dfa, meter)?.is_err() {
                return Ok(Self::Class);
            }
        }
        Ok(Self::Priority)
    }

    /// `Data` or `Extended`, if the DFA has that shape.
    pub fn by_zero_transitions(dfa: &Dfa) -> Option<Fragment> {
        let mut fragment = Self::Data;
        for state in dfa.state_ids() {
            let mut targets = dfa.zero_row(state);
            let first = targets.next().unwrap_or(state);
            if targets.any(|target| target != first) {
                return None;
            }
            if first != state {
                fragment = Self::Extended;
            }
        }
        Some(fragment)
    }
}

impl fmt::Display for Fragment {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Self::Data => "data",
            Self::Extended => "extended",
            Self::Priority => "priority",
            Self::Class => "class",
        })
    }
}

impl Block {
    /// The finest partition for a DFA whose states are all reachable.
    pub fn all(dfa: &Dfa, meter: &mut Meter) -> Result<Vec<Block>, Stop> {
        meter.spend(2 * dfa.pass_work())?;
        let block = |letters: Vec<Letter>| {
            let (restricted, states) = dfa.over(&letters, meter)?;
            let (dfa, origins) = restricted.minimize_with_origins(meter)?;
            let origins = origins
                .iter()
                .map(|&state| states[state as usize])
                .collect();
            Ok(Block {
                letters,
                dfa,
                origins,
            })
        };
        partition(dfa).into_iter().map(block).collect()
    }
}

/// Joins two letters when one follows the other in some accepted word, that is, when one enters
/// and the other leaves a state on the way to acceptance.
fn partition(dfa: &Dfa) -> Vec<Vec<Letter>> {
    let live = dfa.live();
    let useful = |state| {
        let edges = labels(dfa.letters).zip(dfa.row(state));
        edges
            .filter(|(_, target)| live[**target as usize])
            .map(|((l, _), &target)| (l, target))
    };
    let leaving: Vec<_> = dfa.state_ids().map(|state| useful(state).next()).collect();
    let mut entering = vec![None; dfa.states()];
    let mut joined = UnionFind::new(dfa.letters);
    for (letter, target) in dfa.state_ids().flat_map(useful) {
        entering[target as usize] = Some(letter);
        if let Some((next, _)) = leaving[target as usize] {
            joined.union(letter, next);
        }
    }
    for state in dfa.state_ids() {
        if let Some(previous) = entering[state as usize] {
            for (letter, _) in useful(state) {
                joined.union(previous, letter);
            }
        }
    }
    let (mut roots, mut blocks) = (Numbering::default(), Vec::new());
    for letter in dfa.letter_ids() {
        let (block, _) = roots.insert_full(joined.find_mut(letter));
        blocks.resize(roots.len(), Vec::new());
        blocks[block].push(letter);
    }
    blocks
}

impl Factored {
    /// The first fragment that fits the minimal DFA of the product of the conditions.
    pub fn fragment(&self, meter: &mut Meter) -> Result<Fragment, Stop> {
        Fragment::of(&self.condition(meter)?.dfa, meter)
    }

    /// Whether the fragment is decidable. The product is formed only if the parts do not tell.
    pub fn is_decidable(&self, meter: &mut Meter) -> Result<bool, Stop> {
        Ok(self.evident_fragment(meter)?.is_some() || self.fragment(meter)?.is_decidable())
    }

    /// A decidable fragment that the product of the conditions lies in, where that can be told
    /// without forming it. It need not be the first that fits.
    pub fn evident_fragment(&self, meter: &mut Meter) -> Result<Option<Fragment>, Stop> {
        let mut widest = Fragment::Data;
        let mut ordered = Vec::new();
        for condition in &self.conditions {
            meter.spend(2 * condition.next.len())?;
            let shape = Fragment::by_zero_transitions(condition);
            widest = widest.max(shape.unwrap_or(Fragment::Priority));
            if shape.is_none() {
                ordered.push(condition.minimize(meter)?);
            }
        }
        // A pattern of a product is one of a factor, and data and extended conditions have none.
        let fits = match &ordered[..] {
            [only] => Fragment::of(only, meter)?.is_decidable(),
            several => share_an_order(several, self.letters.len(), meter)?,
        };
        Ok(fits.then_some(widest))
    }
}

/// Whether all the DFAs are 0-priority under one letter order.
fn share_an_order(dfas: &[Dfa], letters: usize, meter: &mut Meter) -> Result<bool, Stop> {
    let mut ranks = vec![Vec::new(); letters];
    for dfa in dfas {
        let Ok(levels) = Levels::of(dfa, meter)? else {
            return Ok(false);
        };
        ranks
            .iter_mut()
            .zip(levels.drained_by)
            .for_each(|(ranks, rank)| ranks.push(rank));
    }
    // If any order sorts the ranks in every DFA at once, the lexicographic one does.
    ranks.sort_unstable();
    Ok(ranks
        .windows(2)
        .all(|pair| pair[0].iter().zip(&pair[1]).all(|(low, high)| low <= high)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::Transducer;
    use crate::automaton::testing::random_dfa;

    #[test]
    fn what_the_parts_show_holds_of_the_product() {
        let (mut rng, meter) = (fastrand::Rng::with_seed(3), &mut Meter::unlimited());
        let mut evident = 0;
        for _ in 0..3000 {
            let factored = Factored {
                alphabet: dataword_syntax::Alphabet::default(),
                letters: ["x", "y", "z"].map(String::from).into(),
                transducer: Transducer::default(),
                conditions: (0..rng.usize(2..4))
                    .map(|_| random_dfa(&mut rng, 4, 3))
                    .collect(),
                state_names: Vec::new(),
            };
            if let Some(bound) = factored.evident_fragment(meter).unwrap() {
                let exact = factored.fragment(meter).unwrap();
                assert!(exact <= bound, "{factored:?}");
                evident += usize::from(exact == Fragment::Priority);
            }
        }
        assert!(evident > 100, "{evident}");
    }
}
