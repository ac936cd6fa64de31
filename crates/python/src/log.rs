//! A log from a path or from the Arrow C stream interface, with the settings of its reader.

use std::path::PathBuf;

use arrow_array::ffi_stream::RecordBatchStreamReader;
use dataword::{Log, LogFormat, TimeUnit};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use serde::Deserialize;

use crate::call::settings;
use crate::failure::raise;

#[derive(FromPyObject)]
pub enum Source<'py> {
    /// A name, the result of `__arrow_c_stream__`, and whether all its batches are in memory.
    Arrow(String, Bound<'py, PyCapsule>, bool),
    File(PathBuf),
}

/// Each field is for the method of [`Log`] with its name.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Layout {
    format: Option<LogFormat>,
    tag: Option<String>,
    value: Option<String>,
    time: Option<String>,
    time_format: Option<String>,
    time_unit: Option<TimeUnit>,
    sort: Option<bool>,
    #[serde(rename = "where")]
    filter: Vec<String>,
    regex: Vec<String>,
    rows: Option<String>,
    header: Option<bool>,
    separator: Option<char>,
    quotes: Option<bool>,
    skip_malformed: Option<bool>,
}

impl Source<'_> {
    /// The log that is read as the [`Layout`] in this JSON says.
    pub fn log(self, layout: &str) -> PyResult<Log> {
        let layout: Layout = settings(layout)?;
        let mut log = match self {
            Self::Arrow(name, capsule, true) => Log::arrow_table(name, batches(&capsule)?),
            Self::Arrow(name, capsule, false) => Log::arrow(name, batches(&capsule)?),
            Self::File(path) => Log::file(path),
        };
        macro_rules! set {
            ($($name:ident)*) => { $(log = layout.$name.into_iter().fold(log, Log::$name);)* };
        }
        set!(format tag value time time_format time_unit sort rows header separator quotes skip_malformed);
        log = layout.regex.into_iter().fold(log, Log::or_regex);
        let filtered = layout.filter.iter().try_fold(log, |log, it| log.filter(it));
        filtered.map_err(raise)
    }
}

#[expect(unsafe_code)]
fn batches(capsule: &Bound<PyCapsule>) -> PyResult<RecordBatchStreamReader> {
    let stream = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
    // SAFETY: by Arrow's PyCapsule interface, a capsule of this name points to a valid, aligned
    // `ArrowArrayStream`. It is moved out, and what is left is marked as released.
    let reader = unsafe { RecordBatchStreamReader::from_raw(stream.cast().as_ptr()) };
    reader.map_err(|error| PyValueError::new_err(format!("cannot read the table: {error}")))
}
