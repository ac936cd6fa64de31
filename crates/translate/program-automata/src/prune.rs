//! Keeping large automata small: guesses that no class can keep are dropped, and conditions are
//! multiplied only while their product stays small.
//!
//! In an accepting run, the class of each position passes that position's edge on its own side,
//! on a path from the start to acceptance. So an edge on no such path of some condition can go.
//! The engines would find the same, with a proof that is checked; an automaton that is small
//! already is therefore left to them.

use std::collections::BTreeSet;

use dataword_automata::{ClassState, Dfa, Letter, Transducer};
use dataword_base::{Meter, Numbering, Stop};
use dataword_syntax::Side;

use super::Thresholds;
use super::promise::Vocabulary;
use super::transducers::{self, Number};

/// The most letters squared times class states for which [`exclusive_letters`] is tried.
const MOST_EXCLUSION_WORK: usize = 1 << 21;

/// A transducer that gives the same class automaton, with fewer edges if it is large.
pub(super) fn reduce(
    mut transducer: Transducer,
    vocabulary: &Vocabulary,
    thresholds: Thresholds,
    meter: &mut Meter,
) -> Result<Transducer, Stop> {
    loop {
        let letters = transducers::letters(&transducer);
        let edges = transducers::edge_count(&transducer);
        let is_small = |conditions: &[Dfa]| {
            let states = conditions.iter().map(Dfa::states);
            states.fold(edges, usize::saturating_mul) <= thresholds.small
        };
        let untouched = |transducer: &Transducer| transducers::edge_count(transducer) == edges;

        let conditions = vocabulary.conditions(&letters, meter)?;
        if is_small(&conditions) {
            return Ok(transducer);
        }
        drop_unkept(&mut transducer, &letters, &conditions, meter)?;
        if untouched(&transducer) {
            for together in made_together(vocabulary, &letters, &conditions) {
                let products = multiply(together, thresholds, meter)?;
                drop_unkept(&mut transducer, &letters, &products, meter)?;
            }
        }
        let states: usize = conditions.iter().map(Dfa::states).sum();
        if untouched(&transducer)
            && states.saturating_mul(letters.len().pow(2)) <= MOST_EXCLUSION_WORK
        {
            let exclusive = exclusive_letters(&conditions, letters.len(), meter)?;
            for edges in &mut transducer.edges {
                edges.retain(|edge| !exclusive[position(&letters, edge.letter) as usize]);
            }
        }
        if untouched(&transducer) {
            let products = multiply(conditions, thresholds, meter)?;
            if !is_small(&products) {
                drop_unkept(&mut transducer, &letters, &products, meter)?;
            }
        }
        if untouched(&transducer) {
            return Ok(transducer);
        }
        transducer = transducers::simplify(transducer, meter)?;
    }
}

/// Whether the promises, taken one at a time, leave `transducer` no accepting run.
pub(super) fn is_hopeless(
    mut transducer: Transducer,
    vocabulary: &Vocabulary,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let letters = transducers::letters(&transducer);
    let conditions = vocabulary.conditions(&letters, meter)?;
    drop_unkept(&mut transducer, &letters, &conditions, meter)?;
    Ok(transducer.trim().initial.is_empty())
}

/// The conditions of the promises that one letter makes, for each letter that makes a few of many.
/// Such promises often contradict each other, which the product of all would be too large to show.
fn made_together<'a>(
    vocabulary: &'a Vocabulary,
    letters: &[Letter],
    conditions: &'a [Dfa],
) -> impl Iterator<Item = Vec<Dfa>> + use<'a> {
    let all = vocabulary.promises_of(letters);
    let sets = letters
        .iter()
        .map(|&letter| &vocabulary.label(letter).promises);
    let few = 2..=all.len() / 2;
    let sets: BTreeSet<_> = sets.filter(|set| few.contains(&set.len())).collect();
    sets.into_iter().take(2 * all.len()).map(move |set| {
        let made = all
            .iter()
            .zip(conditions)
            .filter(|(promise, _)| set.contains(promise));
        made.map(|(_, condition)| condition.clone()).collect()
    })
}

/// Minimal conditions with the same intersection as `conditions`, and as few as is cheap.
pub(super) fn multiply(
    conditions: Vec<Dfa>,
    thresholds: Thresholds,
    meter: &mut Meter,
) -> Result<Vec<Dfa>, Stop> {
    let mut products: Vec<Dfa> = Vec::new();
    for condition in conditions {
        let rows = |last: &Dfa| (last.states() * last.letters).saturating_mul(condition.states());
        match products.last_mut() {
            Some(last) if rows(last) <= thresholds.product_rows => {
                let product = last.product(&condition, |left, right| left && right, meter)?;
                *last = product.minimize(meter)?;
            }
            _ => products.push(condition),
        }
    }
    Ok(products)
}

/// Where `letter` stands in `letters`, which are in order and hold it.
pub(super) fn position(letters: &[Letter], letter: Letter) -> Letter {
    letters.partition_point(|&earlier| earlier < letter) as Letter
}

