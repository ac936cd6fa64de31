//! Questions about which transitions can fire, as conditions on places.

use dataword_base::limits::QUERY_ARCS;
use dataword_base::{Diagnostic, Meter, Span, Stop};
use dataword_counter::Formula;

use crate::{Error, Net, Question};

impl Net {
    /// Can the net reach a marking in which no transition is enabled?
    pub fn deadlock(&self, meter: &mut Meter) -> Result<Question, Stop> {
        let mut disabled = Vec::new();
        for rule in &self.rules {
            meter.spend(rule.cost())?;
            disabled.push(rule.enabled().negated());
        }
        Ok(Question::reach(Formula::all(disabled)))
    }
}

/// Spells out atoms about transitions as conditions on places. A short text can stand for a huge
/// condition, so the total is limited.
pub(crate) struct Fireability<'a> {
    net: &'a Net,
    arcs: usize,
}

impl<'a> Fireability<'a> {
    pub fn new(net: &'a Net) -> Self {
        Self { net, arcs: 0 }
    }

    pub fn enabled(
        &mut self,
        transition: usize,
        span: Span,
        meter: &mut Meter,
    ) -> Result<Formula, Error> {
        let rule = &self.net.rules[transition];
        self.count(rule.size(), span)?;
        meter.spend(rule.cost())?;
        Ok(rule.enabled())
    }

    pub fn dead(&mut self, span: Span, meter: &mut Meter) -> Result<Formula, Error> {
        for rule in &self.net.rules {
            self.count(rule.size(), span)?;
        }
        Ok(self.net.deadlock(meter)?.target)
    }

    fn count(&mut self, arcs: usize, span: Span) -> Result<(), Diagnostic> {
        self.arcs = self.arcs.saturating_add(arcs);
        if self.arcs > QUERY_ARCS {
            let message =
                format!("the questions so far speak of more than the limit of {QUERY_ARCS} arcs");
            return Err(Diagnostic::error(span, message).with_help("ask fewer in one file"));
        }
        Ok(())
    }
}
