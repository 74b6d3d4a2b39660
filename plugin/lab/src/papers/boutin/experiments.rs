//! Sections 3.4 and 4: the paper's controllers, designed by its four steps on the engine's bar and closed by its bands.

use std::f64::consts::TAU;

use antinode_engine::controllers::LinearLaw;
use antinode_engine::controllers::bands::peak_band;
use antinode_engine::dsp::{cents_from_ratio, db_from_gain, gain_from_db};
use antinode_engine::link::{Library, Limits};
use antinode_engine::model::LoopModel;
use antinode_engine::settings::{BandSettings, ControllerKind, Settings};
use antinode_engine::simulation::{Scene, Voice};
use antinode_engine::{Complex64, Performance};

use super::summit::{FIRST_HZ, HEIGHT, RATE_HZ, Summit, summit, worst};
use crate::papers::Finding;
use crate::papers::Relation::Below;
use crate::stability::{Truth, critical_gains};

const THIRD_HZ: f64 = 2388.9;
/// Tables IV and V were made on a day when the first peak lay here.
const LATER_FIRST_HZ: f64 = 494.4;

const FIRST_SCALE: &str = "The tables' gains for mode 1 are about twice what the paper's own limit of 12.12 allows: 21 would howl. \
                           They must be on another scale.";
const THIRD_SCALE: &str = "The third mode's height is given only in a figure. Antinode's is inferred from section 3.3, and the \
                           tables imply one twice as high on their own scale.";
const SPURIOUS: &str =
    "The likely cause is the real bar's spurious mode at 529.7 Hz, which the paper's model and Antinode's leave out.";
const WHOLE_SAMPLES: &str =
    "The authors set each delay by measurement on the real bar; Antinode's bar has only the three modes.";
const TRIMMED: &str =
    "The authors trimmed each controller on the running loop. Here it is computed once, by the four steps.";

pub struct Bar(Voice);

/// A wanted peak: its frequency, the frequency of the mode's own, the change of height in dB, and the band's Q.
type Wish = (f64, f64, f64, f64);

impl Bar {
    pub fn new() -> Self {
        Self(Voice::new(RATE_HZ))
    }

    fn with<T>(&mut self, bands: &[BandSettings], read: impl FnOnce(&LoopModel, &dyn LinearLaw) -> T) -> T {
        let mut settings = Settings { controller: ControllerKind::Bands, ..Settings::default() };
        settings.bands.bands[..bands.len()].copy_from_slice(bands);
        let (performance, library) = (&Performance::default(), &Library::default());
        let scene = Scene { settings: &settings, performance, library, limits: &Limits::NONE, changed: true };
        self.0.start(None, None, &scene);
        let (controllers, context) = self.0.control(&scene);
        read(context.model.expect("a voice has a model"), &controllers.bands)
    }

    fn design(&mut self, (hz, own_hz, change_db, q): Wish) -> BandSettings {
        self.with(&[], |bar, _| {
            peak_band(hz, bar.response(own_hz).norm() * gain_from_db(change_db), q, bar.response(hz))
        })
    }

    /// The peak within a share of the wanted frequency, with its height counted from the wanted one.
    fn peak(&mut self, bands: &[BandSettings], (hz, own_hz, change_db, _): Wish, share: f64) -> Summit {
        self.with(bands, |bar, law| {
            let closed = |hz: f64| {
                (bar.response(hz).inv() - law.response(bar.z(Complex64::new(0.0, TAU * hz)), bar)).norm().recip()
            };
            let found = summit(closed, hz, share * hz, 2e-3 * share * hz);
            Summit {
                height_db: found.height_db - db_from_gain(bar.response(own_hz).norm() / HEIGHT) - change_db,
                ..found
            }
        })
    }

    pub fn strongest_cut(&mut self) -> Finding {
        let band = BandSettings {
            q: 3.0,
            gain: -1.0,
            phase_deg: 360.0 * 37.0 * FIRST_HZ / RATE_HZ,
            ..BandSettings::default()
        };
        let gains = self.with(&[band], |bar, law| critical_gains(&Truth::exact(bar.clone()), law));
        let limit = worst(gains.into_iter().filter(|&gain| gain > 0.0).map(|gain| -gain));
        Finding::bound("section 3.4", "gain at which a cut of Q 3 howls", "", (Below, -1000.0), limit).missed(
            (-492.0, 10.0),
            "The paper tests one mode with a constant phase. With a true delay, a strong cut feeds the third mode.",
        )
    }

    pub fn table_three(&mut self) -> Vec<Finding> {
        let columns = [
            (-10.0, 4.0, [("-51", -26.18), ("-28", -71.34)]),
            (-5.0, 4.0, [("-17", -9.42), ("-6", -25.68)]),
            (5.0, 100.0, [("12", 5.30), ("7", 14.44)]),
            (10.0, 100.0, [("21", 8.28), ("11", 22.56)]),
        ];
        let mut findings = Vec::new();
        let peaks = columns.map(|(change_db, q, gains)| {
            let wishes = [FIRST_HZ, THIRD_HZ].map(|hz| (hz, hz, change_db, q));
            let bands = wishes.map(|wish| self.design(wish));
            for ((band, printed), (mode, reason)) in bands.iter().zip(gains).zip([(1, FIRST_SCALE), (3, THIRD_SCALE)]) {
                findings.push(gain("Table III", format!("mode {mode}, {change_db:+} dB"), printed, band, reason));
            }
            wishes.map(|wish| self.peak(&bands, wish, 0.1))
        });
        const PLACE: &str = "section 4.2";
        const SPLIT: &str = "At the printed Q of 4, this cut splits the peak in two, and the higher half counts. How far \
                             that lies depends on the mode's Q, which is inferred.";
        let first = worst(peaks.iter().map(|[first, _]| first.percent_from(FIRST_HZ)));
        let raised = worst(peaks[2..].iter().map(|[_, third]| third.percent_from(THIRD_HZ)));
        let height_db = worst(peaks.iter().flatten().map(|peak| peak.height_db.abs()));
        findings.extend([
            Finding::printed(PLACE, "shift of peak 3 at -10 dB", "%", "0.99", peaks[0][1].percent_from(THIRD_HZ))
                .missed((5.57, 0.3), SPLIT),
            Finding::bound(PLACE, "worst shift of peak 1", "%", (Below, 0.1), first),
            Finding::bound(PLACE, "worst shift of a raised peak 3", "%", (Below, 0.08), raised),
            Finding::bound(PLACE, "worst error of height", "dB", (Below, 0.5), height_db).missed((1.52, 0.1), TRIMMED),
        ]);
        findings
    }

