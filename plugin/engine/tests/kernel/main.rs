//! The modal kernel and the sampling of models, against closed forms.

mod predictor;

use std::f64::consts::TAU;

use antinode_engine::Complex64;
use antinode_engine::dsp::{ModalBank, Resonator, VectorPath};
use antinode_engine::model::{BroadPole, CompactModel, LoopModel, Mode};

fn poles(count: usize) -> impl Iterator<Item = Complex64> + Clone {
    (1..=count).map(|n| Complex64::new(-0.7 * n as f64, TAU * 151.3 * n as f64))
}

fn bank(count: usize, rate: f64, path: VectorPath) -> ModalBank {
    let mut bank = ModalBank::on_path(80, path);
    let (sensor, sound) = (Complex64::new(0.5, 0.0), Complex64::new(0.0, -0.5));
    bank.tune(poles(count).map(|s| Resonator {
        pole: (s / rate).exp(),
        push: Complex64::new(2.0, 0.0),
        sensor,
        sound,
    }));
    bank
}

#[test]
fn every_vector_path_rings_with_the_exact_frequency_and_decay_at_every_rate() {
    for (name, path) in VectorPath::available() {
        for (rate, count) in [(22_050.0, 1), (44_100.0, 7), (48_000.0, 64), (96_000.0, 9), (192_000.0, 3)] {
            let (mut forced, mut played) = (bank(count, rate, path), bank(count, rate, path));
            for n in 0..rate as usize {
                let impulse = f64::from(n == 0);
                let (sensor, (_, sound)) = (forced.step(impulse), played.play(0.0, 0.5 * impulse));
                if n % 997 == 0 {
                    let wanted: Complex64 = poles(count).map(|s| (s * n as f64 / rate).exp()).sum();
                    assert!((Complex64::new(sensor, sound) - wanted).norm() < 1e-9, "{name} at {rate} Hz, sample {n}");
                }
            }
        }
    }
}

#[test]
fn any_order_of_calls_follows_the_plain_recurrence() {
    let (mut random, rate) = (fastrand::Rng::with_seed(1), 48_000.0);
    for (name, path) in VectorPath::available() {
        let (mut bank, mut states) = (bank(11, rate, path), [Complex64::ZERO; 11]);
        for _ in 0..2000 {
            let (force, excitation) = (random.f64() - 0.5, if random.u8(..5) == 0 { random.f64() } else { 0.0 });
            states.iter_mut().zip(poles(11)).for_each(|(x, s)| *x = *x * (s / rate).exp() + force + 2.0 * excitation);
            let sum: Complex64 = states.iter().sum();
            let found = match excitation == 0.0 && random.bool() {
                true => (bank.step(force), sum.im),
                false => bank.play(force, excitation),
            };
            let index = random.usize(..11);
            assert!((Complex64::new(found.0, found.1) - sum).norm() < 1e-9, "{name}");
            assert!((bank.state(index) - states[index]).norm() < 1e-9, "{name}");
            if random.u8(..10) == 0 {
                states[index] = Complex64::I;
                bank.set_state(index, Complex64::I);
            }
        }
    }
}

#[test]
fn whole_strides_follow_the_plain_recurrence_for_real_damped_and_high_poles_and_either_input() {
    let poles = [0.0.into(), 0.9999.into(), (-0.9).into(), Complex64::new(0.1, 0.2), Complex64::from_polar(0.999, 3.1)];
    let (push, sensor, sound) = (Complex64::new(0.3, -2.0), Complex64::new(0.5, 0.2), Complex64::new(-0.1, 0.7));
    let mut random = fastrand::Rng::with_seed(4);
    for (name, path) in VectorPath::available() {
        let (mut bank, mut states) = (ModalBank::on_path(5, path), [Complex64::ZERO; 5]);
        bank.tune(poles.map(|pole| Resonator { pole, push, sensor, sound }));
        for n in 0..2000 {
            let [force, excitation] = [37, 91].map(|spell| if n / spell % 2 == 0 { random.f64() - 0.5 } else { 0.0 });
            states.iter_mut().zip(poles).for_each(|(x, pole)| *x = pole * *x + force + push * excitation);
            let (found, sum) = (bank.play(force, excitation), 2.0 * states.iter().sum::<Complex64>());
            assert!(
                (found.0 - (sensor * sum).re).abs().max((found.1 - (sound * sum).re).abs()) < 1e-9,
                "{name} at {n}"
            );
        }
    }
}

#[test]
fn a_long_decay_ends_in_zero_without_a_denormal() {
    let mut bank = ModalBank::new(1);
    bank.tune([Resonator { pole: Complex64::from_polar(0.99, 0.1), sensor: Complex64::ONE, ..Resonator::default() }]);
    bank.step(1.0);
    for _ in 0..2000 {
        assert!((0..48).all(|_| !bank.step(0.0).is_subnormal()));
        bank.flush();
    }
    assert_eq!(bank.state(0), Complex64::ZERO);
}

#[test]
fn a_sampled_model_has_the_continuous_response_at_every_rate_and_fraction_of_delay() {
    let mode = |hz, q, peak| Mode::with_peak(hz, q, peak);
    let mut model = CompactModel { constant: 0.002, slope_s: 1e-8, ..CompactModel::default() };
    model.modes.extend([mode(210.0, 900.0, Complex64::new(1.0, 0.4)), mode(1730.0, 25.0, Complex64::new(-0.1, 0.2))]);
    model.broad.push(BroadPole { pole: Complex64::new(-31.0, 0.0), residue: Complex64::new(0.3, 0.0) });
    for rate in [22_050.0, 44_100.0, 96_000.0, 192_000.0] {
        for round_trip_s in [0.001, 0.002_713, 0.010_007] {
            model.round_trip_s = round_trip_s;
            let sampled = LoopModel::sample(&model, rate);
            for hz in [40.0, 210.0, 236.0, 700.0, 1730.0, 2500.0] {
                let s = Complex64::new(0.0, TAU * hz);
                let error = sampled.response(hz) / (model.undelayed_response(s) * (-s * round_trip_s).exp()) - 1.0;
                assert!(error.norm() < 1e-3, "{hz} Hz at {rate} Hz after {round_trip_s} s: {}", error.norm());
            }
        }
    }
}

#[test]
fn every_vector_path_follows_the_portable_one_to_within_rounding() {
    for (name, path) in VectorPath::available() {
        let mut random = fastrand::Rng::with_seed(2);
        let (mut wide, mut portable) = (bank(61, 48_000.0, path), bank(61, 48_000.0, VectorPath::portable()));
        for _ in 0..10_000 {
            let (force, excitation) = (random.f64() - 0.5, random.f64() - 0.5);
            let (found, wanted) = (wide.play(force, excitation), portable.play(force, excitation));
            assert!((found.0 - wanted.0).abs().max((found.1 - wanted.1).abs()) < 1e-9, "{name}");
        }
    }
}

#[cfg(target_arch = "aarch64")]
#[test]
fn an_arm_processor_takes_the_neon_path() {
    assert!(format!("{:?}", VectorPath::best()).contains("Neon"));
}
