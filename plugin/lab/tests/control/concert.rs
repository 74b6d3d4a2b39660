//! A player who never stops, on a bar that the engine knows only by `Measure`: drift, knobs, slips, hands and cables.

use antinode_engine::Doubt;
use antinode_engine::dsp::ratio_from_cents;
use antinode_engine::live::Phase;

use crate::band::Band;
use crate::stage::{LOUD_MARIMBA, Stage};
use crate::studio::{assert_heard, peak, rms};

const CENTS: f64 = 45.0;

struct Roll {
    /// The share of the strokes after the first second that were within 3 cents.
    in_tune: f64,
    peak: f64,
}

/// Eight uneven strokes a second. `each` is told how far the roll has come. The engine must stay in control throughout,
/// which also means that no probe is played.
fn roll(stage: &mut Stage, seconds: f64, mut each: impl FnMut(&mut Stage, f64)) -> Roll {
    let (mut random, count) = (fastrand::Rng::with_seed(3), (8.0 * seconds) as usize);
    let (hz, mut in_tune, mut loudest) = (LOUD_MARIMBA[0].hz * ratio_from_cents(CENTS), 0, 0.0_f64);
    for stroke in 1..=count {
        each(stage, stroke as f64 / count as f64);
        stage.strike_with(0.15 + 0.2 * random.f64());
        let sensor = stage.run(0.115 + 0.02 * random.f64()).sensor;
        in_tune +=
            usize::from(stroke > 8 && Band::of(&sensor, stage.rate, hz, 0.015).cents(hz, (0.04, 0.1)).abs() < 3.0);
        loudest = loudest.max(peak(&sensor));
        assert_eq!(stage.phase(), Phase::Armed, "{}", stage.message());
    }
    Roll { in_tune: in_tune as f64 / (count - 8) as f64, peak: loudest }
}

fn retuned(latency: f64) -> (Stage, f64) {
    let mut stage = Stage::on_stage(&LOUD_MARIMBA, (0.0, 0.0), latency);
    stage.ask(0, CENTS, 1.0);
    let usual = roll(&mut stage, 4.0, |_, _| {}).peak;
    (stage, usual)
}

#[track_caller]
fn assert_plays_on(stage: &mut Stage, usual: f64, seconds: f64, each: impl FnMut(&mut Stage, f64)) {
    let Roll { in_tune, peak } = roll(stage, seconds, each);
    println!("{:.0} % in tune, {:.1} times the usual peak", 100.0 * in_tune, peak / usual);
    assert!(in_tune >= 0.95 && peak < 2.5 * usual);
}

#[test]
fn modes_that_drift_unequally_are_each_followed_through_a_roll() {
    let (mut stage, usual) = retuned(256.7);
    stage.ask(1, -10.0, 1.0);
    stage.drift_spread = -0.7;
    assert_plays_on(&mut stage, usual, 16.0, |stage, share| stage.drift_cents = 14.0 * share);
    let drift = stage.session.telemetry().drift_cents;
    assert!((drift[0] - 14.0).abs() < 1.0 && (drift[1] - 0.3 * 14.0).abs() < 1.0, "{drift:?}");
    let (hz, decay_s) = (LOUD_MARIMBA[1].hz * ratio_from_cents(-10.0), LOUD_MARIMBA[1].decay_s());
    assert_heard(stage.listen(hz, decay_s), hz, decay_s, 1.0, 1.15);
}

#[test]
fn a_knob_is_followed_whether_it_jumps_or_is_turned() {
    let (mut stage, usual) = retuned(330.2);
    for gain in [1.6, 0.6, 1.0] {
        stage.amplifier_gain = gain;
        assert_plays_on(&mut stage, usual, 3.0, |_, _| {});
        assert!((stage.session.telemetry().estimate.gain / gain - 1.0).abs() < 0.08);
    }
    assert_plays_on(&mut stage, usual, 4.0, |stage, share| stage.amplifier_gain = 1.0 + share);
    assert!((stage.session.telemetry().estimate.gain / 2.0 - 1.0).abs() < 0.15);
}

