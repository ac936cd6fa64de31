//! The lists in which instances wait for rows that do not name them.

use super::key::Key;
use super::store::Store;
use crate::rules::compile::schema::Leaf;

const END: u32 = u32::MAX;

/// For each input, the instances that it triggers, by the part of their key that a row must name.
/// An entry may be out of date, which costs a needless step.
pub struct Waiting {
    /// One for each leaf, and the last for the input of every row.
    inputs: Vec<Lists>,
    /// An instance, and the position of the next entry in its list.
    entries: Vec<(Key, u32)>,
    /// The list of the entries that are not in use.
    free: u32,
}

struct Lists {
    variables: Vec<usize>,
    firsts: Store<u32>,
    entries: usize,
}

impl Waiting {
    pub fn new(leaves: &[&Leaf], has_groups: bool) -> Self {
        let named = |leaf: &&Leaf| Vec::from_iter(leaf.equalities().map(|link| link.variable));
        let lists = |variables: Vec<usize>| Lists {
            firsts: Store::new(has_groups, &variables),
            variables,
            entries: 0,
        };
        Self {
            inputs: (leaves.iter().map(named).chain([Vec::new()]).map(lists)).collect(),
            entries: Vec::new(),
            free: END,
        }
    }

    pub fn size(&self) -> usize {
        let size = |lists: &Lists| lists.entries.max(lists.firsts.items().len());
        self.inputs.iter().map(size).sum()
    }

    pub fn clear(&mut self) {
        for lists in &mut self.inputs {
            lists.firsts.clear();
            lists.entries = 0;
        }
        self.entries.clear();
        self.free = END;
    }

    #[inline]
    pub fn has_any(&self, input: usize) -> bool {
        self.inputs[self.position(input)].entries > 0
    }

    #[inline]
    pub fn add(&mut self, input: usize, instance: Key) {
        if self.free == END {
            self.free = self.entries.len() as u32;
            self.entries.push((instance, END));
        }
        let (entry, input) = (self.free, self.position(input));
        let lists = &mut self.inputs[input];
        let named = instance.only(lists.variables.iter().copied());
        let next = match lists.firsts.position(named) {
            Some(at) => std::mem::replace(lists.firsts.at(at), entry),
            None => {
                lists.firsts.insert(named, entry);
                END
            }
        };
        (_, self.free) = std::mem::replace(&mut self.entries[entry as usize], (instance, next));
        lists.entries += 1;
    }

    /// Empties one list, and tells `wake` each of its instances.
    #[inline]
    pub fn take(&mut self, input: usize, named: Key, mut wake: impl FnMut(Key)) {
        let input = self.position(input);
        let lists = &mut self.inputs[input];
        let Some(at) = lists.firsts.position(named) else {
            return;
        };
        let mut entry = std::mem::replace(lists.firsts.at(at), END);
        while let Some((instance, next)) = self.entries.get_mut(entry as usize) {
            wake(*instance);
            lists.entries -= 1;
            (self.free, entry) = (entry, std::mem::replace(next, self.free));
        }
    }

    #[inline(always)]
    fn position(&self, input: usize) -> usize {
        input.min(self.inputs.len() - 1)
    }
}
