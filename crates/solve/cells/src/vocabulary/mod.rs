//! The atoms that a loop's lemmas may use, for each number of quantified variables.
//!
//! They are the program's own comparisons and assignments, with an index replaced by a quantified
//! variable; comparisons between related cells and variables; and bounds that put a quantified
//! variable in the range that a counter has covered.

mod atoms;

use std::collections::BTreeSet;

use dataword_ir::{ArrayId, Program};

use crate::atom::Cost;
use crate::harvest::{Harvest, Scope, place};
use crate::liveness::Place;
use crate::templates::{Templates, bound};
use crate::term::{Leaf, Term};

/// The cost of a comparison that the program or its runs suggest.
pub(crate) const SUGGESTED: Cost = 10;
/// What a cell adds whose index has no quantified variable, if the loop keeps or moves the index.
const FIXED_CELL: Cost = 3;
const MOVING_CELL: Cost = 9;
const FINAL_BOUND: Cost = 6;

/// The terms that one loop's lemmas with `arity` quantified variables compare.
pub(crate) struct Vocabulary<'a> {
    pub(crate) harvest: &'a Harvest,
    pub(crate) scope: &'a Scope,
    templates: &'a Templates,
    pub(crate) arity: usize,
    pub(crate) variables: Vec<Term>,
    /// Cells whose index is in the program's variables.
    pub(crate) fixed_cells: BTreeSet<Term>,
    /// Cells whose index has a quantified variable.
    pub(crate) cells: BTreeSet<Term>,
    /// For each quantified variable, the indices that the program uses in its place.
    pub(crate) anchors: Vec<BTreeSet<Term>>,
    /// The program's differences that can be said here.
    pub(crate) differences: Vec<&'a Term>,
    /// The least and greatest values that the arrays' cells may hold.
    limits: Vec<i128>,
}

impl<'a> Vocabulary<'a> {
    pub(crate) fn new(
        program: &Program,
        harvest: &'a Harvest,
        templates: &'a Templates,
        scope: &'a Scope,
        arity: usize,
    ) -> Self {
        let (mut variables, mut cells) = (Vec::new(), BTreeSet::new());
        for own in &scope.visible {
            match *own {
                Place::Variable(variable) => variables.push(Leaf::Variable(variable).into()),
                Place::Array(array) => cells.extend(plain_cells(program, harvest, array, arity)),
            }
        }
        let differences = templates.differences[0].iter().filter(|_| arity > 0);
        let differences = differences.chain(&templates.differences[arity]);
        let differences: Vec<&Term> = differences.filter(|own| scope.admits(own)).collect();
        for leaf in differences.iter().flat_map(|own| own.leaves()) {
            if let Leaf::Cell(array, index) = leaf
                && index.iter().any(Term::has_bound)
            {
                // What is copied from one array to another may be shifted or mirrored there too.
                let class = templates.class(Some(Place::Array(*array)));
                let is_related = |other: &ArrayId| {
                    let own = Place::Array(*other);
                    scope.visible.contains(&own)
                        && templates.class(Some(own)) == class
                        && program[*other].dimensions == index.len()
                };
                let arrays = (0..program.arrays.len()).map(ArrayId).filter(is_related);
                cells.extend(arrays.map(|own| Term::from(Leaf::Cell(own, index.clone()))));
            }
        }
        let (mut fixed_cells, mut anchors) = (BTreeSet::new(), vec![BTreeSet::new(); arity]);
        for (array, index) in &harvest.cells {
            let cell = Term::from(Leaf::Cell(*array, index.clone()));
            if let [only] = &index[..]
                && scope.changes(only)
            {
                fixed_cells.insert(Leaf::Cell(*array, vec![only.plus(-1)]).into());
            }
            fixed_cells.insert(cell);
            for (position, own) in anchors.iter_mut().enumerate() {
                own.extend(
                    index
                        .get(if index.len() == 1 { 0 } else { position })
                        .cloned(),
                );
            }
        }
        fixed_cells.retain(|own| scope.admits(own));
        for own in &mut anchors {
            *own = own.iter().map(|index| visible_part(index, scope)).collect();
        }
        let ranges = program
            .arrays
            .iter()
            .flat_map(|own| [&own.range.low, &own.range.high]);
        let limits = ranges
            .flatten()
            .filter_map(|own| own.try_into().ok())
            .collect();
        Self {
            limits,
            harvest,
            scope,
            templates,
            arity,
            variables,
            fixed_cells,
            cells,
            anchors,
            differences,
        }
    }

