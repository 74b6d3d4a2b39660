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
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Pace {
    /// Set by the rate.
    #[default]
    Free,
    QuarterNotes(f64),
    Bars(f64),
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
        }
    }
}
