//! The breaches of a rule book, in the user's names.

use std::ops::ControlFlow;

use dataword_logs::{Notation, Place};
use dataword_monitor::{Breach, History, Row, RuleBook};

use super::pass::Pass;
use super::report::{LogEvent, Violation, ViolationContext};
use super::subjects::Subject;

pub struct Wording<'a> {
    pub book: &'a RuleBook,
    pub subjects: &'a [Subject<'a>],
    pub log_names: &'a [String],
    pub notation: Option<Notation>,
    /// How many violations of each property get their context.
    pub in_full: usize,
}

impl Wording<'_> {
    pub fn subject(&self, rule: usize) -> &Subject<'_> {
        &self.subjects[self.book.rules()[rule].property]
    }

    /// The position of its property, and the violation that comes after `earlier` others of that.
    pub fn violation(&self, breach: &Breach, earlier: usize) -> (usize, Violation) {
        let rule = &self.book.rules()[breach.rule];
        let context = (earlier < self.in_full).then(|| ViolationContext {
            came: (breach.came.clone()).map(|row| self.event(breach, row, breach.place)),
            expected: Vec::from_iter(breach.awaited.clone()),
            ..ViolationContext::default()
        });
        let violation = Violation {
            value: match &breach.bindings[..] {
                [only] => only.clone(),
                _ => None,
            },
            bindings: (rule.names.iter().cloned().zip(breach.bindings.clone())).collect(),
            assignments: breach.assignments,
            at_end: breach.at_end,
            due: breach
                .due
                .map(|it| self.notation.unwrap_or_default().write(it)),
            context: context.map(Box::new),
            ..Violation::at(&self.log_names[breach.place.log()], breach.place.line())
        };
        (rule.property, violation)
    }

    /// The same for a sorted list, with the earlier rows of those that get their context.
    pub fn violations(&self, breaches: &[Breach], pass: &Pass) -> Vec<(usize, Violation)> {
        let mut counts = vec![0; self.subjects.len()];
        let word = |breach: &Breach| {
            let count = &mut counts[self.book.rules()[breach.rule].property];
            self.violation(breach, std::mem::replace(count, *count + 1))
        };
        let mut violations: Vec<_> = breaches.iter().map(word).collect();
        let (in_full, mut contexts): (Vec<_>, Vec<_>) = (breaches.iter().zip(&mut violations))
            .filter_map(|(breach, (_, it))| Some((breach, it.context.as_deref_mut()?)))
            .unzip();
        if !in_full.is_empty() {
            pass.options.progress.begin("looking up earlier events");
            let mut history = History::new(self.book, in_full.clone());
            pass.reread(&mut |batch, _| {
                let goes_on = history.read(batch, ViolationContext::KEPT, |at, omitted, rows| {
                    contexts[at].earlier_omitted += omitted;
                    for &row in rows {
                        let texts = Row::of(batch, row, self.book.fields().len());
                        contexts[at].add_earlier(self.event(in_full[at], texts, batch.place(row)));
                    }
                });
                if goes_on {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            });
        }
        violations
    }

    /// A row, with the fields that the conditions of a breach's rule read.
    fn event(&self, breach: &Breach, row: Row, place: Place) -> LogEvent {
        let is_read = |name: &str| {
            self.book.rules()[breach.rule]
                .fields
                .iter()
                .any(|it| it == name)
        };
        let fields = self.book.fields().zip(row.fields);
        let fields = fields.filter(|(name, text)| is_read(name) && !text.is_empty());
        LogEvent {
            fields: fields.map(|(name, text)| (name.to_owned(), text)).collect(),
            ..LogEvent::new(
                row.tag,
                row.value,
                &self.log_names[place.log()],
                place.line(),
            )
        }
    }
}
