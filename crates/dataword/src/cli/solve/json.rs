//! The result of a search as JSON.

use std::collections::BTreeMap;
use std::io;

use dataword::{FailedAssert, Inputs, Query, Solution, Stats, Step, Verdict, Word};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Asked, SearchFlags};
use crate::cli::output;

#[derive(Serialize)]
pub struct Answer<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    property: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    holds: Option<bool>,
    verdict: Verdict,
    decidable: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<&'a Word>,
    #[serde(skip_serializing_if = "Option::is_none")]
    arrays: Option<&'a BTreeMap<String, Vec<u64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inputs: Option<&'a BTreeMap<String, u64>>,
    #[serde(flatten)]
    failing_run: Option<&'a Inputs>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    assumed_away: Vec<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    initial: Option<&'a BTreeMap<String, u64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    run: Option<&'a [Step]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shortest: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failed_assert: Option<&'a FailedAssert>,
    #[serde(skip_serializing_if = "Option::is_none")]
    clash: Option<&'a [String]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    clash_is_minimal: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explanation: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Value>,
}

impl<'a> Answer<'a> {
    pub(super) fn new(solution: &'a Solution, asked: Asked<'a>, flags: &SearchFlags) -> Self {
        let verdict = solution.verdict();
        let query = match asked {
            Asked::Query(query) => Some(query),
            _ => None,
        };
        Self {
            property: query.map(Query::id),
            holds: query.and_then(|query| query.holds(verdict)),
            verdict,
            decidable: solution.is_decidable(),
            reason: solution.reason(),
            witness: solution.witness(),
            arrays: solution
                .witness()
                .map(Word::arrays)
                .filter(|it| !it.is_empty()),
            inputs: solution
                .witness()
                .map(Word::inputs)
                .filter(|it| !it.is_empty()),
            failing_run: solution.inputs(),
            assumed_away: solution.assumed_away(),
            initial: solution.run().and_then(|run| run.initial()),
            run: solution.run().map(|run| run.steps()),
            shortest: (verdict == Verdict::Nonempty).then(|| solution.is_shortest()),
            failed_assert: solution.failed_assert(),
            clash: solution.clash().map(|clash| clash.properties.as_slice()),
            clash_is_minimal: solution.clash().map(|clash| clash.minimal),
            explanation: flags.explain.then(|| solution.explanation()).flatten(),
            stats: flags.stats.then(|| stats(solution.stats())),
        }
    }
}

fn stats(stats: &Stats) -> Value {
    let engines = stats.engines.iter().map(|one| {
        json!({"name": one.engine.name(), "seconds": one.time.as_secs_f64(), "progress": one.progress})
    });
    json!({
        "engine": stats.decided_by.map(|engine| engine.name()),
        "states": stats.states,
        "counters": stats.counters,
        "transitions": stats.transitions,
        "translation_seconds": stats.translation.as_secs_f64(),
        "seconds": stats.total.as_secs_f64(),
        "engines": engines.collect::<Value>(),
    })
}

/// The answer where the search did not come back in time to give its own.
pub fn overrun(reason: &str, decidable: bool) -> io::Result<()> {
    output::json(&json!({"verdict": Verdict::Unknown, "decidable": decidable, "reason": reason}))
}
