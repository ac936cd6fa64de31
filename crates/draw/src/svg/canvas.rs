//! The few SVG elements that pictures are made of. The picture grows to fit them.

use layout::core::geometry::Point;

use crate::graph::{PAPER, Stroke};

const MARGIN: f64 = 16.0;

#[derive(Default)]
pub(super) struct Canvas {
    body: String,
    /// The top left and bottom right corners of what is drawn.
    bounds: Option<(Point, Point)>,
}

#[derive(Clone, Copy)]
pub(super) struct Font {
    size: f64,
    bold: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
}

impl Font {
    pub const TITLE: Self = Self {
        size: 17.0,
        bold: true,
    };
    pub const NAME: Self = Self {
        size: 16.0,
        bold: false,
    };
    pub const LABEL: Self = Self {
        size: 14.0,
        bold: false,
    };
    pub const SMALL: Self = Self {
        size: 12.0,
        bold: false,
    };

    pub fn line(self) -> f64 {
        self.size * 1.3
    }

    /// A generous estimate, since the viewer picks the typeface.
    pub fn width(self, text: &str) -> f64 {
        let ems = |character| match character {
            ' ' | ',' | '.' | ':' | '/' | '(' | ')' | 'f' | 'i' | 'j' | 'l' | 'r' | 't' => 0.36,
            '₀'..='₉' => 0.42,
            'm' | 'w' | 'M' | 'W' | '=' | '+' | '<' | '\u{2000}'.. => 0.95,
            _ if character.is_uppercase() => 0.74,
            _ => 0.61,
        };
        text.chars().map(ems).sum::<f64>() * self.size * if self.bold { 1.15 } else { 1.0 }
    }
}

impl Canvas {
    pub fn bottom(&self) -> f64 {
        self.bounds.map_or(0.0, |(_, corner)| corner.y)
    }

    /// One line, whose middle is at the height of `at`.
    pub fn text(&mut self, at: Point, text: &str, font: Font, align: Align, colour: &str) {
        let size = Point::new(font.width(text), font.line());
        let (anchor, shift) = match align {
            Align::Left => ("start", 0.5),
            Align::Centre => ("middle", 0.0),
            Align::Right => ("end", -0.5),
        };
        self.cover(Point::new(at.x + shift * size.x, at.y), size);
        let escaped = text
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;");
        let (x, y, points) = (at.x, at.y + 0.35 * font.size, font.size);
        let weight = if font.bold {
            r#" font-weight="bold""#
        } else {
            ""
        };
        self.add(format!(
            r#"<text x="{x:.1}" y="{y:.1}" font-size="{points}"{weight} text-anchor="{anchor}" fill="{colour}">{escaped}</text>"#
        ));
    }

    /// With a `radius` of half its height, its ends are semicircles.
    pub fn rectangle(&mut self, centre: Point, size: Point, radius: f64, fill: &str, colour: &str) {
        self.cover(centre, size);
        let (
            Point { x, y },
            Point {
                x: width,
                y: height,
            },
        ) = (centre.sub(size.scale(0.5)), size);
        self.add(format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius:.1}" fill="{fill}" stroke="{colour}"/>"#
        ));
    }

    pub fn line(&mut self, from: Point, to: Point, stroke: Stroke, colour: &str) {
        self.curve(&[from, from, to, to], stroke, colour);
    }

    /// A start, then two control points and an end for each cubic piece.
    pub fn curve(&mut self, points: &[Point], stroke: Stroke, colour: &str) {
        points
            .iter()
            .step_by(3)
            .for_each(|&point| self.cover(point, Point::zero()));
        let dashes = match stroke {
            Stroke::Solid => "",
            Stroke::Dashed => r#" stroke-dasharray="6 4""#,
        };
        let (start, rest) = (list(&points[..1]), list(&points[1..]));
        self.add(format!(
            r#"<path d="M{start} C{rest}" fill="none" stroke="{colour}"{dashes}/>"#
        ));
    }

    pub fn polygon(&mut self, corners: &[Point], colour: &str) {
        self.add(format!(
            r#"<polygon points="{}" fill="{colour}"/>"#,
            list(corners)
        ));
    }

    pub fn finish(self) -> String {
        let (low, high) = self.bounds.unwrap_or((Point::zero(), Point::zero()));
        let (x, y) = (low.x - MARGIN, low.y - MARGIN);
        let (width, height) = (high.x + MARGIN - x, high.y + MARGIN - y);
        let size = format!(r#"width="{width:.0}" height="{height:.0}""#);
        let view = format!(r#"viewBox="{x:.0} {y:.0} {width:.0} {height:.0}""#);
        let style = r#"font-family="Helvetica, Arial, DejaVu Sans, sans-serif" stroke-width="1.5""#;
        let lines = [
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size} {view} {style}>"#),
            format!(r#"<rect x="{x:.0}" y="{y:.0}" {size} fill="{PAPER}"/>"#),
            self.body + "</svg>\n",
        ];
        lines.join("\n")
    }

    fn add(&mut self, element: String) {
        self.body += &element;
        self.body.push('\n');
    }

    fn cover(&mut self, centre: Point, size: Point) {
        let (from, to) = (centre.sub(size.scale(0.5)), centre.add(size.scale(0.5)));
        let (low, high) = self.bounds.unwrap_or((from, to));
        self.bounds = Some((
            Point::new(low.x.min(from.x), low.y.min(from.y)),
            Point::new(high.x.max(to.x), high.y.max(to.y)),
        ));
    }
}

fn list(points: &[Point]) -> String {
    let pairs = points.iter().map(|Point { x, y }| format!("{x:.1},{y:.1}"));
    pairs.collect::<Vec<_>>().join(" ")
}
