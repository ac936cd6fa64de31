//! LoLA's place/transition nets.

use dataword_base::{Diagnostic, Meter, Span};
use dataword_counter::{Bound, Counter};
use dataword_syntax::typeset::is_space;

use crate::arcs::{self, Arc, Kind};
use crate::input::ITEM;
use crate::scanner::{Comments, Scanner};
use crate::{Error, Format, Net};

/// The words that a high-level net may start with.
pub(crate) const HIGH_LEVEL: [&str; 3] = ["SORT", "CONSTANT", "FUNCTION"];
const KEYWORDS: [&str; 6] = [
    "PLACE",
    "SAFE",
    "MARKING",
    "TRANSITION",
    "CONSUME",
    "PRODUCE",
];

pub(crate) fn is_in_name(character: char) -> bool {
    !is_space(character) && !matches!(character, ',' | ';' | ':' | '(' | ')' | '{' | '}')
}

pub(crate) fn read(text: &str, meter: &mut Meter) -> Result<Net, Error> {
    let mut reader = Reader {
        scanner: Scanner::new(text, Comments::Blocks),
        net: Net::new(Format::Lola),
        meter,
    };
    if HIGH_LEVEL.contains(&reader.scanner.peek_word()) {
        let error = Diagnostic::error(reader.scanner.here(), "high-level nets are not supported");
        return Err(error
            .with_help("unfold it to a place/transition net")
            .into());
    }
    reader.places()?;
    for arc in reader.list(Kind::Output)? {
        let start = &mut reader.net.start[arc.place.index()];
        *start = Bound::exactly(arc.place, arcs::add(start.low, arc.weight, arc.span)?);
    }
    while !reader.scanner.is_done() {
        reader.transition()?;
    }
    Ok(reader.net)
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    net: Net,
    meter: &'a mut Meter,
}

impl<'a> Reader<'a> {
    fn name(&mut self, what: &str) -> Result<(&'a str, Span), Error> {
        self.meter.spend(ITEM)?;
        let name = self.scanner.peek_while(is_in_name);
        if name.is_empty() || name.starts_with("/*") || KEYWORDS.contains(&name) {
            return Err(self.scanner.expected(what).into());
        }
        Ok(self.scanner.take(name.len()))
    }

    fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.scanner.peek_while(is_in_name) == keyword && self.scanner.eat_word(keyword)
    }

    /// Whether another item of a list follows.
    fn continues(&mut self) -> Result<bool, Diagnostic> {
        match self.scanner.eat(",") {
            false if !self.scanner.eat(";") => Err(self.scanner.expected("`,` or `;`")),
            more => Ok(more),
        }
    }

    /// Reads up to and including `MARKING`.
    fn places(&mut self) -> Result<(), Error> {
        self.scanner.expect("PLACE")?;
        while !self.eat_keyword("MARKING") {
            let start = self.scanner.position();
            if self.eat_keyword("SAFE") && !self.scanner.eat(":") {
                self.scanner.number()?;
                self.scanner.expect(":")?;
            }
            if self.scanner.position() > start && self.net.warnings.is_empty() {
                let message = "a `SAFE` capacity blocks no transition: LoLA takes it as a promise";
                let warning = Diagnostic::warning(self.scanner.since(start), message);
                self.net.warnings.push(warning);
            }
            let mut more = !self.scanner.eat(";");
            while more {
                let (name, span) = self.name("a place or `MARKING`")?;
                let place = Counter::new(self.net.places.declare(name, span)?);
                self.net.start.push(Bound::exactly(place, 0));
                more = self.continues()?;
            }
        }
        Ok(())
    }

    fn list(&mut self, kind: Kind) -> Result<Vec<Arc>, Error> {
        let mut arcs = Vec::new();
        let mut more = !self.scanner.eat(";");
        while more {
            let (name, span) = self.name("a place")?;
            let place = Counter::new(self.net.places.find(name, span)?);
            let weighted = self.scanner.eat(":");
            arcs.push(Arc {
                place,
                kind,
                weight: if weighted { self.scanner.number()? } else { 1 },
                span: self.scanner.since(span.start),
            });
            more = self.continues()?;
        }
        Ok(arcs)
    }

    fn transition(&mut self) -> Result<(), Error> {
        self.scanner.expect("TRANSITION")?;
        let (name, span) = self.name("the transition's name")?;
        self.net.transitions.declare(name, span)?;
        // Fairness constrains infinite runs alone.
        if self.eat_keyword("STRONG") || self.eat_keyword("WEAK") {
            self.scanner.expect("FAIR")?;
        }
        self.scanner.expect("CONSUME")?;
        let mut arcs = self.list(Kind::Input)?;
        self.scanner.expect("PRODUCE")?;
        arcs.extend(self.list(Kind::Output)?);
        self.net.rules.push(arcs::rule(arcs)?);
        Ok(())
    }
}
