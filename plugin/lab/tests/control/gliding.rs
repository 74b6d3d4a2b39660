//! A drum that starts sharp and loses more when it is struck hard, known to the engine only by `Measure`.

use antinode_engine::controllers::modal::Restraint;
use antinode_engine::dsp::ratio_from_cents;
use antinode_engine::settings::{ControllerKind, InstrumentKind, Settings};
use antinode_engine::{Event, Signal};

use crate::band::Band;
use crate::rig::{LiveRig, Resonance, TOM};
use crate::studio::{Studio, peak};

const GLIDE: (f64, f64) = (230.0, 0.9);
const HZ: f64 = TOM[0].hz;

/// The first mode after one stroke from rest.
fn stroke(rig: &mut LiveRig, strength: f64, near_hz: f64) -> Band {
    rig.run(2.5);
    rig.strike_with(strength);
    Band::of(&rig.run(2.5).sensor, rig.rate, near_hz, 0.04)
}

/// The drum without control, built with its first mode as asked.
fn ideal(glide: (f64, f64), cents: f64, ratio: f64) -> LiveRig {
    let first = Resonance { hz: HZ * ratio_from_cents(cents), q: TOM[0].q * ratio_from_cents(cents) * ratio, ..TOM[0] };
    let mut rig = LiveRig::new(&[&[first], &TOM[1..]].concat(), 256.0, 48_000.0);
    (rig.glide, rig.sensor_hz) = (glide, 40.0);
    rig
}

#[track_caller]
fn assert_sounds_as_built(rig: &mut LiveRig, cents: f64, ratio: f64) {
    let hz = HZ * ratio_from_cents(cents);
    for (strength, cents_allowed) in [(0.3, 3.0), (1.0, 12.0)] {
        let (heard, wanted) = (stroke(rig, strength, hz), stroke(&mut ideal(GLIDE, cents, ratio), strength, hz));
        let span = (0.08, wanted.fall_s().max(0.2));
        let (off, fall) = (heard.cents(hz, span) - wanted.cents(hz, span), heard.fall_s() / wanted.fall_s());
        println!("{cents} cents, x{ratio}, strength {strength}: {off:+.1} cents, {fall:.2} times the fall");
        assert!(off.abs() < cents_allowed && (0.8..1.25).contains(&fall) && heard.peak() < 1.3 * wanted.peak());
    }
}

#[test]
fn a_moved_mode_takes_its_glide_with_it() {
    let mut rig = LiveRig::on_stage(&TOM, GLIDE, 290.4);
    for (cents, ratio) in [(120.0, 1.0), (-180.0, 1.0), (0.0, 0.3), (-60.0, 2.0)] {
        rig.ask(0, cents, ratio);
        assert_sounds_as_built(&mut rig, cents, ratio);
    }
}

#[test]
fn the_drum_controller_follows_the_glide_too() {
    let mut rig = LiveRig::on_stage(&TOM, GLIDE, 240.0);
    (rig.settings.controller, rig.settings.drum_control.pitch_cents) = (ControllerKind::Drum, 150.0);
    assert_sounds_as_built(&mut rig, 150.0, 1.0);
}

#[test]
fn a_model_without_a_glide_learns_it_from_the_first_strokes_and_keeps_it() {
    let mut rig = LiveRig::new(&TOM, 256.7, 48_000.0);
    rig.session.restore(Some(rig.closed_form()));
    rig.glide = GLIDE;
    for strength in [1.0, 0.5, 1.0] {
        rig.run(0.5);
        rig.strike_with(strength);
        rig.run(2.0);
    }
    let (glide, forte) = (rig.session.stored().unwrap().glide, TOM.iter().map(|mode| mode.strike.powi(2)).sum::<f64>());
    let (stretch, loss) = (glide.pitch * forte, glide.loss * forte.sqrt());
    assert!(
        (stretch / (ratio_from_cents(GLIDE.0) - 1.0) - 1.0).abs() < 0.15 && (loss / GLIDE.1 - 1.0).abs() < 0.3,
        "{glide:?}"
    );
    assert!(rig.session.library().twin.unwrap().glide.pitch > 0.0);
}

#[test]
fn glide_amount_takes_the_glide_from_none_to_doubled() {
    let (mut rig, span) = (LiveRig::on_stage(&TOM, GLIDE, 256.7), (0.04, 0.14));
    let own = stroke(&mut ideal(GLIDE, 0.0, 1.0), 0.9, HZ).cents(HZ, span);
    assert!(own > 60.0);
    for amount in [0.0, 0.5, 1.0, 2.0] {
        rig.settings.modal.glide_amount = amount;
        let heard = stroke(&mut rig, 0.9, HZ);
        println!("amount {amount}: {:.1} cents of {own:.1}", heard.cents(HZ, span));
        assert!((heard.cents(HZ, span) - amount * own).abs() < 0.15 * own);
        assert!(heard.cents(HZ, (1.2, 1.6)).abs() < 2.0);
    }
}

