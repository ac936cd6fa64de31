//! From a net and a question to a counter system.

use std::collections::{BTreeMap, HashMap};

use dataword_counter::{
    Bound, Counter, Goal, Rest, Route, Start, State, System, Transfer, TransferId, Transition,
};

use crate::net::Rule;
use crate::{Net, Question};

const STATE: State = State(0);

impl Net {
    /// The system with one control state, a counter for each place and a transition for each
    /// transition, all in the order of the file.
    pub fn system(&self, question: &Question) -> System {
        let mut transfers = Vec::new();
        let mut ids = HashMap::new();
        let mut share = |transfer: Transfer| {
            *ids.entry(transfer).or_insert_with_key(|transfer| {
                transfers.push(transfer.clone());
                TransferId::new(transfers.len() - 1)
            })
        };
        let rules = self.rules.iter();
        let transitions = rules.map(|rule| transition(rule, transfer(rule).map(&mut share)));
        let bounds = self.start.iter().copied();
        let bounds = bounds.filter(|bound| *bound != Bound::exactly(bound.counter, 0));
        System {
            states: vec!["net".into()],
            counters: self.places().to_vec(),
            transitions: transitions.collect(),
            transfers,
            start: Start {
                states: vec![STATE],
                bounds: bounds.collect(),
            },
            goal: Goal {
                states: vec![STATE],
                condition: question.target.clone(),
            },
        }
    }
}

fn transition(rule: &Rule, transfer: Option<TransferId>) -> Transition {
    let plain = rule.updates.iter().filter(|update| update.is_plain());
    let needed = plain.map(|update| Bound::at_least(update.place, update.taken()));
    let guard = rule.guard.iter().copied().chain(needed);
    let guard = guard.filter(|bound| *bound != Bound::at_least(bound.counter, 0));
    let change = rule.updates.iter().map(|u| (u.place, u.constant));
    Transition::new(STATE, STATE, guard.collect(), transfer, change.collect())
        .expect("each place is updated once, by an amount that fits")
}

/// Turns "what each place becomes" into "where the tokens of each place go".
fn transfer(rule: &Rule) -> Option<Transfer> {
    if rule.updates.iter().all(|update| update.is_plain()) {
        return None;
    }
    let updated = rule.updates.iter().map(|update| (update.place, Vec::new()));
    let mut routes: BTreeMap<Counter, Vec<Counter>> = updated.collect();
    for update in &rule.updates {
        for &source in &update.sources {
            let route = routes.entry(source).or_insert_with(|| vec![source]);
            route.push(update.place);
        }
    }
    let moved = routes.into_iter().filter(|(from, to)| *to != [*from]);
    let routes = moved.map(|(from, mut to)| {
        to.sort_unstable();
        Route { from, to }
    });
    Some(Transfer {
        routes: routes.collect(),
        rest: Rest::Stay,
    })
}
