//! The words on which some run of a program meets its goal, where no loop is inside another.
//!
//! A conclusion with `if *` rejects a word only if all its runs do, so its runs must be followed
//! together. After some cells, each loop has a *relation* between the values that it starts with and
//! those that it can have now. These relations are the states of a DFA.

use dataword_automata::Dfa;
use dataword_base::{Meter, Stop};
use dataword_checker::Refusal;
use dataword_programs::tree::Loop;
use dataword_programs::{Goal, Program};

use super::backward::{Asserts, Backward, FAILED, Pause, View};
use crate::bdd::{Diagrams, FALSE, Function, TRUE};
use crate::question::{Question, Role};
use crate::rejecting::loops;

/// A DFA over the symbols. It ignores the sides.
pub(crate) fn dfa(
    question: &Question,
    role: Role,
    program: &Program,
    goal: &Goal,
    meter: &mut Meter,
) -> Result<Dfa, Refusal> {
    let (mut backward, view) = (Backward::new(question, role, &[], meter), View::own(0));
    let relations = Relations(program.variables.len());
    let unchanged = relations.identity(&mut backward.diagrams)?;
    let at_end = match goal {
        Goal::Reach(reach) => backward.test(&reach.test, view)?,
        Goal::Asserts => {
            backward.set_asserts(Asserts::Every);
            backward.diagrams.variable(FAILED)
        }
    };
    let (loops, symbols) = (Vec::from_iter(loops(&program.body)), question.symbols.len());
    let mut rounds = Vec::new();
    for symbol in 0..symbols as u32 {
        let round = |it: &&Loop| backward.block(&it.body, unchanged, View::own(symbol), None);
        rounds.push(loops.iter().map(round).collect::<Result<Vec<_>, _>>()?);
    }

    let step = |so_far: &Vec<Function>, symbol: u32, _, meter: &mut Meter| {
        meter.spend(200 * so_far.len() * program.variables.len())?;
        let each = so_far.iter().zip(&rounds[symbol as usize]);
        each.map(|(&first, &then)| relations.compose(&mut backward.diagrams, first, then))
            .collect::<Result<Vec<_>, _>>()
    };
    let start = vec![unchanged; loops.len()];
    let (mut dfa, states) = Dfa::try_explore(symbols, start, step, |_| false, meter)?;
    for (state, accepts) in states.iter().zip(&mut dfa.accepting) {
        // What must hold after a loop depends only on the loops that follow it.
        let mut pauses = Vec::from_iter(loops.iter().map(|it| Pause::new(it, FALSE)));
        for (at, &relation) in state.iter().enumerate().rev() {
            backward.block(&program.body, at_end, view, Some(&mut pauses))?;
            let after = pauses[at].after;
            pauses[at].before = relations.compose(&mut backward.diagrams, relation, after)?;
        }
        let able = backward.block(&program.body, at_end, view, Some(&mut pauses))?;
        *accepts = backward.diagrams.holds(able, |_| false);
    }
    Ok(dfa)
}

/// Relations over this many variables and [`FAILED`]. A relation is a function of the variables, for
/// their values before, and of a copy of each for its value after.
#[derive(Clone, Copy)]
struct Relations(usize);

impl Relations {
    /// Each variable, its copy for the value after, and a second copy for a value in between.
    fn copies(self) -> impl Iterator<Item = [usize; 3]> {
        let variables = (0..self.0).chain([FAILED]).zip(0..);
        variables.map(move |(variable, at)| [variable, self.0 + 2 * at, self.0 + 2 * at + 1])
    }

    /// Call it first, so that the copies of a variable stand together in the diagrams' order.
    fn identity(self, diagrams: &mut Diagrams) -> Result<Function, Stop> {
        let copies = Vec::from_iter(self.copies().map(|it| it.map(|it| diagrams.variable(it))));
        copies.iter().try_rfold(TRUE, |rest, &[before, after, _]| {
            let (yes, no) = (
                diagrams.and(after, rest)?,
                diagrams.ite(after, FALSE, rest)?,
            );
            diagrams.ite(before, yes, no)
        })
    }

    /// `first` and then `second`. If `second` is a set of states, this is its preimage.
    fn compose(
        self,
        diagrams: &mut Diagrams,
        mut first: Function,
        mut second: Function,
    ) -> Result<Function, Stop> {
        for [before, after, between] in self.copies() {
            let between = diagrams.variable(between);
            first = diagrams.substitute(first, &|it| (it == after).then_some(between))?;
            second = diagrams.substitute(second, &|it| (it == before).then_some(between))?;
        }
        let both = diagrams.and(first, second)?;
        self.copies().try_fold(both, |both, [.., between]| {
            let no = diagrams.substitute(both, &|it| (it == between).then_some(FALSE))?;
            let yes = diagrams.substitute(both, &|it| (it == between).then_some(TRUE))?;
            diagrams.or(no, yes)
        })
    }
}
