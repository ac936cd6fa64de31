//! The Model Checking Contest's reachability properties, with TAPAAL's further comparisons.

use std::collections::HashSet;

use dataword_base::{Diagnostic, Meter};
use dataword_counter::{Counter, Formula, Int, Linear};

use crate::fireability::Fireability;
use crate::input::{ITEM, natural, quoted};
use crate::names::Names;
use crate::question::Comparison;
use crate::xml::{self, Element};
use crate::{Error, Net, Query, Question};

/// How many failed properties get a near name suggested, which takes a pass over the net.
const SUGGESTIONS: usize = 16;

pub(crate) fn read(net: &Net, text: &str, meter: &mut Meter) -> Result<Vec<Query>, Error> {
    let root = xml::parse(text, meter)?;
    if root.name != "property-set" {
        let message = format!("expected `<property-set>`, found {}", root.tag());
        return Err(root.error(message).into());
    }
    let mut reader = Reader {
        net,
        fireability: Fireability::new(net),
        failures: 0,
        meter,
    };
    let (mut queries, mut ids) = (Vec::new(), HashSet::new());
    for property in &root.children {
        if property.name != "property" {
            return Err(unsupported(property).into());
        }
        let id = property.child("id")?.filter(|id| !id.text().is_empty());
        let id = id.ok_or_else(|| property.error("the property has no `<id>`"))?;
        if !ids.insert(id.text()) {
            let message = format!("two properties have the id {}", quoted(id.text()));
            return Err(id.error(message).into());
        }
        let question = match reader.question(property) {
            Ok(question) => Ok(question),
            Err(Error::Invalid(diagnostic)) => Err(diagnostic),
            Err(stopped) => return Err(stopped),
        };
        reader.failures += usize::from(question.is_err());
        let id = id.text().into();
        queries.push(Query { id, question });
    }
    if queries.is_empty() {
        return Err(root.error("the file holds no property").into());
    }
    Ok(queries)
}

fn unsupported(element: &Element) -> Diagnostic {
    let help = "a property is `<exists-path><finally>` or `<all-paths><globally>` around a \
                condition on one marking";
    let message = format!("{} is not supported here", element.tag());
    element.error(message).with_help(help)
}

fn operands<'a, 'b, const N: usize>(
    element: &'a Element<'b>,
) -> Result<&'a [Element<'b>; N], Diagnostic> {
    element.children[..].try_into().map_err(|_| {
        let (tag, count) = (element.tag(), element.children.len());
        element.error(format!("the operands of {tag} number {count}, not {N}"))
    })
}

struct Reader<'a> {
    net: &'a Net,
    fireability: Fireability<'a>,
    /// How many properties could not be read so far.
    failures: usize,
    meter: &'a mut Meter,
}

impl Reader<'_> {
    fn question(&mut self, property: &Element) -> Result<Question, Error> {
        let formula = property.child("formula")?;
        let formula = formula.ok_or_else(|| property.error("the property has no `<formula>`"))?;
        let [path] = operands(formula)?;
        let [inner] = operands(path).map_err(|_| unsupported(path))?;
        let mut below = |element| self.condition(&operands::<1>(element)?[0]);
        Ok(match (path.name, inner.name) {
            ("exists-path", "finally") => Question::reach(below(inner)?),
            ("all-paths", "globally") => Question::always(&below(inner)?),
            ("exists-path" | "all-paths", _) => return Err(unsupported(inner).into()),
            // The spellings of the contest's first years.
            ("possibility", _) => Question::reach(below(path)?),
            ("invariant", _) => Question::always(&below(path)?),
            ("impossibility", _) => Question::always(&below(path)?.negated()),
            _ => return Err(unsupported(path).into()),
        })
    }

    /// The positions of the places or transitions that `element` lists.
    fn members(
        &self,
        element: &Element,
        kind: &str,
        names: &Names,
    ) -> Result<Vec<usize>, Diagnostic> {
        if element.children.is_empty() {
            return Err(element.error(format!("{} lists no `<{kind}>`", element.tag())));
        }
        let member = |child: &Element| {
            if child.name != kind {
                return Err(child.error(format!("expected `<{kind}>`, found {}", child.tag())));
            }
            if self.failures < SUGGESTIONS {
                names.find(child.text(), child.span)
            } else {
                names.find_without_advice(child.text(), child.span)
            }
        };
        element.children.iter().map(member).collect()
    }

    /// Only the connectives recurse, and their frames are small enough for a stack of 1 MiB.
    fn condition(&mut self, element: &Element) -> Result<Formula, Error> {
        self.meter.spend(ITEM)?;
        let join: fn(Vec<Formula>) -> Formula = match element.name {
            "conjunction" => Formula::all,
            "disjunction" => Formula::any,
            "negation" => return self.negation(element),
            _ => return self.atom(element),
        };
        let mut parts = Vec::new();
        for child in &element.children {
            parts.push(self.condition(child)?);
        }
        Ok(join(parts))
    }

    fn negation(&mut self, element: &Element) -> Result<Formula, Error> {
        let [operand] = operands(element)?;
        let condition = self.condition(operand)?;
        self.meter.spend(ITEM * condition.variables().count())?;
        Ok(condition.negated())
    }

    fn atom(&mut self, element: &Element) -> Result<Formula, Error> {
        let comparison = match element.name {
            "true" => return Ok(Formula::TRUE),
            "false" => return Ok(Formula::FALSE),
            "deadlock" => return self.fireability.dead(element.span, self.meter),
            "is-fireable" => {
                let mut ways = Vec::new();
                for transition in self.members(element, "transition", &self.net.transitions)? {
                    ways.push(
                        self.fireability
                            .enabled(transition, element.span, self.meter)?,
                    );
                }
                return Ok(Formula::any(ways));
            }
            "integer-lt" => Comparison::Less,
            "integer-le" => Comparison::AtMost,
            "integer-eq" => Comparison::Equal,
            "integer-ne" => Comparison::Different,
            "integer-ge" => Comparison::AtLeast,
            "integer-gt" => Comparison::Greater,
            _ => return Err(unsupported(element).into()),
        };
        let [left, right] = operands(element)?;
        Ok(comparison.between(&self.sum(left)?, &self.sum(right)?))
    }

    fn sum(&mut self, element: &Element) -> Result<Linear, Error> {
        let sum = match element.name {
            "integer-constant" => Linear::constant(natural(element.text(), element.span)?),
            "tokens-count" => {
                let places = self.members(element, "place", &self.net.places)?;
                Linear::new(places.into_iter().map(|at| (Counter::new(at), 1)), 0)
            }
            "integer-sum" => {
                let (mut terms, mut constant) = (Vec::new(), Int::ZERO);
                for child in &element.children {
                    let part = self.sum(child)?;
                    terms.extend_from_slice(part.terms());
                    constant += part.constant;
                }
                Linear::new(terms, constant)
            }
            "integer-difference" => {
                let [left, right] = operands(element)?;
                self.sum(left)?.minus(&self.sum(right)?)
            }
            _ => return Err(unsupported(element).into()),
        };
        self.meter.spend(ITEM * (1 + sum.terms().len()))?;
        Ok(sum)
    }
}
