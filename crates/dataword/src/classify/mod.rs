//! The fragment that a model lies in, with the reason.

mod details;

use std::fmt;

use dataword_automata as automaton;
use dataword_automata::Factored;
use dataword_automata::machine::{Machine, MachineClass};
use dataword_base::Meter;
use dataword_program_automata::Fault;
use dataword_programs::Program;
use dataword_properties::Properties;
use details::{Condition, Conditions, Details, Faulty, Sharded, Test};
use serde::Serialize;

use crate::model::Body;
use crate::{Error, Model, Options};

/// The work allowed for the minimal class condition, where its factors already show it decidable.
const MINIMISING: u64 = 5_000_000_000;

/// A family of models. It displays and serialises as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fragment {
    /// The class condition ignores the events of other values.
    Data,
    /// To the class condition, all events of other values are alike.
    Extended,
    /// A priority class automaton, or a machine or net whose zero tests nest.
    Priority,
    /// Any other class automaton.
    Class,
    /// A machine with zero tests that do not nest.
    Minsky,
    /// A program that has no automaton, or a question to a net that fits no other fragment.
    General,
    /// Reachability in a net with no zero test, reset or transfer.
    Petri,
    /// Coverability in a net with no zero test.
    Monotone,
}

/// A model's fragment and the evidence for it. It displays as a report, and serialises as the
/// JSON of `dataword classify`.
#[derive(Clone, Debug, Serialize)]
pub struct Classification {
    fragment: Fragment,
    decidable: bool,
    reason: String,
    #[serde(flatten)]
    details: Details,
}

impl Classification {
    /// The first fragment that fits.
    pub fn fragment(&self) -> Fragment {
        self.fragment
    }

    /// Whether `solve` must end on the model, given time and memory.
    pub fn is_decidable(&self) -> bool {
        self.decidable
    }

    /// Why, in a line.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    fn new(fragment: Fragment, reason: impl Into<String>) -> Self {
        let decidable = !matches!(
            fragment,
            Fragment::Class | Fragment::Minsky | Fragment::General
        );
        Self {
            fragment,
            decidable,
            reason: reason.into(),
            details: Details::default(),
        }
    }
}

impl Model {
    /// Finds the model's fragment, from the minimal class condition and not from the syntax.
    ///
    /// ```
    /// use dataword::{Fragment, Options};
    ///
    /// let model = dataword::parse("property p: forall x: matches /(open(x) close(x))*/")?;
    /// let classification = model.classify(&Options::new())?;
    /// assert_eq!(classification.fragment(), Fragment::Data);
    /// assert!(classification.is_decidable());
    /// # Ok::<(), dataword::Error>(())
    /// ```
    pub fn classify(&self, options: &Options) -> Result<Classification, Error> {
        let meter = &mut options.begin("finding the fragment");
        match self.body() {
            Body::Automaton(_) => of_automaton(&self.automaton(meter)?, meter),
            Body::Program(program) => self.of_program(program, meter),
            Body::Properties(properties) => of_properties(properties, meter),
            Body::Machine(machine) => Ok(of_machine(machine)),
            Body::Net(net) => {
                let found = net.classify(self.net_goal().ok().as_deref());
                let fragment = match found.fragment {
                    "petri" => Fragment::Petri,
                    "priority" => Fragment::Priority,
                    "monotone" => Fragment::Monotone,
                    _ => Fragment::General,
                };
                Ok(Classification::new(fragment, found.reason))
            }
        }
    }

    fn of_program(&self, program: &Program, meter: &mut Meter) -> Result<Classification, Error> {
        let text = &self.source().text;
        let mut classification = match dataword_program_automata::outside(program) {
            Some(outside) => {
                let line = outside.span.line(text);
                let reason =
                    format!("the program has no class automaton: on line {line} {outside}");
                Classification::new(Fragment::General, reason)
            }
            None => of_automaton(&self.automaton(meter)?, meter)?,
        };
        let found = dataword_program_automata::conditions(program);
        let condition = |own: &[Fault]| {
            let placed = |fault: &Fault| Faulty {
                line: fault.span.line(text),
                reason: fault.reason.clone(),
            };
            let mut faults: Vec<_> = own.iter().map(placed).collect();
            faults.dedup_by(|next, kept| next.line == kept.line && next.reason == kept.reason);
            Condition {
                met: faults.is_empty(),
                faults,
            }
        };
        classification.details.conditions = Some(Conditions {
            older: condition(&found.older),
            priority: condition(&found.priority),
        });
        Ok(classification)
    }
}

fn of_automaton(automaton: &Factored, meter: &mut Meter) -> Result<Classification, Error> {
    let found = match automaton.evident_fragment(meter)? {
        None => automaton.classify(meter)?,
        Some(evident) => match meter.attempt(MINIMISING, |meter| automaton.classify(meter))? {
            Some(found) => found,
            None => {
                let reason = "so is each factor of the class condition; their product is too large \
                              to minimise, and may fit an earlier fragment";
                return Ok(Classification::new(named(evident).0, reason));
            }
        },
    };
    let (fragment, reason) = named(found.fragment);
    Ok(Classification {
        details: Details::of_condition(found),
        ..Classification::new(fragment, reason)
    })
}

fn named(fragment: automaton::Fragment) -> (Fragment, &'static str) {
    match fragment {
        automaton::Fragment::Data => (
            Fragment::Data,
            "events of other values never move the minimal class condition",
        ),
        automaton::Fragment::Extended => (
            Fragment::Extended,
            "all events of other values move the minimal class condition alike",
        ),
        automaton::Fragment::Priority => (
            Fragment::Priority,
            "the letters have an order that no pattern of the minimal class condition opposes",
        ),
        automaton::Fragment::Class => (
            Fragment::Class,
            "patterns of the minimal class condition rule out every order of the letters",
        ),
    }
}

fn of_properties(properties: &Properties, meter: &mut Meter) -> Result<Classification, Error> {
    let mut classification = of_automaton(
        &dataword_property_automata::factored(properties, meter)?,
        meter,
    )?;
    for property in &properties.properties {
        let sharding = dataword_property_automata::compile(property, &properties.alphabet, meter)?
            .sharding(meter)?;
        classification
            .details
            .properties
            .push(Sharded::new(&property.name, sharding));
    }
    Ok(classification)
}

fn of_machine(machine: &Machine) -> Classification {
    match machine.classify() {
        MachineClass::Priority { order, tests } => {
            let reason = match tests.is_empty() {
                true => "the machine has no zero test",
                false => "every zero test is of a prefix of one order of the counters",
            };
            let details = Details {
                order: Some(order),
                tested_prefixes: tests,
                ..Details::default()
            };
            Classification {
                details,
                ..Classification::new(Fragment::Priority, reason)
            }
        }
        MachineClass::Minsky { clash } => {
            let tests = clash.map(|test| Test {
                transition: test.transition,
                counters: test.counters,
            });
            let details = Details {
                tests: tests.into(),
                ..Details::default()
            };
            Classification {
                details,
                ..Classification::new(Fragment::Minsky, "two zero tests do not nest")
            }
        }
    }
}

impl fmt::Display for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Classification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decidable = if self.decidable {
            "decidable"
        } else {
            "outside the decidable fragment"
        };
        writeln!(f, "{}: {decidable}\nwhy: {}", self.fragment, self.reason)?;
        self.details.fmt(f)
    }
}
