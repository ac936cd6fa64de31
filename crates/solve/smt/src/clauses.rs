//! The Boolean half of the search: watched literals, conflict analysis and the order of decisions.
//!
//! It has no search loop of its own, because arithmetic takes part in every step: it chooses the
//! sign of each decision, so that most decisions need no pivot.

use std::collections::BinaryHeap;

use crate::literal::Lit;

#[derive(Clone, Default)]
struct Variable {
    level: usize,
    /// The clause that forced its value.
    reason: Option<usize>,
    last_value: bool,
    /// Higher is decided sooner. A variable of priority 0 is never decided.
    priority: u64,
    /// The priority under which the queue holds it.
    queued: u64,
    seen: bool,
}

struct Clause {
    /// The first two are watched.
    literals: Vec<Lit>,
    is_learnt: bool,
}

/// Priorities below this one follow the order of creation, and those above it that of conflicts.
const FIRST_BUMP: u64 = 1 << 32;

#[derive(Default)]
pub(crate) struct Clauses {
    clauses: Vec<Clause>,
    /// For each literal, the clauses that watch it, each with another of its literals.
    watches: Vec<Vec<(usize, Lit)>>,
    values: Vec<Option<bool>>,
    variables: Vec<Variable>,
    queue: BinaryHeap<(u64, usize)>,
    bumps: u64,
    propagated: usize,
    /// Where each level of decision starts in the trail.
    levels: Vec<usize>,
    pub(crate) trail: Vec<Lit>,
    pub(crate) is_contradictory: bool,
    pub(crate) learnt: usize,
    /// Steps taken since this was last cleared.
    pub(crate) steps: usize,
}

impl Clauses {
    pub(crate) fn fresh(&mut self) -> Lit {
        self.variables.push(Variable::default());
        self.values.extend([None, None]);
        self.watches.extend([Vec::new(), Vec::new()]);
        Lit::new(self.variables.len() - 1, true)
    }

    pub(crate) fn value(&self, literal: Lit) -> Option<bool> {
        self.values[literal.index()]
    }

    pub(crate) fn values(&self) -> &[Option<bool>] {
        &self.values
    }

    pub(crate) fn level(&self) -> usize {
        self.levels.len()
    }

    pub(crate) fn level_of(&self, literal: Lit) -> usize {
        self.variables[literal.variable()].level
    }

    /// Makes sure that every model gives the literal a value.
    pub(crate) fn require_decision(&mut self, literal: Lit) {
        let variable = literal.variable();
        let priority = &mut self.variables[variable].priority;
        *priority = (*priority).max(FIRST_BUMP - 1 - variable as u64);
        self.enqueue(variable);
    }

    fn enqueue(&mut self, variable: usize) {
        let state = &mut self.variables[variable];
        if state.queued != state.priority {
            state.queued = state.priority;
            self.queue.push((state.priority, variable));
        }
    }

    /// The next variable to decide, with the sign that it last had.
    pub(crate) fn undecided(&mut self) -> Option<Lit> {
        while let Some((priority, variable)) = self.queue.pop() {
            self.steps += 2;
            let state = &mut self.variables[variable];
            if state.queued == priority {
                state.queued = 0;
                if self.values[2 * variable].is_none() {
                    return Some(Lit::new(variable, state.last_value));
                }
            }
        }
        None
    }

    /// Above level 0, no literal may be false, unless another is true.
    pub(crate) fn add(&mut self, mut literals: Vec<Lit>) {
        let settled = |literal: Lit| self.value(literal).filter(|_| self.level_of(literal) == 0);
        literals.retain(|&literal| settled(literal) != Some(false));
        literals.sort_unstable();
        literals.dedup();
        let is_tautology = literals.windows(2).any(|pair| pair[0] == !pair[1]);
        if is_tautology || literals.iter().any(|&literal| settled(literal).is_some()) {
            return;
        }
        match literals[..] {
            [] => self.is_contradictory = true,
            [unit] => self.assign(unit, None),
            _ => self.attach(Clause {
                literals,
                is_learnt: false,
            }),
        }
    }

    fn attach(&mut self, clause: Clause) {
        let (first, second) = (clause.literals[0], clause.literals[1]);
        self.watches[first.index()].push((self.clauses.len(), second));
        self.watches[second.index()].push((self.clauses.len(), first));
        self.learnt += usize::from(clause.is_learnt);
        self.clauses.push(clause);
    }

    fn assign(&mut self, literal: Lit, reason: Option<usize>) {
        self.values[literal.index()] = Some(true);
        self.values[(!literal).index()] = Some(false);
        let state = &mut self.variables[literal.variable()];
        (state.level, state.reason) = (self.levels.len(), reason);
        state.last_value = literal.is_positive();
        self.trail.push(literal);
    }

    /// Opens a level. The literal may be true already.
    pub(crate) fn decide(&mut self, literal: Lit) {
        self.levels.push(self.trail.len());
        if self.value(literal).is_none() {
            self.assign(literal, None);
        }
    }

