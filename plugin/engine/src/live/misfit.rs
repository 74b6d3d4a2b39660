//! Notices that the model no longer explains a held note, from which the tracker can learn nothing.

/// The innovation is weighed against the sensor over windows of this length. This many in a row raise the alarm,
/// which is longer than a note's attack or the catching up with a change of temperature.
const WINDOW_MS: u32 = 200;
const WINDOWS: u32 = 3;
/// The share of the sensor's RMS that may go unexplained. On a tube of 140 Hz, a slip of 6 samples leaves this much.
const TOLERATED: f64 = 0.04;
/// A misfit that a probe has found harmless must grow by this factor to raise another alarm.
const EXCUSE: f64 = 1.5;

#[derive(Default)]
pub(super) struct Misfit {
    sensor_energy: f64,
    innovation_energy: f64,
    elapsed_ms: u32,
    bad_windows: u32,
    excused: f64,
}

impl Misfit {
    #[inline]
    pub fn hear(&mut self, sensor: f64) {
        self.sensor_energy += sensor * sensor;
    }

    /// Takes the innovation's energy each millisecond, or `None` while no note is held. Returns true on a misfit.
    pub fn update(&mut self, innovation_energy: Option<f64>) -> bool {
        let Some(energy) = innovation_energy else {
            *self = Self { bad_windows: self.bad_windows, excused: self.excused, ..Self::default() };
            return false;
        };
        self.innovation_energy += energy;
        self.elapsed_ms += 1;
        if self.elapsed_ms < WINDOW_MS {
            return false;
        }
        let share = (self.innovation_energy / self.sensor_energy.max(f64::MIN_POSITIVE)).sqrt();
        let bad_windows = if share > TOLERATED.max(self.excused) { self.bad_windows + 1 } else { 0 };
        let is_misfit = bad_windows >= WINDOWS;
        *self = if is_misfit {
            Self { excused: EXCUSE * share.min(1.0), ..Self::default() }
        } else {
            Self { bad_windows, excused: self.excused, ..Self::default() }
        };
        is_misfit
    }
}
