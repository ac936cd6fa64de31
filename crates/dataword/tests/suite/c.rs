//! C programs through the command line: flags, headers, certificates and harnesses.

use crate::support::Scratch;

const FILL: &str = "#include <assert.h>\n#include \"lib/limit.h\"\n\
    void fill(int *a, long n) {\n  a[n - 1] = LIMIT;\n  assert(a[0] == LIMIT);\n}\n";
const FLAGS: &str = "--function fill --length a=n";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    std::fs::create_dir_all(scratch.path("src/lib")).unwrap();
    scratch.write("src/fill.c", FILL);
    scratch.write(
        "src/lib/limit.h",
        "#include \"value.h\"\n#define LIMIT VALUE\n",
    );
    scratch.write("src/lib/value.h", "#define VALUE 7\n");
    scratch
}

#[test]
fn a_certificate_is_bound_to_the_flags_and_to_every_header() {
    let scratch = scratch();
    let certify = |flags: &str| scratch.run(&format!("certify src/fill.c run.json {flags}"));
    let verified = scratch.run(&format!("verify src/fill.c {FLAGS} --certificate run.json"));
    verified.says(1, "assert(a[0] == LIMIT)");
    certify(FLAGS).says(0, "some run of src/fill.c fails");
    for other in [" --data-model ILP32", " --check bounds"] {
        certify(&format!("{FLAGS}{other}")).says(1, "other flags: --function fill --length a=n");
    }
    certify("--function fill --length a=2").says(1, "other flags");
    scratch.write("src/lib/value.h", "#define VALUE 8\n");
    certify(FLAGS).says(1, "another text of the header lib/value.h");
    scratch.write("src/fill.c", FILL.replace("n - 1", "n - 2"));
    certify(FLAGS).says(1, "another model");
}

#[test]
fn a_harness_is_written_for_c_alone_and_never_over_an_input() {
    let scratch = scratch();
    let verify = |file: &str| scratch.run(&format!("verify src/fill.c {FLAGS} --harness {file}"));
    verify("harness.c").says(1, "fails");
    assert!(
        scratch
            .read("harness.c")
            .contains("fill(argument1_a, argument2_n);")
    );
    for input in ["src/fill.c", "src/lib/value.h"] {
        let before = scratch.read(input);
        verify(input).says(2, input);
        assert_eq!(scratch.read(input), before);
    }
    let other = scratch.run("verify examples/ledger.dw --harness h.c");
    other.says(2, "--harness is for C");
}

#[test]
fn mistaken_flags_and_commands_say_what_is_wrong() {
    let scratch = scratch();
    for (command, wanted) in [
        ("verify src/fill.c", "--function: fill"),
        ("verify src/fill.c --function fill", "--length a="),
        (
            "verify src/fill.c --function fill --length a",
            "ARRAY=LENGTH",
        ),
        ("verify src/fill.c --check memory", "bounds"),
        ("verify examples/ledger.dw --check bounds", "are for C"),
        ("sample examples/c/read_line.c", "is a C program"),
        ("draw examples/c/read_line.c", "is a C program"),
        (
            "check examples/c/read_line.c examples/files.csv",
            "is a C program",
        ),
        (
            "implies examples/c/read_line.c examples/files.dw",
            "is a C program",
        ),
        (
            "implies examples/files.dw examples/c/read_line.c",
            "is a C program",
        ),
        (
            "solve examples/c/read_line.c --reach done",
            "is a C program",
        ),
    ] {
        scratch.run(command).says(2, wanted);
    }
}

#[test]
fn a_report_says_what_was_proved_and_what_was_not_asked() {
    let scratch = Scratch::new();
    scratch.write(
        "f.c",
        "void f(int *a, int n) { for (int *e = a + n; a < e; a++) *a = 0; }",
    );
    let verify = |flags: &str| scratch.run(&format!("verify f.c --function f {flags}"));
    verify("--length a=n").says(0, "warning: there was nothing to prove");
    verify("--length a=n --check bounds,overflow").says(
        0,
        "no access is out of bounds and nothing overflows, on an array of any length\nwhy",
    );
    scratch.write("f.c", "void f(int *low) { assert(*low != 7); }");
    verify("--length low=1").says(1, "low[0] = 7");
}

#[test]
fn a_sum_that_overflows_only_on_many_extreme_cells_is_found() {
    let scratch = Scratch::new();
    scratch.write(
        "f.c",
        "int f(int n, unsigned short a[n]) { int s = 0; while (n--) s += *a++; return s; }",
    );
    let verified = scratch.run("verify f.c --function f --check overflow --engine concrete");
    verified.says(1, "a[0] = 65535");
}
