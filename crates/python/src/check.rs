//! Checks of logs.

use std::mem;
use std::sync::Arc;

use dataword::{PropertyReport, RowKey};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde::Serialize;
use serde_json::json;

use crate::call::call;
use crate::failure::diagnostics;
use crate::log::Source;

const SECOND: i128 = 1_000_000_000;

#[pyclass(frozen, module = "dataword._native")]
pub struct Checker(pub Arc<dataword::Checker>);

#[pymethods]
impl Checker {
    #[getter]
    fn is_streaming(&self) -> bool {
        self.0.is_streaming()
    }

    /// The report without its lists, and apart the violations and the pending ones of each property,
    /// which Python parses only if they are used.
    fn check(
        &self,
        py: Python,
        sources: Vec<Source>,
        layout: &str,
        limits: &str,
    ) -> PyResult<(String, Vec<[String; 2]>)> {
        let logs = sources.into_iter().map(|it| it.log(layout));
        let (checker, logs) = (self.0.clone(), logs.collect::<PyResult<Vec<_>>>()?);
        call(py, limits, move |options| {
            let mut report = checker.check(logs, options)?;
            let take = |it: &mut PropertyReport| {
                [&mut it.violations, &mut it.pending].map(|list| text(&mem::take(list)))
            };
            let lists = report.properties.iter_mut().map(take).collect();
            let mut json = json!(report);
            json["warnings"] = diagnostics(&report.warnings);
            Ok((json.to_string(), lists))
        })
    }

    /// The survey, and four columns of 64-bit integers with a row for each event: its position from 0,
    /// the seconds and the nanoseconds of its time, and its group, which is odd, or 0 for none.
    fn keys<'py>(
        &self,
        py: Python<'py>,
        source: Source,
        per: Vec<String>,
        layout: &str,
        limits: &str,
    ) -> PyResult<(String, [Bound<'py, PyBytes>; 4])> {
        let (checker, log) = (self.0.clone(), source.log(layout)?);
        let (json, columns) = call(py, limits, move |options| {
            let mut columns: [Vec<u8>; 4] = Default::default();
            let survey = checker.keys(log, &per, options, |key| {
                for (column, number) in columns.iter_mut().zip(numbers(key)) {
                    column.extend(number.to_ne_bytes());
                }
            })?;
            let json = json!({
                "events": survey.events,
                "skipped": survey.skipped,
                "read": survey.read,
                "fields": survey.read.fields,
                "last_time": survey.last_time.map(|it| it.to_string()),
                "warnings": diagnostics(&survey.warnings),
            });
            Ok((json.to_string(), columns))
        })?;
        Ok((json, columns.map(|it| PyBytes::new(py, &it))))
    }
}

fn numbers(key: RowKey) -> [i64; 4] {
    let time = key.time.unwrap_or(0);
    let seconds = time.div_euclid(SECOND);
    [
        key.line as i64 - 1,
        seconds.clamp(i64::MIN.into(), i64::MAX.into()) as i64,
        time.rem_euclid(SECOND) as i64,
        key.group.map_or(0, |hash| hash as i64 | 1),
    ]
}

fn text(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("the keys of a report are texts")
}
