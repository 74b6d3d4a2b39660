//! The predictor against its recurrence, written out.

use antinode_engine::Complex64;
use antinode_engine::controllers::predictor::Predictor;
use antinode_engine::dsp::{VectorPath, control_period};
use antinode_engine::model::{CompactModel, LoopModel, Mode};

const MODES: usize = 21;

fn model(rate_hz: f64, delay: usize) -> LoopModel {
    let mode =
        |n: usize| Mode { chosen: n < 3, ..Mode::with_peak(90.0 + 170.0 * n as f64, 200.0, Complex64::cis(n as f64)) };
    let (modes, round_trip_s) = ((0..MODES).map(mode).collect(), (delay as f64 + 0.6) / rate_hz);
    LoopModel::sample(&CompactModel { modes, round_trip_s, constant: 0.1, ..CompactModel::default() }, rate_hz)
}

/// Weights come and go on any mode, and every few control periods they rest.
fn assert_follows_the_recurrence(mut predictor: Predictor, model: &LoopModel, keeps_correlations: bool) {
    let (mut random, period) = (fastrand::Rng::with_seed(3), control_period(model.sample_rate_hz));
    let gains: Vec<Complex64> = model.modes.iter().map(|mode| 1e-3 / mode.gain).collect();
    // What went before a start must leave no trace.
    (0..20_000).for_each(|_| predictor.advance(0.0, 1.0));
    predictor.start(model);
    predictor.set_observer_gains(&gains);
    let [mut late, mut early, mut from, mut to] = [[Complex64::ZERO; MODES]; 4];
    let (mut sent, mut expected) = (Vec::new(), 0.0);
    for update in 0..400 {
        predictor.flush();
        from.copy_from_slice(&to);
        if update % 7 < 4 {
            to[random.usize(..MODES)] = Complex64::from_polar(f64::from(random.bool()), 6.0 * random.f64());
            predictor.set_weights(&to);
        }
        let mut correlation = Complex64::ZERO;
        for step in 1..=period {
            let (sensor, actuator) = (random.f64() - 0.5, random.f64() - 0.5);
            predictor.advance(sensor, actuator);
            sent.push(actuator);
            let ago = |delay: usize| sent.len().checked_sub(delay + 1).map_or(0.0, |at| sent[at]);
            let (innovation, taps, mut reading) = (sensor - expected, &model.taps, 0.0);
            correlation += innovation * late[5].conj();
            expected =
                (0..).zip(&taps.weights).map(|(tap, weight)| weight * ago(taps.first - 1 + tap * taps.stride)).sum();
            for (at, mode) in model.modes.iter().enumerate() {
                late[at] = mode.pole * late[at] + ago(model.delay) + gains[at] * innovation;
                early[at] =
                    mode.pole * early[at] + actuator + mode.pole.powu(model.delay as u32) * gains[at] * innovation;
                expected += 2.0 * (mode.gain * late[at]).re;
                reading += 2.0 * ((from[at] + (to[at] - from[at]) * (step as f64 / period as f64)) * early[at]).re;
            }
            let at = random.usize(..MODES);
            let errors = [
                (predictor.expected() - expected).abs(),
                (predictor.reading() - reading).abs(),
                (predictor.late(at) - late[at]).norm(),
                (predictor.early(at) - early[at]).norm(),
            ];
            assert!(errors.iter().all(|error| *error < 1e-7), "{errors:?} in update {update}, delay {}", model.delay);
        }
        assert!(!keeps_correlations || (predictor.correlation(5) - correlation).norm() < 1e-7);
    }
}

#[test]
fn the_predictor_follows_its_recurrence_on_every_path_at_every_rate_and_delay() {
    for (rate_hz, delay) in [(44_100.0, 0), (48_000.0, 5), (48_000.0, 11), (96_000.0, 383)] {
        let model = model(rate_hz, delay);
        assert_follows_the_recurrence(Predictor::new(rate_hz), &model, true);
        for (_, path) in VectorPath::available() {
            assert_follows_the_recurrence(Predictor::on_path(rate_hz, MODES, path), &model, false);
        }
    }
}
