//! A counter system without control states: each becomes a place, and one of them holds a token.

use std::collections::{BTreeMap, HashMap};

use dataword_base::{Meter, Stop, cost};
use dataword_counter::{Bound, Counter, Formula, Rest, State, System, Transition};

use super::ids::Ids;
use super::output::Output;
use crate::input::ITEM;
use crate::net::{Rule, Update};

/// A net whose ids are distinct, and fit for the output.
pub(super) struct Flat {
    pub places: Vec<String>,
    pub transitions: Vec<String>,
    /// What the user calls each item that had to be given another id.
    pub renamed: HashMap<String, String>,
    pub rules: Vec<Rule>,
    /// One for each place. For PNML, each is a single value.
    pub start: Vec<Bound>,
    pub target: Formula,
}

pub(super) fn flatten(
    system: &System,
    transition_names: &[String],
    output: Output,
    meter: &mut Meter,
) -> Result<Flat, Stop> {
    meter.spend(ITEM * (system.counters.len() + system.states.len()))?;
    let mut places = system.counters.clone();
    let mut start = Vec::from_iter(system.counter_ids().map(|c| system.start.bound(c)));
    let is_open = |bound: &Bound| bound.high != Some(bound.low);
    let must_fill = output != Output::Spec && start.iter().any(is_open);
    let fills_first = must_fill && !may_fill_at_any_time(system);
    let needs_setup = fills_first || system.start.states.len() != 1;
    let is_stateless = system.states.len() == 1 && !needs_setup && !places.is_empty();
    let at = |state: State| Counter::new(system.counters.len() + state.index());
    let setup = at(State::new(system.states.len()));
    if !is_stateless {
        places.extend(system.states.iter().map(|state| format!("at_{state}")));
        places.extend(needs_setup.then(|| "setup".into()));
        let first = if needs_setup {
            setup
        } else {
            at(system.start.states[0])
        };
        let added = (start.len()..places.len()).map(Counter::new);
        start.extend(added.map(|place| Bound::exactly(place, u64::from(place == first))));
    }

    let (mut rules, mut transitions) = (Vec::new(), Vec::new());
    for (position, transition) in system.transitions.iter().enumerate() {
        let mut rule = rule(system, transition, meter)?;
        if !is_stateless {
            rule.pass_control(at(transition.source), at(transition.target));
        }
        rules.push(rule);
        let name = transition_names.get(position).cloned();
        transitions.push(name.unwrap_or_else(|| format!("t{position}")));
    }
    let can_start = start.iter().all(|bound| bound.admits(bound.low));
    for bound in start.iter_mut().filter(|bound| must_fill && is_open(bound)) {
        let mut rule = filling(bound);
        if fills_first {
            rule.pass_control(setup, setup);
        }
        rules.push(rule);
        transitions.push(format!("fill_{}", places[bound.counter.index()]));
        bound.high = Some(bound.low);
    }
    for &state in system.start.states.iter().filter(|_| needs_setup) {
        let mut rule = Rule::default();
        rule.pass_control(setup, at(state));
        rules.push(rule);
        transitions.push(format!("start_{}", system.states[state.index()]));
    }

    let accepting = system.goal.states.iter().filter(|_| can_start);
    let accepting = Formula::any(accepting.map(|&state| match is_stateless {
        true => Formula::TRUE,
        false => Formula::at_least(at(state), 1),
    }));
    let mut ids = Ids::new(output);
    Ok(Flat {
        places: ids.assign(places),
        transitions: ids.assign(transitions),
        renamed: ids.renamed,
        rules,
        start,
        target: Formula::all([accepting, system.goal.condition.clone()]),
    })
}

