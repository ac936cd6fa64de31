//! A question as one requirement on a word: the premise accepts it, and the conclusion does not.

use dataword_automata::Automaton;
use dataword_checker::{Refusal, require};
use dataword_programs::tree::{Action, Number, Statement, Test, statements};
use dataword_programs::{Goal, Program};
use dataword_properties::Properties;
use dataword_properties::formula::{Formula, Quantifier};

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

pub enum Requirement<'a> {
    All(Vec<Requirement<'a>>),
    Any(Vec<Requirement<'a>>),
    Leaf(Leaf<'a>),
    Program(Runs<'a>),
}

/// That some run of a program meets its goal.
#[derive(Clone, Copy)]
pub struct Runs<'a> {
    pub role: Role,
    pub program: &'a Program,
    pub goal: &'a Goal,
    /// Given for a conclusion, where the claim is the opposite: that one run misses the goal. It is
    /// the run on which every `if *` has this outcome.
    pub misses_with: Option<bool>,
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
    /// The program reads one cell at a time.
    Meets(Runs<'a>),
    /// The model knows every tag of the word.
    Readable,
}

impl Runs<'_> {
    /// The test of `statement`, if a run that fails it bears the claim out. Failing any other test
    /// discards the run.
    ///
    /// A failed `assert` meets the goal `Asserts`, and misses a `reach`. A failed `assume` misses both.
    pub fn target(self, statement: &Statement) -> Option<&Test> {
        let misses = self.misses_with.is_some();
        match &statement.action {
            Action::Assert(test) if misses != (*self.goal == Goal::Asserts) => Some(test),
            Action::Assume(test) if misses => Some(test),
            _ => None,
        }
    }
}

impl<'a> Requirement<'a> {
    /// That a premise accepts the word, or that a conclusion does not.
    pub(crate) fn of(model: Model<'a>, role: Role) -> Result<Self, Refusal> {
        let negated = role == Role::Conclusion;
        let leaf = |name, scope, body| Self::leaf((name, role), scope, body, negated);
        let own = match model {
            Model::Program(program, goal) => {
                let runs = |misses_with| Runs {
                    role,
                    program,
                    goal,
                    misses_with,
                };
                let chooses = program.body.iter().any(|statement| statement.chooses);
                let run = |takes| Self::Program(runs(negated.then_some(takes)));
                // A conclusion rejects if all its runs miss the goal. Where they cannot be followed
                // together, two stand for them: the runs that take every `if *`, and none.
                match statements(&program.body).any(looks_around) {
                    _ if !negated || !chooses => run(false),
                    true => Self::All(vec![run(false), run(true)]),
                    false => leaf("runs", Scope::Word, Body::Meets(runs(None))),
                }
            }
            Model::Properties(file) => {
                let is_plain = file.properties.iter().all(|it| it.is_plain());
                require!(is_plain, "a property has fields, groups, bounds or counts");
                let each = file.properties.iter();
                let each = each.map(|it| Self::split((&it.name, role), &it.formula, negated));
                Self::junction(!negated, each.collect())
            }
            Model::Automaton(it) if negated => leaf("class", Scope::Witness(0), Body::Accepts(it)),
            Model::Automaton(it) => Self::All(vec![
                leaf("transducer", Scope::Word, Body::Emits(it)),
                leaf("class", Scope::EveryValue, Body::Class(it)),
            ]),
        };
        Ok(match role {
            Role::Premise => own,
            Role::Conclusion => Self::Any(vec![leaf("tags", Scope::Word, Body::Readable), own]),
        })
    }

    /// Pushes the negations down to the quantifiers, and to the parts that have none.
    fn split(owner: (&'a str, Role), formula: &'a Formula, negated: bool) -> Self {
        let is_quantifier = |it: &Formula| matches!(it, Formula::Quantified { .. });
        let quantifies = formula.parts().any(is_quantifier);
        let part = |part, negated| Self::split(owner, part, negated);
        let each = |parts: &'a [Formula]| parts.iter().map(|it| part(it, negated)).collect();
        let leaf = |scope, body| Self::leaf(owner, scope, Body::Formula(body), negated);
        match formula {
            Formula::Not(inner) => part(inner, !negated),
            Formula::And(parts) if quantifies => Self::junction(!negated, each(parts)),
            Formula::Or(parts) if quantifies => Self::junction(negated, each(parts)),
            Formula::Implies(sides) if quantifies => {
                let sides = vec![part(&sides[0], !negated), part(&sides[1], negated)];
                Self::junction(negated, sides)
            }
            Formula::Quantified {
                quantifier, body, ..
            } => match (*quantifier == Quantifier::Exists) == negated {
                true => leaf(Scope::EveryValue, body),
                false => leaf(Scope::Witness(0), body),
            },
            _ => leaf(Scope::Word, formula),
        }
    }

    fn leaf((name, role): (&'a str, Role), scope: Scope, body: Body<'a>, negated: bool) -> Self {
        Self::Leaf(Leaf {
            number: 0,
            name,
            role,
            scope,
            body,
            negated,
        })
    }

    fn junction(all: bool, parts: Vec<Self>) -> Self {
        (if all { Self::All } else { Self::Any })(parts)
    }

    /// Numbers the leaves, gives them marks from `mark` on, and returns the first that is free.
    pub(crate) fn number(&mut self, leaves: &mut usize, mark: usize) -> usize {
        let mut number = |part: &mut Self, mark| part.number(leaves, mark);
        match self {
            Self::All(parts) => parts.iter_mut().fold(mark, |free, it| number(it, free)),
            Self::Any(any) => any.iter_mut().fold(mark, |n, it| n.max(number(it, mark))),
            Self::Program(_) => mark,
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

/// Whether it is one of the loops that a proof numbers.
pub fn is_loop(statement: &&Statement) -> bool {
    matches!(statement.action, Action::For(_) | Action::Range(_))
}

/// Whether it is a loop whose rounds depend on more than their own cells: it has an inner loop, or
/// stops before the last cell.
fn looks_around(statement: &Statement) -> bool {
    let stops_early = matches!(&statement.action, Action::Range(it) if it.last != Number::Length);
    let loops = statements(std::slice::from_ref(statement)).filter(is_loop);
    stops_early || is_loop(&statement) && loops.count() > 1
}
