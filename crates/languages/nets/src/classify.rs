//! Whether a question lies in a fragment that is known to be decidable.
//!
//! Reachability is decidable where zero tests nest (Reinhardt; Bonnet). A test for "at most k"
//! guesses the tokens, takes them, tests for zero and puts them back, so it counts as a zero test.
//! Coverability is decidable wherever more tokens never disable a transition, resets and
//! transfers included (Dufourd, Finkel and Schnoebelen).

use std::collections::BTreeSet;

use dataword_counter::{Counter, Int, Relation, TransitionId};

use crate::input::quoted;
use crate::net::Rule;
use crate::{Net, Question};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Classification {
    /// `petri`, `priority`, `monotone` or `general`.
    pub fragment: &'static str,
    pub decidable: bool,
    /// In the net's own names.
    pub reason: String,
}

/// A transition, and the places that it bounds from above.
type Test = (usize, BTreeSet<Counter>);

impl Net {
    /// The fragment of one question or, given `None`, of reachability on this net at large.
    pub fn classify<'a>(&self, question: impl Into<Option<&'a Question>>) -> Classification {
        let question = question.into();
        let tests = self.rules.iter().map(bounded).enumerate();
        let mut tests: Vec<Test> = tests.filter(|(_, places)| !places.is_empty()).collect();
        tests.sort_by_key(|(_, places)| places.len());
        let (fragment, reason) = match (self.first_transfer(), tests.first()) {
            (None, None) => (
                "petri",
                "the net has no reset, transfer, inhibitor arc or upper-bound guard".into(),
            ),
            (None, Some(_)) => self.nesting(&tests),
            (Some(_), None) if question.is_some_and(is_coverability) => (
                "monotone",
                "the question is coverability, and the net has no inhibitor arc or upper-bound \
                 guard"
                    .into(),
            ),
            (Some(transfer), None) if question.is_none() => (
                "general",
                format!("{transfer}, so only coverability is decidable"),
            ),
            (Some(transfer), None) => (
                "general",
                format!("{transfer}, and the question is not coverability"),
            ),
            (Some(transfer), Some((tester, places))) => {
                let test = self.test(*tester, places.iter());
                ("general", format!("{transfer}, and {test}"))
            }
        };
        Classification {
            fragment,
            decidable: fragment != "general",
            reason,
        }
    }

    /// `tests` are in order of size.
    fn nesting(&self, tests: &[Test]) -> (&'static str, String) {
        for pair in tests.windows(2) {
            let [(first, small), (second, large)] = [&pair[0], &pair[1]];
            if !small.is_subset(large) {
                let first = self.test(*first, small.difference(large));
                let second = self.test(*second, large.difference(small));
                let reason = format!("{first} and {second}, and neither bounds the other's place");
                return ("general", reason);
            }
        }
        let reason = "the net has no reset or transfer, and the sets of places that its inhibitor \
                      arcs and upper-bound guards test are nested";
        ("priority", reason.into())
    }

    fn test<'a>(&self, transition: usize, places: impl Iterator<Item = &'a Counter>) -> String {
        let place: String = places.take(1).map(|&place| self.place(place)).collect();
        format!("{} bounds {place} from above", self.subject(transition))
    }

    fn first_transfer(&self) -> Option<String> {
        self.rules.iter().enumerate().find_map(|(at, rule)| {
            let mut odd = rule.updates.iter().filter(|update| !update.is_plain());
            let transfer = odd.clone().find(|update| !update.sources.is_empty());
            let (verb, update) = match transfer {
                Some(update) => ("transfers tokens to", update),
                None => ("resets", odd.next()?),
            };
            let (subject, place) = (self.subject(at), self.place(update.place));
            Some(format!("{subject} {verb} {place}"))
        })
    }

    fn subject(&self, transition: usize) -> String {
        let name = self.transition_name(TransitionId::new(transition));
        format!("transition {}", quoted(name))
    }

    fn place(&self, place: Counter) -> String {
        quoted(&self.places()[place.index()])
    }
}

fn bounded(rule: &Rule) -> BTreeSet<Counter> {
    let bounds = rule.guard.iter().filter(|bound| bound.high.is_some());
    bounds.map(|bound| bound.counter).collect()
}

/// Whether the target is written so that more tokens never leave it.
fn is_coverability(question: &Question) -> bool {
    question.target.atoms().all(|atom| {
        let mut terms = atom.linear.terms().iter();
        atom.relation == Relation::AtLeastZero && terms.all(|term| term.1 > Int::ZERO)
    })
}
