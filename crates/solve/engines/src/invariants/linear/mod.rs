//! The linear engine: the state equation, refined until it rules out the goal.
//!
//! A solution that no run can follow is cut off by a trap, by a siphon, or by a split between two
//! whole numbers. Siphons of control places give the order of components: a cycle counts only if
//! the run enters it. The proof lists those conditions, and one inequality from the Farkas
//! multipliers of each case.

mod structure;

use dataword_base::Meter;
use dataword_counter::Formula;

use crate::arithmetic::equation::cases::{Verdict, refute_goal};
use crate::arithmetic::equation::lemmas::lemma;
use crate::arithmetic::equation::net::Net;
use crate::arithmetic::equation::{Equation, Quantity};
use crate::engine::facts::Facts;
use crate::engine::{Context, Engine, Finding, Halt};
use structure::Structure;

/// Splitting need not end, and the checker has to repeat it.
const MOST_SPLITS: usize = 40;
/// Beyond this many traps and siphons, the cases are too many to check.
const MOST_CONDITIONS: usize = 300;

pub(crate) struct Linear;

impl Engine for Linear {
    fn run(&self, context: &mut Context) -> Result<Finding, Halt> {
        let net = Net::new(context.system, context.scope, context.meter)?;
        let structure = Structure::new(&net, context.meter)?;
        let mut equation = Equation::new(net, context.meter)?;
        equation.skip_chains(context.meter)?;
        let (mut conditions, mut splits) = (Vec::new(), 0);
        let mut judge = |equation: &mut Equation, meter: &mut Meter| {
            if conditions.len() < MOST_CONDITIONS
                && let Some(condition) = structure.violated(equation, meter)?
            {
                conditions.push(condition.clone());
                return Ok(Verdict::Require(condition));
            }
            splits += 1;
            let split = fraction(equation).filter(|_| splits <= MOST_SPLITS);
            Ok(split.map_or(Verdict::Stop, Verdict::Require))
        };
        let inequalities = refute_goal(&mut equation, &mut judge, context.meter)?;
        let inequalities = inequalities.ok_or(Halt::GaveUp("the state equation has a solution"))?;
        let mut lemmas = Vec::new();
        if !conditions.is_empty() {
            lemmas.push(lemma(&equation.net, &conditions, context.meter)?);
        }
        lemmas.push(lemma(&equation.net, &inequalities, context.meter)?);
        Ok(context.proof(&Facts::default(), lemmas))
    }
}

/// A split that cuts off a fractional number of tokens or, failing that, of firings.
fn fraction(equation: &mut Equation) -> Option<Formula<Quantity>> {
    let transitions = equation.net.scope.transitions();
    let solution = equation.simplex().solution();
    let fired: Vec<_> = solution
        .filter_map(|(column, times)| Some((Quantity::Fired(*transitions.get(column)?), times)))
        .collect();
    let tokens =
        (0..equation.net.places()).map(|place| (Quantity::Tokens(place), equation.value(place)));
    let (quantity, value) = tokens
        .chain(fired)
        .find(|(_, value)| (value - value.round()).abs() > 1e-3)?;
    let below = value.floor() as i64;
    Some(Formula::any([
        Formula::at_most(quantity, below),
        Formula::at_least(quantity, below + 1),
    ]))
}
