//! Programs that one pass must prove, plans that must prove nothing, and a comparison with runs.

use dataword_base::{Meter, Stop};
use dataword_fusion::{Plan, Proof, Window};
use dataword_invariants::Refusal;
use dataword_ir::{ArrayId, Ending, Environment, Int, Program, VariableId, run};
use dataword_one_pass::{Outcome, explain, prove};
use fastrand::Rng;

fn dw(text: &str) -> Program {
    let (program, _) = dataword_programs::Program::parse(text).unwrap();
    program.lower(&program.goal().unwrap())
}

fn c(body: &str) -> Program {
    let text = format!("#include <assert.h>\nvoid f(int n, int a[n], int b[n]) {{ {body} }}");
    let options = dataword_c::Options {
        function: Some("f".to_owned()),
        ..Default::default()
    };
    dataword_c::read(&text, &options, &|_| Ok(None))
        .unwrap()
        .program
}

fn search(program: &Program, work: u64) -> Result<Outcome, Stop> {
    prove(
        program,
        |_, _| Ok(None),
        &mut Meter::unlimited().with_work(work),
    )
}

#[track_caller]
fn proved(program: &Program) -> Proof {
    let outcome = search(program, 3_000_000_000);
    let Ok(Outcome::Proved(proof)) = outcome else {
        panic!("{outcome:?}\n{program}")
    };
    assert_eq!(
        proof.check(program, &mut Meter::unlimited()),
        Ok(()),
        "{program}"
    );
    proof
}

#[track_caller]
fn assert_refused(proof: &Proof, program: &Program) {
    let checked = proof.check(program, &mut Meter::unlimited());
    assert!(
        matches!(checked, Err(Refusal::Invalid(_))),
        "{checked:?}\n{program}"
    );
}

const EACH: &str = "for (int i = 0; i < n; i++)";

#[test]
fn each_kind_of_program_is_proved_and_its_faulty_twin_is_not() {
    // A program, and a replacement that makes it fail.
    let programs = [
        (
            "int m = a[0]; EACH if (a[i] > m) m = a[i]; EACH assert(a[i] <= m);",
            "<= m",
            "< m",
        ),
        (
            "int p = 0; EACH if (a[i] < a[p]) p = i; EACH assert(a[p] <= a[i]);",
            "p = i",
            "p = 0",
        ),
        (
            "int i = 0; while (i < n && a[i]) i++; for (int j = 0; j < i; j++) assert(a[j]);",
            "j < i",
            "j <= i",
        ),
        (
            "long s = 0; EACH s += a[i]; EACH a[i]++; EACH s -= a[i]; assert(s == -n);",
            "a[i]++",
            "a[i]--",
        ),
        (
            "long s = 0; EACH a[i] = i; EACH s += a[i]; assert(2 * s == n * (n - 1L));",
            "- 1L",
            "+ 1L",
        ),
        (
            "long s = 0; EACH a[i] = b[i] ? 5 : 0; EACH s += a[i]; assert(s <= 5L * n);",
            "5L",
            "4L",
        ),
        (
            "for (int i = n - 2; i >= 0; i--) if (a[i + 1] < a[i]) a[i] = a[i + 1]; assert(a[0] <= a[n - 1]);",
            "<=",
            "<",
        ),
        (
            "EACH b[i] = a[i]; EACH if (i + 1 < n) a[i] = a[i + 1]; EACH assert(i == 0 || a[i - 1] == b[i]);",
            "a[i - 1]",
            "a[i]",
        ),
        (
            "int k[2] = {0, 0}; EACH k[a[i] > 0] += 1; assert(k[0] + k[1] == n);",
            "+= 1",
            "= 1",
        ),
        (
            "unsigned s = 0, r = 0; EACH s += a[i]; EACH r += a[i] + 1u; assert(r == s + n);",
            "+ 1u",
            "+ 2u",
        ),
    ];
    for (body, right, wrong) in programs {
        let body = body.replace("EACH", EACH);
        let (program, faulty) = (c(&body), c(&body.replace(right, wrong)));
        let mut proof = proved(&program);
        assert_refused(&proof, &faulty);
        proof
            .passes
            .iter_mut()
            .for_each(|pass| pass.invariants = Default::default());
        assert_refused(&proof, &program);
    }
}

#[test]
fn a_later_assumption_hides_no_failure() {
    let programs = [
        "for i := 1 to length(A) do assert A[i] != 77\nfor i := 1 to length(A) do assume A[i] != 77",
        "for i := 1 to length(A) do { assume not seen; seen := A[i] = 77; assert not seen }",
    ];
    for text in programs {
        assert!(
            matches!(search(&dw(text), u64::MAX), Ok(Outcome::Unproved(Some(_)))),
            "{text}"
        );
    }
}

