//! A formula without quantifiers, read one event at a time.
//!
//! A state is the formula that remains: a Boolean function of one variable for each subformula.
//! That of `next p` says that another event follows and has `p`; that of `eventually` or `until`,
//! that one follows at which the subformula holds; that of `always` or `unless`, that one follows
//! at which it fails. So the next event says what each was, and at the end all are false. The
//! variable of a pattern says that the whole word matches it.

use dataword_automata::Dfa;
use dataword_base::{Meter, Stop, cost};
use dataword_properties::formula::{Binary, Formula, Unary};
use dataword_syntax::{Side, Tag};

use super::pattern;
use crate::bdd::{Diagrams, FALSE, Function, TRUE};

/// A subformula and, if it is a pattern, its live states and its DFA.
type Part<'a> = (&'a Formula, Option<(Vec<bool>, Dfa)>);

/// The formula that remains. For each part, what a past operator looks back at, and where a
/// pattern stands.
type Rest = (Function, Vec<(Function, u32)>);

/// Its letters are the tags in `named`, then any other.
pub(super) fn dfa(formula: &Formula, named: &[Tag], meter: &mut Meter) -> Result<Dfa, Stop> {
    let (tags, mut diagrams) = ([named, &[Tag(u32::MAX)]].concat(), Diagrams::new(meter));
    let (mut parts, mut memory) = (Vec::new(), Vec::new());
    // Each part comes after its operands, and they come in reverse.
    for part in Vec::from_iter(formula.parts()).into_iter().rev() {
        let pattern = match part {
            Formula::Matches(pattern) => Some(pattern::dfa(pattern, &tags, meter)?),
            _ => None,
        };
        parts.push((part, pattern.map(|dfa| (dfa.live(), dfa))));
        let weak = matches!(part, Formula::Unary(Unary::Historically, _));
        memory.push((Function::from(weak), Dfa::INITIAL));
    }
    // One more variable says that the formula holds at the next event, which is the first.
    let start = (diagrams.variable(parts.len()), memory);
    let read = |rest: &Rest, letter: u32, side, meter: &mut Meter| {
        meter.spend(cost::ALLOCATION * rest.1.len())?;
        let event = (letter, tags[letter as usize], side);
        step(&parts, rest, event, &mut diagrams)
    };
    let (mut dfa, rests) = Dfa::try_explore(tags.len(), start, read, |_| false, meter)?;
    for ((whole, memory), accepts) in rests.into_iter().zip(&mut dfa.accepting) {
        let matches = |n: usize| Some(parts.get(n)?.1.as_ref()?.1.accepts(memory[n].1));
        let at_end = |n| Some(Function::from(matches(n) == Some(true)));
        *accepts = diagrams.substitute(whole, at_end)? == TRUE;
    }
    Ok(dfa)
}

fn step(
    parts: &[Part],
    (whole, memory): &Rest,
    (letter, tag, side): (u32, Tag, Side),
    diagrams: &mut Diagrams<usize>,
) -> Result<Rest, Stop> {
    // The truths at this event that no operator has taken yet, and what each variable said of it.
    let (mut truths, mut said, mut kept) = (Vec::new(), Vec::new(), Vec::new());
    for ((part, pattern), &(past, state)) in parts.iter().zip(memory) {
        let operands = truths.split_off(truths.len() - part.operands().len());
        let [p, q] = [0, 1].map(|n| operands.iter().copied().nth_back(n).unwrap_or(FALSE));
        let past = diagrams.substitute(past, |n| said.get(n).copied())?;
        let later = diagrams.variable(said.len());
        let never = diagrams.not(later)?;
        let read = |(_, dfa): &(_, Dfa)| dfa.step(state, letter, side);
        let state = pattern.as_ref().map_or(state, read);
        let mut unfold = |during, until, beyond| {
            let going_on = diagrams.all(&[during, beyond])?;
            diagrams.any(&[until, going_on])
        };
        let truth = match part {
            Formula::Constant(truth) => Function::from(*truth),
            Formula::Event(atom) => Function::from(atom.matches(tag, side)),
            _ if pattern.as_ref().is_some_and(|it| !it.0[state as usize]) => FALSE,
            Formula::Matches(_) | Formula::Unary(Unary::Next, _) => later,
            Formula::Unary(Unary::Previously, _) => past,
            Formula::Unary(Unary::Eventually, _) => unfold(TRUE, p, later)?,
            Formula::Unary(Unary::Once, _) => unfold(TRUE, p, past)?,
            Formula::Unary(Unary::Always, _) => unfold(p, FALSE, never)?,
            Formula::Unary(Unary::Historically, _) => unfold(p, FALSE, past)?,
            Formula::Binary(Binary::Until, _) => unfold(p, q, later)?,
            Formula::Binary(Binary::Unless, _) => unfold(p, q, never)?,
            Formula::Binary(Binary::Since, _) => unfold(p, q, past)?,
            Formula::Not(_) => diagrams.not(p)?,
            Formula::Implies(_) => diagrams.ite(p, q, TRUE)?,
            Formula::And(_) => diagrams.all(&operands)?,
            Formula::Or(_) => diagrams.any(&operands)?,
            _ => unreachable!("a leaf is plain and has no quantifier"),
        };
        let (meaning, remembered) = match part {
            Formula::Unary(Unary::Next, _) => (p, FALSE),
            Formula::Unary(Unary::Previously, _) => (truth, p),
            Formula::Unary(Unary::Always, _) | Formula::Binary(Binary::Unless, _) => {
                (diagrams.not(truth)?, FALSE)
            }
            Formula::Unary(Unary::Once | Unary::Historically, _)
            | Formula::Binary(Binary::Since, _) => (truth, truth),
            _ => (truth, FALSE),
        };
        truths.push(truth);
        said.push(meaning);
        kept.push((remembered, state));
    }
    said.extend(truths);
    let whole = diagrams.substitute(*whole, |n| said.get(n).copied())?;
    kept.retain(|_| whole != FALSE && whole != TRUE);
    Ok((whole, kept))
}