#[test]
fn a_slip_is_timed_from_the_playing_even_if_it_is_several_periods_long() {
    let (mut stage, usual) = retuned(384.3);
    for slip in [37.0, -64.0, 256.0, -200.0, 4.0] {
        stage.latency += slip;
        assert_plays_on(&mut stage, usual, 3.0, |_, _| {});
        let found = stage.session.telemetry().estimate.round_trip_s * stage.rate;
        // The measurement counts a part of the transducers' phase as delay, and a period is 163 samples.
        assert!((found - stage.latency).abs() < 6.0, "{found} for {}", stage.latency);
    }
}

#[test]
fn a_hand_damps_a_retuned_bar_as_it_does_a_free_one() {
    let (mut stage, usual) = retuned(256.7);
    let hz = LOUD_MARIMBA[0].hz * ratio_from_cents(CENTS);
    for hand_per_s in [4.0, 15.0, 50.0] {
        stage.damping_per_s = hand_per_s;
        roll(&mut stage, 2.0, |_, _| {});
        assert_eq!(stage.session.telemetry().estimate.modes[0].doubt, Some(Doubt::Hand));
        let decay_s = 1.0 / (hand_per_s + 1.0 / LOUD_MARIMBA[0].decay_s());
        assert_heard(stage.listen(hz, decay_s), hz, decay_s, 12.0, 1.25);
        stage.damping_per_s = 0.0;
        assert_plays_on(&mut stage, usual, 3.0, |_, _| {});
    }
}

#[test]
fn a_sustained_note_outlasts_a_knob_and_a_slip_and_gives_way_to_a_hand() {
    let (mut stage, _) = retuned(256.7);
    stage.settings.modal.modes[0].sustain = 0.3;
    let hz = LOUD_MARIMBA[0].hz * ratio_from_cents(CENTS);
    let settled = |stage: &mut Stage| {
        stage.run(2.5);
        let sensor = stage.run(0.5).sensor;
        (rms(&sensor), Band::of(&sensor, stage.rate, hz, 0.015).cents(hz, (0.0, 0.4)))
    };
    let (level, _) = settled(&mut stage);
    let changes: [fn(&mut Stage); 3] =
        [|stage| stage.amplifier_gain = 1.5, |stage| stage.latency += 48.0, |stage| stage.drift_cents = 10.0];
    for change in changes {
        change(&mut stage);
        let (now, cents) = settled(&mut stage);
        assert!((now / level - 1.0).abs() < 0.1 && cents.abs() < 1.0, "{now} for {level}, {cents} cents");
    }
    // The regulator alone could make up 25 /s.
    stage.damping_per_s = 10.0;
    assert!(settled(&mut stage).0 < 0.1 * level);
    stage.damping_per_s = 0.0;
    assert!((settled(&mut stage).0 / level - 1.0).abs() < 0.1 && stage.phase() == Phase::Armed);
}

#[test]
fn an_amplifier_that_is_switched_off_gets_one_probe_in_silence_and_never_disarms() {
    let (mut stage, usual) = retuned(256.7);
    stage.amplifier_gain = 0.0;
    roll(&mut stage, 3.0, |_, _| {});
    assert_eq!(stage.session.telemetry().estimate.modes[0].doubt, Some(Doubt::Loop));

    let mut phases = Vec::new();
    for _ in 0..200 {
        stage.run(0.1);
        phases.push(stage.phase());
    }
    phases.dedup();
    assert_eq!(phases, [Phase::Armed, Phase::Recovering, Phase::Armed]);
    assert!(stage.message().contains("heard nothing"), "{}", stage.message());
    stage.amplifier_gain = 1.0;
    assert_plays_on(&mut stage, usual, 3.0, |_, _| {});
}

#[test]
fn a_stroke_ends_a_probe_at_once() {
    let (mut stage, _) = retuned(256.7);
    stage.amplifier_gain = 0.0;
    roll(&mut stage, 2.0, |_, _| {});
    assert!((0..200).any(|_| !stage.run(0.05).sensor.is_empty() && stage.phase() == Phase::Recovering));
    stage.run(0.3);
    stage.strike_with(0.3);
    stage.run(0.02);
    assert_eq!(stage.phase(), Phase::Armed);
}

#[test]
fn arming_again_accepts_a_knob_that_was_turned() {
    let (mut stage, usual) = retuned(256.7);
    stage.run(3.0);
    stage.amplifier_gain = 1.7;
    assert_eq!(stage.arm(), Phase::Armed, "{}", stage.message());
    assert_plays_on(&mut stage, usual, 2.0, |_, _| {});
}
