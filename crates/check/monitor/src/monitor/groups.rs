//! The state of one class condition for every value, at a cost that ignores how many there are.
//!
//! Values in the same state form a group, and an event of another value moves or merges whole
//! groups (union-find). So an event costs one look-up and, only if its tag moves some occupied
//! state, one pass over the occupied states. A group that other values can kill also keeps a roster,
//! so that its members are found without a search. Leaving a group leaves a stale entry behind, and
//! perhaps an empty group; [`Groups::retain`] clears those away, in time that the events which made
//! them have paid for.

use std::hint::black_box;
use std::ops::BitXor;

use dataword_automata::{ClassState, Dfa};
use dataword_syntax::{Side, Tag};

use super::class::{Class, tag_bit};

/// The group of the values that have not occurred. It merges with no other.
const UNSEEN: u32 = 0;
/// The group of the values whose rejection has been recorded.
const REJECTED: u32 = 1;
const NONE: u32 = u32::MAX;
/// The tables for this many values fit in the cache of a core.
const CACHED_VALUES: usize = 1 << 15;

pub struct Groups<'a> {
    class: &'a Class,
    nodes: Vec<Node>,
    /// For each value, a node of its group's tree.
    node_of: Vec<u32>,
    /// For each state, the root of its group. The dead state never has one.
    group_at: Vec<u32>,
    /// The states that have a group.
    occupied: Vec<ClassState>,
    /// The groups in the course of a shift.
    moving: Vec<u32>,
    /// The tags that may move an occupied state or the unseen values.
    moved_by: u64,
    /// Those of the events at hand that are not passed over.
    positions: Vec<usize>,
    entries: Vec<Entry>,
    /// Grows with the time that groups which may be empty have cost.
    idling: usize,
    /// For the caller to take away.
    pub rejections: Vec<Rejection>,
    /// How many groups have been moved, for the caller to reset.
    pub moves: usize,
}

/// All fields but `parent` mean something only in a root.
#[derive(Clone, Copy)]
struct Node {
    parent: u32,
    state: ClassState,
    /// A bound on the height of its tree.
    rank: u32,
    /// Some entry of a circular list that has all members, if the state is fragile.
    roster: u32,
}

#[derive(Clone, Copy)]
struct Entry {
    value: u32,
    next: u32,
}

/// A value that can no longer be accepted.
#[derive(Clone, Copy)]
pub struct Rejection {
    /// `None` stands for all the values that have yet to occur. When one of them does occur, it
    /// gets a rejection of its own, whose `state` is the dead state.
    pub value: Option<u32>,
    pub event: usize,
    /// Its state before the event.
    pub state: ClassState,
}

impl<'a> Groups<'a> {
    pub fn new(class: &'a Class) -> Self {
        let node = |parent, state| Node {
            parent,
            state,
            rank: 0,
            roster: NONE,
        };
        Self {
            class,
            nodes: vec![node(UNSEEN, Dfa::INITIAL), node(REJECTED, class.dead)],
            node_of: Vec::new(),
            group_at: vec![NONE; class.dfa.states()],
            occupied: Vec::new(),
            moving: Vec::new(),
            // The first event always shifts, which finds an initial state that is dead.
            moved_by: u64::MAX,
            positions: Vec::new(),
            entries: Vec::new(),
            idling: 0,
            rejections: Vec::new(),
            moves: 0,
        }
    }

    /// Makes room for the values below `count`. The new ones have not occurred.
    pub fn admit(&mut self, count: usize) {
        self.node_of.resize(count, UNSEEN);
    }

    pub fn unseen_state(&self) -> ClassState {
        self.nodes[UNSEEN as usize].state
    }

    #[inline]
    pub fn state(&mut self, value: u32) -> ClassState {
        let group = self.group(value);
        self.nodes[group as usize].state
    }

    /// A measure of what [`Groups::retain`] could save, in nodes or entries.
    pub fn clutter(&self) -> usize {
        self.nodes.len() + self.entries.len() + self.idling - self.occupied.len()
    }

    /// Reads events, which a [`Rejection`] will call by their positions.
    pub fn read(&mut self, events: &[(Tag, u32)]) {
        // An event that moves no state would only show that its value has occurred. That matters if
        // the values which have not can be rejected.
        let (class, unseen) = (self.class, self.unseen_state());
        let is_idle = unseen >= class.first_lasting && !class.traits[unseen as usize].is_fragile;
        let heeded = if is_idle { class.heeded } else { u64::MAX };
        let (mut positions, mut count) = (std::mem::take(&mut self.positions), 0);
        positions.resize(events.len(), 0);
        for (at, &(tag, _)) in events.iter().enumerate() {
            positions[count] = at;
            count += usize::from(heeded & tag_bit(tag) != 0);
        }
        if self.node_of.len() >= CACHED_VALUES {
            // In a loop this short the cache misses overlap.
            let node = |&at: &usize| self.node_of[events[at].1 as usize];
            black_box(positions[..count].iter().map(node).fold(0, BitXor::bitxor));
        }
        for &at in &positions[..count] {
            self.step(at, events[at].0, events[at].1);
        }
        self.positions = positions;
    }

    /// Sets the flag of each value that a verdict could tell from one that never occurred.
    pub fn mark_unfinished(&mut self, keep: &mut [bool]) {
        let unseen = self.unseen_state();
        let is_safe = self.class.traits[unseen as usize].is_safe;
        for (value, flag) in (0..).zip(keep) {
            *flag |= !is_safe | (self.state(value) != unseen);
        }
    }

