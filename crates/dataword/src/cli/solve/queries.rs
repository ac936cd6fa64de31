//! Several queries to one net, which share the time limit.

use std::io::Write;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use dataword::{Error, Model, Query, Solution, Verdict};
use serde_json::{Value, json};

use super::json::Answer;
use super::report::contest_line;
use super::{Asked, SolveArgs, warn_of_faults};
use crate::cli::status::{Failure, Status};
use crate::cli::text::table;
use crate::cli::{diagnostic, output};

/// A query's solution, or why it has none.
type Outcome = Result<Solution, String>;

/// Solves and prints all the queries, and returns their verdicts.
pub(super) fn answer(
    args: &SolveArgs,
    inputs: &[&Path],
    net: &Model,
    queries: &[Query],
) -> Result<Vec<Verdict>, Failure> {
    let search = &args.search;
    if queries.len() > 1 && search.files.paths().next().is_some() {
        return Err(Failure::usage(
            "--certificate and --witness are for one query: choose it with --property",
        ));
    }
    let unsolved = Err("the limits ran out before this query was solved".to_owned());
    let outcomes = Mutex::new(vec![unsolved; queries.len()]);
    let lock = || outcomes.lock().unwrap_or_else(PoisonError::into_inner);
    let give_up = |reason: &str| {
        diagnostic::warn(reason);
        print(args, queries, &lock()).map(|()| Status::Unknown)
    };
    let record = |position: usize, solved: Result<Solution, Error>| {
        let outcome = solved.map_err(|error| error.to_string());
        lock()[position] = outcome.inspect_err(|reason| diagnostic::warn(reason));
    };
    let options = search.limits.options().engine(search.engine);
    search
        .limits
        .watch_or(give_up, || net.solve_queries(queries, &options, record))?;

    let outcomes = lock();
    outcomes.iter().flatten().for_each(warn_of_faults);
    print(args, queries, &outcomes)?;
    if let [Ok(only)] = outcomes.as_slice() {
        let drafts = search.limits.watch(|| search.files.drafts(only));
        drafts
            .into_iter()
            .try_for_each(|draft| draft.write(inputs))?;
    }
    Ok(outcomes.iter().map(verdict).collect())
}

fn verdict(outcome: &Outcome) -> Verdict {
    outcome.as_ref().map_or(Verdict::Unknown, Solution::verdict)
}

fn print(args: &SolveArgs, queries: &[Query], outcomes: &[Outcome]) -> Result<(), Failure> {
    let results = queries.iter().zip(outcomes);
    let out = &mut output::stdout();
    if args.search.json {
        let entry = |(query, outcome): (&Query, &Outcome)| match outcome {
            Ok(solution) => json!(Answer::new(solution, Asked::Query(query), &args.search)),
            Err(reason) => {
                json!({"property": query.id(), "verdict": Verdict::Unknown, "decidable": false, "reason": reason})
            }
        };
        output::json(&json!({"queries": results.map(entry).collect::<Value>()}))?;
    } else if args.mcc {
        for (query, outcome) in results {
            let solved = query.holds(verdict(outcome)).zip(outcome.as_ref().ok());
            writeln!(out, "{}", contest_line(query.id(), solved))?;
        }
    } else {
        let row = |(query, outcome): (&Query, &Outcome)| {
            let holds = query
                .holds(verdict(outcome))
                .map_or("?".to_owned(), |holds| holds.to_string());
            [query.id().to_owned(), verdict(outcome).to_string(), holds]
        };
        table(out, Some(["query", "verdict", "formula"]), results.map(row))?;
    }
    Ok(out.flush()?)
}
