//! The licences of everything that is compiled into the plugins and the program.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::platform::Platform;
use crate::workspace::{cargo, list, metadata, output};

/// Parts of the names of files that hold a licence. The last three come with the embedded fonts.
const NAME_PARTS: [&str; 7] = ["licen", "copying", "copyright", "notice", "ofl", "ufl", "hack-regular.txt"];

/// Lists each dependency with its terms, and then gives each distinct text once, with the crates that ship it.
pub fn notice(platform: Platform) -> Result<String> {
    let host = output(Command::new("rustc").args(["--print", "host-tuple"]))?;
    let target = platform.target.unwrap_or(host.trim());
    let features = platform.has_audio_unit.then_some("--features=antinode/audio-unit");
    let tree = ["--package=antinode", "--edges=normal", "--prefix=none", "--target", target];
    let linked = output(cargo("tree").args(tree).args(features))?;
    let metadata = metadata(&[&["--filter-platform", target], features.as_slice()].concat())?;

    let mut notice = "Antinode is built with these crates. Each is published, with its source, at crates.io.\n\
         One that ships no licence file is under the standard text of the licence named.\n\n"
        .to_owned();
    let mut texts: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in list(&metadata["packages"]).iter().filter(|package| package["source"].is_string()) {
        let field = |key: &str| package[key].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if !linked.lines().any(|line| line.split(" (").next() == Some(&name)) {
            continue;
        }
        let authors: Vec<&str> = list(&package["authors"]).iter().filter_map(|author| author.as_str()).collect();
        writeln!(notice, "{name}: {}\n    {} {}", field("license"), field("repository"), authors.join(", "))?;
        for path in licence_files(Path::new(field("manifest_path")).parent().context("a manifest has no folder")?) {
            let text = String::from_utf8_lossy(&fs::read(path)?).trim().to_owned();
            texts.entry(text).or_default().push(name.clone());
        }
    }
    for (text, crates) in texts {
        writeln!(notice, "\n{}\nFrom {}:\n\n{text}", "=".repeat(80), crates.join(", "))?;
    }
    Ok(notice)
}

fn licence_files(root: &Path) -> Vec<PathBuf> {
    // The Audio Unit's wrapper carries other projects in `external`.
    let carried = fs::read_dir(root.join("external")).into_iter().flatten().flatten().map(|entry| entry.path());
    let folders: Vec<_> =
        [root.to_owned(), root.join("fonts"), root.join("LICENSES")].into_iter().chain(carried).collect();
    let entries = folders.iter().flat_map(fs::read_dir).flatten().flatten();
    let is_licence = |path: &PathBuf| {
        let name = path.strip_prefix(root).unwrap_or(path).to_string_lossy().to_lowercase();
        path.is_file() && !name.ends_with(".rs") && NAME_PARTS.iter().any(|part| name.contains(part))
    };
    entries.map(|entry| entry.path()).filter(is_licence).collect()
}
