//! Bad and unsupported input: each message names the cause and points at the place.

use dataword_base::Stop;
use dataword_nets::{Error, Net};

use crate::support::{assert_refused, eventually, meter, net, parse, pnml, property};

#[test]
fn in_text_formats() {
    for (marked, wanted) in [
        ("‹places p", "expected `vars`, `PLACE`, `net` or `<pnml>`"),
        ("vars x ‹x rules", "`x` is declared twice"),
        ("vars count rules ‹cuont >= 1 -> ;", "did you mean `count`?"),
        ("vars x rules x ‹> 1 -> ;", "expected `>=`, `=` or `in`"),
        ("vars x rules x >= 1, ‹x = 2 -> ;", "constrained twice"),
        ("vars x rules true -> x' = x ‹* 2;", "expected `,` or `;`"),
        ("vars x rules true -> x' = x - ‹x;", "natural number"),
        (
            "vars x rules true -> ;‹\n",
            "`init`, but the text ends here",
        ),
        (
            "vars x rules init x = ‹9223372036854775808",
            "limit of 2^63 - 1",
        ),
        (
            "vars x rules init x = 0 target x = 1,‹",
            "expected a variable",
        ),
        (
            "vars x rules init x = 0 target x = 1 ‹\u{1b}",
            "found `\\u{1b}`",
        ),
        ("‹SORT colour = BOOLEAN;", "high-level nets"),
        ("PLACE p ‹q;", "expected `,` or `;`"),
        ("PLACE p; MARKING ‹q;", "no place `q`"),
        ("PLACE p; MARKING p: 9223372036854775807, ‹p;", "limit"),
        ("PLACE p; MARKING; ‹{ open", "never closed"),
        (
            "PLACE p; MARKING; TRANSITION t ‹CONSUMES p;",
            "did you mean `CONSUME`?",
        ),
        (
            "PLACE p; MARKING; TRANSITION t CONSUME p;‹",
            "expected `PRODUCE`",
        ),
    ] {
        assert_refused(marked, wanted, parse);
    }
}

#[test]
fn in_xml() {
    let deep = format!("{}‹<a>", "<a>".repeat(200));
    for (marked, wanted) in [
        ("‹<property-set/>", "this is a query file"),
        ("‹<pnml/>", "no `<net>`"),
        ("<pnml><net/>‹<net/></pnml>", "more than one `<net>`"),
        ("<pnml/>‹<pnml/>", "only one root"),
        ("<pnml/>‹rest", "outside the root"),
        ("<pnml>‹<net>", "`<net>` is never closed"),
        ("<pnml><net>‹</pnml>", "bad XML"),
        ("<pnml>‹<net id='a' id='b'/></pnml>", "`id` is given twice"),
        ("<pnml>‹&nbsp;</pnml>", "nbsp"),
        ("‹<!DOCTYPE pnml [<!ENTITY a 'b'>]><pnml/>", "XML entities"),
        (
            "<pnml>‹<net type='http://www.pnml.org/version-2009/grammar/symmetricnet'/></pnml>",
            "symmetricnet",
        ),
        (
            "<pnml>‹<net type='http://www.pnml.org/version-2009/grammar/pt-hlpng'/></pnml>",
            "pt-hlpng",
        ),
        (&deep, "limit of 200"),
    ] {
        assert_refused(marked, wanted, parse);
    }
}

#[test]
fn in_a_pnml_page() {
    for (marked, wanted) in [
        (
            "‹<arc source='t' target='p' type='read'/>",
            "a read arc must",
        ),
        (
            "‹<arc ENDS><type value='transport'/></arc>",
            "arc type `transport`",
        ),
        ("‹<arc ENDS type='timed'/>", "arc type `timed`"),
        (
            "‹<arc ENDS type='tapnInhibitor' inscription='[2,5]'/>",
            "interval `[2,5]`",
        ),
        ("‹<transportArc ENDS/>", "`<transportArc>` in `<page>`"),
        ("‹<arc ENDS kind='inhibitor'/>", "attribute `kind`"),
        ("<arc ENDS>‹<hlinscription/></arc>", "`<hlinscription>`"),
        (
            "‹<arc ENDS><toolspecific><k>test_arc</k></toolspecific></arc>",
            "`<toolspecific>`",
        ),
        (
            "‹<arc ENDS><toolspecific><k>Inhibitor</k></toolspecific></arc>",
            "`<toolspecific>`",
        ),
        (
            "‹<arc ENDS type='reset'><type value='inhibitor'/></arc>",
            "two values for `type`",
        ),
        ("‹<resetArc ENDS type='inhibitor'/>", "two different types"),
        ("‹<resetArc ENDS weight='2'/>", "no weight"),
        ("‹<arc ENDS weight='0'/>", "at least 1"),
        ("‹<arc ENDS weight='1.5'/>", "found `1.5`"),
        (
            "‹<arc ENDS weight='2'><inscription><text>3</text></inscription></arc>",
            "two different weights",
        ),
        ("‹<outputArc ENDS/>", "wrong way"),
        (
            "‹<inhibitorArc source='t' target='p'/>",
            "from a place to a transition",
        ),
        (
            "‹<arc source='p' target='p'/>",
            "join a place and a transition",
        ),
        ("‹<arc source='p'/>", "no `target`"),
        ("‹<arc source='P' target='t'/>", "did you mean `p`?"),
        (
            "‹<referencePlace id='r' ref='r'/><arc source='r' target='t'/>",
            "back to itself",
        ),
        ("‹<place id='t'/>", "two nodes have the id `t`"),
        (
            "<place id='q'>‹<initialMarking><text>-1</text></initialMarking></place>",
            "found `-1`",
        ),
        (
            "<place id='q'>‹<hlinitialMarking/></place>",
            "`<hlinitialMarking>`",
        ),
        (
            "‹<place id='q'><capacity><value>2</value></capacity></place>",
            "capacity `2`",
        ),
        ("‹<place id='q' invariant='&lt;= 3'/>", "age invariant"),
        ("‹<transition id='u' priority='2'/>", "priorities"),
        ("<transition id='u'>‹<delay/></transition>", "`<delay>`"),
    ] {
        let page = marked.replace("ENDS", "source='p' target='t'");
        let text = pnml(&format!("<place id='p'/><transition id='t'/>{page}"));
        assert_refused(&text, wanted, parse);
    }
}

