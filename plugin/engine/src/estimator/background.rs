//! The size of the miss that is none of the instrument's doing: hum, noise, and sounds from outside.

/// The floor falls to a smaller miss with this time constant, and rises by at most this share a second.
const FLOOR: (f64, f64) = (0.5, 0.7);
/// A sound from outside is forgotten in this time, and by this factor at each stroke, so that a verdict that was wrong
/// does not stand for long.
const OUTSIDE: (f64, f64) = (10.0, 0.8);
/// A real cause is still found once its miss is three times that of a sound from outside.
const STRICT: f64 = 0.25;
/// When it gets softer it is let go with this time constant, so that each note of a phrase does not open an inquiry.
const PHRASE_S: f64 = 3.0;
/// A mode must stand this far clear of the floor, and this far of a sound from outside, which control can amplify.
const CLEAR: (f64, f64) = (3.0, 10.0);

#[derive(Clone, Copy, Default)]
pub(super) struct Background {
    floor: Option<f64>,
    outside: f64,
}

impl Background {
    /// The miss that a mode's own loss must exceed, for it to be learnt from.
    pub fn masking(&self) -> f64 {
        self.floor.map_or(f64::MAX, |floor| (CLEAR.0 * floor).max(CLEAR.1 * self.outside))
    }

    pub fn level(&self) -> f64 {
        self.floor.map_or(f64::MAX, |floor| floor.max(self.outside))
    }

    /// What an inquiry allows for. One opens whenever a sound from outside gets louder, and must not take that for noise
    /// round a cause that happens to fit.
    pub fn strict_level(&self) -> f64 {
        self.floor.map_or(f64::MAX, |floor| floor.max(STRICT * self.outside))
    }

    /// Takes a window's miss. The floor rises only while the mode `is_quiet`, or a wrong model would hide behind it.
    pub fn hear(&mut self, miss: f64, is_quiet: bool, seconds: f64) {
        let miss = miss.max(1e-12);
        let pace = |before: f64, falling_s: f64, fastest: f64| {
            (seconds * ((miss / before).ln() / falling_s).min(fastest)).exp()
        };
        self.floor = Some(match self.floor {
            None => miss,
            Some(floor) if !is_quiet && miss >= floor => floor,
            Some(floor) => floor * pace(floor, FLOOR.0, FLOOR.1),
        });
        if self.outside > 0.0 {
            self.outside = crate::dsp::flushed(self.outside * pace(self.outside, PHRASE_S, -OUTSIDE.0.recip()));
        }
    }

    pub fn blame_outside(&mut self, miss: f64) {
        self.outside = miss;
    }

    pub fn strike(&mut self) {
        self.outside *= OUTSIDE.1;
    }
}
