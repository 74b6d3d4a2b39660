//! What the user can say about how a measurement was made.

use std::str::FromStr;

/// Each field is named after the flag of `antinode fit` that sets it. The defaults leave it all to the file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// The channel, or the record of a UFF file, that holds the force, from 1. Zero says that none does.
    pub force_channel: Option<usize>,
    /// The sample rate of a time record that has no column of times.
    pub rate_hz: Option<f64>,
    pub exponential_window: Option<ExponentialWindow>,
}

/// The decay that an analyser imposed on its records, which adds to that of every mode.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ExponentialWindow {
    /// The time in which it falls to 1/e.
    DecayS(f64),
    /// What is left of it at the end of the record, between 0 and 1.
    EndShare(f64),
}

impl ExponentialWindow {
    /// Its rate on a record of this length.
    pub(super) fn damping_per_s(self, record_s: f64) -> f64 {
        match self {
            Self::DecayS(decay_s) => decay_s.recip(),
            Self::EndShare(share) => -share.ln() / record_s,
        }
    }
}

impl FromStr for ExponentialWindow {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim().replace(',', ".");
        let number = text.trim_end_matches(['%', 'm', 's']);
        match (number.trim().parse::<f64>(), &text[number.len()..]) {
            (Ok(percent), "%") if percent > 0.0 && percent <= 100.0 => Ok(Self::EndShare(percent / 100.0)),
            (Ok(time), "ms") if time > 0.0 => Ok(Self::DecayS(time / 1e3)),
            (Ok(time), "s" | "") if time > 0.0 => Ok(Self::DecayS(time)),
            _ => {
                Err("an exponential window is its time constant, such as 0.2 or 200ms, or its end value, such as 1%"
                    .into())
            }
        }
    }
}
