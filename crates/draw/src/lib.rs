//! Pictures of dataword models, as DOT and SVG.
//!
//! Each kind of model is described as one or two graphs, which know nothing of a format. DOT
//! leaves their layout to Graphviz. For SVG the `layout` crate places the shapes, and they are
//! painted here. A user's names enter a picture as text and never as markup.

mod automaton;
mod dot;
mod graph;
mod lanes;
mod machine;
mod names;
mod net;
mod svg;
#[cfg(test)]
mod tests;
mod text;

use dataword_automata::Factored;
use dataword_automata::machine::Machine;
use dataword_base::{Meter, Stop, limits};
use dataword_counter::System;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Dot,
    Svg,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error(
        "this picture is too large to lay out as SVG (the limit is {} shapes, or fewer if many \
         arrows are long); DOT has no limit",
        limits::DRAWN_SHAPES
    )]
    TooLarge,
}

/// Draws the transducer, unless it only copies, and the minimal class condition with its levels.
pub fn automaton(automaton: &Factored, format: Format, meter: &mut Meter) -> Result<String, Error> {
    format.render(&automaton::graphs(automaton, meter)?, meter)
}

pub fn machine(machine: &Machine, format: Format, meter: &mut Meter) -> Result<String, Error> {
    format.render(&[machine::graph(machine, meter)?], meter)
}

/// Draws a counter system with one control state as a Petri net, whose transitions have `names`.
pub fn net(
    system: &System,
    names: &[&str],
    format: Format,
    meter: &mut Meter,
) -> Result<String, Error> {
    format.render(&[net::graph(system, names, meter)?], meter)
}

/// Draws pairs of a tag and a value from left to right, with one lane for each value.
pub fn word(events: &[(&str, &str)], format: Format, meter: &mut Meter) -> Result<String, Error> {
    let lanes = lanes::Lanes::new(events, meter)?;
    Ok(match format {
        Format::Dot => dot::lanes(&lanes),
        Format::Svg => svg::lanes(&lanes),
    })
}

impl Format {
    fn render(self, graphs: &[graph::Graph], meter: &mut Meter) -> Result<String, Error> {
        match self {
            Self::Dot => Ok(dot::graphs(graphs)),
            Self::Svg => svg::graphs(graphs, meter),
        }
    }
}
