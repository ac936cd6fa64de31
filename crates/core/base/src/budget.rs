//! Time, memory and work limits, tested in one place.
//!
//! A [`Budget`] says what a whole job may use. Each thread of the job spends from its own
//! [`Meter`], which looks at the clock and the process's memory only once in a while. Work is
//! counted in units of roughly a nanosecond; unlike the clock, the count is the same from run to
//! run, so decisions that rest on it are repeatable.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The work between two looks at the budget.
const CHECKPOINT: u64 = 100_000;
/// Asking the system for the memory in use is slow, so it is done at most this often.
const MEMORY_INTERVAL: Duration = Duration::from_millis(2);

/// What ended a computation early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("the time limit ran out")]
    Time,
    #[error("the memory limit ran out")]
    Memory,
    /// The allowance of [`Meter::attempt`] or [`Meter::with_work`].
    #[error("the work limit ran out")]
    Work,
    #[error("the run was cancelled")]
    Cancelled,
}

/// What a job may use. The default has no limit.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    memory: Option<u64>,
    cancellations: Vec<Arc<AtomicBool>>,
}

impl Budget {
    /// Ends the job at most `time` from now.
    pub fn with_time(mut self, time: Duration) -> Self {
        let deadline = Instant::now().checked_add(time);
        self.deadline = self.deadline.into_iter().chain(deadline).min();
        self
    }

    /// Ends the job after one of so many equal parts of the time that is left.
    pub fn share(&self, parts: usize) -> Self {
        let parts = u32::try_from(parts).unwrap_or(u32::MAX).max(1);
        let part = self.time_left().map(|left| left / parts);
        part.into_iter().fold(self.clone(), Self::with_time)
    }

    /// Ends the job once the whole process holds more than `bytes` of memory.
    pub fn with_memory(mut self, bytes: u64) -> Self {
        self.memory = Some(self.memory.map_or(bytes, |old| old.min(bytes)));
        self
    }

    /// Ends the job once `flag` is set.
    pub fn with_cancellation(mut self, flag: Arc<AtomicBool>) -> Self {
        self.cancellations.push(flag);
        self
    }

    pub fn time_left(&self) -> Option<Duration> {
        let deadline = self.deadline?;
        Some(deadline.saturating_duration_since(Instant::now()))
    }

    pub fn memory(&self) -> Option<u64> {
        self.memory
    }

    pub fn meter(&self) -> Meter {
        Meter {
            budget: self.clone(),
            spent: 0,
            next_checkpoint: CHECKPOINT,
            allowance: u64::MAX,
            memory_checked: Instant::now(),
            set_aside: 0,
            pause: None,
        }
    }

    /// Fails if the job is cancelled or past its deadline.
    pub fn check_time(&self) -> Result<(), Stop> {
        if self
            .cancellations
            .iter()
            .any(|flag| flag.load(Ordering::Relaxed))
        {
            Err(Stop::Cancelled)
        } else if self.time_left() == Some(Duration::ZERO) {
            Err(Stop::Time)
        } else {
            Ok(())
        }
    }

    /// Fails unless `bytes` more would fit. Call it before one large allocation.
    pub fn reserve(&self, bytes: u64) -> Result<(), Stop> {
        let Some(limit) = self.memory else {
            return Ok(());
        };
        let used = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64);
        if used.saturating_add(bytes) > limit {
            return Err(Stop::Memory);
        }
        Ok(())
    }
}

type Pause = Box<dyn FnMut(u64) -> Result<(), Stop> + Send>;

/// One thread's share in a [`Budget`].
pub struct Meter {
    budget: Budget,
    spent: u64,
    next_checkpoint: u64,
    allowance: u64,
    memory_checked: Instant,
    set_aside: u64,
    pause: Option<Pause>,
}

impl Meter {
    pub fn unlimited() -> Self {
        Budget::default().meter()
    }

    /// Stops with [`Stop::Work`] after `work` more units.
    pub fn with_work(mut self, work: u64) -> Self {
        self.allow_until(self.spent.saturating_add(work));
        self
    }

    /// Calls `pause` with the work spent so far at every checkpoint, so that a scheduler can hold
    /// the thread there.
    pub fn with_pause(
        mut self,
        pause: impl FnMut(u64) -> Result<(), Stop> + Send + 'static,
    ) -> Self {
        self.pause = Some(Box::new(pause));
        self
    }

    /// Records about `work` nanoseconds of computation, and fails once a limit is passed.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.spent = self.spent.saturating_add(work as u64);
        if self.spent < self.next_checkpoint {
            return Ok(());
        }
        self.checkpoint()
    }

    /// Runs `job` with at most `work` units, and returns `None` if they were not enough.
    pub fn attempt<T>(
        &mut self,
        work: u64,
        job: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.allowance;
        self.allow_until(outer.min(self.spent.saturating_add(work)));
        let result = job(self);
        self.allow_until(outer);
        match result {
            Err(Stop::Work) if self.spent < outer => Ok(None),
            other => other.map(Some),
        }
    }

    /// Fails unless `bytes` more would fit. Call it before one large allocation.
    pub fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        const NEGLIGIBLE: usize = 1 << 20;
        if bytes < NEGLIGIBLE {
            return Ok(());
        }
        self.budget.reserve(bytes as u64)
    }

    /// Counts `bytes` as held from now on, for what will be made of a result once the work has ended.
    pub fn set_aside(&mut self, bytes: usize) {
        self.set_aside = self.set_aside.saturating_add(bytes as u64);
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    fn allow_until(&mut self, allowance: u64) {
        self.allowance = allowance;
        self.next_checkpoint = self.next_checkpoint.min(allowance);
    }

    #[cold]
    fn checkpoint(&mut self) -> Result<(), Stop> {
        if let Some(pause) = &mut self.pause {
            pause(self.spent)?;
        }
        self.budget.check_time()?;
        if self.memory_checked.elapsed() >= MEMORY_INTERVAL {
            self.budget.reserve(self.set_aside)?;
            self.memory_checked = Instant::now();
        }
        if self.spent >= self.allowance {
            return Err(Stop::Work);
        }
        self.next_checkpoint = self.spent.saturating_add(CHECKPOINT).min(self.allowance);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spin(meter: &mut Meter) -> Result<(), Stop> {
        loop {
            meter.spend(1000)?;
        }
    }

    #[test]
    fn each_limit_names_itself() {
        let budget = Budget::default;
        let cancelled = Arc::new(AtomicBool::new(true));
        let stops = [
            (budget().with_time(Duration::ZERO).meter(), Stop::Time),
            (budget().with_memory(1).meter(), Stop::Memory),
            (budget().meter().with_work(5000), Stop::Work),
            (
                budget().with_cancellation(cancelled).meter(),
                Stop::Cancelled,
            ),
        ];
        for (mut meter, stop) in stops {
            assert_eq!(spin(&mut meter), Err(stop));
        }
    }

    #[test]
    fn an_attempt_ends_alone_unless_the_outer_allowance_ends_too() {
        let mut meter = Meter::unlimited().with_work(10_000);
        assert_eq!(meter.attempt(3000, spin), Ok(None));
        assert_eq!(meter.spent(), 3000);
        assert_eq!(meter.attempt(3000, |inner| inner.spend(10)), Ok(Some(())));
        assert_eq!(meter.attempt(50_000, spin), Err(Stop::Work));
    }
}
