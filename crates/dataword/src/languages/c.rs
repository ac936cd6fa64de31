//! C programs: the options that they are read under, and their headers.

use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};

use dataword_base::{Meter, Stop};
pub use dataword_c::DataModel;
use dataword_c::Unit;
use dataword_ir::{Action, Check, statements};
use dataword_syntax::Alphabet;

use super::Language;
use crate::certificate::{Asked, CQuestion};
use crate::encoding::Encoding;
use crate::solution::Evidence;
use crate::solve::Search;
use crate::source::Source;
use crate::{Classification, Error, Fragment, Inputs, Model, ModelKind, Progress, Solution};

/// Where the runs of a C program start, and what counts as a failure.
///
/// ```
/// use dataword::{COptions, Model, ModelKind};
///
/// let text = "void clear(int *a, int n) { for (int i = 0; i < n; i++) a[i] = 0; }";
/// let options = COptions::new().function("clear").length("a", "n").check_bounds(true);
/// let model = Model::from_c_reader("clear.c", text.as_bytes(), &options)?;
/// assert_eq!(model.kind(), ModelKind::C);
/// # Ok::<(), dataword::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct COptions(dataword_c::Options);

impl COptions {
    /// Runs start at `main`, the data model is LP64, and undefined behaviour ends a run.
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts at this function. Its arguments, and the globals that are not `const`, hold any value.
    pub fn function(mut self, name: impl Into<String>) -> Self {
        self.0.function = Some(name.into());
        self
    }

    /// Makes a pointer parameter of that function a separate array. `length` is the name of another
    /// parameter, or a number.
    pub fn length(mut self, array: impl Into<String>, length: impl Into<String>) -> Self {
        self.0.lengths.push((array.into(), length.into()));
        self
    }

    /// Sets the widths of `long` and of pointers.
    pub fn data_model(mut self, model: DataModel) -> Self {
        self.0.data_model = model;
        self
    }

    /// Makes a failure of an index out of range, a null or freed pointer, and a length below 1.
    pub fn check_bounds(mut self, check: bool) -> Self {
        self.0.check_bounds = check;
        self
    }

    /// Makes a failure of a signed overflow, a division by zero, and a shift out of range.
    pub fn check_overflow(mut self, check: bool) -> Self {
        self.0.check_overflow = check;
        self
    }
}

impl Model {
    /// Reads a C file, whatever its name. [`Self::from_file`] does so for `.c` and `.i`, with the
    /// default options.
    pub fn from_c_file(path: impl AsRef<Path>, options: &COptions) -> Result<Self, Error> {
        Self::from_c(Source::open(path.as_ref())?, options)
    }

    /// As [`Self::from_c_file`], from any bytes. Headers are looked for beside the path `name`.
    pub fn from_c_reader(name: &str, bytes: impl Read, options: &COptions) -> Result<Self, Error> {
        Self::from_c(Source::decode(name, bytes)?, options)
    }

    fn from_c(source: Source, options: &COptions) -> Result<Self, Error> {
        Self::read_by(source, |source| {
            Ok((Box::new(read(source, options)?), Vec::new()))
        })
    }

    /// The other files that were read for this model: the headers of a C program.
    pub fn included_files(&self) -> Vec<PathBuf> {
        let headers = self
            .get::<Unit>()
            .into_iter()
            .flat_map(|unit| &unit.headers);
        headers
            .map(|header| beside(self.source(), &header.path))
            .collect()
    }
}

