//! The sample rate that a column of times gives, however coarsely they were printed.

use super::source::Rows;
use crate::import::ImportError;

/// Samples per unit of the last column, by a straight line through it. Times that leap or turn back are refused.
pub(super) fn rate(rows: &Rows) -> Result<f64, ImportError> {
    let times = &rows.columns[rows.columns.len() - 1];
    let points = || rows.indices.iter().map(|&index| index as f64).zip(times.iter().map(|time| time - times[0]));
    let count = times.len() as f64;
    let (mean_index, mean_time) = points().fold((0.0, 0.0), |sums, (n, t)| (sums.0 + n / count, sums.1 + t / count));
    let centred = || points().map(|(n, t)| (n - mean_index, t - mean_time));
    let step = centred().map(|(n, t)| n * t).sum::<f64>() / centred().map(|(n, _)| n * n).sum::<f64>();

    let miss =
        |row: usize| (times[row] - times[row - 1] - step * (rows.indices[row] - rows.indices[row - 1]) as f64).abs();
    let is_leap = |&row: &usize| miss(row) > 0.5 * step && miss(row) >= 0.99 * rounding(times, row);
    let strays = |(row, (n, t)): (usize, (f64, f64))| {
        (t - step * n).abs() > 2.0 * step && (t - step * n).abs() > rounding(times, row)
    };
    let fault = match (1..times.len()).filter(is_leap).max_by(|&a, &b| miss(a).total_cmp(&miss(b))) {
        Some(row) => {
            format!("{} {}: the time goes from {:?} to {:?}", rows.noun, rows.places[row], times[row - 1], times[row])
        }
        None if step > 0.0 && !centred().enumerate().any(strays) => return Ok(step.recip()),
        None => "the times do not rise at one pace".into(),
    };
    Err(ImportError::Damaged(format!("{fault}; a time record holds one run of evenly spaced samples")))
}

/// The last decimal place that is in use around a row, or that of single precision.
fn rounding(times: &[f64], row: usize) -> f64 {
    const ROWS: usize = 8;
    let on_side = |side: &[f64]| {
        let is_multiple = |place: &f64| side.iter().all(|time| (time / place - (time / place).round()).abs() < 1e-6);
        (-9..=0).rev().map(|exponent| 10f64.powi(exponent)).find(is_multiple).unwrap_or(0.0)
    };
    // With a fixed number of digits, the place changes at each power of ten.
    let (before, after) = (&times[row.saturating_sub(ROWS)..=row], &times[row..times.len().min(row + ROWS)]);
    let single = 2.0 * f64::from(f32::EPSILON) * times[row].abs();
    let is_single = f64::from(times[row] as f32) == times[row];
    on_side(before).max(on_side(after)).max(if is_single { single } else { 0.0 })
}
