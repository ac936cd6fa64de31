//! The predicates, cubes and frames of property-directed reachability, and the query that blocks a cube.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop, cost};
use dataword_ir::{Comparison, Test, VariableId};
use dataword_smt::Lit;
use rustc_hash::FxHashSet;

use crate::algebra::variables;
use crate::lemmas::Lemmas;
use crate::system::System;

pub(crate) struct Predicate {
    pub(crate) test: Test,
    pub(crate) variables: BTreeSet<VariableId>,
    pub(crate) at_head: Lit,
    /// After each edge into the head.
    pub(crate) after: Vec<Lit>,
    /// Lemmas keep the predicates of lower rank if they can.
    pub(crate) rank: usize,
}

/// Some predicates of one head, each with a value.
#[derive(Clone, PartialEq)]
pub(crate) struct Cube {
    pub(crate) head: usize,
    pub(crate) literals: Vec<(usize, bool)>,
}

pub(crate) enum Step {
    /// No edge leads into the cube. These of its predicates are enough for that.
    Blocked(FxHashSet<usize>),
    /// The solver has a model that takes this edge into it.
    Entered(usize),
}

/// The state of a property-directed search.
pub(crate) struct Pdr<'a> {
    pub(crate) system: System<'a>,
    pub(crate) known: Lemmas,
    pub(crate) predicates: Vec<Vec<Predicate>>,
    /// For each frame, the literal that switches on its lemmas and those of later frames, and the
    /// cubes that are blocked up to it and no further.
    pub(crate) frames: Vec<(Lit, Vec<Cube>)>,
}

impl Pdr<'_> {
    pub(crate) fn cube_before(&self, edge: usize) -> Option<Cube> {
        let head = self.system.source(edge)?;
        let values = self.predicates[head]
            .iter()
            .map(|it| self.system.encoder.solver.holds(it.at_head));
        Some(Cube {
            head,
            literals: values.enumerate().collect(),
        })
    }

    /// Whether an edge leads into the cube from outside it, in the frame before this one.
    pub(crate) fn step(
        &mut self,
        cube: &Cube,
        frame: usize,
        meter: &mut Meter,
    ) -> Result<Step, Stop> {
        let is_outside = self.system.solver().boolean();
        self.exclude(cube, is_outside);
        let mut outcome = || {
            let mut needed = FxHashSet::default();
            for (position, edge) in self.system.edges_into(cube.head).into_iter().enumerate() {
                let after: Vec<Lit> = self.literals(cube, |it| it.after[position]).collect();
                if self.system.can_take(
                    edge,
                    &[&[self.frames[frame - 1].0, is_outside], &after[..]].concat(),
                    meter,
                )? {
                    return Ok(Step::Entered(edge));
                }
                let mut core: FxHashSet<Lit> =
                    self.system.solver().core().iter().copied().collect();
                needed.extend(
                    cube.literals
                        .iter()
                        .zip(after)
                        .filter(|it| core.remove(&it.1))
                        .map(|it| it.0.0),
                );
            }
            Ok(Step::Blocked(needed))
        };
        let outcome = outcome();
        self.system.solver().assert(!is_outside);
        outcome
    }

    /// Drops whole variables from a blocked cube, and then single literals. What is left of a full
    /// cube still orders the other variables, so no relation that led through a dropped one is lost.
    pub(crate) fn generalise(
        &mut self,
        mut cube: Cube,
        mut core: FxHashSet<usize>,
        frame: usize,
        meter: &mut Meter,
    ) -> Result<Cube, Stop> {
        let head = &self.system.heads[cube.head];
        let variables: Vec<VariableId> =
            head.frozen.iter().chain(&head.changing).copied().collect();
        let predicates = &self.predicates[cube.head];
        let mentions = |variable| {
            (0..predicates.len())
                .filter(|&at| predicates[at].variables.contains(variable))
                .collect()
        };
        let mut groups: Vec<Vec<usize>> = variables.iter().map(mentions).collect();
        let mut singles = cube.literals.clone();
        singles.sort_by_key(|&(at, truth)| {
            std::cmp::Reverse((
                predicates[at].rank,
                is_strict(&predicates[at].test) == truth,
            ))
        });
        // What the core does not need goes at once.
        let (unused, used): (Vec<_>, Vec<_>) = groups
            .drain(..)
            .partition(|group| group.iter().all(|at| !core.contains(at)));
        for group in unused
            .into_iter()
            .chain(used)
            .chain(singles.into_iter().map(|it| vec![it.0]))
        {
            meter.spend(cost::COPY * cube.literals.len())?;
            let mut smaller = cube.clone();
            smaller
                .literals
                .retain(|literal| group.binary_search(&literal.0).is_err());
            if group.iter().all(|at| !core.contains(at)) {
                cube = smaller;
            } else if let Step::Blocked(needed) = self.step(&smaller, frame, meter)? {
                (cube, core) = (smaller, needed);
            }
        }
        Ok(cube)
    }

    /// Returns whether it is new.
    pub(crate) fn add_predicate(&mut self, head: usize, test: Test, rank: usize) -> bool {
        let at_head = self.system.at_head(head, &test);
        let mut known = self.predicates[head]
            .iter()
            .map(|it| it.at_head)
            .chain([Lit::TRUE]);
        if known.any(|other| other == at_head || other == !at_head) {
            return false;
        }
        let after = self
            .system
            .edges_into(head)
            .into_iter()
            .map(|edge| self.system.after_edge(edge, &test))
            .collect();
        self.predicates[head].push(Predicate {
            variables: variables(&test),
            test,
            at_head,
            after,
            rank,
        });
        true
    }

    pub(crate) fn add_frame(&mut self) {
        let (switch, before) = (
            self.system.solver().boolean(),
            self.frames[self.frames.len() - 1].0,
        );
        self.system.solver().clause([!before, switch]);
        self.frames.push((switch, Vec::new()));
    }

    pub(crate) fn add_lemma(&mut self, cube: Cube, frame: usize) {
        for (_, cubes) in &mut self.frames[..=frame] {
            cubes.retain(|other| {
                other.head != cube.head
                    || !cube.literals.iter().all(|it| other.literals.contains(it))
            });
        }
        self.exclude(&cube, self.frames[frame].0);
        self.frames[frame].1.push(cube);
    }

    fn exclude(&mut self, cube: &Cube, condition: Lit) {
        let inside = self
            .literals(cube, |it| it.at_head)
            .chain([condition, self.system.heads[cube.head].invariant]);
        let clause: Vec<Lit> = inside.map(|literal| !literal).collect();
        self.system.solver().clause(clause);
    }

    pub(crate) fn literals(
        &self,
        cube: &Cube,
        place: impl Fn(&Predicate) -> Lit,
    ) -> impl Iterator<Item = Lit> {
        cube.literals.iter().map(move |&(at, truth)| {
            let literal = place(&self.predicates[cube.head][at]);
            if truth { literal } else { !literal }
        })
    }

    pub(crate) fn outside(&self, cube: &Cube) -> Test {
        Test::any(cube.literals.iter().map(|&(at, truth)| {
            let test = self.predicates[cube.head][at].test.clone();
            if truth { !test } else { test }
        }))
    }
}

fn is_strict(test: &Test) -> bool {
    matches!(
        test,
        Test::Compare(Comparison::Less | Comparison::Greater, ..)
    )
}
