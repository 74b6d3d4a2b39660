//! The performing controls, and what moves them.

use antinode_engine::Event;
use antinode_engine::dsp::{cents_from_ratio, db_from_gain, ratio_from_cents};
use antinode_engine::settings::{InstrumentKind, Movement, PerformSettings, Settings, StringModel};
use antinode_lab::ringdown::partial_near;

use crate::rig::{BAR, LOUD_MARIMBA, LiveRig};
use crate::studio::{BAR_DECAY_S, BAR_HZ, Studio, assert_heard, rms, spectrum_at};

const RATE: f64 = 48_000.0;
const A3: Event = Event::NoteOn { note: 57, velocity: 0.7 };

fn performing(instrument: InstrumentKind, set: impl Fn(&mut PerformSettings)) -> Settings {
    let mut settings = Settings { instrument, ..Settings::default() };
    settings.simulation.latency_ms = 5.0;
    set(&mut settings.perform);
    settings
}

/// Each simulated instrument, the guitar last.
fn on_every_instrument(set: impl Fn(&mut PerformSettings) + Copy) -> Vec<Settings> {
    use InstrumentKind::{Bar, Drum, String, Tube, Xylophone};
    let mut all = [Bar, String, Drum, Tube, Xylophone, String].map(|instrument| performing(instrument, set));
    (all[5].string.model, all[5].string.has_palm) = (StringModel::Guitar, true);
    all.to_vec()
}

fn held(settings: &Settings, seconds: f64) -> Vec<f32> {
    let mut studio = Studio::new(RATE, settings);
    studio.engine.event(A3);
    studio.run(seconds)
}

fn part(audio: &[f32], from_s: f64, to_s: f64) -> &[f32] {
    &audio[(from_s * RATE) as usize..(to_s * RATE) as usize]
}

fn level_db(audio: &[f32], hz: f64) -> f64 {
    let window = |at: usize| (std::f64::consts::PI * at as f64 / audio.len() as f64).sin().powi(2) as f32;
    let windowed: Vec<f32> = audio.iter().enumerate().map(|(at, sample)| sample * window(at)).collect();
    db_from_gain(4.0 * spectrum_at(&windowed, RATE, hz).norm() / audio.len() as f64)
}

#[test]
fn ring_runs_from_a_sixteenth_of_the_decay_to_sixty_four_times_it() {
    for (ring, ratio) in [(-0.25, 0.5), (0.0, 1.0), (0.4, 8.0), (0.8, 64.0)] {
        let mut studio = Studio::new(RATE, &performing(InstrumentKind::Bar, |perform| perform.ring = ring));
        let audio = studio.strike(1.0);
        assert_heard(studio.partial(&audio, BAR_HZ), BAR_HZ, ratio * BAR_DECAY_S, 1.0, 1.05);
    }
}

#[test]
fn every_instrument_rings_without_end_at_the_top_of_ring_and_loses_its_fundamental_at_the_bottom() {
    let [muted, natural, endless] = [-1.0, 0.0, 1.0].map(|ring| on_every_instrument(|perform| perform.ring = ring));
    for ((muted, natural), endless) in muted.iter().zip(&natural).zip(&endless) {
        let audio = held(endless, 6.0);
        let (early, late) = (rms(part(&audio, 3.5, 4.5)), rms(part(&audio, 5.0, 6.0)));
        assert!(
            (0.01..0.3).contains(&late) && db_from_gain(late / early).abs() < 1.0,
            "{:?}: {early} {late}",
            endless.instrument
        );

        let [muted_db, natural_db] =
            [muted, natural].map(|settings| level_db(part(&held(settings, 0.4), 0.2, 0.4), 220.0));
        assert!(muted_db < natural_db - 6.0, "{:?}: {muted_db} {natural_db}", muted.instrument);
    }
}

#[test]
fn pitch_moves_every_instrument() {
    for settings in
        on_every_instrument(|perform| (perform.ring, perform.harmonics, perform.pitch_cents) = (1.0, 0.0, 70.0))
    {
        let wanted_hz = 220.0 * ratio_from_cents(70.0);
        let heard = partial_near(part(&held(&settings, 3.0), 2.0, 3.0), RATE, wanted_hz, 0.05).unwrap();
        assert!(cents_from_ratio(heard.frequency_hz / wanted_hz).abs() < 3.0, "{:?}: {heard:?}", settings.instrument);
    }
}

