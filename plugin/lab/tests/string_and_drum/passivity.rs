use std::f64::consts::TAU;

use antinode_engine::Complex64;
use antinode_engine::settings::{AnalogsSettings, PseudoVelocityForm};
use antinode_lab::collocated::{Part, impedance, parts, passive_below_hz, widest_phase_deg};

fn analogs(set: impl FnOnce(&mut AnalogsSettings)) -> AnalogsSettings {
    let mut analogs = AnalogsSettings::default();
    set(&mut analogs);
    analogs
}

#[test]
fn the_parts_have_the_impedance_of_the_law() {
    let analogs = analogs(|analogs| {
        (analogs.spring_n_per_m, analogs.damper_ns_per_m, analogs.mass_kg) = (40.0, 0.01, 1e-5);
        (analogs.bands[1].gain_ns_per_m, analogs.notched_ns_per_m, analogs.pseudo_velocity_ns_per_m) = (0.2, 0.3, 0.1);
        analogs.pseudo_velocity_form = PseudoVelocityForm::LowPass;
    });
    let chain = |links: &[Complex64]| links.iter().map(Complex64::inv).sum::<Complex64>().inv();
    for frequency_hz in [50.0, 300.0, 333.0, 2000.0] {
        let s = Complex64::new(0.0, TAU * frequency_hz);
        let built = parts(&analogs).into_iter().map(|part| match part {
            Part::Spring(spring) => spring / s,
            Part::Damper(damper) => damper.into(),
            Part::Mass(mass) => mass * s,
            Part::Absorber { spring, damper, mass, .. } => chain(&[spring / s, damper.into(), mass * s]),
            Part::Notch { link, mass, spring, damper, .. } => chain(&[link.into(), mass * s + damper + spring / s]),
            Part::Relaxation { spring, damper } => chain(&[spring / s, damper.into()]),
            other => panic!("{other:?} cannot be built"),
        });
        assert!((built.sum::<Complex64>() / impedance(&analogs, frequency_hz) - 1.0).norm() < 1e-12);
    }
}

#[test]
fn only_what_could_be_built_is_positive_real() {
    let setters: [fn(&mut AnalogsSettings) -> &mut f64; 5] = [
        |analogs| &mut analogs.spring_n_per_m,
        |analogs| &mut analogs.damper_ns_per_m,
        |analogs| &mut analogs.mass_kg,
        |analogs| &mut analogs.notched_ns_per_m,
        |analogs| &mut analogs.bands[0].gain_ns_per_m,
    ];
    for gain in setters {
        assert!(widest_phase_deg(&analogs(|analogs| *gain(analogs) = 0.01)) <= 90.0);
        assert!(widest_phase_deg(&analogs(|analogs| *gain(analogs) = -0.01)) > 90.0);
    }
    assert_eq!(widest_phase_deg(&AnalogsSettings::default()), 0.0);
    assert!(widest_phase_deg(&analogs(|analogs| analogs.pseudo_velocity_ns_per_m = 0.05)) > 90.0);
}

#[test]
fn a_late_damper_is_passive_up_to_a_quarter_period_and_a_late_spring_nowhere() {
    let damper = analogs(|analogs| analogs.damper_ns_per_m = 1.0);
    assert!((passive_below_hz(&damper, 12.0 / 48_000.0) - 1000.0).abs() < 0.01);
    assert_eq!(passive_below_hz(&damper, 0.0), f64::INFINITY);
    assert_eq!(passive_below_hz(&analogs(|analogs| analogs.spring_n_per_m = 1.0), 1e-5), 0.0);
    assert!((passive_below_hz(&analogs(|analogs| analogs.mass_kg = 1.0), 1e-3) - 500.0).abs() < 0.01);
}
