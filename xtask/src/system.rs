//! The system packages that the program needs to build on Linux. The plugins need none.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::output;

/// The arguments with which `pkg-config` finds each, and its name in Debian and Ubuntu.
const NEEDED: [(&[&str], &str); 3] = [
    (&["--version"], "pkg-config"),
    (&["--exists", "alsa"], "libasound2-dev"),
    (&["--exists", "jack"], "libjack-jackd2-dev"),
];

/// Installs what is missing on Debian and Ubuntu, and names it elsewhere.
pub fn ensure_packages() -> Result<()> {
    let found = |args: &[&str]| Command::new("pkg-config").args(args).output().is_ok_and(|out| out.status.success());
    let missing: Vec<&str> = NEEDED.into_iter().filter(|(args, _)| !found(args)).map(|(_, name)| name).collect();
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
