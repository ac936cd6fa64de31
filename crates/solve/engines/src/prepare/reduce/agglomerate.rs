//! Agglomeration (Berthelot): a counter that only passes tokens on is replaced by direct steps.
//!
//! Each pair of a producer and a consumer becomes one transition. No run is lost if consumers can
//! always follow at once, because they need nothing else and what they add does no harm; or if
//! producers can always wait, because they add nothing else and what they leave does no harm.

use dataword_base::{Meter, Stop};
use dataword_counter::{Bound, Counter, System, Transition};

use super::relevance::{Relevance, is_plain_loop};
use super::rule::Rule;
use dataword_base::cost::{COPY, LOOKUP, OBJECT, SCAN};

/// Removes some counters whose rules are disjoint, and returns whether there were any.
pub(super) fn round(
    system: &System,
    rules: &mut Vec<Rule>,
    relevance: &Relevance,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    if !rules.iter().all(|rule| is_plain_loop(&rule.transition)) || system.states.len() > 1 {
        return Ok(false);
    }
    let mut users = vec![Vec::new(); system.counters.len()];
    for (number, Rule { transition, .. }) in rules.iter().enumerate() {
        meter.spend(LOOKUP + LOOKUP * (transition.guard.len() + transition.change.len()))?;
        let guarded = transition.guard.iter().map(|bound| bound.counter);
        let filled = transition
            .change
            .iter()
            .filter(|change| change.1 > 0)
            .map(|change| change.0);
        guarded
            .chain(filled)
            .for_each(|counter| users[counter.index()].push(number));
    }
    let observed = system
        .goal
        .condition
        .variables()
        .filter_map(|variable| variable.counter());
    let marked = system
        .start
        .bounds
        .iter()
        .filter(|bound| bound.low > 0)
        .map(|bound| bound.counter);
    observed
        .chain(marked)
        .for_each(|counter| users[counter.index()].clear());

    let (mut is_replaced, mut fused) = (vec![false; rules.len()], Vec::new());
    for (counter, users) in system.counter_ids().zip(&users) {
        meter.spend(COPY + LOOKUP * users.len())?;
        if users.is_empty() || users.iter().any(|&number| is_replaced[number]) {
            continue;
        }
        if let Some(pairs) = bypass(
            counter,
            users.iter().map(|&number| &rules[number]),
            relevance,
        ) {
            meter.spend(
                pairs
                    .iter()
                    .map(|rule| OBJECT + SCAN * rule.origins.len())
                    .sum(),
            )?;
            users.iter().for_each(|&number| is_replaced[number] = true);
            fused.extend(pairs);
        }
    }
    let changed = is_replaced.contains(&true);
    let mut is_replaced = is_replaced.into_iter();
    rules.retain(|_| is_replaced.next() == Some(false));
    rules.extend(fused);
    Ok(changed)
}

/// The rules that replace the `users` of a counter that starts empty and is not in the goal.
fn bypass<'a>(
    counter: Counter,
    users: impl Iterator<Item = &'a Rule>,
    relevance: &Relevance,
) -> Option<Vec<Rule>> {
    let (mut producers, mut consumers) = (Vec::new(), Vec::new());
    for rule in users {
        match (
            rule.transition.bound(counter),
            rule.transition.change_to(counter),
        ) {
            (None, 1) => producers.push(rule),
            (
                Some(Bound {
                    low: 1, high: None, ..
                }),
                -1,
            ) => consumers.push(rule),
            _ => return None,
        }
    }
    let is_harmless = |rule: &Rule| {
        rule.transition
            .change
            .iter()
            .all(|change| !relevance.wants_fewer(change.0))
    };
    let can_follow = |rule: &&Rule| rule.transition.guard.len() == 1 && is_harmless(rule);
    let can_wait = |rule: &&Rule| {
        let Transition { guard, change, .. } = &rule.transition;
        let is_consumed = |bound: &Bound| {
            bound.high.is_none()
                && i128::from(bound.low) == -i128::from(rule.transition.change_to(bound.counter))
        };
        change.len() == guard.len() + 1 && guard.iter().all(is_consumed) && is_harmless(rule)
    };
    let grows = producers.len() * consumers.len() > producers.len() + consumers.len();
    if grows
        || consumers.is_empty()
        || !(consumers.iter().all(can_follow) || producers.iter().all(can_wait))
    {
        return None;
    }
    let pairs = producers
        .iter()
        .flat_map(|first| consumers.iter().map(|second| fuse(first, second)));
    pairs.collect()
}

/// One rule and then the other; `None` if that is out of range.
fn fuse(first: &Rule, second: &Rule) -> Option<Rule> {
    /// Repeated fusing can double what a rule stands for each time.
    const LONGEST: usize = 1000;
    let Transition {
        source,
        mut guard,
        mut change,
        ..
    } = first.transition.clone();
    for bound in &second.transition.guard {
        let shift = -first.transition.change_to(bound.counter);
        let high = match bound.high {
            Some(high) => Some(high.checked_add_signed(shift)?),
            None => None,
        };
        guard.push(Bound {
            low: bound.low.saturating_add_signed(shift),
            high,
            ..*bound
        });
    }
    change.extend(&second.transition.change);
    let origins = [first.origins.as_slice(), &second.origins].concat();
    let transition = Transition::new(source, source, guard, None, change).ok()?;
    (origins.len() <= LONGEST).then_some(Rule {
        transition,
        origins,
    })
}
