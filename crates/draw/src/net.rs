//! A counter system with one control state as a Petri net.
//!
//! What a guard asks for and the change gives back is drawn as a read arc, and an upper bound as
//! an inhibitor arc.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop, cost};
use dataword_counter::{Bound, Counter, Route, System, Transition};

use crate::graph::{Graph, Head, Node, PAPER, SHADE, Shape, Stroke, fill};
use crate::text::visible;

pub(crate) fn graph(system: &System, names: &[&str], meter: &mut Meter) -> Result<Graph, Stop> {
    let mut graph = Graph::titled("net");
    for (place, name) in system.counters.iter().enumerate() {
        meter.spend(cost::OBJECT)?;
        let tokens = tokens(system.start.bound(Counter::new(place)));
        graph.nodes.push(Node {
            shape: Shape::Place,
            initial: !tokens.is_empty(),
            fill: if tokens.is_empty() { PAPER } else { fill(0) },
            name: tokens,
            note: Some(visible(name)),
        });
    }
    for (transition, name) in system.transitions.iter().zip(names) {
        let node = graph.nodes.len();
        graph.nodes.push(Node {
            shape: Shape::Transition,
            fill: SHADE,
            ..Node::state(name, false, false)
        });
        let routes = transition
            .transfer
            .map_or(&[][..], |id| &system.transfers[id.index()].routes);
        meter.spend(
            cost::OBJECT * (1 + transition.guard.len() + transition.change.len() + routes.len()),
        )?;
        add_arcs(&mut graph, node, transition);
        for route in routes {
            add_route(&mut graph, node, route, system);
        }
    }
    graph.explain(
        Stroke::Dashed,
        "concerns all tokens of a place; a circle inhibits from its weight on",
    );
    Ok(graph)
}

fn tokens(Bound { low, high, .. }: Bound) -> String {
    match (low, high) {
        (0, Some(0)) => String::new(),
        (1, Some(1)) => "●".to_owned(),
        (_, Some(high)) if high == low => low.to_string(),
        (_, Some(high)) => format!("{low}–{high}"),
        (_, None) => format!("≥{low}"),
    }
}

fn add_arcs(graph: &mut Graph, node: usize, transition: &Transition) {
    let guarded = transition.guard.iter().map(|bound| bound.counter);
    let changed = transition.change.iter().map(|&(counter, _)| counter);
    let weight = |weight: i128| Vec::from_iter((weight != 1).then(|| weight.to_string()));
    for counter in guarded.chain(changed).collect::<BTreeSet<_>>() {
        let (place, bound) = (counter.index(), transition.bound(counter));
        let change = i128::from(transition.change_to(counter));
        let taken = bound.map_or(0, |bound| i128::from(bound.low)).max(-change);
        let given = taken + change;
        if taken > 0 {
            let head = if change == 0 { Head::Both } else { Head::Arrow };
            graph
                .connect(place, node, Stroke::Solid, weight(taken))
                .head = head;
        }
        if given > 0 && change != 0 {
            graph.connect(node, place, Stroke::Solid, weight(given));
        }
        if let Some(high) = bound.and_then(|bound| bound.high) {
            let lines = weight(i128::from(high) + 1);
            graph.connect(place, node, Stroke::Dashed, lines).head = Head::Circle;
        }
    }
}

fn add_route(graph: &mut Graph, node: usize, route: &Route, system: &System) {
    let from = route.from.index();
    let stays = route.to.iter().position(|&to| to == route.from);
    let (verb, head) = match stays {
        Some(_) if route.to.len() == 1 => return,
        Some(_) => ("copy", Head::Both),
        None if route.to.is_empty() => ("reset", Head::Arrow),
        None => ("all", Head::Arrow),
    };
    graph
        .connect(from, node, Stroke::Dashed, vec![verb.to_owned()])
        .head = head;
    for (_, to) in route
        .to
        .iter()
        .enumerate()
        .filter(|(at, _)| Some(*at) != stays)
    {
        let line = format!("all of {}", visible(&system.counters[from]));
        graph.connect(node, to.index(), Stroke::Dashed, vec![line]);
    }
}
