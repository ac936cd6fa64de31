//! Rewritten terms against the plain operators.

use dataword_ir::{Expr, Int, Operator, VariableId};

use super::Term;

fn variable(low: i64, high: i64) -> Term {
    Term::new(VariableId(0).into(), low.into(), high.into())
}

/// Checks that `term` is `wanted`, and within its bounds, where its variable is `value`.
fn agrees(term: &Term, value: i64, wanted: Int) {
    let folded = term.expr.map(&mut |expr| match expr {
        Expr::Variable(_) => Expr::constant(value),
        Expr::Wrap {
            ref value,
            ref low,
            ref high,
        } if let Expr::Constant(value) = &**value => {
            Expr::Constant(Expr::wrapped(value.clone(), low, high))
        }
        other => other,
    });
    assert!(
        term.low <= wanted && wanted <= term.high,
        "{term:?} at {value}"
    );
    assert_eq!(folded, Expr::Constant(wanted), "{term:?} at {value}");
}

#[test]
fn a_bitwise_operator_with_a_constant_becomes_exact_arithmetic() {
    let bitwise = [Operator::BitAnd, Operator::BitOr, Operator::BitXor];
    let wide = [i64::MIN, i64::MAX, 0xffff_fffd, 0x8080_8080];
    let ranges = [
        (0, 1),
        (0, 2),
        (0, 15),
        (3, 16),
        (-1, 0),
        (-20, 37),
        (-33, -5),
    ];
    for (operator, (low, high)) in bitwise
        .iter()
        .flat_map(|it| ranges.map(|range| (*it, range)))
    {
        for mask in (-70..=70).chain(wide) {
            let (x, constant) = (variable(low, high), Term::constant(mask));
            for term in [
                x.clone().apply(operator, constant.clone()),
                constant.apply(operator, x),
            ] {
                term.expr.walk(&mut |part| {
                    assert!(!matches!(part, Expr::Binary(it, ..) if bitwise.contains(it)));
                });
                for value in low..=high {
                    agrees(&term, value, operator.apply(&value.into(), &mask.into()));
                }
            }
        }
    }
}

#[test]
fn a_mask_of_many_runs_is_left_as_it_is() {
    let term = variable(-999, 999).apply(Operator::BitXor, Term::constant(0x155));
    assert!(matches!(term.expr, Expr::Binary(Operator::BitXor, ..)));
    for value in -999..=999 {
        agrees(&term, value, (value ^ 0x155).into());
    }
}

#[test]
fn a_product_wraps_once_where_its_factors_wrap_by_a_multiple() {
    for (inner, wraps) in [(16, 1), (32, 1), (8, 3), (24, 3)] {
        let factor = variable(-40, 40).wrapped(Int::ZERO, Int::from(inner - 1));
        let square = factor.clone().apply(Operator::Multiply, factor);
        let (term, mut count) = (square.wrapped(Int::from(-8), Int::from(7)), 0);
        term.expr
            .walk(&mut |part| count += usize::from(matches!(part, Expr::Wrap { .. })));
        assert_eq!(count, wraps);
        for value in -40..=40_i64 {
            agrees(
                &term,
                value,
                ((value.rem_euclid(inner).pow(2) + 8) % 16 - 8).into(),
            );
        }
    }
}
