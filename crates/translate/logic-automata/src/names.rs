//! Names for the states of class conditions, so that an invariant can be read.

use dataword_logic::modal::Direction;
use dataword_tableau::{Condition, Memory, Tableau};

/// More tags than this are not listed in a name.
const MOST_TAGS: usize = 2;

/// Such as `owes_reply`: a value in this state has demanded a later `reply`. A formula that is more
/// than a few tags goes by the number of its condition, and the distances of a memory follow it.
pub(crate) fn state_name(
    tableau: &Tableau,
    (number, condition): (usize, Condition),
    memory: &Option<Memory>,
) -> String {
    let (monitor, memory) = match (condition, memory.as_deref()) {
        (_, None) => return "dead".to_owned(),
        (_, Some([])) => return "_".to_owned(),
        (Condition::Mark, Some(Condition::MARKED)) => return format!("mark{number}"),
        (Condition::Mark, Some(_)) => return format!("no_mark{number}"),
        (Condition::Modality(monitor), Some(memory)) => (monitor, memory),
    };
    let verb = match (monitor.window.direction, monitor.is_universal) {
        (Direction::Earlier, _) => "had",
        (Direction::Later, false) => "owes",
        (Direction::Later, true) => "bars",
    };
    let mut parts = vec![verb.to_owned()];
    match tableau.sought_tags(number) {
        Some(tags) if tags.len() == tableau.alphabet().names.len() => parts.push("any".to_owned()),
        Some(tags) if tags.len() <= MOST_TAGS => {
            parts.extend(
                tags.iter()
                    .map(|&tag| tableau.alphabet().name(tag).to_owned()),
            );
        }
        _ => parts.push(format!("f{number}")),
    }
    if monitor.window.most.is_some() || monitor.window.least > 1 {
        parts.extend(memory.iter().map(u64::to_string));
    }
    parts.join("_")
}
