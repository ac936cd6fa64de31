//! What a property means, computed straight from the definitions.
//!
//! Each quantifier goes over its whole group once for each value, so this is for short logs:
//! witnesses, and tests of everything that is faster.

mod pattern;
mod temporal;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use dataword_base::{Meter, Stop, cost};
use dataword_syntax::Side;
use temporal::Timeline;

use crate::condition::{Condition, Demand, compare_texts};
use crate::formula::{Bound, Formula, Quantifier, Test};
use crate::property::{Properties, Property};
use crate::table::{Rows, Symbol};

/// A group, and an assignment of the leading `forall` variables, on which a property is false.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Failure {
    pub group: Vec<Symbol>,
    pub values: Vec<Symbol>,
}

impl Properties {
    /// Whether every property holds.
    pub fn accepts(&self, log: &(impl Rows + ?Sized), meter: &mut Meter) -> Result<bool, Stop> {
        for property in &self.properties {
            if !property.holds(log, meter)? {
                return Ok(false);
            }
        }
        Ok(log.count() > 0)
    }
}

impl Property {
    /// Whether the property holds at the first row of each group. It does not on an empty log.
    pub fn holds(&self, log: &(impl Rows + ?Sized), meter: &mut Meter) -> Result<bool, Stop> {
        let search = self.search(log, &mut |_| ControlFlow::Break(()), meter)?;
        Ok(log.count() > 0 && search.is_continue())
    }

    /// Everything on which it is false, sorted.
    pub fn failures(
        &self,
        log: &(impl Rows + ?Sized),
        meter: &mut Meter,
    ) -> Result<Vec<Failure>, Stop> {
        let mut failures = Vec::new();
        let mut keep = |failure| {
            failures.push(failure);
            ControlFlow::Continue(())
        };
        self.search(log, &mut keep, meter).map(|_| failures)
    }

