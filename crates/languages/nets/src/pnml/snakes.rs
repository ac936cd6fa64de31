//! The markings and arc annotations of SNAKES, where all tokens are black.

use std::collections::HashMap;

use dataword_base::Diagnostic;

use super::labels::{self, only, refusal, tokens, unsupported};
use crate::arcs::{self, Kind};
use crate::input::quoted;
use crate::scanner::is_in_word;
use crate::xml::Element;

/// The elements that an annotation may be.
pub(super) const ANNOTATIONS: [&str; 5] = ["test", "inhibitor", "flush", "multiarc", "variable"];

pub(super) fn admits_black_tokens(place_type: &Element) -> bool {
    place_type.attribute("domain") == Some("universal")
}

/// The Python text of a guard or a condition.
pub(super) fn expression<'a>(holder: &'a Element) -> Option<&'a str> {
    match &holder.children[..] {
        [only] if only.name == "expression" => labels::value(only).ok(),
        _ => None,
    }
}

pub(super) fn marking(multiset: &Element) -> Result<u64, Diagnostic> {
    only(multiset, &["item"])?;
    multiset.children_named("item").try_fold(0, |sum, item| {
        only(item, &["value", "multiplicity"])?;
        black(item.child("value")?.unwrap_or(item))?;
        let count = item.child("multiplicity")?.map_or("1", Element::text);
        arcs::add(sum, tokens(count, item)?, item.span)
    })
}

fn black(value: &Element) -> Result<(), Diagnostic> {
    match (value.name, &value.children[..]) {
        ("value", [one]) if one.name == "token" => Ok(()),
        _ => Err(value.error("coloured tokens are not supported")),
    }
}

fn operand<'a>(holder: &'a Element<'a>) -> Result<&'a Element<'a>, Diagnostic> {
    match &holder.children[..] {
        [only] => Ok(only),
        _ => Err(holder.error(format!("{} must hold one annotation", holder.tag()))),
    }
}

/// The kind of a special arc, and the weight.
pub(super) fn meaning(annotation: &Element) -> Result<(Option<Kind>, u64), Diagnostic> {
    match annotation.name {
        "test" => Ok((Some(Kind::Read), count(operand(annotation)?)?)),
        "flush" => match annotation.text() {
            variable if variable.chars().all(is_in_word) && annotation.children.is_empty() => {
                Ok((Some(Kind::Reset), 1))
            }
            expression => Err(refusal(annotation, "flush arc", expression)),
        },
        "inhibitor" => {
            only(annotation, &["annotation", "condition"])?;
            if let Some(condition) = annotation.child("condition")?
                && expression(condition) != Some("True")
            {
                return Err(unsupported(condition, annotation));
            }
            let inner = annotation.child("annotation")?.unwrap_or(annotation);
            Ok((Some(Kind::Inhibitor), count(operand(inner)?)?))
        }
        _ => Ok((None, count(annotation)?)),
    }
}

/// The tokens are listed one by one, each as itself or as a variable.
fn count(annotation: &Element) -> Result<u64, Diagnostic> {
    let list = match annotation.name {
        "multiarc" => &annotation.children[..],
        _ => std::slice::from_ref(annotation),
    };
    for token in list {
        match token.name {
            "variable" => {}
            "value" => black(token)?,
            _ => {
                return Err(refusal(
                    token,
                    "arc annotation",
                    &format!("<{}>", token.name),
                ));
            }
        }
    }
    Ok(list.len() as u64)
}

/// Confirms that each variable on the arcs of a transition stands for one black token, but for one
/// that a flush arc binds to all of a place's tokens and that no other arc uses.
pub(super) fn check_variables(arcs: &[(&Element, Kind)]) -> Result<(), Diagnostic> {
    let mut uses: Vec<(&Element, Kind)> = Vec::new();
    for &(arc, kind) in arcs {
        let inside = arc
            .children_named("inscription")
            .flat_map(Element::descendants);
        uses.extend(
            inside
                .filter(|it| matches!(it.name, "variable" | "flush"))
                .map(|it| (it, kind)),
        );
    }
    uses.sort_by_key(|&(_, kind)| kind == Kind::Output);
    let mut bound = HashMap::new();
    for (variable, kind) in uses {
        let complaint = match (bound.get(variable.text()).copied(), kind) {
            (Some(Kind::Reset), _) | (Some(_), Kind::Reset) => "carries the tokens of a flush arc",
            (None, Kind::Output) => "is bound by no input arc",
            (_, Kind::Inhibitor | Kind::Output) => continue,
            _ => {
                bound.insert(variable.text(), kind);
                continue;
            }
        };
        let name = quoted(variable.text());
        return Err(variable.error(format!("{name} {complaint}, which is not supported")));
    }
    Ok(())
}
