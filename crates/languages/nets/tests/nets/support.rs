//! Reading, and a brute-force search to compare with.

use std::collections::BTreeSet;

use dataword_base::{Diagnostic, Meter};
use dataword_counter::{Counter, Marking, System};
use dataword_nets::{Error, Net, Question};

/// The usual bound on the counters in a search.
pub const CAP: u64 = 4;

pub fn meter() -> Meter {
    Meter::unlimited()
}

pub fn net(text: &str) -> Net {
    Net::parse(text, &mut meter()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn target(net: &Net, condition: &str) -> Question {
    let question = net.target(condition, &mut meter());
    question.unwrap_or_else(|error| panic!("{error}\n{condition}"))
}

pub fn query(net: &Net, text: &str) -> Question {
    let mut queries = net.queries(text, &mut meter()).unwrap();
    queries.remove(0).question.unwrap()
}

pub fn pnml(page: &str) -> String {
    format!(r#"<pnml><net id="n"><page id="g">{page}</page></net></pnml>"#)
}

pub fn property(formula: &str) -> String {
    let property = format!("<property><id>a</id><formula>{formula}</formula></property>");
    format!("<property-set>{property}</property-set>")
}

pub fn eventually(condition: &str) -> String {
    property(&format!(
        "<exists-path><finally>{condition}</finally></exists-path>"
    ))
}

pub fn starts(system: &System, cap: u64) -> Vec<Marking> {
    let mut markings = vec![Marking::default()];
    for counter in system.counter_ids() {
        let values = (0..=cap).filter(|&value| system.start.bound(counter).admits(value));
        let extended = values.flat_map(|value| {
            markings.iter().cloned().map(move |mut marking| {
                marking.set(counter, value);
                marking
            })
        });
        markings = extended.collect();
    }
    markings
}

/// The first `width` counters of every goal configuration that is reachable within `cap`.
pub fn goals(system: &System, width: usize, cap: u64) -> BTreeSet<Vec<u64>> {
    let mut pending = Vec::new();
    for &state in &system.start.states {
        pending.extend(
            starts(system, cap)
                .into_iter()
                .map(|marking| (state, marking)),
        );
    }
    let (mut seen, mut goals) = (BTreeSet::new(), BTreeSet::new());
    while let Some((state, marking)) = pending.pop() {
        let is_small = marking.entries().iter().all(|entry| entry.1 <= cap);
        if !is_small || !seen.insert((state, marking.clone())) {
            continue;
        }
        if system.goal.states.contains(&state) && system.goal.admits(&marking) {
            goals.insert((0..width).map(|at| marking.get(Counter::new(at))).collect());
        }
        for transition in system.transitions.iter().filter(|t| t.source == state) {
            let after = system.fire(transition, &marking).unwrap();
            pending.extend(after.map(|after| (transition.target, after)));
        }
    }
    goals
}

/// The reachable markings that `question` asks for, in order.
pub fn reached(net: &Net, question: &Question) -> Vec<Vec<u64>> {
    Vec::from_iter(goals(&net.system(question), net.places().len(), CAP))
}

pub fn markings(text: &str) -> Vec<Vec<u64>> {
    reached(&net(text), &Question::anywhere())
}

/// `marked` has `‹` where the error should start. `wanted` is part of its message or help.
pub fn assert_refused<T>(marked: &str, wanted: &str, read: impl Fn(&str) -> Result<T, Error>) {
    let Err(Error::Invalid(Diagnostic {
        message,
        span,
        help,
        ..
    })) = read(&marked.replace('‹', ""))
    else {
        panic!("not refused: {marked}");
    };
    let said = format!("{message}; {}", help.unwrap_or_default());
    assert!(said.contains(wanted), "{marked}\nsaid: {said}");
    assert_eq!(Some(span.start), marked.find('‹'), "{marked}");
}

pub fn parse(text: &str) -> Result<Net, Error> {
    Net::parse(text, &mut meter())
}
