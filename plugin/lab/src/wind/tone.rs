//! Blows the simulated tube and measures the note, as the paper's figure 8 does.

use antinode_engine::instruments::tube::BEATING_PRESSURE;
use antinode_engine::settings::{ControllerKind, InstrumentKind, Settings, TubeDriver};
use antinode_engine::{Engine, Event, Signal};
use realfft::RealFftPlanner;

use crate::ringdown::partial_near;

/// The centroid is taken below the paper's low-pass.
const CENTROID_BELOW_HZ: f64 = 6000.0;

/// A steady note at the sensor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tone {
    /// Of the strongest partial; not a number in silence.
    pub frequency_hz: f64,
    /// Of `P / PM`, for a reed that shuts at [`BEATING_PRESSURE`].
    pub rms: f64,
    /// Weighted by magnitude.
    pub centroid_hz: f64,
}

impl Tone {
    pub fn of(samples: &[f32], sample_rate_hz: f64) -> Self {
        let len = samples.len();
        let hann = |index: usize| (std::f64::consts::PI * index as f64 / len as f64).sin().powi(2);
        let mut windowed: Vec<f64> = samples.iter().enumerate().map(|(at, &x)| f64::from(x) * hann(at)).collect();
        let weighted: f64 = windowed.iter().zip(samples).map(|(windowed, &x)| windowed * f64::from(x)).sum();
        let transform = RealFftPlanner::new().plan_fft_forward(len);
        let mut spectrum = transform.make_output_vec();
        transform.process(&mut windowed, &mut spectrum).expect("the lengths are the plan's own");
        let bins =
            spectrum.iter().enumerate().map(|(bin, value)| (bin as f64 * sample_rate_hz / len as f64, value.norm()));
        let (strongest_hz, _) = bins.clone().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let low = bins.filter(|(hz, _)| *hz < CENTROID_BELOW_HZ);
        let (moment, total) = low.fold((0.0, 0.0), |(moment, total), (hz, size)| (moment + hz * size, total + size));
        let partial = (total > 0.0).then(|| partial_near(samples, sample_rate_hz, strongest_hz, 0.06)).flatten();
        Self {
            frequency_hz: partial.map_or(f64::NAN, |partial| partial.frequency_hz),
            rms: (2.0 * weighted / len as f64).sqrt() / BEATING_PRESSURE,
            centroid_hz: moment / total,
        }
    }
}

/// The paper's tube under a reed.
pub(crate) fn settings(driver: TubeDriver, breath: f64, embouchure: f64) -> Settings {
    let mut settings =
        Settings { instrument: InstrumentKind::Tube, controller: ControllerKind::Reed, ..Settings::default() };
    (settings.tube.driver, settings.reed.breath, settings.reed.embouchure) = (driver, breath, embouchure);
    settings
}

/// The sensor signal after a medium key is pressed on an engine at rest.
pub(crate) fn blow(engine: &mut Engine, settings: &Settings, samples: usize) -> Vec<f32> {
    engine.reset();
    engine.set_signal(Signal::Sensor);
    engine.set_settings(settings);
    engine.event(Event::MEDIUM_STRIKE);
    let mut sensor = vec![0.0; samples];
    engine.process(&mut sensor, &mut vec![0.0; samples]);
    sensor
}
