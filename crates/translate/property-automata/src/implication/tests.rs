//! Holds the difference and the search against the interpreters of both sides.

use dataword_automata::Automaton;
use dataword_automata::testing::{random_named, words};
use dataword_base::Meter;
use dataword_properties::testing::{parsed, random_properties};
use dataword_syntax::Event;
use fastrand::Rng;

use super::*;

enum Model {
    Properties(Properties),
    Automaton(Box<Automaton>, Factored),
}

impl Model {
    fn random(rng: &mut Rng) -> Self {
        let tags = [["a", "b"], ["b", "a"], ["a", "c"], ["a", "_"]][rng.usize(..4)];
        if rng.bool() {
            return Self::Properties(random_properties(rng, &tags, 2));
        }
        let written = random_named(rng, "class", &tags, &["x", "y", "z"], &["p", "q", "r", "s"]);
        let factored = written.factored(&mut Meter::unlimited()).unwrap();
        Self::Automaton(Box::new(written), factored)
    }

    fn operand(&self) -> Operand<'_> {
        match self {
            Self::Properties(properties) => Operand::Properties(properties),
            Self::Automaton(_, factored) => Operand::Automaton(factored),
        }
    }

    /// Reads the tags by their names, as in a log.
    fn accepts(&self, word: &[Event], alphabet: &Alphabet) -> bool {
        let read = |&Event { tag, value }: &Event| {
            let tag = self.operand().alphabet().read(alphabet.name(tag))?;
            Some(Event { tag, value })
        };
        let Some(word) = word.iter().map(read).collect::<Option<Vec<_>>>() else {
            return false;
        };
        match self {
            Self::Properties(properties) => properties.accepts(&word, &mut Meter::unlimited()),
            Self::Automaton(written, _) => written.accepts(&word, &mut Meter::unlimited()),
        }
        .unwrap()
    }
}

#[test]
fn the_difference_accepts_the_short_counterexamples_and_nothing_else() {
    let (mut rng, meter) = (Rng::with_seed(1), &mut Meter::unlimited());
    let names = ["a", "b", "c", "elsewhere"].map(String::from).into();
    let everything = Alphabet { names };
    let (mut built, mut refuted) = (0, 0);
    for round in 0..150 {
        let (a, b) = (Model::random(&mut rng), Model::random(&mut rng));
        let Some(automaton) = difference(a.operand(), b.operand(), meter).unwrap() else {
            continue;
        };
        built += 1;
        for word in words(4, 3) {
            let expected = a.accepts(&word, &everything) && !b.accepts(&word, &everything);
            let reread = reread(&word, &everything, &automaton.alphabet);
            let found = reread.is_some_and(|word| automaton.accepts(&word, meter).unwrap());
            assert_eq!(found, expected, "round {round}: {word:?}");
            refuted += usize::from(expected);
        }
    }
    assert!(built > 100 && refuted > 1000, "{built}, {refuted}");
}

#[test]
fn the_search_finds_a_shortest_counterexample() {
    let mut rng = Rng::with_seed(2);
    let mut found = 0;
    for round in 0..150 {
        let (a, b) = (Model::random(&mut rng), Model::random(&mut rng));
        let own = b.operand().alphabet().clone();
        let joint = joint_alphabet(a.operand().alphabet(), &own);
        let refutes = |word: &[Event]| a.accepts(word, &joint) && !b.accepts(word, &joint);
        let shortest = words(joint.names.len(), 3)
            .into_iter()
            .find(|word| refutes(word));
        let meter = &mut Meter::unlimited().with_work(1_000_000);
        match search(
            a.operand(),
            &own,
            |word, _| Ok(b.accepts(word, &own)),
            meter,
        ) {
            Searched::Found(word) => {
                assert!(refutes(&word), "round {round}");
                assert_eq!(shortest.map_or(4, |word| word.len()), word.len().min(4));
                found += 1;
            }
            Searched::Nothing { length, .. } => {
                assert!(
                    shortest.is_none_or(|word| word.len() > length),
                    "round {round}"
                );
            }
        }
    }
    assert!(found > 40, "{found}");
}

#[test]
fn a_priority_premise_and_forall_conclusions_are_decidable() {
    let apart =
        |a, b| format!("property {a}: forall x: always ({a}(x) implies not {b}(!x) unless c(x))\n");
    let premise = parsed(&apart("a", "b"));
    let conclusion = parsed(&(apart("a", "b") + &apart("b", "a")));
    let meter = &mut Meter::unlimited();
    let decidable = |automaton: Factored| automaton.is_decidable(&mut Meter::unlimited());
    assert_eq!(
        decidable(crate::factored(&conclusion, meter).unwrap()),
        Ok(false)
    );
    let automaton = difference(
        Operand::Properties(&premise),
        Operand::Properties(&conclusion),
        meter,
    );
    assert_eq!(decidable(automaton.unwrap().unwrap()), Ok(true));
}
