//! Reduced ordered binary decision diagrams: equal functions have equal numbers.
//!
//! Higher variables are nearer the root. Recursion is as deep as a function has variables.

use dataword_base::{Meter, Numbering, Stop, cost};
use rustc_hash::FxHashMap;

/// A Boolean function in some [`Diagrams`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Function(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Branch {
    variable: usize,
    /// The function where the variable is false, and where it is true.
    sides: [Function; 2],
}

#[derive(Default)]
pub(super) struct Diagrams {
    branches: Numbering<Branch>,
    computed: FxHashMap<[Function; 3], Function>,
}

/// Functions to put in place of variables, and what has been made of other functions with them.
#[derive(Default)]
pub(super) struct Substitution {
    pub values: Vec<Function>,
    done: FxHashMap<Function, Function>,
}

impl Function {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn constant(truth: bool) -> Self {
        Self(truth.into())
    }

    pub fn is_constant(self) -> bool {
        self.0 <= Self::TRUE.0
    }
}

impl Diagrams {
    pub fn variable(&mut self, variable: usize) -> Result<Function, Stop> {
        self.join(variable, [Function::FALSE, Function::TRUE])
    }

    /// The function `if test then yes else no`.
    pub fn ite(
        &mut self,
        test: Function,
        yes: Function,
        no: Function,
        meter: &mut Meter,
    ) -> Result<Function, Stop> {
        match (test, yes, no) {
            (Function::TRUE, ..) => return Ok(yes),
            (Function::FALSE, ..) => return Ok(no),
            (_, Function::TRUE, Function::FALSE) => return Ok(test),
            _ if yes == no => return Ok(yes),
            _ => {}
        }
        let operands = [test, yes, no];
        if let Some(&known) = self.computed.get(&operands) {
            return Ok(known);
        }
        meter.spend(cost::ALLOCATION)?;
        let branches = operands.map(|function| self.branch(function));
        let variables = branches.iter().flatten().map(|branch| branch.variable);
        let top = variables.max().unwrap_or_default();
        let mut sides = [Function::FALSE; 2];
        for (side, result) in sides.iter_mut().enumerate() {
            let [test, yes, no] = std::array::from_fn(|n| match branches[n] {
                Some(branch) if branch.variable == top => branch.sides[side],
                _ => operands[n],
            });
            *result = self.ite(test, yes, no, meter)?;
        }
        let result = self.join(top, sides)?;
        self.computed.insert(operands, result);
        Ok(result)
    }

    /// `function` with all its variables replaced at once. Each must have a value.
    pub fn substitute(
        &mut self,
        function: Function,
        by: &mut Substitution,
        meter: &mut Meter,
    ) -> Result<Function, Stop> {
        let Some(Branch { variable, sides }) = self.branch(function) else {
            return Ok(function);
        };
        if let Some(&known) = by.done.get(&function) {
            return Ok(known);
        }
        meter.spend(cost::TERM)?;
        let no = self.substitute(sides[0], by, meter)?;
        let yes = self.substitute(sides[1], by, meter)?;
        let result = self.ite(by.values[variable], yes, no, meter)?;
        by.done.insert(function, result);
        Ok(result)
    }

    /// The value of `function` where every variable is false.
    pub fn holds_at_zero(&self, mut function: Function) -> bool {
        while let Some(branch) = self.branch(function) {
            function = branch.sides[0];
        }
        function == Function::TRUE
    }

    fn branch(&self, function: Function) -> Option<Branch> {
        let index = function.0.checked_sub(2)?;
        Some(self.branches[index as usize])
    }

    fn join(&mut self, variable: usize, sides: [Function; 2]) -> Result<Function, Stop> {
        if sides[0] == sides[1] {
            return Ok(sides[0]);
        }
        let (index, _) = self.branches.insert_full(Branch { variable, sides });
        u32::try_from(index + 2)
            .map(Function)
            .map_err(|_| Stop::Memory)
    }
}
