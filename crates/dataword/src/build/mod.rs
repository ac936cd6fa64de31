//! Builders for each kind of model.
//!
//! A builder writes the model's `.dw` text, with every name quoted where it must be, and parses it.
//! So a built model passes the checks that a written one does, and prints as a file.

mod automaton;
mod machine;
mod program;

pub use automaton::{AutomatonBuilder, AutomatonKind, On};
use dataword_syntax::quoted_list;
pub use machine::{MachineBuilder, Operation};
pub use program::{ProgramBuilder, PropertiesBuilder};

use crate::source::Source;
use crate::{Error, ErrorKind, Model, ModelKind};

/// A name as a `.dw` file must spell it: in quotes, unless it is plain and no keyword.
pub fn quote(name: &str) -> String {
    dataword_syntax::quote(name).into_owned()
}

/// A line such as `tags a, b`, or nothing if there are no names.
fn list(keyword: &str, names: &[String]) -> String {
    match names {
        [] => String::new(),
        _ => format!("{keyword} {}\n", quoted_list(names)),
    }
}

fn owned(names: impl IntoIterator<Item = impl AsRef<str>>) -> impl Iterator<Item = String> {
    names.into_iter().map(|name| name.as_ref().to_owned())
}

fn parsed(text: String, kind: ModelKind) -> Result<Model, Error> {
    let model = Model::new(Source::new("<built>", text))?;
    // Tags alone read as a program.
    if model.kind() != kind {
        return Err(Error::new(ErrorKind::Input, "there is no property"));
    }
    Ok(model)
}
