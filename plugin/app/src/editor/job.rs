//! Work on a thread of its own, so that no frame waits for it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

#[derive(Default)]
pub struct Progress {
    step: Mutex<(String, f64)>,
    is_cancelled: AtomicBool,
}

impl Progress {
    /// Gives the step under way and the share done. Returns whether to go on.
    pub fn report(&self, step: &str, done: f64) -> bool {
        *self.step.lock().unwrap_or_else(PoisonError::into_inner) = (step.to_owned(), done);
        self.is_wanted()
    }

    pub fn is_wanted(&self) -> bool {
        !self.is_cancelled.load(Relaxed)
    }
}

/// At most one piece of work at a time.
pub struct Job<T> {
    thread: Option<std::io::Result<JoinHandle<T>>>,
    progress: Arc<Progress>,
}

impl<T> Default for Job<T> {
    fn default() -> Self {
        Self { thread: None, progress: Arc::default() }
    }
}

impl<T: Send + 'static> Job<T> {
    /// Does nothing while earlier work is running.
    pub fn start(&mut self, work: impl FnOnce(&Progress) -> T + Send + 'static) {
        if !self.is_running() {
            self.progress = Arc::default();
            let progress = self.progress.clone();
            self.thread =
                Some(thread::Builder::new().name("antinode-editor".to_owned()).spawn(move || work(&progress)));
        }
    }

    /// Until the result has been taken.
    pub fn is_running(&self) -> bool {
        self.thread.is_some()
    }

    pub fn progress(&self) -> (String, f64) {
        self.progress.step.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn cancel(&self) {
        self.progress.is_cancelled.store(true, Relaxed);
    }

    /// The result, once, when the work has ended.
    pub fn take(&mut self) -> Option<Result<T, String>> {
        Some(match self.thread.take_if(|thread| thread.as_ref().map_or(true, JoinHandle::is_finished))? {
            Ok(thread) => thread.join().map_err(|_| "The work stopped on an internal error.".to_owned()),
            Err(error) => Err(format!("The work could not be started: {error}.")),
        })
    }
}

impl<T> Drop for Job<T> {
    /// Waits for the thread, since the host may unload the library next.
    fn drop(&mut self) {
        self.progress.is_cancelled.store(true, Relaxed);
        if let Some(Ok(thread)) = self.thread.take() {
            drop(thread.join());
        }
    }
}
