//! Where the workspace is, and how other programs are run in it.

use std::env;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub struct Workspace {
    /// The folder that the user was in.
    pub started_in: PathBuf,
    pub target: PathBuf,
    /// The members, as `cargo metadata` describes them.
    pub packages: Vec<Value>,
}

impl Workspace {
    /// Makes the workspace's root the current folder.
    pub fn enter() -> Result<Self> {
        let started_in = env::current_dir()?;
        let metadata = metadata(&["--no-deps"])?;
        let path = |key: &str| metadata[key].as_str().map(PathBuf::from).context("`cargo metadata` names no folder");
        env::set_current_dir(path("workspace_root")?)?;
        Ok(Self { started_in, target: path("target_directory")?, packages: list(&metadata["packages"]).to_vec() })
    }

    /// The folder that `ANTINODE_DATA` names. Tests and benchmarks run in their package's folder, where a relative path
    /// would mean something else.
    pub fn data(&self) -> Option<PathBuf> {
        std::env::var_os("ANTINODE_DATA").map(|data| self.started_in.join(data))
    }

    pub fn bundled(&self) -> PathBuf {
        self.target.join("bundled")
    }

    /// A Cargo command whose programs are told that the bundles are built, and where they are.
    pub fn cargo_with_bundles(&self, subcommand: &str) -> Command {
        let mut command = cargo(subcommand);
        command.env("ANTINODE_BUNDLES", self.bundled());
        command
    }
}

pub fn cargo(subcommand: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.arg(subcommand);
    command
}

pub fn metadata(options: &[&str]) -> Result<Value> {
    Ok(serde_json::from_str(&output(cargo("metadata").arg("--format-version=1").args(options))?)?)
}

/// The items of a JSON list; none if it is no list.
pub fn list(json: &Value) -> &[Value] {
    json.as_array().map_or(&[], Vec::as_slice)
}

pub fn run(command: &mut Command) -> Result<()> {
    output(command.stdout(Stdio::inherit())).map(drop)
}

/// Runs a command to its end, and returns what it printed. Its standard error is ours.
pub fn output(command: &mut Command) -> Result<String> {
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    let line = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    let output = command.stdin(Stdio::inherit()).stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot start `{line}`"))?;
    ensure!(output.status.success(), "`{line}` failed");
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
