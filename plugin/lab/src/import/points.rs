//! The checks that every imported frequency response passes, whatever its format.

use num_complex::Complex64;

use super::{Column, ImportError};
use crate::response::Response;

const MAX_FREQUENCY_HZ: f64 = 1e7;
/// 300 dB: past any physical unit, and still safe to square and sum.
const MAX_MAGNITUDE: f64 = 1e15;
/// Analysers round a perfect coherence to a little over 1.
pub(super) const MAX_COHERENCE: f64 = 1.01;
pub(super) const POWER_NOTE: &str = "the values are read as power, and their square root is fitted";

pub(super) struct Point {
    /// Its line or number in the file, for messages.
    pub place: usize,
    pub frequency_hz: f64,
    pub value: Complex64,
    pub coherence: Option<f64>,
}

/// The magnitude that a level stands for. A negative one stays negative, to be refused with its place.
pub(super) fn magnitude(level: f64, scale: Column) -> f64 {
    match scale {
        Column::Decibels => 10f64.powf(level / 20.0),
        Column::Power if level > 0.0 => level.sqrt(),
        _ => level,
    }
}

/// Puts the points in rising order. `noun` says what their places count.
pub(super) fn into_response(
    mut points: Vec<Point>,
    has_phase: bool,
    noun: &str,
    notes: &mut Vec<String>,
) -> Result<Response, ImportError> {
    let damaged = |point: &Point, cause: String| Err(ImportError::Damaged(format!("{noun} {}: {cause}", point.place)));
    let is_above_one = |point: &&Point| point.coherence.is_some_and(|coherence| coherence > MAX_COHERENCE);
    if 2 * points.iter().filter(is_above_one).count() > points.len() {
        notes.push("the coherence is read as per cent".into());
        points.iter_mut().flat_map(|point| &mut point.coherence).for_each(|coherence| *coherence /= 100.0);
    }
    for point @ Point { frequency_hz, value, coherence, .. } in &points {
        if !(0.0..=MAX_FREQUENCY_HZ).contains(frequency_hz) {
            return damaged(point, format!("the frequency {frequency_hz:?} Hz is not between 0 and 10 MHz"));
        }
        if !(0.0..=MAX_MAGNITUDE).contains(&value.norm()) {
            return damaged(point, format!("the magnitude is not a number up to {MAX_MAGNITUDE:e}"));
        }
        if !has_phase && value.re < 0.0 {
            return damaged(point, format!("a magnitude cannot be negative, and this one is {:?}", value.re));
        }
        if let Some(coherence) = coherence.filter(|coherence| !(0.0..=MAX_COHERENCE).contains(coherence)) {
            return damaged(point, format!("the coherence {coherence:?} is not between 0 and 1"));
        }
    }

    let falls = |pair: &&[Point]| pair[1].frequency_hz < pair[0].frequency_hz;
    let descending = 2 * points.windows(2).filter(falls).count() > points.len();
    let out_of_order = |pair: &&[Point]| pair[0].frequency_hz != pair[1].frequency_hz && falls(pair) != descending;
    if let Some([before, point]) = points.windows(2).find(out_of_order) {
        let (from, to) = (before.frequency_hz, point.frequency_hz);
        return damaged(point, format!("the frequency turns back, from {from:?} to {to:?} Hz; a file holds one sweep"));
    }
    if descending {
        points.reverse();
    }
    let count = points.len();
    points.dedup_by(|point, before| point.frequency_hz == before.frequency_hz);
    if points.len() < 2 {
        return Err(ImportError::Damaged("the file holds fewer than two frequencies".into()));
    }
    if points.len() < count {
        notes.push(format!("points that repeat a frequency are left out: {}", count - points.len()));
    }
    Ok(Response {
        frequencies_hz: points.iter().map(|point| point.frequency_hz).collect(),
        values: points.iter().map(|point| point.value).collect(),
        has_phase,
        coherence: points.iter().map(|point| Some(point.coherence?.min(1.0))).collect(),
        damping_per_s: 0.0,
    })
}
