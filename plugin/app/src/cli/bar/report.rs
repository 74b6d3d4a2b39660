//! What a command shows while it works, and when it is done.

use antinode_fem::Progress;
use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::Value;

/// A command's result, for programs and for people.
pub struct Report {
    pub json: Value,
    pub lines: Vec<String>,
}

/// Does `work` under a progress bar, which shows only on a terminal.
pub fn with_progress<T>(work: impl FnOnce(Progress) -> antinode_fem::Result<T>) -> Result<T> {
    const TICKS: u64 = 1000;
    let bar = ProgressBar::new(TICKS)
        .with_style(ProgressStyle::with_template("{msg:24} {wide_bar} {percent:>3} % {elapsed}")?);
    let result = work(&mut |step, done| {
        bar.set_message(step.to_owned());
        bar.set_position((done * TICKS as f64) as u64);
        true
    });
    bar.finish_and_clear();
    Ok(result?)
}
