//! The outer elements of a PNML file, which say what kind of net it holds.

use dataword_base::Diagnostic;

use super::labels::{neutral, only, only_attributes};
use super::{nodes, yasper};
use crate::input::quoted;
use crate::xml::Element;

/// How the `type` of a place/transition net ends, in lower case.
const NET_TYPES: [&str; 8] = [
    "ptnet",
    "ptnetb",
    "p/t net",
    "pnmlcoremodel",
    "inhibitorptnet",
    "resetptnet",
    "resetinhibitorptnet",
    yasper::NET_TYPE,
];
/// What TAPAAL keeps beside the net. Only the shared nodes and the features can restrict a run.
const BESIDE_THE_NET: [&str; 8] = [
    "net",
    "feature",
    "query",
    "k-bound",
    "constant",
    "declaration",
    "shared-place",
    "shared-transition",
];

pub(super) fn only_net<'a>(root: &'a Element<'a>) -> Result<&'a Element<'a>, Diagnostic> {
    if root.name != "pnml" {
        let error = root.error(format!("expected `<pnml>`, found {}", root.tag()));
        return Err(match root.name {
            "property-set" => error.with_help("this is a query file: give it beside its net"),
            _ => error,
        });
    }
    let net = root.child("net")?;
    let net = net.ok_or_else(|| root.error("the file holds no `<net>`"))?;
    if let Some(class) = net.attribute("type") {
        let lower = class.to_lowercase();
        let name = lower.trim_end_matches(".pntd");
        let is = |known| name.strip_suffix(known).is_some_and(is_prefix);
        if !NET_TYPES.into_iter().any(is) {
            let message = format!("nets of type {} are not supported", quoted(class));
            let help = "only place/transition nets are read; unfold a coloured net first";
            return Err(net.error(message).with_help(help));
        }
    }
    only(root, &BESIDE_THE_NET)?;
    for feature in root.children_named("feature") {
        neutral(
            feature,
            "isStochastic",
            "setting `isStochastic` =",
            &["false"],
        )?;
    }
    root.children_named("shared-place")
        .try_for_each(nodes::refuse_age_invariant)?;
    root.children_named("shared-transition")
        .try_for_each(nodes::refuse_urgency_and_player)?;
    only_attributes(net, &["type", "active"])?;
    Ok(net)
}

fn is_prefix(address: &str) -> bool {
    address.is_empty() || address.ends_with('/')
}
