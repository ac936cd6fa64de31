//! The corpus's C programs get their verdicts, however they are spelt.

use std::fs;

use crate::support::{Scratch, root};

type Tokens = Vec<String>;

const RESPELLINGS: [fn(Tokens) -> Tokens; 5] = [
    with_flipped_tests,
    with_while,
    with_a_helper,
    with_other_names,
    with_other_sizes,
];

/// Words and single other characters, white space too, so that joining them gives the text back.
fn tokens(text: &str) -> Tokens {
    let is_word = |c: &char| c.is_alphanumeric() || ['_', '\\'].contains(c);
    let letters: Vec<char> = text.chars().collect();
    let words = letters.chunk_by(|left, right| is_word(left) && is_word(right));
    words.map(String::from_iter).collect()
}

/// The first position from `at` that holds no white space.
fn next(tokens: &[String], at: usize) -> usize {
    at + (tokens[at..].iter())
        .take_while(|it| it.trim().is_empty())
        .count()
}

/// The first `wanted` token from `at` after which no bracket is open.
fn find(tokens: &[String], at: usize, wanted: &str) -> usize {
    let mut depth = 0;
    let found = tokens[at..].iter().position(|token| {
        depth += i32::from("({".contains(token)) - i32::from(")}".contains(token));
        depth <= 0 && token == wanted
    });
    at + found.unwrap()
}

/// The last token of the statement that starts at `at`.
fn statement_end(tokens: &[String], at: usize) -> usize {
    let at = next(tokens, at);
    match tokens[at].as_str() {
        "{" => find(tokens, at, "}"),
        keyword @ ("if" | "for" | "while" | "switch") => {
            let end = statement_end(tokens, find(tokens, at, ")") + 1);
            match next(tokens, end + 1) {
                after if keyword == "if" && tokens[after] == "else" => {
                    statement_end(tokens, after + 1)
                }
                _ => end,
            }
        }
        _ => find(tokens, at, ";"),
    }
}

/// Replaces each `for` loop by what `respell` makes of its start, test, step and body.
fn with_loops(mut all: Tokens, respell: fn([String; 4]) -> String) -> Tokens {
    for at in (0..all.len()).rev() {
        if all[at] == "for" {
            let open = next(&all, at + 1);
            let first = find(&all, open + 1, ";");
            let second = find(&all, first + 1, ";");
            let (close, end) = (find(&all, open, ")"), statement_end(&all, at));
            let parts = [open..first, first..second, second..close, close..end + 1];
            let respelt = respell(parts.map(|part| all[part][1..].concat()));
            all.splice(at..=end, tokens(&respelt));
        }
    }
    all
}

/// The test `i < n` becomes `n > i`.
fn with_flipped_tests(all: Tokens) -> Tokens {
    with_loops(all, |[start, test, step, body]| {
        let sides = test
            .split_once(" < ")
            .filter(|_| !test.contains(['&', '|']));
        let test = sides.map_or(test.clone(), |(left, right)| format!("{right} >{left}"));
        format!("for ({start};{test};{step}){body}")
    })
}

fn with_while(all: Tokens) -> Tokens {
    with_loops(all, |[start, test, step, body]| {
        match body.contains("continue") || test.trim().is_empty() {
            true => format!("for ({start};{test};{step}){body}"),
            false => format!("{{ {start}; while ({test}) {{ {body} {step}; }} }}"),
        }
    })
}

/// Each assertion goes through a function.
fn with_a_helper(all: Tokens) -> Tokens {
    let helper = "#include <assert.h>\nstatic void demand(_Bool holds) { assert(holds); }\n";
    let text = all.concat().replace(" assert(", " demand(");
    tokens(&format!("{helper}{text}"))
}

fn with_other_names(all: Tokens) -> Tokens {
    let rename = |token: String| match token.as_str() {
        "a" => "samples".to_owned(),
        "b" => "a".to_owned(),
        "i" => "n".to_owned(),
        "n" => "i".to_owned(),
        _ => token,
    };
    all.into_iter().map(rename).collect()
}

/// A multiple of a thousand is taken for a size, and grows a little.
fn with_other_sizes(all: Tokens) -> Tokens {
    let resize = |token: String| match token.strip_suffix("000") {
        Some(start) if token.parse::<u32>().is_ok() => format!("{start}024"),
        _ => token,
    };
    all.into_iter().map(resize).collect()
}

fn without_comments(text: &str) -> String {
    let mut pieces = text.split("/*");
    let first = pieces.next();
    let after = pieces.map(|piece| piece.split_once("*/").unwrap().1);
    let text: String = first.into_iter().chain(after).collect();
    let code = |line: &str| line.split("//").next().unwrap().trim_end().to_owned() + "\n";
    text.lines().map(code).collect()
}

#[test]
fn every_spelling_of_a_program_gets_its_verdict() {
    let table = fs::read_to_string(root("corpus/c/expected.tsv")).unwrap();
    let (scratch, mut changed) = (Scratch::new(), [0; RESPELLINGS.len()]);
    for row in table.lines().skip(1) {
        let [name, flags, verdict] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row:?} has not three columns");
        };
        let text = fs::read_to_string(root(&format!("corpus/c/{name}"))).unwrap();
        let mut respelt = tokens(&without_comments(&text));
        for (respell, count) in RESPELLINGS.iter().zip(&mut changed) {
            let before = respelt.clone();
            respelt = respell(respelt);
            *count += usize::from(respelt != before);
        }
        let renamed = with_other_names(tokens(flags)).concat();
        for (text, flags) in [(text, flags), (respelt.concat(), &renamed)] {
            scratch.write(name, &text);
            let ran = scratch.run(&format!("verify {name} {flags} --threads 1 --timeout 600"));
            assert!(ran.stdout.starts_with(verdict), "{text}\n{ran:#?}");
        }
    }
    assert!(changed.iter().all(|&count| count >= 3), "{changed:?}");
}
