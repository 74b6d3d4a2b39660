//! The standalone's choice of audio and MIDI devices, as the editor sees it.
//!
//! The program implements [`Devices`]. This library calls no audio system, so the plugins link to none.

use anyhow::Result;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Backend {
    /// JACK if its server runs, or else the system's audio.
    #[default]
    Auto,
    /// JACK or PipeWire's JACK: the only backend quick enough for Live.
    Jack,
    /// ALSA, Core Audio or WASAPI. It delays the input by 150 ms, so it suits simulated instruments only.
    System,
    /// No audio.
    Dummy,
}

impl Backend {
    pub const ALL: [Self; 4] = [Self::Auto, Self::Jack, Self::System, Self::Dummy];

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "Automatic",
            Self::Jack => "JACK",
            Self::System => "System audio",
            Self::Dummy => "No audio",
        }
    }
}

/// With JACK the devices are ports, the server sets the rate, and the period is only a wish.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct DeviceChoice {
    pub backend: Backend,
    /// `None` leaves the input unconnected.
    pub input: Option<String>,
    /// `None` is the system's default. With JACK this is the actuator's port, and `None` leaves that unconnected.
    pub output: Option<String>,
    pub midi_input: Option<String>,
    pub sample_rate_hz: u32,
    pub period_samples: u32,
}

impl DeviceChoice {
    /// The period to ask PipeWire for. A long one suits the system's audio but not `Live`, and stands for 128 here.
    pub fn jack_period_samples(&self) -> u32 {
        if self.period_samples > 256 { 128 } else { self.period_samples }
    }
}

impl Default for DeviceChoice {
    fn default() -> Self {
        Self {
            backend: Backend::Auto,
            input: None,
            output: None,
            midi_input: None,
            sample_rate_hz: 48_000,
            period_samples: 512,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct DeviceList {
    /// The backend that was asked for, or the one that `Auto` stands for.
    pub backend: Backend,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub midi_inputs: Vec<String>,
}

pub trait Devices: Send + Sync {
    /// What is running now. Its backend is never `Auto`.
    fn current(&self) -> DeviceChoice;

    /// The period that the audio system gives now, whatever was asked of it.
    fn granted_period_samples(&self) -> u32 {
        self.current().period_samples
    }

    /// Asks the audio system, which takes too long to do on every frame.
    fn list(&self, backend: Backend) -> Result<DeviceList>;

    /// Remembers the choice and starts the program again with it, disarmed. It returns only with an error.
    fn choose(&self, choice: &DeviceChoice) -> Result<()>;
}
