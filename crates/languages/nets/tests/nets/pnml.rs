//! Every spelling of an arc, in a net whose verdict flips if the arc is misread or dropped.

use crate::support::{markings, net, pnml, reached, target};

/// `t` moves a token from `go` to `done`, and `arc` joins it to `p`. Returns what `p` holds after
/// `t`, or `None` if `done` is never marked.
fn after(arc: &str, tokens: u64) -> Option<u64> {
    let arc = arc.replace("ENDS", r#"source="p" target="t""#);
    let net = net(&pnml(&format!(
        r#"<place id="p"><initialMarking><text>{tokens}</text></initialMarking></place>
           <place id="go" initialMarking="1"/> <place id="done"/> <transition id="t"/>
           <arc source="go" target="t"/> <arc source="t" target="done"/> {arc}"#
    )));
    let reached = reached(&net, &target(&net, "done = 1"));
    reached.first().map(|marking| marking[0])
}

fn assert_all(arcs: &[&str], wanted: [Option<u64>; 4]) {
    for arc in arcs {
        assert_eq!(
            [0, 1, 2, 3].map(|tokens| after(arc, tokens)),
            wanted,
            "{arc}"
        );
    }
}

#[test]
fn an_inhibitor_arc_needs_an_empty_place() {
    let arcs = [
        r#"<arc ENDS type="inhibitor"/>"#,
        r#"<arc ENDS type="Inhibitor"/>"#,
        r#"<inhibitorArc ENDS/>"#,
        r#"<arc ENDS type="tapnInhibitor" inscription="[0,inf)"/>"#,
        r#"<arc ENDS><type value="inhibitor"/></arc>"#,
        r#"<arc ENDS><type><text>inhibitor</text></type></arc>"#,
        r#"<arc ENDS><arctype><text> inhibitor </text></arctype></arc>"#,
        r#"<arc ENDS><arctype>inhibitor</arctype></arc>"#,
        r#"<inhibitor><arc ENDS/></inhibitor>"#,
        r#"<arc ENDS><inhibitor/></arc>"#,
        r#"<arc ENDS><inscription><inhibitor><annotation><value><token/></value></annotation>
           <condition><expression>True</expression></condition></inhibitor></inscription></arc>"#,
    ];
    assert_all(&arcs, [Some(0), None, None, None]);
}

#[test]
fn a_weighted_inhibitor_arc_needs_fewer_tokens_and_moves_none() {
    let arcs = [
        r#"<arc ENDS type="inhibitor"><inscription><text>2</text></inscription></arc>"#,
        r#"<arc ENDS type="inhibitor" weight="2"/>"#,
        r#"<inhibitorArc ENDS><inscription><value>2</value></inscription></inhibitorArc>"#,
        r#"<arc ENDS type="tapnInhibitor" inscription="[0,inf)" weight="2"/>"#,
        r#"<arc ENDS><inscription><value>Default,2</value><graphics/></inscription>
           <arcpath id="0" x="1" y="2"/><type value="inhibitor"/></arc>"#,
        r#"<inhibitor><arc ENDS><inscription><text>2</text></inscription></arc></inhibitor>"#,
        r#"<arc ENDS><inscription><inhibitor><annotation><multiarc><value><token/></value>
           <value><token/></value></multiarc></annotation></inhibitor></inscription></arc>"#,
        r#"<arc ENDS type="inhibitor" weight="3"/><arc ENDS type="inhibitor" weight="2"/>"#,
    ];
    assert_all(&arcs, [Some(0), Some(1), None, None]);
}

#[test]
fn a_reset_arc_empties_the_place_and_needs_nothing() {
    let arcs = [
        r#"<arc ENDS type="reset"/>"#,
        r#"<resetArc ENDS/>"#,
        r#"<arc ENDS><inscription><flush>x</flush></inscription></arc>"#,
        r#"<arc ENDS><type value="reset"/></arc>"#,
        r#"<arc ENDS><arctype><text>reset</text></arctype></arc>"#,
        r#"<arc source="t" target="p" type="reset"/>"#,
    ];
    assert_all(&arcs, [Some(0); 4]);
}

#[test]
fn a_read_arc_needs_its_weight_and_moves_nothing() {
    let arcs = [
        r#"<arc ENDS type="read" weight="2"/>"#,
        r#"<arc ENDS weight="2"><type value="test"/></arc>"#,
        r#"<arc ENDS weight="2"><arctype>read</arctype></arc>"#,
        r#"<arc source="t" target="p" weight="2"><type><text>biflow</text></type></arc>"#,
        r#"<arc ENDS><inscription><test><multiarc><value><token/></value><variable>x</variable>
           </multiarc></test></inscription></arc>"#,
    ];
    assert_all(&arcs, [None, None, Some(2), Some(3)]);
    let also_taken = r#"<arc ENDS type="read" weight="2"/><arc ENDS/>"#;
    assert_all(&[also_taken], [None, None, Some(1), Some(2)]);
}

#[test]
fn a_variable_of_snakes_is_one_token() {
    let x = "<inscription><variable>x</variable></inscription>";
    let taken = format!("<arc ENDS>{x}</arc>");
    assert_all(&[&taken], [None, Some(0), Some(1), Some(2)]);
    let returned = format!("<arc source='t' target='p'>{x}</arc>{taken}");
    assert_all(&[&returned], [None, Some(1), Some(2), Some(3)]);
}

#[test]
fn an_ordinary_arc_takes_its_weight() {
    let arcs = [
        r#"<arc ENDS><inscription><text>2</text></inscription></arc>"#,
        r#"<arc ENDS><inscription><text><![CDATA[+]]>&#50;<!-- two --></text></inscription></arc>"#,
        r#"<arc ENDS type="normal" inscription="1" weight="2"/>"#,
        r#"<arc ENDS type="timed" inscription="[0,inf)" weight="2"/>"#,
        r#"<inputArc ENDS inscription="2"/>"#,
        r#"<arc ENDS/><arc ENDS><type value="normal"/></arc>"#,
    ];
    assert_all(&arcs, [None, None, Some(0), Some(1)]);
}

#[test]
fn arcs_of_several_kinds_may_join_the_same_pair() {
    let bounded = r#"<arc ENDS/><arc ENDS type="inhibitor" weight="3"/>"#;
    assert_all(&[bounded], [None, Some(0), Some(1), None]);
    let refilled = r#"<outputArc source="t" target="p"/><resetArc ENDS/><arc ENDS weight="2"/>"#;
    assert_all(&[refilled], [None, None, Some(1), Some(1)]);
}

#[test]
fn pages_references_prefixes_and_notes_are_understood() {
    let text = r#"<?xml version="1.0"?><!DOCTYPE pnml><!-- a note -->
        <x:pnml xmlns:x="http://www.pnml.org/version-2009/grammar/pnml">
        <x:net id="n" type="http://www.pnml.org/version-2009/extensions/resetinhibitorptnet">
          <x:page id="outer">
            <x:arc id="a" source="far" target="t"/>
            <x:page id="inner">
              <x:referencePlace id="far" ref="near"/><x:referencePlace id="near" ref="p&amp;q"/>
              <x:referenceTransition id="t" ref="take"/>
            </x:page>
            <x:place id="p&amp;q"><x:initialMarking><x:text>
              2 </x:text><x:graphics><x:offset x="1" y="1"/></x:graphics></x:initialMarking>
            </x:place>
            <x:transition id="take"/>
            <x:toolspecific tool="other" version="1"><x:place id="ignored"/></x:toolspecific>
          </x:page>
          <finalmarkings><marking><place idref="far"><text>1</text></place></marking></finalmarkings>
        </x:net></x:pnml>"#;
    assert_eq!(net(text).places(), ["p&q"]);
    assert_eq!(markings(text), [[0], [1], [2]]);
}

#[test]
fn a_question_may_use_a_label_but_an_id_comes_first() {
    let net = net(&pnml(
        r#"<place id="a"><name><text>b</text></name></place>
           <place id="b"><name><text>free slots</text></name></place>"#,
    ));
    let described = |condition| net.describe(&target(&net, condition));
    assert_eq!(described(r#""free slots" = 1"#), "b = 1");
    assert_eq!(described("b = 1"), "b = 1");
}
