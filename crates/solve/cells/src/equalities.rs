//! Polynomial equalities that hold in all samples, or in all those of one region.
//!
//! Monomials are columns, simplest first. One that depends on those before it gives an equality.
//! The elimination is modulo a prime, and small fractions are recovered from the residues (Sharma
//! and others, ESOP 2013).

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop, cost};

use crate::atom::{Atoms, gcd};
use crate::bits::Bits;
use crate::harvest::place;
use crate::rows::{Column, Rows};
use crate::term::{Leaf, Term};
use crate::vocabulary::{SUGGESTED, Vocabulary};

const PRIME: u64 = (1 << 31) - 1;
/// The largest numerator or denominator of a coefficient.
const SMALL: i64 = 1000;
/// How many different rows are looked at, and how many more than the columns they must be.
const ROWS: usize = 100;
const SPARE_ROWS: usize = 3;
/// The most variables that monomials of degree 2 and 3 are made of.
const MOST_FACTORS: [usize; 2] = [5, 3];
/// An equality with more monomials is taken for chance.
const MOST_MONOMIALS: usize = 12;

pub(crate) fn add_to(
    atoms: &mut Atoms,
    vocabulary: &Vocabulary,
    rows: &mut Rows,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let scope = vocabulary.scope;
    let mut variables = vocabulary.variables.clone();
    variables.sort_by_key(|own| (scope.changes(own), !vocabulary.is_index(own)));
    // What the loop adds up is a polynomial in the rest, and not a factor of one.
    let is_summed =
        |leaf: &Leaf| place(leaf).is_some_and(|own| vocabulary.harvest.accumulators.contains(&own));
    let sums: Vec<Term> = variables
        .extract_if(.., |own| scope.changes(own) && own.has(is_summed))
        .collect();
    let bound = (0..vocabulary.arity).map(|own| Term::from(Leaf::Bound(own)));
    let variables: Vec<Term> = bound.chain(variables).collect();
    let is_constant_cell = |own: &&Term| own.leaves().len() == 1;
    let mut cells: Vec<&Term> = match vocabulary.arity {
        0 => vocabulary.fixed_cells.iter().collect(),
        _ => vocabulary.cells.iter().collect(),
    };
    cells.sort_by_key(|own| {
        (
            !is_constant_cell(own),
            own.leaves().len(),
            scope.changes(own),
        )
    });
    let terms = variables.iter().chain(&sums).chain(cells.iter().copied());
    let columns = terms.map(|own| Ok((own.clone(), rows.column(own, meter)?)));
    let columns: Vec<(Term, Column)> = columns.collect::<Result<_, Stop>>()?;

    let mut domains = vec![Bits::full(rows.len()); usize::from(vocabulary.arity == 0)];
    let targets = columns[variables.len()..].iter();
    let targets = targets.filter(|own| scope.changes(&own.0) || vocabulary.arity > 0);
    domains.extend(targets.map(|own| own.1.known.clone()));
    let mut regions = Vec::new();
    for half in halves(vocabulary, rows, meter)? {
        for mut region in domains.iter().cloned() {
            region.intersect(&half);
            if !regions.contains(&region) {
                regions.push(region);
            }
        }
    }
    let mut found = BTreeSet::new();
    for region in &regions {
        found.extend(equalities(&columns, variables.len(), region, meter)?);
    }
    for equality in found
        .iter()
        .filter(|own| vocabulary.arity == 0 || own.has_cell())
    {
        let size = equality.leaves().len() as u32;
        atoms.compare(equality, 0, SUGGESTED + size.saturating_sub(4) / 3);
    }
    Ok(())
}

/// All rows, and those on either side of an index that the loop moves or of a test that it makes.
fn halves(vocabulary: &Vocabulary, rows: &mut Rows, meter: &mut Meter) -> Result<Vec<Bits>, Stop> {
    let mut cuts: Vec<Term> = Vec::new();
    if let Some(anchors) = vocabulary.anchors.first() {
        let moving = anchors.iter().filter(|own| vocabulary.scope.changes(own));
        cuts.extend(moving.map(|own| &Term::from(Leaf::Bound(0)) - own));
    } else {
        let tests = vocabulary.differences.iter().filter(|own| !own.has_cell());
        let tests: BTreeSet<Term> = tests
            .map(|&own| own.clone())
            .chain(vocabulary.index_tests())
            .collect();
        cuts.extend(
            tests
                .into_iter()
                .filter(|own| vocabulary.scope.changes(own)),
        );
    }
    let mut halves = vec![Bits::full(rows.len())];
    for cut in cuts.iter().take(8) {
        let values = rows.column(cut, meter)?.values;
        halves.push(Bits::of(&values, |&own| own < 0));
        halves.push(Bits::of(&values, |&own| own > 0));
        if vocabulary.arity == 0 {
            halves.push(Bits::of(&values, |&own| own == 0));
        }
    }
    Ok(halves)
}

