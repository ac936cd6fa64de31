//! Solving a question: build its counter system, run the engines, and replay what they find.

mod arrays;
mod bounded;
mod clash;
mod covering;
mod culprit;
mod logic;
mod product;
mod programs;
mod queries;
mod refine;
mod rules;

use std::sync::Arc;
use std::time::{Duration, Instant};

use dataword_automata::machine::Machine;
use dataword_base::{Budget, Meter, Stop};
use dataword_counter::{Run as SystemRun, System};
use dataword_engines::Outcome;
use dataword_nets::Net;
use dataword_properties::Properties;

use crate::certificate::{Checked, Proof};
use crate::encoding::Encoding;
use crate::question::{Replay, Witness};
use crate::solution::Evidence;
use crate::{
    Engine, EngineStats, Error, ErrorKind, ModelKind, Options, Question, Run, Solution, Stats,
};

/// A witness of at most this many events or steps is a shortest one.
const SHORTEST_WITHIN: usize = 10;
const MILLISECOND: u64 = 1_000_000;
/// The work spent on telling the fragment before the search, so that an `unknown` has it too.
const QUICK_CLASSIFYING: u64 = 50 * MILLISECOND;
/// The work spent on it once there is a verdict, if that was not enough.
const LONG_CLASSIFYING: u64 = 2000 * MILLISECOND;
/// The search for a shorter witness may use up the time, and the one in hand must still be replayed.
const LEAST_FOR_REPLAY: Duration = Duration::from_millis(300);

impl Question {
    /// Looks for an input that answers the question, or a proof that there is none.
    ///
    /// Running out of time or memory is no error, but the verdict `Unknown` with its reason.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`] if the question makes no sense, as for a program with no goal.
    pub fn solve(&self, options: &Options) -> Result<Solution, Error> {
        let began = Instant::now();
        let mut solution = Search::new(self, options, options.budget()).solution(true)?;
        solution.stats.total = began.elapsed();
        Ok(solution)
    }

    /// As [`Self::solve`], for a question on the way to another: any witness will do, and no clash
    /// is looked for.
    pub(crate) fn decide(&self, options: &Options, budget: Budget) -> Result<Solution, Error> {
        let mut search = Search::new(self, options, budget);
        search.shortest_within = 0;
        search.solution(false)
    }
}

pub(crate) struct Search<'a> {
    question: &'a Question,
    options: &'a Options,
    budget: Budget,
    decidable: bool,
    /// A witness of at most this length must be a shortest one.
    shortest_within: usize,
    shortest: bool,
    assumed: Option<Vec<usize>>,
    /// The rules that a proof rests on, where it is about more than these.
    used: Option<Vec<usize>>,
    stats: Stats,
}

impl<'a> Search<'a> {
    fn new(question: &'a Question, options: &'a Options, budget: Budget) -> Self {
        Self {
            question,
            options,
            budget,
            decidable: false,
            shortest_within: SHORTEST_WITHIN,
            shortest: false,
            assumed: None,
            used: None,
            stats: Stats::default(),
        }
    }

    fn solution(mut self, with_clash: bool) -> Result<Solution, Error> {
        self.set_decidable(false);
        let found = self.evidence();
        self.conclude(found, with_clash)
    }

    fn conclude(
        mut self,
        found: Result<Evidence, Error>,
        with_clash: bool,
    ) -> Result<Solution, Error> {
        let evidence = found.or_else(|error| self.unknown(error))?;
        let used = self.used.take().or_else(|| self.assumed.clone());
        let clash = (with_clash && matches!(evidence, Evidence::Proof(..)))
            .then(|| self.clash(used.clone()));
        self.set_decidable(self.decidable);
        Ok(Solution {
            question: self.question.clone(),
            shortest: self.shortest && !matches!(evidence, Evidence::Lacking(_)),
            evidence,
            decidable: self.decidable,
            assumed: self.assumed,
            used,
            clash: clash.flatten(),
            stats: self.stats,
        })
    }

