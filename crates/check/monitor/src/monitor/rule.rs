//! What a log is held to: one property, or one automaton, in the form that the monitor runs.

use dataword_base::{Meter, Stop};
use dataword_property_automata::DfaFormula;
use dataword_syntax::{Side, Tag};

use super::Finding;
use super::class::Class;

/// Holds if the condition `each` accepts every value, and `rest` holds.
#[derive(Debug)]
pub struct Rule {
    pub(crate) parts: Vec<Part>,
    /// The part whose failures are reported value by value.
    pub(crate) each: Option<usize>,
    /// Its failure is reported once.
    pub(crate) rest: Verdict,
}

/// A condition that is run on the log. It fails if it rejects.
#[derive(Debug)]
pub(crate) struct Part {
    pub class: Class,
    /// Whether it is run for every value, or ignores values and is run once.
    pub is_quantified: bool,
}

#[derive(Debug)]
pub(crate) enum Verdict {
    Passes(usize),
    /// Some value is in a language if not every value is in its complement.
    Fails(usize),
    All(Vec<Verdict>),
    Any(Vec<Verdict>),
}

impl Rule {
    /// The rule of a compiled property.
    pub fn from_formula(formula: DfaFormula, meter: &mut Meter) -> Result<Self, Stop> {
        let mut rule = Self::empty();
        let (mut pending, mut rest, mut each) = (vec![formula], Vec::new(), None);
        while let Some(formula) = pending.pop() {
            match (formula, each.as_ref()) {
                (DfaFormula::All(formulas), _) => pending.extend(formulas.into_iter().rev()),
                (DfaFormula::Forall(dfa), None) => each = Some(dfa),
                (DfaFormula::Forall(dfa), Some(earlier)) => {
                    let both = dfa.product(earlier, |one, other| one && other, meter)?;
                    each = Some(both.minimize(meter)?);
                }
                (formula, _) => rest.push(rule.verdict(formula)),
            }
        }
        rule.each = each.map(|dfa| rule.add(Class::new(dfa), true));
        rule.rest = Verdict::All(rest);
        Ok(rule)
    }

    /// The events that could have come in place of what `finding` is about, or after the end.
    pub fn expected(&self, finding: &Finding) -> Vec<(Tag, Side)> {
        let Some((part, state)) = finding.cause else {
            return Vec::new();
        };
        self.parts[part]
            .class
            .expected(state, finding.came.is_none())
    }

    /// The rule that every log satisfies.
    pub fn empty() -> Self {
        Self {
            parts: Vec::new(),
            each: None,
            rest: Verdict::All(Vec::new()),
        }
    }

    pub(crate) fn add(&mut self, class: Class, is_quantified: bool) -> usize {
        self.parts.push(Part {
            class,
            is_quantified,
        });
        self.parts.len() - 1
    }

    fn verdict(&mut self, formula: DfaFormula) -> Verdict {
        let mut each =
            |formulas: Vec<DfaFormula>| formulas.into_iter().map(|it| self.verdict(it)).collect();
        match formula {
            DfaFormula::All(formulas) => Verdict::All(each(formulas)),
            DfaFormula::Any(formulas) => Verdict::Any(each(formulas)),
            DfaFormula::Plain(dfa) => Verdict::Passes(self.add(Class::new(dfa), false)),
            DfaFormula::Forall(dfa) => Verdict::Passes(self.add(Class::new(dfa), true)),
            DfaFormula::Exists(dfa) => Verdict::Fails(self.add(Class::new(dfa.complement()), true)),
        }
    }
}

impl Verdict {
    /// The finding that makes this false, given the first failure of each part so far. `lacking` is
    /// the finding for a part that had to fail and has not; it exists only at the end of the log.
    pub fn failure<'a>(
        &self,
        failures: &'a [Option<Finding>],
        lacking: Option<&'a Finding>,
    ) -> Option<&'a Finding> {
        let of = |verdict: &Self| verdict.failure(failures, lacking);
        match self {
            Self::Passes(part) => failures[*part].as_ref(),
            Self::Fails(part) => lacking.filter(|_| failures[*part].is_none()),
            Self::All(verdicts) => verdicts.iter().filter_map(of).min_by_key(|it| it.found_at),
            Self::Any(verdicts) => {
                let all: Option<Vec<_>> = verdicts.iter().map(of).collect();
                all?.into_iter().max_by_key(|it| it.found_at).or(lacking)
            }
        }
    }
}
