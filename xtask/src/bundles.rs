//! Builds the plugins and the program, and installs the plugins for this user.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use directories::BaseDirs;

use crate::system;
use crate::workspace::{Workspace, cargo, run};

pub const PLUGINS: [&str; 2] = ["Antinode.vst3", "Antinode.clap"];
pub const PROGRAM: &str = if cfg!(windows) { "antinode.exe" } else { "antinode" };

const PACKAGE: &str = "antinode";
const UNIVERSAL_TARGETS: [&str; 2] = ["--target=x86_64-apple-darwin", "--target=aarch64-apple-darwin"];

pub fn build(workspace: &Workspace, universal: bool) -> Result<()> {
    ensure!(!universal || cfg!(target_os = "macos"), "--universal builds only on macOS");
    system::ensure_packages(system::FOR_BUILDING)?;
    let targets = if universal { &UNIVERSAL_TARGETS[..] } else { &[] };
    run(cargo("build").args(["--release", "--package", PACKAGE]).args(targets))?;
    nice_plug_xtask::bundle(&workspace.target, PACKAGE, &["--release".to_owned()], universal)?;

    // The bundler names the program after the plugin, and on macOS puts it inside an application.
    let (bundled, program) = (workspace.bundled(), workspace.bundled().join(PROGRAM));
    if cfg!(target_os = "macos") {
        replace(&bundled.join("Antinode.app/Contents/MacOS/Antinode"), &program)?;
    } else {
        fs::rename(bundled.join(format!("Antinode{}", std::env::consts::EXE_SUFFIX)), &program)?;
    }
    eprintln!("The program is {}", program.display());
    Ok(())
}

pub fn install(workspace: &Workspace) -> Result<()> {
    build(workspace, false)?;
    for (plugin, folder) in PLUGINS.into_iter().zip(plugin_folders()?) {
        replace(&workspace.bundled().join(plugin), &folder.join(plugin))?;
        println!("Installed {}", folder.join(plugin).display());
    }
    Ok(())
}

/// The user's own folders for VST3 and for CLAP, as the two standards name them.
fn plugin_folders() -> Result<[PathBuf; 2]> {
    let user = BaseDirs::new().context("this user has no home folder")?;
    Ok(if cfg!(target_os = "macos") {
        ["VST3", "CLAP"].map(|format| user.home_dir().join("Library/Audio/Plug-Ins").join(format))
    } else if cfg!(windows) {
        ["VST3", "CLAP"].map(|format| user.data_local_dir().join("Programs/Common").join(format))
    } else {
        [".vst3", ".clap"].map(|folder| user.home_dir().join(folder))
    })
}

/// Copies a file or a folder. Old files are unlinked, not overwritten, since a running host may have them mapped.
pub fn replace(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        let copy_entry = |entry: std::io::Result<fs::DirEntry>| {
            let name = entry?.file_name();
            replace(&from.join(&name), &to.join(&name))
        };
        return fs::read_dir(from)?.try_for_each(copy_entry);
    }
    let copy_file = || {
        to.parent().map_or(Ok(()), fs::create_dir_all)?;
        if to.exists() {
            fs::remove_file(to)?;
        }
        fs::copy(from, to).map(drop)
    };
    copy_file().with_context(|| format!("cannot copy {} to {}", from.display(), to.display()))
}
