//! The tests that invariants are first made of, read off the program's text.
//!
//! They are guesses, so wrap-around and the order of statements are ignored.

use std::collections::{BTreeMap, BTreeSet};

use dashu_base::{Abs, DivEuclid, UnsignedAbs};
use dataword_ir::{
    Action, Comparison, Expr, Int, Operator, Program, Statement, Test, VariableId, statements,
};

use crate::algebra::{Polynomial, compared, expression, polynomial, variables};
use crate::atoms::{Atom, atoms, canonical, classes, steps};
use crate::system::Head;

/// A variable that takes at most so many constant values is a flag.
const FLAG_VALUES: usize = 6;
/// The most constants, and the most other variables, that one variable is compared with.
const MOST_CONSTANTS: usize = 10;
const MOST_PARTNERS: usize = 24;
/// The greatest modulus whose residues are told apart.
const MOST_RESIDUES: u8 = 10;

/// What a predicate tells. Engines split cases by the earlier kinds first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// The value of a flag, or a branch on counters alone.
    Control,
    /// A branch on counters and frozen variables.
    Phase,
    /// Any other branch, or the residue of a counter.
    Branch,
    /// An order among counters, their limits and constants, or a test that is no branch of the loop.
    Bound,
    /// Any other order between related variables or constants.
    Order,
}

pub(crate) struct Vocabulary {
    pub(crate) predicates: Vec<(Kind, Test)>,
    /// The live variables that change only by constant steps, or to constants.
    pub(crate) counters: BTreeSet<VariableId>,
    /// The frozen variables that a counter is compared with.
    pub(crate) sizes: BTreeSet<VariableId>,
    pub(crate) flags: BTreeSet<VariableId>,
    /// For each variable, the constants that it or a related one meets.
    pub(crate) constants: BTreeMap<VariableId, BTreeSet<Int>>,
}

impl Vocabulary {
    pub(crate) fn new(program: &Program, head: &Head) -> Self {
        let body = std::slice::from_ref(head.statement);
        let state: BTreeSet<_> = head.changing.union(&head.frozen).copied().collect();
        let (classes, constants) = classes(program, head);
        let mut vocabulary = Self {
            predicates: Vec::new(),
            counters: head
                .changing
                .iter()
                .copied()
                .filter(|&it| steps(body, head, it).is_some_and(|it| !it.is_empty()))
                .collect(),
            sizes: BTreeSet::new(),
            flags: BTreeSet::new(),
            constants: state
                .iter()
                .map(|it| {
                    (
                        *it,
                        constants
                            .get(&classes.find(it.0))
                            .cloned()
                            .unwrap_or_default(),
                    )
                })
                .collect(),
        };
        for &variable in &state {
            vocabulary.add_flag(program, head, variable);
        }
        let inside = atoms(body, head);
        for atom in &inside {
            vocabulary.add_atom(atom, head, &state);
            vocabulary.add_distances(atom, body, head);
        }
        vocabulary.add_residues(body, head);
        let counting = &vocabulary.counters | &vocabulary.sizes;
        let numbers: Vec<_> = state.difference(&vocabulary.flags).copied().collect();
        for (at, &variable) in numbers.iter().enumerate().rev() {
            let related = numbers[..at].iter().filter(|other| {
                classes.equiv(variable.0, other.0)
                    || [&variable, *other]
                        .iter()
                        .all(|it| vocabulary.counters.contains(it))
            });
            let mut constants = Vec::from_iter(
                vocabulary.constants[&variable]
                    .iter()
                    .cloned()
                    .chain([Int::ZERO]),
            );
            constants.sort_by_key(|constant| constant.unsigned_abs());
            let constants = constants
                .into_iter()
                .take(MOST_CONSTANTS)
                .map(Expr::Constant);
            for other in related
                .take(MOST_PARTNERS)
                .map(|&it| it.into())
                .chain(constants)
            {
                let orders = [Comparison::AtMost, Comparison::Less]
                    .map(|it| Expr::from(variable).compare(it, other.clone()));
                let is_bound = variables(&orders[0]).is_subset(&counting);
                let kind = if is_bound { Kind::Bound } else { Kind::Order };
                vocabulary
                    .predicates
                    .extend(orders.map(|test| (kind, test)));
            }
        }
        for atom in atoms(&program.body, head) {
            for variant in vocabulary.variants(atom, &inside, head) {
                let congruence =
                    congruence(&variant, body).filter(|it| variables(it).is_subset(&state));
                vocabulary
                    .predicates
                    .extend(congruence.map(|test| (Kind::Bound, test)));
                let tests = variant
                    .inequalities()
                    .into_iter()
                    .filter(|it| variables(it).is_subset(&state));
                vocabulary
                    .predicates
                    .extend(tests.map(|test| (Kind::Bound, test)));
            }
        }
        vocabulary.predicates.sort_by_key(|predicate| predicate.0);
        vocabulary
    }

