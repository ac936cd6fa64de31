//! The order in which the engines are tried, and the work that each gets.

use std::collections::{BTreeSet, VecDeque};

use dataword_base::{Meter, Stop};
use dataword_invariants::Invariants;
use dataword_ir::{Expr, Operator, Program, statements};

use crate::cases::Precision;
use crate::equalities::Equalities;
use crate::frames::Pdr;
use crate::lemmas::{Ending, Lemmas, proof, unproved};
use crate::samples::Samples;
use crate::vocabulary::Kind;
use crate::zones::Zones;

/// The work for each share of an engine's first turn. Every later turn is longer by half.
const FIRST_TURN: u64 = 40_000_000;

const COARSEST: Precision = Precision {
    cases: Kind::Control,
    facts: Kind::Bound,
    degree: 1,
};

const ORDERED: Precision = Precision {
    facts: Kind::Order,
    ..COARSEST
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// They are not checked yet.
    Proved(Invariants),
    /// Some run seems to fail, if arrays and operations that the solver does not know may do anything.
    Unproved,
}

/// Looks for invariants that prove every assertion, until the meter stops it or a failure turns up.
pub fn prove(program: &Program, meter: &mut Meter) -> Result<Outcome, Stop> {
    prove_or_confirm(program, |_, _| Ok(false), meter)
}

/// As [`prove`]. When an engine sees a failure after some number of visits to loop heads, `confirms`
/// gets that number, and ends the search by returning `true`.
pub fn prove_or_confirm(
    program: &Program,
    mut confirms: impl FnMut(usize, &mut Meter) -> Result<bool, Stop>,
    meter: &mut Meter,
) -> Result<Outcome, Stop> {
    if let Some(invariants) = proof(program, &Lemmas::new(), meter)? {
        return Ok(Outcome::Proved(invariants));
    }
    let samples = Samples::new(program, meter)?;
    if samples.has_failure {
        return Ok(Outcome::Unproved);
    }
    let mut turns: VecDeque<_> = methods(program)
        .into_iter()
        .map(|method| (method, None, FIRST_TURN))
        .collect();
    let mut known = Lemmas::new();
    while let Some((method, engine, work)) = turns.pop_front() {
        let mut engine =
            engine.map_or_else(|| method.start(program, &samples, &known, meter), Ok)?;
        let found = meter.attempt(work.saturating_mul(method.share()), &mut engine)?;
        match found {
            None => turns.push_back((method, Some(engine), work.saturating_add(work / 2))),
            Some(Ending::Path(edges)) if confirms(edges - 1, meter)? => break,
            // The failure that it saw may rest on a wrong product, or on an inexact preimage.
            Some(Ending::Path(_)) if method == Method::Pdr => {
                turns.retain(|turn| turn.0 == Method::Zones || turn.0.is_nonlinear())
            }
            Some(Ending::Path(_) | Ending::GaveUp) => {}
            Some(Ending::Inductive(lemmas)) => {
                if let Some(invariants) = proof(program, &lemmas, meter)? {
                    return Ok(Outcome::Proved(invariants));
                } else if matches!(method, Method::Equalities(COARSEST | ORDERED)) {
                    known = lemmas;
                }
            }
        }
    }
    Ok(Outcome::Unproved)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    Equalities(Precision),
    Pdr,
    Zones,
}

/// Searches on from where it was stopped.
type Engine<'a> = Box<dyn FnMut(&mut Meter) -> Result<Ending, Stop> + 'a>;

impl Method {
    fn start<'a>(
        self,
        program: &'a Program,
        samples: &Samples,
        known: &Lemmas,
        meter: &mut Meter,
    ) -> Result<Engine<'a>, Stop> {
        Ok(match self {
            Self::Equalities(precision) => {
                let mut engine = Equalities::new(program, samples, precision, meter)?;
                Box::new(move |meter| engine.search(meter))
            }
            Self::Pdr => {
                let mut engine = Pdr::new(program, known, meter)?;
                Box::new(move |meter| engine.search(meter))
            }
            Self::Zones => {
                let mut engine = Zones::new(program, known, meter)?;
                Box::new(move |meter| engine.search(meter))
            }
        })
    }

    fn share(self) -> u64 {
        match self {
            Self::Equalities(ORDERED) | Self::Zones => 1,
            Self::Equalities(_) | Self::Pdr => 3,
        }
    }

    fn is_nonlinear(self) -> bool {
        matches!(self, Self::Equalities(precision) if precision.degree > 1)
    }
}

/// The assertions, numbered in the order of the text, that a quick look at the scalars leaves open.
pub fn open_assertions(program: &Program, meter: &mut Meter) -> Result<BTreeSet<usize>, Stop> {
    let samples = Samples::new(program, meter)?;
    let mut engine = Equalities::new(program, &samples, ORDERED, meter)?;
    match meter.attempt(3 * FIRST_TURN, |meter| engine.search(meter))? {
        Some(Ending::Inductive(lemmas)) => unproved(program, &lemmas, meter),
        _ => unproved(program, &Lemmas::new(), meter),
    }
}

/// Monomials are tried only where the program multiplies variables.
fn methods(program: &Program) -> Vec<Method> {
    let mut multiplies = false;
    for statement in statements(&program.body) {
        statement.walk(&mut |part| {
            if let Expr::Binary(Operator::Multiply, left, right) = part {
                multiplies |= ![left, right]
                    .iter()
                    .any(|it| matches!(***it, Expr::Constant(_)));
            }
        });
    }
    let equalities = |cases, degree| {
        Method::Equalities(Precision {
            cases,
            degree,
            ..COARSEST
        })
    };
    let mut methods = vec![
        equalities(Kind::Control, 1),
        equalities(Kind::Control, 2),
        Method::Equalities(ORDERED),
        equalities(Kind::Phase, 1),
        equalities(Kind::Phase, 2),
        equalities(Kind::Control, 3),
        Method::Pdr,
        equalities(Kind::Branch, 1),
        equalities(Kind::Phase, 3),
        Method::Zones,
    ];
    methods.retain(|method| multiplies || !method.is_nonlinear());
    methods
}
