//! An honest abstraction passes and is exact. A damaged one that still passes still covers.

use dataword_automata::Automaton;
use dataword_automata::testing::{random_named, words};
use dataword_base::Meter;
use dataword_checker::Refusal;
use dataword_covering::Model;
use dataword_covering::{Question, check};
use dataword_programs::testing::Writer;
use dataword_programs::tree::{Action, Statement, statements};
use dataword_programs::{Goal, Program};
use dataword_properties::Properties;
use dataword_properties::testing::random_properties;
use dataword_syntax::{Alphabet, Event};
use fastrand::Rng;

use crate::accepts;
use crate::damage::damaged_but_passing;

#[derive(Debug)]
enum Owned {
    Program(Program, Goal),
    Properties(Properties),
    Automaton(Box<Automaton>),
}

impl Owned {
    fn random(rng: &mut Rng) -> Self {
        let tags = [["a", "b"], ["b", "a"], ["a", "c"], ["a", "_"]][rng.usize(..4)];
        match rng.usize(..4) {
            0 => Self::Automaton(
                random_named(rng, "class", &tags, &["x", "y", "z"], &["p", "q", "r", "s"]).into(),
            ),
            1 => loop {
                let program = Writer::program(rng.u64(..), false);
                if program.constants().is_empty() {
                    let goal = program.goal().unwrap();
                    break Self::Program(program, goal);
                }
            },
            _ => Self::Properties(random_properties(rng, &tags, 2)),
        }
    }

    fn model(&self) -> Model<'_> {
        match self {
            Self::Program(program, goal) => Model::Program(program, goal),
            Self::Properties(properties) => Model::Properties(properties),
            Self::Automaton(automaton) => Model::Automaton(automaton),
        }
    }

    /// Reads the tags by their names, as in a log.
    fn accepts(&self, word: &[Event], alphabet: &Alphabet) -> bool {
        let own = match self {
            Self::Program(program, _) => program.alphabet(),
            Self::Properties(properties) => &properties.alphabet,
            Self::Automaton(automaton) => automaton.alphabet(),
        };
        let read = |event: &Event| {
            Some(Event {
                tag: own.read(alphabet.name(event.tag))?,
                ..*event
            })
        };
        let meter = &mut Meter::unlimited();
        word.iter()
            .map(read)
            .collect::<Option<Vec<_>>>()
            .is_some_and(|word| match self {
                Self::Program(program, goal) => program.run(&word, goal, meter).unwrap().accepted,
                Self::Properties(properties) => properties.accepts(&word, meter).unwrap(),
                Self::Automaton(automaton) => automaton.accepts(&word, meter).unwrap(),
            })
    }

    fn chooses_and_nests(&self) -> bool {
        matches!(self, Self::Program(program, _)
            if program.body.iter().any(|it| it.chooses) && nests(program))
    }
}

/// Whether a loop is inside another.
fn nests(program: &Program) -> bool {
    let is_loop = |it: &&Statement| matches!(it.action, Action::For(_));
    let mut loops = statements(&program.body).filter(is_loop);
    loops.any(|it| statements(std::slice::from_ref(it)).filter(is_loop).count() > 1)
}

/// `DATAWORD_SEEDS` asks for more questions than the usual.
#[test]
fn an_abstraction_that_passes_accepts_every_short_answer() {
    let count = std::env::var("DATAWORD_SEEDS").map_or(120, |count| count.parse().unwrap());
    let (mut telling, mut passed) = (0, 0);
    for seed in 0..count {
        let rng = &mut Rng::with_seed(seed);
        let (premise, conclusion) = (Owned::random(rng), rng.bool().then(|| Owned::random(rng)));
        let meter = &mut Meter::unlimited().with_work(5_000_000);
        let question = Question::new(
            premise.model(),
            conclusion.as_ref().map(Owned::model),
            meter,
        )
        .unwrap();
        let built = match dataword_program_automata::abstraction(&question, meter) {
            Err(Refusal::Invalid(_)) if matches!(conclusion, Some(Owned::Automaton(_))) => continue,
            Err(Refusal::Stopped(_)) => continue,
            built => built.unwrap(),
        };
        let meter = &mut Meter::unlimited();
        assert_eq!(
            check(&question, &built.abstraction, meter).map(drop),
            Ok(()),
            "seed {seed}"
        );

        let is_answer = |word: &Vec<Event>| {
            let accepted = |model: &Owned| model.accepts(word, &question.alphabet);
            accepted(&premise) && !conclusion.as_ref().is_some_and(accepted)
        };
        let all = words(question.alphabet.names.len(), 3).into_iter();
        let (answers, others): (Vec<_>, Vec<_>) =
            all.filter(|word| !word.is_empty()).partition(is_answer);
        let is_exact = !conclusion.as_ref().is_some_and(Owned::chooses_and_nests);
        assert!(
            answers.iter().all(|word| accepts(&built.automaton, word)),
            "seed {seed}"
        );
        assert!(
            !is_exact || !others.iter().any(|word| accepts(&built.automaton, word)),
            "seed {seed}"
        );
        telling += u64::from(!answers.is_empty() && !others.is_empty());

        let passing = damaged_but_passing(&question, &built.abstraction, rng);
        for automaton in &passing {
            assert!(
                answers.iter().all(|word| accepts(automaton, word)),
                "seed {seed}"
            );
        }
        passed += passing.len() as u64;
    }
    assert!(
        telling * 6 > count && (count..7 * count).contains(&passed),
        "{telling} {passed}"
    );
}