    pub(crate) fn backtrack(&mut self, level: usize) {
        let Some(&length) = self.levels.get(level) else {
            return;
        };
        for position in length..self.trail.len() {
            let literal = self.trail[position];
            self.values[literal.index()] = None;
            self.values[(!literal).index()] = None;
            self.enqueue(literal.variable());
        }
        self.steps += self.trail.len() - length;
        self.trail.truncate(length);
        self.levels.truncate(level);
        self.propagated = self.propagated.min(length);
    }

    /// Assigns all that the clauses force, and returns a clause that has become false.
    pub(crate) fn propagate(&mut self) -> Option<Vec<Lit>> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watchers = std::mem::take(&mut self.watches[(!literal).index()]);
            self.steps += 1 + watchers.len();
            let mut conflict = None;
            watchers.retain_mut(|(clause, other)| {
                if conflict.is_some() || self.values[other.index()] == Some(true) {
                    return true;
                }
                let literals = &mut self.clauses[*clause].literals;
                if literals[0] == !literal {
                    literals.swap(0, 1);
                }
                *other = literals[0];
                if self.values[other.index()] == Some(true) {
                    return true;
                }
                let is_open = |&at: &usize| self.values[literals[at].index()] != Some(false);
                if let Some(open) = (2..literals.len()).find(is_open) {
                    literals.swap(1, open);
                    self.watches[literals[1].index()].push((*clause, *other));
                    return false;
                }
                match self.values[other.index()] {
                    None => self.assign(*other, Some(*clause)),
                    Some(_) => conflict = Some(literals.clone()),
                }
                true
            });
            self.watches[(!literal).index()] = watchers;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Resolves a false clause, which has a literal of the current level, to its first unique
    /// implication point. Then jumps back to where the result forces a literal.
    pub(crate) fn learn(&mut self, conflict: Vec<Lit>) {
        let (mut learnt, mut met) = (vec![Lit::FALSE], Vec::new());
        let (mut clause, mut open, mut position) = (&conflict, 0, self.trail.len());
        loop {
            for &literal in clause {
                let state = &mut self.variables[literal.variable()];
                if !state.seen && state.level > 0 {
                    state.seen = true;
                    met.push(literal.variable());
                    match state.level == self.levels.len() {
                        true => open += 1,
                        false => learnt.push(literal),
                    }
                }
            }
            position -= 1;
            while !self.variables[self.trail[position].variable()].seen {
                position -= 1;
            }
            open -= 1;
            match self.variables[self.trail[position].variable()].reason {
                Some(reason) if open > 0 => clause = &self.clauses[reason].literals,
                _ => break,
            }
        }
        learnt.retain(|&literal| literal == Lit::FALSE || !self.is_implied_by_seen(literal));
        learnt[0] = !self.trail[position];
        learnt[1..].sort_unstable_by_key(|&literal| std::cmp::Reverse(self.level_of(literal)));

        self.steps += 4 * met.len();
        met.sort_unstable_by_key(|&variable| self.variables[variable].priority);
        for variable in met {
            self.bumps += 1;
            let state = &mut self.variables[variable];
            (state.seen, state.priority) = (false, FIRST_BUMP + self.bumps);
        }
        self.backtrack(learnt.get(1).map_or(0, |&second| self.level_of(second)));
        self.assign(learnt[0], (learnt.len() > 1).then_some(self.clauses.len()));
        if learnt.len() > 1 {
            self.attach(Clause {
                literals: learnt,
                is_learnt: true,
            });
        }
    }

    fn is_implied_by_seen(&self, literal: Lit) -> bool {
        let state = |literal: &Lit| &self.variables[literal.variable()];
        state(&literal).reason.is_some_and(|reason| {
            let mut causes = self.clauses[reason].literals.iter().map(state);
            causes.all(|cause| cause.seen || cause.level == 0)
        })
    }

    /// The decisions that force a literal.
    pub(crate) fn decisions_behind(&mut self, literal: Lit) -> Vec<Lit> {
        let mut decisions = Vec::new();
        self.variables[literal.variable()].seen = self.level_of(literal) > 0;
        let start = self.levels.first().map_or(self.trail.len(), |&start| start);
        for &assigned in self.trail[start..].iter().rev() {
            match self.variables[assigned.variable()] {
                Variable { seen: false, .. } => {}
                Variable { reason: None, .. } => decisions.push(assigned),
                Variable {
                    reason: Some(reason),
                    ..
                } => {
                    for cause in &self.clauses[reason].literals {
                        let cause = &mut self.variables[cause.variable()];
                        cause.seen = cause.level > 0;
                    }
                }
            }
            self.variables[assigned.variable()].seen = false;
        }
        decisions
    }

    /// Drops satisfied clauses, and the older half of the learnt ones unless they are short.
    /// It must be level 0, with nothing left to propagate.
    pub(crate) fn forget(&mut self) {
        let mut old = std::mem::take(&mut self.learnt) / 2;
        self.watches.iter_mut().for_each(Vec::clear);
        self.steps += 4 * self.clauses.len();
        for clause in std::mem::take(&mut self.clauses) {
            let is_old = clause.is_learnt && old > 0;
            old -= usize::from(is_old);
            let is_satisfied = clause
                .literals
                .iter()
                .any(|&it| self.value(it) == Some(true));
            if !is_satisfied && (!is_old || clause.literals.len() <= 3) {
                self.attach(clause);
            }
        }
    }
}
