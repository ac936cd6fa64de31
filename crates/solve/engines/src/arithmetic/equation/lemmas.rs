//! Invariants of the [`Net`], said again of the system.

use std::sync::Arc;

use dataword_base::{Meter, Stop};
use dataword_counter::{Direction, Fact, Formula, Int, Lemma, Linear, Relation, State, Variable};

use super::Quantity;
use super::net::Net;
use dataword_base::cost::{OBJECT, TERM};

/// What a formula over the net says of the system in one control state.
pub(crate) fn in_state(net: &Net, formula: &Formula<Quantity>, state: State) -> Formula {
    let places = net.places_of(state);
    formula.map(&mut |atom| {
        let terms = atom.linear.terms();
        let position = |place| terms.partition_point(|term| term.0 < Quantity::Tokens(place));
        let own = terms[position(places.start)..position(places.end)].iter();
        let (mut kept, mut constant) = (Vec::new(), atom.linear.constant.clone());
        for (quantity, factor) in own.chain(&terms[position(net.places())..]) {
            match *quantity {
                Quantity::Fired(id) => kept.push((Variable::Fired(id), factor.clone())),
                Quantity::Tokens(place) if place == places.start => constant += factor,
                Quantity::Tokens(place) => {
                    kept.push((
                        net.scope.live(state)[place - places.start - 1].into(),
                        factor.clone(),
                    ));
                }
            }
        }
        simplified(Linear::new(kept, constant), &atom.relation)
    })
}

/// Decides an inequality by its signs where they suffice, and otherwise divides it by its content.
fn simplified(linear: Linear, relation: &Relation) -> Formula {
    let holds_at_zero = linear.constant >= Int::ZERO;
    if *relation != Relation::AtLeastZero {
        Formula::atom(linear, relation.clone())
    } else if linear
        .terms()
        .iter()
        .all(|term| (term.1 > Int::ZERO) == holds_at_zero)
    {
        if holds_at_zero {
            Formula::TRUE
        } else {
            Formula::FALSE
        }
    } else {
        let content = linear.content();
        Formula::at_least_zero(linear.divided(&content))
    }
}

/// One forward lemma that states all the invariants.
pub(crate) fn lemma(
    net: &Net,
    invariants: &[Formula<Quantity>],
    meter: &mut Meter,
) -> Result<Arc<Lemma>, Stop> {
    let states: Vec<State> = net
        .system
        .state_ids()
        .filter(|&state| net.scope.has_state(state))
        .collect();
    let (mut everywhere, mut at) = (Vec::new(), vec![Vec::new(); states.len()]);
    for invariant in invariants {
        let mut formulas = Vec::with_capacity(states.len());
        for &state in &states {
            let formula = in_state(net, invariant, state);
            meter.spend(OBJECT + TERM * formula.variables().count())?;
            formulas.push(formula);
        }
        if formulas.windows(2).all(|pair| pair[0] == pair[1]) {
            everywhere.extend(formulas.pop());
        } else {
            at.iter_mut()
                .zip(formulas)
                .for_each(|(own, formula)| own.push(formula));
        }
    }
    let at = states.into_iter().zip(at.into_iter().map(Formula::all));
    let fact = Fact::Formula {
        everywhere: Formula::all(everywhere),
        at: at.filter(|own| !own.1.is_true()).collect(),
    };
    Ok(Lemma::new(Direction::Forward, fact))
}
