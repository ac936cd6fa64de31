//! A call that may take long. It runs on a thread of its own, without the GIL, while the calling
//! thread waits and lets Python handle signals.

use std::panic;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use dataword::{Error, Options, Progress};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::failure::raise;

/// How often signals are handled.
const TICK: Duration = Duration::from_millis(20);
/// How long a cancelled call is waited for. One that is blocked on its input ends by itself later.
const GRACE: Duration = Duration::from_secs(1);

/// A limit of 0 is no limit.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Limits {
    timeout: f64,
    memory: u64,
    threads: usize,
    engine: Option<String>,
    max_size: Option<usize>,
}

impl Limits {
    fn options(&self) -> Result<Options, Error> {
        let timeout = Duration::try_from_secs_f64(self.timeout).ok();
        let held = memory_stats::memory_stats().map_or(0, |it| it.physical_mem as u64);
        Ok(Options::new()
            .timeout(timeout.filter(|it| !it.is_zero()))
            .memory((self.memory > 0).then_some(self.memory))
            .memory_besides(held)
            .threads(self.threads)
            .engine(self.engine.as_deref().map(str::parse).transpose()?)
            .size_limit(self.max_size.unwrap_or(Options::DEFAULT_SIZE_LIMIT)))
    }
}

/// Reads the JSON of some keyword arguments.
pub fn settings<T: DeserializeOwned>(json: &str) -> PyResult<T> {
    // By way of a `Value`, so that no message has a place in a text that the user never saw.
    let read = serde_json::from_str(json).and_then(serde_json::from_value);
    read.map_err(|error| PyValueError::new_err(error.to_string()))
}

/// Runs `work` under the [`Limits`] in this JSON. If a signal handler raises, it is cancelled.
pub fn call<T: Send + 'static>(
    py: Python,
    limits: &str,
    work: impl FnOnce(&Options) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let progress = Progress::new();
    let options = settings::<Limits>(limits)?.options().map_err(raise)?;
    let options = options.progress(&progress);
    let (working, finished) = mpsc::channel::<()>();
    let worker = thread::Builder::new().spawn(move || {
        let _working = working;
        work(&options)
    })?;
    py.detach(move || {
        while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            // A daemon thread may outlive the interpreter.
            if let Some(Err(interrupt)) = Python::try_attach(|py| py.check_signals()) {
                progress.cancel();
                let _ = finished.recv_timeout(GRACE);
                return Err(interrupt);
            }
        }
        let outcome = worker.join();
        Ok(outcome.unwrap_or_else(|cause| panic::resume_unwind(cause)))
    })?
    .map_err(raise)
}
