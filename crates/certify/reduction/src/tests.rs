//! The reduction against the interpreter, on random rules and logs.

use dataword_properties::Table;
use dataword_syntax::{Event, Tag};
use fastrand::Rng;

use super::*;

const FIELDS: [&str; 4] = [TAG, VALUE, "user", "size"];

/// The texts of the fields, and a time in seconds.
type Row = ([&'static str; 4], i128);

fn pick<'a>(rng: &mut Rng, items: &[&'a str]) -> &'a str {
    items[rng.usize(..items.len())]
}

/// `shape` draws the operators and `detail` the bounds and constants, so that two properties can
/// differ in those alone.
struct Writer {
    shape: Rng,
    detail: Rng,
    exact: bool,
}

impl Writer {
    fn file(&mut self) -> Properties {
        let prefixes: &[(&str, &[&str])] = &[
            ("", &[""]),
            ("forall x: ", &["(x)", "(!x)", "(x)[value != \"1\"]"]),
            ("exists x: ", &["(x)", "(!x)", "[value = x]"]),
            (
                "forall u: ",
                &["[user = u]", "[user != u]", "[user = u, user = \"p\"]"],
            ),
            (
                "forall x: exists u: ",
                &["(x)", "(x)[user = u]", "[user != u]"],
            ),
            (
                "forall s: ",
                &["[size = s]", "[size != s, size > s]", "[value = s]"],
            ),
        ];
        let (prefix, arguments) = prefixes[self.shape.usize(..if self.exact { 3 } else { 6 })];
        let per = if self.exact {
            "per user: "
        } else {
            pick(&mut self.shape, &["", "per user: "])
        };
        let body = match self.shape.u8(..6) {
            0 => format!(
                "matches /({} | {})* {}/",
                self.event(arguments),
                self.event(arguments),
                self.event(arguments)
            ),
            1 | 2 => format!("always ({})", self.formula(1, arguments)),
            _ => self.formula(2, arguments),
        };
        parsed(&format!("property p: {per}{prefix}{body}"))
    }

    fn formula(&mut self, depth: usize, arguments: &[&str]) -> String {
        if depth == 0 {
            return self.event(arguments);
        }
        let bounds = [
            "",
            "within 1 ",
            "within 2 ",
            "within 1 to 3 ",
            "within 2 to * ",
        ];
        let bound = pick(&mut self.detail, &bounds[..if self.exact { 1 } else { 5 }]);
        let (p, q) = (
            self.formula(depth - 1, arguments),
            self.formula(depth - 1, arguments),
        );
        let mut one_of = |words| pick(&mut self.shape, words);
        match one_of(&["plain", "timed", "count", "boolean", "binary"]) {
            "plain" => format!("{} ({p})", one_of(&["not", "next", "previously"])),
            "timed" => format!(
                "{} {bound}({p})",
                one_of(&["always", "eventually", "once", "historically"])
            ),
            "count" => format!("at least {} {bound}({p})", self.detail.u8(..4)),
            "boolean" => format!("({p}) {} ({q})", one_of(&["and", "or", "implies"])),
            _ => format!(
                "({p}) {} {bound}({q})",
                one_of(&["until", "unless", "since"])
            ),
        }
    }

    fn event(&mut self, arguments: &[&str]) -> String {
        let conditions = [
            "",
            "[size >= 2]",
            "[size > 2]",
            "[size != 1]",
            "[size = \"2\"]",
            "[user != \"q\"]",
            "[tag = \"c\"]",
            "[user ~ \"p|r\"]",
        ];
        let tag = pick(&mut self.shape, &["a", "b", "any"]);
        tag.to_owned()
            + match self.shape.bool() {
                true => pick(&mut self.shape, arguments),
                false => pick(&mut self.detail, &conditions),
            }
    }
}

fn parsed(text: &str) -> Properties {
    Properties::parse(text)
        .unwrap_or_else(|errors| panic!("{text}\n{errors:?}"))
        .0
}

fn random_log(rng: &mut Rng) -> Vec<Row> {
    let texts: [&[&str]; 4] = [
        &["a", "b", "c"],
        &["1", "2"],
        &["p", "p", "q", ""],
        &["1", "2", "2.0", "7", "x", ""],
    ];
    let mut time = 0;
    let mut row = |rng: &mut Rng| {
        time += rng.i128(0..3);
        (texts.map(|texts| pick(rng, texts)), time)
    };
    (0..rng.usize(1..6)).map(|_| row(rng)).collect()
}

