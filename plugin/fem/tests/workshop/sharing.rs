//! One resonator under several bars.

use std::f64::consts::{PI, TAU};

use antinode_engine::dsp::{cents_from_ratio, ratio_from_cents};
use antinode_engine::instruments::xylophone::Oscillator;
use antinode_fem::{Cavity, Ensemble, Geometry, Material, Request, Resonator, Sharing, bar_modes, quietly, resonance};

use crate::support::assert_near;

const BAR_HZ: f64 = 348.8;
const BAR_Q: f64 = 1.0 / 0.006;

fn oscillator(frequency_hz: f64, q: f64, sound: f64) -> Oscillator {
    Oscillator { frequency_hz, decay_s: q / (PI * frequency_hz), sound: sound.into() }
}

#[test]
fn two_equal_bars_ring_together_as_one_that_is_coupled_by_the_root_of_two_and_apart_as_if_alone() {
    // One bar with a coupling of 0.01 splits into 347.2 and 350.4 Hz, which share the mean of the two decay rates.
    let bar = (oscillator(BAR_HZ, BAR_Q, 0.0), 0.01 / 2.0_f64.sqrt());
    let ensemble = Ensemble { resonator: oscillator(BAR_HZ, 74.5, 1.0), bars: vec![bar; 2] };
    for (pole, (hz, t60_s)) in ensemble.poles().unwrap().iter().zip([(347.2, 0.649), (348.8, 1.050), (350.4, 0.649)]) {
        assert_near("frequency", pole.im / TAU, hz, 2e-4);
        assert_near("T60", -1000.0_f64.ln() / pole.re, t60_s, 0.01);
    }
    // That one radiates 14.6 % through a tube whose radiation has a Q of 195.3. Half of a stroke goes to it.
    assert_near("radiated", ensemble.outcomes()[0].resonator_share * 74.5 / 195.3, 0.146 / 2.0, 0.01);
}

#[test]
fn a_broad_resonator_damps_and_sounds_each_bar_by_its_resonance_curve() {
    let (q, coupling) = (12.0, 0.006);
    let bars = [-200.0, 0.0, 200.0].map(|cents| (oscillator(BAR_HZ * ratio_from_cents(cents), BAR_Q, 0.0), coupling));
    let ensemble = Ensemble { resonator: oscillator(BAR_HZ, q, 1.0), bars: bars.to_vec() };
    for ((bar, _), outcome) in bars.iter().zip(ensemble.outcomes()) {
        let ratio = bar.frequency_hz / BAR_HZ;
        let added_loss = coupling * coupling * q * ratio / (1.0 + (q * (ratio - 1.0 / ratio)).powi(2));
        let share = added_loss / (added_loss + 1.0 / BAR_Q);
        assert_near("decay", outcome.decay_s, 1.0 / (PI * bar.frequency_hz * (added_loss + 1.0 / BAR_Q)), 0.01);
        assert_near("share", outcome.resonator_share, share, 0.15);
        let squared_velocity = outcome.resonator_share * ensemble.resonator.decay_s / 2.0;
        assert_near("exposure", outcome.exposure, squared_velocity / (TAU * bar.frequency_hz).powi(2), 0.05);
    }
}

#[test]
fn bars_side_by_side_over_a_slot_are_each_coupled_and_loaded_much_as_one_in_its_middle() {
    let request = Request { count: 1, centre_line_only: true, ..Request::default() };
    let bars = vec![bar_modes(&Geometry::F4, &Material::ROSEWOOD, &request, &mut quietly).unwrap(); 2];
    let cavity = Cavity::Box { size_m: [0.09, 0.1], opening_m: [0.03, 0.1], neck_m: 0.006 };
    let resonator = Resonator { cavity, depth_m: 0.145, gap_m: 0.025, is_baffled: true };
    let alone = resonance(&bars[0], &resonator, &mut quietly).unwrap();
    let pair = Sharing { bars: &bars, spacing_m: 0.008, resonator }.solve(&mut quietly).unwrap();
    println!("{alone:?} {pair:?}");
    assert_eq!(pair.bars[0], pair.bars[1]);
    let (bar, coupling) = pair.bars[0];
    assert_near("coupling", coupling, alone.coupling, 0.15);
    // Air flattens the bar by three cents, of which half would be lost with the odd motion.
    assert!(cents_from_ratio(bar.frequency_hz / alone.bar_hz).abs() < 0.5);
    // A second bar shades the mouth more.
    assert!((-30.0..-1.0).contains(&cents_from_ratio(pair.resonator.frequency_hz / alone.frequency_hz)));
}
