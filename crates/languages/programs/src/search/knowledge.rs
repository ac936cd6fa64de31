//! What the answers given so far say about an array.
//!
//! The *points* are the cells' values, then the program's constants in increasing order. Between
//! any two, a set of orderings is still possible. The sets are kept path consistent, which finds
//! every contradiction over a dense order (the point algebra of Vilain and Kautz). That natural
//! numbers leave no room between 3 and 4 is for [`super::numbers`] to find.

use std::cmp::Ordering;

use dataword_base::cost;
use dataword_syntax::Tag;

use crate::tree::Comparison;

#[derive(Clone, Debug)]
pub(super) struct Knowledge {
    cells: usize,
    points: usize,
    tags: usize,
    /// For each cell and tag, whether the cell may have the tag. Each cell may have some.
    possible_tags: Vec<bool>,
    /// For each cell and point. The order of the constants goes without saying.
    relations: Vec<Comparison>,
}

impl Knowledge {
    pub fn new(cells: usize, tags: usize, constants: &[u64]) -> Self {
        let points = cells + constants.len();
        let is_zero = |point: usize| point == cells && constants[0] == 0;
        let relation = |pair: usize| match (pair / points, pair % points) {
            (left, right) if left == right => Comparison::EQUAL,
            (_, right) if is_zero(right) => Comparison::AT_LEAST,
            _ => Comparison::ALWAYS,
        };
        Self {
            cells,
            points,
            tags,
            possible_tags: vec![true; cells * tags],
            relations: (0..cells * points).map(relation).collect(),
        }
    }

    pub fn cells(&self) -> usize {
        self.cells
    }

    /// In bytes.
    pub fn size(&self) -> usize {
        self.possible_tags.len() + self.relations.len()
    }

    pub fn relation(&self, left: usize, right: usize) -> Comparison {
        match (left < self.cells, right < self.cells) {
            (true, _) => self.relations[left * self.points + right],
            (_, true) => self.relations[right * self.points + left].flipped(),
            _ => match left.cmp(&right) {
                Ordering::Less => Comparison::LESS,
                Ordering::Equal => Comparison::EQUAL,
                Ordering::Greater => Comparison::GREATER,
            },
        }
    }

    /// Learns that `comparison` holds, and says whether that is possible.
    pub fn relate(
        &mut self,
        left: usize,
        right: usize,
        comparison: Comparison,
        work: &mut usize,
    ) -> bool {
        // With each fact, the points through which it may imply more.
        let mut learnt = vec![(left, right, comparison, self.points)];
        while let Some((left, right, comparison, thirds)) = learnt.pop() {
            let known = self.relation(left, right);
            let narrowed = known.and(comparison);
            if narrowed == Comparison::NEVER {
                return false;
            } else if narrowed == known {
                continue;
            }
            for (cell, point, relation) in
                [(left, right, narrowed), (right, left, narrowed.flipped())]
            {
                if cell < self.cells {
                    self.relations[cell * self.points + point] = relation;
                }
            }
            *work += cost::COPY * thirds;
            for third in 0..thirds {
                let onwards = (
                    left,
                    right,
                    third,
                    chain(narrowed, self.relation(right, third)),
                );
                let backwards = (
                    third,
                    left,
                    right,
                    chain(self.relation(third, left), narrowed),
                );
                for (from, via, to, follows) in [onwards, backwards] {
                    if !self.relation(from, to).implies(follows) {
                        // What passes from one constant to another has reached all the others.
                        let settled = via.min(third) >= self.cells;
                        learnt.push((
                            from,
                            to,
                            follows,
                            if settled { self.cells } else { self.points },
                        ));
                    }
                }
            }
        }
        true
    }

    /// `None` while it is open.
    pub fn has_tag(&self, cell: usize, tag: Tag) -> Option<bool> {
        let possible = self.tags_of(cell);
        let may = possible[tag.index()];
        (!may || possible.iter().filter(|&&may| may).count() == 1).then_some(may)
    }

    pub fn settle_tag(&mut self, cell: usize, tag: Tag, has: bool) {
        let possible = &mut self.possible_tags[cell * self.tags..][..self.tags];
        if has {
            possible.fill(false);
        }
        possible[tag.index()] = has;
    }

    pub fn first_tag(&self, cell: usize) -> Tag {
        Tag(self.tags_of(cell).iter().take_while(|&&may| !may).count() as u32)
    }

    fn tags_of(&self, cell: usize) -> &[bool] {
        &self.possible_tags[cell * self.tags..][..self.tags]
    }
}

/// What follows for `a` and `c` if `first` holds of `a` and `b`, and `second` of `b` and `c`.
fn chain(first: Comparison, second: Comparison) -> Comparison {
    let both = |direction| first.implies(direction) && second.implies(direction);
    if first == Comparison::EQUAL {
        second
    } else if second == Comparison::EQUAL {
        first
    } else if both(Comparison::AT_MOST) || both(Comparison::AT_LEAST) {
        first.and(second)
    } else {
        Comparison::ALWAYS
    }
}
