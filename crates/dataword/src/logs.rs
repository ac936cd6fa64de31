//! The search for logs that answer a question about rules, with the interpreter as its judge.

use dataword_base::Meter;
use dataword_programs::Program;
use dataword_properties::{Properties, Property};
use dataword_rows::{Columns, Draft, Walk, groups};

use crate::{Error, Model, Question, Word};

/// The work spent on making a log that the search found plainer.
const SIMPLIFYING: u64 = 200_000_000;

/// Refuses a file that speaks of more than a data word.
pub(crate) fn require_plain(file: &Properties) -> Result<(), Error> {
    match file.properties.iter().find(|property| !property.is_plain()) {
        None => Ok(()),
        Some(Property { name, .. }) => {
            let message = format!(
                "the property `{name}` has fields, groups, bounds, counts or several variables, which no automaton over tags and values has"
            );
            Err(Error::unsupported(message).with_help(
                "`check`, `solve`, `implies`, `classify`, `sample` and `lint` take it as it is",
            ))
        }
    }
}

impl Model {
    /// Its properties, if they speak of more than a data word.
    pub(crate) fn with_fields(&self) -> Option<&Properties> {
        self.get()
            .filter(|file: &&Properties| !file.properties.iter().all(|it| it.is_plain()))
    }
}

impl Question {
    /// Those of its sides that are properties.
    pub(crate) fn files(&self) -> Vec<&Properties> {
        let models = [&self.model].into_iter().chain(&self.conclusion);
        models.filter_map(Model::get).collect()
    }

    pub(crate) fn columns(&self) -> Result<Columns, Error> {
        Ok(Columns::new(&self.answer_alphabet()?, &self.files()))
    }

    /// Whether a program needs the values as numbers, and those of `word` are other texts.
    pub(crate) fn lacks_numbers(&self, word: &Word) -> bool {
        let mut models = [&self.model].into_iter().chain(&self.conclusion);
        word.has_text_values() && models.any(|it| it.get().is_some_and(Program::needs_numbers))
    }

    /// The `per` lists that `word` has no group for, though the question demands one.
    pub(crate) fn missing_groups(&self, word: &Word) -> Vec<Vec<String>> {
        let mut missing = self.about::<Properties>().map(groups).unwrap_or_default();
        missing.retain(|per| !word.has_group(per));
        missing
    }
}

/// Tells how far a log is from answering a question.
pub(crate) struct Judge<'a> {
    question: &'a Question,
    /// The part of the conclusion that the log must break, unless any will do.
    goal: Option<&'a Properties>,
    columns: &'a Columns,
}

impl<'a> Judge<'a> {
    pub fn new(question: &'a Question, goal: Option<&'a Properties>, columns: &'a Columns) -> Self {
        Self {
            question,
            goal,
            columns,
        }
    }

    /// A plain log with no fault, if `work` is enough to find one near the `seeds`.
    pub fn find(
        &self,
        seeds: &[Draft],
        work: u64,
        meter: &mut Meter,
    ) -> Result<Option<Draft>, Error> {
        let mut walk = Walk::new(self.columns, 0, |draft, meter| self.faults(draft, meter));
        let found = walk.find(seeds, work, meter)?;
        Ok(found.map(|it| walk.simplified(it, &mut meter.budget().meter().with_work(SIMPLIFYING))))
    }

    /// The premises that the log breaks, the groups that it lacks, and the goal if that holds.
    pub fn faults(&self, draft: &Draft, meter: &mut Meter) -> Result<usize, Error> {
        let word = &Word::from_columns(self.columns.written(draft));
        let broken = match self.question.model.get::<Properties>() {
            Some(_) => self.broken(draft, meter)?.len(),
            None => usize::from(!self.question.model.interpret(word, meter)?),
        };
        let holds = match (self.goal, &self.question.conclusion) {
            (Some(goal), _) => word
                .table(goal)?
                .map_or(Ok(false), |it| goal.accepts(&it, meter))?,
            (None, Some(conclusion)) => conclusion.interpret(word, meter)?,
            (None, None) => false,
        };
        let unfit = self.question.missing_groups(word).len()
            + usize::from(self.question.lacks_numbers(word));
        Ok(broken + unfit + usize::from(holds))
    }

    /// The positions of the premises that the log breaks.
    pub fn broken(&self, draft: &Draft, meter: &mut Meter) -> Result<Vec<usize>, Error> {
        let Some(file) = self.question.model.get::<Properties>() else {
            return Ok(Vec::new());
        };
        let table = Word::from_columns(self.columns.written(draft)).table(file)?;
        let mut broken = Vec::new();
        for (position, property) in file.properties.iter().enumerate() {
            if !table
                .as_ref()
                .map_or(Ok(false), |it| property.holds(it, meter))?
            {
                broken.push(position);
            }
        }
        Ok(broken)
    }
}
