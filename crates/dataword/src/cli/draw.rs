//! `draw`: pictures of models and witnesses.

use std::path::PathBuf;

use dataword::{Model, Picture, Word};

use super::c_flags::CFlags;
use super::flags::Limits;
use super::goal::GoalFlags;
use super::output::Destination;
use super::status::{Failure, Status};

/// Draw a model or its witness, as DOT or SVG
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  dataword draw examples/handover.dw --output handover.svg
  dataword draw examples/ledger.dw --witness --format svg")]
pub struct Args {
    /// A model of any kind
    model: PathBuf,

    /// [default: svg if the --output file ends in .svg, else dot]
    #[arg(long, visible_alias = "to")]
    format: Option<Format>,

    /// Solve the model and draw its witness, with one lane for each value
    #[arg(long)]
    witness: bool,

    #[command(flatten)]
    output: Destination,

    #[command(flatten)]
    goal: GoalFlags,

    #[command(flatten)]
    c: CFlags,

    #[command(flatten)]
    limits: Limits,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum Format {
    /// For Graphviz
    Dot,
    /// Laid out, with no other program needed
    Svg,
}

impl Args {
    pub fn run(&self) -> Result<Status, Failure> {
        let picture = self.picture()?;
        let draw = || {
            let model = self.goal.set(self.c.model(&self.model)?)?;
            Ok(match self.witness {
                true => self
                    .witness(&model)?
                    .draw(picture, &self.limits.options())?,
                false => model.draw(picture, &self.limits.options())?,
            })
        };
        self.output.write(&self.goal.inputs(&[&self.model]), || {
            self.limits.watch(draw)
        })
    }

    fn picture(&self) -> Result<Picture, Failure> {
        let extension = self
            .output
            .output
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase();
        match (self.format, extension.to_str()) {
            (Some(Format::Svg), _) | (None, Some("svg")) => Ok(Picture::Svg),
            (None, Some(other @ ("png" | "pdf" | "jpg" | "jpeg"))) => Err(Failure::usage(format!(
                "`draw` writes no .{other} files: name a .svg or .dot file"
            ))),
            (Some(Format::Dot) | None, _) => Ok(Picture::Dot),
        }
    }

    fn witness(&self, model: &Model) -> Result<Word, Failure> {
        let solution = model.solve(&self.limits.options())?;
        match (solution.witness(), solution.run()) {
            (Some(word), _) => Ok(word.clone()),
            (None, Some(run)) => Ok(run.word()?),
            (None, None) if solution.verdict() == dataword::Verdict::Unknown => {
                Err(Failure::Undecided(format!(
                    "no witness was found to draw: {}",
                    solution.reason().unwrap_or_default()
                )))
            }
            (None, None) => Err(Failure::usage(format!(
                "there is no witness to draw: the verdict is `{}`",
                solution.verdict()
            ))),
        }
    }
}
