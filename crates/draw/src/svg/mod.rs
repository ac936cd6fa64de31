//! Writes SVG that needs no style sheet, script or font of its own.

mod boxes;
mod canvas;
mod figure;
mod paint;
mod place;
#[cfg(test)]
mod tests;

use canvas::{Align, Canvas, Font};
use dataword_base::Meter;
use layout::core::geometry::Point;

use crate::Error;
use crate::graph::{FAINT, Graph, INK, Stroke, fill};
use crate::lanes::Lanes;

/// The graphs one under the other, each between its title and its legend.
pub(crate) fn graphs(graphs: &[Graph], meter: &mut Meter) -> Result<String, Error> {
    let mut canvas = Canvas::default();
    let mut top = 0.0;
    for graph in graphs {
        canvas.text(
            Point::new(0.0, top),
            &graph.title,
            Font::TITLE,
            Align::Left,
            INK,
        );
        let placed = place::place(graph, meter)?;
        paint::paint(graph, &placed, Point::new(0.0, top + 28.0), &mut canvas);
        let mut y = canvas.bottom() + 12.0;
        for (stroke, meaning) in &graph.legend {
            y += Font::SMALL.line();
            canvas.line(
                Point::new(0.0, y),
                Point::new(26.0, y),
                *stroke,
                stroke.colour(),
            );
            canvas.text(
                Point::new(34.0, y),
                meaning,
                Font::SMALL,
                Align::Left,
                FAINT,
            );
        }
        for remark in &graph.remarks {
            y += Font::SMALL.line();
            canvas.text(Point::new(34.0, y), remark, Font::SMALL, Align::Left, FAINT);
        }
        top = y + 48.0;
    }
    Ok(canvas.finish())
}

/// A column for each event under its position, and a row for each value.
pub(crate) fn lanes(lanes: &Lanes) -> String {
    const ROW: f64 = 44.0;
    const HEIGHT: f64 = 30.0;
    const GAP: f64 = 12.0;
    let row = |lane: usize| ROW * (lane as f64 + 0.8);
    let width = |tag: &str| (Font::NAME.width(tag) + 16.0).max(HEIGHT + 6.0);
    let end = lanes
        .events
        .iter()
        .map(|(_, tag)| width(tag) + GAP)
        .sum::<f64>()
        + GAP;
    let mut canvas = Canvas::default();
    for (lane, value) in lanes.values.iter().enumerate() {
        let (y, name) = (row(lane), format!("value {value}"));
        canvas.text(Point::new(-GAP, y), &name, Font::LABEL, Align::Right, INK);
        canvas.line(
            Point::new(0.0, y),
            Point::new(end, y),
            Stroke::Solid,
            "#c5ccd3",
        );
    }
    let mut left = GAP;
    for (position, (lane, tag)) in (1usize..).zip(&lanes.events) {
        let size = Point::new(width(tag), HEIGHT);
        let centre = Point::new(left + size.x / 2.0, row(*lane));
        canvas.text(
            Point::new(centre.x, 0.0),
            &position.to_string(),
            Font::SMALL,
            Align::Centre,
            FAINT,
        );
        canvas.rectangle(centre, size, 8.0, fill(*lane), INK);
        canvas.text(centre, tag, Font::NAME, Align::Centre, INK);
        left += size.x + GAP;
    }
    canvas.finish()
}
