//! Tina's `.net` format.

use dataword_nets::Format;

use crate::support::{assert_refused, markings, net, parse, target};

#[test]
fn places_exist_from_their_first_mention() {
    let text = "# a shop\nnet shop\ntr enter : {come in} [0,w[ out -> {in \\} here}\n\
                tr leave {in \\} here}*2 ->\n  gone'\npl out (2)\nnt n1 1 {a note}\nlb out street";
    let net = net(text);
    assert_eq!(net.places(), ["out", "in } here", "gone'"]);
    assert_eq!(net.transitions(), ["enter", "leave"]);
    assert_eq!(markings(text), [[0, 0, 1], [0, 2, 0], [1, 1, 0], [2, 0, 0]]);
    let enabled = target(&net, "fireable(\"come in\")");
    assert_eq!(net.describe(&enabled), "out >= 1");
}

#[test]
fn arcs_mean_the_same_from_either_end() {
    for text in [
        "tr t a b?2 c?-2 -> c\npl a (4)\npl b (2)",
        "pl a (4) -> t\npl b (2) -> t?2\npl c t -> t?-2",
    ] {
        assert_eq!(markings(text), [[2, 2, 2], [3, 2, 1], [4, 2, 0]], "{text}");
        assert_eq!(markings(&text.replace("(2)", "(1)")), [[4, 1, 0]], "{text}");
    }
    let net = net("tr t p*2K q*3M ->");
    let enabled = net.describe(&target(&net, "fireable(t)"));
    assert_eq!(enabled, "p >= 2000 and q >= 3000000");
}

#[test]
fn a_program_is_not_taken_for_a_net() {
    for text in ["net := 1", "tr[0] := 1", "plus x", "pl += 1"] {
        assert_eq!(Format::of(text), None, "{text}");
    }
}

#[test]
fn times_priorities_and_bad_lines_are_refused() {
    for (marked, wanted) in [
        ("tr t ‹[1,2] p -> q", "time interval `[1,2]`"),
        ("tr t ‹]0,w[ p -> q", "time interval `]0,w[`"),
        ("tr t p ->\ntr u p ->\n‹pr t > u", "priorities"),
        ("tr t p‹!1 -> q", "stopwatch"),
        ("tr t p -> q‹?1", "a line that starts with"),
        ("tr t p -> ‹pl q", "a line that starts with"),
        ("tr t p q‹", "expected `->`"),
        ("tr t p‹?-0 ->", "at least 1"),
        ("pl p (1)\npl p (‹2)", "two markings"),
        ("pl p (‹9223372036854776K)", "limit"),
        ("pl ‹{p", "never closed"),
    ] {
        assert_refused(marked, wanted, parse);
    }
}
