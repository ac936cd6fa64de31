//! A class automaton as two graphs: its transducer, and its minimal class condition.

use std::collections::BTreeMap;

use dataword_automata::{ClassState, Classification, Condition, Dfa, Factored, Fragment, labels};
use dataword_base::{Meter, Stop};
use dataword_syntax::Side;

use crate::graph::{Graph, Node, SHADE, Stroke, fill};
use crate::text::{selection, visible, wrapped};

/// A class condition with at most this many states is drawn with all its transitions.
const DRAWN_IN_FULL: usize = 3;
/// A longer letter order is left to `classify`.
const LONGEST_ORDER: usize = 8;

pub(crate) fn graphs(automaton: &Factored, meter: &mut Meter) -> Result<Vec<Graph>, Stop> {
    let mut graphs = Vec::new();
    if !only_copies(automaton) {
        graphs.push(transducer(automaton, meter)?);
    }
    graphs.push(condition(
        &automaton.condition(meter)?,
        &automaton.letters,
        meter,
    )?);
    Ok(graphs)
}

fn only_copies(automaton: &Factored) -> bool {
    let (transducer, tags) = (&automaton.transducer, &automaton.alphabet.names);
    let [edges] = &transducer.edges[..] else {
        return false;
    };
    transducer.accepting[0]
        && !transducer.initial.is_empty()
        && edges.len() == tags.len()
        && edges
            .iter()
            .all(|edge| tags[edge.tag.index()] == automaton.letters[edge.letter as usize])
}

fn transducer(automaton: &Factored, meter: &mut Meter) -> Result<Graph, Stop> {
    let (transducer, tags) = (&automaton.transducer, &automaton.alphabet.names);
    let mut graph = Graph::titled("transducer");
    for (source, edges) in transducer.edges.iter().enumerate() {
        meter.spend(500 + 500 * edges.len())?;
        let name = &transducer.names[source];
        graph
            .nodes
            .push(Node::state(name, false, transducer.accepting[source]));
        // For each target and each letter, the tags that give it; no letter stands for a copy.
        let mut readings: BTreeMap<u32, BTreeMap<Option<u32>, Vec<u32>>> = BTreeMap::new();
        for edge in edges {
            let copies = tags[edge.tag.index()] == automaton.letters[edge.letter as usize];
            let letters = readings.entry(edge.target).or_default();
            letters
                .entry((!copies).then_some(edge.letter))
                .or_default()
                .push(edge.tag.0);
        }
        for (target, letters) in readings {
            let line = |(letter, mut read): (Option<u32>, Vec<u32>)| {
                read.sort_unstable();
                read.dedup();
                let emitted = letter.map(|letter| visible(&automaton.letters[letter as usize]));
                let emitted = emitted.map_or(String::new(), |letter| format!(" / {letter}"));
                wrapped(&(selection(tags, &read) + &emitted))
            };
            let lines = letters.into_iter().flat_map(line).collect();
            graph.connect(source, target as usize, Stroke::Solid, lines);
        }
    }
    for &state in &transducer.initial {
        graph.nodes[state as usize].initial = true;
    }
    graph.explain(Stroke::Solid, "tag / letter emitted; a tag alone is copied");
    Ok(graph)
}

/// The transitions that a picture leaves to its legend.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Omitted {
    Nothing,
    Loops,
    /// Those into this state, from which nothing is accepted, and the state itself.
    Dead(ClassState),
}