#[test]
fn a_write_behind_the_window_is_refused() {
    // The second loop would see each cell before the first has changed it, and end the run.
    let program = |index: &str| {
        c(&format!(
            "{EACH} {{ a[i] = 0; if (i) a[{index}] = 0; }} {EACH} assert(a[i] == 0);"
        ))
    };
    let proof = proved(&program("i"));
    assert_refused(&proof, &program("i - 1"));
    proved(&program("i - 1"));
}

#[test]
fn a_plan_that_does_not_fit_is_refused() {
    let program = c(&format!("{EACH} a[i] = 1; {EACH} assert(a[i] == 1);"));
    let windows = |plan: &mut Plan, window| {
        plan.stages
            .values_mut()
            .flat_map(|stage| stage.windows.values_mut())
            .for_each(|own| *own = window);
    };
    let faults: [&dyn Fn(&mut Plan); 7] = [
        &|plan| {
            windows(
                plan,
                Window {
                    newest: 1,
                    writable: 1,
                    oldest: 1,
                },
            )
        },
        &|plan| {
            windows(
                plan,
                Window {
                    newest: 0,
                    writable: 0,
                    oldest: usize::MAX,
                },
            )
        },
        &|plan| {
            plan.stages
                .values_mut()
                .for_each(|stage| stage.time = VariableId(999).into())
        },
        &|plan| {
            plan.stages
                .values_mut()
                .for_each(|stage| stage.time = VariableId(0).into())
        },
        &|plan| plan.streams.extend([ArrayId(999)]),
        &|plan| plan.stages.clear(),
        &|plan| plan.descends = true,
    ];
    let proof = proved(&program);
    for fault in faults {
        let mut forged = proof.clone();
        fault(&mut forged.plan);
        assert_refused(&forged, &program);
    }
}

#[test]
fn the_explanation_speaks_of_the_program() {
    let text = "for i := 1 to length(A) do if A[i].d > max then max := A[i].d\n\
                for i := 1 to length(A) do assert A[i].d <= max";
    let explanation = explain(&proved(&dw(text)), &dw(text), text);
    for part in [
        "#1 on line 1, #2 on line 2",
        "Line 2 fails only if",
        "max#1 > last(max#1)",
    ] {
        assert!(explanation.contains(part), "{explanation}");
    }
}

struct Small(Rng);

impl Environment for Small {
    fn input(&mut self, _: VariableId, _: &str) -> Int {
        self.0.u8(1..6).into()
    }

    fn cell(&mut self, _: ArrayId, _: &[Int]) -> Int {
        self.0.u8(..4).into()
    }
}

fn random_program(rng: &mut Rng) -> String {
    let mut pick = |choices: &[&'static str]| choices[rng.usize(..choices.len())];
    let terms = ["A[i]", "B[i]", "A[i - 1]", "A[p]", "A[1]", "m", "1"];
    let mut text = "arrays A, B\nm := A[1]; p := 1\n".to_owned();
    for last in [false, false, true] {
        let test = [pick(&terms), pick(&["<", "<=", "!="]), pick(&terms)].join(" ");
        let action = [
            pick(&["A[i]", "B[i]", "A[i - 1]", "m", "B[1]"]),
            pick(&terms),
        ]
        .join(" := ");
        let body = match pick(&["act", "act", "point", "leave"]) {
            _ if last => format!("assert {test}"),
            "act" => action,
            "point" => format!("if {test} then p := i"),
            _ => format!("if {test} then {{ {action}; break }}"),
        };
        text += &format!(
            "for i := {} do {body}\n",
            pick(&["2 to length(A)", "2 to length(A)", "2 to p"])
        );
    }
    text
}

#[test]
fn no_program_with_a_failing_run_is_proved() {
    let (mut failing, mut safe) = (0, 0);
    for seed in 0..40 {
        let mut small = Small(Rng::with_seed(seed));
        let text = random_program(&mut small.0);
        let program = dw(&text);
        let meter = &mut Meter::unlimited();
        let fails = (0..200).any(|_| {
            matches!(
                run(&program, &mut small, meter),
                Ok((Ending::Failed(..), _))
            )
        });
        let is_proved = matches!(search(&program, 60_000_000), Ok(Outcome::Proved(_)));
        assert!(!(fails && is_proved), "{text}");
        (failing, safe) = (failing + usize::from(fails), safe + usize::from(is_proved));
    }
    assert!(failing > 10 && safe > 2, "{failing} {safe}");
}
