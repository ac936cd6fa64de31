//! `sample`: accepted words as test data.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use dataword::{Samples, Sampling};

use super::flags::Limits;
use super::goal::GoalFlags;
use super::output::{self, Destination};
use super::status::{Failure, Status};
use super::text::count;
use super::{diagnostic, input};

/// Print different words that a model accepts, as CSV with the columns word, tag and value
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  dataword sample examples/files.dw --count 5
  dataword sample examples/files.dw --count 1 --length 100 --seed 7 --output log.csv")]
pub struct Args {
    /// An automaton, properties, a program or a counter machine
    model: PathBuf,

    /// How many words
    #[arg(long, short = 'n', value_name = "N", default_value = "10")]
    count: NonZeroUsize,

    /// Only words of exactly this many events
    #[arg(long, value_name = "N")]
    length: Option<usize>,

    /// Draw words at random from this seed, in place of short ones first
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Print the words as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    output: Destination,

    #[command(flatten)]
    goal: GoalFlags,

    #[command(flatten)]
    limits: Limits,
}

impl Args {
    pub fn run(&self) -> Result<Status, Failure> {
        let mut status = Status::Yes;
        self.output.write(&self.goal.inputs(&[&self.model]), || {
            let samples = self.limits.watch(|| self.samples())?;
            let found = count(samples.words.len(), "non-empty word");
            if let Some(reason) = &samples.stopped {
                diagnostic::warn(&format!("{reason} after {found}"));
                status = Status::Unknown;
            } else if samples.words.len() < self.count.get() {
                let which = if self.length.is_some() {
                    " of this length"
                } else {
                    ""
                };
                diagnostic::note(&format!("the model accepts {found}{which}, and no more"));
            }
            if self.json {
                return Ok(output::json_line(&BTreeMap::from([(
                    "words",
                    &samples.words,
                )]))?);
            }
            Ok(samples.to_csv())
        })?;
        Ok(status)
    }

    fn samples(&self) -> Result<Samples, Failure> {
        let sampling = Sampling::new(self.count.get())
            .length(self.length)
            .seed(self.seed);
        Ok(self
            .goal
            .set(input::model(&self.model)?)?
            .sample(&sampling, &self.limits.options())?)
    }
}
