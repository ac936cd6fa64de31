//! Finds the rows that lead up to some breaches, in a second reading of the log.

use dataword_logs::{Batch, Interner};
use dataword_properties::condition::compare_texts;

use super::block::keys;
use super::breach::Breach;
use super::compile::RuleBook;
use super::compile::schema::Leaf;

pub struct History<'a> {
    book: &'a RuleBook,
    breaches: Vec<&'a Breach>,
    /// Texts of which a row must have one, and the breaches that each is for.
    texts: Interner,
    by_text: Vec<Vec<usize>>,
    /// The breaches that have no such text.
    unbound: Vec<usize>,
    /// Whether the row to blame for each has been passed.
    is_done: Vec<bool>,
}

impl<'a> History<'a> {
    pub fn new(book: &'a RuleBook, breaches: Vec<&'a Breach>) -> Self {
        let (mut texts, mut by_text, mut unbound) = (Interner::default(), Vec::new(), Vec::new());
        for (at, breach) in breaches.iter().enumerate() {
            let bound: Vec<&String> = breach.bindings.iter().flatten().collect();
            let has_group = !book.schema.groupings[book.rules[breach.rule].grouping].is_empty();
            unbound.extend(bound.is_empty().then_some(at));
            for text in &bound[..if has_group { 1 } else { bound.len() }] {
                let number = texts.intern_text(text) as usize;
                by_text.resize(texts.len(), Vec::new());
                by_text[number].push(at);
            }
        }
        Self {
            book,
            is_done: vec![false; breaches.len()],
            breaches,
            texts,
            by_text,
            unbound,
        }
    }

    /// Finds for each breach the rows of its group that pass one of its rule's tests with its
    /// bindings, comparisons by order aside. They go up to the row to blame, without one that came. `found` is told the position
    /// of the breach, how many rows of this batch are left out, and the last `kept` ones. Returns
    /// whether later batches may have more.
    pub fn read(
        &mut self,
        batch: &Batch,
        kept: usize,
        mut found: impl FnMut(usize, u64, &[usize]),
    ) -> bool {
        let mut rows = vec![Vec::new(); self.breaches.len()];
        let mut blamed: Vec<_> = self.breaches.iter().map(|it| it.place).zip(0..).collect();
        blamed.sort_unstable();
        let mut candidates = Vec::new();
        for row in 0..batch.len() {
            candidates.clone_from(&self.unbound);
            let cells = (0..self.book.schema.columns()).map(|column| keys(batch, column)[row]);
            for key in cells.filter(|key| !key.is_none()) {
                let number = self.texts.find(key, &batch.store);
                candidates.extend(number.into_iter().flat_map(|it| &self.by_text[it as usize]));
            }
            candidates.sort_unstable();
            candidates.dedup();
            let place = batch.place(row);
            for &at in &candidates {
                let breach = self.breaches[at];
                let came = breach.place == place && breach.came.is_some();
                if !self.is_done[at] && !came && self.concerns(breach, batch, row) {
                    rows[at].push(row);
                }
            }
            let from_here = &blamed[blamed.partition_point(|it| it.0 < place)..];
            for &(_, at) in from_here.iter().take_while(|it| it.0 == place) {
                self.is_done[at] = true;
            }
        }
        for (at, rows) in rows.iter().enumerate() {
            let omitted = rows.len().saturating_sub(kept);
            found(at, omitted as u64, &rows[omitted..]);
        }
        self.is_done.contains(&false)
    }

    fn concerns(&self, breach: &Breach, batch: &Batch, row: usize) -> bool {
        let (schema, rule) = (&self.book.schema, &self.book.rules[breach.rule]);
        let text = |column| keys(batch, column)[row].as_str(&batch.store);
        let per = &schema.groupings[rule.grouping];
        let (group, values) = breach.bindings.split_at(per.len());
        let holds = |leaf: &Leaf| {
            let filter = &schema.filters[leaf.filter];
            filter.tag.is_none_or(|tag| tag == batch.tag(row))
                && (filter.conditions.iter()).all(|(column, it)| it.holds(text(*column)))
                && leaf.links.iter().all(|link| {
                    match (text(link.column), values.get(link.variable)) {
                        ("", _) => false,
                        (found, Some(Some(bound))) if !link.is_order() => {
                            compare_texts(link.comparison, found, bound)
                        }
                        _ => true,
                    }
                })
        };
        (per.iter().zip(group)).all(|(&column, bound)| bound.as_deref() == Some(text(column)))
            && rule.graph.leaves().any(|(_, leaf)| holds(leaf))
    }
}
