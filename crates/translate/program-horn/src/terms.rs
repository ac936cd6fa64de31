//! Expressions and tests in SMT-LIB. No operand is written twice, so the text grows linearly.

use dataword_ir::{Comparison, Expr, Int, Operator, Program, Range, Test};

/// Functions for the divisions, which give 0 where the divisor is 0.
pub(crate) const DEFINITIONS: &str = "\
(define-fun floor ((x Int) (y Int)) Int (ite (= y 0) 0 (ite (> y 0) (div x y) (div (- x) (- y)))))
(define-fun modulo ((x Int) (y Int)) Int (ite (= y 0) 0 (ite (> y 0) (mod x y) (- (mod (- x) (- y))))))
(define-fun quotient ((x Int) (y Int)) Int (ite (= y 0) 0 (ite (>= x 0) (div x y) (- (div (- x) y)))))
(define-fun remainder ((x Int) (y Int)) Int (ite (= y 0) 0 (ite (>= x 0) (mod x y) (- (mod (- x) y)))))
";

/// A clause whose body is being written.
#[derive(Clone)]
pub(crate) struct Body<'a> {
    pub(crate) program: &'a Program,
    /// The current name of each variable, and then of each array.
    pub(crate) state: Vec<String>,
    /// Each name with its sort.
    pub(crate) declarations: Vec<String>,
    pub(crate) conjuncts: Vec<String>,
}

impl Body<'_> {
    pub(crate) fn declare(&mut self, sort: &str) -> String {
        let name = format!("x{}", self.declarations.len());
        self.declarations.push(format!("({name} {sort})"));
        name
    }

    /// A name for the term.
    pub(crate) fn define(&mut self, sort: &str, term: &str) -> String {
        let name = self.declare(sort);
        self.conjuncts.push(format!("(= {name} {term})"));
        name
    }

    pub(crate) fn restrict(&mut self, name: &str, range: &Range) {
        self.conjuncts.extend(
            range
                .low
                .iter()
                .map(|low| format!("(<= {} {name})", number(low))),
        );
        self.conjuncts.extend(
            range
                .high
                .iter()
                .map(|high| format!("(<= {name} {})", number(high))),
        );
    }

    /// `None` for a bitwise operation that integer arithmetic cannot express.
    pub(crate) fn term(&mut self, expression: &Expr) -> Option<String> {
        Some(match expression {
            Expr::Constant(constant) => number(constant),
            Expr::Variable(variable) => self.state[variable.0].clone(),
            Expr::Read(array, index) => {
                let mut cell = self.state[self.program.variables.len() + array.0].clone();
                for part in index {
                    cell = format!("(select {cell} {})", self.term(part)?);
                }
                let name = self.define("Int", &cell);
                self.restrict(&name, &self.program[*array].range);
                name
            }
            Expr::Binary(operator, left, right) => {
                let (function, right) = self.operation(*operator, right)?;
                format!("({function} {} {right})", self.term(left)?)
            }
            Expr::Wrap { value, low, high } => {
                let (size, low) = (high - low + Int::ONE, number(low));
                format!("(+ {low} (mod (- {} {low}) {size}))", self.term(value)?)
            }
            Expr::IfThenElse(test, then, otherwise) => {
                format!(
                    "(ite {} {} {})",
                    self.formula(test)?,
                    self.term(then)?,
                    self.term(otherwise)?
                )
            }
        })
    }

    /// A function, and its second operand.
    fn operation(&mut self, operator: Operator, right: &Expr) -> Option<(&'static str, String)> {
        let power = |amount| Operator::ShiftLeft.apply(&Int::ONE, amount).to_string();
        let function = match (operator, right) {
            (Operator::Add, _) => "+",
            (Operator::Subtract, _) => "-",
            (Operator::Multiply, _) => "*",
            (Operator::Div, _) => "floor",
            (Operator::Mod, _) => "modulo",
            (Operator::Quotient, _) => "quotient",
            (Operator::Remainder, _) => "remainder",
            (Operator::ShiftLeft, Expr::Constant(amount)) => return Some(("*", power(amount))),
            (Operator::ShiftRight, Expr::Constant(amount)) => {
                return Some(("floor", power(amount)));
            }
            (Operator::BitAnd, Expr::Constant(mask))
                if *mask >= Int::ZERO && (mask & (mask + Int::ONE)).is_zero() =>
            {
                return Some(("mod", (mask + Int::ONE).to_string()));
            }
            _ => return None,
        };
        Some((function, self.term(right)?))
    }

    pub(crate) fn formula(&mut self, test: &Test) -> Option<String> {
        Some(match test {
            Test::Constant(truth) => truth.to_string(),
            Test::Compare(comparison, left, right) => {
                let relation = match comparison {
                    Comparison::Equal => "=",
                    Comparison::Different => "distinct",
                    Comparison::Less => "<",
                    Comparison::AtMost => "<=",
                    Comparison::Greater => ">",
                    Comparison::AtLeast => ">=",
                };
                format!("({relation} {} {})", self.term(left)?, self.term(right)?)
            }
            Test::Not(inner) => format!("(not {})", self.formula(inner)?),
            Test::All(parts) | Test::Any(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.formula(part))
                    .collect::<Option<Vec<_>>>()?;
                format!(
                    "({} {})",
                    if matches!(test, Test::All(_)) {
                        "and true"
                    } else {
                        "or false"
                    },
                    parts.join(" ")
                )
            }
        })
    }
}

fn number(value: &Int) -> String {
    if *value < Int::ZERO {
        format!("(- {})", -value)
    } else {
        value.to_string()
    }
}

/// That of an array with so many dimensions. With none it is that of a number.
pub(crate) fn sort(dimensions: usize) -> String {
    (0..dimensions).fold("Int".to_owned(), |cell, _| format!("(Array Int {cell})"))
}

/// The array whose cells all have this value.
pub(crate) fn filled(dimensions: usize, value: String) -> String {
    (1..=dimensions).fold(value, |cell, outer| {
        format!("((as const {}) {cell})", sort(outer))
    })
}
