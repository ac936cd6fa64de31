//! The truth of each literal in each row.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop, cost};

use crate::atom::{Atoms, Cost, Relation};
use crate::bits::Bits;
use crate::rows::Rows;
use crate::term::{Leaf, Term, Valuation};
use crate::vocabulary::Vocabulary;

/// How many of the rows that refute a clause are added to the table.
const REFUTING_ROWS: usize = 12;
/// What it adds that a polynomial is only bounded, or that the bound is about the limit of a type.
/// Neither is often inductive.
const LOOSE_BOUND: Cost = 8;
const TYPE_LIMIT: u128 = 1 << 30;
/// What it adds to a literal that a lemma with it was given up.
const DISCOURAGEMENT: Cost = 2;

pub(crate) struct Literal {
    pub(crate) term: usize,
    pub(crate) relation: Relation,
    pub(crate) holds: bool,
    pub(crate) cost: Cost,
    /// The rows where it is true.
    pub(crate) rows: Bits,
}

pub(crate) struct Feature {
    pub(crate) term: Term,
    /// Whether each quantified variable is in an index of it, so that a lemma can be instantiated.
    pub(crate) is_body: bool,
    /// Whether it only limits the quantified variables, or is a flag under which they are meant.
    pub(crate) is_range: bool,
    pub(crate) changes: bool,
}

pub(crate) struct Table {
    pub(crate) arity: usize,
    pub(crate) features: Vec<Feature>,
    /// Each at an even position is followed by its negation.
    pub(crate) literals: Vec<Literal>,
    pub(crate) rows: usize,
    /// The rows that are not interior, for arrays of one dimension.
    pub(crate) margin: Option<Bits>,
    /// The clauses that have been proposed and not given back.
    pub(crate) taken: BTreeSet<Clause>,
}

/// Positions in [`Table::literals`], in order.
pub(crate) type Clause = Vec<usize>;

impl Table {
    pub(crate) fn spell(&self, clause: &Clause) -> Vec<(Term, Relation, bool)> {
        let literals = clause.iter().map(|&own| &self.literals[own]);
        literals
            .map(|own| {
                (
                    self.features[own.term].term.clone(),
                    own.relation,
                    own.holds,
                )
            })
            .collect()
    }

    pub(crate) fn new(
        atoms: Atoms,
        vocabulary: &Vocabulary,
        rows: &mut Rows,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let (mut features, mut literals) = (Vec::new(), Vec::new());
        for (term, relations) in atoms.0 {
            let surcharge = vocabulary.surcharge(&term);
            let column = rows.column(&term, meter)?;
            for (relation, cost) in relations {
                meter.spend(cost::OBJECT + rows.len())?;
                let [yes, no] = column.split(relation);
                let is_nonlinear = term.monomials().iter().any(|own| own.0.len() > 1);
                let is_bounded = matches!(relation, Relation::AtLeast(own) if is_nonlinear || own.unsigned_abs() > TYPE_LIMIT);
                let (term, cost) = (
                    features.len(),
                    cost + surcharge + LOOSE_BOUND * Cost::from(is_bounded),
                );
                let both = [(true, yes), (false, no)];
                literals.extend(both.map(|(holds, rows)| Literal {
                    term,
                    relation,
                    holds,
                    cost,
                    rows,
                }));
            }
            let is_index = |position| {
                let is_own = |own: &Term| own.linear().any(|own| *own.0 == Leaf::Bound(position));
                term.has(|leaf| matches!(leaf, Leaf::Cell(_, index) if index.iter().any(is_own)))
            };
            features.push(Feature {
                is_body: (0..vocabulary.arity).all(is_index),
                is_range: term.has_bound() && !term.has_cell()
                    || vocabulary.arity > 0 && vocabulary.is_flag(&term),
                changes: vocabulary.scope.changes(&term),
                term,
            });
        }
        let mut margin = Bits::full(rows.len());
        margin.subtract(&rows.interior);
        let margin = vocabulary.is_about_lists().then_some(margin);
        let (arity, rows, taken) = (vocabulary.arity, rows.len(), BTreeSet::new());
        Ok(Self {
            arity,
            features,
            literals,
            rows,
            margin,
            taken,
        })
    }

    /// Adds a row that clauses must hold in. Literals that it leaves open count as `if_unknown`.
    pub(crate) fn add_row(
        &mut self,
        point: &impl Valuation,
        if_unknown: bool,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let truths = self.truths(point, meter)?;
        for (literal, truth) in self.literals.iter_mut().zip(truths) {
            literal.rows.push(self.rows, truth.unwrap_or(if_unknown));
        }
        if let Some(margin) = &mut self.margin {
            margin.push(self.rows, true);
        }
        self.rows += 1;
        Ok(())
    }

    /// Whether the clause holds in all of `more`. Some rows where it does not are added.
    pub(crate) fn confirm(
        &mut self,
        clause: &Clause,
        more: &mut Rows,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let mut left = Bits::full(more.len());
        for &own in clause {
            let Literal {
                relation, holds, ..
            } = self.literals[own];
            let column = more.column(&self.feature(own).term, meter)?;
            left.subtract(&column.split(relation)[usize::from(!holds)]);
        }
        for row in left.members().take(REFUTING_ROWS) {
            self.add_row(&more.row(row), false, meter)?;
        }
        Ok(left.count() == 0)
    }

    /// Makes the clause's main literals dearer, so that its variants wait for other ideas.
    pub(crate) fn discourage(&mut self, clause: &Clause) {
        for &own in clause {
            let feature = self.feature(own);
            if feature.is_body && (self.arity > 0 || clause.len() > 1) {
                self.literals[own].cost += DISCOURAGEMENT;
            }
        }
    }

    /// Keeps the clause from being proposed, or lets it be proposed again.
    pub(crate) fn set_taken(&mut self, clause: &Clause, is_taken: bool) {
        match is_taken {
            true => self.taken.insert(clause.clone()),
            false => self.taken.remove(clause),
        };
    }

    pub(crate) fn truths(
        &self,
        point: &impl Valuation,
        meter: &mut Meter,
    ) -> Result<Vec<Option<bool>>, Stop> {
        meter.spend(cost::ALLOCATION * self.features.len() + cost::COPY * self.literals.len())?;
        let values: Vec<_> = self
            .features
            .iter()
            .map(|own| own.term.evaluate(point))
            .collect();
        let truth = |own: &Literal| Some(own.relation.holds(values[own.term]?) == own.holds);
        Ok(self.literals.iter().map(truth).collect())
    }

    pub(crate) fn feature(&self, literal: usize) -> &Feature {
        &self.features[self.literals[literal].term]
    }
}
