//! One minimal class condition with named states, from the factors of a [`Factored`].

use dataword_base::{Meter, Stop};
use dataword_syntax::UniqueNames;

use super::{ClassState, Dfa, Factored};

/// A name made of others is dropped for a number once it is longer than this.
const LONGEST_NAME: usize = 40;

/// A minimal DFA and the distinct names of its states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    pub dfa: Dfa,
    pub names: Vec<String>,
}

impl Condition {
    /// Minimises `dfa`. Each state takes the name that `name` gives to the first state it stands
    /// for; without one, it is called `dead` if it is, or else by its number.
    pub fn minimal(
        dfa: &Dfa,
        name: impl Fn(ClassState) -> Option<String>,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let (dfa, origins) = dfa.minimize_with_origins(meter)?;
        let mut unique = UniqueNames::default();
        let given = origins
            .iter()
            .map(|&origin| name(origin).map(|name| unique.claim(name)));
        let given: Vec<_> = given.collect();
        let fallback = |state: ClassState| {
            let dead = !dfa.accepts(state) && dfa.row(state).iter().all(|&next| next == state);
            if dead {
                "dead".to_owned()
            } else {
                format!("q{state}")
            }
        };
        let named =
            |(state, name): (_, Option<_>)| name.unwrap_or_else(|| unique.claim(fallback(state)));
        let names = (0..).zip(given).map(named).collect();
        Ok(Self { dfa, names })
    }
}

/// The parts joined by `_`, unless there are none or several make too long a name.
pub(crate) fn joined_name<'a>(parts: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let mut parts = parts.into_iter();
    let first = parts.next()?.to_owned();
    parts.try_fold(first, |name, part| {
        (name.len() + part.len() < LONGEST_NAME).then(|| name + "_" + part)
    })
}

impl Factored {
    /// The minimal DFA of the product of the conditions.
    pub fn condition(&self, meter: &mut Meter) -> Result<Condition, Stop> {
        self.condition_up_to(ClassState::MAX as usize, meter)?
            .ok_or(Stop::Memory)
    }

    /// Like [`Factored::condition`], but `None` once a product has more than `most` states.
    /// Factors join one at a time, and each product is minimised before the next.
    pub fn condition_up_to(
        &self,
        most: usize,
        meter: &mut Meter,
    ) -> Result<Option<Condition>, Stop> {
        let mut whole = Dfa::universal(self.letters.len());
        let mut tuples = vec![Vec::new()];
        for factor in &self.conditions {
            let (whole_live, factor_live) = (whole.live(), factor.live());
            let pair = |p: ClassState, q: ClassState| {
                (whole_live[p as usize] && factor_live[q as usize]).then_some((p, q))
            };
            let Some((product, pairs)) = Dfa::explore_up_to(
                most,
                whole.letters,
                pair(Dfa::INITIAL, Dfa::INITIAL),
                |key, letter, side| {
                    let (p, q) = (*key)?;
                    pair(whole.step(p, letter, side), factor.step(q, letter, side))
                },
                |key| key.is_some_and(|(p, q)| whole.accepts(p) && factor.accepts(q)),
                meter,
            )?
            else {
                return Ok(None);
            };
            let origins;
            (whole, origins) = product.minimize_with_origins(meter)?;
            let tuple = |&origin: &ClassState| match pairs[origin as usize] {
                Some((p, q)) => [&tuples[p as usize][..], &[q]].concat(),
                None => Vec::new(),
            };
            tuples = origins.iter().map(tuple).collect();
        }
        let name = |state: ClassState| {
            let parts = tuples[state as usize].iter().zip(&self.state_names);
            joined_name(
                parts.filter_map(|(&state, names)| Some(names.get(state as usize)?.as_str())),
            )
        };
        Condition::minimal(&whole, name, meter).map(Some)
    }
}
