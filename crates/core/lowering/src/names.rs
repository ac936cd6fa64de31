//! Names for the states and counters. A wrong one can spoil a proof, and cannot make one.

use dataword_automata::classes::{Class, Classes};
use dataword_automata::{ClassState, Dfa, Factored};
use dataword_base::Numbering;
use dataword_syntax::UniqueNames;

use crate::explore::Control;

pub(super) fn states(
    automaton: &Factored,
    classes: &Classes,
    controls: &Numbering<Control>,
) -> Vec<String> {
    let unseen_moves = controls.iter().any(|it| it.unseen != controls[0].unseen);
    UniqueNames::all(controls.iter().map(|control| {
        let name = &automaton.transducer.names[control.state as usize];
        match control.unseen {
            _ if control.is_first => format!("{name} at the start"),
            _ if !unseen_moves => name.clone(),
            Some(unseen) => format!("{name}, unseen in {}", class(automaton, classes, unseen)),
            None => format!("{name}, no new values"),
        }
    }))
}

pub(super) fn counters(
    automaton: &Factored,
    classes: &Classes,
    counted: &Numbering<Class>,
) -> Vec<String> {
    UniqueNames::all(counted.iter().map(|&it| class(automaton, classes, it)))
}

fn class(automaton: &Factored, classes: &Classes, class: Class) -> String {
    let part = |(condition, (_, state)): (usize, (&Dfa, ClassState))| {
        let names = automaton.state_names.get(condition);
        let name = names.and_then(|names| names.get(state as usize));
        name.map_or_else(|| format!("q{state}"), String::clone)
    };
    match &Vec::from_iter(classes.parts(class).enumerate().map(part))[..] {
        [] => "values".to_owned(),
        [only] => only.clone(),
        parts => format!("({})", parts.join(", ")),
    }
}
