//! The questions that a Petri net can be asked.

use std::io::Read;
use std::sync::Arc;

use dataword_base::Meter;
use dataword_counter::{Int, ReplayError, Run};
use dataword_nets::{Net, Question};

use crate::chosen::Chosen;
use crate::source::Source;
use crate::{Error, Model, Verdict};

/// One formula of a query file, for [`Goal::Query`](crate::Goal::Query).
#[derive(Clone, Debug)]
pub struct Query {
    id: String,
    net: Model,
    goal: Result<Arc<Question>, Error>,
}

impl Query {
    /// Its id in the file.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Whether the formula is true, given the verdict on its target. The target of "always S" is
    /// "not S", so that formula is true if the verdict is `Empty`.
    pub fn holds(&self, verdict: Verdict) -> Option<bool> {
        let goal = self
            .goal
            .as_ref()
            .ok()
            .filter(|_| verdict != Verdict::Unknown)?;
        Some(goal.truth(verdict == Verdict::Nonempty))
    }

    pub(crate) fn goal(&self, net: &Model) -> Result<Arc<Question>, Error> {
        if !std::ptr::eq(net.net()?, self.net.net()?) {
            return Err(Error::unsupported(format!(
                "the query `{}` was read for another net",
                self.id
            )));
        }
        self.goal.clone()
    }
}

impl Model {
    /// Reads a file of Model Checking Contest queries, or a LoLA formula, about this net. Messages
    /// call it `name`. A formula that is not about reachability fails only once it is made a goal.
    pub fn queries(&self, name: &str, bytes: impl Read) -> Result<Vec<Query>, Error> {
        let (net, source) = (self.net()?, Source::decode(name, bytes)?);
        let read = net.queries(&source.text, &mut Meter::unlimited());
        let query = |query: dataword_nets::Query| Query {
            id: query.id,
            net: self.clone(),
            goal: query
                .question
                .map(Arc::new)
                .map_err(|found| source.error([found])),
        };
        Ok(read
            .map_err(|error| source.net_error(error))?
            .into_iter()
            .map(query)
            .collect())
    }

    pub(crate) fn net(&self) -> Result<&Net, Error> {
        self.get().ok_or_else(|| self.is_not("a net"))
    }

    /// The goal that was set, or else the target in the net's file.
    pub(crate) fn net_goal(&self) -> Result<Arc<Question>, Error> {
        if let Some(Chosen::Net(goal) | Chosen::Deadlock(goal)) = &self.goal {
            return Ok(goal.clone());
        }
        let question = self.net()?.own_question().ok_or_else(|| {
            Error::unsupported(format!("{} has no target", self.source().name))
                .with_help("ask with --query FILE, --target FORMULA or --deadlock")
        })?;
        Ok(Arc::new(question))
    }

    /// Replays a run on the net itself. The inner result is the last marking, or where it fails.
    pub(crate) fn replay_net(
        &self,
        run: &Run,
        meter: &mut Meter,
    ) -> Result<Result<Vec<Int>, ReplayError>, Error> {
        match self.net()?.replay(&*self.net_goal()?, run, meter) {
            Err(ReplayError::Stopped(stop)) => Err(stop.into()),
            replayed => Ok(replayed),
        }
    }
}
