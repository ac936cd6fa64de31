//! Normal forms of regions, and their formulas.
//!
//! A region is *normal* when its values are in Hermite normal form: each entry brings in at most
//! one new parameter, in order, and no other parameter is left. The parameters are then functions
//! of the entries, so the region is a conjunction of equations, congruences and inequalities.

use dashu_base::{Gcd, RemEuclid};
use dataword_base::{Meter, Stop};
use dataword_counter::{Formula, Int, Relation};

use super::{Condition, Fit, Region, Row, least_term, remainders};
use dataword_base::cost::{OBJECT, TERM};

impl Region {
    /// Makes the region normal and drops its notes; `None` if it is empty. Parameters that the
    /// entries do not determine are projected away over the rationals.
    pub(crate) fn normalize(&mut self, meter: &mut Meter) -> Result<Option<Fit>, Stop> {
        self.notes.clear();
        if !self.settle(meter)? {
            return Ok(None);
        }
        let (visible, mut fit) = (self.echelon(meter)?, Fit::Exact);
        self.drop_redundant(meter)?;
        while let Some(hidden) = self.cheapest_hidden(visible) {
            fit = fit.max(self.project(hidden, meter)?);
            self.drop_redundant(meter)?;
        }
        self.parameters = visible;
        Ok(Some(fit))
    }

