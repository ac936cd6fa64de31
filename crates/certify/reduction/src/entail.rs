//! Whether one formula implies another at every row, seen operator by operator.
//!
//! Operators are monotone, so one holds where the same one does with stronger operands, a narrower
//! bound or a greater count. This is how a shorter deadline implies a longer one. A `false` from
//! here means nothing.

use dataword_base::{Meter, Stop, cost};
use dataword_properties::condition::{Condition, Demand};

use crate::letters::outcomes;
use crate::normal::{Node, Operator};

/// For each goal, the position of a premise that implies it.
pub fn follow(
    goals: &[Node],
    premises: &[Node],
    meter: &mut Meter,
) -> Result<Option<Vec<usize>>, Stop> {
    let mut used = Vec::new();
    for goal in goals {
        match find(premises, |premise| implies(premise, goal, meter))? {
            Some(position) => used.push(position),
            None => return Ok(None),
        }
    }
    Ok(Some(used))
}

fn implies(p: &Node, q: &Node, meter: &mut Meter) -> Result<bool, Stop> {
    meter.spend(cost::TERM)?;
    Ok(match (p, q) {
        (_, Node::All(parts)) => find(parts, |q| Ok(!implies(p, q, meter)?))?.is_none(),
        (Node::Any(parts), _) => find(parts, |p| Ok(!implies(p, q, meter)?))?.is_none(),
        (Node::All(parts), _) if find(parts, |p| implies(p, q, meter))?.is_some() => true,
        (_, Node::Any(parts)) => find(parts, |q| implies(p, q, meter))?.is_some(),
        (Node::Apply(true, ..), Node::Apply(true, ..)) => is_narrower(p, q, meter)?,
        (Node::Apply(false, ..), Node::Apply(false, ..)) => is_narrower(q, p, meter)?,
        _ => false,
    })
}

/// Whether the operator of `p` implies that of `q`, whatever their signs.
fn is_narrower(p: &Node, q: &Node, meter: &mut Meter) -> Result<bool, Stop> {
    let (Node::Apply(_, p, inner, ps), Node::Apply(_, q, outer, qs)) = (p, q) else {
        return Ok(false);
    };
    let operators = match (p, q) {
        (Operator::Row(p, p_compared), Operator::Row(q, q_compared)) => {
            meter.spend(cost::OBJECT * p.constants.len() * q.constants.len())?;
            p.tags.is_subset(&q.tags)
                && q_compared.iter().all(|it| p_compared.contains(it))
                && q.constants
                    .iter()
                    .all(|q| p.constants.iter().any(|p| is_stricter(p, q)))
        }
        (Operator::AtLeast(p), Operator::AtLeast(q)) => p >= q,
        (Operator::Matches(_), _) => false,
        _ => p == q,
    };
    let ends_earlier = outer
        .most
        .is_none_or(|most| inner.most.is_some_and(|it| it <= most));
    let bounds = inner.least >= outer.least && ends_earlier;
    let pairs = ps.iter().zip(qs);
    Ok(operators && bounds && find(pairs, |(p, q)| Ok(!implies(p, q, meter)?))?.is_none())
}

fn is_stricter(p: &Condition, q: &Condition) -> bool {
    let is_comparison = |it: &Condition| matches!(it.demand, Demand::Text(..) | Demand::Number(..));
    let comparable = p.field == q.field && is_comparison(p) && is_comparison(q);
    p == q || comparable && !outcomes(&[p, q], |_| true).contains(&vec![true, false])
}

/// The position of the first item that passes the test.
fn find<T>(
    items: impl IntoIterator<Item = T>,
    mut test: impl FnMut(T) -> Result<bool, Stop>,
) -> Result<Option<usize>, Stop> {
    for (position, item) in items.into_iter().enumerate() {
        if test(item)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}
