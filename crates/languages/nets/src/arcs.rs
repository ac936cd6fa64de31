//! From the arcs of a transition to its rule.

use dataword_base::{Diagnostic, Span};
use dataword_counter::{Bound, Counter};

use crate::input::{LARGEST, too_large};
use crate::net::{Rule, Update};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Input,
    Output,
    /// The place must hold at least the weight, and keeps it.
    Read,
    /// The place must hold fewer tokens than the weight, which is not zero.
    Inhibitor,
    /// Empties the place after the inputs are taken, and before the outputs arrive.
    Reset,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub place: Counter,
    pub kind: Kind,
    pub weight: u64,
    pub span: Span,
}

/// Parallel input or output arcs add up, and every read or inhibitor arc must be met.
pub(crate) fn rule(mut arcs: Vec<Arc>) -> Result<Rule, Diagnostic> {
    arcs.sort_by_key(|arc| arc.place);
    let mut rule = Rule::default();
    for arcs in arcs.chunk_by(|first, second| first.place == second.place) {
        let place = arcs[0].place;
        let of = |kind| arcs.iter().filter(move |arc| arc.kind == kind);
        let total = |kind| of(kind).try_fold(0, |sum, arc| add(sum, arc.weight, arc.span));
        let (taken, given) = (total(Kind::Input)?, total(Kind::Output)?);
        let low = of(Kind::Read).map(|arc| arc.weight).fold(taken, u64::max);
        let high = of(Kind::Inhibitor).map(|arc| arc.weight - 1).min();
        if low > 0 || high.is_some() {
            let counter = place;
            rule.guard.push(Bound { counter, low, high });
        }
        let (sources, constant) = match of(Kind::Reset).next() {
            Some(_) => (Vec::new(), given.cast_signed()),
            None if given == taken => continue,
            None => (vec![place], given.cast_signed() - taken.cast_signed()),
        };
        rule.updates.push(Update {
            place,
            sources,
            constant,
        });
    }
    Ok(rule)
}

pub(crate) fn add(sum: u64, tokens: u64, span: Span) -> Result<u64, Diagnostic> {
    let sum = sum.checked_add(tokens).filter(|&sum| sum <= LARGEST);
    sum.ok_or_else(|| too_large(span))
}
