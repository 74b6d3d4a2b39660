//! Makes the archive that users download.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::bundles::{self, replace};
use crate::platform::Platform;
use crate::workspace::{Workspace, run};
use crate::{licences, system};

pub fn make(workspace: &Workspace, platform: Platform) -> Result<()> {
    bundles::build(workspace, platform)?;
    let system = format!("{}-{}", platform.os(), platform.processor());
    let name = format!("antinode-{}-{system}", env!("CARGO_PKG_VERSION"));
    let folder = workspace.target.join("package");
    for old in fs::read_dir(&folder).into_iter().flatten().flatten() {
        if old.file_name().to_string_lossy().contains(&system) {
            if old.path().is_dir() { fs::remove_dir_all(old.path()) } else { fs::remove_file(old.path()) }?;
        }
    }
    let contents = folder.join(&name);
    let application = (platform.os() == "macos").then_some("Antinode.app");
    for built in platform.plugins().chain([platform.program()]).chain(application) {
        replace(&platform.bundled(workspace).join(built), &contents.join(built))?;
    }
    for source in ["LICENSE", "README.md", "docs"].into_iter().filter(|source| Path::new(source).exists()) {
        replace(Path::new(source), &contents.join(source))?;
    }
    fs::write(contents.join("INSTALL.txt"), include_str!("../INSTALL.txt"))?;
    fs::write(contents.join("THIRD-PARTY-LICENCES.txt"), licences::notice(platform)?)?;

    let archive = format!("{name}.{}", if platform.os() == "linux" { "tar.gz" } else { "zip" });
    if cfg!(target_os = "linux") && platform.os() != "linux" {
        system::ensure_packages(system::FOR_ZIP)?;
        run(Command::new("zip").current_dir(&folder).args(["-q", "-r", &archive, &name]))?;
    } else {
        // The `tar` of macOS and of Windows writes a zip file when the name asks for one.
        run(Command::new("tar").current_dir(&folder).args(["-a", "-c", "-f", &archive, &name]))?;
    }
    fs::remove_dir_all(contents)?;
    println!("{}", folder.join(archive).display());
    Ok(())
}
