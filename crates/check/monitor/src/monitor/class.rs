//! A class condition over tags, with what the monitor must know about each of its states.

use dataword_automata::{ClassState, Dfa, labels};
use dataword_syntax::{Side, Tag};

/// A DFA whose letters are tags, and of whose states at most one is dead.
#[derive(Debug)]
pub struct Class {
    pub dfa: Dfa,
    /// The state that accepts nothing, or a number that is no state.
    pub dead: ClassState,
    pub traits: Vec<Traits>,
    /// 1 if the initial state is left at the first event and never entered again, and otherwise 0.
    pub first_lasting: ClassState,
    /// The [`tag_bit`]s of the tags that move a state from there on.
    pub heeded: u64,
    /// An accepting sink for words on which the transducer has no run. No value is blamed for them.
    pub no_run: Option<ClassState>,
}

/// What the events of other values can do to a class in some state.
#[derive(Clone, Copy, Debug)]
pub struct Traits {
    /// The [`tag_bit`]s of the tags that move it.
    pub moved_by: u64,
    /// They can lead it to the dead state.
    pub is_fragile: bool,
    /// It accepts, whatever they are.
    pub is_safe: bool,
}

/// Tags share bits if there are many, which costs time and changes no result.
#[inline(always)]
pub fn tag_bit(tag: Tag) -> u64 {
    1 << (tag.0 % u64::BITS)
}

/// Whether the label moves some state from `first` on.
fn is_heeded(dfa: &Dfa, first: ClassState, (tag, side): (u32, Side)) -> bool {
    (dfa.state_ids()).any(|state| state >= first && dfa.step(state, tag, side) != state)
}

impl Class {
    pub fn new(dfa: Dfa) -> Self {
        let live = dfa.live();
        let others_reach = |accepting| {
            let next = dfa.next.iter().step_by(2).flat_map(|&next| [next; 2]);
            let (letters, next) = (dfa.letters, next.collect());
            Dfa {
                letters,
                accepting,
                next,
            }
            .live()
        };
        let fragile = others_reach(live.iter().map(|live| !live).collect());
        let at_risk = others_reach(dfa.accepting.iter().map(|accepts| !accepts).collect());
        let traits = |state: ClassState| {
            let moves = (0..)
                .zip(dfa.zero_row(state))
                .filter(|&(_, next)| next != state);
            Traits {
                moved_by: moves.fold(0, |bits, (tag, _)| bits | tag_bit(Tag(tag))),
                is_fragile: fragile[state as usize],
                is_safe: !at_risk[state as usize],
            }
        };
        let dead = dfa.state_ids().find(|&state| !live[state as usize]);
        let first_lasting = ClassState::from(!dfa.next.contains(&Dfa::INITIAL));
        let heeded = labels(dfa.letters).filter(|&label| is_heeded(&dfa, first_lasting, label));
        Self {
            first_lasting,
            heeded: heeded.fold(0, |bits, (tag, _)| bits | tag_bit(Tag(tag))),
            dead: dead.unwrap_or(ClassState::MAX),
            traits: dfa.state_ids().map(traits).collect(),
            no_run: None,
            dfa,
        }
    }

    /// The events that could come in `state`, leaving out those that the condition never heeds.
    /// With `must_move`, only those that change something.
    pub fn expected(&self, state: ClassState, must_move: bool) -> Vec<(Tag, Side)> {
        let dfa = &self.dfa;
        let is_over = |state| state == self.dead || Some(state) == self.no_run;
        let moves = |(tag, side)| dfa.step(state, tag, side) != state;
        labels(dfa.letters)
            .filter(|&(tag, side)| !is_over(dfa.step(state, tag, side)))
            .filter(|&label| {
                moves(label) || !must_move && is_heeded(dfa, self.first_lasting, label)
            })
            .map(|(tag, side)| (Tag(tag), side))
            .collect()
    }
}
