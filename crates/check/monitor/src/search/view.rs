//! An automaton as one value sees it: the transducer and the class condition side by side.
//!
//! With a deterministic transducer, a word is accepted exactly if the view of each of its values
//! accepts. With any other, each value may here pick a run of its own. That is still necessary for
//! acceptance, so it finds violations early and prunes the search for a run that suits them all.

use dataword_automata::{ClassState, Dfa, Factored, Transducer, TransducerState};
use dataword_base::{Meter, Stop, cost};
use dataword_syntax::Side;

use super::Numbering;
use super::nfa::{Nfa, label};
use crate::monitor::class::Class;
use crate::monitor::rule::{Rule, Verdict};

/// The most work for a subset construction that only prunes.
pub const OPTIONAL_WORK: u64 = 200_000_000;

/// An automaton, prepared for logs.
#[derive(Debug)]
pub struct View {
    pub(super) transducer: Transducer,
    pub(super) condition: Dfa,
    /// The pairs of states that some word reaches.
    pub(super) pairs: Numbering<(TransducerState, ClassState)>,
    /// Its states are the `pairs`.
    pub(super) nfa: Nfa,
}

/// A state of the condition that the monitor runs for each value.
#[derive(PartialEq, Eq, Hash)]
enum ViewState {
    /// Sets of the transducer's states, and of pairs.
    Live(ClassState, ClassState),
    Dead,
    /// The transducer has no run, which is reported once and not for each value.
    NoRun,
}

impl View {
    pub fn new(automaton: &Factored, meter: &mut Meter) -> Result<Self, Stop> {
        let transducer = automaton.transducer.trim();
        let condition = automaton.condition(meter)?.dfa;
        let starts = transducer
            .initial
            .iter()
            .map(|&state| (state, Dfa::INITIAL));
        let mut pairs: Numbering<_> = starts.collect();
        let mut nfa = Nfa {
            tags: automaton.alphabet.names.len(),
            initial: (0..pairs.len() as u32).collect(),
            accepting: Vec::new(),
            edges: Vec::new(),
        };
        while let Some(&(state, class)) = pairs.get_index(nfa.edges.len()) {
            let mut edges = Vec::new();
            for edge in &transducer.edges[state as usize] {
                meter.spend(cost::ALLOCATION)?;
                for side in Side::BOTH {
                    let target = (edge.target, condition.step(class, edge.letter, side));
                    edges.push((label(edge.tag, side), pairs.insert_full(target).0 as u32));
                }
            }
            nfa.edges.push(edges);
            nfa.accepting
                .push(transducer.accepting[state as usize] && condition.accepts(class));
        }
        nfa.prune();
        Ok(Self {
            transducer,
            condition,
            pairs,
            nfa,
        })
    }

    /// Whether [`View::rule`] decides acceptance. Otherwise a log that satisfies it is yet to be
    /// given to [`View::accepts`].
    pub fn is_deterministic(&self) -> bool {
        self.transducer.is_deterministic()
    }

    /// A rule that every accepted word satisfies.
    pub fn rule(&self, meter: &mut Meter) -> Result<Rule, Stop> {
        if self.is_deterministic() {
            return self.determinised(meter);
        }
        let rule = meter.attempt(OPTIONAL_WORK, |meter| self.determinised(meter))?;
        Ok(rule.unwrap_or_else(Rule::empty))
    }

    fn determinised(&self, meter: &mut Meter) -> Result<Rule, Stop> {
        let (runs, views) = (self.tag_words().subsets(meter)?, self.nfa.subsets(meter)?);
        let state_of = |run: ClassState, view: ClassState| {
            if runs.members[run as usize].is_empty() {
                ViewState::NoRun
            } else if views.members[view as usize].is_empty() {
                ViewState::Dead
            } else {
                ViewState::Live(run, view)
            }
        };
        let step = |from: &ViewState, tag, side| match *from {
            ViewState::Live(run, view) => state_of(
                runs.dfa.step(run, tag, side),
                views.dfa.step(view, tag, side),
            ),
            ViewState::Dead => ViewState::Dead,
            ViewState::NoRun => ViewState::NoRun,
        };
        let class_accepts = |&pair: &u32| self.condition.accepts(self.pairs[pair as usize].1);
        let accepts = |at: &ViewState| match *at {
            ViewState::Live(run, view) if runs.dfa.accepts(run) => views.dfa.accepts(view),
            ViewState::Live(_, view) => views.members[view as usize].iter().any(class_accepts),
            ViewState::Dead => false,
            ViewState::NoRun => true,
        };
        let start = state_of(Dfa::INITIAL, Dfa::INITIAL);
        let (dfa, states) = Dfa::explore(self.nfa.tags, start, step, accepts, meter)?;
        let mut class = Class::new(dfa);
        class.no_run = (0..)
            .zip(&states)
            .find(|it| *it.1 == ViewState::NoRun)
            .map(|it| it.0);

        let mut rule = Rule::empty();
        rule.each = Some(rule.add(class, true));
        if runs.dfa.accepting.contains(&false) {
            rule.rest = Verdict::Passes(rule.add(Class::new(runs.dfa), false));
        }
        Ok(rule)
    }

    /// The transducer without its output.
    fn tag_words(&self) -> Nfa {
        let edges = self.transducer.edges.iter().map(|edges| {
            let both = edges
                .iter()
                .map(|it| Side::BOTH.map(|side| (label(it.tag, side), it.target)));
            both.flatten().collect()
        });
        Nfa {
            tags: self.nfa.tags,
            initial: self.transducer.initial.clone(),
            accepting: self.transducer.accepting.clone(),
            edges: edges.collect(),
        }
    }
}
