//! Arranges boxes in columns from left to right, with the `layout` crate.
//!
//! The crate cannot be interrupted, so its work is bounded beforehand.

use dataword_base::{Meter, limits};
use layout::adt::dag::NodeHandle;
use layout::core::base::Orientation;
use layout::core::geometry::{Point, Position};
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{self, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use layout::topo::placer::Placer;

use crate::Error;

/// An arrow takes a box in each column that it crosses; this many boxes are placed at most.
const MOST_BOXES: usize = 3 * limits::DRAWN_SHAPES;
/// Removing crossings is cubic in the height of a column, and is left out past this sum of cubes.
const MOST_UNTANGLING: u64 = 500_000;
/// The work of placing one box.
const PLACING: usize = 100_000;
/// The space between two columns, in which arrows bend.
const GAP: f64 = 36.0;
/// The space kept around a node, and around a label or a passing arrow.
pub(super) const NODE_SPACE: Point = Point { x: GAP, y: 28.0 };
pub(super) const ARROW_SPACE: Point = Point { x: GAP, y: 20.0 };

/// An acyclic graph of boxes.
pub(super) struct Boxes(VisualGraph);

impl Boxes {
    pub fn new() -> Self {
        let mut graph = VisualGraph::new(Orientation::LeftToRight);
        graph.dag.set_validate(false);
        Self(graph)
    }

    /// A box whose arrows meet at a point that has this much of it above and below.
    pub fn add(&mut self, width: f64, above: f64, below: f64, space: Point) -> NodeHandle {
        let (size, anchor) = (
            Point::new(width, above + below),
            Point::new(0.0, (above - below) / 2.0),
        );
        let mut element = Element::create(
            ShapeKind::None,
            StyleAttr::simple(),
            Orientation::LeftToRight,
            size,
        );
        element.pos = Position::new(Point::zero(), size, anchor, space);
        self.0.add_node(element)
    }

    pub fn link(&mut self, left: NodeHandle, right: NodeHandle) {
        self.0.add_edge(shapes::Arrow::default(), left, right);
        self.0.dag.add_edge(left, right);
    }

    /// Puts the top left corner at the origin, and returns the opposite one.
    pub fn arrange(&mut self, meter: &mut Meter) -> Result<Point, Error> {
        let graph = &mut self.0;
        graph.dag.recompute_node_ranks();
        let dag = &graph.dag;
        let mut heights: Vec<usize> = dag.ranks().iter().map(Vec::len).collect();
        for (column, boxes) in dag.ranks().iter().enumerate() {
            for &right in boxes.iter().flat_map(|&left| dag.successors(left)) {
                let crossed = &mut heights[column + 1..dag.level(right)];
                crossed.iter_mut().for_each(|height| *height += 1);
            }
        }
        let count: usize = heights.iter().sum();
        if count > MOST_BOXES {
            return Err(Error::TooLarge);
        }
        meter.spend(PLACING * count)?;
        let untangling: u64 = heights.iter().map(|&height| (height as u64).pow(3)).sum();
        graph.split_long_edges(untangling > MOST_UNTANGLING);
        for node in graph.iter_nodes() {
            if graph.is_connector(node) {
                *graph.pos_mut(node) =
                    Position::new(Point::zero(), Point::splat(1.0), Point::zero(), ARROW_SPACE);
            }
        }
        Placer::new(graph).layout(false);
        straighten(graph);
        align_columns(graph);
        let corners = graph.iter_nodes().map(|node| graph.pos(node).bbox(false).0);
        let corner = corners.reduce(|p, q| Point::new(p.x.min(q.x), p.y.min(q.y)));
        let (shift, mut far) = (corner.unwrap_or(Point::zero()).neg(), Point::zero());
        for node in graph.iter_nodes() {
            graph.pos_mut(node).translate(shift);
            let corner = graph.pos(node).bbox(false).1;
            far = Point::new(far.x.max(corner.x), far.y.max(corner.y));
        }
        Ok(far)
    }

    /// Where the box's arrows meet.
    pub fn centre(&self, node: NodeHandle) -> Point {
        self.0.pos(node).center()
    }

    /// The left and the right edge of the box's column, at the height of its centre.
    pub fn edges(&self, node: NodeHandle) -> [Point; 2] {
        let width = column_width(&self.0, self.0.dag.level(node));
        let (centre, half) = (self.centre(node), Point::new(width / 2.0, 0.0));
        [centre.sub(half), centre.add(half)]
    }

    /// The boxes between the ends of the arrow that has this label, from left to right.
    pub fn way(&self, label: NodeHandle) -> Vec<NodeHandle> {
        let graph = &self.0;
        let passing = |node: &NodeHandle| graph.is_connector(*node);
        let before = std::iter::successors(Some(label), |&node| {
            graph.dag.single_pred(node).filter(passing)
        });
        let after = std::iter::successors(Some(label), |&node| {
            graph.dag.single_succ(node).filter(passing)
        });
        let mut way: Vec<_> = before.collect();
        way.reverse();
        way.extend(after.skip(1));
        way
    }
}

fn column_width(graph: &VisualGraph, column: usize) -> f64 {
    let boxes = graph.dag.row(column).iter();
    let widths = boxes.map(|&node| graph.pos(node).size(false).x);
    widths.fold(0.0, f64::max)
}

/// Centres each box in its column. The crate shifts some of them into the next.
fn align_columns(graph: &mut VisualGraph) {
    let mut left = 0.0;
    for column in 0..graph.dag.num_levels() {
        let width = column_width(graph, column);
        for node in graph.dag.row(column).clone() {
            let shift = left + width / 2.0 - graph.pos(node).center().x;
            graph.pos_mut(node).translate(Point::new(shift, 0.0));
        }
        left += width + GAP;
    }
}

/// Moves each box level with the middle one of its neighbours, if its column has room there. The
/// crate centres a box between two, which bends both arrows.
fn straighten(graph: &mut VisualGraph) {
    for column in graph.dag.ranks().clone() {
        for (at, &node) in column.iter().enumerate() {
            let neighbours = graph.preds(node).iter().chain(graph.succ(node));
            let mut heights: Vec<_> = neighbours.map(|&n| graph.pos(n).center().y).collect();
            heights.sort_by(f64::total_cmp);
            let (position, middle) = (graph.pos(node), heights.len().saturating_sub(1) / 2);
            let here = position.center().y;
            if heights.iter().all(|height| (height - here).abs() > 1.0)
                && let Some(height) = heights.get(middle)
            {
                let shift = height - here;
                let (above, below) = (column[..at].last(), column.get(at + 1));
                let fits = above
                    .is_none_or(|&n| graph.pos(n).bottom(true) <= position.top(true) + shift)
                    && below
                        .is_none_or(|&n| position.bottom(true) + shift <= graph.pos(n).top(true));
                if fits {
                    graph.pos_mut(node).translate(Point::new(0.0, shift));
                }
            }
        }
    }
}
