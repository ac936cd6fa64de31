//! Distinct ids that a format allows, as close to the user's names as they can be.

use std::collections::{HashMap, HashSet};

use super::output::Output;
use crate::spec::KEYWORDS;

pub(super) struct Ids {
    output: Output,
    taken: HashSet<String>,
    /// The last suffix given to each stem.
    suffixes: HashMap<String, usize>,
    /// The name behind each id that differs from it.
    pub renamed: HashMap<String, String>,
}

impl Ids {
    pub fn new(output: Output) -> Self {
        let reserved = KEYWORDS.iter().filter(|_| output == Output::Spec);
        Self {
            output,
            taken: reserved.map(|&word| word.into()).collect(),
            suffixes: HashMap::new(),
            renamed: HashMap::new(),
        }
    }

    /// Names that are fit already get the first choice.
    pub fn assign(&mut self, names: Vec<String>) -> Vec<String> {
        let mut keeps = |name: &String| self.stem(name) == *name && self.taken.insert(name.clone());
        let kept: Vec<bool> = names.iter().map(&mut keeps).collect();
        let id = |(name, kept)| if kept { name } else { self.rename(name) };
        names.into_iter().zip(kept).map(id).collect()
    }

    fn stem(&self, name: &str) -> String {
        let is_xml = self.output != Output::Spec;
        let fits = |c: char| c.is_ascii_alphanumeric() || is_xml && matches!(c, '.' | '-');
        let stem = String::from_iter(name.chars().map(|c| if fits(c) { c } else { '_' }));
        match stem.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') {
            true => stem,
            false => format!("_{stem}"),
        }
    }

    fn rename(&mut self, name: String) -> String {
        let stem = self.stem(&name);
        let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
        let mut id = stem.clone();
        while !self.taken.insert(id.clone()) {
            *suffix += 1;
            id = format!("{stem}_{suffix}");
        }
        self.renamed.insert(id.clone(), name);
        id
    }
}
