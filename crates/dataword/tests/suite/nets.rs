//! Nets from end to end: questions, certificates, and models handed over in net formats.

use dataword::{Export, Goal};
use serde_json::json;

use crate::support::{Scratch, model, repeatable};

const SHOP: &str = "examples/nets/shop.pnml";
const QUERIES: &str = "--query examples/nets/shop.xml";

#[test]
fn a_run_gives_positions_in_the_file_and_an_initial_marking_by_name() {
    let scratch = Scratch::new();
    scratch.write(
        "net.txt",
        "vars a b rules b >= 9 -> ; a >= 3 -> b' = b + 1; init a in [0, 3], b = 0 target b = 1",
    );
    let answer = scratch.run("solve net.txt --json").json();
    assert_eq!(answer["initial"], json!({"a": 3}));
    assert_eq!(answer["run"], json!([1]));
}

#[test]
fn a_certificate_holds_for_its_own_net_and_question_alone() {
    let scratch = Scratch::new();
    let ordinary = scratch.read(SHOP).replace(" type=\"inhibitor\"", "");
    scratch.write("ordinary.pnml", ordinary);
    let goals = [
        ("--deadlock".to_owned(), "nonempty"),
        ("--target 'closed = 1 and inside >= 1'".to_owned(), "empty"),
        (format!("{QUERIES} --property all-served"), "nonempty"),
        (format!("{QUERIES} --property nobody-locked-in"), "empty"),
    ];
    for (goal, verdict) in &goals {
        let solve = format!("solve {SHOP} {goal} --certificate c.json --json");
        assert_eq!(scratch.run(&solve).json()["verdict"], *verdict, "{goal}");
        let status = |net, goal| scratch.run(&format!("certify {net} c.json {goal}")).status;
        for (other, _) in &goals {
            assert_eq!(status(SHOP, other), i32::from(other != goal), "{other}");
        }
        assert_eq!(status("ordinary.pnml", goal), 1, "{goal}");
    }
}

#[test]
fn the_contest_lines_go_on_past_a_property_that_is_not_supported() {
    let scratch = Scratch::new();
    let queries = scratch.read("examples/nets/shop.xml");
    scratch.write("q.xml", queries.replace("finally", "next"));
    let ran = scratch.run(&format!("solve {SHOP} --query q.xml --mcc"));
    ran.says(3, "`<next>` is not supported");
    ran.says(3, "FORMULA all-served CANNOT_COMPUTE");
    ran.says(3, "FORMULA nobody-locked-in TRUE TECHNIQUES ");
    ran.says(3, "FORMULA never-stuck FALSE TECHNIQUES ");
}

#[test]
fn a_model_keeps_its_verdict_in_the_net_formats() {
    let options = repeatable();
    let exported = |path, format| model(path).export(format, &options).unwrap();
    let verdict = |model: &dataword::Model| model.solve(&options).unwrap().verdict();
    for path in ["examples/packs.dw", "examples/nets/mutex.spec"] {
        let net = dataword::parse(&exported(path, Export::Pnml)).unwrap();
        let query = exported(path, Export::MccQuery);
        let queries = net.queries("query", query.as_bytes()).unwrap();
        let asked = net.with_goal(Goal::Query(&queries[0])).unwrap();
        assert_eq!(verdict(&asked), verdict(&model(path)), "{path}");
    }
    for path in [
        "examples/packs.dw",
        "examples/ledger.dw",
        "examples/handover.dw",
    ] {
        let net = dataword::parse(&exported(path, Export::Spec)).unwrap();
        assert_eq!(verdict(&net), verdict(&model(path)), "{path}");
    }
}

#[test]
fn an_id_stays_one_field_of_a_contest_line() {
    let scratch = Scratch::new();
    let queries = scratch.read("examples/nets/shop.xml");
    scratch.write("q.xml", queries.replace("never-stuck", "x TRUE\nFORMULA y"));
    let ran = scratch.run(&format!("solve {SHOP} --query q.xml --mcc"));
    ran.says(0, r"FORMULA x\u{20}TRUE\nFORMULA\u{20}y FALSE TECHNIQUES ");
}

#[test]
fn a_mined_net_needs_no_target_and_its_run_shows_labels() {
    let scratch = Scratch::new();
    let id = "de004830-df73-4e64-b5ce-cdb92fd0f6e5";
    let net = format!(
        "<pnml><net><place id='p' initialMarking='1'/><transition id='{id}' name='receive'/>\
         <place id='q'/><arc source='p' target='{id}'/><arc source='{id}' target='q'/><finalmarkings>\
         <marking><place idref='q'><text>1</text></place></marking></finalmarkings></net></pnml>"
    );
    scratch.write("mined.pnml", net);
    scratch.run("solve mined.pnml").says(0, "  receive\n");
}

#[test]
fn a_released_engine_name_still_chooses_its_engine() {
    let scratch = Scratch::new();
    scratch.write(
        "odd.spec",
        "vars a rules a >= 2 -> a' = a - 2; init a = 3 target a = 0",
    );
    let answer = scratch
        .run("solve odd.spec --engine tally --json --stats")
        .json();
    assert_eq!(answer["verdict"], "empty");
    assert_eq!(answer["stats"]["engine"], "integer");
    scratch.write(
        "few.spec",
        "vars a rules a >= 1 -> a' = a - 1; init a = 3 target a >= 4",
    );
    let answer = scratch
        .run("solve few.spec --engine cover --json --stats")
        .json();
    assert_eq!(answer["verdict"], "empty");
    assert_eq!(answer["stats"]["engine"], "backward");
}

#[test]
fn queries_solved_together_have_the_verdicts_and_certificates_of_each_alone() {
    let (net, options) = (model(SHOP), repeatable());
    let text = Scratch::new().read("examples/nets/shop.xml");
    let mut queries = net.queries("shop.xml", text.as_bytes()).unwrap();
    let foreign = model(SHOP).queries("other", "EF true".as_bytes());
    queries.extend(foreign.unwrap());
    let mut reported = Vec::new();
    let report = |position: usize, solved: Result<dataword::Solution, _>| {
        reported.push((position, solved.is_ok()));
        let Ok(solution) = solved else { return };
        let alone = net.with_goal(Goal::Query(&queries[position])).unwrap();
        assert_eq!(solution.verdict(), alone.solve(&options).unwrap().verdict());
        let claim = alone.certify(&solution.certificate().unwrap(), &options);
        assert_eq!(claim.unwrap().verdict(), solution.verdict());
    };
    net.solve_queries(&queries, &options, report).unwrap();
    reported.sort_unstable();
    assert_eq!(reported, [(0, true), (1, true), (2, true), (3, false)]);
}
