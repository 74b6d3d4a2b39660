//! Where the user's files live, and how they are read and replaced without loss.

use std::fs::{self, File};
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

/// The platform's folder for application data, or `ANTINODE_HOME` if that is set. It may not exist yet.
pub fn user_folder() -> Result<PathBuf> {
    if let Some(folder) = std::env::var_os("ANTINODE_HOME") {
        return Ok(folder.into());
    }
    let folders = directories::ProjectDirs::from("", "", "Antinode").context("this user has no home folder")?;
    Ok(folders.data_dir().to_owned())
}

/// Writes beside `path` and then renames, so that `path` is either complete or as it was.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut BufWriter<&File>) -> Result<()>) -> Result<()> {
    let replace = || {
        // Renaming over a link or a device would replace it, and not what it leads to.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        ensure!(!path.exists() || path.is_file(), "it is not a regular file");
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), "the folder {} does not exist", folder.display());
        // Made with `File::create_new` for its usual permissions: a temporary file's own are for the owner alone.
        let draft = tempfile::Builder::new().prefix(".antinode").make_in(folder, |path| File::create_new(path))?;
        let mut writer = BufWriter::new(draft.as_file());
        write(&mut writer)?;
        writer.into_inner().map_err(|error| error.into_error())?.sync_all()?;
        draft.persist(&path).map_err(|error| error.error)?;
        Ok(())
    };
    replace().with_context(|| format!("cannot write {}", path.display()))
}

pub fn write_bytes_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, |file| Ok(file.write_all(bytes)?))
}

/// Reads a whole file, refusing one over `limit_mb` without reading past the limit.
pub fn read_limited(path: &Path, limit_mb: u64) -> Result<Vec<u8>> {
    let read = || {
        let mut bytes = Vec::new();
        File::open(path)?.take((limit_mb << 20) + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= limit_mb << 20, "it is larger than the limit of {limit_mb} MB");
        Ok(bytes)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// A kind of JSON file, which names itself in the keys `format` and `version`.
pub struct Format {
    pub name: &'static str,
    pub version: u64,
    pub limit_mb: u64,
}

impl Format {
    pub fn parse(&self, bytes: &[u8]) -> Result<Value> {
        let json = parse_json(bytes)?;
        ensure!(json["format"] == self.name, "it is not an {} file", self.name);
        match json["version"].as_u64() {
            Some(version) if version > self.version => bail!("it is from a newer Antinode (format {version})"),
            Some(1..) => Ok(json),
            _ => bail!("it has no valid version"),
        }
    }

    /// Writes the fields of `json`, making the folder if needed. A file from a newer release is never replaced.
    pub fn save(&self, path: &Path, mut json: Value) -> Result<()> {
        let present = read_limited(path, self.limit_mb).and_then(|bytes| parse_json(&bytes));
        let newer = present.is_ok_and(|present| present["version"].as_u64() > Some(self.version));
        ensure!(!newer, "{} is from a newer Antinode, and is left as it is", path.display());
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
        }
        (json["format"], json["version"]) = (self.name.into(), self.version.into());
        write_bytes_atomically(path, format!("{json:#}\n").as_bytes())
    }
}

/// Accepts the byte-order mark that Windows editors add.
fn parse_json(bytes: &[u8]) -> Result<Value> {
    serde_json::from_slice(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)).context("it is not valid JSON")
}
