//! A verdict on a C program does not depend on how the program is spelt.

use dataword::{COptions, Model, Verdict};

use crate::support::repeatable;

/// What one spelling may spend.
const WORK: u64 = 2_000_000_000;

const HEAD: &str = "#include <assert.h>\n#define SIZE 1000\n";

/// Safe programs, each with a change that makes it fail. Every loop has braces, and no `continue`.
const PROGRAMS: [(&str, [&str; 2]); 3] = [
    (
        "int main(void) {
  int a[SIZE], b[SIZE];
  for (int i = 0; i < SIZE; i++) {
    b[i] = a[i];
  }
  for (int i = 0; i < SIZE; i++) {
    assert(a[i] == b[i]);
  }
}",
        ["b[i] = a[i]", "b[i] = a[0]"],
    ),
    (
        "int main(void) {
  int a[SIZE];
  int most = a[0];
  for (int i = 1; i < SIZE; i++) {
    if (most < a[i]) most = a[i];
  }
  for (int i = 0; i < SIZE; i++) {
    assert(a[i] <= most);
  }
}",
        ["i = 1", "i = 2"],
    ),
    (
        "int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(0 < n && n < SIZE);
  int a[n];
  for (int i = 0; i < n; i++) {
    a[i] = 7;
  }
  for (int i = 0; i < n; i++) {
    assert(a[i] == 7);
  }
}",
        ["a[i] = 7", "a[i] = i < 3 ? 7 : 0"],
    ),
];

const RESPELLINGS: [fn(&str) -> String; 5] = [
    with_flipped_tests,
    with_while,
    with_helpers,
    with_other_names,
    with_another_size,
];

/// `for (…; i < n; …)` becomes `for (…; n > i; …)`.
fn with_flipped_tests(text: &str) -> String {
    let flip = |test: &str| {
        let (left, right) = test.split_once(" < ")?;
        Some(format!("{right} > {left}"))
    };
    let line = |line: &str| match line.split("; ").collect::<Vec<_>>()[..] {
        [start, test, step] => format!("{start}; {}; {step}\n", flip(test).unwrap()),
        _ => format!("{line}\n"),
    };
    text.lines().map(line).collect()
}

/// Each `for` loop becomes a `while` loop in a block. A line that is only `}` ends a loop or `main`.
fn with_while(text: &str) -> String {
    let mut steps = Vec::new();
    let line = |line: &str| {
        let head = line.trim().strip_prefix("for (");
        if let Some(head) = head.and_then(|head| head.strip_suffix(") {")) {
            let [start, test, step] = head.split("; ").collect::<Vec<_>>()[..] else {
                panic!("{line}");
            };
            steps.push(step.to_owned());
            format!("{{ {start}; while ({test}) {{\n")
        } else if let Some(step) = steps.pop_if(|_| line.trim() == "}") {
            format!("{step}; }} }}\n")
        } else {
            format!("{line}\n")
        }
    };
    text.lines().map(line).collect()
}

/// The body of `main` and each assertion move into functions.
fn with_helpers(text: &str) -> String {
    let helpers = "void check(int holds) { if (!holds) reach_error(); }\nvoid work(void)";
    let text = text.replace("assert(", "check(");
    text.replace("int main(void)", helpers) + "\nint main(void) { work(); return 0; }\n"
}

fn with_other_names(text: &str) -> String {
    let is_boundary = |c: char| !c.is_alphanumeric() && c != '_';
    let rename = |piece: &str| {
        let word = piece.trim_end_matches(is_boundary);
        let renamed = match word {
            "a" => "samples",
            "b" => "a",
            "i" => "n",
            "n" => "i",
            "most" => "least",
            other => other,
        };
        format!("{renamed}{}", &piece[word.len()..])
    };
    text.split_inclusive(is_boundary).map(rename).collect()
}

fn with_another_size(text: &str) -> String {
    text.replace("SIZE 1000", "SIZE 37")
}

/// The text itself, each respelling of it, and all of them at once.
fn spellings(text: &str) -> Vec<String> {
    let mut spellings = vec![text.to_owned()];
    spellings.extend(RESPELLINGS.map(|respell| respell(text)));
    spellings.push((RESPELLINGS.iter()).fold(text.to_owned(), |text, respell| respell(&text)));
    for respelt in &spellings[1..] {
        assert_ne!(respelt.trim(), text.trim());
    }
    spellings
}

#[test]
fn every_spelling_of_a_program_gets_its_verdict() {
    let options = repeatable().work_limit(Some(WORK));
    for (safe, [right, wrong]) in PROGRAMS {
        let failing = safe.replace(right, wrong);
        for (program, verdict) in [(safe, Verdict::Empty), (&failing, Verdict::Nonempty)] {
            for text in spellings(&format!("{HEAD}{program}")) {
                let model = Model::from_c_reader("m.c", text.as_bytes(), &COptions::new());
                let solution = model.unwrap().solve(&options).unwrap();
                assert_eq!(solution.verdict(), verdict, "{text}");
            }
        }
    }
}
