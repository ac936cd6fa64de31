//! What tools put into PNML beyond the arcs: each is read, or refused by name.

use dataword_counter::TransitionId;
use dataword_nets::{Output, Question, write};

use crate::support::{assert_refused, markings, meter, net, parse, pnml};

fn note(tool: &str, content: &str) -> String {
    format!("<toolspecific tool='{tool}' version='1'>{content}</toolspecific>")
}

/// A transition of a stochastic net of pm4py or ProM.
fn stochastic(id: &str, distribution: &str, priority: u8, weight: &str) -> String {
    let properties = format!(
        "<property key='distributionType'>{distribution}</property>\
         <property key='priority'>{priority}</property><property key='weight'>{weight}</property>"
    );
    let note = note("StochasticPetriNet", &properties);
    format!("<transition id='{id}'>{note}</transition>")
}

fn yasper(nodes: &str) -> String {
    format!("<pnml><net type='http://www.yasper.org/specs/epnml-1.1'>{nodes}</net></pnml>")
}

#[test]
fn a_stochastic_net_is_read_only_if_no_transition_yields_to_another() {
    for first in ["IMMEDIATE", "EXPONENTIAL"] {
        let page = stochastic("t", first, 1, "1.0") + &stochastic("u", first, 1, "0.5");
        assert_eq!(net(&pnml(&page)).transitions(), ["t", "u"]);
    }
    for (second, wanted) in [
        (stochastic("u", "IMMEDIATE", 0, "1"), "priorities"),
        (stochastic("u", "EXPONENTIAL", 1, "1"), "priorities"),
        (stochastic("u", "UNIFORM", 1, "1"), "distribution `UNIFORM`"),
        (stochastic("u", "IMMEDIATE", 1, "0.0"), "weight `0.0`"),
        ("<transition id='u'/>".into(), "priorities"),
    ] {
        let page = format!("{}‹{second}", stochastic("t", "IMMEDIATE", 1, "1"));
        assert_refused(&pnml(&page), wanted, parse);
    }
}

#[test]
fn a_restriction_on_a_node_is_refused_by_name() {
    for (marked, wanted) in [
        ("‹<transition id='t' guard='false'/>", "guard `false`"),
        (
            "‹<transition id='t'><guard><expression>x</expression></guard></transition>",
            "guard `x`",
        ),
        ("‹<transition id='t' urgent='true'/>", "`urgent`"),
        ("‹<transition id='t' player='1'/>", "player `1`"),
        ("‹<transition id='t' eft='3'/>", "attribute `eft`"),
        (
            "‹<transition id='t'><rate><value>#(p)</value></rate></transition>",
            "rate `#(p)`",
        ),
        (
            "‹<transition id='t'><type><text>XOR</text></type></transition>",
            "type `XOR`",
        ),
        ("‹<place id='p' bound='1'/>", "attribute `bound`"),
        (
            "‹<place id='p'><type><text>store</text></type></place>",
            "type `store`",
        ),
        (
            "‹<place id='p'><tagged><value>true</value></tagged></place>",
            "tagged",
        ),
        (
            "<place id='p'>‹<initialMarking tokens='2'/></place>",
            "attribute `tokens`",
        ),
        ("‹<page id='h' instances='2'/>", "attribute `instances`"),
    ] {
        assert_refused(&pnml(marked), wanted, parse);
    }
    assert_refused("<pnml><net/>‹<priorities/></pnml>", "`<priorities>`", parse);
    assert_refused(
        "<pnml><net/>‹<feature isStochastic='true'/></pnml>",
        "isStochastic",
        parse,
    );
}

#[test]
fn a_restriction_in_a_note_is_refused_wherever_it_stands() {
    for (setting, wanted) in [
        ("‹<capacity>1</capacity>", "`capacity`"),
        ("‹<property key='guard'>x &gt; 1</property>", "`guard`"),
        ("‹<creationGuard>false</creationGuard>", "`creationguard`"),
        ("‹<guard><text value='false'/></guard>", "`guard`"),
        ("<a>‹<b maxCapacity='2'/></a>", "`maxcapacity`"),
        (
            "‹<interval><from>1</from><to>2</to></interval>",
            "`interval`",
        ),
        ("‹<time><text>5</text></time>", "`time`"),
    ] {
        let note = note("other", setting);
        let place = format!("<place id='p'>{note}</place>");
        let transition = format!("<transition id='t'>{note}</transition>");
        for page in [place, transition, note] {
            assert_refused(&pnml(&page), wanted, parse);
        }
    }
    let unknown = net(&pnml(&note("other", "<colour>red</colour>")));
    assert!(unknown.warnings()[0].message.contains("tool `other`"));
    let unknown = net(&pnml(&note("PIPE", "<prio>2</prio>")));
    assert!(unknown.warnings()[0].message.contains("setting `prio`"));
}

