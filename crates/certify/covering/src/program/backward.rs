//! The states from which some run of a block can end in a given set: its preimage.
//!
//! An inner loop is taken to read any cells before the outer cell, then that cell, then any cells
//! after it. The true array is one such choice, so no run is missed.

use std::cmp::Ordering;
use std::ptr;

use dataword_automata::Dfa;
use dataword_base::Meter;
use dataword_checker::Refusal;
use dataword_programs::tree::{Action, Comparison, Data, Index, Loop, Statement, Test};
use dataword_syntax::{Side, Tag};
use rustc_hash::FxHashMap;

use crate::bdd::{Diagrams, FALSE, Function, TRUE};
use crate::format::{Promise, PromiseId};
use crate::nfa::try_explore;
use crate::promises::at_own;
use crate::question::{Question, Role};

/// A variable beyond the program's own: the `assert` that is aimed at has failed.
pub(super) const FAILED: usize = usize::MAX - 1;

/// The symbols under the outer and the inner loop, and how the inner cell stands to the outer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct View {
    symbols: [u32; 2],
    side: Side,
    place: Ordering,
}

/// What a failing `assert` does.
#[derive(Clone, Copy)]
pub(super) enum Asserts<'a> {
    /// It discards the run.
    Block,
    /// This one sets [`FAILED`], and the others are passed over.
    Aim(Option<&'a Statement>),
    /// Each sets [`FAILED`].
    Every,
}

/// An inner loop at which runs stop, with the set to be in there. `after` receives the set that
/// they must be in once it is over.
pub(super) struct Pause<'a> {
    pub inner: &'a Loop,
    pub before: Function,
    pub after: Function,
}

/// An exit of an inner loop: a run on which the promise is true must end in the set.
pub(super) type Exit = (Option<PromiseId>, Function);

pub(super) struct Backward<'a> {
    pub diagrams: Diagrams,
    /// For each symbol, its tag and the constant that its value is.
    pub cells: Vec<(Tag, Option<u64>)>,
    promises: &'a [Promise],
    asserts: Asserts<'a>,
    /// Results for the present `asserts`: of one cell of an inner loop, and of all.
    steps: FxHashMap<(usize, View, Function), Function>,
    scans: FxHashMap<(Option<usize>, u32, Vec<Exit>), Function>,
}

impl View {
    /// Both loops are at the same cell. It serves outside the inner loop too.
    pub fn own(symbol: u32) -> Self {
        Self {
            symbols: [symbol; 2],
            side: Side::Same,
            place: Ordering::Equal,
        }
    }
}

fn outside() -> Refusal {
    Refusal::Invalid(
        "the program has more than Boolean variables, equality and two nested loops".to_owned(),
    )
}

impl<'a> Pause<'a> {
    pub fn new(inner: &'a Loop, before: Function) -> Self {
        Self {
            inner,
            before,
            after: TRUE,
        }
    }
}

impl<'a> Backward<'a> {
    pub fn new(question: &Question, role: Role, promises: &'a [Promise], meter: &Meter) -> Self {
        let tags = question.tags(role).map(|tag| tag.unwrap_or(Tag(0)));
        let constants = question.symbols.iter().map(|it| it.constant);
        Self {
            diagrams: Diagrams::new(meter),
            cells: tags.zip(constants).collect(),
            promises,
            asserts: Asserts::Block,
            steps: FxHashMap::default(),
            scans: FxHashMap::default(),
        }
    }

    pub fn set_asserts(&mut self, asserts: Asserts<'a>) {
        self.asserts = asserts;
        self.steps.clear();
        self.scans.clear();
    }

