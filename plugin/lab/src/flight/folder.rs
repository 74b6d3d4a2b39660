//! The recorder's files: a log and a few takes, which all instances and processes share, and which never grow past a bound.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::history::FlightTake;
use super::narrator::Ending;

pub const LOG: &str = "log.txt";
/// The log moves here when it is full, in place of the one before.
pub const OLDER_LOG: &str = "log-older.txt";
/// Some 7,000 lines: many concerts.
pub const FULL_LOG_BYTES: u64 = 1 << 20;
const LOCK: &str = "log.lock";
/// The start of a take's name and how many are kept, for stops by a guard and for those by the player or the host.
/// They are counted apart, so that the everyday kind never pushes the other out.
const STOPPED: (&str, usize) = ("stopped-", 4);
const DISARMED: (&str, usize) = ("disarmed-", 2);
const DRAFT: &str = ".draft-";
/// A take is written within seconds, so an older draft is what a crash left behind.
const ABANDONED_DRAFT: Duration = Duration::from_secs(600);

pub(super) fn utc(time: SystemTime) -> String {
    humantime::format_rfc3339_millis(time.max(SystemTime::UNIX_EPOCH)).to_string()
}

/// Adds whole lines in one write, so that those of other processes never cut into them.
pub(super) fn append(folder: &Path, lines: &str) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let log = folder.join(LOG);
    let is_full = || fs::metadata(&log).is_ok_and(|log| log.len() >= FULL_LOG_BYTES);
    let write = || File::options().create(true).append(true).open(&log)?.write_all(lines.as_bytes());
    // Under Wine, two appends at once can overwrite each other.
    if !is_full() && !cfg!(windows) {
        return write();
    }
    // A second move would lose the log. On a file system without locks, that small risk is taken.
    let lock = File::options().create(true).append(true).read(true).open(folder.join(LOCK))?;
    lock.lock().ok();
    if is_full() {
        fs::rename(&log, folder.join(OLDER_LOG))?;
    }
    write()
}

/// Saves a take whole or not at all, and removes the oldest of its kind.
pub(super) fn keep(folder: &Path, take: &FlightTake, ending: Ending, instance: &str) -> io::Result<PathBuf> {
    fs::create_dir_all(folder)?;
    let (prefix, most) = if ending == Ending::Disarmed { DISARMED } else { STOPPED };
    // Windows allows no colon in a name. The names sort by time.
    let path = folder.join(format!("{prefix}{}-{instance}.wav", utc(take.made_at).replace(':', "")));
    // Created like any other file, so that it gets the user's usual permissions.
    let draft = tempfile::Builder::new().prefix(DRAFT).make_in(folder, |draft| File::create_new(draft))?;
    take.write(&mut BufWriter::new(draft.as_file()))?;
    draft.persist(&path).map_err(|failure| failure.error)?;

    let mut others = Vec::new();
    for entry in fs::read_dir(folder)?.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if name.starts_with(DRAFT) && age() > Some(ABANDONED_DRAFT) {
            remove(&entry.path());
        } else if is_take(&name, prefix) && entry.path() != path {
            others.push(entry.path());
        }
    }
    others.sort();
    others.iter().rev().skip(most - 1).for_each(|old| remove(old));
    Ok(path)
}

/// Only a name as [`keep`] makes it: a take that the user has renamed is theirs.
fn is_take(name: &str, prefix: &str) -> bool {
    let stamp =
        name.strip_prefix(prefix).and_then(|rest| rest.strip_suffix(".wav")).filter(|stamp| stamp.contains("Z-"));
    stamp.is_some_and(|stamp| stamp.chars().all(|letter| letter.is_ascii_digit() || "-.TZ".contains(letter)))
}

/// Another instance may have removed it first, or a program may hold it open. The next take tries again.
fn remove(path: &Path) {
    let _ = fs::remove_file(path);
}
