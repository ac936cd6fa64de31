//! The automaton that holds if a leaf is true.
//!
//! The leaf's body is run as it is written, one letter at a time, which gives a DFA that nothing
//! has minimised. The proof's promise or automaton must accept all that this one does.

mod automaton;
mod formula;
mod pattern;

use dataword_automata::Dfa;
use dataword_base::{Meter, Stop};
use dataword_checker::{Refusal, require};
use dataword_syntax::Side;

use crate::derive::Deriver;
use crate::format::NfaId;
use crate::nfa::never;
use crate::program::choices;
use crate::question::{Question, Symbol};
use crate::requirement::{Body, Leaf, Scope};

pub(crate) fn check(deriver: &mut Deriver, leaf: &Leaf) -> Result<NfaId, Refusal> {
    let (question, proof) = (deriver.question, deriver.proof);
    let subject = format!("leaf {} ({})", leaf.number, leaf.name);
    let lacking = || Refusal::Invalid(format!("the abstraction says nothing of {subject}"));
    let given = proof.leaves.get(leaf.number).ok_or_else(lacking)?;
    let plain = if let Body::Emits(it) = leaf.body {
        automaton::emitting(deriver, it)?
    } else if leaf.scope == Scope::EveryValue {
        let id = given.promise.ok_or_else(lacking)?;
        let body = dfa(question, leaf, deriver.meter)?;
        let follows = implies(&body, &proof.promises[id as usize].dfa, deriver.meter)?;
        require!(follows, "promise {id} does not follow from {subject}");
        deriver.deterministic(|(), _| (Some(id), ()), |()| true)?
    } else {
        let body = dfa(question, leaf, deriver.meter)?;
        let step = |&(state, seen): &(u32, bool), symbol| {
            let own = !matches!(leaf.scope, Scope::Witness(it) if !question.has_mark(symbol, it));
            let next = body.step(state, symbol, Side::BOTH[usize::from(own)]);
            (None, (next, seen || own))
        };
        deriver.deterministic(step, |&(state, seen)| seen && body.accepts(state))?
    };
    deriver.derive(plain, &given.then, &subject)
}

/// Whether `promise` accepts each class that `body` does. A class has an event of its own.
fn implies(body: &Dfa, promise: &Dfa, meter: &mut Meter) -> Result<bool, Stop> {
    let step = |&(one, two, seen): &(u32, u32, bool), symbol, side| {
        let [one, two] = [(body, one), (promise, two)].map(|it| it.0.step(it.1, symbol, side));
        (one, two, seen || side == Side::Same)
    };
    let broken = |key: &(u32, u32, bool)| key.2 && body.accepts(key.0) && !promise.accepts(key.1);
    let start = (Dfa::INITIAL, Dfa::INITIAL, false);
    Ok(promise.letters == body.letters && never((body.letters, start), step, broken, meter)?)
}

/// A DFA over the symbols that accepts the classes of which the leaf's body, or its negation, is true.
pub fn dfa(question: &Question, leaf: &Leaf, meter: &mut Meter) -> Result<Dfa, Refusal> {
    let (symbols, role) = (&question.symbols, leaf.role);
    let dfa = match leaf.body {
        Body::Formula(formula) => {
            let named = formula.tags();
            let letter = |it: &Symbol| named.binary_search(&it.tag_in(role)).unwrap_or(named.len());
            let letters = Vec::from_iter(symbols.iter().map(|it| letter(it) as u32));
            let over_tags = formula::dfa(formula, &named, meter)?;
            over_tags.over(&letters, meter)?.0
        }
        Body::Class(it) | Body::Emits(it) => automaton::class(it, symbols, meter)?,
        Body::Accepts(it) => automaton::accepting(it, symbols, meter)?,
        Body::Meets(runs) => choices::dfa(question, runs, meter)?,
        Body::Readable => {
            let step =
                |&all: &bool, it, _| all && symbols[it as usize].read[role as usize].is_some();
            Dfa::explore(symbols.len(), true, step, |&all| all, meter)?.0
        }
    };
    Ok(if leaf.negated { dfa.complement() } else { dfa })
}
