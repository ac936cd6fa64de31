//! What a call may use, and how to follow it while it runs.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use dataword_base::{Budget, Meter, limits};

use crate::Engine;

/// The limits of one call. By default it has 60 seconds, every core and any amount of memory.
///
/// ```
/// use std::time::Duration;
///
/// let options = dataword::Options::new()
///     .timeout(Some(Duration::from_secs(5)))
///     .threads(1);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    timeout: Option<Duration>,
    pub(crate) memory: Option<u64>,
    memory_besides: u64,
    threads: Option<NonZeroUsize>,
    pub(crate) engine: Option<Engine>,
    pub(crate) work_limit: Option<u64>,
    pub(crate) size_limit: usize,
    pub(crate) progress: Progress,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            timeout: Some(Duration::from_secs(60)),
            memory: None,
            memory_besides: 0,
            threads: None,
            engine: None,
            work_limit: None,
            size_limit: Self::DEFAULT_SIZE_LIMIT,
            progress: Progress::default(),
        }
    }
}

impl Options {
    /// The [`size_limit`](Self::size_limit) unless another is set.
    pub const DEFAULT_SIZE_LIMIT: usize = limits::CONSTRUCTION;

    /// The default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// How long each call may take; `None` for no limit.
    pub fn timeout(self, timeout: Option<Duration>) -> Self {
        Self { timeout, ..self }
    }

    /// How many bytes the **whole process** may hold before a call gives up; `None` for no limit.
    pub fn memory(self, bytes: Option<u64>) -> Self {
        Self {
            memory: bytes,
            ..self
        }
    }

    /// The greatest [`Self::memory`] that is safe where the system limits the process's address
    /// space, as `ulimit -v` does; `None` where it does not. With more, an allocation may fail and
    /// abort the process.
    pub fn safe_memory() -> Option<u64> {
        // Tables double as they grow, and stacks and heaps reserve more than they use.
        const SHARE: u64 = 3;
        Some(dataword_base::address_space()? as u64 / SHARE)
    }

    /// How many bytes of the process are the caller's own, and do not count against
    /// [`Self::memory`].
    pub fn memory_besides(self, bytes: u64) -> Self {
        Self {
            memory_besides: bytes,
            ..self
        }
    }

    /// How many threads may compute at once; 0 for one on each core. With 1, results are the same
    /// from run to run.
    pub fn threads(self, threads: usize) -> Self {
        Self {
            threads: NonZeroUsize::new(threads),
            ..self
        }
    }

    /// Solves with one engine alone; `None` for the portfolio of them all.
    pub fn engine(self, engine: Option<Engine>) -> Self {
        Self { engine, ..self }
    }

    /// How much each engine may compute, in units of roughly a nanosecond; `None` for no limit.
    /// Unlike a timeout, it ends a search at the same point on every machine, which suits tests.
    pub fn work_limit(self, work_limit: Option<u64>) -> Self {
        Self { work_limit, ..self }
    }

    /// The most transitions that a constructed model may have.
    pub fn size_limit(self, size_limit: usize) -> Self {
        Self { size_limit, ..self }
    }

    /// Lets another thread follow and cancel the calls that use these options.
    pub fn progress(self, progress: &Progress) -> Self {
        Self {
            progress: progress.clone(),
            ..self
        }
    }

    /// Starts the clock of a call.
    pub(crate) fn budget(&self) -> Budget {
        let mut budget = Budget::default().with_cancellation(self.progress.cancelled.clone());
        if let Some(timeout) = self.timeout {
            budget = budget.with_time(timeout);
        }
        if let Some(bytes) = self.memory_share(1) {
            budget = budget.with_memory(bytes);
        }
        budget
    }

    /// What the whole process may hold, for work that gets one of so many `parts` of the memory.
    pub(crate) fn memory_share(&self, parts: u64) -> Option<u64> {
        Some((self.memory? / parts).saturating_add(self.memory_besides))
    }

    /// Starts the clock of a call that does one thing.
    pub(crate) fn begin(&self, activity: &'static str) -> Meter {
        self.progress.begin(activity);
        self.budget().meter()
    }

    /// `shortest_within` is the length up to which a run must be a shortest one.
    pub(crate) fn for_engines(&self, shortest_within: usize) -> dataword_engines::Options {
        dataword_engines::Options {
            engine: self.engine.and_then(Engine::for_counters),
            threads: self.thread_count(),
            shortest_within,
            work: self.work_limit,
        }
    }

    pub(crate) fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().ok();
        self.threads.or_else(cores).map_or(1, NonZeroUsize::get)
    }
}

/// A handle on running calls, to be shared with another thread. Its clones are the same handle.
///
/// ```
/// let progress = dataword::Progress::new();
/// let options = dataword::Options::new().progress(&progress);
/// std::thread::spawn(move || progress.cancel());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Progress {
    activity: Arc<Mutex<Option<&'static str>>>,
    decidable: Arc<AtomicBool>,
    cancelled: Arc<AtomicBool>,
    /// Read, and to be read in all.
    bytes: Arc<[AtomicU64; 2]>,
}

impl Progress {
    /// A handle that no call uses yet; see [`Options::progress`].
    pub fn new() -> Self {
        Self::default()
    }

    /// What the call is doing, in a few words such as `building the automaton`.
    pub fn activity(&self) -> Option<&'static str> {
        *self.activity.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the question being solved has by now been recognised as decidable.
    pub fn is_decidable(&self) -> bool {
        self.decidable.load(Ordering::Relaxed)
    }

    /// While a check reads files: how many of their bytes it has read, and how many they have.
    pub fn bytes(&self) -> Option<(u64, u64)> {
        let [read, total] = self
            .bytes
            .each_ref()
            .map(|count| count.load(Ordering::Relaxed));
        (total > 0).then_some((read, total))
    }

    /// Makes present and future calls stop soon, as if their time had run out.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub(crate) fn begin(&self, activity: &'static str) {
        *self.activity.lock().unwrap_or_else(PoisonError::into_inner) = Some(activity);
    }

    pub(crate) fn expect_bytes(&self, total: u64) {
        self.bytes[0].store(0, Ordering::Relaxed);
        self.bytes[1].store(total, Ordering::Relaxed);
    }

    pub(crate) fn add_bytes(&self, read: u64) {
        self.bytes[0].fetch_add(read, Ordering::Relaxed);
    }

    pub(crate) fn set_decidable(&self, decidable: bool) {
        self.decidable.store(decidable, Ordering::Relaxed);
    }
}
