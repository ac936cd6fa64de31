//! The labels and attributes of an element, in the spellings of several tools.

use dataword_base::Diagnostic;

use crate::input::{natural, quoted};
use crate::xml::Element;

/// Children that never change a net's behaviour. Tools' notes are checked apart.
pub(super) const REMARKS: [&str; 4] = ["name", "label", "description", "toolspecific"];
/// Attributes that say what an element is called, and how it is drawn.
const APPEARANCE: [&str; 18] = [
    "id",
    "name",
    "label",
    "description",
    "displayName",
    "x",
    "y",
    "width",
    "height",
    "angle",
    "positionX",
    "positionY",
    "nameOffsetX",
    "nameOffsetY",
    "markingOffsetX",
    "markingOffsetY",
    "orientation",
    "invisible",
];
/// What PIPE writes before a number of tokens.
const PIPE_COLOUR: &str = "Default,";
pub(super) const WHAT_IS_READ: &str =
    "only untimed place/transition nets are read, with read, inhibitor and reset arcs";

pub(super) fn unsupported(element: &Element, parent: &Element) -> Diagnostic {
    let message = format!("{} in {} is not supported", element.tag(), parent.tag());
    element.error(message).with_help(WHAT_IS_READ)
}

/// The refusal of something that `element` has, such as a capacity, with its value.
pub(super) fn refusal(element: &Element, what: &str, value: &str) -> Diagnostic {
    let message = format!("the {what} {} is not supported", quoted(value));
    element.error(message).with_help(WHAT_IS_READ)
}

/// Refuses every attribute but those `known`, those of appearance and those of XML itself.
pub(super) fn only_attributes(element: &Element, known: &[&str]) -> Result<(), Diagnostic> {
    let is_xml = |key: &str| {
        ["xml", "xsi:schema", "xmi:"]
            .iter()
            .any(|it| key.starts_with(it))
    };
    let mut keys = element.attributes.iter().map(|(key, _)| *key);
    match keys.find(|key| !known.contains(key) && !APPEARANCE.contains(key) && !is_xml(key)) {
        Some(key) => Err(refusal(
            element,
            &format!("{} attribute", element.name),
            key,
        )),
        None => Ok(()),
    }
}

/// Refuses every child but those `known`, and those that never change a net's behaviour.
pub(super) fn only(element: &Element, known: &[&str]) -> Result<(), Diagnostic> {
    let is_known = |name| REMARKS.contains(&name) || known.contains(&name);
    match element.children.iter().find(|child| !is_known(child.name)) {
        Some(child) => Err(unsupported(child, element)),
        None => Ok(()),
    }
}

/// What a label says: in `<text>` as the standard has it, or in `<value>`, or bare. Where it says
/// something in several of these ways, they must agree.
pub(super) fn value<'a>(label: &'a Element) -> Result<&'a str, Diagnostic> {
    only(label, &["text", "value"])?;
    only_attributes(label, &["value"])?;
    let (text, value) = (label.child("text")?, label.child("value")?);
    let mut said = Vec::new();
    for inner in text.into_iter().chain(value) {
        only(inner, &[])?;
    }
    for holder in text.into_iter().chain(value).chain([label]) {
        said.extend([holder.text(), holder.attribute("value").unwrap_or_default()]);
    }
    said.retain(|it| !it.is_empty());
    said.dedup_by_key(|it| it.trim_start_matches(PIPE_COLOUR));
    match said[..] {
        [] => Ok(""),
        [only] => Ok(only),
        _ => Err(label.error(format!("{} has two different values", label.tag()))),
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

/// A number of tokens.
pub(super) fn tokens(text: &str, holder: &Element) -> Result<u64, Diagnostic> {
    let digits = text.strip_prefix(PIPE_COLOUR).or(text.strip_prefix('+'));
    natural(digits.unwrap_or(text), holder.span)
}

pub(super) fn name<'a>(node: &'a Element) -> Option<&'a str> {
    // A name changes no run, so where it has two values the standard's counts.
    let standard = || Some(node.child("name").ok()??.child("text").ok()??.text());
    let name = label(node, "name").unwrap_or_else(|_| standard());
    name.filter(|name| !name.is_empty())
}

/// Refuses the label `name`, which messages call `what`, unless its value is one of `neutral`.
pub(super) fn neutral(
    node: &Element,
    name: &str,
    what: &str,
    neutral: &[&str],
) -> Result<(), Diagnostic> {
    match label(node, name)? {
        Some(value) if !is_any(value, neutral) => Err(refusal(node, what, value)),
        _ => Ok(()),
    }
}

/// Whether `value` is empty or one of `values`, whatever its letter case and spaces.
pub(super) fn is_any(value: &str, values: &[&str]) -> bool {
    let value = value.replace(' ', "").to_lowercase();
    value.is_empty() || values.contains(&value.as_str())
}