    fn add_flag(&mut self, program: &Program, head: &Head, variable: VariableId) {
        let range = &program[variable].range;
        let values: BTreeSet<Int> = match (&range.low, &range.high) {
            (Some(low), Some(high)) if high - low < Int::from(FLAG_VALUES) => (0..FLAG_VALUES)
                .map(|it| low + it)
                .filter(|it| it <= high)
                .collect(),
            _ if steps(std::slice::from_ref(head.statement), head, variable)
                .is_some_and(|it| it.is_empty()) =>
            {
                let assigned =
                    statements(&program.body).filter_map(|statement| match &statement.action {
                        Action::Assign(own, Expr::Constant(value)) if *own == variable => {
                            Some(value.clone())
                        }
                        _ => None,
                    });
                let assigned: BTreeSet<Int> = assigned.take(FLAG_VALUES).collect();
                let tests = assigned.into_iter().chain([Int::ZERO]).flat_map(|value| {
                    [Comparison::Less, Comparison::AtMost]
                        .map(|it| Expr::from(variable).compare(it, Expr::Constant(value.clone())))
                });
                let tests = tests.filter(|_| head.changing.contains(&variable));
                return self
                    .predicates
                    .extend(tests.map(|test| (Kind::Control, test)));
            }
            _ => return,
        };
        self.flags.insert(variable);
        self.counters.remove(&variable);
        let tests = values
            .into_iter()
            .skip(1)
            .map(|it| Expr::from(variable).compare(Comparison::AtLeast, Expr::Constant(it)));
        self.predicates
            .extend(tests.map(|test| (Kind::Control, test)));
    }

    fn add_atom(&mut self, atom: &Atom, head: &Head, state: &BTreeSet<VariableId>) {
        for test in atom.inequalities() {
            let own = variables(&test);
            if !own.is_subset(state) || own.is_subset(&self.flags) {
                continue;
            }
            let is_phase = !own.is_disjoint(&self.counters)
                && own
                    .iter()
                    .all(|it| self.counters.contains(it) || head.frozen.contains(it));
            if is_phase {
                self.sizes.extend(own.intersection(&head.frozen));
            }
            let kind = match (atom.is_branch, is_phase) {
                (false, _) => Kind::Bound,
                (true, false) => Kind::Branch,
                (true, true) if own.len() > 1 && own.is_subset(&self.counters) => Kind::Control,
                (true, true) => Kind::Phase,
            };
            self.predicates.push((kind, test));
        }
    }

    /// The residues of each counter modulo its step, and modulo what the loop divides it by.
    fn add_residues(&mut self, body: &[Statement], head: &Head) {
        use Operator::{Div, Mod, Quotient, Remainder};
        let own_steps = |&counter: &VariableId| {
            steps(body, head, counter)
                .into_iter()
                .flatten()
                .map(move |step| (counter, step))
        };
        let mut moduli: BTreeSet<(VariableId, Int)> =
            self.counters.iter().flat_map(own_steps).collect();
        for statement in statements(body) {
            statement.walk(&mut |part| {
                if let Expr::Binary(Div | Mod | Quotient | Remainder, dividend, divisor) = part
                    && let [Some(dividend), Some(divisor)] =
                        [dividend, divisor].map(|it| polynomial(&canonical(it, head)))
                    && let Some(divisor) = divisor.as_constant()
                {
                    let counters = dividend.variables().filter(|it| self.counters.contains(it));
                    moduli.extend(counters.map(|counter| (counter, divisor.clone())));
                }
            });
        }
        for (counter, modulus) in moduli {
            let own = Expr::binary(Mod, counter.into(), Expr::Constant(modulus.clone()));
            let residues = (1..small(&modulus))
                .map(|it| own.clone().compare(Comparison::Less, Expr::constant(it)));
            self.predicates
                .extend(residues.map(|test| (Kind::Branch, test)));
        }
    }

