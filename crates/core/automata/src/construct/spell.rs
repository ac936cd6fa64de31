//! From a counter machine to a class automaton: the lemma whose proof the paper omits.
//!
//! A word spells a run, with one event for each tag that is read, each unit that is added or
//! subtracted, and each zero test; the transducer follows the control. A class is one unit of one
//! counter: an `inc`, perhaps followed by its `dec`. Every other event is alone in its class. A
//! class that is open rejects when another value tests its counter. Nested tests thus drain nested
//! sets of class states, so a priority machine gives a priority automaton.

use std::fmt;

use dataword_base::{Meter, Numbering, cost};
use dataword_syntax::{Alphabet, Control, Side, Tag, UniqueNames};
use rustc_hash::FxHashMap;

use super::write::transducer_control;
use super::{Constructed, Renaming, Size};
use crate::automaton::{
    Automaton, ClassLabel, Edge, Kind, Transducer, TransducerState, joined_name,
};
use crate::machine::{Action, Machine, Operation};

/// An automaton whose words spell the runs of a machine. It prints with the projection at its head.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spelled {
    pub automaton: Automaton,
    /// Erases the added tags, which leaves exactly the machine's words.
    pub projection: Renaming,
}

/// The tags that are added to the machine's.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Spelling {
    /// Stands for a transition that does nothing, and for the empty run.
    Pad,
    Inc(u32),
    Dec(u32),
    /// The counters, sorted.
    Zero(Vec<u32>),
}

struct Speller<'a> {
    machine: &'a Machine,
    added: Numbering<Spelling>,
    transducer: Transducer,
    names: UniqueNames,
    /// The state inside a transition that has one edge, with this tag and target. Transitions
    /// that end alike share these.
    inner: FxHashMap<(Tag, TransducerState), TransducerState>,
}

/// The automaton for any machine; it is a priority automaton if the zero tests nest.
pub fn machine_automaton(
    machine: &Machine,
    limit: usize,
    meter: &mut Meter,
) -> Constructed<Spelled> {
    let size = &mut Size::new(limit, meter);
    let mut speller = Speller::new(machine);
    for rule in &machine.control.rules {
        speller.spell(rule.source, rule.target, &rule.label, size)?;
    }
    speller.pad_the_empty_run();

    let class = speller.class(size)?;
    let added = speller.added_names();
    let alphabet = Alphabet {
        names: [&machine.alphabet.names[..], &added].concat(),
    };
    let automaton = Automaton {
        kind: Kind::Class,
        letters: alphabet.names.clone(),
        transducer: transducer_control(speller.transducer, &alphabet, &alphabet.names),
        alphabet,
        class,
        stays: false,
    };
    Ok(Spelled {
        automaton: automaton.canonical(),
        projection: Renaming(added.into_iter().map(|name| (name, None)).collect()),
    })
}

impl<'a> Speller<'a> {
    fn new(machine: &'a Machine) -> Self {
        let control = &machine.control;
        let mut names = UniqueNames::default();
        let transducer = Transducer {
            names: control
                .states
                .iter()
                .map(|name| names.claim(name))
                .collect(),
            initial: control.initial.clone(),
            accepting: control.accepting(),
            edges: vec![Vec::new(); control.states.len()],
        };
        Self {
            machine,
            added: Numbering::from_iter([Spelling::Pad]),
            transducer,
            names,
            inner: FxHashMap::default(),
        }
    }

    fn tag(&mut self, spelling: Spelling) -> Tag {
        Tag((self.machine.alphabet.names.len() + self.added.insert_full(spelling).0) as u32)
    }

    fn connect(&mut self, source: TransducerState, tag: Tag, target: TransducerState) {
        self.transducer.edges[source as usize].push(Edge {
            tag,
            letter: tag.0,
            target,
        });
    }

    fn spell(
        &mut self,
        source: TransducerState,
        mut target: TransducerState,
        action: &Action,
        size: &mut Size,
    ) -> Constructed<()> {
        let mut tags = Vec::from_iter(action.tag);
        for step in action.steps() {
            let (spelling, times) = match step[0] {
                Operation::Add(counter, amount) => (Spelling::Inc(counter), amount),
                Operation::Subtract(counter, amount) => (Spelling::Dec(counter), amount),
                Operation::Zero(_) => (Spelling::Zero(Operation::counters(step)), 1),
            };
            let times = usize::try_from(times).unwrap_or(usize::MAX);
            size.grow(times)?;
            if times > 0 {
                tags.extend(std::iter::repeat_n(self.tag(spelling), times));
            }
        }
        size.grow(1)?;
        let end = self.transducer.names[target as usize].clone();
        for &tag in tags.iter().skip(1).rev() {
            size.meter.spend(cost::OBJECT)?;
            let fresh = self.transducer.states() as TransducerState;
            let state = *self.inner.entry((tag, target)).or_insert(fresh);
            if state == fresh {
                let name = joined_name(["to", &end]).unwrap_or_else(|| "step".to_owned());
                self.transducer.add_state(self.names.claim(name), false);
                self.connect(state, tag, target);
            }
            target = state;
        }
        let first = tags
            .first()
            .copied()
            .unwrap_or_else(|| self.tag(Spelling::Pad));
        self.connect(source, first, target);
        Ok(())
    }

