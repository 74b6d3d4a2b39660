//! The modes with nodal diameters. They sweep no volume, so neither the cavity, the loudspeaker nor a sensor at the
//! centre knows of them; a stroke off the centre sounds them.

use std::f64::consts::{FRAC_2_PI, PI};
use std::sync::LazyLock;

use num_complex::Complex64;

use crate::dsp::{ModalBank, Resonator};
use crate::instruments::gliding::glided;
use crate::model::Glide;
use crate::physics::drum::{AIR_KG_PER_M3, Groups};
use crate::settings::DrumSettings;

/// For 1, 2, ... diameters, how many modes there are: the 24 with the lowest wavenumbers.
const MODES_BY_DIAMETERS: [usize; 11] = [4, 4, 3, 3, 2, 2, 2, 1, 1, 1, 1];
const COUNT: usize = 24;
/// A mode's sound per unit of its velocity is this over its wavenumber, where a unit of volume velocity gives 1.
const RADIATION: f64 = 3.0;

/// The mode `norm J_m(wavenumber r) cos(m angle)`.
#[derive(Clone, Copy, Default)]
struct Shape {
    diameters: i32,
    wavenumber: f64,
    norm: f64,
}

static SHAPES: LazyLock<[Shape; COUNT]> = LazyLock::new(|| {
    let mut shapes = MODES_BY_DIAMETERS.into_iter().zip(1..).flat_map(|(count, diameters)| {
        (1..=count).map(move |circles| {
            // McMahon's expansion for a zero of J_m, and then Newton's method.
            let (order, phase) = (f64::from(diameters), (circles as f64 + 0.5 * f64::from(diameters) - 0.25) * PI);
            let newton = |x: f64| {
                let value = libm::jn(diameters, x);
                x - value / (order / x * value - libm::jn(diameters + 1, x))
            };
            let wavenumber = (0..6).fold(phase - (4.0 * order * order - 1.0) / (8.0 * phase), |x, _| newton(x));
            Shape { diameters, wavenumber, norm: FRAC_2_PI.sqrt() / libm::jn(diameters + 1, wavenumber).abs() }
        })
    });
    std::array::from_fn(|_| shapes.next().unwrap_or_default())
});

pub(super) struct Overtones {
    shapes: &'static [Shape; COUNT],
    resonators: [Resonator; COUNT],
    /// The quiet poles, in radians a sample.
    poles: [Complex64; COUNT],
    /// Each shape where the head is struck.
    struck: [f64; COUNT],
    pub bank: ModalBank,
}

impl Overtones {
    pub fn new() -> Self {
        let (resonators, poles, struck) = Default::default();
        Self { shapes: &SHAPES, resonators, poles, struck, bank: ModalBank::new(COUNT) }
    }

    /// Tunes them for a sample that lasts `step` units of time. The bank's excitation is then an impulse.
    ///
    /// Air slides from one lobe to the next, so such a mode carries a layer only `1 / wavenumber` radii thick, as a
    /// plane wave on a membrane does. That leaves it lighter and higher than the axisymmetric modes' load would.
    pub fn tune(&mut self, drum: &DrumSettings, groups: &Groups, step: f64) {
        let first = groups.first();
        for ((resonator, pole), shape) in self.resonators.iter_mut().zip(&mut self.poles).zip(self.shapes) {
            let density = drum.film_kg_per_m2 + AIR_KG_PER_M3 * drum.radius_m / shape.wavenumber;
            let frequency = shape.wavenumber * (Groups::loaded_kg_per_m2(drum) / density).sqrt();
            let xi = first.xi * (1.0 + drum.damping_rise * (frequency / first.lambda - 1.0).max(0.0));
            let level = if frequency * step < 0.9 * PI { drum.overtone_level } else { 0.0 };
            *pole = step * Complex64::new(-0.5 * xi, frequency);
            resonator.pole = pole.exp();
            resonator.sound = (0.5 * level * RADIATION / shape.wavenumber).into();
        }
        self.load();
    }

    /// Moves the stroke to a share of the radius.
    pub fn aim(&mut self, radius: f64) {
        self.struck = self.shapes.map(|shape| shape.norm * libm::jn(shape.diameters, shape.wavenumber * radius));
        self.load();
    }

    pub fn aim_as(&mut self, other: &Self) {
        self.struck = other.struck;
    }

    /// They share the head's tension, so they glide with it. Their own energy is left out, since no sensor hears it.
    pub fn follow(&mut self, glide: Glide, energy: f64) {
        for (index, &quiet) in self.poles.iter().enumerate() {
            self.bank.set_pole(index, glided(glide, quiet, energy));
        }
    }

    fn load(&mut self) {
        let pushed = |(resonator, struck): (&Resonator, f64)| Resonator { push: struck.into(), ..*resonator };
        self.bank.tune(self.resonators.iter().zip(self.struck).map(pushed));
    }
}
