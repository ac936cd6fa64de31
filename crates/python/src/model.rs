//! Models, and the questions that they answer.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use dataword::{
    COptions, Conversion, DataModel, Error, Export, Goal, Options, Query, Question, Sampling, Split,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::Deserialize;
use serde_json::json;

use crate::call::{call, settings};
use crate::check::Checker;
use crate::failure::{diagnostics, raise};
use crate::solution::{Solution, Word, picture};

/// For the calls that take no limits, and should only let Ctrl-C through.
const NO_LIMITS: &str = "{}";

#[pyclass(frozen, module = "dataword._native")]
pub struct Model {
    model: dataword::Model,
    /// The query that is its goal.
    query: Option<Query>,
}

#[pymethods]
impl Model {
    /// Reads a file. With `c`, the JSON of [`CSettings`], it must be C.
    #[staticmethod]
    fn open(py: Python, path: PathBuf, c: Option<&str>) -> PyResult<Self> {
        let c = c.map(CSettings::options).transpose()?;
        let read = call(py, NO_LIMITS, move |_| match c {
            Some(c) => dataword::Model::from_c_file(path, &c),
            None => dataword::Model::from_file(path),
        });
        read.map(Self::from)
    }

    #[staticmethod]
    fn parse(py: Python, name: String, text: String, c: Option<&str>) -> PyResult<Self> {
        let c = c.map(CSettings::options).transpose()?;
        let read = call(py, NO_LIMITS, move |_| match c {
            Some(c) => dataword::Model::from_c_reader(&name, text.as_bytes(), &c),
            None => dataword::Model::from_reader(&name, text.as_bytes()),
        });
        read.map(Self::from)
    }

    fn kind(&self) -> String {
        format!("{:?}", self.model.kind()).to_lowercase()
    }

    fn text(&self) -> String {
        self.model.to_string()
    }

    fn warnings(&self) -> String {
        diagnostics(self.model.warnings()).to_string()
    }

    fn with_goal(&self, py: Python, kind: &str, text: &str) -> PyResult<Self> {
        let goal = match kind {
            "reach" => Goal::Reach(text),
            "target" => Goal::Target(text),
            "asserts" => Goal::Asserts,
            "deadlock" => Goal::Deadlock,
            _ => return Err(PyValueError::new_err(format!("there is no goal {kind:?}"))),
        };
        let model = py.detach(|| self.model.with_goal(goal));
        model.map(Self::from).map_err(raise)
    }

    /// The ids of the queries in a file.
    fn queries(&self, name: &str, bytes: &[u8]) -> PyResult<Vec<String>> {
        let queries = self.model.queries(name, bytes).map_err(raise)?;
        Ok(queries.iter().map(|it| it.id().to_owned()).collect())
    }

    fn with_query(&self, name: &str, bytes: &[u8], position: usize) -> PyResult<Self> {
        let queries = self.model.queries(name, bytes).map_err(raise)?;
        let query = queries.into_iter().nth(position);
        let query = query.ok_or_else(|| PyValueError::new_err("there is no such query"))?;
        Ok(Self {
            model: self.model.with_goal(Goal::Query(&query)).map_err(raise)?,
            query: Some(query),
        })
    }

    fn only(&self, names: Vec<String>) -> PyResult<Self> {
        self.model.only(&names).map(Self::from).map_err(raise)
    }

    fn solve(&self, py: Python, conclusion: Option<&Self>, limits: &str) -> PyResult<Solution> {
        let question = self.question(conclusion);
        let solution = call(py, limits, move |options| question.solve(options))?;
        Ok(Solution {
            holds: (self.query.as_ref()).and_then(|it| it.holds(solution.verdict())),
            solution: Arc::new(solution),
        })
    }

    fn certify(
        &self,
        py: Python,
        conclusion: Option<&Self>,
        certificate: Vec<u8>,
        as_smtlib: bool,
        limits: &str,
    ) -> PyResult<String> {
        let question = self.question(conclusion);
        call(py, limits, move |options| {
            let certificate = dataword::read_text("the certificate", &certificate[..])?;
            if as_smtlib {
                return question.obligations(&certificate, options);
            }
            let claim = question.certify(&certificate, options)?;
            Ok(json!({"verdict": claim.verdict(), "text": claim.to_string()}).to_string())
        })
    }

    /// As JSON, and as text.
    fn classify(&self, py: Python, limits: &str) -> PyResult<(String, String)> {
        let found = self.ask(py, limits, |model, options| model.classify(options))?;
        Ok((json!(found).to_string(), found.to_string()))
    }

