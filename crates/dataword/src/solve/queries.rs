//! Solving the queries of one net together.

use std::sync::Arc;
use std::time::Instant;

use dataword_engines::Outcome;

use super::Search;
use crate::encoding::Encoding;
use crate::solution::Evidence;
use crate::{Error, Goal, Model, Options, Query, Question, Solution, Stats};

impl Model {
    /// Solves many [`queries`](Self::queries) to this net, and shares the work among them. The
    /// limits of `options` are for all of them together, and the cheap ones are answered first.
    ///
    /// Calls `report` once for each query, as soon as it is done, with its position and either its
    /// solution or why it cannot be asked.
    ///
    /// ```
    /// use dataword::{Options, Verdict};
    ///
    /// let net = dataword::parse("PLACE p, q; MARKING p: 2; TRANSITION t CONSUME p; PRODUCE q;")?;
    /// let mut queries = net.queries("full", "EF (q = 2)".as_bytes())?;
    /// queries.extend(net.queries("overfull", "EF (q = 3)".as_bytes())?);
    /// let mut verdicts = [None; 2];
    /// net.solve_queries(&queries, &Options::new(), |position, solved| {
    ///     verdicts[position] = solved.ok().map(|solution| solution.verdict());
    /// })?;
    /// assert_eq!(verdicts, [Some(Verdict::Nonempty), Some(Verdict::Empty)]);
    /// # Ok::<(), dataword::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`](crate::ErrorKind::Unsupported) if the model is no net.
    pub fn solve_queries(
        &self,
        queries: &[Query],
        options: &Options,
        mut report: impl FnMut(usize, Result<Solution, Error>),
    ) -> Result<(), Error> {
        let (began, budget, net) = (Instant::now(), options.budget(), self.net()?);
        let (mut questions, mut goals) = (Vec::new(), Vec::new());
        for (position, query) in queries.iter().enumerate() {
            match self.with_goal(Goal::Query(query)) {
                Ok(model) => {
                    goals.push(model.net_goal()?.condition().clone());
                    questions.push((position, Question::new(&model)));
                }
                Err(error) => report(position, Err(error)),
            }
        }
        // One query has nothing to share, and an engine for programs gives up at once.
        if questions.len() < 2 || options.engine.is_some_and(|it| it.for_counters().is_none()) {
            for (position, question) in questions {
                report(position, Ok(question.solve(options)?));
            }
            return Ok(());
        }
        options.progress.begin("searching");
        let system = net.system(&dataword_nets::Question::anywhere());
        let sizes = Stats {
            states: system.states.len(),
            counters: system.counters.len(),
            transitions: system.transitions.len(),
            translation: began.elapsed(),
            ..Stats::default()
        };
        let mut failure = None;
        let mut conclude = |index: usize, solved| {
            let (position, question) = &questions[index];
            let mut search = Search::new(question, options, budget.clone());
            search.stats = sizes.clone();
            search.decidable = question
                .model
                .language()
                .is_plainly_decidable(&question.model);
            let outcome = search.record(solved);
            search.shortest &= matches!(outcome, Outcome::Run(_));
            let found = search.net_evidence(outcome);
            match search.conclude(found, false) {
                Ok(mut solution) => {
                    solution.stats.total = began.elapsed();
                    report(*position, Ok(solution));
                }
                Err(error) => failure = Some(error),
            }
            options.progress.begin("searching");
        };
        dataword_engines::solve_each(
            system,
            goals,
            &options.for_engines(0),
            &budget,
            &mut conclude,
        )
        .map_err(Error::internal)?;
        failure.map_or(Ok(()), Err)
    }
}

impl Search<'_> {
    /// Only a proof needs a system of its own, which takes long to build for a large net.
    fn net_evidence(&mut self, outcome: Outcome) -> Result<Evidence, Error> {
        let (model, net) = (&self.question.model, self.question.model.net()?);
        match outcome {
            Outcome::Run(run) => self.replayed_on_net(net, &run, &mut self.begin_replay()),
            Outcome::Proof(invariant) => {
                let encoding = Encoding::Direct(net.system(&*model.net_goal()?));
                self.empty(&Arc::new(encoding), invariant)
            }
            Outcome::Unknown(stop) => Ok(Evidence::Lacking(self.how_far(stop))),
        }
    }
}
