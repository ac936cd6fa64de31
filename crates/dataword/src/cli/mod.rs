//! The commands. Each has a module with its `Args` and a `run`.

mod c_flags;
mod certify;
mod check;
mod classify;
mod construct;
mod diagnostic;
mod draw;
mod flags;
mod goal;
mod input;
mod lint;
mod manual;
mod output;
mod sample;
mod solve;
mod status;
mod text;
mod watch;

use std::ffi::OsString;

use clap::{Parser, Subcommand};
use status::{Failure, Status};

/// Verify array programs for every length, solve automata over data words and Petri nets, and check
/// logs
#[derive(Parser, Debug)]
#[command(
    name = "dataword",
    version,
    max_term_width = 100,
    after_help = "\
Exit status: 0 yes or decided, 1 no, 2 bad input or usage, 3 unknown, 4 a bug in dataword.
A file named `-` is standard input. `dataword help COMMAND` shows a command's flags and an example."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand, Debug)]
enum Command {
    Verify(solve::VerifyArgs),
    Solve(solve::SolveArgs),
    Check(check::Args),
    Implies(solve::ImpliesArgs),
    Lint(lint::Args),
    Certify(certify::Args),
    Classify(classify::Args),
    Convert(construct::ConvertArgs),
    /// Build a model that accepts what either of two models accepts
    #[command(after_help = "Example:\n  dataword union examples/files.dw examples/no_leak.dw")]
    Union(construct::PairArgs),
    /// Build an automaton that accepts what both of two models accept
    #[command(after_help = "Example:\n  dataword intersect examples/files.dw examples/no_leak.dw")]
    Intersect(construct::PairArgs),
    Rename(construct::RenameArgs),
    Sample(sample::Args),
    Draw(draw::Args),
    Completions(manual::CompletionsArgs),
    Manual(manual::ManualArgs),
}

/// The first of the `arguments` is the name of the program.
pub fn main(arguments: Vec<OsString>) -> Status {
    let ended = match Cli::parse_from(arguments).command {
        Command::Verify(args) => args.run(),
        Command::Solve(args) => args.run(),
        Command::Check(args) => args.run(),
        Command::Implies(args) => args.run(),
        Command::Lint(args) => args.run(),
        Command::Certify(args) => args.run(),
        Command::Classify(args) => args.run(),
        Command::Convert(args) => args.run(),
        Command::Union(args) => args.union(),
        Command::Intersect(args) => args.intersect(),
        Command::Rename(args) => args.run(),
        Command::Sample(args) => args.run(),
        Command::Draw(args) => args.run(),
        Command::Completions(args) => args.run(),
        Command::Manual(args) => args.run(),
    };
    ended.unwrap_or_else(Failure::report)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_has_examples_that_parse() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands() {
            let help = command
                .get_after_help()
                .map(ToString::to_string)
                .unwrap_or_default();
            let examples: Vec<&str> = help
                .lines()
                .filter(|line| line.starts_with("  dataword"))
                .collect();
            assert!(
                !examples.is_empty(),
                "`{}` has no example",
                command.get_name()
            );
            for example in examples {
                let words = shlex::split(example).unwrap();
                let words = words
                    .iter()
                    .take_while(|word| !matches!(word.as_str(), ">" | "|"));
                Cli::try_parse_from(words).unwrap_or_else(|error| panic!("{example}: {error}"));
            }
        }
    }
}
