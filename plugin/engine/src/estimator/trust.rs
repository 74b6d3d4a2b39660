//! How much of one mode's control is applied.

use super::Doubt;
use super::belief::LEAST_GAIN;

/// An inquiry leaves this share of the control: little enough to halt a howl, and enough to be heard.
const EXPERIMENT: f64 = 0.3;
/// With no drive at all, nothing could be learnt of the loop.
const LEAST: f64 = 0.03;
/// The time constants, in seconds, with which control returns: once the cause is known, and while it is not.
pub(super) const EXPLAINED_S: f64 = 0.005;
pub(super) const UNEXPLAINED_S: f64 = 0.2;
/// Control is whole while the coupling and the pitch are known to these shares. An error of that size lets a mode grow
/// too slowly to be heard before it is learnt.
const SURE: (f64, f64) = (0.15, 0.03);
/// The actuator makes up for a gain that has fallen this far. Below it the drive falls again, and is near its usual
/// size when the loop is dead, so that plugging a cable back in does no harm.
pub(super) const WEAKEST_GAIN: f64 = 0.25;

#[derive(Clone, Copy)]
pub(super) struct Trust {
    /// What inquiries and the watchdog have left.
    pub kept: f64,
    /// With the belief's own doubts counted, and the cause if that is less than 1.
    pub share: f64,
    pub doubt: Option<Doubt>,
    /// `None` while an inquiry is open.
    returning_s: Option<f64>,
    cause: Doubt,
}

impl Default for Trust {
    fn default() -> Self {
        Self { kept: 1.0, share: 1.0, doubt: None, returning_s: Some(EXPLAINED_S), cause: Doubt::Loop }
    }
}

impl Trust {
    pub fn ease(&mut self) {
        (self.kept, self.returning_s) = ((self.kept * EXPERIMENT).max(LEAST), None);
    }

    /// Takes all control away, to return with this time constant.
    pub fn withdraw(&mut self, returning_s: f64) {
        (self.kept, self.returning_s, self.cause) = (LEAST, Some(returning_s), Doubt::Loop);
        (self.share, self.doubt) = (0.0, Some(Doubt::Loop));
    }

    pub fn restore(&mut self, time_constant_s: f64, cause: Doubt) {
        (self.returning_s, self.cause) = (Some(time_constant_s), cause);
    }

    /// Takes the standard deviations of the coupling and the pitch, and the loop's gain.
    pub fn update(&mut self, seconds: f64, (coupling, pitch): (f64, f64), gain: f64) {
        if let Some(time_constant_s) = self.returning_s {
            // It aims a little past 1, so that it arrives.
            self.kept = (self.kept + (1.02 - self.kept) * seconds / time_constant_s).min(1.0);
        }
        let weak = (gain.max(LEAST_GAIN) / WEAKEST_GAIN).powi(2);
        let sure = [(SURE.0 / coupling, Doubt::Loop), (SURE.1 / pitch, Doubt::Pitch)];
        let (sure, doubt) = if sure[0].0 < sure[1].0 { sure[0] } else { sure[1] };
        let sure = sure.clamp(EXPERIMENT, 1.0);
        self.share = self.kept * sure * weak.min(1.0);
        self.doubt = match () {
            () if weak < 1.0 => Some(Doubt::Loop),
            () if self.kept < sure => Some(self.cause),
            () => (sure < 1.0).then_some(doubt),
        };
    }
}
