//! The closed loop, measured through input 2 of a live engine round a plant that shares no code with it.

use std::collections::VecDeque;
use std::f64::consts::{PI, TAU};

use antinode_engine::live::Phase;
use antinode_engine::settings::{BandSettings, ControllerKind, InstrumentKind, SecondInput, Settings};
use antinode_engine::{Complex64, Engine};
use antinode_lab::closed_loop::{Comparison, Forecast, LoopError, Peak};
use antinode_lab::session::Session;

const RATE_HZ: f64 = 48_000.0;
const LATENCY: usize = 128;
/// Frequency, Q and height.
const MODES: [(f64, f64, f64); 2] = [(495.7, 72.9, -0.5), (1328.7, 52.0, 0.2)];

struct Rig {
    session: Session,
    engine: Engine,
    settings: Settings,
    amplifier: f64,
    states: [Complex64; 2],
    sent: VecDeque<f32>,
    random: fastrand::Rng,
}

/// Each mode's pole in `z`, and the gain of its input.
fn sections() -> [(Complex64, f64); 2] {
    MODES.map(|(hz, q, height)| {
        ((Complex64::new(-PI * hz / q, TAU * hz) / RATE_HZ).exp(), TAU * hz / q * height / RATE_HZ)
    })
}

/// From output 1 to input 1.
fn plant(hz: f64) -> Complex64 {
    let back = Complex64::cis(-TAU * hz / RATE_HZ);
    let mode =
        |(pole, gain): (Complex64, f64)| 0.5 * gain * ((1.0 - pole * back).inv() + (1.0 - pole.conj() * back).inv());
    sections().map(mode).iter().sum::<Complex64>() * back.powi(LATENCY as i32)
}

impl Rig {
    /// Measured and armed.
    fn new(mut settings: Settings) -> Self {
        (settings.instrument, settings.wiring.second_input) = (InstrumentKind::Live, SecondInput::Summing);
        let session = Session::new();
        let (sent, random) = (vec![0.0; LATENCY].into(), fastrand::Rng::with_seed(5));
        let mut rig = Self {
            engine: session.activate(RATE_HZ),
            session,
            settings,
            amplifier: 1.0,
            states: Default::default(),
            sent,
            random,
        };
        rig.play(&[0.0; 2400]);
        rig.settings.measure = true;
        rig.wait_for(Phase::Disarmed);
        rig.settings.arm = true;
        rig.wait_for(Phase::Armed);
        rig
    }

    fn wait_for(&mut self, phase: Phase) {
        let has_come =
            (0..60).any(|_| !self.play(&[0.0; 24_000]).is_empty() && self.session.telemetry().phase == phase);
        assert!(has_come, "{:?}", self.session.messages());
    }

    /// Input 1, while this plays into input 2.
    fn play(&mut self, summing: &[f32]) -> Vec<f32> {
        self.engine.set_settings(&self.settings);
        let (mut recording, sections) = (Vec::new(), sections());
        for block in summing.chunks(LATENCY) {
            let sense = |force: f32| {
                let modes = self.states.iter_mut().zip(sections).map(|(state, (pole, gain))| {
                    *state = *state * pole + gain * self.amplifier * f64::from(force) + 1e-25;
                    state.re
                });
                (modes.sum::<f64>() + 3e-5 * (self.random.f64() - 0.5)) as f32
            };
            let mut first: Vec<f32> = self.sent.drain(..block.len()).map(sense).collect();
            recording.extend(&first);
            self.engine.process(&mut first, &mut block.to_vec());
            self.sent.extend(first);
            self.session.poll();
        }
        recording
    }

    fn forecast(&self) -> Forecast {
        Forecast::new(&self.session.stored().unwrap(), &self.settings, RATE_HZ).unwrap()
    }

    /// The recording starts early, as a user's does.
    fn compare(&mut self) -> Comparison {
        let forecast = self.forecast();
        let sweep = forecast.sweep().unwrap();
        let recording = [self.play(&[0.0; 70_001]), self.play(&sweep)].concat();
        forecast.compare(&sweep, &recording).unwrap()
    }
}

