//! Counter machines.

use dataword_automata::machine::{Machine, MachineClass};
use dataword_automata::sample;
use dataword_base::Meter;
use dataword_syntax::Alphabet;

use super::Language;
use crate::classify::details::{Details, Test};
use crate::encoding::Encoding;
use crate::sample::Sampled;
use crate::{Classification, Error, Fragment, Model, ModelKind, Progress};

impl Language for Machine {
    fn kind(&self) -> ModelKind {
        ModelKind::Machine
    }

    fn description(&self) -> &'static str {
        "is a counter machine"
    }

    fn alphabet(&self) -> Option<&Alphabet> {
        Some(self.alphabet())
    }

    fn encode(&self, _: &Model, _: &mut Meter, _: &Progress) -> Result<Option<Encoding>, Error> {
        Ok(Some(Encoding::Direct(dataword_lowering::machine::system(
            self,
        ))))
    }

    fn is_plainly_decidable(&self, _: &Model) -> bool {
        self.classify().is_decidable()
    }

    fn classify(&self, _: &Model, _: &mut Meter) -> Result<Classification, Error> {
        Ok(of_machine(self))
    }

    fn sample(
        &self,
        _: &Model,
        wanted: &sample::Options,
        meter: &mut Meter,
    ) -> Result<Sampled, Error> {
        Ok(Sampled::over(
            self.alphabet(),
            sample::tag_words(self, wanted, meter),
        ))
    }

    fn draw(
        &self,
        _: &Model,
        format: dataword_draw::Format,
        meter: &mut Meter,
    ) -> Result<String, Error> {
        Ok(dataword_draw::machine(self, format, meter)?)
    }
}

fn of_machine(machine: &Machine) -> Classification {
    match machine.classify() {
        MachineClass::Priority { order, tests } => {
            let reason = match tests.is_empty() {
                true => "the machine has no zero test",
                false => "every zero test is of a prefix of one order of the counters",
            };
            let details = Details {
                order: Some(order),
                tested_prefixes: tests,
                ..Details::default()
            };
            Classification::new(Fragment::Priority, reason).with(details)
        }
        MachineClass::Minsky { clash } => {
            let tests = clash.map(|test| Test {
                transition: test.transition,
                counters: test.counters,
            });
            let details = Details {
                tests: tests.into(),
                ..Details::default()
            };
            Classification::new(Fragment::Minsky, "two zero tests do not nest").with(details)
        }
    }
}
