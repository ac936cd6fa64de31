//! The C reader: from a source file to the intermediate form.
//!
//! [`read`] preprocesses the text, parses it with `lang-c`, and lowers the code that a run can
//! reach. A verdict on the result is one on the C program, so this crate is trusted. What it does
//! not know it refuses, with the place and the construct.

mod declarator;
mod harness;
mod headers;
mod index;
mod limits;
mod literal;
mod lower;
mod options;
mod parse;
mod preprocess;
mod term;
mod types;

use dataword_base::{Diagnostic, Meter, Span, Stop};
use dataword_ir::{Inputs, Program};

pub use options::{DataModel, Options};
pub use preprocess::{Header, Include};

/// A C program, read under some [`Options`].
#[derive(Clone, Debug)]
pub struct Unit {
    /// Its spans are in the main file.
    pub program: Program,
    /// The user's headers that it includes.
    pub headers: Vec<Header>,
    pub options: Options,
    interface: harness::Interface,
}

impl Unit {
    /// C that, compiled with the program at `path`, repeats the run that has these inputs.
    pub fn harness(&self, inputs: &Inputs, path: &str, meter: &mut Meter) -> Result<String, Stop> {
        (self.interface).harness(&self.program, &self.options, inputs, path, meter)
    }
}

/// Whether the system lets the process map the stack that [`read`] needs, and half as much again.
pub fn has_room_to_read() -> bool {
    dataword_base::address_space().is_none_or(|bytes| bytes / 3 * 2 >= limits::STACK_BYTES)
}

pub fn read(text: &str, options: &Options, include: Include) -> Result<Unit, Diagnostic> {
    on_large_stack(|| {
        let (tokens, headers) = preprocess::preprocess(text, options.data_model, include)?;
        let syntax = parse::parse(&tokens)?;
        let (program, interface) =
            lower::lower(&index::Index::new(&syntax)?, &syntax.map, options)?;
        Ok(Unit {
            program,
            headers,
            options: options.clone(),
            interface,
        })
    })
}

/// Runs `work` on a thread of its own, whose stack is enough for the deepest nesting allowed.
fn on_large_stack<T: Send>(
    work: impl FnOnce() -> Result<T, Diagnostic> + Send,
) -> Result<T, Diagnostic> {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(limits::STACK_BYTES);
        let thread = builder.spawn_scoped(scope, work).map_err(|cause| {
            Diagnostic::error(
                Span::default(),
                format!("cannot start the C reader: {cause}"),
            )
        })?;
        thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
