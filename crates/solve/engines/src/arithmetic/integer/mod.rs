//! Sets of integer vectors, in exact arithmetic of any size.
//!
//! A [`Region`] is the image of a polyhedron's integer points under an affine map. Equations are
//! solved as they arrive, by changes of variables that are invertible over the integers, so only
//! inequalities are stored. [`omega`] finds a member, and [`normal`] turns a region into a
//! formula. The checker has a solver of its own, on another method, so one bug cannot fool both.

mod normal;
mod omega;
#[cfg(test)]
mod tests;

use dashu_base::{DivEuclid, UnsignedAbs};
use dataword_base::{Meter, Stop};
use dataword_counter::{Atom, Formula, Int, Linear, Relation};

use dataword_base::cost::{ALLOCATION, TERM};

/// A linear expression over numbered variables.
pub(crate) type Row = Linear<usize>;
/// A formula over the positions of a vector.
pub(crate) type Condition = Formula<usize>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Region {
    /// The entries of a member, in terms of the parameters.
    pub(crate) values: Vec<Row>,
    /// Further expressions whose values are wanted once a member is found.
    pub(crate) notes: Vec<Row>,
    /// Each is at least zero, has a parameter, and has coprime coefficients.
    inequalities: Vec<Row>,
    parameters: usize,
}

/// Whether a region is still the set that it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Exact,
    /// It may have gained members.
    Loose,
}

/// One member of a region.
pub(crate) struct Member {
    pub(crate) values: Vec<Int>,
    pub(crate) notes: Vec<Int>,
}

/// The value of the row, in machine words where they are enough.
pub(crate) fn value(row: &Row, values: &[Int]) -> Int {
    let word = |number: &Int| i64::try_from(number).ok();
    let small = word(&row.constant).and_then(|constant| {
        row.terms().iter().try_fold(constant, |sum, (at, factor)| {
            sum.checked_add(word(factor)?.checked_mul(word(&values[*at])?)?)
        })
    });
    small.map_or_else(|| row.evaluate(&|at| values[at].clone()), Int::from)
}

pub(crate) fn holds(condition: &Condition, values: &[Int]) -> bool {
    condition.holds_by(&mut |atom| atom.relation.holds(&value(&atom.linear, values)))
}

/// The work of one pass over the condition.
pub(crate) fn cost(condition: &Condition) -> usize {
    let atom = |atom: &Atom<usize>| 30 + 20 * atom.linear.terms().len();
    20 + condition.atoms().map(atom).sum::<usize>()
}

impl Region {
    pub(crate) fn point(values: &[Int]) -> Self {
        Self {
            values: values.iter().cloned().map(Row::constant).collect(),
            ..Self::default()
        }
    }

    /// All vectors of so many natural numbers.
    pub(crate) fn naturals(length: usize) -> Self {
        let mut region = Self::default();
        (0..length).for_each(|_| region.push_natural());
        region
    }

    /// All vectors of so many integers.
    pub(crate) fn integers(length: usize) -> Self {
        let mut region = Self::naturals(length);
        region.inequalities.clear();
        region
    }

    /// Appends an entry that may be any natural number.
    pub(crate) fn push_natural(&mut self) {
        let value = self.parameter();
        self.inequalities.push(value.clone());
        self.values.push(value);
    }

    /// The dimension of the region, once it is normal.
    pub(crate) fn parameters(&self) -> usize {
        self.parameters
    }

    /// The work of one pass over the region.
    pub(crate) fn cost(&self) -> usize {
        let rows = self.values.iter().chain(&self.notes);
        let row = |row: &Row| 20 + 25 * row.terms().len() + row.constant.as_sign_words().1.len();
        100 + rows.chain(&self.inequalities).map(row).sum::<usize>()
    }

    /// An expression over the entries, in terms of the parameters.
    pub(crate) fn evaluate(&self, row: &Row) -> Row {
        row.substitute(|position| self.values[position].clone())
    }

