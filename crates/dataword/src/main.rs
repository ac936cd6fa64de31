//! The `dataword` command: a thin layer over the library, and the only part that prints or exits.

mod cli;

fn main() -> std::process::ExitCode {
    cli::main(std::env::args_os().collect()).into()
}
