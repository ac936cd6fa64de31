//! Answers a question about rules over fields, groups and time, one goal at a time.

mod goal;

use std::time::Duration;

use dataword_properties::{Properties, Property};
use dataword_rows::{Columns, Draft, loss};
use goal::{Goal, Reply};

use super::{MILLISECOND, Search};
use crate::certificate::PartsProof;
use crate::logs::Judge;
use crate::solution::Evidence;
use crate::{Error, Model, Question, Word};

/// An implication between plain properties is split once it has more conclusions than this.
const MANY_GOALS: usize = 8;
/// The work of the local search for one goal, in the first round and in the second.
const WALKING: [u64; 2] = [40 * MILLISECOND, 1000 * MILLISECOND];
/// The first round gives each plain question at most this, so that a hard one hides no easy one.
const HASTY: Duration = Duration::from_secs(2);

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
        for (round, &walking) in WALKING.iter().enumerate().skip(usize::from(is_direct)) {
            for (at, conclusion) in goals.iter().map(Option::as_ref).enumerate() {
                if !matches!(replies[at], Reply::Unknown(_)) {
                    continue;
                }
                let budget = match round {
                    0 => self.budget.share(8).with_time(HASTY),
                    _ => self.budget.share(if is_direct { 1 } else { 2 }),
                };
                let goal = Goal {
                    file,
                    conclusion,
                    columns,
                };
                replies[at] = match self.settle(goal, &budget, walking) {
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
        let word = Word::from_columns(columns.written(draft));
        self.replayed(word.into(), &mut self.begin_replay())
    }
}
