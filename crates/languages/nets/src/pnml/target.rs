//! The target that a PNML file may carry, though the standard has no place for one.

use dataword_base::limits::QUERY_ARCS;
use dataword_base::{Diagnostic, Meter};
use dataword_counter::{Bound, Counter, Formula};

use super::labels::{only, tokens};
use crate::input::ITEM;
use crate::xml::Element;
use crate::{Error, Net, Question, arcs};

/// The target that our own writer leaves in a note.
pub(super) fn noted(
    net: &Net,
    element: &Element,
    meter: &mut Meter,
) -> Result<Option<Question>, Error> {
    let is_ours = |note: &&Element| note.attribute("tool") == Some("dataword");
    let note = element.children.iter().find(is_ours);
    let Some(target) = note.map_or(Ok(None), |note| note.child("target"))? else {
        return Ok(None);
    };
    match net.target(target.text(), meter) {
        Err(Error::Invalid(error)) => Err(target.error(error.message).into()),
        other => other.map(Some),
    }
}

/// To reach one of the markings in `<finalmarkings>` exactly, as pm4py and ProM mean it. `place`
/// finds the place that an element refers to, among the net's `places`.
pub(super) fn final_markings<'a>(
    lists: &[&'a Element<'a>],
    places: usize,
    mut place: impl FnMut(&'a Element<'a>) -> Result<Counter, Diagnostic>,
    meter: &mut Meter,
) -> Result<Option<Question>, Error> {
    let mut markings = Vec::new();
    for list in lists {
        only(list, &["marking"])?;
        for marking in list.children_named("marking") {
            only(marking, &["place"])?;
            // Every marking speaks of every place, so a short file can stand for a huge target.
            if (markings.len() + 1) * places > QUERY_ARCS {
                let message = format!("they speak of more than the limit of {QUERY_ARCS} places");
                return Err(marking.error(message).into());
            }
            meter.spend(ITEM * (1 + places))?;
            let mut held = vec![0; places];
            for entry in marking.children_named("place") {
                only(entry, &["text"])?;
                let count = entry.child("text")?.unwrap_or(entry).text();
                let held = &mut held[place(entry)?.index()];
                *held = arcs::add(*held, tokens(count, entry)?, entry.span)?;
            }
            // ProM writes a marking with no token for a net that has no final one.
            if held.iter().all(|&tokens| tokens == 0) {
                continue;
            }
            let exactly = |(at, tokens)| Bound::exactly(Counter::new(at), tokens).formula();
            markings.push(Formula::all(held.into_iter().enumerate().map(exactly)));
        }
    }
    Ok((!markings.is_empty()).then(|| Question::reach(Formula::any(markings))))
}
