//! Tina's `.net` format, without times and priorities.
//!
//! A file is a list of declarations, each at the start of a line. A place or transition exists from
//! its first mention, and the arcs of all its declarations count.

use dataword_base::{Diagnostic, Meter, Span};
use dataword_counter::{Bound, Counter};

use crate::arcs::{self, Arc, Kind};
use crate::input::{ITEM, LARGEST, natural, quoted, too_large};
use crate::names::Names;
use crate::scanner::{Comments, Scanner, is_in_word};
use crate::{Error, Format, Net};

const KEYWORDS: [&str; 6] = ["net", "tr", "pl", "lb", "nt", "pr"];

/// In a program, a variable that is called like a keyword is not followed by a name.
pub(crate) fn is_tina(text: &str) -> bool {
    let mut scanner = Scanner::new(text, Comments::Hash);
    KEYWORDS.iter().any(|keyword| scanner.eat_word(keyword)) && starts_name(scanner.rest())
}

pub(crate) fn read(text: &str, meter: &mut Meter) -> Result<Net, Error> {
    let mut reader = Reader {
        scanner: Scanner::new(text, Comments::Hash),
        net: Net::new(Format::Tina),
        arcs: Vec::new(),
        meter,
    };
    while !reader.scanner.is_done() {
        reader.declaration()?;
    }
    let rules = reader.arcs.into_iter().map(arcs::rule);
    reader.net.rules = rules.collect::<Result<_, _>>()?;
    Ok(reader.net)
}

fn is_in_name(character: char) -> bool {
    is_in_word(character) || character == '\''
}

fn starts_name(text: &str) -> bool {
    text.starts_with(|first| is_in_name(first) || first == '{')
}

fn position(names: &mut Names, (name, span): (String, Span)) -> Result<usize, Diagnostic> {
    let known = names.position(&name);
    known.map_or_else(|| names.declare(&name, span), Ok)
}

#[derive(Clone, Copy)]
enum Node {
    Place(Counter),
    Transition(usize),
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    net: Net,
    /// Those of each transition.
    arcs: Vec<Vec<Arc>>,
    meter: &'a mut Meter,
}

