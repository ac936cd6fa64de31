//! What a formula still asks of the rest of a log, and how a row changes that.
//!
//! This is formula progression (Bacchus and Kabanza): `p until q` at a row is `q or (p and W)`,
//! where `W` waits to ask the same of the next row. Of two waits that differ only in their
//! deadline, one mostly implies the other and replaces it.

use dataword_logs::{Place, Time};

use crate::rules::compile::graph::{Graph, Node, NodeId, Window};
use crate::rules::verdict::{Moment, Verdict};

/// The start of a wait whose window is open for good.
const LONG_AGO: Time = Time::MIN;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Residual {
    Wait(Wait),
    /// A conjunction if the flag is set. Its parts are sorted, at least two, and not of its kind.
    Junction(bool, Vec<Residual>),
}

/// A future operator, or its negation, that the rows so far have not decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wait {
    pub node: NodeId,
    is_positive: bool,
    /// The time from which its window counts.
    since: Time,
    /// The row that set its deadline, if it has one.
    origin: Place,
}

/// One row, or else the mere passing of time, applied to residuals.
pub struct Progression<'a> {
    pub graph: &'a Graph,
    /// The truth at the row of each node that does not look ahead, and for a pattern whether it can
    /// still match. `None` if there is no row.
    pub truth: Option<&'a [bool]>,
    pub now: Time,
    pub place: Place,
    /// The parts of the junctions that are being built.
    pub stack: &'a mut Vec<Residual>,
    /// How many nodes have been unfolded.
    pub work: usize,
}

/// `None` if what is left to decide has been pushed.
type Decided = Option<bool>;

impl Wait {
    /// A wait with no clock.
    pub fn new(node: NodeId, is_positive: bool) -> Self {
        Self {
            node,
            is_positive,
            since: LONG_AGO,
            origin: Place::default(),
        }
    }

    /// When its clock was started, and by which row if it has a deadline.
    pub fn clock(&self) -> Option<(Time, Place)> {
        self.has_clock().then_some((self.since, self.origin))
    }

    fn has_clock(&self) -> bool {
        self.since != LONG_AGO
    }

    pub fn due(&self, graph: &Graph) -> Option<Time> {
        Some(self.since.saturating_add(window(graph, self.node).most?))
    }

    /// Its verdict if no row comes before the log ends, at the time `now`.
    fn outlook(
        &self,
        graph: &Graph,
        now: Time,
        matches: &dyn Fn(NodeId) -> bool,
    ) -> Verdict<Place> {
        let (truth, awaited) = match graph[self.node] {
            Node::Until {
                is_weak, awaited, ..
            } => (is_weak, awaited),
            Node::Next { awaited, .. } => (false, awaited),
            _ => (matches(self.node), None),
        };
        let moment = match self.due(graph) {
            Some(due) => Moment::deadline(due, self.origin, awaited, now),
            None => Moment::end(awaited),
        };
        Verdict::new(truth == self.is_positive, moment)
    }
}

impl Residual {
    pub fn for_each_wait(&self, visit: &mut impl FnMut(&Wait)) {
        match self {
            Self::Wait(wait) => visit(wait),
            Self::Junction(_, parts) => parts.iter().for_each(|it| it.for_each_wait(visit)),
        }
    }

    /// Makes it as if all its clocks had been started by the row at `place`.
    pub fn set_clocks(&mut self, now: Time, place: Place) {
        match self {
            Self::Wait(wait) if wait.has_clock() => {
                let has_deadline = wait.origin != Place::default();
                wait.since = now;
                wait.origin = if has_deadline { place } else { wait.origin };
            }
            Self::Wait(_) => {}
            Self::Junction(_, parts) => parts.iter_mut().for_each(|it| it.set_clocks(now, place)),
        }
    }

    /// The verdict of a junction if no row comes before the log ends, at the time `now`. `matches`
    /// says whether a pattern does.
    pub fn outlook(
        parts: &[Self],
        is_all: bool,
        graph: &Graph,
        now: Time,
        matches: &dyn Fn(NodeId) -> bool,
    ) -> Verdict<Place> {
        let each = parts.iter().map(|part| match part {
            Self::Wait(wait) => wait.outlook(graph, now, matches),
            Self::Junction(is_all, parts) => Self::outlook(parts, *is_all, graph, now, matches),
        });
        each.fold(Verdict::extreme(is_all), |all, one| all.joined(one, is_all))
    }
}

