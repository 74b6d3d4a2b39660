//! A loudspeaker's data, fitted to the responses of its whole circuit.

use std::f64::consts::TAU;

use antinode_engine::Complex64;
use antinode_engine::settings::Loudspeaker;
use antinode_lab::response::Response;
use antinode_lab::wind::SpeakerFit;

/// The paper's Table 1, and a woofer that is too damped to have a peak.
const SPEAKERS: [Loudspeaker; 2] = [
    Loudspeaker {
        resistance_ohm: 6.21,
        force_factor_tm: 3.36,
        mass_kg: 9.11e-3,
        resonance_hz: 63.7,
        q: 1.34,
        area_m2: 8.04e-4,
    },
    Loudspeaker {
        resistance_ohm: 3.4,
        force_factor_tm: 6.0,
        mass_kg: 14e-3,
        resonance_hz: 38.0,
        q: 0.29,
        area_m2: 8.04e-4,
    },
];

/// With eddy currents.
fn coil(angular: f64) -> Complex64 {
    2e-4 * Complex64::new(0.0, angular).powf(0.85)
}

/// The impedance, and the velocity per volt of a cone that breaks up at 3 kHz.
fn circuit(speaker: &Loudspeaker, hz: f64) -> (Complex64, Complex64) {
    let Loudspeaker { resistance_ohm, force_factor_tm, mass_kg, .. } = *speaker;
    let (s, angular) = (Complex64::new(0.0, TAU * hz), TAU * speaker.resonance_hz);
    let friction = mass_kg * angular / speaker.q - force_factor_tm.powi(2) / resistance_ohm;
    let mechanical = mass_kg * (s + angular * angular / s) + friction;
    let impedance = resistance_ohm + coil(s.im) + force_factor_tm.powi(2) / mechanical;
    let x = s / (TAU * 3000.0);
    (impedance, force_factor_tm / (mechanical * impedance) / (1.0 + 0.1 * x + x * x))
}

/// Under a voltage, the coil's reactance turns a little of the electrical damping into a negative mass.
fn as_driven(speaker: &Loudspeaker) -> Loudspeaker {
    let angular = TAU * speaker.resonance_hz;
    let taken_kg = (speaker.force_factor_tm / speaker.resistance_ohm).powi(2) * coil(angular).im / angular;
    let share = 1.0 - taken_kg / speaker.mass_kg;
    let (resonance_hz, q) = (speaker.resonance_hz / share.sqrt(), speaker.q * share.sqrt());
    Loudspeaker { mass_kg: speaker.mass_kg * share, resonance_hz, q, ..*speaker }
}

/// With 2 % of noise, and a lag that grows with frequency.
fn measured(band_hz: (f64, f64), value: impl Fn(f64) -> Complex64) -> Response {
    let mut random = fastrand::Rng::with_seed(3);
    let frequencies_hz: Vec<f64> =
        (0..).map(|n| band_hz.0 + 0.73 * f64::from(n)).take_while(|&hz| hz < band_hz.1).collect();
    let noisy = |&hz: &f64| value(hz) * Complex64::from_polar(0.98 + 0.04 * random.f64(), -TAU * hz * 2e-4);
    Response {
        values: frequencies_hz.iter().map(noisy).collect(),
        frequencies_hz,
        has_phase: true,
        ..Response::default()
    }
}

#[track_caller]
fn assert_is(found: Loudspeaker, wanted: &Loudspeaker) {
    let numbers = |s: &Loudspeaker| [s.resistance_ohm, s.force_factor_tm, s.mass_kg, s.resonance_hz, s.q];
    let is_near =
        numbers(&found).iter().zip(numbers(wanted)).all(|(found, wanted)| (found / wanted - 1.0).abs() < 0.02);
    assert!(is_near, "{found:?} for {wanted:?}");
}

#[test]
fn any_motion_of_the_cone_gives_its_resonance_and_its_mass() {
    for speaker in &SPEAKERS {
        for (order, quantity) in [(-1, "displacement"), (0, "velocity"), (1, "acceleration")] {
            let motion = |hz: f64| circuit(speaker, hz).1 * Complex64::new(0.0, TAU * hz).powi(order);
            let fit = SpeakerFit::of_motion(&measured((8.0, 10_000.0), motion)).unwrap();
            assert_eq!(fit.quantity, quantity);
            let guess = Loudspeaker { mass_kg: 1.0, resonance_hz: 1.0, q: 1.0, ..*speaker };
            assert_is(SpeakerFit::apply(&[fit], guess, false), &as_driven(speaker));
        }
    }
}

#[test]
fn an_impedance_gives_the_rest_from_the_mass_and_with_a_velocity_everything() {
    for speaker in &SPEAKERS {
        let impedance = SpeakerFit::of_impedance(&measured((10.0, 20_000.0), |hz| circuit(speaker, hz).0)).unwrap();
        let velocity = SpeakerFit::of_motion(&measured((10.0, 2000.0), |hz| circuit(speaker, hz).1)).unwrap();
        let unknown = Loudspeaker { resistance_ohm: 1.0, force_factor_tm: 1.0, resonance_hz: 1.0, q: 1.0, ..*speaker };
        assert_is(SpeakerFit::apply(std::slice::from_ref(&impedance), unknown, true), speaker);
        assert_is(SpeakerFit::apply(&[impedance, velocity], Loudspeaker { mass_kg: 1.0, ..unknown }, false), speaker);
    }
}

#[test]
fn what_is_no_loudspeaker_in_free_air_is_refused() {
    let speaker = &SPEAKERS[0];
    let tube = |hz: f64| (Complex64::new(0.06, TAU * hz / 560.0)).tanh();
    let motions = [
        measured((300.0, 1500.0), |hz| circuit(speaker, hz).1),
        measured((10.0, 2000.0), tube),
        measured((60.0, 64.0), tube),
    ];
    for response in motions.iter().chain([&measured((10.0, 2000.0), |_| 8.0.into())]) {
        for fit in [SpeakerFit::of_motion, SpeakerFit::of_impedance] {
            let outcome = fit(response).map(|fit| (fit.quantity, fit.resonance_hz, fit.q, fit.misfit_db));
            assert!(outcome.is_err(), "{outcome:?}");
        }
    }
}