#[test]
fn harmonics_keeps_the_chosen_partials_of_a_string_and_blends_between_two_choices() {
    let kept = [[1, 0, 0, 0], [0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 1], [1, 1, 1, 1], [1, 1, 0, 0]];
    for (harmonics, kept) in [0.0, 1.0, 2.0, 3.0, 4.0, 0.5].into_iter().zip(kept) {
        let audio = held(
            &performing(InstrumentKind::String, |perform| (perform.ring, perform.harmonics) = (1.0, harmonics)),
            3.0,
        );
        let levels = [1.0, 2.0, 3.0, 4.0].map(|number| level_db(part(&audio, 2.9, 3.0), 220.0 * number));
        assert!(
            levels.iter().zip(kept).all(|(&db, kept)| if kept == 1 { db > -50.0 } else { db < -65.0 }),
            "{harmonics}: {levels:?}"
        );
    }
}

#[test]
fn a_swell_takes_its_time_for_forty_decibels() {
    for swell_s in [1.0, 3.0] {
        let all =
            on_every_instrument(|perform| (perform.ring, perform.harmonics, perform.swell_s) = (1.0, 0.0, swell_s));
        for settings in all {
            let audio = held(&settings, swell_s);
            let [from, to] =
                [0.3, 0.6].map(|share| level_db(part(&audio, share * swell_s, share * swell_s + 0.1), 220.0));
            assert!(((to - from) / 12.0 - 1.0).abs() < 0.15, "{:?}: {from} {to}", settings.instrument);
        }
    }
}

/// The loudest of these pitches in the second half of each step.
fn soloists(audio: &[f32], pitches_hz: &[f64], step_s: f64, steps: usize) -> Vec<usize> {
    let soloist = |step: usize| {
        let end = part(audio, (step as f64 + 0.5) * step_s, (step as f64 + 0.95) * step_s);
        1 + (0..pitches_hz.len())
            .max_by(|&a, &b| level_db(end, pitches_hz[a]).total_cmp(&level_db(end, pitches_hz[b])))
            .unwrap()
    };
    (0..steps).map(soloist).collect()
}

#[test]
fn an_arpeggio_visits_the_harmonics_in_its_order() {
    let played = |shape: Movement| {
        let mut studio =
            Studio::new(RATE, &performing(InstrumentKind::String, |perform| perform.movement.shape = shape));
        studio.engine.event(A3);
        studio.run(1.95);
        soloists(&studio.run(4.0), &[220.0, 440.0, 660.0, 880.0], 0.5, 8)
    };
    assert_eq!(played(Movement::ArpeggioUp), [1, 2, 3, 4, 1, 2, 3, 4]);
    assert_eq!(played(Movement::ArpeggioDown), [4, 3, 2, 1, 4, 3, 2, 1]);
    assert_eq!(played(Movement::ArpeggioUpAndDown), [3, 2, 1, 2, 3, 4, 3, 2]);
    let random = played(Movement::ArpeggioRandom);
    assert!(random.windows(2).all(|pair| pair[0] != pair[1]), "{random:?}");
}

#[test]
fn each_note_follows_its_own_stroke_and_its_own_time() {
    let mut settings = performing(InstrumentKind::Bar, |perform| perform.ring = 0.6);
    (settings.perform.following.stroke_cents, settings.perform.following.time_cents) = (80.0, -50.0);
    settings.perform.following.time_s = 0.3;
    let mut studio = Studio::new(RATE, &settings);
    [(69, 0.25), (76, 0.75)]
        .into_iter()
        .for_each(|(note, velocity)| studio.engine.event(Event::NoteOn { note, velocity }));
    let audio = studio.run(1.2);
    for cents in [20.0 - 50.0, 700.0 + 60.0 - 50.0] {
        let wanted_hz = 440.0 * ratio_from_cents(cents);
        let heard = partial_near(part(&audio, 0.5, 1.2), RATE, wanted_hz, 0.05).unwrap();
        assert!(cents_from_ratio(heard.frequency_hz / wanted_hz).abs() < 0.5, "{heard:?}");
    }
}

