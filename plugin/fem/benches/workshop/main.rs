//! The workshop beside CalculiX, the cost of a coupled note, and how both grow with the mesh.
//!
//! With the argument `shapes` it compares unusual bars with fine CalculiX meshes, which takes minutes.

mod calculix;

use std::error::Error;
use std::process::Command;
use std::time::Instant;

use antinode_fem::{Coupled, Cut, Design, Detail, Geometry, Material, Request, Resonator, Strike, bar_modes, quietly};
use calculix::Bricks;
use serde_json::{Value, json};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The F4 bar in CalculiX with 125 000 unknowns.
const CONVERGED_HZ: [f64; 8] = [348.80, 648.2, 1393.8, 1438.6, 3162.5, 3206.0, 3490.3, 4288.7];
/// About the coarsest mesh that brings CalculiX within 0.2 % of those.
const JUST_ENOUGH: Bricks = Bricks([24, 4, 6, 3]);

/// Of this process and its finished children, where the system tells it.
fn cpu_s() -> Option<f64> {
    const TICKS_PER_S: f64 = 100.0;
    let stat = std::fs::read_to_string("/proc/self/stat").ok()?;
    let times = stat.rsplit(')').next()?.split_whitespace().skip(11).take(4);
    Some(times.map(|ticks| ticks.parse::<f64>().ok()).sum::<Option<f64>>()? / TICKS_PER_S)
}

fn peak_memory_mb() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

/// The result, and the CPU time or else the wall time.
fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let (began, before_s) = (Instant::now(), cpu_s());
    let result = work()?;
    Ok((result, cpu_s().zip(before_s).map_or(began.elapsed().as_secs_f64(), |(now_s, before_s)| now_s - before_s)))
}

fn worst_percent(found_hz: &[f64], wanted_hz: &[f64]) -> f64 {
    found_hz.iter().zip(wanted_hz).map(|(found, wanted)| 100.0 * (found / wanted - 1.0).abs()).fold(0.0, f64::max)
}

fn ours_hz(bar: &Geometry, material: &Material) -> Result<Vec<f64>> {
    Ok(bar_modes(bar, material, &Request::default(), &mut quietly)?
        .modes
        .iter()
        .map(|mode| mode.frequency_hz)
        .collect())
}

/// Through the built program if there is one, so that its start counts as CalculiX's does.
fn f4_hz() -> Result<Vec<f64>> {
    let Some(bundles) = std::env::var_os("ANTINODE_BUNDLES") else {
        return ours_hz(&Geometry::F4, &Material::ROSEWOOD);
    };
    let flags = "bar modes --size 284,36,18 --cut 122.4,6.68,4 --material rosewood --json".split(' ');
    let printed: Value = serde_json::from_slice(
        &Command::new(std::path::Path::new(&bundles).join("antinode")).args(flags).output()?.stdout,
    )?;
    Ok(printed["modes"].as_array().ok_or("no modes")?.iter().filter_map(|mode| mode["frequency_hz"].as_f64()).collect())
}

fn beside_calculix() -> Result<Value> {
    let best_of_three = |solve: &dyn Fn() -> Result<Vec<f64>>| -> Result<(f64, f64)> {
        let runs = (0..3).map(|_| timed(solve)).collect::<Result<Vec<_>>>()?;
        Ok((worst_percent(&runs[0].0, &CONVERGED_HZ), runs.iter().map(|run| run.1).fold(f64::MAX, f64::min)))
    };
    let (error_percent, time_s) = best_of_three(&f4_hz)?;
    let peer = best_of_three(&|| calculix::frequencies_hz(&Geometry::F4, &Material::ROSEWOOD, JUST_ENOUGH, "C3D20"));
    let peer = match peer {
        Ok((error_percent, peer_s)) => {
            json!({"time_s": peer_s, "error_percent": error_percent, "over_ours": peer_s / time_s})
        }
        Err(error) => json!(error.to_string()),
    };
    Ok(json!({"time_s": time_s, "error_percent": error_percent, "calculix": peer}))
}

