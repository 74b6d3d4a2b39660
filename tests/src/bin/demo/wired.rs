//! An instrument outside the plugin, measured and armed as a player would.

use antinode_hosted::{ModalPlant, Plugin, Rig};
use antinode_lab::model_file;
use anyhow::{Context, Result};

use crate::{LATENCY_MS, RATE_HZ};

/// Prints what Measure found.
pub fn measure_and_arm(plant: ModalPlant) -> Result<Rig<ModalPlant>> {
    let mut rig = Rig::new(Plugin::new(RATE_HZ), plant, LATENCY_MS);
    let sweeps = rig.measure();
    let swept_s = sweeps.actuator.iter().rposition(|&sample| sample != 0.0).unwrap_or(0) as f64 / RATE_HZ;
    let model = model_file::from_json(&rig.plugin.controls.model().context("the measurement gave no model")?)?;
    let modes: Vec<String> =
        model.modes.iter().map(|mode| format!("{:.1} Hz (Q {:.0})", mode.frequency_hz, mode.q())).collect();
    println!("\n  Measure took {swept_s:.0} s and found a round trip of {:.2} ms,", 1e3 * model.interface.round_trip_s);
    println!("  and modes at {}. Then Arm:", modes.join(", "));
    rig.arm();
    Ok(rig)
}
