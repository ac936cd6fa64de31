//! One check, from the first batch to the report.

use dataword_automata::machine::Machine;
use dataword_base::Meter;
use dataword_monitor::{Finding, Monitor, Recording};
use dataword_programs::Program;

use super::breaches::Wording;
use super::columns::Columns;
use super::log::Log;
use super::logic;
use super::pass::Pass;
use super::plan::Plan;
use super::report::{LogVerdict, PropertyReport, Report, Violation};
use super::rows::Rows;
use super::subjects::{Subject, subjects};
use super::violations::Violations;
use super::whole::{Rejection, Whole};
use crate::{Diagnostic, Error, ErrorKind, Options};

/// What the user says about a check.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub in_full: usize,
    pub is_ongoing: bool,
    pub last_time: Option<i128>,
}

/// Is told the name of a property and a violation of it.
pub type Follower<'a> = &'a mut dyn FnMut(&str, &Violation);

pub fn run(
    plan: &Plan,
    settings: Settings,
    logs: Vec<Log>,
    options: &Options,
    follower: Option<Follower>,
) -> Result<Report, Error> {
    if settings.is_ongoing && plan.needs_word() {
        let message = "only properties and deterministic automata can be checked on an ongoing log";
        return Err(Error::unsupported(message));
    }
    let (budget, alphabet) = (options.budget(), plan.model.alphabet()?);
    let subjects = &subjects(&plan.model, alphabet);
    let log_names: &Vec<String> = &logs.iter().map(|log| log.name.clone()).collect();
    let wording = Wording {
        book: &plan.book,
        subjects,
        log_names,
        notation: None,
        in_full: settings.in_full,
    };
    let has_stream = logs.iter().any(Log::is_stream);
    let mut pass = Pass::new(&plan.request, options, &budget);
    let mut run = Run {
        plan,
        settings,
        subjects,
        log_names,
        rows: Rows::new(wording, &pass, has_stream, follower.is_some())?,
        violations: Violations::new(&plan.rules, subjects, alphabet, log_names, settings.in_full),
        recording: plan.needs_word().then(Recording::default),
        rejection: None,
        follower,
    };
    let stopped = match run.read(logs, &mut pass) {
        Ok(()) => None,
        Err(stop) if stop.kind() == ErrorKind::Stopped => {
            let activity = options.progress.activity().unwrap_or("checking");
            Some(format!("{stop} while {activity}"))
        }
        Err(error) => return Err(error),
    };
    Ok(run.report(pass, stopped))
}

struct Run<'a, 'f> {
    plan: &'a Plan,
    settings: Settings,
    subjects: &'a [Subject<'a>],
    log_names: &'a [String],
    rows: Rows<'a>,
    violations: Violations<'a>,
    /// The log as a word, while the verdict may still need that.
    recording: Option<Recording>,
    rejection: Option<Rejection>,
    follower: Option<Follower<'f>>,
}

impl Run<'_, '_> {
    fn read(&mut self, logs: Vec<Log>, pass: &mut Pass) -> Result<(), Error> {
        let mut monitor = Monitor::new(self.plan.rules.iter().map(|(_, rule)| rule));
        let mut columns = self.plan.model.get().map(Columns::new);
        let read = pass.read(logs, &mut |batch, meter: &mut Meter| {
            columns.iter_mut().for_each(|columns| columns.feed(batch));
            let mut findings = Vec::new();
            let fed = monitor.feed(batch, &mut findings, meter);
            let fed = fed.and_then(|()| self.rows.feed(batch, meter));
            self.announce(findings);
            fed?;
            (self.recording.as_mut()).map_or(Ok(()), |it| it.feed(batch, meter))
        });
        // The rows that are waiting come before whatever has ended the reading.
        let flushed = self.rows.flush(&mut pass.budget.meter());
        self.announce(Vec::new());
        (read.and(flushed.map_err(Error::from))).map_err(|error| self.rows.explain(error))?;
        let typos = (self.subjects.iter())
            .flat_map(|it| pass.census.warnings(pass.tags, it.name, &it.tags));
        pass.warnings.extend(typos);

        let finished = self.rows.finish(pass, self.settings.last_time);
        self.announce(monitor.finish());
        finished?;
        pass.warnings.extend(self.rows.retractions());
        self.search(columns, pass)
    }

