//! A data word as lanes, one for each value in the order of their first events.

use std::collections::HashMap;

use dataword_base::{Meter, Stop, cost};

use crate::text::visible;

pub(crate) struct Lanes {
    pub values: Vec<String>,
    /// The lane and the tag of each event.
    pub events: Vec<(usize, String)>,
}

impl Lanes {
    pub fn new(word: &[(&str, &str)], meter: &mut Meter) -> Result<Self, Stop> {
        /// About what one event takes in either format.
        const BYTES: usize = 500;
        meter.reserve(word.len().saturating_mul(BYTES))?;
        let (mut lanes, mut values, mut events) = (HashMap::new(), Vec::new(), Vec::new());
        for &(tag, value) in word {
            meter.spend(2 * cost::FORMULA)?;
            let lane = *lanes.entry(value).or_insert_with(|| {
                values.push(visible(value));
                values.len() - 1
            });
            events.push((lane, visible(tag)));
        }
        Ok(Self { values, events })
    }
}
