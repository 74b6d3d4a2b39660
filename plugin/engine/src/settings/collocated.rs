//! Settings of the string and of the mechanical analogs.

use super::GainLimit;

pub const ANALOG_BAND_COUNT: usize = 8;
pub const NOTCH_COUNT: usize = 4;
pub const FURTHER_PAIR_COUNT: usize = 2;

/// What the instrument `String` is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StringModel {
    /// One string for each note, with its sensor and actuator at one point.
    #[default]
    Single,
    /// Six strings under one pickup and one driver. Its figures are fixed.
    Guitar,
}

/// Another sensor and actuator at one place of the string, with a passive analog of their own that has no delay.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FurtherPair {
    /// As a share of the length.
    pub position: f64,
    pub spring_n_per_m: f64,
    pub damper_ns_per_m: f64,
    pub mass_kg: f64,
}

impl FurtherPair {
    /// One that does nothing.
    pub const fn at(position: f64) -> Self {
        Self { position, spring_n_per_m: 0.0, damper_ns_per_m: 0.0, mass_kg: 0.0 }
    }

    pub fn is_on(&self) -> bool {
        *self != Self::at(self.position)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StringSettings {
    pub model: StringModel,
    /// Whether a key plucks the guitar. If not, it stops a string in silence and names the note to the controller.
    pub is_picked: bool,
    /// Whether a palm damps the guitar's other strings while a note is played.
    pub has_palm: bool,
    /// The fundamental when no note is played.
    pub pitch_hz: f64,
    pub partials: usize,
    /// `B`: partial `n` is sharp by the ratio `sqrt((1 + B n^2) / (1 + B))`.
    pub inharmonicity: f64,
    /// The time the fundamental takes to fall to 1/e.
    pub decay_s: f64,
    /// Partial `n` decays `1 + damping_rise (n^2 - 1)` times as fast as the fundamental.
    pub damping_rise: f64,
    /// The mass of each mode: half the string's.
    pub modal_mass_kg: f64,
    /// Where the sensor and the actuator are, as a share of the length.
    pub transducer_position: f64,
    /// The share of the length over which every sensor and actuator acts evenly.
    pub transducer_width: f64,
    pub pairs: [FurtherPair; FURTHER_PAIR_COUNT],
    pub mutes_on_release: bool,
    /// How sharp a full-velocity pluck starts.
    pub glide_cents: f64,
    /// A full-velocity pluck starts to die `1 + loss` times as fast as a quiet one.
    pub loss: f64,
}

impl StringSettings {
    /// Ten harmonic modes that all ring like the guitar string in Berdahl, Smith and Niemeyer's (2012) example.
    pub const PAPER: Self = Self {
        model: StringModel::Single,
        is_picked: true,
        has_palm: false,
        pitch_hz: 100.0,
        partials: 10,
        inharmonicity: 0.0,
        decay_s: 2.5,
        damping_rise: 0.0,
        modal_mass_kg: 0.001,
        transducer_position: 0.07,
        transducer_width: 0.0,
        pairs: [FurtherPair::at(0.5), FurtherPair::at(0.8)],
        mutes_on_release: false,
        glide_cents: 0.0,
        loss: 0.0,
    };

    pub fn has_further_pairs(&self) -> bool {
        self.pairs.iter().any(FurtherPair::is_on)
    }
}

impl Default for StringSettings {
    fn default() -> Self {
        Self { pitch_hz: 110.0, partials: 40, inharmonicity: 5e-5, damping_rise: 0.03, ..Self::PAPER }
    }
}

/// What the sensor measures. Full scale is 1 mm, 1 m/s or 1000 m/s^2.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SensorKind {
    Displacement,
    #[default]
    Velocity,
    Acceleration,
}

impl SensorKind {
    /// The angular frequency at which a motion reads the same on all three.
    pub const REFERENCE_RAD_PER_S: f64 = 1000.0;

    /// How many times the velocity is differentiated.
    pub fn order(self) -> i32 {
        self as i32 - 1
    }
}

/// How the analogs meet the round trip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AnalogLoop {
    /// They act on the motion that the model predicts. Without a model, as `Direct`.
    #[default]
    Predicted,
    /// They act on the sensor, a round trip late.
    Direct,
}

/// The filter that damps mainly the lowest modes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PseudoVelocityForm {
    /// Minus a leaky integral of the displacement. It is not passive.
    #[default]
    Integral,
    /// A first-order low-pass of the velocity, which is.
    LowPass,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AnalogBand {
    pub frequency_hz: f64,
    pub q: f64,
    /// The damper that it is at its own frequency.
    pub gain_ns_per_m: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Notch {
    pub frequency_hz: f64,
    pub q: f64,
    /// Alpha: the damping at the notch's frequency is divided by it, so 1 is no notch.
    pub depth: f64,
}

/// Every gain is signed; a positive one is a part that could be built.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AnalogsSettings {
    pub spring_n_per_m: f64,
    pub damper_ns_per_m: f64,
    pub mass_kg: f64,
    /// In parallel.
    pub bands: [AnalogBand; ANALOG_BAND_COUNT],
    /// A second damper, with the notches in series.
    pub notched_ns_per_m: f64,
    pub notches: [Notch; NOTCH_COUNT],
    /// The damper that pseudo-velocity feedback is at `pseudo_velocity_hz`.
    pub pseudo_velocity_ns_per_m: f64,
    pub pseudo_velocity_hz: f64,
    pub pseudo_velocity_form: PseudoVelocityForm,
    /// The corner of a first-order low-pass on the whole force. From [`Self::UNLIMITED_HZ`] up there is none.
    pub bandwidth_hz: f64,
    pub loop_kind: AnalogLoop,
    pub gain_limit: GainLimit,
    /// The simulated string is fitted with this sensor and this actuator.
    pub sensor: SensorKind,
    pub full_scale_n: f64,
}

impl AnalogsSettings {
    pub const UNLIMITED_HZ: f64 = 20_000.0;

    /// The bandwidth, if it is limited.
    pub fn low_pass_hz(&self) -> Option<f64> {
        (self.bandwidth_hz < Self::UNLIMITED_HZ).then_some(self.bandwidth_hz)
    }
}

impl Default for AnalogsSettings {
    fn default() -> Self {
        let odd_partial_hz = |index: usize| (2 * index + 1) as f64 * StringSettings::default().pitch_hz;
        Self {
            spring_n_per_m: 0.0,
            damper_ns_per_m: 0.0,
            mass_kg: 0.0,
            bands: std::array::from_fn(|index| AnalogBand {
                frequency_hz: odd_partial_hz(index),
                q: 20.0,
                gain_ns_per_m: 0.0,
            }),
            notched_ns_per_m: 0.0,
            notches: [(300.0, 10.0), (600.0, 1.0), (900.0, 1.0), (1200.0, 1.0)].map(|(frequency_hz, depth)| Notch {
                frequency_hz,
                q: 1.0,
                depth,
            }),
            pseudo_velocity_ns_per_m: 0.0,
            pseudo_velocity_hz: 100.0,
            pseudo_velocity_form: PseudoVelocityForm::default(),
            bandwidth_hz: Self::UNLIMITED_HZ,
            loop_kind: AnalogLoop::default(),
            gain_limit: GainLimit::Always,
            sensor: SensorKind::default(),
            full_scale_n: 1.0,
        }
    }
}
