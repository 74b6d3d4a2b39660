//! `antinode parameters`. Its text is `docs/parameters.md`.

use std::fmt::Write;

use antinode::params::{Curve, Kind, Param, Role};
use anyhow::Result;
use serde_json::{Value, json};

use super::output::{print, print_json};

const INTRODUCTION: &str = "\
# Parameters

`antinode parameters` prints this page; with `--json` it gives every parameter's id, range and curve.

Hosts, the editor, presets and `antinode render --set` share these names. A value can be typed as a bare number in
the parameter's unit, or with a unit: `1.2 kHz`, `C#5+12`, `2 st`, `1/4`, `0,5`. Ids, ranges and the lists of choices
stay the same in later releases. Presets leave the parameters marked † as they are.
";

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    if args.json { print_json(&Param::all().map(describe).collect::<Vec<_>>()) } else { print(manual()?.trim_end()) }
}

fn describe(param: Param) -> Value {
    let (kind, choices) = match &param.kind {
        Kind::Number => ("number", None),
        Kind::Whole => ("whole", None),
        Kind::Switch => ("switch", None),
        Kind::Choice(names) => ("choice", Some(names)),
    };
    let curve = match param.range.curve {
        Curve::Linear => "linear".to_owned(),
        Curve::Logarithmic => "log".to_owned(),
        Curve::FineNearZero { knee } => format!("asinh {knee}"),
    };
    json!({
        "id": param.id, "name": param.name, "group": param.group, "kind": kind, "unit": param.unit,
        "min": param.range.min, "max": param.range.max, "curve": curve, "default": param.default,
        "choices": choices, "description": param.tooltip,
    })
}

/// Numbered groups that follow each other, such as the bands, share one table.
fn manual() -> Result<String> {
    let stem = |group: &Vec<Param>| group[0].group.trim_end_matches(|letter: char| letter.is_ascii_digit()).to_owned();
    let mut page = INTRODUCTION.to_owned();
    for run in Param::groups().chunk_by(|a, b| stem(a) == stem(b)) {
        let numbered = |text: &str| if run.len() > 1 { text.replacen('1', "n", 1) } else { text.to_owned() };
        let count = if run.len() > 1 { format!(" (n = 1 to {})", run.len()) } else { String::new() };
        writeln!(page, "\n## {}{count}\n", numbered(&run[0][0].group).replace('/', ": "))?;
        writeln!(page, "| Name | Id | Values | Default | Meaning |\n|---|---|---|---|---|")?;
        for (row, param) in run[0].iter().enumerate() {
            let same_row = run.iter().filter_map(|group| group.get(row));
            let mut defaults: Vec<String> = same_row.map(|param| param.text(param.default)).collect();
            if defaults.iter().all(|default| *default == defaults[0]) {
                defaults.truncate(1);
            }
            let (name, id, values) = (numbered(&param.name), numbered(&param.id), param.values_in_words());
            let mark = if param.role == Role::Sound { "" } else { " †" };
            writeln!(page, "| {name}{mark} | `{id}` | {values} | {} | {} |", defaults.join(", "), param.tooltip)?;
        }
    }
    Ok(page)
}
