//! The earlier events of the values that are reported in full.
//!
//! Keeping every value's events would cost memory for each event. So files are read a second time
//! instead, for a handful of values and only as far as their violations.

use std::fs::File;
use std::ops::ControlFlow;

use dataword_logs::{Interner, Place, Reader};

use super::pass::Pass;
use super::report::{LogEvent, ViolationContext};

/// How many earlier events a report keeps.
const KEPT: usize = 8;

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
    let Some(last) = requests.iter().map(|request| request.last).max() else {
        return;
    };
    let (mut values, mut by_value) = (Interner::default(), Vec::<Vec<Request>>::new());
    for request in requests {
        let number = values.intern_text(request.value) as usize;
        by_value.resize_with(by_value.len().max(number + 1), Vec::new);
        by_value[number].push(request);
    }
    pass.options.progress.begin("looking up earlier events");
    for file in pass.files.iter().take_while(|file| file.log <= last.log()) {
        let opened = File::open(&file.path).ok();
        let Some(reader) = opened.and_then(|it| Reader::open(it, &file.layout, pass.tags).ok())
        else {
            continue;
        };
        let mut events_before = file.events_before;
        let _ = reader.read(file.log, pass.options.thread_count(), |batch| {
            for (event, value) in batch.events_of(&values) {
                let place = batch.place(event);
                for request in &mut by_value[value] {
                    if events_before + (event as u64) < request.events_before
                        && place <= request.last
                    {
                        request.add(batch.tag_text(event), &names[file.log], place.line());
                    }
                }
            }
            events_before += batch.len() as u64;
            let is_past = !batch.is_empty() && batch.place(batch.len() - 1) > last;
            if is_past || pass.budget.check_time().is_err() {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        });
    }
}

impl Request<'_> {
    fn add(&mut self, tag: String, file: &str, line: u64) {
        let context = &mut *self.context;
        if context.earlier.len() == KEPT {
            context.earlier.remove(0);
            context.earlier_omitted += 1;
        }
        context.earlier.push(LogEvent {
            tag,
            value: self.value.to_owned(),
            file: file.to_owned(),
            line,
        });
    }
}
