//! The search for an inductive set of lemmas, from the assertions backwards.
//!
//! The first obligation that is needed and not yet shown is solved under the current lemmas. If it
//! holds, the lemmas that it used are needed too. If not, the learner is asked for a lemma that
//! rules the counterexample out. Where it has none, the lemma being shown is given up, and the state
//! that breaks it becomes a sample. This is Houdini made lazy, as in Sorcar (Neider and others, SAS
//! 2019), with candidates made on demand.

mod retract;

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Span, Stop, cost};
use dataword_invariants::{
    Conclusion, Conditions, Fact, Goal, Invariants, Lemma, Obligation, Query, Sum,
};
use dataword_ir::{Label, Program};

use crate::counterexample::{self, Order, Verdict};
use crate::learner::{Guess, Learner};
use crate::model::{Model, Partial, Point};
use crate::sizes::Shrunk;

/// How many counterexamples to one task a guess is compared with.
const REMEMBERED: usize = 2;

/// How far one search goes.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// The literals of a lemma, beside the ranges of its quantified variables.
    pub(crate) literals: usize,
    /// The lemmas that may be proposed for the sake of one lemma.
    pub(crate) helpers: usize,
    /// How many lemmas of one loop may stand in a chain, each proposed for the one before.
    pub(crate) chain: usize,

    /// The work of one query.
    pub(crate) query: u64,
}

impl Limits {
    pub(crate) fn of(attempt: usize) -> Self {
        Self {
            literals: 3 + attempt / 3,
            helpers: 12 + 4 * attempt,
            chain: 5 + attempt,

            query: 25_000_000 * (1 + attempt as u64),
        }
    }
}

struct Candidate {
    label: Label,
    lemma: Lemma,
    /// The clause that it stands for, if it is one.
    guess: Option<Guess>,
    /// A query uses the lemma where this is assumed.
    selector: Fact,
    is_active: bool,
    /// The candidate that it was proposed for.
    parent: Option<usize>,
    helpers: usize,
}

/// An obligation, and for that of a loop, the candidate that it is about.
type Task = (usize, Option<usize>);
/// An assertion, and a task that it needs.
type Needed = (usize, Task);

pub(crate) struct Search<'a> {
    shrunk: &'a Shrunk,
    learner: Learner<'a>,
    limits: Limits,
    conditions: Conditions,
    obligations: Vec<Obligation>,
    candidates: Vec<Candidate>,
    /// The candidates that each task was shown with.
    shown: BTreeMap<Task, Vec<usize>>,
    /// The states of the latest counterexamples to each task that is not shown.
    counterexamples: BTreeMap<Task, Vec<Vec<(Label, Partial)>>>,
}

