//! Reading runs and proofs.

use std::sync::Arc;

use dataword_base::{Meter, cost, limits};
use rustc_hash::FxHashMap;
use serde_json::{Map, Value};

use super::FormatError;
use crate::explain::name;
use crate::{
    Counter, Direction, Fact, Formula, Int, Lemma, Linear, Marking, Proof, Relation, State, Step,
    System, TransitionId, Variable,
};

type Read<T> = Result<T, FormatError>;

pub fn steps_from_json(json: &Value) -> Read<Vec<Step>> {
    let step = |json: &Value| {
        if let Some(position) = json.as_u64() {
            let position =
                u32::try_from(position).map_err(|_| expected("a transition's position"))?;
            return Ok(Step::Fire(TransitionId(position)));
        }
        let times = json["repeat"].as_u64().filter(|&times| times > 0);
        let times =
            times.ok_or_else(|| expected("a transition's position or a positive `repeat`"))?;
        Ok(Step::Repeat {
            times,
            steps: steps_from_json(&json["steps"])?,
        })
    };
    list(json, "steps")?.iter().map(step).collect()
}

pub fn proof_from_json(system: &System, json: &Value, meter: &mut Meter) -> Read<Proof> {
    let mut reader = Reader {
        system,
        states: system
            .states
            .iter()
            .map(String::as_str)
            .zip(system.state_ids())
            .collect(),
        counters: system
            .counters
            .iter()
            .map(String::as_str)
            .zip(system.counter_ids())
            .collect(),
        table: Vec::new(),
        meter,
    };
    for entry in list(&json["counters"], "counter names")? {
        let counter =
            reader.counter(entry.as_str().ok_or_else(|| expected("a counter's name"))?)?;
        reader.table.push(counter);
    }
    let lemmas = list(&json["lemmas"], "lemmas")?
        .iter()
        .enumerate()
        .map(|(index, json)| {
            reader.lemma(json).map_err(|error| match error {
                FormatError::Malformed(cause) => malformed(format!("lemma {}: {cause}", index + 1)),
                stopped => stopped,
            })
        });
    Ok(Proof {
        lemmas: lemmas.collect::<Read<_>>()?,
    })
}

struct Reader<'a> {
    system: &'a System,
    states: FxHashMap<&'a str, State>,
    counters: FxHashMap<&'a str, Counter>,
    /// The counter at each position of the proof's own list.
    table: Vec<Counter>,
    meter: &'a mut Meter,
}

