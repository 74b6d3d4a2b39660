//! The list of pages. A new page is an entry here, and an arm in `Pages::show`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Page {
    Perform,
    Play,
    Setup,
    Model,
    Workshop,
    Analysis,
    Options,
}

impl Page {
    /// In the order of the tabs, each with its name and its tooltip.
    pub const ALL: &[(Self, &str, &str)] = &[
        (Self::Perform, "Perform", "Choose an instrument, turn Ring towards Mute or Endless, and play."),
        (Self::Play, "Play", "Play the instrument and move its resonances."),
        (Self::Setup, "Set up", "Five steps from the wiring to a real instrument under control."),
        (Self::Model, "Model", "Review, import and export the measured model, and choose the modes to control."),
        (Self::Workshop, "Workshop", "Shape a xylophone bar, solve it with its resonator, and play it."),
        (Self::Analysis, "Analysis", "For experts: the loop's Nyquist curve and its poles."),
        (Self::Options, "Options", "Zoom, devices, MIDI controllers, the flight recorder and keys."),
    ];

    pub fn tip(self) -> &'static str {
        Self::ALL.iter().find(|entry| entry.0 == self).map_or("", |entry| entry.2)
    }
}
