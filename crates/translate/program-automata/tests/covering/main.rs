//! Holds the covering check, and all that it is given to check, against the plain interpreters.

mod conclusions;
mod damage;
mod explanations;
mod faults;
mod limits;
mod narrowing;
mod soundness;

use std::collections::BTreeSet;

use dataword_abstraction::Built;
use dataword_automata::{Dfa, Factored};
use dataword_base::Meter;
use dataword_covering::Model;
use dataword_covering::Question;
use dataword_programs::Program;
use dataword_syntax::{Event, Side};

fn parsed(text: &str) -> Program {
    Program::parse(text)
        .unwrap_or_else(|errors| panic!("{text}\n{errors:?}"))
        .0
}

/// Calls `using` with the question whether `program` meets its goal, and the abstraction of that.
fn with_abstraction<T>(program: &Program, using: impl FnOnce(&Question, Built) -> T) -> T {
    let (goal, meter) = (program.goal().unwrap(), &mut Meter::unlimited());
    let question = Question::new(Model::Program(program, &goal), None, meter).unwrap();
    using(
        &question,
        dataword_program_automata::abstraction(&question, meter).unwrap(),
    )
}

/// Whether the automaton accepts `word`, by trying all runs.
fn accepts(automaton: &Factored, word: &[Event]) -> bool {
    let values = BTreeSet::from_iter(word.iter().map(|event| event.value));
    let classes = || {
        values
            .iter()
            .flat_map(|&value| automaton.conditions.iter().map(move |dfa| (value, dfa)))
    };
    let transducer = &automaton.transducer;
    let start = |&state| (state, vec![Dfa::INITIAL; classes().count()]);
    let mut runs = BTreeSet::from_iter(transducer.initial.iter().map(start));
    for event in word {
        for (state, states) in std::mem::take(&mut runs) {
            for edge in transducer.edges[state as usize]
                .iter()
                .filter(|it| it.tag == event.tag)
            {
                let step = |((value, dfa), &state): ((u64, &Dfa), _)| {
                    dfa.step(
                        state,
                        edge.letter,
                        Side::BOTH[usize::from(value == event.value)],
                    )
                };
                runs.insert((edge.target, classes().zip(&states).map(step).collect()));
            }
        }
    }
    runs.iter().any(|(state, states)| {
        transducer.accepting[*state as usize]
            && classes()
                .zip(states)
                .all(|((_, dfa), &state)| dfa.accepts(state))
    })
}
