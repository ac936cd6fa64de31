//! `check`: does a log satisfy a model?

mod flags;
mod json;
mod junit;
mod report;
mod violation;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use dataword::{Checker, ErrorKind, Goal, Log, LogVerdict, Report, Violation};
use flags::LogFlags;

use super::flags::Limits;
use super::input::{self, is_standard_stream};
use super::status::{Failure, Status};
use super::{diagnostic, output};

/// Does a log satisfy properties or an automaton? Also runs a program or a counter machine on a log
#[derive(clap::Args, Debug)]
#[command(after_help = r"Exit status: 0 holds, 1 violated, 3 unknown.
Properties and deterministic automata take one pass, which has no time limit unless --timeout is given.

Examples:
  dataword check examples/files.dw examples/files.csv
  dataword check rules.dw monday.jsonl.gz tuesday.jsonl --tag action --value /user/id --junit report.xml
  dataword check rules.dw - --regex '\[(?P<value>\d+)\]: session (?P<tag>opened|closed)'")]
pub struct Args {
    /// Properties, two-variable logic, an automaton, a program or a counter machine
    model: PathBuf,

    /// CSV, JSON, logfmt, XES, Parquet, a workbook or text, perhaps compressed; several are read in
    /// turn as one log [default: standard input]
    #[arg(value_name = "LOG")]
    logs: Vec<PathBuf>,

    /// Print the result as JSON, with every violation
    #[arg(long)]
    json: bool,

    /// Write the result to this file as JUnit XML, one test for each property
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    /// Show this many violations of each property in full
    #[arg(long, value_name = "N", default_value_t = Checker::DEFAULT_IN_FULL)]
    show: usize,

    /// The log will continue: list what only its end would violate as pending
    #[arg(long)]
    ongoing: bool,

    /// For a program: the goal that it must reach, in place of its `reach` line
    #[arg(long, value_name = "EXPRESSION")]
    reach: Option<String>,

    #[command(flatten)]
    format: LogFlags,

    #[command(flatten)]
    limits: Limits,
}

impl Args {
    pub fn run(&self) -> Result<Status, Failure> {
        let paths = self.log_paths()?;
        let inputs = [&[self.model.as_path()], &paths[..]].concat();
        if let Some(path) = &self.junit {
            output::refuse_overwrite(path, &inputs)?;
        }
        let give_up = |reason: &str| self.give_up(reason, &inputs);
        let checker = match self.limits.watch_or(give_up, || self.checker()) {
            Err(Failure::Library(error)) if error.kind() == ErrorKind::Stopped => {
                return give_up(&error.to_string());
            }
            other => other?,
        };

        let logs = paths
            .iter()
            .map(|path| self.format.log(path))
            .collect::<Result<Vec<_>, _>>()?;
        let has_stream = logs.iter().any(Log::is_stream);
        let is_live = has_stream && !self.json && !self.is_junit_printed();
        let limits = match checker.is_streaming() {
            true => self.limits.for_one_pass(has_stream),
            false => self.limits.clone(),
        };
        let report = limits.watch_or(give_up, || match is_live {
            true => checker.follow(logs, &limits.options(), print_at_once),
            false => checker.check(logs, &limits.options()),
        })?;
        self.print(&report, is_live, &inputs)
    }

    fn log_paths(&self) -> Result<Vec<&Path>, Failure> {
        if !self.logs.is_empty() {
            return Ok(self.logs.iter().map(PathBuf::as_path).collect());
        }
        if io::IsTerminal::is_terminal(&io::stdin()) {
            return Err(Failure::usage("name a log to check, or `-` to type one"));
        }
        Ok(vec![Path::new("-")])
    }

    fn checker(&self) -> Result<Checker, Failure> {
        let mut model = input::model(&self.model)?;
        if let Some(goal) = &self.reach {
            model = model.with_goal(Goal::Reach(goal))?;
        }
        let checker = model.checker(&self.limits.options())?;
        Ok(checker.in_full(self.show).ongoing(self.ongoing))
    }

    /// A file that goes to standard output takes the report's place there.
    fn is_junit_printed(&self) -> bool {
        self.junit.as_deref().is_some_and(is_standard_stream)
    }

    fn print(&self, report: &Report, was_live: bool, inputs: &[&Path]) -> Result<Status, Failure> {
        report.warnings.iter().for_each(diagnostic::print);
        if self.is_junit_printed() {
            diagnostic::note(&format!("the verdict is `{}`", report.verdict));
        } else if self.json {
            json::write(&mut output::stdout(), report)?;
        } else {
            let out = &mut output::stdout();
            report::all(out, report, self.show, was_live)?;
            out.flush()?;
        }
        if let Some(path) = &self.junit {
            let cases = junit::cases(report, self.show)?;
            output::write_file(path, inputs, &junit::document(&self.model, &cases)?)?;
        }
        Ok(match report.verdict {
            LogVerdict::Holds => Status::Yes,
            LogVerdict::Violated => Status::No,
            LogVerdict::Unknown => Status::Unknown,
        })
    }

    /// The answer where a limit ran out and left no report.
    fn give_up(&self, reason: &str, inputs: &[&Path]) -> Result<Status, Failure> {
        if self.is_junit_printed() {
            diagnostic::note(reason);
        } else if self.json {
            output::json(
                &serde_json::json!({"verdict": "unknown", "events": 0, "properties": [], "reason": reason}),
            )?;
        } else {
            let out = &mut output::stdout();
            report::unknown(out, reason)?;
            out.flush()?;
        }
        if let Some(path) = &self.junit {
            output::write_file(
                path,
                inputs,
                &junit::document(&self.model, &[junit::Case::unknown(reason)])?,
            )?;
        }
        Ok(Status::Unknown)
    }
}

/// A stream may never end, so the command ends here once nobody reads what it prints.
fn print_at_once(property: &str, violation: &Violation) {
    let mut text = Vec::new();
    let printed = violation::write(&mut text, property, violation).and_then(|()| {
        let mut out = anstream::stdout();
        out.write_all(&text)?;
        out.flush()
    });
    match printed {
        Ok(()) => {}
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Status::No.exit(),
        Err(error) => Failure::Output(error).report().exit(),
    }
}
