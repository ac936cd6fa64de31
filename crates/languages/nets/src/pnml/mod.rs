//! PNML place/transition nets, with inhibitor and reset arcs.
//!
//! Tools extend PNML freely, so whatever is not known to be harmless is refused by name: skipping
//! it could change the verdict.

mod arc;
mod labels;

use std::collections::HashMap;

use dataword_base::{Diagnostic, Meter};
use dataword_counter::{Bound, Counter};

use crate::arcs::{self, Arc, Kind};
use crate::read::{ITEM, quoted};
use crate::xml::{self, Element};
use crate::{Error, Format, Net, Question};

/// How the `type` of a place/transition net ends, in lower case.
const NET_TYPES: [&str; 7] = [
    "ptnet",
    "ptnetb",
    "p/t net",
    "pnmlcoremodel",
    "inhibitorptnet",
    "resetptnet",
    "resetinhibitorptnet",
];
/// What editors and process miners keep beside the nodes.
const NOTES: [&str; 8] = [
    "name",
    "toolspecific",
    "labels",
    "token",
    "tokenclass",
    "definition",
    "stategroup",
    "finalmarkings",
];

#[derive(Clone, Copy)]
enum Node<'a> {
    Place(Counter),
    Transition(usize),
    Reference(&'a Element<'a>),
}

pub(crate) fn read(text: &str, meter: &mut Meter) -> Result<Net, Error> {
    let root = xml::parse(text, meter)?;
    let mut reader = Reader {
        net: Net::new(Format::Pnml),
        nodes: HashMap::new(),
        arcs: Vec::new(),
        precedence: None,
        meter,
    };
    let element = only_net(&root)?;
    reader.page(element)?;
    let mut arcs = vec![Vec::new(); reader.net.transitions.list().len()];
    for (element, kind) in std::mem::take(&mut reader.arcs) {
        let (transition, arc) = reader.arc(element, kind)?;
        arcs[transition].push(arc);
    }
    let rules = arcs.into_iter().map(arcs::rule);
    reader.net.rules = rules.collect::<Result<_, _>>()?;
    reader.net.question = noted_question(&reader.net, element, reader.meter)?;
    Ok(reader.net)
}

/// The target that our own writer leaves in a note, since PNML has no place for one.
fn noted_question(
    net: &Net,
    element: &Element,
    meter: &mut Meter,
) -> Result<Option<Question>, Error> {
    let is_ours = |note: &&Element| note.attribute("tool") == Some("dataword");
    let note = element.children.iter().find(is_ours);
    let Some(target) = note.map_or(Ok(None), |note| note.child("target"))? else {
        return Ok(None);
    };
    match net.target(target.text(), meter) {
        Err(Error::Invalid(error)) => Err(target.error(error.message).into()),
        other => other.map(Some),
    }
}

fn only_net<'a>(root: &'a Element<'a>) -> Result<&'a Element<'a>, Diagnostic> {
    if root.name != "pnml" {
        let error = root.error(format!("expected `<pnml>`, found {}", root.tag()));
        return Err(match root.name {
            "property-set" => error.with_help("this is a query file: give it beside its net"),
            _ => error,
        });
    }
    let net = root.child("net")?;
    let net = net.ok_or_else(|| root.error("the file holds no `<net>`"))?;
    if let Some(class) = net.attribute("type") {
        let lower = class.to_lowercase();
        let name = lower.trim_end_matches(".pntd");
        let is = |known| name.strip_suffix(known).is_some_and(is_prefix);
        if !NET_TYPES.into_iter().any(is) {
            let message = format!("nets of type {} are not supported", quoted(class));
            let help = "only place/transition nets are read; unfold a coloured net first";
            return Err(net.error(message).with_help(help));
        }
    }
    Ok(net)
}

fn is_prefix(address: &str) -> bool {
    address.is_empty() || address.ends_with('/')
}

struct Reader<'a, 'm> {
    net: Net,
    nodes: HashMap<&'a str, Node<'a>>,
    /// Arcs may come before their ends. Each has the kind that its element's name gives it.
    arcs: Vec<(&'a Element<'a>, Option<Kind>)>,
    /// That of the first transition, which all others must share.
    precedence: Option<labels::Precedence<'a>>,
    meter: &'m mut Meter,
}

