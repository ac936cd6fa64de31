//! The moves from one state of the tableau.
//!
//! A search decides, for one modality or mark at a time, whether it is demanded, until every goal is
//! settled. Whatever is true at a position thus matches one of its branches. Formulas are monotone in
//! the demands, so a branch is left out if another demands no more and offers no less.

use std::collections::{BTreeMap, BTreeSet};

use dataword_base::{Meter, Stop};
use dataword_logic::modal::{Direction, Literal, Node};
use dataword_syntax::Tag;
use fixedbitset::FixedBitSet;

use crate::monitor::{Condition, Signal};
use crate::tableau::{Move, Place, Signals, State, Tableau, Watcher, watchers};

/// The work on one node of a formula, and on one watcher.
const NODE: usize = 15;
const WATCHER: usize = 100;

/// Whether a literal follows from the tag, the state and the demands so far. A literal and its
/// negation may both be `No`, since a run need demand neither.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    No,
    Open,
    Yes,
}

/// A branch of the search.
#[derive(Clone)]
struct Branch {
    /// By literal.
    truths: Vec<Truth>,
    /// The literals that it demands, and once it is complete the wanted ones that it cannot offer.
    obligations: FixedBitSet,
}

/// What a state asks of the next position.
struct Agenda<'a> {
    tableau: &'a Tableau,
    state: &'a State,
    /// The watchers that can still matter, with their numbers. The others are forgotten.
    watchers: Vec<(usize, Watcher)>,
    required: Vec<Literal>,
    /// The bodies whose offer would make a difference.
    wanted: Vec<Literal>,
    /// The nodes that those are made of, operands first.
    nodes: Vec<Literal>,
    start: Branch,
}

impl Tableau {
    /// The moves from a state that the tableau made.
    pub fn moves(&self, state: &State, meter: &mut Meter) -> Result<Vec<Move>, Stop> {
        meter.spend(NODE * self.table.size() + WATCHER * self.watchers.len())?;
        let (agenda, mut moves) = (Agenda::new(self, state), Vec::new());
        for tag in self.alphabet.tags() {
            for branch in agenda.branches(tag, meter)? {
                meter.spend(WATCHER * (1 + agenda.watchers.len()))?;
                moves.extend(agenda.follow(tag, &branch));
            }
        }
        Ok(moves)
    }
}

impl Branch {
    fn truth(&self, literal: Literal) -> Truth {
        self.truths[literal.index()]
    }

    fn grant(&mut self, literal: Literal) {
        self.truths[literal.index()] = Truth::Yes;
        let negation = &mut self.truths[(!literal).index()];
        if *negation == Truth::Open {
            *negation = Truth::No;
        }
    }
}

impl<'a> Agenda<'a> {
    fn new(tableau: &'a Tableau, state: &'a State) -> Self {
        let (table, case) = (&tableau.table, &tableau.cases[state.case]);
        let mut required = Vec::from_iter(state.is_first.then_some(case.root));
        let remembering = state
            .memories
            .keys()
            .map(|&number| tableau.watchers[number]);
        let demanded = remembering.filter_map(|it| match it.place {
            Place::State(monitor) if monitor.window.direction == Direction::Later => {
                Some(it.literal)
            }
            _ => None,
        });
        let roots = [required.clone(), case.lasting.clone(), demanded.collect()].concat();
        let numbered = |watcher: Watcher| {
            let number = tableau
                .watchers
                .partition_point(|it| it.literal < watcher.literal);
            (number, watcher)
        };
        let watchers: Vec<_> = watchers(table, &roots).into_iter().map(numbered).collect();

        let mut wanted = Vec::new();
        let mut start = Branch {
            truths: vec![Truth::Open; 2 * table.size()],
            obligations: FixedBitSet::with_capacity(2 * table.size()),
        };
        for &(number, watcher) in &watchers {
            let Place::State(monitor) = watcher.place else {
                wanted.push(watcher.body);
                continue;
            };
            let memory = state.memory(number);
            let [idle, demanding] = [false, true]
                .map(|demand| [false, true].map(|offer| monitor.step(memory, demand, offer)));
            match &idle {
                [None, _] => required.push(watcher.body),
                [without, with] if without != with => wanted.push(watcher.body),
                _ => {}
            }
            if demanding == idle {
                start.grant(watcher.literal);
            } else if demanding == [None, None] {
                start.truths[watcher.literal.index()] = Truth::No;
            }
        }
        Self {
            nodes: table.below(&[&required[..], &wanted].concat()),
            tableau,
            state,
            watchers,
            required,
            wanted,
            start,
        }
    }

