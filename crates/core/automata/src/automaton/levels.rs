//! The 0-priority test of one complete DFA (the paper's sections 3 and 4.2).
//!
//! Call a state *settled* if zero-transitions lead to it from a 0-cyclic state, and say that a
//! letter *drains* the settled states that are on none of its zero-cycles. Then there is no
//! pattern against some letter order exactly when
//!
//! 1. the drained sets form a chain under inclusion: if each of two letters drains a state that
//!    the other does not, these states give two opposite patterns; and
//! 2. after a letter, no state that it drains can be reached by zero-transitions: that would be
//!    a pattern from the letter to itself. Given the chain, every pattern against the order of
//!    inclusion is one of these.
//!
//! Both are checked in time linear in the DFA's table, with no need to list the patterns.

use dataword_base::{Meter, Stop, graph};
use dataword_syntax::Side;
use fixedbitset::FixedBitSet;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{ClassState, Dfa, Letter};

/// Why a DFA is 0-priority. Level 0 is the first to be drained; no letter drains the last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Levels {
    /// For each state its level, or `None` if it is 0-acyclic.
    pub of_state: Vec<Option<usize>>,
    /// For each letter, how many levels it drains. Sorting by it gives the letter order.
    pub drained_by: Vec<usize>,
}

/// The states q1 and q3 and the letters of the paper's pattern `q1 -first-> q2 ->* q3 -second-> q4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Clash {
    pub cyclic: ClassState,
    pub first: Letter,
    pub drained: ClassState,
    pub second: Letter,
}

impl Levels {
    /// The levels, or else one pattern from a letter to itself or two opposite patterns.
    pub fn of(dfa: &Dfa, meter: &mut Meter) -> Result<Result<Levels, Vec<Clash>>, Stop> {
        meter.spend(6 * dfa.pass_work())?;
        let components = zero_components(dfa);
        let cyclic_states = components.iter().filter(|component| {
            component.len() > 1
                || dfa
                    .zero_row(component[0])
                    .any(|state| state == component[0])
        });
        let cyclic = graph::marks(dfa.states(), cyclic_states.flatten().copied());
        let settled = graph::reachable(&cyclic, |state| dfa.zero_row(state));
        let drained: Vec<_> = dfa
            .letter_ids()
            .map(|l| drained_set(dfa, l, &settled))
            .collect();
        meter.spend(2 * dfa.pass_work())?;

        let mut order: Vec<Letter> = dfa.letter_ids().collect();
        order.sort_by_cached_key(|&letter| drained[letter as usize].count_ones(..));
        let mut first_drained = vec![usize::MAX; dfa.states()];
        let mut drained_by = vec![0; dfa.letters];
        let (mut levels, mut previous) = (0, None);
        let nothing = FixedBitSet::with_capacity(dfa.states());
        for letter in order {
            let set = &drained[letter as usize];
            let before = previous.map_or(&nothing, |previous: Letter| &drained[previous as usize]);
            let lost = before.difference(set).next();
            if let Some(((p, q), other)) = lost.zip(set.difference(before).next()).zip(previous) {
                return Ok(Err(vec![
                    Clash::at(q, other, letter),
                    Clash::at(p, letter, other),
                ]));
            }
            set.difference(before)
                .for_each(|state| first_drained[state] = levels);
            levels += usize::from(set != before);
            drained_by[letter as usize] = levels;
            previous = Some(letter);
        }

        let lowest = lowest_reachable(dfa, &components, &first_drained);
        for state in graph::members(&cyclic) {
            for (letter, target) in (0..).zip(dfa.zero_row(state)) {
                let drained = lowest[target as usize];
                if first_drained[drained as usize] < drained_by[letter as usize] {
                    return Ok(Err(vec![Clash {
                        cyclic: state,
                        first: letter,
                        drained,
                        second: letter,
                    }]));
                }
            }
        }
        let level = |(&cyclic, &first): (&bool, &usize)| cyclic.then_some(first.min(levels));
        let of_state = cyclic.iter().zip(&first_drained).map(level).collect();
        Ok(Ok(Levels {
            of_state,
            drained_by,
        }))
    }

    /// The 0-cyclic states, level by level.
    pub fn states(&self) -> Vec<Vec<ClassState>> {
        let count = self
            .of_state
            .iter()
            .flatten()
            .max()
            .map_or(0, |top| top + 1);
        let mut levels = vec![Vec::new(); count];
        for (state, level) in (0..).zip(&self.of_state) {
            if let Some(level) = *level {
                levels[level].push(state);
            }
        }
        levels
    }
}

impl Clash {
    /// The pattern at a state that is on a zero-cycle of `first`, and that `second` drains.
    fn at(state: usize, first: Letter, second: Letter) -> Self {
        let state = state as ClassState;
        Self {
            cyclic: state,
            first,
            drained: state,
            second,
        }
    }
}

