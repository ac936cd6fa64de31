//! Proposes lemmas that hold in all sampled states and rule out a counterexample.

use std::collections::BTreeMap;

use dataword_base::{Meter, Stop};
use dataword_invariants::Lemma;
use dataword_ir::{Label, Test};
use fastrand::Rng;

use crate::clause::{Shape, Start};
use crate::equalities;
use crate::harvest::{Harvest, Scope};
use crate::membership;
use crate::model::{Partial, Point};
use crate::rows::Rows;
use crate::samples::Samples;
use crate::sizes::Shrunk;
use crate::table::{Clause, Table};
use crate::templates::Templates;
use crate::term::{MOST_DIMENSIONS, Term};
use crate::vocabulary::Vocabulary;

/// How many states and rows a table of the first attempt starts with.
const STATES: usize = 160;
const ROWS: usize = 1200;
/// The rows of each other state, for each quantified variable, that a clause is tested on.
const SPARE_ROWS: usize = 8;
/// How often a clause is looked for again at one point, after other states refuted the last.
const RETRIES: usize = 6;

/// Simple shapes are far cheaper to look for, and likelier to be true, so they are tried first.
struct Stage {
    /// The most literals beside ranges, in a clause about no, one and two quantified cells.
    literals: [usize; 3],
    start: Start,
    /// A clause with a lower score ends the search.
    good_enough: f32,
}

const fn stage(literals: [usize; 3], start: Start, good_enough: f32) -> Stage {
    Stage {
        literals,
        start,
        good_enough,
    }
}

const STAGES: [Stage; 9] = [
    stage([1, 0, 0], Start::Literal, 16.0),
    stage([3, 3, 3], Start::Likeness, 30.0),
    stage([2, 1, 0], Start::Literal, 30.0),
    stage([0, 0, 1], Start::Literal, 33.0),
    stage([3, 2, 0], Start::Literal, 38.0),
    stage([0, 0, 2], Start::Literal, 46.0),
    stage([3, 2, 0], Start::Pair, 50.0),
    stage([4, 3, 0], Start::Literal, 60.0),
    stage([5, 4, 3], Start::Pair, f32::INFINITY),
];

/// What it adds to a clause's score that it is false at an index which only an instance reads.
const DEPTH: f32 = 2.0;
/// What it takes off that each further dimension of a cell needs a range.
const DIMENSION: f32 = 6.0;
/// The first attempt takes no clause with a higher score.
const WORST_SCORE: f32 = 50.0;
/// What it takes off, for each quantified variable and once more, that it resembles the lemma it serves.
const LIKENESS: f32 = 6.0;

/// A clause of one loop's table for some number of quantified variables.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Guess {
    pub(crate) label: Label,
    arity: usize,
    clause: Clause,
}

pub(crate) struct Learner<'a> {
    shrunk: &'a Shrunk,
    harvest: &'a Harvest,
    templates: Templates,
    samples: &'a Samples,
    attempt: usize,
    random: Rng,
    /// Each with more rows, which it is not built on.
    tables: BTreeMap<(Label, usize), (Table, Rows<'a>)>,
}

impl<'a> Learner<'a> {
    pub(crate) fn new(
        shrunk: &'a Shrunk,
        harvest: &'a Harvest,
        samples: &'a Samples,
        attempt: usize,
        random: Rng,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let (templates, tables) = (Templates::new(harvest, meter)?, BTreeMap::new());
        Ok(Self {
            shrunk,
            harvest,
            templates,
            samples,
            attempt,
            random,
            tables,
        })
    }

    /// The best guess that is false in one of these states. One that resembles `like` is preferred.
    /// So is one that is false in the `earlier` counterexamples too.
    /// `most` limits its literals beside ranges.
    pub(crate) fn guess(
        &mut self,
        states: &[(Label, Partial)],
        earlier: &[Vec<(Label, Partial)>],
        like: Option<&Guess>,
        most: usize,
        meter: &mut Meter,
    ) -> Result<Option<Guess>, Stop> {
        let likeness = like.map_or(Vec::new(), |own| {
            self.tables[&(own.label, own.arity)].0.spell(&own.clause)
        });
        let mut best = None;
        let mut score = WORST_SCORE * (1.0 + self.attempt as f32 / 5.0);
        for stage in STAGES.iter().filter(|own| own.literals[1] <= most) {
            for (label, state) in states.iter().rev() {
                for arity in 0..=MOST_DIMENSIONS {
                    // All the indices of one cell are as simple as one index.
                    let is_one_cell = state.has_dimensions(arity);
                    let literals = stage.literals[if is_one_cell { 1 } else { arity.min(2) }];
                    let points = state.points(arity);
                    let is_alike = like.is_some_and(|own| {
                        own.arity == arity && (own.label != *label || arity > 0)
                    });
                    if literals == 0
                        || points.is_empty()
                        || stage.start == Start::Likeness && !is_alike
                    {
                        continue;
                    }
                    let Some((table, more)) = self.table(*label, arity, meter)? else {
                        continue;
                    };
                    let mut truths = Vec::new();
                    for (_, state) in earlier.iter().flatten().filter(|own| own.0 == *label) {
                        let points = state.points(arity);
                        let each = points
                            .iter()
                            .map(|(_, bound)| table.truths(&Point { state, bound }, meter));
                        truths.push(each.collect::<Result<_, _>>()?);
                    }
                    for (depth, bound) in &points {
                        let handicap = match stage.start {
                            Start::Likeness => -LIKENESS * (1 + arity) as f32,
                            _ if is_one_cell => {
                                DEPTH * *depth as f32 - DIMENSION * (arity - 1) as f32
                            }
                            _ => DEPTH * *depth as f32,
                        };
                        let shape = Shape {
                            literals,
                            start: stage.start,
                            likeness: &likeness,
                            earlier: &truths,
                            score: score - handicap,
                        };
                        for _ in 0..RETRIES {
                            let Some((own, clause)) =
                                table.separate(&Point { state, bound }, shape, meter)?
                            else {
                                break;
                            };
                            if table.confirm(&clause, more, meter)? {
                                (score, best) = (
                                    own + handicap,
                                    Some(Guess {
                                        label: *label,
                                        arity,
                                        clause,
                                    }),
                                );
                                break;
                            }
                        }
                    }
                }
            }
            if score < stage.good_enough {
                break;
            }
        }
        if let Some(guess) = &best {
            self.set_taken(guess, true);
        }
        Ok(best)
    }

