//! Buys, Sharp and Laney (2014): the loudspeaker on the tube, and the notes of the reed, measured on the engine.

use antinode_engine::Engine;
use antinode_engine::instruments::tube::AirColumn;
use antinode_engine::settings::{Loudspeaker, Settings, TubeDriver, TubeSettings};

use super::{Account, Finding, Row};
use crate::wind::tone::{blow, settings};
use crate::wind::{Coupling, Tone};

const RATE_HZ: f64 = 48_000.0;
const DRIVERS: [(&str, TubeDriver); 2] = [("piston", TubeDriver::Piston), ("hybrid", TubeDriver::Loudspeaker)];
/// Gamma and zeta, then Hz, RMS and centroid for each of the drivers.
const NOTES: [(f64, f64, [[f64; 3]; 2]); 5] = [
    (0.8, 0.1, [[140.11, 0.530, 257.0], [140.64, 0.441, 285.0]]),
    (0.5, 0.2, [[140.28, 0.421, 292.0], [140.63, 0.398, 264.0]]),
    (0.8, 0.2, [[140.70, 0.691, 451.0], [140.65, 0.661, 429.0]]),
    (1.0, 0.3, [[140.77, 0.903, 501.0], [140.67, 0.879, 461.0]]),
    (1.5, 0.3, [[140.15, 1.229, 299.0], [140.63, 1.040, 322.0]]),
];
/// Zeta, then the gamma of the threshold and of the extinction for each of the drivers.
const RANGES: [(f64, [[f64; 2]; 2]); 6] = [
    (0.10, [[0.468, 1.11], [0.527, 1.03]]),
    (0.15, [[0.418, 1.31], [0.454, 1.15]]),
    (0.20, [[0.395, 1.48], [0.420, 1.29]]),
    (0.25, [[0.382, 1.63], [0.401, 1.42]]),
    (0.30, [[0.374, 1.77], [0.388, 1.54]]),
    (0.35, [[0.368, 1.90], [0.380, 1.66]]),
];

pub(super) const ACCOUNT: Account = Account {
    id: "buys2014",
    credit: "Buys, Sharp and Laney (2014), Developing a hybrid wind instrument: using a loudspeaker to couple a \
             theoretical exciter to a real resonator",
    findings,
    not_compared: &[
        "Table 1 and the bore: they are the default loudspeaker and tube.",
        "The precision of the tube's modal fit, and figures 4, 5 and 8: the measurements are not given.",
        "The same notes from 50 to 400 Pa: a linear tube cannot but give them.",
        "The unstable zone near zeta 0.35: Antinode's reed is changed so as not to have it.",
    ],
};

fn findings() -> Vec<Finding> {
    let engine = &mut Engine::new(RATE_HZ).0;
    let tube = TubeSettings::default();
    let first = Coupling::of(&AirColumn::cylinder(tube.length_m, tube.bore_m), &tube.speaker, tube.bore_m)[0];
    let coupling = [
        Row::derived("coupling frequency of the computed tube", "Hz", 72.74, first.coupling_hz, 0.15),
        Row::derived("coupled pole", "Hz", 158.2, first.exact_hz, 0.2),
        Row::derived("Q of the coupled pole", "", 9.74, first.exact_q, 0.19),
    ];
    let inverse = [
        Row::derived("gain left by the inverse filter", "", 1.16, first.inverse_gain, 0.012),
        Row::derived("lead left by the inverse filter", "deg", 23.25, first.inverse_lead_deg, 0.23),
    ];
    [
        printed(engine, &tube, &first),
        Finding::derived("equations 1, 5 and 6, on a computed cylinder", coupling),
        Finding::derived("equations 1 and 11", inverse),
        Finding::derived("equations 5 and 17, and for the hybrid 1 and 10 to 14", notes(engine)),
    ]
    .concat()
}