    fn evidence(&mut self) -> Result<Evidence, Error> {
        let model = &self.question.model;
        match &self.question.conclusion {
            _ if self.question.needs_reduction() => self.rules(),
            None => model.language().solve(self),
            Some(_) if self.question.has_sentences() => self.logic(),
            Some(conclusion) if model.names_values() => self.implication_with_constants(conclusion),
            Some(_) if let Some(all) = model.get() => self.properties(all),
            Some(_) => self.by_counter_system(),
        }
    }

    /// For a question whose model, or premise, is a file of properties.
    pub fn properties(&mut self, all: &Properties) -> Result<Evidence, Error> {
        if self.options.engine.is_none()
            && all.properties.len() > 1
            && let Some(evidence) = self.refine(all)?
        {
            return Ok(evidence);
        }
        self.by_counter_system()
    }

    /// Builds the question's counter system and runs the engines on it.
    pub fn by_counter_system(&mut self) -> Result<Evidence, Error> {
        match self.encode(u64::MAX)? {
            Some(encoding) => self.run_engines(encoding),
            None => self.short_counterexamples(),
        }
    }

    fn encode(&mut self, work: u64) -> Result<Option<Encoding>, Error> {
        let (began, meter) = (Instant::now(), &mut self.budget.meter().with_work(work));
        let encoding = self.question.encode(meter, &self.options.progress);
        self.stats.translation += began.elapsed();
        encoding
    }

    /// Runs the engines, and records what they did.
    fn solve_system(&mut self, system: &System) -> Result<Outcome, Error> {
        if self
            .options
            .engine
            .is_some_and(|engine| engine.for_counters().is_none())
        {
            return Ok(Outcome::Unknown(None));
        }
        self.stats.states = system.states.len();
        self.stats.counters = system.counters.len();
        self.stats.transitions = system.transitions.len();
        self.options.progress.begin("searching");
        let is_net = self.question.model.kind() == ModelKind::Net;
        let options = self
            .options
            .for_engines(if is_net { 0 } else { self.shortest_within });
        let solved =
            dataword_engines::solve(system, &options, &self.budget).map_err(Error::internal)?;
        Ok(self.record(solved))
    }

    /// Notes what the engines did, and returns what they found.
    fn record(&mut self, solved: dataword_engines::Solution) -> Outcome {
        let report = |report: dataword_engines::Report| EngineStats {
            engine: Engine::of_counters(report.engine),
            time: report.time,
            progress: report.progress,
        };
        self.stats.engines = solved.reports.into_iter().map(report).collect();
        self.stats.decided_by = solved.decided_by.map(Engine::of_counters);
        self.stats.faults = solved.faults;
        self.shortest = solved.shortest;
        solved.outcome
    }

    fn run_engines(&mut self, encoding: Encoding) -> Result<Evidence, Error> {
        let classified = self.classify(&encoding, QUICK_CLASSIFYING);
        let encoding = Arc::new(encoding);
        let evidence = match self.solve_system(encoding.system())? {
            Outcome::Run(run) => self.lift(&encoding, &run)?,
            Outcome::Proof(invariant) => self.empty(&encoding, invariant)?,
            Outcome::Unknown(stop) => return Ok(Evidence::Lacking(self.how_far(stop))),
        };
        if !classified {
            self.classify(&encoding, LONG_CLASSIFYING);
        }
        Ok(evidence)
    }

    /// The verdict `Empty` if `proof` passes its check. If not, the verdict is withheld.
    pub fn proved(&mut self, proof: impl Proof + 'static) -> Result<Evidence, Error> {
        self.options.progress.begin("checking the proof");
        match Checked::new(Box::new(proof), self.question, &mut self.budget.meter()) {
            Ok(checked) => Ok(Evidence::Proof(checked)),
            Err(error) if error.kind() == ErrorKind::Refused => Ok(self.withheld(error)),
            Err(error) => Err(error),
        }
    }

