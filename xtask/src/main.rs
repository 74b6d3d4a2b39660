//! `cargo xtask`: builds, tests, benchmarks and packages Antinode.
//!
//! Every task uses the release profile, so that the dependencies are compiled once.

mod bench;
mod bundles;
mod cross;
mod install;
mod licences;
mod likeness;
mod macos;
mod package;
mod platform;
mod system;
mod systems;
mod workspace;

use std::process::ExitCode;

use anyhow::{Result, bail};

use platform::Platform;
use workspace::{Workspace, run};

const USAGE: &str = "\
Usage: cargo xtask TASK

  demo                         retune a bar and a tom and sustain a guitar through the built plugin, into target/demo
  build [FLAG]...              build both plugins and the program into target/bundled
  install [FLAG]...            build, and copy the plugins to your plugin folders
  test [FILTER]...             build, and run every test; with ANTINODE_DATA set, those on that data too
  systems [--short] [NAME]...  from x86-64 Linux, check jack, windows, arm and macos, or those named
  bench [--json] [NAME]...     run the benchmarks, or those named
  screenshots [FOLDER]         draw the manual's screenshots again, or every page into FOLDER
  package [FLAG]...            build, and make an archive in target/package

  --target TARGET              for another system, as x86_64-pc-windows-gnu or aarch64-unknown-linux-gnu; the build
                               goes into target/TARGET/bundled
  --universal                  on macOS, for both Intel and Apple processors
  --audio-unit                 on macOS, the Audio Unit too";

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match perform(&args.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn perform(args: &[&str]) -> Result<()> {
    let workspace = Workspace::enter()?;
    match args {
        [] | ["help" | "--help" | "-h"] => println!("{USAGE}"),
        ["build", flags @ ..] => bundles::build(&workspace, Platform::from_flags(flags)?)?,
        ["package", flags @ ..] => package::make(&workspace, Platform::from_flags(flags)?)?,
        ["install", flags @ ..] => install::run(&workspace, Platform::from_flags(flags)?)?,
        ["systems", options @ ..] => systems::check(&workspace, options)?,
        ["screenshots", folder @ ..] if folder.len() <= 1 => screenshots(&workspace, folder.first().copied())?,
        ["demo"] => demo(&workspace)?,
        ["test", filters @ ..] => test(&workspace, filters)?,
        ["bench", options @ ..] => bench::run(&workspace, options)?,
        _ => bail!("there is no task {:?}\n\n{USAGE}", args.join(" ")),
    }
    Ok(())
}

fn demo(workspace: &Workspace) -> Result<()> {
    bundles::build(workspace, Platform::default())?;
    let mut demo = workspace.cargo_with_bundles("run");
    run(demo.args(["--release", "--package", "antinode-hosted", "--bin", "demo"]).arg(workspace.target.join("demo")))
}

fn screenshots(workspace: &Workspace, folder: Option<&str>) -> Result<()> {
    let mut draw = workspace.cargo_with_bundles("run");
    draw.args(["--release", "--package", "antinode", "--example", "screenshots", "--"]);
    run(draw.args(folder.map(|folder| workspace.started_in.join(folder))))
}

fn test(workspace: &Workspace, filters: &[&str]) -> Result<()> {
    bundles::build(workspace, Platform::default())?;
    let mut tests = workspace.cargo_with_bundles("test");
    tests.args(["--release", "--workspace", "--no-fail-fast", "--", "--skip", systems::JACK_TESTS]).args(filters);
    if let Some(data) = workspace.data() {
        tests.env("ANTINODE_DATA", data).arg("--include-ignored");
    }
    run(&mut tests)
}
