//! A formula without quantifiers, read one event at a time.
//!
//! A state is the formula that remains: a Boolean function of one variable for each subformula.
//! That of `next p` says that another event follows and has `p`; that of `eventually` or `until`,
//! that one follows at which the subformula holds; that of `always` or `unless`, that one follows
//! at which it fails. So the next event says what each was, and at the end all are false. The
//! variable of a pattern says that the whole word matches it.

use dataword_automata::Dfa;
use dataword_base::{Meter, Stop};
use dataword_properties::formula::{Binary, Formula, Unary};
use dataword_syntax::{Side, Tag};

use super::pattern::Matcher;
use crate::bdd::{Diagrams, FALSE, Function, TRUE};

/// A subformula, after its operands.
struct Node<'a> {
    formula: &'a Formula,
    operands: Vec<usize>,
    matcher: Matcher,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Rest {
    whole: Function,
    /// For each node, what a past operator looks back at, and where a pattern stands.
    memory: Vec<(Function, Vec<usize>)>,
}

/// Its letters are the tags in `named`, then any other.
pub(super) fn dfa(formula: &Formula, named: &[Tag], meter: &mut Meter) -> Result<Dfa, Stop> {
    let (mut nodes, mut diagrams) = (Vec::new(), Diagrams::new(meter));
    flatten(formula, &mut nodes, meter)?;
    let first = |node: &Node| {
        let weak = matches!(node.formula, Formula::Unary(Unary::Historically, _));
        (Function::from(weak), node.matcher.start())
    };
    // One more variable says that the formula holds at the next event, which is the first.
    let start = Rest {
        whole: diagrams.variable(nodes.len()),
        memory: nodes.iter().map(first).collect(),
    };
    let read = |rest: &Rest, letter: u32, side, meter: &mut Meter| {
        meter.spend(rest.memory.iter().map(|it| 50 + 30 * it.1.len()).sum())?;
        let tag = named.get(letter as usize).copied().unwrap_or(Tag(u32::MAX));
        step(&nodes, rest, tag, side, &mut diagrams)
    };
    let (mut dfa, rests) = Dfa::try_explore(named.len() + 1, start, read, |_| false, meter)?;
    let accepts = |rest: &Rest| {
        diagrams.holds(rest.whole, |n| {
            rest.memory
                .get(n)
                .is_some_and(|it| it.1.contains(&Matcher::END))
        })
    };
    dfa.accepting = rests.iter().map(accepts).collect();
    Ok(dfa)
}

fn flatten<'a>(
    formula: &'a Formula,
    nodes: &mut Vec<Node<'a>>,
    meter: &mut Meter,
) -> Result<usize, Stop> {
    let operands = formula
        .operands()
        .iter()
        .map(|it| flatten(it, nodes, meter));
    let operands = operands.collect::<Result<_, _>>()?;
    let matcher = match formula {
        Formula::Matches(pattern) => Matcher::new(pattern, meter)?,
        _ => Matcher::default(),
    };
    nodes.push(Node {
        formula,
        operands,
        matcher,
    });
    Ok(nodes.len() - 1)
}

fn step(
    nodes: &[Node],
    rest: &Rest,
    tag: Tag,
    side: Side,
    diagrams: &mut Diagrams,
) -> Result<Rest, Stop> {
    // For each node: its truth at this event, and what its variable said of this event.
    let (mut truths, mut said, mut memory) = (Vec::new(), Vec::new(), Vec::new());
    for (node, (past, places)) in nodes.iter().zip(&rest.memory) {
        let operands = Vec::from_iter(node.operands.iter().map(|&n| truths[n]));
        let [p, q] = [0, 1].map(|n| operands.get(n).copied().unwrap_or(FALSE));
        let (later, past) = (
            diagrams.variable(truths.len()),
            diagrams.substitute(*past, &|n| said.get(n).copied())?,
        );
        let (never, places) = (diagrams.not(later)?, node.matcher.step(places, tag, side));
        let mut unfold = |during, until, beyond| {
            let going_on = diagrams.and(during, beyond)?;
            diagrams.or(until, going_on)
        };
        let truth = match node.formula {
            Formula::Constant(truth) => Function::from(*truth),
            Formula::Event(atom) => Function::from(atom.matches(tag, side)),
            Formula::Matches(_) if places.is_empty() => FALSE,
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
            Formula::And(_) => operands
                .iter()
                .try_rfold(TRUE, |all, &it| diagrams.and(it, all))?,
            Formula::Or(_) => operands
                .iter()
                .try_rfold(FALSE, |any, &it| diagrams.or(it, any))?,
            _ => unreachable!(
                "the question admits only plain properties, and splits off their quantifiers"
            ),
        };
        truths.push(truth);
        said.push(match node.formula {
            Formula::Unary(Unary::Next, _) => p,
            Formula::Unary(Unary::Always, _) | Formula::Binary(Binary::Unless, _) => {
                diagrams.not(truth)?
            }
            _ => truth,
        });
        memory.push(match node.formula {
            Formula::Unary(Unary::Previously, _) => (p, places),
            Formula::Unary(Unary::Once | Unary::Historically, _)
            | Formula::Binary(Binary::Since, _) => (truth, places),
            _ => (FALSE, places),
        });
    }
    said.extend(truths.last());
    let whole = diagrams.substitute(rest.whole, &|n| said.get(n).copied())?;
    memory.retain(|_| whole != FALSE && whole != TRUE);
    Ok(Rest { whole, memory })
}
