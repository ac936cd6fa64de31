//! A question as one requirement on a word: the premise accepts it, and the conclusion does not.
//!
//! The word is read with all that a finite automaton cannot find out by itself: which values are
//! the data constants, which are the witnesses of the `exists`, and what an automaton emits.

use dataword_automata::{Automaton, Letter};
use dataword_base::{Meter, Numbering, Stop};
use dataword_checker::Refusal;
use dataword_programs::{Goal, Program};
use dataword_properties::Properties;
use dataword_properties::formula::{Formula, Quantifier};
use dataword_syntax::{Alphabet, Tag};

use crate::nfa::sorted;
use crate::rejecting::rejecting;

#[derive(Clone, Copy)]
pub enum Model<'a> {
    Program(&'a Program, &'a Goal),
    Properties(&'a Properties),
    Automaton(&'a Automaton),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Premise,
    Conclusion,
}

pub struct Question<'a> {
    /// The premise's tags and, if it takes any tag, the conclusion's.
    pub alphabet: Alphabet,
    pub symbols: Vec<Symbol>,
    pub requirement: Requirement<'a>,
    /// The marks are the data constants, then the witnesses.
    pub constants: Vec<u64>,
    witnesses: usize,
    readings: Vec<Vec<Option<Tag>>>,
}

/// A position without its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub tag: Tag,
    /// Where the premise is an automaton, what it emits here on a run that accepts.
    pub letter: Letter,
    pub constant: Option<u64>,
    /// A bit for each witness that the value is.
    pub witnesses: usize,
}

