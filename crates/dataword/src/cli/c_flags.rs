//! The flags that say how a C program is read.

use std::path::Path;

use dataword::{COptions, DataModel, Model};

use super::input;
use super::status::Failure;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "C programs")]
pub struct CFlags {
    /// Start at this function, with any arguments and any globals, instead of at `main`
    #[arg(long, value_name = "NAME")]
    function: Option<String>,

    /// Make a pointer parameter an array whose length is another parameter or a number: a=n
    #[arg(long, value_name = "ARRAY=LENGTH", value_delimiter = ',', value_parser = length, requires = "function")]
    length: Vec<(String, String)>,

    /// The widths of `long` and of pointers [default: LP64]
    #[arg(long, value_name = "MODEL", ignore_case = true)]
    data_model: Option<Widths>,

    /// Count this undefined behaviour as a failure, instead of assuming that it does not occur
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    check: Vec<Undefined>,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
#[value(rename_all = "UPPER")]
enum Widths {
    Lp64,
    Ilp32,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq)]
enum Undefined {
    /// An index out of range, a null or freed pointer, or a variable length below 1
    Bounds,
    /// A signed overflow, a division by zero, or a shift out of range
    Overflow,
}

fn length(text: &str) -> Result<(String, String), &'static str> {
    let (array, length) = text
        .split_once('=')
        .ok_or("write it as ARRAY=LENGTH, such as a=n")?;
    Ok((array.trim().to_owned(), length.trim().to_owned()))
}

impl CFlags {
    /// The model at `path`. With any of these flags, it must be C.
    pub fn model(&self, path: &Path) -> Result<Model, Failure> {
        if self.function.is_none() && self.data_model.is_none() && self.check.is_empty() {
            return input::model(path);
        }
        if path
            .extension()
            .is_some_and(|it| it != "c" && it != "i" && it != "h")
        {
            return Err(Failure::usage(format!(
                "--function, --length, --data-model and --check are for C, and {} is no .c or .i file",
                path.display()
            )));
        }
        let (name, bytes) = input::open(path)?;
        Ok(Model::from_c_reader(&name, bytes, &self.options())?)
    }

    fn options(&self) -> COptions {
        let options = COptions::new()
            .check_bounds(self.check.contains(&Undefined::Bounds))
            .check_overflow(self.check.contains(&Undefined::Overflow))
            .data_model(match self.data_model {
                Some(Widths::Ilp32) => DataModel::Ilp32,
                Some(Widths::Lp64) | None => DataModel::Lp64,
            });
        let options = self.function.iter().fold(options, COptions::function);
        (self.length.iter()).fold(options, |options, (array, length)| {
            options.length(array, length)
        })
    }
}
