//! `cargo xtask`: builds, tests, benchmarks and packages Antinode.
//!
//! Every task uses the release profile, so that the dependencies are compiled once.

mod bench;
mod bundles;
mod licences;
mod package;
mod system;
mod workspace;

use std::process::ExitCode;

use anyhow::{Result, bail};

use workspace::{Workspace, run};

const USAGE: &str = "\
Usage: cargo xtask TASK

  demo                     retune a bar and a tom and sustain a guitar through the built plugin, into target/demo
  build [--universal]      build both plugins and the program into target/bundled
  install                  build, and copy the plugins to your plugin folders
  test [FILTER]...         build, and run every test; with ANTINODE_DATA set, those on that data too
  bench [--json] [NAME]... run the benchmarks, or those named
  screenshots [FOLDER]     draw the manual's screenshots again, or every page into FOLDER
  package [--universal]    build, and make an archive in target/package

--universal builds for both Intel and Apple processors on macOS.";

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
        ["build", flags @ ..] if is_universal_flag(flags) => bundles::build(&workspace, !flags.is_empty())?,
        ["package", flags @ ..] if is_universal_flag(flags) => package::make(&workspace, !flags.is_empty())?,
        ["install"] => bundles::install(&workspace)?,
        ["screenshots", folder @ ..] if folder.len() <= 1 => screenshots(&workspace, folder.first().copied())?,
        ["demo"] => demo(&workspace)?,
        ["test", filters @ ..] => test(&workspace, filters)?,
        ["bench", options @ ..] => bench::run(&workspace, options)?,
        _ => bail!("there is no task {:?}\n\n{USAGE}", args.join(" ")),
    }
    Ok(())
}

fn is_universal_flag(flags: &[&str]) -> bool {
    matches!(flags, [] | ["--universal"])
}

fn demo(workspace: &Workspace) -> Result<()> {
    bundles::build(workspace, false)?;
    let mut demo = workspace.cargo_with_bundles("run");
    run(demo.args(["--release", "--package", "antinode-hosted", "--bin", "demo"]).arg(workspace.target.join("demo")))
}

fn screenshots(workspace: &Workspace, folder: Option<&str>) -> Result<()> {
    let mut draw = workspace.cargo_with_bundles("run");
    draw.args(["--release", "--package", "antinode", "--example", "screenshots", "--"]);
    run(draw.args(folder.map(|folder| workspace.started_in.join(folder))))
}

fn test(workspace: &Workspace, filters: &[&str]) -> Result<()> {
    bundles::build(workspace, false)?;
    let mut tests = workspace.cargo_with_bundles("test");
    tests.args(["--release", "--workspace", "--no-fail-fast", "--"]).args(filters);
    if let Some(data) = workspace.data() {
        tests.env("ANTINODE_DATA", data).arg("--include-ignored");
    }
    run(&mut tests)
}
