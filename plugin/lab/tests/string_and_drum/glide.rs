//! Instruments whose pitch and decay depend on their level.

use std::f64::consts::{PI, TAU};

use antinode_engine::instruments::drum::Drum;
use antinode_engine::instruments::string::PluckedString;
use antinode_engine::instruments::twin::twin_of;
use antinode_engine::instruments::{Instrument, Setup};
use antinode_engine::link::Library;
use antinode_engine::model::{CompactModel, Glide, ModalModel, Mode};
use antinode_engine::settings::{ControllerKind, DrumSettings, InstrumentKind, Settings};
use antinode_engine::{Complex64, Event, Signal};

use crate::drum::any_drum;
use crate::support::*;

fn stroke(velocity: f64) -> Event {
    Event::Strike { velocity, position: None }
}

/// The complex amplitude near `hz` in a Hann window of eight periods around `at_s`.
fn phasor(samples: &[f32], hz: f64, at_s: f64) -> Complex64 {
    let (centre, half) = ((at_s * RATE_HZ) as usize, (4.0 * RATE_HZ / hz) as usize);
    let term = |n: usize| {
        let window = 1.0 + (PI * (n as f64 - centre as f64) / half as f64).cos();
        f64::from(samples[n]) * window * Complex64::cis(-TAU * hz * n as f64 / RATE_HZ)
    };
    (centre - half..=centre + half).map(term).sum()
}

/// The frequency and the decay rate of the partial near `hz`, at one moment.
fn heard_at(samples: &[f32], hz: f64, at_s: f64) -> (f64, f64) {
    let look = |hz: f64| {
        let slope = (phasor(samples, hz, at_s + 0.0025) / phasor(samples, hz, at_s - 0.0025)).ln() / 0.005;
        (hz + slope.im / TAU, -slope.re)
    };
    // A partial that glides across the window's flank seems to swell or fade, so the second look is centred on it.
    look(look(hz).0)
}

/// A lone mode whose stroke starts `glide_cents` sharp and with `loss` has `a' = -rate a (1 + loss a)` from `a = 1`.
/// Holds its pitch within 2 % of the glide, and its decay rate within 3 %, to that equation's solution.
#[track_caller]
fn assert_glides(samples: &[f32], (quiet_hz, rate): (f64, f64), (glide_cents, loss): (f64, f64), velocity: f64) {
    let start = velocity.powf(1.5);
    for at_s in [0.06, 0.15, 0.4, 1.0] {
        let fallen = (-rate * at_s).exp();
        let amplitude = start * fallen / (1.0 + loss * start * (1.0 - fallen));
        let wanted_hz = quiet_hz * (1.0 + (shifted(1.0, glide_cents) - 1.0) * amplitude * amplitude);
        let (heard_hz, heard_rate) = heard_at(samples, wanted_hz, at_s);
        let (off, ratio) = (cents(wanted_hz, heard_hz), heard_rate / (rate * (1.0 + loss * amplitude)));
        println!("{at_s} s: {off:+.2} of {:.1} cents, rate x {ratio:.4}", cents(quiet_hz, wanted_hz));
        assert!(off.abs() < 0.02 * glide_cents.abs(), "{off:+.2} cents off at {at_s} s");
        assert!((ratio - 1.0).abs() < 0.03, "{ratio:.3} of the decay rate at {at_s} s");
    }
}

/// The paper's drum with one membrane mode, which rings for long.
fn tom() -> Settings {
    let drum = DrumSettings { modes: 1, friction_kg_per_m2_s: 1.0, overtone_level: 0.0, ..DrumSettings::default() };
    Settings { drum, ..settings(InstrumentKind::Drum, ControllerKind::Modal) }
}

#[test]
fn a_drum_starts_sharp_and_lossy_by_the_strength_of_the_stroke() {
    let quiet = partial(&sound(&tom(), 1.5), MEMBRANE_HZ);
    for (glide_cents, velocity, hardness, position) in
        [(400.0, 1.0, 0.5, 0.3), (400.0, 0.6, 1.0, 0.0), (-200.0, 1.0, 0.1, 0.6)]
    {
        let mut settings = tom();
        (settings.drum.glide_cents, settings.drum.loss) = (glide_cents, 1.8);
        (settings.simulation.mallet_hardness, settings.simulation.strike_position) = (hardness, position);
        let sound = Player::new(&settings).hear(stroke(velocity), Signal::Sound, 1.2);
        // The stroke starts when the mallet has left the head.
        let contact_s = 0.9 * (0.05_f64 / 0.9).powf(hardness) * (velocity / 0.7).powf(-0.3) / MEMBRANE_HZ;
        assert_glides(
            after(&sound, contact_s),
            (quiet.frequency_hz, 1.0 / quiet.decay_s),
            (glide_cents, 1.8),
            velocity,
        );
    }
}

