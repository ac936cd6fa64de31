//! XML as a tree of bounded depth, with the place of each element.
//!
//! Namespaces are ignored, since real files omit or vary them. Only XML's five entities and
//! character references are expanded, so the tree is never much larger than the text.

use std::borrow::Cow;

use dataword_base::limits::NESTING;
use dataword_base::{Diagnostic, Meter, Span};
use dataword_syntax::typeset::is_space;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, Event};
use quick_xml::{Reader, XmlVersion};

use crate::Error;
use crate::input::{ITEM, quoted};

#[derive(Default)]
pub(crate) struct Element<'a> {
    pub name: &'a str,
    /// The start tag.
    pub span: Span,
    pub attributes: Vec<(&'a str, Cow<'a, str>)>,
    pub children: Vec<Element<'a>>,
    text: String,
}

pub(crate) fn is_xml(text: &str) -> bool {
    text.trim_start_matches(is_space).starts_with('<')
}

/// The root element, less every `<graphics>`.
pub(crate) fn parse<'a>(text: &'a str, meter: &mut Meter) -> Result<Element<'a>, Error> {
    let body = text.trim_start_matches(is_space);
    let offset = |position: u64| text.len() - body.len() + position as usize;
    let mut reader = Reader::from_str(body);
    let (mut current, mut parents) = (Element::default(), Vec::new());
    loop {
        meter.spend(ITEM)?;
        let start = offset(reader.buffer_position());
        let event = reader.read_event().map_err(|error| {
            let at = text.floor_char_boundary(offset(reader.error_position()));
            malformed(Span::new(at, at), &error)
        })?;
        let span = Span::new(start, offset(reader.buffer_position()));
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                if parents.len() == NESTING {
                    let message = format!("elements nest deeper than the limit of {NESTING}");
                    return Err(Diagnostic::error(span, message).into());
                }
                let content = &text[start + 1..][..tag.len()];
                let element = Element::open(content, tag.name().0.len(), span)?;
                parents.push(std::mem::replace(&mut current, element));
            }
            Event::Text(piece) => current.append(piece),
            Event::CData(piece) => current.append(piece),
            Event::GeneralRef(reference) => current.append(&expand(reference, span)?),
            Event::DocType(declarations) if declarations.contains("<!") => {
                let message = "XML entities and other declarations are not supported";
                return Err(Diagnostic::error(span, message).into());
            }
            Event::Eof if parents.is_empty() => return Ok(root(current, span)?),
            Event::Eof => {
                let error = current.error(format!("{} is never closed", current.tag()));
                return Err(error.with_help("is the file cut short?").into());
            }
            _ => {}
        }
        if matches!(event, Event::End(_) | Event::Empty(_))
            && let Some(parent) = parents.pop()
        {
            let mut child = std::mem::replace(&mut current, parent);
            if child.name != "graphics" {
                child.children.shrink_to_fit();
                current.children.push(child);
            }
        }
        if parents.is_empty() && !current.text.is_empty() {
            return Err(Diagnostic::error(span, "text stands outside the root element").into());
        }
    }
}

fn malformed(span: Span, cause: &dyn std::error::Error) -> Diagnostic {
    let cause = cause.to_string();
    let cause = cause.chars().filter(|c| !c.is_control()).take(200);
    Diagnostic::error(span, format!("bad XML: {}", cause.collect::<String>()))
}

fn root(document: Element<'_>, end: Span) -> Result<Element<'_>, Diagnostic> {
    let mut roots = document.children.into_iter();
    match (roots.next(), roots.next()) {
        (Some(root), None) => Ok(root),
        (_, Some(second)) => Err(second.error("an XML file has only one root element")),
        (None, _) => Err(Diagnostic::error(end, "the XML holds no element")),
    }
}

fn expand(reference: &BytesRef<'_>, span: Span) -> Result<String, Diagnostic> {
    let written = format!("&{};", &**reference);
    let expanded = quick_xml::escape::unescape(&written);
    Ok(expanded.map_err(|error| malformed(span, &error))?.into())
}

impl<'a> Element<'a> {
    fn open(content: &'a str, name_length: usize, span: Span) -> Result<Self, Diagnostic> {
        let mut attributes = Vec::new();
        for attribute in Attributes::new(content, name_length).with_checks(false) {
            let attribute = attribute.map_err(|error| malformed(span, &error))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.map_err(|error| malformed(span, &error))?;
            attributes.push((attribute.key.0, value));
        }
        attributes.sort_unstable();
        attributes.shrink_to_fit();
        if let Some(pair) = attributes.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let message = format!("the attribute {} is given twice", quoted(pair[0].0));
            return Err(Diagnostic::error(span, message));
        }
        let name = &content[..name_length];
        Ok(Self {
            name: name.split_once(':').map_or(name, |(_, local)| local),
            span,
            attributes,
            ..Self::default()
        })
    }

    fn append(&mut self, piece: &str) {
        if !self.text.is_empty() || !piece.chars().all(is_space) {
            self.text.push_str(piece);
        }
    }

    /// The text directly inside, trimmed.
    pub fn text(&self) -> &str {
        self.text.trim_matches(is_space)
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(key, _)| *key == name);
        found.map(|(_, value)| value.trim_matches(is_space))
    }

    pub fn required(&self, name: &str) -> Result<&str, Diagnostic> {
        let value = self.attribute(name).filter(|value| !value.is_empty());
        value.ok_or_else(|| self.error(format!("{} has no `{name}`", self.tag())))
    }

    /// The child of this name, of which there may be at most one.
    pub fn child(&self, name: &str) -> Result<Option<&Self>, Diagnostic> {
        let mut found = self.children_named(name);
        match (found.next(), found.next()) {
            (_, Some(second)) => {
                Err(second.error(format!("{} has more than one `<{name}>`", self.tag())))
            }
            (first, None) => Ok(first),
        }
    }

    pub fn children_named(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// This element and all inside it, in the order of the file.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children.iter().rev());
            Some(next)
        })
    }

    /// The name, as a message shows it.
    pub fn tag(&self) -> String {
        quoted(&format!("<{}>", self.name))
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.span, message)
    }
}
