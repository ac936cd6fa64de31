//! A proof that carries a class automaton, in the model's own variables, tags and lines.

use dataword_abstraction::describe;
use dataword_automata::Automaton;
use dataword_base::{Meter, Span};
use dataword_checker::Refusal;
use dataword_covering::format::{Abstraction, Aim, Case, Cube, NfaId};
use dataword_covering::{self as covering, Body, Leaf, Requirement, Role, Runs, is_loop};
use dataword_programs::tree::statements;
use dataword_programs::{Goal, Program};

use super::ClassProof;
use crate::Question;
use crate::certificate::counters::needed;

/// The work spent on each optional piece of the text.
const DETAIL: u64 = 200_000_000;
/// Further cases, and further lines of the invariant, are left to the certificate.
const CASES: usize = 6;
const LINES: usize = 16;

struct Explainer<'a> {
    question: &'a Question,
    covering: &'a covering::Question<'a>,
    proof: &'a Abstraction,
    leaves: Vec<&'a Leaf<'a>>,
    programs: Vec<Runs<'a>>,
}

pub(super) fn explain(proof: &ClassProof, question: &Question) -> String {
    if question.about::<Automaton>().is_some() {
        return dataword_counter::explain(
            &proof.system,
            &needed(&proof.system, &proof.invariant, 5 * DETAIL),
        );
    }
    let text = question.covering(&mut Meter::unlimited(), |covering, meter| {
        let cases = dataword_covering::check(covering, &proof.abstraction, meter)?;
        let mut explainer = Explainer {
            question,
            covering,
            proof: &proof.abstraction,
            leaves: Vec::new(),
            programs: Vec::new(),
        };
        explainer.collect(&covering.requirement);
        let mut lines = explainer.cases(cases);
        lines.extend(explainer.counting(proof, meter)?);
        Ok(lines.join("\n") + "\n")
    });
    text.unwrap_or_else(|error| format!("{error}\n"))
}

fn detail() -> Meter {
    Meter::unlimited().with_work(DETAIL)
}

impl<'a> Explainer<'a> {
    fn collect(&mut self, requirement: &'a Requirement<'a>) {
        match requirement {
            Requirement::All(parts) | Requirement::Any(parts) => {
                parts.iter().for_each(|it| self.collect(it))
            }
            Requirement::Leaf(leaf) => self.leaves.push(leaf),
            Requirement::Program(runs) => self.programs.push(*runs),
        }
    }

    fn is_empty(&self, automaton: NfaId) -> bool {
        self.proof.automata[automaton as usize].initial.is_empty()
    }

    fn cases(&self, mut cases: Vec<Case>) -> Vec<String> {
        let program = self
            .question
            .about::<Program>()
            .and(self.programs.first())
            .map(|it| it.program);
        let (word, goal) = match (program, &self.question.conclusion) {
            (Some(_), _) if matches!(self.question.model.program_goal(), Ok(Goal::Asserts)) => {
                ("array", "For an assert to fail")
            }
            (Some(_), _) => ("array", "For the program to reach its goal"),
            (_, Some(_)) => ("word", "In a counterexample"),
            _ => ("word", "In an accepted word"),
        };
        // A leaf that is true of every word says nothing.
        let trivial = |id: &NfaId| {
            let nfa = &self.proof.automata[*id as usize];
            let silent = |edge: &(u32, u32)| self.proof.labels[edge.0 as usize].promises.is_empty();
            nfa.accepting == [true]
                && nfa.edges[0].len() == self.covering.symbols.len()
                && nfa.edges[0].iter().all(silent)
        };
        cases
            .iter_mut()
            .for_each(|case| case.retain(|id| !trivial(id)));
        cases.retain(|case| !case.iter().any(|&id| self.is_empty(id)));
        cases.sort_by_key(Case::len);
        let mut least: Vec<Case> = Vec::new();
        for case in cases {
            if !least.iter().any(|fewer| fewer.is_subset(&case)) {
                least.push(case);
            }
        }

        let mut lines = Vec::new();
        if least.is_empty() {
            let invariants = program.map(|it| {
                dataword_program_automata::loop_invariants(self.covering, it, &mut detail())
            });
            for (span, condition) in invariants.unwrap_or_default() {
                let place = self.place(Role::Premise, span);
                lines.push(format!(
                    "Before and after each round of the loop on {place}: `{condition}`."
                ));
            }
            let empty = (0..self.proof.automata.len() as NfaId).filter(|&id| self.is_empty(id));
            lines.extend(
                empty
                    .flat_map(|id| self.origins(id))
                    .take(CASES)
                    .map(|it| format!("There is no {word} in which {it}.")),
            );
            lines.push(match program {
                Some(_) => "So no run meets the goal, whatever the cells hold.".to_owned(),
                None => format!("So no {word} answers the question."),
            });
        }
        for (number, case) in least.iter().enumerate().take(CASES) {
            lines.push(match (number, least.len()) {
                (_, 1) => format!("{goal}:"),
                (0, _) => format!("{goal}, either:"),
                _ => "or:".to_owned(),
            });
            for &id in case {
                let origins = self.origins(id).join(", and ");
                let is_leaf = self
                    .proof
                    .leaves
                    .iter()
                    .any(|leaf| leaf.then.automaton == id);
                let consequences = match is_leaf {
                    true => Vec::new(),
                    false => describe::consequences(self.covering, self.proof, id, &mut detail()),
                };
                lines.push(match &consequences[..] {
                    [] => format!("  - {origins}"),
                    [only] => format!("  - {origins}, so {only}"),
                    several => format!("  - {origins}, so\n      {}", several.join("\n      ")),
                });
            }
        }
        if least.len() > CASES {
            lines.push(format!(
                "or one of {} more such cases.",
                least.len() - CASES
            ));
        }
        if !least.is_empty() {
            lines.push(format!("No {word} is like that."));
        }
        lines
    }

