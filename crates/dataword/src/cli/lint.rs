//! `lint`: the rules of a file that clash, or that add nothing.

use std::io::{self, Write};
use std::path::PathBuf;

use dataword::{Finding, Lint};
use serde_json::{Value, json};

use super::flags::Limits;
use super::status::{Failure, Status};
use super::text::{BAD, GOOD, UNSURE, count, escape, escape_lines};
use super::{input, output};

/// Find rules that can never hold, always hold, clash, follow from the others, or can never be
/// triggered
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Exit status: 0 no finding, 1 a finding, 3 none, but a question is unknown.

Example:
  dataword lint examples/files.dw")]
pub struct Args {
    /// A file of properties, in any of their languages
    rules: PathBuf,

    /// Print the result as JSON, with a certificate for each finding
    #[arg(long)]
    json: bool,

    /// Print the invariant behind each finding
    #[arg(long)]
    explain: bool,

    #[command(flatten)]
    limits: Limits,
}

impl Args {
    pub fn run(&self) -> Result<Status, Failure> {
        let lint = self
            .limits
            .watch(|| Ok::<_, Failure>(input::model(&self.rules)?.lint(&self.limits.options())?))?;
        let (status, verdict) = match (&lint.findings[..], &lint.unknown[..]) {
            ([], []) => (Status::Yes, "clean"),
            ([], _) => (Status::Unknown, "unknown"),
            _ => (Status::No, "findings"),
        };
        if self.json {
            let findings = Vec::from_iter(lint.findings.iter().map(|it| self.json(it)));
            output::json(
                &json!({"verdict": verdict, "rules": lint.rules, "findings": findings, "unknown": lint.unknown}),
            )?;
        } else {
            self.print(&lint)?;
        }
        Ok(status)
    }

    fn json(&self, finding: &Finding) -> Value {
        let certificate = finding.solution.certificate();
        let mut json = json!({
            "kind": finding.kind,
            "rules": finding.rules,
            "because": finding.because,
            "minimal": finding.minimal,
            "message": finding.to_string(),
            "premise": finding.premise.to_string(),
            "conclusion": finding.conclusion.as_ref().map(ToString::to_string),
            "certificate": certificate.and_then(|text| serde_json::from_str::<Value>(&text).ok()),
        });
        if self.explain {
            json["explanation"] = finding.solution.explanation().into();
        }
        json
    }

    fn print(&self, lint: &Lint) -> io::Result<()> {
        let out = &mut output::stdout();
        for finding in &lint.findings {
            let caveat = if finding.minimal {
                ""
            } else {
                " (fewer rules may be enough)"
            };
            writeln!(
                out,
                "{BAD}{}{BAD:#}: {}{caveat}",
                finding.kind,
                escape(&finding.to_string())
            )?;
            if let Some(explanation) = self
                .explain
                .then(|| finding.solution.explanation())
                .flatten()
            {
                writeln!(out, "\n{}", escape_lines(&explanation))?;
            }
        }
        for open in &lint.unknown {
            let reason = escape(&open.reason).replace("; ", "\n  ");
            writeln!(
                out,
                "{UNSURE}unknown{UNSURE:#}: {}\n  {reason}",
                escape(&open.to_string())
            )?;
        }
        let (rules, findings) = (
            count(lint.rules, "rule"),
            count(lint.findings.len(), "finding"),
        );
        match (lint.findings.len(), lint.unknown.len()) {
            (0, 0) => writeln!(out, "{GOOD}clean{GOOD:#}: no finding in {rules}")?,
            (_, 0) => writeln!(out, "{findings} in {rules}")?,
            (_, open) => writeln!(
                out,
                "{findings} in {rules}, and {} left open",
                count(open, "question")
            )?,
        }
        out.flush()
    }
}
