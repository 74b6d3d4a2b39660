//! A recorded run of sweeps, checked, and rid of its offset and its hum.

use antinode_engine::live::stimulus::{SWEEP_S, SweepOutcome, SweepReport};

use super::record::{Record, mean};
use super::{MeasureError, mains};

/// The shortest silence that tells the noise and the hum, and the most that is used: more was a wait for a ring to end.
const SILENCE_S: (f64, f64) = (0.4, 0.6);

pub struct Run {
    pub sensor: Vec<f64>,
    pub actuator: Vec<f64>,
    pub rate_hz: f64,
    pub silence_end: usize,
    /// Where the soft sweep starts, and the firm one.
    pub starts: [usize; 2],
    /// The firm sweep over the soft one, with its sign.
    pub ratio: f64,
    /// The RMS of the silence as it was recorded, with its hum.
    pub noise_floor: f64,
}

impl Run {
    pub fn new(sensor: &[f32], actuator: &[f32], rate_hz: f64, report: &SweepReport) -> Result<Self, MeasureError> {
        match report.outcome {
            SweepOutcome::Unfinished => return Err(MeasureError::Interrupted),
            SweepOutcome::NoSignal => return Err(MeasureError::NoSignal),
            SweepOutcome::Clipped => return Err(MeasureError::Clipping),
            SweepOutcome::Complete => {}
        }
        let end = report.end.min(sensor.len()).min(actuator.len());
        let lasts = |from: usize, to: usize, least_s: f64| to >= from && (to - from) as f64 >= least_s * rate_hz;
        let ratio = -report.level / report.first_level;
        let is_whole = lasts(0, report.silence_end, SILENCE_S.0)
            && lasts(report.silence_end, report.first_start, 0.0)
            && lasts(report.first_start, report.second_start, SWEEP_S)
            && lasts(report.second_start, end, SWEEP_S)
            && ratio.is_finite();
        let from = report.silence_end.saturating_sub((SILENCE_S.1 * rate_hz).round() as usize);
        let record = is_whole.then(|| Record::new(&sensor[from..end], &actuator[from..end], rate_hz)).flatten();
        let Record { sensor: mut heard, actuator, rate_hz, divisor } = record.ok_or(MeasureError::Interrupted)?;

        let silence_end = (report.silence_end - from) / divisor;
        let offset = mean(&heard[..silence_end]);
        heard.iter_mut().for_each(|sample| *sample -= offset);
        mains::remove(&mut heard, silence_end, rate_hz);
        let powers: Vec<f64> =
            sensor[from..report.silence_end].iter().map(|&y| (f64::from(y) - offset).powi(2)).collect();
        let starts = [report.first_start, report.second_start].map(|start| (start - from) / divisor);
        Ok(Self { sensor: heard, actuator, rate_hz, silence_end, starts, ratio, noise_floor: mean(&powers).sqrt() })
    }

    /// The mean square of the noise that is left.
    pub fn noise_power(&self) -> f64 {
        mean(&self.sensor[..self.silence_end].iter().map(|y| y * y).collect::<Vec<_>>())
    }
}
