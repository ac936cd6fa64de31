use dataword_base::{Meter, Stop};
use dataword_syntax::Tag;
use fastrand::Rng;

use super::MachineClass;
use super::testing::{parsed, random_named};
use crate::automaton::testing::awkward_names;

#[test]
fn printing_and_reparsing_gives_the_same_machine() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let [tags, counters, states] = [2, 3, 3].map(|count| awkward_names(&mut rng, count));
        let machine = random_named(&mut rng, &tags, &counters, &states);
        assert_eq!(parsed(&machine.to_string()), machine);
    }
}

#[test]
fn a_keyword_is_a_name_where_it_has_no_other_meaning() {
    let machine = parsed(
        "counter machine counters do initial off accept accept  off -> on do do += 1
         on -> off on on  off -> on  on ->\naccept on do",
    );
    assert_eq!(machine.control.states, ["off", "accept", "on"]);
    assert_eq!(machine.alphabet.names, ["on", "do", "_"]);
}

#[test]
fn a_silent_loop_hides_no_run_and_proves_nothing() {
    let machine = parsed(
        "counter machine counters x initial p accept q  p -> p do x += 2  p -> q on a do x -= 40",
    );
    let accepts =
        |word: &[Tag]| machine.accepts(word, &mut Meter::unlimited().with_work(1_000_000));
    assert_eq!(accepts(&[Tag(0)]), Ok(true));
    assert_eq!(accepts(&[]), Err(Stop::Work));
}

#[test]
fn neighbouring_tests_form_one_set_and_the_sets_must_nest() {
    let classify = |transitions: &str| {
        parsed(&format!(
            "counter machine counters x, y, z initial p accept p {transitions}"
        ))
        .classify()
    };
    let priority = |order: [&str; 3], tests: &[usize]| MachineClass::Priority {
        order: order.map(String::from).into(),
        tests: tests.into(),
    };
    assert_eq!(classify("p -> p do x += 1"), priority(["x", "y", "z"], &[]));
    assert_eq!(
        classify("p -> p do y == 0, z == 0  p -> p do z == 0, z == 0"),
        priority(["z", "y", "x"], &[1, 2])
    );
    let MachineClass::Minsky { clash } = classify("p -> p  p -> p do y == 0, x += 0, z == 0")
    else {
        panic!("the tests are apart");
    };
    assert_eq!(
        clash.map(|test| test.to_string()),
        ["transition 1 tests {y}", "transition 1 tests {z}"]
    );
}