#[test]
fn the_overtones_of_a_drum_glide_with_its_head() {
    let mut settings = tom();
    (settings.drum.overtone_level, settings.simulation.strike_position) = (1.0, 0.5);
    let linear = sound(&settings, 1.5);
    // One nodal diameter and the membrane mode, of which there is no other near.
    let quiet_hz = [379.0, MEMBRANE_HZ].map(|hz| partial(&linear, hz).frequency_hz);
    settings.drum.glide_cents = 100.0;
    let sound = Player::new(&settings).hear(stroke(1.0), Signal::Sound, 0.5);
    let [overtone, membrane] = quiet_hz.map(|hz| {
        let heard = (0..20).map(|step| heard_at(&sound, shifted(hz, 70.0), 0.08 + 0.005 * f64::from(step)).0);
        cents(hz, heard.sum::<f64>() / 20.0)
    });
    assert!(membrane > 60.0 && (overtone - membrane).abs() < 2.0, "{overtone} and {membrane} cents");
}

#[test]
fn a_string_starts_sharp_and_lossy_by_the_strength_of_the_pluck() {
    let mut settings = paper_string();
    (settings.string.glide_cents, settings.string.loss) = (30.0, 1.0);
    // Its partials die alike, so together they follow the closed form of one.
    for velocity in [1.0, 0.5] {
        let sound = Player::new(&settings).hear(stroke(velocity), Signal::Sensor, 1.2);
        assert_glides(&sound, (100.0, 0.4), (30.0, 1.0), velocity);
    }
}

fn measured(glide: Glide) -> ModalModel {
    let mode = Mode { decay_s: 0.8, ..Mode::with_peak(140.0, 350.0, Complex64::new(2.0, 0.0)) };
    ModalModel { modes: vec![mode], glide, ..ModalModel::default() }
}

#[test]
fn a_twin_at_full_velocity_glides_as_the_instrument_does_at_forte() {
    let (forte, simulated) = (10_f64.powf(-12.0 / 20.0), 10_f64.powf(-54.0 / 20.0) / 0.7_f64.powf(1.5));
    let glide =
        |level: f64, loss: f64| Glide { pitch: (shifted(1.0, 300.0) - 1.0) / (level * level), loss: loss / level };
    // On a sensor that was set too low, a stroke of -12 dBFS would be past what any head survives.
    for (level, glide_cents, loss) in [(forte, 300.0, 1.5), (0.1 * forte, 600.0, 0.0)] {
        let mut settings = settings(InstrumentKind::Measured, ControllerKind::Modal);
        settings.simulation.mallet_hardness = 1.0;
        let mut player = Player::new(&settings);
        player.session.restore(Some(measured(glide(level, loss))));
        assert_glides(&player.hear(stroke(1.0), Signal::Sound, 1.2), (140.0, 1.25), (glide_cents, loss), 1.0);
    }

    let (linear, gliding) = (measured(Glide::NONE), measured(glide(forte, 1.5)));
    assert_eq!(twin_of(&linear), CompactModel::from(&linear));
    let weakened = twin_of(&gliding).modes[0].residue.re / gliding.modes[0].residue.re;
    assert!((weakened * forte / simulated - 1.0).abs() < 1e-9, "the actuator keeps {weakened}");
}

/// Drives the instrument at a resonance without ever updating it, as a measurement does, beside its model's equations.
fn assert_obeys_its_model(instrument: &mut dyn Instrument, settings: &Settings, resonance: usize, drive: f64) {
    let setup = Setup { settings, library: &Library::default(), note: None, changed: true };
    instrument.start(&setup);
    let model = instrument.model().clone();
    let mut states = vec![Complex64::ZERO; model.modes.len()];
    let mut history = antinode_engine::dsp::History::new(0.001, RATE_HZ);
    let (mut largest, mut worst, mut widest) = (0.0_f64, 0.0_f64, 0.0_f64);
    for n in 0..9600 {
        let actuator = drive * (model.modes[resonance].measured.im * f64::from(n) / RATE_HZ).sin();
        let heard =
            model.modes.iter().zip(&states).map(|(mode, x)| mode.energy_weight * (2.0 * mode.gain * x).norm_sqr());
        let energy: f64 = heard.sum();
        history.push(actuator);
        let mut sensor = model.taps.next(&history);
        for (index, (mode, x)) in model.modes.iter().zip(&mut states).enumerate() {
            let pole =
                if index < model.resonances { model.glide.pole_at(mode.measured, energy) } else { mode.measured };
            *x = model.z(pole) * *x + actuator;
            sensor += 2.0 * (mode.gain * *x).re;
        }
        instrument.step(actuator, 0.0);
        (largest, widest) = (largest.max(sensor.abs()), widest.max(model.glide.stretch(energy)));
        worst = worst.max((instrument.sensors().main - sensor).abs());
    }
    println!("{:.4} of the peak, at up to {:.0} cents", worst / largest, cents(1.0, 1.0 + widest));
    assert!(cents(1.0, 1.0 + widest) > 30.0 && worst < 0.03 * largest, "{worst} of {largest} at a stretch of {widest}");
    assert!((0..20).all(|_| !instrument.update(&setup)) && *instrument.model() == model);
}

