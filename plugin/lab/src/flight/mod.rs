//! The flight recorder: what `Live` did and why, whether or not the editor was open.
//!
//! A [`Recorder`] reads the engine's [`Feed`]. It keeps the last half minute, logs each change of state with its reason,
//! and saves a take by itself when control stops. Without a folder it writes nothing.

mod doubts;
mod folder;
mod follower;
mod history;
mod log;
mod narrator;

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use antinode_engine::flight::Feed;

use crate::message::Message;
pub use folder::{FULL_LOG_BYTES, LOG, OLDER_LOG};
use follower::{Follower, Output};
pub use history::FlightTake;
use history::History;

/// Tells the instances of one process apart in the log.
static INSTANCES: AtomicU64 = AtomicU64::new(0);

/// What the editor shows of the recorder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    pub folder: Option<PathBuf>,
    /// Whether there is anything to save.
    pub is_recording: bool,
    /// The last take that this instance saved by itself.
    pub kept: Option<PathBuf>,
}

/// Held only for moments, so the editor never waits for a disk.
#[derive(Default)]
struct Shared {
    folder: Option<PathBuf>,
    kept: Option<PathBuf>,
    /// Only in `Live`.
    history: Option<History>,
}

#[derive(Default)]
struct Work {
    follower: Option<Follower>,
    has_complained: bool,
}

pub struct Recorder {
    /// The process's number and the instance's.
    instance: String,
    shared: Mutex<Shared>,
    work: Mutex<Work>,
}

impl Default for Recorder {
    fn default() -> Self {
        let instance = format!("{}-{}", std::process::id(), INSTANCES.fetch_add(1, Ordering::Relaxed) + 1);
        Self { instance, shared: Mutex::default(), work: Mutex::default() }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Recorder {
    /// Where the log and the takes go. The folder is made when there is first something to write.
    pub fn write_to(&self, folder: PathBuf) {
        lock(&self.shared).folder = Some(folder);
    }

    pub fn status(&self) -> Status {
        let Shared { folder, kept, history } = &*lock(&self.shared);
        Status { folder: folder.clone(), kept: kept.clone(), is_recording: history.iter().any(History::has_sound) }
    }

    /// The last half minute. `None` outside `Live`.
    pub fn take(&self) -> Option<FlightTake> {
        lock(&self.shared).history.as_ref().filter(|history| history.has_sound()).map(History::take)
    }

    /// Reads what the engine has sent, and the session's `messages` since the last call. A new `feed` takes the place of
    /// the one before. Returns a warning for the player, the first time that the folder cannot be written.
    pub fn poll(&self, feed: Option<Feed>, messages: &[Message]) -> Option<String> {
        let (mut work, mut output) = (lock(&self.work), Output::default());
        let mut read = |follower: &mut Option<Follower>, messages, is_replaced| {
            let history = &mut lock(&self.shared).history;
            follower.take_if(|follower| !follower.read(history, messages, is_replaced, &mut output));
        };
        if let Some(feed) = feed {
            read(&mut work.follower, &[], true);
            work.follower = Some(Follower::new(feed, &self.instance));
        }
        read(&mut work.follower, messages, false);
        if output.lines.is_empty() && output.takes.is_empty() {
            return None;
        }

        let folder = lock(&self.shared).folder.clone()?;
        let mut failure = folder::append(&folder, &output.lines).err();
        for (take, ending) in output.takes {
            match folder::keep(&folder, &take, ending, &self.instance) {
                Ok(path) => lock(&self.shared).kept = Some(path),
                Err(error) => failure = Some(error),
            }
        }
        let error = failure.filter(|_| !std::mem::replace(&mut work.has_complained, true))?;
        Some(format!("The flight recorder cannot write to {}: {error}. Control is not affected.", folder.display()))
    }
}
