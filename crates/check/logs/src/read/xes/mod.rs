//! XES (IEEE 1849), the XML format of process mining.
//!
//! Events come in the order of the file. Only the direct attributes of an event or a trace count,
//! not nested ones or the log's global defaults. A key that starts with `case:` is the trace's.
//! No entity beyond XML's own five is expanded.

mod text;

use std::ops::ControlFlow;

use dataword_base::limits::NESTING;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use text::Text;

use super::error::{Fault, ReadError, excerpt};
use super::layout::{Choice, Field, Layout};
use super::parallel::Outcome;
use super::source::Source;
use super::{Batch, Skipped};

/// Whether a log whose first line starts like this is XML, rather than text such as `<13>Jan 1`.
pub(super) fn starts(line: &str) -> bool {
    let name = line.split(['>', ' ', '\t', '/']).next().unwrap_or_default();
    let is_log = name == "<log" || name.starts_with('<') && name.ends_with(":log");
    is_log || line.starts_with("<?") || line.starts_with("<!")
}

pub(super) fn read<B>(
    source: &mut Source,
    layout: &Layout,
    batch: Batch,
    skipped: &mut Skipped,
    mut deliver: impl FnMut(&Batch) -> ControlFlow<B>,
) -> Outcome<B> {
    let [tag, value] = layout.fields()?;
    let mut document = Document {
        keys: [
            Key::new(tag, "concept:name")?,
            Key::new(value, "case:concept:name")?,
        ],
        open: Vec::new(),
        found: [None, None],
        event_line: 0,
        held: Vec::new(),
        batch,
    };
    let mut parser = quick_xml::Reader::from_reader(Text::new(source));
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        let line = parser.get_mut().start_token();
        let more = match parser.read_event_into(&mut buffer) {
            Ok(token) => document.take(token, line),
            Err(error) => Err(parser
                .get_mut()
                .failure
                .take()
                .unwrap_or_else(|| not_xml(error).at(line))),
        };
        if more != Ok(true) || parser.get_mut().may_wait() {
            skipped.add(&document.batch);
            let flow = deliver(&document.batch);
            if flow.is_break() || !more? {
                return Ok(flow);
            }
            document.batch.clear();
        }
    }
}

fn not_xml(error: impl Into<quick_xml::Error>) -> ReadError {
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

/// The attribute that holds the tag or the value.
struct Key<'a> {
    role: &'static str,
    owner: Element,
    name: &'a str,
}

impl<'a> Key<'a> {
    fn new(field: Field<'a>, standard: &'a str) -> Result<Self, ReadError> {
        let role = field.role;
        let name = match field.choice {
            Choice::Usual => standard,
            Choice::Name(name) => name,
            Choice::Position(_) => {
                let message = format!("XES has no columns: give --{role} the key of an attribute");
                return Err(ReadError::invalid(message));
            }
        };
        let (owner, name) = match name.strip_prefix("case:") {
            Some(name) => (Element::Trace, name),
            None => (Element::Event, name),
        };
        Ok(Self { role, owner, name })
    }
}

struct Document<'a, 'tags> {
    keys: [Key<'a>; 2],
    open: Vec<Element>,
    /// The tag and the value, as far as the open event and trace have given them.
    found: [Option<String>; 2],
    event_line: u64,
    /// Events whose trace has not yet given its attribute, with their lines.
    held: Vec<([Option<String>; 2], u64)>,
    batch: Batch<'tags>,
}

impl Document<'_, '_> {
    /// Returns `false` at the end of the file.
    fn take(&mut self, token: Event, line: u64) -> Result<bool, ReadError> {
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
        if element == Element::Event {
            self.event_line = line;
        }
        self.open.push(element);
        Ok(())
    }

    fn attribute(&mut self, owner: Element, start: &BytesStart) -> Result<(), ReadError> {
        if self.keys.iter().all(|key| key.owner != owner) {
            return Ok(());
        }
        let text = |name: &str| match start.try_get_attribute(name).map_err(not_xml)? {
            Some(found) => {
                (found.normalized_value(XmlVersion::Implicit1_0).map(Some)).map_err(not_xml)
            }
            None => Ok(None),
        };
        let Some(name) = text("key")? else {
            return Ok(());
        };
        for (key, found) in self.keys.iter().zip(&mut self.found) {
            let is_like = found.is_none() && name.eq_ignore_ascii_case(key.name);
            if key.owner == owner && (name == key.name || is_like) {
                *found = text("value")?.map(String::from);
            }
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), ReadError> {
        let element = self.open.pop();
        if element == Some(Element::Event) {
            self.held.push((self.found.clone(), self.event_line));
        }
        let mut keys = self.keys.iter().zip(&self.found);
        let lacks = keys.any(|(key, found)| key.owner == Element::Trace && found.is_none());
        if !lacks || !self.open.contains(&Element::Trace) {
            self.release()?;
        }
        for (key, found) in self.keys.iter().zip(&mut self.found) {
            if Some(key.owner) == element {
                *found = None;
            }
        }
        Ok(())
    }

    /// Moves the held events to the batch.
    fn release(&mut self) -> Result<(), ReadError> {
        for (own, line) in self.held.drain(..) {
            if self.batch.is_empty() && self.batch.skipped.malformed == 0 {
                self.batch.lines_before = line;
            }
            let lines_before = self.batch.lines_before;
            let line = u32::try_from(line - lines_before).unwrap_or(u32::MAX);
            let field = |at: usize| {
                let Key { role, owner, name } = self.keys[at];
                let (found, owner) = match owner {
                    Element::Trace => (&self.found[at], "the event's trace"),
                    _ => (&own[at], "the event"),
                };
                found.as_deref().ok_or_else(|| {
                    ReadError::malformed(format!("{owner} lacks the {role} ({})", excerpt(name)))
                        .with_help(format!("--{role} names another attribute"))
                })
            };
            let pushed = field(0).and_then(|tag| self.batch.push(tag, field(1)?, line));
            let counted = pushed.or_else(|error| self.batch.reject(error, line));
            counted.map_err(|error| error.after(lines_before))?;
        }
        Ok(())
    }
}
