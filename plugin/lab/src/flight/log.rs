//! One instance's lines for the shared log.

use std::fmt::Write;
use std::time::SystemTime;

use super::folder::utc;
use crate::take::EntryKind;

/// Lines about modes may come this many at once, and then one in so many seconds: an hour of a restless instrument
/// fills a twentieth of the log. A take has them all.
const MODE_BURST: f64 = 20.0;
const MODE_PERIOD_S: f64 = 10.0;

#[derive(Default)]
pub(super) struct Log {
    /// Not yet written.
    pub lines: String,
    /// The lines about modes that the time since has not made up for, and that time.
    spent: (f64, f64),
    left_out: u64,
}

impl Log {
    pub fn add(&mut self, instance: &str, audio_s: f64, kind: EntryKind, text: &str) {
        let spent = (self.spent.0 - (audio_s - self.spent.1).abs() / MODE_PERIOD_S).max(0.0);
        if kind == EntryKind::Mode {
            if spent + 1.0 > MODE_BURST {
                self.left_out += 1;
                return;
            }
            self.spent = (spent + 1.0, audio_s);
        }
        let stamp = format!("{}  {instance}  {audio_s:9.2} s", utc(SystemTime::now()));
        // Writing to a string cannot fail.
        if let count @ 1.. = std::mem::take(&mut self.left_out) {
            let _ = writeln!(self.lines, "{stamp}  Lines about modes that were left out: {count}.");
        }
        let _ = writeln!(self.lines, "{stamp}  {text}");
    }
}
