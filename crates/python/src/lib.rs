//! `dataword._native`: the public library, as the Python package in `python/` calls it.
//!
//! Settings come in as JSON and results go out as JSON, so names, defaults and classes are all on
//! the Python side. `python/dataword/_native.pyi` describes this module to it.

mod call;
mod check;
mod failure;
mod log;
mod model;
mod solution;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::io::{self, Write};

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        check::Checker,
        model::Model,
        solution::{Solution, Word},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command line, and gives its exit status.
    #[pyfunction]
    fn command(py: Python, arguments: Vec<OsString>) -> u8 {
        let status = py.detach(|| dataword::cli::main(arguments));
        // Python's exit does not know of this buffer. The command has reported any failed write.
        let _ = io::stdout().flush();
        status as u8
    }
}