    /// Reads one event, which a [`Rejection`] will call by the number `event`.
    #[inline(always)]
    pub fn step(&mut self, event: usize, tag: Tag, value: u32) {
        let group = self.group(value);
        let state = self.nodes[group as usize].state;
        if self.moved_by & tag_bit(tag) != 0 {
            self.node_of[value as usize] = REJECTED;
            self.shift(event, tag);
        }
        let next = self.class.dfa.step(state, tag.0, Side::Same);
        if next == self.class.dead && group != REJECTED {
            self.rejections.push(Rejection {
                value: Some(value),
                event,
                state,
            });
        }
        self.join(value, next);
    }

    /// Forgets the values that are not to be kept, and renumbers the others in the same order.
    pub fn retain(&mut self, keep: &[bool]) {
        let mut kept = 0;
        for (value, &keep) in (0..).zip(keep) {
            // Until the second loop, the slot holds the value's state.
            self.node_of[kept] = self.state(value);
            kept += usize::from(keep);
        }
        self.node_of.truncate(kept);
        self.nodes.truncate(REJECTED as usize + 1);
        self.entries.clear();
        self.idling = 0;
        for state in self.occupied.drain(..) {
            self.group_at[state as usize] = NONE;
        }
        for value in 0..kept {
            self.join(value as u32, self.node_of[value]);
        }
    }

    /// Nearly every value is within one step of its root, which is taken without a branch.
    #[inline(always)]
    fn group(&mut self, value: u32) -> u32 {
        let mut node = self.nodes[self.node_of[value as usize] as usize].parent;
        loop {
            let parent = self.nodes[node as usize].parent;
            if parent == node {
                return node;
            }
            let grandparent = self.nodes[parent as usize].parent;
            self.nodes[node as usize].parent = grandparent;
            node = grandparent;
        }
    }

    #[inline(always)]
    fn join(&mut self, value: u32, state: ClassState) {
        let mut group = self.group_at[state as usize];
        if group == NONE {
            if state == self.class.dead {
                self.node_of[value as usize] = REJECTED;
                return;
            }
            group = self.nodes.len() as u32;
            self.nodes.push(Node {
                parent: group,
                state,
                rank: 0,
                roster: NONE,
            });
            self.occupy(state, group);
        }
        self.node_of[value as usize] = group;

        if self.class.traits[state as usize].is_fragile {
            let entry = self.entries.len() as u32;
            self.entries.push(Entry { value, next: entry });
            self.enrol(group, entry);
        }
    }

    #[inline(always)]
    fn occupy(&mut self, state: ClassState, group: u32) {
        self.group_at[state as usize] = group;
        self.occupied.push(state);
        self.moved_by |= self.class.traits[state as usize].moved_by;
    }

    /// Splices the circular list that has `entry` into the roster of `group`.
    #[inline]
    fn enrol(&mut self, group: u32, entry: u32) {
        let old = std::mem::replace(&mut self.nodes[group as usize].roster, entry);
        if old != NONE {
            let next = self.entries[old as usize].next;
            self.entries[old as usize].next = self.entries[entry as usize].next;
            self.entries[entry as usize].next = next;
        }
    }

    /// Moves every group along the zero-transition of `tag`.
    fn shift(&mut self, event: usize, tag: Tag) {
        let class = self.class;
        let state = self.unseen_state();
        let next = class.dfa.step(state, tag.0, Side::Other);
        if next == class.dead && (state != next || self.moved_by == u64::MAX) {
            self.rejections.push(Rejection {
                value: None,
                event,
                state,
            });
        }
        self.nodes[UNSEEN as usize].state = next;
        self.moved_by = class.traits[next as usize].moved_by;

        self.moves += self.occupied.len();
        self.idling += self.occupied.len() / 8;
        for state in self.occupied.drain(..) {
            self.moving
                .push(std::mem::replace(&mut self.group_at[state as usize], NONE));
        }
        while let Some(group) = self.moving.pop() {
            let state = self.nodes[group as usize].state;
            let next = class.dfa.step(state, tag.0, Side::Other);
            if next == class.dead {
                self.bury(group, event);
                continue;
            }
            self.nodes[group as usize].state = next;
            match self.group_at[next as usize] {
                NONE => self.occupy(next, group),
                other => self.group_at[next as usize] = self.merge(group, other),
            }
        }
    }

    #[inline]
    fn merge(&mut self, one: u32, other: u32) -> u32 {
        let rank = |group: u32| self.nodes[group as usize].rank;
        let (small, large) = if rank(one) < rank(other) {
            (one, other)
        } else {
            (other, one)
        };
        let Node { rank, roster, .. } = self.nodes[small as usize];
        self.nodes[small as usize].parent = large;
        self.nodes[large as usize].rank = self.nodes[large as usize].rank.max(rank + 1);
        if roster != NONE {
            self.enrol(large, roster);
        }
        large
    }

    #[cold]
    fn bury(&mut self, group: u32, event: usize) {
        let Node { state, roster, .. } = self.nodes[group as usize];
        let mut entry = roster;
        loop {
            let Entry { value, next } = self.entries[entry as usize];
            if self.group(value) == group {
                self.node_of[value as usize] = REJECTED;
                self.rejections.push(Rejection {
                    value: Some(value),
                    event,
                    state,
                });
            }
            entry = next;
            if entry == roster {
                return;
            }
        }
    }
}
