//! An exact decision procedure for quantifier-free linear arithmetic over the natural numbers.
//!
//! Equations are solved over the integers by changes of variables ([`conjunction`]), and the
//! inequalities that remain are relaxed to the rationals ([`simplex`]). The search then splits on
//! whatever the rational solution gets wrong: a disjunction that it falsifies, or a fractional
//! value. Splitting on values alone need not end, so past some depth the search eliminates a
//! variable instead, in the manner of Cooper's method. Every split covers all integer solutions,
//! and each branch is finite.

mod conjunction;
mod simplex;

use dataword_base::{Meter, Stop, cost};
use dataword_counter::{Formula, Int, Linear, Relation};

use conjunction::Conjunction;
use simplex::{Outcome, Point};

/// Splits on fractional values allowed in a row, beyond two for each variable.
const SPARE_SPLITS: usize = 12;

/// A strip up to this wide, as a negated congruence makes, is split into its values.
const NARROW: u8 = 64;
/// How many earlier disjuncts a branch denies, so that branches overlap less.
const DENIED: usize = 8;

/// Premises, digested once for several claims.
pub(crate) struct Assumptions<'a>(Option<Case<'a>>);

impl<'a> Assumptions<'a> {
    pub(crate) fn new(premises: &'a [Formula], meter: &mut Meter) -> Result<Self, Stop> {
        let mut case = Case::default();
        for premise in premises {
            if !case.assume(premise, meter)? {
                return Ok(Self(None));
            }
        }
        Ok(Self(Some(case)))
    }

    /// Whether `claim` holds for all natural numbers that satisfy the premises.
    pub(crate) fn imply(&self, claim: &Formula, meter: &mut Meter) -> Result<bool, Stop> {
        let Some(case) = &self.0 else {
            return Ok(true);
        };
        if case.conjunction.makes_constant_true(claim, meter)? {
            return Ok(true);
        }
        let negation = claim.negated();
        let mut case: Case = case.clone();
        Ok(!(case.assume(&negation, meter)? && case.has_solution(meter)?))
    }
}

/// A conjunction of atoms, and disjunctions that have not been split yet.
#[derive(Clone, Default)]
struct Case<'a> {
    conjunction: Conjunction,
    disjunctions: Vec<&'a [Formula]>,
    splits: usize,
}

/// One branch of a split.
enum Choice<'a> {
    /// The last of these disjuncts holds. The others have had their turn, so they may be denied.
    Disjunct(&'a [Formula]),
    AtLeastZero(Linear<usize>),
    Zero(Linear<usize>),
    /// Forget every constraint on this variable.
    Free(usize),
}

type Choices<'a> = Box<dyn Iterator<Item = Choice<'a>> + 'a>;