    /// Where counters of different speeds are compared, how long one waits for the other.
    fn add_distances(&mut self, atom: &Atom, body: &[Statement], head: &Head) {
        let is_race = |it: &Polynomial| {
            it.variables().count() == 2 && it.variables().all(|it| self.counters.contains(&it))
        };
        let Some(difference) = atom.difference().filter(|it| atom.is_branch && is_race(it)) else {
            return;
        };
        let speed = |counter| {
            Some(small(
                &(steps(body, head, counter)?.pop_last()?
                    * difference.coefficient(&[counter]).abs()),
            ))
        };
        for distance in 1..difference.variables().filter_map(speed).max().unwrap_or(0) {
            for side in [difference.clone(), difference.negated()] {
                let is_near = compared(
                    &side.minus(&Polynomial::constant(distance)),
                    Comparison::AtMost,
                );
                self.predicates.push((Kind::Control, is_near));
            }
        }
    }

    /// What an atom about the loop's results would say while it runs: a frozen variable gives way to
    /// the changing one that the loop compares it with, and a large constant to its counter.
    fn variants(&self, atom: Atom, inside: &[Atom], head: &Head) -> Vec<Atom> {
        let Some(difference) = atom.difference().filter(|it| it.degree() > 0) else {
            return vec![atom];
        };
        let (mut results, mut bounds, mut limits) =
            (difference.clone(), BTreeSet::new(), BTreeSet::new());
        for (other, link) in inside
            .iter()
            .filter_map(|other| Some((other, other.difference()?)))
        {
            let (changing, frozen): (Vec<_>, Vec<_>) =
                link.variables().partition(|it| head.changing.contains(it));
            match (&changing[..], &frozen[..]) {
                ([own], [fixed]) if !other.is_branch && other.comparison == Comparison::Equal => {
                    results = results.replace(*fixed, &Polynomial::variable(*own));
                }
                ([own], [fixed]) if other.is_branch && self.counters.contains(own) => {
                    bounds.insert((*fixed, *own));
                }
                ([own], []) if other.is_branch && self.counters.contains(own) => {
                    limits.insert((link.coefficient(&[]).abs(), *own));
                }
                _ => {}
            }
        }
        let mut found = BTreeSet::from([difference.clone(), results.clone()]);
        if results
            .variables()
            .any(|it| head.changing.contains(&it) && !self.flags.contains(&it))
            && !inside
                .iter()
                .any(|it| it.sides == atom.sides && !it.is_branch)
        {
            for (bound, counter) in bounds {
                let counted = [0, 1]
                    .map(|past| Polynomial::variable(counter).minus(&Polynomial::constant(past)));
                found.extend(counted.map(|it| results.replace(bound, &it)));
            }
            for (limit, counter) in limits
                .into_iter()
                .filter(|it| it.0 > Int::from(MOST_RESIDUES))
            {
                let times = (results.coefficient(&[]) + &limit / 2u8).div_euclid(&limit);
                found.insert(results.plus_multiple(
                    &times,
                    &Polynomial::variable(counter).minus(&Polynomial::constant(limit)),
                ));
            }
        }
        let variant = |it: Polynomial| Atom {
            sides: [expression(&it), Expr::constant(0)],
            ..atom
        };
        found.into_iter().map(variant).collect()
    }
}

/// For an equation in a variable that the loop wraps around, the congruence that survives that.
fn congruence(atom: &Atom, body: &[Statement]) -> Option<Test> {
    let is_equation = matches!(atom.comparison, Comparison::Equal | Comparison::Different);
    let difference = atom.difference().filter(|_| is_equation)?;
    let moduli = statements(body).filter_map(|statement| match &statement.action {
        Action::Assign(variable, Expr::Wrap { value, low, high })
            if difference.mentions(*variable) =>
        {
            let is_step =
                polynomial(value).is_some_and(|it| it.variables().all(|it| it == *variable));
            (!is_step).then(|| high - low + Int::ONE)
        }
        _ => None,
    });
    let residue = Expr::binary(
        Operator::Mod,
        expression(&difference),
        Expr::Constant(moduli.min()?),
    );
    Some(residue.compare(Comparison::AtMost, Expr::constant(0)))
}

/// The number if it is a modulus whose residues are told apart, and otherwise 0.
fn small(number: &Int) -> u8 {
    u8::try_from(number)
        .ok()
        .filter(|&it| it <= MOST_RESIDUES)
        .unwrap_or(0)
}
