//! Ulveczki and Rucz. The paper prints no geometry, so every bar here is Antinode's own.

use antinode_engine::instruments::xylophone::{Oscillator, factory_bars};
use antinode_fem::{
    Coupled, Design, Detail, Ensemble, FACTORY_NOTES, Geometry, Kind, Material, Request, Strike, bar_modes, quietly,
};
use antinode_lab::papers::Relation::{Above, Below};
use antinode_lab::papers::{Account, Finding, Row};

const PLACE: &str = "results";
const F4: u8 = 65;
const A5: u8 = 81;

pub const ACCOUNT: Account = Account {
    id: "ulveczki",
    credit: "Ulveczki and Rucz, Coupled vibroacoustic finite element model of the sound production of the xylophone",
    findings: || [tuning(), strokes(), resonator(), Finding::derived("equation 1, by CalculiX 2.20", bars())].concat(),
    not_compared: &[
        "Table 1, the errors of the overtones and the changes of modulus: the bars and the resonators are not described.",
        "The ratios 1 : 4 : 10 of the low bars, to which the factory bars are tuned.",
        "That a stroke at the middle lacks the second partial, which a symmetric bar cannot but do.",
    ],
};

fn tuning() -> Vec<Finding> {
    let bar = &factory_bars()[usize::from(A5 - FACTORY_NOTES.start())];
    let third = bar.modes().iter().filter(|mode| mode.is_partial).nth(2);
    let ratio = third.map_or(f64::NAN, |mode| mode.oscillator.frequency_hz / bar.pitch_hz());
    vec![Finding::printed(PLACE, "third partial over the first, at A5", "", "7", ratio).missed(
        (9.3, 0.2),
        "It depends on the stock and the shape of the cut, which are not printed. On the factory bars it falls less.",
    )]
}

/// Figure 4, on F4 in vacuum.
fn strokes() -> Vec<Finding> {
    let design = Design::default();
    let coupled = Coupled::new(&design, &Detail { in_vacuum: true, ..Detail::default() }, &mut quietly).ok();
    let stroke = |speed_m_s: f64| {
        let strike = Strike { speed_m_s, duration_s: 0.01, ..Strike::medium(&design) };
        let note = coupled.as_ref()?.strike(&strike, &mut quietly).ok()?;
        let (from_s, to_s) = *note.contacts_s().first()?;
        Some([note.force_n.iter().copied().fold(0.0, f64::max), to_s - from_s])
    };
    let [soft, hard] = [1.0, 4.0].map(|speed_m_s| stroke(speed_m_s).unwrap_or([f64::NAN; 2]));
    vec![
        Finding::bound(PLACE, "peak force at 4 m/s over that at 1 m/s", "", (Above, 1.0), hard[0] / soft[0]),
        Finding::bound(PLACE, "contact time at 4 m/s over that at 1 m/s", "", (Below, 1.0), hard[1] / soft[1]),
    ]
}

/// Figure 7, on the factory F4.
fn resonator() -> Vec<Finding> {
    let bar = &factory_bars()[usize::from(F4 - FACTORY_NOTES.start())];
    let [tuned, untuned] = [1.0, 0.89].map(|ratio| {
        let tube = bar.resonator()?;
        let resonator = Oscillator { frequency_hz: ratio * tube.oscillator.frequency_hz, ..tube.oscillator };
        Ensemble { resonator, bars: vec![(bar.modes()[0].oscillator, tube.coupling)] }.outcomes().pop()
    });
    let [exposure, decay] =
        tuned.zip(untuned).map_or([f64::NAN; 2], |(a, b)| [a.exposure / b.exposure, a.decay_s / b.decay_s]);
    vec![
        Finding::bound(
            PLACE,
            "sound over a tuned resonator, against one a tone flat",
            "dB",
            (Above, 0.0),
            10.0 * exposure.log10(),
        ),
        Finding::bound(PLACE, "ratio of those decay times, which the paper finds far lower", "", (Below, 1.0), decay),
    ]
}

fn bars() -> Vec<Row> {
    let plain = Geometry { length_m: 0.3, width_m: 0.03, thickness_m: 0.01, cut: None };
    let bars = [
        ("aluminium bar", plain, Material::ALUMINIUM, 0.002, [579.45, 1587.2, 3082.9, 2929.2]),
        ("undercut rosewood F4", Geometry::F4, Material::ROSEWOOD, 0.003, [348.80, 1393.8, 3490.3, 648.2]),
    ];
    let modes = [(Kind::Vertical, "vertical", 0), (Kind::Vertical, "vertical", 1), (Kind::Vertical, "vertical", 2)];
    let modes = modes.into_iter().chain([(Kind::Torsional, "torsional", 0)]);
    let mut rows = Vec::new();
    for (name, geometry, material, share, expected) in bars {
        let solved = bar_modes(&geometry, &material, &Request::default(), &mut quietly).map(|bar| bar.modes);
        let solved = solved.unwrap_or_default();
        for ((kind, kind_name, index), expected_hz) in modes.clone().zip(expected) {
            let found = solved.iter().filter(|mode| mode.kind == kind).nth(index);
            let (quantity, ours) =
                (format!("{name}: {kind_name} mode {}", index + 1), found.map(|mode| mode.frequency_hz));
            rows.push(Row::derived(quantity, "Hz", expected_hz, ours.unwrap_or(f64::NAN), share * expected_hz));
        }
    }
    rows
}
