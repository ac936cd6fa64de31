//! The models with known verdicts, through the portfolio and through each engine alone.

use std::fs;

use dataword::{Engine, Model, ModelKind, Options, Solution, Verdict};

use crate::support::{model, repeatable, root};

/// What each engine may spend on each case when it runs alone.
const WORK_ALONE: u64 = 10_000_000;

struct Case {
    name: String,
    model: Model,
    verdict: String,
    shortest: Option<usize>,
    fragment: Option<String>,
}

fn cases(folder: &str) -> Vec<Case> {
    let table = fs::read_to_string(root(&format!("{folder}/expected.tsv"))).unwrap();
    let case = |row: &str| {
        let [name, verdict, shortest, fragment] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row:?} has not four columns");
        };
        Case {
            name: name.to_owned(),
            model: model(&format!("{folder}/{name}")),
            verdict: verdict.to_owned(),
            shortest: shortest.parse().ok(),
            fragment: (fragment != "-").then(|| fragment.to_owned()),
        }
    };
    table.lines().skip(1).map(case).collect()
}

impl Case {
    /// Solves the case, and holds any verdict against the known one and against its certificate.
    fn solve(&self, options: &Options, by: &str) -> Solution {
        let (solution, name) = (self.model.solve(options).unwrap(), &self.name);
        assert_eq!(solution.stats().faults, [""; 0], "{name} by {by}");
        if let Some(certificate) = solution.certificate() {
            assert_eq!(
                solution.verdict().to_string(),
                self.verdict,
                "{name} by {by}"
            );
            let claim = self.model.certify(&certificate, options);
            let claim = claim.unwrap_or_else(|error| panic!("{name} by {by}: {error}"));
            assert_eq!(claim.verdict(), solution.verdict());
        }
        solution
    }
}

#[test]
fn the_portfolio_decides_every_case_with_a_shortest_witness() {
    let mut undecided = Vec::new();
    for case in ["corpus", "corpus/applications", "corpus/logic"]
        .into_iter()
        .flat_map(cases)
    {
        let (solution, name) = (case.solve(&repeatable(), "the portfolio"), &case.name);
        if solution.verdict() == Verdict::Unknown {
            undecided.push(case.name);
            continue;
        }
        if let Some(shortest) = case.shortest.filter(|&length| length <= 10) {
            let steps = solution.run().map(|run| run.length().parse().unwrap());
            assert_eq!(
                solution.witness().map(|word| word.len()).or(steps),
                Some(shortest),
                "{name}"
            );
            assert!(solution.is_shortest(), "{name}");
        }
        if let Some(fragment) = &case.fragment {
            let decidable =
                ["data", "extended", "priority", "decidable"].contains(&fragment.as_str());
            assert_eq!(solution.is_decidable(), decidable, "{name}");
        }
    }
    assert_eq!(undecided, [""; 0]);
}

#[test]
fn no_engine_alone_is_ever_wrong_and_each_decides_something() {
    let cases = cases("corpus");
    for engine in Engine::all() {
        let options = repeatable()
            .engine(Some(engine))
            .work_limit(Some(WORK_ALONE));
        let solutions = cases.iter().map(|case| case.solve(&options, engine.name()));
        let decided = solutions.filter(|solution| solution.stats().decided_by == Some(engine));
        assert!(decided.count() > 0, "{engine} decides nothing");
    }
}

#[test]
fn automata_and_machines_are_in_their_fragments() {
    for case in cases("corpus") {
        if matches!(case.model.kind(), ModelKind::Automaton | ModelKind::Machine) {
            let found = case.model.classify(&repeatable()).unwrap().fragment();
            assert_eq!(Some(found.to_string()), case.fragment, "{}", case.name);
        }
    }
}
