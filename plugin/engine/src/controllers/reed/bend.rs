//! Bends the note on a real tube.
//!
//! Decoupling cancels the cone's give, which raises the pitch. Cancelling less of it leaves the note sharp, and
//! cancelling more than there is makes it flat, as a player's lip does.

use super::design::Design;
use crate::dsp::cents_from_ratio;
use crate::model::LoopModel;
use crate::settings::ReedSettings;

/// The most that is taken from the decoupling, and added to it.
const WIDEST: (f64, f64) = (-6.0, 6.0);
const TRIAL: f64 = 0.1;
const CLOSE_CENTS: f64 = 0.2;

/// The unbent note, for one design and one setting of the reed.
#[derive(Clone, Copy)]
struct Origin {
    settings: (f64, f64),
    pitch_hz: f64,
    cents_per_decoupling: f64,
}

#[derive(Default)]
pub(super) struct Bend {
    origin: Option<Origin>,
    added: f64,
    /// The bend that `added` has arrived at.
    reached_cents: f64,
}

impl Bend {
    /// The design has changed.
    pub fn forget(&mut self) {
        (self.origin, self.reached_cents) = (None, f64::NAN);
    }

    /// What to add to the decoupling. Each call takes one step of Newton's method, so none takes long.
    pub fn added(&mut self, cents: f64, design: &Design, model: &LoopModel, reed: &ReedSettings) -> f64 {
        if cents == 0.0 || design.calibration.cone.is_none() {
            *self = Self::default();
            return 0.0;
        }
        let pitch_hz = |added: f64| design.playing_hz(model, reed.decoupling + added, reed.embouchure);
        let settings = (reed.decoupling, reed.embouchure);
        let Some(origin) = self.origin.filter(|origin| origin.settings == settings) else {
            self.forget();
            self.origin = pitch_hz(0.0).zip(pitch_hz(TRIAL)).map(|(pitch_hz, tried_hz)| Origin {
                settings,
                pitch_hz,
                cents_per_decoupling: cents_from_ratio(tried_hz / pitch_hz) / TRIAL,
            });
            return self.added;
        };
        if cents != self.reached_cents
            && let Some(now_hz) = pitch_hz(self.added)
        {
            let short_cents = cents - cents_from_ratio(now_hz / origin.pitch_hz);
            let added = (self.added + short_cents / origin.cents_per_decoupling).max(WIDEST.0).min(WIDEST.1);
            if short_cents.abs() < CLOSE_CENTS || added == self.added {
                self.reached_cents = cents;
            }
            self.added = added;
        }
        self.added
    }
}
