//! The mechanical parts that would act as the analogs do (the paper's figures 5, 7 and 9).

use std::f64::consts::TAU;

use antinode_engine::settings::{AnalogsSettings, PseudoVelocityForm};

/// One thing attached to the instrument. Springs are in N/m, dampers in N s/m and masses in kg; a negative value cannot
/// be built.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    /// To the ground.
    Spring(f64),
    /// To the ground.
    Damper(f64),
    Mass(f64),
    /// A band-pass: a spring, then a damper, then a free mass, in a chain.
    Absorber {
        frequency_hz: f64,
        spring: f64,
        damper: f64,
        mass: f64,
    },
    /// A notch: a damper to a mass, which a spring and a second damper hold to the ground.
    Notch {
        frequency_hz: f64,
        link: f64,
        mass: f64,
        spring: f64,
        damper: f64,
    },
    /// A low-pass: a spring, and then a damper to the ground.
    Relaxation {
        spring: f64,
        damper: f64,
    },
    /// Notches in series, which need not be passive, and so need not have an analog.
    NotchesInSeries(usize),
    /// The pseudo-velocity integral, which is not passive.
    Integral,
}

/// The parts, side by side, as they are before the bandwidth is limited.
pub fn parts(analogs: &AnalogsSettings) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut add = |gain: f64, part: Part| parts.extend((gain != 0.0).then_some(part));
    add(analogs.spring_n_per_m, Part::Spring(analogs.spring_n_per_m));
    add(analogs.damper_ns_per_m, Part::Damper(analogs.damper_ns_per_m));
    add(analogs.mass_kg, Part::Mass(analogs.mass_kg));
    for band in &analogs.bands {
        let (frequency_hz, damper, angular) = (band.frequency_hz, band.gain_ns_per_m, TAU * band.frequency_hz);
        let (spring, mass) = (damper * angular / band.q, damper / (angular * band.q));
        add(damper, Part::Absorber { frequency_hz, spring, damper, mass });
    }

    let link = analogs.notched_ns_per_m;
    let notched = match analogs.notches.iter().filter(|notch| notch.depth != 1.0).collect::<Vec<_>>()[..] {
        [] => Part::Damper(link),
        [notch] => {
            let (frequency_hz, angular) = (notch.frequency_hz, TAU * notch.frequency_hz);
            let mass = link * notch.q / ((1.0 - 1.0 / notch.depth) * angular);
            Part::Notch {
                frequency_hz,
                link,
                mass,
                spring: mass * angular * angular,
                damper: link / (notch.depth - 1.0),
            }
        }
        ref notches => Part::NotchesInSeries(notches.len()),
    };
    add(link, notched);

    let damper = analogs.pseudo_velocity_ns_per_m;
    let pseudo_velocity = match analogs.pseudo_velocity_form {
        PseudoVelocityForm::Integral => Part::Integral,
        PseudoVelocityForm::LowPass => Part::Relaxation { spring: damper * TAU * analogs.pseudo_velocity_hz, damper },
    };
    add(damper, pseudo_velocity);
    parts
}