fn printed(engine: &mut Engine, tube: &TubeSettings, first: &Coupling) -> Vec<Finding> {
    let as_stated = AirColumn::cylinder(0.58, tube.bore_m).modes[0].frequency_hz;
    let mut air = AirColumn::cylinder(tube.length_m, tube.bore_m);
    air.modes[0].amplitude_per_s *= (73.6 / first.coupling_hz).powi(2);
    let wider = Loudspeaker { area_m2: 4.0 * tube.speaker.area_m2, ..tube.speaker };
    let [own, wider] = [tube.speaker, wider].map(|speaker| Coupling::of(&air, &speaker, tube.bore_m)[0]);
    let lowest = threshold(engine, TubeDriver::Loudspeaker, 0.35);
    const PLACE: &str = "section 2.3";
    vec![
        Finding::printed(PLACE, "first resonance of a tube of the stated 58 cm", "Hz", "139.7", as_stated).missed(
            (144.1, 0.1),
            "A cylinder needs 59.83 cm for that pitch; the real tube's mount may add the rest. The other rows take 59.83 cm.",
        ),
        Finding::printed(PLACE, "coupling frequency", "Hz", "73.6", first.coupling_hz).missed(
            (72.74, 0.15),
            "The paper's tube was measured, and its first mode is 2.4 % stronger than a computed cylinder's.",
        ),
        Finding::printed(PLACE, "equation 8 at the printed coupling", "Hz", "157.8", own.coupled_hz)
            .missed((157.90, 0.05), "The equation gives 157.9 Hz for the paper's own rounded 139.7 and 73.6 Hz."),
        Finding::printed(PLACE, "equation 9 at the printed coupling: ratio of Qs", "", "0.33", own.q_ratio)
            .missed((0.339, 0.003), "The tube's Q is not printed. The computed one is 26.3, and 0.33 implies 27.4."),
        Finding::printed(PLACE, "that ratio falls, with a cone twice as wide, by", "x", "10", own.q_ratio / wider.q_ratio)
            .missed(
                (2.82, 0.05),
                "Equation 9 gives 11 only if the coupled frequency is held still; by equation 8 it doubles. The wider \
                 cone's mass is not printed, and is taken to be the same.",
            ),
        Finding::printed("section 3.2", "lowest threshold gamma, for zeta up to 0.35", "", "0.34", lowest).missed(
            (0.380, 0.01),
            "The paper's equations give 0.38 on a computed cylinder, or 0.37 with a piston. Its own tube's modes are \
             not printed.",
        ),
    ]
}

fn notes(engine: &mut Engine) -> Vec<Row> {
    let mut rows = Vec::new();
    for (column, (name, driver)) in DRIVERS.into_iter().enumerate() {
        for (zeta, gammas) in RANGES {
            let [lowest, highest] = gammas[column];
            let (threshold, extinction) = (threshold(engine, driver, zeta), extinction(engine, driver, zeta));
            rows.push(Row::derived(format!("{name}, zeta {zeta}: threshold gamma"), "", lowest, threshold, 0.01));
            rows.push(Row::derived(format!("{name}, zeta {zeta}: extinction gamma"), "", highest, extinction, 0.05));
        }
        for (gamma, zeta, values) in NOTES {
            let ([hz, rms, centroid], ours) = (values[column], tone(engine, &settings(driver, gamma, zeta)));
            let label = |quantity: &str| format!("{name}, gamma {gamma}, zeta {zeta}: {quantity}");
            rows.push(Row::derived(label("pitch"), "Hz", hz, ours.frequency_hz, 0.3));
            rows.push(Row::derived(label("RMS of P/PM"), "", rms, ours.rms, 0.03 * rms));
            rows.push(Row::derived(label("centroid"), "Hz", centroid, ours.centroid_hz, 0.1 * centroid));
        }
    }
    rows
}

fn samples(seconds: f64) -> usize {
    (seconds * RATE_HZ) as usize
}

fn tone(engine: &mut Engine, settings: &Settings) -> Tone {
    Tone::of(&blow(engine, settings, samples(1.2))[samples(0.8)..], RATE_HZ)
}

/// The breath at which the attack's ringing neither grows nor dies away, by bisection.
fn threshold(engine: &mut Engine, driver: TubeDriver, zeta: f64) -> f64 {
    let peak = |samples: &[f32]| samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    let (mut silent, mut sounding) = (0.34, 0.6);
    for _ in 0..8 {
        let gamma = 0.5 * (silent + sounding);
        let mut settings = settings(driver, gamma, zeta);
        // A slow attack leaves a ringing small enough to be linear.
        settings.reed.attack_ms = 20.0;
        let sensor = blow(engine, &settings, samples(0.3));
        let (early, late) = (peak(&sensor[samples(0.15)..samples(0.17)]), peak(&sensor[samples(0.28)..]));
        *(if late > early || late > 0.05 { &mut sounding } else { &mut silent }) = gamma;
    }
    0.5 * (silent + sounding)
}

/// The highest breath at which a note that has started goes on, by bisection. Just past it a note lingers for seconds.
fn extinction(engine: &mut Engine, driver: TubeDriver, zeta: f64) -> f64 {
    let (mut sounding, mut silent) = (0.95, 2.05);
    for _ in 0..6 {
        let gamma = 0.5 * (silent + sounding);
        let mut sensor = blow(engine, &settings(driver, gamma, zeta), samples(0.25));
        let mut unused = sensor.clone();
        let is_sounding = (0..11).all(|_| {
            sensor.fill(0.0);
            engine.process(&mut sensor, &mut unused);
            sensor[samples(0.23)..].iter().any(|sample| sample.abs() > 0.03)
        });
        *(if is_sounding { &mut sounding } else { &mut silent }) = gamma;
    }
    0.5 * (silent + sounding)
}
