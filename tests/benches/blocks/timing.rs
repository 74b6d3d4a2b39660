//! The CPU time of each block, with what a busy machine adds taken out.

use std::time::{Duration, Instant};

use antinode_hosted::Plugin;
use serde_json::{Value, json};

/// The plugin's worker looks for work every 20 ms, and more often while armed.
const WORKER_PAUSE: Duration = Duration::from_millis(25);
/// It is idle if it takes less than this share of a pause.
const IDLE_SHARE: f64 = 0.2;

#[cfg(unix)]
mod clocks {
    fn seconds(clock: libc::clockid_t) -> f64 {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: the pointer is to a live `timespec`.
        unsafe { libc::clock_gettime(clock, &mut time) };
        time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
    }

    pub fn thread_s() -> f64 {
        seconds(libc::CLOCK_THREAD_CPUTIME_ID)
    }

    pub fn other_threads_s() -> f64 {
        seconds(libc::CLOCK_PROCESS_CPUTIME_ID) - seconds(libc::CLOCK_THREAD_CPUTIME_ID)
    }
}

/// Windows counts CPU time only in ticks of 16 ms, so blocks are timed by the wall, and the worker gets one pause.
#[cfg(not(unix))]
mod clocks {
    static START: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);

    pub fn thread_s() -> f64 {
        START.elapsed().as_secs_f64()
    }

    pub fn other_threads_s() -> f64 {
        0.0
    }
}

/// Waits until the plugin's worker has nothing left to do. It spins, so that the core is not given away.
pub fn await_worker() {
    loop {
        let (began, before_s) = (Instant::now(), clocks::other_threads_s());
        while began.elapsed() < WORKER_PAUSE {
            std::hint::spin_loop();
        }
        if clocks::other_threads_s() - before_s < IDLE_SHARE * WORKER_PAUSE.as_secs_f64() {
            return;
        }
    }
}

pub fn start_stopwatch(plugin: &mut Plugin) {
    plugin.audio.stopwatch = Some((clocks::thread_s, Vec::new()));
}

/// Each block's time since [`start_stopwatch`], as a share of its period.
pub fn shares(plugin: &mut Plugin, block_samples: usize) -> Vec<f64> {
    let reading = |_| -(clocks::thread_s() - clocks::thread_s());
    let clock_s = (0..1000).map(reading).fold(f64::MAX, f64::min);
    let (_, times_s) = plugin.audio.stopwatch.take().expect("the stopwatch runs");
    times_s.iter().map(|time_s| (time_s - clock_s) * plugin.rate_hz / block_samples as f64).collect()
}

/// As shares of a block's period.
#[derive(Clone, Copy)]
pub struct Load {
    pub mean: f64,
    pub at_99_9: f64,
    pub slowest: f64,
}

impl Load {
    /// Takes for each block the least of the runs.
    pub fn of<'a>(mut runs: impl Iterator<Item = &'a [f64]>) -> Self {
        let least = |least: Vec<f64>, run: &[f64]| {
            assert_eq!(least.len(), run.len(), "the runs differ");
            least.iter().zip(run).map(|(least, share)| least.min(*share)).collect()
        };
        let first = runs.next().expect("a run").to_vec();
        let mut shares = runs.fold(first, least);
        shares.sort_by(f64::total_cmp);
        let mean = shares.iter().sum::<f64>() / shares.len() as f64;
        Self { mean, at_99_9: shares[shares.len() * 999 / 1000], slowest: shares[shares.len() - 1] }
    }

    pub fn json(self) -> Value {
        json!({ "mean": self.mean, "at_99_9": self.at_99_9, "slowest": self.slowest })
    }
}
