//! Any counter system, in the formats of other tools.

mod boxes;
mod flatten;
mod ids;
mod mcc;
mod output;
mod pnml;
mod spec;

use dataword_base::Meter;
use dataword_counter::System;

pub use output::{Output, WriteError};

/// The levels of a query file above and below the connectives of its condition.
const MARKUP_DEPTH: usize = 10;

/// A net that reaches its target exactly if `system` reaches its goal.
///
/// Counters and transitions keep their positions; control states follow as places. Transitions
/// beyond the end of `transition_names` are named by their position.
pub fn write(
    system: &System,
    transition_names: &[String],
    output: Output,
    meter: &mut Meter,
) -> Result<String, WriteError> {
    let flat = flatten::flatten(system, transition_names, output, meter)?;
    if output != Output::Spec {
        output.admit(&flat.target, MARKUP_DEPTH)?;
    }
    match output {
        Output::Spec => spec::write(&flat, meter),
        Output::Pnml => pnml::write(&flat, meter),
        Output::Mcc => mcc::write(&flat, meter),
    }
}
