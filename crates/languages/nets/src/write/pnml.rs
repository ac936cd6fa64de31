//! Writes PNML, of the least net type that has all the arcs.
//!
//! A tool that does not know a spelling of inhibitor and reset arcs takes them for ordinary ones
//! without a word. So they are spelt three ways: `<arctype>` for the declared type, pm4py and ProM,
//! a `type` attribute for TAPAAL, and a `<type>` element for PIPE and Tina.

use std::collections::{BTreeMap, HashSet};

use dataword_base::Meter;
use dataword_counter::Counter;
use quick_xml::escape::escape;

use super::flatten::Flat;
use super::output::{Output, WriteError};
use crate::arcs::Kind;
use crate::describe::describe;
use crate::input::{ITEM, quoted};
use crate::net::Rule;

pub(super) fn write(flat: &Flat, meter: &mut Meter) -> Result<String, WriteError> {
    let nodes: HashSet<&String> = flat.places.iter().chain(&flat.transitions).collect();
    let mut fresh = (0..)
        .map(|n| format!("e{n}"))
        .filter(|id| !nodes.contains(id));
    let mut id = || fresh.next().unwrap_or_default();
    let (net, page) = (id(), id());
    let (mut text, mut inhibits, mut resets) = (String::new(), false, false);
    for (place, start) in flat.places.iter().zip(&flat.start) {
        meter.spend(ITEM)?;
        let marking = match Output::Pnml.number(start.low)? {
            0 => String::new(),
            tokens => format!("<initialMarking><text>{tokens}</text></initialMarking>"),
        };
        let name = name(flat, place);
        text += &format!("      <place id=\"{place}\">{name}{marking}</place>\n");
    }
    for transition in &flat.transitions {
        let name = name(flat, transition);
        text += &format!("      <transition id=\"{transition}\">{name}</transition>\n");
    }
    for (transition, rule) in flat.transitions.iter().zip(&flat.rules) {
        meter.spend(rule.cost())?;
        for (place, kind, weight) in arcs(flat, transition, rule)? {
            let place = &flat.places[place.index()];
            inhibits |= kind == Kind::Inhibitor;
            resets |= kind == Kind::Reset;
            text += &match kind {
                Kind::Output => arc(&id(), [transition, place], kind, weight),
                _ => arc(&id(), [place, transition], kind, weight),
            };
        }
    }
    text += "    </page>\n";
    if !flat.target.is_true() {
        let target = escape(describe(&flat.target, &flat.places));
        let note = "toolspecific tool=\"dataword\" version=\"1\"";
        text += &format!("    <{note}><target>{target}</target></toolspecific>\n");
    }
    let net_type = match (resets, inhibits) {
        (false, false) => "grammar/ptnet",
        (false, true) => "extensions/inhibitorptnet",
        (true, false) => "extensions/resetptnet",
        (true, true) => "extensions/resetinhibitorptnet",
    };
    Ok(format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <pnml xmlns=\"http://www.pnml.org/version-2009/grammar/pnml\">\n  \
         <net id=\"{net}\" type=\"http://www.pnml.org/version-2009/{net_type}\">\n    \
         <page id=\"{page}\">\n{text}  </net>\n</pnml>\n"
    ))
}

/// XML cannot hold most control characters, even as references.
fn name(flat: &Flat, id: &String) -> String {
    let characters = flat.renamed.get(id).unwrap_or(id).chars();
    let is_unfit = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let name = String::from_iter(characters.map(|c| if is_unfit(c) { '\u{fffd}' } else { c }));
    format!("<name><text>{}</text></name>", escape(name))
}

fn arc(id: &str, [source, target]: [&String; 2], kind: Kind, weight: u64) -> String {
    let special = |name| {
        let elements = format!("<arctype><text>{name}</text></arctype><type value=\"{name}\"/>");
        (format!(" type=\"{name}\""), elements)
    };
    let (attribute, elements) = match kind {
        Kind::Input | Kind::Output => Default::default(),
        Kind::Read => special("read"),
        Kind::Inhibitor => special("inhibitor"),
        Kind::Reset => special("reset"),
    };
    format!(
        "      <arc id=\"{id}\" source=\"{source}\" target=\"{target}\"{attribute}>\
         <inscription><text>{weight}</text></inscription>{elements}</arc>\n"
    )
}

fn arcs(
    flat: &Flat,
    transition: &str,
    rule: &Rule,
) -> Result<Vec<(Counter, Kind, u64)>, WriteError> {
    let guards = rule.guard.iter().map(|b| (b.counter, (b.low, b.high)));
    let mut bounds: BTreeMap<Counter, (u64, Option<u64>)> = guards.collect();
    for update in &rule.updates {
        bounds.entry(update.place).or_default();
    }
    let mut arcs = Vec::new();
    for (place, (low, high)) in bounds {
        let low = i128::from(low);
        let (taken, resets, given) = match rule.update(place) {
            None => (low, false, low),
            Some(update) if update.is_plain() => {
                let taken = low.max(update.taken().into());
                (taken, false, taken + i128::from(update.constant))
            }
            Some(update) if update.sources.is_empty() => (low, true, update.constant.into()),
            Some(_) => {
                let (transition, place) = (quoted(transition), quoted(&flat.places[place.index()]));
                return Err(Output::Pnml.cannot_express(format!(
                    "the transfer of tokens to {place} by transition {transition}; a `.spec` file \
                     can, and a counter machine needs none"
                )));
            }
        };
        for (kind, weight) in [
            (Kind::Input, taken),
            (Kind::Inhibitor, high.map_or(0, |high| i128::from(high) + 1)),
            (Kind::Reset, resets.into()),
            (Kind::Output, given),
        ] {
            if weight != 0 {
                arcs.push((place, kind, Output::Pnml.number(weight)?));
            }
        }
    }
    Ok(arcs)
}