fn sample() -> Net {
    net(&pnml(
        "<place id='ready' name='x'/><place id='p' name='x'/><place id='1'/><transition id='t'/>",
    ))
}

#[test]
fn in_a_target() {
    let deep = format!("{}‹(p > 0", "(".repeat(201));
    for (marked, wanted) in [
        ("‹", "the text ends here"),
        ("‹raedy >= 1", "did you mean `ready`?"),
        ("‹x >= 1", "several places are labelled `x`"),
        ("‹1 >= 1", "in quotes"),
        ("p > 0 and ‹ready", "compare it"),
        ("‹(p > 0) + 1 > 0", "found a condition"),
        ("0 < p ‹< 3", "expected `and`, `or` or the end"),
        ("‹p * p > 1", "multiplied"),
        ("true -> false ‹-> true", "needs parentheses"),
        ("‹4294967296 * 4294967296 > p", "limit"),
        ("‹\"p > 1", "never closed"),
        ("fireable(‹p)", "no transition `p`"),
        ("‹EF p > 0", "operator `EF`"),
        (&deep, "limit of 200"),
    ] {
        assert_refused(marked, wanted, |text| sample().target(text, &mut meter()));
    }
}

#[test]
fn in_a_query_file() {
    let twice = "<property-set><property><id>a</id></property><property>‹<id>a</id></property>";
    for (marked, wanted) in [
        ("‹p >= 1".into(), "expected `EF` or `AG`"),
        ("‹AF DEADLOCK".into(), "operator `AF`"),
        ("AG ‹EF p > 0".into(), "operator `EF`"),
        ("EF p > 0 ‹AND p < 2".into(), "in parentheses"),
        ("‹<pnml/>".into(), "expected `<property-set>`"),
        ("‹<property-set/>".into(), "no property"),
        (
            format!("{twice}</property-set>"),
            "two properties have the id `a`",
        ),
        (
            property("<all-paths>‹<finally><true/></finally></all-paths>"),
            "`<finally>` is not supported",
        ),
        (
            eventually("‹<all-paths/>"),
            "`<all-paths>` is not supported",
        ),
        (eventually("‹<integer-le/>"), "number 0, not 2"),
        (eventually("‹<is-fireable/>"), "lists no `<transition>`"),
        (
            eventually("<is-fireable>‹<transition>u</transition></is-fireable>"),
            "no transition `u`",
        ),
    ] {
        let read = |text: &str| Ok(sample().queries(text, &mut meter())?.remove(0).question?);
        assert_refused(&marked, wanted, read);
    }
}

#[test]
fn a_short_target_cannot_stand_for_an_endless_condition() {
    let places = Vec::from_iter((0..9_999).map(|at| format!("p{at}"))).join(",");
    let net = net(&format!(
        "PLACE {places}; MARKING; TRANSITION t CONSUME; PRODUCE {places};"
    ));
    let marked = format!("{}‹deadlock", "fireable(t) and ".repeat(1000));
    assert_refused(&marked, "limit of 10000000", |text| {
        net.target(text, &mut meter())
    });
}

#[test]
fn every_reader_stops_with_its_budget() {
    let places = Vec::from_iter((0..1000).map(|at| format!("p{at}")));
    let nodes = String::from_iter(places.iter().map(|id| format!("<place id='{id}'/>")));
    for text in [
        format!("vars {} rules init true", places.join(" ")),
        format!("PLACE {}; MARKING;", places.join(",")),
        pnml(&nodes),
    ] {
        let stopped = Net::parse(&text, &mut meter().with_work(10_000)).unwrap_err();
        assert_eq!(stopped, Error::Stopped(Stop::Work));
    }
}
