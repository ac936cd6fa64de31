//! Paints a graph that has been placed.

use layout::core::geometry::Point;

use super::canvas::{Align, Canvas, Font};
use super::figure::{ENTRY, Figure, Flow, LOOP, label_size, note_size};
use super::place::{Placed, Route};
use crate::graph::{Arrow, FAINT, Graph, Head, INK, Node, PAPER, Shape, Stroke};

/// The length of an arrowhead, and the diameter of a circle in its place.
const HEAD: f64 = 10.0;

/// Paints `graph` with its top left corner at `origin`.
pub(super) fn paint(graph: &Graph, placed: &Placed, origin: Point, canvas: &mut Canvas) {
    let frame = Frame {
        origin,
        flow: placed.flow,
    };
    let end = |node: usize| (placed.centres[node], &placed.figures[node]);
    let mut labels = Vec::new();
    for (arrow, route) in graph.arrows.iter().zip(&placed.routes) {
        let (points, label) = match route {
            Some(route) => (curve(route), route.label),
            None => looping(end(arrow.source), arrow, placed.flow),
        };
        let points = points.into_iter().map(|point| frame.at(point)).collect();
        paint_arrow(points, arrow.stroke, arrow.head, canvas);
        labels.push((arrow, frame.at(label)));
    }
    for (at, node) in graph.nodes.iter().enumerate() {
        paint_node(node, end(at), frame, canvas);
    }
    for (arrow, centre) in labels {
        let middle = (arrow.lines.len() as f64 - 1.0) / 2.0;
        for (row, line) in arrow.lines.iter().enumerate() {
            let at = centre.add(Point::new(0.0, (row as f64 - middle) * Font::LABEL.line()));
            canvas.text(at, line, Font::LABEL, Align::Centre, arrow.stroke.colour());
        }
    }
}

/// Where a layout lies in the picture.
#[derive(Clone, Copy)]
struct Frame {
    origin: Point,
    flow: Flow,
}

impl Frame {
    fn at(self, point: Point) -> Point {
        self.origin.add(self.flow.turn(point))
    }
}

/// A node's centre and figure.
type End<'a> = (Point, &'a Figure);

fn paint_node(node: &Node, (centre, figure): End, frame: Frame, canvas: &mut Canvas) {
    const RING: f64 = 4.0;
    let beside = |x, y| frame.at(centre.add(Point::new(x, y)));
    let (centre, size) = (frame.at(centre), frame.flow.turn(figure.size));
    canvas.rectangle(centre, size, figure.radius, node.fill, INK);
    if node.shape == Shape::AcceptingState {
        let inner = size.sub(Point::splat(2.0 * RING));
        canvas.rectangle(centre, inner, figure.radius - RING, "none", INK);
    }
    if node.has_entry() {
        let [tip, tail] = [0.0, ENTRY].map(|away| beside(-figure.size.x / 2.0 - away, 0.0));
        paint_arrow(
            vec![tail, tail, tail, tip],
            Stroke::Solid,
            Head::Arrow,
            canvas,
        );
    }
    let lower = |by| Point::new(centre.x, centre.y + by);
    let (name, note) = match (node.shape, &node.note) {
        (_, None) => (centre, None),
        (Shape::Place, Some(note)) => {
            let away = (figure.size.y + note_size(note, frame.flow).y) / 2.0;
            (centre, Some((note, beside(0.0, away), INK)))
        }
        (_, Some(note)) => (lower(-8.0), Some((note, lower(10.0), FAINT))),
    };
    canvas.text(name, &node.name, Font::NAME, Align::Centre, INK);
    if let Some((note, at, colour)) = note {
        canvas.text(at, note, Font::SMALL, Align::Centre, colour);
    }
}

/// Runs along each stretch of the route, and bends from one to the next.
fn curve(route: &Route) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    for &[start, end] in &route.stretches {
        if let Some(&last) = points.last() {
            let middle = (last.x + start.x) / 2.0;
            points.extend([Point::new(middle, last.y), Point::new(middle, start.y)]);
        }
        let middle = start.add(end).scale(0.5);
        points.extend([start, middle, middle, end]);
    }
    points
}

/// A solid loop stands above its node, and a dashed one below. Gives the centre of its label too.
fn looping((centre, figure): End, arrow: &Arrow, flow: Flow) -> (Vec<Point>, Point) {
    let edge = figure.size.y / 2.0;
    let down = match arrow.stroke {
        Stroke::Solid => -1.0,
        Stroke::Dashed => 1.0,
    };
    let on_outline =
        |side: f64| centre.add(figure.exit(unit(Point::new(side * 11.0, down * edge))));
    let control = |side: f64| centre.add(Point::new(side * 28.0, down * (edge + 1.15 * LOOP)));
    let points = vec![
        on_outline(-1.0),
        control(-1.0),
        control(1.0),
        on_outline(1.0),
    ];
    let away = edge + LOOP + label_size(arrow, flow).y / 2.0;
    (points, Point::new(centre.x, centre.y + down * away))
}

fn paint_arrow(mut points: Vec<Point>, stroke: Stroke, head: Head, canvas: &mut Canvas) {
    let colour = stroke.colour();
    paint_head(&mut points, head, colour, canvas);
    if head == Head::Both {
        points.reverse();
        paint_head(&mut points, head, colour, canvas);
    }
    canvas.curve(&points, stroke, colour);
}

/// Paints a head at the last point, and ends the curve where the head begins.
fn paint_head(points: &mut [Point], head: Head, colour: &str, canvas: &mut Canvas) {
    let [.., earlier, before, tip] = points else {
        return;
    };
    let back = unit(before.sub(*tip));
    let base = tip.add(back.scale(HEAD));
    if head == Head::Circle {
        canvas.rectangle(
            tip.add(base).scale(0.5),
            Point::splat(HEAD),
            HEAD / 2.0,
            PAPER,
            colour,
        );
    } else {
        let wing = Point::new(-back.y, back.x).scale(0.4 * HEAD);
        canvas.polygon(&[*tip, base.add(wing), base.sub(wing)], colour);
    }
    for control in [earlier, before] {
        if control.sub(*tip).length() < HEAD {
            *control = base;
        }
    }
    *tip = base;
}

fn unit(vector: Point) -> Point {
    vector.scale(1.0 / vector.length().max(f64::EPSILON))
}
