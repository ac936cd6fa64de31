//! From properties to the rules that a [`RowMonitor`](crate::RowMonitor) runs.

pub mod graph;
pub mod layer;
mod lower;
pub mod quiet;
pub mod schema;

use dataword_properties::Property;
use dataword_properties::formula::{Atom, Formula, Quantifier};
use dataword_syntax::{Alphabet, Side};
use graph::{Graph, NodeId};
use layer::Layer;
use lower::Lowering;
use schema::{Column, Schema};

/// Properties that are checked together.
#[derive(Debug, Default)]
pub struct RuleBook {
    pub(super) schema: Schema,
    pub(super) rules: Vec<RowRule>,
}

/// A formula that must hold for each group and each assignment of some variables.
#[derive(Debug)]
pub struct RowRule {
    /// The position of its property in the file.
    pub property: usize,
    /// The names of its `per` fields and then of its leading variables.
    pub names: Vec<String>,
    /// The other fields that it reads.
    pub fields: Vec<String>,
    pub(super) grouping: usize,
    /// Where each leading variable takes its values from.
    pub(super) ranges: Vec<Vec<Column>>,
    pub(super) graph: Graph,
    pub(super) root: NodeId,
    pub(super) is_timed: bool,
    /// `None` if it is interpreted.
    pub(super) layer: Option<Layer>,
}

impl RuleBook {
    /// Adds the property that has this position in a file with this alphabet.
    pub fn add(&mut self, position: usize, property: &Property, alphabet: &Alphabet) {
        for formula in counted_parts(property) {
            let rule = self.rule(position, property, &formula, alphabet);
            if let Some(Layer {
                is_vacuous: false, ..
            }) = rule.layer
            {
                self.schema.ranges.extend(rule.ranges.iter().flatten());
            }
            self.rules.push(rule);
        }
    }

    pub fn rules(&self) -> &[RowRule] {
        &self.rules
    }

    /// The fields that a batch must have, in this order.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = &str> {
        self.schema.fields.iter().map(String::as_str)
    }

    pub fn reads_time(&self) -> bool {
        self.rules.iter().any(|rule| rule.is_timed)
    }

    /// Whether no rule needs the log to be kept.
    pub fn is_streaming(&self) -> bool {
        self.rules.iter().all(|rule| rule.layer.is_some())
    }

    fn rule(
        &mut self,
        position: usize,
        property: &Property,
        whole: &Formula,
        alphabet: &Alphabet,
    ) -> RowRule {
        let (schema, mut formula) = (&mut self.schema, whole);
        let per = property.per.iter().map(|it| schema.column(it)).collect();
        let (grouping, _) = schema.groupings.insert_full(per);
        let (mut variables, mut ranges) = (Vec::new(), Vec::new());
        while let Formula::Quantified {
            quantifier: Quantifier::Forall,
            variable,
            body,
        } = formula
        {
            variables.push(variable.as_str());
            ranges.push(schema.range(&body.range(variable)));
            formula = body;
        }
        let names = (property.per.iter().cloned()).chain(variables.iter().map(|&it| it.to_owned()));
        let names = names.collect();

        let with_own_rows;
        if property.is_plain() && !variables.is_empty() {
            with_own_rows = heeding_own_rows(formula);
            formula = &with_own_rows;
        }
        let mut lowering = Lowering::new(schema, alphabet, variables);
        let root = lowering.formula(formula);
        let graph = lowering.finish();
        RowRule {
            property: position,
            names,
            fields: (property.fields().into_iter().skip(property.per.len()))
                .map(str::to_owned)
                .collect(),
            grouping,
            layer: Layer::plan(&graph, root, ranges.len()),
            ranges,
            graph,
            root,
            is_timed: property.reads_time(),
        }
    }
}

/// The same formula, with `any(x)` among its leaves. A violation at the end is then placed at the
/// value's last event, as it is by the automaton of a plain property.
fn heeding_own_rows(formula: &Formula) -> Formula {
    let own = Formula::Event(Atom {
        tag: None,
        side: Some(Side::Same),
    });
    let truth = Formula::Or(vec![Formula::Constant(true), own]);
    Formula::And(vec![truth, formula.clone()])
}

/// Formulas whose conjunction is the property's. Without `per`, a `forall` that is one of its
/// conjuncts has its violations counted by value, so it comes first and alone. In a plain property
/// all such quantifiers range over the same values, and are one.
fn counted_parts(property: &Property) -> Vec<Formula> {
    if !property.per.is_empty() {
        return vec![property.formula.clone()];
    }
    let (mut name, mut bodies, mut rest) = (None, Vec::new(), Vec::new());
    let mut ahead = vec![(&property.formula, true)];
    while let Some((formula, is_positive)) = ahead.pop() {
        let signed = |formula: &Formula| match is_positive {
            true => formula.clone(),
            false => Formula::Not(Box::new(formula.clone())),
        };
        match (formula, is_positive) {
            (Formula::Not(inner), _) => ahead.push((inner, !is_positive)),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                ahead.extend(parts.iter().rev().map(|part| (part, is_positive)));
            }
            (Formula::Implies(sides), false) => {
                ahead.extend([(&sides[1], false), (&sides[0], true)])
            }
            (
                Formula::Quantified {
                    quantifier,
                    variable,
                    body,
                },
                _,
            ) if (*quantifier == Quantifier::Forall) == is_positive
                && (name.is_none() || property.is_plain()) =>
            {
                name.get_or_insert(variable);
                bodies.push(signed(body));
            }
            _ => rest.push(signed(formula)),
        }
    }
    let each = name
        .zip(conjunction(bodies))
        .map(|(variable, body)| Formula::Quantified {
            quantifier: Quantifier::Forall,
            variable: variable.clone(),
            body: Box::new(body),
        });
    // Under `true and`, no quantifier of the rest is a leading one.
    let rest =
        (!rest.is_empty()).then(|| Formula::And([vec![Formula::Constant(true)], rest].concat()));
    each.into_iter().chain(rest).collect()
}

fn conjunction(mut parts: Vec<Formula>) -> Option<Formula> {
    match parts.len() {
        0 | 1 => parts.pop(),
        _ => Some(Formula::And(parts)),
    }
}
