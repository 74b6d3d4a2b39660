//! A player who never stops, on a bar that the engine knows only by `Measure`: drift, knobs, slips, hands and cables.

use antinode_engine::Doubt;
use antinode_engine::dsp::ratio_from_cents;
use antinode_engine::live::Phase;

use crate::band::Band;
use crate::rig::{LOUD_MARIMBA, LiveRig};
use crate::studio::{assert_heard, peak, rms};

const CENTS: f64 = 45.0;

struct Roll {
    /// The share of the strokes after the first second that were within 3 cents.
    in_tune: f64,
    peak: f64,
}

/// Eight uneven strokes a second. `each` is told how far the roll has come. The engine must stay in control throughout,
/// which also means that no probe is played.
fn roll(rig: &mut LiveRig, seconds: f64, mut each: impl FnMut(&mut LiveRig, f64)) -> Roll {
    let (mut random, count) = (fastrand::Rng::with_seed(3), (8.0 * seconds) as usize);
    let (hz, mut in_tune, mut loudest) = (LOUD_MARIMBA[0].hz * ratio_from_cents(CENTS), 0, 0.0_f64);
    for stroke in 1..=count {
        each(rig, stroke as f64 / count as f64);
        rig.strike_with(0.15 + 0.2 * random.f64());
        let sensor = rig.run(0.115 + 0.02 * random.f64()).sensor;
        in_tune += usize::from(stroke > 8 && Band::of(&sensor, rig.rate, hz, 0.015).cents(hz, (0.04, 0.1)).abs() < 3.0);
        loudest = loudest.max(peak(&sensor));
        assert_eq!(rig.phase(), Phase::Armed, "{}", rig.message());
    }
    Roll { in_tune: in_tune as f64 / (count - 8) as f64, peak: loudest }
}

fn retuned(latency: f64) -> (LiveRig, f64) {
    let mut rig = LiveRig::on_stage(&LOUD_MARIMBA, (0.0, 0.0), latency);
    rig.ask(0, CENTS, 1.0);
    let usual = roll(&mut rig, 4.0, |_, _| {}).peak;
    (rig, usual)
}

#[track_caller]
fn assert_plays_on(rig: &mut LiveRig, usual: f64, seconds: f64, each: impl FnMut(&mut LiveRig, f64)) {
    let Roll { in_tune, peak } = roll(rig, seconds, each);
    println!("{:.0} % in tune, {:.1} times the usual peak", 100.0 * in_tune, peak / usual);
    assert!(in_tune >= 0.95 && peak < 2.5 * usual);
}

#[test]
fn modes_that_drift_unequally_are_each_followed_through_a_roll() {
    let (mut rig, usual) = retuned(256.7);
    rig.ask(1, -10.0, 1.0);
    rig.drift_spread = -0.7;
    assert_plays_on(&mut rig, usual, 16.0, |rig, share| rig.drift_cents = 14.0 * share);
    let drift = rig.session.telemetry().drift_cents;
    assert!((drift[0] - 14.0).abs() < 1.0 && (drift[1] - 0.3 * 14.0).abs() < 1.0, "{drift:?}");
    let (hz, decay_s) = (LOUD_MARIMBA[1].hz * ratio_from_cents(-10.0), LOUD_MARIMBA[1].decay_s());
    assert_heard(rig.listen(hz, decay_s), hz, decay_s, 1.0, 1.15);
}

#[test]
fn a_knob_is_followed_whether_it_jumps_or_is_turned() {
    let (mut rig, usual) = retuned(330.2);
    for gain in [1.6, 0.6, 1.0] {
        rig.amplifier_gain = gain;
        assert_plays_on(&mut rig, usual, 3.0, |_, _| {});
        assert!((rig.session.telemetry().estimate.gain / gain - 1.0).abs() < 0.08);
    }
    assert_plays_on(&mut rig, usual, 4.0, |rig, share| rig.amplifier_gain = 1.0 + share);
    assert!((rig.session.telemetry().estimate.gain / 2.0 - 1.0).abs() < 0.15);
}