#[test]
fn a_simulated_gliding_drum_is_retuned_through_five_ms() {
    let sensor = |cents: f64| {
        let mut settings =
            Settings { instrument: InstrumentKind::Drum, controller: ControllerKind::Drum, ..Settings::default() };
        (settings.drum.glide_cents, settings.drum.friction_kg_per_m2_s, settings.drum.tension_n_per_m) =
            (200.0, 1.2, 1000.0);
        // The upper modes die first, as on a real head, and leave the lowest to be read.
        settings.drum.damping_rise = 1.0;
        (settings.simulation.latency_ms, settings.drum_control.pitch_cents) = (5.0, cents);
        let mut studio = Studio::new(48_000.0, &settings).hearing(Signal::Sensor);
        studio.engine.event(Event::Strike { velocity: 1.0, position: None });
        studio.run(1.5)
    };
    let (natural, moved) = (sensor(0.0), sensor(100.0));
    // Near the head's lowest mode. Only differences in cents are judged.
    let hz = 204.0;
    let glide = |audio: &[f32], near_hz: f64| {
        let band = Band::of(audio, 48_000.0, near_hz, 0.06);
        [(0.04, 0.1), (1.0, 1.4)].map(|span| band.cents(hz, span))
    };
    let ([early, late], [moved_early, moved_late]) = (glide(&natural, 1.03 * hz), glide(&moved, 1.09 * hz));
    println!("{hz:.1} Hz: {early:.1} to {late:.1} cents, and moved {moved_early:.1} to {moved_late:.1}");
    assert!(early - late > 50.0 && (moved_late - late - 100.0).abs() < 2.0);
    assert!(((moved_early - moved_late) / (early - late) - 1.0).abs() < 0.2 && peak(&moved) < 1.3 * peak(&natural));
    // The mode must come through the attack with its level.
    let level = |audio: &[f32], near_hz: f64| Band::of(&audio[9600..], 48_000.0, near_hz, 0.06).peak();
    let kept = level(&moved, 1.06 * hz) / level(&natural, hz);
    assert!((0.6..1.5).contains(&kept), "{kept}");
}

#[test]
fn glide_amount_leaves_the_simulated_drum_as_loud_as_it_was() {
    let sensor = |amount: f64| {
        let mut settings = Settings { instrument: InstrumentKind::Drum, ..Settings::default() };
        (settings.drum.glide_cents, settings.drum.friction_kg_per_m2_s, settings.drum.tension_n_per_m) =
            (300.0, 1.2, 500.0);
        settings.modal.glide_amount = amount;
        Studio::new(48_000.0, &settings).hearing(Signal::Sensor).strike(1.0)
    };
    let natural = sensor(1.0);
    for changed in [sensor(0.0), sensor(2.0)] {
        assert_ne!(changed, natural);
        assert!(peak(&changed) < 1.3 * peak(&natural) && peak(&changed[24_000..]) < 1.3 * peak(&natural[24_000..]));
    }
}

#[test]
fn reach_is_worked_out_for_the_strokes_that_are_played() {
    // Holding a pole d rad/s from its place takes a drive of d x amplitude x decay time / height.
    let weak = [Resonance::new(300.0, 60.0, 0.6, 0.004)];
    let mut rig = LiveRig::armed(&weak, 256.7);
    rig.ask(0, 150.0, 1.0);
    rig.play(2.0);
    assert_eq!(rig.session.telemetry().goals[0].restraint, None);

    rig.modes[0].strike = 0.3;
    rig.play(4.0);
    let (goal, decay_s) = (rig.session.telemetry().goals[0], weak[0].decay_s());
    let after_attack = 0.3 * (-0.06 / decay_s).exp();
    let affordable_hz = weak[0].height / (after_attack * decay_s) / std::f64::consts::TAU;
    assert_eq!(goal.restraint, Some(Restraint::Power));
    assert!((300.0 * (ratio_from_cents(goal.held.cents) - 1.0) / affordable_hz - 1.0).abs() < 0.2, "{goal:?}");

    rig.modes[0].strike = 0.004;
    rig.play(6.0);
    assert_eq!(rig.session.telemetry().goals[0].restraint, None);
}

#[test]
fn crowded_overtones_that_are_moved_far_do_not_howl_under_forte_strokes() {
    let (mut rig, mut natural) = (LiveRig::on_stage(&TOM, GLIDE, 256.7), ideal(GLIDE, 0.0, 1.0));
    let late_peak = |rig: &mut LiveRig| {
        rig.strike_with(1.0);
        peak(&rig.run(1.0).sensor[12_000..])
    };
    let usual = late_peak(&mut natural);
    for cents in [[-230.0, -125.0, 70.0], [220.0, 20.0, -200.0], [50.0, 130.0, 70.0], [-80.0, -55.0, -200.0]] {
        cents.into_iter().enumerate().for_each(|(slot, cents)| rig.ask(slot, cents, 1.0));
        rig.run(0.5);
        for _ in 0..3 {
            let late = late_peak(&mut rig);
            assert!(late < 2.0 * usual, "{cents:?}: {late} against {usual}");
        }
    }
}
