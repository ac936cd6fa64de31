//! `certify`: rechecks a certificate.

use std::io::Write;
use std::path::{Path, PathBuf};

use dataword::{Claim, ErrorKind, Question, Verdict};
use serde_json::json;

use super::c_flags::CFlags;
use super::flags::Limits;
use super::goal::GoalFlags;
use super::status::{Failure, Status};
use super::text::{BAD, GOOD, escape};
use super::{diagnostic, input, output};

/// Recheck a certificate against its model without solving, and print the claim that it establishes
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Exit status: 0 valid, 1 refused or not as expected, 3 the limits ran out. Without --expect, a valid
certificate that a program fails exits 0 too.

Examples:
  dataword certify examples/packs.dw proof.json
  dataword certify examples/packs.dw proof.json --expect empty
  dataword certify examples/packs.dw proof.json --smtlib | z3 -in")]
pub struct Args {
    /// The model that the certificate is about
    model: PathBuf,

    /// A file that --certificate wrote
    certificate: PathBuf,

    /// For a certificate of `implies MODEL B`
    #[arg(long, value_name = "B")]
    implies: Option<PathBuf>,

    /// Exit 1 unless the certificate establishes this
    #[arg(long, value_name = "VERDICT", conflicts_with = "smtlib")]
    expect: Option<Expected>,

    /// Print a proof's obligations instead, for any SMT solver: each `check-sat` must be `unsat`
    #[arg(long, conflicts_with = "json")]
    smtlib: bool,

    /// Write the obligations to this file
    #[arg(long, short, value_name = "FILE", requires = "smtlib")]
    output: Option<PathBuf>,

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

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Expected {
    /// No assert can fail
    Safe,
    /// An assert can fail
    Fails,
    /// Nothing is accepted, or the implication is true
    Empty,
    /// Something is accepted, or the implication is false
    Nonempty,
}

impl Expected {
    /// Why `claim` is not what was expected, if it is not.
    fn mismatch(self, claim: &Claim) -> Option<String> {
        let (name, verdict, of_asserts) = match self {
            Self::Safe => ("safe", Verdict::Empty, true),
            Self::Fails => ("fails", Verdict::Nonempty, true),
            Self::Empty => ("empty", Verdict::Empty, false),
            Self::Nonempty => ("nonempty", Verdict::Nonempty, false),
        };
        let instead = match of_asserts {
            true if claim.is_about_reach() => "is about `reach`, not the asserts",
            false if claim.ignores_reach() => "is about the asserts, not `reach`",
            _ if claim.verdict() != verdict => "shows the opposite",
            _ => return None,
        };
        Some(format!("expected `{name}`, but the certificate {instead}"))
    }
}

impl Args {
    pub fn run(&self) -> Result<Status, Failure> {
        if self.smtlib {
            return self.write_obligations();
        }
        let (question, certificate) = self.limits.watch(|| self.read())?;
        let options = self.limits.options();
        match self
            .limits
            .watch(|| question.certify(&certificate, &options))
        {
            Ok(claim) => self.report(&claim),
            Err(error) if error.kind() == ErrorKind::Refused => self.refuse(&error),
            Err(error) => Err(error.into()),
        }
    }

    fn write_obligations(&self) -> Result<Status, Failure> {
        let path = self.output.as_deref().unwrap_or(Path::new("-"));
        let files = [&self.model, &self.certificate]
            .into_iter()
            .chain(&self.implies);
        let inputs = self
            .goal
            .inputs(&Vec::from_iter(files.map(PathBuf::as_path)));
        output::refuse_overwrite(path, &inputs)?;
        let (question, certificate) = self.limits.watch(|| self.read())?;
        let options = self.limits.options();
        let script = self
            .limits
            .watch(|| question.obligations(&certificate, &options))?;
        output::write_file(path, &inputs, &script)?;
        Ok(Status::Yes)
    }

    fn report(&self, claim: &Claim) -> Result<Status, Failure> {
        let mismatch = self.expect.and_then(|expected| expected.mismatch(claim));
        if self.json {
            let mut json =
                json!({"valid": true, "verdict": claim.verdict(), "claim": claim.to_string()});
            if claim.is_proved_afresh() {
                json["proved_afresh"] = true.into();
            }
            if self.expect.is_some() {
                json["as_expected"] = mismatch.is_none().into();
            }
            output::json(&json)?;
        } else {
            let out = &mut output::stdout();
            writeln!(out, "{GOOD}valid{GOOD:#}: {}", escape(&claim.to_string()))?;
            if claim.is_proved_afresh() {
                writeln!(
                    out,
                    "This version 1 proof rests on a translation, so its claim was proved afresh and checked as version 2."
                )?;
            }
            if let Some(mismatch) = &mismatch {
                writeln!(out, "{BAD}unexpected{BAD:#}: {mismatch}")?;
            }
            out.flush()?;
        }
        Ok(mismatch.map_or(Status::Yes, |_| Status::No))
    }

    fn refuse(&self, error: &dataword::Error) -> Result<Status, Failure> {
        if self.json {
            output::json(&json!({"valid": false, "reason": error.to_string()}))?;
            return Ok(Status::No);
        }
        let out = &mut output::stdout();
        for cause in error.diagnostics() {
            writeln!(out, "{BAD}refused{BAD:#}: {}", escape(cause.message()))?;
            out.flush()?;
            cause.help().into_iter().for_each(diagnostic::note);
        }
        Ok(Status::No)
    }

    fn read(&self) -> Result<(Question, String), Failure> {
        let model = self.goal.set(self.c.model(&self.model)?)?;
        let question = match &self.implies {
            Some(conclusion) => Question::implies(&model, &input::model(conclusion)?),
            None => Question::new(&model),
        };
        let (name, bytes) = input::open(&self.certificate)?;
        Ok((question, dataword::read_text(&name, bytes)?))
    }
}