    /// Keeps the members that satisfy the conjuncts that are atoms, and ignores the others.
    /// Returns `false` if the region is plainly empty now, as do all restrictions.
    pub(crate) fn assume(
        &mut self,
        condition: &Condition,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        for conjunct in condition.conjuncts() {
            let possible = match conjunct {
                Formula::Atom(atom) => self.assume_atom(atom, meter)?,
                other => !other.is_false(),
            };
            if !possible {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Drops members with a negative entry.
    pub(crate) fn assume_natural(&mut self) -> bool {
        let values = self.values.clone();
        values.into_iter().all(|value| self.add_inequality(value))
    }

    /// Whether the equations of the region alone make the condition true.
    pub(crate) fn plainly_satisfies(&self, condition: &Condition) -> bool {
        condition.holds_by(&mut |atom| {
            let row = self.evaluate(&atom.linear);
            let constant = match &atom.relation {
                Relation::AtLeastZero | Relation::Zero => row.terms().is_empty(),
                Relation::MultipleOf(m) | Relation::NotMultipleOf(m) => {
                    (row.content() % m).is_zero()
                }
            };
            constant && atom.relation.holds(&row.constant)
        })
    }

    fn assume_atom(&mut self, atom: &Atom<usize>, meter: &mut Meter) -> Result<bool, Stop> {
        let row = self.evaluate(&atom.linear);
        meter.spend(ALLOCATION + TERM * (atom.linear.terms().len() + row.terms().len()))?;
        match &atom.relation {
            Relation::AtLeastZero => Ok(self.add_inequality(row)),
            Relation::Zero => self.add_equation(row, meter),
            Relation::MultipleOf(modulus) => {
                let rest = row.plus_multiple(modulus, &self.parameter());
                self.add_equation(rest, meter)
            }
            Relation::NotMultipleOf(modulus) => {
                let rest = row.plus_multiple(modulus, &self.parameter());
                let bounds = [rest.negated().plus(modulus - 1), rest.plus(-1)];
                Ok(bounds.into_iter().all(|bound| self.add_inequality(bound)))
            }
        }
    }

    fn parameter(&mut self) -> Row {
        self.parameters += 1;
        Row::variable(self.parameters - 1)
    }

    fn add_inequality(&mut self, row: Row) -> bool {
        match tightened(row) {
            Ok(row) => self.inequalities.push(row),
            Err(truth) => return truth,
        }
        true
    }

    fn add_equation(&mut self, mut row: Row, meter: &mut Meter) -> Result<bool, Stop> {
        while let Some((pivot, factor)) = least_term(&row, |_| true) {
            let alone = row.terms().len() == 1;
            let mut change = remainders(&row, pivot, &factor, |_| true);
            // With a unit factor or no other term, the pivot is determined and drops out.
            if alone || (&factor).unsigned_abs().is_one() {
                if !(&row.constant % &factor).is_zero() {
                    return Ok(false);
                }
                change = change.minus(&Row::variable(pivot));
                return self.shift(pivot, &change, meter);
            }
            row = row.plus_multiple(&factor, &change);
            if !self.shift(pivot, &change, meter)? {
                return Ok(false);
            }
        }
        Ok(row.constant.is_zero())
    }

    /// Replaces `parameter` by `parameter + change` everywhere.
    fn shift(&mut self, parameter: usize, change: &Row, meter: &mut Meter) -> Result<bool, Stop> {
        let mut work = 50;
        let mut rewrite = |row: &mut Row| {
            work += 6;
            let Some(factor) = row.coefficient(parameter) else {
                return false;
            };
            *row = row.plus_multiple(factor, change);
            work += 80 + 30 * row.terms().len() + row.constant.as_sign_words().1.len();
            true
        };
        for row in self.values.iter_mut().chain(&mut self.notes) {
            rewrite(row);
        }
        let changed: Vec<_> = self.inequalities.extract_if(.., &mut rewrite).collect();
        meter.spend(work)?;
        Ok(changed.into_iter().all(|row| self.add_inequality(row)))
    }

    /// Keeps the tightest of parallel inequalities, and solves opposite ones that meet.
    fn tidy(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        loop {
            meter.spend(TERM + ALLOCATION * self.inequalities.len())?;
            let rows = &mut self.inequalities;
            rows.sort_unstable();
            rows.dedup_by(|next, kept| next.terms() == kept.terms());
            let closed = rows.iter().find_map(|row| {
                let opposite = (row.terms()[0].1 < Int::ZERO).then(|| row.negated())?;
                let at = rows.binary_search_by(|other| other.terms().cmp(opposite.terms()));
                let width = &row.constant + &rows[at.ok()?].constant;
                (width <= Int::ZERO).then_some((opposite, width))
            });
            let Some((equation, width)) = closed else {
                return Ok(true);
            };
            if !width.is_zero() || !self.add_equation(equation, meter)? {
                return Ok(false);
            }
        }
    }
}

/// The inequality `row >= 0` with coprime coefficients, or its truth value if it has no variable.
fn tightened(row: Row) -> Result<Row, bool> {
    match row.content() {
        content if content.is_zero() => Err(row.constant >= Int::ZERO),
        content => Ok(row.divided(&content)),
    }
}

/// The term with the coefficient of least size; of equal ones the newest, which is in fewest rows.
fn least_term(row: &Row, eligible: impl Fn(usize) -> bool) -> Option<(usize, Int)> {
    let terms = row.terms().iter().rev().filter(|term| eligible(term.0));
    terms.min_by_key(|term| (&term.1).unsigned_abs()).cloned()
}

/// The change to `pivot` that leaves the constant, and each chosen coefficient of `row`, reduced
/// modulo the pivot's `factor`: one step of Euclid's algorithm.
fn remainders(row: &Row, pivot: usize, factor: &Int, chosen: impl Fn(usize) -> bool) -> Row {
    let others = row.terms().iter().filter(|t| t.0 != pivot && chosen(t.0));
    Row::new(
        others.map(|(other, own)| (*other, -own.div_euclid(factor))),
        -(&row.constant).div_euclid(factor),
    )
}
