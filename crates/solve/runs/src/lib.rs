//! Searches for a failing run of a program in the intermediate form.
//!
//! [`concrete`] runs it on generated inputs, and [`symbolic`] asks a solver about all its short
//! runs. A bug that lies deep is looked for in a copy with smaller constants, and what fails there
//! is stretched to the real size. Whatever is returned has failed in the plain interpreter on the
//! program itself. Nothing here ever shows that a program is safe.

mod concrete;
mod encode;
mod memory;
mod outline;
mod sample;
mod scale;
mod stretch;
mod symbolic;
#[cfg(test)]
mod tests;
mod unroll;

pub use concrete::concrete;
use dataword_base::{Meter, Stop};
use dataword_ir::{Ending, Environment, Inputs, Program, Recorder};
pub use sample::samples;
pub use symbolic::{Bounded, of_size, symbolic};

/// The inputs of the run that `environment` gives, if that run fails.
fn failure(
    program: &Program,
    environment: impl Environment,
    meter: &mut Meter,
) -> Result<Option<Inputs>, Stop> {
    let mut recorder = Recorder::new(program, environment);
    let (ending, _) = dataword_ir::run(program, &mut recorder, meter)?;
    Ok(matches!(ending, Ending::Failed(..)).then_some(recorder.inputs))
}
