//! Formulas that a transition without transfer preserves, shown with no solver.
//!
//! Such a transition adds a constant, the *drift*, to each expression. An atom is kept if the drift
//! is harmless, if the guard makes it false beforehand, or if the guard makes it true afterwards.
//! That settles inequalities, traps and siphons in time proportional to the transition's arcs.

use dataword_counter::{
    Atom, Direction, Formula, Int, Relation, Transition, TransitionId, Variable,
};

/// A formula, with the signs of its atoms worked out once.
pub(super) enum SignedFormula<'a> {
    /// Whether no coefficient is negative, and whether none is positive.
    Atom(&'a Atom, [bool; 2]),
    All(Vec<SignedFormula<'a>>),
    Any(Vec<SignedFormula<'a>>),
}

/// What a step is sure to do to a formula.
#[derive(Clone, Copy)]
struct Effect {
    /// It is false on the near side.
    vacuous: bool,
    /// It is true on the far side.
    forced: bool,
    /// It is true on the far side if it is on the near side.
    kept: bool,
}

impl<'a> SignedFormula<'a> {
    pub(super) fn new(formula: &'a Formula) -> Self {
        match formula {
            Formula::All(parts) => Self::All(parts.iter().map(Self::new).collect()),
            Formula::Any(parts) => Self::Any(parts.iter().map(Self::new).collect()),
            Formula::Atom(atom) => {
                let all = |sign: Int| {
                    atom.linear
                        .terms()
                        .iter()
                        .all(|term| term.1.signum() == sign)
                };
                Self::Atom(atom, [Int::ONE, Int::NEG_ONE].map(all))
            }
        }
    }

    /// Whether the step plainly keeps the formula. Adds the number of atoms looked at to `atoms`.
    pub(super) fn is_kept(
        &self,
        direction: Direction,
        step: (TransitionId, &Transition),
        atoms: &mut usize,
    ) -> bool {
        step.1.transfer.is_none() && self.effect(direction, step, atoms).kept
    }

    fn effect(
        &self,
        direction: Direction,
        step: (TransitionId, &Transition),
        atoms: &mut usize,
    ) -> Effect {
        let (parts, is_conjunction) = match self {
            Self::All(parts) => (parts, true),
            Self::Any(parts) => (parts, false),
            Self::Atom(atom, signs) => {
                *atoms += 1;
                return effect_on_atom(atom, *signs, direction, step);
            }
        };
        let effects: Vec<Effect> = parts
            .iter()
            .map(|part| part.effect(direction, step, atoms))
            .collect();
        let (vacuous, forced) = if is_conjunction {
            (
                effects.iter().any(|effect| effect.vacuous),
                effects.iter().all(|effect| effect.forced),
            )
        } else {
            (
                effects.iter().all(|effect| effect.vacuous),
                effects.iter().any(|effect| effect.forced),
            )
        };
        Effect {
            vacuous,
            forced,
            kept: vacuous || forced || effects.iter().all(|effect| effect.kept),
        }
    }
}

fn effect_on_atom(
    atom: &Atom,
    [rises, falls]: [bool; 2],
    direction: Direction,
    (id, transition): (TransitionId, &Transition),
) -> Effect {
    let weighed =
        |variable: Variable, amount: Int| Some(atom.linear.coefficient(variable)? * amount);
    let changes = transition
        .change
        .iter()
        .filter_map(|&(counter, amount)| weighed(counter.into(), amount.into()));
    let drift: Int = changes.chain(weighed(Variable::Fired(id), Int::ONE)).sum();
    // The expression's value where each counter holds just what the guard asks for.
    let lows = transition
        .guard
        .iter()
        .filter_map(|bound| weighed(bound.counter.into(), bound.low.into()));
    let before = lows.sum::<Int>() + &atom.linear.constant;
    let after = &before + &drift;
    let (near, far) = match direction {
        Direction::Forward => (before, after),
        Direction::Backward => (after, before),
    };
    let is_too_small = falls && near < Int::ZERO;
    let (vacuous, forced, harmless) = match &atom.relation {
        Relation::AtLeastZero => (is_too_small, rises && far >= Int::ZERO, far >= near),
        Relation::Zero => (
            is_too_small || (rises && near > Int::ZERO),
            false,
            drift.is_zero(),
        ),
        Relation::MultipleOf(m) | Relation::NotMultipleOf(m) => {
            (false, false, (drift % m).is_zero())
        }
    };
    Effect {
        vacuous,
        forced,
        kept: vacuous || forced || harmless,
    }
}
