//! Runs the workspace's benchmarks one after another, and merges the JSON object that each prints.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value};

use crate::platform::Platform;
use crate::workspace::{Workspace, list, output};
use crate::{bundles, system};

pub fn run(workspace: &Workspace, options: &[&str]) -> Result<()> {
    let targets = workspace.packages.iter().flat_map(|package| list(&package["targets"]));
    let mut names: Vec<&str> =
        targets.filter(|target| target["kind"][0] == "bench").filter_map(|target| target["name"].as_str()).collect();
    names.sort_unstable();
    names.dedup();
    let chosen: Vec<&str> = options.iter().copied().filter(|&option| option != "--json").collect();
    for name in &chosen {
        ensure!(names.contains(name), "there is no benchmark {name:?}; there are {}", names.join(", "));
    }
    names.retain(|name| chosen.is_empty() || chosen.contains(name));

    bundles::build(workspace, Platform::default())?;
    let (mut figures, mut failed) = (Map::new(), Vec::new());
    for name in names {
        eprintln!("Benchmark: {name}");
        if let Err(error) = measure(workspace, name, &mut figures) {
            eprintln!("error: {error:#}");
            failed.push(name);
        }
    }
    if options.contains(&"--json") {
        println!("{:#}", Value::Object(figures));
    } else {
        print_table(&figures);
    }
    ensure!(failed.is_empty(), "these benchmarks failed: {}", failed.join(", "));
    Ok(())
}

fn measure(workspace: &Workspace, name: &str, figures: &mut Map<String, Value>) -> Result<()> {
    let mut bench = workspace.cargo_with_bundles("bench");
    match (name, workspace.data()) {
        ("modal_bank", _) => system::ensure_packages(system::FOR_FAUST)?,
        ("workshop", _) => system::ensure_packages(system::FOR_CALCULIX)?,
        ("fit", Some(data)) => {
            bench.env("ANTINODE_DATA", data).env("ANTINODE_PYTHON", python_with_scikit_rf(workspace)?);
        }
        ("fit", None) => eprintln!("Without ANTINODE_DATA, the fit is not compared with scikit-rf's."),
        _ => {}
    }
    // Naming the whole workspace gives the dependencies the features that they have in the tests.
    let printed = output(bench.args(["--quiet", "--workspace", "--bench", name]))?;
    for object in serde_json::Deserializer::from_str(&printed).into_iter::<Map<String, Value>>() {
        for (key, figure) in object.with_context(|| format!("{name} printed something other than a JSON object"))? {
            ensure!(!figures.contains_key(&key), "{name} repeats the figure {key:?} of another benchmark");
            figures.insert(key, figure);
        }
    }
    Ok(())
}

fn python_with_scikit_rf(workspace: &Workspace) -> Result<PathBuf> {
    system::ensure_packages(system::FOR_PYTHON)?;
    let folder = workspace.target.join("python");
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        eprintln!("Installing scikit-rf in {}", folder.display());
        output(Command::new("python3").args(["-m", "venv"]).arg(&folder))?;
    }
    output(Command::new(&python).args([
        "-m",
        "pip",
        "install",
        "--quiet",
        "--constraint",
        ".ci/requirements.txt",
        "scikit-rf",
    ]))?;
    Ok(python)
}

fn print_table(figures: &Map<String, Value>) {
    let rows = rows("", figures);
    let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    rows.iter().for_each(|(name, figure)| println!("{name:width$}  {figure}"));
}

fn rows(prefix: &str, figures: &Map<String, Value>) -> Vec<(String, String)> {
    let rows_of = |(key, figure): (&String, &Value)| match figure {
        Value::Object(inner) => rows(&format!("{prefix}{key}."), inner),
        _ => vec![(format!("{prefix}{key}"), text(figure))],
    };
    figures.iter().flat_map(rows_of).collect()
}

/// Numbers to four digits.
fn text(figure: &Value) -> String {
    match figure {
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => {
            let rounded = number.as_f64().and_then(|value| format!("{value:.3e}").parse::<f64>().ok());
            rounded.map_or_else(|| number.to_string(), |value| format!("{value:?}"))
        }
        other => other.to_string(),
    }
}
