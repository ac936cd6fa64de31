//! Property-directed reachability over a growing set of predicates (Bradley, 2011; Cimatti, Griggio,
//! Mover and Tonetta, 2014).
//!
//! Frame `k` holds every state at a head that is reached in at most `k` edges. A cube to be blocked
//! is the value of every predicate in some state, so a counter that runs to 100,000 costs no more
//! than one that runs to 3. When a chain of cubes leads back to the start, exact preimages along it
//! either give a new predicate or show that an assertion can fail.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop};
use dataword_ir::{Comparison, Program, Test, VariableId};
use dataword_smt::Lit;
use rustc_hash::FxHashSet;

use crate::algebra::{Polynomial, compared, variables};
use crate::lemmas::{Ending, Lemmas};
use crate::preimage::preimage;
use crate::system::System;
use crate::vocabulary::{Kind, Vocabulary};

/// The work that may go into finding what changes the flags of one loop.
const CAUSES: u64 = 30_000_000;

struct Predicate {
    test: Test,
    variables: BTreeSet<VariableId>,
    at_head: Lit,
    /// After each edge into the head.
    after: Vec<Lit>,
    /// Lemmas keep the predicates of lower rank if they can.
    rank: usize,
}

/// Some predicates of one head, each with a value.
#[derive(Clone, PartialEq)]
struct Cube {
    head: usize,
    literals: Vec<(usize, bool)>,
}

enum Step {
    /// No edge leads into the cube. These of its predicates are enough for that.
    Blocked(FxHashSet<usize>),
    /// The solver has a model that takes this edge into it.
    Entered(usize),
}

pub(crate) struct Pdr<'a> {
    system: System<'a>,
    known: Lemmas,
    predicates: Vec<Vec<Predicate>>,
    /// For each frame, the literal that switches on its lemmas and those of later frames, and the
    /// cubes that are blocked up to it and no further.
    frames: Vec<(Lit, Vec<Cube>)>,
}

impl<'a> Pdr<'a> {
    /// `known` is inductive, and is part of every frame.
    pub(crate) fn new(
        program: &'a Program,
        known: &Lemmas,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut system = System::new(program, meter)?;
        known
            .iter()
            .for_each(|(head, test)| system.assume(*head, test, Lit::TRUE));
        let nothing = system.solver().boolean();
        let predicates = system.heads.iter().map(|_| Vec::new()).collect();
        let mut pdr = Self {
            system,
            known: known.clone(),
            predicates,
            frames: vec![(nothing, Vec::new())],
        };
        for head in 0..pdr.system.heads.len() {
            pdr.system.assume(head, &Test::Constant(false), nothing);
            for (kind, test) in Vocabulary::new(program, &pdr.system.heads[head]).predicates {
                meter.spend(5000)?;
                let rank = match (kind, variables(&test).len()) {
                    (Kind::Control, _) => 0,
                    (_, 2) => 1,
                    _ => 2,
                };
                pdr.add_predicate(head, test, rank);
            }
        }
        pdr.add_frame();
        for head in 0..pdr.system.heads.len() {
            meter.attempt(CAUSES, |meter| pdr.add_causes(head, meter))?;
        }
        Ok(pdr)
    }

