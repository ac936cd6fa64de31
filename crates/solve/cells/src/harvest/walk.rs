//! The walk over a program that collects its [`Harvest`].
//!
//! Assignments between two heads are substituted, so temporaries, inlined calls and named constants
//! leave no trace, and the spelling of a program does not matter. Where paths meet, a variable keeps
//! the terms of both.

use std::collections::BTreeMap;

use dataword_base::{Meter, Span, Stop, cost};
use dataword_ir::{
    Action, ArrayId, Check, Comparison, Expr, Label, Operator, Program, Range, Statement, Test,
    VariableId, statements,
};

use super::interval::interval;
use super::{Harvest, Scope, place};
use crate::liveness::{self, Place, Places};
use crate::sizes::Shrunk;
use crate::term::{Leaf, Term};

/// How many terms an expression may stand for, and how many leaves each may have.
const ALTERNATIVES: usize = 4;
const LEAVES: usize = 40;

impl Harvest {
    /// With `keeps_dead`, a lemma may also speak of where the counters of earlier loops stopped.
    pub(crate) fn new(shrunk: &Shrunk, keeps_dead: bool, meter: &mut Meter) -> Result<Self, Stop> {
        let program = &shrunk.program;
        let mut walk = Walk {
            keeps_dead,
            shrunk,
            program,
            live: liveness::live(program, meter)?,
            meter,
            harvest: Self::default(),
            values: vec![vec![Term::default()]; program.variables.len()],
            exits: BTreeMap::new(),
            inputs: Vec::new(),
        };
        for statement in statements(&program.body) {
            if let Action::While(_, _, body) = &statement.action {
                walk.harvest.changing.extend(liveness::written(body));
            }
        }
        walk.block(&program.body)?;
        let (mut harvest, inputs) = (walk.harvest, walk.inputs);
        let stored = |leaf: &Leaf| match leaf {
            Leaf::Input(number) => inputs[*number].clone(),
            _ => None,
        };
        let differences = harvest.differences.iter();
        let with_cells: Vec<Term> = differences.map(|own| own.substitute(&stored)).collect();
        harvest.differences.extend(with_cells);
        harvest
            .differences
            .retain(|own| own.as_constant().is_none());
        Ok(harvest)
    }
}

/// For each variable, the terms that it may hold. Empty where no path arrives.
type Values = Vec<Vec<Term>>;

struct Walk<'a> {
    shrunk: &'a Shrunk,
    program: &'a Program,
    keeps_dead: bool,
    meter: &'a mut Meter,
    live: BTreeMap<Label, Places>,
    harvest: Harvest,
    values: Values,
    exits: BTreeMap<Label, Values>,
    /// For each input, the cell that it is stored in.
    inputs: Vec<Option<Term>>,
}

