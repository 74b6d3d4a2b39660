//! Everything the user sets, as one plain struct. Values arrive unsmoothed; the engine smooths them.

mod bands;
mod bar;
mod collocated;
mod drum;
mod modal;
mod perform;
mod wind;
mod xylophone;

pub use bands::*;
pub use bar::*;
pub use collocated::*;
pub use drum::*;
pub use modal::*;
pub use perform::*;
pub use wind::*;
pub use xylophone::*;

/// What the controller is wired to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum InstrumentKind {
    #[default]
    Bar,
    String,
    Drum,
    Tube,
    Xylophone,
    Measured,
    Live,
}

/// The control law.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ControllerKind {
    #[default]
    Modal,
    Bands,
    Analogs,
    Drum,
    Reed,
}

/// What input 2 carries in `Live`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SecondInput {
    #[default]
    Unused,
    /// Audio added to the actuator signal, to be played through the instrument.
    Summing,
    /// The drum's pressure sensor.
    Pressure,
}

/// The sensor and actuator channels of `Live`, and the limits on the actuator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WiringSettings {
    pub input_gain_db: f64,
    pub invert_polarity: bool,
    pub second_input: SecondInput,
    pub second_input_gain_db: f64,
    /// Linear level of the sensor on output 2.
    pub monitor_level: f64,
    /// The actuator's highest peak.
    pub ceiling_db: f64,
    /// The actuator's highest RMS over a few seconds.
    pub power_limit_db: f64,
    /// Whether the model follows the instrument's drift.
    pub tracking: bool,
}

impl Default for WiringSettings {
    fn default() -> Self {
        Self {
            input_gain_db: 0.0,
            invert_polarity: false,
            second_input: SecondInput::Unused,
            second_input_gain_db: 0.0,
            monitor_level: 0.0,
            ceiling_db: 0.0,
            power_limit_db: -9.0,
            tracking: true,
        }
    }
}

/// What all simulated instruments share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SimulationSettings {
    /// The round trip; 0 is the shortest loop, one sample.
    pub latency_ms: f64,
    /// Linear level at which input 1 excites the instrument.
    pub input_level: f64,
    pub output_gain_db: f64,
    /// From 0 (felt) to 1 (hard plastic).
    pub mallet_hardness: f64,
    /// From 0 (one end; a drum's centre) to 1 (the other end; a drum's rim).
    pub strike_position: f64,
}

impl Default for SimulationSettings {
    fn default() -> Self {
        Self { latency_ms: 0.0, input_level: 0.0, output_gain_db: 0.0, mallet_hardness: 0.6, strike_position: 0.44 }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub instrument: InstrumentKind,
    pub controller: ControllerKind,
    /// Acts on a rising edge; off disarms.
    pub arm: bool,
    /// Acts on a rising edge; turned off after more than half a second, it cancels.
    pub measure: bool,
    pub bypass: bool,
    pub perform: PerformSettings,
    pub wiring: WiringSettings,
    pub simulation: SimulationSettings,
    pub modal: ModalSettings,
    pub bands: BandsSettings,
    pub analogs: AnalogsSettings,
    pub drum_control: DrumControlSettings,
    pub reed: ReedSettings,
    pub bar: BarSettings,
    pub string: StringSettings,
    pub drum: DrumSettings,
    pub tube: TubeSettings,
    pub xylophone: XylophoneSettings,
}

impl Settings {
    pub fn is_live(&self) -> bool {
        self.instrument == InstrumentKind::Live
    }

    /// Whether `Mode n` means partial `n` of each sounding note. The other simulated instruments have a voice for
    /// each note, whose modes are its partials already.
    pub fn follows_notes(&self) -> bool {
        let has_one_loop = self.is_live() || self.is_guitar();
        // On the guitar, the performing controls could mean nothing else.
        let is_wanted = self.modal.follow_notes || (self.is_guitar() && self.perform.is_in_use());
        self.controller == ControllerKind::Modal && is_wanted && has_one_loop
    }

    /// Whether the instrument is the simulated guitar.
    pub fn is_guitar(&self) -> bool {
        self.instrument == InstrumentKind::String && self.string.model == StringModel::Guitar
    }

    /// Whether notes retune one instrument. The guitar has frets for that.
    pub fn is_steered(&self) -> bool {
        self.is_live() || (self.modal.steer_in_simulation && !self.is_guitar())
    }
}
