//! Property-directed reachability over a growing set of predicates (Bradley, 2011; Cimatti, Griggio,
//! Mover and Tonetta, 2014).
//!
//! Frame `k` holds every state at a head that is reached in at most `k` edges. A cube to be blocked
//! is the value of every predicate in some state, so a counter that runs to 100,000 costs no more
//! than one that runs to 3. When a chain of cubes leads back to the start, exact preimages along it
//! either give a new predicate or show that an assertion can fail.

use dataword_base::{Meter, Stop, cost};
use dataword_ir::{Comparison, Program, Test};
use dataword_smt::Lit;

use crate::algebra::{Polynomial, compared, variables};
use crate::frames::{Cube, Pdr, Step};
use crate::lemmas::{Ending, Lemmas};
use crate::preimage::preimage;
use crate::system::System;
use crate::vocabulary::{Kind, Vocabulary};

/// The work that may go into finding what changes the flags of one loop.
const CAUSES: u64 = 30_000_000;

/// From a failure back to the start: edges, each with the cube before it.
type Chain = Vec<(usize, Option<Cube>)>;

impl<'a> Pdr<'a> {
    /// `known` is inductive, and is part of every frame.
    pub(crate) fn new(
        program: &'a Program,
        known: &Lemmas,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut system = System::new(program, meter)?;
        system.assume_all(known);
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
                meter.spend(5 * cost::FORMULA)?;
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
    /// start.
    fn block(
        &mut self,
        failing: usize,
        last: usize,
        meter: &mut Meter,
    ) -> Result<Option<Chain>, Stop> {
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
}