impl Progression<'_> {
    /// Leaves on the stack the conjuncts that follow from these, and says whether they can hold.
    /// `root` is the formula itself, if this is the first row.
    pub fn run(&mut self, root: Option<NodeId>, conjuncts: &[Residual]) -> bool {
        self.stack.clear();
        let is_alive = root.is_none_or(|root| self.unfold(root, true, true) != Some(false))
            && conjuncts
                .iter()
                .all(|it| self.advance(it, true) != Some(false));
        self.simplify(0, true);
        is_alive
    }

    /// In all of these, `in_all` is the kind of the junction that the result is a part of.
    fn advance(&mut self, residual: &Residual, in_all: bool) -> Decided {
        match residual {
            Residual::Wait(wait) => self.resume(*wait, in_all),
            Residual::Junction(is_all, parts) => self.join(*is_all, in_all, parts, |this, part| {
                this.advance(part, *is_all)
            }),
        }
    }

    fn resume(&mut self, mut wait: Wait, in_all: bool) -> Decided {
        self.work += 1;
        let (window, age) = (
            window(self.graph, wait.node),
            self.now.saturating_sub(wait.since),
        );
        let (is_positive, is_open) = (wait.is_positive, age >= window.least || !wait.has_clock());
        if window.has_closed(age) {
            return Some(!is_positive);
        }
        if is_open && window.most.is_none() {
            wait.since = LONG_AGO;
        }
        match (&self.graph[wait.node], self.truth) {
            (&Node::Next { operand, .. }, Some(_)) => self.unfold(operand, is_positive, in_all),
            (Node::Matches(..), Some(truth)) if !truth[wait.node] => Some(!is_positive),
            (&Node::Until { hold, goal, .. }, Some(_)) => {
                let go_on = |this: &mut Self| {
                    this.join(
                        is_positive,
                        !is_positive,
                        [true, false],
                        |this, is_first| match is_first {
                            true => this.unfold(hold, is_positive, is_positive),
                            false => this.push(wait),
                        },
                    )
                };
                self.join(
                    !is_positive,
                    in_all,
                    [true, false],
                    |this, is_first| match is_first {
                        true if is_open => this.unfold(goal, is_positive, !is_positive),
                        true => Some(!is_positive),
                        false => go_on(this),
                    },
                )
            }
            _ => self.push(wait),
        }
    }

    /// Asks a formula, or its negation, of this row.
    #[inline]
    fn unfold(&mut self, node: NodeId, is_positive: bool, in_all: bool) -> Decided {
        match self.truth {
            Some(truth) if !self.graph.looks_ahead(node) => Some(truth[node] == is_positive),
            _ => self.unfold_future(node, is_positive, in_all),
        }
    }

    fn unfold_future(&mut self, node: NodeId, is_positive: bool, in_all: bool) -> Decided {
        let mut wait = Wait::new(node, is_positive);
        match self.graph[node] {
            Node::Not(operand) => self.unfold(operand, !is_positive, in_all),
            Node::Junction(is_all, ref parts) => {
                let is_all = is_all == is_positive;
                self.join(is_all, in_all, parts, |this, &it| {
                    this.unfold(it, is_positive, is_all)
                })
            }
            Node::Next { .. } => self.push(wait),
            Node::Until { window, .. } if window != Window::ANY => {
                wait.since = self.now;
                wait.origin = window.most.map_or(wait.origin, |_| self.place);
                self.resume(wait, in_all)
            }
            _ => self.resume(wait, in_all),
        }
    }

    fn push(&mut self, wait: Wait) -> Decided {
        self.stack.push(Residual::Wait(wait));
        None
    }

    #[inline]
    fn join<Part>(
        &mut self,
        is_all: bool,
        in_all: bool,
        parts: impl IntoIterator<Item = Part>,
        mut each: impl FnMut(&mut Self, Part) -> Decided,
    ) -> Decided {
        let start = self.stack.len();
        for part in parts {
            if each(self, part) == Some(!is_all) {
                self.stack.truncate(start);
                return Some(!is_all);
            }
        }
        match &self.stack[start..] {
            [] => return Some(is_all),
            [Residual::Wait(_)] => {}
            _ if is_all == in_all => {}
            _ => self.close(start, is_all),
        }
        None
    }

    /// Makes the parts from `start` on into parts of a junction of the other kind.
    fn close(&mut self, start: usize, is_all: bool) {
        self.simplify(start, is_all);
        let mut parts = self.stack.split_off(start);
        match &mut parts[..] {
            [Residual::Junction(_, inner)] => self.stack.append(inner),
            [Residual::Wait(_)] => self.stack.append(&mut parts),
            _ => self.stack.push(Residual::Junction(is_all, parts)),
        }
    }

    /// Sorts the parts from `start` on, and drops those that a neighbour makes needless.
    fn simplify(&mut self, start: usize, is_all: bool) {
        if self.stack.len() < start + 2 {
            return;
        }
        self.stack[start..].sort();
        let mut last = start;
        for next in start + 1..self.stack.len() {
            match needed(self.graph, [&self.stack[last], &self.stack[next]], is_all) {
                [true, true] => {
                    last += 1;
                    self.stack.swap(last, next);
                }
                [false, _] => self.stack.swap(last, next),
                [true, false] => {}
            }
        }
        self.stack.truncate(last + 1);
    }
}

/// Which of two sorted parts a junction needs.
fn needed(graph: &Graph, parts: [&Residual; 2], is_all: bool) -> [bool; 2] {
    let [Residual::Wait(early), Residual::Wait(late)] = parts else {
        return [true, parts[0] != parts[1]];
    };
    if (early.node, early.is_positive) != (late.node, late.is_positive) {
        return [true, true];
    }
    // The window that is left of one lies within that of the other, and is the harder to meet.
    let is_early_harder = match window(graph, early.node) {
        Window { most: None, .. } => false,
        Window { least, .. } if least == 0 || early.since == late.since => true,
        _ => return [true, true],
    };
    let keeps_early = is_early_harder == (is_all == early.is_positive);
    [keeps_early, !keeps_early]
}

fn window(graph: &Graph, node: NodeId) -> Window {
    match graph[node] {
        Node::Until { window, .. } => window,
        _ => Window::ANY,
    }
}
