//! `classify`: the fragment, and why.

use std::path::PathBuf;

use super::c_flags::CFlags;
use super::flags::Limits;
use super::goal::GoalFlags;
use super::output;
use super::status::{Failure, Status};
use super::text::escape_lines;

/// Which fragment is a model in, is that decidable, and why?
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  dataword classify examples/handover.dw")]
pub struct Args {
    /// A model of any kind
    model: PathBuf,

    /// Print the result as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    goal: GoalFlags,

    #[command(flatten)]
    c: CFlags,

    #[command(flatten)]
    limits: Limits,
}

impl Args {
    pub fn run(&self) -> Result<Status, Failure> {
        let classification = self.limits.watch(|| {
            Ok::<_, Failure>(
                self.goal
                    .set(self.c.model(&self.model)?)?
                    .classify(&self.limits.options())?,
            )
        })?;
        if self.json {
            output::json(&classification)?;
        } else {
            output::document(&escape_lines(&classification.to_string()))?;
        }
        Ok(Status::Yes)
    }
}