    /// Within a round of an outer loop, `pauses` is given; within an inner loop, it is not.
    pub fn block(
        &mut self,
        block: &[Statement],
        mut set: Function,
        view: View,
        mut pauses: Option<&mut [Pause]>,
    ) -> Result<Function, Refusal> {
        for statement in block.iter().rev() {
            self.diagrams.meter.spend(30)?;
            set = match (&statement.action, self.asserts) {
                (Action::SetFlag(variable, test), _) => {
                    let value = self.test(test, view)?;
                    self.diagrams
                        .substitute(set, &|it| (it == *variable).then_some(value))?
                }
                (Action::Assert(test), Asserts::Aim(_) | Asserts::Every) => {
                    let holds = self.test(test, view)?;
                    let is_aim = match self.asserts {
                        Asserts::Aim(aimed) => aimed.is_some_and(|it| ptr::eq(it, statement)),
                        _ => true,
                    };
                    let failing = self
                        .diagrams
                        .substitute(set, &|it| (is_aim && it == FAILED).then_some(TRUE))?;
                    self.diagrams.ite(holds, set, failing)?
                }
                (Action::Assume(test) | Action::Assert(test), _) => {
                    let (holds, failed) = (self.test(test, view)?, self.diagrams.variable(FAILED));
                    let aiming = matches!(self.asserts, Asserts::Aim(Some(_)) | Asserts::Every);
                    let going_on = self
                        .diagrams
                        .or(holds, if aiming { failed } else { FALSE })?;
                    self.diagrams.and(going_on, set)?
                }
                (Action::If(arms, otherwise), _) => {
                    let mut rest = self.block(otherwise, set, view, pauses.as_deref_mut())?;
                    for arm in arms.iter().rev() {
                        let taken = self.block(&arm.body, set, view, pauses.as_deref_mut())?;
                        rest = self.branch(arm.test.as_ref(), view, taken, rest)?;
                    }
                    rest
                }
                (Action::For(inner), _) => {
                    let mut pauses = pauses.as_deref_mut().ok_or_else(outside)?.iter_mut();
                    match pauses.find(|pause| ptr::eq(pause.inner, inner)) {
                        Some(pause) => {
                            pause.after = set;
                            pause.before
                        }
                        None => self.scan(Some(inner), view.symbols[0], vec![(None, set)])?,
                    }
                }
                _ => return Err(outside()),
            };
        }
        Ok(set)
    }

    /// With no test, both ways are open.
    pub fn branch(
        &mut self,
        test: Option<&Test>,
        view: View,
        yes: Function,
        no: Function,
    ) -> Result<Function, Refusal> {
        let test = test.map_or(Ok(yes), |test| self.test(test, view))?;
        Ok(self.diagrams.ite(test, yes, no)?)
    }

    /// The states from which, on some cells, `inner` can end in the sets of all the exits whose
    /// promises are true of those cells. With no loop, the state stays as it is.
    pub fn scan(
        &mut self,
        inner: Option<&Loop>,
        own: u32,
        exits: Vec<Exit>,
    ) -> Result<Function, Refusal> {
        let key = (inner.map(|it| it.number), own, exits);
        if let Some(&known) = self.scans.get(&key) {
            return Ok(known);
        }
        let (exits, count, promises) = (&key.2, self.cells.len(), self.promises);
        let dfas = Vec::from_iter(
            exits
                .iter()
                .map(|exit| Some(&promises[exit.0? as usize].dfa)),
        );
        // Arcs are labelled by a symbol and a side, and that of the outer cell comes last.
        let arcs = |(states, passed): &(Vec<u32>, bool), meter: &mut Meter| {
            meter.spend(10 * count * states.len())?;
            let next = |step: &dyn Fn(&Dfa, u32) -> u32| {
                Vec::from_iter(
                    dfas.iter()
                        .zip(states)
                        .map(|(dfa, &state)| dfa.map_or(0, |dfa| step(dfa, state))),
                )
            };
            let cell = |n: u32| {
                (
                    n,
                    (
                        next(&|dfa, state| dfa.step(state, n / 2, Side::BOTH[n as usize % 2])),
                        *passed,
                    ),
                )
            };
            let outer = (!passed).then(|| {
                (
                    u32::MAX,
                    (next(&|dfa, state| at_own(dfa, state, own, count)), true),
                )
            });
            Ok((0..2 * count as u32).map(cell).chain(outer).collect())
        };
        let start = (vec![Dfa::INITIAL; dfas.len()], false);
        let (graph, keys) = try_explore([start], arcs, |_| false, &mut self.diagrams.meter)?;
        let mut sets = Vec::new();
        for (states, passed) in &keys {
            let open = |&n: &usize| dfas[n].is_none_or(|dfa| dfa.accepts(states[n]));
            let mut open = (0..exits.len()).filter(open);
            sets.push(open.try_fold(Function::from(*passed), |all, n| {
                self.diagrams.and(all, exits[n].1)
            })?);
        }
        let mut before = Vec::new();
        while sets != before {
            before.clone_from(&sets);
            for (state, (_, passed)) in keys.iter().enumerate().rev() {
                for (n, target) in graph.from(state as u32) {
                    let view = match n {
                        u32::MAX => View::own(own),
                        _ => View {
                            symbols: [own, n / 2],
                            side: Side::BOTH[n as usize % 2],
                            place: if *passed {
                                Ordering::Greater
                            } else {
                                Ordering::Less
                            },
                        },
                    };
                    let set = self.step(inner, view, sets[target as usize])?;
                    sets[state] = self.diagrams.or(sets[state], set)?;
                }
            }
        }
        self.scans.insert(key, sets[0]);
        Ok(sets[0])
    }

