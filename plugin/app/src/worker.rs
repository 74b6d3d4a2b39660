//! The thread that does an instance's background work.
//!
//! The framework's own background thread is shared by all instances, and exits when one of them goes with a task
//! still queued.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use antinode_lab::session::{Session, Severity};

use crate::files;

const BUSY_PAUSE: Duration = Duration::from_millis(3);
/// The audio thread may not wake anyone, so this is also how long new work can go unnoticed.
const IDLE_PAUSE: Duration = Duration::from_millis(20);

/// The same work may well fail again.
const FAILED_PAUSE: Duration = Duration::from_secs(5);

const FAILED: &str = "A fault in Antinode ended its background work, which will be tried again. Until it succeeds, \
    control of a real instrument cannot grow.";

pub struct Worker {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn start(session: &Session) -> Self {
        let (stop, stopped) = mpsc::channel();
        match files::user_folder() {
            Ok(folder) => session.recorder().write_to(folder.join("flight")),
            Err(error) => session.post(Severity::Warning, format!("The flight recorder keeps no log: {error}.")),
        }
        let polled = session.clone();
        let work = move || {
            let pause = || match catch_unwind(AssertUnwindSafe(|| polled.poll())) {
                Ok(true) => BUSY_PAUSE,
                Ok(false) => IDLE_PAUSE,
                Err(_) => {
                    polled.post(Severity::Error, FAILED);
                    FAILED_PAUSE
                }
            };
            while stopped.recv_timeout(pause()) == Err(RecvTimeoutError::Timeout) {}
            polled.poll_recorder();
        };
        let thread = thread::Builder::new().name("antinode-worker".to_owned()).spawn(work);
        let report =
            |error: &_| session.post(Severity::Error, format!("Antinode cannot start its background thread: {error}."));
        Self { stop, thread: thread.inspect_err(report).ok() }
    }
}

impl Drop for Worker {
    /// Waits for the thread, since the host may unload the library next.
    fn drop(&mut self) {
        // Either fails only if the thread has already ended.
        self.stop.send(()).ok();
        self.thread.take().map(JoinHandle::join);
    }
}
