//! The streaming monitor against the interpreter, and both against the definitions.

use std::collections::BTreeSet;

use dataword_base::Meter;
use dataword_logs::testing::batches;
use dataword_logs::{Request, Tags};
use dataword_properties::testing::{parsed, random_rule};
use dataword_properties::{Properties, Rows, Table};
use fastrand::Rng;

use super::{Breach, Interruption, RowMonitor, RuleBook};

const HEADER: [&str; 5] = ["time", "tag", "value", "user", "size"];
const SECOND: i128 = 1_000_000_000;

/// `formula` may go on with further properties.
fn book(formula: &str) -> (Properties, RuleBook) {
    let (file, mut book) = (
        parsed(&format!("property p: {formula}")),
        RuleBook::default(),
    );
    for (position, property) in file.properties.iter().enumerate() {
        book.add(position, property, &file.alphabet);
    }
    (file, book)
}

/// Feeds rows in chunks of so many bytes, and lets `after` look at the monitor after each.
fn watch(
    (file, book): &(Properties, RuleBook),
    rows: &str,
    chunk: usize,
    mut after: impl FnMut(&mut RowMonitor),
) -> Result<Vec<Breach>, Interruption> {
    let request = Request {
        fields: book.fields().map(str::to_owned).collect(),
        needs_time: book.reads_time(),
        ..Request::new(Tags::new(&file.alphabet))
    };
    let meter = &mut Meter::unlimited();
    let (mut monitor, mut fed) = (RowMonitor::new(book, true, meter)?, Ok(()));
    monitor = monitor.with_threads(if file.properties.len() > 1 { 3 } else { 1 });
    batches(
        &format!("{}\n{rows}", HEADER.join(",")),
        &request,
        chunk,
        |batch| {
            fed = fed.clone().and_then(|()| monitor.feed(batch, meter));
            after(&mut monitor);
        },
    );
    fed?;
    monitor.finish(None, meter)?;
    let mut breaches = monitor.take_breaches();
    breaches.sort_by(|one, other| one.order().cmp(&other.order()));
    Ok(breaches)
}

fn random_rows(rng: &mut Rng) -> String {
    let mut time = 0;
    let length = if rng.bool() {
        rng.usize(1..8)
    } else {
        rng.usize(8..40)
    };
    let row = |_| {
        time += [0, 0, 1, 1, 2, 4][rng.usize(..6)];
        let (tag, value) = (["a", "b", "b", "c"][rng.usize(..4)], rng.u8(1..4));
        let user = ["p", "q", "1", ""][rng.usize(..4)];
        let size = ["1", "2", "2.0", "10"][rng.usize(..4)];
        format!("{time},{tag},{value},{user},{size}\n")
    };
    (0..length).map(row).collect()
}

/// The bindings on which the property fails, by its definition.
fn failures(file: &Properties, rows: &str) -> BTreeSet<Vec<String>> {
    let mut table = Table::default();
    for cells in rows.lines().map(|row| Vec::from_iter(row.split(','))) {
        let (time, tag) = (
            cells[0].parse::<i128>().unwrap(),
            file.alphabet.read(cells[1]),
        );
        table.push(
            tag.unwrap(),
            Some(cells[2]),
            time * SECOND,
            HEADER.into_iter().zip(cells),
        );
    }
    let failures = file.properties[0].failures(&table, &mut Meter::unlimited());
    let texts = |symbols: Vec<u64>| {
        symbols
            .iter()
            .map(|&it| table.text(it).to_owned())
            .collect()
    };
    (failures.unwrap().into_iter())
        .map(|it| texts([it.group, it.values].concat()))
        .collect()
}

#[test]
fn streaming_and_interpreting_report_alike_what_the_definitions_say() {
    let seeds = 1200;
    let mut streamed = 0;
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let formula = random_rule(rng);
        let (planned, mut interpreted) = (book(&formula), book(&formula));
        interpreted
            .1
            .rules
            .iter_mut()
            .for_each(|it| it.layer = None);
        streamed += u64::from(planned.1.is_streaming());
        for _ in 0..4 {
            let rows = random_rows(rng);
            let case = format!("seed {seed}: {formula}\n{rows}");
            let mut alarms = Vec::new();
            let found = watch(&planned, &rows, rng.usize(1..60), |it| {
                alarms.extend(it.overdue())
            });
            assert_eq!(found, watch(&interpreted, &rows, 1000, |_| {}), "{case}");
            let (found, expected) = (found.unwrap(), failures(&planned.0, &rows));
            assert!(alarms.iter().all(|it| found.contains(it)), "{case}");

            assert_eq!(found.is_empty(), expected.is_empty(), "{case}");
            if formula.trim_start().starts_with("not exists") {
                continue;
            }
            let covers = |breach: &Breach, texts: &Vec<String>| {
                (breach.bindings.iter().zip(texts))
                    .all(|(it, text)| it.as_ref().is_none_or(|it| it == text))
            };
            for breach in &found {
                let covered = expected.iter().filter(|it| covers(breach, it)).count();
                assert_eq!(covered as u64, breach.assignments, "{case}");
            }
            let total: u64 = found.iter().map(|it| it.assignments).sum();
            assert_eq!(total, expected.len() as u64, "{case}");
        }
    }
    assert!(streamed > seeds / 3, "{streamed}");
}

