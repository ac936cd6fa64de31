//! Each family of programs is proved, its proof is checked, and a near miss of it is neither.

use dataword_base::{Meter, Stop};
use dataword_cells::{Obstacle, Outcome, prove};
use dataword_invariants::{Invariants, Refusal, check};
use dataword_ir::Program;

const WORK: u64 = 3_000_000_000;

/// A safe function `f`, and a change to its text after which it fails.
const FAMILIES: &[(&str, [&str; 2])] = &[
    (
        "void f(int n, int a[n], int old[n]) {
            for (int i = 0; i < n; i++) old[i] = a[i];
            for (int l = 0, r = n - 1; l < r; l++, r--) { int t = a[l]; a[l] = a[r]; a[r] = t; }
            for (int i = 0; i < n; i++) assert(a[i] == old[n - 1 - i]);
        }",
        ["l < r", "l + 1 < r"],
    ),
    (
        "void f(int n, int a[n]) {
            for (int i = 1; i < n; i++) {
                int x = a[i], j = i - 1;
                while (j >= 0 && a[j] > x) { a[j + 1] = a[j]; j--; }
                a[j + 1] = x;
            }
            for (int i = 1; i < n; i++) assert(a[i - 1] <= a[i]);
        }",
        ["j >= 0", "j >= 1"],
    ),
    (
        "void f(int n, const int a[n], int out[n]) {
            int m = 0;
            for (int i = 0; i < n; i++) {
                int j = 0;
                while (j < m && out[j] != a[i]) j++;
                if (j == m) out[m++] = a[i];
            }
            for (int i = 0; i < m; i++) for (int j = i + 1; j < m; j++) assert(out[i] != out[j]);
        }",
        ["j == m", "j >= m - 1"],
    ),
    (
        "void f(int n, long a[n], long b[n]) {
            a[0] = 2; b[0] = n;
            for (int i = 1; i < n; i++) a[i] = a[i - 1] + 2;
            for (int i = 1; i < n; i++) b[i] = b[i - 1] + a[i - 1];
            for (long i = 0; i < n; i++) assert(b[i] == i * i + i + n);
        }",
        ["a[0] = 2", "a[0] = 3"],
    ),
    (
        "void f(void) {
            int a[700][900], b[900][700];
            for (int i = 0; i < 700; i++) for (int j = 0; j < 900; j++) b[j][i] = a[i][j];
            for (int i = 0; i < 900; i++) for (int j = 0; j < 700; j++) assert(b[i][j] == a[j][i]);
        }",
        ["j < 900", "j < 899"],
    ),
    (
        "void f(void) {
            int a[300000];
            for (int i = 0; i < 100000; i++) { a[3 * i] = 7; a[3 * i + 1] = 0; a[3 * i + 2] = 4; }
            for (int i = 0; i < 300000; i++) assert(a[i] >= 4 || i % 3 == 1);
        }",
        ["a[3 * i] = 7", "a[3 * i] = i == 77777 ? 0 : 7"],
    ),
    (
        "void f(int n, const int a[n]) {
            int best = a[0], seen = 0;
            for (int i = 1; i < n; i++) if (a[i] > best) best = a[i];
            for (int i = 0; i < n; i++) if (a[i] == best) seen = 1;
            assert(seen);
        }",
        ["int i = 0", "int i = 1"],
    ),
    (
        "void f(int n, const unsigned char a[n]) {
            long sum = 0;
            for (int i = 0; i < n; i++) sum += a[i];
            assert(n > 1000 || sum <= 255000);
        }",
        ["255000", "254999"],
    ),
    (
        "void f(int n, const short a[n]) {
            long sum = 0;
            for (int i = 0; i < n; i++) sum += 3 * a[i] + 1;
            assert(n > 1000 || sum <= 98302000);
        }",
        ["98302000", "98301999"],
    ),
];

fn lowered(function: &str) -> Program {
    let options = dataword_c::Options {
        function: Some("f".to_owned()),
        ..Default::default()
    };
    let text = format!("#include <assert.h>\n{function}");
    let unit = dataword_c::read(&text, &options, &|_| Ok(None));
    unit.unwrap().program
}

fn outcome(program: &Program, work: u64) -> Result<Outcome, Stop> {
    prove(program, |_| {}, &mut Meter::unlimited().with_work(work))
}

fn is_valid(program: &Program, invariants: &Invariants) -> bool {
    match check(program, invariants, &mut Meter::unlimited().with_work(WORK)) {
        Ok(()) => true,
        Err(Refusal::Invalid(_)) => false,
        Err(stopped) => panic!("{stopped}"),
    }
}

#[test]
fn each_family_has_a_proof_that_fits_no_near_miss() {
    for (text, [right, wrong]) in FAMILIES {
        let program = lowered(text);
        let Ok(Outcome::Proved(invariants)) = outcome(&program, WORK) else {
            panic!("no proof of {text}");
        };
        assert!(is_valid(&program, &invariants), "{text}");
        assert!(!is_valid(&program, &Invariants::default()), "{text}");

        let faulty = lowered(&text.replacen(right, wrong, 1));
        assert!(!is_valid(&faulty, &invariants), "{wrong} in {text}");
        let found = outcome(&faulty, WORK / 30);
        assert!(
            !matches!(found, Ok(Outcome::Proved(_))),
            "{wrong} in {text}"
        );
    }
}

#[test]
fn the_obstacle_is_the_loop_or_the_assertion_that_stood_in_the_way() {
    let line = |text: &str, obstacle: Obstacle| {
        obstacle
            .span()
            .line(&format!("#include <assert.h>\n{text}"))
            - 1
    };
    let squarefree = "void f(int n) {
        long x = 2;
        for (int i = 0; i < n && i < 3; i++) x = x * x * 2;
        for (long y = 0; y < n; y++) assert(y * y != x);
    }";
    let mut obstacles = Vec::new();
    let meter = &mut Meter::unlimited().with_work(WORK / 10);
    let found = prove(&lowered(squarefree), |own| obstacles.push(own), meter);
    assert!(!matches!(found, Ok(Outcome::Proved(_))));
    assert!(matches!(obstacles[0], Obstacle::Loop(_)));
    assert!((3..=4).contains(&line(squarefree, obstacles[0])));

    let wrong = "void f(int n, int a[n]) {\n for (int i = 0; i < n; i++) a[i] = i;\n assert(a[n - 1] < 3); }";
    let Ok(Outcome::GaveUp(obstacle @ Obstacle::Failure(_))) = outcome(&lowered(wrong), WORK)
    else {
        panic!("no sampled run failed");
    };
    assert_eq!(line(wrong, obstacle), 3);
}
