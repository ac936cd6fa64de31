//! The result of a search, for people.

use std::io::{self, Write};
use std::time::Duration;

use dataword::{Clash, ModelKind, Solution, Stats, Verdict};

use super::{Asked, SearchFlags, evidence};
use crate::cli::output;
use crate::cli::text::{BAD, GOOD, UNSURE, count, escape, escape_lines, table};

pub(super) fn print(solution: &Solution, asked: Asked, flags: &SearchFlags) -> io::Result<()> {
    let out = &mut output::stdout();
    if let Asked::ContestDeadlock = asked {
        let found = solution.verdict() == Verdict::Nonempty;
        writeln!(
            out,
            "{}",
            contest_line("ReachabilityDeadlock", Some((found, solution)))
        )?;
        return out.flush();
    }
    match solution.verdict() {
        Verdict::Nonempty => nonempty(out, solution, asked)?,
        Verdict::Empty => empty(out, solution, asked)?,
        Verdict::Unknown => unknown(
            out,
            &solution.reason().unwrap_or_default(),
            solution.is_decidable(),
        )?,
    }
    if let Asked::Query(query) = asked
        && let Some(holds) = query.holds(solution.verdict())
    {
        writeln!(out, "\nSo the formula `{}` is {holds}.", escape(query.id()))?;
    }
    if let Some(explanation) = flags.explain.then(|| solution.explanation()).flatten() {
        write!(out, "\n{}", escape_lines(&explanation))?;
    }
    if flags.stats {
        stats(out, solution.stats())?;
    }
    out.flush()
}

/// The Model Checking Contest's line for a formula, given its truth and the search behind that.
pub fn contest_line(id: &str, solved: Option<(bool, &Solution)>) -> String {
    let id = one_field(id);
    let decided = solved.filter(|(_, solution)| solution.verdict() != Verdict::Unknown);
    match decided.and_then(|(holds, solution)| Some((holds, solution.stats().decided_by?))) {
        Some((holds, engine)) => {
            let answer = format!("{holds} techniques {engine}").to_uppercase();
            format!("FORMULA {id} {answer}")
        }
        None => format!("FORMULA {id} CANNOT_COMPUTE"),
    }
}

/// Readers split the line at white space, so an id may hold none. Backslashes are doubled, so
/// that two ids never look the same.
fn one_field(id: &str) -> String {
    let spelt = |character: char| match character.is_whitespace() {
        true => character.escape_unicode().to_string(),
        false => character.to_string(),
    };
    escape(&id.replace('\\', "\\\\"))
        .chars()
        .map(spelt)
        .collect()
}

/// The answer where the search did not come back in time to give its own.
pub fn overrun(reason: &str) -> io::Result<()> {
    let out = &mut output::stdout();
    unknown(out, reason, false)?;
    out.flush()
}

fn nonempty(out: &mut dyn Write, solution: &Solution, asked: Asked) -> io::Result<()> {
    let is_array = matches!(asked, Asked::Verify | Asked::Solve(ModelKind::Program));
    let size = match (
        solution.run(),
        solution.witness().map_or(0, |word| word.len()),
    ) {
        _ if solution.inputs().is_some() => "run".to_owned(),
        (Some(run), _) => format!("run of {}", count(run.length(), "step")),
        (None, length) if is_array => format!("array of {}", count(length, "cell")),
        (None, length) => format!("word of {}", count(length, "event")),
    };
    match asked {
        Asked::Verify
            if let Some(cause) = solution.failed_assert().and_then(|it| it.cause.as_ref()) =>
        {
            write!(
                out,
                "{BAD}fails{BAD:#}: with this {size}, {}",
                escape(cause)
            )?;
        }
        Asked::Verify => write!(out, "{BAD}fails{BAD:#}: this {size} breaks an assert")?,
        Asked::Implies => write!(
            out,
            "{BAD}no{BAD:#}: this {size} satisfies the first and not the second"
        )?,
        Asked::Solve(ModelKind::Program | ModelKind::Net)
        | Asked::Query(_)
        | Asked::ContestDeadlock => {
            write!(out, "{GOOD}nonempty{GOOD:#}: this {size} reaches the goal")?;
        }
        Asked::Solve(_) => write!(out, "{GOOD}nonempty{GOOD:#}: this {size} is accepted")?,
    }
    writeln!(
        out,
        "{}",
        if solution.is_shortest() {
            " (none is shorter)"
        } else {
            ""
        }
    )?;
    if let Some(word) = solution.witness() {
        evidence::word(out, word, is_array)?;
    }
    if let Some(inputs) = solution.inputs() {
        evidence::inputs(out, inputs)?;
    }
    if let Some(run) = solution.run() {
        evidence::run(out, run)?;
    }
    solution
        .failed_assert()
        .map_or(Ok(()), |failure| evidence::failed_assert(out, failure))
}