    /// Keeps the findings, and tells a follower of them and of the new breaches.
    fn announce(&mut self, findings: Vec<Finding>) {
        if !findings.is_empty() {
            self.recording = None;
        }
        let with_pending = !self.settings.is_ongoing;
        for finding in findings {
            let (subject, violation) = self.violations.add(finding);
            if let Some(follower) = self
                .follower
                .as_mut()
                .filter(|_| with_pending || !violation.at_end)
            {
                follower(self.subjects[subject].name, violation);
            }
        }
        if let Some(follower) = &mut self.follower {
            for (subject, violation) in self.rows.news(with_pending) {
                follower(self.subjects[subject].name, &violation);
            }
        }
    }

    /// Looks at the whole word, for the models that need it.
    fn search(&mut self, columns: Option<Columns>, pass: &mut Pass) -> Result<(), Error> {
        let (model, log_names) = (&self.plan.model, self.log_names);
        let Some(recording) = &self.recording else {
            return Ok(());
        };
        let whole = Whole {
            recording,
            log_names,
            pass,
        };
        if let Some((program, columns)) = model.get::<Program>().zip(columns) {
            let (goal, given) = (model.program_goal()?, columns.finish(log_names)?);
            let is_discarded;
            (self.rejection, is_discarded) = whole.program(model, program, &goal, &given)?;
            let merged = whole.merged_values(program);
            pass.warnings.extend(merged);
            let message = "an `assume` fails on this log or a loop never ends, so the program is \
                           not run to its end";
            pass.warnings
                .extend(is_discarded.then(|| Diagnostic::warning(message)));
        } else if let Some(machine) = model.get::<Machine>() {
            self.rejection = whole.machine(machine)?;
        } else if let Some(view) = &self.plan.view {
            self.rejection = whole.automaton(view)?;
        }
        Ok(())
    }

    fn report(self, pass: Pass, stopped: Option<String>) -> Report {
        let mut silent = |_: &str, _: &Violation| {};
        let follower: Follower = match self.follower {
            Some(follower) => follower,
            None => &mut silent,
        };
        let last_time = self.rows.last_time();
        let mut lists = self.violations.finish(&pass);
        for (subject, violation) in self.rows.into_violations(&pass) {
            lists[subject].push(violation);
        }
        let is_rejected = self.rejection.is_some();
        let rejection = self.rejection.unwrap_or_default();
        if let Some(violation) = rejection.violation {
            follower(self.subjects[0].name, lists[0].push_mut(violation));
        }
        let verdict = |is_violated: bool| match stopped {
            _ if is_violated => LogVerdict::Violated,
            Some(_) => LogVerdict::Unknown,
            None => LogVerdict::Holds,
        };
        let property = |(subject, mut violations): (&Subject, Vec<Violation>)| {
            let is_pending = |it: &mut Violation| self.settings.is_ongoing && it.at_end;
            let pending = violations.extract_if(.., is_pending).collect();
            PropertyReport {
                name: subject.name.to_owned(),
                verdict: verdict(is_rejected || !violations.is_empty()),
                per: subject.per.to_vec(),
                violating_values: (violations.iter().map(Violation::counts_for))
                    .fold(0, usize::saturating_add),
                violations,
                pending,
            }
        };
        let properties: Vec<_> = self.subjects.iter().zip(lists).map(property).collect();
        let mut report = Report {
            verdict: verdict(
                properties
                    .iter()
                    .any(|it| it.verdict == LogVerdict::Violated),
            ),
            events: pass.events,
            properties,
            skipped: pass.skipped,
            read: pass.readings,
            last_time,
            reason: stopped.or(rejection.reason),
            failed_assert: rejection.failed_assert,
            warnings: pass.warnings,
        };
        if let (Some(sentences), Some(recording)) = (&self.plan.sentences, &self.recording) {
            let meter = &mut pass.budget.meter();
            logic::complete(
                &mut report,
                sentences,
                recording,
                self.log_names,
                meter,
                follower,
            );
        }
        report
    }
}