#[test]
fn a_real_bar_takes_ring_pitch_and_an_arpeggio_through_five_ms() {
    let mut rig = LiveRig::armed(&BAR, 240.3);
    (rig.settings.perform.ring, rig.settings.perform.pitch_cents) = (0.4, 50.0);
    let (hz, decay_s) = (BAR[0].hz * ratio_from_cents(50.0), 8.0 * BAR[0].decay_s());
    assert_heard(rig.listen(hz, decay_s), hz, decay_s, 1.0, 1.1);

    rig.settings.perform = PerformSettings::default();
    rig.settings.perform.ring = 1.0;
    rig.run(3.0);
    let [early, late] = [(); 2].map(|()| rms(&rig.run(1.0).sensor));
    assert!(late > 1e-3 && db_from_gain(late / early).abs() < 0.5, "{early} {late}");

    rig.settings.perform.movement.shape = Movement::ArpeggioUp;
    rig.run(1.5);
    let sensor = rig.run(3.0).sensor;
    for mode in BAR {
        let levels: Vec<f64> = sensor.chunks(2400).map(|part| level_db(part, mode.hz)).collect();
        let swing = levels.iter().fold(f64::MIN, |a, &b| a.max(b)) - levels.iter().fold(f64::MAX, |a, &b| a.min(b));
        assert!((swing - 26.0).abs() < 3.0, "{mode:?} swings by {swing} dB");
    }
    assert!(rig.message().starts_with("Armed"), "{}", rig.message());
}

#[test]
fn a_harder_stroke_moves_a_real_bar_further() {
    let mut rig = LiveRig::armed(&LOUD_MARIMBA, 240.3);
    (rig.settings.perform.following.stroke_cents, rig.settings.modal.playing_level_db) = (20.0, -42.0);
    // The modes add up to 0.23, and the scale runs from -42 dB to a forte at -12.
    for (strength, share) in [(1.0, 0.98), (0.1, 0.31)] {
        rig.run(4.0);
        rig.strike_with(strength);
        rig.run(0.3);
        let heard = partial_near(&rig.run(1.0).sensor, RATE, LOUD_MARIMBA[0].hz, 0.05).unwrap();
        let cents = cents_from_ratio(heard.frequency_hz / LOUD_MARIMBA[0].hz);
        assert!((cents - 20.0 * share).abs() < 1.5, "{strength}: {cents}");
    }
}

#[test]
fn a_guitar_note_swells_in_beside_one_that_is_already_endless() {
    let settings =
        on_every_instrument(|perform| (perform.ring, perform.harmonics, perform.swell_s) = (1.0, 0.0, 0.8))[5];
    let mut studio = Studio::new(RATE, &settings);
    for note in [48, 56, 62] {
        studio.engine.event(Event::NoteOn { note, velocity: 0.7 });
        studio.run(1.5);
    }
    let audio = studio.run(0.5);
    let levels = [130.81, 207.65, 293.66].map(|hz| level_db(&audio, hz));
    assert!(levels.iter().all(|&db| db > -32.0), "{levels:?}");
}

#[test]
fn on_the_guitar_an_arpeggio_keeps_every_note_until_the_hand_and_low_ones_sound_each_harmonic() {
    let settings = on_every_instrument(|perform| perform.movement.shape = Movement::ArpeggioUp)[5];
    for note in [40, 45, 48, 57, 62, 69] {
        let mut studio = Studio::new(RATE, &settings);
        studio.run(1.95);
        studio.engine.event(Event::NoteOn { note, velocity: 0.7 });
        let (audio, hz) = (studio.run(4.0), antinode_engine::dsp::hz_from_note(note.into()));
        assert!(level_db(part(&audio, 3.8, 4.0), hz) > -32.0, "{note}");
        if note <= 48 {
            assert_eq!(
                soloists(&audio, &[1.0, 2.0, 3.0, 4.0].map(|number| number * hz), 0.5, 8),
                [1, 2, 3, 4, 1, 2, 3, 4]
            );
        }
        studio.engine.event(Event::NoteOff { note });
        assert!(rms(part(&studio.run(1.0), 0.8, 1.0)) < 1e-4, "{note}");
    }
}