    fn step(
        &mut self,
        inner: Option<&Loop>,
        view: View,
        after: Function,
    ) -> Result<Function, Refusal> {
        self.diagrams.meter.spend(30)?;
        let Some(inner) = inner else { return Ok(after) };
        if let Some(&known) = self.steps.get(&(inner.number, view, after)) {
            return Ok(known);
        }
        let before = self.block(&inner.body, after, view, None)?;
        self.steps.insert((inner.number, view, after), before);
        Ok(before)
    }

    pub fn test(&mut self, test: &Test, view: View) -> Result<Function, Refusal> {
        let parts = test.children().map(|part| self.test(part, view));
        let parts: Vec<Function> = parts.collect::<Result<_, _>>()?;
        let (diagrams, cell) = (&mut self.diagrams, |depth: usize| {
            self.cells[view.symbols[depth.min(1)] as usize]
        });
        let place = |depth| {
            if depth == 0 {
                Ordering::Equal
            } else {
                view.place
            }
        };
        let equality = |comparison: Comparison, equal| {
            Function::from(comparison.holds(if equal {
                Ordering::Equal
            } else {
                Ordering::Less
            }))
        };
        use Data::{Cell, Constant};
        use Index::Loop as At;
        Ok(match *test {
            Test::Constant(truth) => truth.into(),
            Test::Flag(variable) => diagrams.variable(variable),
            Test::Not(_) => diagrams.not(parts[0])?,
            Test::All(_) => parts
                .iter()
                .try_rfold(TRUE, |all, &it| diagrams.and(it, all))?,
            Test::Any(_) => parts
                .iter()
                .try_rfold(FALSE, |any, &it| diagrams.or(it, any))?,
            Test::Equivalent(..) => {
                let differs = diagrams.not(parts[1])?;
                diagrams.ite(parts[0], parts[1], differs)?
            }
            Test::Indices(comparison, At(left), At(right)) => {
                comparison.holds(place(left).cmp(&place(right))).into()
            }
            Test::HasTag(At(depth), tag) => (cell(depth).0 == tag).into(),
            Test::SameTag(At(left), At(right)) => (cell(left).0 == cell(right).0).into(),
            Test::Values(comparison, Constant(left), Constant(right)) => {
                comparison.holds(left.cmp(&right)).into()
            }
            Test::Values(comparison, ..) if comparison.orders() => return Err(outside()),
            Test::Values(comparison, Cell(At(left)), Cell(At(right))) => {
                equality(comparison, left == right || view.side == Side::Same)
            }
            Test::Values(comparison, Cell(At(depth)), Constant(constant))
            | Test::Values(comparison, Constant(constant), Cell(At(depth))) => {
                equality(comparison, cell(depth).1 == Some(constant))
            }
            _ => return Err(outside()),
        })
    }
}
