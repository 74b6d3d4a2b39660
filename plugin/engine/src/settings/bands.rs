//! Settings of the band-pass controller.

pub const BAND_COUNT: usize = 8;

/// One band: gain x unit-peak band-pass x delay, in positive feedback.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BandSettings {
    pub frequency_hz: f64,
    pub q: f64,
    /// Signed and linear.
    pub gain: f64,
    /// Lag at the band's frequency.
    pub phase_deg: f64,
    /// Delay beyond the phase.
    pub delay_ms: f64,
    /// With a model, gain and phase follow from the frequency and `height_db`; the three above are ignored.
    pub align: bool,
    /// The wanted peak, relative to the nearest mode's own.
    pub height_db: f64,
}

impl Default for BandSettings {
    fn default() -> Self {
        Self { frequency_hz: 495.7, q: 10.0, gain: 0.0, phase_deg: 0.0, delay_ms: 0.0, align: false, height_db: 0.0 }
    }
}

/// When each band's gain is held below the value at which the model says the loop turns unstable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GainLimit {
    #[default]
    LiveOnly,
    Always,
    Off,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BandsSettings {
    pub bands: [BandSettings; BAND_COUNT],
    pub gain_limit: GainLimit,
}

impl Default for BandsSettings {
    fn default() -> Self {
        let frequencies_hz = [495.7, 1328.7, 2388.9, 125.0, 250.0, 800.0, 3500.0, 5000.0];
        Self {
            bands: frequencies_hz.map(|frequency_hz| BandSettings { frequency_hz, ..BandSettings::default() }),
            gain_limit: GainLimit::default(),
        }
    }
}
