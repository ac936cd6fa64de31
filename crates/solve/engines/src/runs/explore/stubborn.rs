//! Stubborn sets (Valmari, Schmidt): trying one order of steps that do not interfere.
//!
//! The set starts from transitions of which every run to the goal must take one. A disabled member
//! brings in those that can mend one bound of its guard, and an enabled member those that it can
//! disable. The first member on any run to the goal is then enabled now, and can be moved to the
//! front. This needs steps that commute, so it is for nets without transfers alone.

use dataword_base::{Meter, Stop};
use dataword_counter::{Bound, Counter, Formula, Int, Relation, TransitionId};
use fixedbitset::FixedBitSet;

use super::cursor::Cursor;

#[derive(Clone, Copy)]
enum Role {
    Adds,
    Takes,
    Needs,
    Limits,
}

pub(crate) struct Stubborn {
    /// The transitions that play each role for each counter, by [`group`].
    groups: Vec<Vec<TransitionId>>,
    chosen_groups: FixedBitSet,
    chosen: FixedBitSet,
}

fn group(counter: Counter, role: Role) -> usize {
    4 * counter.index() + role as usize
}

impl Stubborn {
    /// `None` where the method does not apply.
    pub(crate) fn new(cursor: &Cursor) -> Option<Self> {
        let Cursor { system, scope, .. } = cursor;
        let mut groups = vec![Vec::new(); 4 * system.counters.len()];
        for &id in scope.transitions() {
            let transition = system.transition(id);
            if system.states.len() > 1 || transition.transfer.is_some() {
                return None;
            }
            for &(counter, amount) in &transition.change {
                groups[group(counter, if amount > 0 { Role::Adds } else { Role::Takes })].push(id);
            }
            for bound in &transition.guard {
                groups[group(bound.counter, Role::Needs)].extend((bound.low > 0).then_some(id));
                groups[group(bound.counter, Role::Limits)].extend(bound.high.map(|_| id));
            }
        }
        let chosen_groups = FixedBitSet::with_capacity(groups.len());
        Some(Self {
            groups,
            chosen_groups,
            chosen: FixedBitSet::with_capacity(system.transitions.len()),
        })
    }

    /// Keeps those of the `enabled` transitions that are stubborn. The goal must not hold.
    pub(crate) fn prune(
        &mut self,
        cursor: &Cursor,
        enabled: &mut Vec<TransitionId>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.chosen.clear();
        self.chosen_groups.clear();
        let mut work = 50 + (self.chosen.len() + self.groups.len()) / 200;
        let mut pending = self
            .necessary(cursor, &cursor.system.goal.condition, &mut work)
            .unwrap_or_default();
        let mut missing = enabled.len();
        while let Some(next) = pending.pop().filter(|_| missing > 0) {
            if self.chosen_groups.put(next) {
                continue;
            }
            work += 3 * self.groups[next].len();
            for &id in &self.groups[next] {
                if self.chosen.put(id.index()) {
                    continue;
                }
                work += 25;
                let transition = cursor.system.transition(id);
                let mend = |bound: &Bound| {
                    let value = cursor.values[bound.counter.index()];
                    let role = if value < bound.low {
                        Role::Adds
                    } else {
                        Role::Takes
                    };
                    (!bound.admits(value)).then(|| group(bound.counter, role))
                };
                if let Some(mending) = transition
                    .guard
                    .iter()
                    .filter_map(mend)
                    .min_by_key(|&g| self.cost(g))
                {
                    pending.push(mending);
                } else {
                    missing -= 1;
                    let hurt = |&(counter, amount): &(_, i64)| {
                        group(
                            counter,
                            if amount < 0 {
                                Role::Needs
                            } else {
                                Role::Limits
                            },
                        )
                    };
                    pending.extend(transition.change.iter().map(hurt));
                }
            }
        }
        enabled.retain(|id| self.chosen.contains(id.index()));
        meter.spend(work)
    }

    fn cost(&self, group: usize) -> usize {
        if self.chosen_groups.contains(group) {
            0
        } else {
            self.groups[group].len()
        }
    }

    /// Groups of which a member must fire before the formula holds; `None` if it holds now.
    fn necessary(
        &self,
        cursor: &Cursor,
        formula: &Formula,
        work: &mut usize,
    ) -> Option<Vec<usize>> {
        let atom = match formula {
            Formula::Atom(atom) => atom,
            Formula::Any(parts) => {
                let groups: Option<Vec<_>> = parts
                    .iter()
                    .map(|part| self.necessary(cursor, part, work))
                    .collect();
                return Some(groups?.concat());
            }
            Formula::All(parts) => {
                return parts
                    .iter()
                    .find_map(|part| self.necessary(cursor, part, work));
            }
        };
        *work += 20 + 25 * atom.linear.terms().len();
        let sum = atom.linear.evaluate(&|variable| {
            variable
                .counter()
                .map_or(0, |c| cursor.values[c.index()])
                .into()
        });
        if atom.relation.holds(&sum) {
            return None;
        }
        let mut groups = Vec::new();
        for (variable, factor) in atom.linear.terms() {
            let roles: &[Role] = match atom.relation {
                Relation::MultipleOf(_) | Relation::NotMultipleOf(_) => &[Role::Adds, Role::Takes],
                _ if (*factor > Int::ZERO) == (sum < Int::ZERO) => &[Role::Adds],
                _ => &[Role::Takes],
            };
            groups.extend(
                roles
                    .iter()
                    .filter_map(|&role| Some(group(variable.counter()?, role))),
            );
        }
        Some(groups)
    }
}
