//! Many different failing runs, as test data.

use dataword_base::{Meter, Stop};
use dataword_ir::{Inputs, Program, Replay};
use dataword_smt::{Answer, Lit, Term};
use fastrand::Rng;

use crate::failure;
use crate::symbolic::{readable_run, with_size};
use crate::unroll::Unrolling;

const PREFERENCE_WORK: u64 = 20_000_000;

/// Gives `take` failing runs in which the input from `source` is `size`, until it returns `false`.
/// With `rng` they come at random. Returns whether there is provably no further one, leaving aside
/// those that differ only in what the program does not read.
pub fn samples(
    program: &Program,
    (source, size): (&str, usize),
    mut rng: Option<&mut Rng>,
    take: &mut dyn FnMut(Inputs) -> bool,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let bounds = with_size(program, source, size);
    let mut unrolling = Unrolling::new(program, &bounds, meter)?;
    let fails = unrolling.solver.or(unrolling.failures.clone());
    let is_cut = unrolling.solver.or(unrolling.cuts.clone());
    let inputs = unrolling.inputs.iter().map(|input| input.3.clone());
    let values: Vec<Term> = inputs
        .chain(unrolling.memory.opened.iter().map(|cell| cell.2.clone()))
        .collect();
    loop {
        let solver = &mut unrolling.solver;
        // Random wishes for the values are dropped until the rest can be met.
        let mut wishes = vec![fails];
        if let Some(rng) = &mut rng {
            wishes.extend(
                values
                    .iter()
                    .map(|value| solver.eq(value, &Term::constant(rng.u8(..10)))),
            );
            rng.shuffle(&mut wishes[1..]);
        }
        while solver.check(&wishes, meter)? == Answer::Unsat {
            let Some(unmet) = wishes
                .iter()
                .rposition(|wish| *wish != fails && solver.core().contains(wish))
            else {
                return Ok(solver.check(&[is_cut], meter)? == Answer::Unsat);
            };
            wishes.remove(unmet);
        }
        let run = match rng {
            Some(_) => unrolling.run(),
            None => readable_run(&mut unrolling, fails, PREFERENCE_WORK, meter)?,
        };
        let solver = &mut unrolling.solver;
        let held: Vec<Term> = values
            .iter()
            .map(|value| Term::constant(solver.value(value)))
            .collect();
        let differs: Vec<Lit> = values
            .iter()
            .zip(&held)
            .map(|(value, held)| !solver.eq(value, held))
            .collect();
        solver.clause(differs);
        let replayed = meter.attempt(PREFERENCE_WORK, |meter| {
            failure(program, Replay::new(program, &run), meter)
        })?;
        if replayed.flatten().is_some_and(|run| !take(run)) {
            return Ok(false);
        }
    }
}
