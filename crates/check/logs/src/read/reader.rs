//! One log, from its first bytes to the summary of what was read.

use std::fs::File;
use std::io::Read;
use std::ops::ControlFlow;

use dataword_base::Budget;

use super::batch::Batch;
use super::error::ReadError;
use super::intake::Intake;
use super::layout::{Format, Layout};
use super::names::Role;
use super::notes::{Doubt, Notes, Skipped};
use super::opened::{Body, Job, Opened, Outcome};
use super::packed::{self, Input};
use super::plan::Wanted;
use super::request::Request;
use super::survey::{Census, DateOrder, Timeline};
use crate::time::{Kind, Unit};

/// A log whose form has been recognised.
pub struct Reader<'a> {
    format: Format,
    part: Option<String>,
    intake: Intake<'a>,
    /// `None` once it has been read.
    body: Option<Body<'a>>,
    notes: Notes,
    timeline: Timeline<'a>,
    census: Census,
}

/// What a user should know about a log besides its events.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub format: Format,
    /// The JSON array, the sheet or the member of the archive.
    pub part: Option<String>,
    /// The fields, as the user would name them.
    pub tag: Option<String>,
    pub value: Option<String>,
    pub time: Option<String>,
    /// Of times that are bare numbers.
    pub time_unit: Option<Unit>,
    /// `date` or `year`, if the times have none.
    pub time_lacks: Option<&'static str>,
    /// All that were decoded.
    pub fields: Vec<String>,
    pub skipped: Skipped,
    pub warnings: Vec<ReadError>,
}

impl<'a> Reader<'a> {
    /// Reads as little of `input` as settles its form.
    pub fn open(
        input: impl Read + Send + 'a,
        layout: &'a Layout,
        request: &'a Request,
    ) -> Result<Self, ReadError> {
        Self::open_file(input, None, layout, request)
    }

    /// As [`Self::open`], where `input` may be the bytes of a regular `file`. A format that is read
    /// from its end then needs no copy.
    pub fn open_file(
        input: impl Read + Send + 'a,
        file: Option<File>,
        layout: &'a Layout,
        request: &'a Request,
    ) -> Result<Self, ReadError> {
        let wanted = Wanted::new(layout, request);
        Self::new(packed::open(Input::new(input, file), wanted)?, wanted)
    }

    /// The line of a row is its position, from 1.
    #[cfg(feature = "arrow")]
    pub fn open_batches(
        batches: Box<dyn arrow_array::RecordBatchReader + Send + 'a>,
        layout: &'a Layout,
        request: &'a Request,
    ) -> Result<Self, ReadError> {
        let wanted = Wanted::new(layout, request);
        Self::new(super::columnar::open_batches(batches, wanted)?, wanted)
    }

    fn new(opened: Opened<'a>, wanted: Wanted<'a>) -> Result<Self, ReadError> {
        let intake = Intake::new(opened.plan, wanted)?;
        Ok(Self {
            format: opened.format,
            part: opened.part,
            body: Some(opened.body),
            notes: opened.notes,
            timeline: Timeline::new(&intake.plan, wanted),
            census: Census::new(&intake),
            intake,
        })
    }

    /// Lets the reader call `scout` once, if a date such as `01/02/2026` comes before any that tells
    /// the day from the month. It should give the [`Self::date_order`] of a second reader.
    pub fn scout_with(&mut self, scout: impl FnOnce() -> Option<DateOrder> + 'a) {
        self.timeline.scout = Some(Box::new(scout));
    }

    /// Reads up to the first date that tells the day from the month.
    pub fn date_order(mut self, threads: usize, budget: &Budget) -> Option<DateOrder> {
        let mut order = None;
        let _ = self.body.take()?(Job {
            intake: &self.intake,
            log: 0,
            threads,
            deliver: &mut |batch| {
                order = DateOrder::shown_by(batch);
                Ok(match order.is_some() || budget.check_time().is_err() {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                })
            },
        });
        order
    }

    /// Passes the events to `deliver` in order, until it breaks; their places are in log number
    /// `log`. Threads that are waiting for input cannot be called back, so give a pipe only one.
    pub fn read<B>(
        &mut self,
        log: usize,
        threads: usize,
        mut deliver: impl FnMut(&Batch) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>, ReadError> {
        let mut flow = ControlFlow::Continue(());
        let _ = self.run(log, threads, &mut |batch| {
            deliver(batch).map_break(|reason| flow = ControlFlow::Break(reason))
        })?;
        Ok(flow)
    }

    fn run(
        &mut self,
        log: usize,
        threads: usize,
        deliver: &mut dyn FnMut(&Batch) -> ControlFlow<()>,
    ) -> Outcome {
        let Some(body) = self.body.take() else {
            return Ok(ControlFlow::Continue(()));
        };
        let outcome = body(Job {
            intake: &self.intake,
            log,
            threads,
            deliver: &mut |batch| {
                self.notes.add(&batch.notes, batch.lines_before);
                let settled = self.timeline.settle(batch);
                self.census.add(batch, &self.intake);
                let flow = deliver(batch);
                settled.map(|()| flow)
            },
        });
        self.census.is_complete = outcome == Ok(ControlFlow::Continue(()));
        outcome.map_err(|error| match self.notes.doubts.get(&Doubt::Header) {
            // If the row in doubt is no event, the doubt is the better explanation.
            Some(doubt) if doubt.line == error.line => doubt.clone(),
            _ => error,
        })
    }

    /// Of as much as has been read.
    pub fn summary(self) -> Summary {
        let plan = &self.intake.plan;
        let mut warnings = plan.doubts.clone();
        warnings.extend(self.notes.doubts.into_values());
        warnings.extend(self.timeline.warnings);
        if self.intake.wanted.rows.is_some() && self.part.is_none() {
            warnings.push(ReadError::invalid("--rows has no effect on this log"));
        }
        warnings.extend(self.census.warnings(&self.intake, self.format));
        let time = plan.name_of(Role::Time).map(|time| match plan.date {
            Some(date) if !matches!(self.timeline.kind, Some(Kind::NoDate | Kind::Number(_))) => {
                format!("{},{time}", plan.slots[date].name)
            }
            _ => time,
        });
        Summary {
            format: self.format,
            part: self.part,
            tag: plan.name_of(Role::Tag),
            value: plan.name_of(Role::Value),
            time: time.filter(|_| self.timeline.kind.is_some()),
            time_unit: match self.timeline.kind {
                Some(Kind::Number(unit)) => Some(unit),
                _ => None,
            },
            time_lacks: match self.timeline.kind {
                Some(Kind::NoDate) => Some("date"),
                Some(Kind::NoYear) => Some("year"),
                _ => None,
            },
            fields: plan.slots.iter().map(|slot| slot.name.clone()).collect(),
            skipped: self.notes.skipped,
            warnings,
        }
    }
}
