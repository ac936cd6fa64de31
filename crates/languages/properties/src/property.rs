//! Named properties, and what they read of a log.

use dataword_base::{Numbering, Span};
use dataword_syntax::{Alphabet, Tag};

use crate::formula::{Bound, Formula, Pattern, Test};

/// A file of properties. It accepts the logs on which all of them hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Properties {
    pub alphabet: Alphabet,
    /// Their names are distinct.
    pub properties: Vec<Property>,
}

/// A named formula. Two are equal if they differ at most in where they stand.
#[derive(Clone, Debug, Eq)]
pub struct Property {
    pub name: String,
    /// Where it is written, from after its name.
    pub span: Span,
    /// The fields that split the log into groups, each of which must satisfy the formula.
    pub per: Vec<String>,
    pub formula: Formula,
}

impl Properties {
    /// The properties at these positions, over the alphabet of the whole file.
    pub fn only(&self, positions: &[usize]) -> Self {
        let kept = positions.iter().filter_map(|&at| self.properties.get(at));
        Self {
            alphabet: self.alphabet.clone(),
            properties: kept.cloned().collect(),
        }
    }

    /// The tags whose rows need a value, since `(x)` or `(!x)` follows them. `None` if all rows do:
    /// it follows `any` or `_`, or it follows no tag and yet a variable ranges over the values.
    pub fn tags_with_values(&self) -> Option<Vec<Tag>> {
        let formulas = || self.properties.iter().map(|property| &property.formula);
        let valued = formulas()
            .flat_map(Formula::atoms)
            .filter(|atom| atom.side.is_some());
        let named = valued.map(|atom| {
            atom.tag
                .filter(|&it| self.alphabet.name(it) != Alphabet::REST)
        });
        let tags: Numbering<Tag> = named.collect::<Option<_>>()?;
        let ranges_over_values = formulas().flat_map(Formula::parts).any(|part| {
            matches!(part, Formula::Quantified { variable, body, .. } if body.range(variable).value)
        });
        (!tags.is_empty() || !ranges_over_values).then(|| tags.into_iter().collect())
    }
}

impl Property {
    /// The tags that are written in it, in the order of the alphabet.
    pub fn tags(&self) -> Vec<Tag> {
        self.formula.tags()
    }

    /// The distinct fields that it names, in the order in which they are written.
    pub fn fields(&self) -> Vec<&str> {
        let mut fields: Numbering<&str> = self.per.iter().map(String::as_str).collect();
        for part in self.formula.parts() {
            let tests: Vec<&Test> = match part {
                Formula::Test(test) => vec![test],
                Formula::Matches(pattern) => tests_with_conditions(pattern).collect(),
                _ => continue,
            };
            let conditions = tests.into_iter().flat_map(|test| &test.conditions);
            fields.extend(conditions.map(|condition| condition.field.as_str()));
        }
        fields.into_iter().collect()
    }

    /// Whether it has a bound in time.
    pub fn reads_time(&self) -> bool {
        self.formula.parts().any(|part| part.bound() != Bound::ANY)
    }

    /// Whether it speaks of a data word alone: it has no field, bound or count, and its quantifiers
    /// do not nest.
    pub fn is_plain(&self) -> bool {
        let is_quantifier = |part: &Formula| matches!(part, Formula::Quantified { .. });
        self.per.is_empty()
            && self.formula.parts().all(|part| match part {
                Formula::Test(_) | Formula::AtLeast { .. } => false,
                Formula::Matches(pattern) => tests_with_conditions(pattern).next().is_none(),
                Formula::Quantified { body, .. } => !body.parts().any(is_quantifier),
                _ => part.bound() == Bound::ANY,
            })
    }
}

fn tests_with_conditions(pattern: &Pattern) -> impl Iterator<Item = &Test> {
    pattern.parts().filter_map(|part| match part {
        Pattern::Test(test) => Some(test),
        _ => None,
    })
}

impl PartialEq for Property {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.per, &self.formula) == (&other.name, &other.per, &other.formula)
    }
}
