//! Writing runs and proofs.

use serde_json::{Map, Value, json};

use crate::{
    Direction, Fact, Formula, Int, Lemma, Marking, Proof, Relation, Step, System, Variable,
};

pub fn steps_to_json(steps: &[Step]) -> Value {
    let step = |step: &Step| match step {
        Step::Fire(transition) => json!(transition.0),
        Step::Repeat { times, steps } => {
            object([("repeat", json!(times)), ("steps", steps_to_json(steps))])
        }
    };
    steps.iter().map(step).collect()
}

pub fn proof_to_json(system: &System, proof: &Proof) -> Value {
    let lemmas = proof.lemmas.iter().map(|one| lemma(system, one));
    object([
        ("counters", json!(system.counters)),
        ("lemmas", lemmas.collect()),
    ])
}

fn lemma(system: &System, lemma: &Lemma) -> Value {
    let direction = match lemma.direction {
        Direction::Forward => "forward",
        Direction::Backward => "backward",
    };
    let names = || system.states.iter().map(String::as_str);
    let markings = |states: &[Vec<Marking>]| {
        let listed = names()
            .zip(states)
            .filter(|(_, markings)| !markings.is_empty());
        object(listed.map(|(name, markings)| (name, markings.iter().map(marking).collect())))
    };
    let mut fields = vec![("direction", json!(direction))];
    let (rule, states) = match &lemma.fact {
        Fact::Support(states) => {
            let listed = names().zip(states).filter_map(|(name, live)| {
                Some((
                    name,
                    live.as_ref()?.iter().map(|counter| counter.0).collect(),
                ))
            });
            ("support", object(listed))
        }
        Fact::Formula { everywhere, at } => {
            fields.push(("everywhere", formula(system, everywhere)));
            let mut at: Vec<_> = at.iter().collect();
            at.sort_by_key(|entry| entry.0);
            let listed = at
                .chunk_by(|first, second| first.0 == second.0)
                .map(|group| {
                    let all = Formula::all(group.iter().map(|entry| entry.1.clone()));
                    (
                        system.states[group[0].0.index()].as_str(),
                        formula(system, &all),
                    )
                });
            ("formula", object(listed))
        }
        Fact::Above(states) => ("above", markings(states)),
        Fact::Below(states) => ("below", markings(states)),
        Fact::Among(states) => ("among", markings(states)),
    };
    object(
        fields
            .into_iter()
            .chain([("rule", json!(rule)), ("states", states)]),
    )
}

fn marking(marking: &Marking) -> Value {
    let entries = marking.entries().iter().flat_map(|&(counter, value)| {
        [
            json!(counter.0),
            if value == Marking::OMEGA {
                json!("any")
            } else {
                json!(value)
            },
        ]
    });
    entries.collect()
}

fn formula(system: &System, whole: &Formula) -> Value {
    let parts = |parts: &[Formula]| parts.iter().map(|part| formula(system, part)).collect();
    let atom = match whole {
        Formula::All(all) => return object([("all", parts(all))]),
        Formula::Any(any) => return object([("any", parts(any))]),
        Formula::Atom(atom) => atom,
    };
    let (mut counters, mut fired) = (Map::new(), Map::new());
    for (variable, factor) in atom.linear.terms() {
        match variable {
            Variable::Counter(c) => {
                counters.insert(system.counters[c.index()].clone(), integer(factor))
            }
            Variable::Fired(transition) => fired.insert(transition.0.to_string(), integer(factor)),
        };
    }
    let (relation, modulus) = match &atom.relation {
        Relation::AtLeastZero => (">= 0", None),
        Relation::Zero => ("= 0", None),
        Relation::MultipleOf(modulus) => ("= 0", Some(modulus)),
        Relation::NotMultipleOf(modulus) => ("!= 0", Some(modulus)),
    };
    let fields = [
        Some(("counters", counters.into())),
        (!fired.is_empty()).then(|| ("fired", fired.into())),
        Some(("constant", integer(&atom.linear.constant))),
        Some(("is", json!(relation))),
        modulus.map(|modulus| ("modulo", integer(modulus))),
    ];
    object(fields.into_iter().flatten())
}

/// Many JSON readers round numbers past 2⁵³, so those are written as strings.
fn integer(value: &Int) -> Value {
    match i64::try_from(value) {
        Ok(small) if small.unsigned_abs() < 1 << 53 => json!(small),
        _ => json!(value.to_string()),
    }
}

/// Unlike `json!`, this moves its values instead of copying them.
fn object<'a>(fields: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    fields.into_iter().collect()
}
