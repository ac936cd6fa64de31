//! Finding a member of a region: Pugh's Omega test (1991), guided by a candidate solution.
//!
//! Parameters get values one by one. Where the bounds on one cross, their Fourier–Motzkin resolvent
//! is learnt and the search backs up, as in the conflict resolution of Korovin, Tsiskaridze and
//! Voronkov (CP 2009). Where they leave a gap with no integer in it, the search splits into the
//! *dark shadow*, in which every such gap is wide enough, and finitely many *splinters* with one
//! parameter fewer. A fixed order has finitely many resolvents and shadows, so the search ends.

use std::cmp::Reverse;

use dashu_base::{Abs, DivEuclid};
use dataword_base::{Meter, Stop};
use dataword_counter::{Formula, Int, Relation};

use super::{Condition, Member, Region, Row, cost, holds, tightened, value};
use dataword_base::cost::{LOOKUP, OBJECT, TERM};

impl Region {
    /// A member that satisfies all the conditions, if there is one. Small members come first.
    pub(crate) fn find(
        &self,
        conditions: &[&Condition],
        meter: &mut Meter,
    ) -> Result<Option<Member>, Stop> {
        meter.spend(self.cost())?;
        self.clone().satisfy(conditions, Vec::new(), meter)
    }

    /// Splits only on a disjunction that the member at hand falsifies.
    fn satisfy<'a>(
        mut self,
        conditions: &[&'a Condition],
        mut disjunctions: Vec<&'a Condition>,
        meter: &mut Meter,
    ) -> Result<Option<Member>, Stop> {
        for &condition in conditions {
            if !self.assume(condition, meter)? {
                return Ok(None);
            }
            let conjuncts = condition.conjuncts().iter();
            disjunctions.extend(conjuncts.filter(|part| !matches!(part, Formula::Atom(_))));
        }
        let Some(member) = self.member(meter)? else {
            return Ok(None);
        };
        let mut work = 10 * disjunctions.len();
        let mut is_false = |condition: &Condition| {
            !condition.holds_by(&mut |atom| {
                work += 30 + 15 * atom.linear.terms().len();
                atom.relation.holds(&value(&atom.linear, &member.values))
            })
        };
        let falsified = (0..disjunctions.len()).filter(|&index| is_false(disjunctions[index]));
        let shortest = falsified.min_by_key(|&index| disjunctions[index].disjuncts().len());
        meter.spend(work)?;
        let Some(index) = shortest else {
            debug_assert!(conditions.iter().all(|own| holds(own, &member.values)));
            return Ok(Some(member));
        };
        for disjunct in disjunctions.swap_remove(index).disjuncts() {
            meter.spend(self.cost() + cost(disjunct))?;
            let case = self.clone();
            if let Some(member) = case.satisfy(&[disjunct], disjunctions.clone(), meter)? {
                return Ok(Some(member));
            }
            if matches!(disjunct, Formula::Atom(atom) if atom.relation == Relation::AtLeastZero)
                && !self.assume(&disjunct.negated(), meter)?
            {
                break;
            }
        }
        Ok(None)
    }

    pub(super) fn member(&mut self, meter: &mut Meter) -> Result<Option<Member>, Stop> {
        if !self.tidy(meter)? {
            return Ok(None);
        }
        meter.spend(2 * self.cost())?;
        Search::new(self).run(meter)
    }
}

#[derive(Clone)]
struct Search<'a> {
    region: &'a Region,
    /// The parameters that occur in an inequality, in the order in which they get values.
    order: Vec<usize>,
    /// Each parameter's place in the order.
    places: Vec<usize>,
    /// For each place, the inequalities whose last parameter stands there.
    rows: Vec<Vec<Row>>,
}

enum Outcome {
    Values(Vec<Int>),
    Empty,
    /// A lower and an upper bound on this parameter, with no integer between them.
    Gap(usize, Row, Row),
}

impl<'a> Search<'a> {
    /// Large coefficients go first, since a gap needs one in both bounds on a later parameter.
    fn new(region: &'a Region) -> Self {
        let mut largest = vec![Int::ZERO; region.parameters];
        for (parameter, factor) in region.inequalities.iter().flat_map(Row::terms) {
            largest[*parameter] = factor.abs().max(largest[*parameter].clone());
        }
        let mut order: Vec<_> = (0..region.parameters).collect();
        order.retain(|&parameter| !largest[parameter].is_zero());
        order.sort_by_key(|&parameter| Reverse(&largest[parameter]));
        let mut places = vec![0; region.parameters];
        for (place, &parameter) in order.iter().enumerate() {
            places[parameter] = place;
        }
        let rows = vec![Vec::new(); order.len()];
        let mut search = Self {
            region,
            order,
            places,
            rows,
        };
        for row in &region.inequalities {
            search.learn(row.clone());
        }
        search
    }

