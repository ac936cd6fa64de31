//! Sharing a few cores fairly among many jobs, by work rather than by the clock.
//!
//! Each job has a thread, but only those that hold one of the turns run. A job hands its turn back
//! at the end of a slice of work, and the turn goes to the job that is furthest behind its share.
//! So no job starves, and with one turn the interleaving is the same from run to run.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::{Duration, Instant};

use crate::{Budget, Meter, Stop, address_space};

/// Slices start this short, so that cheap answers come at once, and grow with the work done.
const SHORTEST_SLICE: u64 = 300_000;
const LONGEST_SLICE: u64 = 10_000_000;
/// Integer solving recurses once for each variable and each case. Untouched stack costs only
/// address space.
const STACK: usize = 256 << 20;

/// A job that is about to settle the race is charged for one part in so many of its work.
const DISCOUNT: u64 = 16;

/// Lets a job say that it is about to settle the race, and should have most of the turns.
#[derive(Clone, Default)]
pub struct Finishing(Arc<AtomicBool>);

impl Finishing {
    pub fn announce(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

pub struct Job<F> {
    pub delay: u64,
    pub share: u64,
    pub work: F,
}

pub struct Finished<T> {
    /// The job's position in the list.
    pub job: usize,
    pub result: thread::Result<T>,
    pub time: Duration,
}

enum Event<T> {
    Paused {
        job: usize,
        spent: u64,
    },
    Ended {
        job: usize,
        result: thread::Result<T>,
    },
}

struct Slot<F> {
    job: Job<Option<F>>,
    resume: Option<Sender<()>>,
    spent: u64,
    time: Duration,
    running_since: Option<Instant>,
    ended: bool,
}

/// Runs the jobs, `turns` at a time, until all have ended or one result `settles` the matter.
/// Returns every job that started, in the order in which they ended.
pub fn race<T: Send + 'static, F: FnOnce(Meter, Finishing) -> T + Send>(
    jobs: Vec<Job<F>>,
    turns: usize,
    budget: &Budget,
    settles: impl Fn(&T) -> bool,
) -> Vec<Finished<T>> {
    let over = Arc::new(AtomicBool::new(false));
    let budget = budget.clone().with_cancellation(over.clone());
    let (sender, events) = mpsc::channel();
    let slot = |Job { delay, share, work }| Slot {
        job: Job {
            delay,
            share,
            work: Some(work),
        },
        resume: None,
        spent: 0,
        time: Duration::ZERO,
        running_since: None,
        ended: false,
    };
    let mut slots: Vec<Slot<F>> = jobs.into_iter().map(slot).collect();
    let (mut finished, stack) = (Vec::new(), stack_size(address_space(), slots.len()));
    thread::scope(|threads| {
        let mut running = 0;
        loop {
            let is_over = over.load(Ordering::Relaxed);
            while (is_over || running < turns.max(1))
                && let Some(job) = furthest_behind(&slots, is_over)
            {
                let slot = &mut slots[job];
                if let Some(work) = slot.job.work.take() {
                    let finishing = Finishing::default();
                    let (resume, meter) =
                        pausing_meter(&budget, job, sender.clone(), finishing.clone());
                    let sender = sender.clone();
                    let started =
                        thread::Builder::new()
                            .stack_size(stack)
                            .spawn_scoped(threads, move || {
                                let result = panic::catch_unwind(AssertUnwindSafe(|| {
                                    work(meter, finishing)
                                }));
                                sender.send(Event::Ended { job, result }).ok();
                            });
                    slot.resume = Some(resume);
                    if let Err(error) = started {
                        let result =
                            Err(Box::new(format!("no thread could be started: {error}")) as _);
                        finished.push(Finished {
                            job,
                            result,
                            time: Duration::ZERO,
                        });
                        slot.ended = true;
                        continue;
                    }
                } else if let Some(resume) = &slot.resume {
                    resume.send(()).ok();
                }
                slot.running_since = Some(Instant::now());
                running += 1;
            }
            let Some(event) = (running > 0).then(|| events.recv().ok()).flatten() else {
                break;
            };
            running -= 1;
            let (Event::Paused { job, .. } | Event::Ended { job, .. }) = event;
            let slot = &mut slots[job];
            slot.time += slot
                .running_since
                .take()
                .map_or(Duration::ZERO, |since| since.elapsed());
            match event {
                Event::Paused { spent, .. } => slot.spent = spent,
                Event::Ended { result, .. } => {
                    over.fetch_or(result.as_ref().is_ok_and(&settles), Ordering::Relaxed);
                    slot.ended = true;
                    finished.push(Finished {
                        job,
                        result,
                        time: slot.time,
                    });
                }
            }
        }
    });
    finished
}

/// Where the address space is limited, the stacks together take an eighth of it.
fn stack_size(address_space: Option<usize>, jobs: usize) -> usize {
    const LEAST: usize = 4 << 20;
    address_space.map_or(STACK, |limit| (limit / 8 / jobs.max(1)).clamp(LEAST, STACK))
}

/// Once the race is over, only jobs that have started get a turn, in which to notice it.
fn furthest_behind<F>(slots: &[Slot<F>], is_over: bool) -> Option<usize> {
    let waiting = slots.iter().enumerate().filter(|(_, slot)| {
        !slot.ended && slot.running_since.is_none() && !(is_over && slot.resume.is_none())
    });
    waiting
        .min_by_key(|(_, slot)| slot.job.delay + slot.spent / slot.job.share.max(1))
        .map(|(job, _)| job)
}

/// A meter that hands the turn back after each slice, and the way to give it the next one.
fn pausing_meter<T: Send + 'static>(
    budget: &Budget,
    job: usize,
    events: Sender<Event<T>>,
    finishing: Finishing,
) -> (Sender<()>, Meter) {
    let (resume, resumed) = mpsc::channel();
    let mut slice_end = SHORTEST_SLICE;
    let (mut last, mut spent) = (0, 0u64);
    let meter = budget.meter().with_pause(move |total| {
        let is_finishing = finishing.0.load(Ordering::Relaxed);
        spent += (total - last) / if is_finishing { DISCOUNT } else { 1 };
        last = total;
        if spent >= slice_end {
            slice_end = spent.saturating_add((spent / 4).clamp(SHORTEST_SLICE, LONGEST_SLICE));
            events
                .send(Event::Paused { job, spent })
                .map_err(|_| Stop::Cancelled)?;
            resumed.recv().map_err(|_| Stop::Cancelled)?;
        }
        Ok(())
    });
    (resume, meter)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stacks_shrink_to_fit_a_limited_address_space() {
        assert_eq!(stack_size(None, 16), STACK);
        assert_eq!(stack_size(Some(2_048_000_000), 16), 16_000_000);
    }
}