    /// Solves each inequality that no member has room in; `false` if there is no member.
    pub(crate) fn settle(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        'solved: loop {
            if !self.tidy(meter)? {
                return Ok(false);
            }
            let mut probe = self.bare(self.inequalities.clone());
            probe.values = self.inequalities.clone();
            let Some(mut room) = probe.find(&[], meter)?.map(|member| member.values) else {
                return Ok(false);
            };
            for index in 0..room.len() {
                if !room[index].is_zero() {
                    continue;
                }
                let Some(other) = probe.find(&[&Formula::at_least(index, 1)], meter)? else {
                    if !self.add_equation(self.inequalities[index].clone(), meter)? {
                        return Ok(false);
                    }
                    continue 'solved;
                };
                room.iter_mut().zip(other.values).for_each(|(a, b)| *a += b);
            }
            return Ok(true);
        }
    }

    /// The least coset of a lattice that holds all the regions, whose inequalities are ignored.
    pub(crate) fn hull<'a>(
        regions: impl IntoIterator<Item = &'a Self>,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut regions = regions.into_iter();
        let Some(mut previous) = regions.next() else {
            return Ok(Self::default());
        };
        let mut hull = previous.clone();
        hull.inequalities.clear();
        for region in regions {
            // A translate of the region before it brings no direction but the way there.
            let brought = if region.is_translate_of(previous) {
                0
            } else {
                region.parameters
            };
            previous = region;
            meter.spend(hull.cost() + region.cost())?;
            let (offset, distance) = (hull.parameters, hull.parameters + brought);
            for (own, other) in hull.values.iter_mut().zip(&region.values) {
                let terms = other.terms().iter().take(brought);
                let terms = terms.map(|(p, c)| (p + offset, c.clone()));
                let terms = terms.chain([(distance, &other.constant - &own.constant)]);
                *own = own.plus_multiple(&Int::ONE, &Row::new(terms, 0));
            }
            hull.parameters = distance + 1;
            if hull.parameters > 2 * hull.values.len() {
                hull.parameters = hull.echelon(meter)?;
            }
        }
        hull.parameters = hull.echelon(meter)?;
        Ok(hull)
    }

    /// Whether the two have the same values but for their constants.
    pub(crate) fn is_translate_of(&self, other: &Self) -> bool {
        let mut values = self.values.iter().zip(&other.values);
        values.all(|(own, other)| own.terms() == other.terms())
    }

    /// The formula of a normal region, among vectors of natural numbers.
    pub(crate) fn condition(&self) -> Condition {
        // Each parameter, times `scale`, in terms of the entries.
        let (mut parameters, mut scale) = (Vec::<Row>::new(), Int::ONE);
        let scaled = |row: &Row, parameters: &[Row], scale: &Int| {
            let known = |p: usize| parameters.get(p).cloned().unwrap_or(Row::constant(0));
            row.substitute(known).plus(&row.constant * (scale - 1))
        };
        let mut atoms = Vec::new();
        for (position, value) in self.values.iter().enumerate() {
            let own = Row::new([(position, scale.clone())], 0);
            let rest = own.minus(&scaled(value, &parameters, &scale));
            let Some(step) = value.coefficient(parameters.len()) else {
                let content = rest.content();
                atoms.push(Formula::zero(rest.divided(&content)));
                continue;
            };
            if !step.is_one() {
                parameters.iter_mut().for_each(|row| *row = row.times(step));
                scale *= step;
            }
            atoms.push(congruence(&rest, &scale));
            parameters.push(rest);
        }
        let natural = |row: &Row| {
            let mut values = self.values.iter().cloned().flat_map(super::tightened);
            values.any(|value| value == *row)
        };
        for row in self.inequalities.iter().filter(|row| !natural(row)) {
            let row = scaled(row, &parameters, &scale);
            let content = row.content();
            atoms.push(Formula::at_least_zero(row.divided(&content)));
        }
        Formula::all(atoms)
    }

    /// Brings the values into Hermite normal form, and returns how many parameters they have.
    fn echelon(&mut self, meter: &mut Meter) -> Result<usize, Stop> {
        let mut numbers: Vec<Option<usize>> = vec![None; self.parameters];
        let mut count = 0;
        for position in 0..self.values.len() {
            let is_new = |parameter: usize| numbers[parameter].is_none();
            let mut last = None;
            while let Some((pivot, factor)) = least_term(&self.values[position], is_new) {
                let row = &self.values[position];
                let alone = row.terms().iter().filter(|term| is_new(term.0)).count() == 1;
                let change = match factor < Int::ZERO {
                    true => Row::new([(pivot, -2)], 0),
                    false => remainders(row, pivot, &factor, |other| alone || is_new(other)),
                };
                if change != Row::constant(0) {
                    self.shift(pivot, &change, meter)?;
                }
                if alone && factor > Int::ZERO {
                    last = Some(pivot);
                    break;
                }
            }
            if let Some(pivot) = last {
                numbers[pivot] = Some(count);
                count += 1;
            }
        }
        meter.spend(2 * self.cost())?;
        let mut total = count;
        for row in self.values.iter_mut().chain(&mut self.inequalities) {
            let terms = row.terms().iter().map(|(parameter, factor)| {
                let number = numbers[*parameter].get_or_insert_with(|| {
                    total += 1;
                    total - 1
                });
                (*number, factor.clone())
            });
            *row = Row::new(terms, row.constant.clone());
        }
        self.parameters = total;
        Ok(count)
    }

    /// The parameter from `visible` on whose projection makes the fewest inequalities.
    fn cheapest_hidden(&self, visible: usize) -> Option<usize> {
        let bounds = |parameter: usize| {
            let factors = (self.inequalities.iter()).filter_map(|row| row.coefficient(parameter));
            let (all, lower) = factors.fold((0, 0), |(all, lower), factor| {
                (all + 1, lower + usize::from(*factor > Int::ZERO))
            });
            (all > 0).then_some((lower * (all - lower), parameter))
        };
        let cheapest = (visible..self.parameters).filter_map(bounds).min();
        cheapest.map(|(_, parameter)| parameter)
    }

    /// The region must have a member.
    fn project(&mut self, parameter: usize, meter: &mut Meter) -> Result<Fit, Stop> {
        let has_it = |row: &mut Row| row.coefficient(parameter).is_some();
        let bounds: Vec<Row> = self.inequalities.extract_if(.., has_it).collect();
        let weighted = bounds
            .iter()
            .filter_map(|row| Some((row, row.coefficient(parameter)?)));
        let (lower, upper): (Vec<_>, Vec<_>) = weighted.partition(|bound| *bound.1 > Int::ZERO);
        let mut fit = Fit::Exact;
        for (low, a) in &lower {
            for (high, b) in &upper {
                meter.spend(OBJECT + TERM * low.terms().len())?;
                self.add_inequality(high.times(a).plus_multiple(&-*b, low));
                if !a.is_one() && **b != Int::NEG_ONE {
                    fit = Fit::Loose;
                }
            }
        }
        Ok(fit)
    }

    fn drop_redundant(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        self.inequalities.sort_unstable();
        (self.inequalities).dedup_by(|next, kept| next.terms() == kept.terms());
        for index in (0..self.inequalities.len()).rev() {
            let mut outside = self.bare(self.inequalities.clone());
            outside.inequalities[index] = self.inequalities[index].negated().plus(-1);
            if outside.member(meter)?.is_none() {
                self.inequalities.remove(index);
            }
        }
        Ok(())
    }

    /// A region with no entries, over the same parameters.
    fn bare(&self, inequalities: Vec<Row>) -> Self {
        Self {
            inequalities,
            parameters: self.parameters,
            ..Self::default()
        }
    }
}

/// `row` is a multiple of `modulus`, written with the smallest numbers.
fn congruence(row: &Row, modulus: &Int) -> Condition {
    let residue = |number: &Int| Int::from(number.rem_euclid(modulus));
    let terms = row.terms().iter().map(|(at, own)| (*at, residue(own)));
    let row = Row::new(terms, residue(&row.constant));
    let common = Int::from(row.content().gcd(modulus).gcd(&row.constant));
    Formula::atom(row.divided(&common), Relation::MultipleOf(modulus / common))
}
