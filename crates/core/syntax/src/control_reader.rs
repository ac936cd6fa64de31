//! Reads the `initial` and `accept` lines and the transitions of a block or a counter machine.

use dataword_base::{Diagnostic, Numbering, Span, graph};

use super::{Cursor, Name, Parsed};
use crate::Control;

/// The keywords that can follow a name.
const FOLLOWERS: [&str; 7] = [
    "on",
    "do",
    "emit",
    "initial",
    "accept",
    "otherwise",
    "counters",
];

pub struct ControlReader<L> {
    states: Numbering<String>,
    control: Control<L>,
    /// Where each entry of `initial` and `accept` stands.
    listed: Vec<(u32, Span)>,
    /// Whether an item had an error, so that what seems to be missing may be there.
    damaged: bool,
}

impl Cursor<'_> {
    /// Whether a transition starts here. Its source may be spelt like a keyword.
    pub fn at_transition(&self) -> bool {
        self.peek().is_name() && self.peek_at(1).is("->")
    }

    /// Takes a keyword, unless it is the source of the next transition.
    pub fn keyword(&mut self, keyword: &'static str) -> bool {
        !self.at_transition() && self.take(keyword)
    }

    /// Takes a name, unless it begins the next part or item, which shows that one was left out.
    pub fn operand(&mut self, what: &'static str) -> Parsed<Name> {
        let continues = |distance| FOLLOWERS.iter().any(|word| self.peek_at(distance).is(word));
        let has_operand = self.peek_at(1).is_name() && !continues(1) && !self.peek_at(2).is("->");
        if self.at_transition() || continues(0) && has_operand {
            let message = format!("expected {what} after this");
            return Err(self.error(Diagnostic::error(self.previous(), message)));
        }
        self.name(what)
    }

    fn at_list(&self) -> bool {
        self.peek().is("initial") || self.peek().is("accept")
    }
}

impl<L> Default for ControlReader<L> {
    fn default() -> Self {
        Self::new()
    }
}

impl<L> ControlReader<L> {
    pub fn new() -> Self {
        Self {
            states: Numbering::default(),
            control: Control::default(),
            listed: Vec::new(),
            damaged: false,
        }
    }

    /// Reads an `initial` line, an `accept` line or a transition, whose label `label` reads.
    pub fn item(
        &mut self,
        cursor: &mut Cursor,
        label: impl FnOnce(&mut Cursor) -> Parsed<L>,
    ) -> Parsed<()> {
        if cursor.keyword("initial") {
            let states = self.list(cursor)?;
            self.control.initial.extend(states);
        } else if cursor.keyword("accept") {
            let states = self.list(cursor)?;
            self.control.accept.extend(states);
        } else {
            let may_lack_arrow = cursor.peek().starts_line && cursor.peek().is_name();
            if !cursor.at_transition() && (!may_lack_arrow || cursor.mismatch().help.is_some()) {
                return Err(cursor.expected("a transition"));
            }
            let source = self.number(cursor.name("a state")?);
            cursor.expect("->")?;

            let target = self.number(cursor.operand("a state")?);
            self.control.add(source, target, label(cursor)?);
        }
        Ok(())
    }

    /// Skips the rest of a faulty item that began at `start`. `others` start items too.
    pub fn recover(&mut self, cursor: &mut Cursor, start: usize, others: &[&str]) {
        self.damaged = true;
        cursor.recover(start, |cursor| {
            cursor.at_transition()
                || cursor.at_list()
                || others.iter().any(|word| cursor.peek().is(word))
        });
    }

    /// The control of the part that is called `what` and starts at `heading`.
    pub fn finish(mut self, cursor: &mut Cursor, what: &str, heading: Span) -> Control<L> {
        if !self.damaged {
            self.check(cursor, what, heading);
        }
        self.control.states = self.states.into_iter().collect();
        self.control
    }

    fn check(&self, cursor: &mut Cursor, what: &str, heading: Span) {
        /// More would be cut off anyway, and each costs a search for a near name.
        const MOST_WARNINGS: usize = 5;
        let Control {
            initial,
            accept,
            rules,
            ..
        } = &self.control;
        if initial.is_empty() {
            let error = Diagnostic::error(heading, format!("the {what} has no initial state"));
            cursor.error(error.with_help("add a line such as `initial q0`"));
        } else if accept.is_empty() {
            let message = format!("the {what} has no `accept` line, so nothing is accepted");
            cursor.warn(Diagnostic::warning(heading, message));
        }
        let ends = rules.iter().flat_map(|rule| [rule.source, rule.target]);
        let used = graph::marks(self.states.len(), ends);
        let starts = graph::marks(self.states.len(), initial.iter().copied());
        let accepts = graph::marks(self.states.len(), accept.iter().copied());
        let idle = self.listed.iter().filter(|&&(state, _)| {
            let state = state as usize;
            !(rules.is_empty() || used[state] || starts[state] && accepts[state])
        });
        for &(state, span) in idle.take(MOST_WARNINGS) {
            let name = &self.states[state as usize];
            let others = graph::members(&used).map(|state| self.states[state as usize].as_str());
            let message = format!("no transition enters or leaves the state `{name}`");
            cursor.warn(Diagnostic::warning(span, message).suggesting(name, others));
        }
    }

    fn list(&mut self, cursor: &mut Cursor) -> Parsed<Vec<u32>> {
        cursor.list(|cursor| {
            let name = cursor.operand("a state")?;
            let span = name.span;
            let state = self.number(name);
            self.listed.push((state, span));
            Ok(state)
        })
    }

    fn number(&mut self, name: Name) -> u32 {
        self.states.insert_full(name.text).0 as u32
    }
}