    /// Adds what a round that changes a flag says of the frozen variables, since that stays true.
    fn add_causes(&mut self, head: usize, meter: &mut Meter) -> Result<(), Stop> {
        let edges = self.system.edges_into(head);
        let flags = self.predicates[head]
            .iter()
            .filter(|it| it.rank == 0 && it.variables.len() == 1);
        let changes: Vec<[Lit; 2]> = flags
            .filter_map(|it| Some([it.at_head, !*it.after.get(1)?]))
            .collect();
        for change in changes
            .iter()
            .flat_map(|&[before, after]| [[before, after], [!before, !after]])
        {
            if self.system.can_take(edges[1], &change, meter)? {
                for row in preimage(&mut self.system, head, edges[1], &change[1..], meter)? {
                    if row
                        .variables()
                        .all(|it| self.system.heads[head].frozen.contains(&it))
                    {
                        // With its neighbour it tells the two sides of an equation apart.
                        for row in [row.minus(&Polynomial::constant(1)), row] {
                            self.add_predicate(head, compared(&row, Comparison::AtMost), 2);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// It can go on after a [`Stop`].
    pub(crate) fn search(&mut self, meter: &mut Meter) -> Result<Ending, Stop> {
        loop {
            let last = self.frames.len() - 1;
            for edge in self.system.failures() {
                while self.system.can_take(edge, &[self.frames[last].0], meter)? {
                    if let Some(chain) = self.block(edge, last, meter)?
                        && !self.refine(&chain, meter)?
                    {
                        return Ok(Ending::Path(chain.len()));
                    }
                }
            }
            self.add_frame();
            for frame in 1..=last {
                for cube in self.frames[frame].1.clone() {
                    if let Step::Blocked(_) = self.step(&cube, frame + 1, meter)? {
                        self.add_lemma(cube, frame + 1);
                    }
                }
                if self.frames[frame].1.is_empty() {
                    let cubes = self.frames[frame..].iter().flat_map(|frame| &frame.1);
                    let lemmas = cubes.map(|cube| (cube.head, self.outside(cube)));
                    return Ok(Ending::Inductive(
                        lemmas.chain(self.known.iter().cloned()).collect(),
                    ));
                }
            }
        }
    }

    /// Blocks the model's state before the failing edge, or returns a chain from it back to the
    /// start: edges, each with the cube before it.
    fn block(
        &mut self,
        failing: usize,
        last: usize,
        meter: &mut Meter,
    ) -> Result<Option<Vec<(usize, Option<Cube>)>>, Stop> {
        let mut chain = vec![(failing, self.cube_before(failing))];
        while let Some((_, cube)) = chain.last() {
            let Some(cube) = cube.clone() else {
                return Ok(Some(chain));
            };
            let mut frame = last + 1 - chain.len();
            match self.step(&cube, frame, meter)? {
                Step::Entered(edge) => chain.push((edge, self.cube_before(edge))),
                Step::Blocked(core) => {
                    let cube = self.generalise(cube, core, frame, meter)?;
                    while frame < last
                        && matches!(self.step(&cube, frame + 1, meter)?, Step::Blocked(_))
                    {
                        frame += 1;
                    }
                    self.add_lemma(cube, frame);
                    chain.pop();
                }
            }
        }
        Ok(None)
    }

    fn cube_before(&self, edge: usize) -> Option<Cube> {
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
    fn step(&mut self, cube: &Cube, frame: usize, meter: &mut Meter) -> Result<Step, Stop> {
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
    fn generalise(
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
            meter.spend(10 * cube.literals.len())?;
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

    /// Follows the chain with exact preimages, and adds the predicates that tell where it breaks.
    /// Returns whether there are any.
    fn refine(&mut self, chain: &[(usize, Option<Cube>)], meter: &mut Meter) -> Result<bool, Stop> {
        let (mut exact, mut previous): (Vec<Test>, Option<&Cube>) = (Vec::new(), None);
        for (edge, cube) in chain {
            let after: Vec<Lit> = exact
                .iter()
                .map(|test| self.system.after_edge(*edge, test))
                .collect();
            let mut assumptions: Vec<Lit> = cube
                .iter()
                .flat_map(|cube| self.literals(cube, |it| it.at_head))
                .collect();
            if let Some(previous) = previous {
                let position = self
                    .system
                    .edges_into(previous.head)
                    .iter()
                    .take_while(|it| *it != edge)
                    .count();
                assumptions.extend(self.literals(previous, |it| it.after[position]));
            }
            assumptions.extend(
                self.system
                    .only_from(cube.as_ref().map(|cube| cube.head), *edge),
            );
            if !self
                .system
                .can_take(*edge, &[&assumptions[..], &after].concat(), meter)?
            {
                let (core, head) = (
                    self.system.solver().core().to_vec(),
                    previous.map_or(0, |it| it.head),
                );
                let tests = exact
                    .into_iter()
                    .zip(after)
                    .filter(|it| core.contains(&it.1));
                return Ok(tests
                    .filter(|it| self.add_predicate(head, it.0.clone(), 3))
                    .count()
                    > 0);
            }
            let Some(cube) = cube else { break };
            let rows = preimage(&mut self.system, cube.head, *edge, &after, meter)?;
            (exact, previous) = (
                rows.iter()
                    .map(|row| compared(row, Comparison::AtMost))
                    .collect(),
                Some(cube),
            );
        }
        Ok(false)
    }

    /// Returns whether it is new.
    fn add_predicate(&mut self, head: usize, test: Test, rank: usize) -> bool {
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

    fn add_frame(&mut self) {
        let (switch, before) = (
            self.system.solver().boolean(),
            self.frames[self.frames.len() - 1].0,
        );
        self.system.solver().clause([!before, switch]);
        self.frames.push((switch, Vec::new()));
    }

    fn add_lemma(&mut self, cube: Cube, frame: usize) {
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

    fn literals(
        &self,
        cube: &Cube,
        place: impl Fn(&Predicate) -> Lit,
    ) -> impl Iterator<Item = Lit> {
        cube.literals.iter().map(move |&(at, truth)| {
            let literal = place(&self.predicates[cube.head][at]);
            if truth { literal } else { !literal }
        })
    }

    fn outside(&self, cube: &Cube) -> Test {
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
