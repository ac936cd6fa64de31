//! A harness, compiled with its program by gcc, fails as the interpreter does.

use dataword_base::Meter;
use dataword_c::Options;
use dataword_ir::{Cells, Ending, Inputs};

use crate::support::{compile_and_run, inputs, read, run};

fn reproduces(text: &str, function: Option<&str>, inputs: &Inputs) {
    let options = Options {
        function: function.map(str::to_owned),
        ..Options::default()
    };
    let text = format!("#include <assert.h>\n{text}");
    let unit = read(&text, &options).unwrap();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("program.c"), &text).unwrap();
    for (inputs, fails) in [
        (inputs, true),
        (&crate::support::inputs(&[("n", &[2])]), false),
    ] {
        assert_eq!(
            matches!(run(&unit, inputs), Ending::Failed(..)),
            fails,
            "{text}"
        );
        let harness = unit
            .harness(inputs, "program.c", &mut Meter::unlimited())
            .unwrap();
        std::fs::write(folder.path().join("harness.c"), &harness).unwrap();
        let output = compile_and_run(folder.path(), &["program.c", "harness.c"], &[]);
        assert_eq!(output.status.success(), !fails, "{harness}");
        assert_eq!(
            String::from_utf8_lossy(&output.stderr).contains("ssert"),
            fails,
            "{harness}"
        );
    }
}

fn with_cell(mut inputs: Inputs, array: &str, index: &[i32], value: i32) -> Inputs {
    let cells = Cells::from([(index.iter().map(|&i| i.into()).collect(), value.into())]);
    inputs.arrays.insert(array.to_owned(), vec![cells]);
    inputs
}

#[test]
#[ignore = "needs gcc"]
fn input_functions_give_their_values_in_order() {
    let text = "long __VERIFIER_nondet_long(void); void __VERIFIER_assume(int); float __VERIFIER_nondet_float();
        float unused() { return __VERIFIER_nondet_float(); }
        int is(long a, long b) { return a == 5 && b < -5; }
        int main() { __VERIFIER_assume(1); assert(!is(__VERIFIER_nondet_long(), __VERIFIER_nondet_long())); }";
    reproduces(
        text,
        None,
        &inputs(&[("__VERIFIER_nondet_long", &[i64::MIN, 5])]),
    );
}

#[test]
#[ignore = "needs gcc"]
fn a_function_gets_its_arguments_and_globals() {
    let given = inputs(&[("n", &[2]), ("level", &[4]), ("p.y", &[6])]);
    let given = with_cell(with_cell(given, "m.y", &[1, 2], 7), "seen", &[3], 1);
    for (storage, main) in [
        ("", ""),
        ("static", ""),
        ("", "int main() {}"),
        ("static", "int main() {}"),
    ] {
        let text = format!(
            "struct p {{ char x; long y; }}; {storage} int level = 1, seen[5] = {{ 1 }};
            {storage} void f(int n, struct p m[n][n + 1], struct p p) {{
                assert(!(m[1][2].y == 7 && level == 4 && p.y == 6 && seen[3] && !seen[0]));
            }} {main}"
        );
        reproduces(&text, Some("f"), &given);
    }
}