impl<'a> Case<'a> {
    /// Returns `false` if the case is plainly contradictory now.
    fn assume(&mut self, formula: &'a Formula, meter: &mut Meter) -> Result<bool, Stop> {
        match formula {
            Formula::Atom(atom) => return self.conjunction.assume(atom, meter),
            Formula::Any(parts) if parts.is_empty() => return Ok(false),
            Formula::Any(parts) => self.disjunctions.push(parts),
            Formula::All(parts) => {
                for part in parts {
                    if !self.assume(part, meter)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    fn has_solution(mut self, meter: &mut Meter) -> Result<bool, Stop> {
        let Some(choices) = self.split(meter)? else {
            return Ok(true);
        };
        let mut open = vec![(self, choices)];
        while let Some((parent, choices)) = open.last_mut() {
            let Some(choice) = choices.next() else {
                open.pop();
                continue;
            };
            meter.spend(
                cost::OBJECT + cost::LOOKUP * parent.conjunction.size() + parent.disjunctions.len(),
            )?;
            let mut case = parent.clone();
            if case.choose(choice, meter)? {
                match case.split(meter)? {
                    Some(choices) => open.push((case, choices)),
                    None => return Ok(true),
                }
            }
        }
        Ok(false)
    }

    fn choose(&mut self, choice: Choice<'a>, meter: &mut Meter) -> Result<bool, Stop> {
        match choice {
            Choice::Disjunct(parts) => {
                let (tried, last) = parts.split_at(parts.len() - 1);
                for part in tried.iter().take(DENIED) {
                    if matches!(part, Formula::Atom(_))
                        && let Formula::Atom(denial) = part.negated()
                        && denial.relation == Relation::AtLeastZero
                        && !self.conjunction.assume(&denial, meter)?
                    {
                        return Ok(false);
                    }
                }
                self.assume(&last[0], meter)
            }
            Choice::AtLeastZero(linear) => Ok(self.conjunction.add_inequality(linear)),
            Choice::Zero(linear) => self.conjunction.add_equation(linear, meter),
            Choice::Free(variable) => {
                self.conjunction.forget(variable);
                Ok(true)
            }
        }
    }

    /// Branches that together keep a solution if there is one; `None` if one has been found.
    fn split(&mut self, meter: &mut Meter) -> Result<Option<Choices<'a>>, Stop> {
        let conjunction = &self.conjunction;
        let (point, strip) =
            match simplex::solve(conjunction.variables(), conjunction.inequalities(), meter)? {
                Outcome::Infeasible => return Ok(Some(Box::new(std::iter::empty()))),
                Outcome::Pinned(linear) => {
                    return Ok(Some(Box::new([Choice::Zero(linear)].into_iter())));
                }
                Outcome::Feasible(point, strip) => (point, strip),
            };
        if let Some(index) = self.best_falsified(&point, meter)? {
            return Ok(Some(self.disjuncts(index)));
        }
        let Some((variable, floor)) = point.fraction() else {
            return Ok(None);
        };
        if let Some(strip) = strip.filter(|strip| strip.width <= NARROW.into() && self.splits >= 2)
        {
            return Ok(Some(Box::new(values_below(strip.offset, strip.width + 1))));
        }
        self.splits += 1;
        if self.splits <= SPARE_SPLITS + 2 * self.conjunction.variables() {
            let below = Linear::new([(variable, -1)], floor.clone());
            let above = Linear::new([(variable, 1)], -floor - 1);
            return Ok(Some(Box::new(
                [below, above].into_iter().map(Choice::AtLeastZero),
            )));
        }
        if !self.disjunctions.is_empty() {
            return Ok(Some(self.disjuncts(0)));
        }
        self.splits = 0;
        Ok(Some(self.eliminate(variable)))
    }

    fn best_falsified(&self, point: &Point, meter: &mut Meter) -> Result<Option<usize>, Stop> {
        if self.disjunctions.is_empty() {
            return Ok(None);
        }
        meter.spend(cost::LOOKUP * self.conjunction.size())?;
        let values = self.conjunction.scaled_values(point);
        let mut work = 0;
        let mut holds = |atom: &dataword_counter::Atom| {
            work += cost::LOOKUP * (1 + atom.linear.terms().len());
            let terms = atom
                .linear
                .terms()
                .iter()
                .filter_map(|(v, factor)| Some(values.get(v)? * factor));
            let scaled = terms.sum::<Int>() + &atom.linear.constant * &point.denominator;
            match &atom.relation {
                Relation::AtLeastZero | Relation::Zero => atom.relation.holds(&scaled),
                Relation::MultipleOf(m) => (scaled % (m * &point.denominator)).is_zero(),
                Relation::NotMultipleOf(m) => !(scaled % (m * &point.denominator)).is_zero(),
            }
        };
        let all = self.disjunctions.iter().enumerate();
        let falsified =
            all.filter(|(_, parts)| !parts.iter().any(|part| part.holds_by(&mut holds)));
        // A union of regions narrows the case far more than a clause does, so it goes first.
        let is_clause = |parts: &[Formula]| parts.iter().all(|own| own.conjuncts().len() == 1);
        let best = falsified
            .min_by_key(|(_, parts)| (is_clause(parts), parts.len()))
            .map(|(index, _)| index);
        meter.spend(work)?;
        Ok(best)
    }

    fn disjuncts(&mut self, index: usize) -> Choices<'a> {
        let parts = self.disjunctions.swap_remove(index);
        Box::new((0..parts.len()).map(|last| Choice::Disjunct(&parts[..=last])))
    }

    /// In a solution where the variable is as small as it can be, some lower bound `a·x + r >= 0`
    /// has less than `a` to spare. With no lower bound, its upper bounds can all be met.
    fn eliminate(&self, variable: usize) -> Choices<'a> {
        let bounds = self.conjunction.inequalities().iter().filter_map(|row| {
            let factor = row
                .coefficient(variable)
                .filter(|&factor| *factor > Int::ZERO)?;
            Some((row.clone(), factor.clone()))
        });
        let bounds: Vec<_> = bounds.collect();
        if bounds.is_empty() {
            return Box::new([Choice::Free(variable)].into_iter());
        }
        let bounds = bounds.into_iter();
        Box::new(bounds.flat_map(|(row, factor)| values_below(row, factor)))
    }
}

/// One branch for each natural number below `end` that `row` may be.
fn values_below<'a>(row: Linear<usize>, end: Int) -> impl Iterator<Item = Choice<'a>> {
    let values = std::iter::successors(Some(Int::ZERO), |value| Some(value + 1));
    let values = values.take_while(move |value| *value < end);
    values.map(move |value| Choice::Zero(row.clone().plus(-value)))
}
