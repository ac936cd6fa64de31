//! Boolean functions as reduced ordered binary decision diagrams: equal functions are equal numbers.
//!
//! Variables are ordered as they are first met, which keeps those close that one test compares.

use dataword_base::{Meter, Numbering, Stop, limits};
use rustc_hash::FxHashMap;

pub(crate) type Function = usize;
pub(crate) const FALSE: Function = 0;
pub(crate) const TRUE: Function = 1;

pub(crate) struct Diagrams {
    variables: Numbering<usize>,
    /// A position in `variables`, and the function where it is false and where it is true.
    nodes: Numbering<(usize, Function, Function)>,
    results: FxHashMap<[Function; 3], Function>,
    depth: usize,
    pub meter: Meter,
}

impl Diagrams {
    pub fn new(meter: &Meter) -> Self {
        Self {
            nodes: Numbering::from_iter([FALSE, TRUE].map(|leaf| (usize::MAX, leaf, leaf))),
            variables: Numbering::default(),
            results: FxHashMap::default(),
            depth: 0,
            meter: meter.budget().meter(),
        }
    }

    pub fn variable(&mut self, variable: usize) -> Function {
        let (level, _) = self.variables.insert_full(variable);
        self.nodes.insert_full((level, FALSE, TRUE)).0
    }

    pub fn not(&mut self, function: Function) -> Result<Function, Stop> {
        self.ite(function, FALSE, TRUE)
    }

    pub fn and(&mut self, left: Function, right: Function) -> Result<Function, Stop> {
        self.ite(left, right, FALSE)
    }

    pub fn or(&mut self, left: Function, right: Function) -> Result<Function, Stop> {
        self.ite(left, TRUE, right)
    }

    /// If `test` then `yes` else `no`.
    pub fn ite(&mut self, test: Function, yes: Function, no: Function) -> Result<Function, Stop> {
        match (test, yes, no) {
            (FALSE, ..) => return Ok(no),
            (_, TRUE, FALSE) => return Ok(test),
            _ if test == TRUE || yes == no => return Ok(yes),
            key if let Some(&known) = self.results.get(&<[_; 3]>::from(key)) => return Ok(known),
            _ => self.descend()?,
        }
        let top = self.nodes[test]
            .0
            .min(self.nodes[yes].0)
            .min(self.nodes[no].0);
        let [test_at, yes_at, no_at] = [test, yes, no].map(|function| match self.nodes[function] {
            (level, low, high) if level == top => (low, high),
            _ => (function, function),
        });
        let (low, high) = (
            self.ite(test_at.0, yes_at.0, no_at.0)?,
            self.ite(test_at.1, yes_at.1, no_at.1)?,
        );
        let result = if low == high {
            low
        } else {
            self.nodes.insert_full((top, low, high)).0
        };
        self.results.insert([test, yes, no], result);
        self.depth -= 1;
        Ok(result)
    }

    /// Replaces all at once the variables for which `by` gives a function.
    pub fn substitute(
        &mut self,
        function: Function,
        by: &dyn Fn(usize) -> Option<Function>,
    ) -> Result<Function, Stop> {
        self.replace(function, by, &mut FxHashMap::default())
    }

    fn replace(
        &mut self,
        function: Function,
        by: &dyn Fn(usize) -> Option<Function>,
        done: &mut FxHashMap<Function, Function>,
    ) -> Result<Function, Stop> {
        if function <= TRUE || done.contains_key(&function) {
            return Ok(*done.get(&function).unwrap_or(&function));
        }
        self.descend()?;
        let (level, low, high) = self.nodes[function];
        let variable = self.variables[level];
        let (low, high) = (self.replace(low, by, done)?, self.replace(high, by, done)?);
        let test = by(variable).unwrap_or_else(|| self.variable(variable));
        let result = self.ite(test, high, low)?;
        done.insert(function, result);
        self.depth -= 1;
        Ok(result)
    }

    pub fn holds(&self, mut function: Function, value: impl Fn(usize) -> bool) -> bool {
        while function > TRUE {
            let (level, low, high) = self.nodes[function];
            function = if value(self.variables[level]) {
                high
            } else {
                low
            };
        }
        function == TRUE
    }

    fn descend(&mut self) -> Result<(), Stop> {
        self.depth += 1;
        match self.depth > limits::DIAGRAM_DEPTH {
            true => Err(Stop::Memory),
            false => self.meter.spend(60),
        }
    }
}
