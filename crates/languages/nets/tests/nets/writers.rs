//! Each writer against its reader.

use dataword_counter::{Formula, Linear, Relation, System};
use dataword_nets::{Output, Question, WriteError, write};
use fastrand::Rng;

use crate::random;
use crate::support::{CAP, goals, meter, net, query, target};

const SEEDS: u64 = 1500;

fn read_back(system: &System, output: Output) -> Result<System, WriteError> {
    let written = |output| write(system, &[], output, &mut meter());
    let net = net(&written(match output {
        Output::Mcc => Output::Pnml,
        _ => output,
    })?);
    Ok(net.system(&match output {
        Output::Mcc => query(&net, &written(output)?),
        _ => net.own_question().unwrap_or_else(Question::anywhere),
    }))
}

#[test]
fn what_is_written_reaches_the_same_goal_markings() {
    for output in [Output::Spec, Output::Pnml, Output::Mcc] {
        let mut inhabited = 0;
        for seed in 0..SEEDS {
            let system = random::system(&mut Rng::with_seed(seed));
            let width = system.counters.len();
            let wanted = goals(&system, width, CAP);
            match read_back(&system, output) {
                Ok(back) => {
                    // Tokens that the net supplies late would have passed the cap at the start.
                    let found = goals(&back, width, CAP);
                    let is_sound = || found.is_subset(&goals(&system, width, 5 * CAP));
                    assert!(
                        found == wanted || found.is_superset(&wanted) && is_sound(),
                        "{output:?}, seed {seed}"
                    );
                }
                Err(_) if output == Output::Spec => {
                    let mut atoms = system.goal.condition.atoms();
                    assert!(atoms.any(|atom| atom.linear.terms().len() > 1), "{seed}");
                    continue;
                }
                Err(_) => {
                    let mut routes = system.transfers.iter().flat_map(|t| &t.routes);
                    assert!(routes.any(|route| !route.to.is_empty()), "{seed}");
                    continue;
                }
            }
            inhabited += u64::from(!wanted.is_empty());
        }
        assert!(inhabited > SEEDS / 5, "{output:?}: only {inhabited}");
    }
}

#[test]
fn a_net_keeps_its_names_and_positions() {
    let lola = "PLACE p, q; MARKING p; TRANSITION go CONSUME p: 2; PRODUCE p, q;";
    let original = net(lola);
    let system = original.system(&target(&original, "q >= 1"));
    let text = write(&system, original.transitions(), Output::Pnml, &mut meter()).unwrap();
    let back = net(&text);
    assert_eq!(back.transitions(), ["go"]);
    assert_eq!(back.system(&back.own_question().unwrap()), system);
    assert_eq!(read_back(&system, Output::Spec), Ok(system));
}

#[test]
fn a_name_that_cannot_be_an_id_still_names_its_place() {
    let original = net("PLACE a<b>&c, 'd; MARKING ;");
    let system = original.system(&Question::anywhere());
    let back = net(&write(&system, &[], Output::Pnml, &mut meter()).unwrap());
    assert_eq!(back.places(), ["a_b__c", "_d"]);
    assert_eq!(target(&back, "a<b>&c > 'd"), target(&back, "a_b__c > _d"));
}

#[test]
fn moving_a_known_number_of_tokens_is_written_without_a_transfer() {
    let net = net("vars x y rules x = 2 -> y' = y + x, x' = 0; init x = 2, y = 0");
    let system = net.system(&Question::anywhere());
    let text = write(&system, &[], Output::Spec, &mut meter()).unwrap();
    assert!(text.contains("x = 2 -> x' = x - 2, y' = y + 2;"), "{text}");
}

#[test]
fn what_a_format_lacks_is_named() {
    let net = net("vars x y rules x >= 1 -> y' = y + x, x' = 0; init x = 1, y = 0");
    let refusal = |system: &System, output| {
        let error = write(system, &[], output, &mut meter()).unwrap_err();
        error.to_string()
    };
    let mut system = net.system(&target(&net, "x < y"));
    assert!(refusal(&system, Output::Spec).contains("cannot express the target `y >= x + 1`"));
    assert!(refusal(&system, Output::Pnml).contains("tokens to `y` by transition `t0`"));
    let x = Linear::variable(dataword_counter::Counter(0));
    system.goal.condition = Formula::atom(x, Relation::MultipleOf(2.into()));
    assert!(refusal(&system, Output::Mcc).contains("remainders"));
    let deep = format!(
        "{}x = 1{}",
        "x = 2 or y = 1 and (".repeat(99),
        ")".repeat(99)
    );
    assert!(refusal(&net.system(&target(&net, &deep)), Output::Mcc).contains("nested"));
    let large = net.system(&target(&net, "x > 9223372036854775807"));
    assert!(refusal(&large, Output::Pnml).contains("above 2^63 - 1"));
    let exponential = vec!["(x = 0 or y = 0)"; 40].join(" and ");
    let system = net.system(&target(&net, &exponential));
    assert!(refusal(&system, Output::Spec).contains("limit of 1000000"));
}
