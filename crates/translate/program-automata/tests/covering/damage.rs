//! Abstractions with one random fault.

use dataword_automata::Factored;
use dataword_base::Meter;
use dataword_covering::format::Abstraction;
use dataword_covering::{Question, automaton, check};
use fastrand::Rng;
use serde_json::Value;

/// Damages ten copies of `honest`, and returns the automata of those that the check still accepts.
pub fn damaged_but_passing(
    question: &Question,
    honest: &Abstraction,
    rng: &mut Rng,
) -> Vec<Factored> {
    let honest = serde_json::to_value(honest).unwrap();
    let damaged = (0..10).filter_map(|_| {
        let mut json = honest.clone();
        // Much of what can go wrong is in the loops.
        let part = if rng.bool() && json["loops"][0].is_object() {
            &mut json["loops"]
        } else {
            &mut json
        };
        damage(part, rng);
        serde_json::from_value(json).ok()
    });
    damaged
        .filter(|proof| check(question, proof, &mut Meter::unlimited()).is_ok())
        .map(|proof| automaton(question, &proof).unwrap())
        .collect()
}

/// Changes one number or truth value, or drops one item of a list.
fn damage(json: &mut Value, rng: &mut Rng) {
    match json {
        Value::Bool(truth) => *truth = !*truth,
        Value::Number(number) => *json = (number.as_u64().unwrap() ^ rng.u64(1..4)).into(),
        Value::Array(items) if !items.is_empty() => match rng.usize(..items.len()) {
            at if rng.usize(..5) == 0 => drop(items.remove(at)),
            at => damage(&mut items[at], rng),
        },
        Value::Object(fields) if !fields.is_empty() => {
            let at = rng.usize(..fields.len());
            damage(fields.values_mut().nth(at).unwrap(), rng);
        }
        _ => {}
    }
}
