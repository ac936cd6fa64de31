use dataword_base::Meter;
use layout::core::geometry::Point;

use super::canvas::Font;
use super::place::PAGE;
use crate::graph::{Graph, Node, Shape, Stroke};

fn svg(graph: Graph) -> String {
    super::graphs(&[graph], &mut Meter::unlimited()).unwrap()
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    let (_, rest) = element.split_once(&format!(" {name}=\"")).unwrap();
    rest.split('"').next().unwrap()
}

fn number(element: &str, name: &str) -> f64 {
    attribute(element, name).parse().unwrap()
}

/// The centre and the size of each name, note and label.
fn texts(svg: &str) -> Vec<(Point, Point)> {
    let centred = svg.lines().filter(|line| line.contains("\"middle\""));
    let text = |line: &str| {
        let points = number(line, "font-size");
        let font = match points as u32 {
            16 => Font::NAME,
            14 => Font::LABEL,
            _ => Font::SMALL,
        };
        let text = line.split(['<', '>']).nth(2).unwrap();
        let centre = Point::new(number(line, "x"), number(line, "y") - 0.35 * points);
        (centre, Point::new(font.width(text), points))
    };
    centred.map(text).collect()
}

/// Points along every curve, close to each other.
fn inked(svg: &str) -> Vec<Point> {
    const STEPS: u32 = 60;
    let mut inked = Vec::new();
    for path in svg.lines().filter(|line| line.starts_with("<path")) {
        let point = |pair: &str| {
            let (x, y) = pair.trim_start_matches(['M', 'C']).split_once(',').unwrap();
            Point::new(x.parse().unwrap(), y.parse().unwrap())
        };
        let points: Vec<_> = attribute(path, "d").split(' ').map(point).collect();
        for piece in points.windows(4).step_by(3) {
            for step in 0..=STEPS {
                let t = f64::from(step) / f64::from(STEPS);
                let s = 1.0 - t;
                let weights = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
                let parts = piece.iter().zip(weights).map(|(point, by)| point.scale(by));
                inked.push(parts.fold(Point::zero(), |sum, part| sum.add(part)));
            }
        }
    }
    inked
}

fn random_graph(rng: &mut fastrand::Rng) -> Graph {
    let longest = rng.usize(1..25);
    let name = |rng: &mut fastrand::Rng| "n".repeat(rng.usize(1..=longest));
    let (mut graph, nodes) = (Graph::titled("random"), rng.usize(1..8));
    for _ in 0..nodes {
        graph.nodes.push(Node {
            shape: [Shape::State, Shape::Place][rng.usize(..2)],
            note: rng.bool().then(|| name(rng)),
            ..Node::state(&name(rng), rng.bool(), false)
        });
    }
    let mut arrows = std::collections::BTreeSet::new();
    for _ in 0..rng.usize(..30) {
        let stroke = [Stroke::Solid, Stroke::Dashed][rng.usize(..2)];
        arrows.insert((rng.usize(..nodes), rng.usize(..nodes), stroke));
    }
    for (source, target, stroke) in arrows {
        // A place has no loops.
        if source != target || graph.nodes[source].shape != Shape::Place {
            let lines = (0..rng.usize(..4)).map(|_| name(rng)).collect();
            graph.connect(source, target, stroke, lines);
        }
    }
    graph
}

#[test]
fn no_arrow_crosses_a_name() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..400 {
        let svg = svg(random_graph(&mut rng));
        let inked = inked(&svg);
        for (centre, size) in texts(&svg) {
            let mut offsets = inked.iter().map(|point| point.sub(centre));
            let crosses = offsets.any(|by| by.x.abs() < size.x / 2.0 && by.y.abs() < size.y / 2.0);
            assert!(!crosses, "at {centre} in {svg}");
        }
    }
}

#[test]
fn a_long_chain_runs_down_the_page() {
    let mut graph = Graph::titled("chain");
    for state in 0..30 {
        graph.nodes.push(Node::state("state", state == 0, false));
        if state > 0 {
            graph.connect(state - 1, state, Stroke::Solid, vec!["step".to_owned()]);
        }
    }
    let svg = svg(graph);
    assert!(number(&svg, "width") < PAGE && number(&svg, "height") > PAGE);
}
