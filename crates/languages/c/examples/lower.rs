//! Prints the intermediate form of C files.
//!
//! `lower [--function NAME] [--length a=n] [--data-model ILP32] [--check bounds,overflow] FILE…`

use std::path::Path;
use std::process::ExitCode;

use dataword_c::{DataModel, Options, read};

fn main() -> ExitCode {
    let (mut options, mut status) = (Options::default(), ExitCode::SUCCESS);
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        if !argument.starts_with("--") {
            if let Err(message) = print(Path::new(&argument), &options) {
                eprintln!("{argument}:{message}");
                status = ExitCode::FAILURE;
            }
            continue;
        }
        let value = arguments.next().unwrap_or_default();
        match (&*argument, value.split_once('=')) {
            ("--function", _) => options.function = Some(value),
            ("--length", Some((array, length))) => {
                options.lengths.push((array.into(), length.into()))
            }
            ("--data-model", _) if value == "ILP32" => options.data_model = DataModel::Ilp32,
            ("--data-model", _) => options.data_model = DataModel::Lp64,
            ("--check", _) => {
                options.check_bounds = value.contains("bounds");
                options.check_overflow = value.contains("overflow");
            }
            _ => return ExitCode::FAILURE,
        }
    }
    status
}

fn print(path: &Path, options: &Options) -> Result<(), String> {
    let text = std::fs::read_to_string(path).map_err(|cause| format!(" {cause}"))?;
    let include = |header: &Path| Ok(std::fs::read_to_string(path.with_file_name(header)).ok());
    let unit = read(&text, options, &include);
    let unit = unit.map_err(|error| format!("{}: {error}", error.span.line(&text)))?;
    println!("{}", unit.program);
    Ok(())
}
