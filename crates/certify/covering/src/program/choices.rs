//! The words on which some run of a program meets its goal, where it reads one cell at a time.
//!
//! A conclusion with `if *` rejects a word only if all its runs do, so its runs must be followed
//! together. On a word, each loop has a *relation* between the values that it starts with and
//! those that it can have at the end. Words with the same relations are one state of a DFA.

use std::slice;

use dataword_automata::Dfa;
use dataword_base::{Meter, Numbering};
use dataword_checker::Refusal;
use dataword_programs::Goal;
use dataword_programs::tree::statements;

use super::backward::{Backward, Flag};
use super::view::View;
use crate::bdd::{FALSE, TRUE};
use crate::question::Question;
use crate::requirement::{Runs, is_loop};

/// A DFA over the symbols. It ignores the sides.
pub(crate) fn dfa(question: &Question, runs: Runs, meter: &Meter) -> Result<Dfa, Refusal> {
    let (mut backward, body) = (Backward::new(question, runs, meter), &runs.program.body);
    let mut flags = Vec::from_iter((0..runs.program.variables.len()).map(Flag::Own));
    flags.extend([Flag::Failed, Flag::First(1), Flag::Left(1)]);
    let mut unchanged = TRUE;
    for (at, flag) in flags.into_iter().enumerate() {
        let [now, later] = [flag, Flag::Later(at)].map(|it| backward.diagrams.variable(it));
        let same = backward.diagrams.same(now, later)?;
        unchanged = backward.diagrams.all(&[unchanged, same])?;
    }
    let targets = Vec::from_iter(statements(body).filter(|it| backward.runs.target(it).is_some()));
    let at_end = match runs.goal {
        Goal::Reach(reach) => backward.test(&reach.test, View::OUTSIDE)?,
        Goal::Asserts => backward.aim_at(targets),
    };
    let (mut states, mut words) = (Numbering::from_iter([None]), vec![Vec::new()]);
    let (letters, mut accepting, mut next) = (question.symbols.len(), Vec::new(), Vec::new());
    while let Some(word) = words.get(accepting.len()).cloned() {
        backward.word.clone_from(&word);
        let able = backward.block(body, at_end, View::OUTSIDE, FALSE)?;
        accepting.push(backward.has_start(able)?);
        for symbol in 0..letters as u32 {
            backward.word = [&word[..], &[symbol]].concat();
            let loops = statements(body).filter(is_loop).map(slice::from_ref);
            let relations = loops.map(|it| backward.block(it, unchanged, View::OUTSIDE, FALSE));
            let relations: Vec<_> = relations.collect::<Result<_, _>>()?;
            let (state, is_new) = states.insert_full(Some(relations));
            words.extend(is_new.then(|| backward.word.clone()));
            next.extend([state as u32; 2]);
        }
    }
    Ok(Dfa {
        letters,
        accepting,
        next,
    })
}