    /// Lets a guess be proposed again, or not.
    pub(crate) fn set_taken(&mut self, guess: &Guess, is_taken: bool) {
        if let Some((table, _)) = self.tables.get_mut(&(guess.label, guess.arity)) {
            table.set_taken(&guess.clause, is_taken);
        }
    }

    /// Takes a point where the guess is false for one that lemmas must allow.
    pub(crate) fn refute(
        &mut self,
        guess: &Guess,
        point: &Point,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let table = self.tables.get_mut(&(guess.label, guess.arity));
        table.map_or(Ok(()), |(table, _)| {
            table.discourage(&guess.clause);
            table.add_row(point, true, meter)
        })
    }

    /// The guess as a lemma of the real program.
    pub(crate) fn lemma(&self, guess: &Guess) -> Lemma {
        let (table, _) = &self.tables[&(guess.label, guess.arity)];
        let literals = guess.clause.iter().map(|&own| {
            let literal = &table.literals[own];
            let term = self.shrunk.real_term(&table.features[literal.term].term);
            literal
                .relation
                .to_test(literal.holds, &term, self.shrunk.first_bound())
        });
        Lemma {
            bound: guess.arity,
            witnesses: 0,
            test: Test::any(literals),
        }
    }

    /// The lemmas with a witness that hold in the samples. They slow queries down, so most attempts
    /// do without.
    pub(crate) fn memberships(&self, meter: &mut Meter) -> Result<Vec<(Label, Lemma)>, Stop> {
        let spell = |own: &Term| {
            self.shrunk
                .real_term(own)
                .to_expression(self.shrunk.first_bound())
        };
        let mut found = Vec::new();
        for (label, scope) in self.harvest.scopes.iter().filter(|_| self.attempt % 3 == 1) {
            let vocabulary = Vocabulary::new(
                &self.shrunk.program,
                self.harvest,
                &self.templates,
                scope,
                1,
            );
            let states = self
                .samples
                .states
                .get(label)
                .map_or(&[][..], Vec::as_slice);
            let lemmas = membership::lemmas(&vocabulary, states, &spell, meter)?;
            found.extend(lemmas.into_iter().map(|own| (*label, own)));
        }
        Ok(found)
    }

    fn table(
        &mut self,
        label: Label,
        arity: usize,
        meter: &mut Meter,
    ) -> Result<Option<&mut (Table, Rows<'a>)>, Stop> {
        // What a loop only checks follows from lemmas of earlier loops, as a rule.
        let is_idle = |scope: &Scope| scope.only_checks && self.attempt % 3 < 2;
        if let Some(scope) = self
            .harvest
            .scopes
            .get(&label)
            .filter(|own| arity == 0 || !is_idle(own))
            && !self.tables.contains_key(&(label, arity))
        {
            let program = &self.shrunk.program;
            let vocabulary = Vocabulary::new(program, self.harvest, &self.templates, scope, arity);
            let states = self
                .samples
                .states
                .get(&label)
                .map_or(&[][..], Vec::as_slice);
            let (first, _) = states.split_at(states.len().min(STATES * (2 + self.attempt) / 2));
            let each = arity * (ROWS * (2 + self.attempt) / 2 / first.len().max(1)).min(24);
            let mut rows = Rows::new(first, &vocabulary, each.max(1), &mut self.random, meter)?;
            let more = Rows::new(
                states,
                &vocabulary,
                (arity * SPARE_ROWS).max(1),
                &mut self.random,
                meter,
            )?;
            let mut atoms = vocabulary.atoms(meter)?;
            equalities::add_to(&mut atoms, &vocabulary, &mut rows, meter)?;
            atoms
                .0
                .retain(|term, _| !is_idle(scope) || !term.has_cell());
            let table = Table::new(atoms, &vocabulary, &mut rows, meter)?;
            self.tables.insert((label, arity), (table, more));
        }
        Ok(self.tables.get_mut(&(label, arity)))
    }
}
