//! `cargo xtask systems`: what can be tried of JACK, Windows, ARM and macOS from x86-64 Linux.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::bundles::{self, replace};
use crate::cross::Cross;
use crate::platform::{APPLE_SILICON, ARM_LINUX, Platform, WINDOWS};
use crate::workspace::{Workspace, list, run};
use crate::{likeness, package, system};

/// In the names of the tests that start a JACK server.
pub const JACK_TESTS: &str = "on_a_jack_server";
/// The presets of a short run: a linear instrument, and one that is not.
const SHORT_PRESETS: [&str; 2] = ["Bar a Semitone Up", "Gliding Rack Tom"];
/// The hosted test that measures, arms and retunes.
const CLOSED_LOOP: &str = "live::measuring_arming_and_retuning";

/// Takes whether to make only a short run.
type Check = fn(&Workspace, bool) -> Result<()>;
const CHECKS: [(&str, Check); 4] = [("jack", jack), ("windows", windows), ("arm", arm), ("macos", macos)];

pub fn check(workspace: &Workspace, options: &[&str]) -> Result<()> {
    ensure!(cfg!(all(target_os = "linux", target_arch = "x86_64")), "these checks run on x86-64 Linux");
    let chosen: Vec<&str> = options.iter().copied().filter(|&option| option != "--short").collect();
    let names = CHECKS.map(|(name, _)| name);
    for name in &chosen {
        ensure!(names.contains(name), "there is no system {name:?}; there are {}", names.join(", "));
    }
    let mut failed = Vec::new();
    for (name, check) in CHECKS.into_iter().filter(|(name, _)| chosen.is_empty() || chosen.contains(name)) {
        eprintln!("System: {name}");
        if let Err(error) = check(workspace, options.contains(&"--short")) {
            eprintln!("error: {error:#}");
            failed.push(name);
        }
    }
    ensure!(failed.is_empty(), "these systems failed: {}", failed.join(", "));
    Ok(())
}

fn jack(workspace: &Workspace, _: bool) -> Result<()> {
    system::ensure_packages(system::FOR_JACK)?;
    bundles::build(workspace, Platform::default())?;
    let mut tests = workspace.cargo_with_bundles("test");
    run(tests.args(["--release", "--workspace", "--test", "jack", "--", "--ignored", JACK_TESTS]))
}

fn windows(workspace: &Workspace, is_short: bool) -> Result<()> {
    let cross = Cross::new(workspace, WINDOWS)?.with_emulator()?;
    let folder = package_and_compare(workspace, &cross, WINDOWS, is_short)?;
    let mut tests = cross.cargo("test");
    tests.env("ANTINODE_BUNDLES", &folder).env("ANTINODE_HOME", folder.join("home"));
    tests.args(["--workspace", "--exclude=xtask", "--no-fail-fast"]);
    if is_short {
        return run(tests.args(["--test", "hosted", CLOSED_LOOP]));
    }
    system::ensure_packages(system::FOR_WINDOW)?;
    run(&mut on_a_screen(cross.tool("bash").arg("tests/wine/window.sh").arg(&folder)))?;
    // Wine's server stops between programs, and one that starts just then fails. So it is kept running.
    let server = |flag: &str| run(cross.tool("wineserver").arg(flag));
    server("--wait")?;
    server("--persistent")?;
    // A VST3 opens a hidden window, which Wine cannot do without a screen.
    run(&mut on_a_screen(tests.arg("--tests"))).and(server("--kill"))
}

/// The same command, under an X server of its own.
fn on_a_screen(command: &Command) -> Command {
    let mut wrapped = Command::new("xvfb-run");
    wrapped.args(["--auto-servernum", "--server-args=-screen 0 1280x900x24"]);
    wrapped.arg(command.get_program()).args(command.get_args());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => wrapped.env(name, value),
            None => wrapped.env_remove(name),
        };
    }
    wrapped
}

fn arm(workspace: &Workspace, is_short: bool) -> Result<()> {
    let cross = Cross::new(workspace, ARM_LINUX)?.with_emulator()?;
    run(cross.cargo("test").args(["--package=antinode-engine", "--tests"]))?;
    if is_short {
        return Ok(());
    }
    let cross = cross.with_audio_libraries()?;
    package_and_compare(workspace, &cross, ARM_LINUX, false)?;
    // Naming the whole workspace gives the dependencies the features that they were just built with.
    let lab = workspace.packages.iter().filter(|package| package["name"] == "antinode-lab");
    let tests = lab.flat_map(|package| list(&package["targets"])).filter(|target| target["kind"][0] == "test");
    let flags = tests.filter_map(|test| Some(format!("--test={}", test["name"].as_str()?)));
    run(cross.cargo("test").args(["--workspace", "--exclude=xtask", "--no-fail-fast"]).args(flags))
}

fn macos(workspace: &Workspace, _: bool) -> Result<()> {
    run(Cross::new(workspace, APPLE_SILICON)?.cargo("check").args(["--workspace", "--all-targets"]))
}

/// Returns a folder, with spaces and more than ASCII in its name, from which the build has been run.
fn package_and_compare(workspace: &Workspace, cross: &Cross, target: &str, is_short: bool) -> Result<PathBuf> {
    let (here, there) = (Platform::default(), Platform::of(target));
    bundles::build(workspace, here)?;
    package::make(workspace, there)?;
    let folder = there.folder(workspace).join("Zoë's 楽器 folder");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    replace(&there.bundled(workspace), &folder)?;
    let ours = workspace.bundled().join(here.program());
    let presets = if is_short { SHORT_PRESETS.map(String::from).into() } else { likeness::preset_names(&ours)? };
    likeness::compare(&ours, || cross.command(&folder.join(there.program())), &presets, &folder)?;
    Ok(folder)
}
