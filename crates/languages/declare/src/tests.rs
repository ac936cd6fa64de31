//! Every template against its definition by positions, and the refusals.

use dataword_base::Meter;
use dataword_properties::Table;
use fastrand::Rng;

use super::*;
use crate::template::{Reach, Template, Way};

#[derive(Clone, Copy, Debug)]
struct Event {
    activity: &'static str,
    time: u64,
    user: Option<&'static str>,
    amount: Option<u8>,
}

type Activation = (&'static str, fn(Event) -> bool);
type Correlation = (&'static str, fn(Event, Event) -> bool);

const ACTIVATIONS: [Activation; 4] = [
    ("", |_| true),
    ("A.amount>1", |a| a.amount > Some(1)),
    ("(A.user is not Ann Lee) AND (A.amount <= 2)", |a| {
        a.user == Some("Bo") && a.amount.is_some_and(|it| it <= 2)
    }),
    ("A.user in (Ann Lee, Cy) or not A.amount = 1", |a| {
        a.user == Some("Ann Lee") || a.amount != Some(1)
    }),
];

const CORRELATIONS: [Correlation; 6] = [
    ("", |_, _| true),
    ("T.user not in (Bo, Cy)", |_, t| t.user == Some("Ann Lee")),
    ("same user", |a, t| a.user.is_some() && a.user == t.user),
    ("different user or T.amount == 3", |a, t| {
        a.user.zip(t.user).is_some_and(|(a, t)| a != t) || t.amount == Some(3)
    }),
    ("A.amount < T.amount and not same user", |a, t| {
        a.amount.zip(t.amount).is_some_and(|(a, t)| a < t)
            && !(a.user.is_some() && a.user == t.user)
    }),
    ("A.amount > 2 or T.user is Bo", |a, t| {
        a.amount > Some(2) || t.user == Some("Bo")
    }),
];

const TIMES: [(&str, u64, u64); 3] = [("", 0, u64::MAX), ("0,1,m", 0, 60), ("0.5, 2, m", 30, 120)];

struct Case {
    template: Template,
    activities: [&'static str; 2],
    activation: Activation,
    correlation: Correlation,
    time: (&'static str, u64, u64),
}

impl Case {
    fn holds(&self, trace: &[Event]) -> bool {
        let in_time = |i: usize, j: usize| {
            (self.time.1..=self.time.2).contains(&trace[i].time.abs_diff(trace[j].time))
        };
        let activates = |name, i: usize| trace[i].activity == name && self.activation.1(trace[i]);
        let occurs = |name, i| activates(name, i) && in_time(0, i);
        let all = || 0..trace.len();
        let [a, b] = self
            .activities
            .map(|name| all().filter(|&i| occurs(name, i)).count() as u64);
        let (reach, ways, negated) = match self.template {
            Template::Existence(count) => return a >= count,
            Template::Absence(count) => return a < count,
            Template::Exactly(count) => return a == count,
            Template::Init => return occurs(self.activities[0], 0),
            Template::End => return occurs(self.activities[0], trace.len() - 1),
            Template::Choice => return a + b > 0,
            Template::ExclusiveChoice => return (a > 0) != (b > 0),
            Template::Relation {
                reach,
                ways,
                negated,
            } => (reach, ways, negated),
        };
        ways.iter().all(|&way| {
            let back = way == Way::Back;
            let (own, other) = (
                self.activities[usize::from(back)],
                self.activities[usize::from(!back)],
            );
            let in_reach = |i: usize, j: usize| match reach {
                Reach::Anywhere => true,
                _ if i == j || (j < i) != back => false,
                Reach::Eventually => true,
                Reach::Alternate => !(i.min(j) + 1..i.max(j)).any(|k| activates(own, k)),
                Reach::Chain => i.abs_diff(j) == 1,
            };
            let is_target = |i: usize, j: usize| {
                trace[j].activity == other
                    && in_reach(i, j)
                    && in_time(i, j)
                    && self.correlation.1(trace[i], trace[j])
            };
            let is_excused = |i| i == 0 && back && reach == Reach::Chain;
            all()
                .filter(|&i| activates(own, i) && !is_excused(i))
                .all(|i| all().any(|j| is_target(i, j)) != negated)
        })
    }
}

fn random_trace(rng: &mut Rng) -> Vec<Event> {
    let mut time = 0;
    let mut event = |rng: &mut Rng| {
        time += [0, 30, 60, 90][rng.usize(..4)];
        Event {
            activity: ["a, 1", "a, 1", "b c", "b c", "other"][rng.usize(..5)],
            time,
            user: [None, Some("Ann Lee"), Some("Bo")][rng.usize(..3)],
            amount: Some(rng.u8(..4)).filter(|&it| it > 0),
        }
    };
    (0..rng.usize(1..6)).map(|_| event(rng)).collect()
}

fn accepts(file: &Properties, trace: &[Event]) -> bool {
    let mut table = Table::default();
    for event in trace {
        let amount = event.amount.map(|it| it.to_string()).unwrap_or_default();
        let fields = [
            ("case", "1"),
            ("user", event.user.unwrap_or("")),
            ("amount", &amount),
        ];
        let tag = file.alphabet.read(event.activity).unwrap();
        table.push(tag, None, i128::from(event.time) * 1_000_000_000, fields);
    }
    file.accepts(&table, &mut Meter::unlimited()).unwrap()
}

#[test]
fn every_template_means_what_its_definition_says() {
    let rng = &mut Rng::with_seed(1);
    for (name, template) in Template::all(2) {
        let mut verdicts = [0; 2];
        for _ in 0..60 {
            let reach = match template {
                Template::Relation { reach, .. } => Some(reach),
                _ => None,
            };
            let case = Case {
                template,
                activities: ["a, 1", if rng.u8(..5) == 0 { "a, 1" } else { "b c" }],
                activation: rng.choice(ACTIVATIONS).unwrap(),
                correlation: CORRELATIONS[rng.usize(..reach.map_or(1, |_| 6))],
                time: rng.choice(TIMES).unwrap(),
            };
            let count = if Template::named(&name) == Some(template) {
                ""
            } else {
                "2"
            };
            let list = case.activities[..template.arity()].join(", ");
            let conditions = [case.activation.0, case.correlation.0, case.time.0].join(" |");
            let text =
                format!("activity a, 1\nactivity b c\n{name}{count}[{list}] |{conditions}\n");
            let is_near = matches!(reach, Some(Reach::Chain | Reach::Alternate));
            if is_near && !case.time.0.is_empty() && case.activities[1] == "a, 1" {
                assert!(parse(&text).is_err(), "{text}");
                continue;
            }
            let (file, _) = parse(&text).unwrap_or_else(|errors| panic!("{text}{errors:?}"));
            assert_eq!(Properties::parse(&file.to_string()).unwrap().0, file);
            for trace in (0..20).map(|_| random_trace(rng)) {
                let expected = case.holds(&trace);
                assert_eq!(accepts(&file, &trace), expected, "{text}{file}{trace:?}");
                verdicts[usize::from(expected)] += 1;
            }
        }
        assert!(verdicts.iter().all(|&it| it > 10), "{name}: {verdicts:?}");
    }
}

#[test]
fn declarations_and_comments_are_passed_over() {
    let text = "# orders\r\nactivity pay\r\nbind pay: org:group, amount\r\namount: integer between 0 and 9\r\n\
                org:group: A, B\r\nabsence2[pay] | | # once\r\nabsence2[pay]\r\nInit[pai] |A.org:group is A |\r\n";
    assert!(is_declare(text) && is_declare("Init[a]") && !is_declare("activity := 1"));
    let (file, warnings) = parse(text).unwrap();
    let names = Vec::from_iter(file.properties.iter().map(|it| it.name.as_str()));
    assert_eq!(
        names,
        [
            "absence2[pay]",
            "absence2[pay]_2",
            "Init[pai] |A.org:group is A"
        ]
    );
    assert_eq!(file.properties[2].span.line(text), 8);
    assert_eq!(warnings[0].help.as_deref(), Some("did you mean `pay`?"));
}

#[test]
fn what_is_not_read_is_refused_by_name_and_place() {
    let refusals = [
        ("Respons[a, b] | | |", "Respons", "the template `Respons`"),
        (
            "Not Alternate Response[a, b]",
            "Not Alternate Response",
            "the template",
        ),
        ("Response[a, {b, c}]", "a, {b, c}", "branching"),
        ("Response[a]", "a", "two activities"),
        ("Existence[a, 2]", "a, 2", "one activity"),
        ("Response[a, b] | |T.x > A.x + 1 |", "A.x + 1", "arithmetic"),
        ("Response[a, b] |A.x + 1 > 2 | |", "A.x + 1", "arithmetic"),
        ("Response[a, b] |A.x < A.y | |", "A.y", "two attributes"),
        ("Response[a, b] |A.x > big | |", "big", "a number"),
        ("Response[a, b] |x > 1 | |", "x", "`A.attribute`"),
        ("Response[a, b] |(A.x > 1 | |", "", "`)`"),
        ("Response[a, b] | | |0,5,w", "0,5,w", "time condition"),
        ("Response[a, b] | | |5,1,d", "5,1,d", "time condition"),
        ("Init[a] | |T.x is 1 |", "T.x is 1", "no condition here"),
        (
            "Init[a] |T.x is 1 |",
            "Init[a] |T.x is 1 |",
            "reads the target",
        ),
        ("c1: Response[a, b]", "c1: Response", "the template"),
        (
            "Init[a] |A.x is p && A.y is q |",
            "p && A.y is q",
            "`and` or `or`",
        ),
        (
            "Init[a] |A.x is p, A.y is q |",
            "p, A.y is q",
            "`and` or `or`",
        ),
        ("just words", "just words", "no `activity`"),
    ];
    for (line, place, cause) in refusals {
        let text = format!("activity a\n  {line}\n");
        let Diagnostic { span, message, .. } = &parse(&text).unwrap_err()[0];
        assert!(message.contains(cause), "{line}: {message}");
        assert_eq!(&text[span.start..span.end], place, "{line}");
    }
}

#[test]
fn a_condition_that_nests_too_deeply_is_refused_with_the_limit() {
    let nested = |depth| parse(&format!("Init[a] |{}A.x > 1 |", "not ".repeat(depth)));
    assert!(nested(50).is_ok());
    let message = &nested(51).unwrap_err()[0].message;
    assert!(message.contains("more than 50 levels"), "{message}");
}
