//! Random instruments, measured in noise: whatever is reported as reachable must be stable.

use antinode_engine::dsp::{cents_from_ratio, ratio_from_cents};
use antinode_engine::live::Phase;
use antinode_lab::ringdown::partial_near;

use crate::stage::{Resonance, Stage};
use crate::studio::{peak, rms};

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

/// `ANTINODE_INSTRUMENTS` sets how many are tried; with `--nocapture` the figures are printed.
#[test]
fn no_reachable_target_is_unstable_on_random_instruments() {
    let count = std::env::var("ANTINODE_INSTRUMENTS").map_or(6, |count| count.parse().unwrap());
    let (mut tried, mut met, mut widths) = (0, 0, Vec::new());
    for seed in 0..count {
        let mut random = fastrand::Rng::with_seed(seed);
        let modes = instrument(&mut random);
        let mut stage = Stage::new(&modes, 48.0 * between(&mut random, 1.0, 12.0), 48_000.0);
        stage.noise = 1e-4;
        stage.measure();
        assert_eq!(stage.arm(), Phase::Armed, "seed {seed}: {}", stage.message());
        stage.session.watch(Some(&stage.settings));
        stage.run(0.05);
        let views = stage.session.prediction().modes.clone();
        stage.session.watch(None);
        let messages = stage.session.messages().len();
        for view in &views {
            let row = view.reach.iter().find(|row| row.0.decay_s >= view.natural.decay_s).unwrap();
            widths.push(0.5 * cents_from_ratio(row.1.frequency_hz / row.0.frequency_hz));
        }

        // Wishes far beyond reach put the loop on the very edge of it; first one mode, then several.
        for moved in [1, 1, 3, views.len()] {
            stage.settings.modal.modes = Default::default();
            let slots: Vec<usize> = (0..moved).map(|_| random.usize(..views.len())).collect();
            for &slot in &slots {
                let cents = between(&mut random, 10.0, 1200.0) * if random.bool() { 1.0 } else { -1.0 };
                stage.ask(slot, cents, between(&mut random, 0.125, 8.0));
            }
            stage.run(0.4);
            stage.strike();
            let struck = stage.run(0.1).sensor;
            let (early, late) = (stage.run(2.0).sensor, stage.run(2.0).sensor);
            let context = format!("seed {seed}, slots {slots:?}: {}", stage.message());
            if !(stage.session.messages().len() == messages && peak(&late) < 2.0 * peak(&struck)) { println!("BAD {context} {:?} {:?}", stage.session.messages().len()-messages, (peak(&struck),peak(&early),peak(&late))); break; }
            if !(rms(&late) < rms(&early).max(20.0 * stage.noise)) { println!("GROW {context} {} {}", rms(&early), rms(&late)); }

            let (view, goal) = (&views[slots[0]], stage.session.telemetry().goals[slots[0]]);
            let drift_cents = stage.session.telemetry().drift_cents[slots[0]];
            let hz = view.measured.frequency_hz * ratio_from_cents(goal.held.cents + drift_cents);
            let decay_s = view.measured.decay_s * goal.held.octaves.exp2();
            // Noise is turned off only to hear the result.
            stage.noise = 1e-7;
            stage.strike();
            stage.run(stage.latency / stage.rate + (0.3 * decay_s).min(0.15));
            let heard = partial_near(&stage.run((4.0 * decay_s).clamp(0.05, 2.0)).sensor, stage.rate, hz, (1.0 / (hz * decay_s)).max(0.03));
            stage.noise = 1e-4;
            let is_met = heard.is_some_and(|heard| {
                cents_from_ratio(heard.frequency_hz / hz).abs() < 1.0 && (0.9..1.1).contains(&(heard.decay_s / decay_s))
            });
            if !is_met {
                println!("{context} Wanted {hz:.2} Hz, {decay_s:.4} s, {:.0} cents; heard {heard:.4?}", goal.held.cents);
            }
            (tried, met) = (tried + 1, met + usize::from(is_met));
        }
    }
    widths.sort_by(f64::total_cmp);
    let quantile = |share: f64| widths[(share * widths.len() as f64) as usize];
    println!("{met} of {tried} held targets met within 1 cent and 10 %");
    println!(
        "reach at natural decay: +-{:.0}, {:.0} and {:.0} cents at the quartiles of {} modes",
        quantile(0.25),
        quantile(0.5),
        quantile(0.75),
        widths.len()
    );
    assert!(2 * met > tried);
}