    /// Data words are never empty, so the run of no steps is spelt by one padding event.
    fn pad_the_empty_run(&mut self) {
        let Transducer {
            initial, accepting, ..
        } = &self.transducer;
        if let Some(&state) = initial.iter().find(|&&state| accepting[state as usize]) {
            let (end, pad) = (
                self.transducer
                    .add_state(self.names.claim("empty_run"), true),
                self.tag(Spelling::Pad),
            );
            self.connect(state, pad, end);
        }
    }

    fn added_tags(&self) -> impl Iterator<Item = (u32, &Spelling)> {
        (self.machine.alphabet.names.len() as u32..).zip(&self.added)
    }

    /// They are plain names, so that the projection fits on a comment line and in a shell.
    fn added_names(&self) -> Vec<String> {
        let mut names = UniqueNames::default();
        self.machine
            .alphabet
            .names
            .iter()
            .for_each(|name| drop(names.claim(name)));
        let name = |spelling: &Spelling| {
            let (verb, counters) = match spelling {
                Spelling::Pad => ("pad", &[][..]),
                Spelling::Inc(counter) => ("inc", std::slice::from_ref(counter)),
                Spelling::Dec(counter) => ("dec", std::slice::from_ref(counter)),
                Spelling::Zero(counters) => ("zero", &counters[..]),
            };
            let counters = counters
                .iter()
                .map(|&counter| self.machine.counters[counter as usize].as_str());
            let name =
                joined_name([verb].into_iter().chain(counters)).unwrap_or_else(|| verb.to_owned());
            names.claim(name.replace(|character| !dataword_syntax::is_plain(character), "_"))
        };
        self.added.iter().map(name).collect()
    }

    fn class(&self, size: &mut Size) -> Constructed<Control<Vec<ClassLabel>>> {
        const UNUSED: u32 = 0;
        const DONE: u32 = 1;
        let label = |side, letter| ClassLabel {
            side,
            letter: Some(letter),
        };
        let any_other = vec![ClassLabel {
            side: Side::Other,
            letter: None,
        }];
        let own_tags = 0..self.machine.alphabet.names.len() as u32;
        let mut names = vec!["unused".to_owned(), "done".to_owned()];
        let mut class = Control {
            initial: vec![UNUSED],
            ..Control::default()
        };
        class.add(UNUSED, UNUSED, any_other.clone());
        class.add(DONE, DONE, any_other.clone());
        let lone = self
            .added_tags()
            .filter(|(_, spelling)| matches!(spelling, Spelling::Pad | Spelling::Zero(_)));
        let lone = own_tags.clone().chain(lone.map(|(tag, _)| tag));
        class.add(
            UNUSED,
            DONE,
            lone.map(|tag| label(Side::Same, tag)).collect(),
        );
        for (inc, spelling) in self.added_tags() {
            let &Spelling::Inc(counter) = spelling else {
                continue;
            };
            let (open, all) = (names.len() as u32, own_tags.len() + self.added.len());
            size.grow(all)?;
            names.push(format!("in_{}", self.machine.counters[counter as usize]));
            let tests = |spelling: &Spelling| matches!(spelling, Spelling::Zero(set) if set.binary_search(&counter).is_ok());
            let harmless = self
                .added_tags()
                .filter(|(_, spelling)| !tests(spelling))
                .map(|(tag, _)| tag);
            let harmless: Vec<_> = own_tags
                .clone()
                .chain(harmless)
                .map(|tag| label(Side::Other, tag))
                .collect();
            class.add(UNUSED, open, vec![label(Side::Same, inc)]);
            class.add(
                open,
                open,
                if harmless.len() == all {
                    any_other.clone()
                } else {
                    harmless
                },
            );
            if let Some(dec) = self.added.get_index_of(&Spelling::Dec(counter)) {
                class.add(
                    open,
                    DONE,
                    vec![label(Side::Same, own_tags.end + dec as u32)],
                );
            }
        }
        class.accept = (DONE..names.len() as u32).collect();
        class.states = names;
        Ok(class)
    }
}

impl fmt::Display for Spelled {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "# projection: {}\n{}", self.projection, self.automaton)
    }
}