impl<'a> Reader<'a, '_> {
    fn page(&mut self, page: &'a Element<'a>) -> Result<(), Error> {
        for element in &page.children {
            self.meter.spend(4 * ITEM)?;
            match element.name {
                "page" => self.page(element)?,
                "place" => self.place(element)?,
                "transition" => self.transition(element)?,
                "referencePlace" | "referenceTransition" => {
                    labels::only(element, &[])?;
                    self.declare(element, Node::Reference(element))?;
                }
                "arc" => self.arcs.push((element, None)),
                "inputArc" => self.arcs.push((element, Some(Kind::Input))),
                "outputArc" => self.arcs.push((element, Some(Kind::Output))),
                "inhibitorArc" => self.arcs.push((element, Some(Kind::Inhibitor))),
                "resetArc" => self.arcs.push((element, Some(Kind::Reset))),
                "inhibitor" if !element.children.is_empty() => {
                    labels::only(element, &["arc"])?;
                    let arcs = element.children.iter().filter(|child| child.name == "arc");
                    let arcs = arcs.map(|arc| (arc, Some(Kind::Inhibitor)));
                    self.arcs.extend(arcs);
                }
                name if NOTES.contains(&name) => {}
                _ => return Err(labels::unsupported(element, page).into()),
            }
        }
        Ok(())
    }

    fn declare(&mut self, element: &'a Element<'a>, node: Node<'a>) -> Result<&'a str, Diagnostic> {
        let id = element.required("id")?;
        match self.nodes.insert(id, node) {
            Some(_) => Err(element.error(format!("two nodes have the id {}", quoted(id)))),
            None => Ok(id),
        }
    }

    fn place(&mut self, element: &'a Element<'a>) -> Result<(), Diagnostic> {
        let place = Counter::new(self.net.start.len());
        let id = self.declare(element, Node::Place(place))?;
        let position = self.net.places.declare(id, element.span)?;
        if let Some(label) = labels::name(element) {
            self.net.places.label(position, label);
        }
        let tokens = labels::marking(element)?;
        self.net.start.push(Bound::exactly(place, tokens));
        Ok(())
    }

    fn transition(&mut self, element: &'a Element<'a>) -> Result<(), Diagnostic> {
        let position = self.net.transitions.list().len();
        let id = self.declare(element, Node::Transition(position))?;
        self.net.transitions.declare(id, element.span)?;
        if let Some(label) = labels::name(element) {
            self.net.transitions.label(position, label);
        }
        let precedence = labels::precedence(element)?;
        if *self.precedence.get_or_insert(precedence) != precedence {
            let help = "this one differs from the first in its priority, or in being timed";
            let error = element.error("priorities between transitions are not supported");
            return Err(error.with_help(help));
        }
        Ok(())
    }

    /// The place or transition at one `end` of `arc`, through any references.
    fn end(&mut self, arc: &'a Element<'a>, end: &str) -> Result<Node<'a>, Diagnostic> {
        let (mut holder, mut id) = (arc, arc.required(end)?);
        let mut passed = Vec::new();
        loop {
            match self.nodes.get(id).copied() {
                Some(Node::Reference(_)) if passed.len() > self.nodes.len() => {
                    return Err(holder.error("this reference leads back to itself"));
                }
                Some(Node::Reference(reference)) => {
                    passed.push(id);
                    (holder, id) = (reference, reference.required("ref")?);
                }
                Some(node) => {
                    self.nodes.extend(passed.into_iter().map(|id| (id, node)));
                    return Ok(node);
                }
                None => {
                    let message = format!("the net has no place or transition {}", quoted(id));
                    let names = self.net.places().iter().chain(self.net.transitions.list());
                    let error = holder.error(message);
                    return Err(error.suggesting(id, names.map(String::as_str)));
                }
            }
        }
    }

    fn arc(
        &mut self,
        element: &'a Element<'a>,
        named: Option<Kind>,
    ) -> Result<(usize, Arc), Error> {
        self.meter.spend(4 * ITEM)?;
        let ends = (self.end(element, "source")?, self.end(element, "target")?);
        let (place, transition, direction) = match ends {
            (Node::Place(place), Node::Transition(to)) => (place, to, Kind::Input),
            (Node::Transition(from), Node::Place(place)) => (place, from, Kind::Output),
            _ => {
                let message = "an arc must join a place and a transition";
                return Err(element.error(message).into());
            }
        };
        let (kind, weight) = arc::meaning(element, named, direction)?;
        let span = element.span;
        let arc = Arc {
            place,
            kind,
            weight,
            span,
        };
        Ok((transition, arc))
    }
}
