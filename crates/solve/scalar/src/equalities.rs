//! Affine and polynomial equalities, case by case.
//!
//! The states at a head are split into cases by some predicates, such as flags and residues. A case
//! keeps the affine hull of its states, over variables and chosen monomials, and the other
//! predicates that are constant on them. It starts from sampled states, and takes in each state
//! that the solver can reach in one step, until there is none (Reps, Sagiv and Yorsh, 2004). Every
//! such state costs a case an equation or a predicate, or opens a new case, so that ends.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop};
use dataword_ir::{Int, Program, Test, VariableId};
use dataword_smt::{Lit, Term};

use crate::cases::{Cases, Precision};
use crate::lemmas::{Ending, Lemmas};
use crate::samples::Samples;
use crate::system::{System, Target};

/// The most cases at one head.
const MOST_CASES: usize = 100;
/// The solver is replaced once old cases have made it so many times its first size.
const GROWTH: usize = 3;
/// The work of encoding one literal.
const LITERAL: usize = 1500;

/// The cases at every head.
pub(crate) struct Equalities<'a> {
    program: &'a Program,
    heads: Vec<Cases>,
}

impl<'a> Equalities<'a> {
    pub(crate) fn new(
        program: &'a Program,
        samples: &Samples,
        precision: Precision,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let (mut system, mut heads) = (System::overflowing(program, meter)?, Vec::new());
        for head in 0..system.heads.len() {
            let mut cases = Cases::new(&mut system, head, precision, meter)?;
            for values in samples
                .states
                .get(&system.heads[head].label)
                .into_iter()
                .flatten()
            {
                let product =
                    |monomial: &Vec<VariableId>| monomial.iter().map(|it| &values[it.0]).product();
                let point: Vec<Int> = cases.monomials.iter().map(product).collect();
                cases.add(values, &point, meter)?;
            }
            heads.push(cases);
        }
        Ok(Self { program, heads })
    }

    /// Gives up if it takes too many cases. It can go on after a [`Stop`].
    pub(crate) fn search(&mut self, meter: &mut Meter) -> Result<Ending, Stop> {
        let Self { program, heads } = self;
        let mut search = Search::new(program, heads, meter)?;
        let mut open: BTreeSet<usize> = (0..heads.len())
            .flat_map(|head| search.system.edges_into(head))
            .collect();
        let all = open.clone();
        // The last edge that led out of the cases is asked again first, and then all the others.
        let mut edge = 0;
        while let Some(&next) = open.range(edge..).chain(&open).next() {
            edge = next;
            let Some((head, values, point)) = search.escape(edge, heads, meter)? else {
                open.remove(&edge);
                continue;
            };
            let changed = heads[head].add(&values, &point, meter)?;
            let Some(key) = changed.filter(|_| heads[head].cases.len() <= MOST_CASES) else {
                return Ok(Ending::GaveUp);
            };
            search.renew(head, &heads[head], key, meter)?;
            if search.system.solver().size() > search.largest {
                search = Search::new(program, heads, meter)?;
            }
            open.extend(
                all.iter()
                    .filter(|&&it| search.system.edges[it].heads_before > head),
            );
        }
        let mut lemmas = Lemmas::new();
        for (head, cases) in heads.iter().enumerate() {
            lemmas.extend(cases.lemmas(meter)?.into_iter().map(|test| (head, test)));
        }
        Ok(Ending::Inductive(lemmas))
    }
}

/// A state at a head that is in none of its cases: the head, the variables, and the monomials.
type Escape = (usize, Vec<Int>, Vec<Int>);

/// The system, with the cases as formulas.
struct Search<'a> {
    system: System<'a>,
    /// For each head and case, a literal that implies the case at the head, and one that rules it
    /// out after the edges into the head.
    switches: Vec<BTreeMap<Vec<bool>, [Lit; 2]>>,
    /// For each head, a literal which says that it is in one of its cases.
    versions: Vec<Lit>,
    /// For each edge, a literal which says that it is the one in question.
    questions: Vec<Lit>,
    largest: usize,
}

impl<'a> Search<'a> {
    fn new(program: &'a Program, heads: &[Cases], meter: &mut Meter) -> Result<Self, Stop> {
        let mut system = System::overflowing(program, meter)?;
        let questions = system
            .edges
            .iter()
            .map(|_| system.encoder.solver.boolean())
            .collect();
        system.solver().relaxes_products = true;
        let versions = heads.iter().map(|_| system.solver().boolean()).collect();
        let switches = vec![BTreeMap::new(); heads.len()];
        let mut search = Self {
            system,
            switches,
            versions,
            questions,
            largest: 0,
        };
        for (head, cases) in heads.iter().enumerate() {
            search.list_cases(head);
            cases
                .cases
                .keys()
                .try_for_each(|key| search.renew(head, cases, key.clone(), meter))?;
        }
        search.largest = GROWTH * search.system.solver().size() + 200;
        Ok(search)
    }

    fn renew(
        &mut self,
        head: usize,
        cases: &Cases,
        key: Vec<bool>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let tests: Vec<Test> = cases
            .guard(key.iter().copied().enumerate())
            .chain(cases.content(&key).into_iter().map(|it| it.1))
            .collect();
        meter.spend(LITERAL * (cases.predicates.len() / 2 + 3 * tests.len()))?;
        let switches @ [inside, outside] = [(); 2].map(|()| self.system.solver().boolean());
        for old in self.switches[head]
            .insert(key, switches)
            .into_iter()
            .flatten()
        {
            self.system.solver().assert(!old);
        }
        tests
            .iter()
            .for_each(|test| self.system.assume(head, test, inside));
        for edge in self.system.edges_into(head) {
            let mut clause = vec![!outside, !self.questions[edge]];
            clause.extend(tests.iter().map(|test| !self.system.after_edge(edge, test)));
            self.system.solver().clause(clause);
        }
        self.list_cases(head);
        Ok(())
    }

    fn list_cases(&mut self, head: usize) {
        let (invariant, solver) = (
            self.system.heads[head].invariant,
            &mut self.system.encoder.solver,
        );
        let version = solver.boolean();
        solver.assert(!std::mem::replace(&mut self.versions[head], version));
        solver.clause(
            self.switches[head]
                .values()
                .map(|it| it[0])
                .chain([!version, !invariant]),
        );
    }

    fn escape(
        &mut self,
        edge: usize,
        heads: &[Cases],
        meter: &mut Meter,
    ) -> Result<Option<Escape>, Stop> {
        let Target::Head(head) = self.system.edges[edge].target else {
            return Ok(None);
        };
        let mut assumptions = vec![self.questions[edge]];
        assumptions.extend(
            self.switches[head]
                .values()
                .map(|it| it[1])
                .chain(self.versions.iter().copied()),
        );
        let System { encoder, edges, .. } = &mut self.system;
        let product = |monomial: &Vec<VariableId>| {
            monomial.iter().fold(Term::constant(1), |product, it| {
                encoder.solver.product(&product, &edges[edge].state[it.0])
            })
        };
        let monomials: Vec<Term> = heads[head].monomials.iter().map(product).collect();
        if !self.system.can_take(edge, &assumptions, meter)? {
            return Ok(None);
        }
        let values = |terms: &[Term]| {
            terms
                .iter()
                .map(|it| self.system.encoder.solver.value(it))
                .collect()
        };
        Ok(Some((
            head,
            values(&self.system.edges[edge].state),
            values(&monomials),
        )))
    }
}
