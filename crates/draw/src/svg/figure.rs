//! The room that a node takes, with its loops and their labels.
//!
//! Sizes and directions are those of a layout from left to right. A graph that flows downwards is
//! laid out with the width and height of each text swapped, and is turned when it is painted.

use layout::core::geometry::Point;

use super::canvas::Font;
use crate::graph::{Arrow, Graph, Node, Shape, Stroke};

/// How far a loop stands out from its node.
pub(super) const LOOP: f64 = 30.0;
/// The length of the arrow into an initial state.
pub(super) const ENTRY: f64 = 28.0;
/// The straight end of an arrow, which carries its head.
const APPROACH: f64 = 12.0;
/// The space around a label or a note.
const PADDING: Point = Point { x: 8.0, y: 4.0 };

/// The direction in which a graph's arrows run, unless they close a cycle.
#[derive(Clone, Copy)]
pub(super) enum Flow {
    Rightwards,
    Downwards,
}

impl Flow {
    /// From the layout to the picture, or back.
    pub fn turn(self, point: Point) -> Point {
        match self {
            Self::Rightwards => point,
            Self::Downwards => point.transpose(),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Figure {
    /// Of the outline: a rectangle whose corners have `radius`.
    pub size: Point,
    pub radius: f64,
    /// With all that is attached, measured from the centre.
    pub half_width: f64,
    pub above: f64,
    pub below: f64,
}

impl Figure {
    /// One for each node. A node has at most one loop of each stroke.
    pub fn all(graph: &Graph, flow: Flow) -> Vec<Self> {
        let mut figures: Vec<_> = graph
            .nodes
            .iter()
            .map(|node| Self::bare(node, flow))
            .collect();
        for arrow in graph
            .arrows
            .iter()
            .filter(|arrow| arrow.source == arrow.target)
        {
            let (figure, label) = (&mut figures[arrow.source], label_size(arrow, flow));
            figure.half_width = figure.half_width.max(label.x / 2.0);
            match arrow.stroke {
                Stroke::Solid => figure.above += LOOP + label.y,
                Stroke::Dashed => figure.below += LOOP + label.y,
            }
        }
        figures
    }

    fn bare(node: &Node, flow: Flow) -> Self {
        let name = Font::NAME.width(&node.name);
        let note = node.note.as_ref().map(|note| Font::SMALL.width(note));
        let (width, height) = match (node.shape, note) {
            (Shape::Place, _) => (name + 14.0, 36.0),
            (Shape::Transition, _) => (name + 16.0, 32.0),
            (_, Some(note)) => (name.max(note) + 26.0, 66.0),
            (_, None) => (name + 28.0, 50.0),
        };
        let size = flow.turn(Point::new(f64::max(width, height), height));
        let mut figure = Self {
            size,
            radius: if node.shape == Shape::Transition {
                2.0
            } else {
                height / 2.0
            },
            half_width: size.x / 2.0 + if node.has_entry() { ENTRY } else { APPROACH },
            above: size.y / 2.0,
            below: size.y / 2.0,
        };
        if let (Shape::Place, Some(note)) = (node.shape, &node.note) {
            let note = note_size(note, flow);
            figure.half_width = figure.half_width.max(note.x / 2.0);
            figure.below += note.y;
        }
        figure
    }

    /// How far the outline reaches to either side, at this height from the centre.
    pub fn reach_at(&self, height: f64) -> f64 {
        let straight = self.size.scale(0.5).sub(Point::splat(self.radius));
        let in_corner = (height.abs() - straight.y).clamp(0.0, self.radius);
        straight.x + (self.radius.powi(2) - in_corner.powi(2)).sqrt()
    }

    /// Where the ray from the centre along the unit vector `direction` leaves the outline.
    pub fn exit(&self, direction: Point) -> Point {
        let straight = self.size.scale(0.5).sub(Point::splat(self.radius));
        let inside = |Point { x, y }: Point| {
            let beyond = Point::new(
                (x.abs() - straight.x).max(0.0),
                (y.abs() - straight.y).max(0.0),
            );
            beyond.length() <= self.radius
        };
        let (mut low, mut high) = (0.0, self.size.length());
        while high - low > 0.05 {
            let middle = (low + high) / 2.0;
            if inside(direction.scale(middle)) {
                low = middle;
            } else {
                high = middle;
            }
        }
        direction.scale(high)
    }
}

pub(super) fn label_size(arrow: &Arrow, flow: Flow) -> Point {
    let widths = arrow.lines.iter().map(|line| Font::LABEL.width(line));
    let height = Font::LABEL.line() * arrow.lines.len() as f64;
    flow.turn(Point::new(widths.fold(0.0, f64::max), height).add(PADDING))
}

/// Of the name beside a place.
pub(super) fn note_size(note: &str, flow: Flow) -> Point {
    flow.turn(Point::new(Font::SMALL.width(note), Font::SMALL.line()).add(PADDING))
}
