//! Runs the `console` blocks of the README and the docs, so that they cannot go stale.
//!
//! A line `$ command` is followed by what it prints, standard error first. There, `...` alone skips
//! any number of lines, and within a line matches any text. Commands are `dataword`, `cat`, `echo`
//! and `head -n N`, joined by `|` and with `< file` or `> file`. Each page has its own scratch
//! folder with `examples/` and `corpus/`. Set `PAGE` to part of a name to run that page alone.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Ran, Scratch, files, root};

fn pages() -> Vec<PathBuf> {
    let mut pages = files(&root("docs"));
    pages.extend(files(&root("")));
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages
}

#[test]
fn commands_print_what_the_pages_say() {
    let only = std::env::var("PAGE").unwrap_or_default();
    let mut pages = pages();
    pages.retain(|page| page.to_string_lossy().contains(&only));
    let results: Vec<_> = std::thread::scope(|scope| {
        let running: Vec<_> = pages
            .iter()
            .map(|page| scope.spawn(|| run_page(page)))
            .collect();
        running
            .into_iter()
            .flat_map(|page| page.join().unwrap())
            .collect()
    });
    assert!(!results.is_empty(), "no page has a command");
    let stale: Vec<String> = results.into_iter().filter_map(Result::err).collect();
    assert!(stale.is_empty(), "\n{}", stale.join("\n"));
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose = text.split('`').step_by(2);
        for link in prose.flat_map(|prose| prose.split("](").skip(1)) {
            let target = link.split([')', '#']).next().unwrap();
            let exists = target.contains("://") || page.parent().unwrap().join(target).exists();
            assert!(exists, "{} links to {target}", page.display());
        }
    }
}

#[test]
fn dots_skip_lines_and_text_and_nothing_else_does() {
    let printed = ["safe: yes", "a", "b", "time: 3 ms"];
    assert!(matches(&["safe: ...", "...", "time: ... ms"], &printed));
    assert!(matches(&["...", "b", "..."], &printed));
    assert!(!matches(&["safe: yes", "a", "b"], &printed));
    assert!(!matches(&["safe: no", "..."], &printed));
    assert!(!matches(&["...", "time: ... s"], &printed));
}

/// One result for each command.
fn run_page(page: &Path) -> Vec<Result<(), String>> {
    let (text, scratch) = (fs::read_to_string(page).unwrap(), Scratch::new());
    scratch.copy("corpus");
    let mut status = 0;
    let run = |(line, command, expected): (usize, &str, Vec<&str>)| {
        let ran = pipeline(&scratch, command, status);
        status = ran.status;
        let printed = ran.stderr + &ran.stdout;
        let lines: Vec<&str> = printed.trim_end().lines().map(str::trim_end).collect();
        let shown = expected
            .iter()
            .rposition(|line| !line.is_empty())
            .map_or(0, |last| last + 1);
        if matches(&expected[..shown], &lines) {
            return Ok(());
        }
        let name = page.file_name().unwrap().display();
        Err(format!(
            "{name}:{line}: this prints otherwise\n$ {command}\n{printed}"
        ))
    };
    commands(&text).into_iter().map(run).collect()
}

/// The line number, the text and the expected output of each command.
fn commands(page: &str) -> Vec<(usize, &str, Vec<&str>)> {
    let (mut commands, mut inside) = (Vec::<(usize, &str, Vec<&str>)>::new(), false);
    for (number, line) in (1..).zip(page.lines().map(str::trim_end)) {
        if line.starts_with("```") {
            inside = line == "```console";
        } else if let Some(command) = line.strip_prefix("$ ").filter(|_| inside) {
            commands.push((number, command, Vec::new()));
        } else if inside {
            commands
                .last_mut()
                .expect("a block starts with a command")
                .2
                .push(line);
        }
    }
    commands
}

fn pipeline(scratch: &Scratch, command: &str, last_status: i32) -> Ran {
    let words = shlex::split(command).unwrap_or_else(|| panic!("bad quotes in {command}"));
    let mut all = Ran::default();
    for stage in words.split(|word| word == "|") {
        let mut stage = stage.to_vec();
        let mut redirection = |sign: &str| {
            let at = stage.iter().position(|word| word == sign)?;
            stage.drain(at..at + 2).nth(1)
        };
        let (from, to) = (redirection("<"), redirection(">"));
        let input = from.map_or(all.stdout, |file| scratch.read(&file));
        let ran = program(scratch, &stage, &input, last_status);
        all = Ran {
            stderr: all.stderr + &ran.stderr,
            ..ran
        };
        if let Some(file) = to {
            scratch.write(&file, std::mem::take(&mut all.stdout));
        }
    }
    all
}

fn program(scratch: &Scratch, words: &[String], input: &str, last_status: i32) -> Ran {
    let stdout = match (words[0].as_str(), &words[1..]) {
        ("dataword", arguments) => return scratch.feed(arguments, input),
        ("cat", names) => names.iter().map(|name| scratch.read(name)).collect(),
        ("echo", [status]) if status == "$?" => format!("{last_status}\n"),
        ("echo", words) => words.join(" ") + "\n",
        ("head", [flag, lines, file @ ..]) if flag == "-n" => (file.first())
            .map_or(input.to_owned(), |name| scratch.read(name))
            .split_inclusive('\n')
            .take(lines.parse().unwrap())
            .collect(),
        _ => panic!("the test cannot run {words:?}"),
    };
    Ran {
        stdout,
        ..Ran::default()
    }
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match (expected, printed) {
        ([], _) => printed.is_empty(),
        ([dots, rest @ ..], _) if dots.trim() == "..." => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        ([pattern, rest @ ..], [line, later @ ..]) => fits(pattern, line) && matches(rest, later),
        (_, []) => false,
    }
}

fn fits(pattern: &str, line: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("...") else {
        return pattern == line;
    };
    line.strip_prefix(start).is_some_and(|line| {
        (0..=line.len()).any(|at| line.get(at..).is_some_and(|end| fits(rest, end)))
    })
}
