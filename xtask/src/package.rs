//! Makes the archive that users download.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::bundles::{self, PLUGINS, PROGRAM, replace};
use crate::licences;
use crate::workspace::{Workspace, run};

pub fn make(workspace: &Workspace, universal: bool) -> Result<()> {
    bundles::build(workspace, universal)?;
    let name = format!("antinode-{}-{OS}-{}", env!("CARGO_PKG_VERSION"), if universal { "universal" } else { ARCH });
    let folder = workspace.target.join("package");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    let contents = folder.join(&name);
    for built in PLUGINS.into_iter().chain([PROGRAM]) {
        replace(&workspace.bundled().join(built), &contents.join(built))?;
    }
    for source in ["LICENSE", "README.md", "docs"].into_iter().filter(|source| Path::new(source).exists()) {
        replace(Path::new(source), &contents.join(source))?;
    }
    fs::write(contents.join("INSTALL.txt"), include_str!("../INSTALL.txt"))?;
    fs::write(contents.join("THIRD-PARTY-LICENCES.txt"), licences::notice()?)?;

    // The `tar` of macOS and of Windows writes a zip file when the name asks for one.
    let archive = format!("{name}.{}", if cfg!(target_os = "linux") { "tar.gz" } else { "zip" });
    run(Command::new("tar").current_dir(&folder).args(["-a", "-c", "-f", &archive, &name]))?;
    fs::remove_dir_all(contents)?;
    println!("{}", folder.join(archive).display());
    Ok(())
}