    fn run(mut self, meter: &mut Meter) -> Result<Option<Member>, Stop> {
        let (parameter, lower, upper) = match self.assign(meter)? {
            Outcome::Empty => return Ok(None),
            Outcome::Gap(parameter, lower, upper) => (parameter, lower, upper),
            Outcome::Values(values) => {
                let value = |row| value(row, &values);
                return Ok(Some(Member {
                    values: self.region.values.iter().map(value).collect(),
                    notes: self.region.notes.iter().map(value).collect(),
                }));
            }
        };
        let (a, b) = (weight(&lower, parameter), weight(&upper, parameter));
        let needed: Int = (&a - 1) * (&b - 1);
        let shadow = lower.times(&b).plus_multiple(&a, &upper).plus(-&needed);
        if let Ok(shadow) = tightened(shadow) {
            meter.spend(OBJECT * self.rows.iter().map(Vec::len).sum::<usize>())?;
            let mut dark = self.clone();
            dark.learn(shadow);
            if let Some(member) = dark.run(meter)? {
                return Ok(Some(member));
            }
        }
        // Outside the shadow, b·lower + a·upper < needed, and neither bound is negative.
        let (bound, step) = if a <= b { (lower, b) } else { (upper, a) };
        let mut slack = Int::ZERO;
        while &slack * &step < needed {
            meter.spend(self.region.cost())?;
            let mut splinter = self.region.clone();
            if splinter.add_equation(bound.clone().plus(-&slack), meter)?
                && let Some(member) = splinter.member(meter)?
            {
                return Ok(Some(member));
            }
            slack += 1;
        }
        Ok(None)
    }

    fn assign(&mut self, meter: &mut Meter) -> Result<Outcome, Stop> {
        let mut values = vec![Int::ZERO; self.places.len()];
        let mut place = 0;
        while let Some(&parameter) = self.order.get(place) {
            values[parameter] = Int::ZERO;
            let (mut lowest, mut highest) = (None::<(Int, &Row)>, None::<(Int, &Row)>);
            for row in &self.rows[place] {
                meter.spend(TERM + LOOKUP * row.terms().len())?;
                let rest = value(row, &values);
                let room = rest.div_euclid(weight(row, parameter));
                let is_lower = row.coefficient(parameter) > Some(&Int::ZERO);
                let side = if is_lower { &mut lowest } else { &mut highest };
                if side.as_ref().is_none_or(|(least, _)| room < *least) {
                    *side = Some((room, row));
                }
            }
            if let (Some((below, lower)), Some((above, upper))) = (&lowest, &highest)
                && below + above < Int::ZERO
            {
                let (a, b) = (weight(lower, parameter), weight(upper, parameter));
                let resolvent = lower.times(&b).plus_multiple(&a, upper);
                meter.spend(OBJECT + TERM * resolvent.terms().len() * a.as_sign_words().1.len())?;
                match tightened(resolvent) {
                    Err(false) => return Ok(Outcome::Empty),
                    Ok(row) if value(&row, &values) < Int::ZERO => {
                        place = self.learn(row);
                        continue;
                    }
                    _ => return Ok(Outcome::Gap(parameter, (*lower).clone(), (*upper).clone())),
                }
            }
            let low = lowest.map_or(Int::ZERO, |(room, _)| -room).max(Int::ZERO);
            values[parameter] = highest.map_or(low.clone(), |(room, _)| room.min(low));
            place += 1;
        }
        Ok(Outcome::Values(values))
    }

    /// Files the inequality under its last parameter, and returns that parameter's place.
    fn learn(&mut self, row: Row) -> usize {
        let places = row.terms().iter().map(|term| self.places[term.0]);
        let place = places.max().unwrap_or_default();
        self.rows[place].push(row);
        place
    }
}

fn weight(row: &Row, parameter: usize) -> Int {
    row.coefficient(parameter).map_or(Int::ZERO, Abs::abs)
}
