//! The modal controller and its macros on the simulated instruments.

use antinode_engine::controllers::modal::Restraint;
use antinode_engine::dsp::{hz_from_note, ratio_from_cents};
use antinode_engine::model::{ModalModel, Mode, Origin};
use antinode_engine::settings::{InstrumentKind, Scale, Settings};
use antinode_engine::{Event, Signal};
use antinode_lab::session::Session;

use crate::studio::{BAR_DECAY_S, BAR_HZ, Studio, assert_heard, peak, rms, roughness, spectrum_at};

const SECOND: (f64, f64) = (1328.7, 52.0 / (std::f64::consts::PI * 1328.7));

fn asking(pitch_cents: f64, decay_ratio: f64, latency_ms: f64) -> Settings {
    let mut settings = Settings::default();
    (settings.modal.modes[0].pitch_cents, settings.modal.modes[0].decay_ratio) = (pitch_cents, decay_ratio);
    settings.simulation.latency_ms = latency_ms;
    settings
}

#[track_caller]
fn assert_sounds(settings: &Settings, hz: f64, decay_s: f64) {
    let mut studio = Studio::new(48_000.0, settings);
    let audio = studio.strike(0.8);
    assert_heard(studio.partial(&audio, hz), hz, decay_s, 0.2, 1.02);
}

#[test]
fn the_bar_has_its_pitch_and_decay_at_every_rate() {
    for rate in [22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0] {
        for (cents, ratio) in [(0.0, 1.0), (-150.0, 3.0)] {
            let mut studio = Studio::new(rate, &asking(cents, ratio, 4.0));
            let (audio, hz) = (studio.strike(0.6), BAR_HZ * ratio_from_cents(cents));
            assert_heard(studio.partial(&audio, hz), hz, BAR_DECAY_S * ratio, 0.1, 1.01);
        }
    }
}

#[test]
fn a_sensor_at_the_bars_centre_misses_the_second_mode_and_still_serves_the_first() {
    let mut settings = asking(0.0, 1.0, 5.0);
    let second_over_first = |settings: &Settings| {
        let sensor = Studio::new(48_000.0, settings).hearing(Signal::Sensor).strike(0.6);
        // Under a Hann window the other modes leave nothing at this frequency.
        let hann = |n: usize| (std::f32::consts::PI * n as f32 / 2400.0).sin().powi(2);
        let windowed: Vec<f32> = (0..2400).map(|n| sensor[480 + n] * hann(n)).collect();
        (spectrum_at(&windowed, 48_000.0, SECOND.0) / spectrum_at(&windowed, 48_000.0, BAR_HZ)).norm()
    };
    let usual = second_over_first(&settings);
    (settings.bar.sensor_position, settings.bar.actuator_position) = (0.5, 1.0);
    assert!(second_over_first(&settings) < 0.03 * usual, "{} of {usual}", second_over_first(&settings));
    settings.modal.modes[0].pitch_cents = 100.0;
    assert_sounds(&settings, BAR_HZ * ratio_from_cents(100.0), BAR_DECAY_S);
}

#[test]
fn moving_the_transducers_across_a_node_leaves_the_bars_own_ring_as_it_is() {
    let mut settings = asking(0.0, 1.0, 0.0);
    let still = Studio::new(48_000.0, &settings).strike(0.1);
    let mut studio = Studio::new(48_000.0, &settings);
    let mut moved = studio.strike(0.02);
    for position in [0.3, 0.2242, 0.1, 0.5] {
        (settings.bar.sensor_position, settings.bar.actuator_position) = (1.0 - position, position);
        studio.engine.set_settings(&settings);
        moved.extend(studio.run(0.02));
    }
    let difference: Vec<f32> = still.iter().zip(&moved).map(|(still, moved)| still - moved).collect();
    assert!(peak(&difference) < 1e-5 * peak(&still));
}

#[test]
fn neutral_settings_never_move_the_actuator() {
    assert_eq!(peak(&Studio::new(48_000.0, &asking(0.0, 1.0, 5.0)).hearing(Signal::Actuator).strike(0.3)), 0.0);
}

#[test]
fn a_whole_tone_survives_twenty_ms_of_latency() {
    for cents in [-200.0, 200.0] {
        assert_sounds(&asking(cents, 4.0, 20.0), BAR_HZ * ratio_from_cents(cents), 4.0 * BAR_DECAY_S);
    }
}

#[test]
fn modes_move_independently_and_the_others_are_left_alone() {
    let mut settings = asking(100.0, 2.0, 3.0);
    settings.simulation.strike_position = 0.3;
    settings.modal.modes[1].decay_ratio = 8.0;
    assert_sounds(&settings, SECOND.0, 8.0 * SECOND.1);
    settings.modal.modes[1].pitch_cents = -70.0;
    assert_sounds(&settings, SECOND.0 * ratio_from_cents(-70.0), 8.0 * SECOND.1);
    assert_sounds(&settings, BAR_HZ * ratio_from_cents(100.0), 2.0 * BAR_DECAY_S);
}

