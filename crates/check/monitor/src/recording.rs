//! A whole log in memory, for the models that cannot be checked in one pass.

use dataword_base::{Meter, Stop};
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
        for row in &batch.rows {
            let value = self.values.intern(row.value, &batch.store).into();
            self.events.push(Event {
                tag: batch.tag_of(row),
                value,
            });
            self.places.push(batch.place_of(row));
        }
        meter.spend(20 * batch.len())
    }

    /// The text of the value with this number.
    pub fn value(&self, number: u64) -> String {
        self.values.text(number as u32)
    }
}