/// Each kind of undefined behaviour, its name for `--check`, and whether it fails a run of `unit`.
fn undefined_kinds(unit: &Unit) -> [(Check, &'static str, bool); 2] {
    [
        (Check::Bounds, "bounds", unit.options.check_bounds),
        (Check::Overflow, "overflow", unit.options.check_overflow),
    ]
}

impl Solution {
    fn proved_c(&self) -> Option<&Unit> {
        let unit = self.question.model.get::<Unit>();
        unit.filter(|_| matches!(self.evidence, Evidence::Proof(_)))
    }

    /// For a proof about a C program, the kinds of undefined behaviour that end a run instead of
    /// failing it, by the names that `--check` takes.
    pub fn assumed_away(&self) -> Vec<&'static str> {
        let Some(unit) = self.proved_c() else {
            return Vec::new();
        };
        let is_assumed = |kind| {
            statements(&unit.program.body)
                .any(|it| matches!(it.action, Action::Assume(_, check) if check == kind))
        };
        let kinds = undefined_kinds(unit).into_iter();
        kinds
            .filter_map(|(kind, name, checked)| (!checked && is_assumed(kind)).then_some(name))
            .collect()
    }

    /// For a proof about a C program, the kinds of undefined behaviour that it shows no run to
    /// have, by the names that `--check` takes.
    pub fn ruled_out(&self) -> Vec<&'static str> {
        let kinds = self.proved_c().into_iter().flat_map(undefined_kinds);
        kinds
            .filter_map(|(_, name, checked)| checked.then_some(name))
            .collect()
    }

    /// Whether this is a proof about a C program of which nothing was asked: no undefined behaviour
    /// is checked, and it has no assertion but those that are true on sight.
    pub fn is_vacuous(&self) -> bool {
        let asserts = |unit: &Unit| {
            statements(&unit.program.body).any(|it| matches!(it.action, Action::Assert(..)))
        };
        self.proved_c().is_some_and(|unit| !asserts(unit)) && self.ruled_out().is_empty()
    }

    /// For a C program that fails: C source that, compiled with the program, repeats the run. It
    /// cannot where the failure rests on memory that was never written.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`](crate::ErrorKind::Unsupported) if the model is not C.
    pub fn harness(&self) -> Result<Option<String>, Error> {
        let model = &self.question.model;
        let unit = model
            .get::<Unit>()
            .ok_or_else(|| model.is_not("a C program"))?;
        let name = &model.source().name;
        let path = std::path::absolute(name).unwrap_or_else(|_| name.into());
        // Only the start of the run is repeated for this, and the whole has been replayed.
        let harness = |inputs: &Inputs| {
            unit.harness(&inputs.0, &path.to_string_lossy(), &mut Meter::unlimited())
        };
        Ok(self.inputs().map(harness).transpose()?)
    }
}

/// Whether a file of this name holds C.
pub(super) fn is_c(name: &str) -> bool {
    Path::new(name)
        .extension()
        .is_some_and(|it| it == "c" || it == "i")
}

pub(super) fn read(source: &Source, options: &COptions) -> Result<Unit, Error> {
    let include = |header: &Path| {
        let path = beside(source, header);
        let text = path
            .is_file()
            .then(|| Source::open(&path).map(|header| header.text));
        text.transpose().map_err(|error| error.to_string())
    };
    if !dataword_c::has_room_to_read() {
        let help = "reading C takes 384 MiB of address space; raise `ulimit -v` or `-d`";
        return Err(Error::from(Stop::Memory).with_help(help));
    }
    dataword_c::read(&source.text, &options.0, &include).map_err(|error| source.error([error]))
}

fn beside(source: &Source, header: &Path) -> PathBuf {
    let folder = Path::new(&source.name).parent();
    folder.unwrap_or(Path::new("")).join(header)
}

impl Language for Unit {
    fn kind(&self) -> ModelKind {
        ModelKind::C
    }

    fn description(&self) -> &'static str {
        "is a C program"
    }

    fn alphabet(&self) -> Option<&Alphabet> {
        None
    }

    fn encode(&self, _: &Model, _: &mut Meter, _: &Progress) -> Result<Option<Encoding>, Error> {
        Ok(None)
    }

    fn solve(&self, search: &mut Search) -> Result<Evidence, Error> {
        search.intermediate(&self.program)
    }

    fn intermediate(&self, _: &Model) -> Result<Cow<'_, dataword_ir::Program>, Error> {
        Ok(Cow::Borrowed(&self.program))
    }

    fn asked(&self, _: &Model) -> Result<Asked, Error> {
        Ok(Asked::C(CQuestion::of(self)))
    }

    fn classify(&self, _: &Model, _: &mut Meter) -> Result<Classification, Error> {
        let reason = "a C program has no class automaton";
        Ok(Classification::new(Fragment::General, reason))
    }
}
