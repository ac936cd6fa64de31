//! The flags that set a command's limits.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use dataword::{Options, Progress};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Give up after this many seconds; 0 for no limit [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// Give up rather than hold more memory than this, such as 500M or 8G; 0 for no limit
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = bytes)]
    memory: u64,

    /// Compute on at most this many threads; with 1, the output is the same from run to run
    /// [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    #[arg(skip = Options::safe_memory())]
    safe_memory: Option<u64>,

    #[arg(skip = Instant::now())]
    pub started: Instant,

    #[arg(skip)]
    pub progress: Progress,

    /// Whether no progress is shown.
    #[arg(skip)]
    pub is_quiet: bool,
}

impl Limits {
    /// The options for a call that starts now: time that the command has used counts against it.
    pub fn options(&self) -> Options {
        Options::new()
            .timeout(self.time_left())
            .memory(self.memory())
            .threads(self.threads.map_or(0, NonZeroUsize::get))
            .progress(&self.progress)
    }

    /// The limits of a single pass over a log. It takes as long as the log does, so it has no time limit
    /// unless one is given; and waiting for a stream is no progress to show.
    pub fn for_one_pass(&self, has_stream: bool) -> Self {
        Self {
            timeout: self.timeout.or(Some(Duration::ZERO)),
            is_quiet: has_stream,
            ..self.clone()
        }
    }

    pub fn time_left(&self) -> Option<Duration> {
        Some(self.timeout()?.saturating_sub(self.started.elapsed()))
    }

    pub fn timeout(&self) -> Option<Duration> {
        Some(self.timeout.unwrap_or(DEFAULT_TIMEOUT)).filter(|timeout| !timeout.is_zero())
    }

    pub fn memory(&self) -> Option<u64> {
        let asked = Some(self.memory).filter(|&bytes| bytes > 0);
        asked.into_iter().chain(self.safe_memory).min()
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.strip_suffix('s').unwrap_or(text).parse().ok();
    number
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 10 or 0.5")
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    const MEGABYTE: f64 = 1024.0 * 1024.0;
    let text = text.trim().to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(1),
        "M" | "MB" | "MIB" => Some(2),
        "G" | "GB" | "GIB" => Some(3),
        "T" | "TB" | "TIB" => Some(4),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(power);
    match bytes.map(|(number, power)| number * 1024f64.powi(power)) {
        Some(bytes) if bytes == 0.0 || bytes >= MEGABYTE => Ok(bytes as u64),
        _ => Err("expected at least a megabyte, with its unit: 200M or 1.5G, say"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_units_and_a_forgotten_unit_is_refused() {
        for text in ["200M", "200mb", "200 MiB", "204800K", "209715200"] {
            assert_eq!(bytes(text), Ok(200 << 20), "{text}");
        }
        assert_eq!(bytes("1.5G"), Ok(3 << 29));
        assert_eq!(bytes("0"), Ok(0));
        for text in ["200", "-1G", "G", "2X", "", "nan"] {
            assert!(bytes(text).is_err(), "{text}");
        }
    }

    #[test]
    fn times_are_finite_and_not_negative() {
        assert_eq!(seconds("0.5"), Ok(Duration::from_millis(500)));
        for text in ["-1", "inf", "nan", "1e99", "soon"] {
            assert!(seconds(text).is_err(), "{text}");
        }
    }
}