#[track_caller]
fn assert_peak(peak: Option<Peak>, hz: f64, decay_s: f64) {
    let peak = peak.expect("a peak");
    let cents = 1200.0 * (peak.frequency_hz / hz).log2();
    assert!(cents.abs() < 1.0 && (peak.decay_s / decay_s - 1.0).abs() < 0.03, "{peak:?}");
}

#[test]
fn a_band_closes_the_loop_of_equation_two_and_a_turned_amplifier_shows() {
    let (hz, q) = (MODES[0].0, 3.0);
    let band = BandSettings {
        frequency_hz: hz,
        q,
        gain: 1.2,
        phase_deg: plant(hz).arg().to_degrees().rem_euclid(360.0),
        ..Default::default()
    };
    let mut settings = Settings { controller: ControllerKind::Bands, ..Settings::default() };
    settings.bands.bands[0] = band;
    let mut rig = Rig::new(settings);
    for amplifier in [1.0, 0.7] {
        rig.amplifier = amplifier;
        let comparison = rig.compare();
        for index in comparison.measured.within(450.0..550.0).chain(comparison.measured.within(1250.0..1400.0)) {
            let at_hz = index as f64 * comparison.measured.step_hz;
            let filter = Complex64::from_polar(band.gain, -band.phase_deg.to_radians() * at_hz / hz)
                / Complex64::new(1.0, q * (at_hz / hz - hz / at_hz));
            let closed = |gain: f64| (gain * plant(at_hz) / (1.0 - gain * plant(at_hz) * filter)).norm();
            let curves = [
                (&comparison.measured, closed(amplifier)),
                (&comparison.predicted, closed(1.0)),
                (&comparison.open, plant(at_hz).norm()),
            ];
            for (curve, wanted) in curves {
                let miss_db = 20.0 * (curve.sizes[index] / wanted).log10();
                assert!(miss_db.abs() < 0.1, "{miss_db} dB at {at_hz} Hz with the amplifier at {amplifier}");
            }
        }
        let distance = comparison.distance_from(&comparison.predicted);
        assert!(if amplifier == 1.0 { distance < 0.01 } else { distance > 0.3 }, "{distance}");
    }
}

#[test]
fn the_modal_controller_shows_the_pitch_and_decay_that_were_asked_through_the_input_gains() {
    let mut settings = Settings::default();
    (settings.modal.modes[0].pitch_cents, settings.modal.modes[0].decay_ratio) = (100.0, 3.0);
    (settings.wiring.input_gain_db, settings.wiring.second_input_gain_db) = (6.0, -10.0);
    let comparison = Rig::new(settings).compare();
    let natural = MODES.map(|(hz, q, _)| (hz, q / (PI * hz)));
    let [first, second] = [comparison.modes[0], comparison.modes[1]];
    assert_peak(first.open, natural[0].0, natural[0].1);
    for peak in [first.predicted, first.measured] {
        assert_peak(peak, natural[0].0 * (1.0_f64 / 12.0).exp2(), 3.0 * natural[0].1);
    }
    assert_peak(second.measured, natural[1].0, natural[1].1);
    assert!((second.measured.unwrap().height_db - 20.0 * (2.0 * MODES[1].2).log10()).abs() < 0.5, "{second:?}");
    assert!(comparison.distance_from(&comparison.predicted) < 0.02 && comparison.distance_from(&comparison.open) > 0.5);
}

#[test]
fn a_recording_without_the_whole_sweep_and_a_loop_that_sustains_itself_are_refused() {
    let mut rig = Rig::new(Settings::default());
    let forecast = rig.forecast();
    let sweep = forecast.sweep().unwrap();
    let recording = rig.play(&sweep);
    for part in [&recording[..400_000], &recording[100_000..]] {
        assert_eq!(forecast.compare(&sweep, part).err(), Some(LoopError::Cut));
    }
    rig.settings.wiring.second_input = SecondInput::Unused;
    assert_eq!(forecast.compare(&sweep, &rig.play(&sweep)).err(), Some(LoopError::NotHeard));
    rig.settings.modal.modes[0].sustain = 0.5;
    assert!(matches!(rig.forecast().sweep(), Err(LoopError::Endless(_))));
}
