//! Does a log satisfy a model?
//!
//! Properties and automata become rules that a monitor checks as the events arrive. Where the rules
//! cannot settle the verdict, the log is also kept, and [`whole`] looks at it in the end.

mod columns;
mod compile;
mod history;
mod input;
mod log;
mod logic;
mod pass;
mod pump;
mod reading;
mod report;
mod typos;
mod violations;
mod whole;

use std::path::Path;

use columns::Columns;
use dataword_automata::Automaton;
use dataword_automata::machine::Machine;
use dataword_base::Meter;
use dataword_logic::{Evaluator, Sentences};
use dataword_logs::{Request, Tags, excerpt};
use dataword_monitor::{Finding, Monitor, Recording, Rule, View};
use dataword_programs::{Given, Program};
use dataword_properties::Properties;
use dataword_syntax::Alphabet;
pub use log::Log;
use pass::Pass;
pub use reading::{LogFormat, LogReading, TimeUnit};
pub use report::{
    LogEvent, LogVerdict, PropertyReport, Report, Skipped, Violation, ViolationContext,
};
use violations::Violations;
use whole::{Rejection, Whole};

use crate::{Diagnostic, Error, ErrorKind, Model, ModelKind, Options};

impl Model {
    /// Checks logs, which are read one after the other as a single word. Properties and automata must
    /// accept it, and a counter machine its tags. A program is run on it: no `assert` may fail, and
    /// its `reach` goal, if it has one, must be met.
    ///
    /// ```
    /// use dataword::{Log, LogVerdict, Options};
    ///
    /// let model = dataword::parse("property sessions: forall x: matches /(open(x) close(x))*/")?;
    /// let log = Log::stream("today", "open,f1\nopen,f2\nclose,f1\n".as_bytes());
    /// let report = model.check([log], &Options::new())?;
    ///
    /// assert_eq!(report.verdict, LogVerdict::Violated);
    /// let leak = &report.properties[0].violations[0];
    /// assert_eq!((leak.value.as_deref(), leak.line, leak.at_end), (Some("f2"), 2, true));
    /// # Ok::<(), dataword::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Model::checker`] and [`Checker::check`].
    pub fn check(
        &self,
        logs: impl IntoIterator<Item = Log>,
        options: &Options,
    ) -> Result<Report, Error> {
        let budget = options.budget();
        let checker = self.checker(options)?;
        checker.check(logs, &options.clone().timeout(budget.time_left()))
    }

    /// Prepares the model once, for any number of checks.
    ///
    /// # Errors
    ///
    /// A net, a program with no goal, or a limit that runs out on the way.
    pub fn checker(&self, options: &Options) -> Result<Checker, Error> {
        options.progress.begin("building the automaton");
        let budget = options.budget();
        let meter = &mut budget.meter();
        let mut interpreted = Vec::new();
        let (tags, mut view) = (Tags::new(self.alphabet()?), None);
        let mut rules = Vec::new();
        if let Some(file) = self.get::<Properties>() {
            crate::languages::properties::require_plain(file)?;
            for (at, property) in file.properties.iter().enumerate() {
                let rule = compile::rule(property, &file.alphabet, &budget)?;
                interpreted.extend(rule.is_none().then_some(at));
                rules.push(rule.unwrap_or_else(Rule::empty));
            }
        } else if let Some(automaton) = self.get::<Automaton>() {
            let seen = View::new(&automaton.factored(meter)?, meter)?;
            rules.push(seen.rule(meter)?);
            view = (!seen.is_deterministic()).then_some(seen);
        } else if self.kind() == ModelKind::Program {
            self.program_goal()?;
        }
        let sentences = self.get::<Sentences>();
        let sentences = sentences.map(|file| Evaluator::over(file, &file.alphabet, meter));
        Ok(Checker {
            sentences: sentences.transpose()?,
            model: self.clone(),
            request: Request {
                fields: self.get().map(Columns::fields).unwrap_or_default(),
                ..Request::new(tags)
            },
            rules,
            interpreted,
            view,
            in_full: Checker::DEFAULT_IN_FULL,
        })
    }
}

/// A model that is ready to check logs.
///
/// ```
/// use dataword::{Log, Options};
///
/// let model = dataword::parse("property paid_once: forall x: matches /pay(x)?/")?;
/// let endless = Options::new().timeout(None);
/// let log = Log::stream("payments", "pay,7\npay,7\n".as_bytes());
/// let mut alarms = Vec::new();
/// model.checker(&Options::new())?.follow([log], &endless, |property, violation| {
///     alarms.push(format!("{property} fails at line {}", violation.line));
/// })?;
/// assert_eq!(alarms, ["paid_once fails at line 2"]);
/// # Ok::<(), dataword::Error>(())
/// ```
#[derive(Debug)]
pub struct Checker {
    model: Model,
    request: Request,
    /// One for each property, or one for an automaton.
    rules: Vec<Rule>,
    /// The positions of the properties that are too large to compile. Their rules always hold.
    interpreted: Vec<usize>,
    /// An automaton that its rule does not settle.
    view: Option<View>,
    sentences: Option<Evaluator>,
    in_full: usize,
}

