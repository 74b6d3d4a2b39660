//! The poles of a closed loop.

use antinode_engine::controllers::LinearLaw;
use antinode_engine::model::LoopModel;
use num_complex::Complex64;

/// The closed loop's poles (rad/s, by rising frequency) that descend from the instrument's modes and the law's own
/// poles. The delay adds countless others, further left, which are not searched for.
pub fn closed_loop_poles(model: &LoopModel, law: &dyn LinearLaw) -> Vec<Complex64> {
    let mut seeds = Vec::new();
    law.features(&mut |pole| seeds.push(pole));
    if !law.places_poles() {
        seeds.extend(model.modes[..model.resonances].iter().map(|mode| mode.current));
        let characteristic = |s: Complex64| 1.0 - model.response_at(model.z(s)) * law.response(model.z(s), model);
        let from_seed = |&seed: &Complex64| {
            // Multiplying by the distance to the seed takes its pole out of the way.
            let near = root(|s| characteristic(s) * (s - seed), seed + 1e-3 * seed.re);
            [near, root(characteristic, Complex64::new(0.0, seed.im))]
        };
        seeds = seeds.iter().filter(|seed| seed.im > 0.0).flat_map(from_seed).flatten().collect();
    }
    seeds.retain(|pole| pole.im > 0.0 && pole.im < std::f64::consts::PI * model.sample_rate_hz);
    seeds.sort_by(|a, b| a.im.total_cmp(&b.im));
    seeds.dedup_by(|a, b| (*a - *b).norm() < 1e-6 * b.norm());
    seeds
}

/// The secant method, in steps of at most a twentieth of the frequency.
fn root(function: impl Fn(Complex64) -> Complex64, start: Complex64) -> Option<Complex64> {
    let scale = start.norm();
    let (mut before, mut s) = ((start, function(start)), start + 1e-7 * scale);
    for _ in 0..60 {
        let value = function(s);
        let step = value * (s - before.0) / (value - before.1);
        if step.norm() < 1e-10 * scale {
            return Some(s - step);
        }
        before = (s, value);
        s -= step * (0.05 * scale / step.norm()).min(1.0);
    }
    None
}
