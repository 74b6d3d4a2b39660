//! Finds the release builds.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// `cargo xtask` builds first and names the folder in `ANTINODE_BUNDLES`. Under plain `cargo test` this does the
/// building, so that stale bundles are never tested.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    env::var_os("ANTINODE_BUNDLES").map(PathBuf::from).unwrap_or_else(|| {
        let cargo = |args: &[&str]| {
            let output = Command::new(env!("CARGO")).args(args).output().expect("Cargo starts");
            assert!(output.status.success(), "cargo {args:?} failed:\n{}", String::from_utf8_lossy(&output.stderr));
            output.stdout
        };
        cargo(&["xtask", "build"]);
        let metadata = cargo(&["metadata", "--no-deps", "--format-version=1"]);
        let metadata: serde_json::Value = serde_json::from_slice(&metadata).expect("Cargo prints JSON");
        Path::new(metadata["target_directory"].as_str().expect("a target folder")).join("bundled")
    })
});

pub fn folder() -> &'static Path {
    &FOLDER
}

pub fn clap() -> PathBuf {
    FOLDER.join("Antinode.clap")
}
