//! What macOS needs in a bundle, and the Audio Unit. None of this has been run on macOS.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::workspace::run;

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// Without it, macOS ends an application that opens an input.
const MICROPHONE: &str = "Antinode listens to the sensor on your instrument.";

/// Describes and signs a bundle, whose kind is its extension.
pub fn finish(bundle: &Path) -> Result<()> {
    let kind = bundle.extension().unwrap_or_default().to_string_lossy();
    fs::write(bundle.join("Contents/Info.plist"), info(&kind))?;
    sign(bundle)
}

/// Signs ad hoc, without which Apple silicon runs nothing. Does nothing where there is no `codesign`.
pub fn sign(path: &Path) -> Result<()> {
    match Command::new("codesign").args(["--force", "--sign", "-"]).arg(path).status() {
        Err(error) if error.kind() == ErrorKind::NotFound => eprintln!("warning: {} is not signed", path.display()),
        status => ensure!(status?.success(), "cannot sign {}", path.display()),
    }
    Ok(())
}

/// Makes a bundle of one library for each processor.
pub fn bundle_audio_unit(libraries: &[PathBuf], bundle: &Path) -> Result<()> {
    let folder = bundle.join("Contents/MacOS");
    fs::create_dir_all(&folder)?;
    fs::write(bundle.join("Contents/PkgInfo"), "BNDL????")?;
    run(Command::new("lipo").arg("-create").args(libraries).arg("-output").arg(folder.join("Antinode")))?;
    finish(bundle)
}

fn entries(pairs: &[(&str, &str)]) -> String {
    pairs.iter().map(|(key, text)| format!("<key>{key}</key><string>{text}</string>\n")).collect()
}

fn info(kind: &str) -> String {
    let entries = entries(&[
        ("CFBundleExecutable", "Antinode"),
        ("CFBundleName", "Antinode"),
        ("CFBundleIdentifier", &format!("org.antinode.antinode.{kind}")),
        ("CFBundlePackageType", if kind == "app" { "APPL" } else { "BNDL" }),
        ("CFBundleShortVersionString", VERSION),
        ("CFBundleVersion", VERSION),
        ("NSMicrophoneUsageDescription", MICROPHONE),
    ]);
    let components = if kind == "component" { audio_components() } else { String::new() };
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\"><dict>\n\
         {entries}<key>NSHighResolutionCapable</key><true/>\n{components}</dict></plist>\n"
    )
}

/// An effect that takes MIDI. Projects find it by its three codes, so they never change.
fn audio_components() -> String {
    let entries = entries(&[
        ("type", "aumf"),
        ("subtype", "Anod"),
        ("manufacturer", "Antn"),
        ("name", "Antinode: Antinode"),
        ("description", "Changes the pitch and decay of an acoustic instrument"),
        ("factoryFunction", "GetPluginFactoryAUV2"),
    ]);
    // A byte each for the minor version and the patch.
    let version = VERSION.split(['.', '-']).take(3).flat_map(str::parse::<u32>).fold(0, |sum, part| sum << 8 | part);
    format!(
        "<key>AudioComponents</key><array><dict>\n{entries}<key>version</key><integer>{version}</integer>\n</dict></array>\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_application_asks_for_the_microphone_and_only_the_component_is_an_audio_unit() {
        assert!(info("app").contains("<key>NSMicrophoneUsageDescription</key><string>Antinode listens"));
        assert!(info("app").contains("APPL") && !info("vst3").contains("APPL"));
        assert_eq!(
            ["app", "clap", "component"].map(|kind| info(kind).contains("AudioComponents")),
            [false, false, true]
        );
    }

    #[test]
    fn the_workflow_validates_the_audio_unit_by_its_codes() {
        assert!(include_str!("../../.github/workflows/build.yml").contains("auval -v aumf Anod Antn"));
        assert!(["aumf", "Anod", "Antn"].iter().all(|code| info("component").contains(&format!(">{code}<"))));
    }
}
