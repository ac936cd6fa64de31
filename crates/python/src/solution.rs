//! Solutions and words, which keep their evidence on this side until it is asked for.

use std::sync::Arc;

use dataword::Picture;
use pyo3::prelude::*;
use serde_json::json;

use crate::call::call;
use crate::failure::raise;

#[pyclass(frozen, module = "dataword._native")]
pub struct Solution {
    pub solution: Arc<dataword::Solution>,
    /// What the verdict makes of the query that was asked, if one was.
    pub holds: Option<bool>,
}

#[pymethods]
impl Solution {
    fn json(&self) -> String {
        let (it, stats) = (&self.solution, self.solution.stats());
        let json = json!({
            "verdict": it.verdict(),
            "holds": self.holds,
            "decidable": it.is_decidable(),
            "reason": it.reason(),
            "shortest": it.is_shortest(),
            "failed_assert": it.failed_assert(),
            "inputs": it.inputs(),
            "assumed_away": it.assumed_away(),
            "initial": it.run().and_then(|run| run.initial()),
            "run": it.run().map(|run| run.steps()),
            "clash": it.clash().map(|clash| &clash.properties),
            "engine": stats.decided_by.map(|engine| engine.name()),
            "seconds": stats.total.as_secs_f64(),
            "faults": stats.faults,
        });
        json.to_string()
    }

    fn witness(&self) -> Option<Word> {
        self.solution.witness().cloned().map(Word)
    }

    /// The tags of a run, as a word.
    fn run_word(&self) -> PyResult<Option<Word>> {
        let word = self.solution.run().map(|run| run.word().map(Word));
        word.transpose().map_err(raise)
    }

    fn certificate(&self, py: Python) -> Option<String> {
        py.detach(|| self.solution.certificate())
    }

    fn explanation(&self, py: Python) -> Option<String> {
        py.detach(|| self.solution.explanation())
    }

    fn harness(&self, py: Python) -> PyResult<Option<String>> {
        py.detach(|| self.solution.harness()).map_err(raise)
    }
}

#[pyclass(frozen, module = "dataword._native")]
pub struct Word(pub dataword::Word);

#[pymethods]
impl Word {
    fn json(&self) -> String {
        json!({"events": self.0, "arrays": self.0.arrays(), "inputs": self.0.inputs()}).to_string()
    }

    fn csv(&self) -> String {
        self.0.to_csv()
    }

    fn draw(&self, py: Python, is_svg: bool, limits: &str) -> PyResult<String> {
        let word = self.0.clone();
        call(py, limits, move |options| {
            word.draw(picture(is_svg), options)
        })
    }
}

pub fn picture(is_svg: bool) -> Picture {
    if is_svg { Picture::Svg } else { Picture::Dot }
}
