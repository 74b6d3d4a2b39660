//! The live kernel, and the same observer and predictor in Faust.

use antinode_engine::Complex64;
use antinode_engine::controllers::predictor::Predictor;
use antinode_engine::dsp::VectorPath;

use crate::{RATE_HZ, pole};

/// The observer is stable with this `l` on every mode.
const OBSERVER_GAIN: Complex64 = Complex64::new(1e-4, -2e-5);

#[derive(Clone, Copy)]
pub struct Loop {
    pub modes: usize,
    /// So many of them are moved.
    pub targets: usize,
    pub delay: usize,
}

fn gain(mode: usize) -> Complex64 {
    Complex64::from_polar(1.0, 0.3 * (mode as f64 + 0.5).sin())
}

impl Loop {
    fn weight(self, mode: usize) -> Complex64 {
        if mode < self.targets { Complex64::from_polar(1e-3, mode as f64 + 0.5) } else { Complex64::ZERO }
    }

    /// Takes the sensor and the actuator, and gives the reading.
    pub fn kernel(self, path: VectorPath) -> impl FnMut(f64, f64) -> f64 {
        let mut predictor = Predictor::on_path(RATE_HZ, self.modes, path);
        predictor.load_poles((0..self.modes).map(|mode| (pole(mode), gain(mode))), self.delay);
        predictor.set_observer_gains(&vec![OBSERVER_GAIN; self.modes]);
        predictor.set_weights(&(0..self.modes).map(|mode| self.weight(mode)).collect::<Vec<_>>());
        move |sensor, sent| {
            predictor.advance(sensor, sent);
            predictor.reading()
        }
    }

    /// Faust has every coefficient as a constant, and runs `early` only for the targets too.
    pub fn in_faust(self) -> String {
        let term = |mode: usize, push: Complex64, weight: Complex64, input: &str| {
            let numbers = [pole(mode), push, 2.0 * weight].map(|value| format!("{:e}, {:e}", value.re, value.im));
            format!("mode({}, {input}, e)", numbers.join(", "))
        };
        let late: Vec<_> = (0..self.modes).map(|mode| term(mode, OBSERVER_GAIN, gain(mode), "arriving")).collect();
        let early =
            |mode: usize| term(mode, OBSERVER_GAIN * pole(mode).powu(self.delay as u32), self.weight(mode), "u");
        let early: Vec<_> = (0..self.targets).map(early).collect();
        format!(
            "mode(pr, pi, lr, li, wr, wi, u, e) = step ~ (_, _) : *(wr), *(wi) : -
                 with {{ step(x, y) = pr * x - pi * y + u + lr * e, pi * x + pr * y + li * e; }};
             late(arriving, e) = ({}) :> _;
             early(u, e) = ({}) :> _;
             process(y, u) = early(u, y - expected') with {{ expected = (y - _ : late(u @ {})) ~ _; }};",
            late.join(", "),
            early.join(", "),
            self.delay
        )
    }
}
