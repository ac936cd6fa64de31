//! Warnings for tags that a model names and the log never has.

use std::collections::{BTreeSet, HashSet};

use dataword_base::nearest;
use dataword_logs::{Batch, Tags, excerpt};
use dataword_syntax::Tag;

use crate::Diagnostic;

/// A log with more tags than this most likely has them in another column.
const MOST_UNKNOWN_TAGS: usize = 2000;
/// Comparing names takes quadratic time.
const LONGEST_NAME: usize = 256;
/// How many absent tags of one property are looked for among the log's.
const MOST_ABSENT_TAGS: usize = 20;

/// The tags that have occurred.
#[derive(Default)]
pub struct Census {
    met: HashSet<Tag>,
    /// As the log spells them.
    names: BTreeSet<String>,
}

impl Census {
    pub fn add(&mut self, batch: &Batch) {
        for (name, tag) in batch.new_tags() {
            self.met.insert(tag);
            if self.names.len() < MOST_UNKNOWN_TAGS && name.len() <= LONGEST_NAME {
                self.names.insert(name);
            }
        }
    }

    /// One absent tag is no surprise, unless the log has a tag very like it that `subject` does not
    /// mention. If all of them are absent, `subject` says nothing about this log.
    pub fn warnings(&self, tags: &Tags, subject: &str, mentioned: &[&str]) -> Vec<Diagnostic> {
        let is_absent = |name: &&str| tags.named(name).is_none_or(|tag| !self.met.contains(&tag));
        let absent: Vec<&str> = mentioned.iter().copied().filter(is_absent).collect();
        let names = || self.names.iter().map(String::as_str);
        let warning = |message, help| Diagnostic {
            help,
            ..Diagnostic::warning(message)
        };
        let subject = excerpt(subject);
        let own: HashSet<Tag> = mentioned
            .iter()
            .filter_map(|name| tags.named(name))
            .collect();
        let is_mentioned = |name| tags.named(name).is_some_and(|tag| own.contains(&tag));
        let suspects = || {
            absent
                .iter()
                .take(MOST_ABSENT_TAGS)
                .filter(|name| name.len() <= LONGEST_NAME)
        };
        let misspelt = suspects().filter_map(|name| {
            let near = nearest(
                name,
                names().filter(|known| !is_mentioned(known) && may_misspell(name, known)),
            )?;
            let message = format!(
                "the tag {} of {subject} never occurs in the log",
                excerpt(name)
            );
            Some(warning(
                message,
                Some(format!("did you mean {}?", excerpt(near))),
            ))
        });
        let mut warnings: Vec<_> = misspelt.collect();
        if warnings.is_empty() && !absent.is_empty() && absent.len() == mentioned.len() {
            let pairs = suspects().flat_map(|name| names().map(move |known| (*name, known)));
            let help = pairs
                .min_by_key(|(name, known)| strsim::osa_distance(name, known))
                .map(|(name, known)| {
                    format!(
                        "the nearest to {} that does is {}; --tag chooses another column",
                        excerpt(name),
                        excerpt(known)
                    )
                });
            warnings.push(warning(
                format!("no tag of {subject} ever occurs in the log"),
                help,
            ));
        }
        warnings
    }
}

/// Tags such as `a` and `b`, or `step1` and `step2`, are near each other on purpose.
fn may_misspell(name: &str, known: &str) -> bool {
    let stem = |tag: &str| tag.replace(|letter: char| letter.is_ascii_digit(), "");
    name.eq_ignore_ascii_case(known) || name.chars().count() > 2 && stem(name) != stem(known)
}
