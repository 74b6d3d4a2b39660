//! Settings of the drum and of its controller.

/// A tom-tom closed by a loudspeaker. The default has the dimensionless groups of Wijnand et al. (2019).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DrumSettings {
    pub radius_m: f64,
    pub depth_m: f64,
    pub tension_n_per_m: f64,
    /// The head alone, without the air that it moves.
    pub film_kg_per_m2: f64,
    pub friction_kg_per_m2_s: f64,
    /// A mode with `x` times the first one's wavenumber has `1 + damping_rise (x - 1)` times the friction.
    pub damping_rise: f64,
    /// How many axisymmetric modes there are.
    pub modes: usize,
    /// How loud the modes with nodal diameters are, from 0 to 1.
    pub overtone_level: f64,
    pub speaker_area_m2: f64,
    pub speaker_mass_kg: f64,
    pub speaker_stiffness_n_per_m: f64,
    pub speaker_resistance_ns_per_m: f64,
    /// Bl.
    pub force_factor_n_per_a: f64,
    /// The current of a full-scale actuator signal.
    pub full_scale_a: f64,
    /// Where the head's sensor sits, from 0 at the centre to 1 at the rim.
    pub sensor_position: f64,
    /// Whether the simulated drum has a microphone in its cavity.
    pub has_pressure_sensor: bool,
    /// How sharp a full-velocity stroke starts.
    pub glide_cents: f64,
    /// A full-velocity stroke starts to die `1 + loss` times as fast as a quiet one.
    pub loss: f64,
}

impl DrumSettings {
    /// Whether the drum is the same at every level.
    pub fn is_linear(&self) -> bool {
        (self.glide_cents, self.loss) == (0.0, 0.0)
    }
}

impl Default for DrumSettings {
    fn default() -> Self {
        Self {
            radius_m: 0.1524,
            depth_m: 0.213_628,
            tension_n_per_m: 2783.85,
            film_kg_per_m2: 0.262,
            friction_kg_per_m2_s: 22.3686,
            damping_rise: 0.0,
            modes: 8,
            overtone_level: 0.5,
            speaker_area_m2: 0.0214,
            speaker_mass_kg: 0.024_609_2,
            speaker_stiffness_n_per_m: 880.482,
            speaker_resistance_ns_per_m: 1.217_13,
            force_factor_n_per_a: 7.0,
            full_scale_a: 20.0,
            sensor_position: 0.0,
            has_pressure_sensor: false,
            glide_cents: 0.0,
            loss: 0.0,
        }
    }
}

/// How the loudspeaker is brought to the position that gives the wanted pressure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DrumLaw {
    /// Its error dies away as its own mode does, so only the membrane's mode moves. It needs no physical data.
    #[default]
    Smooth,
    /// The finite-time law with both exponents at 1.
    Linear,
    /// The finite-time law with its gains bounded near zero error, so that it does not chatter.
    Bounded,
    /// Equation 16 with the reference's acceleration.
    FiniteTime,
    /// Equation 16.
    AsPrinted,
}

/// What is asked of the first membrane mode, relative to the mode as measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DrumControlSettings {
    pub pitch_cents: f64,
    pub decay_ratio: f64,
    pub law: DrumLaw,
    /// Which `Mode n` it is; 0 leaves that to the controller.
    pub mode: usize,
}

impl Default for DrumControlSettings {
    fn default() -> Self {
        Self { pitch_cents: 0.0, decay_ratio: 1.0, law: DrumLaw::default(), mode: 0 }
    }
}
