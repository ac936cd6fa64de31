//! Chooses the streams, the time of each loop, and its windows.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop, cost};
use dataword_fusion::{Plan, Stage, WIDEST_WINDOW, Window, with_shadows};
use dataword_invariants::Refusal;
use dataword_ir::{Action, ArrayId, Expr, Int, Program, statements};
use dataword_scalar::expression;

use crate::accesses::{Access, Loop, Motion, Polynomial, Survey};
use crate::shadows::{index_variables, shadows};

/// The farthest that two accesses of one round may be apart and share a window.
const REACH: i8 = 6;

/// A valid plan for the program.
pub fn plan(program: &Program, meter: &mut Meter) -> Result<Plan, Stop> {
    let survey = Survey::new(program, meter)?;
    let shadows = shadows(
        program,
        &survey,
        &schedule(program, &survey, meter)?.streams,
    );
    // Loading a shadow is an access too.
    let shadowed = with_shadows(program.clone(), &shadows, meter)?;
    let plan = Plan {
        shadows,
        ..schedule(&shadowed, &Survey::new(&shadowed, meter)?, meter)?
    };
    match plan.validate(program, meter) {
        Ok(()) => Ok(plan),
        Err(Refusal::Stopped(stop)) => Err(stop),
        Err(Refusal::Invalid(_)) => Ok(Plan::default()),
    }
}

/// A plan with no shadows.
fn schedule(program: &Program, survey: &Survey, meter: &mut Meter) -> Result<Plan, Stop> {
    let accesses = || survey.loops.iter().flat_map(|it| &it.accesses);
    let signs = accesses().filter_map(|access| Some(access.motion.as_ref()?.step.signum()));
    let direction = if signs.sum::<Int>() < Int::ZERO {
        Int::NEG_ONE
    } else {
        Int::ONE
    };
    let mut streams: BTreeSet<ArrayId> = accesses()
        .filter(|it| it.motion.is_some())
        .map(|it| it.array)
        .collect();
    for statement in survey.loops.iter().flat_map(|it| statements(it.body)) {
        if let Action::Allocate { array, .. } = &statement.action {
            streams.remove(array);
        }
    }
    let stages = loop {
        meter.spend(
            survey
                .loops
                .iter()
                .map(|it| cost::OBJECT * it.accesses.len().pow(2))
                .sum(),
        )?;
        let mut lags = streams.iter().map(|&array| (array, 0)).collect();
        let stages = survey
            .loops
            .iter()
            .map(|it| Ok(stage(it, &direction, &mut lags)?.map(|stage| (it.label, stage))));
        match stages.filter_map(Result::transpose).collect() {
            Ok(stages) => break stages,
            Err(Unfit(array)) => streams.remove(&array),
        };
    };
    let descends = direction < Int::ZERO;
    Ok(Plan {
        descends,
        start: start(program, &streams, descends),
        streams,
        shadows: Vec::new(),
        stages,
    })
}

/// An array that cannot be a stream.
struct Unfit(ArrayId);

/// `lags` has the streams, each with how far behind the clock it reaches this loop.
fn stage(
    own: &Loop,
    direction: &Int,
    lags: &mut BTreeMap<ArrayId, usize>,
) -> Result<Option<Stage>, Unfit> {
    let streamed: Vec<&Access> = own
        .accesses
        .iter()
        .filter(|it| lags.contains_key(&it.array))
        .collect();
    // The accesses that move in step with `leader`, each with how far ahead of it it is.
    let followers = |leader: &Motion| {
        let ahead = |access: &Access| {
            let motion = access.motion.as_ref().filter(|it| it.step == leader.step)?;
            let ahead =
                i8::try_from(motion.first.minus(&leader.first).as_constant()? * direction).ok()?;
            (-REACH..=REACH)
                .contains(&ahead)
                .then_some(isize::from(ahead))
        };
        streamed
            .iter()
            .filter_map(|&access| Some((access, ahead(access)?)))
            .collect::<Vec<_>>()
    };
    let leaders = streamed
        .iter()
        .filter_map(|it| it.motion.as_ref())
        .filter(|it| it.step.signum() == *direction);
    let weight = |followers: &[(&Access, isize)]| {
        (
            followers.iter().filter(|it| it.0.is_write).count(),
            followers.len(),
        )
    };
    let best = leaders
        .rev()
        .map(|leader| (leader, followers(leader)))
        .max_by_key(|it| weight(&it.1));
    let held = best.as_ref().map_or(&[][..], |it| &it.1);
    for write in streamed.iter().filter(|it| it.is_write) {
        // A constant index beside a moving one is likely the first round's, as in `if i = 0`.
        let is_first = matches!(write.index, [Expr::Constant(_)]);
        let covers = |other: &Access| {
            std::ptr::eq(other, *write) || is_first && other.is_write && other.array == write.array
        };
        if !held.iter().any(|it| covers(it.0)) {
            return Err(Unfit(write.array));
        }
    }
    let Some((leader, held)) = best else {
        return Ok(None);
    };
    let delay = held
        .iter()
        .map(|(access, ahead)| lags[&access.array] as isize + ahead)
        .max()
        .unwrap_or(0);
    let mut windows = BTreeMap::<ArrayId, Window>::new();
    for (access, ahead) in held {
        let (age, newest) = ((delay - ahead) as usize, lags[&access.array]);
        if age > WIDEST_WINDOW {
            return Err(Unfit(access.array));
        }
        let window = windows.entry(access.array).or_insert(Window {
            newest,
            writable: newest,
            oldest: newest,
        });
        window.oldest = window.oldest.max(age);
        if access.is_write {
            window.writable = window.writable.max(age);
        }
    }
    lags.extend(
        windows
            .iter()
            .map(|(&array, window)| (array, window.writable)),
    );
    Ok(Some(Stage {
        time: expression(
            &leader
                .current
                .plus(&Polynomial::constant(direction * delay)),
        ),
        windows,
    }))
}

/// The first index of some stream, in the direction of the clock.
fn start(program: &Program, streams: &BTreeSet<ArrayId>, descends: bool) -> Option<Expr> {
    statements(&program.body).find_map(|statement| {
        let Action::Allocate { array, extents, .. } = &statement.action else {
            return None;
        };
        let (first, end) = extents.first().filter(|_| streams.contains(array))?;
        let start = if descends {
            end.clone() - Expr::constant(1)
        } else {
            first.clone()
        };
        index_variables(std::slice::from_ref(&start)).map(|_| start)
    })
}