impl Reader<'_> {
    fn lemma(&mut self, json: &Value) -> Read<Arc<Lemma>> {
        self.meter
            .spend(cost::ALLOCATION * self.system.states.len())?;
        let direction = match json["direction"].as_str() {
            Some("forward") => Direction::Forward,
            Some("backward") => Direction::Backward,
            _ => return Err(expected("the direction `forward` or `backward`")),
        };
        let listed = fields(&json["states"], "states")?
            .iter()
            .map(|(key, entry)| {
                let unknown = || malformed(format!("the model has no state {}", name(key)));
                Ok((*self.states.get(key.as_str()).ok_or_else(unknown)?, entry))
            });
        let listed: Vec<(State, &Value)> = listed.collect::<Read<_>>()?;
        let fact = match json["rule"].as_str() {
            Some("support") => Fact::Support(self.by_state(&listed, Self::support)?),
            Some("above") => {
                Fact::Above(self.by_state(&listed, |r, json| r.markings(json, false))?)
            }
            Some("below") => Fact::Below(self.by_state(&listed, |r, json| r.markings(json, true))?),
            Some("among") => {
                Fact::Among(self.by_state(&listed, |r, json| r.markings(json, false))?)
            }
            Some("formula") => {
                let everywhere = self.formula(&json["everywhere"])?;
                let at = listed
                    .iter()
                    .map(|&(state, json)| Ok((state, self.formula(json)?)));
                Fact::Formula {
                    everywhere,
                    at: at.collect::<Read<_>>()?,
                }
            }
            _ => {
                return Err(expected(
                    "the rule `support`, `formula`, `above`, `below` or `among`",
                ));
            }
        };
        Ok(Lemma::new(direction, fact))
    }

    fn by_state<T: Clone + Default>(
        &mut self,
        listed: &[(State, &Value)],
        read: impl Fn(&mut Self, &Value) -> Read<T>,
    ) -> Read<Vec<T>> {
        let mut all = vec![T::default(); self.system.states.len()];
        for (state, json) in listed {
            all[state.index()] = read(self, json)?;
        }
        Ok(all)
    }

    fn support(&mut self, json: &Value) -> Read<Option<Vec<Counter>>> {
        let positions = list(json, "counters")?.iter();
        let mut live: Vec<_> = positions
            .map(|json| self.position(json))
            .collect::<Read<_>>()?;
        live.sort_unstable();
        live.dedup();
        Ok(Some(live))
    }

    fn markings(&mut self, json: &Value, omega: bool) -> Read<Vec<Marking>> {
        let value = |json: &Value| match json.as_u64() {
            None if omega && json == "any" => Ok(Marking::OMEGA),
            Some(value) if value != Marking::OMEGA => Ok(value),
            _ => Err(expected("a counter's value")),
        };
        let marking = |json: &Value| {
            let entries = list(json, "counters and values")?
                .chunks(2)
                .map(|pair| match pair {
                    [counter, amount] => Ok((self.position(counter)?, value(amount)?)),
                    _ => Err(expected("a value after each counter")),
                });
            entries.collect()
        };
        list(json, "markings")?.iter().map(marking).collect()
    }

    fn formula(&mut self, json: &Value) -> Read<Formula> {
        let mut parts = |json| -> Read<Vec<_>> {
            list(json, "formulas")?
                .iter()
                .map(|part| self.formula(part))
                .collect()
        };
        if let Some(all) = json.get("all") {
            return Ok(Formula::all(parts(all)?));
        }
        if let Some(any) = json.get("any") {
            return Ok(Formula::any(parts(any)?));
        }
        let mut terms = Vec::new();
        for (key, factor) in fields(&json["counters"], "counters")? {
            terms.push((Variable::Counter(self.counter(key)?), integer(factor)?));
        }
        if let Some(fired) = json.get("fired") {
            for (key, factor) in fields(fired, "transitions")? {
                let position = key
                    .parse()
                    .ok()
                    .filter(|&at: &usize| at < self.system.transitions.len());
                let unknown = || malformed(format!("the model has no transition {}", name(key)));
                let transition = TransitionId::new(position.ok_or_else(unknown)?);
                terms.push((Variable::Fired(transition), integer(factor)?));
            }
        }
        self.meter.spend(cost::OBJECT * (1 + terms.len()))?;
        let modulus = json.get("modulo").map(integer).transpose()?;
        let relation = match (json["is"].as_str(), modulus) {
            (_, Some(modulus)) if modulus <= Int::ZERO => {
                return Err(expected("a positive modulus"));
            }
            (Some(">= 0"), None) => Relation::AtLeastZero,
            (Some("= 0"), None) => Relation::Zero,
            (Some("= 0"), Some(modulus)) => Relation::MultipleOf(modulus),
            (Some("!= 0"), Some(modulus)) => Relation::NotMultipleOf(modulus),
            _ => return Err(expected("`>= 0`, `= 0`, or `!= 0` with a modulus")),
        };
        Ok(Formula::atom(
            Linear::new(terms, integer(&json["constant"])?),
            relation,
        ))
    }

    fn counter(&self, text: &str) -> Read<Counter> {
        let unknown = || malformed(format!("the model has no counter {}", name(text)));
        self.counters.get(text).copied().ok_or_else(unknown)
    }

    fn position(&mut self, json: &Value) -> Read<Counter> {
        self.meter.spend(cost::LOOKUP)?;
        let position = json
            .as_u64()
            .and_then(|position| usize::try_from(position).ok());
        let counter = position.and_then(|position| self.table.get(position));
        counter
            .copied()
            .ok_or_else(|| expected("a position in `counters`"))
    }
}

fn integer(json: &Value) -> Read<Int> {
    let value = match json {
        Value::String(digits) if digits.len() <= limits::PROOF_DIGITS => digits.parse().ok(),
        _ => json.as_i64().map(Int::from),
    };
    value.ok_or_else(|| {
        expected(&format!(
            "an integer of at most {} digits",
            limits::PROOF_DIGITS
        ))
    })
}

fn list<'a>(json: &'a Value, what: &str) -> Read<&'a Vec<Value>> {
    json.as_array()
        .ok_or_else(|| expected(&format!("a list of {what}")))
}

fn fields<'a>(json: &'a Value, what: &str) -> Read<&'a Map<String, Value>> {
    json.as_object()
        .ok_or_else(|| expected(&format!("an object of {what}")))
}

fn expected(what: &str) -> FormatError {
    malformed(format!("expected {what}"))
}

fn malformed(cause: String) -> FormatError {
    FormatError::Malformed(cause)
}
