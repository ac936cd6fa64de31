//! The monitor's findings, in the user's names.

use dataword_logs::Place;
use dataword_monitor::{Finding, Rule};
use dataword_syntax::{Alphabet, Side, Tag, quote};

use super::history::{self, Request};
use super::pass::Pass;
use super::report::{LogEvent, Violation, ViolationContext};
use super::subjects::Subject;

/// The violations of each subject so far.
pub struct Violations<'a> {
    /// Each with the position of its subject.
    rules: &'a [(usize, Rule)],
    subjects: &'a [Subject<'a>],
    alphabet: &'a Alphabet,
    log_names: &'a [String],
    /// How many of each rule get their context.
    in_full: usize,
    lists: Vec<Vec<Violation>>,
    /// For each of those with a context, where its history ends.
    ends: Vec<Vec<(u64, Place)>>,
}

impl<'a> Violations<'a> {
    pub fn new(
        rules: &'a [(usize, Rule)],
        subjects: &'a [Subject<'a>],
        alphabet: &'a Alphabet,
        log_names: &'a [String],
        in_full: usize,
    ) -> Self {
        let (lists, ends) = (
            vec![Vec::new(); subjects.len()],
            vec![Vec::new(); subjects.len()],
        );
        Self {
            rules,
            subjects,
            alphabet,
            log_names,
            in_full,
            lists,
            ends,
        }
    }

    /// Returns the position of its subject too.
    pub fn add(&mut self, finding: Finding) -> (usize, &Violation) {
        let (file, line) = (&self.log_names[finding.place.log()], finding.place.line());
        let (subject, ref rule) = self.rules[finding.rule];
        let list = &mut self.lists[subject];
        let context = (list.len() < self.in_full).then(|| {
            self.ends[subject].push((finding.events_before, finding.place));
            Box::new(ViolationContext {
                came: (finding.came.clone())
                    .map(|[tag, value]| LogEvent::new(tag, value, file, line)),
                expected: spell(
                    self.alphabet,
                    &rule.expected(&finding),
                    finding.value.is_some(),
                ),
                is_exhaustive: true,
                ..ViolationContext::default()
            })
        });
        let variable = self.subjects[subject]
            .variable
            .filter(|_| finding.value.is_some());
        let violation = list.push_mut(Violation {
            bindings: Vec::from_iter(variable.map(|it| (it.to_owned(), finding.value.clone()))),
            value: finding.value,
            at_end: finding.came.is_none(),
            context,
            ..Violation::at(file, line)
        });
        (subject, violation)
    }

    /// The violations of each subject, with their histories.
    pub fn finish(mut self, pass: &Pass) -> Vec<Vec<Violation>> {
        let in_full = self
            .lists
            .iter_mut()
            .zip(&self.ends)
            .flat_map(|(list, ends)| list.iter_mut().zip(ends));
        let requests = in_full.filter_map(|(violation, &(events_before, last))| {
            let (value, context) = (
                violation.value.as_deref()?,
                violation.context.as_deref_mut()?,
            );
            Some(Request {
                value,
                events_before,
                last,
                context,
            })
        });
        history::complete(pass, self.log_names, requests.collect());
        self.lists
    }
}

/// Sorted labels in the notation of properties, as briefly as it allows.
fn spell(alphabet: &Alphabet, labels: &[(Tag, Side)], has_value: bool) -> Vec<String> {
    let has = |tag, side| labels.binary_search(&(tag, side)).is_ok();
    let event = |name: &str, sides: [bool; 2]| match sides {
        [false, false] => None,
        [false, true] if has_value => Some(format!("{name}(x)")),
        [true, false] if has_value => Some(format!("{name}(!x)")),
        _ => Some(name.to_owned()),
    };
    let any = Side::BOTH
        .map(|side| alphabet.names.len() > 1 && alphabet.tags().all(|tag| has(tag, side)));
    let single = alphabet.tags().filter_map(|tag| {
        let sides = Side::BOTH.map(|side| has(tag, side) && !any[side as usize]);
        event(&quote(alphabet.name(tag)), sides)
    });
    single.chain(event("any", any)).collect()
}
