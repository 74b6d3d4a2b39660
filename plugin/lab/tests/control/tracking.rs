//! Drift, slips, pulled cables, and things that only look like them.

use antinode_engine::dsp::ratio_from_cents;
use antinode_engine::live::Phase;
use antinode_engine::settings::ControllerKind;
use antinode_lab::session::Severity;

use crate::retune::assert_meets;
use crate::rig::{BAR, LiveRig, MARIMBA, Resonance, string};
use crate::studio::{assert_heard, peak};

const VIOLIN: [Resonance; 4] = [
    Resonance::new(279.8, 26.0, 0.5, 0.01),
    Resonance::new(396.6, 42.0, -0.2, 0.004),
    Resonance::new(453.9, 28.0, 0.6, 0.01),
    Resonance::new(552.4, 34.0, 0.9, 0.01),
];

fn cases() -> [(&'static [Resonance], f64, f64); 5] {
    [(&BAR, -100.0, 2.0), (&BAR, 150.0, 1.0), (&MARIMBA, 30.0, 1.0), (&MARIMBA, 0.0, 0.25), (&VIOLIN, -100.0, 2.0)]
}

/// Armed on what `Measure` has found.
fn measured(modes: &[Resonance]) -> LiveRig {
    let mut rig = LiveRig::new(modes, 256.7, 48_000.0);
    rig.measure();
    assert_eq!(rig.arm(), Phase::Armed, "{}", rig.message());
    rig
}

fn drift(rig: &mut LiveRig, cents: f64, seconds: f64) {
    for _ in 0..(2.0 * seconds) as usize {
        rig.drift_cents += cents / (2.0 * seconds);
        rig.play(0.5);
    }
}

/// Whether the watchdog has cut in, or a probe has had to look for the loop.
fn has_paused(rig: &LiveRig) -> bool {
    rig.session.messages().iter().any(|message| message.severity != Severity::Info)
}

#[test]
fn targets_stay_put_through_fifteen_cents_of_drift() {
    for ((modes, cents, ratio), drift_cents) in cases().into_iter().zip([15.0, -15.0, -15.0, 15.0, 15.0]) {
        let mut rig = measured(modes);
        let stored = rig.session.stored();
        rig.drift_spread = -0.4;
        rig.noise = 1e-4;
        rig.ask(0, cents, ratio);
        drift(&mut rig, drift_cents, 20.0);
        rig.noise = 1e-5;
        assert_meets(&mut rig, 0, cents, ratio, (1.0, 1.15));
        // Under one target, a cent of drift is the same as a little gain. Another target tells them apart.
        assert_meets(&mut rig, 0, 0.5 * cents, ratio, (1.0, 1.15));
        println!("{drift_cents}: {:?}", &rig.session.telemetry().drift_cents[..2]);
        assert!((rig.session.telemetry().drift_cents[0] - drift_cents).abs() < 1.0);
        assert!(!has_paused(&rig) && rig.session.stored() == stored);
    }
}

#[test]
fn a_drum_stays_retuned_through_drift_and_a_slip() {
    let tom = [Resonance::new(190.0, 60.0, -0.6, 0.01), Resonance::new(380.0, 60.0, 0.1, 0.004)];
    for (cents, drift_cents, slip) in [(300.0, -25.0, 24.0), (-300.0, 25.0, -64.0)] {
        let mut rig = LiveRig::armed(&tom, 256.7);
        (rig.settings.controller, rig.settings.drum_control.pitch_cents) = (ControllerKind::Drum, cents);
        drift(&mut rig, drift_cents, 20.0);
        let (hz, decay_s) = (tom[0].hz * ratio_from_cents(cents), tom[0].decay_s());
        assert_heard(rig.listen(hz, decay_s), hz, decay_s, 1.0, 1.15);
        assert!(!has_paused(&rig));
        rig.latency += slip;
        assert!(rig.play(5.0) < 0.14);
        assert_heard(rig.listen(hz, decay_s), hz, decay_s, 2.0, 1.25);
    }
}

#[test]
fn a_predicted_damper_follows_a_slip_that_would_make_it_howl() {
    let mut rig = LiveRig::armed(&MARIMBA, 256.7);
    (rig.settings.controller, rig.settings.analogs.damper_ns_per_m) = (ControllerKind::Analogs, 0.5);
    // A damper adds its gain times the mode's peak to the decay rate's 1.
    let (hz, decay_s) = (MARIMBA[0].hz, MARIMBA[0].decay_s() / (1.0 + 0.5 * MARIMBA[0].height));
    assert_heard(rig.listen(hz, decay_s), hz, decay_s, 0.5, 1.05);
    rig.latency += 64.0;
    assert!(rig.play(3.0) < 0.04 && !has_paused(&rig));
    assert_heard(rig.listen(hz, decay_s), hz, decay_s, 0.5, 1.05);
}

#[test]
fn a_close_neighbour_is_not_mistaken_for_drift() {
    let pair = [Resonance::new(440.0, 300.0, 1.0, 0.01), Resonance::new(446.0, 280.0, 0.7, 0.006)];
    let mut rig = LiveRig::armed(&pair, 200.5);
    for (cents, ratio) in [(-50.0, 1.0), (0.0, 4.0)] {
        rig.ask(0, cents, ratio);
        rig.play(2.0);
        rig.modes[1].strike = 0.0;
        rig.run(2.0);
        assert_meets(&mut rig, 0, cents, ratio, (0.3, 1.05));
        rig.modes[1].strike = pair[1].strike;
    }
}

#[test]
fn frozen_tracking_leaves_the_model_alone() {
    let mut rig = LiveRig::armed(&BAR, 256.7);
    rig.settings.wiring.tracking = false;
    rig.ask(0, -50.0, 1.0);
    drift(&mut rig, 5.0, 4.0);
    assert_eq!(rig.session.telemetry().drift_cents[0], 0.0);
}

#[test]
fn control_is_back_five_seconds_after_a_slip_without_a_howl() {
    for (modes, cents, ratio) in cases() {
        let mut rig = measured(modes);
        rig.ask(0, cents, ratio);
        let usual = rig.play(1.0);
        for slip in [24.0, -24.0, 64.0, 3.0, -130.0] {
            rig.latency += slip;
            let loudest = rig.play(5.0);
            println!("slip {slip}: {:.1} times the usual peak", loudest / usual);
            assert!(loudest < 3.0 * usual && !has_paused(&rig));
            assert_meets(&mut rig, 0, cents, ratio, (2.0, 1.25));
        }
    }
}

#[test]
fn slips_that_ring_far_off_look_like_drift_or_beat_are_noticed_too() {
    let bright = [Resonance::new(880.0, 160.0, -0.6, 0.01), Resonance::new(2640.0, 120.0, 0.2, 0.004)];
    let cases: [(&[Resonance], f64, f64); 6] = [
        (&VIOLIN, -100.0, 64.0),
        (&VIOLIN, -100.0, -128.0),
        (&bright, 50.0, -128.0),
        (&MARIMBA, 10.0, -64.0),
        (&bright, 50.0, 32.0),
        (&VIOLIN, -200.0, 128.0),
    ];
    for (modes, cents, slip) in cases {
        let mut rig = LiveRig::armed(modes, 256.7);
        rig.ask(0, cents, 2.0);
        let usual = rig.play(1.5);
        rig.latency += slip;
        assert!(rig.play(5.0) < 4.0 * usual, "{cents} cents, a slip of {slip}");
        assert_meets(&mut rig, 0, cents, 2.0, (2.0, 1.25));
    }
}

#[test]
fn control_is_back_within_two_strokes_of_a_cable_that_was_pulled() {
    let mut rig = LiveRig::armed(&BAR, 256.7);
    rig.ask(0, -100.0, 2.0);
    let usual = rig.play(1.0);
    rig.amplifier_gain = 0.0;
    rig.play(10.0);
    assert!(rig.phase() == Phase::Armed && rig.session.telemetry().estimate.modes[0].trust < 0.1);
    rig.amplifier_gain = 1.0;
    assert!(rig.play(1.0) < 1.5 * usual);
    assert_meets(&mut rig, 0, -100.0, 2.0, (1.0, 1.1));
}

#[test]
fn a_pulled_sensor_does_not_leave_the_actuator_howling() {
    let mut rig = LiveRig::armed(&BAR, 256.7);
    rig.ask(0, 200.0, 4.0);
    rig.strike();
    rig.run(0.05);
    rig.sensor_gain = 0.0;
    let actuator = rig.run(5.0).actuator;
    assert!(actuator.chunks(480).filter(|ten_ms| peak(ten_ms) > 0.5).count() < 20);
}

#[test]
fn silence_a_hand_and_a_neighbour_do_not_corrupt_the_model() {
    let disturbances: [fn(&mut LiveRig); 5] = [
        |rig| drop(rig.run(10.0)),
        |rig| {
            rig.damping_per_s = 3.0 / rig.modes[0].decay_s();
            rig.play(6.0);
        },
        |rig| {
            rig.neighbour = (rig.modes[0].hz * ratio_from_cents(-20.0), 0.003, 0.0);
            rig.play(6.0);
        },
        |rig| {
            rig.neighbour =
                (rig.modes[0].hz * ratio_from_cents(rig.settings.modal.modes[0].pitch_cents + 9.0), 0.001, 0.0);
            rig.run(6.0);
        },
        |rig| {
            for semitones in [-2.0, -1.0, 1.0, 2.0, 0.3, 0.3, -1.0, -1.0] {
                rig.neighbour = (rig.modes[0].hz * ratio_from_cents(100.0 * semitones), 0.003, 4.0);
                rig.run(0.6);
            }
        },
    ];
    for (modes, cents, ratio) in [cases()[0], cases()[2]] {
        for (index, disturb) in disturbances.iter().enumerate() {
            let mut rig = LiveRig::armed(modes, 256.7);
            rig.ask(0, cents, ratio);
            rig.play(1.0);
            disturb(&mut rig);
            (rig.damping_per_s, rig.neighbour.1) = (0.0, 0.0);
            let drift_cents = rig.session.telemetry().drift_cents[0];
            println!("disturbance {index}: {drift_cents:.2} cents, paused: {}", has_paused(&rig));
            assert!(drift_cents.abs() < 1.0);
            rig.run(3.0);
            assert_meets(&mut rig, 0, cents, ratio, (1.0, 1.15));
        }
    }
}

#[test]
fn rolls_and_loud_strokes_raise_no_alarm() {
    let mut random = fastrand::Rng::with_seed(5);
    for (modes, cents, ratio) in cases() {
        let mut rig = LiveRig::armed(modes, 256.7);
        rig.ask(0, cents, ratio);
        for stroke in 0..150 {
            let strength = (0.02 * 1.04_f64.powi(stroke)).min(2.0) * (0.3 + random.f64());
            rig.modes.iter_mut().zip(modes).for_each(|(mode, usual)| mode.strike = strength * usual.strike);
            rig.strike();
            rig.run(0.015 + 0.2 * random.f64().powi(2));
        }
        assert!(!has_paused(&rig), "{cents} cents on {modes:?}");
    }
}

#[test]
fn bowing_with_swells_and_vibrato_is_not_learnt_and_seldom_interrupted() {
    let (mut random, mut all_steps, mut interrupted, mut eased) = (fastrand::Rng::with_seed(6), 0, 0, 0);
    for (cents, ratio, vibrato_cents) in [(-100.0, 2.0, 0.0), (-100.0, 2.0, 20.0), (100.0, 4.0, 30.0), (0.0, 0.3, 10.0)]
    {
        let mut rig = LiveRig::armed(&VIOLIN, 256.7);
        rig.ask(0, cents, ratio);
        for _ in 0..60 {
            let (note_cents, loudest) = (100.0 * f64::from(random.u8(..15)), 0.01 * 20.0_f64.powf(random.f64()));
            let (steps, swell_steps) = (random.usize(100..700), random.usize(15..400));
            for step in 0..steps {
                let vibrato = vibrato_cents * (std::f64::consts::TAU * 5.5 * 0.002 * step as f64).sin();
                let share = (step as f64 / swell_steps as f64).min(1.0);
                rig.bow = (196.0 * ratio_from_cents(note_cents + vibrato), loudest * share);
                rig.run(0.002);
                eased += usize::from(rig.session.telemetry().estimate.modes[0].trust < 0.7);
                interrupted += usize::from(rig.phase() != Phase::Armed);
            }
            all_steps += steps;
        }
        assert!(rig.session.telemetry().drift_cents.iter().all(|cents| cents.abs() < 1.0));
    }
    println!("eased off for {eased} of {all_steps} steps");
    assert!(interrupted == 0 && 8 * eased < all_steps, "{interrupted} and {eased} of {all_steps}");
}

#[test]
fn four_partials_of_a_string_stay_thirty_cents_up_through_five_of_drift() {
    for (cents, drift_cents) in [(30.0, 5.0), (-30.0, 5.0)] {
        let modes = string();
        let mut rig = LiveRig::armed(&modes, 240.0);
        (0..4).for_each(|slot| rig.ask(slot, cents, 1.0));
        for _ in 0..10 {
            rig.drift_cents += drift_cents / 10.0;
            rig.strike();
            rig.run(2.0);
        }
        println!("{:?}", &rig.session.telemetry().goals[..4]);
        for mode in &modes[..4] {
            let hz = mode.hz * ratio_from_cents(cents);
            assert_heard(rig.listen(hz, mode.decay_s()), hz, mode.decay_s(), 0.5, 1.15);
        }
        assert!(!has_paused(&rig));
    }
}