#[test]
fn a_jump_in_pitch_glides_without_a_click() {
    let mut studio = Studio::new(48_000.0, &asking(-100.0, 16.0, 5.0)).hearing(Signal::Actuator);
    studio.strike(0.2);
    studio.engine.set_settings(&asking(100.0, 16.0, 5.0));
    let glide = studio.run(0.2);
    assert!(roughness(&glide) < 0.01, "{}", roughness(&glide));
    let (audio, hz) = (studio.run(0.5), BAR_HZ * ratio_from_cents(100.0));
    assert_heard(studio.partial(&audio, hz), hz, 16.0 * BAR_DECAY_S, 0.1, 1.02);
}

#[test]
fn sustain_holds_a_level_in_proportion_until_the_key_and_pedal_are_up() {
    let level = |sustain: f64, velocity: f64| {
        let mut settings = asking(50.0, 1.0, 5.0);
        settings.modal.modes[0].sustain = sustain;
        let mut studio = Studio::new(48_000.0, &settings);
        studio.engine.event(Event::SustainPedal(true));
        studio.engine.event(Event::NoteOn { note: 71, velocity });
        studio.run(0.5);
        studio.engine.event(Event::NoteOff { note: 71 });
        studio.run(1.0);
        let (early, late) = (rms(&studio.run(0.5)), rms(&studio.run(0.5)));
        assert!((late / early - 1.0).abs() < 0.01);
        studio.engine.event(Event::SustainPedal(false));
        studio.run(1.5);
        assert_eq!(peak(&studio.run(0.1)), 0.0);
        late
    };
    assert!(level(0.8, 1.0) > 0.05 && (level(0.8, 1.0) / level(0.4, 0.05) - 2.0).abs() < 0.02);
}

#[test]
fn the_macros_move_all_modes() {
    let base = |edit: fn(&mut Settings)| {
        let mut settings = asking(0.0, 1.0, 0.0);
        (settings.modal.decay_ratio, settings.simulation.strike_position) = (8.0, 0.3);
        edit(&mut settings);
        settings
    };
    assert_sounds(
        &base(|settings| settings.modal.transpose_cents = 80.0),
        SECOND.0 * ratio_from_cents(80.0),
        8.0 * SECOND.1,
    );
    assert_sounds(&base(|settings| settings.modal.harmonic_pull = 1.0), 3.0 * BAR_HZ, 8.0 * SECOND.1);
    let pentatonic = base(|settings| (settings.modal.scale_snap, settings.modal.scale) = (1.0, Scale::Pentatonic));
    assert_sounds(&pentatonic, hz_from_note(72.0), 8.0 * BAR_DECAY_S);
}

#[test]
fn a_morph_lies_between_its_snapshots() {
    let mut settings = asking(500.0, 1.0, 0.0);
    settings.modal.snapshots = [asking(-100.0, 1.0, 0.0).modal.modes, asking(100.0, 16.0, 0.0).modal.modes];
    (settings.modal.morph_enabled, settings.modal.morph) = (true, 0.75);
    assert_sounds(&settings, BAR_HZ * ratio_from_cents(50.0), 8.0 * BAR_DECAY_S);
}

#[test]
fn notes_and_pitch_bend_steer_one_instrument() {
    let mut settings = asking(0.0, 2.0, 5.0);
    settings.modal.steer_in_simulation = true;
    let mut studio = Studio::new(48_000.0, &settings);
    studio.engine.event(Event::PitchBend(0.25));
    studio.engine.event(Event::NoteOn { note: 69, velocity: 0.5 });
    let (audio, hz) = (studio.run(0.6), hz_from_note(69.5));
    assert_heard(studio.partial(&audio, hz), hz, 2.0 * BAR_DECAY_S, 0.2, 1.02);
}

#[test]
fn a_wish_beyond_reach_is_held_with_its_reason() {
    for (settings, restraint) in
        [(asking(1200.0, 1.0, 0.0), Restraint::Power), (asking(0.0, 0.05, 10.0), Restraint::Latency)]
    {
        let mut studio = Studio::new(48_000.0, &settings);
        studio.session.watch(Some(&settings));
        let audio = studio.strike(0.3);
        let mode = studio.session.prediction().modes[0].clone();
        assert_eq!(mode.restraint, Some(restraint));
        assert_heard(
            studio.partial(&audio, mode.held.frequency_hz),
            mode.held.frequency_hz,
            mode.held.decay_s,
            1.0,
            1.05,
        );
    }
}

#[test]
fn the_twin_of_a_recording_is_played_and_retuned() {
    let session = Session::new();
    let modes = [(220.0, 300.0), (881.0, 400.0)].map(|(hz, q)| Mode::with_peak(hz, q, 1e4.into()));
    session.restore(Some(ModalModel { origin: Origin::Recording, modes: modes.into(), ..ModalModel::default() }));
    let settings = Settings { instrument: InstrumentKind::Measured, ..asking(25.0, 0.5, 5.0) };
    let mut studio = Studio::in_session(session, 44_100.0, &settings);
    let (audio, hz) = (studio.strike(1.0), 220.0 * ratio_from_cents(25.0));
    assert!((0.1..0.8).contains(&peak(&audio)));
    assert_heard(studio.partial(&audio, hz), hz, 0.5 * modes[0].decay_s, 0.2, 1.02);
    assert_heard(studio.partial(&audio, 881.0), 881.0, modes[1].decay_s, 0.1, 1.01);
}