fn condition(condition: &Condition, letters: &[String], meter: &mut Meter) -> Result<Graph, Stop> {
    let (dfa, classification) = (&condition.dfa, condition.classify(letters, meter)?);
    let mut graph = Graph::titled(format!("class condition ({})", classification.fragment));
    let (omitted, levels) = (omitted(dfa), levels(&classification));
    let ignores_others = classification.fragment == Fragment::Data;
    let node = |state: ClassState| match omitted {
        Omitted::Dead(dead) if state > dead => state as usize - 1,
        _ => state as usize,
    };
    for state in dfa
        .state_ids()
        .filter(|&state| omitted != Omitted::Dead(state))
    {
        meter.spend(500 + 200 * dfa.letters)?;
        let name = condition.names[state as usize].as_str();
        let level = levels.get(name).copied();
        graph.nodes.push(Node {
            note: level.map(|level| format!("level {}", level + 1)),
            fill: level.map_or(SHADE, fill),
            ..Node::state(name, state == Dfa::INITIAL, dfa.accepts(state))
        });
        let mut arrows: BTreeMap<(ClassState, Side), Vec<u32>> = BTreeMap::new();
        for ((letter, side), &target) in labels(dfa.letters).zip(dfa.row(state)) {
            let hidden = omitted == Omitted::Dead(target)
                || omitted == Omitted::Loops && target == state
                || ignores_others && side == Side::Other;
            if !hidden {
                arrows.entry((target, side)).or_default().push(letter);
            }
        }
        for ((target, side), read) in arrows {
            let lines = wrapped(&format!("{} {}", side.keyword(), selection(letters, &read)));
            let stroke = if side == Side::Same {
                Stroke::Solid
            } else {
                Stroke::Dashed
            };
            graph.connect(node(state), node(target), stroke, lines);
        }
    }
    graph.explain(Stroke::Solid, "same: an event with this class's value");
    graph.explain(
        Stroke::Dashed,
        "other: an event with another value (a zero-transition)",
    );
    let remarks = [
        ignores_others.then(|| "events with other values change no state".to_owned()),
        (omitted == Omitted::Loops).then(|| "with no arrow, the state stays".to_owned()),
        matches!(omitted, Omitted::Dead(_))
            .then(|| "with no arrow, the class is rejected".to_owned()),
        order(&classification),
    ];
    graph.remarks.extend(remarks.into_iter().flatten());
    Ok(graph)
}

/// Leaves out whichever is more common: loops, or transitions into the dead state.
fn omitted(dfa: &Dfa) -> Omitted {
    let live = dfa.live();
    let Some(dead) = dfa.state_ids().find(|&state| !live[state as usize]) else {
        return if dfa.states() <= DRAWN_IN_FULL {
            Omitted::Nothing
        } else {
            Omitted::Loops
        };
    };
    let moving = dfa
        .state_ids()
        .any(|state| dfa.zero_row(state).any(|target| target != state));
    let drawn = |state| {
        let all = labels(dfa.letters).zip(dfa.row(state));
        all.filter(|((_, side), _)| moving || *side == Side::Same)
            .map(|(_, &target)| target)
    };
    let count = |wanted: &dyn Fn(ClassState) -> ClassState| -> usize {
        let states = dfa.state_ids().filter(|&state| state != dead);
        states
            .map(|state| {
                drawn(state)
                    .filter(|&target| target == wanted(state))
                    .count()
            })
            .sum()
    };
    if count(&|_| dead) > count(&|state| state) {
        Omitted::Dead(dead)
    } else if dfa.states() <= DRAWN_IN_FULL {
        Omitted::Nothing
    } else {
        Omitted::Loops
    }
}

/// The level of each 0-cyclic state, from 0, in the first block that has it. Levels say nothing
/// where other values' events are ignored.
fn levels(classification: &Classification) -> BTreeMap<&str, usize> {
    let mut levels = BTreeMap::new();
    if classification.fragment == Fragment::Data {
        return levels;
    }
    for block in &classification.blocks {
        for (number, level) in block.levels.iter().enumerate() {
            for state in &level.states {
                levels.entry(state.as_str()).or_insert(number);
            }
        }
    }
    levels
}

fn order(classification: &Classification) -> Option<String> {
    match (classification.fragment, &classification.blocks[..]) {
        (Fragment::Class, _) => Some("no letter order fits".to_owned()),
        (Fragment::Priority, [block]) if block.order.len() <= LONGEST_ORDER => {
            let letters: Vec<_> = block.order.iter().map(|letter| visible(letter)).collect();
            Some(format!("letter order: {}", letters.join(" < ")))
        }
        _ => None,
    }
}
