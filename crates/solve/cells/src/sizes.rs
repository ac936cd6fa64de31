//! A small version of a program whose loops are bounded by large constants.
//!
//! Each such constant becomes a parameter, or a near multiple of one, so that 99999, 100000 and
//! 200000 stay related. The small version is only sampled. Lemmas are proved of the real program,
//! with each parameter's real value put back.

use std::collections::BTreeSet;

use dataword_ir::{Action, Expr, Program, Range, Statement, Test, VariableId, statements};

use crate::term::{Leaf, Term};

/// Loops up to this long are run as they are.
const SMALL: i128 = 16;
/// From here on a constant is likely the limit of a type.
const HUGE: i128 = (1 << 31) - 3;
/// A constant is related to a parameter if it is within `NEAR` of one of its first multiples.
const MULTIPLES: i128 = 4;
const NEAR: i128 = 2;
const MOST_PARAMETERS: usize = 8;

pub(crate) struct Shrunk {
    /// It first reads each parameter as an input.
    pub(crate) program: Program,
    /// With their real values, in rising order.
    pub(crate) parameters: Vec<(VariableId, i128)>,
}

impl Shrunk {
    pub(crate) fn new(real: &Program) -> Self {
        let mut program = real.clone();
        let mut parameters = Vec::new();
        // The roundest of neighbouring constants becomes the parameter.
        let sizes = sizes(real);
        for &size in &sizes {
            if in_parameters(size, &parameters).is_none() && parameters.len() < MOST_PARAMETERS {
                let near = sizes.range(size..=size + NEAR).copied();
                let value = near.max_by_key(|own| own.trailing_zeros()).unwrap_or(size);
                parameters.push((program.add_variable(value.to_string(), Range::ALL), value));
            }
        }
        rewrite(&mut program.body, &mut |expression| match &expression {
            Expr::Constant(constant) => (constant.try_into().ok())
                .and_then(|constant| in_parameters(constant, &parameters))
                .unwrap_or(expression),
            _ => expression,
        });
        let inputs = parameters.iter().map(|&(variable, _)| {
            let source = String::new();
            Action::Input { variable, source }.at(<_>::default())
        });
        program.body.splice(..0, inputs);
        Self {
            program,
            parameters,
        }
    }

    /// The number of a lemma's first quantified variable in the real program.
    pub(crate) fn first_bound(&self) -> usize {
        self.program.variables.len() - self.parameters.len()
    }

    pub(crate) fn real_term(&self, term: &Term) -> Term {
        term.substitute(&|leaf| match leaf {
            Leaf::Variable(own) => self.real_value(*own).map(Term::from),
            _ => None,
        })
    }

    pub(crate) fn real_value(&self, variable: VariableId) -> Option<i128> {
        let mut parameters = self.parameters.iter();
        parameters.find(|own| own.0 == variable).map(|own| own.1)
    }
}

fn in_parameters(constant: i128, parameters: &[(VariableId, i128)]) -> Option<Expr> {
    let multiples =
        (1..=MULTIPLES).flat_map(|times| parameters.iter().map(move |own| (times, own)));
    let mut near =
        multiples.filter(|(times, own)| constant.abs_diff(times * own.1) <= NEAR as u128);
    let (times, &(variable, value)) = near.next().filter(|_| constant > SMALL)?;
    Some(Expr::constant(times) * variable.into() + Expr::constant(constant - times * value))
}

/// The large constants that may decide how long a loop runs or which cell is meant.
fn sizes(program: &Program) -> BTreeSet<i128> {
    let mut found = BTreeSet::new();
    let note = |expression: &Expr, found: &mut BTreeSet<Expr>| {
        if matches!(expression, Expr::Constant(_) | Expr::Variable(_)) {
            found.insert(expression.clone());
        }
    };
    // Each pass follows assignments one step further back.
    for _ in 0..4 {
        for statement in statements(&program.body) {
            let is_size = |side: &Expr| matches!(side, Expr::Variable(_)) && found.contains(side);
            let decides = match &statement.action {
                Action::While(..) | Action::Allocate { .. } => true,
                Action::Assign(variable, _) => is_size(&(*variable).into()),
                Action::If(Test::Compare(_, left, right), ..)
                    if is_size(left) || is_size(right) =>
                {
                    true
                }
                Action::If(..) => statement
                    .children()
                    .any(|own| matches!(own.action, Action::Exit(_))),
                _ => false,
            };
            let mut has_cell = false;
            statement.walk(&mut |own| has_cell |= matches!(own, Expr::Read(..)));
            if decides && !has_cell {
                statement.walk(&mut |own| note(own, &mut found));
            }
        }
    }
    let constants = found.iter().filter_map(|own| match own {
        Expr::Constant(constant) => i128::try_from(constant).ok(),
        _ => None,
    });
    constants
        .filter(|&size| SMALL < size && size < HUGE)
        .collect()
}

fn rewrite(block: &mut [Statement], by: &mut impl FnMut(Expr) -> Expr) {
    for statement in block {
        match &mut statement.action {
            Action::Assign(_, value) => *value = value.map(by),
            Action::Store(_, index, value) => {
                index
                    .iter_mut()
                    .chain([value])
                    .for_each(|own| *own = own.map(by));
            }
            Action::Allocate { extents, fill, .. } => {
                let ends = extents.iter_mut().map(|own| &mut own.1);
                ends.chain(fill).for_each(|own| *own = own.map(by));
            }
            Action::Assume(test, _) | Action::Assert(test, _) => *test = test.map(by),
            Action::If(test, then, otherwise) => {
                *test = test.map(by);
                rewrite(then, by);
                rewrite(otherwise, by);
            }
            Action::While(_, test, body) => {
                *test = test.map(by);
                rewrite(body, by);
            }
            Action::Block(_, body) => rewrite(body, by),
            Action::Input { .. } | Action::Exit(_) => {}
        }
    }
}