/// The first `variables` columns may be multiplied together. The others stay linear.
fn equalities(
    columns: &[(Term, Column)],
    variables: usize,
    region: &Bits,
    meter: &mut Meter,
) -> Result<Vec<Term>, Stop> {
    let is_known = |own: &&(Term, Column)| region.is_subset(&own.1.known);
    let (factors, cells) = columns.split_at(variables);
    let [factors, cells] =
        [factors, cells].map(|own| own.iter().filter(is_known).collect::<Vec<_>>());
    let mut seen = BTreeSet::new();
    let is_new = |&row: &usize| {
        let values = factors.iter().chain(&cells).map(|own| own.1.values[row]);
        seen.insert(values.collect::<Vec<_>>())
    };
    let rows: Vec<usize> = region
        .members()
        .take(4 * ROWS)
        .filter(is_new)
        .take(ROWS)
        .collect();
    meter.spend(cost::ALLOCATION * ROWS * columns.len())?;
    let residues = |column: &Column| -> Vec<u64> {
        let values = rows.iter().map(|&row| column.values[row]);
        values
            .map(|own| own.rem_euclid(PRIME as i64) as u64)
            .collect()
    };

    let mut basis = Basis::default();
    basis.add(&1.into(), vec![1; rows.len()], meter)?;
    let mut linear = Vec::new();
    for (term, column) in factors.iter().copied() {
        if basis.add(term, residues(column), meter)? {
            linear.push((term.clone(), residues(column), linear.len()));
        }
    }
    let linear_equalities = basis.equalities.len();
    // Each monomial remembers its last factor, and is multiplied only by that and later ones.
    let mut latest = linear.clone();
    for most in MOST_FACTORS {
        for (term, values, last) in std::mem::take(&mut latest) {
            for (factor, own, position) in linear.iter().take(most).skip(last) {
                let values: Vec<u64> = values.iter().zip(own).map(|(a, b)| a * b % PRIME).collect();
                let has_room = basis.terms.len() + cells.len() + SPARE_ROWS < rows.len();
                if has_room && basis.add(&(&term * factor), values.clone(), meter)? {
                    latest.push((&term * factor, values, *position));
                }
            }
        }
    }
    // Products of counters alone vanish only because the samples are small.
    basis.equalities.truncate(linear_equalities);
    for (term, column) in cells.iter().copied() {
        basis.add(term, residues(column), meter)?;
    }
    // Any few points lie on some polynomial.
    basis.equalities.retain(|equality| {
        let is_used = |own: &&&(Term, Column)| {
            equality
                .outer_leaves()
                .any(|leaf| own.0.as_leaf() == Some(leaf))
        };
        let used: Vec<_> = factors.iter().chain(&cells).filter(is_used).collect();
        let point = |&row: &usize| used.iter().map(|own| own.1.values[row]).collect::<Vec<_>>();
        let degree = equality
            .monomials()
            .iter()
            .map(|own| own.0.len())
            .max()
            .unwrap_or(0);
        let needed = if used.len() == 1 {
            1
        } else {
            used.len() + 2 * degree.pow(2).min(3) - 1
        };
        rows.iter().map(point).collect::<BTreeSet<_>>().len() >= needed
    });
    Ok(basis.equalities)
}

/// Independent columns in echelon form.
#[derive(Default)]
struct Basis {
    terms: Vec<Term>,
    /// A row where the column is 1 and all later ones are 0; then its values, followed by its
    /// coefficients in `terms`.
    columns: Vec<(usize, Vec<u64>)>,
    equalities: Vec<Term>,
}

impl Basis {
    /// Returns whether the column is independent.
    fn add(&mut self, term: &Term, mut column: Vec<u64>, meter: &mut Meter) -> Result<bool, Stop> {
        let rows = column.len();
        meter.spend(cost::FORMULA + 3 * rows * self.columns.len())?;
        column.resize(rows + self.terms.len(), 0);
        column.push(1);
        for (pivot, other) in &self.columns {
            let factor = PRIME - column[*pivot];
            for (own, other) in column.iter_mut().zip(other) {
                *own = (*own + factor * other) % PRIME;
            }
        }
        let Some(pivot) = column[..rows].iter().position(|&own| own != 0) else {
            if self.terms.len() + SPARE_ROWS <= rows {
                self.equalities.extend(self.equality(term, &column[rows..]));
            }
            return Ok(false);
        };
        let inverse = inverse(column[pivot]);
        column
            .iter_mut()
            .for_each(|own| *own = *own * inverse % PRIME);
        self.columns.push((pivot, column));
        self.terms.push(term.clone());
        Ok(true)
    }

    fn equality(&self, last: &Term, coefficients: &[u64]) -> Option<Term> {
        let (mut sum, mut scale) = (Term::default(), 1);
        let terms = self.terms.iter().chain([last]).zip(coefficients);
        for (term, &residue) in terms.filter(|own| *own.1 != 0) {
            let (numerator, denominator) = fraction(residue)?;
            let growth = denominator / gcd(scale as u128, denominator as u128) as i128;
            scale = Some(scale * growth).filter(|&own| own <= SMALL.into())?;
            sum = &sum.times(growth) + &term.times(numerator * scale / denominator);
        }
        (sum.monomials().len() <= MOST_MONOMIALS).then_some(sum)
    }
}

/// By Fermat's little theorem.
fn inverse(value: u64) -> u64 {
    (0..u64::BITS - PRIME.leading_zeros())
        .rev()
        .fold(1, |power, bit| {
            let square = power * power % PRIME;
            if (PRIME - 2) >> bit & 1 == 1 {
                square * value % PRIME
            } else {
                square
            }
        })
}

/// A small numerator and a small positive denominator whose quotient is `residue`.
fn fraction(residue: u64) -> Option<(i128, i128)> {
    let (mut old, mut new) = ((PRIME as i64, 0), (residue as i64, 1));
    while new.0 > SMALL {
        let quotient = old.0 / new.0;
        (old, new) = (new, (old.0 - quotient * new.0, old.1 - quotient * new.1));
    }
    let (numerator, denominator): (i64, i64) = new;
    (denominator.abs() <= SMALL).then(|| {
        (
            (numerator * denominator.signum()).into(),
            denominator.abs().into(),
        )
    })
}
