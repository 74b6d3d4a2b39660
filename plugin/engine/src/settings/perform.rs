//! The few controls that a player reaches for, and what moves them. They are laid over the modes' own.

/// The places on the `harmonics` control, from 0 up.
pub const HARMONIC_CHOICES: [&str; 5] = ["Fundamental", "Octave", "Odd", "Even", "All"];

/// What moves by itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Movement {
    #[default]
    Off,
    ArpeggioUp,
    ArpeggioDown,
    ArpeggioUpAndDown,
    ArpeggioRandom,
    SweepHarmonics,
    SweepPitch,
    SweepRing,
}

/// The length of an arpeggio's step, or of a sweep's cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pace {
    /// Set by the rate.
    #[default]
    Free,
    EightBars,
    FourBars,
    TwoBars,
    Bar,
    Half,
    DottedQuarter,
    Quarter,
    DottedEighth,
    QuarterTriplet,
    Eighth,
    EighthTriplet,
    Sixteenth,
}

impl Pace {
    /// In quarter notes, where a bar has `bar` of them.
    pub fn beats(self, bar: f64) -> Option<f64> {
        Some(match self {
            Self::Free => return None,
            Self::EightBars => 8.0 * bar,
            Self::FourBars => 4.0 * bar,
            Self::TwoBars => 2.0 * bar,
            Self::Bar => bar,
            Self::Half => 2.0,
            Self::DottedQuarter => 1.5,
            Self::Quarter => 1.0,
            Self::DottedEighth => 0.75,
            Self::QuarterTriplet => 2.0 / 3.0,
            Self::Eighth => 0.5,
            Self::EighthTriplet => 1.0 / 3.0,
            Self::Sixteenth => 0.25,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MovementSettings {
    pub shape: Movement,
    pub pace: Pace,
    /// Steps or cycles a second, while the pace is free.
    pub rate_hz: f64,
    /// From 0 to 1.
    pub depth: f64,
    /// The highest harmonic that is visited.
    pub span: u8,
}

/// How the playing moves pitch and ring. Each is added to its control.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FollowingSettings {
    /// After the hardest stroke.
    pub stroke_cents: f64,
    pub stroke_ring: f64,
    /// From `time_s` after a stroke on.
    pub time_cents: f64,
    pub time_ring: f64,
    pub time_s: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PerformSettings {
    /// From -1 (mute) through 0 (natural) to 1 (endless).
    pub ring: f64,
    /// A place in [`HARMONIC_CHOICES`], or between two.
    pub harmonics: f64,
    pub pitch_cents: f64,
    /// The time in which a sustained note grows by 40 dB. At 0 it grows as fast as the loop allows.
    pub swell_s: f64,
    pub movement: MovementSettings,
    pub following: FollowingSettings,
    /// Whether MIDI is read as MPE before any message says so.
    pub is_mpe: bool,
}

impl PerformSettings {
    /// Whether anything is asked of the instrument.
    pub fn is_in_use(&self) -> bool {
        let (neutral, following) = (Self::default(), self.following);
        (self.ring, self.harmonics, self.pitch_cents) != (neutral.ring, neutral.harmonics, neutral.pitch_cents)
            || self.movement.shape != Movement::Off
            || FollowingSettings { time_s: neutral.following.time_s, ..following } != neutral.following
    }
}

impl Default for PerformSettings {
    fn default() -> Self {
        Self {
            ring: 0.0,
            harmonics: (HARMONIC_CHOICES.len() - 1) as f64,
            pitch_cents: 0.0,
            swell_s: 0.0,
            movement: MovementSettings { shape: Movement::Off, pace: Pace::Free, rate_hz: 2.0, depth: 1.0, span: 4 },
            following: FollowingSettings {
                stroke_cents: 0.0,
                stroke_ring: 0.0,
                time_cents: 0.0,
                time_ring: 0.0,
                time_s: 1.0,
            },
            is_mpe: false,
        }
    }
}
