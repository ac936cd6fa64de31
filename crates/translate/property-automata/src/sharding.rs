//! Whether a property can be checked on the shards of a log that is split by value.
//!
//! A shard holds all events of some values, in their order. The test is on the DFAs, so it does
//! not matter how a property is worded.

use std::fmt;

use dataword_automata::Dfa;
use dataword_base::{Meter, Stop};
use dataword_syntax::Side;

use super::DfaFormula;
use super::compile::ignores_others;
use super::dfa_formula::ignores_sides;

/// How the verdicts on the shards of a log give the verdict on all of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharding {
    /// The property holds exactly if it holds on every shard.
    Every,
    /// The property holds exactly if it holds on some shard.
    Some,
    /// Neither is known to be so.
    Whole,
}

impl DfaFormula {
    pub fn sharding(&self, meter: &mut Meter) -> Result<Sharding, Stop> {
        Ok(if self.follows_every_shard(meter)? {
            Sharding::Every
        } else if self.clone().negated().follows_every_shard(meter)? {
            Sharding::Some
        } else {
            Sharding::Whole
        })
    }

    fn follows_every_shard(&self, meter: &mut Meter) -> Result<bool, Stop> {
        match self {
            Self::Forall(dfa) | Self::Exists(dfa) | Self::Plain(dfa) if ignores_sides(dfa) => {
                only_forbids_tags(dfa, meter)
            }
            Self::Forall(dfa) => {
                meter.spend(dfa.pass_work())?;
                Ok(ignores_others(dfa))
            }
            Self::All(parts) => parts.iter().try_fold(true, |so_far, part| {
                Ok(so_far && part.follows_every_shard(meter)?)
            }),
            Self::Exists(_) | Self::Plain(_) | Self::Any(_) => Ok(false),
        }
    }
}

/// Whether a word is accepted exactly if each of its tags is on its own. Nothing else survives
/// shards of one event each.
fn only_forbids_tags(dfa: &Dfa, meter: &mut Meter) -> Result<bool, Stop> {
    let allowed = |letter| dfa.accepts(dfa.step(Dfa::INITIAL, letter, Side::Same));
    let step = |&(state, clean): &(_, Option<bool>), letter, side| {
        let clean = clean.unwrap_or(true) && allowed(letter);
        (dfa.step(state, letter, side), Some(clean))
    };
    let agree = |&(state, clean): &(_, Option<bool>)| clean.is_none_or(|c| c == dfa.accepts(state));
    let (compared, _) = Dfa::explore(dfa.letters, (Dfa::INITIAL, None), step, agree, meter)?;
    Ok(!compared.accepting.contains(&false))
}

impl fmt::Display for Sharding {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Self::Every => "holds if it holds on every shard",
            Self::Some => "holds if it holds on some shard",
            Self::Whole => "needs the whole log",
        })
    }
}