    /// The lemmas that are needed, about the numbers of values that have had given tags.
    fn counting(&self, proof: &ClassProof, meter: &mut Meter) -> Result<Vec<String>, Refusal> {
        let invariant = needed(&proof.system, &proof.invariant, 5 * DETAIL);
        if invariant.lemmas.is_empty() {
            return Ok(Vec::new());
        }
        let mut automaton = dataword_covering::automaton(self.covering, self.proof)?;
        describe::name_by_tags(self.covering, self.proof, &mut automaton);
        let system = dataword_lowering::lower(&automaton, meter)?.system;
        let text = dataword_counter::explain(&system, &invariant);
        let heading =
            "To see why, read it from the left, and count its values by what each has had:";
        let mut lines = Vec::from_iter([heading].into_iter().chain(text.lines()).map(String::from));
        if lines.len() > LINES {
            lines.truncate(LINES);
            lines.push("… and more, which `--certificate` writes out.".to_owned());
        }
        Ok(lines)
    }

    /// What in the models gives rise to an automaton.
    fn origins(&self, id: NfaId) -> Vec<String> {
        let leaves = self
            .leaves
            .iter()
            .filter(|leaf| self.proof.leaves[leaf.number].then.automaton == id);
        let mut origins = Vec::from_iter(leaves.filter_map(|leaf| self.leaf(leaf)));
        for &runs in &self.programs {
            let loops = self.proof.loops.iter();
            for outer in loops.filter(|it| it.misses_with == runs.misses_with) {
                origins.extend(outer.aims.iter().filter_map(|aim| {
                    let entry = aim.entries.iter().find(|it| it.then.automaton == id)?;
                    self.aim(runs, outer.number, aim, entry.starts.first()?)
                }));
            }
        }
        origins.dedup();
        origins.truncate(if self.is_empty(id) { CASES } else { 1 });
        origins
    }

    fn leaf(&self, leaf: &Leaf) -> Option<String> {
        let name = &self.model(leaf.role).source().name;
        let whole = self
            .leaves
            .iter()
            .filter(|it| (it.name, it.role) == (leaf.name, leaf.role))
            .count()
            == 1;
        let outcome = if leaf.role == Role::Premise {
            "holds"
        } else {
            "fails"
        };
        Some(match leaf.body {
            Body::Formula(_) if whole => format!("`{}` {outcome}", leaf.name),
            Body::Formula(_) => format!("a part of `{}` {outcome}", leaf.name),
            Body::Emits(_) => format!("the transducer of {name} accepts"),
            Body::Class(_) => format!("{name} accepts the class of every value"),
            Body::Accepts(_) | Body::Meets(..) => format!("{name} rejects"),
            Body::Readable if self.is_empty(self.proof.leaves[leaf.number].then.automaton) => {
                return None;
            }
            Body::Readable => format!("some event has a tag that {name} lacks"),
        })
    }

    fn aim(&self, runs: Runs, number: usize, aim: &Aim, starts: &Cube) -> Option<String> {
        let Runs { role, program, .. } = runs;
        let outer = statements(&program.body)
            .filter(is_loop)
            .nth(number.checked_sub(1)?)?;
        let spelt = |cube: &Cube| {
            let literal = |(&variable, &value): (&usize, &bool)| {
                let name = &program.variables.get(variable)?.name;
                Some(format!("{}{name}", if value { "" } else { "not " }))
            };
            Vec::from_iter(cube.iter().filter_map(literal)).join(" and ")
        };
        let mut text = format!("the loop on {}", self.place(role, outer.span));
        if !starts.is_empty() {
            text += &format!(", entered with `{}`,", spelt(starts));
        }
        Some(match aim.fails {
            Some(number) => {
                let assert = statements(std::slice::from_ref(outer))
                    .filter(|it| runs.target(it).is_some())
                    .nth(number)?;
                format!("{text} fails on {}", self.place(role, assert.span))
            }
            None if aim.ends.is_empty() => format!("{text} gets to its end"),
            None => format!("{text} ends with `{}`", spelt(&aim.ends)),
        })
    }

    fn model(&self, role: Role) -> &crate::Model {
        let conclusion = self.question.conclusion.as_ref();
        conclusion
            .filter(|_| role == Role::Conclusion)
            .unwrap_or(&self.question.model)
    }

    fn place(&self, role: Role, span: Span) -> String {
        let source = self.model(role).source();
        match self.question.conclusion {
            Some(_) => format!("line {} of {}", span.line(&source.text), source.name),
            None => format!("line {}", span.line(&source.text)),
        }
    }
}
