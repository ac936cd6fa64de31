//! Keeping large automata small: guesses that no class can keep are dropped, and conditions are
//! multiplied only while their product stays small.
//!
//! In an accepting run, the class of each position passes that position's edge on its own side,
//! on a path from the start to acceptance. So an edge on no such path of some condition can go.
//! The engines would find the same, so an automaton that is small already is left to them.

use std::collections::BTreeSet;

use dataword_automata::{ClassState, Dfa, Letter, Transducer};
use dataword_base::{Meter, Numbering, Stop, cost, graph};
use dataword_covering::format::{PromiseId, Pruning};
use dataword_syntax::Side;

use crate::promise::{Number, Vocabulary};
use crate::transducers;

/// The most letters squared times class states for which [`exclusive_letters`] is tried.
const MOST_EXCLUSION_WORK: usize = 1 << 21;

/// The sizes at which the translation changes its method. No choice of them changes the words
/// that the automaton accepts.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    /// Up to this many unknown variables, all entry states of a loop are compared with each other.
    /// Beyond it, variables are settled one at a time, which often makes others dead.
    pub tabulated: usize,
    /// Up to this many edges times class states, nothing is pruned.
    pub small: usize,
    /// Two conditions are multiplied if the table of their product cannot have more rows.
    pub product_rows: usize,
    /// A transducer with more states is worth some work to avoid.
    pub few_states: usize,
}

impl Thresholds {
    pub const USUAL: Self = Self {
        tabulated: 6,
        small: 1000,
        product_rows: 1 << 18,
        few_states: 64,
    };
}

/// A class condition, and the promises that it checks.
type Watch = (Vec<PromiseId>, Dfa);

/// A transducer that gives the same class automaton, with fewer edges if it is large. What has
/// dropped an edge is added to `pruning`.
pub fn reduce(
    mut transducer: Transducer,
    pruning: &mut Vec<Pruning>,
    vocabulary: &Vocabulary,
    thresholds: Thresholds,
    meter: &mut Meter,
) -> Result<Transducer, Stop> {
    loop {
        let letters = transducers::letters(&transducer);
        let edges = transducers::edge_count(&transducer);
        let is_small = |conditions: &[Watch]| {
            let states = conditions.iter().map(|watch| watch.1.states());
            states.fold(edges, usize::saturating_mul) <= thresholds.small
        };
        let untouched = |transducer: &Transducer| transducers::edge_count(transducer) == edges;

        let conditions = watches(vocabulary, &letters, meter)?;
        if is_small(&conditions) {
            return Ok(transducer);
        }
        drop_unkept(&mut transducer, &letters, &conditions, pruning, meter)?;
        if untouched(&transducer) {
            for together in made_together(vocabulary, &letters, &conditions) {
                let products = multiply(together, thresholds, meter)?;
                drop_unkept(&mut transducer, &letters, &products, pruning, meter)?;
            }
        }
        let states: usize = conditions.iter().map(|watch| watch.1.states()).sum();
        if untouched(&transducer)
            && states.saturating_mul(letters.len().pow(2)) <= MOST_EXCLUSION_WORK
        {
            let exclusive = exclusive_letters(&conditions, letters.len(), meter)?;
            let excluded = graph::members(&exclusive).map(|at| letters[at as usize]);
            pruning.extend(excluded.map(Pruning::Excluded));
            for edges in &mut transducer.edges {
                edges.retain(|edge| !exclusive[position(&letters, edge.letter) as usize]);
            }
        }
        if untouched(&transducer) {
            let products = multiply(conditions, thresholds, meter)?;
            if !is_small(&products) {
                drop_unkept(&mut transducer, &letters, &products, pruning, meter)?;
            }
        }
        if untouched(&transducer) {
            return Ok(transducer);
        }
        transducer = transducers::simplify(transducer, meter)?;
    }
}

