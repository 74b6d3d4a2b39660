use antinode_engine::instruments::drum::{Body, Drum, Groups, State};
use antinode_engine::instruments::{Instrument, Setup, plant::Plant};
use antinode_engine::link::Library;
use antinode_engine::settings::{ControllerKind, DrumSettings, InstrumentKind, Settings};
use antinode_engine::{Event, Signal};
use antinode_lab::ringdown::partial_near;

use crate::support::*;

fn drum(controller: ControllerKind) -> Settings {
    settings(InstrumentKind::Drum, controller)
}

/// Anywhere in the parameters' ranges.
pub fn any_drum(random: &mut fastrand::Rng) -> DrumSettings {
    let modes = random.usize(1..=16);
    let mut between = |low: f64, high: f64| low * (high / low).powf(random.f64());
    DrumSettings {
        radius_m: between(0.07, 0.45),
        depth_m: between(0.05, 1.0),
        tension_n_per_m: between(300.0, 10_000.0),
        film_kg_per_m2: between(0.1, 2.0),
        friction_kg_per_m2_s: between(0.5, 60.0),
        damping_rise: between(0.01, 1.0),
        speaker_area_m2: between(0.002, 0.1),
        speaker_mass_kg: between(0.003, 0.3),
        speaker_stiffness_n_per_m: between(100.0, 20_000.0),
        speaker_resistance_ns_per_m: between(0.1, 20.0),
        modes,
        ..DrumSettings::default()
    }
}

#[test]
fn the_default_drum_rings_at_its_coupled_modes() {
    let sensor = Player::new(&drum(ControllerKind::Drum)).hear(
        Event::Strike { velocity: 0.7, position: Some(0.0) },
        Signal::Sensor,
        0.4,
    );
    assert_rings(&sensor, (MEMBRANE_HZ, MEMBRANE_DECAY_S), (0.5, 0.01));
    assert_rings(&sensor, (5.5977 * 85.282, 1.0 / (0.05 * 535.84)), (1.0, 0.01));
}

#[test]
fn the_power_balance_holds_on_any_drum_with_current_and_stroke() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..50 {
        let groups = Groups::new(&any_drum(&mut random));
        let (body, mut state) = (Body::new(&groups, 0.01), State::default());
        let shape = std::array::from_fn(|n| groups.modes.get(n).map_or(0.0, |mode| mode.shape(0.3)));
        for _ in 0..200 {
            let (before, current, force) = (state, random.f64() - 0.5, random.f64() - 0.5);
            body.step(&mut state, current, force, &shape);
            let head = groups.modes.iter().enumerate().map(|(n, mode)| {
                let velocity = 0.5 * (before.velocity[n] + state.velocity[n]);
                groups.kappa.powi(2) * velocity * (force * shape[n] - mode.xi * velocity)
            });
            let momentum = 0.5 * (before.momentum + state.momentum);
            let power = head.sum::<f64>() + momentum * (current - groups.zeta * momentum);
            assert!(((body.energy(&state) - body.energy(&before)) / 0.01 - power).abs() < 1e-12);
        }
    }
}

#[test]
fn the_model_of_any_drum_is_exact() {
    let (mut random, library) = (fastrand::Rng::with_seed(3), &Library::default());
    let (mut drum, mut twin) = (Drum::new(RATE_HZ), Plant::new(RATE_HZ));
    for _ in 0..500 {
        let settings = &Settings { drum: any_drum(&mut random), ..Settings::default() };
        drum.start(&Setup { settings, library, note: random.bool().then(|| random.u8(30..80)), changed: true });
        twin.set_model(drum.model().clone());
        twin.voice(|_| Default::default());
        twin.silence();
        let (mut largest, mut worst) = (0.0_f64, 0.0_f64);
        for n in 0..1000 {
            let current = f64::from(n == 0);
            drum.step(current, 0.0);
            twin.step(current, 0.0);
            largest = largest.max(twin.sensor().abs());
            worst = worst.max((drum.sensors().main - twin.sensor()).abs());
        }
        assert!(worst < 1e-5 * largest, "{worst} of {largest} for {:?}", settings.drum);
    }
}

#[test]
fn only_a_stroke_off_the_centre_sounds_a_nodal_diameter_and_the_cavity_leaves_it_alone() {
    // The first zero of J1, on a head that carries a layer of air of radius / 3.8317.
    let frequency_hz =
        3.8317 / (std::f64::consts::TAU * 0.1524) * (2783.85_f64 / (0.262 + 1.2 * 0.1524 / 3.8317)).sqrt();
    let heard = |position: f64, depth_m: f64| {
        let mut settings = drum(ControllerKind::Drum);
        (settings.simulation.strike_position, settings.drum.depth_m) = (position, depth_m);
        partial_near(&sound(&settings, 0.4), RATE_HZ, frequency_hz, 0.02)
    };
    assert_eq!(heard(0.0, 0.2), None);
    for depth_m in [0.2, 0.8] {
        assert!(cents(frequency_hz, heard(0.5, depth_m).unwrap().frequency_hz).abs() < 1.0);
    }
}

#[test]
fn a_note_puts_the_first_membrane_mode_at_its_pitch() {
    let mut player = Player::new(&drum(ControllerKind::Drum));
    for (note, frequency_hz) in [(45, 110.0), (69, 440.0), (93, 1760.0)] {
        let sound = player.hear(Event::NoteOn { note, velocity: 0.7 }, Signal::Sound, 100.0 / frequency_hz);
        assert_rings(&sound, (frequency_hz, MEMBRANE_DECAY_S * MEMBRANE_HZ / frequency_hz), (1.0, 0.03));
    }
}

#[test]
fn modal_and_bands_control_the_drum() {
    let mut settings = with_delay(drum(ControllerKind::Modal), 256);
    (settings.modal.modes[1].pitch_cents, settings.modal.modes[1].decay_ratio) = (-200.0, 4.0);
    let wanted = (shifted(MEMBRANE_HZ, -200.0), 4.0 * MEMBRANE_DECAY_S);
    assert_rings(after(&sound(&settings, 1.0), 0.05), wanted, (0.5, 0.02));

    let mut settings = drum(ControllerKind::Bands);
    let band = &mut settings.bands.bands[0];
    (band.frequency_hz, band.q, band.align, band.height_db) = (MEMBRANE_HZ, 1.0, true, 12.0);
    assert_rings(after(&sound(&settings, 1.0), 0.05), (MEMBRANE_HZ, 3.98 * MEMBRANE_DECAY_S), (3.0, 0.1));
}
