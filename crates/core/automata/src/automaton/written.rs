//! Automata as they are written: nondeterministic, with lists of labels, `any` and `otherwise`.

use std::fmt;

use dataword_base::Numbering;
use dataword_syntax::{Alphabet, Control, Side, Tag, quote, quoted_list};

use super::Letter;

/// A data, extended data or class automaton. It prints as a `.dw` file that reads back equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton {
    pub(crate) kind: Kind,
    pub(crate) alphabet: Alphabet,
    pub(crate) letters: Vec<String>,
    pub(crate) transducer: Option<Control<Output>>,
    pub(crate) class: Control<Vec<ClassLabel>>,
    pub(crate) stays: bool,
}

/// The heading of an automaton, which says what its class condition can see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A class sees its own events alone.
    Data,
    /// A class also sees where the other events are.
    Extended,
    /// A class also sees the letters of the other events.
    Class,
}

/// The label of a transducer's transition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    /// `None` is `any`.
    pub tags: Vec<Option<Tag>>,
    /// A choice; if there is none, the tag is copied.
    pub emit: Vec<Letter>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClassLabel {
    pub side: Side,
    /// `None` is `any`.
    pub letter: Option<Letter>,
}

impl Automaton {
    pub fn kind(&self) -> Kind {
        self.kind
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// What the transducer can emit, in the order of the text.
    pub fn letters(&self) -> &[String] {
        &self.letters
    }

    /// `None` where each tag is copied.
    pub fn transducer(&self) -> Option<&Control<Output>> {
        self.transducer.as_ref()
    }

    pub fn class(&self) -> &Control<Vec<ClassLabel>> {
        &self.class
    }

    /// Whether the class condition says `otherwise stay`.
    pub fn stays(&self) -> bool {
        self.stays
    }

    /// Numbers states and letters as the printed text will. Before, `letters` may hold any
    /// distinct names; class labels for those that nothing emits are dropped.
    pub(crate) fn canonical(mut self) -> Self {
        if self.alphabet.names.is_empty() {
            self.alphabet.names.push(Alphabet::REST.to_owned());
            self.transducer = Some(Control::default());
        }
        self.transducer = self.transducer.map(Control::canonical);
        let emitted = self.emitted();
        let number = |name: &String| Some(emitted.get_index_of(name)? as Letter);
        let numbers: Vec<_> = self.letters.iter().map(number).collect();
        for rule in self
            .transducer
            .iter_mut()
            .flat_map(|control| &mut control.rules)
        {
            let emit = rule.label.emit.iter();
            rule.label.emit = emit
                .filter_map(|&letter| numbers[letter as usize])
                .collect();
        }
        self.class.rules.retain_mut(|rule| {
            rule.label.retain_mut(|label| match label.letter {
                None => true,
                Some(letter) => {
                    label.letter = numbers[letter as usize];
                    label.letter.is_some()
                }
            });
            !rule.label.is_empty()
        });
        self.class = self.class.canonical();
        self.letters = emitted.into_iter().collect();
        self
    }

    /// The names that some written transition emits.
    pub(crate) fn emitted(&self) -> Numbering<String> {
        let Some(transducer) = &self.transducer else {
            return self.alphabet.names.iter().cloned().collect();
        };
        let mut emitted = Numbering::<&String>::default();
        let mut copies_any = false;
        for Output { tags, emit } in transducer.rules.iter().map(|rule| &rule.label) {
            emitted.extend(emit.iter().map(|&letter| &self.letters[letter as usize]));
            for tag in tags.iter().filter(|_| emit.is_empty()) {
                match tag {
                    Some(tag) => emitted.extend([&self.alphabet.names[tag.index()]]),
                    None if copies_any => {}
                    None => {
                        emitted.extend(&self.alphabet.names);
                        copies_any = true;
                    }
                }
            }
        }
        emitted.into_iter().cloned().collect()
    }

    /// What follows `on` in a transition of the transducer.
    pub fn output_text(&self, output: &Output) -> String {
        let tag =
            |tag: &Option<Tag>| tag.map_or("any".into(), |tag| quote(self.alphabet.name(tag)));
        let tags = output.tags.iter().map(tag).collect::<Vec<_>>().join(", ");
        if output.emit.is_empty() {
            return tags;
        }
        let letters = output
            .emit
            .iter()
            .map(|&letter| &self.letters[letter as usize]);
        format!("{tags} emit {}", quoted_list(letters))
    }

    /// What follows `on` in a transition of the class condition.
    pub fn labels_text(&self, labels: &[ClassLabel]) -> String {
        let text = |&ClassLabel { side, letter }: &ClassLabel| {
            let letter =
                letter.map_or("any".into(), |letter| quote(&self.letters[letter as usize]));
            match (self.kind, side) {
                (Kind::Class, _) => format!("{} {letter}", side.keyword()),
                (_, Side::Same) => letter.into_owned(),
                (_, Side::Other) => "other".to_owned(),
            }
        };
        labels.iter().map(text).collect::<Vec<_>>().join(", ")
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Self::Data => "data automaton",
            Self::Extended => "extended data automaton",
            Self::Class => "class automaton",
        })
    }
}

impl fmt::Display for Automaton {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            out,
            "{}\ntags {}",
            self.kind,
            quoted_list(&self.alphabet.names)
        )?;
        if let Some(transducer) = &self.transducer {
            writeln!(out, "transducer {{")?;
            transducer.print(out, "  ", |output| {
                format!("on {}", self.output_text(output))
            })?;
            writeln!(out, "}}")?;
        }
        writeln!(out, "class {{")?;
        self.class.print(out, "  ", |labels| {
            format!("on {}", self.labels_text(labels))
        })?;
        if self.stays {
            writeln!(out, "  otherwise stay")?;
        }
        writeln!(out, "}}")
    }
}