fn accepts(file: &Properties, log: &[Row]) -> bool {
    let mut table = Table::default();
    for (texts, time) in log {
        let tag = file.alphabet.read(texts[0]).unwrap();
        table.push(
            tag,
            Some(texts[1]),
            time * 1_000_000_000,
            FIELDS.into_iter().zip(*texts),
        );
    }
    file.accepts(&table, &mut Meter::unlimited()).unwrap()
}

/// The word of a group, by the definition of the letters.
fn word(letters: &Letters, focus: &Focus, group: &[Row]) -> Vec<Event> {
    let mut values: Numbering<&str> = Numbering::default();
    let event = |(texts, _): &Row| {
        let text = |field: &str| texts[FIELDS.iter().position(|it| *it == field).unwrap()];
        let tag = letters.tags.read(texts[0]).unwrap();
        let tag = letters.of_row(tag, |it| it.holds(text(&it.field)));
        let value = values
            .insert_full(focus.field.as_deref().map_or("", text))
            .0 as u64;
        Event { tag, value }
    };
    group.iter().map(event).collect()
}

impl Letters {
    fn of_row(&self, tag: Tag, meets: impl Fn(&Condition) -> bool) -> Tag {
        let passes =
            |test: &normal::Test| test.tags[tag.index()] && test.constants.iter().all(&meets);
        let is_it = |letter: &Tag| {
            self.letters[letter.index()].tag == tag
                && self
                    .tests
                    .iter()
                    .all(|test| self.passing(test).contains(letter) == passes(test))
        };
        (0..self.letters.len() as u32)
            .map(Tag)
            .find(is_it)
            .expect("every row has a letter")
    }
}

#[test]
fn a_counterexample_stays_one_and_exact_rules_keep_their_meaning() {
    let (rng, meter) = (&mut Rng::with_seed(1), &mut Meter::unlimited());
    let (mut counterexamples, mut entailed) = (0, 0);
    for round in 0..1500 {
        let (exact, shape) = (round % 3 == 0, rng.fork());
        let shapes = [shape.clone(), if rng.bool() { shape } else { rng.fork() }];
        let [premise, goal] = shapes.map(|shape| {
            Writer {
                shape,
                detail: rng.fork(),
                exact,
            }
            .file()
        });
        let field = if exact { VALUE } else { pick(rng, &FIELDS) };
        let focus = Focus {
            per: goal.properties[0].per.clone(),
            field: Some(field.to_owned()),
        };
        let reduced = reduce(&premise, Some(&goal), &focus, meter).unwrap();
        let (plain, plain_goal) = (&reduced.premises, reduced.goal.as_ref().unwrap());
        assert!(
            plain
                .properties
                .iter()
                .chain(&plain_goal.properties)
                .all(Property::is_plain)
        );
        let is_entailed = plain.properties.is_empty() && !reduced.origins.is_empty();
        entailed += usize::from(is_entailed);
        for log in (0..12).map(|_| random_log(rng)) {
            let in_group = |row: &&Row| focus.per.is_empty() || row.0[2] == "p";
            let group: Vec<Row> = log.iter().filter(in_group).copied().collect();
            if group.is_empty() {
                continue;
            }
            let word = word(&reduced.letters, &focus, &group);
            let found = [plain, plain_goal].map(|file| file.accepts(&word, meter).unwrap());
            let context = || format!("{premise}{goal}{focus:?}\n{log:?}");
            if accepts(&premise, &log) && !accepts(&goal, &group) {
                assert_eq!(found, [true, false], "{}", context());
                counterexamples += 1;
            }
            if exact && !is_entailed && !format!("{premise}{goal}").contains("matches") {
                assert_eq!(
                    found,
                    [&premise, &goal].map(|it| accepts(it, &group)),
                    "{}",
                    context()
                );
            }
        }
    }
    assert!(
        counterexamples > 1000 && entailed > 150,
        "{counterexamples} and {entailed}"
    );
}

#[test]
fn only_a_group_that_an_answer_must_have_may_be_chosen() {
    let (grouped, whole) = (
        parsed("property p: per case, user: a"),
        parsed("property p: a"),
    );
    let per = |fields: &[&str]| Focus {
        per: fields.iter().map(|&it| it.to_owned()).collect(),
        field: None,
    };
    assert!(per(&["user", "case"]).is_allowed(&grouped, None));
    assert!(per(&[]).is_allowed(&grouped, None));
    assert!(!per(&["case"]).is_allowed(&grouped, None));
    assert!(!per(&["user", "case"]).is_allowed(&grouped, Some(&whole)));
    assert!(!per(&[]).is_allowed(&whole, Some(&grouped)));
}
