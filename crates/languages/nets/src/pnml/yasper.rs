//! Yasper's cases: an emitor gives each token that it makes a case of its own, and tokens in
//! case-sensitive places join only others of the same case.

use std::collections::HashSet;

use dataword_base::Diagnostic;

use super::labels::WHAT_IS_READ;
use super::notes;
use crate::arcs::{Arc, Kind};
use crate::xml::Element;

/// How the `type` of its nets ends.
pub(super) const NET_TYPE: &str = "epnml-1.1";

/// Refuses a net in which the case of a token can decide whether a transition fires.
pub(super) fn check_cases(
    places: &[&Element],
    transitions: &[&Element],
    arcs: &[Vec<Arc>],
) -> Result<(), Diagnostic> {
    if flagged(transitions, "emitor")?.is_empty() {
        return Ok(());
    }
    let sensitive = flagged(places, "tokencasesensitive")?;
    for (transition, arcs) in transitions.iter().zip(arcs) {
        let arcs = arcs.iter().filter(|arc| arc.kind != Kind::Output);
        let arcs = Vec::from_iter(arcs.filter(|arc| sensitive.contains(&arc.place.index())));
        if arcs.len() > 1
            || arcs
                .iter()
                .any(|arc| arc.kind != Kind::Input || arc.weight > 1)
        {
            let message = "matching tokens by case (`tokenCaseSensitive`) is not supported";
            return Err(transition.error(message).with_help(WHAT_IS_READ));
        }
    }
    Ok(())
}

/// The positions of the nodes whose notes set `flag`.
fn flagged(nodes: &[&Element], flag: &str) -> Result<HashSet<usize>, Diagnostic> {
    let mut positions = HashSet::new();
    for (position, node) in nodes.iter().enumerate() {
        if notes::setting(node, flag)? == Some("true") {
            positions.insert(position);
        }
    }
    Ok(positions)
}
