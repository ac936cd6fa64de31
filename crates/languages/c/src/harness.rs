//! C source that, compiled with the program, repeats one of its runs.
//!
//! It defines the input functions and, for a run that starts at another function, a `main` that
//! sets the globals and makes the call. It cannot set memory that the program never writes.

use std::fmt::Write;

use dataword_base::{Meter, Stop};
use dataword_ir::{Action, Expr, Inputs, Int, Program, Range, Replay, State, VariableId, run};

use crate::options::{DataModel, Options};

/// How many input values stand on one line.
const VALUES_IN_A_LINE: usize = 10;

/// What a harness must define and call, in the words of C.
#[derive(Clone, Debug, Default)]
pub struct Interface {
    /// The input functions that the program mentions and does not define, each with its type.
    pub inputs: Vec<(String, String)>,
    /// The definitions of the other verifier functions that it lacks.
    pub helpers: Vec<&'static str>,
    pub call: Option<Call>,
}

/// The call of the function that a run starts from.
#[derive(Clone, Debug, Default)]
pub struct Call {
    /// How many statements of the program give the globals and the arguments their values.
    pub setup: usize,
    pub has_main: bool,
    /// If the harness must include the program, to reach a `static` name: the program's external
    /// names, which that copy must not define again.
    pub included: Option<Vec<String>>,
    /// The lines at file scope.
    pub declarations: Vec<String>,
    /// The variables that hold the lengths of arrays, each with its value after the setup.
    pub lengths: Vec<(String, Expr)>,
    /// The declarations of the arguments.
    pub arguments: Vec<String>,
    pub settings: Vec<Setting>,
    pub statement: String,
}

/// A variable, or all the cells of an array, that the caller sets.
#[derive(Clone, Debug)]
pub enum Setting {
    Variable(String, VariableId),
    Cells {
        /// The lvalue, with `{}` for each index.
        lvalue: String,
        /// The array's name in [`Inputs`], and which of the allocations of that name it is.
        name: String,
        position: usize,
    },
    /// All the bytes of this global are made 0 first.
    Cleared(String),
}

impl Interface {
    /// The harness for the run of `program` that has these `inputs`. `path` leads to its source.
    pub fn harness(
        &self,
        program: &Program,
        options: &Options,
        inputs: &Inputs,
        path: &str,
        meter: &mut Meter,
    ) -> Result<String, Stop> {
        let mut text = heading(options);
        if let Some(names) = self.call.as_ref().and_then(|call| call.included.as_ref()) {
            text +=
                "\n/* A second copy of the program, in which its static names can be reached. */\n";
            text.extend(
                names
                    .iter()
                    .map(|name| format!("#define {name} harness_copy_{name}\n")),
            );
            let _ = writeln!(
                text,
                "#include \"{}\"\n#undef main",
                path.replace(['"', '\n'], "?")
            );
        }
        for (name, ty) in &self.inputs {
            let values = inputs.values.get(name).map_or(&[][..], Vec::as_slice);
            text += &input_function(name, ty, values);
        }
        text.extend(self.helpers.iter().map(|helper| format!("\n{helper}\n")));
        if let Some(call) = &self.call {
            text += &call.text(program, inputs, meter)?;
        }
        Ok(text)
    }
}

fn heading(options: &Options) -> String {
    let flags = [
        (options.data_model == DataModel::Ilp32, " -m32"),
        (options.check_bounds, " -fsanitize=address"),
        (
            options.check_bounds || options.check_overflow,
            " -fsanitize=undefined -fno-sanitize-recover",
        ),
    ];
    let flags: String = flags
        .iter()
        .filter(|(on, _)| *on)
        .map(|(_, flag)| *flag)
        .collect();
    format!(
        "/* Repeats a failing run that dataword found, unless it rests on memory that was never\n   \
         written. Build it with the program:  cc{flags} PROGRAM.c HARNESS.c  */\n"
    )
}

