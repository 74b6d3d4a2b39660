//! Settings of the tube and of the reed.

/// A loudspeaker's Thiele-Small data. The default is the 1-inch driver of Buys, Sharp and Laney (2014).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loudspeaker {
    /// Re.
    pub resistance_ohm: f64,
    /// Bl.
    pub force_factor_tm: f64,
    /// Mms.
    pub mass_kg: f64,
    /// Fs.
    pub resonance_hz: f64,
    /// Qts.
    pub q: f64,
    /// Sd.
    pub area_m2: f64,
}

impl Default for Loudspeaker {
    fn default() -> Self {
        // The resonance is that of the paper's mass on its compliance of 0.684 mm/N.
        Self {
            resistance_ohm: 6.21,
            force_factor_tm: 3.36,
            mass_kg: 9.11e-3,
            resonance_hz: 63.76,
            q: 1.34,
            area_m2: 8.04e-4,
        }
    }
}

/// Where the simulated tube's resonances come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TubeShape {
    #[default]
    Cylinder,
    /// The imported impedance, or the cylinder while there is none.
    Imported,
}

/// What closes the simulated tube's near end and drives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TubeDriver {
    #[default]
    Loudspeaker,
    /// Rigid, and its flow is exactly the actuator signal.
    Piston,
}

/// The bore and the loudspeaker also tell the reed about a real tube.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TubeSettings {
    pub shape: TubeShape,
    pub driver: TubeDriver,
    pub length_m: f64,
    /// The inner diameter at the loudspeaker.
    pub bore_m: f64,
    /// From 0 (the sound is the pressure at the reed) to 1 (it rises by 6 dB an octave, as an open end radiates).
    pub brightness: f64,
    pub speaker: Loudspeaker,
}

impl Default for TubeSettings {
    fn default() -> Self {
        // The length is the one that gives the paper's first resonance, 139.7 Hz.
        Self {
            shape: TubeShape::Cylinder,
            driver: TubeDriver::Loudspeaker,
            length_m: 0.5983,
            bore_m: 0.0142,
            brightness: 0.0,
            speaker: Loudspeaker::default(),
        }
    }
}

/// What a breath controller or aftertouch does, once one has been heard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MidiBreath {
    /// Blows from nothing to `full_breath`.
    #[default]
    Replaces,
    /// Blows from `breath` to `full_breath`.
    Adds,
    Ignored,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ReedSettings {
    /// Gamma: the mouth pressure over the pressure that shuts the reed.
    pub breath: f64,
    /// Zeta: how far the reed is open at rest.
    pub embouchure: f64,
    pub midi_breath: MidiBreath,
    /// Gamma at the top of a breath controller's travel.
    pub full_breath: f64,
    /// The time constant with which the breath rises.
    pub attack_ms: f64,
    /// Turbulence in the breath, from 0 to 1.
    pub noise: f64,
    /// The pressure that shuts the reed, relative to what suits the rig.
    pub level_db: f64,
    /// The share of the tube's push on the cone that is cancelled.
    pub decoupling: f64,
}

impl Default for ReedSettings {
    fn default() -> Self {
        Self {
            breath: 0.7,
            embouchure: 0.3,
            midi_breath: MidiBreath::Replaces,
            full_breath: 1.0,
            attack_ms: 4.0,
            noise: 0.0,
            level_db: 0.0,
            decoupling: 1.0,
        }
    }
}
