//! Witnesses, runs and traces, cut to what fits a screen or two.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};

use dataword::{FailedAssert, Inputs, Run, Step, Word};

use crate::cli::text::{BOLD, DIM, columns, count, escape, table};

const SHOWN_ROWS: usize = 50;
const SHOWN_TRACE_STEPS: usize = 20;

pub fn word(out: &mut dyn Write, word: &Word, is_array: bool) -> io::Result<()> {
    let header = if is_array {
        ["i", "A[i].s", "A[i].d"]
    } else {
        ["#", "tag", "value"]
    };
    let (values, fields): (Vec<_>, Vec<_>) = word.fields().partition(|(name, _)| *name == "value");
    let others = word.arrays().keys().map(|name| format!("{name}[i]"));
    let others = others.chain(fields.iter().map(|(name, _)| (*name).to_owned()));
    let header: Vec<String> = header
        .map(str::to_owned)
        .into_iter()
        .chain(others)
        .collect();
    let row = |(at, (tag, value)): (usize, (&str, u64))| {
        let value = values
            .first()
            .map_or(value.to_string(), |(_, texts)| texts[at].clone());
        let own = [(at + 1).to_string(), tag.to_owned(), value];
        let others = word.arrays().values().map(|values| values[at].to_string());
        let others = others.chain(fields.iter().map(|(_, texts)| texts[at].clone()));
        own.into_iter().chain(others).collect::<Vec<_>>()
    };
    writeln!(out)?;
    for (name, value) in word.inputs() {
        writeln!(out, "  {} = {value}", escape(name))?;
    }
    columns(
        out,
        Some(&header),
        word.iter().take(SHOWN_ROWS).enumerate().map(row).collect(),
    )?;
    if word.len() > SHOWN_ROWS {
        let left = word.len() - SHOWN_ROWS;
        writeln!(
            out,
            "  {DIM}and {left} more; --witness FILE or --json gives them all{DIM:#}"
        )?;
    }
    Ok(())
}

pub fn inputs(out: &mut dyn Write, inputs: &Inputs) -> io::Result<()> {
    let text = inputs.to_string();
    if !text.is_empty() {
        writeln!(out)?;
    }
    text.lines()
        .take(SHOWN_ROWS)
        .try_for_each(|line| writeln!(out, "  {}", escape(line)))
}

pub fn run(out: &mut dyn Write, run: &Run) -> io::Result<()> {
    let mut lines = Vec::from_iter(
        run.initial()
            .map(|start| format!("start with {}", marking(start))),
    );
    step_lines(run, run.steps(), "", &mut lines);
    if lines.len() > SHOWN_ROWS {
        lines.truncate(SHOWN_ROWS);
        lines.push("and more; --json gives the whole run".to_owned());
    }
    lines.extend(
        run.reached()
            .map(|end| format!("end with {}", marking(end))),
    );
    if !lines.is_empty() {
        writeln!(out)?;
    }
    lines
        .iter()
        .try_for_each(|line| writeln!(out, "  {}", escape(line)))
}

fn marking(tokens: &BTreeMap<String, impl Display>) -> String {
    let places = tokens
        .iter()
        .map(|(place, tokens)| format!("{place} = {tokens}"));
    let shown = places.take(SHOWN_ROWS).collect::<Vec<_>>().join(", ");
    match tokens.len() {
        0 => "no tokens".to_owned(),
        all if all > SHOWN_ROWS => format!("{shown} and {} more", all - SHOWN_ROWS),
        _ => shown,
    }
}

fn step_lines(run: &Run, steps: &[Step], indent: &str, lines: &mut Vec<String>) {
    for step in steps {
        match step {
            _ if lines.len() > SHOWN_ROWS => return,
            Step::Fire(position) => {
                lines.push(format!(
                    "{indent}{}",
                    run.caption(*position).unwrap_or_default()
                ));
            }
            Step::Repeat { times, steps } => {
                lines.push(format!("{indent}{}:", count(times, "time")));
                step_lines(run, steps, &format!("{indent}  "), lines);
            }
        }
    }
}

pub fn failed_assert(out: &mut dyn Write, failure: &FailedAssert) -> io::Result<()> {
    let skipped = failure.steps.len().saturating_sub(SHOWN_TRACE_STEPS);
    if !failure.steps.is_empty() {
        let which = if skipped == 0 && failure.complete {
            "The"
        } else {
            "The last"
        };
        writeln!(out, "\n{which} steps that lead there:")?;
        let steps = failure.steps[skipped..].iter();
        let rows = steps.map(|step| {
            [
                format!("line {}", step.line),
                step.loops.join(", "),
                step.effect.clone(),
            ]
        });
        table(out, None, rows)?;
    }
    write!(
        out,
        "\nline {}: {BOLD}{}{BOLD:#} fails",
        failure.line,
        escape(&failure.text)
    )?;
    if !failure.state.is_empty() {
        write!(out, " with {}", escape(&failure.state.join(", ")))?;
    }
    if let Some(cause) = &failure.cause {
        write!(out, ": {}", escape(cause))?;
    }
    writeln!(out)
}
