//! Keeps the lemmas that a proof needs, which makes it quicker to check and to read.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop, cost};
use dataword_invariants::Invariants;
use dataword_ir::{Program, Test};
use dataword_smt::Lit;

use crate::system::{System, Target};

/// Tests that hold at heads, each with the position of its head. Plainer ones come first.
pub(crate) type Lemmas = Vec<(usize, Test)>;

/// How an engine ends.
pub(crate) enum Ending {
    Inductive(Lemmas),
    /// So many edges lead to a failure, as far as the engine can tell.
    Path(usize),
    GaveUp,
}

/// The assertions that the lemmas do not prove.
pub(crate) fn unproved(
    program: &Program,
    lemmas: &Lemmas,
    meter: &mut Meter,
) -> Result<BTreeSet<usize>, Stop> {
    let mut system = System::new(program, meter)?;
    lemmas
        .iter()
        .for_each(|(head, test)| system.assume(*head, test, Lit::TRUE));
    let mut open = BTreeSet::new();
    for edge in system.failures() {
        if let Target::Failure(assertion) = system.edges[edge].target
            && system.can_take(edge, &[], meter)?
        {
            open.insert(assertion);
        }
    }
    Ok(open)
}

/// The lemmas that the assertions rest on, if they are inductive and prove them all.
pub(crate) fn proof(
    program: &Program,
    lemmas: &Lemmas,
    meter: &mut Meter,
) -> Result<Option<Invariants>, Stop> {
    match needed(System::overflowing(program, meter)?, lemmas, meter)? {
        None => needed(System::new(program, meter)?, lemmas, meter),
        found => Ok(found),
    }
}

fn needed(
    mut system: System,
    lemmas: &Lemmas,
    meter: &mut Meter,
) -> Result<Option<Invariants>, Stop> {
    meter.spend(10 * cost::FORMULA * lemmas.len())?;
    let switches: Vec<Lit> = lemmas.iter().map(|_| system.solver().boolean()).collect();
    for ((head, test), switch) in lemmas.iter().zip(&switches) {
        system.assume(*head, test, *switch);
    }
    let mut obligations: Vec<(usize, Lit)> = system
        .failures()
        .into_iter()
        .map(|edge| (edge, Lit::TRUE))
        .collect();
    let mut needed = BTreeSet::new();
    while let Some((edge, violation)) = obligations.pop() {
        let mut suffices = |more: &[usize], insists: bool, meter: &mut Meter| {
            let assumed = needed.iter().chain(more).map(|&at| switches[at]);
            system.solver().relaxes_products = !insists;
            let can_take = system.can_take(
                edge,
                &Vec::from_iter([violation].into_iter().chain(assumed)),
                meter,
            )?;
            let core = system.solver().core();
            Ok((!can_take).then(|| {
                more.iter()
                    .copied()
                    .filter(|&at| core.contains(&switches[at]))
                    .collect::<Vec<_>>()
            }))
        };
        if suffices(&[], false, meter)?.is_some() {
            continue;
        }
        let others: Vec<usize> = (0..lemmas.len())
            .filter(|at| !needed.contains(at))
            .collect();
        let Some(mut more) = suffices(&others, true, meter)? else {
            return Ok(None);
        };
        for dropped in more.clone().into_iter().rev() {
            let rest: Vec<usize> = more.iter().copied().filter(|&at| at != dropped).collect();
            if !rest.is_empty() && rest.len() < more.len() {
                more = suffices(&rest, false, meter)?.unwrap_or(more);
            }
        }
        for at in more {
            needed.insert(at);
            let (head, test) = &lemmas[at];
            obligations.extend(
                system
                    .edges_into(*head)
                    .into_iter()
                    .map(|edge| (edge, !system.after_edge(edge, test))),
            );
        }
    }
    let mut invariants = Invariants::default();
    for (head, test) in needed.into_iter().map(|at| &lemmas[at]) {
        invariants
            .loops
            .entry(system.heads[*head].label)
            .or_default()
            .push(test.clone().into());
    }
    Ok(Some(invariants))
}
