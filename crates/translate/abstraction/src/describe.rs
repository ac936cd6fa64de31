//! What an automaton of a proof says about the values of a word, in sentences.
//!
//! A few usual statements about one value are tried on it, each a small class condition. One is
//! true of every value if no accepted class breaks it, and false of some value if the automaton has
//! no run on which every class keeps it. Following one class decides the first and suggests the
//! second, so a true statement may be missed, and no false one is made.

use dataword_automata::{Dfa, Edge, Factored, Letter, Transducer};
use dataword_base::{Meter, Stop};
use dataword_covering::Question;
use dataword_covering::format::{Abstraction, NfaId};
use dataword_syntax::{Alphabet, Side, Tag};

use crate::{names, prune, transducers};

/// At most this many sentences are given about every value, and as many about some value.
const SENTENCES: usize = 3;

/// A statement about one value. `None` is any tag.
#[derive(Clone, Copy)]
enum Statement {
    True,
    Alone,
    Never(Tag),
    Once(Option<Tag>),
    Apart(Tag, Tag),
    /// If it has the first tag, it has the second.
    With(Tag, Tag),
    After(Tag, Tag),
    Before(Tag, Tag),
}

impl Statement {
    /// The state is what the value has had; `None` once the statement is broken for good.
    fn step(self, had: [bool; 2], tag: Tag, side: Side) -> Option<[bool; 2]> {
        match (self, side) {
            (Self::Alone, Side::Other) => None,
            (Self::True | Self::Alone, _) | (_, Side::Other) => Some(had),
            (Self::Never(it), _) => (tag != it).then_some(had),
            (Self::Once(it), _) if it.is_some_and(|it| it != tag) => Some(had),
            (Self::Once(_), _) => (!had[0]).then_some([true, false]),
            (Self::After(it, _), _) if tag == it && !had[1] => None,
            (Self::Before(it, later), _) => Some([tag == it || had[0] && tag != later, false]),
            (Self::Apart(one, two) | Self::With(one, two) | Self::After(one, two), _) => {
                Some([had[0] || tag == one, had[1] || tag == two])
            }
        }
    }

    fn accepts(self, [first, second]: [bool; 2]) -> bool {
        match self {
            Self::Apart(..) => !(first && second),
            Self::With(..) | Self::Before(..) => !first || second,
            _ => true,
        }
    }

    /// That it is true of every value, and that it is false of some.
    fn sentences(self, alphabet: &Alphabet) -> [String; 2] {
        let name = |tag| format!("`{}`", alphabet.name(tag));
        let needs = |it, other, when: &str| {
            let (it, other) = (name(it), name(other));
            [
                format!("every value with {it} has {other}{when}"),
                format!("some value has {it} with no {other}{when}"),
            ]
        };
        let has = |what: String| {
            [
                format!("no value has {what}"),
                format!("some value has {what}"),
            ]
        };
        match self {
            Self::True => Default::default(),
            Self::Alone => ["all values are equal", "two values differ"].map(String::from),
            Self::Once(None) => {
                ["no value occurs twice", "some value occurs twice"].map(String::from)
            }
            Self::Never(it) => has(name(it)),
            Self::Once(Some(it)) => has(format!("{} twice", name(it))),
            Self::Apart(one, two) => has(format!("both {} and {}", name(one), name(two))),
            Self::With(it, other) => needs(it, other, ""),
            Self::After(it, other) => needs(it, other, " before it"),
            Self::Before(it, other) => needs(it, other, " after it"),
        }
    }
}

#[derive(Clone)]
struct Describer {
    transducer: Transducer,
    /// The tag of each of its letters.
    tags: Vec<Tag>,
    /// Over its letters: the monitor of each promise, and their product.
    each: Vec<Dfa>,
    monitors: Dfa,
}

/// Sentences that are true of every word on which the automaton holds. `proof` has been checked.
/// When the meter runs out, those found so far are given.
pub fn consequences(
    question: &Question,
    proof: &Abstraction,
    id: NfaId,
    meter: &mut Meter,
) -> Vec<String> {
    let Ok(describer) = Describer::new(question, proof, id, meter) else {
        return Vec::new();
    };
    // Of an automaton that no word fits, anything is true. Then the sentences about every value come
    // from its edges alone, and those about some value from one promise at a time.
    let (mut universal, mut existential) = (vec![describer.clone()], vec![describer.clone()]);
    if describer.shows(Statement::True, false, meter) != Ok(false) {
        universal[0].transducer.accepting.fill(true);
        let alone = |monitor: &Dfa| Describer {
            monitors: monitor.clone(),
            ..describer.clone()
        };
        existential = describer.each.iter().map(alone).collect();
        for weaker in [&mut universal, &mut existential] {
            weaker.retain(|it| it.shows(Statement::True, false, meter) == Ok(false));
        }
    }
    let mut named = Vec::from_iter(question.alphabet.tags());
    named.retain(|&tag| question.alphabet.name(tag) != Alphabet::REST);
    let mut first = |group: &[Statement], every: bool| {
        let describers = if every { &universal } else { &existential };
        let found = group.iter().find(|&&statement| {
            describers
                .iter()
                .any(|it| it.shows(statement, every, meter) == Ok(true))
        })?;
        Some(found.sentences(&question.alphabet)[usize::from(!every)].clone())
    };
    let mut every = Vec::from_iter(first(&[Statement::Alone], true));
    named.retain(|&tag| {
        first(&[Statement::Never(tag)], true)
            .map(|it| every.push(it))
            .is_none()
    });
    let distinct = first(&[Statement::Once(None)], true);
    let (mut some, mut out_of_order) = (Vec::new(), Vec::new());
    for &it in &named {
        some.extend(first(&[Statement::Once(Some(it))], false));
        every.extend(first(&[Statement::Once(Some(it))], true).filter(|_| distinct.is_none()));
        for &other in named.iter().filter(|&&other| other != it) {
            let (with, after, before) = (
                Statement::With(it, other),
                Statement::After(it, other),
                Statement::Before(it, other),
            );
            every.extend(first(&[after, before, with], true));
            some.extend(first(&[with], false));
            out_of_order.extend(first(&[after, before], false));
            if it < other {
                every.extend(
                    first(&[Statement::Apart(it, other)], true).filter(|_| distinct.is_none()),
                );
                some.extend(first(&[Statement::Apart(it, other)], false));
            }
        }
    }
    // Where one tag must come first, that the other has none before it is no news.
    if some.is_empty() && every.is_empty() {
        some = out_of_order;
    }
    if some.is_empty() && every.is_empty() {
        some.extend(first(&[Statement::Once(None), Statement::Alone], false));
        some.extend(
            named
                .iter()
                .filter_map(|&tag| first(&[Statement::Never(tag)], false)),
        );
    }
    let every = distinct.into_iter().chain(every).take(SENTENCES);
    every.chain(some.into_iter().take(SENTENCES)).collect()
}

