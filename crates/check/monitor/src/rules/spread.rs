//! Does the same job on many items, on several threads.

use std::sync::{Mutex, PoisonError};
use std::{panic, thread};

use dataword_base::{Meter, Stop};

/// The calling thread is one of the `threads`, and each takes the next item when it is free.
pub fn spread<T: Send>(
    items: &mut [T],
    threads: usize,
    meter: &mut Meter,
    job: &(dyn Fn(&mut T, &mut Meter) -> Result<(), Stop> + Sync),
) -> Result<(), Stop> {
    let helpers = threads.min(items.len()).saturating_sub(1);
    let items = Mutex::new(items.iter_mut());
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = |meter: &mut Meter| std::iter::from_fn(next).try_for_each(|item| job(item, meter));
    thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let start = |_| {
            let mut meter = meter.budget().meter();
            thread::Builder::new().spawn_scoped(scope, move || work(&mut meter))
        };
        let helpers = Vec::from_iter((0..helpers).flat_map(start));
        helpers.into_iter().fold(work(meter), |result, helper| {
            result.and(helper.join().unwrap_or_else(|it| panic::resume_unwind(it)))
        })
    })
}