#[test]
fn a_slip_is_timed_from_the_playing_even_if_it_is_several_periods_long() {
    let (mut rig, usual) = retuned(384.3);
    for slip in [37.0, -64.0, 256.0, -200.0, 4.0] {
        rig.latency += slip;
        assert_plays_on(&mut rig, usual, 3.0, |_, _| {});
        let found = rig.session.telemetry().estimate.round_trip_s * rig.rate;
        // The measurement counts a part of the transducers' phase as delay, and a period is 163 samples.
        assert!((found - rig.latency).abs() < 6.0, "{found} for {}", rig.latency);
    }
}

#[test]
fn a_hand_damps_a_retuned_bar_as_it_does_a_free_one() {
    let (mut rig, usual) = retuned(256.7);
    let hz = LOUD_MARIMBA[0].hz * ratio_from_cents(CENTS);
    for hand_per_s in [4.0, 15.0, 50.0] {
        rig.damping_per_s = hand_per_s;
        roll(&mut rig, 2.0, |_, _| {});
        assert_eq!(rig.session.telemetry().estimate.modes[0].doubt, Some(Doubt::Hand));
        let decay_s = 1.0 / (hand_per_s + 1.0 / LOUD_MARIMBA[0].decay_s());
        assert_heard(rig.listen(hz, decay_s), hz, decay_s, 12.0, 1.25);
        rig.damping_per_s = 0.0;
        assert_plays_on(&mut rig, usual, 3.0, |_, _| {});
    }
}

#[test]
fn a_sustained_note_outlasts_a_knob_and_a_slip_and_gives_way_to_a_hand() {
    let (mut rig, _) = retuned(256.7);
    rig.settings.modal.modes[0].sustain = 0.3;
    let hz = LOUD_MARIMBA[0].hz * ratio_from_cents(CENTS);
    let settled = |rig: &mut LiveRig| {
        rig.run(2.5);
        let sensor = rig.run(0.5).sensor;
        (rms(&sensor), Band::of(&sensor, rig.rate, hz, 0.015).cents(hz, (0.0, 0.4)))
    };
    let (level, _) = settled(&mut rig);
    let changes: [fn(&mut LiveRig); 3] =
        [|rig| rig.amplifier_gain = 1.5, |rig| rig.latency += 48.0, |rig| rig.drift_cents = 10.0];
    for change in changes {
        change(&mut rig);
        let (now, cents) = settled(&mut rig);
        assert!((now / level - 1.0).abs() < 0.1 && cents.abs() < 1.0, "{now} for {level}, {cents} cents");
    }
    // The regulator alone could make up 25 /s.
    rig.damping_per_s = 10.0;
    assert!(settled(&mut rig).0 < 0.1 * level);
    rig.damping_per_s = 0.0;
    assert!((settled(&mut rig).0 / level - 1.0).abs() < 0.1 && rig.phase() == Phase::Armed);
}

#[test]
fn an_amplifier_that_is_switched_off_gets_one_probe_in_silence_and_never_disarms() {
    let (mut rig, usual) = retuned(256.7);
    rig.amplifier_gain = 0.0;
    roll(&mut rig, 3.0, |_, _| {});
    assert_eq!(rig.session.telemetry().estimate.modes[0].doubt, Some(Doubt::Loop));

    let mut phases = Vec::new();
    for _ in 0..200 {
        rig.run(0.1);
        phases.push(rig.phase());
    }
    phases.dedup();
    assert_eq!(phases, [Phase::Armed, Phase::Recovering, Phase::Armed]);
    assert!(rig.message().contains("heard nothing"), "{}", rig.message());
    rig.amplifier_gain = 1.0;
    assert_plays_on(&mut rig, usual, 3.0, |_, _| {});
}

#[test]
fn a_stroke_ends_a_probe_at_once() {
    let (mut rig, _) = retuned(256.7);
    rig.amplifier_gain = 0.0;
    roll(&mut rig, 2.0, |_, _| {});
    assert!((0..200).any(|_| !rig.run(0.05).sensor.is_empty() && rig.phase() == Phase::Recovering));
    rig.run(0.3);
    rig.strike_with(0.3);
    rig.run(0.02);
    assert_eq!(rig.phase(), Phase::Armed);
}

#[test]
fn arming_again_accepts_a_knob_that_was_turned() {
    let (mut rig, usual) = retuned(256.7);
    rig.run(3.0);
    rig.amplifier_gain = 1.7;
    assert_eq!(rig.arm(), Phase::Armed, "{}", rig.message());
    assert_plays_on(&mut rig, usual, 2.0, |_, _| {});
}
