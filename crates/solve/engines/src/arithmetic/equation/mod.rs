//! The state equation: what a run can reach if the order of its steps is ignored.
//!
//! The unknowns say how often each column of the [`Net`] fires. Each row is a sum over the places
//! at the end of the run, or over the counts, and lies within a range. Where the simplex finds no
//! solution, its Farkas multipliers combine the rows into one sum that no column increases and that
//! the ranges want larger than it starts. That is rechecked in integers, and is an invariant.

pub(crate) mod cases;
mod conditions;
pub(crate) mod lemmas;
mod multipliers;
pub(crate) mod net;

use dataword_base::{Meter, Stop};
use dataword_counter::{Int, Linear, Marking, State, TransitionId};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::arithmetic::lp::{Outcome, Simplex, Sparse};
use dataword_base::cost::{ALLOCATION, LOOKUP, OBJECT, SCAN, TERM};
use net::{Net, Place};

/// What a row, or an invariant, may speak of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Quantity {
    Tokens(Place),
    Fired(TransitionId),
}

pub(crate) type Sum = Linear<Quantity>;

/// The ends of the type stand for no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub(crate) low: i64,
    pub(crate) high: i64,
}

impl Range {
    pub(crate) const ANY: Self = Self::at_least(i64::MIN);

    pub(crate) const fn at_least(low: i64) -> Self {
        Self {
            low,
            high: i64::MAX,
        }
    }

    pub(crate) const fn at_most(high: i64) -> Self {
        Self {
            low: i64::MIN,
            high,
        }
    }

    fn ends(self) -> (f64, f64) {
        let low = if self.low == i64::MIN {
            f64::NEG_INFINITY
        } else {
            self.low as f64
        };
        (
            low,
            if self.high == i64::MAX {
                f64::INFINITY
            } else {
                self.high as f64
            },
        )
    }
}

/// Why the ranges cannot all be met.
pub(crate) struct Refutation {
    /// At least zero at the start, never made smaller by a step, and negative within the ranges.
    pub(crate) invariant: Sum,
    /// The rows used, each with whether it was the lower end of its range.
    pub(crate) rows: Vec<(usize, bool)>,
}

struct Row {
    sum: Sum,
    range: Range,
    /// The sum's value where the run begins.
    origin: f64,
}

pub(crate) struct Equation<'a> {
    pub(crate) net: Net<'a>,
    /// Row number `p` is place `p`, for every place.
    rows: Vec<Row>,
    numbers: FxHashMap<Sum, usize>,
    /// For each place, the columns that change it and by how much.
    incidence: Vec<Vec<(usize, i128)>>,
    simplex: Simplex,
}

impl<'a> Equation<'a> {
    /// The equation of runs from the start, asking only that no place ends negative.
    pub(crate) fn new(net: Net<'a>, meter: &mut Meter) -> Result<Self, Stop> {
        let mut incidence = vec![Vec::new(); net.places()];
        for (number, column) in net.columns.iter().enumerate() {
            meter.spend(TERM + TERM * column.effect.len())?;
            column
                .effect
                .iter()
                .for_each(|&(place, amount)| incidence[place].push((number, amount)));
        }
        let is_flow = |number: usize| {
            number >= net.scope.transitions().len() && !net.columns[number].owners.is_empty()
        };
        let costs = (0..net.columns.len()).map(|number| if is_flow(number) { 0.01 } else { 1.0 });
        let mut simplex = Simplex::new(costs.collect());
        let mut rows = Vec::with_capacity(incidence.len());
        for (place, entries) in incidence.iter().enumerate() {
            meter.spend(OBJECT)?;
            simplex.add_row(
                entries
                    .iter()
                    .map(|&(column, amount)| (column as u32, amount as f64))
                    .collect(),
            );
            rows.push(Row {
                sum: Sum::variable(Quantity::Tokens(place)),
                range: Range::at_least(0),
                origin: 0.0,
            });
        }
        net.initial
            .iter()
            .for_each(|&(place, tokens)| rows[place].origin = tokens as f64);
        Ok(Self {
            net,
            rows,
            numbers: FxHashMap::default(),
            incidence,
            simplex,
        })
    }

    /// Starts a large equation from a forest of the columns that move one token, for callers that
    /// need any solution. The simplex would walk a chain of `n` places in `n` pivots of `n` steps.
    pub(crate) fn skip_chains(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        const LARGE: usize = 1000;
        if self.net.places() < LARGE {
            return Ok(());
        }
        meter.spend(LOOKUP * self.net.columns.len())?;
        let mut trees = UnionFind::<usize>::new(self.net.places());
        let mut is_fed: Vec<bool> = self.rows.iter().map(|row| row.origin > 0.0).collect();
        for (number, column) in self.net.columns.iter().enumerate() {
            if let [(from, -1), (to, 1)] | [(to, 1), (from, -1)] = column.effect[..]
                && !is_fed[to]
                && trees.union(from, to)
            {
                is_fed[to] = true;
                self.simplex.prefer(number, to);
            }
        }
        Ok(())
    }