#[test]
fn a_label_is_read_wherever_its_value_stands() {
    let place = |marking| pnml(&format!("<place id='p'>{marking}</place>"));
    for marking in [
        "<initialMarking><text/><value>2</value></initialMarking>",
        "<initialMarking><text value='2'/></initialMarking>",
        "<initialMarking><text>2</text><value>Default,2</value></initialMarking>",
    ] {
        assert_eq!(markings(&place(marking)), [[2]], "{marking}");
    }
    let named = net(&place(
        "<name><text lang='en'>ready</text><value>P0</value></name>",
    ));
    assert!(named.target("ready = 1", &mut meter()).is_ok());
    let both = "‹<initialMarking value='2'><text>1</text></initialMarking>";
    assert_refused(&place(both), "two different values", parse);
    let guarded = "‹<transition id='t'><guard><text value='false'/></guard></transition>";
    assert_refused(&pnml(guarded), "guard `false`", parse);
    let shared = "<pnml>‹<shared-transition name='t' urgent='true'/><net/></pnml>";
    assert_refused(shared, "urgent", parse);
}

#[test]
fn what_editors_always_write_restricts_nothing() {
    let woped = note(
        "WoPeD",
        "<time>5</time><timeUnit>1</timeUnit><trigger type='200'/>",
    );
    let prom = "<toolspecific tool='ProM' activity='guard duty' localNodeID='1'/>";
    for transition in [
        format!("<transition id='t'>{woped}</transition>"),
        format!("<transition id='t' guard='true' invisible='true'>{prom}</transition>"),
        "<transition id='t'><guard><expression>True</expression></guard></transition>".into(),
        "<transition id='t' angle='0' displayName='true' infiniteServer='false' nameOffsetX='0' \
         player='0' positionX='1' priority='0' urgent='false' distribution='constant' value='1.0' \
         weight='1.0' firingMode='Random'/>"
            .into(),
        "<definition id='r' expression='2.5'/><transition id='t'><rate><value>r</value></rate>\
         <timed><value>true</value></timed><priority><value>1</value></priority></transition>"
            .into(),
    ] {
        let text = format!(
            "<pnml><net><place id='p' initialMarking='1' invariant='&lt; inf'/>{transition}\
             <arc source='p' target='t'/></net><k-bound bound='3'/></pnml>"
        );
        assert_eq!(markings(&text), [[0], [1]], "{text}");
        assert_eq!(net(&text).warnings(), []);
    }
}

#[test]
fn yasper_draws_inhibitor_arcs_backwards_and_matches_cases() {
    let inhibited = yasper(
        "<place id='p'><description><text>a</text></description></place>\
         <transition id='t'><type><text>AND</text></type></transition><arc source='t' target='p'/>\
         <arc source='t' target='p'><type><text>inhibitor</text></type></arc>",
    );
    assert_eq!(markings(&inhibited), [[0], [1]]);

    let flag = |name| note("Yasper", &format!("<{name}><text>true</text></{name}>"));
    let (emitor, sensitive) = (flag("emitor"), flag("tokenCaseSensitive"));
    let nodes = format!(
        "<place id='p'>{sensitive}</place><place id='q'>{sensitive}</place>\
         <transition id='e'>{emitor}</transition>‹<transition id='t'/><arc source='p' target='t'/>"
    );
    assert_eq!(net(&yasper(&nodes.replace('‹', ""))).places(), ["p", "q"]);
    let joined = yasper(&format!("{nodes}<arc source='q' target='t'/>"));
    assert_refused(&joined, "tokenCaseSensitive", parse);
}

