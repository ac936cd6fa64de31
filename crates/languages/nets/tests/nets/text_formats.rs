//! The points on which `.spec` and LoLA files are easily misread.

use dataword_nets::Format;

use crate::support::{markings, net, reached, target};

#[test]
fn the_format_is_found_from_the_content() {
    for (text, format) in [
        ("# note\nvars x", Some(Format::Spec)),
        ("{ note } /* more */ PLACE p;", Some(Format::Lola)),
        ("\u{feff}\n<?xml version=\"1.0\"?>", Some(Format::Pnml)),
        ("vars := true", None),
        ("{ skip } PLACE : = true", None),
        ("varsity", None),
        ("counter machine", None),
        ("", None),
    ] {
        assert_eq!(Format::of(text), format, "{text}");
    }
}

#[test]
fn a_variable_left_out_of_init_may_hold_anything() {
    let found = markings("vars x y rules init x in [1, 2]");
    assert_eq!((found.len(), &found[9][..]), (10, &[2, 4][..]));
}

#[test]
fn a_missing_comma_starts_the_next_target_whatever_the_lines() {
    let net = net("vars x y rules init true target x = 1\n, y = 2 x = 3,\ny = 0");
    assert_eq!(
        reached(&net, &net.own_question().unwrap()),
        [[1, 2], [3, 0]]
    );
}

#[test]
fn a_false_invariant_changes_nothing() {
    let text = "vars x rules x = 0 -> x' = x + 1; init x = 0 target x >= 1 invariants x = 1";
    assert_eq!(markings(text), [[0], [1]]);
}

#[test]
fn a_capacity_of_lola_blocks_nothing_and_gets_a_warning() {
    let net = net("PLACE SAFE 1: p; MARKING p; TRANSITION t CONSUME; PRODUCE p;");
    assert!(net.warnings()[0].message.contains("capacity"));
    assert_eq!(reached(&net, &target(&net, "p = 2")), [[2]]);
}

#[test]
fn updates_are_read_literally_with_one_warning_where_mist_differs() {
    for (updates, after, warning) in [
        ("x' = x + y, y' = 0", Some([3, 0]), None),
        ("x' = x - 1", Some([0, 2]), None),
        ("x' = 0", Some([0, 2]), Some("does not reset")),
        ("x' = y, y' = x", Some([2, 1]), Some("own tokens")),
        ("x' = x + x", Some([2, 2]), Some("own tokens")),
        ("x' = x + y", Some([3, 2]), Some("never copies")),
        ("x' = x + y - 3, y' = 0", Some([0, 0]), Some("decrement")),
        ("x' = 4, y' = 4", Some([4, 4]), Some("refuses")),
        ("y' = y - 3", None, Some("decrement")),
        ("y' = y + 1, y' = y + 2", Some([1, 4]), Some("twice")),
    ] {
        let text = format!("vars x y rules x = 1, y in [0, 2] -> {updates}; init x = 1, y = 2");
        let mut found = markings(&text);
        found.retain(|marking| marking != &[1, 2]);
        assert_eq!(found, Vec::from_iter(after), "{updates}");
        match (net(&text).warnings(), warning) {
            ([], None) => {}
            ([only], Some(part)) if only.message.contains(part) => {}
            other => panic!("{updates}: {other:?}"),
        }
    }
}

#[test]
fn lola_has_capacities_fairness_comments_and_default_weights() {
    let text = "PLACE SAFE 3: int[], a.b$C; SAFE: 7; { note }
        MARKING int[]: 2, int[] /* adds up */;
        TRANSITION <f<int>> WEAK FAIR CONSUME int[]: 2; PRODUCE a.b$C, 7 : 3;
        TRANSITION idle CONSUME; PRODUCE;";
    assert_eq!(net(text).transitions(), ["<f<int>>", "idle"]);
    assert_eq!(markings(text), [[1, 1, 3], [3, 0, 0]]);
}