    /// The row of a sum without constant, which is added if it is new.
    pub(crate) fn row(&mut self, sum: Sum, meter: &mut Meter) -> Result<usize, Stop> {
        if let [(Quantity::Tokens(place), factor)] = sum.terms()
            && factor.is_one()
        {
            return Ok(*place);
        }
        meter.spend(ALLOCATION + LOOKUP * sum.terms().len())?;
        if let Some(&row) = self.numbers.get(&sum) {
            return Ok(row);
        }
        let effects = self.effects(&sum, meter)?;
        let entries = effects
            .terms()
            .iter()
            .map(|(column, amount)| (*column as u32, float(amount)));
        self.simplex.add_row(entries.collect());
        self.numbers.insert(sum.clone(), self.rows.len());
        let origin = origin_of(&sum, &self.rows);
        self.rows.push(Row {
            sum,
            range: Range::ANY,
            origin,
        });
        Ok(self.rows.len() - 1)
    }

    pub(crate) fn range(&self, row: usize) -> Range {
        self.rows[row].range
    }

    pub(crate) fn set_range(&mut self, row: usize, range: Range) {
        self.rows[row].range = range;
    }

    /// Makes the runs begin at this configuration, or at the start again.
    pub(crate) fn begin_at(&mut self, configuration: Option<(State, &Marking)>) {
        let (places, sums) = self.rows.split_at_mut(self.net.places());
        places.iter_mut().for_each(|row| row.origin = 0.0);
        if let Some((state, marking)) = configuration {
            places[self.net.control(state)].origin = 1.0;
            for &(counter, tokens) in marking.entries() {
                self.net
                    .place(state, counter)
                    .into_iter()
                    .for_each(|place| places[place].origin = tokens as f64);
            }
        } else {
            self.net
                .initial
                .iter()
                .for_each(|&(place, tokens)| places[place].origin = tokens as f64);
        }
        sums.iter_mut()
            .for_each(|row| row.origin = origin_of(&row.sum, places));
    }

    pub(crate) fn solve(&mut self, meter: &mut Meter) -> Result<Outcome, Stop> {
        meter.spend(SCAN * self.rows.len())?;
        for (number, row) in self.rows.iter().enumerate() {
            let (low, high) = row.range.ends();
            self.simplex
                .set_bounds(number, low - row.origin, high - row.origin);
        }
        self.simplex.solve(meter)
    }

    /// The value of a row in the last solution.
    pub(crate) fn value(&self, row: usize) -> f64 {
        self.rows[row].origin + self.simplex.row_value(row)
    }

    pub(crate) fn simplex(&mut self) -> &mut Simplex {
        &mut self.simplex
    }

    /// The exact argument behind the multipliers of an infeasible equation, if rounding finds it.
    pub(crate) fn refutation(
        &self,
        multipliers: &Sparse,
        meter: &mut Meter,
    ) -> Result<Option<Refutation>, Stop> {
        meter.spend(OBJECT + OBJECT * multipliers.len())?;
        let (mut terms, mut rows, mut least) = (Vec::new(), Vec::new(), Int::ZERO);
        for (number, factor) in multipliers::integers(multipliers) {
            let Row { sum, range, .. } = &self.rows[number];
            let end = if factor > Int::ZERO {
                range.low
            } else {
                range.high
            };
            if end == i64::MIN || end == i64::MAX {
                return Ok(None);
            }
            rows.push((number, factor > Int::ZERO));
            terms.extend(
                sum.terms()
                    .iter()
                    .map(|(quantity, own)| (*quantity, own * &factor)),
            );
            least += factor * end;
        }
        let sum = Sum::new(terms, 0);
        let weighed = |&(place, tokens): &(Place, i128)| {
            Some(sum.coefficient(Quantity::Tokens(place))? * tokens)
        };
        let initial: Int = self.net.initial.iter().filter_map(weighed).sum();
        let never_grows = self
            .effects(&sum, meter)?
            .terms()
            .iter()
            .all(|term| term.1 < Int::ZERO);
        Ok((never_grows && initial < least).then(|| Refutation {
            invariant: sum.negated().plus(initial),
            rows,
        }))
    }

    /// What each column adds to the sum.
    fn effects(&self, sum: &Sum, meter: &mut Meter) -> Result<Linear<usize>, Stop> {
        let mut terms = Vec::new();
        for (quantity, factor) in sum.terms() {
            match *quantity {
                Quantity::Fired(id) => terms.push((self.net.column(id), factor.clone())),
                Quantity::Tokens(place) => {
                    terms.extend(
                        self.incidence[place]
                            .iter()
                            .map(|&(column, amount)| (column, factor * amount)),
                    );
                }
            }
        }
        meter.spend(TERM * terms.len())?;
        Ok(Linear::new(terms, 0))
    }
}

pub(crate) fn float(number: &Int) -> f64 {
    number.to_f64().value()
}

fn origin_of(sum: &Sum, places: &[Row]) -> f64 {
    let term = |(quantity, factor): &(Quantity, Int)| match *quantity {
        Quantity::Tokens(place) => float(factor) * places[place].origin,
        Quantity::Fired(_) => 0.0,
    };
    sum.terms().iter().map(term).sum()
}