#[test]
fn a_gliding_drum_and_string_obey_their_models() {
    let mut settings = Settings::default();
    (settings.drum.glide_cents, settings.drum.loss, settings.drum.sensor_position) = (400.0, 1.8, 0.4);
    (settings.string.glide_cents, settings.string.loss) = (30.0, 1.0);
    assert_obeys_its_model(&mut Drum::new(RATE_HZ), &settings, 1, 0.01);
    assert_obeys_its_model(&mut PluckedString::new(RATE_HZ), &settings, 2, 0.0005);
}

#[test]
fn any_drum_rings_on_unchanged_when_a_faint_glide_comes_and_goes() {
    let (mut random, library) = (fastrand::Rng::with_seed(4), &Library::default());
    let (mut linear, mut gliding) = (Drum::new(RATE_HZ), Drum::new(RATE_HZ));
    for _ in 0..100 {
        let drum = DrumSettings { has_pressure_sensor: true, ..any_drum(&mut random) };
        let [without, with] =
            [0.0, 1e-12].map(|glide_cents| Settings { drum: DrumSettings { glide_cents, ..drum }, ..tom() });
        let setup = |settings| Setup { settings, library, note: None, changed: true };
        linear.start(&setup(&without));
        gliding.start(&setup(&without));
        let (mut largest, mut worst) = ([0.0_f64; 3], [0.0_f64; 3]);
        for n in 0..1500 {
            gliding.update(&setup(if (500..1000).contains(&n) { &with } else { &without }));
            let current = 1e-3 * (random.f64() - 0.5);
            let [one, other] = [&mut linear, &mut gliding].map(|drum| {
                if n % 700 == 0 {
                    drum.strike(0.7, 0.3 + f64::from(n) / 3000.0, &setup(&without));
                }
                [drum.step(current, 0.0), drum.sensors().main, drum.sensors().pressure.unwrap()]
            });
            largest = std::array::from_fn(|signal| largest[signal].max(one[signal].abs()));
            worst = std::array::from_fn(|signal| worst[signal].max((one[signal] - other[signal]).abs()));
        }
        assert!((0..3).all(|signal| worst[signal] < 1e-5 * largest[signal]), "{worst:?} of {largest:?} for {drum:?}");
    }
}

#[test]
fn a_glide_does_not_depend_on_the_block_size() {
    for instrument in [InstrumentKind::Drum, InstrumentKind::String] {
        let mut settings = settings(instrument, ControllerKind::Modal);
        (settings.drum.glide_cents, settings.string.glide_cents) = (1200.0, 1200.0);
        let [short, long] = [7, 1000].map(|block| {
            let (mut player, mut samples) = (Player::new(&settings), vec![0.0; 7000]);
            player.engine.event(stroke(1.0));
            samples.chunks_mut(block).for_each(|chunk| player.engine.process(chunk, &mut vec![0.0; block]));
            samples
        });
        assert!(short == long && (0.1..1.0).contains(&peak(&short)), "{instrument:?}");
    }
}

/// The frequencies of the numbered modes.
fn measure(mut settings: Settings) -> Vec<f64> {
    let mut player = Player::new(&with_delay(settings, 240));
    settings.measure = true;
    player.engine.set_settings(&with_delay(settings, 240));
    assert!(peak(&player.play(13.0)) > 0.01, "the sweeps are heard");
    let model = player.session.stored().unwrap_or_else(|| panic!("{:?}", player.session.messages()));
    model.modes.iter().filter(|mode| mode.chosen).map(|mode| mode.frequency_hz).collect()
}

#[test]
fn a_gliding_drum_is_measured_with_the_modes_of_the_linear_one() {
    let mut settings = settings(InstrumentKind::Drum, ControllerKind::Modal);
    let drum = &mut settings.drum;
    (drum.tension_n_per_m, drum.friction_kg_per_m2_s, drum.damping_rise) = (1000.0, 1.2, 1.0);
    let linear = measure(settings);
    (settings.drum.glide_cents, settings.drum.loss) = (400.0, 1.8);
    let gliding = measure(settings);
    assert_eq!((linear.len(), gliding.len()), (9, 9));
    // Mode 1 is the loudspeaker's, which is too broad to have a pitch.
    assert!(linear.iter().zip(&gliding).skip(1).all(|(&a, &b)| cents(a, b).abs() < 2.0), "{gliding:?} {linear:?}");
}

#[test]
fn a_gliding_string_is_measured_with_its_quiet_partials() {
    let mut settings = paper_string();
    (settings.string.glide_cents, settings.string.loss) = (30.0, 0.6);
    let chosen = measure(settings);
    assert_eq!(chosen.len(), 10);
    assert!((1..).zip(&chosen).all(|(n, &hz)| cents(100.0 * f64::from(n), hz).abs() < 0.5), "{chosen:?}");
}
