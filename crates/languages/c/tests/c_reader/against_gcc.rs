//! Random programs must give the same result, or both be undefined, here and under gcc's sanitiser.
//!
//! These tests need gcc for x86-64 with its 32-bit libraries, so they run only with `--ignored`.
//! `C_PROGRAMS` says how many programs to try in each data model.

use std::ops::Range;

use dataword_c::{DataModel, Options};
use dataword_ir::{ArrayId, Check, Ending, Environment, Expr, Int, Program, VariableId};
use fastrand::Rng;

use crate::random_program::{TYPES, program};
use crate::support::{checking, compile_and_run, read, run_in};

/// How many programs share one run of the compiler.
const BATCH: u64 = 500;
const INPUTS: usize = 5;

const COMMON: &str = "#include <stdlib.h>\n#include <string.h>\n\
    enum colour { RED, GREEN = 5 };\n\
    #define SEE(e) do { unsigned long long seen = (e); hash = hash * 1000003 + seen; } while (0)\n";

/// Prints the result of each program, or `undefined` where the sanitiser traps.
const DRIVER: &str = r#"
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#define V(e) ({ __auto_type value = (e); value; })
#define UPDATE(x, operator, y) x = V(x operator y)
static sigjmp_buf trapped;
static void trap(int signal) { siglongjmp(trapped, 1); }
static const unsigned long long *input;
static void try(unsigned long long (*program)(void), const unsigned long long *inputs) {
    struct sigaction action = { .sa_handler = trap };
    sigaction(SIGILL, &action, 0);
    input = inputs;
    if (sigsetjmp(trapped, 1)) puts("undefined"); else printf("%llu\n", program());
}
"#;

#[test]
#[ignore = "needs gcc for x86-64"]
fn random_programs_agree_with_gcc_in_lp64() {
    agree(DataModel::Lp64, "-m64", 0);
}

#[test]
#[ignore = "needs gcc with its 32-bit libraries"]
fn random_programs_agree_with_gcc_in_ilp32() {
    agree(DataModel::Ilp32, "-m32", 1_000_000);
}

fn agree(data_model: DataModel, flag: &str, first_seed: u64) {
    let count = std::env::var("C_PROGRAMS").map_or(150, |count| count.parse().unwrap());
    let (end, mut defined, mut disagreements) = (first_seed + count, 0, Vec::new());
    for start in (first_seed..end).step_by(BATCH as usize) {
        let seeds = start..end.min(start + BATCH);
        for (seed, expected) in seeds.clone().zip(by_gcc(seeds, flag)) {
            let ending = by_interpreter(seed, data_model, expected.unwrap_or_default());
            let agrees = match expected {
                Some(_) => ending == Ending::Finished,
                None => matches!(ending, Ending::Failed(_, Check::Bounds | Check::Overflow)),
            };
            if !agrees {
                let (text, inputs) = (program(seed), inputs(seed));
                disagreements.push(format!(
                    "gcc gives {expected:?}, not {ending:?}, on {inputs:?} for\n{text}"
                ));
            }
            defined += u64::from(expected.is_some());
        }
    }
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
    println!("{data_model}: {count} programs agree, of which {defined} are defined");
    assert!(
        count / 2 < defined && defined < count,
        "{defined} of {count} are defined"
    );
}

/// Small numbers, and those next to a power of two, of both signs.
fn inputs(seed: u64) -> [u64; INPUTS] {
    let mut rng = Rng::with_seed(!seed);
    [(); INPUTS].map(|()| match rng.u8(..5) {
        0 => rng.u64(..),
        1 => (1u64 << rng.choice([7, 8, 15, 16, 31, 32, 63]).unwrap()) - rng.u64(..2),
        _ => rng.i64(-4..12).cast_unsigned(),
    })
}

fn by_gcc(seeds: Range<u64>, model: &str) -> Vec<Option<u64>> {
    let mut text = [COMMON, DRIVER].concat();
    for (ty, name) in TYPES {
        let mask = if name == "bool" { " & 1" } else { "" };
        text += &format!("{ty} __VERIFIER_nondet_{name}(void) {{ return *input++{mask}; }}\n");
    }
    text.extend(seeds.clone().map(program));
    text += "int main(void) {\n";
    for seed in seeds.clone() {
        let inputs = inputs(seed).map(|input| format!("{input}u")).join(", ");
        text += &format!("try(program{seed}, (const unsigned long long[]){{ {inputs} }});\n");
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("all.c"), text + "}\n").unwrap();
    // The checks that are left out are slow to compile, and these programs cannot fail them.
    let flags = [
        model,
        "-fsanitize=undefined",
        "-fno-sanitize=null,alignment,pointer-overflow,nonnull-attribute",
        "-fsanitize-undefined-trap-on-error",
    ];
    let output = compile_and_run(folder.path(), &["all.c"], &flags);
    let printed = String::from_utf8(output.stdout).unwrap();
    assert_eq!(printed.lines().count(), seeds.count(), "{}", output.status);
    printed.lines().map(|line| line.parse().ok()).collect()
}

/// How the run ends that asserts the result to be `expected`.
fn by_interpreter(seed: u64, data_model: DataModel, expected: u64) -> Ending {
    let mut text = format!("{COMMON}#define V(e) (e)\n");
    text += "#define UPDATE(x, operator, y) x operator##= y\n";
    text.extend(TYPES.map(|(ty, name)| format!("{ty} __VERIFIER_nondet_{name}(void);\n")));
    text += &program(seed);
    text += &format!("int main(void) {{ assert(program{seed}() == {expected}u); }}");
    let options = Options {
        data_model,
        ..checking()
    };
    let unit = read(&text, &options).unwrap_or_else(|error| {
        panic!("{error}, on line {} of\n{text}", error.span.line(&text));
    });
    let mut environment = Table {
        program: &unit.program,
        inputs: inputs(seed).into_iter(),
    };
    run_in(&unit, &mut environment)
}

/// Gives the input functions the same values as the driver does.
struct Table<'a> {
    program: &'a Program,
    inputs: std::array::IntoIter<u64, INPUTS>,
}

impl Environment for Table<'_> {
    fn input(&mut self, variable: VariableId, source: &str) -> Int {
        if !source.starts_with("__VERIFIER_nondet_") {
            return Int::ONE;
        }
        let range = self.program[variable].range.clone();
        let value = self.inputs.next().unwrap().into();
        Expr::wrapped(value, &range.low.unwrap(), &range.high.unwrap())
    }

    fn cell(&mut self, _: ArrayId, _: &[Int]) -> Int {
        Int::ONE
    }
}
