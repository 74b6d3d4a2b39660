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
const MANUFACTURER: &str = "Antn";
/// Type, subtype and name, in the order of the CLAP's plugins: an effect that takes MIDI, and an instrument.
const AUDIO_UNITS: [(&str, &str, &str); 2] = [("aumf", "Anod", "Antinode"), ("aumu", "Anoi", "Antinode Instrument")];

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

/// Projects find an Audio Unit by its three codes, so they never change.
fn audio_components() -> String {
    // A byte each for the minor version and the patch.
    let version = VERSION.split(['.', '-']).take(3).flat_map(str::parse::<u32>).fold(0, |sum, part| sum << 8 | part);
    let component = |(index, (kind, subtype, name)): (usize, &(&str, &str, &str))| {
        let entries = entries(&[
            ("type", kind),
            ("subtype", subtype),
            ("manufacturer", MANUFACTURER),
            ("name", &format!("Antinode: {name}")),
            ("description", "Changes the pitch and decay of an acoustic instrument"),
            ("factoryFunction", &format!("GetPluginFactoryAUV2_{index}")),
        ]);
        format!("<dict>\n{entries}<key>version</key><integer>{version}</integer>\n</dict>")
    };
    let components: String = AUDIO_UNITS.iter().enumerate().map(component).collect();
    format!("<key>AudioComponents</key><array>{components}</array>\n")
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
    fn the_workflow_validates_each_audio_unit() {
        let workflow = include_str!("../../.github/workflows/build.yml");
        for (kind, subtype, _) in AUDIO_UNITS {
            assert!(workflow.contains(&format!("auval -v {kind} {subtype} {MANUFACTURER}")), "{kind}");
        }
    }
}
