//! The least and greatest values of a term, by the ranges of the cells in it.

use dataword_ir::{Operator, Program};

use crate::term::{Leaf, Term};

/// `None` if the term has a part whose range says little, such as a variable.
pub(super) fn interval(term: &Term, program: &Program) -> Option<[i128; 2]> {
    let mut sum = [0_i128; 2];
    for (factors, coefficient) in term.monomials() {
        let mut product = [*coefficient; 2];
        for factor in factors {
            product = at_corners(product, of_leaf(factor, program)?, i128::checked_mul)?;
        }
        sum = at_corners(sum, product, i128::checked_add)?;
    }
    Some(sum)
}

fn of_leaf(leaf: &Leaf, program: &Program) -> Option<[i128; 2]> {
    match leaf {
        Leaf::Cell(array, _) => {
            let range = &program[*array].range;
            let [low, high] = [&range.low, &range.high].map(|end| end.as_ref()?.try_into().ok());
            Some([low?, high?])
        }
        Leaf::Operation(Operator::Mod, _, by) => Some([0, by.as_constant()?.checked_sub(1)?]),
        Leaf::Operation(Operator::Div | Operator::Quotient, left, by) => at_corners(
            interval(left, program)?,
            [by.as_constant()?; 2],
            i128::checked_div,
        ),
        Leaf::Wrap(_, low, high) => Some([*low, *high]),
        _ => None,
    }
}

/// The extremes of an operation that is monotone in each operand.
fn at_corners(
    [a, b]: [i128; 2],
    [c, d]: [i128; 2],
    operate: fn(i128, i128) -> Option<i128>,
) -> Option<[i128; 2]> {
    let corners = [
        operate(a, c)?,
        operate(a, d)?,
        operate(b, c)?,
        operate(b, d)?,
    ];
    Some([corners.into_iter().min()?, corners.into_iter().max()?])
}
