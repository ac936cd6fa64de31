//! A whole log in memory, for the models that cannot be checked in one pass.

use dataword_base::{Meter, Stop, cost};
use dataword_logs::intern::Interner;
use dataword_logs::{Batch, Place};
use dataword_syntax::Event;

/// Values have 32-bit numbers, and so have the nodes that a search makes for each event.
const MOST_EVENTS: usize = 1 << 29;

#[derive(Default)]
pub struct Recording {
    /// The values are numbered from 0 in the order of their arrival.
    pub events: Vec<Event>,
    pub places: Vec<Place>,
    values: Interner,
}

impl Recording {
    pub fn feed(&mut self, batch: &Batch, meter: &mut Meter) -> Result<(), Stop> {
        if self.events.len() + batch.len() > MOST_EVENTS {
            return Err(Stop::Memory);
        }
        let (all, mut values) = (0..batch.len(), vec![0; batch.len()]);
        (self.values).intern_all(&batch.values, &batch.store, &mut values);
        let event = |(tag, value): (_, u32)| Event {
            tag,
            value: value.into(),
        };
        (self.events).extend(batch.tags(all.clone()).zip(values).map(event));
        self.places.extend(batch.places(all));
        meter.spend(cost::LOOKUP * batch.len())
    }

    /// The text of the value with this number.
    pub fn value(&self, number: u64) -> String {
        self.values.text(number as u32)
    }
}