fn input_function(name: &str, ty: &str, values: &[Int]) -> String {
    let count = values
        .iter()
        .rposition(|value| !value.is_zero())
        .map_or(0, |last| last + 1);
    if count == 0 {
        return format!("\n{ty} {name}(void) {{ return 0; }}\n");
    }
    let line = |values: &[Int]| values.iter().map(literal).collect::<Vec<_>>().join(", ");
    let lines: Vec<_> = values[..count].chunks(VALUES_IN_A_LINE).map(line).collect();
    let values = lines.join(",\n        ");
    format!(
        "\n{ty} {name}(void) {{\n    static const {ty} values[] = {{\n        {values}\n    }};\n    \
         static unsigned long next;\n    return next < {count} ? values[next++] : 0;\n}}\n"
    )
}

fn literal(value: &Int) -> String {
    match i64::try_from(value) {
        Ok(i64::MIN) => format!("({} - 1)", i64::MIN + 1),
        Ok(value) => value.to_string(),
        Err(_) => format!("{value}u"),
    }
}

impl Call {
    fn text(&self, program: &Program, inputs: &Inputs, meter: &mut Meter) -> Result<String, Stop> {
        let (state, lengths) = self.set_up(program, inputs, meter)?;
        let lengths = self.lengths.iter().zip(lengths);
        let length = |((name, _), value): (&(String, _), VariableId)| {
            format!(
                "const __SIZE_TYPE__ {name} = {};",
                literal(&state.variables[value.0])
            )
        };
        let mut lines: Vec<String> = lengths.map(length).collect();
        lines.extend(self.arguments.iter().cloned());
        lines.extend(
            self.settings
                .iter()
                .flat_map(|setting| setting.lines(&state, inputs)),
        );
        lines.push(self.statement.clone());
        let (head, end) = match self.has_main {
            true => (
                "/* Runs before the program's own main, and in its place. */\n\
                 __attribute__((constructor)) static void harness(void)",
                "__builtin_exit(0);",
            ),
            false => ("int main(void)", "return 0;"),
        };
        let (declarations, body) = (self.declarations.join("\n"), lines.join("\n    "));
        Ok(format!(
            "\n{declarations}\n\n{head} {{\n    {body}\n    {end}\n}}\n"
        ))
    }

    /// The state in which the function starts, and the variables in it that hold the lengths.
    fn set_up(
        &self,
        program: &Program,
        inputs: &Inputs,
        meter: &mut Meter,
    ) -> Result<(State, Vec<VariableId>), Stop> {
        let mut setup = program.clone();
        setup.body.truncate(self.setup);
        let mut lengths = Vec::new();
        for (name, value) in &self.lengths {
            let variable = setup.add_temporary(name, Range::ALL);
            setup
                .body
                .push(Action::Assign(variable, value.clone()).at(Default::default()));
            lengths.push(variable);
        }
        let (_, state) = run(&setup, &mut Replay::new(&setup, inputs), meter)?;
        Ok((state, lengths))
    }
}

impl Setting {
    fn lines(&self, state: &State, inputs: &Inputs) -> Vec<String> {
        match self {
            Self::Cleared(name) => vec![format!("__builtin_memset(&{name}, 0, sizeof {name});")],
            Self::Variable(lvalue, variable) => {
                vec![format!(
                    "{lvalue} = {};",
                    literal(&state.variables[variable.0])
                )]
            }
            Self::Cells {
                lvalue,
                name,
                position,
            } => {
                let cells = inputs.arrays.get(name).and_then(|all| all.get(*position));
                let line = |(index, value): (&Vec<Int>, _)| {
                    let fill =
                        |text: String, index: &Int| text.replacen("{}", &index.to_string(), 1);
                    format!(
                        "{} = {};",
                        index.iter().fold(lvalue.clone(), fill),
                        literal(value)
                    )
                };
                cells.into_iter().flatten().map(line).collect()
            }
        }
    }
}
