//! Feasibility of bounds on linear forms, over the rationals.
//!
//! A column is an unknown, or a slack that names a form over unknowns. Every row holds under the
//! current values, and a column that is not basic has an integer value within its bounds. Engines
//! name far more forms than one query needs, so a slack has no row until its bounds are violated.

use dataword_base::{Meter, Stop, cost};
use dataword_counter::Linear;

use crate::literal::Lit;
use crate::rational::Rational;

/// An integer unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(crate) usize);

/// A linear expression over unknowns.
pub type Term = Linear<Var>;

/// After so many pivots in one check, Bland's rule takes over, which cannot cycle.
const GREEDY_PIVOTS: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Lower,
    Upper,
}

#[derive(Clone)]
pub(crate) struct Bound {
    pub(crate) value: Rational,
    pub(crate) reason: Lit,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Basic(usize),
    NonBasic,
    /// A slack outside the tableau. Its stored value is stale.
    Dormant,
}

/// Columns with their coefficients, in order.
type Entries = Vec<(usize, Rational)>;

pub(crate) struct Column {
    /// What it stands for, over unknowns.
    pub(crate) form: Term,
    pub(crate) bounds: [Option<Bound>; 2],
    /// The form of a slack. It is empty for an unknown.
    entries: Entries,
    value: Rational,
    place: Place,
    /// The slacks whose forms have this unknown.
    slacks: Vec<usize>,
    is_pending: bool,
}

struct Row {
    basic: usize,
    entries: Entries,
}

#[derive(Default)]
pub(crate) struct Simplex {
    pub(crate) columns: Vec<Column>,
    rows: Vec<Row>,
    /// Replaced bounds, each with the time of its replacement.
    undo: Vec<(usize, usize, Side, Option<Bound>)>,
    /// Unknowns that have moved, and dormant slacks that may violate a bound.
    pending: Vec<usize>,
    rows_may_be_violated: bool,
    work: usize,
}

impl Column {
    pub(crate) fn is_unknown(&self) -> bool {
        self.entries.is_empty()
    }

    fn bound(&self, side: Side) -> Option<&Bound> {
        self.bounds[side as usize].as_ref()
    }

    fn violated(&self) -> Option<(Side, &Bound)> {
        match &self.bounds {
            [Some(lower), _] if self.value < lower.value => Some((Side::Lower, lower)),
            [_, Some(upper)] if self.value > upper.value => Some((Side::Upper, upper)),
            _ => None,
        }
    }
}

impl Side {
    fn opposite(self) -> Self {
        if self == Self::Lower {
            Self::Upper
        } else {
            Self::Lower
        }
    }
}

impl Simplex {
    pub(crate) fn unknown(&mut self) -> Var {
        let unknown = Var(self.columns.len());
        self.push(Term::variable(unknown), Vec::new(), Place::NonBasic);
        unknown
    }

    pub(crate) fn slack(&mut self, form: Term) -> usize {
        let (slack, entries) = (self.columns.len(), entries_of(&form));
        for (unknown, _) in &entries {
            self.columns[*unknown].slacks.push(slack);
        }
        self.push(form, entries, Place::Dormant);
        slack
    }

    fn push(&mut self, form: Term, entries: Entries, place: Place) {
        self.columns.push(Column {
            form,
            bounds: [None, None],
            entries,
            value: Rational::ZERO,
            place,
            slacks: Vec::new(),
            is_pending: false,
        });
    }

    pub(crate) fn value(&self, column: usize) -> Rational {
        match &self.columns[column] {
            Column {
                place: Place::Dormant,
                entries,
                ..
            } => self.sum(entries),
            column => column.value.clone(),
        }
    }

    pub(crate) fn evaluate(&self, term: &Term) -> Rational {
        self.sum(&entries_of(term))
            .plus_product(&Rational::ONE, &(&term.constant).into())
    }

    fn sum(&self, entries: &Entries) -> Rational {
        entries
            .iter()
            .fold(Rational::ZERO, |sum, (column, factor)| {
                sum.plus_product(factor, &self.columns[*column].value)
            })
    }

