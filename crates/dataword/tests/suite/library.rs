//! The library as a program that depends on it sees it.

use std::time::Duration;

use dataword::{
    AutomatonBuilder, AutomatonKind, Conversion, Error, ErrorKind, Fragment, MachineBuilder, Model,
    On, Operation, Options, ProgramBuilder, Progress, PropertiesBuilder, Sampling, Solution,
    Verdict, Word, parse, quote,
};

use crate::support::{ENDLESS, model, repeatable};

const AWKWARD: [&str; 6] = [
    "any",
    "two words",
    "\"",
    "line\nbreak\r",
    "\u{1b}[2J",
    "“≠”\u{a0}",
];

fn tags(model: &Model) -> Vec<String> {
    let solution = model.solve(&repeatable()).unwrap();
    let word = solution
        .witness()
        .cloned()
        .or_else(|| solution.run()?.word().ok())
        .unwrap();
    word.iter().map(|(tag, _)| tag.to_owned()).collect()
}

#[test]
fn built_models_keep_any_name_and_read_back() {
    for name in AWKWARD {
        let automaton = AutomatonBuilder::new(AutomatonKind::Class)
            .transducer_initial(name)
            .transducer_accept(name)
            .emit(name, name, name, name)
            .initial(name)
            .accept("end")
            .same(name, "end", name);
        let machine = MachineBuilder::new()
            .counters([name])
            .initial(name)
            .accept("end");
        let machine = machine.transition(name, "end", Some(name), &[Operation::Add(name, 1)]);
        let properties = PropertiesBuilder::new().property(name, &quote(name));
        let program = ProgramBuilder::new()
            .for_each("i", |body| {
                body.assign(name, &format!("A[i].s = {}", quote(name)))
            })
            .reach(&quote(name));
        for built in [
            automaton.build(),
            machine.build(),
            properties.build(),
            program.build(),
        ] {
            let built = built.unwrap();
            let tag = name
                .replace(['“', '”'], "\"")
                .replace('\u{a0}', " ")
                .replace('\r', "\n");
            assert_eq!(tags(&built), [&*tag], "{built}");
            assert_eq!(tags(&parse(&built.to_string()).unwrap()), [tag], "{built}");
        }
    }
}

#[test]
fn each_kind_of_automaton_takes_its_own_labels() {
    let counting = |kind| {
        let builder = AutomatonBuilder::new(kind)
            .tags(["a", "b"])
            .initial("p")
            .accept("p");
        builder
            .same("p", "q", On::Any)
            .same("q", "p", "b")
            .otherwise_stay()
    };
    let fragment = |builder: AutomatonBuilder| {
        Ok::<_, Error>(builder.build()?.classify(&repeatable())?.fragment())
    };
    assert_eq!(
        fragment(counting(AutomatonKind::Data)).unwrap(),
        Fragment::Data
    );
    let extended = counting(AutomatonKind::Extended);
    assert_eq!(
        fragment(extended.clone().other("q", "p", On::Any)).unwrap(),
        Fragment::Extended
    );
    assert_eq!(
        fragment(extended.other("q", "p", "a")).unwrap_err().kind(),
        ErrorKind::Input
    );
    assert!(fragment(counting(AutomatonKind::Data).other("q", "p", On::Any)).is_err());
    assert!(PropertiesBuilder::new().build().is_err());
}

#[test]
fn every_kind_of_model_says_which_words_it_accepts() {
    let accepts = |path, events: &[(&str, u64)]| {
        model(path)
            .accepts(&events.iter().copied().collect::<Word>(), &repeatable())
            .unwrap()
    };
    assert!(accepts(
        "examples/files.dw",
        &[("open", 1), ("unheard of", 1), ("close", 1)]
    ));
    assert!(!accepts("examples/files.dw", &[("open", 1), ("close", 2)]));
    assert!(!accepts("examples/files.dw", &[]));
    assert!(accepts(
        "examples/handover.dw",
        &[("take", 1), ("give", 1), ("take", 1), ("give", 1)]
    ));
    assert!(!accepts("examples/handover.dw", &[("outside", 1)]));
    assert!(accepts(
        "examples/ledger.dw",
        &[("debit", 1), ("credit", 1), ("credit", 1)]
    ));
    assert!(!accepts(
        "examples/ledger.dw",
        &[("debit", 1), ("credit", 1)]
    ));
    assert!(accepts("corpus/machines/empty_run.dw", &[]));
    assert!(!accepts("examples/packs.dw", &[("large", 1), ("large", 1)]));
}

#[test]
fn a_search_that_is_stopped_says_what_ran_out() {
    let cancelled = Progress::new();
    cancelled.cancel();
    let limits = [
        (Options::new().timeout(Some(Duration::ZERO)), "time limit"),
        (Options::new().memory(Some(1)), "memory limit"),
        (Options::new().work_limit(Some(1_000_000)), "work limit"),
        (Options::new().progress(&cancelled), "cancelled"),
    ];
    let endless = parse(ENDLESS).unwrap();
    for (options, cause) in limits {
        let solution = endless.verify(&options).unwrap();
        let reason = solution.reason().unwrap();
        assert_eq!(
            (solution.verdict(), solution.certificate()),
            (Verdict::Unknown, None)
        );
        assert!(
            reason.contains(cause) && reason.contains("on line 1"),
            "{reason}"
        );
    }
}

