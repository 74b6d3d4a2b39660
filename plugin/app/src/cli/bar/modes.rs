//! `antinode bar modes`.

use std::path::PathBuf;

use antinode_fem::{BarMode, Request, bar_modes};
use anyhow::Result;
use serde_json::json;

use super::design::{BarArgs, check_output};
use super::plots;
use super::report::{Report, with_progress};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    bar: BarArgs,
    /// How many modes to find
    #[arg(long, default_value_t = Request::default().count)]
    count: usize,
    /// The order of the elements: 2 (quadratic), 3 or 4
    #[arg(long, default_value_t = Request::default().order)]
    order: usize,
    /// Divide the size of every element by this
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    refine: f64,
    /// Draw the profile and the mode shapes
    #[arg(long, value_name = "PNG")]
    plot: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<Report> {
    let design = args.bar.design()?;
    args.plot.as_deref().map(check_output).transpose()?;
    let request = Request { count: args.count, order: args.order, refinement: args.refine, ..Request::default() };
    let solved = with_progress(|progress| bar_modes(&design.geometry, &design.material, &request, progress))?;
    if let Some(path) = &args.plot {
        plots::shapes(&solved, path)?;
    }

    let fundamental = solved.partials().next();
    let cords_m = fundamental.and_then(|mode| mode.nodes_m().first().copied());
    let entry = |mode: &BarMode| json!({"frequency_hz": mode.frequency_hz, "kind": mode.kind, "decay_s": mode.decay_s});
    let json = json!({
        "modes": solved.modes.iter().map(entry).collect::<Vec<_>>(),
        "rigid_hz": solved.rigid.iter().map(|mode| mode.frequency_hz).collect::<Vec<_>>(),
        "mass_kg": solved.mass_kg,
        "cords_m": cords_m,
        "unknowns": solved.unknowns,
    });
    let mut lines = vec![format!("{:>10} {:>7}  kind", "Hz", "ratio")];
    for mode in &solved.modes {
        let ratio = mode.frequency_hz / fundamental.unwrap_or(&solved.modes[0]).frequency_hz;
        lines.push(format!("{:10.2} {ratio:7.3}  {}", mode.frequency_hz, mode.kind.name()));
    }
    lines.push(format!("The bar weighs {:.1} g.", solved.mass_kg * 1e3));
    lines.extend(
        cords_m.map(|x_m| format!("Hang it {:.1} mm from each end.", (design.geometry.length_m / 2.0 - x_m) * 1e3)),
    );
    Ok(Report { json, lines })
}
