//! The columns of a log that hold a program's other arrays and its inputs.

use dataword_logs::{Batch, Place, excerpt};
use dataword_programs::{Given, Program};

use crate::{Error, ErrorKind, Location};

/// Reads the fields that [`Columns::fields`] asks for, as natural numbers.
pub struct Columns<'a> {
    program: &'a Program,
    given: Given,
    /// The first cell that holds no such number: its place, column and text.
    unreadable: Option<(Place, usize, String)>,
}

impl<'a> Columns<'a> {
    pub fn fields(program: &Program) -> Vec<String> {
        program.arrays[1..]
            .iter()
            .chain(&program.inputs)
            .cloned()
            .collect()
    }

    pub fn new(program: &'a Program) -> Self {
        let arrays = vec![Vec::new(); program.arrays.len() - 1];
        Self {
            program,
            given: Given {
                arrays,
                inputs: Vec::new(),
            },
            unreadable: None,
        }
    }

    /// An input is read from the first row alone.
    pub fn feed(&mut self, batch: &Batch) {
        let mut number = |column: usize, row: usize| {
            let text = batch.column(column)[row].as_str(&batch.store);
            text.parse().unwrap_or_else(|_| {
                self.unreadable
                    .get_or_insert_with(|| (batch.place(row), column, text.to_owned()));
                0
            })
        };
        for (column, values) in self.given.arrays.iter_mut().enumerate() {
            values.extend((0..batch.len()).map(|row| number(column, row)));
        }
        if self.given.inputs.is_empty() && !batch.is_empty() {
            let columns = (self.given.arrays.len()..).take(self.program.inputs.len());
            self.given.inputs = columns.map(|column| number(column, 0)).collect();
        }
    }

    pub fn finish(self, log_names: &[String]) -> Result<Given, Error> {
        let Some((place, column, text)) = self.unreadable else {
            return Ok(self.given);
        };
        let name = &Self::fields(self.program)[column];
        let message = format!(
            "the column `{name}` holds {}, which is not a natural number below 2^64",
            excerpt(&text)
        );
        Err(Error::new(ErrorKind::Input, message).at(Location::at_line(
            &log_names[place.log()],
            place.line() as usize,
        )))
    }
}
