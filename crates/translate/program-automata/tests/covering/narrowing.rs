//! Ranges and `break`: the translation rewrites them, and the check reads them as they are written.

use dataword_automata::testing::words;
use dataword_base::Meter;
use dataword_program_automata::outside;
use fastrand::Rng;

use crate::damage::damaged_but_passing;
use crate::{accepts, parsed, with_abstraction};

#[test]
fn ranges_and_break_keep_their_meaning() {
    let outer = ["1 to length(A)", "2 to length(A)", "1 to length(A) - 1"];
    let inner = [
        "1 to length(A)",
        "i + 1 to length(A)",
        "i to length(A)",
        "1 to i - 1",
        "2 to i",
    ];
    let bodies = [
        ("if A[j] = A[i] then odd := not odd", "skip"),
        (
            "if A[j].s = a then break; if A[j].d != A[i].d then odd := not odd",
            "if A[i].s = b then break; odd := not odd",
        ),
        (
            "if j != i and A[j].s != A[i].s then { odd := not odd; break }",
            "assume odd or A[i].s = a",
        ),
    ];
    let (meter, rng) = (&mut Meter::unlimited(), &mut Rng::with_seed(0));
    let (arrays, mut accepted) = (words(2, 4), 0);
    for (outer, inner) in outer
        .iter()
        .flat_map(|outer| inner.map(|inner| (outer, inner)))
    {
        for (body, rest) in bodies {
            let text = format!(
                "tags a, b\nfor i := {outer} do {{ for j := {inner} do {{ {body} }}; {rest} }}\nassert not odd"
            );
            let program = parsed(&text);
            assert_eq!(outside(&program), None, "{text}");
            with_abstraction(&program, |question, built| {
                dataword_covering::check(question, &built.abstraction, meter).unwrap();
                let damaged = damaged_but_passing(question, &built.abstraction, rng);
                for array in arrays.iter().filter(|array| !array.is_empty()) {
                    let fails = program
                        .run(array, &program.goal().unwrap(), meter)
                        .unwrap()
                        .accepted;
                    assert_eq!(accepts(&built.automaton, array), fails, "{text}\n{array:?}");
                    assert!(
                        !fails || damaged.iter().all(|it| accepts(it, array)),
                        "{text}\n{array:?}"
                    );
                    accepted += usize::from(fails);
                }
            });
        }
    }
    assert!(accepted > arrays.len());
}

#[test]
fn a_loop_that_may_leave_the_array_or_runs_backwards_is_left_alone() {
    for bounds in [
        "0 to length(A)",
        "1 to i + 1",
        "i - 1 to i",
        "length(A) downto 1",
        "1 to 2",
    ] {
        let text = format!("for i := 1 to length(A) do for j := {bounds} do assert A[j] = A[i]");
        assert!(outside(&parsed(&text)).is_some(), "{bounds}");
    }
}
