//! Boolean functions as reduced ordered binary decision diagrams: equal functions are equal numbers.
//!
//! Variables are ordered as they are first met, which keeps those close that one test compares.

use std::hash::Hash;

use dataword_base::{Meter, Numbering, Stop, cost, limits};
use rustc_hash::FxHashMap;

pub(crate) type Function = usize;
pub(crate) const FALSE: Function = 0;
pub(crate) const TRUE: Function = 1;

pub(crate) struct Diagrams<V> {
    variables: Numbering<V>,
    /// A position in `variables`, and the function where it is false and where it is true.
    nodes: Numbering<(usize, [Function; 2])>,
    results: FxHashMap<[Function; 3], Function>,
    depth: usize,
    pub meter: Meter,
}

impl<V: Copy + Eq + Hash> Diagrams<V> {
    pub fn new(meter: &Meter) -> Self {
        Self {
            nodes: Numbering::from_iter([FALSE, TRUE].map(|leaf| (usize::MAX, [leaf; 2]))),
            variables: Numbering::default(),
            results: FxHashMap::default(),
            depth: 0,
            meter: meter.budget().meter(),
        }
    }

    pub fn variable(&mut self, variable: V) -> Function {
        let (level, _) = self.variables.insert_full(variable);
        self.nodes.insert_full((level, [FALSE, TRUE])).0
    }

    pub fn not(&mut self, function: Function) -> Result<Function, Stop> {
        self.ite(function, FALSE, TRUE)
    }

    pub fn same(&mut self, left: Function, right: Function) -> Result<Function, Stop> {
        let differs = self.not(right)?;
        self.ite(left, right, differs)
    }

    pub fn all(&mut self, parts: &[Function]) -> Result<Function, Stop> {
        (parts.iter()).try_rfold(TRUE, |rest, &part| self.ite(part, rest, FALSE))
    }

    pub fn any(&mut self, parts: &[Function]) -> Result<Function, Stop> {
        (parts.iter()).try_rfold(FALSE, |rest, &part| self.ite(part, TRUE, rest))
    }

    /// If `test` then `yes` else `no`.
    pub fn ite(&mut self, test: Function, yes: Function, no: Function) -> Result<Function, Stop> {
        match [test, yes, no] {
            [FALSE, ..] => return Ok(no),
            [_, TRUE, FALSE] => return Ok(test),
            _ if test == TRUE || yes == no => return Ok(yes),
            key if let Some(&known) = self.results.get(&key) => return Ok(known),
            _ => self.descend()?,
        }
        let [first, second, third] = [test, yes, no].map(|function| self.nodes[function].0);
        let (top, mut halves) = (first.min(second).min(third), [FALSE; 2]);
        for (value, half) in halves.iter_mut().enumerate() {
            let [test, yes, no] = [test, yes, no].map(|function| match self.nodes[function] {
                (level, halves) if level == top => halves[value],
                _ => function,
            });
            *half = self.ite(test, yes, no)?;
        }
        let result = match halves {
            [low, high] if low == high => low,
            _ => self.nodes.insert_full((top, halves)).0,
        };
        self.results.insert([test, yes, no], result);
        self.depth -= 1;
        Ok(result)
    }

    /// Replaces one variable by `value`.
    pub fn assign(&mut self, it: Function, variable: V, value: Function) -> Result<Function, Stop> {
        self.substitute(it, |other| (other == variable).then_some(value))
    }

    /// Replaces all at once the variables for which `by` gives a function.
    pub fn substitute(
        &mut self,
        function: Function,
        by: impl Fn(V) -> Option<Function>,
    ) -> Result<Function, Stop> {
        self.replace(function, &by, &mut FxHashMap::default())
    }

    fn replace(
        &mut self,
        function: Function,
        by: &dyn Fn(V) -> Option<Function>,
        done: &mut FxHashMap<Function, Function>,
    ) -> Result<Function, Stop> {
        if function <= TRUE || done.contains_key(&function) {
            return Ok(*done.get(&function).unwrap_or(&function));
        }
        self.descend()?;
        let (level, [low, high]) = self.nodes[function];
        let (low, high) = (self.replace(low, by, done)?, self.replace(high, by, done)?);
        let variable = self.variables[level];
        let test = by(variable).unwrap_or_else(|| self.variable(variable));
        let result = self.ite(test, high, low)?;
        done.insert(function, result);
        self.depth -= 1;
        Ok(result)
    }

    fn descend(&mut self) -> Result<(), Stop> {
        self.depth += 1;
        match self.depth > limits::DIAGRAM_DEPTH {
            true => Err(Stop::Memory),
            false => self.meter.spend(cost::TERM),
        }
    }
}