pub enum Requirement<'a> {
    All(Vec<Requirement<'a>>),
    Any(Vec<Requirement<'a>>),
    Leaf(Leaf<'a>),
    Program(Role, Program, Goal),
}

/// A statement that a finite automaton can check on the word, or on one class.
#[derive(Clone, Copy)]
pub struct Leaf<'a> {
    /// Leaves are numbered from 0 in the order of the text.
    pub number: usize,
    pub name: &'a str,
    pub role: Role,
    pub scope: Scope,
    pub body: Body<'a>,
    pub negated: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Word,
    EveryValue,
    /// The value that has this mark. Only leaves in different parts of an `Any` share one.
    Witness(usize),
}

#[derive(Clone, Copy)]
pub enum Body<'a> {
    /// It has no quantifier.
    Formula(&'a Formula),
    /// The transducer can emit the symbols' letters.
    Emits(&'a Automaton),
    /// The class condition accepts the symbols' letters.
    Class(&'a Automaton),
    /// The transducer, which is deterministic, accepts, and the class condition accepts its output.
    Accepts(&'a Automaton),
    /// Some run of the program, which nests no loops, meets the goal.
    Meets(&'a Program, &'a Goal),
    /// The model knows every tag of the word.
    Readable,
}

impl<'a> Question<'a> {
    pub fn new(
        premise: Model<'a>,
        conclusion: Option<Model<'a>>,
        meter: &mut Meter,
    ) -> Result<Self, Refusal> {
        let models = || [premise].into_iter().chain(conclusion);
        let open = premise.alphabet().find(Alphabet::REST).is_some();
        let naming = models().take(if open { 2 } else { 1 });
        let names = Numbering::from_iter(naming.flat_map(|model| model.alphabet().names.clone()));
        let alphabet = Alphabet {
            names: names.into_iter().collect(),
        };
        let reading = |model: Model| {
            Vec::from_iter(
                alphabet
                    .names
                    .iter()
                    .map(|name| model.alphabet().read(name)),
            )
        };
        let readings: Vec<_> = models().map(reading).collect();
        let constants = sorted(models().flat_map(|model| match model {
            Model::Program(program, _) => program.narrowed().constants(),
            _ => Vec::new(),
        }));

        let mut parts = vec![premise.requirement(Role::Premise)?];
        if let Some(conclusion) = conclusion {
            let unreadable = leaf("tags", Role::Conclusion, Scope::Word, Body::Readable, true);
            parts.push(Requirement::Any(vec![
                unreadable,
                conclusion.requirement(Role::Conclusion)?,
            ]));
        }
        let mut requirement = Requirement::All(parts);
        let witnesses = requirement.number(&mut 0, constants.len()) - constants.len();

        let mut events = Vec::from_iter(alphabet.tags().map(|tag| (tag, 0)));
        if let Model::Automaton(automaton) = premise {
            let edges = automaton.expanded_transducer(meter)?.edges.concat();
            let emitted = sorted(edges.iter().map(|edge| (Some(edge.tag), edge.letter)));
            meter.spend(events.len() * emitted.len())?;
            let letters = |tag: Tag| {
                let read = readings[0][tag.index()];
                emitted
                    .iter()
                    .filter(move |it| it.0 == read)
                    .map(move |it| (tag, it.1))
            };
            events = alphabet.tags().flat_map(letters).collect();
        }
        let mut symbols = Vec::new();
        for witnesses in 0..1_usize.checked_shl(witnesses as u32).ok_or(Stop::Memory)? {
            for constant in [None]
                .into_iter()
                .chain(constants.iter().copied().map(Some))
            {
                meter.spend(50 + 50 * events.len())?;
                symbols.extend(events.iter().map(|&(tag, letter)| Symbol {
                    tag,
                    letter,
                    constant,
                    witnesses,
                }));
            }
        }
        Ok(Self {
            alphabet,
            symbols,
            requirement,
            constants,
            witnesses,
            readings,
        })
    }

    pub fn marks(&self) -> usize {
        self.constants.len() + self.witnesses
    }

    pub fn has_mark(&self, symbol: u32, mark: usize) -> bool {
        let symbol = self.symbols[symbol as usize];
        match self.constants.get(mark) {
            Some(&constant) => symbol.constant == Some(constant),
            None => symbol.witnesses >> (mark - self.constants.len()) & 1 == 1,
        }
    }

    /// For each symbol, its tag as one model reads it, if it can.
    pub fn tags(&self, role: Role) -> impl Iterator<Item = Option<Tag>> {
        (self.symbols.iter()).map(move |symbol| self.readings[role as usize][symbol.tag.index()])
    }
}

impl<'a> Model<'a> {
    fn alphabet(self) -> &'a Alphabet {
        match self {
            Self::Program(program, _) => program.alphabet(),
            Self::Properties(file) => &file.alphabet,
            Self::Automaton(automaton) => automaton.alphabet(),
        }
    }

    /// That a premise accepts the word, or that a conclusion which can read it does not.
    fn requirement(self, role: Role) -> Result<Requirement<'a>, Refusal> {
        let negated = role == Role::Conclusion;
        Ok(match self {
            Self::Program(program, goal) if negated => match rejecting(&program.narrowed(), goal) {
                Some(each) => {
                    let fails = |program| Requirement::Program(role, program, Goal::Asserts);
                    Requirement::All(each.into_iter().map(fails).collect())
                }
                None => leaf("runs", role, Scope::Word, Body::Meets(program, goal), true),
            },
            Self::Program(program, goal) => {
                Requirement::Program(role, program.narrowed().into_owned(), goal.clone())
            }
            Self::Properties(file) if file.properties.iter().all(|it| it.is_plain()) => {
                let each = file
                    .properties
                    .iter()
                    .map(|it| split(&it.name, role, &it.formula, negated));
                junction(!negated, each.collect())
            }
            Self::Properties(_) => {
                return Err(Refusal::Invalid(
                    "a property has fields, groups, bounds or counts".to_owned(),
                ));
            }
            Self::Automaton(it) if negated => {
                leaf("class", role, Scope::Witness(0), Body::Accepts(it), true)
            }
            Self::Automaton(it) => Requirement::All(vec![
                leaf("transducer", role, Scope::Word, Body::Emits(it), false),
                leaf("class", role, Scope::EveryValue, Body::Class(it), false),
            ]),
        })
    }
}

impl Requirement<'_> {
    /// Numbers the leaves, gives them marks from `mark` on, and returns the first that is free.
    fn number(&mut self, leaves: &mut usize, mark: usize) -> usize {
        match self {
            Self::All(parts) => parts
                .iter_mut()
                .fold(mark, |mark, part| part.number(leaves, mark)),
            Self::Any(parts) => parts
                .iter_mut()
                .fold(mark, |free, part| free.max(part.number(leaves, mark))),
            Self::Program(..) => mark,
            Self::Leaf(leaf) => {
                (leaf.number, *leaves) = (*leaves, *leaves + 1);
                let Scope::Witness(own) = &mut leaf.scope else {
                    return mark;
                };
                *own = mark;
                mark + 1
            }
        }
    }
}

fn leaf<'a>(
    name: &'a str,
    role: Role,
    scope: Scope,
    body: Body<'a>,
    negated: bool,
) -> Requirement<'a> {
    Requirement::Leaf(Leaf {
        number: 0,
        name,
        role,
        scope,
        body,
        negated,
    })
}

fn junction(all: bool, parts: Vec<Requirement>) -> Requirement {
    if all {
        Requirement::All(parts)
    } else {
        Requirement::Any(parts)
    }
}

/// Pushes the negations down to the quantifiers, and to the parts that have none.
fn split<'a>(name: &'a str, role: Role, formula: &'a Formula, negated: bool) -> Requirement<'a> {
    fn quantifies(formula: &Formula) -> bool {
        matches!(formula, Formula::Quantified { .. }) || formula.operands().iter().any(quantifies)
    }
    let part = |part, negated| split(name, role, part, negated);
    let each = |parts: &'a [Formula]| parts.iter().map(|it| part(it, negated)).collect();
    match formula {
        Formula::Not(inner) => part(inner, !negated),
        Formula::And(parts) if quantifies(formula) => junction(!negated, each(parts)),
        Formula::Or(parts) if quantifies(formula) => junction(negated, each(parts)),
        Formula::Implies(sides) if quantifies(formula) => junction(
            negated,
            vec![part(&sides[0], !negated), part(&sides[1], negated)],
        ),
        Formula::Quantified {
            quantifier, body, ..
        } => {
            let every = (*quantifier == Quantifier::Forall) != negated;
            let scope = if every {
                Scope::EveryValue
            } else {
                Scope::Witness(0)
            };
            leaf(name, role, scope, Body::Formula(body), negated)
        }
        _ => leaf(name, role, Scope::Word, Body::Formula(formula), negated),
    }
}
