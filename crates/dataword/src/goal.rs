//! What a program or a net is asked to reach.

use std::sync::Arc;

use dataword_base::Meter;
use dataword_programs as program;
use dataword_programs::Program;

use crate::chosen::Chosen;
use crate::source::Source;
use crate::{Error, Model, ModelKind, Query};

/// A goal in place of the one in a model's file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Goal<'a> {
    /// For a program: some `assert` fails.
    Asserts,
    /// For a program: it ends in a state that satisfies this expression over Boolean variables.
    Reach(&'a str),
    /// For a net: a marking that satisfies this formula, such as `p >= 1 and q = 0`.
    Target(&'a str),
    /// For a net: a marking in which no transition can fire.
    Deadlock,
    /// For a net: the target of one of its [`queries`](Model::queries).
    Query(&'a Query),
}

impl Model {
    /// The same model with another goal.
    ///
    /// ```
    /// use dataword::{Goal, Options, Verdict};
    ///
    /// let program = dataword::parse("for i := 1 to length(A) do seen := true")?;
    /// let never_looped = program.with_goal(Goal::Reach("not seen"))?;
    /// assert_eq!(never_looped.solve(&Options::new())?.verdict(), Verdict::Empty);
    /// # Ok::<(), dataword::Error>(())
    /// ```
    pub fn with_goal(&self, goal: Goal<'_>) -> Result<Self, Error> {
        // A C program has no other goal.
        if matches!(goal, Goal::Asserts) && self.kind() == ModelKind::C {
            return Ok(self.clone());
        }
        let chosen = match (goal, self.get::<Program>()) {
            (Goal::Asserts, Some(program)) if program.has_asserts() => {
                Chosen::Program(program::Goal::Asserts)
            }
            (Goal::Asserts, Some(_)) => {
                let message = format!("{} has no `assert` to verify", self.source().name);
                let help =
                    "to ask whether it can end in some state, use `solve` with a `reach` goal";
                return Err(Error::unsupported(message).with_help(help));
            }
            (Goal::Reach(text), Some(program)) => {
                let source = Source::decode("<reach>", text.as_bytes())?;
                let goal = program.parse_reach(&source.text);
                Chosen::Program(goal.map_err(|errors| source.error(errors))?)
            }
            (Goal::Asserts | Goal::Reach(_), _) => {
                let help = "`solve` asks whether any other model accepts something";
                return Err(self.is_not("a program").with_help(help));
            }
            (Goal::Target(text), _) => {
                let source = Source::decode("<target>", text.as_bytes())?;
                let target = self.net()?.target(&source.text, &mut Meter::unlimited());
                Chosen::Net(Arc::new(target.map_err(|error| source.net_error(error))?))
            }
            (Goal::Deadlock, _) => {
                Chosen::Deadlock(Arc::new(self.net()?.deadlock(&mut Meter::unlimited())?))
            }
            (Goal::Query(query), _) => Chosen::Net(query.goal(self)?),
        };
        let mut model = self.clone();
        model.goal = Some(chosen);
        Ok(model)
    }

    /// The goal of a program.
    pub(crate) fn program_goal(&self) -> Result<program::Goal, Error> {
        match (&self.goal, self.get::<Program>()) {
            (Some(Chosen::Program(goal)), _) => Ok(goal.clone()),
            (_, Some(program)) => program.goal().ok_or_else(|| {
                Error::unsupported(format!("{} has no goal", self.source().name))
                    .with_help("add an `assert` or a last line `reach …`, or give --reach")
            }),
            _ => Err(self.is_not("a program")),
        }
    }
}