    /// Without the second filter, whose aim the paper does not give.
    pub fn table_four(&mut self) -> Vec<Finding> {
        let columns = [
            (466.7, 29.0, ("153", 87.96), ("66", 64.16), WHOLE_SAMPLES),
            (480.3, 29.0, ("54", 39.73), ("62", 60.22), WHOLE_SAMPLES),
            (508.9, 100.0, ("124", 41.06), ("27", 15.59), SPURIOUS),
            (523.8, 50.0, ("142", 93.55), ("35", 13.19), SPURIOUS),
        ];
        let (mut findings, third) = (Vec::new(), (THIRD_HZ, THIRD_HZ, 0.0, 0.0));
        let own_third_hz = self.peak(&[], third, 0.03).frequency_hz;
        let errors = columns.map(|(printed_hz, q, printed_gain, printed_delay, reason)| {
            let wish = (printed_hz * FIRST_HZ / LATER_FIRST_HZ, FIRST_HZ, 0.0, q);
            let (band, case) = (self.design(wish), format!("mode 1 at {printed_hz} Hz"));
            findings.push(delay("Table IV", &case, printed_delay, &band, reason));
            findings.push(gain("Table IV", case, printed_gain, &band, FIRST_SCALE));
            let (first, third) = (self.peak(&[band], wish, 0.012), self.peak(&[band], third, 0.03));
            [first.percent_from(wish.0), first.height_db.abs(), third.percent_from(own_third_hz), third.height_db.abs()]
        });
        let bound = |index: usize, quantity, unit, bound: f64| {
            Finding::bound("section 4.3", quantity, unit, (Below, bound), worst(errors.map(|errors| errors[index])))
        };
        findings.extend([
            bound(0, "worst error of frequency", "%", 0.1).missed((0.153, 0.01), TRIMMED),
            bound(1, "worst error of height", "dB", 0.4).missed((0.99, 0.05), TRIMMED),
            bound(2, "worst shift of peak 3", "%", 0.13),
            bound(3, "worst change of peak 3", "dB", 1.9),
        ]);
        findings
    }

    pub fn table_five(&mut self) -> Vec<Finding> {
        let first = (FIRST_HZ, FIRST_HZ, 7.5, 100.0);
        let first_band = self.design(first);
        let mut findings = vec![gain("Table V", "mode 1, +7.5 dB".into(), ("16", 7.0), &first_band, FIRST_SCALE)];
        let columns = [(2349.0, ("16", 34.63), ("16", 15.62)), (2489.0, ("33", 71.96), ("7", 7.87))];
        let errors = columns.map(|(hz, printed_gain, printed_delay)| {
            let third = (hz, THIRD_HZ, 10.0, 100.0);
            let (bands, case) = ([first_band, self.design(third)], format!("mode 3 at {hz} Hz"));
            findings.push(delay("Table V", &case, printed_delay, &bands[1], WHOLE_SAMPLES));
            findings.push(gain("Table V", case, printed_gain, &bands[1], THIRD_SCALE));
            let [first, third] = [first, third].map(|wish| self.peak(&bands, wish, 0.012));
            [cents_from_ratio(third.frequency_hz / hz), first.height_db, third.height_db].map(f64::abs)
        });
        let bound = |index: usize, quantity, unit, bound: f64| {
            Finding::bound("section 4.4", quantity, unit, (Below, bound), worst(errors.map(|errors| errors[index])))
        };
        findings.extend([
            bound(0, "worst error of peak 3's pitch", "cents", 1.5),
            bound(1, "worst error of peak 1's height", "dB", 0.2).missed((0.24, 0.03), TRIMMED),
            bound(2, "worst error of peak 3's height", "dB", 0.7),
        ]);
        findings
    }
}

/// `expected` is what step III gives on the closed form of Antinode's bar.
fn gain(
    place: &'static str,
    case: String,
    (printed, expected): (&str, f64),
    band: &BandSettings,
    reason: &'static str,
) -> Finding {
    Finding::printed(place, format!("{case}: gain"), "", printed, band.gain)
        .missed((expected, 0.02 * expected.abs()), reason)
}

fn delay(
    place: &'static str,
    case: &str,
    (printed, expected): (&str, f64),
    band: &BandSettings,
    reason: &'static str,
) -> Finding {
    let samples = band.phase_deg / 360.0 * RATE_HZ / band.frequency_hz;
    Finding::printed(place, format!("{case}: delay"), "samples", printed, samples).missed((expected, 0.2), reason)
}
