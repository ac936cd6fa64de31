//! Finds the rules of a file that clash, or that add nothing to the others.
//!
//! Every finding is a question that was proved empty, so it has a certificate. Clashes come first,
//! and are set aside, since everything follows from one. Then each rule is compared with the others,
//! the last one first. A rule that follows from them is set aside too, so all such rules can be
//! deleted together.

mod findings;

use dataword_base::Budget;
pub use findings::{Finding, FindingKind, Lint, Undecided};

use crate::rules::Rules;
use crate::{Error, Model, Options, Question, Verdict};

/// One question may take this part of the time that is left.
const SHARE: usize = 4;

impl Model {
    /// Finds the rules that can never hold, always hold, clash, follow from the others, or can never
    /// be triggered while the others hold.
    ///
    /// ```
    /// use dataword::{FindingKind, Options};
    ///
    /// let rules = dataword::parse(
    ///     "property fast: per case: always (order implies eventually within 1h pay)
    ///      property paid: per case: always (order implies eventually pay)",
    /// )?;
    /// let lint = rules.lint(&Options::new())?;
    /// assert_eq!(lint.findings[0].kind, FindingKind::Follows);
    /// assert_eq!(lint.findings[0].to_string(), "`paid` follows from `fast`");
    /// # Ok::<(), dataword::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`](crate::ErrorKind::Unsupported) unless the model is a list of named
    /// properties. Running out of time is no error: what is left is [`Lint::unknown`].
    pub fn lint(&self, options: &Options) -> Result<Lint, Error> {
        let rules = self.rules()?;
        let names = rules.names();
        let mut linter = Linter {
            lint: Lint {
                rules: names.len(),
                ..Lint::default()
            },
            left: (0..names.len()).collect(),
            budget: options.budget(),
            rules,
            names,
            options,
        };
        linter.clashes()?;
        let (clashes, open) = (linter.lint.findings.len(), linter.lint.unknown.len());
        for rule in linter.left.clone().into_iter().rev() {
            linter.compare(rule)?;
        }
        linter.lint.findings[clashes..].reverse();
        linter.lint.unknown[open..].reverse();
        Ok(linter.lint)
    }
}

struct Linter<'a> {
    rules: &'a dyn Rules,
    names: Vec<&'a str>,
    options: &'a Options,
    budget: Budget,
    /// The positions of the rules that no finding is about.
    left: Vec<usize>,
    lint: Lint,
}

/// The result of asking for a finding.
enum Answer {
    /// With the positions of the rules that it assumes.
    Found(Box<Finding>, Vec<usize>),
    RuledOut,
    Unknown(String),
}

impl Linter<'_> {
    fn clashes(&mut self) -> Result<(), Error> {
        while !self.left.is_empty() {
            match self.ask(FindingKind::Clash, &self.left, None)? {
                Answer::Found(finding, clash) => self.record(*finding, &clash),
                Answer::RuledOut => break,
                Answer::Unknown(reason) => {
                    let (kind, rule) = (FindingKind::Clash, None);
                    self.lint.unknown.push(Undecided { kind, rule, reason });
                    return self.left.clone().into_iter().try_for_each(|rule| {
                        let answer = self.ask(FindingKind::NeverHolds, &[rule], None)?;
                        self.conclude(FindingKind::NeverHolds, rule, answer);
                        Ok(())
                    });
                }
            }
        }
        Ok(())
    }

    /// A rule that always holds, or is never triggered, also follows from the others. So one
    /// counterexample rules out all three.
    fn compare(&mut self, rule: usize) -> Result<(), Error> {
        let others = Vec::from_iter(self.left.iter().copied().filter(|&it| it != rule));
        let own = self.rules.only(&[rule]);
        let mut answer = self.ask(FindingKind::Follows, &others, Some(&own))?;
        if !matches!(answer, Answer::RuledOut) {
            let closer = [
                (FindingKind::AlwaysHolds, &[][..], Some(own)),
                (
                    FindingKind::NeverTriggered,
                    &others,
                    self.rules.never_triggered(rule),
                ),
            ];
            for (kind, premises, conclusion) in closer.iter().filter(|it| it.2.is_some()) {
                if let found @ Answer::Found(..) = self.ask(*kind, premises, conclusion.as_ref())? {
                    answer = found;
                    break;
                }
            }
        }
        self.conclude(FindingKind::Follows, rule, answer);
        Ok(())
    }

    fn conclude(&mut self, kind: FindingKind, rule: usize, answer: Answer) {
        match answer {
            Answer::Found(finding, _) => self.record(*finding, &[rule]),
            Answer::RuledOut => {}
            Answer::Unknown(reason) => {
                let rule = Some(self.names[rule].to_owned());
                self.lint.unknown.push(Undecided { kind, rule, reason });
            }
        }
    }

    fn record(&mut self, mut finding: Finding, about: &[usize]) {
        finding.rules = self.named(about);
        if finding.conclusion.is_none() {
            finding.because.clear();
            finding.kind = if about.len() > 1 {
                FindingKind::Clash
            } else {
                FindingKind::NeverHolds
            };
        }
        self.left.retain(|rule| !about.contains(rule));
        self.lint.findings.push(finding);
    }

    /// Whether the rules at `premises` imply the conclusion or, without one, cannot hold.
    fn ask(
        &self,
        kind: FindingKind,
        premises: &[usize],
        conclusion: Option<&Model>,
    ) -> Result<Answer, Error> {
        if let Err(stop) = self.budget.check_time() {
            return Ok(Answer::Unknown(stop.to_string()));
        }
        let question = |premises: &[usize]| Question {
            model: self.rules.only(premises),
            conclusion: conclusion.cloned(),
        };
        let mut solution = question(premises).decide(self.options, self.budget.share(SHARE))?;
        match solution.verdict() {
            Verdict::Nonempty => return Ok(Answer::RuledOut),
            Verdict::Unknown => return Ok(Answer::Unknown(solution.reason().unwrap_or_default())),
            Verdict::Empty => {}
        }
        let mut used = solution
            .used
            .clone()
            .unwrap_or_else(|| (0..premises.len()).collect());
        used.retain(|&at| at < premises.len());
        let (needed, mut minimal) =
            solution
                .question
                .needed(&used, self.options, &self.budget.share(SHARE));
        let mut needed = Vec::from_iter(needed.iter().map(|&at| premises[at]));
        if needed.len() < premises.len() {
            match question(&needed).decide(self.options, self.budget.share(SHARE))? {
                smaller if smaller.verdict() == Verdict::Empty => solution = smaller,
                _ => (needed, minimal) = (premises.to_vec(), false),
            }
        }
        let finding = Finding {
            kind,
            rules: Vec::new(),
            because: self.named(&needed),
            minimal,
            premise: solution.question.model.clone(),
            conclusion: conclusion.cloned(),
            solution,
        };
        Ok(Answer::Found(Box::new(finding), needed))
    }

    fn named(&self, positions: &[usize]) -> Vec<String> {
        positions
            .iter()
            .map(|&at| self.names[at].to_owned())
            .collect()
    }
}
