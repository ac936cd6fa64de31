//! Does a log satisfy a model?
//!
//! A [`plan`] turns properties and automata into rules that monitors check as the events arrive.
//! Where those cannot settle the verdict, the log is also kept, and [`whole`] looks at it in the end.

mod breaches;
mod columns;
mod history;
mod input;
mod interruptible;
mod log;
mod logic;
mod pass;
mod plan;
mod reading;
mod report;
mod rows;
mod run;
mod split;
mod subjects;
mod typos;
mod violations;
mod whole;

use dataword_properties::Properties;
pub use log::Log;
use plan::Plan;
pub use reading::{LogFormat, LogReading, TimeUnit};
pub use report::{
    LogEvent, LogVerdict, PropertyReport, Report, Skipped, Violation, ViolationContext,
};
use run::{Settings, run};
pub use split::{RowKey, Split, Survey};

use crate::{Error, Model, Options};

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
        Ok(Checker {
            plan: Plan::new(self, options)?,
            settings: Settings {
                in_full: Checker::DEFAULT_IN_FULL,
                is_ongoing: false,
                last_time: None,
            },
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
    plan: Plan,
    settings: Settings,
}

impl Checker {
    /// The count for [`Self::in_full`] unless another is set.
    pub const DEFAULT_IN_FULL: usize = 5;

    /// How many violations of each property get their [`ViolationContext`].
    #[must_use]
    pub fn in_full(mut self, count: usize) -> Self {
        self.settings.in_full = count;
        self
    }

    /// Says whether the log will continue. If so, a violation that only its end causes is
    /// [pending](PropertyReport::pending) and leaves the verdict as it is. A deadline that the
    /// log's last time has passed is a violation all the same.
    ///
    /// ```
    /// use dataword::{Log, LogVerdict, Options};
    ///
    /// let rule = "property paid: per id: always (order implies eventually within 1m pay)";
    /// let checker = dataword::parse(rule)?.checker(&Options::new())?.ongoing(true);
    /// let log = || [Log::stream("part 1", "time,tag,id\n100,order,k1\n".as_bytes())];
    /// let report = checker.check(log(), &Options::new())?;
    /// assert_eq!(report.verdict, LogVerdict::Holds);
    /// assert_eq!(report.properties[0].pending[0].due.as_deref(), Some("160"));
    ///
    /// // The log is split by `id`, and another part of it has reached the second 200.
    /// assert_eq!(checker.per("paid"), Some(&["id".to_owned()][..]));
    /// let report = checker.last_time(200_000_000_000).check(log(), &Options::new())?;
    /// assert_eq!(report.verdict, LogVerdict::Violated);
    /// # Ok::<(), dataword::Error>(())
    /// ```
    #[must_use]
    pub fn ongoing(mut self, is_ongoing: bool) -> Self {
        self.settings.is_ongoing = is_ongoing;
        self
    }

    /// Says that the log is a part of one whose last time is this, in the unit of
    /// [`Report::last_time`]. The deadlines before it have passed.
    #[must_use]
    pub fn last_time(mut self, nanoseconds: i128) -> Self {
        self.settings.last_time = Some(nanoseconds);
        self
    }

    /// The `per` fields of the property with this name. If there are any, the log may be split by
    /// them: the violations of its parts are together those of the whole.
    pub fn per(&self, property: &str) -> Option<&[String]> {
        let mut properties = self.plan.model.get::<Properties>()?.properties.iter();
        Some(&properties.find(|it| it.name == property)?.per)
    }

    /// Reads a log without checking it, and tells `on_row` where each event belongs if the log is
    /// [split](Model::splits) by the fields `per`, or with none by value. A log that is to be
    /// [sorted](Log::sort) has its times read, and keeps its order.
    ///
    /// # Errors
    ///
    /// A log that cannot be read or has a malformed row, or a limit that runs out.
    pub fn keys(
        &self,
        log: Log,
        per: &[String],
        options: &Options,
        mut on_row: impl FnMut(RowKey),
    ) -> Result<Survey, Error> {
        split::keys(&self.plan, log, per, options, &mut on_row)
    }

    /// Whether a check is a single pass that keeps no events, as it is for automata with a
    /// deterministic transducer, and for properties unless one has to be interpreted.
    pub fn is_streaming(&self) -> bool {
        !self.plan.needs_word() && self.plan.book.is_streaming()
    }

    /// As [`Model::check`]. If a limit runs out, what is not yet violated is unknown.
    ///
    /// # Errors
    ///
    /// A log that cannot be read, has a malformed row, has no event, has a tag outside a closed
    /// alphabet, or goes back in time within a group of a property with a bound.
    pub fn check(
        &self,
        logs: impl IntoIterator<Item = Log>,
        options: &Options,
    ) -> Result<Report, Error> {
        run(
            &self.plan,
            self.settings,
            Vec::from_iter(logs),
            options,
            None,
        )
    }

    /// As [`Self::check`], and tells `on_violation` each violation, with the name of its property, as
    /// soon as it is certain. At that time it has no earlier events yet.
    ///
    /// A stream's missed deadline is told at the first row after it. Under `per` that row may be of
    /// another group, as long as the stream has been in order. If a row that is out of order then
    /// meets the deadline, the report leaves the violation out and has a warning.
    pub fn follow(
        &self,
        logs: impl IntoIterator<Item = Log>,
        options: &Options,
        mut on_violation: impl FnMut(&str, &Violation),
    ) -> Result<Report, Error> {
        let logs = Vec::from_iter(logs);
        run(
            &self.plan,
            self.settings,
            logs,
            options,
            Some(&mut on_violation),
        )
    }
}
