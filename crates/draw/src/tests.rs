use dataword_automata::Automaton;
use dataword_automata::machine::Machine;
use dataword_base::{Meter, limits};
use dataword_counter::{
    Bound, Counter, Formula, Goal, Rest, Route, Start, State, System, Transfer, TransferId,
    Transition,
};
use dataword_syntax::quote;
use quick_xml::events::Event;

use crate::{Error, Format};

const SEPARATED: &str = "class automaton tags a, b class { initial q0 accept q0, q1
    q0 -> q1 on same a   q1 -> q2 on same a   q1 -> q0 on other b   otherwise stay }";

fn automaton(text: &str, format: Format) -> String {
    let meter = &mut Meter::unlimited();
    let factored = Automaton::parse(text).unwrap().0.factored(meter).unwrap();
    crate::automaton(&factored, format, meter).unwrap()
}

fn machine(text: &str, format: Format) -> Result<String, Error> {
    crate::machine(
        &Machine::parse(text).unwrap().0,
        format,
        &mut Meter::unlimited(),
    )
}

/// The lines of text in an SVG, which must be well formed and made of our own few elements.
fn texts(svg: &str) -> Vec<String> {
    assert!(!svg.contains("NaN") && !svg.contains("inf\""));
    let (mut reader, mut texts) = (quick_xml::Reader::from_str(svg), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) if tag.name().as_ref() == "text" => {
                let raw = reader.read_text(tag.name()).unwrap();
                assert!(!raw.contains('<'));
                texts.push(quick_xml::escape::unescape(&raw).unwrap().into_owned());
            }
            Event::Start(tag) | Event::Empty(tag) => {
                assert!(["svg", "rect", "path", "polygon"].contains(&tag.name().as_ref()));
            }
            Event::Eof => return texts,
            _ => {}
        }
    }
}

fn arrows(dot: &str) -> Vec<&str> {
    let labelled = dot
        .lines()
        .filter(|line| line.contains("->") && line.contains("label"));
    labelled.map(str::trim).collect()
}

