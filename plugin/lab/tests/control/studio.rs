//! Renders the simulated instruments, and measures what is heard.

use antinode_engine::dsp::cents_from_ratio;
use antinode_engine::settings::{BandSettings, ControllerKind, Settings};
use antinode_engine::{Complex64, Engine, Event, Signal};
use antinode_lab::ringdown::{Partial, partial_near};
use antinode_lab::session::Session;

pub const BAR_HZ: f64 = 495.7;
pub const BAR_DECAY_S: f64 = 72.9 / (std::f64::consts::PI * BAR_HZ);

pub struct Studio {
    pub session: Session,
    pub engine: Engine,
    pub rate: f64,
}

impl Studio {
    pub fn new(rate: f64, settings: &Settings) -> Self {
        Self::in_session(Session::new(), rate, settings)
    }

    pub fn in_session(session: Session, rate: f64, settings: &Settings) -> Self {
        let mut engine = session.activate(rate);
        engine.set_settings(settings);
        let mut studio = Self { session, engine, rate };
        studio.run(0.05);
        studio
    }

    pub fn hearing(mut self, signal: Signal) -> Self {
        self.engine.set_signal(signal);
        self
    }

    pub fn run(&mut self, seconds: f64) -> Vec<f32> {
        let mut output = vec![0.0; (seconds * self.rate).round() as usize];
        for block in output.chunks_mut(512) {
            self.engine.process(block, &mut [0.0; 512][..block.len()]);
            self.session.poll();
        }
        output
    }

    pub fn strike(&mut self, seconds: f64) -> Vec<f32> {
        self.engine.event(Event::MEDIUM_STRIKE);
        self.run(seconds)
    }

    /// The partial near `hz`, leaving out the first 40 ms.
    pub fn partial(&self, audio: &[f32], hz: f64) -> Partial {
        partial_near(&audio[(0.04 * self.rate) as usize..], self.rate, hz, 0.1).expect("a partial")
    }
}

pub fn with_band(band: BandSettings) -> Settings {
    let mut settings = Settings { controller: ControllerKind::Bands, ..Settings::default() };
    settings.bands.bands[0] = band;
    settings
}

#[track_caller]
pub fn assert_heard(heard: Partial, hz: f64, decay_s: f64, cents_allowed: f64, ratio_allowed: f64) {
    let (cents, ratio) = (cents_from_ratio(heard.frequency_hz / hz), heard.decay_s / decay_s);
    assert!(
        cents.abs() <= cents_allowed && ratio.max(1.0 / ratio) <= ratio_allowed && ratio > 0.0,
        "wanted {hz:.2} Hz and {decay_s:.4} s; heard {cents:+.2} cents from it and {ratio:.3} times the decay"
    );
}

pub fn peak(audio: &[f32]) -> f64 {
    audio.iter().fold(0.0, |peak, &sample| f64::from(sample.abs()).max(peak))
}

pub fn rms(audio: &[f32]) -> f64 {
    (audio.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / audio.len() as f64).sqrt()
}

pub fn spectrum_at(audio: &[f32], rate: f64, hz: f64) -> Complex64 {
    let step = Complex64::cis(-std::f64::consts::TAU * hz / rate);
    audio.iter().rev().fold(Complex64::ZERO, |sum, &sample| sum * step + f64::from(sample))
}

/// The largest fourth difference over the peak: a tone at `f` gives `(2 pi f / rate)^4`, and a step gives its size.
pub fn roughness(audio: &[f32]) -> f64 {
    let fourth =
        |five: &[f32]| five.iter().zip([1.0, -4.0, 6.0, -4.0, 1.0]).map(|(&x, w)| f64::from(x) * w).sum::<f64>();
    audio.windows(5).map(|five| fourth(five).abs()).fold(0.0, f64::max) / peak(audio)
}