/// Drops the edges that, for one of `conditions`, no accepted class can take as its own.
fn drop_unkept(
    transducer: &mut Transducer,
    letters: &[Letter],
    conditions: &[Dfa],
    meter: &mut Meter,
) -> Result<(), Stop> {
    (conditions.iter())
        .try_for_each(|condition| follow_one_class(transducer, letters, condition, meter))
}

fn follow_one_class(
    transducer: &mut Transducer,
    letters: &[Letter],
    condition: &Dfa,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let live = condition.live();
    let mut graph = Graph::default();
    for &state in &transducer.initial {
        graph.nodes.number((state, Dfa::INITIAL));
    }
    graph.explore(meter, |(state, class), arc| {
        for (index, edge) in transducer.edges[state as usize].iter().enumerate() {
            let letter = position(letters, edge.letter);
            for (side, own) in [(Side::Other, None), (Side::Same, Some(index as u32))] {
                let next = condition.step(class, letter, side);
                if live[next as usize] {
                    arc((edge.target, next), own);
                }
            }
        }
    })?;
    let mut kept: Vec<Vec<bool>> = (transducer
        .edges
        .iter()
        .map(|edges| vec![false; edges.len()]))
    .collect();
    graph.useful_arcs(
        |(state, class)| transducer.accepting[state as usize] && condition.accepts(class),
        |(state, _), index| kept[state as usize][index as usize] = true,
    );
    for (edges, kept) in transducer.edges.iter_mut().zip(kept) {
        let mut kept = kept.into_iter();
        edges.retain(|_| kept.next() == Some(true));
    }
    Ok(())
}

/// The letters that no accepted class can hold, as far as unit propagation shows: a class with
/// one letter is barred from some others by one condition, then from more by the next, and so on.
/// This follows a chain of `n` foreign keys, whose product would have `2ⁿ` states.
fn exclusive_letters(
    conditions: &[Dfa],
    letters: usize,
    meter: &mut Meter,
) -> Result<Vec<bool>, Stop> {
    let mut exclusive = vec![false; letters];
    for held in 0..letters as Letter {
        let mut allowed: Vec<bool> = exclusive.iter().map(|barred| !barred).collect();
        let mut unchanged = 0;
        for condition in conditions.iter().cycle() {
            // A node says whether `held` has been read on the class's own side.
            let mut graph = Graph::default();
            graph.nodes.number((0, Dfa::INITIAL));
            graph.explore(meter, |(seen, class), arc| {
                for letter in 0..letters as Letter {
                    let passed = condition.step(class, letter, Side::Other);
                    if passed != class {
                        arc((seen, passed), None);
                    }
                    if allowed[letter as usize] {
                        let next = condition.step(class, letter, Side::Same);
                        arc((seen | u32::from(letter == held), next), Some(letter));
                    }
                }
            })?;
            let mut narrowed = vec![false; letters];
            graph.useful_arcs(
                |(seen, class)| seen == 1 && condition.accepts(class),
                |_, letter| narrowed[letter as usize] = true,
            );
            unchanged = if narrowed == allowed {
                unchanged + 1
            } else {
                0
            };
            allowed = narrowed;
            if unchanged == conditions.len() || !allowed[held as usize] {
                break;
            }
        }
        exclusive[held as usize] = !allowed[held as usize];
    }
    Ok(exclusive)
}

/// A class state beside some other state.
type Node = (u32, ClassState);

/// The moves of one class. Those on its own side carry a label.
#[derive(Default)]
struct Graph {
    nodes: Numbering<Node>,
    /// For each node, the sources and labels of the arcs into it.
    arcs_into: Vec<Vec<(u32, Option<u32>)>>,
}

impl Graph {
    /// Adds all that the nodes so far reach.
    fn explore(
        &mut self,
        meter: &mut Meter,
        arcs_from: impl Fn(Node, &mut dyn FnMut(Node, Option<u32>)),
    ) -> Result<(), Stop> {
        let mut source = 0;
        while let Some(&node) = self.nodes.get_index(source as usize) {
            let mut work = 50;
            arcs_from(node, &mut |target, label| {
                let target = self.nodes.number(target) as usize;
                self.arcs_into.resize_with(self.nodes.len(), Vec::new);
                self.arcs_into[target].push((source, label));
                work += 40;
            });
            meter.spend(work)?;
            source += 1;
        }
        self.arcs_into.resize_with(self.nodes.len(), Vec::new);
        Ok(())
    }

    /// Calls `visit` with the source and label of each labelled arc on a path to a goal.
    fn useful_arcs(&self, is_goal: impl Fn(Node) -> bool, mut visit: impl FnMut(Node, u32)) {
        let mut useful: Vec<bool> = self.nodes.iter().map(|&node| is_goal(node)).collect();
        let mut pending: Vec<usize> = (0..useful.len()).filter(|&node| useful[node]).collect();
        while let Some(target) = pending.pop() {
            for &(source, label) in &self.arcs_into[target] {
                if let Some(label) = label {
                    visit(self.nodes[source as usize], label);
                }
                if !std::mem::replace(&mut useful[source as usize], true) {
                    pending.push(source as usize);
                }
            }
        }
    }
}
