//! mist's `.spec` format, read literally: the updates of a rule are one simultaneous assignment.

use dataword_base::{Diagnostic, Meter, Span};
use dataword_counter::{Bound, Counter, Formula};

use crate::input::{ITEM, quoted};
use crate::net::{Rule, Update};
use crate::scanner::{Comments, Scanner};
use crate::{Error, Format, Net, Question};

pub(crate) const KEYWORDS: [&str; 7] = [
    "vars",
    "rules",
    "init",
    "target",
    "invariants",
    "true",
    "in",
];

pub(crate) fn read(text: &str, meter: &mut Meter) -> Result<Net, Error> {
    let mut reader = Reader {
        scanner: Scanner::new(text, Comments::Hash),
        net: Net::new(Format::Spec),
        meter,
        assigned_twice: None,
        departure: None,
    };
    reader.file()?;
    let warnings = reader.assigned_twice.into_iter().chain(reader.departure);
    reader.net.warnings.extend(warnings);
    Ok(reader.net)
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    net: Net,
    meter: &'a mut Meter,
    assigned_twice: Option<Diagnostic>,
    /// The first update that mist does not read literally.
    departure: Option<Diagnostic>,
}

impl Reader<'_> {
    fn file(&mut self) -> Result<(), Error> {
        self.scanner.expect("vars")?;
        while self.at_name() {
            self.meter.spend(ITEM)?;
            let (name, span) = self.scanner.take(self.scanner.peek_word().len());
            let place = Counter::new(self.net.places.declare(name, span)?);
            self.net.start.push(Bound::at_least(place, 0));
        }
        self.scanner.expect("rules")?;
        while !self.scanner.eat_word("init") {
            if !self.at_name() && self.scanner.peek_word() != "true" {
                return Err(self.scanner.expected("a rule or `init`").into());
            }
            let name = format!("t{}", self.net.rules.len());
            self.net.transitions.declare(&name, self.scanner.here())?;
            let rule = self.rule()?;
            self.net.rules.push(rule);
        }
        for bound in self.conjunction()? {
            self.net.start[bound.counter.index()] = bound;
        }
        if !self.scanner.is_done() {
            if !self.scanner.eat_word("target") {
                return Err(self.scanner.expected("`,` or `target`").into());
            }
            self.net.question = Some(Question::reach(self.disjunction()?));
        }
        // Claimed invariants are only hints, and published ones are sometimes false.
        if self.scanner.eat_word("invariants") && !self.scanner.is_done() {
            self.disjunction()?;
        }
        if !self.scanner.is_done() {
            let expected = "a constraint or the end of the file";
            return Err(self.scanner.expected(expected).into());
        }
        Ok(())
    }

    fn at_name(&self) -> bool {
        let word = self.scanner.peek_word();
        word.starts_with(|first: char| !first.is_ascii_digit()) && !KEYWORDS.contains(&word)
    }

    fn place(&mut self) -> Result<Counter, Error> {
        self.meter.spend(ITEM)?;
        if !self.at_name() {
            return Err(self.scanner.expected("a variable").into());
        }
        let (name, span) = self.scanner.take(self.scanner.peek_word().len());
        Ok(Counter::new(self.net.places.find(name, span)?))
    }

    /// A constraint that follows another with no comma starts the next alternative.
    fn disjunction(&mut self) -> Result<Formula, Error> {
        let mut boxes = Vec::new();
        while boxes.is_empty() || self.at_name() {
            boxes.push(Formula::all(self.conjunction()?.iter().map(Bound::formula)));
        }
        Ok(Formula::any(boxes))
    }

    /// In place order, each place at most once.
    fn conjunction(&mut self) -> Result<Vec<Bound>, Error> {
        let mut bounds = Vec::new();
        loop {
            if !self.scanner.eat_word("true") {
                let start = self.scanner.position();
                bounds.push((self.bound()?, self.scanner.since(start)));
            }
            let scanner = &mut self.scanner;
            if !(scanner.eat(",") || scanner.eat("&&") || scanner.eat_typeset("and")) {
                break;
            }
        }
        bounds.sort_by_key(|(bound, _)| bound.counter);
        let twice = bounds.windows(2).find(|w| w[0].0.counter == w[1].0.counter);
        if let Some([_, (bound, span)]) = twice {
            let name = quoted(&self.net.places()[bound.counter.index()]);
            let error = Diagnostic::error(*span, format!("{name} is constrained twice"));
            let help = "write a range as `x in [1, 3]`; alternative targets have no comma between";
            return Err(error.with_help(help).into());
        }
        Ok(bounds.into_iter().map(|(bound, _)| bound).collect())
    }

    fn bound(&mut self) -> Result<Bound, Error> {
        let counter = self.place()?;
        let scanner = &mut self.scanner;
        if scanner.eat(">=") {
            return Ok(Bound::at_least(counter, scanner.number()?));
        }
        if scanner.eat("=") {
            return Ok(Bound::exactly(counter, scanner.number()?));
        }
        if scanner.eat("<=") {
            let (low, high) = (0, Some(scanner.number()?));
            return Ok(Bound { counter, low, high });
        }
        if !scanner.eat_word("in") {
            return Err(scanner.expected("`>=`, `=` or `in`").into());
        }
        scanner.expect("[")?;
        let low = scanner.number()?;
        scanner.expect(",")?;
        let high = Some(scanner.number()?);
        scanner.expect("]")?;
        Ok(Bound { counter, low, high })
    }

    fn rule(&mut self) -> Result<Rule, Error> {
        let guard = self.conjunction()?;
        if !self.scanner.eat("->") {
            return Err(self.scanner.expected("`,` or `->`").into());
        }
        let mut written = Vec::new();
        while !self.scanner.eat(";") {
            if !written.is_empty() && !self.scanner.eat(",") {
                return Err(self.scanner.expected("`,` or `;`").into());
            }
            let start = self.scanner.position();
            written.push((self.update()?, self.scanner.since(start)));
        }
        written.sort_by_key(|(update, _)| update.place);
        written.dedup_by(|later, kept| {
            let same = later.0.place == kept.0.place;
            if same {
                std::mem::swap(later, kept);
                let message = "this rule assigns the variable twice; the last assignment counts";
                let warning = || Diagnostic::warning(kept.1, message);
                self.assigned_twice.get_or_insert_with(warning);
            }
            same
        });
        let (updates, spans): (Vec<Update>, Vec<Span>) = written.into_iter().unzip();
        let rule = Rule { guard, updates };
        if self.departure.is_none() {
            self.departure = departure(&rule).map(|(at, what)| {
                let message = format!("this update is read as written, but mist {what}");
                Diagnostic::warning(spans[at], message)
            });
        }
        Ok(rule)
    }

    fn update(&mut self) -> Result<Update, Error> {
        let place = self.place()?;
        self.scanner.expect("'")?;
        self.scanner.expect("=")?;
        let mut sources = Vec::new();
        let constant = loop {
            if !self.at_name() {
                break self.scanner.number()?.cast_signed();
            }
            sources.push(self.place()?);
            if self.scanner.eat("-") {
                break -self.scanner.number()?.cast_signed();
            }
            if !self.scanner.eat("+") {
                break 0;
            }
        };
        Ok(Update {
            place,
            sources,
            constant,
        })
    }
}

