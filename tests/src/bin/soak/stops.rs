//! Why control stopped, from the flight recorder's log: a host has no other way to know.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// The reasons for a stop that the concert itself gives.
const OWN_REASONS: [&str; 3] =
    ["Arm was switched off.", "The host loaded a saved state.", "The host deactivated the plugin."];

pub struct Stops {
    pub by_player: usize,
    /// The log's lines.
    pub by_guards: Vec<String>,
    pub refused_arms: usize,
    pub watchdog_cuts: usize,
}

pub struct Log {
    folder: PathBuf,
    lines_read: usize,
}

impl Log {
    pub fn new(home: &Path) -> Self {
        Self { folder: home.join("flight"), lines_read: 0 }
    }

    /// Those since the last call. The log and the one before it hold several hours of this concert.
    pub fn new_stops(&mut self) -> Result<Stops> {
        let older = fs::read_to_string(self.folder.join("log-older.txt")).unwrap_or_default();
        let text = older + &fs::read_to_string(self.folder.join("log.txt")).context("the plugin kept no log")?;
        let lines: Vec<&str> = text.lines().skip(self.lines_read).collect();
        self.lines_read += lines.len();
        let saying = |words: &'static str| lines.iter().filter(move |line| line.contains(words));
        let is_own = |line: &str| OWN_REASONS.iter().any(|reason| line.ends_with(reason));
        let by_guards = |words| saying(words).filter(|line| !is_own(line)).map(|&line| line.to_owned());
        Ok(Stops {
            by_player: saying("Control stopped.").filter(|line| is_own(line)).count(),
            by_guards: by_guards("Control stopped.").collect(),
            refused_arms: by_guards("The loop was not armed.").count(),
            watchdog_cuts: saying("The loop began to howl").count(),
        })
    }
}
