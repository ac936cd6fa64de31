//! `solve`, `verify` and `implies`: one search, worded and given an exit status in three ways.

mod evidence;
mod files;
mod json;
mod queries;
mod report;

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use dataword::{Engine, Goal, Model, ModelKind, Query, Question, Solution, Verdict};
pub use evidence::failed_assert;
use files::FileFlags;

use super::c_flags::CFlags;
use super::flags::Limits;
use super::goal::GoalFlags;
use super::status::{Failure, Status};
use super::{diagnostic, input, output};

/// Can an `assert` of a program fail? Proves it safe for arrays of every length, or shows an array
/// that breaks it
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Exit status: 0 safe, 1 an assert fails, 3 unknown.

Examples:
  dataword verify examples/foreign_keys.dw
  dataword verify examples/ledger.dw --witness array.csv")]
pub struct VerifyArgs {
    /// An array program with at least one `assert`, or a C file
    program: PathBuf,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    c: CFlags,
}

/// Does a model accept any input? Prints a witness, or that there is none
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Exit status: 0 decided, 1 not as --expect says, 3 unknown.

Examples:
  dataword solve examples/handover.dw
  dataword solve examples/packs.dw --expect empty --certificate proof.json
  dataword solve net.pnml --query ReachabilityCardinality.xml --mcc")]
pub struct SolveArgs {
    /// A program, automaton, counter machine, file of properties or Petri net
    model: PathBuf,

    /// Exit with status 1 if the other verdict is found
    #[arg(long, value_name = "VERDICT")]
    expect: Option<Expected>,

    /// Print the Model Checking Contest's FORMULA line for each query, or for --deadlock
    #[arg(long, conflicts_with_all = ["json", "explain", "stats"])]
    mcc: bool,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    goal: GoalFlags,

    #[command(flatten)]
    c: CFlags,
}

/// Does every word that A accepts satisfy B? If not, prints a word that shows it
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Exit status: 0 yes, 1 no, 3 unknown.

Example:
  dataword implies examples/files.dw examples/no_leak.dw")]
pub struct ImpliesArgs {
    /// The premise: properties, an automaton or a program
    a: PathBuf,

    /// The conclusion
    b: PathBuf,

    #[command(flatten)]
    search: SearchFlags,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum Expected {
    Empty,
    Nonempty,
}

#[derive(clap::Args, Debug)]
struct SearchFlags {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    files: FileFlags,

    /// Print the invariant behind a proof, in the model's names
    #[arg(long)]
    explain: bool,

    /// Print which engine decided, and the sizes and times
    #[arg(long)]
    stats: bool,

    /// Run one engine alone
    #[arg(long, value_name = "NAME", default_value = PORTFOLIO, value_parser = engines())]
    engine: Choice,

