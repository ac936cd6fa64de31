//! What places and transitions carry: a marking, and nothing that restricts a run.

use std::collections::HashMap;

use dataword_base::Diagnostic;

use super::labels::{is_any, label, neutral, only, only_attributes, refusal, tokens};
use super::{notes, snakes};
use crate::xml::Element;

/// The initial marking of a place.
pub(super) fn place(place: &Element) -> Result<u64, Diagnostic> {
    only_attributes(place, &["initialMarking", "capacity", "invariant"])?;
    only(place, &["initialMarking", "capacity", "tagged", "type"])?;
    neutral(place, "capacity", "place capacity", &["0"]).map_err(|error| {
        error.with_help("write it as inhibitor arcs, or as a place that holds the free room")
    })?;
    refuse_age_invariant(place)?;
    neutral(place, "tagged", "tagged token", &["false"])?;
    if !place
        .child("type")?
        .is_some_and(snakes::admits_black_tokens)
    {
        neutral(place, "type", "place type", &["channel"])?;
    }
    let marking = place.child("initialMarking")?;
    if let Some(multiset) = marking.map_or(Ok(None), |it| it.child("multiset"))? {
        return snakes::marking(multiset);
    }
    match label(place, "initialMarking")? {
        None | Some("") => Ok(0),
        Some(text) => tokens(text, marking.unwrap_or(place)),
    }
}

/// What makes one transition yield to another. It restricts nothing if all have the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Precedence<'a> {
    /// As a label, and in a tool's note.
    priorities: [&'a str; 2],
    /// A timed transition yields to an immediate one.
    is_timed: bool,
}

/// The values of PIPE's rate parameters, by id.
pub(super) type Rates<'a> = HashMap<&'a str, &'a str>;

pub(super) fn rates<'a>(net: &'a Element) -> Rates<'a> {
    let definitions = net.children_named("definition");
    let rate = |it: &'a Element| it.attribute("id").zip(it.attribute("expression"));
    definitions.filter_map(rate).collect()
}

pub(super) fn transition<'a>(
    transition: &'a Element,
    rates: &Rates,
) -> Result<Precedence<'a>, Diagnostic> {
    let either = ["priority", "timed", "rate", "infiniteServer", "guard"];
    let tapaal = ["urgent", "player", "weight"];
    // TAPAAL writes these in every net, and they count only in one that is declared stochastic.
    let unused = ["distribution", "value", "firingMode"];
    only_attributes(transition, &[&either[..], &tapaal, &unused].concat())?;
    only(
        transition,
        &[&either[..], &["orientation", "type"]].concat(),
    )?;
    match transition.child("guard")?.map(snakes::expression) {
        Some(Some(guard)) if !is_any(guard, &["true"]) => {
            return Err(refusal(transition, "guard", guard));
        }
        Some(Some(_)) if transition.attribute("guard").is_none() => {}
        _ => neutral(transition, "guard", "guard", &["true"])?,
    }
    neutral(transition, "type", "transition type", &["and"])?;
    refuse_urgency_and_player(transition)?;
    let rate = label(transition, "rate")?.map(|rate| rates.get(rate).copied().unwrap_or(rate));
    let is_exponential = has_exponential_delay(transition)?;
    let parameter = notes::setting(transition, "distributionparameters")?;
    for (what, value) in [
        ("rate", rate),
        ("rate", parameter.filter(|_| is_exponential)),
        ("weight", transition.attribute("weight")),
        ("weight", notes::setting(transition, "weight")?),
    ] {
        // Zero means never, and a formula may come to zero.
        let is_positive = |value: &str| value.parse().is_ok_and(|number: f64| number > 0.0);
        if let Some(value) = value.filter(|value| !value.is_empty() && !is_positive(value)) {
            return Err(refusal(transition, what, value));
        }
    }
    let priorities = [
        label(transition, "priority")?,
        notes::setting(transition, "priority")?,
    ];
    let is_timed = label(transition, "timed")?.is_some_and(|timed| !is_any(timed, &["false"]));
    Ok(Precedence {
        priorities: priorities
            .map(|priority| priority.map_or("0", |it| it.strip_suffix(".0").unwrap_or(it))),
        is_timed: is_exponential || is_timed,
    })
}

/// Exponential delays let enabled transitions fire in any order. Bounded ones do not.
fn has_exponential_delay(transition: &Element) -> Result<bool, Diagnostic> {
    match notes::setting(transition, "distributiontype")? {
        None => Ok(false),
        Some(kind) if is_any(kind, &["immediate", "undefined"]) => Ok(false),
        Some(kind) if is_any(kind, &["exponential"]) => Ok(true),
        Some(kind) => Err(refusal(transition, "time distribution", kind)),
    }
}

pub(super) fn refuse_age_invariant(place: &Element) -> Result<(), Diagnostic> {
    neutral(place, "invariant", "age invariant", &["<inf"])
}

pub(super) fn refuse_urgency_and_player(transition: &Element) -> Result<(), Diagnostic> {
    neutral(transition, "urgent", "setting `urgent` =", &["false"])?;
    neutral(transition, "player", "player", &["0"])
}
