//! Impact and shaker tests: the frequency response from a recorded force and the motion that it caused.
//!
//! Each hit, or the whole of a sweep or a noise, is transformed in one piece. The ratio of the two spectra is then free
//! of leakage, however long the instrument rings. Several hits are averaged as `H1 = Σ Y X* / Σ |X|²`.

mod error;
mod force;
mod hits;
mod pulses;
mod shaker;
mod transfer;

pub use error::ImpactError;
pub(crate) use force::find_force;
pub(crate) use hits::is_clipped;
pub(crate) use transfer::{Test, closing_rate, mean_coherence};

/// The response of `motion` to `force`, with its coherence, in the band that the force drives.
pub(crate) fn test(
    force: &[f32],
    motion: &[f32],
    rate_hz: f64,
    notes: &mut Vec<String>,
    warnings: &mut Vec<String>,
) -> Result<Test, ImpactError> {
    for (samples, error) in [(force, ImpactError::NoForce), (motion, ImpactError::NoResponse)] {
        if samples.iter().all(|&x| x == samples[0]) {
            return Err(error);
        }
    }
    let test = match pulses::find(force, rate_hz) {
        Some(pulses) => hits::average(&pulses, force, motion, rate_hz, notes),
        None => {
            if force::rings(force, rate_hz) {
                warnings
                    .push("the force has resonances of its own, so it may be a response: check --force-channel".into());
            }
            shaker::whole(force, motion, rate_hz, notes)
        }
    };
    let response = &test.response;
    let ([low_hz, .., high_hz], Some(coherence)) = (&response.frequencies_hz[..], mean_coherence(response)) else {
        return Err(ImpactError::NoResponse);
    };
    notes.push(format!("the force drives {low_hz:.0} to {high_hz:.0} Hz, where the coherence is {coherence:.3}"));
    Ok(test)
}
