//! What the actuator would have done to each mode, had the round trip been longer or shorter.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::band::LONGEST_WINDOW;
use super::witness::{FURTHEST_LAG, LAGS};
use crate::dsp::lanes::{Octet, WIDTH};
use crate::dsp::{History, control_period, ring_through, widely};
use crate::model::{LoopModel, MODE_SLOTS};

const OCTETS: usize = LAGS.div_ceil(WIDTH);
const AGES: usize = LONGEST_WINDOW + OCTETS * WIDTH;

/// Each mode's drive in each control period, from [`FURTHEST_LAG`] periods before it is due to arrive.
pub(super) struct LaggedDrives {
    /// For each `Mode n`, the real and the imaginary parts by age.
    drives: Box<[[[f64; AGES]; 2]]>,
    /// The ages that have been worked out in this period.
    known: usize,
}

impl LaggedDrives {
    pub fn new() -> Self {
        Self { drives: vec![[[0.0; AGES]; 2]; MODE_SLOTS].into(), known: 0 }
    }

    /// Call it every control period.
    pub fn forget(&mut self) {
        self.known = 0;
    }

    /// Two weighted sums of a mode's drive for each lag from `-FURTHEST_LAG` on, and zero where the round trip cannot be
    /// so short. `weights` has a pair for each period of a window, the newest first.
    pub fn sums(
        &mut self,
        (sent, model): (&History, &LoopModel),
        slot: usize,
        weights: &[[Complex64; 2]],
    ) -> [[Complex64; 2]; LAGS] {
        let period = control_period(model.sample_rate_hz);
        let first = FURTHEST_LAG.saturating_sub(model.delay / period);
        for age in self.known.max(first)..weights.len() + LAGS {
            let mut rung: ArrayVec<_, MODE_SLOTS> =
                model.slot_modes().map(|mode| (mode.pole, Complex64::ZERO)).collect();
            ring_through(&mut rung, sent, model.delay + age * period - FURTHEST_LAG * period, period);
            for ([re, im], (_, drive)) in self.drives.iter_mut().zip(rung) {
                (re[age], im[age]) = (drive.re, drive.im);
            }
            self.known = age + 1;
        }
        let ([re, im], mut sums) = (&self.drives[slot], [[Octet::default(); 2]; OCTETS]);
        widely(
            #[inline(always)]
            || {
                for (at, sums) in sums.iter_mut().enumerate() {
                    for (age, weights) in (at * WIDTH..).zip(weights) {
                        let (re, im) = (&re[age..][..WIDTH], &im[age..][..WIDTH]);
                        let drives = Octet::from_fn(|lane| Complex64::new(re[lane], im[lane]));
                        *sums =
                            [sums[0] + drives * Octet::splat(weights[0]), sums[1] + drives * Octet::splat(weights[1])];
                    }
                }
            },
        );
        std::array::from_fn(
            |lag| if lag < first { [Complex64::ZERO; 2] } else { sums[lag / WIDTH].map(|sum| sum.get(lag)) },
        )
    }
}
