//! Asks the solver for a failing run within ever wider bounds.

use dataword_base::{Meter, Stop};
use dataword_ir::{Action, Inputs, Int, Program, Range, Replay, statements};
use dataword_smt::{Answer, Lit};

use crate::failure;
use crate::memory::within;
use crate::outline::Outline;
use crate::scale::Scale;
use crate::stretch::stretch;
use crate::unroll::{Bounds, Unrolling};

/// The work of the first question. One that takes more is asked again later with more.
const FIRST_WORK: u64 = 20_000_000;
/// The largest size that is tried.
const LARGEST: usize = 256;
/// A loop whose condition is known may always take this many rounds.
const KNOWN_ROUNDS: usize = 70;
/// A run with inputs no larger than one of these is preferred, since it is easier to read.
const READABLE: [i64; 3] = [3, 1000, i64::MAX];

/// What is known of the runs within some bounds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bounded {
    Fails(Inputs),
    /// None fails, and the bounds cut none off.
    NoneFails,
    Unsettled,
}

/// Looks for a failing run. `settled` is kept at the largest size up to which no run fails, where
/// one input gives the size of the arrays.
pub fn symbolic(
    program: &Program,
    settled: &mut usize,
    meter: &mut Meter,
) -> Result<Option<Inputs>, Stop> {
    let outline = Outline::of(program);
    // Each way to bound the runs goes on to its next size once it has dealt with one.
    let mut ways = vec![(Way::Rounds, 1, 0)];
    ways.extend((outline.sizes.len() == 1).then_some((Way::Size, 1, 0)));
    ways.extend(Scale::new(&outline, 2).map(|_| (Way::Scaled, 1, 0)));
    ways.sort();
    while let Some((way, size, spent)) = ways
        .iter_mut()
        .filter(|way| way.1 <= LARGEST)
        .min_by_key(|way| way.2)
    {
        let before = meter.spent();
        let found = match way {
            Way::Scaled => scaled(program, &outline, *size, FIRST_WORK + *spent, meter)?,
            _ => {
                let bounds = bounds(&outline, *size, *way == Way::Size);
                meter.attempt(FIRST_WORK + 2 * *spent, |meter| {
                    decide(program, &bounds, meter)
                })?
            }
        };
        *spent += (meter.spent() - before) * if *way == Way::Size { 1 } else { 3 };
        match (found, *way) {
            (Some(Bounded::Fails(inputs)), _) => return Ok(Some(inputs)),
            (Some(Bounded::NoneFails), Way::Rounds) => return Ok(None),
            (Some(Bounded::NoneFails), Way::Size) if *settled + 1 == *size => *settled = *size,
            (None, _) => continue,
            _ => {}
        }
        *size += if *way == Way::Size { 1 } else { 1 + *size / 3 };
    }
    Ok(None)
}

/// Decides the runs in which the input from `source` is `size`.
pub fn of_size(
    program: &Program,
    source: &str,
    size: usize,
    meter: &mut Meter,
) -> Result<Bounded, Stop> {
    decide(program, &with_size(program, source, size), meter)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    /// The arrays have one size.
    Size,
    /// They have any, and each loop takes few rounds.
    Rounds,
    /// Either of those, in a scaled copy.
    Scaled,
}

pub(crate) fn with_size(program: &Program, source: &str, size: usize) -> Bounds {
    let named = statements(&program.body).filter_map(|statement| match &statement.action {
        Action::Input {
            variable,
            source: own,
        } if own == source => Some((*variable, size.into())),
        _ => None,
    });
    Bounds {
        fixed: named.collect(),
        open_rounds: 2 * size + 4,
        rounds: KNOWN_ROUNDS + size * size,
    }
}

fn bounds(outline: &Outline, size: usize, is_fixed: bool) -> Bounds {
    Bounds {
        fixed: outline
            .sizes
            .iter()
            .filter(|_| is_fixed)
            .map(|&input| (input, Int::from(size)))
            .collect(),
        open_rounds: if is_fixed { 2 * size + 4 } else { size },
        rounds: KNOWN_ROUNDS + size * size,
    }
}

/// Looks in a scaled copy, and stretches what it finds. `None` if `work` was not enough.
fn scaled(
    program: &Program,
    outline: &Outline,
    step: usize,
    work: u64,
    meter: &mut Meter,
) -> Result<Option<Bounded>, Stop> {
    let unit = 1 + step as i64;
    let Some(scale) = Scale::new(outline, unit) else {
        return Ok(Some(Bounded::Unsettled));
    };
    let copy = scale.apply(program);
    let largest = scale
        .pairs()
        .map(|(_, small)| small as usize)
        .max()
        .unwrap_or(0);
    let mut tries = vec![bounds(outline, largest + 2, false)];
    if outline.sizes.len() == 1 {
        tries = (1..=2 * largest + 2)
            .map(|size| bounds(outline, size, true))
            .collect();
    }
    for bounds in tries {
        match meter.attempt(work, |meter| decide(&copy, &bounds, meter))? {
            None => return Ok(None),
            Some(Bounded::Fails(small)) => {
                let stretched = stretch(program, outline, unit, &small, meter)?;
                return Ok(Some(stretched.map_or(Bounded::Unsettled, Bounded::Fails)));
            }
            Some(_) => {}
        }
    }
    Ok(Some(Bounded::Unsettled))
}

fn decide(program: &Program, bounds: &Bounds, meter: &mut Meter) -> Result<Bounded, Stop> {
    let mut unrolling = Unrolling::new(program, bounds, meter)?;
    let fails = unrolling.solver.or(unrolling.failures.clone());
    let is_cut = unrolling.solver.or(unrolling.cuts.clone());
    if unrolling.solver.check(&[fails], meter)? == Answer::Unsat {
        let is_whole = unrolling.solver.check(&[is_cut], meter)? == Answer::Unsat;
        return Ok(if is_whole {
            Bounded::NoneFails
        } else {
            Bounded::Unsettled
        });
    }
    let work = 1_000_000 + meter.spent().min(FIRST_WORK);
    let run = readable_run(&mut unrolling, fails, work, meter)?;
    // The model may have a product or a bitwise operator wrong, and then the run may not even end.
    let replayed = meter.attempt(FIRST_WORK, |meter| {
        failure(program, Replay::new(program, &run), meter)
    })?;
    Ok(replayed
        .flatten()
        .map_or(Bounded::Unsettled, Bounded::Fails))
}

/// A run in which `wanted` holds, given that the solver's last model is one.
pub(crate) fn readable_run(
    unrolling: &mut Unrolling,
    wanted: Lit,
    work: u64,
    meter: &mut Meter,
) -> Result<Inputs, Stop> {
    let any = unrolling.run();
    let inputs = unrolling.inputs.iter().map(|input| &input.3);
    let values: Vec<_> = inputs
        .chain(unrolling.memory.opened.iter().map(|cell| &cell.2))
        .filter(|it| !it.terms().is_empty())
        .cloned()
        .collect();
    for limit in READABLE {
        let solver = &mut unrolling.solver;
        let small: Vec<Lit> = values
            .iter()
            .map(|value| within(value, &Range::between(-limit, limit), solver))
            .collect();
        let small = solver.and(small);
        if meter.attempt(work, |meter| solver.check(&[wanted, small], meter))? == Some(Answer::Sat)
        {
            return Ok(unrolling.run());
        }
    }
    Ok(any)
}