/// The strongly connected components of the paper's G0, each after all that it reaches.
fn zero_components(dfa: &Dfa) -> Vec<Vec<ClassState>> {
    let mut zero_graph = DiGraph::<(), ()>::with_capacity(dfa.states(), dfa.states());
    let nodes: Vec<_> = dfa.state_ids().map(|_| zero_graph.add_node(())).collect();
    let mut last_source = vec![None; dfa.states()];
    for state in dfa.state_ids() {
        for target in dfa.zero_row(state) {
            if last_source[target as usize].replace(state) != Some(state) {
                zero_graph.add_edge(nodes[state as usize], nodes[target as usize], ());
            }
        }
    }
    let numbers = |nodes: Vec<NodeIndex>| nodes.iter().map(|n| n.index() as ClassState).collect();
    petgraph::algo::kosaraju_scc(&zero_graph)
        .into_iter()
        .map(numbers)
        .collect()
}

/// The settled states that are on no zero-cycle of `letter`.
fn drained_set(dfa: &Dfa, letter: Letter, settled: &[bool]) -> FixedBitSet {
    let acyclic = zero_tails(dfa, letter)
        .into_iter()
        .map(|state| state as usize);
    let mut set = FixedBitSet::with_capacity(dfa.states());
    set.extend(acyclic.filter(|&state| settled[state]));
    set
}

/// The states on no zero-cycle of `letter`, each before its successor. They are what goes when
/// states that the letter leads nothing to are peeled off, again and again.
pub(crate) fn zero_tails(dfa: &Dfa, letter: Letter) -> Vec<ClassState> {
    let target = |state| dfa.step(state, letter, Side::Other);
    let mut incoming = vec![0u32; dfa.states()];
    dfa.state_ids()
        .for_each(|state| incoming[target(state) as usize] += 1);
    let mut tails: Vec<_> = dfa
        .state_ids()
        .filter(|&s| incoming[s as usize] == 0)
        .collect();
    let mut done = 0;
    while let Some(&state) = tails.get(done) {
        incoming[target(state) as usize] -= 1;
        if incoming[target(state) as usize] == 0 {
            tails.push(target(state));
        }
        done += 1;
    }
    tails
}

/// For each state, one of least `level` among those that zero-transitions lead to from it.
fn lowest_reachable(dfa: &Dfa, components: &[Vec<ClassState>], level: &[usize]) -> Vec<ClassState> {
    let mut lowest: Vec<ClassState> = dfa.state_ids().collect();
    for component in components {
        let successors = component.iter().flat_map(|&state| dfa.zero_row(state));
        let candidates = component
            .iter()
            .copied()
            .chain(successors.map(|s| lowest[s as usize]));
        if let Some(least) = candidates.min_by_key(|&state| level[state as usize]) {
            component
                .iter()
                .for_each(|&state| lowest[state as usize] = least);
        }
    }
    lowest
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::testing::random_dfa;

    /// Whether the definition of a pattern holds, word for word.
    fn is_pattern(dfa: &Dfa, pattern: Clash) -> bool {
        let reaches = |from: ClassState, to: ClassState| {
            graph::reachable(&graph::marks(dfa.states(), [from]), |s| dfa.zero_row(s))[to as usize]
        };
        let Clash {
            cyclic,
            first,
            drained,
            second,
        } = pattern;
        let mut orbit = dfa.state_ids().scan(drained, |state, _| {
            *state = dfa.step(*state, second, Side::Other);
            Some(*state)
        });
        !orbit.any(|state| state == drained)
            && dfa.zero_row(cyclic).any(|state| reaches(state, cyclic))
            && reaches(dfa.step(cyclic, first, Side::Other), drained)
    }

    fn has_pattern(dfa: &Dfa, first: Letter, second: Letter) -> bool {
        let mut pairs = dfa
            .state_ids()
            .flat_map(|p| dfa.state_ids().map(move |q| (p, q)));
        pairs.any(|(cyclic, drained)| {
            is_pattern(
                dfa,
                Clash {
                    cyclic,
                    first,
                    drained,
                    second,
                },
            )
        })
    }

    fn fits(dfa: &Dfa, order: &[Letter]) -> bool {
        let later_to_earlier = |i: usize| (0..=i).any(|j| has_pattern(dfa, order[i], order[j]));
        !(0..order.len()).any(later_to_earlier)
    }

    #[test]
    fn the_test_agrees_with_trying_all_orders() {
        let orders = [
            [0, 1, 2],
            [0, 2, 1],
            [1, 0, 2],
            [1, 2, 0],
            [2, 0, 1],
            [2, 1, 0],
        ];
        let mut rng = fastrand::Rng::with_seed(2);
        let mut outcomes = [0; 3];
        for _ in 0..3000 {
            let dfa = random_dfa(&mut rng, 5, 3);
            match Levels::of(&dfa, &mut Meter::unlimited()).unwrap() {
                Ok(levels) => {
                    let mut order = orders[0];
                    order.sort_by_key(|&letter| levels.drained_by[letter as usize]);
                    assert!(fits(&dfa, &order), "{dfa:?}");
                    outcomes[0] += usize::from(levels.states().len() > 1);
                }
                Err(clash) => {
                    assert!(!orders.iter().any(|order| fits(&dfa, order)), "{dfa:?}");
                    assert!(
                        clash.iter().all(|&pattern| is_pattern(&dfa, pattern)),
                        "{dfa:?}"
                    );
                    assert_eq!(clash[0].first, clash[clash.len() - 1].second);
                    outcomes[clash.len()] += 1;
                }
            }
        }
        assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
    }
}
