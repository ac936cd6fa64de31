//! What can be asked of a net: whether it reaches a set of markings.

use dataword_base::limits::QUERY_ARCS;
use dataword_base::{Diagnostic, Meter, Span, Stop};
use dataword_counter::{Atom, Formula, Int, Linear, Relation};

use crate::{Error, Net, expression, mcc, xml};

/// A set of markings to reach. It belongs to the net that made it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Question {
    pub(crate) target: Formula,
    invariant: bool,
}

/// One property of a query file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    pub id: String,
    /// An error here leaves the file's other properties usable.
    pub question: Result<Question, Diagnostic>,
}

impl Question {
    /// The question that every marking answers.
    pub fn anywhere() -> Self {
        Self::reach(Formula::TRUE)
    }

    pub(crate) fn reach(target: Formula) -> Self {
        Self {
            target: target.map(&mut over_naturals),
            invariant: false,
        }
    }

    pub(crate) fn always(invariant: &Formula) -> Self {
        Self {
            invariant: true,
            ..Self::reach(invariant.negated())
        }
    }

    /// Whether it was asked as "does this always hold?", so that the target is where it fails.
    pub fn is_invariant(&self) -> bool {
        self.invariant
    }

    /// Whether the property as it was asked is true, given whether the target is reachable.
    pub fn truth(&self, reachable: bool) -> bool {
        reachable != self.invariant
    }
}

/// Folds an inequality that holds for all markings, or for none.
fn over_naturals(atom: &Atom) -> Formula {
    let linear = &atom.linear;
    let holds_at_zero = linear.constant >= Int::ZERO;
    let mut signs = linear.terms().iter().map(|term| term.1 > Int::ZERO);
    if atom.relation == Relation::AtLeastZero && signs.all(|sign| sign == holds_at_zero) {
        return Formula::at_least_zero(Linear::constant(linear.constant.clone()));
    }
    Formula::Atom(atom.clone())
}

#[derive(Clone, Copy)]
pub(crate) enum Comparison {
    Less,
    AtMost,
    Equal,
    Different,
    AtLeast,
    Greater,
}

impl Comparison {
    pub fn between(self, left: &Linear, right: &Linear) -> Formula {
        let excess = left.minus(right);
        match self {
            Self::Less => Formula::at_least_zero(excess.negated().plus(-1)),
            Self::AtMost => Formula::at_least_zero(excess.negated()),
            Self::Equal => Formula::zero(excess),
            Self::Different => Formula::zero(excess).negated(),
            Self::AtLeast => Formula::at_least_zero(excess),
            Self::Greater => Formula::at_least_zero(excess.plus(-1)),
        }
    }
}

impl Net {
    /// The `target` of a `.spec` file, or the one noted in PNML that [`write`](crate::write) made.
    pub fn own_question(&self) -> Option<Question> {
        self.question.clone()
    }

    /// Can the net reach a marking in which no transition is enabled?
    pub fn deadlock(&self, meter: &mut Meter) -> Result<Question, Stop> {
        let mut disabled = Vec::new();
        for rule in &self.rules {
            meter.spend(rule.cost())?;
            disabled.push(rule.enabled().negated());
        }
        Ok(Question::reach(Formula::all(disabled)))
    }

    /// Can the net reach a marking that satisfies `condition`, such as `p >= 1 and q = 0`?
    pub fn target(&self, condition: &str, meter: &mut Meter) -> Result<Question, Error> {
        expression::condition(self, condition, meter).map(Question::reach)
    }

    /// Reads the Model Checking Contest's XML, or a LoLA formula, whose id is `1`. There is at
    /// least one property.
    pub fn queries(&self, text: &str, meter: &mut Meter) -> Result<Vec<Query>, Error> {
        if xml::is_xml(text) {
            return mcc::read(self, text, meter);
        }
        Ok(vec![Query {
            id: "1".into(),
            question: Ok(expression::formula(self, text, meter)?),
        }])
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