    /// The complete branches that meet what is required, without those that others improve on.
    fn branches(&self, tag: Tag, meter: &mut Meter) -> Result<Vec<Branch>, Stop> {
        let (mut pending, mut complete) = (vec![self.start.clone()], Vec::<Branch>::new());
        while let Some(mut branch) = pending.pop() {
            meter.spend(NODE * (self.nodes.len() + complete.len()) + branch.truths.len())?;
            self.evaluate(tag, &mut branch);
            if self
                .required
                .iter()
                .any(|&it| branch.truth(it) == Truth::No)
            {
                continue;
            }
            let mut goals = self.required.iter().chain(&self.wanted);
            if let Some(&goal) = goals.find(|&&it| branch.truth(it) == Truth::Open) {
                let (literal, mut demanding) = (self.open_leaf(goal, &branch), branch.clone());
                demanding.grant(literal);
                demanding.obligations.insert(literal.index());
                branch.truths[literal.index()] = Truth::No;
                pending.extend([demanding, branch]);
                continue;
            }
            let literals = branch.truths.len();
            branch.obligations.grow(literals + self.wanted.len());
            for (at, &body) in self.wanted.iter().enumerate() {
                branch
                    .obligations
                    .set(literals + at, branch.truth(body) == Truth::No);
            }
            if !complete
                .iter()
                .any(|it| it.obligations.is_subset(&branch.obligations))
            {
                complete.retain(|it| !branch.obligations.is_subset(&it.obligations));
                complete.push(branch);
            }
        }
        Ok(complete)
    }

    fn evaluate(&self, tag: Tag, branch: &mut Branch) {
        for &node in &self.nodes {
            let (positive, negative) = match self.tableau.table.node(node) {
                Node::Tags(tags) if tags.contains(tag.index()) => (Truth::Yes, Truth::No),
                Node::Tags(_) => (Truth::No, Truth::Yes),
                Node::And(operands) => {
                    operands
                        .iter()
                        .fold((Truth::Yes, Truth::No), |so_far, &it| {
                            (
                                so_far.0.min(branch.truth(it)),
                                so_far.1.max(branch.truth(!it)),
                            )
                        })
                }
                _ => continue,
            };
            branch.truths[node.index()] = positive;
            branch.truths[(!node).index()] = negative;
        }
    }

    /// An undecided modality or mark that the open `goal` depends on.
    fn open_leaf(&self, mut goal: Literal, branch: &Branch) -> Literal {
        while let Node::And(operands) = self.tableau.table.node(goal) {
            let mut operands = operands.iter().map(|it| it.negated_if(goal.is_negated()));
            let open = operands.find(|&it| branch.truth(it) == Truth::Open);
            goal = open.expect("an open formula has an open operand");
        }
        goal
    }

    /// Steps the monitors of the state, and gathers the signals for those of the class.
    fn follow(&self, tag: Tag, branch: &Branch) -> Option<Move> {
        let demands = |literal: Literal| branch.obligations.contains(literal.index());
        let (mut memories, mut claimed) = (BTreeMap::new(), BTreeSet::new());
        let mut signals = Signals::new();
        for &(number, watcher) in &self.watchers {
            let demand = demands(watcher.literal);
            let offer = branch.truth(watcher.body) == Truth::Yes;
            let signal = match watcher.place {
                Place::State(monitor) => {
                    let memory = monitor.step(self.state.memory(number), demand, offer)?;
                    memories.extend((!memory.is_empty()).then_some((number, memory)));
                    None
                }
                Place::Class(Condition::Modality(monitor)) => {
                    let is_idle = !demand && offer == monitor.is_universal;
                    (!is_idle).then_some(Signal::Modality { demand, offer })
                }
                Place::Class(Condition::Mark) => {
                    let was_claimed = self.state.claimed.contains(&number);
                    claimed.extend((was_claimed || demand).then_some(number));
                    match (demand, was_claimed) {
                        (true, false) => Some(Signal::FirstMarked),
                        (true, true) => Some(Signal::Marked),
                        (false, _) => demands(!watcher.literal).then_some(Signal::Unmarked),
                    }
                }
            };
            signals.extend(signal.map(|signal| (number, signal)));
        }
        let target = State {
            case: self.state.case,
            is_first: false,
            memories,
            claimed,
        };
        Some(Move {
            tag,
            signals,
            target,
        })
    }
}

impl State {
    fn memory(&self, watcher: usize) -> &[u64] {
        self.memories.get(&watcher).map_or(&[], Vec::as_slice)
    }
}