impl Describer {
    fn new(
        question: &Question,
        proof: &Abstraction,
        id: NfaId,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let nfa = &proof.automata[id as usize];
        let mut used = Vec::from_iter(nfa.edges.iter().flatten().map(|edge| edge.0));
        used.sort_unstable();
        used.dedup();
        let labels = Vec::from_iter(used.iter().map(|&id| &proof.labels[id as usize]));
        let tags = Vec::from_iter(
            labels
                .iter()
                .map(|it| question.symbols[it.symbol as usize].tag),
        );
        let edge = |&(label, target): &(u32, u32)| {
            let letter = prune::position(&used, label);
            Edge {
                tag: tags[letter as usize],
                letter,
                target,
            }
        };
        let transducer = Transducer {
            names: vec![String::new(); nfa.edges.len()],
            initial: nfa.initial.clone(),
            accepting: nfa.accepting.clone(),
            edges: nfa
                .edges
                .iter()
                .map(|edges| edges.iter().map(edge).collect())
                .collect(),
        };
        let (mut each, mut monitors) = (Vec::new(), Dfa::universal(labels.len()));
        for (id, promise) in (0..).zip(&proof.promises) {
            let read = Vec::from_iter(
                labels
                    .iter()
                    .map(|it| 2 * it.symbol + u32::from(it.promises.contains(&id))),
            );
            if read.iter().any(|letter| letter % 2 == 1) {
                let (monitor, _) = promise.monitor.over(&read, meter)?;
                monitors = monitors
                    .product(&monitor, |p, q| p && q, meter)?
                    .minimize(meter)?;
                each.push(monitor);
            }
        }
        Ok(Self {
            each,
            transducer,
            tags,
            monitors,
        })
    }

    /// Whether `statement` is true of `every` value, or else whether it is false of some.
    fn shows(&self, statement: Statement, every: bool, meter: &mut Meter) -> Result<bool, Stop> {
        let step = |had: &Option<[bool; 2]>, letter: Letter, side| {
            statement.step((*had)?, self.tags[letter as usize], side)
        };
        let assumed =
            |had: &Option<[bool; 2]>| had.is_some_and(|had| statement.accepts(had)) != every;
        let (opposite, _) = Dfa::explore(self.tags.len(), Some([false; 2]), step, assumed, meter)?;
        let condition = self.monitors.product(&opposite, |p, q| p && q, meter)?;
        let (mut left, letters) = (
            self.transducer.clone(),
            Vec::from_iter(0..self.tags.len() as Letter),
        );
        loop {
            let edges = transducers::edge_count(&left);
            prune::follow_one_class(&mut left, &letters, &condition, meter)?;
            // Only one class need break the statement, and the edges of the others are gone by now.
            if every {
                return Ok(transducers::edge_count(&left) == 0);
            }
            left = left.trim();
            if transducers::edge_count(&left) == edges {
                return Ok(edges == 0);
            }
        }
    }
}

/// Names each class state of the automaton of `proof` by the tags that lead to it, with no promise,
/// and each state of its transducer in words.
pub fn name_by_tags(question: &Question, proof: &Abstraction, automaton: &mut Factored) {
    let tag = |&label: &u32| question.symbols[proof.labels[label as usize].symbol as usize].tag;
    let letters =
        Vec::from_iter(proof.letters.iter().map(
            |label| match question.alphabet.name(tag(label)) {
                Alphabet::REST => "event".to_owned(),
                name => name.to_owned(),
            },
        ));
    let named = |condition| {
        Vec::from_iter(
            names::classes(condition, &letters)
                .iter()
                .map(|name| format!("values {name}")),
        )
    };
    for name in &mut automaton.transducer.names {
        *name = names::in_words(name);
    }
    automaton.state_names = automaton.conditions.iter().map(named).collect();
}
