//! From text to a [`Program`].
//!
//! [`outline`] looks ahead for what the grammar cannot see in time, [`statements`] and
//! [`expressions`] build the untyped tree of [`written`], and [`types`] and [`assigned`] check it. A statement
//! with a syntax error is left out and the rest is still checked, so one run reports several.

mod assigned;
mod expressions;
mod heading;
mod layout;
mod outline;
mod statements;
#[cfg(test)]
mod tests;
mod types;
mod variables;
mod written;

use dataword_base::Diagnostic;
use dataword_syntax::{Cursor, Tags};
use heading::Heading;
use outline::Outline;
use statements::Parser;
use types::Checker;
use variables::Variables;

use super::{Goal, Program};

impl Program {
    /// The program with its warnings, or all its errors.
    pub fn parse(text: &str) -> Result<(Program, Vec<Diagnostic>), Vec<Diagnostic>> {
        let mut cursor = Cursor::new(text);
        let mut tags = Tags::parse(&mut cursor);
        let heading = Heading::parse(&mut cursor);
        let outline = Outline::new(&mut cursor);
        let (body, reach) = Parser::new(&outline, text).file(&mut cursor);

        let variables = Variables::infer(&body, heading);
        let mut checker = Checker::new(&mut cursor, &mut tags, &outline, &variables);
        let body = checker.block(&body);
        let reach = reach.map(|reach| checker.reach(&reach));
        let declarations = variables.declarations();
        if !cursor.has_errors() {
            assigned::check(&body, &declarations, &mut cursor);
        }
        cursor.finish(Ok(Program {
            alphabet: tags.finish(),
            arrays: variables.heading.arrays.into_iter().collect(),
            inputs: variables.heading.inputs.into_iter().collect(),
            variables: declarations,
            body,
            reach,
        }))
    }

    /// The goal that a last line `reach text` would give. Errors point into `text`.
    pub fn parse_reach(&self, text: &str) -> Result<Goal, Vec<Diagnostic>> {
        let mut cursor = Cursor::new(text);
        let mut tags = Tags::fixed(&self.alphabet);
        let outline = Outline::of_variables(&self.variables);
        let goal = expressions::expression(&mut cursor, &outline).map(|written| {
            let variables = Variables::declared(&self.variables);
            Goal::Reach(Checker::new(&mut cursor, &mut tags, &outline, &variables).reach(&written))
        });
        cursor.finish(goal).map(|(goal, _)| goal)
    }
}
