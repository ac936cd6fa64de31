//! What places and transitions carry, in the spellings of several tools.

use dataword_base::Diagnostic;

use crate::read::{natural, quoted};
use crate::xml::Element;

pub(super) fn unsupported(element: &Element, parent: &Element) -> Diagnostic {
    let message = format!("{} in {} is not supported", element.tag(), parent.tag());
    let help = "only untimed place/transition nets are read, with inhibitor and reset arcs";
    element.error(message).with_help(help)
}

/// Refuses every child but those `known`, and those that never change a net's behaviour.
pub(super) fn only(element: &Element, known: &[&str]) -> Result<(), Diagnostic> {
    let is_known = |name| matches!(name, "name" | "toolspecific") || known.contains(&name);
    match element.children.iter().find(|child| !is_known(child.name)) {
        Some(child) => Err(unsupported(child, element)),
        None => Ok(()),
    }
}

/// What a label says: in `<text>` as the standard has it, or in `<value>`, or bare.
pub(super) fn value<'a>(label: &'a Element) -> Result<&'a str, Diagnostic> {
    only(label, &["text", "value"])?;
    match label.child("text")?.or(label.child("value")?) {
        Some(inner) => only(inner, &[]).map(|()| inner.text()),
        None => Ok(label.attribute("value").unwrap_or(label.text())),
    }
}

/// The label of this name, whether a child or an attribute.
pub(super) fn label<'a>(node: &'a Element, name: &str) -> Result<Option<&'a str>, Diagnostic> {
    let child = node.child(name)?.map(value).transpose()?;
    match (child, node.attribute(name)) {
        (Some(child), Some(attribute)) if child != attribute => {
            Err(node.error(format!("{} has two values for `{name}`", node.tag())))
        }
        (child, attribute) => Ok(child.or(attribute)),
    }
}

/// A number of tokens. PIPE puts the name of their colour first.
pub(super) fn tokens(text: &str, holder: &Element) -> Result<u64, Diagnostic> {
    let digits = text.strip_prefix("Default,").or(text.strip_prefix('+'));
    natural(digits.unwrap_or(text), holder.span)
}

pub(super) fn name<'a>(node: &'a Element) -> Option<&'a str> {
    label(node, "name").ok()?.filter(|name| !name.is_empty())
}

pub(super) fn marking(place: &Element) -> Result<u64, Diagnostic> {
    only(place, &["initialMarking", "capacity", "tagged"])?;
    if let Some(capacity) = label(place, "capacity")?.filter(|capacity| *capacity != "0") {
        let message = format!("the place capacity {} is not supported", quoted(capacity));
        let help = "write it as inhibitor arcs, or as a place that holds the free room";
        return Err(place.error(message).with_help(help));
    }
    let invariant = place.attribute("invariant");
    if let Some(bound) = invariant.filter(|bound| bound.replace(' ', "") != "<inf") {
        let message = format!("the age invariant {} is not supported", quoted(bound));
        return Err(place.error(message));
    }
    match label(place, "initialMarking")? {
        None | Some("") => Ok(0),
        Some(text) => tokens(text, place.child("initialMarking")?.unwrap_or(place)),
    }
}

/// A transition's priority, and whether it is timed and so yields to immediate ones.
pub(super) type Precedence<'a> = (Option<&'a str>, bool);

pub(super) fn precedence<'a>(transition: &'a Element) -> Result<Precedence<'a>, Diagnostic> {
    let known = ["priority", "timed", "rate", "orientation", "infiniteServer"];
    only(transition, &known)?;
    let timed = label(transition, "timed")? == Some("true");
    Ok((label(transition, "priority")?, timed))
}