impl Checker {
    /// The count for [`Self::in_full`] unless another is set.
    pub const DEFAULT_IN_FULL: usize = 5;

    /// How many violations of each property get their [`ViolationContext`].
    #[must_use]
    pub fn in_full(self, count: usize) -> Self {
        Self {
            in_full: count,
            ..self
        }
    }

    /// Whether a check is a single pass that keeps no events, as it is for automata with a
    /// deterministic transducer, and for properties unless one is too large to compile.
    pub fn is_streaming(&self) -> bool {
        self.view.is_none()
            && self.sentences.is_none()
            && self.interpreted.is_empty()
            && !matches!(self.model.kind(), ModelKind::Program | ModelKind::Machine)
    }

    /// As [`Model::check`]. If a limit runs out, what is not yet violated is unknown.
    ///
    /// # Errors
    ///
    /// A log that cannot be read, has a malformed row, has no event, or has a tag outside a closed
    /// alphabet.
    pub fn check(
        &self,
        logs: impl IntoIterator<Item = Log>,
        options: &Options,
    ) -> Result<Report, Error> {
        self.follow(logs, options, |_, _| {})
    }

    /// As [`Self::check`], and tells `on_violation` each violation, with the name of its property, as
    /// soon as it is certain. At that time it has no earlier events yet.
    pub fn follow(
        &self,
        logs: impl IntoIterator<Item = Log>,
        options: &Options,
        mut on_violation: impl FnMut(&str, &Violation),
    ) -> Result<Report, Error> {
        self.run(logs.into_iter().collect(), options, &mut on_violation)
    }

    fn run(
        &self,
        logs: Vec<Log>,
        options: &Options,
        on_violation: &mut dyn FnMut(&str, &Violation),
    ) -> Result<Report, Error> {
        let (budget, alphabet) = (options.budget(), self.model.alphabet()?);
        let subjects = self.subjects(alphabet);
        let log_names: Vec<String> = logs.iter().map(|log| log.name.clone()).collect();
        let mut pass = Pass::new(&self.request, options, &budget);
        let mut violations = Violations::new(&self.rules, alphabet, &log_names, self.in_full);
        let mut announce = |findings: Vec<Finding>| {
            for finding in findings {
                on_violation(subjects[finding.rule].name, violations.add(finding));
            }
        };

        let mut monitor = Monitor::new(&self.rules);
        let mut recording = (!self.is_streaming()).then(Recording::default);
        let mut columns = self.model.get().map(Columns::new);
        let mut ending = pass.read(logs, &mut |batch, meter: &mut Meter| {
            columns.iter_mut().for_each(|columns| columns.feed(batch));
            let mut findings = Vec::new();
            let fed = monitor.feed(batch, &mut findings, meter);
            if self.is_settled_by(&findings) {
                recording = None;
            }
            announce(findings);
            fed.and_then(|()| {
                recording
                    .as_mut()
                    .map_or(Ok(()), |it| it.feed(batch, meter))
            })
        });
        let (mut rejection, mut false_ones) = (None, Vec::new());
        if ending.is_ok() {
            let typos = subjects
                .iter()
                .flat_map(|it| pass.census.warnings(pass.tags, it.name, &it.tags));
            pass.warnings.extend(typos);
            let findings = monitor.finish();
            if let Some(recording) = recording
                .as_ref()
                .filter(|_| !self.is_settled_by(&findings))
            {
                let given = columns
                    .map(|it| it.finish(&log_names))
                    .transpose()?
                    .unwrap_or_default();
                ending = self
                    .interpret(recording, &mut pass, &mut false_ones)
                    .and_then(|()| self.search(recording, &given, &log_names, &mut pass))
                    .map(|found| rejection = found);
            }
            announce(findings);
        }
        let stopped = match ending {
            Ok(()) => None,
            Err(stop) if stop.kind() == ErrorKind::Stopped => Some(format!(
                "{stop} while {}",
                options.progress.activity().unwrap_or("checking")
            )),
            Err(error) => return Err(error),
        };

        let mut lists = violations.finish(&pass);
        lists.resize(subjects.len(), Vec::new());
        if let Some(violation) = rejection.as_mut().and_then(|it| it.violation.take()) {
            on_violation(subjects[0].name, lists[0].push_mut(violation));
        }
        let mut report = report(
            subjects.iter().map(|it| it.name).zip(lists),
            pass,
            stopped,
            rejection,
            &false_ones,
        );
        if let (Some(sentences), Some(recording)) = (&self.sentences, &recording) {
            logic::complete(
                &mut report,
                sentences,
                recording,
                &log_names,
                &mut budget.meter(),
                on_violation,
            );
        }
        Ok(report)
    }

