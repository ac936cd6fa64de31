//! One rule followed along a log.

use dataword_automata::{ClassState, Dfa};
use dataword_syntax::{Side, Tag};

use super::groups::Groups;
use super::rule::Rule;
use super::{Finding, Values};

/// Some consecutive events.
pub struct Block<'a> {
    /// The tag and the number of the value of each.
    pub events: &'a [(Tag, u32)],
    /// A finding about the event at this position of the block, with no value or cause yet.
    pub finding: &'a dyn Fn(usize) -> Finding,
}

pub struct Watch<'a> {
    rule: &'a Rule,
    runs: Vec<Run<'a>>,
    /// The first failure of each part but [`Rule::each`].
    failures: Vec<Option<Finding>>,
    /// Whether the failure of [`Rule::rest`] has been reported.
    has_reported_rest: bool,
}

enum Run<'a> {
    Once(ClassState),
    /// With the event that rejected the values which have yet to occur.
    Quantified(Box<Groups<'a>>, Option<Finding>),
    /// Nothing more can matter.
    Over,
}

impl<'a> Watch<'a> {
    pub fn new(rule: &'a Rule) -> Self {
        let runs = rule.parts.iter().map(|part| {
            if part.is_quantified {
                Run::Quantified(Box::new(Groups::new(&part.class)), None)
            } else {
                Run::Once(Dfa::INITIAL)
            }
        });
        Self {
            rule,
            runs: runs.collect(),
            failures: vec![None; rule.parts.len()],
            has_reported_rest: false,
        }
    }

    pub fn groups(&mut self) -> impl Iterator<Item = &mut Groups<'a>> {
        self.runs.iter_mut().filter_map(|run| match run {
            Run::Quantified(groups, _) => Some(&mut **groups),
            Run::Once(_) | Run::Over => None,
        })
    }

    /// Reads a block, and returns the violations that it makes certain.
    pub fn advance(&mut self, block: &Block, values: &Values) -> Vec<Finding> {
        let mut findings = Vec::new();
        for part in 0..self.runs.len() {
            let found = self.advance_part(part, block, values);
            self.note(part, found, &mut findings);
        }
        self.judge_rest(None, &mut findings);
        findings
    }

    /// The violations that the end of the log makes; `end` is a finding about its last event.
    pub fn finish(&mut self, end: &Finding, values: &Values) -> Vec<Finding> {
        let mut findings = Vec::new();
        for part in 0..self.runs.len() {
            let class = &self.rule.parts[part].class;
            let is_waiting = |state| state != class.dead && !class.dfa.accepts(state);
            let waiting = |state| Finding {
                cause: Some((part, state)),
                ..end.clone()
            };
            let found = match &mut self.runs[part] {
                Run::Once(state) if is_waiting(*state) => vec![waiting(*state)],
                Run::Quantified(groups, _) => (0..values.count() as u32)
                    .map(|value| (value, groups.state(value)))
                    .filter(|&(_, state)| is_waiting(state))
                    .map(|(value, state)| Finding {
                        value: Some(values.text(value)),
                        place: values.last_place(value),
                        ..waiting(state)
                    })
                    .collect(),
                Run::Once(_) | Run::Over => Vec::new(),
            };
            self.note(part, found, &mut findings);
        }
        self.judge_rest(Some(end), &mut findings);
        findings
    }

    fn advance_part(&mut self, part: usize, block: &Block, values: &Values) -> Vec<Finding> {
        let class = &self.rule.parts[part].class;
        let finding = |event, state| Finding {
            cause: Some((part, state)),
            ..(block.finding)(event)
        };
        let mut findings = Vec::new();
        match &mut self.runs[part] {
            Run::Once(state) => {
                for (event, (tag, _)) in block.events.iter().enumerate() {
                    let next = class.dfa.step(*state, tag.0, Side::Other);
                    if next == class.dead {
                        return vec![finding(event, *state)];
                    }
                    *state = next;
                }
            }
            Run::Quantified(groups, of_unseen) => {
                groups.admit(values.count());
                groups.read(block.events);
                for rejection in groups.rejections.drain(..) {
                    let mut found = finding(rejection.event, rejection.state);
                    let Some(value) = rejection.value else {
                        of_unseen.get_or_insert(found);
                        continue;
                    };
                    if let Some(of_unseen) =
                        of_unseen.as_ref().filter(|_| rejection.state == class.dead)
                    {
                        found = Finding {
                            found_at: found.found_at,
                            ..of_unseen.clone()
                        };
                    }
                    findings.push(Finding {
                        value: Some(values.text(value)),
                        ..found
                    });
                }
            }
            Run::Over => {}
        }
        findings
    }

    fn note(&mut self, part: usize, mut found: Vec<Finding>, findings: &mut Vec<Finding>) {
        found.retain(|it| it.value.as_deref() != Some(""));
        if self.rule.each == Some(part) {
            findings.append(&mut found);
        } else if let Some(first) = found.into_iter().min_by(Finding::order) {
            self.failures[part] = Some(first);
            self.runs[part] = Run::Over;
        }
    }

    fn judge_rest(&mut self, end: Option<&Finding>, findings: &mut Vec<Finding>) {
        if !self.has_reported_rest
            && let Some(failure) = self.rule.rest.failure(&self.failures, end)
        {
            self.has_reported_rest = true;
            // No value is counted twice.
            let value = failure.value.clone().filter(|_| self.rule.each.is_none());
            findings.push(Finding {
                value,
                ..failure.clone()
            });
        }
    }
}
