//! Formulas in a normal form that means the same, with few operators, all of them monotone.
//!
//! The tags of both files become those of one alphabet, and a variable becomes its depth.

use dataword_base::{Meter, Stop, cost};
use dataword_properties::Properties;
use dataword_properties::condition::{Comparison, Condition, Demand};
use dataword_properties::formula::{self, Binary, Bound, Formula, Pattern, Quantifier, Unary};
use dataword_syntax::{Alphabet, Side, Tag};
use fixedbitset::FixedBitSet;

/// The field that holds a row's tag.
pub const TAG: &str = dataword_properties::condition::TAG;
/// The field that holds a row's value.
pub const VALUE: &str = "value";

#[derive(Clone, Debug)]
pub enum Node {
    All(Vec<Node>),
    Any(Vec<Node>),
    /// An operator, negated unless the flag is set.
    Apply(bool, Operator, Bound, Vec<Node>),
}

/// Each holds more often as its operands do, and as its bound widens.
#[derive(Clone, Debug, PartialEq)]
pub enum Operator {
    /// A row passes the test, and each of these fields compares so with the variable of that depth.
    Row(Test, Vec<(String, Comparison, usize)>),
    /// Its operands are the pattern's events, in order. Unlike the others it is not monotone.
    Matches(Pattern),
    /// `next` or `previously`.
    Step(Unary),
    Binary(Binary),
    AtLeast(u64),
    /// The variable of this depth, which ranges over the texts of these fields.
    Exists(usize, Vec<String>),
}

/// A test of a row against constants.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub tags: FixedBitSet,
    pub constants: Vec<Condition>,
}

/// The formula of each property, over `tags`.
pub fn nodes(file: &Properties, tags: &Alphabet, meter: &mut Meter) -> Result<Vec<Node>, Stop> {
    let mut scope = Scope {
        covered: file.alphabet.covering(tags),
        tags: tags.names.len(),
        variables: Vec::new(),
    };
    let formulas = file.properties.iter().map(|property| &property.formula);
    formulas.map(|it| scope.node(it, true, meter)).collect()
}

/// The condition that a row has this field.
pub fn present(field: &str) -> Condition {
    let (field, demand) = (field.to_owned(), Demand::Text(Side::Other, String::new()));
    Condition { field, demand }
}

struct Scope<'a> {
    /// For each tag of the file, the common tags that it stands for.
    covered: Vec<Vec<Tag>>,
    tags: usize,
    variables: Vec<&'a str>,
}

impl<'a> Scope<'a> {
    /// `formula`, negated unless `sign` is set.
    fn node(&mut self, formula: &'a Formula, sign: bool, meter: &mut Meter) -> Result<Node, Stop> {
        meter.spend(cost::OBJECT)?;
        let innermost = self.variables.last().copied();
        let junction = |all: bool, parts| {
            if all == sign {
                Node::All(parts)
            } else {
                Node::Any(parts)
            }
        };
        let apply = |sign, operator, parts| Node::Apply(sign, operator, formula.bound(), parts);
        let mut operands = |signs: &[bool]| -> Result<Vec<Node>, Stop> {
            let signed = formula.operands().iter().zip(signs.iter().cycle());
            signed
                .map(|(it, &sign)| self.node(it, sign, meter))
                .collect()
        };
        Ok(match formula {
            Formula::Constant(truth) => junction(*truth, Vec::new()),
            Formula::Not(inner) => self.node(inner, !sign, meter)?,
            Formula::And(_) => junction(true, operands(&[sign])?),
            Formula::Or(_) => junction(false, operands(&[sign])?),
            Formula::Implies(_) => junction(false, operands(&[!sign, sign])?),
            Formula::Event(atom) => self.row(sign, &formula::Test::of(*atom, innermost)),
            Formula::Test(test) => self.row(sign, test),
            Formula::Matches(pattern) => {
                let rows = pattern
                    .tests(innermost)
                    .into_iter()
                    .map(|it| self.row(true, &it));
                apply(sign, Operator::Matches(pattern.clone()), rows.collect())
            }
            Formula::Unary(step @ (Unary::Next | Unary::Previously), _) => {
                apply(sign, Operator::Step(*step), operands(&[true])?)
            }
            // `eventually p` is `true until p`, and `always p` is `not eventually not p`.
            Formula::Unary(operator, _) | Formula::TimedUnary(operator, ..) => {
                let some = matches!(operator, Unary::Eventually | Unary::Once);
                let ahead = matches!(operator, Unary::Eventually | Unary::Always);
                let binary = if ahead { Binary::Until } else { Binary::Since };
                let mut sides = operands(&[some])?;
                sides.insert(0, Node::All(Vec::new()));
                apply(sign == some, Operator::Binary(binary), sides)
            }
            Formula::Binary(operator, _) | Formula::TimedBinary(operator, ..) => {
                apply(sign, Operator::Binary(*operator), operands(&[true])?)
            }
            Formula::AtLeast { count: 0, .. } => junction(true, Vec::new()),
            Formula::AtLeast { count, .. } => {
                apply(sign, Operator::AtLeast(*count), operands(&[true])?)
            }
            Formula::Quantified {
                quantifier,
                variable,
                body,
            } => {
                let (some, range) = (*quantifier == Quantifier::Exists, body.range(variable));
                let mut fields = range.fields;
                fields.extend(range.value.then(|| VALUE.to_owned()));
                fields.sort_unstable();
                fields.dedup();
                self.variables.push(variable);
                let mut parts = vec![self.node(body, some, meter)?];
                parts.extend((fields != [VALUE]).then(|| self.occurs(variable, &fields)));
                self.variables.pop();
                let exists = Operator::Exists(self.variables.len(), fields);
                apply(sign == some, exists, vec![Node::All(parts)])
            }
        })
    }