    /// Whether `findings` leave nothing to be learnt from the whole log.
    fn is_settled_by(&self, findings: &[Finding]) -> bool {
        !findings.is_empty() && self.interpreted.is_empty()
    }

    /// Adds to `false_ones` the positions of the interpreted properties that do not hold.
    fn interpret(
        &self,
        recording: &Recording,
        pass: &mut Pass,
        false_ones: &mut Vec<usize>,
    ) -> Result<(), Error> {
        let Some(file) = self.model.get::<Properties>() else {
            return Ok(());
        };
        pass.options
            .progress
            .begin("interpreting a property that is too large to compile");
        let meter = &mut pass.budget.meter();
        for &at in &self.interpreted {
            let property = &file.properties[at];
            if !property.holds(&recording.events, meter)? {
                false_ones.push(at);
                pass.warnings.push(Diagnostic::warning(format!(
                    "the property {} is too large to compile within the limits, so the values and \
                     lines that violate it are not listed",
                    excerpt(&property.name)
                )));
            }
        }
        Ok(())
    }

    fn search(
        &self,
        recording: &Recording,
        given: &Given,
        log_names: &[String],
        pass: &mut Pass,
    ) -> Result<Option<Rejection>, Error> {
        let whole = Whole {
            recording,
            log_names,
            pass,
        };
        match (self.model.get::<Program>(), &self.view) {
            (Some(program), _) => {
                let goal = self.model.program_goal()?;
                let (rejection, is_discarded) =
                    whole.program(&self.model, program, &goal, given)?;
                if is_discarded {
                    let message = "an `assume` fails on this log or a loop never ends, so the program is not run to its end";
                    pass.warnings.push(Diagnostic::warning(message));
                }
                Ok(rejection)
            }
            _ if let Some(machine) = self.model.get::<Machine>() => whole.machine(machine),
            (_, Some(view)) => whole.automaton(view),
            (_, None) => Ok(None),
        }
    }

    fn subjects<'a>(&'a self, alphabet: &'a Alphabet) -> Vec<Subject<'a>> {
        let is_named = |tag: &&str| *tag != Alphabet::REST;
        if let Some(file) = self.model.get::<Properties>() {
            return file
                .properties
                .iter()
                .map(|it| Subject {
                    name: &it.name,
                    tags: it
                        .tags()
                        .into_iter()
                        .map(|tag| alphabet.name(tag))
                        .filter(is_named)
                        .collect(),
                })
                .collect();
        }
        if let Some(file) = self.model.get::<Sentences>() {
            let subject = |it: &'a dataword_logic::Property| Subject {
                name: &it.name,
                tags: (it
                    .tags()
                    .into_iter()
                    .map(|tag| alphabet.name(tag))
                    .filter(is_named))
                .collect(),
            };
            return file.properties.iter().map(subject).collect();
        }
        let file = self.model.source().name.as_str();
        let name = Path::new(file)
            .file_stem()
            .and_then(|stem| stem.to_str())
            .unwrap_or(file);
        let tags = alphabet.names.iter().map(String::as_str).filter(is_named);
        vec![Subject {
            name,
            tags: tags.collect(),
        }]
    }
}

/// What gets a verdict of its own: a property, or else the model.
struct Subject<'a> {
    name: &'a str,
    tags: Vec<&'a str>,
}

fn report<'a>(
    lists: impl Iterator<Item = (&'a str, Vec<Violation>)>,
    pass: Pass,
    stopped: Option<String>,
    rejection: Option<Rejection>,
    false_ones: &[usize],
) -> Report {
    let verdict = |is_violated: bool| match stopped {
        _ if is_violated => LogVerdict::Violated,
        Some(_) => LogVerdict::Unknown,
        None => LogVerdict::Holds,
    };
    let properties = lists
        .enumerate()
        .map(|(at, (name, violations))| PropertyReport {
            name: name.to_owned(),
            verdict: verdict(
                !violations.is_empty() || rejection.is_some() || false_ones.contains(&at),
            ),
            violating_values: violations.iter().filter(|it| it.value.is_some()).count(),
            violations,
        });
    let properties: Vec<_> = properties.collect();
    let rejection = rejection.unwrap_or_default();
    Report {
        verdict: verdict(
            properties
                .iter()
                .any(|it| it.verdict == LogVerdict::Violated),
        ),
        events: pass.events,
        properties,
        skipped: pass.skipped,
        read: pass.readings,
        reason: stopped.or(rejection.reason),
        failed_assert: rejection.failed_assert,
        warnings: pass.warnings,
    }
}
