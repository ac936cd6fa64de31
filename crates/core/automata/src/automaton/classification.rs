//! The fragment of a class condition together with the reason, in the user's names.

use std::collections::VecDeque;
use std::fmt;

use dataword_base::{Meter, Stop};
use dataword_syntax::{Side, quote};

use super::fragment::Block;
use super::levels::{Clash, Levels};
use super::{ClassState, Condition, Dfa, Factored, Fragment, Letter, labels};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Classification {
    pub fragment: Fragment,
    /// The states of the minimal complete DFA; the first is initial.
    pub states: Vec<String>,
    /// The finest partition of the letters. Empty for the fragment `class`.
    pub blocks: Vec<OrderedBlock>,
    /// For the fragment `class`: one pattern from a letter to itself, or two opposite patterns.
    pub clash: Vec<Pattern>,
}

/// Letters that can meet in an accepted word, and the structure of the condition over them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OrderedBlock {
    /// The letters, in an order against which there is no pattern.
    pub order: Vec<String>,
    /// The 0-cyclic states, lowest level first.
    pub levels: Vec<Level>,
    /// The 0-acyclic states, which only boundedly many values are in at a time.
    pub acyclic: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Level {
    pub states: Vec<String>,
    /// The letters that move every other value out of this level and those below, but no higher.
    pub drained_by: Vec<String>,
}

/// The paper's pattern `q1 -(first, 0)-> q2 ->* q3 -(second, 0)-> q4`, in which q1 is 0-cyclic and
/// no repetition of `(second, 0)` returns to q3.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    pub first: String,
    pub second: String,
    /// q1 to q4.
    pub states: [String; 4],
    /// A shortest word from the initial state to q1.
    pub prefix: Vec<Label>,
    /// A shortest non-empty word of zero-transitions from q1 to itself.
    pub cycle: Vec<Label>,
    /// A shortest word of zero-transitions from q2 to q3.
    pub between: Vec<Label>,
}

/// A class label, which prints as it is written in a class automaton.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub letter: String,
    pub side: Side,
}

impl Factored {
    pub fn classify(&self, meter: &mut Meter) -> Result<Classification, Stop> {
        self.condition(meter)?.classify(&self.letters, meter)
    }
}

impl Condition {
    /// Classifies the condition, whose letters have these names.
    pub fn classify(&self, letters: &[String], meter: &mut Meter) -> Result<Classification, Stop> {
        let mut classification = Classification {
            fragment: Fragment::by_zero_transitions(&self.dfa).unwrap_or(Fragment::Priority),
            states: self.names.clone(),
            blocks: Vec::new(),
            clash: Vec::new(),
        };
        for block in Block::all(&self.dfa, meter)? {
            let named = NamedBlock {
                block: &block,
                letters,
                states: &self.names,
            };
            match Levels::of(&block.dfa, meter)? {
                Ok(levels) => classification.blocks.push(named.ordered(&levels)),
                Err(clash) => {
                    classification.fragment = Fragment::Class;
                    classification.blocks.clear();
                    classification.clash = clash.iter().map(|clash| named.pattern(clash)).collect();
                    break;
                }
            }
        }
        Ok(classification)
    }
}

struct NamedBlock<'a> {
    block: &'a Block,
    letters: &'a [String],
    states: &'a [String],
}

impl NamedBlock<'_> {
    fn letter(&self, letter: Letter) -> String {
        self.letters[self.block.letters[letter as usize] as usize].clone()
    }

    fn state(&self, state: ClassState) -> String {
        self.states[self.block.origins[state as usize] as usize].clone()
    }

    fn ordered(&self, levels: &Levels) -> OrderedBlock {
        let dfa = &self.block.dfa;
        let level = |states: Vec<ClassState>| Level {
            states: states.into_iter().map(|state| self.state(state)).collect(),
            drained_by: Vec::new(),
        };
        let acyclic = dfa
            .state_ids()
            .filter(|&state| levels.of_state[state as usize].is_none());
        let mut ordered = OrderedBlock {
            order: Vec::new(),
            levels: levels.states().into_iter().map(level).collect(),
            acyclic: acyclic.map(|state| self.state(state)).collect(),
        };
        let mut order: Vec<Letter> = dfa.letter_ids().collect();
        order.sort_by_key(|&letter| levels.drained_by[letter as usize]);
        for letter in order {
            ordered.order.push(self.letter(letter));
            if let Some(level) = levels.drained_by[letter as usize].checked_sub(1) {
                ordered.levels[level].drained_by.push(self.letter(letter));
            }
        }
        ordered
    }

    fn pattern(&self, clash: &Clash) -> Pattern {
        let Clash {
            cyclic,
            first,
            drained,
            second,
        } = *clash;
        let dfa = &self.block.dfa;
        let after = |state, letter| dfa.step(state, letter, Side::Other);
        let word = |from, to, sides: &[Side]| -> Vec<Label> {
            let label = |(letter, side)| Label {
                letter: self.letter(letter),
                side,
            };
            shortest_word(dfa, from, to, sides)
                .into_iter()
                .map(label)
                .collect()
        };
        let path = |from, to, sides| {
            if from == to {
                Vec::new()
            } else {
                word(from, to, sides)
            }
        };
        let states = [
            cyclic,
            after(cyclic, first),
            drained,
            after(drained, second),
        ];
        Pattern {
            first: self.letter(first),
            second: self.letter(second),
            states: states.map(|state| self.state(state)),
            prefix: path(Dfa::INITIAL, cyclic, &Side::BOTH),
            cycle: word(cyclic, cyclic, &[Side::Other]),
            between: path(states[1], drained, &[Side::Other]),
        }
    }
}

/// A shortest non-empty word on these sides from one state to another, which must exist.
fn shortest_word(
    dfa: &Dfa,
    from: ClassState,
    to: ClassState,
    sides: &[Side],
) -> Vec<(Letter, Side)> {
    let mut entered_by = vec![None; dfa.states()];
    let mut pending = VecDeque::from([from]);
    while let Some(state) = pending.pop_front() {
        for (letter, side) in labels(dfa.letters).filter(|(_, side)| sides.contains(side)) {
            let target = dfa.step(state, letter, side);
            if entered_by[target as usize].is_none() {
                entered_by[target as usize] = Some((state, (letter, side)));
                pending.push_back(target);
            }
        }
    }
    let backwards = std::iter::successors(entered_by[to as usize], |&(state, _)| {
        entered_by[state as usize].filter(|_| state != from)
    });
    let mut word: Vec<_> = backwards.map(|(_, label)| label).collect();
    word.reverse();
    word
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} {}", self.side.keyword(), quote(&self.letter))
    }
}

/// One sentence with the states and the words.
impl fmt::Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let word = |labels: &[Label]| {
            labels
                .iter()
                .map(Label::to_string)
                .collect::<Vec<_>>()
                .join(", ")
        };
        let [q1, q2, q3, q4] = self.states.each_ref().map(|state| quote(state));
        let (first, second) = (quote(&self.first), quote(&self.second));
        write!(out, "pattern ({first}, {second}): {q1} ")?;
        match &self.prefix[..] {
            [] => write!(out, "is initial")?,
            prefix => write!(out, "is reached by `{}`", word(prefix))?,
        }
        write!(
            out,
            " and kept by `{}`; `other {first}` leads to {q2}",
            word(&self.cycle)
        )?;
        if !self.between.is_empty() {
            write!(out, ", then `{}` to {q3}", word(&self.between))?;
        }
        write!(
            out,
            "; `other {second}` leaves {q3} for {q4}, and repeating it never returns"
        )
    }
}
