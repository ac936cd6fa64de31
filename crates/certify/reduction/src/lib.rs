//! From a question about logs, with fields, groups and time, to one about data words.
//!
//! This is trusted: where the plain question has no answer, neither has the original. Take a log
//! that satisfies the premises and, if there is a goal, violates it.
//!
//! 1. **One group.** Keep the group on which the goal fails, or with no goal any group, which
//!    `solve` demands. Premises with the same `per` hold on it. So does one with a coarser `per`
//!    that only forbids single rows. The others are dropped.
//! 2. **One value.** Let the text of one field be the value of each row, and any value where the
//!    field is missing. Some facts then hold of every such word, and join the premises.
//! 3. **Letters.** Replace the rest of each row by the set of tests that it passes ([`letters`]).
//! 4. **Polarity.** Replace each premise by a plain formula that it implies, and the goal by one
//!    that implies it ([`lower`]).
//!
//! The resulting word answers the plain question. Before all that, a goal that the premises imply
//! operator by operator is replaced by `true` ([`entail`]).
//!
//! The tag and the value of a row are also its fields `tag` and `value`.

mod entail;
mod letters;
mod lower;
mod normal;
#[cfg(test)]
mod tests;

use dataword_base::{Meter, Numbering, Span, Stop};
use dataword_properties::condition::{Condition, Demand};
use dataword_properties::formula::{Atom, Formula, Unary};
use dataword_properties::{Properties, Property};
use dataword_syntax::{Alphabet, Side, UniqueNames, quote};
pub use letters::{Letter, Letters};
pub use lower::UNROLLED_COUNT;
use normal::{Node, Operator};
pub use normal::{TAG, VALUE};

/// The work for comparing a goal with the premises, which is exponential at worst.
const COMPARING: u64 = 50_000_000;

/// What a reduction keeps of a log. Any choice that [`Focus::is_allowed`] is sound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Focus {
    /// The fields of the one group.
    pub per: Vec<String>,
    /// The field that becomes the value; `None` if no variable is kept.
    pub field: Option<String>,
}

/// A plain question. Both files have the names of the letters as their alphabet.
#[derive(Clone, Debug)]
pub struct Reduced {
    pub premises: Properties,
    pub goal: Option<Properties>,
    pub letters: Letters,
    /// The positions of the given premises that it rests on. Unless they imply the goal operator by
    /// operator, they are its first premises, and the rest are facts.
    pub origins: Vec<usize>,
}

impl Focus {
    /// Whether a log that answers the question has such a group: one that violates the goal, or
    /// any if there is no goal. `file` has all the premises.
    pub fn is_allowed(&self, file: &Properties, goal: Option<&Properties>) -> bool {
        let is_own = |it: &Property| is_subset(&it.per, &self.per) && is_subset(&self.per, &it.per);
        match goal {
            Some(goal) => goal.properties.iter().all(is_own),
            None => self.per.is_empty() || file.properties.iter().any(is_own),
        }
    }
}

/// Files of one property each. A log satisfies `conclusion` if it satisfies all of them, even with
/// their alphabets opened.
pub fn goals(conclusion: &Properties) -> Vec<Properties> {
    let (alphabet, positions) = (&conclusion.alphabet, 0..conclusion.properties.len());
    let mut goals: Vec<Properties> = positions.map(|at| conclusion.only(&[at])).collect();
    if alphabet.find(Alphabet::REST).is_none() {
        let event = |tag| Formula::Event(Atom { tag, side: None });
        let listed = lower::any(alphabet.tags().map(Some).map(event).collect());
        let listed = Formula::Unary(Unary::Always, Box::new(listed));
        goals.push(file(alphabet, [("tags".to_owned(), listed)]));
    }
    goals
}