    #[command(flatten)]
    limits: Limits,
}

/// The alias keeps clap from taking the flag for optional.
type Choice = Option<Engine>;

const PORTFOLIO: &str = "portfolio";

fn engines() -> impl TypedValueParser<Value = Choice> {
    let portfolio = PossibleValue::new(PORTFOLIO)
        .alias("auto")
        .help("all of them side by side");
    let alone = Engine::all().map(|engine| {
        PossibleValue::new(engine.name())
            .aliases(engine.aliases())
            .help(engine.summary())
    });
    PossibleValuesParser::new([portfolio].into_iter().chain(alone)).map(|name| name.parse().ok())
}

/// What the user asked, which decides the words of the answer.
#[derive(Clone, Copy, Debug)]
enum Asked<'a> {
    Verify,
    Solve(ModelKind),
    Query(&'a Query),
    /// `--deadlock --mcc`.
    ContestDeadlock,
    Implies,
}

impl VerifyArgs {
    pub fn run(&self) -> Result<Status, Failure> {
        let inputs = [self.program.as_path()];
        let program = self.search.read(&inputs, || {
            Ok(self.c.model(&self.program)?.with_goal(Goal::Asserts)?)
        })?;
        self.search.files.suit(&program)?;
        let verdict = self
            .search
            .answer(&inputs, &Question::new(&program), Asked::Verify)?;
        Ok(status(verdict, Some(Expected::Empty)))
    }
}

impl SolveArgs {
    pub fn run(&self) -> Result<Status, Failure> {
        let inputs = self.goal.inputs(&[&self.model]);
        let (queries, model) = self.search.read(&inputs, || {
            let model = self.c.model(&self.model)?;
            Ok((self.goal.queries(&model)?, self.goal.applied_to(model)?))
        })?;
        self.search.files.suit(&model)?;
        let answer =
            |model: &Model, asked| self.search.answer(&inputs, &Question::new(model), asked);
        let verdicts = match queries.as_slice() {
            [] if self.mcc && self.goal.deadlock => vec![answer(&model, Asked::ContestDeadlock)?],
            [] if self.mcc => return Err(Failure::usage("--mcc needs --query or --deadlock")),
            [] => vec![answer(&model, Asked::Solve(model.kind()))?],
            [query] if !self.mcc => vec![answer(
                &model.with_goal(Goal::Query(query))?,
                Asked::Query(query),
            )?],
            all => queries::answer(self, &inputs, &model, all)?,
        };
        if let Some(verdict) = verdicts
            .iter()
            .find(|&&it| status(it, self.expect) == Status::No)
        {
            diagnostic::error(&format!("the verdict is `{verdict}`, against --expect"));
            return Ok(Status::No);
        }
        Ok(if verdicts.contains(&Verdict::Unknown) {
            Status::Unknown
        } else {
            Status::Yes
        })
    }
}

impl ImpliesArgs {
    pub fn run(&self) -> Result<Status, Failure> {
        let inputs = [self.a.as_path(), &self.b];
        let read = || {
            Ok(Question::implies(
                &input::model(&self.a)?,
                &input::model(&self.b)?,
            ))
        };
        let verdict =
            self.search
                .answer(&inputs, &self.search.read(&inputs, read)?, Asked::Implies)?;
        Ok(status(verdict, Some(Expected::Empty)))
    }
}

fn status(verdict: Verdict, expected: Option<Expected>) -> Status {
    match (verdict, expected) {
        (Verdict::Unknown, _) => Status::Unknown,
        (Verdict::Empty, Some(Expected::Nonempty)) | (Verdict::Nonempty, Some(Expected::Empty)) => {
            Status::No
        }
        _ => Status::Yes,
    }
}

impl SearchFlags {
    /// Reads the inputs, once it is clear that the files can be written.
    fn read<T>(
        &self,
        inputs: &[&Path],
        read: impl FnOnce() -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        self.files.refuse_overwrites(inputs)?;
        self.watch(read)
    }

    fn watch<T>(&self, work: impl FnOnce() -> T) -> T {
        let give_up = |reason: &str| {
            match self.json {
                true => json::overrun(reason, self.limits.progress.is_decidable())?,
                false => report::overrun(reason)?,
            }
            Ok(Status::Unknown)
        };
        self.limits.watch_or(give_up, work)
    }

    /// Solves the question, prints the result and writes the files.
    fn answer(
        &self,
        inputs: &[&Path],
        question: &Question,
        asked: Asked,
    ) -> Result<Verdict, Failure> {
        let (drafts, solution) = self.watch(|| {
            let solved = question.solve(&self.limits.options().engine(self.engine));
            solved.map(|solution| (self.files.drafts(&solution), solution))
        })?;
        warn_of_faults(&solution);
        // A file that goes to standard output takes the report's place there.
        if self.files.use_standard_output() {
            diagnostic::note(&format!("the verdict is `{}`", solution.verdict()));
        } else if self.json {
            output::json(&json::Answer::new(&solution, asked, self))?;
        } else {
            report::print(&solution, asked, self)?;
        }
        drafts
            .into_iter()
            .try_for_each(|draft| draft.write(inputs))?;
        Ok(solution.verdict())
    }
}

fn warn_of_faults(solution: &Solution) {
    for fault in &solution.stats().faults {
        diagnostic::warn(&format!(
            "a bug in dataword was caught and ignored; please report it: {fault}"
        ));
    }
}
