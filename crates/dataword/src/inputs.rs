//! A failing run of a C program: the values that it reads from outside.

use std::collections::BTreeMap;
use std::fmt;

use dataword_base::Meter;
use dataword_ir::{self as ir, Action, Check, Ending, Expr, Int, Replay, statements};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::source::Source;
use crate::{Error, FailedAssert};

/// How many values of one source or array are displayed.
const SHOWN: usize = 12;

/// All that a run of a C program reads from outside. Whatever is not listed is 0.
///
/// It displays briefly, a line for each name. It serialises as `inputs`, which maps each parameter,
/// unset variable and `__VERIFIER_nondet_*` function to its values in order, and `memory`, which maps
/// each array to its allocations in order, each a list of cells written as their indices and then
/// their first value. A number outside 64 bits is a string.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "Json", try_from = "Json")]
pub struct Inputs(pub(crate) ir::Inputs);

#[derive(Serialize, Deserialize)]
struct Json {
    inputs: BTreeMap<String, Vec<Value>>,
    memory: BTreeMap<String, Vec<Vec<Vec<Value>>>>,
}

impl Inputs {
    /// Runs `program` on these inputs. `None` if it does not fail.
    pub(crate) fn replay(
        &self,
        program: &ir::Program,
        source: &Source,
        meter: &mut Meter,
    ) -> Result<Option<FailedAssert>, Error> {
        let (Ending::Failed(span, check), state) =
            ir::run(program, &mut Replay::new(program, &self.0), meter)?
        else {
            return Ok(None);
        };
        // The variables that the source has at that place, in any of the statements made from it.
        let mut read = Vec::new();
        let is_there = |statement: &&ir::Statement| {
            statement.span == span
                && matches!(statement.action, Action::Assert(..) | Action::If(..))
        };
        for statement in statements(&program.body).filter(is_there) {
            statement.walk(&mut |part| match part {
                Expr::Variable(variable) if !program[*variable].is_temporary => {
                    read.push(*variable)
                }
                _ => {}
            });
        }
        read.sort_unstable();
        read.dedup();
        // A function that is called twice has two sets of variables, and either may be the live one.
        let is_alone = |variable: &&ir::VariableId| {
            read.iter()
                .filter(|other| program[**other].name == program[**variable].name)
                .count()
                == 1
        };
        let shown = |variable: &ir::VariableId| {
            format!(
                "{} = {}",
                program[*variable].name, state.variables[variable.0]
            )
        };
        let cause = match check {
            Check::Written => None,
            Check::Bounds => Some("an index, pointer or length is out of bounds"),
            Check::Overflow => Some("it overflows, divides by zero or shifts out of range"),
        };
        Ok(Some(FailedAssert {
            state: read.iter().filter(is_alone).map(shown).collect(),
            cause: cause.map(str::to_owned),
            ..FailedAssert::at(source, span)
        }))
    }
}

fn written(number: &Int) -> Value {
    let small = i64::try_from(number)
        .map(Value::from)
        .or_else(|_| u64::try_from(number).map(Value::from));
    small.unwrap_or_else(|_| number.to_string().into())
}

fn read(value: &Value) -> Result<Int, &'static str> {
    let digits = value
        .as_str()
        .filter(|text| text.len() <= dataword_base::limits::PROOF_DIGITS);
    let small = value
        .as_i64()
        .map(Int::from)
        .or_else(|| value.as_u64().map(Int::from));
    small
        .or_else(|| digits?.parse().ok())
        .ok_or("an input is not an integer")
}

impl From<Inputs> for Json {
    fn from(Inputs(run): Inputs) -> Self {
        let cells = |cells: &ir::Cells| {
            cells
                .iter()
                .map(|(index, value)| index.iter().chain([value]).map(written).collect())
                .collect()
        };
        Self {
            inputs: run
                .values
                .into_iter()
                .map(|(name, values)| (name, values.iter().map(written).collect()))
                .collect(),
            memory: run
                .arrays
                .into_iter()
                .map(|(name, all)| (name, all.iter().map(cells).collect()))
                .collect(),
        }
    }
}

impl TryFrom<Json> for Inputs {
    type Error = &'static str;

    fn try_from(json: Json) -> Result<Self, Self::Error> {
        let numbers =
            |values: &Vec<Value>| values.iter().map(read).collect::<Result<Vec<Int>, _>>();
        let cell = |cell: &Vec<Value>| {
            let mut index = numbers(cell)?;
            let value = index.pop().ok_or("a cell has no value")?;
            Ok((index, value))
        };
        let mut run = ir::Inputs::default();
        for (name, values) in json.inputs {
            run.values.insert(name, numbers(&values)?);
        }
        for (name, all) in json.memory {
            let all = all.iter().map(|cells| cells.iter().map(cell).collect());
            run.arrays
                .insert(name, all.collect::<Result<_, Self::Error>>()?);
        }
        Ok(Self(run))
    }
}

impl fmt::Display for Inputs {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn brief(items: impl ExactSizeIterator<Item = String>) -> String {
            let all = items.len();
            let shown = items.take(SHOWN).collect::<Vec<_>>().join(", ");
            if all > SHOWN {
                format!("{shown}, … ({all} in all)")
            } else {
                shown
            }
        }
        for (name, values) in &self.0.values {
            let verb = if values.len() == 1 { "=" } else { "gives" };
            writeln!(
                out,
                "{name} {verb} {}",
                brief(values.iter().map(Int::to_string))
            )?;
        }
        for (name, allocations) in &self.0.arrays {
            for cells in allocations
                .iter()
                .filter(|cells| !cells.is_empty())
                .take(SHOWN)
            {
                let cell = |(index, value): (&Vec<Int>, &Int)| {
                    let index: String = index.iter().map(|part| format!("[{part}]")).collect();
                    format!("{name}{index} = {value}")
                };
                writeln!(out, "{}", brief(cells.iter().map(cell)))?;
            }
        }
        if self.0.arrays.is_empty() {
            return Ok(());
        }
        let which = match self.0.arrays.values().flatten().all(|it| it.is_empty()) {
            true => "every",
            false => "any other",
        };
        writeln!(
            out,
            "{which} cell that is read before it is written holds 0"
        )
    }
}
