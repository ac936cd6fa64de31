//! Reading, running and compiling C.

use std::path::Path;
use std::process::{Command, Output};

use dataword_base::{Diagnostic, Meter};
use dataword_c::{Options, Unit};
use dataword_ir::{Ending, Environment, Inputs, Int, Replay};

/// The one header that these tests can include.
const HEADER: &str =
    "#pragma once\n#define TWICE(x) (2 * (x))\nstatic double half(int x) { return x / 2.0; }\n";

pub fn read(text: &str, options: &Options) -> Result<Unit, Diagnostic> {
    let include = |path: &Path| Ok((path == Path::new("util.h")).then(|| HEADER.to_owned()));
    dataword_c::read(text, options, &include)
}

/// Options under which all undefined behaviour is a failure.
pub fn checking() -> Options {
    Options {
        check_bounds: true,
        check_overflow: true,
        ..Options::default()
    }
}

pub fn inputs(values: &[(&str, &[i64])]) -> Inputs {
    let list = |values: &[i64]| values.iter().copied().map(Int::from).collect();
    let values = values
        .iter()
        .map(|(source, values)| (source.to_string(), list(values)));
    Inputs {
        values: values.collect(),
        ..Inputs::default()
    }
}

pub fn run(unit: &Unit, inputs: &Inputs) -> Ending {
    run_in(unit, &mut Replay::new(&unit.program, inputs))
}

/// Also checks that the variables end inside their ranges, which proofs rely on.
pub fn run_in(unit: &Unit, environment: &mut impl Environment) -> Ending {
    let meter = &mut Meter::unlimited().with_work(1_000_000_000);
    let (ending, state) = dataword_ir::run(&unit.program, environment, meter).unwrap();
    for (variable, value) in unit.program.variables.iter().zip(&state.variables) {
        assert!(variable.range.contains(value), "{variable:?} holds {value}");
    }
    ending
}

/// Compiles the `sources` in `folder` with gcc, and runs the result.
pub fn compile_and_run(folder: &Path, sources: &[&str], flags: &[&str]) -> Output {
    let mut gcc = Command::new("gcc");
    gcc.current_dir(folder).args(["-w", "-o", "program"]);
    let compiled = gcc.args(flags).args(sources).output().unwrap();
    assert!(
        compiled.status.success(),
        "{}",
        String::from_utf8_lossy(&compiled.stderr)
    );
    Command::new(folder.join("program")).output().unwrap()
}
