//! Places the nodes of a graph in columns, and routes its arrows.
//!
//! Each node with its loops, each label, and each passing arrow has a box in some column. An arrow
//! crosses a column level and within its own box, and bends only in the gaps between columns, where
//! there is no text. So no arrow crosses a name.

use std::collections::BTreeMap;

use dataword_base::{Meter, limits};
use layout::core::geometry::Point;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use super::boxes::{ARROW_SPACE, Boxes, NODE_SPACE};
use super::figure::{Figure, Flow, label_size};
use crate::Error;
use crate::graph::{Arrow, Graph};

/// A graph that would be wider than this flows downwards, if that makes it narrower.
pub(super) const PAGE: f64 = 900.0;
/// The distance between the arrows at one side of a node, where there is room for it.
const PORT_DISTANCE: f64 = 16.0;

/// All points are those of a layout from left to right, before [`Flow::turn`].
pub(super) struct Placed {
    pub flow: Flow,
    pub figures: Vec<Figure>,
    pub centres: Vec<Point>,
    /// For each arrow; `None` for a loop.
    pub routes: Vec<Option<Route>>,
    /// In the picture.
    width: f64,
}

pub(super) struct Route {
    /// The start and the end of each level stretch, from the source's outline to the target's.
    pub stretches: Vec<[Point; 2]>,
    /// The centre of the label.
    pub label: Point,
}

pub(super) fn place(graph: &Graph, meter: &mut Meter) -> Result<Placed, Error> {
    if graph.nodes.len() + graph.arrows.len() > limits::DRAWN_SHAPES {
        return Err(Error::TooLarge);
    }
    let across = flowing(graph, Flow::Rightwards, meter)?;
    if across.width <= PAGE {
        return Ok(across);
    }
    let down = flowing(graph, Flow::Downwards, meter)?;
    Ok(if down.width < across.width {
        down
    } else {
        across
    })
}

fn flowing(graph: &Graph, flow: Flow, meter: &mut Meter) -> Result<Placed, Error> {
    let (figures, order) = (Figure::all(graph, flow), flow_order(graph));
    let mut boxes = Boxes::new();
    let node = |it: &Figure| boxes.add(2.0 * it.half_width, it.above, it.below, NODE_SPACE);
    let nodes: Vec<_> = figures.iter().map(node).collect();
    // The left end first.
    let ends = |arrow: &Arrow| {
        let mut ends = [arrow.source, arrow.target];
        ends.sort_by_key(|&end| order[end]);
        ends
    };
    let mut labels = Vec::new();
    for arrow in &graph.arrows {
        labels.push((arrow.source != arrow.target).then(|| {
            let (size, [left, right]) = (label_size(arrow, flow), ends(arrow));
            let label = boxes.add(size.x, size.y, 1.0, ARROW_SPACE);
            boxes.link(nodes[left], label);
            boxes.link(label, nodes[right]);
            label
        }));
    }
    let size = match nodes.is_empty() {
        true => Point::zero(),
        false => boxes.arrange(meter)?,
    };

    // For each node and side, the arrows there, with the heights at which they go on.
    let mut sides: BTreeMap<(usize, Side), Vec<(f64, usize)>> = BTreeMap::new();
    let mut routes = Vec::new();
    for (at, (arrow, label)) in graph.arrows.iter().zip(labels).enumerate() {
        routes.push(label.map(|label| {
            let way = boxes.way(label).into_iter();
            let stretches: Vec<_> = way.map(|passed| boxes.edges(passed)).collect();
            let (first, last) = (stretches[0][0], stretches[stretches.len() - 1][1]);
            let [left, right] = ends(arrow);
            sides
                .entry((left, Side::Right))
                .or_default()
                .push((first.y, at));
            sides
                .entry((right, Side::Left))
                .or_default()
                .push((last.y, at));
            let lift = Point::new(0.0, label_size(arrow, flow).y / 2.0);
            let label = boxes.centre(label).sub(lift);
            Route { stretches, label }
        }));
    }
    for ((node, side), mut arrows) in sides {
        arrows.sort_by(|one, other| one.0.total_cmp(&other.0));
        let (figure, centre) = (&figures[node], boxes.centre(nodes[node]));
        let [left, right] = boxes.edges(nodes[node]);
        for (height, (_, at)) in ports(figure, arrows.len()).zip(arrows) {
            let Some(route) = &mut routes[at] else {
                continue;
            };
            let level = |x| Point::new(x, centre.y + height);
            let reach = figure.reach_at(height);
            match side {
                Side::Left => route.stretches.push([left.x, centre.x - reach].map(level)),
                Side::Right => route
                    .stretches
                    .insert(0, [centre.x + reach, right.x].map(level)),
            }
        }
    }
    for (arrow, route) in graph.arrows.iter().zip(&mut routes) {
        if let Some(route) = route
            && order[arrow.source] > order[arrow.target]
        {
            route.stretches.as_flattened_mut().reverse();
        }
    }
    Ok(Placed {
        flow,
        centres: nodes.iter().map(|&node| boxes.centre(node)).collect(),
        figures,
        routes,
        width: flow.turn(size).x,
    })
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Left,
    Right,
}

/// The heights, from the node's centre, at which so many arrows meet one side of it.
fn ports(figure: &Figure, arrows: usize) -> impl Iterator<Item = f64> {
    let gaps = arrows as f64 - 1.0;
    let distance = PORT_DISTANCE.min(0.75 * figure.size.y / gaps.max(1.0));
    (0..arrows).map(move |port| (port as f64 - gaps / 2.0) * distance)
}

/// A rank for each node, such that only arrows which close a cycle lead to a lower one.
fn flow_order(graph: &Graph) -> Vec<usize> {
    let mut flow = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = graph.nodes.iter().map(|_| flow.add_node(())).collect();
    flow.extend_with_edges(
        graph
            .arrows
            .iter()
            .map(|arrow| (nodes[arrow.source], nodes[arrow.target])),
    );
    let mut roots = nodes.clone();
    roots.sort_by_key(|node| !graph.nodes[node.index()].initial);
    let (mut search, mut order) = (DfsPostOrder::empty(&flow), vec![0; nodes.len()]);
    let mut unranked = nodes.len();
    for root in roots {
        search.move_to(root);
        while let Some(node) = search.next(&flow) {
            unranked -= 1;
            order[node.index()] = unranked;
        }
    }
    order
}
