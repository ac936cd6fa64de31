//! Random automata for property tests.

use dataword_syntax::{Event, Tag, quote};
use fastrand::Rng;

use super::{Automaton, Dfa};

/// A DFA with up to `most` states. Many transitions loop, so that every fragment is common.
pub fn random_dfa(rng: &mut Rng, most: u32, letters: usize) -> Dfa {
    let states = rng.u32(1..=most);
    let moving = rng.f32();
    let mut target = |state| {
        if rng.f32() < moving {
            rng.u32(..states)
        } else {
            state
        }
    };
    let sources = (0..states).flat_map(|state| std::iter::repeat_n(state, 2 * letters));
    let next = sources.map(&mut target).collect();
    Dfa {
        letters,
        accepting: (0..states).map(|_| rng.bool()).collect(),
        next,
    }
}

/// All data words of 1 to `longest` events over this many tags, up to a renaming of the values.
pub fn words(tags: usize, longest: usize) -> Vec<Vec<Event>> {
    let mut words = vec![Vec::<Event>::new()];
    let mut done = 0;
    while let Some(word) = words.get(done).filter(|word| word.len() < longest).cloned() {
        let fresh = word.iter().map(|event| event.value).max().unwrap_or(0) + 1;
        for tag in (0..tags as u32).map(Tag) {
            words.extend((1..=fresh).map(|value| [&word[..], &[Event { tag, value }]].concat()));
        }
        done += 1;
    }
    words.split_off(1)
}

/// Names that are hard to print: keywords, quotes, line ends, comments and control characters.
pub const AWKWARD: [&str; 16] = [
    "any",
    "other",
    "same",
    "on",
    "emit",
    "do",
    "accept",
    "tags",
    "",
    "a b",
    "\"\\",
    "x\n# y\r",
    "\u{1b}[0m",
    "“é”",
    "->",
    "7",
];

/// `count` distinct awkward names, quoted.
pub fn awkward_names(rng: &mut Rng, count: usize) -> Vec<String> {
    let mut names = AWKWARD;
    rng.shuffle(&mut names);
    names[..count]
        .iter()
        .map(|name| quote(name).into_owned())
        .collect()
}

pub fn pick<'a>(rng: &mut Rng, names: &'a [impl AsRef<str>]) -> &'a str {
    names[rng.usize(..names.len())].as_ref()
}

/// An automaton of a random kind over the tags `a` and `b`.
pub fn random_automaton(rng: &mut Rng) -> Automaton {
    let kind = pick(rng, &["data", "extended data", "class", "class", "class"]);
    random_named(
        rng,
        kind,
        &["a", "b"],
        &["x", "y", "z"],
        &["p", "q", "r", "s"],
    )
}

/// An automaton of this kind with these written names; it needs 3 letters and 4 states.
pub fn random_named<S: AsRef<str>>(
    rng: &mut Rng,
    kind: &str,
    tags: &[S],
    letters: &[S],
    states: &[S],
) -> Automaton {
    let tags: Vec<_> = tags.iter().map(S::as_ref).collect();
    let mut text = format!("{kind} automaton tags {}\n", tags.join(", "));
    let mut labels = tags.clone();
    if rng.bool() {
        let states = &states[..rng.usize(1..=3)];
        labels = letters[..rng.usize(1..=3)].iter().map(S::as_ref).collect();
        text += &format!(
            "transducer {{ initial {} accept {}\n",
            states[0].as_ref(),
            pick(rng, states)
        );
        for n in 0..rng.usize(3..7) {
            let tag = if rng.bool() { "any" } else { pick(rng, &tags) };
            let (source, target) = (states[n % states.len()].as_ref(), pick(rng, states));
            text += &format!("{source} -> {target} on {tag}");
            if n < 3 || rng.bool() {
                text += &format!(" emit {}", labels[n % labels.len()]);
            }
            text += "\n";
        }
        text += "}\n";
    }
    labels.push("any");
    let states = &states[..rng.usize(2..=4)];
    let initial = if rng.u8(..6) == 0 {
        pick(rng, states)
    } else {
        states[0].as_ref()
    };
    text += &format!(
        "class {{ initial {}, {initial} accept {}, {}\n",
        states[0].as_ref(),
        pick(rng, states),
        pick(rng, states)
    );
    for n in 0..rng.usize(3..9) {
        let letter = pick(rng, &labels);
        let label = match (kind, rng.bool()) {
            ("class", true) => format!("same {letter}"),
            ("class", false) => format!("other {letter}"),
            ("extended data", false) => "other".to_owned(),
            _ => letter.to_owned(),
        };
        text += &format!(
            "{} -> {} on {label}\n",
            states[n % states.len()].as_ref(),
            pick(rng, states)
        );
    }
    text += if rng.u8(..4) > 0 {
        "otherwise stay }"
    } else {
        "}"
    };
    parsed(&text)
}

pub fn parsed(text: &str) -> Automaton {
    Automaton::parse(text)
        .unwrap_or_else(|errors| panic!("{errors:?} in\n{text}"))
        .0
}

/// Every array of `length` cells over two tags, whose next value is one of `values(so_far)`.
fn arrays(length: usize, values: impl Fn(&[Event]) -> std::ops::Range<u64>) -> Vec<Vec<Event>> {
    (0..length).fold(vec![Vec::new()], |arrays, _| {
        let longer = |array: &Vec<Event>| {
            let cells =
                values(array).flat_map(|value| [Tag(0), Tag(1)].map(|tag| Event { tag, value }));
            cells
                .map(|cell| [&array[..], &[cell]].concat())
                .collect::<Vec<_>>()
        };
        arrays.iter().flat_map(longer).collect()
    })
}

/// Every array of `length` cells with values below `bound`.
pub fn arrays_below(length: usize, bound: u64) -> Vec<Vec<Event>> {
    arrays(length, |_| 0..bound)
}

/// Every array of `length` cells up to a renaming of its values, which are numbered from 1.
pub fn patterns(length: usize) -> Vec<Vec<Event>> {
    arrays(length, |array| {
        1..array.iter().map(|cell| cell.value).max().unwrap_or(0) + 2
    })
}