fn empty(out: &mut dyn Write, solution: &Solution, asked: Asked) -> io::Result<()> {
    let also = match solution.ruled_out()[..] {
        [] => "",
        ["bounds"] => " and no access is out of bounds",
        ["overflow"] => " and nothing overflows",
        _ => ", no access is out of bounds and nothing overflows",
    };
    let safe = format!("no assert can fail{also}, on an array of any length");
    let (verdict, meaning) = match asked {
        Asked::Verify => ("safe", safe.as_str()),
        Asked::Implies => (
            "yes",
            "every word that satisfies the first satisfies the second",
        ),
        Asked::Solve(ModelKind::Program) => ("empty", "no array of any length reaches the goal"),
        Asked::Solve(ModelKind::Properties | ModelKind::Logic) => {
            ("empty", "no word satisfies all the properties")
        }
        Asked::Solve(ModelKind::Machine) => ("empty", "no run is accepted"),
        Asked::Solve(ModelKind::Net) | Asked::Query(_) | Asked::ContestDeadlock => {
            ("empty", "no run reaches the goal")
        }
        Asked::Solve(_) => ("empty", "no word is accepted"),
    };
    writeln!(out, "{GOOD}{verdict}{GOOD:#}: {meaning}")?;
    if solution.is_vacuous() {
        writeln!(
            out,
            "{UNSURE}warning{UNSURE:#}: there was nothing to prove: no --check is given, and any \
             assert is unreachable or true on sight"
        )?;
    }
    if let kinds @ [_, ..] = &solution.assumed_away()[..] {
        let flag = kinds.join(",");
        writeln!(
            out,
            "undefined behaviour is assumed away: --check {flag} makes it a failure"
        )?;
    }
    if let Some(found) = solution.clash() {
        return clash(out, found);
    }
    writeln!(
        out,
        "why: {}",
        escape(&solution.reason().unwrap_or_default())
    )
}

fn clash(out: &mut dyn Write, clash: &Clash) -> io::Result<()> {
    let names = clash.properties.join(", ");
    let names = escape(&names);
    match (clash.properties.len(), clash.minimal) {
        (1, _) => writeln!(out, "clash: {names} (it cannot hold even alone)"),
        (_, true) => writeln!(
            out,
            "clash: {names} (without any one of these, the others can hold)"
        ),
        (_, false) => writeln!(
            out,
            "clash: {names} (fewer may clash too: the limits ran out)"
        ),
    }
}

fn unknown(out: &mut dyn Write, reason: &str, decidable: bool) -> io::Result<()> {
    writeln!(
        out,
        "{UNSURE}unknown{UNSURE:#}: {}",
        escape(reason).replace("; ", "\n  ")
    )?;
    if decidable {
        writeln!(
            out,
            "The question is decidable: with enough --timeout and --memory, the portfolio ends."
        )?;
    }
    Ok(())
}

fn stats(out: &mut dyn Write, stats: &Stats) -> io::Result<()> {
    let time = |time: Duration| format!("{:.1} ms", time.as_secs_f64() * 1000.0);
    writeln!(out)?;
    if let Some(engine) = stats.decided_by {
        writeln!(out, "decided by: {engine}")?;
    }
    if stats.states > 0 {
        let sizes = [
            (stats.states, "state"),
            (stats.counters, "counter"),
            (stats.transitions, "transition"),
        ];
        writeln!(
            out,
            "counter system: {}",
            sizes.map(|(number, noun)| count(number, noun)).join(", ")
        )?;
    }
    writeln!(
        out,
        "time: {}, of which {} to translate",
        time(stats.total),
        time(stats.translation)
    )?;
    let rows = stats
        .engines
        .iter()
        .map(|one| [one.engine.to_string(), time(one.time), one.progress.clone()]);
    table(out, None, rows)
}
