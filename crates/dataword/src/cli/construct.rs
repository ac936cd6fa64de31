//! `convert`, `union`, `intersect` and `rename`: the constructions, each of which prints a file.

use std::path::{Path, PathBuf};

use dataword::{Conversion, Error, Export, Model, Options};

use super::c_flags::CFlags;
use super::flags::Limits;
use super::goal::GoalFlags;
use super::output::Destination;
use super::status::{Failure, Status};
use super::{diagnostic, input};

/// Turn a model into one of another kind, or into another tool's format
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  dataword convert examples/handover.dw --to priority-machine
  dataword convert examples/packs.dw --to chc | z3 -in")]
pub struct ConvertArgs {
    /// A model of any kind
    model: PathBuf,

    /// What to make of it
    #[arg(long, value_name = "KIND", default_value = "properties")]
    to: Kind,

    #[command(flatten)]
    build: BuildFlags,

    #[command(flatten)]
    goal: GoalFlags,

    #[command(flatten)]
    c: CFlags,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum Kind {
    /// The same properties as a .dw file, from a DECLARE model
    #[value(alias = "dw")]
    Properties,
    /// The same words; from a priority machine, words that spell its runs
    ClassAutomaton,
    /// The same words, from an extended data automaton
    DataAutomaton,
    /// The same tag words
    CounterMachine,
    /// The same tag words, with nested zero tests
    PriorityMachine,
    /// The counter system as Horn clauses in SMT-LIB, `sat` if the model is empty
    Chc,
    /// The counter system as a net for mist
    Spec,
    /// The counter system as a PNML net
    Pnml,
    /// The goal of that PNML net, as a query of the Model Checking Contest
    Mcc,
}

#[derive(clap::Args, Debug)]
pub struct PairArgs {
    /// An automaton, properties or a program; for `union`, also two counter machines
    a: PathBuf,

    /// The other one
    b: PathBuf,

    #[command(flatten)]
    build: BuildFlags,
}

/// Rename or merge the tags of a model: the paper's letter projection
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  dataword rename examples/handover.dw take=lock,give=unlock")]
pub struct RenameArgs {
    /// An automaton, properties, a program or a counter machine
    model: PathBuf,

    /// Pairs such as `a=b,c=b`; on a counter machine, `c=` erases the tag
    renaming: String,

    #[command(flatten)]
    build: BuildFlags,
}

#[derive(clap::Args, Debug)]
struct BuildFlags {
    #[command(flatten)]
    output: Destination,

    #[command(flatten)]
    limits: Limits,

    /// Stop rather than build a model with more transitions than this
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_SIZE_LIMIT, help_heading = "Limits")]
    max_size: usize,
}

impl ConvertArgs {
    pub fn run(&self) -> Result<Status, Failure> {
        self.build.write(&self.goal.inputs(&[&self.model]), || {
            let (model, options) = (
                self.goal.set(self.c.model(&self.model)?)?,
                self.build.options(),
            );
            let converted = |to| model.convert(to, &options).map(|model| printed(&model));
            Ok(match self.to {
                Kind::Properties => converted(Conversion::Properties),
                Kind::ClassAutomaton => converted(Conversion::ClassAutomaton),
                Kind::DataAutomaton => converted(Conversion::DataAutomaton),
                Kind::CounterMachine => converted(Conversion::CounterMachine),
                Kind::PriorityMachine => converted(Conversion::PriorityMachine),
                Kind::Chc => model.export(Export::HornClauses, &options),
                Kind::Spec => model.export(Export::Spec, &options),
                Kind::Pnml => model.export(Export::Pnml, &options),
                Kind::Mcc => model.export(Export::MccQuery, &options),
            }?)
        })
    }
}

impl PairArgs {
    pub fn union(&self) -> Result<Status, Failure> {
        self.combine(Model::union)
    }

    pub fn intersect(&self) -> Result<Status, Failure> {
        self.combine(Model::intersect)
    }

    fn combine(
        &self,
        operation: fn(&Model, &Model, &Options) -> Result<Model, Error>,
    ) -> Result<Status, Failure> {
        self.build.write(&[&self.a, &self.b], || {
            let (a, b) = (input::model(&self.a)?, input::model(&self.b)?);
            let combined = operation(&a, &b, &self.build.options())?;
            Ok(printed(&combined))
        })
    }
}

impl RenameArgs {
    pub fn run(&self) -> Result<Status, Failure> {
        self.build.write(&[&self.model], || {
            let model = input::model(&self.model)?;
            Ok(model
                .rename(&self.renaming, &self.build.options())?
                .to_string())
        })
    }
}

/// The text of a result, once its warnings are shown.
fn printed(result: &Model) -> String {
    result.warnings().iter().for_each(diagnostic::print);
    result.to_string()
}

impl BuildFlags {
    fn options(&self) -> Options {
        self.limits.options().size_limit(self.max_size)
    }

    fn write(
        &self,
        inputs: &[&Path],
        build: impl FnOnce() -> Result<String, Failure>,
    ) -> Result<Status, Failure> {
        self.output.write(inputs, || self.limits.watch(build))
    }
}
