//! The flags that say what is asked of a model.

use std::path::{Path, PathBuf};

use dataword::{Goal, Model, Query};

use super::input;
use super::status::Failure;
use super::text::count;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Goal")]
pub struct GoalFlags {
    /// For a program: ask whether it can end in such a state, in place of its `reach` line
    #[arg(long, value_name = "EXPRESSION", group = "goal")]
    reach: Option<String>,

    /// For a program: ask whether an `assert` can fail, even if it has a `reach` line
    #[arg(long, group = "goal")]
    asserts: bool,

    /// For a net: the markings to reach, such as 'p >= 1 and q = 0'
    #[arg(long, value_name = "FORMULA", group = "goal")]
    target: Option<String>,

    /// For a net: ask for a marking in which no transition can fire
    #[arg(long, group = "goal")]
    pub deadlock: bool,

    /// For a net: a file of Model Checking Contest queries, or a LoLA formula
    #[arg(long, value_name = "FILE", group = "goal")]
    query: Option<PathBuf>,

    /// The id of the query to ask, where the --query file has several
    #[arg(long, value_name = "ID", requires = "query", conflicts_with_all = ["reach", "asserts", "target", "deadlock"])]
    property: Option<String>,
}

impl GoalFlags {
    /// The model with its one goal.
    pub fn set(&self, model: Model) -> Result<Model, Failure> {
        match self.queries(&model)?.as_slice() {
            [] => self.applied_to(model),
            [query] => Ok(model.with_goal(Goal::Query(query))?),
            all => Err(Failure::usage(format!(
                "the --query file has {}; choose one with --property, such as `{}`",
                count(all.len(), "query"),
                all[0].id()
            ))),
        }
    }

    /// The queries that the flags choose; none without `--query`.
    pub fn queries(&self, net: &Model) -> Result<Vec<Query>, Failure> {
        let Some(path) = &self.query else {
            return Ok(Vec::new());
        };
        let (name, bytes) = input::open(path)?;
        let mut queries = net.queries(&name, bytes)?;
        if let Some(id) = &self.property {
            let Some(position) = queries.iter().position(|query| query.id() == id) else {
                let example = queries.first().map_or("", Query::id);
                return Err(Failure::usage(format!(
                    "{name} has no query `{id}`; its first is `{example}`"
                )));
            };
            queries = vec![queries.swap_remove(position)];
        }
        Ok(queries)
    }

    /// The model with the goal of any flag but `--query`.
    pub fn applied_to(&self, model: Model) -> Result<Model, Failure> {
        let reach = self.reach.as_deref().map(Goal::Reach);
        let target = self.target.as_deref().map(Goal::Target);
        let named = self
            .asserts
            .then_some(Goal::Asserts)
            .or(self.deadlock.then_some(Goal::Deadlock));
        match reach.or(target).or(named) {
            Some(goal) => Ok(model.with_goal(goal)?),
            None => Ok(model),
        }
    }

    /// The files that a command reads: its `models`, and the file of queries.
    pub fn inputs<'a>(&'a self, models: &[&'a Path]) -> Vec<&'a Path> {
        models
            .iter()
            .copied()
            .chain(self.query.as_deref())
            .collect()
    }
}
