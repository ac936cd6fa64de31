//! From a word of letters back to rows.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use dataword_base::{Meter, Stop, cost};
use dataword_reduction::{Focus, Letter, Letters, TAG, VALUE};
use dataword_syntax::Event;

use crate::columns::{Column, Columns, Draft, Row};
use crate::texts::padded;

impl Columns {
    /// One group whose rows are of the kinds in `word`, as far as texts for them are known. All of
    /// it happens at once.
    pub fn spell(
        &self,
        word: &[Event],
        letters: &Letters,
        focus: &Focus,
        meter: &mut Meter,
    ) -> Result<Draft, Stop> {
        let mut rows = vec![
            Row {
                pause: 0,
                texts: Vec::new()
            };
            word.len()
        ];
        for column in &self.fields {
            let is_value = focus.field.as_ref() == Some(&column.name);
            let is_group = focus.per.contains(&column.name);
            // The text of each value, or under 0 that of the group.
            let mut chosen: BTreeMap<u64, String> = BTreeMap::new();
            for (event, row) in word.iter().zip(&mut rows) {
                meter.spend(
                    cost::OBJECT + cost::TERM * column.texts.len() * letters.conditions.len(),
                )?;
                let letter = &letters.letters[event.tag.index()];
                let cell = Cell {
                    column,
                    letters,
                    letter,
                };
                let may_lack = !is_group && column.name != VALUE && cell.misses("") == 0;
                let key = if is_value { event.value } else { 0 };
                let text = match chosen.get(&key) {
                    _ if column.name == TAG => cell.best(column.texts.iter().cloned()),
                    _ if may_lack => String::new(),
                    Some(text) => text.clone(),
                    None if is_value => cell.new_value(event.value, &chosen),
                    None => cell.best(column.texts.iter().cloned()),
                };
                if (is_value || is_group) && !text.is_empty() {
                    chosen.insert(key, text.clone());
                }
                row.texts.push(text);
            }
        }
        Ok(Draft { rows })
    }
}

/// One field of a row of one kind.
struct Cell<'a> {
    column: &'a Column,
    letters: &'a Letters,
    letter: &'a Letter,
}

impl Cell<'_> {
    /// How badly `text` fits: a condition that it should meet counts more than one it should not.
    fn misses(&self, text: &str) -> usize {
        let conditions = self.letters.conditions.iter().enumerate();
        let own = conditions.filter(|(_, it)| it.field == self.column.name);
        let missed = own.map(
            |(at, it)| match (self.letter.example.contains(at), it.holds(text)) {
                (true, false) => 2,
                (false, true) => 1,
                _ => 0,
            },
        );
        missed.sum()
    }

    fn best(&self, texts: impl Iterator<Item = String>) -> String {
        let tag = Some(self.letter.tag);
        let fits = |text: &String| match self.column.name == TAG {
            true => self.letters.tags.read(text) == tag,
            false => !text.is_empty(),
        };
        let best = texts.filter(fits).enumerate();
        let best = best.max_by_key(|(at, text)| Reverse((self.misses(text), *at)));
        best.map(|it| it.1).unwrap_or_default()
    }

    /// A text for `value` that no other value has.
    fn new_value(&self, value: u64, chosen: &BTreeMap<u64, String>) -> String {
        let known = self.column.texts.iter();
        let respelt = known.clone().map(|it| padded(it, chosen.len() + 1));
        let named = format!("{}{value}", self.column.name);
        let texts = [value.to_string()]
            .into_iter()
            .chain(known.cloned())
            .chain([named]);
        self.best(
            texts
                .chain(respelt)
                .filter(|it| !chosen.values().any(|used| used == it)),
        )
    }
}
