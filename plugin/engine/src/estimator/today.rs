//! The belief as a model for the controllers, and as figures for the user.

use std::f64::consts::TAU;

use super::{Doubt, Estimate, Estimator, ModeEstimate};
use crate::dsp::{cis, db_from_gain, exp};
use crate::model::{Glide, MAX_ROUND_TRIP_S, MODE_SLOTS};

impl Estimator {
    pub(super) fn make_model(&mut self) {
        let (measured, belief) = (&self.measured, &mut self.belief);
        let slipped = belief.settle(measured.sample_rate_hz);
        if slipped != 0 {
            let longest = (MAX_ROUND_TRIP_S * measured.sample_rate_hz) as isize;
            self.slip = (self.slip + slipped).min(longest - measured.delay as isize).max(-(measured.delay as isize));
            self.watches.iter_mut().for_each(|watch| watch.band.skip(0));
        }
        let (mut slots, sample_s) = (measured.slots.iter().enumerate().peekable(), measured.sample_rate_hz.recip());
        for (index, (mode, now)) in measured.modes.iter().zip(&mut self.today.modes).enumerate() {
            let slot = slots.next_if(|&(_, &next)| next == index).map(|(slot, _)| slot);
            if index < measured.resonances {
                *now = belief.resonance(mode, slot, self.energy);
                now.pole = mode.pole * exp((now.current - mode.current) * sample_s);
            } else {
                now.gain = mode.gain * belief.gain() * exp(-mode.measured * belief.lag_s());
            }
            if let Some(slot) = slot {
                let watch = &mut self.watches[slot];
                (now.eased, now.played) = (1.0 - watch.trust.share, self.strokes.played[slot]);
                (watch.turn, watch.kept) =
                    (cis(now.current.im * self.period_s), (now.current.re * self.period_s).exp());
                let (known, looped) = (&watch.known, belief.gain() * cis(-watch.known.pole.im * belief.lag_s()));
                watch.surround_s = looped * known.surround_s + belief.direct() * known.per_residue_s;
            }
        }
        self.today.glide = belief.glide(None);
        self.today.delay = measured.delay.saturating_add_signed(self.slip);
        self.today.taps = measured.taps.changed(belief.gain(), self.slip, (self.today.delay + 1, belief.direct()));
    }

    /// The figures, for a loop whose last probe found this round trip.
    pub fn estimate(&self, probed_s: f64) -> Estimate {
        let mut modes = [ModeEstimate::default(); MODE_SLOTS];
        for ((shown, watch), mode) in modes.iter_mut().zip(&self.watches).zip(self.today.slot_modes()) {
            let turn = cis(-mode.measured.im * self.slip as f64 / self.today.sample_rate_hz);
            let coupling = turn * mode.gain * self.today.sample_rate_hz / watch.known.residue;
            *shown = ModeEstimate {
                frequency_hz: mode.current.im / TAU,
                decay_s: -1.0 / mode.current.re,
                gain_db: db_from_gain(coupling.norm_sqr().sqrt()),
                phase_deg: coupling.arg().to_degrees(),
                glide: self.belief.glide(Some(watch.known.slot)),
                played_level: mode.played,
                trust: watch.trust.share,
                doubt: watch.trust.doubt.or(mode.is_held().then_some(Doubt::Hand)),
            };
        }
        let glide = Some(self.today.glide).filter(|glide| *glide != Glide::NONE);
        let measured_hz = self.measured.modes.first().map_or(0.0, |mode| mode.measured.im / TAU);
        Estimate { measured_hz, round_trip_s: probed_s + self.slip_s(), gain: self.belief.gain(), glide, modes }
    }
}
