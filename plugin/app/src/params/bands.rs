//! The band-pass controller.

use antinode_engine::settings::{BAND_COUNT, ControllerKind, GainLimit};

use super::{Scope, Table};

const SCOPE: Scope = Scope::Controller(ControllerKind::Bands);
const GAIN_LIMITS: &[(&str, GainLimit)] =
    &[("Live Only", GainLimit::LiveOnly), ("Always", GainLimit::Always), ("Off", GainLimit::Off)];

pub(super) fn declare(table: &mut Table) {
    table.group("Bands", SCOPE);
    table
        .choice("band_gain_limit", "Band Gain Limit", GAIN_LIMITS, |s| &mut s.bands.gain_limit)
        .tip("When each band's gain is held below the value at which the model says that the loop turns unstable.");
    (0..BAND_COUNT).for_each(|band| declare_band(table, band));
}

fn declare_band(table: &mut Table, band: usize) {
    let number = band + 1;
    let id = |what: &str| format!("band{number}_{what}");
    let name = |what: &str| format!("Band {number} {what}");
    table.group(&format!("Bands/Band {number}"), SCOPE);
    table
        .number(&id("frequency"), &name("Frequency"), 20.0..=20_000.0, move |s| &mut s.bands.bands[band].frequency_hz)
        .unit("Hz")
        .logarithmic()
        .tip("The centre of the band-pass filter.");
    table
        .number(&id("q"), &name("Q"), 0.001..=1000.0, move |s| &mut s.bands.bands[band].q)
        .logarithmic()
        .tip("The band's frequency divided by its width.");
    table
        .number(&id("gain"), &name("Gain"), -1000.0..=1000.0, move |s| &mut s.bands.bands[band].gain)
        .unit("x")
        .fine_near_zero(1.0)
        .tip("Linear gain at the band's frequency, in positive feedback. 0 turns the band off.");
    table
        .number(&id("phase"), &name("Phase"), 0.0..=360.0, move |s| &mut s.bands.bands[band].phase_deg)
        .unit("deg")
        .tip("Lag at the band's frequency, made with a delay.");
    table
        .number(&id("delay"), &name("Delay"), 0.0..=20.0, move |s| &mut s.bands.bands[band].delay_ms)
        .unit("ms")
        .fine_near_zero(1.0)
        .tip("Delay beyond the phase.");
    table
        .switch(&id("align"), &name("Align"), move |s| &mut s.bands.bands[band].align)
        .tip("With a model, sets gain and phase from the frequency and the height, so that one lane moves a peak.");
    table
        .number(&id("height"), &name("Height"), -30.0..=30.0, move |s| &mut s.bands.bands[band].height_db)
        .unit("dB")
        .tip("The peak that an aligned band aims for, relative to the nearest mode's own.");
}