    /// With the proof of each finding.
    fn lint(&self, py: Python, limits: &str) -> PyResult<(String, Vec<Solution>)> {
        let lint = self.ask(py, limits, |model, options| model.lint(options))?;
        let findings = Vec::from_iter(lint.findings.iter().map(|it| {
            json!({
                "kind": it.kind,
                "rules": it.rules,
                "because": it.because,
                "minimal": it.minimal,
                "message": it.to_string(),
                "premise": it.premise.to_string(),
                "conclusion": it.conclusion.as_ref().map(ToString::to_string),
            })
        }));
        let unknown = lint.unknown.iter().map(|it| format!("{it} {}", it.reason));
        let json = json!({"findings": findings, "unknown": Vec::from_iter(unknown)});
        let proofs = lint.findings.into_iter().map(|it| Solution {
            solution: Arc::new(it.solution),
            holds: None,
        });
        Ok((json.to_string(), proofs.collect()))
    }

    fn convert(&self, py: Python, to: &str, limits: &str) -> PyResult<Self> {
        let to = match to {
            "class-automaton" => Conversion::ClassAutomaton,
            "data-automaton" => Conversion::DataAutomaton,
            "counter-machine" => Conversion::CounterMachine,
            "priority-machine" => Conversion::PriorityMachine,
            _ => return Err(PyValueError::new_err(format!("there is no kind {to:?}"))),
        };
        let converted = self.ask(py, limits, move |model, options| model.convert(to, options));
        converted.map(Self::from)
    }

    fn export(&self, py: Python, to: &str, limits: &str) -> PyResult<String> {
        let to = match to {
            "chc" => Export::HornClauses,
            "spec" => Export::Spec,
            "pnml" => Export::Pnml,
            "mcc" => Export::MccQuery,
            _ => return Err(PyValueError::new_err(format!("there is no format {to:?}"))),
        };
        self.ask(py, limits, move |model, options| model.export(to, options))
    }

    /// With what ran out, if anything did.
    fn sample(
        &self,
        py: Python,
        count: usize,
        length: Option<usize>,
        seed: Option<u64>,
        limits: &str,
    ) -> PyResult<(Vec<Word>, Option<String>)> {
        let sampling = Sampling::new(count).length(length).seed(seed);
        let samples = self.ask(py, limits, move |it, options| it.sample(&sampling, options))?;
        let words = samples.words.into_iter().map(Word);
        Ok((words.collect(), samples.stopped))
    }

    fn draw(&self, py: Python, is_svg: bool, limits: &str) -> PyResult<String> {
        let picture = picture(is_svg);
        self.ask(py, limits, move |it, options| it.draw(picture, options))
    }

    fn checker(
        &self,
        py: Python,
        in_full: usize,
        is_ongoing: bool,
        last_time: Option<i128>,
        limits: &str,
    ) -> PyResult<Checker> {
        let checker = self.ask(py, limits, |model, options| model.checker(options))?;
        let checker = checker.in_full(in_full).ongoing(is_ongoing);
        let checker = last_time
            .into_iter()
            .fold(checker, |it, time| it.last_time(time));
        Ok(Checker(Arc::new(checker)))
    }

    /// The name of each property, with its [`Split`].
    fn splits(&self, py: Python, limits: &str) -> PyResult<String> {
        let splits: Vec<(String, Split)> =
            self.ask(py, limits, |it, options| it.splits(options))?;
        Ok(json!(splits).to_string())
    }
}

impl Model {
    fn ask<T: Send + 'static>(
        &self,
        py: Python,
        limits: &str,
        work: impl FnOnce(&dataword::Model, &Options) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let model = self.model.clone();
        call(py, limits, move |options| work(&model, options))
    }

    fn question(&self, conclusion: Option<&Self>) -> Question {
        match conclusion {
            Some(conclusion) => Question::implies(&self.model, &conclusion.model),
            None => Question::new(&self.model),
        }
    }
}

impl From<dataword::Model> for Model {
    fn from(model: dataword::Model) -> Self {
        Self { model, query: None }
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct CSettings {
    function: Option<String>,
    length: BTreeMap<String, String>,
    is_ilp32: bool,
    check_bounds: bool,
    check_overflow: bool,
}

impl CSettings {
    fn options(json: &str) -> PyResult<COptions> {
        let given: Self = settings(json)?;
        let options = COptions::new()
            .check_bounds(given.check_bounds)
            .check_overflow(given.check_overflow)
            .data_model(match given.is_ilp32 {
                true => DataModel::Ilp32,
                false => DataModel::Lp64,
            });
        let options = given.function.into_iter().fold(options, COptions::function);
        let lengths = given.length.into_iter();
        Ok(lengths.fold(options, |it, (array, length)| it.length(array, length)))
    }
}
