//! A query in SMT-LIB, so that another solver can confirm it.
//!
//! The lemmas are instantiated already, so the script has no quantifier. The contents of an array
//! are a function, and products are left to the solver.

use std::collections::BTreeSet;

use dataword_counter::Int;

use crate::circuit::{Circuit, Fact, Id, Node, Sum};
use crate::query::Query;

/// A script that is `unsat` if `claim` holds, and that leaves the solver as it found it.
pub(crate) fn block(circuit: &Circuit, query: &Query, claim: &str) -> String {
    let claim: String = claim.chars().filter(|own| !own.is_control()).collect();
    let mut lines = vec![format!("; {claim}")];
    let mut functions = BTreeSet::new();
    for &id in &query.nodes {
        let mut apply = |function: String, arguments: &[Sum]| {
            if functions.insert(function.clone()) {
                let sorts = vec!["Int"; arguments.len()].join(" ");
                lines.push(format!("(declare-fun {function} ({sorts}) Int)"));
            }
            call(&function, arguments.iter().map(sum))
        };
        let (sort, definition) = match &circuit[id] {
            Node::Proposition(_) => ("Bool", None),
            Node::AtLeastZero(own) => ("Bool", Some(format!("(>= {} 0)", sum(own)))),
            Node::All(parts) if parts.is_empty() => ("Bool", Some("true".to_owned())),
            Node::All(parts) => ("Bool", Some(call("and", parts.iter().map(fact)))),
            Node::Product(factors) => ("Int", Some(call("*", factors.iter().map(name)))),
            Node::Read(_, contents, index) => ("Int", Some(apply(name(contents), index))),
            Node::Opaque(operator, left, right) => {
                let operands = [left.clone(), right.clone()];
                ("Int", Some(apply(format!("{operator:?}"), &operands)))
            }
            _ => ("Int", None),
        };
        lines.push(match definition {
            Some(definition) => format!("(define-fun {} () {sort} {definition})", name(&id)),
            None => format!("(declare-const {} {sort})", name(&id)),
        });
    }
    lines.extend(
        query
            .facts
            .iter()
            .map(|own| format!("(assert {})", fact(own))),
    );
    lines.join("\n") + "\n(check-sat)\n(reset)\n"
}

fn name(id: &Id) -> String {
    format!("n{}", id.0)
}

fn fact(fact: &Fact) -> String {
    match fact.holds {
        true => name(&fact.node),
        false => format!("(not {})", name(&fact.node)),
    }
}

fn sum(sum: &Sum) -> String {
    let number = |own: &Int| match *own < Int::ZERO {
        true => format!("(- {})", -own),
        false => own.to_string(),
    };
    let terms = sum.terms().iter();
    let terms = terms.map(|(id, factor)| format!("(* {} {})", number(factor), name(id)));
    match sum.terms() {
        [] => number(&sum.constant),
        _ => call("+", terms.chain([number(&sum.constant)])),
    }
}

fn call(function: &str, arguments: impl Iterator<Item = String>) -> String {
    format!("({function} {})", arguments.collect::<Vec<_>>().join(" "))
}
