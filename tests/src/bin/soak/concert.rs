//! One instrument's concert: strokes, automation and mishaps at random.

use std::thread::sleep;
use std::time::{Duration, Instant};

use antinode_hosted::plant::Stretch;
use antinode_hosted::{ModalPlant, Mode, Plugin, Rig, memory};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::RATE_HZ;
use crate::tally::Tally;

const LATENCY_MS: f64 = 5.0;
const CEILING_DB: f64 = -3.0;
/// Strikes come at most this often, so that one has died down before the next.
const STEP_S: f64 = 0.5;
/// Each fifth of a step takes at least this long: the plugin's worker looks for work every 20 ms of real time. An
/// hour then takes 13 minutes.
const PARTS: usize = 5;
const PART_TIME: Duration = Duration::from_millis(22);
/// The amplifier's knob stays this near to where it was measured, so one turn is at most the 6 dB that Arm accepts.
const KNOB_DB: f64 = 3.0;
/// The decay rate that a hand adds, from a fingertip to a palm, and the most steps for which it stays.
const HAND_PER_S: (f64, f64) = (10.0, 80.0);
const LONGEST_HAND_STEPS: usize = 4;

pub struct Instrument {
    pub name: &'static str,
    pub modes: &'static [Mode],
    pub stretch: Stretch,
    /// The strength of the hardest strike.
    pub strike: f64,
    /// The sensor counts as howling above this many times that strike's peak.
    pub howl_over_strike: f64,
}

/// Measures, arms and plays, and returns the figures.
pub fn play(instrument: &Instrument, seconds: f64, random: &mut Rng) -> Value {
    let plant = ModalPlant::gliding(instrument.modes, instrument.stretch, RATE_HZ);
    let mut rig = Rig::new(Plugin::new(RATE_HZ), plant, LATENCY_MS);
    rig.plugin.set("Ceiling", CEILING_DB);
    rig.measure();
    rig.arm();

    let strike_peak = instrument.strike * instrument.modes.iter().map(|mode| mode.strike).sum::<f64>();
    let mut tally = Tally::new(instrument.howl_over_strike * strike_peak);
    let (mut state, mut settled_mb, mut hand_lifts_at) = (rig.plugin.controls.save(), None, 0);
    let [mut dropouts, mut slips, mut loads, mut gain_changes, mut hands, mut strikes] = [0; 6];
    for step in 1.. {
        rig.block_samples = 1 << random.u32(..8);
        rig.block_samples += random.usize(..rig.block_samples / 2 + 1);
        automate(&mut rig.plugin, random);
        if step == hand_lifts_at {
            rig.plant.touch(0.0);
        }
        match random.u8(..40) {
            0..4 => {
                tally.add(&rig.drop_out());
                dropouts += 1;
            }
            4 | 5 => {
                let wanted = LATENCY_MS * RATE_HZ / 1e3 + 64.0 * random.f64() - 16.0;
                rig.slip(wanted - rig.latency_samples());
                slips += 1;
            }
            6 => state = rig.plugin.controls.save(),
            7 => {
                rig.plugin.controls.load(&state);
                // A switch counts for nothing within half a second of a loaded state.
                tally.add(&rig.run_paced(0.5));
                rig.press("Arm");
                loads += 1;
            }
            8 | 9 => {
                rig.amplifier_db = KNOB_DB * (2.0 * random.f64() - 1.0);
                gain_changes += 1;
            }
            10 | 11 => {
                rig.plant.touch(HAND_PER_S.0 + (HAND_PER_S.1 - HAND_PER_S.0) * random.f64());
                hand_lifts_at = step + random.usize(1..=LONGEST_HAND_STEPS);
                hands += 1;
            }
            // As a player would after a probe has refused to arm.
            _ if step % 20 == 0 => rig.press("Arm"),
            _ => {}
        }
        if random.u8(..4) > 0 {
            rig.plant.strike(instrument.strike * (0.3 + 0.7 * random.f64()));
            strikes += 1;
        }
        for _ in 0..PARTS {
            let started = Instant::now();
            tally.add(&rig.run(STEP_S / PARTS as f64));
            sleep(PART_TIME.saturating_sub(started.elapsed()));
        }
        if tally.seconds() > seconds / 2.0 {
            settled_mb.get_or_insert_with(memory::resident_mb);
        }
        if tally.seconds() >= seconds {
            break;
        }
    }

    json!({
        "seconds": tally.seconds(), "strikes": strikes, "dropouts": dropouts, "slips": slips, "loads": loads,
        "gain_changes": gain_changes, "hands": hands,
        "driven_share": tally.driven_share(),
        "peak_over_ceiling_db": tally.actuator_peak_db() - CEILING_DB,
        "longest_howl_s": tally.longest_howl_s(),
        "longest_howl_ended_s": tally.longest_howl_ended_s(),
        "second_half_growth_mb": settled_mb.map(|settled_mb| memory::resident_mb() - settled_mb),
        "heap_calls": rig.plugin.audio.heap_calls,
    })
}

/// Moves a few controls at random samples of the next step, sometimes far past what the instrument can reach.
fn automate(plugin: &mut Plugin, random: &mut Rng) {
    for _ in 0..random.usize(..4) {
        let (mode, signed) = (random.u8(1..=3), 2.0 * random.f64() - 1.0);
        let (name, value) = match random.u8(..11) {
            0..4 => (format!("Mode {mode} Pitch"), 200.0 * signed),
            4 => (format!("Mode {mode} Pitch"), 1200.0 * signed),
            5..8 => (format!("Mode {mode} Decay"), (3.0 * signed).exp2()),
            8 => ("Transpose".to_owned(), 100.0 * signed),
            9 => ("Glide Amount".to_owned(), 200.0 * signed.abs()),
            _ => ("Glide".to_owned(), 300.0 * signed.abs()),
        };
        plugin.set_after(random.usize(..plugin.samples(STEP_S)), &name, value);
    }
}
