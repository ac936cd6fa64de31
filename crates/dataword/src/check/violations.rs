//! The monitor's findings, in the user's names.

use dataword_logs::Place;
use dataword_monitor::{Finding, Rule};
use dataword_syntax::{Alphabet, Side, Tag, quote};

use super::history::{self, Request};
use super::pass::Pass;
use super::report::{LogEvent, Violation, ViolationContext};

/// The violations of each rule so far.
pub struct Violations<'a> {
    rules: &'a [Rule],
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
        rules: &'a [Rule],
        alphabet: &'a Alphabet,
        log_names: &'a [String],
        in_full: usize,
    ) -> Self {
        let (lists, ends) = (vec![Vec::new(); rules.len()], vec![Vec::new(); rules.len()]);
        Self {
            rules,
            alphabet,
            log_names,
            in_full,
            lists,
            ends,
        }
    }

    pub fn add(&mut self, finding: Finding) -> &Violation {
        let (file, line) = (&self.log_names[finding.place.log()], finding.place.line());
        let list = &mut self.lists[finding.rule];
        let context = (list.len() < self.in_full).then(|| {
            self.ends[finding.rule].push((finding.events_before, finding.place));
            let came = finding.came.clone();
            Box::new(ViolationContext {
                came: came.map(|[tag, value]| LogEvent {
                    tag,
                    value,
                    file: file.clone(),
                    line,
                }),
                expected: spell(
                    self.alphabet,
                    &self.rules[finding.rule].expected(&finding),
                    finding.value.is_some(),
                ),
                earlier: Vec::new(),
                earlier_omitted: 0,
            })
        });
        let at_end = finding.came.is_none();
        list.push_mut(Violation {
            value: finding.value,
            file: file.clone(),
            line,
            at_end,
            context,
        })
    }

    /// The violations of each rule, with their histories.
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