    /// Some row has the variable in one of the fields. That is so of all values in its range, and
    /// of none that is made up for a row without the field.
    fn occurs(&self, variable: &str, fields: &[String]) -> Node {
        let row = |field: &String| {
            let demand = Demand::Variable(Comparison::Equal, variable.to_owned());
            let conditions = vec![Condition {
                field: field.clone(),
                demand,
            }];
            self.row(
                true,
                &formula::Test {
                    tag: None,
                    value: None,
                    conditions,
                },
            )
        };
        let sides = vec![
            Node::All(Vec::new()),
            Node::Any(fields.iter().map(row).collect()),
        ];
        Node::Apply(true, Operator::Binary(Binary::Until), Bound::ANY, sides)
    }

    fn row(&self, sign: bool, test: &formula::Test) -> Node {
        let depth = |name: &str| {
            self.variables
                .iter()
                .rposition(|it| *it == name)
                .unwrap_or(0)
        };
        let (mut tags, mut constants) = (FixedBitSet::with_capacity(self.tags), Vec::new());
        match test.tag {
            Some(tag) => tags.extend(self.covered[tag.index()].iter().map(|it| it.index())),
            None => tags.insert_range(..),
        }
        let mut compared = Vec::from_iter(test.value.iter().map(|(side, name)| match side {
            Side::Same => (VALUE.to_owned(), Comparison::Equal, depth(name)),
            Side::Other => (VALUE.to_owned(), Comparison::Unequal, depth(name)),
        }));
        for condition @ Condition { field, demand } in &test.conditions {
            match demand {
                Demand::Variable(comparison, name) => {
                    compared.push((field.clone(), *comparison, depth(name)));
                    constants.push(present(field));
                }
                Demand::Regex(_) => constants.extend([present(field), condition.clone()]),
                _ => constants.push(condition.clone()),
            }
        }
        let row = Operator::Row(Test { tags, constants }, compared);
        Node::Apply(sign, row, Bound::ANY, Vec::new())
    }
}

impl Node {
    pub fn operator(&self) -> Option<&Operator> {
        match self {
            Self::Apply(_, operator, ..) => Some(operator),
            _ => None,
        }
    }

    /// Itself and all the nodes in it.
    pub fn parts(&self) -> impl Iterator<Item = &Self> + Clone {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            let (Self::All(parts) | Self::Any(parts) | Self::Apply(.., parts)) = node;
            pending.extend(parts.iter().rev());
            Some(node)
        })
    }

    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        self.parts().filter_map(|part| match part.operator()? {
            Operator::Row(test, _) => Some(test),
            _ => None,
        })
    }

    /// Whether it only says that some kinds of row never occur, which stays so as rows are removed.
    pub fn forbids_rows(&self) -> bool {
        match self {
            Self::All(parts) => parts.iter().all(Self::forbids_rows),
            _ => self.finds_rows(false),
        }
    }

    /// Whether it only says, with this sign, that some kinds of row occur.
    fn finds_rows(&self, sign: bool) -> bool {
        let is_local = |it: &Self| matches!(it.operator(), None | Some(Operator::Row(..)));
        match self {
            Self::All(parts) | Self::Any(parts) => {
                sign && parts.iter().all(|it| it.finds_rows(true))
            }
            Self::Apply(own, Operator::Exists(..), _, body) => {
                *own == sign && body[0].finds_rows(true)
            }
            Self::Apply(own, Operator::Binary(Binary::Until), Bound::ANY, sides) => {
                let is_true = matches!(&sides[0], Self::All(parts) if parts.is_empty());
                *own == sign && is_true && sides[1].parts().all(is_local)
            }
            Self::Apply(..) => false,
        }
    }
}
