//! The kind and weight of an arc. The standard has ordinary arcs alone, so each tool has its own
//! spelling of the others.

use dataword_base::Diagnostic;

use super::labels::{self, label, only, tokens};
use crate::arcs::Kind;
use crate::read::quoted;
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
const ATTRIBUTES: [&str; 9] = [
    "id",
    "name",
    "source",
    "target",
    "inscription",
    "weight",
    "type",
    "nameOffsetX",
    "nameOffsetY",
];
/// TAPAAL's interval for an arc that takes tokens of every age.
const ANY_AGE: &str = "[0,inf)";

/// `named` is the kind that the element's name gives, and `direction` that of an ordinary arc.
pub(super) fn meaning(
    arc: &Element,
    named: Option<Kind>,
    direction: Kind,
) -> Result<(Kind, u64), Diagnostic> {
    only(arc, &CHILDREN)?;
    let mut keys = arc.attributes.iter().map(|(key, _)| *key);
    if let Some(key) = keys.find(|key| !ATTRIBUTES.contains(key) && !key.starts_with("xml")) {
        return Err(arc.error(format!(
            "the arc attribute {} is not supported",
            quoted(key)
        )));
    }
    let inscription = arc.child("inscription")?;
    let mut inhibitor = arc.child("inhibitor")?;
    if let Some(inscription) = inscription {
        inhibitor = inhibitor.or(inscription.child("inhibitor")?);
    }
    let mut kinds = Vec::from_iter(named.into_iter().chain(inhibitor.map(|_| Kind::Inhibitor)));
    for spelling in ["type", "arctype"] {
        if let Some(name) = label(arc, spelling)? {
            kinds.extend(special_kind(arc, name)?);
        }
    }
    kinds.retain(|&kind| kind != direction);
    kinds.dedup();
    let weight = weight(arc, inhibitor)?;
    let complaint = match kinds[..] {
        _ if weight == 0 => "an arc's weight is at least 1",
        [] if arc.children.iter().any(hints_at_a_kind) => {
            "an arc type in `<toolspecific>` is not supported"
        }
        [] => return Ok((direction, weight)),
        [Kind::Inhibitor] if direction == Kind::Input => return Ok((Kind::Inhibitor, weight)),
        [Kind::Reset] if weight == 1 => return Ok((Kind::Reset, weight)),
        [Kind::Reset] => "a reset arc has no weight",
        [Kind::Inhibitor] => "an inhibitor arc must lead from a place to a transition",
        [_] => "this arc leads the wrong way for its element",
        _ => "this arc is given two different types",
    };
    Err(arc.error(complaint))
}

/// `None` for an ordinary arc.
fn special_kind(arc: &Element, name: &str) -> Result<Option<Kind>, Diagnostic> {
    let help = match name.to_lowercase().as_str() {
        "normal" | "regular" => return Ok(None),
        "timed" if arc.attribute("inscription") == Some(ANY_AGE) => return Ok(None),
        "inhibitor" | "tapninhibitor" => return Ok(Some(Kind::Inhibitor)),
        "reset" => return Ok(Some(Kind::Reset)),
        "read" | "test" => "write it as one ordinary arc each way",
        _ => "the types read are `normal`, `inhibitor` and `reset`",
    };
    let message = format!("the arc type {} is not supported", quoted(name));
    Err(arc.error(message).with_help(help))
}

fn hints_at_a_kind(element: &Element) -> bool {
    fn mentions(element: &Element) -> bool {
        let values = element.attributes.iter().map(|(_, value)| &**value);
        let mut words = values.chain([element.name, element.text()]);
        let is_kind = |word: String| word.starts_with("inhibit") || word.starts_with("reset");
        words.any(|word| is_kind(word.to_lowercase())) || element.children.iter().any(mentions)
    }
    element.name == "toolspecific" && mentions(element)
}

fn weight(arc: &Element, inhibitor: Option<&Element>) -> Result<u64, Diagnostic> {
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
    match arc.child("inscription")? {
        Some(inscription) if inscription.child("inhibitor")?.is_some() => {
            only(inscription, &["inhibitor"])?;
        }
        Some(inscription) => stated.push(labels::value(inscription)?),
        None => {}
    }
    let stated = stated.into_iter().filter(|text| !text.is_empty());
    let weights = stated.map(|text| tokens(text, arc));
    let weights = weights.chain(inhibitor.and_then(|inner| inhibiting_tokens(inner).transpose()));
    let mut weights = weights.collect::<Result<Vec<_>, _>>()?;
    weights.dedup();
    match weights[..] {
        [] => Ok(1),
        [weight] => Ok(weight),
        _ => Err(arc.error("this arc is given two different weights")),
    }
}

/// What an `<inhibitor>` inside an arc says of its weight. SNAKES lists the tokens one by one.
fn inhibiting_tokens(inhibitor: &Element) -> Result<Option<u64>, Diagnostic> {
    let Some(annotation) = inhibitor.child("annotation")? else {
        let text = Some(labels::value(inhibitor)?).filter(|text| !text.is_empty());
        return text.map(|text| tokens(text, inhibitor)).transpose();
    };
    only(inhibitor, &["annotation", "condition"])?;
    if let Some(condition) = inhibitor.child("condition")?
        && condition.child("expression")?.map(Element::text) != Some("True")
    {
        return Err(labels::unsupported(condition, inhibitor));
    }
    let list = match &annotation.children[..] {
        [several] if several.name == "multiarc" => several,
        _ => annotation,
    };
    for value in &list.children {
        if !matches!((value.name, &value.children[..]), ("value", [one]) if one.name == "token") {
            return Err(value.error("coloured tokens are not supported"));
        }
    }
    Ok(Some(list.children.len() as u64))
}
