//! Proofs of programs by lemmas that hold at the heads of their loops.

use std::borrow::Cow;

use dataword_base::Meter;
use dataword_invariants::{Invariants, Lemma, WithBound};
use dataword_ir::{Action, Comparison, Expr, Names, Program, Test, VariableId, statements};
use serde_json::Value;

use super::counters::refusal;
use super::proof::{Proof, Stored};
use crate::{Error, Question};

pub(super) const KIND: &str = "invariants";

#[derive(Debug)]
pub(crate) struct InvariantProof(pub Invariants);

impl InvariantProof {
    pub(super) fn read(stored: &Stored) -> Result<Self, Error> {
        let invariants = Invariants::from_json(&stored.json["lemmas"]);
        invariants.map(Self).map_err(refusal)
    }
}

fn program(question: &Question) -> Result<Cow<'_, Program>, Error> {
    let model = &question.model;
    let program = model.language().intermediate(model).ok();
    let program = program.filter(|_| question.conclusion.is_none());
    program.ok_or_else(|| Error::refused("loop invariants prove only that a program is safe"))
}

impl Proof for InvariantProof {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn to_json(&self) -> Value {
        serde_json::json!({ "lemmas": self.0.to_json() })
    }

    fn check(&self, question: &Question, meter: &mut Meter) -> Result<(), Error> {
        dataword_invariants::check(&*program(question)?, &self.0, meter).map_err(refusal)
    }

    fn obligations(&self, question: &Question, meter: &mut Meter) -> Result<String, Error> {
        dataword_invariants::smtlib(&*program(question)?, &self.0, meter).map_err(refusal)
    }

    fn summary(&self) -> String {
        match self.0.loops.values().map(Vec::len).sum() {
            0 => "each assertion follows from the statements before it".to_owned(),
            1 => "a loop invariant of 1 lemma".to_owned(),
            lemmas => format!("loop invariants of {lemmas} lemmas"),
        }
    }

    fn explain(&self, question: &Question) -> String {
        let Ok(program) = program(question) else {
            return String::new();
        };
        let mut text = String::new();
        for statement in statements(&program.body) {
            if let Action::While(label, ..) = statement.action
                && !self.0.of(label).is_empty()
            {
                text += &match statement.span {
                    span if span.start < span.end => format!(
                        "Whenever the loop on line {} starts a round or ends:\n",
                        span.line(&question.model.source().text)
                    ),
                    _ => "Of the arrays as they are given, cell by cell:\n".to_owned(),
                };
                for lemma in self.0.of(label) {
                    text += &format!("  {}\n", sentence(&program, lemma));
                }
            }
        }
        match text.is_empty() {
            true => "Each assertion follows from the statements before it.\n".to_owned(),
            false => text + "Each assertion follows from these and the statements before it.\n",
        }
    }
}

/// For example `for all k with 0 <= k < i: a[k] <= max`.
fn sentence(program: &Program, lemma: &Lemma) -> String {
    let names = WithBound(program);
    let first = program.variables.len();
    let literals = match &lemma.test {
        Test::Any(parts) => parts.clone(),
        other => vec![other.clone()],
    };
    let is_range = |literal: &Test| {
        let (mut has_bound, mut is_body) = (false, false);
        literal.walk(&mut |part| match part {
            Expr::Variable(own) if own.0 >= first + lemma.bound => is_body = true,
            Expr::Variable(own) => has_bound |= own.0 >= first,
            Expr::Read(..) => is_body = true,
            _ => {}
        });
        has_bound && !is_body
    };
    let (ranges, body): (Vec<Test>, Vec<Test>) = literals.into_iter().partition(is_range);
    let mut body = names.test(&Test::any(body));
    let witnesses =
        (0..lemma.witnesses).map(|own| names.variable(VariableId(first + lemma.bound + own)));
    if lemma.witnesses > 0 {
        body = format!(
            "for some {}: {body}",
            witnesses.collect::<Vec<_>>().join(", ")
        );
    }
    if lemma.bound == 0 {
        return body;
    }
    let mut conditions: Vec<Test> = ranges.into_iter().map(|own| !own).collect();
    let (mut variables, mut ranges) = (Vec::new(), Vec::new());
    for variable in (first..first + lemma.bound).map(VariableId) {
        let mut take = |wanted: [Comparison; 2]| {
            let limit = |own: &Test| match own {
                Test::Compare(comparison, Expr::Variable(left), right)
                    if *left == variable && wanted.contains(comparison) =>
                {
                    let sign = if *comparison == wanted[0] { "<" } else { "<=" };
                    Some((sign, names.expression(right)))
                }
                _ => None,
            };
            let position = conditions.iter().position(|own| limit(own).is_some())?;
            limit(&conditions.remove(position))
        };
        let low = take([Comparison::Greater, Comparison::AtLeast]);
        let high = take([Comparison::Less, Comparison::AtMost]);
        let name = names.variable(variable);
        if low.is_some() || high.is_some() {
            let low = low.map_or(String::new(), |(sign, limit)| format!("{limit} {sign} "));
            let high = high.map_or(String::new(), |(sign, limit)| format!(" {sign} {limit}"));
            ranges.push(format!("{low}{name}{high}"));
        }
        variables.push(name);
    }
    ranges.extend(conditions.iter().map(|own| names.test(own)));
    let with = if ranges.is_empty() { "" } else { " with " };
    format!(
        "for all {}{with}{}: {body}",
        variables.join(", "),
        ranges.join(" and ")
    )
}
