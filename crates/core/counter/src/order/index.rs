//! Sets of markings that find a member below, or above, a given one.

use dataword_base::{Meter, Stop, cost};
use rustc_hash::FxHashMap;

use crate::{Counter, Marking};

/// Numbered markings in a trie over their entries. A look-up visits only those prefixes that the
/// given marking covers.
#[derive(Clone, Debug)]
pub struct Basis {
    nodes: Vec<Node>,
}

#[derive(Clone, Debug, Default)]
struct Node {
    /// In order.
    children: Vec<((Counter, u64), usize)>,
    member: Option<usize>,
}

impl Default for Basis {
    fn default() -> Self {
        Self {
            nodes: vec![Node::default()],
        }
    }
}

impl Basis {
    pub fn insert(&mut self, marking: &Marking, number: usize) {
        let mut at = 0;
        for &entry in marking.entries() {
            let fresh = self.nodes.len();
            let children = &mut self.nodes[at].children;
            at = match children.binary_search_by_key(&entry, |child| child.0) {
                Ok(found) => children[found].1,
                Err(place) => {
                    children.insert(place, (entry, fresh));
                    self.nodes.push(Node::default());
                    fresh
                }
            };
        }
        self.nodes[at].member = Some(number);
    }

    /// Whether `marking` covers a member other than `except`.
    pub fn has_below(
        &self,
        marking: &Marking,
        except: Option<usize>,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let mut pending = vec![(0, marking.entries())];
        while let Some((at, entries)) = pending.pop() {
            let Node { children, member } = &self.nodes[at];
            if member.is_some() && *member != except {
                return Ok(true);
            }
            meter.spend(cost::LOOKUP + cost::SCAN * entries.len().min(children.len()))?;
            if children.len() < entries.len() {
                for &((counter, least), child) in children {
                    let found = entries.binary_search_by_key(&counter, |entry| entry.0);
                    let found = found.ok().filter(|&found| entries[found].1 >= least);
                    pending.extend(found.map(|found| (child, &entries[found + 1..])));
                }
                continue;
            }
            for (found, &entry) in entries.iter().enumerate() {
                let first = children.partition_point(|child| child.0.0 < entry.0);
                let covered = children[first..]
                    .iter()
                    .take_while(|child| child.0 <= entry);
                pending.extend(covered.map(|child| (child.1, &entries[found + 1..])));
            }
        }
        Ok(false)
    }
}

/// Markings, numbered from zero and listed under each counter that they mark. A look-up scans the
/// list of the rarest counter, and most members fail on a signature of a few words.
#[derive(Clone, Debug, Default)]
pub struct Ideals {
    members: Vec<Marking>,
    lists: FxHashMap<Counter, Vec<(Signature, usize)>>,
}

/// Which counters are above zero and above one, folded into a few bits.
#[derive(Clone, Copy, Debug)]
struct Signature([u64; 3]);

impl Signature {
    fn of(marking: &Marking) -> Self {
        let mut words = [0; 3];
        for &(counter, value) in marking.entries() {
            let bit = 1 << (counter.0 % 64);
            words[counter.index() / 64 % 2] |= bit;
            words[2] |= if value > 1 { bit } else { 0 };
        }
        Self(words)
    }

    fn includes(self, other: Self) -> bool {
        (0..3).fold(0, |missing, word| missing | other.0[word] & !self.0[word]) == 0
    }
}

impl Ideals {
    /// Adds a member and returns its number.
    pub fn insert(&mut self, marking: Marking) -> usize {
        let (signature, number) = (Signature::of(&marking), self.members.len());
        for &(counter, _) in marking.entries() {
            self.lists
                .entry(counter)
                .or_default()
                .push((signature, number));
        }
        self.members.push(marking);
        number
    }

    pub fn members(&self) -> &[Marking] {
        &self.members
    }

    /// Whether a member other than `except` covers `marking`.
    pub fn has_above(
        &self,
        marking: &Marking,
        except: Option<usize>,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let list = |entry: &(Counter, u64)| self.lists.get(&entry.0).map_or(&[][..], Vec::as_slice);
        let Some(shortest) = marking
            .entries()
            .iter()
            .map(list)
            .min_by_key(|list| list.len())
        else {
            return Ok((0..self.members.len()).any(|number| Some(number) != except));
        };
        let signature = Signature::of(marking);
        let mut work = cost::LOOKUP * (1 + marking.entries().len());
        let found = shortest.iter().rev().any(|&(own, number)| {
            work += 2;
            own.includes(signature) && Some(number) != except && {
                work += cost::LOOKUP + marking.entries().len();
                self.members[number].covers(marking)
            }
        });
        meter.spend(work)?;
        Ok(found)
    }
}