    /// A fact about one cell is often an instance of a fact about many, which is the better lemma.
    pub(crate) fn surcharge(&self, term: &Term) -> Cost {
        let each = term.leaves().into_iter().map(|leaf| match leaf {
            Leaf::Cell(_, index) if index.iter().any(Term::has_bound) => 0,
            Leaf::Cell(_, index)
                if self.arity == 0 && index.iter().any(|own| self.scope.changes(own)) =>
            {
                MOVING_CELL
            }
            Leaf::Cell(..) if self.arity == 0 => 2 * FIXED_CELL,
            Leaf::Cell(..) => FIXED_CELL,
            _ => 0,
        });
        // What bounds a sum only by where the loop ends says too little of the way there.
        let is_summed = |leaf: &Leaf| {
            place(leaf).is_some_and(|own| {
                self.harvest.accumulators.contains(&own) && self.scope.written.contains(&own)
            })
        };
        let is_fixed = |leaf: &Leaf| matches!(place(leaf), Some(own @ Place::Variable(_)) if !self.scope.written.contains(&own));
        let is_final = term.has(is_summed)
            && term.has(is_fixed)
            && term
                .leaves()
                .into_iter()
                .all(|own| is_summed(own) || is_fixed(own));
        each.max().unwrap_or(0) + FINAL_BOUND * Cost::from(is_final)
    }

    /// Whether there are quantified variables, and each is the only index of its cells.
    pub(crate) fn is_about_lists(&self) -> bool {
        let is_of_list =
            |own: &Term| matches!(own.as_leaf(), Some(Leaf::Cell(_, index)) if index.len() == 1);
        self.arity > 0 && self.cells.iter().all(is_of_list)
    }

    pub(crate) fn are_related(&self, left: &Term, right: &Term) -> bool {
        self.templates.class_of(left) == self.templates.class_of(right)
    }

    /// Whether the term is a variable that loops only set to constants.
    pub(crate) fn is_flag(&self, term: &Term) -> bool {
        let own = term
            .as_leaf()
            .and_then(place)
            .filter(|own| matches!(own, Place::Variable(_)));
        own.is_some_and(|own| {
            self.harvest.changing.contains(&own) && !self.harvest.computed.contains(&own)
        })
    }

    pub(crate) fn is_index(&self, term: &Term) -> bool {
        self.templates.class_of(term).is_none()
    }

    /// The variables that the loop changes and that serve as indices.
    pub(crate) fn counters(&self) -> impl Iterator<Item = &Term> {
        let variables = self.variables.iter();
        variables.filter(|own| self.scope.changes(own) && self.is_index(own))
    }

    /// What the program asks anywhere of a cell's indices, asked of the cells that this loop is at.
    pub(crate) fn index_tests(&self) -> BTreeSet<Term> {
        let mut tests = BTreeSet::new();
        let indices = self.harvest.cells.iter().map(|own| &own.1);
        for index in indices
            .filter(|index| self.arity == 0 && index.iter().all(|own| self.scope.admits(own)))
        {
            let at_index = |leaf: &Leaf| match leaf {
                Leaf::Bound(position) => index.get(*position).cloned(),
                _ => None,
            };
            let fitting = self
                .templates
                .index_tests
                .iter()
                .filter(|own| own.0 == index.len());
            tests.extend(fitting.map(|own| own.1.substitute(&at_index)));
        }
        tests.retain(|own| self.scope.admits(own) && self.scope.changes(own));
        tests
    }
}

/// The array's cells at quantified variables alone. One that is only used at constants has none.
fn plain_cells(program: &Program, harvest: &Harvest, array: ArrayId, arity: usize) -> Vec<Term> {
    let mut indices = harvest
        .cells
        .iter()
        .filter(|own| own.0 == array)
        .flat_map(|own| &own.1);
    let is_table = indices.any(|own| own.as_constant().is_none());
    let indices = match program[array].dimensions {
        1 if is_table && arity <= 2 => bound(0..arity).into_iter().map(|own| vec![own]).collect(),
        own if is_table && own == arity => vec![bound(0..arity)],
        _ => Vec::new(),
    };
    indices
        .into_iter()
        .map(|index| Leaf::Cell(array, index).into())
        .collect()
}

/// The term without its monomials that cannot be said in `scope`.
fn visible_part(term: &Term, scope: &Scope) -> Term {
    let monomials = term.monomials().iter().cloned();
    Term::new(
        monomials
            .filter(|own| scope.admits(&Term::new(vec![own.clone()])))
            .collect(),
    )
}