/// The pruning, by one promise at a time, that leaves `transducer` no accepting run, if any does.
pub(crate) fn refutation(
    mut transducer: Transducer,
    vocabulary: &Vocabulary,
    meter: &mut Meter,
) -> Result<Option<Vec<Pruning>>, Stop> {
    let mut pruning = Vec::new();
    let letters = transducers::letters(&transducer);
    let conditions = watches(vocabulary, &letters, meter)?;
    drop_unkept(&mut transducer, &letters, &conditions, &mut pruning, meter)?;
    Ok(transducer.trim().initial.is_empty().then_some(pruning))
}

/// A condition for each promise made in `letters`, over positions in that list.
pub(crate) fn watches(
    vocabulary: &Vocabulary,
    letters: &[Letter],
    meter: &mut Meter,
) -> Result<Vec<Watch>, Stop> {
    let promises = vocabulary
        .promises_of(letters)
        .into_iter()
        .map(|id| vec![id]);
    Ok(promises
        .zip(vocabulary.conditions(letters, meter)?)
        .collect())
}

/// The conditions of the promises that one letter makes, for each letter that makes a few of many.
/// Such promises often contradict each other, which the product of all would be too large to show.
fn made_together<'a>(
    vocabulary: &'a Vocabulary,
    letters: &[Letter],
    conditions: &'a [Watch],
) -> impl Iterator<Item = Vec<Watch>> + use<'a> {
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
pub(crate) fn multiply(
    conditions: Vec<Watch>,
    thresholds: Thresholds,
    meter: &mut Meter,
) -> Result<Vec<Watch>, Stop> {
    let mut products: Vec<Watch> = Vec::new();
    for (promises, condition) in conditions {
        let rows = |last: &Dfa| (last.states() * last.letters).saturating_mul(condition.states());
        match products.last_mut() {
            Some((checked, last)) if rows(last) <= thresholds.product_rows => {
                let product = last.product(&condition, |left, right| left && right, meter)?;
                *last = product.minimize(meter)?;
                checked.extend(promises);
            }
            _ => products.push((promises, condition)),
        }
    }
    Ok(products)
}

/// Where `letter` stands in `letters`, which are in order and hold it.
pub(crate) fn position(letters: &[Letter], letter: Letter) -> Letter {
    letters.partition_point(|&earlier| earlier < letter) as Letter
}

/// Drops the edges that, for one of `conditions`, no accepted class can take as its own.
fn drop_unkept(
    transducer: &mut Transducer,
    letters: &[Letter],
    conditions: &[Watch],
    pruning: &mut Vec<Pruning>,
    meter: &mut Meter,
) -> Result<(), Stop> {
    for (promises, condition) in conditions {
        let edges = transducers::edge_count(transducer);
        follow_one_class(transducer, letters, condition, meter)?;
        if transducers::edge_count(transducer) < edges {
            pruning.push(Pruning::Unkept(promises.clone()));
        }
    }
    Ok(())
}

/// Drops the edges that no class which `condition` accepts can take as its own.
pub(crate) fn follow_one_class(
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
    conditions: &[Watch],
    letters: usize,
    meter: &mut Meter,
) -> Result<Vec<bool>, Stop> {
    let mut exclusive = vec![false; letters];
    for held in 0..letters as Letter {
        let mut allowed: Vec<bool> = exclusive.iter().map(|barred| !barred).collect();
        let mut unchanged = 0;
        for (_, condition) in conditions.iter().cycle() {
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
                work += cost::LOOKUP;
            });
            meter.spend(work)?;
            source += 1;
        }
        self.arcs_into.resize_with(self.nodes.len(), Vec::new);
        Ok(())
    }

    /// Calls `visit` with the source and label of each labelled arc on a path to a goal.
    fn useful_arcs(&self, is_goal: impl Fn(Node) -> bool, mut visit: impl FnMut(Node, u32)) {
        let goals: Vec<bool> = self.nodes.iter().map(|&node| is_goal(node)).collect();
        let arcs_into = |target: u32| self.arcs_into[target as usize].iter();
        let useful = graph::reachable(&goals, |target| arcs_into(target).map(|arc| arc.0));
        for &(source, label) in graph::members(&useful).flat_map(arcs_into) {
            if let Some(label) = label {
                visit(self.nodes[source as usize], label);
            }
        }
    }
}
