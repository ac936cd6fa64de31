//! A class automaton as two graphs: its transducer, and its minimal class condition.

use std::collections::BTreeMap;

use dataword_automata::{ClassState, Classification, Condition, Dfa, Factored, Fragment, labels};
use dataword_base::{Meter, Stop};
use dataword_syntax::Side;

use crate::graph::{Graph, Node, SHADE, Stroke, fill};
use crate::names::Names;
use crate::text::{selection, visible, wrapped};

/// A class condition with no dead state is drawn without its loops if it has more states than this.
const DRAWN_IN_FULL: usize = 3;
/// A longer letter order is left to `classify`.
const LONGEST_ORDER: usize = 8;
/// The work of describing a state or an edge of the transducer, and a letter of a class state.
const ITEM: usize = 500;
const LETTER: usize = 200;

pub(crate) fn graphs(automaton: &Factored, meter: &mut Meter) -> Result<Vec<Graph>, Stop> {
    let letters = Names::of_letters(&automaton.letters, &automaton.alphabet.names);
    let mut graphs = Vec::new();
    if !only_copies(automaton) {
        graphs.push(transducer(automaton, &letters, meter)?);
    }
    graphs.push(condition(&automaton.condition(meter)?, &letters, meter)?);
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

fn transducer(automaton: &Factored, letters: &Names, meter: &mut Meter) -> Result<Graph, Stop> {
    let (transducer, tags) = (&automaton.transducer, &automaton.alphabet.names);
    let states = Names::default().of_states(&transducer.names, 'p', meter)?;
    let mut graph = Graph::titled("transducer");
    for (source, edges) in transducer.edges.iter().enumerate() {
        meter.spend(ITEM * (1 + edges.len()))?;
        let name = &states.shown[source];
        graph
            .nodes
            .push(Node::state(name, false, transducer.accepting[source]));
        // For each target and each letter, the tags that give it; no letter stands for a copy.
        let mut readings: BTreeMap<u32, BTreeMap<Option<u32>, Vec<u32>>> = BTreeMap::new();
        for edge in edges {
            let copies = tags[edge.tag.index()] == automaton.letters[edge.letter as usize];
            let outputs = readings.entry(edge.target).or_default();
            outputs
                .entry((!copies).then_some(edge.letter))
                .or_default()
                .push(edge.tag.0);
        }
        for (target, outputs) in readings {
            let line = |(letter, mut read): (Option<u32>, Vec<u32>)| {
                read.sort_unstable();
                read.dedup();
                let emitted = letter.map(|letter| visible(&letters.shown[letter as usize]));
                let emitted = emitted.map_or(String::new(), |letter| format!(" / {letter}"));
                wrapped(&(selection(tags, &read) + &emitted))
            };
            let lines = outputs.into_iter().flat_map(line).collect();
            graph.connect(source, target as usize, Stroke::Solid, lines);
        }
    }
    for &state in &transducer.initial {
        graph.nodes[state as usize].initial = true;
    }
    graph.explain(Stroke::Solid, "tag / letter emitted; a tag alone is copied");
    graph
        .remarks
        .extend(letters.legend().chain(states.legend()));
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

fn condition(condition: &Condition, letters: &Names, meter: &mut Meter) -> Result<Graph, Stop> {
    let (dfa, classification) = (&condition.dfa, condition.classify(&letters.shown, meter)?);
    let mut graph = Graph::titled(format!("class condition ({})", classification.fragment));
    let (omitted, levels) = (omitted(dfa), levels(&classification));
    let ignores_others = classification.fragment == Fragment::Data;
    let node = |state: ClassState| match omitted {
        Omitted::Dead(dead) if state > dead => state as usize - 1,
        _ => state as usize,
    };
    let drawn = || {
        dfa.state_ids()
            .filter(|&state| omitted != Omitted::Dead(state))
    };
    let name = |state: ClassState| &condition.names[state as usize];
    let states = letters.of_states(&Vec::from_iter(drawn().map(name).cloned()), 'q', meter)?;
    for (state, shown) in drawn().zip(&states.shown) {
        meter.spend(ITEM + LETTER * dfa.letters)?;
        let level = levels.get(name(state).as_str()).copied();
        graph.nodes.push(Node {
            note: level.map(|level| format!("level {}", level + 1)),
            fill: level.map_or(SHADE, fill),
            ..Node::state(shown, state == Dfa::INITIAL, dfa.accepts(state))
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
            let lines = wrapped(&format!(
                "{} {}",
                side.keyword(),
                selection(&letters.shown, &read)
            ));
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
    graph.remarks.extend(states.legend());
    Ok(graph)
}

/// A missing arrow can mean only one thing, so loops are drawn wherever the dead state is not.
fn omitted(dfa: &Dfa) -> Omitted {
    let live = dfa.live();
    match dfa.state_ids().find(|&state| !live[state as usize]) {
        Some(dead) if dead != Dfa::INITIAL => Omitted::Dead(dead),
        _ if dfa.states() <= DRAWN_IN_FULL => Omitted::Nothing,
        _ => Omitted::Loops,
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
