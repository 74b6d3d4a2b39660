//! Plays a wired bar through the built CLAP for a long time, with everything that can go wrong on stage, and prints
//! what it saw as JSON. It is a program of its own so that no other test disturbs its memory.
//!
//! Usage: `soak SECONDS SEED`

use antinode_hosted::listen::peak;
use antinode_hosted::plant::BAR;
use antinode_hosted::rig::Recording;
use antinode_hosted::{ModalPlant, Plugin, Rig, memory};
use anyhow::{Context, Result};
use fastrand::Rng;

const RATE_HZ: f64 = 48_000.0;
const LATENCY_MS: f64 = 5.0;
const CEILING_DB: f64 = -3.0;
/// Strikes come at most this often, so that one has died down before the next.
const STEP_S: f64 = 0.5;
const STRIKE: f64 = 0.2;
/// The sensor counts as howling above this many times a strike's peak. At the ceiling it would reach 18 times.
const HOWL_OVER_STRIKE: f64 = 5.0;
const WINDOW_SAMPLES: usize = 240;

#[derive(Default)]
struct Tally {
    samples: usize,
    actuator_peak: f32,
    driven_windows: usize,
    howling_windows: usize,
    longest_howl_windows: usize,
    longest_howl_end: usize,
}

impl Tally {
    fn add(&mut self, recording: &Recording) {
        let howl = HOWL_OVER_STRIKE * STRIKE * BAR.iter().map(|mode| mode.strike).sum::<f64>();
        for (sensor, actuator) in recording.sensor.chunks(WINDOW_SAMPLES).zip(recording.actuator.chunks(WINDOW_SAMPLES))
        {
            self.samples += sensor.len();
            self.actuator_peak = self.actuator_peak.max(peak(actuator));
            self.driven_windows += usize::from(peak(actuator) > 0.0);
            self.howling_windows = if f64::from(peak(sensor)) > howl { self.howling_windows + 1 } else { 0 };
            if self.howling_windows > self.longest_howl_windows {
                (self.longest_howl_windows, self.longest_howl_end) = (self.howling_windows, self.samples);
            }
        }
    }

    fn seconds(&self) -> f64 {
        self.samples as f64 / RATE_HZ
    }
}

fn main() -> Result<()> {
    let argument = |place| std::env::args().nth(place).context("usage: soak SECONDS SEED");
    let (seconds, mut random): (f64, _) = (argument(1)?.parse()?, Rng::with_seed(argument(2)?.parse()?));
    let mut rig = Rig::new(Plugin::new(RATE_HZ), ModalPlant::new(&BAR, RATE_HZ), LATENCY_MS);
    rig.plugin.set("Ceiling", CEILING_DB);
    rig.measure();
    rig.arm();

    let (mut tally, mut state, mut settled_mb) = (Tally::default(), rig.plugin.controls.save(), None);
    let [mut dropouts, mut slips, mut loads] = [0; 3];
    for step in 1.. {
        rig.block_samples = 1 << random.u32(..8);
        rig.block_samples += random.usize(..rig.block_samples / 2 + 1);
        automate(&mut rig.plugin, &mut random);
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
                rig.press("Arm");
                loads += 1;
            }
            // As a player would after a guard has disarmed.
            _ if step % 20 == 0 => rig.press("Arm"),
            _ => {}
        }
        if random.u8(..4) > 0 {
            rig.plant.strike(STRIKE * (0.3 + 0.7 * random.f64()));
        }
        tally.add(&rig.run_paced(STEP_S));
        if tally.seconds() > seconds / 2.0 {
            settled_mb.get_or_insert_with(memory::resident_mb);
        }
        if tally.seconds() >= seconds {
            break;
        }
    }

    let window_s = WINDOW_SAMPLES as f64 / RATE_HZ;
    let figures = serde_json::json!({
        "seconds": tally.seconds(), "dropouts": dropouts, "slips": slips, "loads": loads,
        "driven_share": tally.driven_windows as f64 * window_s / tally.seconds(),
        "peak_over_ceiling_db": 20.0 * f64::from(tally.actuator_peak).log10() - CEILING_DB,
        "longest_howl_s": tally.longest_howl_windows as f64 * window_s,
        "longest_howl_ended_s": tally.longest_howl_end as f64 / RATE_HZ,
        "second_half_growth_mb": settled_mb.map(|settled_mb| memory::resident_mb() - settled_mb),
        "heap_calls": rig.plugin.audio.heap_calls,
    });
    println!("{figures}");
    Ok(())
}

/// Moves a few controls at random samples of the next step, sometimes far past what the bar can reach.
fn automate(plugin: &mut Plugin, random: &mut Rng) {
    for _ in 0..random.usize(..4) {
        let (mode, signed) = (random.u8(1..=3), 2.0 * random.f64() - 1.0);
        let (name, value) = match random.u8(..10) {
            0..4 => (format!("Mode {mode} Pitch"), 200.0 * signed),
            4 => (format!("Mode {mode} Pitch"), 1200.0 * signed),
            5..8 => (format!("Mode {mode} Decay"), (3.0 * signed).exp2()),
            8 => ("Transpose".to_owned(), 100.0 * signed),
            _ => ("Glide".to_owned(), 300.0 * signed.abs()),
        };
        plugin.set_after(random.usize(..plugin.samples(STEP_S)), &name, value);
    }
}