#[test]
fn zero_transitions_and_levels_are_told_apart() {
    let dot = automaton(SEPARATED, Format::Dot);
    for arrow in arrows(&dot) {
        assert_eq!(
            arrow.contains("label=\"other"),
            arrow.contains("dashed"),
            "{arrow}"
        );
    }
    assert!(dot.contains("n0_1 -> n0_0 [label=\"other b\""));
    assert!(
        dot.contains(r#""q1\nlevel 1""#) && dot.contains(r#""q0\nlevel 2""#),
        "{dot}"
    );
    assert!(!dot.contains("transducer"));
}

#[test]
fn a_transducer_shows_what_it_emits_and_a_dead_state_is_left_to_the_legend() {
    let text = "data automaton tags a, b
        transducer { initial p accept p  p -> p on any emit x  p -> p on a emit y  p -> p on b }
        class { initial s accept t  s -> t on x }";
    let shown = texts(&automaton(text, Format::Svg));
    for wanted in [
        "any / x",
        "a / y",
        "b",
        "same x",
        "with no arrow, the class is rejected",
    ] {
        assert!(
            shown.iter().any(|text| text == wanted),
            "{wanted} in {shown:?}"
        );
    }
    assert!(!shown.iter().any(|text| text == "dead"));
}

#[test]
fn long_names_are_shortened_and_spelt_out_in_the_legend() {
    let text = r#"data automaton tags a
        transducer { initial p accept p  p -> p on a emit "a[loop:found]"  p -> p on a emit "a₁" }
        class { initial q0 accept "after a[loop:found], a₁"  otherwise stay
            q0 -> "after a[loop:found]" on "a[loop:found]"
            "after a[loop:found]" -> "after a[loop:found], a₁" on "a₁"
            "after a[loop:found], a₁" -> "after a[loop:found], a₁, a₁" on "a₁"
            "after a[loop:found], a₁, a₁" -> q0 on "a₁" }"#;
    let shown = texts(&automaton(text, Format::Svg));
    for wanted in [
        "a / a₂",
        "same a₂",
        "a₂ = a[loop:found]",
        "q0",
        "q1",
        "q1 = after a₂",
        "q3 = after a₂, a₁, a₁",
    ] {
        assert!(shown.contains(&wanted.to_owned()), "{wanted} in {shown:?}");
    }
    assert_eq!(shown.iter().filter(|text| text.contains("loop")).count(), 1);
}

#[test]
fn a_dead_state_is_not_drawn_even_where_loops_outnumber_the_arrows_to_it() {
    let shown = texts(&automaton(SEPARATED, Format::Svg));
    assert!(!shown.iter().any(|text| text == "q2" || text == "dead"));
    assert!(shown.iter().any(|text| text == "other any"), "{shown:?}");
}

#[test]
fn names_stay_text() {
    let name = "</text><b>&lt;\"];\\N\n\u{1b}";
    let (in_svg, in_dot) = (
        r#"</text><b>&lt;"];\N\n\u{1b}"#,
        r#"</text><b>&amp;lt;\"];\\N\\n\\u{1b}"#,
    );
    let n = quote(name);
    let class = format!(
        "class automaton tags {n} class {{ initial {n} accept {n} {n} -> {n} on same {n} }}"
    );
    let counters = format!(
        "counter machine counters {n} initial {n} accept {n} {n} -> {n} on {n} do {n} += 1"
    );
    let pictures = |format| {
        let meter = &mut Meter::unlimited();
        [
            automaton(&class, format),
            machine(&counters, format).unwrap(),
            crate::net(&small_net(name), &[name], format, meter).unwrap(),
            crate::word(&[(name, name)], format, meter).unwrap(),
        ]
    };
    for svg in pictures(Format::Svg) {
        assert!(
            texts(&svg)
                .iter()
                .filter(|text| text.contains(in_svg))
                .count()
                >= 2,
            "{svg}"
        );
    }
    for dot in pictures(Format::Dot) {
        assert!(
            dot.contains(in_dot) && !dot.replace(in_dot, "").contains("</text>"),
            "{dot}"
        );
    }
}

/// One transition that takes 2 from the first place, reads the second while it holds at most 3,
/// and moves all of the third to the first.
fn small_net(name: &str) -> System {
    let ([p, q, r], state) = ([0, 1, 2].map(Counter::new), State::new(0));
    let guard = vec![
        Bound::at_least(p, 2),
        Bound {
            counter: q,
            low: 1,
            high: Some(3),
        },
    ];
    let transition = Transition::new(state, state, guard, Some(TransferId::new(0)), vec![(p, -2)]);
    System {
        states: vec!["net".into()],
        counters: vec![name.into(), "q".into(), "r".into()],
        transitions: vec![transition.unwrap()],
        transfers: vec![Transfer {
            routes: vec![Route {
                from: r,
                to: vec![p],
            }],
            rest: Rest::Stay,
        }],
        start: Start {
            states: vec![state],
            bounds: vec![Bound::at_least(p, 2)],
        },
        goal: Goal {
            states: vec![state],
            condition: Formula::TRUE,
        },
    }
}

#[test]
fn a_net_shows_each_kind_of_arc() {
    let dot = crate::net(
        &small_net("p"),
        &["t"],
        Format::Dot,
        &mut Meter::unlimited(),
    )
    .unwrap();
    let expected = [
        ("n0_0 -> n0_3 [label=\"2\"", "\"];"),
        ("n0_1 -> n0_3 [label=\"\"", "dir=both];"),
        ("n0_1 -> n0_3 [label=\"4\"", "odot];"),
        ("n0_2 -> n0_3 [label=\"all\"", "dashed];"),
        ("n0_3 -> n0_0 [label=\"all of r\"", "dashed];"),
    ];
    assert_eq!(arrows(&dot).len(), expected.len());
    for (arrow, (start, end)) in arrows(&dot).into_iter().zip(expected) {
        assert!(arrow.starts_with(start) && arrow.ends_with(end), "{arrow}");
    }
    assert!(dot.contains("label=\"≥2\", xlabel=\"p\""));
}

#[test]
fn a_word_has_one_lane_for_each_value() {
    let word = [("open", "7"), ("open", "3"), ("close", "7")];
    let svg = crate::word(&word, Format::Svg, &mut Meter::unlimited()).unwrap();
    assert_eq!(
        texts(&svg),
        ["value 7", "value 3", "1", "open", "2", "open", "3", "close"]
    );
    let height = |line: &str| line.split('"').nth(3).map(str::to_owned);
    let events = svg
        .lines()
        .filter(|line| line.contains(">open<") || line.contains(">close<"));
    let heights: Vec<_> = events.map(height).collect();
    assert!(heights[0] == heights[2] && heights[0] != heights[1]);
}

#[test]
fn any_graph_is_laid_out_with_all_its_labels() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let (states, transitions) = (rng.usize(1..9), rng.usize(..14));
        let mut text = format!(
            "counter machine counters x initial s0 accept s{}\n",
            rng.usize(..states)
        );
        for n in 0..transitions {
            let (source, target) = (rng.usize(..states), rng.usize(..states));
            let test = if rng.bool() { " do x == 0" } else { "" };
            text += &format!("s{source} -> s{target} on t{n}_{test}\n");
        }
        let shown = texts(&machine(&text, Format::Svg).unwrap());
        for n in 0..transitions {
            assert!(
                shown.iter().any(|line| line.starts_with(&format!("t{n}_"))),
                "{text}"
            );
        }
    }
}

#[test]
fn only_svg_has_a_size_limit() {
    let chain: String = (0..limits::DRAWN_SHAPES)
        .map(|n| format!("s{n} -> s{}\n", n + 1))
        .collect();
    let text = format!("counter machine initial s0 accept s1\n{chain}");
    assert_eq!(machine(&text, Format::Svg), Err(Error::TooLarge));
    assert_eq!(
        arrows(&machine(&text, Format::Dot).unwrap()).len(),
        limits::DRAWN_SHAPES
    );
}
