//! Random instruments, measured in noise: whatever is reported as reachable must be stable, and well
//! inside that it must be exact.

use antinode_engine::dsp::{cents_from_ratio, ratio_from_cents};
use antinode_engine::live::Phase;
use antinode_lab::ringdown::partial_near;
use antinode_lab::session::ModeView;

use crate::rig::{LiveRig, Resonance};
use crate::studio::peak;

/// A shorter ring is over before the observer has settled, and cannot be told from that.
const SHORTEST_RING_S: f64 = 0.02;

fn between(random: &mut fastrand::Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.f64())
}

fn instrument(random: &mut fastrand::Rng) -> Vec<Resonance> {
    let (count, mut hz) = (random.usize(2..=12), between(random, 100.0, 400.0));
    let mode = |_| {
        hz *= between(random, 1.1, 16.0_f64.powf(1.0 / count as f64).max(1.3));
        let sign = if random.bool() { 1.0 } else { -1.0 };
        Resonance::new(hz, between(random, 20.0, 2000.0), sign * between(random, 0.2, 2.0), 0.01)
    };
    (0..count).map(mode).collect()
}

/// Measured at -80 dBFS of noise and armed, with each mode's reach.
fn measured(seed: u64, random: &mut fastrand::Rng) -> (LiveRig, Vec<ModeView>) {
    let mut rig = LiveRig::new(&instrument(random), 48.0 * between(random, 1.0, 12.0), 48_000.0);
    rig.noise = 1e-4;
    rig.measure();
    assert_eq!(rig.arm(), Phase::Armed, "seed {seed}: {}", rig.message());
    rig.session.watch(Some(&rig.settings));
    rig.run(0.05);
    rig.session.watch(None);
    let views = rig.session.prediction().modes.clone();
    (rig, views)
}

/// Strikes one mode alone, and tells whether it rings where it is held: within 1 cent and 10 % of its decay time. A ring
/// of a few periods has no pitch to that cent, so a tenth of its decay rate is allowed in its pitch too.
///
/// The strokes are as hard as the actuator can follow, the first three are a sound check, and the room is quiet.
fn meets_its_target(rig: &mut LiveRig, view: &ModeView, slot: usize) -> bool {
    let (modes, noise) = (rig.modes.clone(), std::mem::replace(&mut rig.noise, 1e-7));
    rig.come_to_rest();
    for mode in &mut rig.modes {
        mode.strike = if (mode.hz / view.measured.frequency_hz - 1.0).abs() < 0.02 { 5e-4 } else { 0.0 };
    }
    rig.run(1.0);
    rig.play(1.5);
    rig.come_to_rest();
    let telemetry = rig.session.telemetry();
    let hz =
        view.measured.frequency_hz * ratio_from_cents(telemetry.goals[slot].held.cents + telemetry.drift_cents[slot]);
    let decay_s = view.measured.decay_s * telemetry.goals[slot].held.octaves.exp2();
    rig.strike();
    rig.run(rig.latency / rig.rate + (0.3 * decay_s).clamp(0.02, 0.15));
    let heard =
        partial_near(&rig.run((4.0 * decay_s).clamp(0.05, 2.0)).sensor, rig.rate, hz, (1.0 / (hz * decay_s)).max(0.03));
    (rig.modes, rig.noise) = (modes, noise);
    let is_met = heard.is_some_and(|heard| {
        let is_in_tune = cents_from_ratio(heard.frequency_hz / hz).abs() < 1.0
            || std::f64::consts::TAU * (heard.frequency_hz - hz).abs() < 0.1 / decay_s;
        is_in_tune && (0.9..1.1).contains(&(heard.decay_s / decay_s))
    });
    if !is_met {
        println!("wanted {hz:.2} Hz and {decay_s:.4} s, heard {heard:.4?}; {:?}", telemetry.goals[slot]);
    }
    is_met
}

/// `ANTINODE_INSTRUMENTS` sets how many are tried; with `--nocapture` the figures are printed.
#[test]
fn no_reachable_target_is_unstable_on_random_instruments() {
    let count = std::env::var("ANTINODE_INSTRUMENTS").map_or(12, |count| count.parse().unwrap());
    let (mut tried, mut met, mut widths, mut alarms) = (0, 0, Vec::new(), Vec::new());
    for seed in 0..count {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut rig, views) = measured(seed, &mut random);
        for view in &views {
            let row = view.reach.iter().find(|row| row.0.decay_s >= view.natural.decay_s).unwrap();
            widths.push(0.5 * cents_from_ratio(row.1.frequency_hz / row.0.frequency_hz));
        }

        // Many of the wishes are far beyond reach, which puts the loop on the very edge of it.
        for moved in [1, 1, 3, views.len()] {
            let messages = rig.session.messages().len();
            rig.settings.modal.modes = Default::default();
            let slots: Vec<usize> = (0..moved).map(|_| random.usize(..views.len())).collect();
            for &slot in &slots {
                let cents = between(&mut random, 10.0, 1200.0) * if random.bool() { 1.0 } else { -1.0 };
                rig.ask(slot, cents, between(&mut random, 0.125, 8.0));
            }
            rig.run(0.4);
            rig.strike();
            let (struck, late) = (peak(&rig.run(2.0).sensor), peak(&rig.run(2.0).sensor));
            // The guards would stop an unstable loop, and say so.
            if rig.session.messages().len() > messages || late > struck {
                alarms.push(format!("seed {seed}, slots {slots:?}: {struck:.3} then {late:.3}. {}", rig.message()));
                break;
            }

            // At the edge the loop is only promised to be stable. Half way there, it must do what it says.
            let goals = rig.session.telemetry().goals;
            slots
                .iter()
                .for_each(|&slot| rig.ask(slot, 0.5 * goals[slot].held.cents, (0.5 * goals[slot].held.octaves).exp2()));
            if views[slots[0]].measured.decay_s * (0.5 * goals[slots[0]].held.octaves).exp2() > SHORTEST_RING_S {
                (tried, met) = (tried + 1, met + usize::from(meets_its_target(&mut rig, &views[slots[0]], slots[0])));
            }
        }
    }
    widths.sort_by(f64::total_cmp);
    let quartiles = [1, 2, 3].map(|quarter| widths[quarter * widths.len() / 4].round());
    println!("{met} of {tried} targets met within 1 cent and 10 %");
    println!("reach at the natural decay, at the quartiles of {} modes: {quartiles:?} cents each way", widths.len());
    assert!(alarms.is_empty(), "{alarms:#?}");
    assert!(met == tried && tried as u64 > 2 * count);
}
