use std::f64::consts::{PI, TAU};

use antinode_fem::{Cut, Geometry};
use num_complex::Complex64;

#[track_caller]
pub fn assert_near(what: &str, found: f64, wanted: f64, tolerance: f64) {
    println!("{what}: {found:.5} for {wanted:.5}");
    assert!((found / wanted - 1.0).abs() <= tolerance, "{what}: {found} is not {wanted}");
}

/// From millimetres: length, width, thickness; the cut's length, thickness and exponent.
pub fn geometry(size: [f64; 3], cut: Option<[f64; 3]>) -> Geometry {
    let cut =
        cut.map(|[length, thickness, exponent]| Cut { length_m: length / 1e3, thickness_m: thickness / 1e3, exponent });
    Geometry { length_m: size[0] / 1e3, width_m: size[1] / 1e3, thickness_m: size[2] / 1e3, cut }
}

/// The complex amplitude near `frequency_hz` in a Hann window from `from_s` to `to_s`.
pub fn amplitude(samples: &[f64], rate_hz: f64, frequency_hz: f64, (from_s, to_s): (f64, f64)) -> Complex64 {
    let (first, count) = ((from_s * rate_hz).round() as usize, ((to_s - from_s) * rate_hz).round() as usize);
    let term = |n: usize| {
        let window = (PI * n as f64 / count as f64).sin().powi(2);
        samples[first + n] * window * Complex64::cis(-TAU * frequency_hz * (first + n) as f64 / rate_hz)
    };
    (0..count).map(term).sum::<Complex64>() * 4.0 / count as f64
}

/// One decaying partial, from two windows half their length apart.
#[derive(Clone, Copy, Debug)]
pub struct Partial {
    pub frequency_hz: f64,
    pub decay_s: f64,
    pub level_db: f64,
}

pub fn partial(samples: &[f64], rate_hz: f64, near_hz: f64, (from_s, to_s): (f64, f64)) -> Partial {
    let lag_s = ((to_s - from_s) / 2.0 * rate_hz).round() / rate_hz;
    let [early, late] = [0.0, lag_s].map(|lag_s| amplitude(samples, rate_hz, near_hz, (from_s + lag_s, to_s + lag_s)));
    let pole = (late / early).ln() / lag_s;
    Partial { frequency_hz: near_hz + pole.im / TAU, decay_s: -1.0 / pole.re, level_db: 20.0 * early.norm().log10() }
}
