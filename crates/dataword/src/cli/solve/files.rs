//! The files that a search writes beside its report.

use std::path::{Path, PathBuf};

use dataword::{Error, Model, ModelKind, Solution, Word};

use crate::cli::input::is_standard_stream;
use crate::cli::status::Failure;
use crate::cli::{diagnostic, output};

#[derive(clap::Args, Debug)]
pub struct FileFlags {
    /// Write the evidence for the verdict to this file, for `certify`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,

    /// Write the witness to this file, as CSV that `check` reads
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,

    /// For a C program that fails: write C to this file that, compiled with it, repeats the run
    #[arg(long, value_name = "FILE")]
    harness: Option<PathBuf>,
}

/// A file that was asked for, and its text if the verdict has one.
pub struct Draft<'a> {
    path: &'a Path,
    what: &'static str,
    text: Result<Option<String>, Error>,
}

impl FileFlags {
    /// Each flag that was given, with its file.
    fn flags(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        let all = [
            ("--certificate", &self.certificate),
            ("--witness", &self.witness),
            ("--harness", &self.harness),
        ];
        all.into_iter()
            .filter_map(|(flag, path)| Some((flag, path.as_deref()?)))
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.flags().map(|(_, path)| path)
    }

    /// Refuses, before any search, the files that cannot be written for this model.
    pub fn suit(&self, model: &Model) -> Result<(), Failure> {
        if self.harness.is_some() && model.kind() != ModelKind::C {
            return Err(Failure::usage("--harness is for C programs"));
        }
        let headers = model.included_files();
        self.refuse_overwrites(&headers.iter().map(PathBuf::as_path).collect::<Vec<_>>())
    }

    pub fn use_standard_output(&self) -> bool {
        self.paths().any(is_standard_stream)
    }

    pub fn refuse_overwrites(&self, inputs: &[&Path]) -> Result<(), Failure> {
        self.paths()
            .try_for_each(|path| output::refuse_overwrite(path, inputs))?;
        for (position, (later, path)) in self.flags().enumerate() {
            let is_same =
                |(_, other): &(_, &Path)| output::destination(other) == output::destination(path);
            if let Some((earlier, _)) = self.flags().take(position).find(is_same) {
                return Err(Failure::usage(format!(
                    "{earlier} and {later} name the same file"
                )));
            }
        }
        Ok(())
    }

    /// Apart from writing them, since this can take much time and memory and must be watched.
    pub fn drafts(&self, solution: &Solution) -> Vec<Draft<'_>> {
        let certificate = self.certificate.as_deref().map(|path| Draft {
            path,
            what: "certificate",
            text: Ok(solution.certificate()),
        });
        let witness = self.witness.as_deref().map(|path| Draft {
            path,
            what: "witness",
            text: match solution.run() {
                Some(run) => run.word().map(|word| Some(word.to_csv())),
                None => Ok(solution.witness().map(Word::to_csv)),
            },
        });
        let harness = self.harness.as_deref().map(|path| Draft {
            path,
            what: "failing run",
            text: solution.harness(),
        });
        [certificate, witness, harness]
            .into_iter()
            .flatten()
            .collect()
    }
}

impl Draft<'_> {
    pub fn write(self, inputs: &[&Path]) -> Result<(), Failure> {
        let Some(text) = self.text? else {
            let (what, path) = (self.what, self.path.display());
            diagnostic::note(&format!("there is no {what}, so {path} is not written"));
            return Ok(());
        };
        output::write_file(self.path, inputs, &text)
    }
}