#[test]
fn a_long_run_stays_folded_and_is_not_spelled_out() {
    let machine =
        "counter machine counters x initial p accept f  p -> p on a do x += 1  p -> f do x -= ";
    let solve = |amount| {
        parse(&format!("{machine}{amount}"))
            .unwrap()
            .solve(&repeatable())
            .unwrap()
    };
    assert_eq!(solve(500_u64).run().unwrap().word().unwrap().len(), 500);
    let error = solve(1 << 40).run().unwrap().word().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
}

#[test]
fn results_can_cross_threads() {
    fn is_shareable<T: Send + Sync + Clone + 'static>() {}
    is_shareable::<(Model, Solution, Error, Options)>();
}

#[test]
fn the_size_limit_stops_a_construction_whose_operand_explodes() {
    // The 40th letter from the end is `a`, which takes 2^40 states to determinise.
    let start = AutomatonBuilder::new(AutomatonKind::Data)
        .tags(["a", "b"])
        .initial("0")
        .accept("40");
    let start = start.same("0", "0", On::Any).same("0", "1", "a");
    let built = (1..40).fold(start, |builder, n| {
        builder.same(&n.to_string(), &(n + 1).to_string(), On::Any)
    });
    let converted = built
        .build()
        .unwrap()
        .convert(Conversion::CounterMachine, &repeatable().size_limit(1000));
    assert_eq!(converted.unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn sampling_falls_back_on_the_solver_for_a_long_word() {
    let (long, options) = (model("corpus/automata/abc_210.dw"), repeatable());
    let samples = long.sample(&Sampling::new(1), &options).unwrap();
    assert!(long.accepts(&samples.words[0], &options).unwrap());
}

#[test]
fn an_implication_with_no_automaton_is_refuted_or_stays_unknown() {
    let program = |test| {
        parse(&format!(
            "for i := 1 to length(A) do if {test} then x := true  reach x"
        ))
        .unwrap()
    };
    let (seven, positive) = (program("A[i].d = 7"), program("A[i].d > 0"));
    let single = parse("property single: not next true").unwrap();
    let options = repeatable().work_limit(Some(20_000_000));
    for (premise, conclusion) in [(&seven, &single), (&positive, &seven), (&single, &seven)] {
        let solution = premise.implies(conclusion, &options).unwrap();
        let word = solution.witness().unwrap();
        assert!(
            premise.accepts(word, &options).unwrap()
                && !conclusion.accepts(word, &options).unwrap()
        );
    }
    let true_but_unproved = seven.implies(&positive, &options).unwrap();
    assert_eq!(true_but_unproved.verdict(), Verdict::Unknown);
    assert!(
        true_but_unproved
            .reason()
            .unwrap()
            .contains("no proof is possible")
    );
}

/// A program that accepts the arrays of which every cell passes `test`.
fn every_cell(test: &str) -> Model {
    parse(&format!(
        "for i := 1 to length(A) do assume {test}  reach true"
    ))
    .unwrap()
}

#[test]
fn an_implication_from_a_program_with_constants_is_decided() {
    let options = repeatable();
    let one_value = parse("property one: forall x: always any(x)").unwrap();

    let question = dataword::Question::implies(&every_cell("A[i].d = 7"), &one_value);
    let certificate = question.solve(&options).unwrap().certificate().unwrap();
    let claim = question.certify(&certificate, &options).unwrap();
    assert_eq!(claim.verdict(), Verdict::Empty);

    let two = every_cell("A[i].d = 7 or A[i].d = 0");
    let solution = two.implies(&one_value, &options).unwrap();
    let word = solution.witness().unwrap();
    let mut values: Vec<u64> = word.iter().map(|(_, value)| value).collect();
    values.sort_unstable();
    assert_eq!(values, [0, 7]);
}

#[test]
fn a_counterexample_may_need_a_constant_or_tag_that_only_the_conclusion_names() {
    let options = repeatable().work_limit(Some(20_000_000));
    for (premise, conclusion, event) in [
        ("A[i].s = a", "A[i].d != 7", ("a", 7)),
        ("A[i].d < 1", "A[i].s != b", ("b", 0)),
    ] {
        let solution = every_cell(premise).implies(&every_cell(conclusion), &options);
        assert_eq!(solution.unwrap().witness(), Some(&Word::from_iter([event])));
    }
}

#[test]
fn a_long_counterexample_holds_every_constant_of_the_premise() {
    let seen = |n| format!("if A[i] = {n} then seen{n} := true");
    let (body, goal) = (
        (101..=105).map(seen),
        (101..=105).map(|n| format!("seen{n}")),
    );
    let premise = format!(
        "for i := 1 to length(A) do {{ {} }} reach {}",
        Vec::from_iter(body).join("; "),
        Vec::from_iter(goal).join(" and ")
    );
    let short = parse(&format!("property short: not {}true", "next ".repeat(11))).unwrap();
    let solution = parse(&premise).unwrap().implies(&short, &repeatable());
    assert_eq!(solution.unwrap().witness().map(Word::len), Some(12));
}
