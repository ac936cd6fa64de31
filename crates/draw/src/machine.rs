//! A counter machine as a graph, with its zero tests set apart.

use std::collections::BTreeMap;

use dataword_automata::machine::{Action, Machine, Operation};
use dataword_base::{Meter, Stop, cost};

use crate::graph::{Graph, Node, SHADE, Stroke};
use crate::text::visible;

pub(crate) fn graph(machine: &Machine, meter: &mut Meter) -> Result<Graph, Stop> {
    let control = machine.control();
    meter.spend(cost::OBJECT * control.states.len())?;
    let mut graph = Graph::titled(format!(
        "counter machine ({})",
        machine.classify().fragment()
    ));
    for (state, name) in (0..).zip(&control.states) {
        let node = Node::state(
            name,
            control.initial.contains(&state),
            control.accept.contains(&state),
        );
        graph.nodes.push(Node {
            fill: SHADE,
            ..node
        });
    }
    let mut arrows: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for rule in &control.rules {
        let operations = &rule.label.operations;
        meter.spend(cost::OBJECT * (1 + operations.len()))?;
        let tests = operations
            .iter()
            .any(|operation| matches!(operation, Operation::Zero(_)));
        let stroke = if tests { Stroke::Dashed } else { Stroke::Solid };
        let key = (rule.source as usize, rule.target as usize, stroke);
        arrows
            .entry(key)
            .or_default()
            .push(line(machine, &rule.label));
    }
    for ((source, target, stroke), lines) in arrows {
        graph.connect(source, target, stroke, lines);
    }
    graph.explain(
        Stroke::Solid,
        "one transition a line: the tag that it reads, then its operations",
    );
    graph.explain(Stroke::Dashed, "a transition that tests for zero");
    Ok(graph)
}

fn line(machine: &Machine, action: &Action) -> String {
    let operation = |&operation: &Operation| {
        let counter = visible(&machine.counters()[operation.counter() as usize]);
        match operation {
            Operation::Add(_, amount) => format!("{counter} += {amount}"),
            Operation::Subtract(_, amount) => format!("{counter} -= {amount}"),
            Operation::Zero(_) => format!("{counter} == 0"),
        }
    };
    let operations = action
        .operations
        .iter()
        .map(operation)
        .collect::<Vec<_>>()
        .join(", ");
    match action.tag.map(|tag| visible(machine.alphabet().name(tag))) {
        Some(tag) if operations.is_empty() => tag,
        Some(tag) => format!("{tag}: {operations}"),
        None if operations.is_empty() => "ε".to_owned(),
        None => operations,
    }
}
