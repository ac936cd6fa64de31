//! Random machines for property tests.

use dataword_syntax::Tag;
use fastrand::Rng;

use super::Machine;
use crate::automaton::testing::pick;

pub fn parsed(text: &str) -> Machine {
    Machine::parse(text)
        .unwrap_or_else(|errors| panic!("{errors:?} in\n{text}"))
        .0
}

/// A machine over the tags `a` and `b`. No cycle of its transitions reads nothing.
pub fn random_machine(rng: &mut Rng) -> Machine {
    random_named(rng, &["a", "b"], &["x", "y", "z"], &["p", "q", "r"])
}

/// Like [`random_machine`], with these written names.
pub fn random_named<S: AsRef<str>>(
    rng: &mut Rng,
    tags: &[S],
    counters: &[S],
    states: &[S],
) -> Machine {
    let list = |names: &[S]| names.iter().map(S::as_ref).collect::<Vec<_>>().join(", ");
    let mut text = format!(
        "counter machine tags {} counters {}\n",
        list(tags),
        list(counters)
    );
    text += &format!(
        "initial {} accept {}\n",
        states[0].as_ref(),
        pick(rng, states)
    );
    for n in 0..rng.usize(4..9) {
        let (source, target) = (n % states.len(), rng.usize(..states.len()));
        text += &format!("{} -> {}", states[source].as_ref(), states[target].as_ref());
        if target <= source || rng.bool() {
            text += &format!(" on {}", pick(rng, tags));
        }
        for index in 0..rng.usize(..4) {
            let (counter, amount) = (pick(rng, counters), rng.u8(..3));
            text += if index == 0 { " do " } else { ", " };
            text += &match rng.u8(..6) {
                0..3 => format!("{counter} += {amount}"),
                3 => format!("{counter} -= {amount}"),
                4 => format!("{counter} == 0"),
                _ => format!("{counter} == 0, {} == 0", counters[1].as_ref()),
            };
        }
        text += "\n";
    }
    parsed(&text)
}

/// All words of at most `longest` tags, the empty one included.
pub fn tag_words(tags: usize, longest: usize) -> Vec<Vec<Tag>> {
    let mut words = vec![Vec::new()];
    let mut done = 0;
    while let Some(word) = words.get(done).filter(|word| word.len() < longest).cloned() {
        words.extend((0..tags as u32).map(|tag| [&word[..], &[Tag(tag)]].concat()));
        done += 1;
    }
    words
}