/// One measurement, in a process of its own so that its memory is its own.
fn job(name: &str, refinement: f64) -> Result<Value> {
    let design = Design { resonator: Some(Resonator::tube_for(349.0, 0.02)), ..Design::default() };
    let (unknowns, time_s) = timed(|| {
        if name == "bar" {
            let request = Request { refinement, ..Request::default() };
            return Ok(bar_modes(&design.geometry, &design.material, &request, &mut quietly)?.unknowns);
        }
        let coupled = Coupled::new(&design, &Detail { air_refinement: refinement, ..Detail::default() }, &mut quietly)?;
        coupled.strike(&Strike::medium(&design), &mut quietly)?;
        Ok(coupled.air_size().0)
    })?;
    Ok(json!({"unknowns": unknowns, "time_s": time_s, "memory_mb": peak_memory_mb()}))
}

fn in_child(name: &str, refinement: f64) -> Result<Value> {
    let output = Command::new(std::env::current_exe()?).args(["job", name, &refinement.to_string()]).output()?;
    serde_json::from_slice(&output.stdout).map_err(|_| String::from_utf8_lossy(&output.stderr).into())
}

fn shapes() -> Result<Value> {
    const SPRUCE: &str = "11e9,0.86e9,0.47e9,0.37,0.47,0.43,0.70e9,0.67e9,0.033e9,400";
    let cases = [
        ("thin", [400.0, 30.0, 2.0], None, "aluminium", [60, 10, 14, 1]),
        ("thick", [120.0, 40.0, 35.0], None, "rosewood", [12, 4, 8, 8]),
        ("wide", [200.0, 120.0, 6.0], None, "rosewood", [14, 5, 24, 2]),
        ("on_edge", [200.0, 10.0, 36.0], Some([100.0, 15.0, 2.0]), "steel", [20, 6, 3, 8]),
        ("deep_cut", [450.0, 60.0, 24.0], Some([280.0, 3.0, 2.0]), "rosewood", [40, 4, 12, 2]),
        ("steep_cut", [300.0, 40.0, 20.0], Some([150.0, 5.0, 8.0]), "rosewood", [56, 6, 6, 3]),
        ("v_cut", [300.0, 40.0, 20.0], Some([160.0, 8.0, 1.0]), "aluminium", [48, 5, 6, 3]),
        ("soft_in_shear", [200.0, 38.0, 20.0], Some([90.0, 9.0, 2.5]), SPRUCE, [18, 6, 8, 5]),
    ];
    let mut figures = json!({});
    for (name, size_mm, cut, material, bricks) in cases {
        let [length_m, width_m, thickness_m] = size_mm.map(|length: f64| length / 1e3);
        let cut = cut.map(|[length, left, exponent]: [f64; 3]| Cut {
            length_m: length / 1e3,
            thickness_m: left / 1e3,
            exponent,
        });
        let (bar, material) = (Geometry { length_m, width_m, thickness_m, cut }, material.parse()?);
        let peer_hz = calculix::frequencies_hz(&bar, &material, Bricks(bricks), "C3D20R")?;
        figures[name] =
            json!({"error_percent": worst_percent(&ours_hz(&bar, &material)?, &peer_hz), "calculix_hz": peer_hz});
    }
    Ok(json!({"bar_shapes": figures}))
}

fn main() -> Result<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let figures = match &words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["job", name, refinement] => job(name, refinement.parse()?)?,
        ["shapes"] => shapes()?,
        _ => json!({
            "bar_modes": beside_calculix()?,
            "bar_growth": {"usual": in_child("bar", 1.0)?, "tenfold": in_child("bar", 2.2)?},
            "coupled_note": {"coarse": in_child("note", 0.6)?, "usual": in_child("note", 1.0)?, "tenfold": in_child("note", 1.7)?},
        }),
    };
    println!("{figures:#}");
    Ok(())
}
