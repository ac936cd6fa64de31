//! The finitely many kinds of row that some tests tell apart.
//!
//! Every row passes exactly the tests of some letter. The text of a field is missing, a constant, or
//! else known by its place among the number constants; a regex may come out either way.

use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_properties::condition::{Condition, Demand};
use dataword_syntax::{Alphabet, Side, Tag, UniqueNames};
use fixedbitset::FixedBitSet;

use crate::normal::{TAG, Test, VALUE};

#[derive(Clone, Debug)]
pub struct Letters {
    /// The tags that either file tells apart.
    pub tags: Alphabet,
    pub conditions: Numbering<Condition>,
    pub letters: Vec<Letter>,
    pub(crate) tests: Numbering<Test>,
}

#[derive(Clone, Debug)]
pub struct Letter {
    pub tag: Tag,
    /// The conditions that one row of this kind meets.
    pub example: FixedBitSet,
    /// The tests that all of them pass.
    passed: FixedBitSet,
}

impl Letters {
    /// For rows that have all the fields in `per`.
    pub(crate) fn new<'a>(
        tags: Alphabet,
        tests: impl Iterator<Item = &'a Test>,
        per: &[String],
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let tests: Numbering<Test> = tests.cloned().collect();
        let conditions = tests
            .iter()
            .flat_map(|test| test.constants.clone())
            .collect();
        let mut all = Self {
            tags,
            conditions,
            letters: Vec::new(),
            tests,
        };
        // The conditions on one field are decided together, and each regex alone.
        let subject = |it: &Condition| match &it.demand {
            Demand::Regex(_) => (it.field.clone(), Some(it.demand.clone())),
            _ => (it.field.clone(), None),
        };
        let subjects: Numbering<_> = all.conditions.iter().map(subject).collect();
        for tag in all.tags.tags() {
            let mut passed = FixedBitSet::with_capacity(all.tests.len());
            passed.extend((0..all.tests.len()).filter(|&at| all.tests[at].tags[tag.index()]));
            let mut kinds = vec![Letter {
                tag,
                example: FixedBitSet::new(),
                passed,
            }];
            for each in &subjects {
                meter.spend(cost::TERM * all.conditions.len())?;
                let conditions = all.conditions.iter().filter(|it| subject(it) == *each);
                let conditions: Vec<&Condition> = conditions.collect();
                let name = all.tags.name(tag);
                let is_possible = |text: &str| match each.0.as_str() {
                    TAG => !text.is_empty() && all.tags.read(text) == Some(tag),
                    field => !text.is_empty() || field != VALUE && !per.contains(&each.0),
                };
                let outcomes = match each {
                    (field, _) if field == TAG && name != Alphabet::REST => {
                        vec![conditions.iter().map(|it| it.holds(name)).collect()]
                    }
                    (_, Some(_)) => vec![vec![false], vec![true]],
                    _ => outcomes(&conditions, is_possible),
                };
                kinds = all.split(&kinds, &conditions, &outcomes, meter)?;
            }
            all.letters.append(&mut kinds);
        }
        Ok(all)
    }

    /// The distinct kinds that come of `kinds`, as `conditions` have each of the `outcomes`.
    fn split(
        &self,
        kinds: &[Letter],
        conditions: &[&Condition],
        outcomes: &[Vec<bool>],
        meter: &mut Meter,
    ) -> Result<Vec<Letter>, Stop> {
        let (mut seen, mut split) = (Numbering::default(), Vec::new());
        for outcome in outcomes {
            let with = |truth| {
                conditions
                    .iter()
                    .zip(outcome)
                    .filter(move |it| *it.1 == truth)
            };
            let unmet: Numbering<&Condition> = with(false).map(|it| *it.0).collect();
            let met = with(true).filter_map(|it| self.conditions.get_index_of(*it.0));
            for kind in kinds {
                meter.spend(
                    cost::OBJECT + cost::TERM * (conditions.len() + kind.passed.count_ones(..)),
                )?;
                let fails =
                    |&at: &usize| self.tests[at].constants.iter().any(|it| unmet.contains(it));
                let mut letter = kind.clone();
                kind.passed
                    .ones()
                    .filter(fails)
                    .for_each(|at| letter.passed.remove(at));
                if seen.insert(letter.passed.clone()) {
                    letter.example.extend(met.clone());
                    split.push(letter);
                }
            }
        }
        Ok(split)
    }

    /// The letters whose rows pass one of the given tests.
    pub(crate) fn passing(&self, test: &Test) -> Vec<Tag> {
        let test = self.tests.get_index_of(test).expect("every test was given");
        let letters = (0..).map(Tag).zip(&self.letters);
        letters
            .filter(|it| it.1.passed[test])
            .map(|it| it.0)
            .collect()
    }

    /// Names each letter by its tag, and by the conditions of the tests that it passes.
    pub(crate) fn alphabet(&self) -> Alphabet {
        let name = |letter: &Letter| {
            let met = letter
                .passed
                .ones()
                .flat_map(|at| &self.tests[at].constants);
            let met: Numbering<String> = met.map(Condition::to_string).collect();
            match (self.tags.name(letter.tag), Vec::from_iter(met).join(", ")) {
                (tag, met) if met.is_empty() => tag.to_owned(),
                (tag, met) => format!("{tag}[{met}]"),
            }
        };
        let names = UniqueNames::all(self.letters.iter().map(name));
        Alphabet { names }
    }
}

/// All the ways in which comparisons of one field with constants can come out together.
pub fn outcomes(conditions: &[&Condition], is_possible: impl Fn(&str) -> bool) -> Vec<Vec<bool>> {
    let (mut texts, mut numbers) = (vec![""], Vec::new());
    for condition in conditions {
        match &condition.demand {
            Demand::Text(_, text) => texts.push(text),
            Demand::Number(_, number) => numbers.push(number),
            Demand::Regex(_) | Demand::Variable(..) => {}
        }
    }
    numbers.sort_unstable();
    numbers.dedup();
    // Place 2n + 1 is the n-th number, and the even places lie between. `None` is no number.
    let of_place = |place: Option<usize>| {
        let holds = |condition: &&Condition| match (&condition.demand, place) {
            (Demand::Text(side, _), _) => *side == Side::Other,
            (Demand::Number(comparison, number), Some(place)) => {
                comparison.holds(place.cmp(&(2 * numbers.partition_point(|it| *it < number) + 1)))
            }
            _ => false,
        };
        conditions.iter().map(holds).collect()
    };
    let of_text = |text| conditions.iter().map(|it| it.holds(text)).collect();
    let places = (0..=2 * numbers.len()).map(Some).chain([None]);
    let texts = texts.into_iter().filter(|text| is_possible(text));
    texts.map(of_text).chain(places.map(of_place)).collect()
}
