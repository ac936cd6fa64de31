//! The engines for programs in the intermediate form, and their shares of the work.

use dataword_base::{Meter, Span, Stop};
use dataword_cells::{Obstacle, Outcome};
use dataword_ir::{Inputs, Program};
use dataword_programs::LENGTH;
use dataword_runs::Bounded;

use crate::certificate::{InvariantProof, OnePassProof, Proof};

/// What a method claims. It is checked before it counts.
pub(crate) enum Finding {
    Failure(Inputs),
    Proof(Box<dyn Proof>),
    GaveUp,
}

/// How far a method has come, for the reason of an `unknown`.
#[derive(Default)]
pub(crate) struct Status {
    /// The loop or construct that stands in the way.
    pub place: Option<Span>,
    pub text: String,
}

pub(crate) struct Method {
    pub name: &'static str,
    pub summary: &'static str,
    /// It starts once the others have done this much work for each share.
    pub delay: u64,
    pub share: u64,
    pub run: fn(&Program, &mut Status, &mut Meter) -> Result<Finding, Stop>,
}

pub(crate) static METHODS: &[Method] = &[
    Method {
        name: "concrete",
        summary: "runs a program on generated inputs",
        delay: 0,
        share: 2,
        run: concrete,
    },
    Method {
        name: "symbolic",
        summary: "solves for a short failing run of a program, and stretches it to the real size",
        delay: 0,
        share: 2,
        run: symbolic,
    },
    Method {
        name: "one-pass",
        summary: "runs a program's loops side by side, and finds an invariant of what is left",
        delay: 0,
        share: 4,
        run: one_pass,
    },
    Method {
        name: "cells",
        summary: "learns loop invariants that quantify over the cells of a program's arrays",
        delay: 0,
        share: 4,
        run: cells,
    },
];

fn concrete(program: &Program, _: &mut Status, meter: &mut Meter) -> Result<Finding, Stop> {
    let found = dataword_runs::concrete(program, meter)?;
    Ok(found.map_or(Finding::GaveUp, Finding::Failure))
}

fn symbolic(program: &Program, status: &mut Status, meter: &mut Meter) -> Result<Finding, Stop> {
    let mut settled = 0;
    let found = dataword_runs::symbolic(program, &mut settled, meter);
    if settled > 0 {
        status.text = match settled {
            1 => "nothing fails on arrays of 1 cell".to_owned(),
            _ => format!("nothing fails on arrays of up to {settled} cells"),
        };
    }
    Ok(found?.map_or(Finding::GaveUp, Finding::Failure))
}

fn cells(program: &Program, status: &mut Status, meter: &mut Meter) -> Result<Finding, Stop> {
    let mut meet = |obstacle: Obstacle| {
        (status.place, status.text) = (Some(obstacle.span()), obstacle.to_string());
    };
    Ok(match dataword_cells::prove(program, &mut meet, meter)? {
        Outcome::Proved(lemmas) => Finding::Proof(Box::new(InvariantProof(lemmas))),
        Outcome::GaveUp(obstacle) => {
            meet(obstacle);
            Finding::GaveUp
        }
    })
}

fn one_pass(program: &Program, status: &mut Status, meter: &mut Meter) -> Result<Finding, Stop> {
    use dataword_one_pass::Outcome::{Fails, Proved, Unproved};

    status.text = "found no invariant of the loops side by side".to_owned();
    let has_length = program.variables.iter().any(|it| it.name == LENGTH);
    let failing_run = |length, meter: &mut Meter| {
        let found = has_length.then(|| dataword_runs::of_size(program, LENGTH, length, meter));
        Ok(match found.transpose()? {
            Some(Bounded::Fails(run)) => Some(run),
            _ => None,
        })
    };
    Ok(
        match dataword_one_pass::prove(program, failing_run, meter)? {
            Fails(run) => Finding::Failure(run),
            Proved(proof) => Finding::Proof(Box::new(OnePassProof(proof))),
            Unproved(place) => {
                let text = "one pass over the arrays is not enough for a proof";
                (status.place, status.text) = (place, text.to_owned());
                Finding::GaveUp
            }
        },
    )
}
