//! `antinode papers`

use antinode_fem::{Geometry, Kind, Material, Request, bar_modes, quietly};
use antinode_lab::papers::{PAPERS, Paper, Row, Source};
use anyhow::{Result, ensure};
use serde_json::json;

use super::output::{print, print_json};

const XYLOPHONE: Paper = Paper {
    id: "ulveczki",
    credit: "Ulveczki and Rucz, Coupled vibroacoustic finite element model of the sound production of the xylophone",
    rows: xylophone_rows,
};

#[derive(clap::Args)]
pub struct Args {
    /// Print the rows as JSON
    #[arg(long)]
    json: bool,
}

/// The paper prints no geometry, so these bars are Antinode's own. CalculiX 2.20 gave their frequencies.
fn xylophone_rows() -> Vec<Row> {
    let plain = Geometry { length_m: 0.3, width_m: 0.03, thickness_m: 0.01, cut: None };
    let bars = [
        ("aluminium bar", plain, Material::ALUMINIUM, 0.002, [579.45, 1587.2, 3082.9, 2929.2]),
        ("undercut rosewood F4", Geometry::F4, Material::ROSEWOOD, 0.003, [348.80, 1393.8, 3490.3, 648.2]),
    ];
    let modes = [(Kind::Vertical, "vertical", 0), (Kind::Vertical, "vertical", 1), (Kind::Vertical, "vertical", 2)];
    let modes = modes.into_iter().chain([(Kind::Torsional, "torsional", 0)]);
    let mut rows = Vec::new();
    for (name, geometry, material, share, expected) in bars {
        let solved = bar_modes(&geometry, &material, &Request::default(), &mut quietly).map(|bar| bar.modes);
        let solved = solved.unwrap_or_default();
        for ((kind, kind_name, index), expected_hz) in modes.clone().zip(expected) {
            let found = solved.iter().filter(|mode| mode.kind == kind).nth(index);
            let (quantity, ours) =
                (format!("{name}: {kind_name} mode {}", index + 1), found.map(|mode| mode.frequency_hz));
            rows.push(Row::derived(quantity, "Hz", expected_hz, ours.unwrap_or(f64::NAN), share * expected_hz));
        }
    }
    rows
}

pub fn run(args: Args) -> Result<()> {
    let papers: Vec<(&Paper, Vec<Row>)> = std::thread::scope(|scope| {
        let running: Vec<_> = PAPERS.iter().chain([&XYLOPHONE]).map(|paper| (paper, scope.spawn(paper.rows))).collect();
        running.into_iter().map(|(paper, rows)| (paper, rows.join().expect("computing rows does not panic"))).collect()
    });
    if args.json {
        let row_json = |row: &Row| {
            let mut value = json!(row);
            value["agrees"] = row.agrees().into();
            value
        };
        let paper_json = |(paper, rows): &(&Paper, Vec<Row>)| json!({ "id": paper.id, "credit": paper.credit, "rows": rows.iter().map(row_json).collect::<Vec<_>>() });
        print_json(&json!({ "papers": papers.iter().map(paper_json).collect::<Vec<_>>() }))?;
    } else {
        papers.iter().try_for_each(|(paper, rows)| print(table(paper, rows)))?;
        print("printed: in the paper. derived: from its corrected equations, by a separate program.")?;
    }
    let misses = papers.iter().flat_map(|(_, rows)| rows).filter(|row| !row.agrees()).count();
    ensure!(misses == 0, "{misses} of the values differ by more than their tolerance");
    Ok(())
}

fn table(paper: &Paper, rows: &[Row]) -> String {
    let width = rows.iter().map(|row| row.quantity.chars().count()).max().unwrap_or(0);
    let line = |[quantity, paper, ours, within, unit, source]: [&str; 6]| {
        format!("  {quantity:width$}  {paper:>10}  {ours:>10}  {within:>9}  {unit:7}  {source}\n")
    };
    let mut text = format!("{}\n\n{}", paper.credit, line(["", "paper", "ours", "within", "", "source"]));
    for row in rows {
        let source = if row.source == Source::Printed { "printed" } else { "derived" };
        let source = format!("{source}{}", if row.agrees() { "" } else { "  DIFFERS" });
        let [paper, ours, within] = [row.paper, row.ours, row.tolerance].map(|value| figure(value, row.tolerance));
        text += &line([&row.quantity, &paper, &ours, &within, row.unit, &source]);
    }
    text
}

/// With two digits of the tolerance.
fn figure(value: f64, tolerance: f64) -> String {
    match 1.0 - tolerance.log10().floor() {
        decimals if decimals > 7.0 && value != 0.0 => format!("{value:.2e}"),
        decimals => format!("{value:.*}", decimals.clamp(0.0, 7.0) as usize),
    }
}