#[test]
fn snakes_is_read_while_its_tokens_are_black() {
    let place = |value| {
        pnml(&format!(
            "<place id='p'><type domain='universal'/><initialMarking><multiset><item>{value}\
             <multiplicity>2</multiplicity></item></multiset></initialMarking></place>"
        ))
    };
    assert_eq!(markings(&place("<value><token/></value>")), [[2]]);
    assert_refused(
        &place("‹<value><object>1</object></value>"),
        "coloured",
        parse,
    );
    let flush = "<flush>x</flush>";
    for (input, output, wanted) in [
        (flush, "‹<variable>x</variable>", "tokens of a flush arc"),
        (
            "<text>1</text>",
            "‹<variable>x</variable>",
            "bound by no input",
        ),
        (
            "<text>1</text>",
            "‹<expression>x</expression>",
            "`<expression>`",
        ),
    ] {
        let page = format!(
            "<place id='p'/><transition id='t'/>\
             <arc source='p' target='t'><inscription>{input}</inscription></arc>\
             <arc source='t' target='p'><inscription>{output}</inscription></arc>"
        );
        assert_refused(&pnml(&page), wanted, parse);
    }
}

#[test]
fn the_final_markings_are_the_default_target() {
    let with = |markings: &str| {
        let places = "<place id='p'/><place id='q'/>";
        net(&pnml(&format!(
            "<finalmarkings>{markings}</finalmarkings>{places}"
        )))
    };
    let marking = |id| format!("<marking><place idref='{id}'><text>2</text></place></marking>");
    let both = with(&(marking("p") + &marking("q")));
    let described = both.describe(&both.own_question().unwrap());
    assert_eq!(described, "(p = 2 and q = 0) or (p = 0 and q = 2)");
    assert_eq!(with("").own_question(), None);
    assert_eq!(with("<marking/>").own_question(), None);

    let faulty = with(&(marking("p") + &marking("r")));
    assert_eq!(faulty.own_question(), None);
    assert!(
        faulty.warnings()[0]
            .message
            .contains("no place or transition `r`")
    );
}

#[test]
fn a_caption_shows_the_label_and_drops_a_uuid_that_is_not_needed() {
    let uuid = |last| format!("de004830-df73-4e64-b5ce-cdb92fd0f6e{last}");
    let nodes = [
        (uuid(0), "receive", "receive".to_owned()),
        (uuid(1), "pay", format!("pay ({})", uuid(1))),
        (uuid(2), "", uuid(2)),
        ("t".into(), "pay", "t (pay)".into()),
        ("u".into(), "u", "u".into()),
    ];
    let page = nodes
        .iter()
        .map(|(id, label, _)| format!("<transition id='{id}' name='{label}'/>"));
    let net = net(&pnml(&String::from_iter(page)));
    for (position, (id, _, caption)) in nodes.iter().enumerate() {
        assert_eq!(net.transition_name(TransitionId::new(position)), id);
        assert_eq!(
            &net.transition_caption(TransitionId::new(position)),
            caption
        );
    }
}

#[test]
fn written_pnml_declares_the_type_that_its_arcs_need() {
    for (rule, net_type, arc_types) in [
        ("p >= 1 -> ;", "grammar/ptnet\"", 0),
        ("p = 0 -> ;", "extensions/inhibitorptnet\"", 1),
        ("true -> q' = 0;", "extensions/resetptnet\"", 1),
        ("p = 0 -> q' = 0;", "extensions/resetinhibitorptnet\"", 2),
    ] {
        let net = net(&format!("vars p q rules {rule} init p = 1, q = 1"));
        let system = net.system(&Question::anywhere());
        let written = write(&system, &[], Output::Pnml, &mut meter()).unwrap();
        assert!(written.contains(net_type), "{written}");
        assert_eq!(written.matches("<arctype>").count(), arc_types);
    }
}

#[test]
fn a_restriction_is_found_under_any_key_and_a_date_is_none() {
    let with = |content| {
        pnml(&format!(
            "<transition id='t'>{}</transition>",
            note("ProM", content)
        ))
    };
    assert_refused(
        &with("‹<string key='guard' value='false'/>"),
        "`guard`",
        parse,
    );
    assert_refused(&with("‹<inhibitor place='p'/>"), "`inhibitor`", parse);
    assert_eq!(
        net(&with("<creationTime>2020</creationTime>")).transitions(),
        ["t"]
    );
    let never = stochastic("t", "EXPONENTIAL", 1, "1").replace(
        "</tool",
        "<property key='distributionParameters'>0.0</property></tool",
    );
    assert_refused(&pnml(&format!("‹{never}")), "rate `0.0`", parse);
}