/// The plain question for: does a log satisfy `premises` and violate `goal`?
pub fn reduce(
    premises: &Properties,
    goal: Option<&Properties>,
    focus: &Focus,
    meter: &mut Meter,
) -> Result<Reduced, Stop> {
    let mut tags = premises.alphabet.joint(&goal.unwrap_or(premises).alphabet);
    tags.names
        .retain(|name| premises.alphabet.read(name).is_some());
    let (mut origins, mut names, mut nodes) = (Vec::new(), Vec::new(), Vec::new());
    for (position, node) in normal::nodes(premises, &tags, meter)?
        .into_iter()
        .enumerate()
    {
        let Property { name, per, .. } = &premises.properties[position];
        if is_subset(per, &focus.per) && (is_subset(&focus.per, per) || node.forbids_rows()) {
            origins.push(position);
            names.push(name.clone());
            nodes.push(node);
        }
    }
    let mut wanted = match goal {
        Some(goal) => normal::nodes(goal, &tags, meter)?,
        None => Vec::new(),
    };
    let compare = |meter: &mut Meter| entail::follow(&wanted, &nodes, meter);
    if goal.is_some()
        && let Some(Some(used)) = meter.attempt(COMPARING, compare)?
    {
        (names, nodes, wanted) = Default::default();
        origins = used.into_iter().map(|at| origins[at]).collect();
    }
    for fact in facts(nodes.iter().chain(&wanted), focus) {
        if let Ok((fact, _)) = Properties::parse(&format!("property fact: {fact}")) {
            names.push("fact".to_owned());
            nodes.extend(normal::nodes(&fact, &tags, meter)?);
        }
    }

    let tests = nodes.iter().chain(&wanted).flat_map(Node::tests);
    let letters = Letters::new(tags, tests, &focus.per, meter)?;
    let alphabet = letters.alphabet();
    let mut lower = |node, weaker| lower::formula(node, weaker, &letters, &focus.field, meter);
    let formulas = nodes.iter().map(|node| lower(node, true));
    let formulas = formulas.collect::<Result<Vec<_>, _>>()?;
    let wanted = lower(&Node::All(wanted), false)?;
    let name = goal.and_then(|goal| Some(goal.properties.first()?.name.clone()));
    Ok(Reduced {
        premises: file(&alphabet, UniqueNames::all(names).into_iter().zip(formulas)),
        goal: name.map(|name| file(&alphabet, [(name, wanted)])),
        letters,
        origins,
    })
}

/// Formulas that hold of every group, and that the letters alone would forget: a field of the
/// group has one text, and a condition on the field of the value depends on that value alone.
fn facts<'a>(nodes: impl Iterator<Item = &'a Node> + Clone, focus: &Focus) -> Vec<String> {
    let tests = nodes.clone().flat_map(Node::tests);
    let conditions: Numbering<&Condition> = tests.flat_map(|test| &test.constants).collect();
    let is_quantifier = |node: &Node| matches!(node.operator(), Some(Operator::Exists(..)));
    let has_variables = nodes.flat_map(Node::parts).any(is_quantifier);
    let field = focus.field.as_ref().filter(|_| has_variables);
    let mut facts = Vec::new();
    if let Some(f) = field
        .filter(|it| focus.per.contains(it))
        .map(|it| quote(it))
    {
        facts.push(format!("forall x: always any[{f} = x]"));
    }
    for c in conditions
        .into_iter()
        .filter(|&it| *it != normal::present(&it.field))
    {
        let f = quote(&c.field);
        if focus.per.contains(&c.field) {
            facts.push(format!("always any[{c}] or always not any[{c}]"));
        } else if field == Some(&c.field) {
            let never =
                |this, that| format!("forall x: not (eventually {this} and eventually {that})");
            let fails = format!("(any[{f} = x] and not any[{c}])");
            facts.push(never(format!("any[{f} = x, {c}]"), fails));
            if let Demand::Text(_, text) = &c.demand {
                let (field, demand) = (c.field.clone(), Demand::Text(Side::Same, text.clone()));
                let c = Condition { field, demand };
                facts.push(never(
                    format!("any[{f} = x, {c}]"),
                    format!("any[{f} != x, {c}]"),
                ));
            }
        }
    }
    facts
}

fn is_subset(some: &[String], all: &[String]) -> bool {
    some.iter().all(|field| all.contains(field))
}

fn file(alphabet: &Alphabet, named: impl IntoIterator<Item = (String, Formula)>) -> Properties {
    let property = |(name, formula)| Property {
        name,
        span: Span::default(),
        per: Vec::new(),
        formula,
    };
    Properties {
        alphabet: alphabet.clone(),
        properties: named.into_iter().map(property).collect(),
    }
}
