//! Remembers what each tag came to, exactly as it was written, so that its next row needs no tidying.

use std::ops::Range;

use crate::intern::{Interner, Key};

/// Further or longer texts are not remembered, which only costs time.
const MOST_TEXTS: usize = 1 << 13;
const LONGEST_TEXT: usize = 1 << 10;

pub struct TagMemo {
    texts: Interner,
    /// For each text, the number of its spelling.
    spellings: Vec<u32>,
    /// The same for short texts, by their fingerprints. Where two share one, the first keeps it.
    cache: [(Key, u32); 1 << u8::BITS],
}

impl TagMemo {
    pub fn new() -> Self {
        Self {
            texts: Interner::default(),
            spellings: Vec::new(),
            cache: [(Key::NONE, 0); _],
        }
    }

    /// The spelling of the tag that is written as `text[tag]`.
    #[inline(always)]
    pub fn get(&self, text: &str, tag: Range<usize>) -> Option<u32> {
        if let Some(key) = Key::raw(text.as_bytes(), tag.clone()) {
            let (known, spelling) = self.cache[usize::from(key.fingerprint())];
            if known == key {
                return Some(spelling);
            }
        }
        self.look_up(text, tag)
    }

    pub fn insert(&mut self, text: &str, tag: Range<usize>, spelling: u32) {
        if let Some(key) = Key::raw(text.as_bytes(), tag.clone())
            && let entry = &mut self.cache[usize::from(key.fingerprint())]
            && entry.0.is_none()
        {
            *entry = (key, spelling);
        }
        let has_room = self.texts.len() < MOST_TEXTS && tag.len() <= LONGEST_TEXT;
        if has_room && self.texts.intern_text(&text[tag]) as usize == self.spellings.len() {
            self.spellings.push(spelling);
        }
    }

    #[cold]
    fn look_up(&self, text: &str, tag: Range<usize>) -> Option<u32> {
        let number = match Key::raw(text.as_bytes(), tag.clone()) {
            Some(key) => self.texts.find(key, ""),
            None => self.texts.find_text(text.get(tag)?),
        };
        Some(self.spellings[number? as usize])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_tag_is_recalled_whatever_its_length_and_fingerprint() {
        let lines = (0..1000).map(|number| format!("{number:0>width$}", width = number % 40));
        let (lines, mut memo) = (Vec::from_iter(lines), TagMemo::new());
        for is_known in [false, true] {
            for (spelling, line) in (0..).zip(&lines) {
                let padded = format!("{line:50}");
                assert_eq!(
                    memo.get(&padded, 0..line.len()),
                    is_known.then_some(spelling)
                );
                assert_eq!(memo.get(line, 0..line.len()), is_known.then_some(spelling));
                memo.insert(&padded, 0..line.len(), spelling);
            }
        }
    }
}