/// An update, by position, on which mist departs from the literal reading, and what mist does. It
/// adds each constant first, and then moves all the tokens of the other variables named.
pub(crate) fn departure(rule: &Rule) -> Option<(usize, &'static str)> {
    let others = rule.updates.iter().flat_map(|update| {
        let sources = update.sources.iter().copied();
        sources.filter(|&source| source != update.place)
    });
    let mut moved: Vec<Counter> = others.collect();
    moved.sort_unstable();
    let is_moved_once = |&source: &Counter| {
        let first = moved.partition_point(|&other| other < source);
        let cleared = |update: &Update| update.sources.is_empty() && update.constant == 0;
        moved.get(first + 1) != Some(&source) && rule.update(source).is_some_and(cleared)
    };
    rule.updates.iter().enumerate().find_map(|(at, update)| {
        let place = update.place;
        let guard = rule.guard.binary_search_by_key(&place, |b| b.counter);
        let low = guard.map_or(0, |at| rule.guard[at].low);
        let own = update.sources.iter().filter(|&&s| s == place).count();
        let mut others = update.sources.iter().filter(|&&source| source != place);
        let what = match update.sources[..] {
            [] if update.constant != 0 => "refuses a constant other than 0",
            [] if moved.binary_search(&place).is_err() => "does not reset the variable",
            [] => return None,
            _ if own != 1 => "keeps the variable's own tokens, exactly once",
            _ if !others.all(is_moved_once) => "moves the other variable's tokens, never copies",
            _ if update.taken() > low => "needs the guard alone to cover the decrement",
            _ => return None,
        };
        Some((at, what))
    })
}
