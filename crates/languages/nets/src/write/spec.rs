//! Writes mist's `.spec`, one rule or alternative target to a line.

use dataword_base::{Meter, cost};
use dataword_counter::{Bound, Counter};

use super::boxes::boxes;
use super::flatten::Flat;
use super::output::{Output, WriteError};
use crate::net::Update;
use crate::spec::departure;

pub(super) fn write(flat: &Flat, meter: &mut Meter) -> Result<String, WriteError> {
    let targets = boxes(&flat.target, &flat.places, meter)?;
    let mut text = String::new();
    if flat.rules.iter().any(|rule| departure(rule).is_some()) {
        text += "# The updates of a rule are one simultaneous assignment.\n\
                 # mist computes something else for some of the transfers or resets below.\n";
    }
    for id in &flat.places {
        if let Some(name) = flat.renamed.get(id) {
            text += &format!("# {id} is {name:?}\n");
        }
    }
    // A file needs a target even where nothing meets the goal: a variable that stays at zero.
    let longest = flat.places.iter().map(String::len).max().unwrap_or(0);
    let never = targets
        .is_empty()
        .then(|| format!("{:_<longest$}_", "never"));
    let variables = flat.places.iter().chain(&never).map(String::as_str);
    text += &format!("vars\n    {}\nrules\n", Vec::from_iter(variables).join(" "));
    for rule in &flat.rules {
        meter.spend(rule.cost())?;
        let updates = rule.updates.iter().map(|update| assignment(flat, update));
        let (guard, updates) = (conjunction(flat, &rule.guard)?, Vec::from_iter(updates));
        text += &format!("    {guard} -> {};\n", updates.join(", "));
    }
    text += &format!("init\n    {}", conjunction(flat, &flat.start)?);
    text += &match never {
        Some(never) => format!(", {never} = 0\ntarget\n    {never} >= 1\n"),
        None => "\ntarget\n".into(),
    };
    for bounds in &targets {
        meter.spend(cost::ALLOCATION * bounds.len())?;
        text += &format!("    {}\n", conjunction(flat, bounds)?);
    }
    Ok(text)
}

fn conjunction(flat: &Flat, bounds: &[Bound]) -> Result<String, WriteError> {
    let anything = [Bound::at_least(Counter(0), 0)];
    let bounds = if bounds.is_empty() { &anything } else { bounds };
    let constraints = bounds.iter().map(|bound| {
        let name = &flat.places[bound.counter.index()];
        let low = Output::Spec.number(bound.low)?;
        Ok(match bound.high {
            None => format!("{name} >= {low}"),
            Some(high) if high == low => format!("{name} = {low}"),
            Some(high) => format!("{name} in [{low}, {}]", Output::Spec.number(high)?),
        })
    });
    let constraints: Result<Vec<String>, WriteError> = constraints.collect();
    Ok(constraints?.join(", "))
}

fn assignment(flat: &Flat, update: &Update) -> String {
    let name = |place: &Counter| flat.places[place.index()].as_str();
    let place = name(&update.place);
    let sum = Vec::from_iter(update.sources.iter().map(name)).join(" + ");
    match update.constant {
        0.. if sum.is_empty() => format!("{place}' = {}", update.constant),
        0 => format!("{place}' = {sum}"),
        1.. => format!("{place}' = {sum} + {}", update.constant),
        _ => format!("{place}' = {sum} - {}", update.taken()),
    }
}
