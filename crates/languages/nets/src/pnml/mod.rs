//! PNML place/transition nets, with read, inhibitor and reset arcs.
//!
//! Tools extend PNML freely, so whatever is not known to be harmless is refused by name: skipping
//! it could change the verdict.

mod arc;
mod document;
mod labels;
mod nodes;
mod notes;
mod snakes;
mod target;
mod yasper;

use std::collections::HashMap;

use dataword_base::{Diagnostic, Meter};
use dataword_counter::{Bound, Counter};

use crate::arcs::{self, Arc, Kind};
use crate::input::{ITEM, quoted};
use crate::xml::{self, Element};
use crate::{Error, Format, Net};

/// What PIPE keeps beside the nodes.
const BESIDE_THE_NODES: [&str; 5] = ["labels", "token", "tokenclass", "definition", "stategroup"];

#[derive(Clone, Copy)]
enum Node<'a> {
    Place(Counter),
    Transition(usize),
    Reference(&'a Element<'a>),
}

pub(crate) fn read(text: &str, meter: &mut Meter) -> Result<Net, Error> {
    let root = xml::parse(text, meter)?;
    let element = document::only_net(&root)?;
    let net_type = element.attribute("type").unwrap_or_default();
    let mut reader = Reader {
        net: Net::new(Format::Pnml),
        is_yasper: net_type.ends_with(yasper::NET_TYPE),
        rates: nodes::rates(element),
        nodes: HashMap::new(),
        places: Vec::new(),
        transitions: Vec::new(),
        arcs: Vec::new(),
        final_markings: Vec::new(),
        precedence: None,
    };
    reader.page(element, meter)?;
    reader.rules(meter)?;
    reader.net.warnings.extend(notes::check(&root)?);
    reader.net.question = target::noted(&reader.net, element, meter)?;
    if reader.net.question.is_none() {
        reader.aim_at_final_markings(meter)?;
    }
    Ok(reader.net)
}

struct Reader<'a> {
    net: Net,
    is_yasper: bool,
    rates: nodes::Rates<'a>,
    nodes: HashMap<&'a str, Node<'a>>,
    places: Vec<&'a Element<'a>>,
    transitions: Vec<&'a Element<'a>>,
    /// Arcs may come before their ends. Each has the kind that its element's name gives it.
    arcs: Vec<(&'a Element<'a>, Option<Kind>)>,
    final_markings: Vec<&'a Element<'a>>,
    /// That of the first transition, which all others must share.
    precedence: Option<nodes::Precedence<'a>>,
}

impl<'a> Reader<'a> {
    fn page(&mut self, page: &'a Element<'a>, meter: &mut Meter) -> Result<(), Error> {
        for element in &page.children {
            meter.spend(4 * ITEM)?;
            match element.name {
                "page" => {
                    labels::only_attributes(element, &[])?;
                    self.page(element, meter)?;
                }
                "place" => self.place(element)?,
                "transition" => self.transition(element)?,
                "referencePlace" | "referenceTransition" => {
                    labels::only(element, &[])?;
                    labels::only_attributes(element, &["ref"])?;
                    self.declare(element, Node::Reference(element))?;
                }
                "arc" => self.arcs.push((element, None)),
                "inputArc" => self.arcs.push((element, Some(Kind::Input))),
                "outputArc" => self.arcs.push((element, Some(Kind::Output))),
                "inhibitorArc" => self.arcs.push((element, Some(Kind::Inhibitor))),
                "resetArc" => self.arcs.push((element, Some(Kind::Reset))),
                "inhibitor" if !element.children.is_empty() => {
                    labels::only(element, &["arc"])?;
                    let arcs = element.children_named("arc");
                    let arcs = arcs.map(|arc| (arc, Some(Kind::Inhibitor)));
                    self.arcs.extend(arcs);
                }
                "finalmarkings" => self.final_markings.push(element),
                name if labels::REMARKS.contains(&name) || BESIDE_THE_NODES.contains(&name) => {}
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
        let tokens = nodes::place(element)?;
        self.places.push(element);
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
        let precedence = nodes::transition(element, &self.rates)?;
        self.transitions.push(element);
        if *self.precedence.get_or_insert(precedence) != precedence {
            let help = "this one differs from the first in its priority, or in being timed";
            let error = element.error("priorities between transitions are not supported");
            return Err(error.with_help(help));
        }
        Ok(())
    }

    /// The place or transition that the attribute `end` of `arc` names, through any references.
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

    /// The place and the transition that `arc` joins, and the kind that it has if it is ordinary.
    fn ends(&mut self, arc: &'a Element<'a>) -> Result<(Counter, usize, Kind), Diagnostic> {
        match (self.end(arc, "source")?, self.end(arc, "target")?) {
            (Node::Place(place), Node::Transition(to)) => Ok((place, to, Kind::Input)),
            (Node::Transition(from), Node::Place(place)) => Ok((place, from, Kind::Output)),
            (Node::Transition(_), Node::Transition(_)) => {
                let error = arc.error("an arc must join a place and a transition");
                Err(error.with_help("priorities between transitions are not supported"))
            }
            _ => Err(arc.error("an arc must join a place and a transition")),
        }
    }

    /// Gives each transition the rule of its arcs.
    fn rules(&mut self, meter: &mut Meter) -> Result<(), Error> {
        let mut arcs = vec![Vec::new(); self.transitions.len()];
        let mut elements = vec![Vec::new(); self.transitions.len()];
        for (element, named) in std::mem::take(&mut self.arcs) {
            meter.spend(4 * ITEM)?;
            let (place, transition, direction) = self.ends(element)?;
            let (kinds, weight) = arc::meaning(element, named, direction, self.is_yasper)?;
            for kind in kinds {
                elements[transition].push((element, kind));
                arcs[transition].push(Arc {
                    place,
                    kind,
                    weight,
                    span: element.span,
                });
            }
        }
        for elements in elements {
            snakes::check_variables(&elements)?;
        }
        yasper::check_cases(&self.places, &self.transitions, &arcs)?;
        self.net.rules = arcs.into_iter().map(arcs::rule).collect::<Result<_, _>>()?;
        Ok(())
    }

    /// A fault in the final markings leaves the net usable with another target.
    fn aim_at_final_markings(&mut self, meter: &mut Meter) -> Result<(), Error> {
        let (lists, places) = (std::mem::take(&mut self.final_markings), self.places.len());
        let place = |entry| match self.end(entry, "idref")? {
            Node::Place(place) => Ok(place),
            _ => Err(entry.error("a marking can name places alone")),
        };
        match target::final_markings(&lists, places, place, meter) {
            Err(Error::Invalid(fault)) => {
                let message = format!("the final markings are not read: {}", fault.message);
                let warning = Diagnostic::warning(fault.span, message);
                self.net.warnings.push(warning);
            }
            read => self.net.question = read?,
        }
        Ok(())
    }
}
