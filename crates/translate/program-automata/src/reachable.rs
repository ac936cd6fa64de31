//! What the Boolean variables can be between the rounds of each outer loop, whatever the cells hold.
//! It is for explanations, and decides nothing.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use dataword_base::{Meter, Span, Stop, cost};
use dataword_covering::Question;
use dataword_covering::Role;
use dataword_programs::Program;
use dataword_programs::tree::{Action, Statement};
use dataword_syntax::Side;
use fixedbitset::FixedBitSet;

use super::known;
use super::narrow::narrowed;
use super::symbols::{Symbol, Symbols, View};

type States = BTreeSet<FixedBitSet>;

/// More states than this are not spelt out.
const LISTED: usize = 8;

struct Explorer<'a> {
    program: &'a Program,
    symbols: Vec<Symbol>,
    meter: &'a mut Meter,
    found: Vec<(Span, String)>,
}

/// For each outer loop of a premise that has one, a condition in the program's syntax that holds
/// before and after each round. The loops that the meter leaves no time for are left out.
pub fn loop_invariants(
    question: &Question,
    program: &Program,
    meter: &mut Meter,
) -> Vec<(Span, String)> {
    let (program, symbols) = (&narrowed(program), Symbols::new(question, Role::Premise));
    let symbols = Vec::from_iter((0..symbols.count()).map(|id| symbols.get(id)));
    let start = States::from([FixedBitSet::with_capacity(program.variables.len())]);
    let view = View::own(symbols[0]);
    let mut explorer = Explorer {
        program,
        symbols,
        meter,
        found: Vec::new(),
    };
    explorer.block(&program.body, start, view, 0).ok();
    explorer.found
}

impl Explorer<'_> {
    fn block(
        &mut self,
        block: &[Statement],
        mut states: States,
        view: View,
        depth: usize,
    ) -> Result<States, Stop> {
        for statement in block {
            self.meter.spend(cost::TERM + cost::OBJECT * states.len())?;
            match &statement.action {
                Action::SetFlag(variable, test) => {
                    let assign = |mut flags: FixedBitSet| {
                        flags.set(*variable, view.holds(test, &flags));
                        flags
                    };
                    states = states.into_iter().map(assign).collect();
                }
                Action::Assume(test) => states.retain(|flags| view.holds(test, flags)),
                Action::If(arms, otherwise) => {
                    let mut done = States::new();
                    for arm in arms {
                        let enters = |flags: &FixedBitSet| {
                            arm.test.as_ref().map(|test| view.holds(test, flags))
                        };
                        let entering = states.iter().filter(|flags| enters(flags) != Some(false));
                        done.extend(self.block(
                            &arm.body,
                            entering.cloned().collect(),
                            view,
                            depth,
                        )?);
                        states.retain(|flags| enters(flags) != Some(true));
                    }
                    states = &done | &self.block(otherwise, states, view, depth)?;
                }
                Action::For(outer) if depth == 0 => {
                    let views = Vec::from_iter(self.symbols.iter().copied().map(View::own));
                    states = self.repeat(&outer.body, states, &views, 1)?;
                    let condition = self.condition(&outer.body, &states);
                    self.found
                        .extend(condition.map(|text| (statement.span, text)));
                }
                Action::For(inner) => {
                    let cells = |place| {
                        let sides = |&inner: &Symbol| {
                            Side::BOTH.map(|side| View {
                                inner,
                                side,
                                place,
                                ..view
                            })
                        };
                        Vec::from_iter(self.symbols.iter().flat_map(sides))
                    };
                    let (earlier, later) = (cells(Ordering::Less), cells(Ordering::Greater));
                    states = self.repeat(&inner.body, states, &earlier, 2)?;
                    states = self.block(&inner.body, states, view, 2)?;
                    states = self.repeat(&inner.body, states, &later, 2)?;
                }
                _ => {}
            }
        }
        Ok(states)
    }

    /// The states after any number of rounds, each on one of `views`.
    fn repeat(
        &mut self,
        body: &[Statement],
        mut states: States,
        views: &[View],
        depth: usize,
    ) -> Result<States, Stop> {
        let mut new = states.clone();
        while !new.is_empty() {
            let mut next = States::new();
            for &view in views {
                next.extend(self.block(body, new.clone(), view, depth)?);
            }
            new = &next - &states;
            states.extend(next);
        }
        Ok(states)
    }

    /// What `states` say of the variables that `body` assigns: which are constant, which equal or
    /// opposite to another, and the values of the rest unless they take all.
    fn condition(&self, body: &[Statement], states: &States) -> Option<String> {
        let assigned = known::assigned(body);
        let name = |variable: usize| &self.program.variables[variable].name;
        let literal =
            |variable, value| format!("{}{}", if value { "" } else { "not " }, name(variable));
        let (first, mut facts, mut free) = (states.first()?, Vec::new(), Vec::new());
        for variable in 0..self.program.variables.len() {
            let tied = |&&other: &&usize| {
                states
                    .iter()
                    .all(|flags| flags[variable] ^ flags[other] == first[variable] ^ first[other])
            };
            if states
                .iter()
                .all(|flags| flags[variable] == first[variable])
            {
                facts.extend(
                    assigned
                        .contains_key(&variable)
                        .then(|| literal(variable, first[variable])),
                );
            } else if let Some(&other) = free.iter().find(tied) {
                let relation = if first[variable] == first[other] {
                    "="
                } else {
                    "!="
                };
                facts.push(format!("{} {relation} {}", name(other), name(variable)));
            } else {
                free.push(variable);
            }
        }
        if states.len() <= LISTED && (states.len().ilog2() as usize) < free.len() {
            let spelt = |flags: &FixedBitSet| {
                Vec::from_iter(free.iter().map(|&it| literal(it, flags[it]))).join(" and ")
            };
            facts.push(format!(
                "({})",
                Vec::from_iter(states.iter().map(spelt)).join(" or ")
            ));
        }
        (!facts.is_empty()).then(|| facts.join(" and "))
    }
}