impl Walk<'_> {
    fn block(&mut self, block: &[Statement]) -> Result<(), Stop> {
        for statement in block {
            self.meter
                .spend(5 * cost::FORMULA + cost::ALLOCATION * self.values.len())?;
            if self.values.is_empty() && !self.program.variables.is_empty() {
                break;
            }
            match &statement.action {
                Action::Assign(variable, value) => self.assign(*variable, value),
                Action::Store(array, index, value) => self.store(*array, index, value),
                Action::Input { variable, .. } if self.is_changing(*variable) => {
                    self.values[variable.0] = vec![Leaf::Input(self.inputs.len()).into()];
                    self.inputs.push(None);
                }
                Action::Input { variable, .. } => self.reset(*variable),
                Action::Allocate {
                    array,
                    extents,
                    fill,
                } => {
                    for (dimension, extent) in extents.iter().enumerate() {
                        let first = self.plain(&extent.0).first().and_then(Term::as_constant);
                        self.harvest.first_index = first.unwrap_or(0);
                        let ends = self.plain(&extent.1).into_iter();
                        self.harvest.ends.extend(ends.map(|end| (dimension, end)));
                    }
                    if let Some(fill) = fill {
                        self.store(*array, &vec![Expr::constant(0); extents.len()], fill);
                    }
                }
                Action::Assume(_, Check::Overflow | Check::Bounds) => {}
                Action::Assume(test, _) | Action::Assert(test, _) => self.test(test),
                Action::If(test, then, otherwise) => {
                    self.test(test);
                    let before = self.values.clone();
                    self.block(then)?;
                    let after = std::mem::replace(&mut self.values, before);
                    self.block(otherwise)?;
                    merge(&mut self.values, after);
                }
                Action::While(label, test, body) => {
                    self.enter(*label, statement.span, test, body);
                    self.test(test);
                    let head = self.values.clone();
                    self.block(body)?;
                    self.values = head;
                    merge(
                        &mut self.values,
                        self.exits.remove(label).unwrap_or_default(),
                    );
                }
                Action::Block(label, body) => {
                    self.block(body)?;
                    merge(
                        &mut self.values,
                        self.exits.remove(label).unwrap_or_default(),
                    );
                }
                Action::Exit(label) => {
                    merge(
                        self.exits.entry(*label).or_default(),
                        std::mem::take(&mut self.values),
                    );
                }
            }
        }
        Ok(())
    }

    fn is_changing(&self, variable: VariableId) -> bool {
        self.harvest.changing.contains(&Place::Variable(variable))
    }

    fn reset(&mut self, variable: VariableId) {
        self.values[variable.0] = vec![Leaf::Variable(variable).into()];
    }

    /// Whether `variable`, which holds `values`, is only another name for a term that stays the same.
    fn is_alias(&self, variable: VariableId, values: &[Term]) -> bool {
        let [value] = values else { return false };
        let is_fixed = |leaf: &Leaf| match leaf {
            Leaf::Variable(own) if self.shrunk.real_value(*own).is_some() => true,
            Leaf::Variable(own) if self.is_changing(*own) => false,
            Leaf::Variable(own) => {
                let is_copy = value.as_leaf().is_some() && !self.program[*own].is_temporary;
                is_copy || self.program[variable].is_temporary
            }
            Leaf::Cell(..) | Leaf::Input(_) => false,
            _ => true,
        };
        value.leaves().into_iter().all(is_fixed)
    }

    fn enter(&mut self, label: Label, span: Span, test: &Test, body: &[Statement]) {
        let written = liveness::written(body);
        for variable in (0..self.values.len()).map(VariableId) {
            let is_written = written.contains(&Place::Variable(variable));
            if is_written || !self.is_alias(variable, &self.values[variable.0]) {
                self.reset(variable);
            }
        }
        let mut visible = Places::new();
        for own in self.live.get(&label).into_iter().flatten() {
            match own {
                Place::Variable(own) => {
                    visible.extend(self.values[own.0][0].leaves().into_iter().filter_map(place));
                }
                Place::Array(_) => visible.extend([own]),
            }
        }
        let counters = self.harvest.counters.iter().filter(|_| self.keeps_dead);
        visible.extend(counters.filter(|own| !written.contains(own)));
        let mut only_checks = written.intersection(&visible).count() == 1;
        test.walk(&mut |own| only_checks &= !matches!(own, Expr::Read(..)));
        only_checks &= statements(body).all(|own| {
            !matches!(
                own.action,
                Action::Store(..) | Action::Exit(_) | Action::Assume(_, Check::Written)
            )
        });
        let scope = Scope {
            span,
            visible,
            written,
            only_checks,
        };
        self.harvest.scopes.insert(label, scope);
    }

    fn assign(&mut self, variable: VariableId, value: &Expr) {
        let (own, values) = (Leaf::Variable(variable), self.terms(value));
        for value in values
            .iter()
            .filter(|_| !self.program[variable].is_temporary)
        {
            let change = value - &own.clone().into();
            match change.as_constant() {
                Some(step) => {
                    self.harvest.steps.insert(step.wrapping_abs());
                    self.harvest.counters.insert(Place::Variable(variable));
                }
                None => {
                    if value.linear().any(|(leaf, _)| *leaf == own) {
                        self.harvest.accumulators.insert(Place::Variable(variable));
                        let ends = interval(&change, self.program);
                        self.harvest.addends.extend(ends.into_iter().flatten());
                    }
                    self.note(change);
                }
            }
        }
        if values.iter().any(|own| own.as_constant().is_none())
            && self.program[variable].range != Range::BOOLEAN
        {
            self.harvest.computed.insert(Place::Variable(variable));
        }
        let is_named = !self.is_changing(variable) && !self.program[variable].is_temporary;
        match is_named && !self.is_alias(variable, &values) {
            true => self.reset(variable),
            false => self.values[variable.0] = values,
        }
    }

    fn store(&mut self, array: ArrayId, index: &[Expr], value: &Expr) {
        let (cells, values) = (self.cells(array, index), self.terms(value));
        for (cell, value) in cells
            .iter()
            .flat_map(|cell| values.iter().map(move |own| (cell, own)))
        {
            if let Some(Leaf::Input(number)) = value.as_leaf() {
                self.inputs[*number].get_or_insert_with(|| cell.clone());
            }
            self.note(cell - value);
        }
    }

    /// A wide wrap-around is kept only of data, since counters and indices seldom wrap.
    fn note(&mut self, difference: Term) {
        if difference.has_cell() || !difference.has(is_wide_wrap) {
            self.harvest.differences.insert(difference);
        }
    }

    fn test(&mut self, test: &Test) {
        match test {
            Test::Constant(_) => {}
            Test::Compare(comparison, left, right) => {
                let (left, right) = match comparison {
                    Comparison::Less | Comparison::AtMost => (self.terms(right), self.terms(left)),
                    _ => (self.terms(left), self.terms(right)),
                };
                for left in &left {
                    right.iter().for_each(|right| self.note(left - right));
                }
            }
            Test::Not(inner) => self.test(inner),
            Test::All(parts) | Test::Any(parts) => parts.iter().for_each(|part| self.test(part)),
        }
    }

    fn cells(&mut self, array: ArrayId, index: &[Expr]) -> Vec<Term> {
        let mut indices = vec![Vec::new()];
        for part in index {
            let parts = self.plain(part);
            let longer = |start: &Vec<Term>| {
                let with = |part: &Term| [&start[..], std::slice::from_ref(part)].concat();
                parts.iter().map(with).collect::<Vec<_>>()
            };
            indices = indices.iter().flat_map(longer).take(ALTERNATIVES).collect();
        }
        let cells = indices.iter().map(|index| (array, index.clone()));
        self.harvest.cells.extend(cells);
        indices
            .into_iter()
            .map(|index| Leaf::Cell(array, index).into())
            .collect()
    }

    /// The terms of an expression, taking it that it does not wrap around.
    fn plain(&mut self, expression: &Expr) -> Vec<Term> {
        let mut terms = self.terms(expression);
        terms.retain(|own| !matches!(own.as_leaf(), Some(Leaf::Wrap(..))));
        terms
    }

    fn terms(&mut self, expression: &Expr) -> Vec<Term> {
        let mut terms: Vec<Term> = match expression {
            Expr::Constant(constant) => i128::try_from(constant)
                .map(Term::from)
                .into_iter()
                .collect(),
            Expr::Variable(variable) => self.values[variable.0].clone(),
            Expr::Read(array, index) => self.cells(*array, index),
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.plain(left), self.plain(right));
                if matches!(operator, Operator::Mod | Operator::Remainder) {
                    self.harvest
                        .steps
                        .extend(right.iter().filter_map(Term::as_constant));
                }
                let pairs = left
                    .iter()
                    .flat_map(|left| right.iter().map(move |own| (left, own)));
                pairs
                    .map(|(left, right)| Term::operation(*operator, left, right))
                    .collect()
            }
            Expr::Wrap { value, low, high } => {
                let mut terms = self.plain(value);
                if let (Some(first), Ok(low), Ok(high)) =
                    (terms.first(), low.try_into(), high.try_into())
                {
                    let wrapped = Leaf::Wrap(first.clone(), low, high);
                    terms.extend(first.as_constant().is_none().then(|| wrapped.into()));
                }
                terms
            }
            Expr::IfThenElse(test, then, otherwise) => {
                self.test(test);
                [self.terms(then), self.terms(otherwise)].concat()
            }
        };
        terms.retain(|own| own.leaves().len() <= LEAVES);
        terms.truncate(ALTERNATIVES);
        terms
    }
}

fn is_wide_wrap(leaf: &Leaf) -> bool {
    matches!(leaf, Leaf::Wrap(_, _, high) if *high > u16::MAX.into())
}

fn merge(values: &mut Values, other: Values) {
    if values.is_empty() {
        *values = other;
        return;
    }
    for (own, theirs) in values.iter_mut().zip(other) {
        for term in theirs {
            if own.len() < ALTERNATIVES && !own.contains(&term) {
                own.push(term);
            }
        }
    }
}
