//! The kind and weight of an arc. The standard has ordinary arcs alone, so each tool has its own
//! spelling of the others.

use dataword_base::Diagnostic;

use super::labels::{self, label, neutral, only, only_attributes, tokens};
use super::snakes;
use crate::arcs::Kind;
use crate::input::quoted;
use crate::xml::Element;

const CHILDREN: [&str; 7] = [
    "inscription",
    "weight",
    "type",
    "arctype",
    "inhibitor",
    "arcpath",
    "tagged",
];
const ATTRIBUTES: [&str; 5] = ["source", "target", "inscription", "weight", "type"];
/// TAPAAL's interval for an arc that takes tokens of every age.
const ANY_AGE: &str = "[0,inf)";

/// The kinds of arc that the element stands for, and their weight. `named` is the kind that the
/// element's name gives, and `direction` that of an ordinary arc.
pub(super) fn meaning(
    arc: &Element,
    named: Option<Kind>,
    direction: Kind,
    is_yasper: bool,
) -> Result<(Vec<Kind>, u64), Diagnostic> {
    only(arc, &CHILDREN)?;
    only_attributes(arc, &ATTRIBUTES)?;
    neutral(arc, "tagged", "tagged arc", &["false"])?;
    let mut kinds = Vec::from_iter(named);
    let mut weights = stated_weights(arc)?;
    for annotation in annotations(arc)? {
        let (kind, weight) = annotated(annotation)?;
        kinds.extend(kind);
        weights.extend(weight);
    }
    let mut is_biflow = false;
    for spelling in ["type", "arctype"] {
        match label(arc, spelling)? {
            Some("biflow") => is_biflow = true,
            Some(name) => kinds.extend(special_kind(arc, name)?),
            None => {}
        }
    }
    kinds.retain(|&kind| kind != direction);
    kinds.dedup();
    weights.dedup();
    let weight = weights.first().copied().unwrap_or(1);
    // Yasper draws an inhibitor arc from the transition.
    let is_input = direction == Kind::Input || is_yasper;
    let complaint = match kinds[..] {
        _ if weights.len() > 1 => "this arc is given two different weights",
        _ if weight == 0 => "an arc's weight is at least 1",
        [] if is_biflow => return Ok((vec![Kind::Input, Kind::Output], weight)),
        [] if arc.children_named("toolspecific").any(hints_at_a_kind) => {
            "an arc type in `<toolspecific>` is not supported"
        }
        [] => return Ok((vec![direction], weight)),
        [_, _, ..] => "this arc is given two different types",
        [_] if is_biflow => "this arc is given two different types",
        [Kind::Inhibitor | Kind::Read] if is_input => return Ok((kinds, weight)),
        [Kind::Inhibitor] => "an inhibitor arc must lead from a place to a transition",
        [Kind::Read] => "a read arc must lead from a place to a transition",
        [Kind::Reset] if weight > 1 => "a reset arc has no weight",
        [Kind::Reset] if !is_input && !annotations(arc)?.is_empty() => {
            "a flush arc that gives tokens is not supported"
        }
        [Kind::Reset] => return Ok((kinds, weight)),
        [_] => "this arc leads the wrong way for its element",
    };
    Err(arc.error(complaint))
}

/// `None` for an ordinary arc.
fn special_kind(arc: &Element, name: &str) -> Result<Option<Kind>, Diagnostic> {
    match name.to_lowercase().as_str() {
        "normal" | "regular" => Ok(None),
        "timed" if arc.attribute("inscription") == Some(ANY_AGE) => Ok(None),
        "inhibitor" | "tapninhibitor" => Ok(Some(Kind::Inhibitor)),
        "reset" => Ok(Some(Kind::Reset)),
        "read" | "test" => Ok(Some(Kind::Read)),
        _ => {
            let message = format!("the arc type {} is not supported", quoted(name));
            let help = "the types read are `normal`, `read`, `biflow`, `inhibitor` and `reset`";
            Err(arc.error(message).with_help(help))
        }
    }
}

fn hints_at_a_kind(note: &Element) -> bool {
    let is_kind = |word: String| {
        let word = word.trim_end_matches("arc").trim_end_matches("edge");
        let word = word.trim_end_matches(['_', '-', ' ']);
        let is_read = matches!(word, "read" | "test" | "biflow" | "transport");
        is_read || word.starts_with("inhibit") || word.starts_with("reset")
    };
    note.descendants().any(|element| {
        let attributes = element.attributes.iter();
        let attributes = attributes.flat_map(|(key, value)| [*key, &**value]);
        let mut words = attributes.chain([element.name, element.text()]);
        words.any(|word| is_kind(word.to_lowercase()))
    })
}

fn is_annotation(element: &Element) -> bool {
    snakes::ANNOTATIONS.contains(&element.name)
}

/// The elements in the arc or in its inscription that say more than a number.
fn annotations<'a>(arc: &'a Element<'a>) -> Result<Vec<&'a Element<'a>>, Diagnostic> {
    let mut found = Vec::from_iter(arc.child("inhibitor")?);
    if let Some(inscription) = arc.child("inscription")?
        && let Some(annotation) = inscription.children.iter().find(|it| is_annotation(it))
    {
        only(inscription, &[annotation.name])?;
        found.extend(inscription.child(annotation.name)?);
    }
    Ok(found)
}

/// What an annotation says of the arc's kind and weight. An `<inhibitor>` may be a bare mark.
fn annotated(annotation: &Element) -> Result<(Option<Kind>, Option<u64>), Diagnostic> {
    if annotation.name == "inhibitor" && annotation.child("annotation")?.is_none() {
        let text = Some(labels::value(annotation)?).filter(|text| !text.is_empty());
        let weight = text.map(|text| tokens(text, annotation)).transpose()?;
        return Ok((Some(Kind::Inhibitor), weight));
    }
    snakes::meaning(annotation).map(|(kind, weight)| (kind, Some(weight)))
}

fn stated_weights(arc: &Element) -> Result<Vec<u64>, Diagnostic> {
    let mut stated = Vec::from_iter(label(arc, "weight")?);
    match arc.attribute("inscription") {
        Some(ANY_AGE) | None => {}
        Some(interval) if interval.starts_with(['[', '(']) => {
            let message = format!("the time interval {} is not supported", quoted(interval));
            return Err(arc.error(message));
        }
        // TAPAAL writes this beside the real weight.
        Some("1") if !stated.is_empty() => {}
        Some(weight) => stated.push(weight),
    }
    if let Some(inscription) = arc.child("inscription")?
        && !inscription.children.iter().any(is_annotation)
    {
        stated.push(labels::value(inscription)?);
    }
    let stated = stated.into_iter().filter(|text| !text.is_empty());
    stated.map(|text| tokens(text, arc)).collect()
}
