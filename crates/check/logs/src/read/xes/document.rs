//! The elements of an XES file, turned into rows.
//!
//! A trace may give its attributes after its events, so events are held until the trace has given all
//! that is wanted of it, or ends.

use dataword_base::limits::NESTING;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use crate::intern::Interner;
use crate::read::batch::Batch;
use crate::read::error::{Fault, ReadError, excerpt};
use crate::read::intake::Intake;
use crate::read::notes::Doubt;

/// The field that tells every trace from every other, whatever their names.
pub const TRACE: &str = "case";
const NAME: &str = "concept:name";

pub fn not_xml(error: impl Into<quick_xml::Error>) -> ReadError {
    let reason: String = error.into().to_string().chars().take(200).collect();
    ReadError::invalid(format!("the XML is not valid: {reason}"))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Element {
    Log,
    Trace,
    Event,
    Other,
}

/// The text of each slot, as far as one element has given it.
type Attributes = Vec<Option<String>>;

pub struct Document<'a> {
    intake: &'a Intake<'a>,
    /// For each slot that a trace can fill, the key of that attribute.
    trace_keys: Vec<Option<&'a str>>,
    open: Vec<Element>,
    event: Attributes,
    event_line: u64,
    trace: Attributes,
    trace_line: u64,
    /// The position of the log.
    log: usize,
    /// How many traces have begun, and their names if these are read.
    traces: u64,
    names: Interner,
    /// Events that wait for their trace, with their lines.
    held: Vec<(Attributes, u64)>,
    pub batch: Batch<'a>,
    /// Whether the lines of the batch have their origin yet.
    is_placed: bool,
}

