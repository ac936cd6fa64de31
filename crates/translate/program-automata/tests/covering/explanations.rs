//! What explanations say of a loop.

use dataword_abstraction::describe::consequences;
use dataword_base::Meter;
use dataword_program_automata::loop_invariants;

use crate::{parsed, with_abstraction};

#[test]
fn the_sentences_about_a_loop_are_true_of_the_arrays_on_which_it_meets_its_aim() {
    let scan = "for i := 1 to length(A) do { found := false; for j := 1 to length(A) do";
    let cases: [(String, &[&str]); 4] = [
        (
            "for i := 1 to length(A) do if A[i].s = a then odd := not odd\nreach odd".to_owned(),
            &["some value has `a`"],
        ),
        (
            format!(
                "{scan} if j < i and A[j].d = A[i].d and A[j].s = b then found := true\nassume A[i].s = a implies found }}\nreach true"
            ),
            &["every value with `a` has `b` before it"],
        ),
        (
            format!(
                "{scan} if A[j].d = A[i].d and A[j].s = b then found := true\nassert A[i].s = a implies found }}"
            ),
            &["some value has `a` with no `b`"],
        ),
        (
            format!("{scan} assume i = j or A[j].d != A[i].d }}\nreach true"),
            &["no value occurs twice"],
        ),
    ];
    for (text, expected) in cases {
        let said = with_abstraction(&parsed(&format!("tags a, b\n{text}")), |question, built| {
            let part = built.abstraction.loops[0].aims[0].entries[0].then.automaton;
            consequences(question, &built.abstraction, part, &mut Meter::unlimited())
        });
        assert_eq!(said, expected, "{text}");
    }
}

#[test]
fn a_loop_invariant_ties_the_variables_that_move_together() {
    let program = parsed(
        "even := true\nfor i := 1 to length(A) do { even := not even; odd := not odd; bad := even = odd }\nassert not bad",
    );
    let found = with_abstraction(&program, |question, _| {
        loop_invariants(question, &program, &mut Meter::unlimited())
    });
    assert_eq!(
        Vec::from_iter(found.iter().map(|it| &it.1)),
        ["even != odd and not bad"]
    );
}
