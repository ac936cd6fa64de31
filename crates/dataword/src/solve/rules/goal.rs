//! Settles one goal of a question about rules.
//!
//! A goal is reduced to a question about data words. A proof of that is a part of the whole proof.
//! A witness of it is spelt out as rows, which the interpreter may or may not confirm; if not, a
//! local search starts from them.

use dataword_base::{Budget, Meter, Stop};
use dataword_properties::{Properties, Property};
use dataword_reduction::{Focus, reduce};
use dataword_rows::{Columns, Draft, focuses, groups, untimed};

use crate::certificate::Part;
use crate::logs::Judge;
use crate::question::Witness;
use crate::solution::Evidence;
use crate::solve::{MILLISECOND, Search};
use crate::{Error, Question};

/// Where the letters of all premises take more work than this, the search starts with none.
const REDUCING: u64 = 300 * MILLISECOND;

/// What came of a reduced question.
pub enum Reply {
    /// With the positions of the premises that it rests on, and its idea.
    Proof(Part, Vec<usize>, String),
    Rows(Draft),
    Unknown(String),
}

/// One goal of the question.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub file: &'a Properties,
    pub conclusion: Option<&'a Properties>,
    pub columns: &'a Columns,
}

impl Search<'_> {
    /// A proof for the goal, or rows that answer the question.
    pub(super) fn settle(
        &mut self,
        goal: Goal,
        budget: &Budget,
        walking: u64,
    ) -> Result<Reply, Error> {
        let (judge, focuses) = (
            &Judge::new(self.question, goal.conclusion, goal.columns),
            focuses(goal.file, goal.conclusion),
        );
        let meter = &mut self.budget.meter();
        let (mut seeds, mut cause) = (
            Vec::new(),
            "no short witness was found, and a weaker question has an answer".to_owned(),
        );
        for (at, focus) in focuses.iter().enumerate() {
            match self.reduced(goal, focus, &budget.share(focuses.len() - at))? {
                Reply::Rows(draft) if judge.faults(&draft, meter)? > 0 => seeds.push(draft),
                Reply::Unknown(reason) => cause = reason,
                reply => return Ok(reply),
            }
        }
        self.shortest = false;
        if self
            .question
            .files()
            .iter()
            .flat_map(|it| &it.properties)
            .any(Property::reads_time)
        {
            let (all, conclusion) = (untimed(goal.file), goal.conclusion.map(untimed));
            let alone = conclusion.is_some().then(|| all.only(&[]));
            for (file, focus) in [all]
                .iter()
                .chain(&alone)
                .zip(focuses.iter().take(1).cycle())
            {
                let goal = Goal {
                    file,
                    conclusion: conclusion.as_ref(),
                    ..goal
                };
                if let Reply::Rows(draft) = self.reduced(goal, focus, &budget.share(2))? {
                    seeds.push(draft);
                }
            }
        }
        let grouped = groups(goal.file).concat();
        seeds.extend((seeds.len() > 1).then(|| Draft::joined(&seeds)));
        seeds.extend(Vec::from_iter(
            seeds
                .iter()
                .map(|it| goal.columns.filled(it.clone(), &grouped)),
        ));
        self.options.progress.begin("trying short logs");
        self.shortest = false;
        Ok(judge
            .find(&seeds, walking, meter)?
            .map_or(Reply::Unknown(cause), Reply::Rows))
    }

    /// Solves the goal as `focus` reduces it. If all premises together have too many letters, it
    /// starts with none, and adds those that its witnesses break.
    fn reduced(&mut self, goal: Goal, focus: &Focus, budget: &Budget) -> Result<Reply, Error> {
        let (meter, mut premises) = (&mut budget.meter(), None::<Vec<usize>>);
        loop {
            let reply = self.with_premises(goal, focus, &premises, meter);
            match (reply, &mut premises) {
                (Err(error), None) if error.stop == Some(Stop::Work) => premises = Some(Vec::new()),
                (Err(error), _) if error.stop.is_some() => {
                    return Ok(Reply::Unknown(error.to_string()));
                }
                (Ok(Reply::Rows(draft)), Some(some)) => {
                    let judge = Judge::new(self.question, goal.conclusion, goal.columns);
                    let broken = judge.broken(&draft, &mut self.budget.meter())?;
                    let Some(next) = broken.into_iter().find(|it| !some.contains(it)) else {
                        return Ok(Reply::Rows(draft));
                    };
                    some.insert(some.partition_point(|&at| at < next), next);
                }
                (reply, _) => return reply,
            }
        }
    }

    fn with_premises(
        &mut self,
        goal: Goal,
        focus: &Focus,
        premises: &Option<Vec<usize>>,
        meter: &mut Meter,
    ) -> Result<Reply, Error> {
        self.options
            .progress
            .begin("splitting the rows into letters");
        let reduced = match premises {
            Some(some) => reduce(&goal.file.only(some), goal.conclusion, focus, meter)?,
            None => {
                let reduce = |meter: &mut Meter| reduce(goal.file, goal.conclusion, focus, meter);
                meter.attempt(REDUCING, reduce)?.ok_or(Stop::Work)?
            }
        };
        let question = Question::reduced(&reduced);
        let mut plain = Search::new(&question, self.options, meter.budget().clone());
        plain.shortest_within = self.shortest_within;
        let evidence = plain.evidence().or_else(|error| plain.unknown(error))?;
        plain.stats.faults.append(&mut self.stats.faults);
        (self.stats, self.shortest, self.decidable) =
            (plain.stats, plain.shortest, plain.decidable);
        Ok(match evidence {
            Evidence::Word(Witness { word, .. }, _) => {
                let events = word.over(&reduced.premises.alphabet).unwrap_or_default();
                Reply::Rows(goal.columns.spell(
                    &events,
                    &reduced.letters,
                    focus,
                    &mut self.begin_replay(),
                )?)
            }
            Evidence::Proof(proof) => {
                let is_direct =
                    reduced.premises.properties.is_empty() && !reduced.origins.is_empty();
                let origins = reduced.origins.iter().enumerate();
                let used = origins
                    .filter(|(at, _)| plain.assumed.as_ref().is_none_or(|it| it.contains(at)));
                let mut used =
                    Vec::from_iter(used.map(|(_, &at)| premises.as_ref().map_or(at, |it| it[at])));
                // `solve` demands the group only while some premise has it.
                if goal.conclusion.is_none() && !focus.is_allowed(&goal.file.only(&used), None) {
                    let all = 0..goal.file.properties.len();
                    used.extend(
                        all.into_iter()
                            .find(|&at| focus.is_allowed(&goal.file.only(&[at]), None)),
                    );
                }
                let idea = match is_direct {
                    true => {
                        "the conclusion is a premise with weaker parts, such as a longer deadline"
                            .to_owned()
                    }
                    false => proof.summary(),
                };
                let part = Part {
                    per: focus.per.clone(),
                    field: focus.field.clone(),
                    premises: premises.clone(),
                    kept: plain.assumed,
                    kind: proof.kind().to_owned(),
                    proof: proof.to_json(),
                };
                Reply::Proof(part, used, idea)
            }
            Evidence::Lacking(reason) => Reply::Unknown(reason),
            _ => return Err(Error::internal("properties have a run")),
        })
    }
}
