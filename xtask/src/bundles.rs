//! Builds the plugins and the program.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::cross::Cross;
use crate::platform::Platform;
use crate::workspace::{Workspace, cargo, run};
use crate::{macos, system};

const PACKAGE: &str = "antinode";

pub fn build(workspace: &Workspace, platform: Platform) -> Result<()> {
    let (bundled, releases) = (platform.bundled(workspace), compile(workspace, platform, &[])?);
    let mut args = vec!["--release".to_owned()];
    if let Some(target) = platform.target {
        // The bundler reads from FOLDER/TARGET/PROFILE and writes to FOLDER/bundled. An absolute path as the profile
        // lets each target have a folder of its own.
        args = vec![format!("--target={target}"), format!("--profile={}", releases[0].display())];
    }
    nice_plug_xtask::bundle(&platform.folder(workspace), PACKAGE, &args, platform.is_universal)?;

    // The bundler names the program after the plugin, and on macOS puts it inside an application.
    let program = bundled.join(platform.program());
    if platform.os() == "macos" {
        replace(&bundled.join("Antinode.app/Contents/MacOS/Antinode"), &program)?;
        macos::sign(&program)?;
        for bundle in ["Antinode.app", "Antinode.vst3", "Antinode.clap"] {
            macos::finish(&bundled.join(bundle))?;
        }
    } else {
        fs::rename(bundled.join(platform.program().replacen('a', "A", 1)), &program)?;
    }
    if platform.has_audio_unit {
        // Built apart, so that a host with several formats does not load the wrapper's classes twice.
        let releases = compile(workspace, platform, &["--lib", "--features=audio-unit"])?;
        let libraries: Vec<_> = releases.iter().map(|release| release.join("libantinode.dylib")).collect();
        macos::bundle_audio_unit(&libraries, &bundled.join("Antinode.component"))?;
    }
    eprintln!("The program is {}", program.display());
    Ok(())
}

/// Returns the folder that Cargo has filled, for each of the platform's targets.
fn compile(workspace: &Workspace, platform: Platform, flags: &[&str]) -> Result<Vec<PathBuf>> {
    if platform.targets().is_empty() {
        system::ensure_packages(system::FOR_BUILDING)?;
        run(cargo("build").args(["--release", "--package", PACKAGE]).args(flags))?;
        return Ok(vec![workspace.target.join("release")]);
    }
    let compile_for = |target: &str| {
        run(Cross::new(workspace, target)?
            .with_audio_libraries()?
            .cargo("build")
            .args(["--package", PACKAGE])
            .args(flags))?;
        Ok(workspace.target.join(target).join("release"))
    };
    platform.targets().into_iter().map(compile_for).collect()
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