impl Reader<'_> {
    fn declaration(&mut self) -> Result<(), Error> {
        let keyword = self.scanner.peek_while(is_in_name);
        if !KEYWORDS.contains(&keyword) || !self.scanner.starts_line() {
            let expected = "a line that starts with `tr` or `pl`";
            return Err(self.scanner.expected(expected).into());
        }
        let (_, span) = self.scanner.take(keyword.len());
        let names = match keyword {
            "tr" => return self.transition_declaration(),
            "pl" => return self.place_declaration(),
            "pr" => {
                let message = "priorities between transitions are not supported";
                return Err(Diagnostic::error(span, message).into());
            }
            // The net's name, a node and its label, or a note: none changes a run.
            "net" => 1,
            "lb" => 2,
            _ => 3,
        };
        (0..names).try_for_each(|_| self.name().map(drop))
    }

    fn transition_declaration(&mut self) -> Result<(), Error> {
        let transition = self.transition()?;
        if self.scanner.eat(":") {
            let (label, _) = self.name()?;
            self.net.transitions.label(transition, &label);
        }
        if self.scanner.rest().starts_with(['[', ']']) {
            self.interval()?;
        }
        self.flow(Node::Transition(transition))
    }

    /// Only the interval from zero to infinity lets a transition fire at any time.
    fn interval(&mut self) -> Result<(), Diagnostic> {
        let (rest, mut ahead) = (self.scanner.rest(), self.scanner.clone());
        if ["[", "0", ",", "w", "["].iter().all(|part| ahead.eat(part)) {
            self.scanner = ahead;
            return Ok(());
        }
        let length = rest[1..].find(['[', ']']).map_or(1, |end| end + 2);
        let (interval, span) = self.scanner.take(length);
        let message = format!("the time interval {} is not supported", quoted(interval));
        Err(Diagnostic::error(span, message).with_help("only untimed Tina nets are read"))
    }

    fn place_declaration(&mut self) -> Result<(), Error> {
        let place = self.place()?;
        if self.scanner.eat(":") {
            let (label, _) = self.name()?;
            self.net.places.label(place.index(), &label);
        }
        if self.scanner.eat("(") {
            let span = self.scanner.here();
            if self.net.start[place.index()].low != 0 {
                return Err(Diagnostic::error(span, "this place is given two markings").into());
            }
            self.net.start[place.index()] = Bound::exactly(place, self.number()?);
            self.scanner.expect(")")?;
        }
        self.flow(Node::Place(place))
    }

    /// `sources -> targets`, which may be left out.
    fn flow(&mut self, node: Node) -> Result<(), Error> {
        let (before, after) = match node {
            Node::Place(_) => (Kind::Output, Kind::Input),
            Node::Transition(_) => (Kind::Input, Kind::Output),
        };
        if self.at_name() {
            self.arcs(node, before)?;
            self.scanner.expect("->")?;
        } else if !self.scanner.eat("->") {
            return Ok(());
        }
        self.arcs(node, after)
    }

    fn arcs(&mut self, node: Node, direction: Kind) -> Result<(), Error> {
        while self.at_name() {
            let start = self.scanner.position();
            let (place, transition) = match node {
                Node::Place(place) => (place, self.transition()?),
                Node::Transition(transition) => (self.place()?, transition),
            };
            let (kind, weight) = self.annotation(direction)?;
            self.arcs[transition].push(Arc {
                place,
                kind,
                weight,
                span: self.scanner.since(start),
            });
        }
        Ok(())
    }

    fn annotation(&mut self, direction: Kind) -> Result<(Kind, u64), Diagnostic> {
        let span = self.scanner.here();
        let kind = if self.scanner.eat("*") {
            direction
        } else if direction == Kind::Input && self.scanner.eat("?-") {
            Kind::Inhibitor
        } else if direction == Kind::Input && self.scanner.eat("?") {
            Kind::Read
        } else if self.scanner.eat("!") {
            return Err(Diagnostic::error(span, "stopwatch arcs are not supported"));
        } else {
            return Ok((direction, 1));
        };
        match self.number()? {
            0 => Err(Diagnostic::error(span, "an arc's weight is at least 1")),
            weight => Ok((kind, weight)),
        }
    }

    fn number(&mut self) -> Result<u64, Diagnostic> {
        let word = self.scanner.peek_word();
        let (digits, unit) = match (word.strip_suffix('K'), word.strip_suffix('M')) {
            (Some(digits), _) => (digits, 1_000),
            (_, Some(digits)) => (digits, 1_000_000),
            _ => return self.scanner.number(),
        };
        let (_, span) = self.scanner.take(word.len());
        let number = natural(digits, span)?.checked_mul(unit);
        let number = number.filter(|&number| number <= LARGEST);
        number.ok_or_else(|| too_large(span))
    }

    fn place(&mut self) -> Result<Counter, Error> {
        let name = self.name()?;
        let place = Counter::new(position(&mut self.net.places, name)?);
        if place.index() == self.net.start.len() {
            self.net.start.push(Bound::exactly(place, 0));
        }
        Ok(place)
    }

    fn transition(&mut self) -> Result<usize, Error> {
        let name = self.name()?;
        let transition = position(&mut self.net.transitions, name)?;
        if transition == self.arcs.len() {
            self.arcs.push(Vec::new());
        }
        Ok(transition)
    }

    fn at_name(&self) -> bool {
        starts_name(self.scanner.rest()) && !KEYWORDS.contains(&self.scanner.peek_while(is_in_name))
    }

    /// A word, or any text in braces, where `\` escapes the next character.
    fn name(&mut self) -> Result<(String, Span), Error> {
        self.meter.spend(ITEM)?;
        if !self.at_name() {
            return Err(self.scanner.expected("a name").into());
        }
        let Some(inside) = self.scanner.rest().strip_prefix('{') else {
            let (name, span) = self.scanner.take(self.scanner.peek_while(is_in_name).len());
            return Ok((name.into(), span));
        };
        let (mut name, mut characters) = (String::new(), inside.char_indices());
        while let Some((at, character)) = characters.next() {
            match character {
                '\\' => name.extend(characters.next().map(|(_, escaped)| escaped)),
                '}' => return Ok((name, self.scanner.take(at + "{}".len()).1)),
                _ => name.push(character),
            }
        }
        Err(Diagnostic::error(self.scanner.here(), "this brace is never closed").into())
    }
}
