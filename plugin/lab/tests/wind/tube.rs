//! The tube and its loudspeaker, without a reed.

use std::f64::consts::{PI, TAU};

use antinode_engine::instruments::tube::{AirColumn, Cone, Coupled};
use antinode_engine::settings::{ControllerKind, Loudspeaker, TubeDriver};
use antinode_engine::{Complex64, Event, Signal};
use antinode_lab::ringdown::partial_near;
use antinode_lab::wind::Coupling;

use crate::support::{Player, RATE_HZ, cents, peak, reed, tube};

fn assert_rings(samples: &[f32], frequency_hz: f64, q: f64) {
    let partial = partial_near(samples, RATE_HZ, frequency_hz, 0.2).unwrap();
    let found_q = PI * partial.frequency_hz * partial.decay_s;
    assert!((partial.frequency_hz - frequency_hz).abs() < 0.2, "{partial:?}");
    assert!((found_q / q - 1.0).abs() < 0.02, "Q {found_q}");
}

#[test]
fn the_cylinder_has_the_modes_of_its_wave_equation() {
    let air = AirColumn::cylinder(0.598274, 0.0142);
    for (index, hz, q, amplitude) in [
        (0, 139.70, 26.28, 1128.2),
        (1, 422.47, 44.98, 1132.8),
        (9, 2693.4, 92.90, 1136.5),
        (19, 5535.7, 97.00, 1137.2),
    ] {
        let mode = air.modes[index];
        let errors = [mode.frequency_hz / hz, mode.q / q, mode.amplitude_per_s / amplitude];
        assert!(errors.iter().all(|ratio| (ratio - 1.0).abs() < 1e-3), "{mode:?}");
    }
    assert!((AirColumn::cylinder(0.58, 0.0142).modes[0].frequency_hz - 144.11).abs() < 0.05);
}

#[test]
fn the_loudspeaker_raises_and_damps_the_first_mode_and_a_piston_does_not() {
    let (mut player, mut settings) = (Player::new(RATE_HZ), tube(ControllerKind::Modal));
    // The pole of modulus 158.155 Hz rings at 157.95 Hz.
    assert_rings(&player.begin(&settings, Event::MEDIUM_STRIKE).run(0.3)[2000..], 157.95, 9.74);
    settings.tube.driver = TubeDriver::Piston;
    assert_rings(&player.begin(&settings, Event::MEDIUM_STRIKE).run(0.4)[2000..], 139.68, 26.28);
}

#[test]
fn decoupling_brings_the_first_mode_back() {
    // Equation 14 with no lag gives the tube's own pole.
    let (air, cone) = (AirColumn::cylinder(0.598274, 0.0142), Cone::new(&Loudspeaker::default(), 0.0142));
    let coupled = Coupled::new(&air, Some(cone));
    assert!((response(&coupled, air.modes[0].pole() + 1e-6) - 1.0).norm() < 1e-6);

    // The rig's lag of 3.2 samples adds a decay rate of about lag wc^2 / 2 = 7 /s to the tube's 16.7 /s.
    let mut settings = reed(0.5, 0.0);
    settings.simulation.input_level = 1.0;
    let mut player = Player::new(RATE_HZ);
    player.begin(&settings, Event::MEDIUM_STRIKE).run(0.1);
    player.engine.process(&mut [1.0; 64], &mut [0.0; 64]);
    let partial = partial_near(&player.run(0.4)[2000..], RATE_HZ, 140.0, 0.2).unwrap();
    assert!((partial.frequency_hz - 139.7).abs() < 0.7, "{partial:?}");
    assert!((1.0 / partial.decay_s - 23.7).abs() < 1.5, "{partial:?}");
}

fn response(coupled: &Coupled, s: Complex64) -> Complex64 {
    let poles = coupled.air.iter().chain(&coupled.cone);
    poles.map(|one| one.residue / (s - one.pole) + one.residue.conj() / (s - one.pole.conj())).sum()
}

#[test]
fn the_poles_give_the_coupled_response_for_any_tube_and_loudspeaker() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut between = |low: f64, high: f64| low * (high / low).powf(random.f64());
    for _ in 0..2000 {
        let speaker = Loudspeaker {
            mass_kg: between(0.5e-3, 0.1),
            resonance_hz: between(20.0, 500.0),
            q: between(0.2, 5.0),
            area_m2: between(1e-4, 1e-2),
            ..Loudspeaker::default()
        };
        let bore_m = between(0.006, 0.05);
        let (air, cone) = (AirColumn::cylinder(between(0.1, 1.5), bore_m), Cone::new(&speaker, bore_m));
        let coupled = Coupled::new(&air, Some(cone));
        let s = Complex64::new(0.0, TAU * between(30.0, 3000.0));
        let term = |hz: f64, q: f64| s / (s * s + TAU * hz / q * s + (TAU * hz).powi(2));
        let tube: Complex64 = air.modes.iter().map(|mode| mode.amplitude_per_s * term(mode.frequency_hz, mode.q)).sum();
        let wanted = tube / (tube + cone.inertia_s / term(speaker.resonance_hz, speaker.q));
        assert!((response(&coupled, s) / wanted - 1.0).norm() < 1e-4, "{speaker:?} {bore_m} {:?}", air.modes[0]);
        assert!(coupled.air.iter().chain(&coupled.cone).all(|one| one.pole.re < 0.0));
    }
}

#[test]
fn a_cone_twice_as_wide_doubles_the_coupling_frequency_twice() {
    let (air, small) = (AirColumn::cylinder(0.598274, 0.0142), Loudspeaker::default());
    let large = Loudspeaker { area_m2: 4.0 * small.area_m2, ..small };
    let [light, heavy] = [small, large].map(|speaker| Coupling::of(&air, &speaker, 0.0142)[0]);
    assert!((heavy.coupling_hz / light.coupling_hz - 4.0).abs() < 1e-9);
    assert!(light.advice(&small).contains("suits") && heavy.advice(&large).contains("too heavily"));
}

#[test]
fn modal_control_moves_the_slapped_tube_through_five_milliseconds() {
    let mut settings = tube(ControllerKind::Modal);
    (settings.modal.modes[0].pitch_cents, settings.modal.modes[0].decay_ratio) = (100.0, 16.0);
    settings.simulation.latency_ms = 5.0;
    let mut player = Player::new(RATE_HZ);
    player.engine.set_signal(Signal::Sound);
    let sound = player.begin(&settings, Event::MEDIUM_STRIKE).run(1.0);
    let partial = partial_near(&sound[9600..], RATE_HZ, 167.0, 0.1).unwrap();
    assert!((cents(partial.frequency_hz, 157.95) - 100.0).abs() < 1.0, "{partial:?}");
    assert!((partial.decay_s * PI * 158.155 / 9.7385 / 16.0 - 1.0).abs() < 0.02, "{partial:?}");
    assert!((0.05..0.9).contains(&peak(&sound)));
}