    fn withheld(&mut self, cause: impl std::fmt::Display) -> Evidence {
        let fault = format!("a proof was found, but the checker refused it: {cause}");
        self.stats.faults.push(fault.clone());
        Evidence::Lacking(fault)
    }

    /// Finds out whether the question is decidable, and says if `work` was enough for that.
    fn classify(&mut self, encoding: &Encoding, work: u64) -> bool {
        self.options.progress.begin("finding the fragment");
        let model = &self.question.model;
        let plainly =
            self.question.conclusion.is_none() && model.language().is_plainly_decidable(model);
        let decidable = match encoding.automaton() {
            Some(automaton) if !plainly => {
                automaton.is_decidable(&mut self.budget.meter().with_work(work))
            }
            _ => Ok(plainly),
        };
        self.set_decidable(decidable == Ok(true));
        decidable.is_ok()
    }

    fn set_decidable(&mut self, decidable: bool) {
        self.decidable = decidable;
        self.options.progress.set_decidable(decidable);
    }

    /// Puts a run of the counter system in the user's terms, and replays it on the user's model.
    fn lift(&self, encoding: &Encoding, run: &SystemRun) -> Result<Evidence, Error> {
        let meter = &mut self.begin_replay();
        if let Some(witness) = encoding.witness(self.question, run, meter)? {
            return self.replayed(witness, meter);
        }
        match (
            self.question.about::<Machine>(),
            self.question.about::<Net>(),
        ) {
            (Some(machine), _)
                if dataword_lowering::machine::accepts_run(machine, &run.steps, meter)? =>
            {
                Ok(Evidence::Run(Run::of_machine(machine, &run.steps)))
            }
            (_, Some(net)) => self.replayed_on_net(net, run, meter),
            _ => Err(Error::internal("the run that was found does not replay")),
        }
    }

    fn replayed_on_net(
        &self,
        net: &Net,
        run: &SystemRun,
        meter: &mut Meter,
    ) -> Result<Evidence, Error> {
        let reached = self.question.model.replay_net(run, meter)?;
        Ok(Evidence::Run(Run::of_net(
            net,
            run,
            &reached.map_err(Error::internal)?,
        )))
    }

    fn begin_replay(&self) -> Meter {
        let time = self
            .budget
            .time_left()
            .map(|left| left.max(LEAST_FOR_REPLAY));
        self.options
            .clone()
            .timeout(time)
            .begin("replaying the witness")
    }

    fn replayed(&self, witness: Witness, meter: &mut Meter) -> Result<Evidence, Error> {
        match self.question.replay(&witness, meter)? {
            Replay::Confirmed(failure) => Ok(Evidence::Word(witness, failure)),
            Replay::Denied(cause) => Err(Error::internal(cause)),
        }
    }

    /// Turns the end of the budget into a verdict, and passes other errors on.
    fn unknown(&self, error: Error) -> Result<Evidence, Error> {
        match (error.kind(), self.options.progress.activity()) {
            (ErrorKind::Stopped, Some(activity)) => {
                Ok(Evidence::Lacking(format!("{error} while {activity}")))
            }
            (ErrorKind::Stopped | ErrorKind::TooLarge, _) => {
                Ok(Evidence::Lacking(error.to_string()))
            }
            _ => Err(error),
        }
    }

    fn how_far(&self, stop: Option<Stop>) -> String {
        let cause = match (stop, self.options.engine) {
            (Some(stop), _) => stop.to_string(),
            (None, Some(engine)) => format!("the engine `{engine}` cannot decide this"),
            (None, None) => "every engine gave up".to_owned(),
        };
        let told = self
            .stats
            .engines
            .iter()
            .filter(|stats| !stats.progress.is_empty());
        let told = told.map(|stats| format!("{}: {}", stats.engine, stats.progress));
        std::iter::once(cause)
            .chain(told)
            .collect::<Vec<_>>()
            .join("; ")
    }
}