impl<'a> Document<'a> {
    pub fn new(intake: &'a Intake<'a>, log: usize) -> Self {
        let slots = &intake.plan.slots;
        let trace_key = |name: &'a str| {
            name.strip_prefix("case:")
                .or((name == TRACE).then_some(NAME))
        };
        Self {
            intake,
            trace_keys: slots.iter().map(|slot| trace_key(&slot.name)).collect(),
            open: Vec::new(),
            event: vec![None; slots.len()],
            event_line: 0,
            trace: vec![None; slots.len()],
            trace_line: 0,
            log,
            traces: 0,
            names: Interner::default(),
            held: Vec::new(),
            batch: intake.new_batch(log),
            is_placed: false,
        }
    }

    pub fn start_batch(&mut self) {
        self.batch.clear();
        self.is_placed = false;
    }

    /// Returns `false` at the end of the file.
    pub fn take(&mut self, token: Event, line: u64) -> Result<bool, ReadError> {
        match token {
            Event::Start(start) => self.open(&start, line).map_err(|error| error.at(line))?,
            Event::Empty(start) => {
                self.open(&start, line).map_err(|error| error.at(line))?;
                self.close()?;
            }
            Event::End(_) => self.close()?,
            Event::Eof if self.open.is_empty() => return Ok(false),
            Event::Eof => {
                return Err(
                    ReadError::invalid("the XML is cut short: `<log>` is not closed").at(line),
                );
            }
            _ => {}
        }
        Ok(true)
    }

    fn open(&mut self, start: &BytesStart, line: u64) -> Result<(), ReadError> {
        if self.open.len() == NESTING {
            let message = format!("elements nest deeper than the limit of {NESTING}");
            return Err(ReadError::new(Fault::TooLarge, message));
        }
        let element = match (self.open.last().copied(), start.local_name().into_inner()) {
            (None, "log") => Element::Log,
            (None, name) => {
                let name = excerpt(name);
                return Err(ReadError::invalid(format!(
                    "this is not XES: its root is {name}, not `log`"
                )));
            }
            (Some(Element::Log), "trace") => Element::Trace,
            (Some(Element::Log | Element::Trace), "event") => Element::Event,
            (Some(_), name @ ("trace" | "event")) => {
                return Err(ReadError::invalid(format!(
                    "`<{name}>` cannot stand here in XES"
                )));
            }
            (Some(parent), _) => {
                self.attribute(parent, start)?;
                Element::Other
            }
        };
        match element {
            Element::Event => self.event_line = line,
            Element::Trace => (self.traces, self.trace_line) = (self.traces + 1, line),
            _ => {}
        }
        self.open.push(element);
        Ok(())
    }

    fn attribute(&mut self, owner: Element, start: &BytesStart) -> Result<(), ReadError> {
        let found = match owner {
            Element::Event => &mut self.event,
            Element::Trace => &mut self.trace,
            _ => return Ok(()),
        };
        let text = |name: &str| match start.try_get_attribute(name).map_err(not_xml)? {
            Some(found) => {
                (found.normalized_value(XmlVersion::Implicit1_0).map(Some)).map_err(not_xml)
            }
            None => Ok(None),
        };
        let Some(name) = text("key")? else {
            return Ok(());
        };
        let had_name = has_name(&self.trace_keys, found);
        let keys = self.intake.plan.slots.iter().zip(&self.trace_keys);
        for ((slot, &trace_key), found) in keys.zip(found.iter_mut()) {
            let key = if owner == Element::Trace {
                trace_key
            } else {
                Some(&*slot.name)
            };
            let is_like = |key: &str| found.is_none() && name.eq_ignore_ascii_case(key);
            if key.is_some_and(|key| name == key || is_like(key)) {
                if start.local_name().into_inner() == "list" {
                    let message = format!("the attribute {} holds a list", excerpt(&name));
                    return Err(ReadError::invalid(message));
                }
                let is_boolean = start.local_name().into_inner() == "boolean";
                *found = match text("value")?.as_deref() {
                    None | Some("") => None,
                    Some(digit @ ("0" | "1")) if is_boolean => Some((digit == "1").to_string()),
                    Some(value) => Some(value.to_owned()),
                };
            }
        }
        if owner == Element::Trace && !had_name {
            self.compare_name();
        }
        Ok(())
    }

    /// If the trace has just been named as an earlier one was, tells them apart or warns.
    fn compare_name(&mut self) {
        let slots = (0..self.trace.len()).filter(|&slot| self.trace_keys[slot] == Some(NAME));
        let slots: Vec<usize> = slots.collect();
        let Some(name) = slots.first().and_then(|&slot| self.trace[slot].clone()) else {
            return;
        };
        let known = self.names.len();
        if self.names.intern_text(&name) as usize == known {
            return;
        }
        for slot in slots {
            if self.intake.plan.slots[slot].name == TRACE {
                self.trace[slot] = Some(format!("{name} {}", self.trace_number()));
            } else if self.intake.wanted.layout.value.is_none() {
                let line = self.line_in_batch(self.trace_line);
                self.batch.notes.doubt(Doubt::SharedTraceName, line, || {
                    let name = excerpt(&name);
                    let message =
                        format!("several traces are named {name}, and count as one value");
                    let help =
                        "--value case tells them apart, and --value case:concept:name joins them";
                    ReadError::invalid(message).with_help(help)
                });
            }
        }
    }

    fn close(&mut self) -> Result<(), ReadError> {
        let element = self.open.pop();
        match element {
            Some(Element::Event) => {
                let blank = vec![None; self.event.len()];
                let event = std::mem::replace(&mut self.event, blank);
                self.held.push((event, self.event_line));
            }
            Some(Element::Trace) => self.name_by_number(),
            _ => {}
        }
        let mut wanted = self.trace_keys.iter().zip(&self.trace);
        let waits = wanted.any(|(key, found)| key.is_some() && found.is_none());
        if !waits || !self.open.contains(&Element::Trace) {
            self.release()?;
        }
        if element == Some(Element::Trace) {
            self.trace.fill(None);
        }
        Ok(())
    }

    /// What tells the open trace from all others, also those of other logs.
    fn trace_number(&self) -> String {
        match self.log {
            0 => format!("(trace {})", self.traces),
            log => format!("(trace {} of log {})", self.traces, log + 1),
        }
    }

    fn name_by_number(&mut self) {
        for slot in 0..self.trace.len() {
            let is_in_events = || self.held.iter().any(|(event, _)| event[slot].is_some());
            if self.trace_keys[slot] == Some(NAME) && self.trace[slot].is_none() && !is_in_events()
            {
                self.trace[slot] = Some(self.trace_number());
            }
        }
    }

    /// Moves the held events to the batch.
    fn release(&mut self) -> Result<(), ReadError> {
        for at in 0..self.held.len() {
            let line = self.line_in_batch(self.held[at].1);
            let (intake, event, trace) = (self.intake, &self.held[at].0, &self.trace);
            let cell = |slot: usize| match intake.plan.slots[slot].name == TRACE {
                true => event[slot].as_deref().or(trace[slot].as_deref()),
                false => trace[slot].as_deref().or(event[slot].as_deref()),
            };
            if let Err(error) = intake.push(&mut self.batch, cell, line) {
                let counted = intake.reject(&mut self.batch, error, line);
                counted.map_err(|error| error.after(self.batch.lines_before))?;
            }
        }
        self.held.clear();
        Ok(())
    }

    fn line_in_batch(&mut self, line: u64) -> u32 {
        if !std::mem::replace(&mut self.is_placed, true) {
            self.batch.lines_before = self.held.first().map_or(line, |it| it.1.min(line));
        }
        u32::try_from(line.saturating_sub(self.batch.lines_before)).unwrap_or(u32::MAX)
    }
}

fn has_name(trace_keys: &[Option<&str>], trace: &Attributes) -> bool {
    let mut slots = trace_keys.iter().zip(trace);
    slots.any(|(&key, found)| key == Some(NAME) && found.is_some())
}
