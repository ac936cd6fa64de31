//! Answers a question about rules over fields, groups and time, one goal at a time.
//!
//! A goal is reduced to a question about data words. A proof of that is a part of the whole proof.
//! A witness of it is spelt out as rows, which the interpreter may or may not confirm; if not, a
//! local search starts from them.

use std::time::Duration;

use dataword_base::{Budget, Meter, Stop};
use dataword_properties::{Properties, Property};
use dataword_reduction::{Focus, reduce};
use dataword_rows::{Columns, Draft, focuses, groups, loss, untimed};

use super::{MILLISECOND, Search};
use crate::certificate::{Part, PartsProof};
use crate::logs::Judge;
use crate::question::Witness;
use crate::share::Share;
use crate::solution::Evidence;
use crate::{Error, Model, Question};

/// An implication between plain properties is split once it has more conclusions than this.
const MANY_GOALS: usize = 8;
/// Where the letters of all premises take more work than this, the search starts with none.
const REDUCING: u64 = 300 * MILLISECOND;
/// The work of the local search for one goal, in the first round and in the second.
const WALKING: [u64; 2] = [40 * MILLISECOND, 1000 * MILLISECOND];
/// The first round gives each plain question at most this, so that a hard one hides no easy one.
const HASTY: Duration = Duration::from_secs(2);

/// What came of a reduced question.
enum Reply {
    /// With the positions of the premises that it rests on, and its idea.
    Proof(Part, Vec<usize>, String),
    Rows(Draft),
    Unknown(String),
}

/// One goal of the question.
#[derive(Clone, Copy)]
struct Goal<'a> {
    file: &'a Properties,
    conclusion: Option<&'a Properties>,
    columns: &'a Columns,
}

impl Question {
    /// Whether it is answered here.
    pub(super) fn needs_reduction(&self) -> bool {
        let conclusion = self.conclusion.as_ref().and_then(Model::get::<Properties>);
        let is_long = conclusion.is_some_and(|it| it.properties.len() > MANY_GOALS);
        let mut properties = self.files().into_iter().flat_map(|it| &it.properties);
        !properties.all(Property::is_plain) || is_long && self.model.get::<Properties>().is_some()
    }
}

impl Search<'_> {
    pub(super) fn rules(&mut self) -> Result<Evidence, Error> {
        let columns = &self.question.columns()?;
        let Some((file, goals)) = self.question.goals() else {
            return self.beside_another_language(columns);
        };
        let loss = loss(&self.question.files());
        // A lone exact question has one way to an answer, which may take all the time.
        let is_direct = loss.is_none() && goals.len() == 1;
        let mut replies = Vec::from_iter(goals.iter().map(|_| Reply::Unknown(String::new())));
        let mut decidable = vec![false; goals.len()];
        for round in usize::from(is_direct)..2 {
            for (at, conclusion) in goals.iter().map(Option::as_ref).enumerate() {
                if !matches!(replies[at], Reply::Unknown(_)) {
                    continue;
                }
                let budget = match round {
                    0 => self.budget.share(8).with_time(HASTY),
                    _ => self.budget.share(if is_direct { 1 } else { 2 }),
                };
                replies[at] = match self.settle(
                    Goal {
                        file,
                        conclusion,
                        columns,
                    },
                    &budget,
                    WALKING[round],
                ) {
                    Err(error) if error.stop.is_some() => Reply::Unknown(error.to_string()),
                    reply => reply?,
                };
                decidable[at] = self.decidable && loss.is_none();
                if let Reply::Rows(draft) = &replies[at] {
                    self.shortest &= is_direct;
                    self.set_decidable(decidable[at]);
                    return self.confirmed(columns, draft);
                }
            }
        }
        self.set_decidable(!decidable.contains(&false));
        let (mut parts, mut used, mut ideas) = (Vec::new(), Vec::new(), Vec::new());
        for reply in replies {
            match (reply, &loss) {
                (Reply::Proof(part, premises, idea), _) => {
                    parts.push(part);
                    used.extend(premises);
                    ideas.push(idea);
                }
                (Reply::Unknown(cause), Some(loss)) => {
                    return Ok(Evidence::Lacking(format!(
                        "{cause}; the question is not decided exactly, because {loss}"
                    )));
                }
                (Reply::Unknown(cause), None) => return Ok(Evidence::Lacking(cause)),
                (Reply::Rows(_), _) => unreachable!("a witness ends the search"),
            }
        }
        used.sort_unstable();
        used.dedup();
        self.used = Some(used);
        let summary = match <[String; 1]>::try_from(ideas) {
            Ok([idea]) => idea,
            Err(ideas) => format!(
                "each of the {} conclusions has a proof of its own",
                ideas.len()
            ),
        };
        self.proved(PartsProof { parts, summary })
    }

    /// A proof for the goal, or rows that answer the question.
    fn settle(&mut self, goal: Goal, budget: &Budget, walking: u64) -> Result<Reply, Error> {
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

    /// For an implication with rules on one side only. The plain premises may give a proof, and the
    /// words of the other side are where the search for a counterexample starts.
    fn beside_another_language(&mut self, columns: &Columns) -> Result<Evidence, Error> {
        let (mut weaker, mut plain) = (Question::new(&self.question.model), None);
        if let Some(file) = self.question.model.get::<Properties>() {
            let positions = (0..file.properties.len()).filter(|&at| file.properties[at].is_plain());
            weaker = self
                .question
                .assuming(file, plain.insert(Vec::from_iter(positions)));
        }
        let solution = weaker.decide(self.options, self.budget.share(2))?;
        if let (Evidence::Proof(_), Some(plain)) = (&solution.evidence, plain) {
            let within = |some: Vec<usize>| some.iter().map(|&at| plain[at]).collect();
            self.assumed = Some(solution.assumed.map_or(plain.clone(), within));
            return Ok(solution.evidence);
        }
        let seeds = Vec::from_iter(solution.witness().map(|word| columns.read(&word.columns())));
        self.options.progress.begin("trying short logs");
        let found = Judge::new(self.question, None, columns).find(
            &seeds,
            WALKING[1],
            &mut self.budget.meter(),
        )?;
        let cause = "no short counterexample was found; rules over fields, groups or time are \
                     compared exactly only with other properties";
        found.map_or(Ok(Evidence::Lacking(cause.to_owned())), |it| {
            self.confirmed(columns, &it)
        })
    }

    fn confirmed(&self, columns: &Columns, draft: &Draft) -> Result<Evidence, Error> {
        let word = crate::Word::from_columns(columns.written(draft));
        self.replayed(word.into(), &mut self.begin_replay())
    }
}
