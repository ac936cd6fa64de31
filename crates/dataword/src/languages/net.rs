//! Petri nets, in any of their formats.

use dataword_base::{Diagnostic, Meter};
use dataword_nets::Net;
use dataword_syntax::Alphabet;

use super::Language;
use crate::certificate::Asked;
use crate::chosen::Chosen;
use crate::encoding::Encoding;
use crate::source::Source;
use crate::{Classification, Error, Fragment, Model, ModelKind, Progress};

pub(super) fn read(source: &Source) -> Result<(Net, Vec<Diagnostic>), Error> {
    let net = Net::parse(&source.text, &mut Meter::unlimited())
        .map_err(|error| source.net_error(error))?;
    let warnings = net.warnings().to_vec();
    Ok((net, warnings))
}

impl Language for Net {
    fn kind(&self) -> ModelKind {
        ModelKind::Net
    }

    fn description(&self) -> &'static str {
        "is a net"
    }

    fn alphabet(&self) -> Option<&Alphabet> {
        None
    }

    fn encode(
        &self,
        model: &Model,
        _: &mut Meter,
        _: &Progress,
    ) -> Result<Option<Encoding>, Error> {
        Ok(Some(Encoding::Direct(self.system(&*model.net_goal()?))))
    }

    fn is_plainly_decidable(&self, model: &Model) -> bool {
        let goal = model.net_goal();
        goal.is_ok_and(|goal| self.classify(&*goal).decidable)
    }

    fn asked(&self, model: &Model) -> Result<Asked, Error> {
        Ok(match model.goal {
            Some(Chosen::Deadlock(_)) => Asked::Deadlock,
            _ => Asked::Target(self.describe(&*model.net_goal()?)),
        })
    }

    fn classify(&self, model: &Model, _: &mut Meter) -> Result<Classification, Error> {
        let found = self.classify(model.net_goal().ok().as_deref());
        let fragment = match found.fragment {
            "petri" => Fragment::Petri,
            "priority" => Fragment::Priority,
            "monotone" => Fragment::Monotone,
            _ => Fragment::General,
        };
        Ok(Classification::new(fragment, found.reason))
    }

    fn draw(
        &self,
        _: &Model,
        format: dataword_draw::Format,
        meter: &mut Meter,
    ) -> Result<String, Error> {
        let names: Vec<&str> = self.transitions().iter().map(String::as_str).collect();
        let system = self.system(&dataword_nets::Question::anywhere());
        Ok(dataword_draw::net(&system, &names, format, meter)?)
    }
}