    /// Adds a bound that does not contradict the column's other one. Times must increase.
    pub(crate) fn restrict(&mut self, column: usize, side: Side, bound: Bound, time: usize) {
        let state = &mut self.columns[column];
        if state
            .bound(side)
            .is_some_and(|old| (old.value < bound.value) == (side == Side::Upper))
        {
            return;
        }
        let old = state.bounds[side as usize].replace(bound);
        self.undo.push((time, column, side, old));
        match (state.place, state.violated()) {
            (Place::Dormant, _) => self.mark(column),
            (_, None) => {}
            (Place::Basic(_), _) => self.rows_may_be_violated = true,
            (Place::NonBasic, Some((_, bound))) => {
                let change = bound.value.minus(&state.value);
                self.shift(column, &change);
            }
        }
    }

    /// Removes the bounds from `time` on.
    pub(crate) fn backtrack(&mut self, time: usize) {
        while let Some((_, column, side, old)) = self.undo.pop_if(|entry| entry.0 >= time) {
            self.columns[column].bounds[side as usize] = old;
        }
    }

    /// Makes every basic slack dormant again.
    pub(crate) fn shrink(&mut self) {
        for row in std::mem::take(&mut self.rows) {
            let column = &mut self.columns[row.basic];
            if column.is_unknown() {
                column.place = Place::Basic(self.rows.len());
                self.rows.push(row);
            } else {
                column.place = Place::Dormant;
                self.mark(row.basic);
            }
        }
    }

    /// Moves the values within all bounds, or returns a false clause that says why it cannot.
    pub(crate) fn check(&mut self, meter: &mut Meter) -> Result<Option<Vec<Lit>>, Stop> {
        let mut pivots = 0;
        loop {
            meter.spend(std::mem::take(&mut self.work))?;
            if !self.rows_may_be_violated && !self.wake_violated_slacks() {
                return Ok(None);
            }
            self.work += cost::COPY * self.rows.len();
            let violated = self.rows.iter().enumerate().filter_map(|(at, row)| {
                let (side, bound) = self.columns[row.basic].violated()?;
                Some((row.basic, at, side, bound))
            });
            let Some((basic, row, side, bound)) = violated.min_by_key(|found| found.0) else {
                self.rows_may_be_violated = false;
                continue;
            };
            // The bound that stops a column from moving the basic one back, if it sits on it.
            let obstacle = |(column, factor): &(usize, Rational)| {
                let column = &self.columns[*column];
                let side = if *factor > Rational::ZERO {
                    side.opposite()
                } else {
                    side
                };
                column
                    .bound(side)
                    .filter(|bound| bound.value == column.value)
            };
            let entries = &self.rows[row].entries;
            let mut movable = entries.iter().filter(|entry| obstacle(entry).is_none());
            let entering = match pivots < GREEDY_PIVOTS {
                true => movable.max_by_key(|(column, factor)| {
                    let free = self.columns[*column]
                        .bounds
                        .iter()
                        .filter(|it| it.is_none());
                    (factor.is_unit(), free.count())
                }),
                false => movable.next(),
            };
            let Some((entering, factor)) = entering.cloned() else {
                let causes = entries.iter().filter_map(obstacle).chain([bound]);
                return Ok(Some(causes.map(|bound| !bound.reason).collect()));
            };
            let inverse = factor.inverse();
            self.shift(
                entering,
                &bound
                    .value
                    .minus(&self.columns[basic].value)
                    .times(&inverse),
            );
            self.pivot(row, entering, &inverse);
            pivots += 1;
        }
    }

    fn mark(&mut self, column: usize) {
        if !std::mem::replace(&mut self.columns[column].is_pending, true) {
            self.pending.push(column);
        }
    }

