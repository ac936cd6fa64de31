//! The one law of products that the checker uses: the sign of `p · m` follows from those of `p`
//! and `m`.
//!
//! For a product `x · m` that a solution gets wrong, `p` is `x` less its value, or a linear sum with
//! `x` that the query compares with 0. Where `p` is 0 the law multiplies an equation into the
//! product, so that `i = n` gives `i · i = n · n` in two steps.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop, cost};
use dataword_counter::Int;

use crate::circuit::{Circuit, Fact, Id, Node, Sum};
use crate::query::Query;

/// How many solutions of one query are answered with laws.
const ROUNDS: usize = 150;
/// In how many of those a factor's own value is tried, which can go on for ever.
const ROUNDS_WITH_VALUES: usize = 30;

/// The instances of the law that one query has been given.
#[derive(Default)]
pub struct Products {
    rounds: usize,
    /// The linear sums that the query compared with 0 before any law was added.
    compared: Option<Vec<Sum>>,
    given: BTreeSet<(Sum, Sum)>,
}

impl Products {
    /// New instances of the law that `values` breaks or may break.
    pub fn laws(
        &mut self,
        circuit: &mut Circuit,
        query: &Query,
        values: &BTreeMap<Id, Int>,
        meter: &mut Meter,
    ) -> Result<Vec<Fact>, Stop> {
        self.rounds += 1;
        let compared = self
            .compared
            .get_or_insert_with(|| compared(circuit, query));
        let value = |sum: &Sum| {
            let is_known = sum.terms().iter().all(|term| values.contains_key(&term.0));
            is_known.then(|| sum.evaluate(&|id| values[&id].clone()))
        };
        let mut laws = Vec::new();
        for (&id, own) in values.iter().filter(|_| self.rounds <= ROUNDS) {
            let factors = circuit.factors(id);
            if factors
                .iter()
                .map(|factor| &values[factor])
                .product::<Int>()
                == *own
            {
                continue;
            }
            for (position, &factor) in factors.iter().enumerate() {
                let others = [&factors[..position], &factors[position + 1..]].concat();
                let others = circuit.monomial(others);
                let mut sums = vec![Sum::variable(factor)];
                if self.rounds <= ROUNDS_WITH_VALUES {
                    sums.push(Sum::variable(factor).plus(-&values[&factor]));
                }
                for sum in compared
                    .iter()
                    .filter(|sum| sum.coefficient(factor).is_some())
                {
                    let is_below = value(sum).is_some_and(|value| value < Int::ZERO);
                    sums.push(sum.clone().plus(u8::from(is_below)));
                }
                for sum in sums {
                    meter.spend(3 * cost::FORMULA)?;
                    let product = circuit.multiply(&sum, &others);
                    let [first, second, both] =
                        [&sum, &others, &product].map(|own| Some(value(own)?.signum()));
                    let is_broken = match (first, second, both) {
                        (Some(first), _, both) if first.is_zero() => both != Some(first),
                        (Some(first), Some(second), Some(both)) => first * second != both,
                        _ => false,
                    };
                    if is_broken && self.given.insert((sum.clone(), others.clone())) {
                        laws.extend(signs(circuit, &sum, &others, &product));
                    }
                }
            }
        }
        Ok(laws)
    }
}

fn compared(circuit: &Circuit, query: &Query) -> Vec<Sum> {
    let is_linear = |sum: &Sum| {
        sum.terms()
            .iter()
            .all(|own| circuit.factors(own.0).len() == 1)
    };
    let sums = query.nodes.iter().filter_map(|&id| match &circuit[id] {
        Node::AtLeastZero(sum) if is_linear(sum) => Some(sum.clone()),
        _ => None,
    });
    sums.collect()
}

/// The law for `product = first · second`: each pair of signs that the factors may have, 0 counting
/// as both, gives the product its sign.
fn signs(circuit: &mut Circuit, first: &Sum, second: &Sum, product: &Sum) -> Vec<Fact> {
    let zero = Sum::constant(0);
    let [first, second, product] = [first, second, product]
        .map(|sum| [circuit.at_least(sum, &zero), circuit.at_least(&zero, sum)]);
    let pairs = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter();
    pairs
        .map(|(own, other)| circuit.any([!first[own], !second[other], product[own ^ other]]))
        .collect()
}