#[test]
fn rules_that_share_threads_report_what_each_does_alone() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (formulas, rows) = ([(); 4].map(|()| random_rule(rng)), random_rows(rng));
        let named = formulas.iter().enumerate();
        let file = String::from_iter(named.map(|(at, it)| format!("\nproperty p{at}: {it}")));
        let all = book(&format!("true{file}"));
        let together = watch(&all, &rows, 1000, |_| {}).unwrap();
        for (position, formula) in (1..).zip(&formulas) {
            let gist = |it: &Breach| (it.bindings.clone(), it.place, it.at_end, it.due);
            let own = (together.iter()).filter(|it| all.1.rules[it.rule].property == position);
            let alone = watch(&book(formula), &rows, 7, |_| {}).unwrap();
            assert!(
                own.map(gist).eq(alone.iter().map(gist)),
                "{formula}\n{rows}"
            );
        }
    }
}

#[test]
fn a_violation_that_is_not_at_the_end_survives_any_continuation() {
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let (formula, rows) = (random_rule(rng), random_rows(rng));
        let book = book(&formula);
        let prefix: String = rows.split_inclusive('\n').take(rng.usize(1..12)).collect();
        let [early, late] = [&prefix, &rows].map(|rows| watch(&book, rows, 1000, |_| {}).unwrap());
        for breach in early.iter().filter(|it| !it.at_end) {
            let overlaps = |other: &Breach| {
                let mut pairs = breach.bindings.iter().zip(&other.bindings);
                !other.at_end
                    && pairs.all(|(one, other)| one.is_none() || other.is_none() || one == other)
            };
            assert!(late.iter().any(overlaps), "seed {seed}: {formula}\n{rows}");
        }
    }
}

#[test]
fn memory_follows_what_is_open() {
    let formulas = [
        "forall x: always (a(x) implies eventually within 5 b(x))",
        "forall u, x: always (b(x)[user = u] implies (not c[user = u] since a[user = u]) and previously a(x))",
        "per user: always not at least 4 within 2 any",
        "per user, value: always (a implies not next a)",
        "forall x: always (a(x)[size > 0] implies not next (not b(!x) until a(x)))",
        "per value: matches /(a b)*/",
    ];
    let visit = |n| format!("{n},a,v{n},u{n},1\n{n},b,v{n},u{n},1\n{n},c,v{n},u{n},1\n");
    let rows: String = (0..500).map(visit).collect();
    for formula in formulas {
        let (book, mut peak) = (book(formula), 0);
        assert!(book.1.is_streaming(), "{formula}");
        let breaches = watch(&book, &rows, 20, |it| peak = peak.max(it.size()));
        assert_eq!(breaches, Ok(Vec::new()), "{formula}");
        assert!(peak < 40, "{formula}: {peak}");
    }
}

#[test]
fn a_missed_deadline_is_told_at_the_first_row_after_it() {
    for prefix in ["forall x:", "per user: forall x:"] {
        let book = book(&format!(
            "{prefix} always (a(x) implies eventually within 5 b(x))"
        ));
        let waiting = "1,a,k,p,1\n".to_owned() + &"6,c,j,q,1\n".repeat(4);
        for (rows, is_overdue) in [(waiting.clone(), false), (waiting + "7,c,j,q,1\n", true)] {
            let mut told = Vec::new();
            watch(&book, &rows, 1, |it| {
                told.extend([it.overdue(), it.take_breaches()].concat())
            })
            .unwrap();
            let first = told
                .first()
                .map(|it| (it.place.line(), it.due, it.awaited.as_deref()));
            assert_eq!(
                first,
                is_overdue.then_some((2, Some(6 * SECOND), Some("b(x)")))
            );
        }
    }
}

#[test]
fn time_may_go_back_only_between_groups() {
    let book = book("per user: always (a implies eventually within 5 b)");
    assert_eq!(
        watch(&book, "1,a,k,p,1\n9,c,k,q,1\n2,b,k,p,1\n", 9, |_| {}),
        Ok(Vec::new())
    );
    let backwards = watch(&book, "3,a,k,p,1\n9,c,k,q,1\n2,b,k,p,1\n", 9, |_| {});
    let Err(Interruption::Backwards {
        place, previous, ..
    }) = backwards
    else {
        panic!("{backwards:?}");
    };
    assert_eq!((place.line(), previous.line()), (4, 2));
    let many: String = (9..30).map(|n| format!("{n},c,k,u{n},1\n")).collect();
    let forgotten = watch(&book, &format!("1,a,k,p,1\n{many}2,b,k,p,1\n"), 9, |_| {});
    assert!(matches!(forgotten, Err(Interruption::Forgotten(_))));
}

#[test]
fn a_regex_finds_its_accents_however_they_are_composed() {
    let forbidding = book("always not a[user ~ \"^e\u{301}\"]");
    let breaches = watch(&forbidding, "0,a,1,e\u{301}ric,1\n", 100, |_| {});
    assert_eq!(breaches.unwrap().len(), 1);
}
