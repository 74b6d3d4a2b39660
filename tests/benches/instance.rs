//! What an instance of the built CLAP costs with its editor closed: the time to load, and the memory that it holds.

use std::time::Instant;

use antinode_hosted::plant::BAR;
use antinode_hosted::{ModalPlant, Plugin, Rig, bundles, memory};

const RATE_HZ: f64 = 48_000.0;
const INSTANCES: usize = 15;
/// Beside the first, which also brings in the code of the fit.
const ARMED: usize = 3;
/// With the measurement, this fills the flight recorder.
const PLAYED_S: usize = 25;

/// From nothing to ready for the first block, with every parameter listed.
fn timed_load() -> (Plugin, f64) {
    let started = Instant::now();
    let plugin = Plugin::new(RATE_HZ);
    (plugin, 1e3 * started.elapsed().as_secs_f64())
}

fn play_sixteen_notes(plugin: &mut Plugin) {
    plugin.set("Mode 1 Pitch", 100);
    (60..76).for_each(|key| plugin.note_after(0, key));
    plugin.play(0.5);
}

fn main() {
    // Finding the bundle may build it, which must not be timed.
    bundles::clap();
    let at_start_mb = memory::resident_mb();
    let (mut first, first_load_ms) = timed_load();
    play_sixteen_notes(&mut first);
    let with_first_mb = memory::resident_mb();

    let (mut others, mut loads_ms): (Vec<_>, Vec<_>) = (0..INSTANCES).map(|_| timed_load()).unzip();
    others.iter_mut().for_each(play_sixteen_notes);
    loads_ms.sort_by(f64::total_cmp);
    let with_all_mb = memory::resident_mb();

    let wire = || {
        let mut rig = Rig::new(Plugin::new(RATE_HZ), ModalPlant::new(&BAR, RATE_HZ), 5.0);
        // `Rig::measure` would keep a recording, which is this host's memory and not the plugin's.
        rig.press("Measure");
        while rig.plugin.controls.model().is_none() {
            rig.run_paced(0.5);
        }
        rig.arm();
        (0..PLAYED_S).for_each(|_| drop(rig.run_paced(1.0)));
        rig
    };
    let mut measured = vec![wire()];
    let (fit_peak_mb, with_armed_mb) = (memory::peak_mb() - with_all_mb, memory::resident_mb());
    measured.extend((0..ARMED).map(|_| wire()));
    let figures = serde_json::json!({
        "instance_first_load_ms": first_load_ms,
        "instance_load_ms": loads_ms[INSTANCES / 2],
        "instance_first_memory_mb": with_first_mb - at_start_mb,
        "instance_memory_mb": (with_all_mb - with_first_mb) / INSTANCES as f64,
        "instance_measuring_peak_mb": fit_peak_mb,
        "instance_first_measured_memory_mb": with_armed_mb - with_all_mb,
        "instance_measured_memory_mb": (memory::resident_mb() - with_armed_mb) / ARMED as f64,
    });
    println!("{figures}");
}
