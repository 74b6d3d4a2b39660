//! The system packages that building the program and running the benchmarks need on Linux. The plugins need none.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::output;

/// A command that succeeds once a package is there, and the package's name in Debian and Ubuntu.
type Package = (&'static [&'static str], &'static str);

pub const FOR_BUILDING: &[Package] = &[
    (&["pkg-config", "--version"], "pkg-config"),
    (&["pkg-config", "--exists", "alsa"], "libasound2-dev"),
    (&["pkg-config", "--exists", "jack"], "libjack-jackd2-dev"),
];
pub const FOR_FAUST: &[Package] = &[(&["faust", "--version"], "faust"), (&["g++", "--version"], "g++")];
pub const FOR_CALCULIX: &[Package] = &[(&["sh", "-c", "command -v ccx"], "calculix-ccx")];
pub const FOR_PYTHON: &[Package] = &[(&["python3", "-c", "import ensurepip"], "python3-venv")];

/// Installs what is missing on Debian and Ubuntu, and names it elsewhere.
pub fn ensure_packages(needed: &[Package]) -> Result<()> {
    let found =
        |check: &[&str]| Command::new(check[0]).args(&check[1..]).output().is_ok_and(|out| out.status.success());
    let missing: Vec<&str> = needed.iter().filter(|(check, _)| !found(check)).map(|(_, name)| *name).collect();
    if !cfg!(target_os = "linux") || missing.is_empty() {
        return Ok(());
    }
    let names = missing.join(" ");
    ensure!(
        Path::new("/etc/debian_version").exists(),
        "install your distribution's equivalents of these Debian packages, then try again: {names}"
    );
    let is_root = output(Command::new("id").arg("-u"))?.trim() == "0";
    let apt_get = |task: &str| {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet", task]).stdout(std::io::stderr());
        command
    };
    eprintln!("Installing the missing system packages with {}apt-get: {names}", if is_root { "" } else { "sudo " });
    // One unreachable source fails the update, though the packages may come from another.
    if let Err(error) = output(&mut apt_get("update")) {
        eprintln!("warning: {error}");
    }
    output(apt_get("install").args(["--yes", "--no-install-recommends"]).args(&missing))
        .map(drop)
        .with_context(|| format!("install these packages, then try again: {names}"))
}