/// Turns "where the tokens of each counter go" into "what each counter becomes".
fn rule(system: &System, transition: &Transition, meter: &mut Meter) -> Result<Rule, Stop> {
    let mut guard = transition.guard.clone();
    let moved = match system.transfer(transition) {
        None => Vec::new(),
        Some(transfer) if transfer.rest == Rest::Empty => system.counter_ids().collect(),
        Some(transfer) => transfer.routes.iter().map(|route| route.from).collect(),
    };
    let mut sources: BTreeMap<Counter, Vec<Counter>> = BTreeMap::new();
    let mut routes = Vec::new();
    for from in &moved {
        match system.destinations(transition, from) {
            None => guard.push(Bound::exactly(*from, 0)),
            Some(destinations) => {
                sources.insert(*from, Vec::new());
                routes.extend(destinations.iter().map(|&to| (*from, to)));
            }
        }
    }
    for (from, to) in routes {
        sources.entry(to).or_insert_with(|| vec![to]).push(from);
    }
    for &(place, _) in &transition.change {
        sources.entry(place).or_insert_with(|| vec![place]);
    }
    guard.retain(|bound| *bound != Bound::at_least(bound.counter, 0));
    guard.sort_unstable();
    let updates = sources.into_iter().map(|(place, sources)| Update {
        place,
        sources,
        constant: transition.change_to(place),
    });
    let updates = updates.map(|update| simplified(&update, &guard).unwrap_or(update));
    let updates = updates.filter(|update| !update.is_plain() || update.constant != 0);
    let updates = updates.collect();
    let mut rule = Rule { guard, updates };
    let overdrawn = |update: &&Update| update.sources.is_empty() && update.constant < 0;
    if let Some(&Update { place, .. }) = rule.updates.iter().find(overdrawn) {
        // No format can take tokens from a place just emptied, but each has a rule never enabled.
        rule.guard = vec![Bound::exactly(place, 0)];
        rule.updates = vec![Update::adding(place, -1)];
    }
    meter.spend(rule.cost() + cost::TERM * moved.len())?;
    Ok(rule)
}

/// Where the guard fixes how many tokens a place holds, moving them needs no transfer or reset.
/// `None` if the amount would be too large.
fn simplified(update: &Update, guard: &[Bound]) -> Option<Update> {
    let fixed = |place| {
        let at = guard.binary_search_by_key(&place, |bound| bound.counter);
        let bound = guard[at.ok()?];
        (bound.high == Some(bound.low)).then_some(i128::from(bound.low))
    };
    let (place, mut constant) = (update.place, i128::from(update.constant));
    let mut sources = Vec::new();
    if let Some(tokens) = fixed(place) {
        sources.push(place);
        constant -= tokens;
    }
    for &source in &update.sources {
        match fixed(source) {
            Some(tokens) => constant += tokens,
            None => sources.push(source),
        }
    }
    let constant = i64::try_from(constant)
        .ok()
        .filter(|&amount| amount != i64::MIN)?;
    Some(Update {
        place,
        sources,
        constant,
    })
}

/// Whether a token that arrives late in a place with an open start might as well have been there
/// from the beginning. Other tools do better on a net without a phase that sets the start up.
fn may_fill_at_any_time(system: &System) -> bool {
    let is_fixed = |bound: Bound| bound.high == Some(bound.low);
    let mut starts = system.start.bounds.iter();
    let guards = system.transitions.iter().flat_map(|t| &t.guard);
    let mut tested = guards.filter(|bound| bound.high.is_some());
    system.transfers.is_empty()
        && starts.all(|&bound| is_fixed(bound) || bound.high.is_none())
        && tested.all(|bound| is_fixed(system.start.bound(bound.counter)))
}

/// Adds one token to a place whose start is open, unless that passes its bound.
fn filling(start: &Bound) -> Rule {
    let room = start.high.map(|high| Bound {
        low: 0,
        high: Some(high.saturating_sub(1)),
        ..*start
    });
    Rule {
        guard: Vec::from_iter(room),
        updates: vec![Update::adding(start.counter, 1)],
    }
}

impl Rule {
    /// The places of states come after every counter, so the rule stays in place order.
    fn pass_control(&mut self, source: Counter, target: Counter) {
        self.guard.push(Bound::at_least(source, 1));
        if source != target {
            let mut moves = [Update::adding(source, -1), Update::adding(target, 1)];
            moves.sort_by_key(|update| update.place);
            self.updates.extend(moves);
        }
    }
}