    /// Gives a row to each dormant slack that violates a bound. Returns whether there was one.
    fn wake_violated_slacks(&mut self) -> bool {
        let mut pending = std::mem::take(&mut self.pending);
        let mut next = 0;
        while let Some(&column) = pending.get(next) {
            next += 1;
            self.work += cost::LOOKUP + 3 * self.columns[column].slacks.len();
            for at in 0..self.columns[column].slacks.len() {
                let slack = self.columns[column].slacks[at];
                let state = &mut self.columns[slack];
                if !state.is_pending && state.bounds.iter().any(Option::is_some) {
                    state.is_pending = true;
                    pending.push(slack);
                }
            }
        }
        for column in pending.drain(..) {
            self.columns[column].is_pending = false;
            if self.columns[column].place == Place::Dormant {
                self.work += cost::COPY * self.columns[column].entries.len();
                self.columns[column].value = self.value(column);
                if self.columns[column].violated().is_some() {
                    self.wake(column);
                }
            }
        }
        self.pending = pending;
        self.rows_may_be_violated
    }

    fn wake(&mut self, slack: usize) {
        let mut entries = Vec::new();
        for (unknown, factor) in &self.columns[slack].entries {
            entries = match self.columns[*unknown].place {
                Place::Basic(row) => combined(entries, factor, &self.rows[row].entries),
                _ => combined(entries, factor, &[(*unknown, Rational::ONE)]),
            };
            self.work += cost::TERM + factor.cost() * entries.len();
        }
        self.columns[slack].place = Place::Basic(self.rows.len());
        self.rows.push(Row {
            basic: slack,
            entries,
        });
        self.rows_may_be_violated = true;
    }

    /// Changes the value of a column that is not basic, and with it those of the basic ones.
    fn shift(&mut self, column: usize, change: &Rational) {
        self.work += 12 * self.rows.len();
        self.add_to(column, &Rational::ONE, change);
        for row in 0..self.rows.len() {
            let Row { basic, entries } = &self.rows[row];
            if let Ok(at) = entries.binary_search_by_key(&column, |entry| entry.0) {
                self.add_to(*basic, &entries[at].1.clone(), change);
                self.rows_may_be_violated = true;
            }
        }
    }

    fn add_to(&mut self, column: usize, factor: &Rational, change: &Rational) {
        let state = &mut self.columns[column];
        state.value = state.value.plus_product(factor, change);
        self.work += state.value.cost();
        if state.is_unknown() {
            self.mark(column);
        }
    }

    /// `inverse` is that of the entering column's coefficient in the row.
    fn pivot(&mut self, row: usize, entering: usize, inverse: &Rational) {
        let leaving = std::mem::replace(&mut self.rows[row].basic, entering);
        let mut rest = std::mem::take(&mut self.rows[row].entries);
        rest.retain(|entry| entry.0 != entering);
        let negated = Rational::ZERO.minus(inverse);
        let solved = combined(vec![(leaving, inverse.clone())], &negated, &rest);
        let cost: usize = solved.iter().map(|entry| entry.1.cost()).sum();
        for other in &mut self.rows {
            self.work += 12;
            if let Ok(at) = other
                .entries
                .binary_search_by_key(&entering, |entry| entry.0)
            {
                let (_, factor) = other.entries.remove(at);
                other.entries = combined(std::mem::take(&mut other.entries), &factor, &solved);
                self.work += cost::TERM + cost + cost::COPY * other.entries.len();
            }
        }
        self.rows[row].entries = solved;
        self.columns[entering].place = Place::Basic(row);
        self.columns[leaving].place = Place::NonBasic;
    }
}

fn entries_of(term: &Term) -> Entries {
    term.terms()
        .iter()
        .map(|(unknown, factor)| (unknown.0, factor.into()))
        .collect()
}

/// `base + factor * other`.
fn combined(base: Entries, factor: &Rational, other: &[(usize, Rational)]) -> Entries {
    let mut sum = Vec::with_capacity(base.len() + other.len());
    let mut base = base.into_iter().peekable();
    for (column, coefficient) in other {
        sum.extend(std::iter::from_fn(|| {
            base.next_if(|entry| entry.0 < *column)
        }));
        let own = base.next_if(|entry| entry.0 == *column);
        let total = own
            .map_or(Rational::ZERO, |entry| entry.1)
            .plus_product(factor, coefficient);
        if total != Rational::ZERO {
            sum.push((*column, total));
        }
    }
    sum.extend(base);
    sum
}
