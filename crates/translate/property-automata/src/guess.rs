//! The transducer that runs the formulas which need no class condition of their own.
//!
//! It runs a plain DFA as it is. For `exists` it guesses which events carry the value, and marks
//! them: the first one [`Mark::First`], exactly once. A class condition that lets each class read
//! `first marked*` or `unmarked*` then forces one value to carry all the marks. That condition
//! ignores other values' events, so it keeps a priority automaton priority.

use dataword_automata::{ClassState, Dfa, Edge, Letter, Transducer};
use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_syntax::{Side, Tag};

/// A DFA that must accept the word, or the class of some value if it is `quantified`.
#[derive(Clone, Copy)]
pub(super) struct Alternative<'a> {
    pub dfa: &'a Dfa,
    pub quantified: bool,
}

/// Alternatives of which one must hold. The transducer picks it, so they share one set of marks.
pub(super) type Guess<'a> = Vec<Alternative<'a>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Mark {
    First,
    Marked,
    Unmarked,
    /// It makes no difference whose event this is. Not used before `First`, if there is one.
    Free,
}

/// What a class has read of one guess's marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Unseen,
    Chosen,
    Bystander,
    Dead,
}

/// What the transducer emits on one event.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Output {
    /// The letter of the automaton that is being restricted.
    pub letter: Letter,
    pub tag: Tag,
    /// One for each guess.
    pub marks: Vec<Mark>,
}

/// How far one guess has come.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Progress {
    Running {
        alternative: usize,
        state: ClassState,
        /// Whether the value has yet to occur.
        waiting: bool,
    },
    /// It holds, whatever follows.
    Met,
}

impl Mark {
    pub fn name(self) -> &'static str {
        match self {
            Self::First => "first",
            Self::Marked => "marked",
            Self::Unmarked => "unmarked",
            Self::Free => "free",
        }
    }
}

impl Role {
    /// The role after an event of the class's own.
    pub fn after(self, mark: Mark) -> Self {
        match (self, mark) {
            (Self::Unseen, Mark::First) | (Self::Chosen, Mark::Marked | Mark::Free) => Self::Chosen,
            (Self::Unseen | Self::Bystander, Mark::Unmarked | Mark::Free) => Self::Bystander,
            _ => Self::Dead,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Unseen => "unseen",
            Self::Chosen => "chosen",
            Self::Bystander => "bystander",
            Self::Dead => "dead",
        }
    }
}

/// The trim product of `base` with the guesses, and the output that each of its letters stands for.
pub(super) fn transducer(
    base: &Transducer,
    guesses: &[Guess],
    meter: &mut Meter,
) -> Result<(Transducer, Numbering<Output>), Stop> {
    let runners: Vec<_> = guesses.iter().map(|guess| Runner::new(guess)).collect();
    let starts = combinations(runners.iter().map(Runner::starts), meter)?;
    let mut keys: Numbering<(u32, Vec<Progress>)> = Numbering::default();
    for &state in &base.initial {
        meter.spend(cost::ALLOCATION * starts.len())?;
        keys.extend(starts.iter().map(|start| (state, start.clone())));
    }
    let mut result = Transducer {
        initial: (0..keys.len() as u32).collect(),
        ..Transducer::default()
    };
    let mut outputs = Numbering::default();
    while let Some((state, progress)) = keys.get_index(result.states()).cloned() {
        let running = || runners.iter().zip(progress.iter().copied());
        let met = running().all(|(runner, progress)| runner.accepts(progress));
        let name = base.names[state as usize].clone();
        let source = result.add_state(name, met && base.accepting[state as usize]);
        for &Edge {
            tag,
            letter,
            target,
        } in &base.edges[state as usize]
        {
            let moves = running().map(|(runner, progress)| runner.moves(progress, tag));
            for joint in combinations(moves, meter)? {
                let (marks, progress) = joint.into_iter().unzip();
                let letter = outputs.insert_full(Output { letter, tag, marks }).0 as Letter;
                let target = keys.insert_full((target, progress)).0 as u32;
                result.edges[source as usize].push(Edge {
                    tag,
                    letter,
                    target,
                });
            }
        }
    }
    Ok((result.trim(), outputs))
}

/// All ways to take one item from each list.
pub(super) fn combinations<T: Clone>(
    lists: impl Iterator<Item = Vec<T>>,
    meter: &mut Meter,
) -> Result<Vec<Vec<T>>, Stop> {
    let mut combinations = vec![Vec::new()];
    for list in lists {
        let Some((last, others)) = list.split_last() else {
            return Ok(Vec::new());
        };
        let mut longer = Vec::new();
        for mut combination in combinations {
            for item in others {
                meter.spend(cost::OBJECT + cost::COPY * combination.len())?;
                longer.push([&combination[..], std::slice::from_ref(item)].concat());
            }
            meter.spend(cost::ALLOCATION)?;
            combination.push(last.clone());
            longer.push(combination);
        }
        combinations = longer;
    }
    meter.spend(cost::OBJECT)?;
    Ok(combinations)
}

/// Steps one guess.
struct Runner<'a> {
    alternatives: &'a [Alternative<'a>],
    /// For each alternative, the states that nothing leaves.
    sinks: Vec<Vec<bool>>,
}

impl<'a> Runner<'a> {
    fn new(alternatives: &'a [Alternative<'a>]) -> Self {
        let sinks = |Alternative { dfa, .. }: &Alternative| {
            let stays = |state| dfa.row(state).iter().all(|&next| next == state);
            dfa.state_ids().map(stays).collect()
        };
        let sinks = alternatives.iter().map(sinks).collect();
        Self {
            alternatives,
            sinks,
        }
    }

    fn starts(&self) -> Vec<Progress> {
        let start = |(n, alternative): (usize, &Alternative)| {
            self.progress(n, Dfa::INITIAL, alternative.quantified)
        };
        self.alternatives
            .iter()
            .enumerate()
            .filter_map(start)
            .collect()
    }

    fn accepts(&self, progress: Progress) -> bool {
        match progress {
            Progress::Met => true,
            Progress::Running {
                alternative,
                state,
                waiting,
            } => !waiting && self.alternatives[alternative].dfa.accepts(state),
        }
    }

    fn moves(&self, progress: Progress, tag: Tag) -> Vec<(Mark, Progress)> {
        let Progress::Running {
            alternative,
            state,
            waiting,
        } = progress
        else {
            return vec![(Mark::Free, Progress::Met)];
        };
        let dfa = self.alternatives[alternative].dfa;
        let [other, same] = Side::BOTH.map(|side| dfa.step(state, tag.0, side));
        let options: &[_] = if waiting {
            &[(Mark::Unmarked, other, true), (Mark::First, same, false)]
        } else if other == same {
            &[(Mark::Free, same, false)]
        } else {
            &[(Mark::Unmarked, other, false), (Mark::Marked, same, false)]
        };
        let possible =
            |&(mark, state, waiting)| Some((mark, self.progress(alternative, state, waiting)?));
        options.iter().filter_map(possible).collect()
    }

    /// `None` where the DFA can no longer accept. It is minimal, so a settled state is a sink.
    fn progress(&self, alternative: usize, state: ClassState, waiting: bool) -> Option<Progress> {
        let dfa = self.alternatives[alternative].dfa;
        match (self.sinks[alternative][state as usize], dfa.accepts(state)) {
            (true, false) => None,
            (true, true) if !waiting => Some(Progress::Met),
            _ => Some(Progress::Running {
                alternative,
                state,
                waiting,
            }),
        }
    }
}