/// Where a search got stuck.
pub(crate) struct Stuck {
    pub(crate) assertion: Span,
    /// The last loop for which a lemma was given up, or else the last before the assertion.
    pub(crate) label: Option<Label>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        program: &Program,
        shrunk: &'a Shrunk,
        learner: Learner<'a>,
        limits: Limits,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut conditions = Conditions::new(program, meter)?;
        let obligations = std::mem::take(&mut conditions.obligations);
        let (candidates, shown) = (Vec::new(), BTreeMap::new());
        let memberships = learner.memberships(meter)?;
        let mut search = Self {
            shrunk,
            learner,
            limits,
            conditions,
            obligations,
            candidates,
            shown,
            counterexamples: BTreeMap::new(),
        };
        for (label, lemma) in memberships {
            search.activate(label, lemma, None, None);
        }
        Ok(search)
    }

    fn activate(
        &mut self,
        label: Label,
        lemma: Lemma,
        guess: Option<Guess>,
        parent: Option<usize>,
    ) {
        let (selector, is_active, helpers) = (self.conditions.circuit.proposition(), true, 0);
        self.candidates.push(Candidate {
            label,
            lemma,
            guess,
            selector,
            is_active,
            parent,
            helpers,
        });
        parent.inspect(|&parent| self.candidates[parent].helpers += 1);
    }

    /// Proposes no more lemmas once `work` is spent.
    pub(crate) fn run(
        &mut self,
        work: u64,
        meter: &mut Meter,
    ) -> Result<Result<Invariants, Stuck>, Stop> {
        let (mut given_up, end) = (None, meter.spent().saturating_add(work));
        while let Some((root, task)) = self.survey(meter)?.1 {
            let active = (0..self.candidates.len()).filter(|&own| self.candidates[own].is_active);
            let (verdict, bound) = self.attempt(task, &active.collect::<Vec<_>>(), meter)?;
            let model = match verdict {
                Some(Verdict::Holds(used)) => {
                    self.counterexamples.remove(&task);
                    self.shown.insert(task, used);
                    continue;
                }
                Some(Verdict::Fails(model)) => Some(model),
                None => None,
            };
            let may_go_on = meter.spent() < end;
            if let Some(model) = model
                .as_ref()
                .filter(|_| may_go_on && self.may_help(task.1))
            {
                if self.propose(model, task, meter)? {
                    continue;
                }
                self.refute(task, model, &bound, meter)?;
            }
            let Some(candidate) = task.1.filter(|_| may_go_on) else {
                let assertion = self.obligations[root].span;
                let label = given_up.or_else(|| model.and_then(|own| self.passed(&own).pop()));
                return Ok(Err(Stuck { assertion, label }));
            };
            given_up = Some(self.candidates[candidate].label);
            self.give_up(candidate);
        }
        self.minimise(meter)?;
        let mut invariants = Invariants::default();
        for own in self.survey(meter)?.0 {
            let Candidate { label, lemma, .. } = &self.candidates[own];
            invariants
                .loops
                .entry(*label)
                .or_default()
                .push(lemma.clone());
        }
        Ok(Ok(invariants))
    }

    /// The candidates that are needed so far, and the first task that is needed and not shown, with
    /// the assertion that needs it.
    fn survey(&self, meter: &mut Meter) -> Result<(BTreeSet<usize>, Option<Needed>), Stop> {
        let obligations = self.obligations.iter().enumerate();
        let assertions = obligations.filter(|own| matches!(own.1.goal, Goal::Assertion(..)));
        let mut needed = BTreeSet::new();
        for (root, _) in assertions {
            let mut pending = std::collections::VecDeque::from([(root, None)]);
            while let Some(task) = pending.pop_back() {
                meter.spend(cost::ALLOCATION + cost::SCAN * self.obligations.len())?;
                let Some(used) = self.shown.get(&task) else {
                    return Ok((needed, Some((root, task))));
                };
                for &own in used.iter().filter(|&&own| needed.insert(own)) {
                    self.tasks_of(own).for_each(|task| pending.push_front(task));
                }
            }
        }
        Ok((needed, None))
    }

    fn tasks_of(&self, candidate: usize) -> impl Iterator<Item = Task> {
        let own = self.candidates[candidate].label;
        let obligations = self.obligations.iter().enumerate();
        obligations.filter_map(move |(position, obligation)| match obligation.goal {
            Goal::Entry(label, _) | Goal::Round(label, _) if label == own => {
                Some((position, Some(candidate)))
            }
            _ => None,
        })
    }

    /// Solves a task under these candidates, unless that is too hard. Also gives the unknowns that
    /// stand for the quantified variables of its lemma.
    fn attempt(
        &mut self,
        (position, candidate): Task,
        under: &[usize],
        meter: &mut Meter,
    ) -> Result<(Option<Verdict>, Vec<Sum>), Stop> {
        let Obligation {
            reach, ref goal, ..
        } = self.obligations[position];
        let conclusion = match (goal, candidate) {
            (Goal::Entry(_, state) | Goal::Round(_, state), Some(own)) => {
                Conclusion::Lemma(&self.candidates[own].lemma, state)
            }
            (Goal::Assertion(fact, _), _) => Conclusion::Fact(*fact),
            _ => Conclusion::Fact(Fact::TRUE),
        };
        let candidates = under.iter().map(|&own| &self.candidates[own]);
        let premises: Vec<_> = candidates
            .map(|own| (own.label, &own.lemma, own.selector))
            .collect();
        let selectors: Vec<Fact> = premises.iter().map(|own| own.2).collect();
        let work = self.limits.query;
        // Branch and bound can lose its way in one order of the unknowns and not in the other.
        let (mut verdict, mut bound) = (None, Vec::new());
        for (order, work) in [(Order::NewestFirst, work / 4), (Order::OldestFirst, work)] {
            let query = meter.attempt(work, |meter| {
                Query::new(&mut self.conditions, reach, conclusion, &premises, meter)
            })?;
            if let Some(query) = query {
                bound.clone_from(&query.counterexample);
                verdict = counterexample::solve(
                    &mut self.conditions.circuit,
                    query,
                    &selectors,
                    order,
                    work,
                    meter,
                )?;
            }
            if verdict.is_some() {
                break;
            }
        }
        if let Some(Verdict::Holds(used)) = &mut verdict {
            used.iter_mut().for_each(|own| *own = under[*own]);
        }
        Ok((verdict, bound))
    }

    fn may_help(&self, candidate: Option<usize>) -> bool {
        let Some(own) = candidate.map(|own| &self.candidates[own]) else {
            return true;
        };
        let ancestors = std::iter::successors(Some(own), |own| Some(&self.candidates[own.parent?]));
        let chain = ancestors.filter(|other| other.label == own.label).count();
        own.helpers < self.limits.helpers && chain < self.limits.chain
    }

    /// The loops that the counterexample goes through, in the order of the text.
    fn passed(&self, model: &Model) -> Vec<Label> {
        let heads = self.conditions.heads.iter();
        let mut passed: Vec<_> = heads
            .filter(|own| model.holds(own.1.0) == Some(true))
            .collect();
        passed.sort_by_key(|own| own.1.0);
        passed.into_iter().map(|own| *own.0).collect()
    }

    /// Returns whether the learner has a lemma that rules the counterexample out.
    fn propose(&mut self, model: &Model, task: Task, meter: &mut Meter) -> Result<bool, Stop> {
        let Conditions { circuit, heads, .. } = &self.conditions;
        let state = |label| {
            (
                label,
                model
                    .state(circuit, &heads[&label].1, self.shrunk)
                    .completed(circuit, &heads[&label].1),
            )
        };
        let states: Vec<_> = self.passed(model).into_iter().map(state).collect();
        meter.spend(20 * cost::FORMULA * states.len())?;
        let parent = task.1;
        let like = parent.and_then(|own| self.candidates[own].guess.as_ref());
        let earlier = self.counterexamples.entry(task).or_default();
        let Some(guess) =
            self.learner
                .guess(&states, earlier, like, self.limits.literals, meter)?
        else {
            return Ok(false);
        };
        earlier.insert(0, states);
        earlier.truncate(REMEMBERED);
        self.activate(guess.label, self.learner.lemma(&guess), Some(guess), parent);
        Ok(true)
    }

    /// Tells the learner of the state in which the task's lemma is false.
    fn refute(
        &mut self,
        task: Task,
        model: &Model,
        bound: &[Sum],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let goal = &self.obligations[task.0].goal;
        let guess = task.1.and_then(|own| self.candidates[own].guess.as_ref());
        let (Goal::Entry(_, state) | Goal::Round(_, state), Some(guess)) = (goal, guess) else {
            return Ok(());
        };
        let state = &model.state(&self.conditions.circuit, state, self.shrunk);
        let bound: Vec<i128> = bound
            .iter()
            .map(|own| model.value(own).unwrap_or(0))
            .collect();
        self.learner.refute(
            guess,
            &Point {
                state,
                bound: &bound,
            },
            meter,
        )
    }
}
