//! The earlier events of the values that are reported in full.
//!
//! Keeping every value's events would cost memory for each event. So files are read a second time
//! instead, for a handful of values and only as far as their violations.

use std::ops::ControlFlow;

use dataword_logs::{Interner, Place};

use super::pass::Pass;
use super::report::{LogEvent, ViolationContext};

/// A context whose `earlier` events are to be found.
pub struct Request<'a> {
    pub value: &'a str,
    /// Only events among this many of the log's first ones count, and none after `last`.
    pub events_before: u64,
    pub last: Place,
    pub context: &'a mut ViolationContext,
}

/// The verdict is already certain, so a file that cannot be read again only shortens the histories.
pub fn complete(pass: &Pass, names: &[String], requests: Vec<Request>) {
    let Some(last) = requests.iter().map(|request| request.events_before).max() else {
        return;
    };
    let last_place = requests.iter().map(|request| request.last).max();
    let (mut values, mut by_value) = (Interner::default(), Vec::<Vec<Request>>::new());
    for request in requests {
        let number = values.intern_text(request.value) as usize;
        by_value.resize_with(by_value.len().max(number + 1), Vec::new);
        by_value[number].push(request);
    }
    pass.options.progress.begin("looking up earlier events");
    pass.reread(&mut |batch, events_before| {
        for (event, value) in batch.events_of(&values) {
            let (place, number) = (batch.place(event), events_before + event as u64);
            for request in &mut by_value[value] {
                if number < request.events_before && (pass.is_sorted() || place <= request.last) {
                    let (tag, value) = (batch.tag_text(event), request.value.to_owned());
                    let event = LogEvent::new(tag, value, &names[place.log()], place.line());
                    request.context.add_earlier(event);
                }
            }
        }
        let reached = batch.len().checked_sub(1).map(|event| batch.place(event));
        let is_past = !pass.is_sorted() && reached > last_place;
        match is_past || events_before + batch.len() as u64 >= last {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
}
