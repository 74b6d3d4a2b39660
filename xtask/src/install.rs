//! Copies the plugins to where hosts look for them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use directories::BaseDirs;

use crate::bundles::{self, replace};
use crate::platform::Platform;
use crate::workspace::Workspace;

pub fn run(workspace: &Workspace, platform: Platform) -> Result<()> {
    ensure!(platform.target.is_none(), "only this machine's plugins can be installed; `package` takes --target");
    bundles::build(workspace, platform)?;
    let user = BaseDirs::new().context("this user has no home folder")?;
    for plugin in platform.plugins() {
        let format = plugin.trim_start_matches("Antinode.");
        let built = platform.bundled(workspace).join(plugin);
        let own = own_folder(&user, format).join(plugin);
        let installed = match std::env::var_os("CommonProgramFiles").filter(|_| cfg!(windows)) {
            Some(common) => for_everyone(&built, Path::new(&common).join(format.to_uppercase()).join(plugin), own)?,
            None => replace(&built, &own).map(|()| own)?,
        };
        println!("Installed {}", installed.display());
    }
    Ok(())
}

/// The user's own folder, as the format's standard names it.
fn own_folder(user: &BaseDirs, format: &str) -> PathBuf {
    if cfg!(target_os = "macos") {
        let folder = if format == "component" { "Components".to_owned() } else { format.to_uppercase() };
        user.home_dir().join("Library/Audio/Plug-Ins").join(folder)
    } else if cfg!(windows) {
        user.data_local_dir().join("Programs/Common").join(format.to_uppercase())
    } else {
        user.home_dir().join(format!(".{format}"))
    }
}

/// On Windows only the common folder is scanned by every host, and only an administrator may write to it.
fn for_everyone(built: &Path, common: PathBuf, own: PathBuf) -> Result<PathBuf> {
    if let Err(error) = replace(built, &common) {
        eprintln!(
            "warning: {error:#}. Your own folder is used, which not every host scans: to use the common one, close \
             your hosts and run this again as an administrator."
        );
        return replace(built, &own).map(|()| own);
    }
    // A host that scans both would load the older one first.
    if own.exists() {
        let removed = if own.is_dir() { fs::remove_dir_all(&own) } else { fs::remove_file(&own) };
        removed.with_context(|| format!("cannot remove the older {}", own.display()))?;
    }
    Ok(common)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_users_own_folder_serves_until_the_common_one_can_be_written() {
        let root = tempfile::tempdir().unwrap();
        let [built, blocked, own] =
            ["Antinode.clap", "Common Files", "Zoë/Antinode.clap"].map(|name| root.path().join(name));
        let common = blocked.join("CLAP/Antinode.clap");
        fs::write(&built, "plugin").unwrap();
        fs::write(&blocked, "no folder can be made here").unwrap();
        assert_eq!(for_everyone(&built, common.clone(), own.clone()).unwrap(), own);
        assert!(own.exists());

        fs::remove_file(&blocked).unwrap();
        assert_eq!(for_everyone(&built, common.clone(), own.clone()).unwrap(), common);
        assert!(fs::read(common).unwrap() == b"plugin" && !own.exists());
    }
}