    fn search(
        &self,
        log: &(impl Rows + ?Sized),
        found: &mut dyn FnMut(Failure) -> ControlFlow<()>,
        meter: &mut Meter,
    ) -> Result<ControlFlow<()>, Stop> {
        let mut groups: BTreeMap<Vec<Symbol>, Vec<usize>> = BTreeMap::new();
        for row in 0..log.count() {
            meter.spend(cost::SCAN + cost::TERM * self.per.len())?;
            if let Some(key) = self.per.iter().map(|name| log.field(row, name)).collect() {
                groups.entry(key).or_default().push(row);
            }
        }
        for (group, rows) in &groups {
            let mut found = |values| {
                let group = group.clone();
                found(Failure { group, values })
            };
            let bound = Vec::new();
            let flow = Reading { log, rows, bound }.search(&self.formula, &mut found, meter)?;
            if flow.is_break() {
                return Ok(flow);
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

/// One group of a log, and the values of the variables.
struct Reading<'a, Log: ?Sized> {
    log: &'a Log,
    /// There is at least one.
    rows: &'a [usize],
    /// The innermost variable comes last.
    bound: Vec<(&'a str, Symbol)>,
}

impl<'a, Log: Rows + ?Sized> Reading<'a, Log> {
    /// Tells `found` each assignment of the leading `forall` variables that makes `formula` false.
    fn search(
        &mut self,
        formula: &'a Formula,
        found: &mut dyn FnMut(Vec<Symbol>) -> ControlFlow<()>,
        meter: &mut Meter,
    ) -> Result<ControlFlow<()>, Stop> {
        let Formula::Quantified {
            quantifier: Quantifier::Forall,
            variable,
            body,
        } = formula
        else {
            return Ok(match self.truth(formula, meter)?[0] {
                true => ControlFlow::Continue(()),
                false => found(self.bound.iter().map(|&(_, value)| value).collect()),
            });
        };
        for value in self.range(variable, body, meter)? {
            self.bound.push((variable, value));
            let flow = self.search(body, found, meter)?;
            self.bound.pop();
            if flow.is_break() {
                return Ok(flow);
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The truth of `formula` at each row.
    fn truth(&mut self, formula: &'a Formula, meter: &mut Meter) -> Result<Vec<bool>, Stop> {
        let (log, rows) = (self.log, self.rows);
        meter.spend(cost::LOOKUP + cost::SCAN * rows.len())?;
        let everywhere = |truth| vec![truth; rows.len()];
        let timeline = Timeline(|at: usize| log.time(rows[at]));
        let mut operand = |at: usize| self.truth(&formula.operands()[at], meter);
        Ok(match formula {
            Formula::Constant(truth) => everywhere(*truth),
            Formula::Event(atom) => self.passes(&Test::of(*atom, self.innermost())),
            Formula::Test(test) => self.passes(test),
            Formula::Matches(pattern) => {
                let passes = |test: &Test| self.passes(test);
                everywhere(pattern::matches(pattern, self.innermost(), &passes, meter)?)
            }
            Formula::Not(_) => operand(0)?.iter().map(|p| !p).collect(),
            Formula::And(parts) => self.fold(parts, |p, q| p && q, meter)?,
            Formula::Or(parts) => self.fold(parts, |p, q| p || q, meter)?,
            Formula::Implies(sides) => self.fold(&sides[..], |p, q| !p || q, meter)?,
            Formula::Unary(operator, _) => timeline.unary(*operator, Bound::ANY, &operand(0)?),
            Formula::TimedUnary(operator, bound, _) => {
                timeline.unary(*operator, *bound, &operand(0)?)
            }
            Formula::Binary(operator, _) => {
                timeline.binary(*operator, Bound::ANY, &operand(0)?, &operand(1)?)
            }
            Formula::TimedBinary(operator, bound, _) => {
                timeline.binary(*operator, *bound, &operand(0)?, &operand(1)?)
            }
            Formula::AtLeast { count, bound, .. } => {
                timeline.at_least(*count, *bound, &operand(0)?)
            }
            Formula::Quantified {
                quantifier,
                variable,
                body,
            } => everywhere(self.quantified(*quantifier, variable, body, meter)?),
        })
    }

    fn fold(
        &mut self,
        parts: &'a [Formula],
        combine: fn(bool, bool) -> bool,
        meter: &mut Meter,
    ) -> Result<Vec<bool>, Stop> {
        let mut result = self.truth(&parts[0], meter)?;
        for part in &parts[1..] {
            for (left, right) in result.iter_mut().zip(self.truth(part, meter)?) {
                *left = combine(*left, right);
            }
        }
        Ok(result)
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        variable: &'a str,
        body: &'a Formula,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let deciding = quantifier == Quantifier::Exists;
        for value in self.range(variable, body, meter)? {
            self.bound.push((variable, value));
            let truth = self.truth(body, meter)?[0];
            self.bound.pop();
            if truth == deciding {
                return Ok(deciding);
            }
        }
        Ok(!deciding)
    }

    fn range(
        &self,
        variable: &str,
        body: &Formula,
        meter: &mut Meter,
    ) -> Result<BTreeSet<Symbol>, Stop> {
        let (range, mut values) = (body.range(variable), BTreeSet::new());
        for &row in self.rows {
            meter.spend(cost::LOOKUP + cost::TERM * range.fields.len())?;
            values.extend(self.log.value(row).filter(|_| range.value));
            values.extend(range.fields.iter().filter_map(|it| self.log.field(row, it)));
        }
        Ok(values)
    }

    fn innermost(&self) -> Option<&'a str> {
        Some(self.bound.last()?.0)
    }

    fn value_of(&self, variable: &str) -> Option<Symbol> {
        Some(self.bound.iter().rfind(|bound| bound.0 == variable)?.1)
    }

    /// Whether each row passes the test.
    fn passes(&self, test: &Test) -> Vec<bool> {
        let argument = (test.value.as_ref()).map(|(side, name)| (*side, self.value_of(name)));
        let passes = |&row: &usize| {
            test.tag.is_none_or(|tag| tag == self.log.tag(row))
                && argument.is_none_or(|(side, bound)| is_on(side, self.log.value(row), bound))
                && test.conditions.iter().all(|it| self.meets(it, row))
        };
        self.rows.iter().map(passes).collect()
    }

    fn meets(&self, condition: &Condition, row: usize) -> bool {
        let found = self.log.field(row, &condition.field);
        let text = |symbol: Option<Symbol>| symbol.map_or("", |it| self.log.text(it));
        let Demand::Variable(comparison, variable) = &condition.demand else {
            return condition.holds(text(found));
        };
        let bound = self.value_of(variable);
        match comparison.side() {
            Some(side) => is_on(side, found, bound),
            None => compare_texts(*comparison, text(found), text(bound)),
        }
    }
}

fn is_on(side: Side, found: Option<Symbol>, bound: Option<Symbol>) -> bool {
    found.is_some() && (found == bound) == (side == Side::Same)
}
