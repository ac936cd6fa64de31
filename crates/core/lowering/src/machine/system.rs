//! A machine as a counter system.
//!
//! A list of operations is one interval guard and one change for each counter: an operation that
//! comes after a net change of `offset` speaks of the value before the transition plus `offset`.

use std::collections::BTreeMap;

use dataword_automata::machine::{Action, Machine, Operation};
use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_counter::{Bound, Counter, Formula, Goal, Start, State, System, Transition};
use dataword_syntax::{Control, Tag};

/// The system with the same states, counters and transitions, each at the same position.
pub fn system(machine: &Machine) -> System {
    system_of(machine, machine.control())
}

/// A system that has a run exactly when the machine accepts this tag word. Its states are the
/// machine's, each with the number of tags read.
pub fn reading(machine: &Machine, word: &[Tag], meter: &mut Meter) -> Result<System, Stop> {
    let (leaving, accepting) = (machine.control().leaving(), machine.control().accepting());
    let initial = machine.control().initial.iter();
    let mut pairs: Numbering<(u32, usize)> = initial.map(|&state| (state, 0)).collect();
    let mut product = Control {
        initial: (0..pairs.len() as u32).collect(),
        ..Control::default()
    };
    while let Some(&(state, read)) = pairs.get_index(product.states.len()) {
        let source = product.states.len() as u32;
        product.states.push(format!(
            "{}@{read}",
            machine.control().states[state as usize]
        ));
        if read == word.len() && accepting[state as usize] {
            product.accept.push(source);
        }
        for rule in &leaving[state as usize] {
            meter.spend(cost::OBJECT + cost::ALLOCATION * rule.label.operations.len())?;
            if let Some(read) = rule.label.reads(word, read) {
                let (target, _) = pairs.insert_full((rule.target, read));
                product.add(source, target as u32, &rule.label);
            }
        }
    }
    product.trim();
    meter.reserve(200 * product.rules.len())?;
    Ok(system_of(machine, &product.canonical()))
}

fn system_of(machine: &Machine, control: &Control<impl std::borrow::Borrow<Action>>) -> System {
    let states = |states: &[u32]| states.iter().copied().map(State).collect();
    let rules = control.rules.iter();
    System {
        states: control.states.clone(),
        counters: machine.counters().to_vec(),
        transitions: rules
            .map(|rule| transition(rule.label.borrow(), State(rule.source), State(rule.target)))
            .collect(),
        transfers: Vec::new(),
        start: Start {
            states: states(&control.initial),
            bounds: Vec::new(),
        },
        goal: Goal {
            states: states(&control.accept),
            condition: Formula::TRUE,
        },
    }
}

fn transition(action: &Action, source: State, target: State) -> Transition {
    const BOUNDED: &str = "the amounts of a transition are bounded";
    let mut offsets = BTreeMap::new();
    let mut guard = Vec::new();
    for &operation in &action.operations {
        let counter = Counter(operation.counter());
        let offset: &mut i64 = offsets.entry(counter).or_default();
        match operation {
            Operation::Add(_, amount) => {
                *offset = offset.checked_add_unsigned(amount).expect(BOUNDED)
            }
            Operation::Subtract(_, amount) => {
                *offset = offset.checked_sub_unsigned(amount).expect(BOUNDED);
                guard.push(Bound::at_least(counter, (*offset).min(0).unsigned_abs()));
            }
            Operation::Zero(_) if *offset > 0 => guard.push(Bound {
                counter,
                low: 1,
                high: Some(0),
            }),
            Operation::Zero(_) => guard.push(Bound::exactly(counter, offset.unsigned_abs())),
        }
    }
    Transition::new(source, target, guard, None, offsets.into_iter().collect()).expect(BOUNDED)
}
