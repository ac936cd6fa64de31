//! Which reductions of a question are worth trying, and what they lose.

use std::fmt;

use dataword_base::Numbering;
use dataword_properties::condition::Demand;
use dataword_properties::formula::{Bound, Formula};
use dataword_properties::{Properties, Property};
use dataword_reduction::{Focus, TAG, UNROLLED_COUNT, VALUE};

/// A construct that no reduction keeps exactly. It displays as a clause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loss {
    property: String,
    construct: &'static str,
}

/// The first construct that keeps a question about these files from being reduced exactly.
pub fn loss(files: &[&Properties]) -> Option<Loss> {
    let mut properties = files.iter().flat_map(|file| &file.properties);
    let group = sorted(&properties.clone().next()?.per);
    let field = properties.clone().flat_map(ranges).next();
    properties.find_map(|property| {
        let construct = construct(property).or_else(|| {
            let other_field = ranges(property).any(|range| Some(range) != field);
            let other_group =
                (sorted(&property.per) != group).then_some("other groups than the first");
            other_group.or(other_field.then_some("a variable over another field than the first"))
        })?;
        let property = property.name.clone();
        Some(Loss {
            property,
            construct,
        })
    })
}

fn construct(property: &Property) -> Option<&'static str> {
    let formula = &property.formula;
    let conditions = formula.tests(None).into_iter().flat_map(|it| it.conditions);
    let of_conditions = conditions.filter_map(|condition| match condition.demand {
        Demand::Regex(_) => Some("a regex"),
        Demand::Variable(comparison, _) if comparison.side().is_none() => {
            Some("a comparison by order with a variable")
        }
        _ => None,
    });
    let is_quantifier = |part: &Formula| matches!(part, Formula::Quantified { .. });
    let of_parts = formula.parts().filter_map(|part| match part {
        _ if part.bound() != Bound::ANY => Some("a bound in time"),
        Formula::AtLeast { count, .. } if *count > UNROLLED_COUNT => Some("a large count"),
        Formula::Quantified { body, .. } if body.parts().any(is_quantifier) => {
            Some("several variables")
        }
        _ => None,
    });
    let of_ranges = ranges(property).filter_map(|range| match &range[..] {
        [field] => (field == TAG).then_some("a variable over tags"),
        _ => Some("a variable over several fields"),
    });
    let of_groups = property
        .per
        .iter()
        .filter(|it| *it == TAG)
        .map(|_| "groups by tag");
    (of_parts
        .chain(of_conditions)
        .chain(of_ranges)
        .chain(of_groups))
    .next()
}

/// The distinct `per` lists of a file. No `per` is the empty list.
pub fn groups(file: &Properties) -> Vec<Vec<String>> {
    let groups: Numbering<_> = file.properties.iter().map(|it| sorted(&it.per)).collect();
    Vec::from_iter(groups)
}

/// The choices of a group and a field that may settle the question, the goal's own first.
pub fn focuses(premises: &Properties, goal: Option<&Properties>) -> Vec<Focus> {
    let properties = || {
        goal.into_iter()
            .chain([premises])
            .flat_map(|it| &it.properties)
    };
    let mut focuses = Vec::new();
    for per in groups(goal.unwrap_or(premises)) {
        let seen = properties().filter(|it| it.per.iter().all(|field| per.contains(field)));
        let single = seen
            .flat_map(ranges)
            .filter_map(|it| <[String; 1]>::try_from(it).ok());
        let mut fields: Numbering<_> = single.map(|[field]| Some(field)).collect();
        fields.extend(fields.is_empty().then_some(None));
        focuses.extend(fields.into_iter().map(|field| Focus {
            per: per.clone(),
            field,
        }));
    }
    focuses
}

/// The file without its bounds. Its words are good guesses at the order of the rows.
pub fn untimed(file: &Properties) -> Properties {
    let mut file = file.clone();
    let mut pending = Vec::from_iter(file.properties.iter_mut().map(|it| &mut it.formula));
    while let Some(formula) = pending.pop() {
        match formula {
            Formula::TimedUnary(_, bound, inner)
            | Formula::AtLeast {
                bound, body: inner, ..
            } => {
                *bound = Bound::ANY;
                pending.push(inner);
            }
            Formula::TimedBinary(_, bound, sides) => {
                *bound = Bound::ANY;
                pending.extend(&mut **sides);
            }
            Formula::Not(inner)
            | Formula::Unary(_, inner)
            | Formula::Quantified { body: inner, .. } => pending.push(inner),
            Formula::And(parts) | Formula::Or(parts) => pending.extend(parts),
            Formula::Implies(sides) | Formula::Binary(_, sides) => pending.extend(&mut **sides),
            Formula::Constant(_) | Formula::Event(_) | Formula::Test(_) | Formula::Matches(_) => {}
        }
    }
    file
}

/// The fields that each variable of a property ranges over.
fn ranges(property: &Property) -> impl Iterator<Item = Vec<String>> {
    property.formula.parts().filter_map(|part| {
        let Formula::Quantified { variable, body, .. } = part else {
            return None;
        };
        let mut range = body.range(variable);
        range.fields.extend(range.value.then(|| VALUE.to_owned()));
        Some(sorted(&range.fields))
    })
}

fn sorted(fields: &[String]) -> Vec<String> {
    let mut fields = fields.to_vec();
    fields.sort_unstable();
    fields.dedup();
    fields
}

impl fmt::Display for Loss {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "the property `{}` has {}",
            self.property, self.construct
        )
    }
}
