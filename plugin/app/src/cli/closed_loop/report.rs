//! A measured closed loop as a table, as JSON and as a picture.

use std::ops::Range;
use std::path::{Path, PathBuf};

use antinode::plot::{Plot, save_panels};
use antinode_engine::dsp::{cents_from_ratio, db_from_gain};
use antinode_lab::closed_loop::{Comparison, Curve, ModePeaks, Peak};
use anyhow::Result;
use serde_json::json;

use crate::cli::output::{print, print_json};

/// A curve is drawn through the highest point in each of so many steps.
const COLUMNS: f64 = 1500.0;
const CLOSE_UPS: usize = 3;

#[derive(clap::Args)]
pub struct ReportArgs {
    /// Draw the measurement over the prediction and the open loop
    #[arg(long, value_name = "OUT.png")]
    pub plot: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl ReportArgs {
    pub fn show(&self, comparison: &Comparison) -> Result<()> {
        self.plot.iter().try_for_each(|path| plot(comparison, path))?;
        let [predicted, open] = [&comparison.predicted, &comparison.open].map(|curve| comparison.distance_from(curve));
        if self.json {
            return print_json(&json!({"modes": comparison.modes, "from_predicted": predicted, "from_open": open}));
        }
        print(format_args!(
            "    {:>27}{:>27}{:>27}   measured over predicted",
            "without control", "predicted", "measured"
        ))?;
        print(format_args!(
            "mode{}     cents     dB  decay",
            format!("{:>11}{:>7}{:>9}", "Hz", "dB", "decay s").repeat(3)
        ))?;
        comparison.modes.iter().zip(1..).try_for_each(|(peaks, number)| print(format!("{number:4}{}", row(peaks))))?;
        print(format_args!(
            "\nThe measurement differs from the prediction by {:.1} %, and from the instrument without control by {:.1} %.",
            100.0 * predicted,
            100.0 * open
        ))
    }
}

fn row(&ModePeaks { open, predicted, measured, .. }: &ModePeaks) -> String {
    let cells = |peak: Peak| format!("{:11.2}{:7.1}{:9.4}", peak.frequency_hz, peak.height_db, peak.decay_s);
    let peaks = [open, predicted, measured].map(|peak| peak.map_or(format!("{:>27}", "no peak"), cells)).concat();
    let miss = predicted.zip(measured).map_or(String::new(), |(predicted, measured)| {
        let cents = cents_from_ratio(measured.frequency_hz / predicted.frequency_hz);
        format!(
            "{cents:+10.1}{:+7.1}{:7.2}",
            measured.height_db - predicted.height_db,
            measured.decay_s / predicted.decay_s
        )
    });
    peaks + &miss
}

/// Hertz and decibels.
fn points(curve: &Curve, band_hz: Range<f64>) -> Vec<(f64, f64)> {
    let band = curve.within(band_hz);
    let per_octave = COLUMNS / (band.end as f64 / band.start as f64).log2();
    let column = |at: usize| (per_octave * (at as f64).log2()) as usize;
    let indices: Vec<usize> = band.collect();
    let columns = indices.chunk_by(|&a, &b| column(a) == column(b));
    let highest = columns.filter_map(|run| run.iter().max_by(|&&a, &&b| curve.sizes[a].total_cmp(&curve.sizes[b])));
    highest.map(|&at| (at as f64 * curve.step_hz, db_from_gain(curve.sizes[at]))).collect()
}

/// The whole band, and then closely the modes that control changes most.
fn plot(comparison: &Comparison, path: &Path) -> Result<()> {
    let panel = |title: &str, band_hz: Range<f64>, depth_db: f64| {
        let Comparison { open, predicted, measured, noise, .. } = comparison;
        let curves = [open, predicted, measured, noise].map(|curve| points(curve, band_hz.clone()));
        let top_db = curves[..3].iter().flatten().map(|point| point.1).fold(f64::MIN, f64::max);
        let [open, predicted, measured, noise] = curves;
        let shown = |points: Vec<(f64, f64)>| points.into_iter().map(move |(hz, db)| (hz, db.max(top_db - depth_db)));
        let is_noisy = noise.iter().any(|point| point.1 > top_db - depth_db);
        let plot = Plot::new(title, "Hz", "dB, actuator to sensor").y_range(top_db - depth_db..top_db + 0.2 * depth_db);
        let plot = plot.line("without control", shown(open)).wide_line("predicted", shown(predicted));
        let plot = plot.line("measured", shown(measured));
        if is_noisy { plot.line("noise", shown(noise)) } else { plot }
    };
    let mut panels = vec![panel("The closed loop", 0.0..f64::MAX, 70.0).log_x()];

    let peaks = |mode: &ModePeaks| [mode.open, mode.predicted, mode.measured].into_iter().flatten();
    let change = |mode: &ModePeaks| {
        let apart = |open: Peak, peak: Peak| {
            (peak.frequency_hz - open.frequency_hz).abs() / open.width_hz
                + (peak.height_db - open.height_db).abs() / 6.0
        };
        mode.open.map_or(0.0, |open| peaks(mode).map(|peak| apart(open, peak)).fold(0.0, f64::max))
    };
    let mut modes: Vec<_> = comparison.modes.iter().zip(1..).filter(|(mode, _)| peaks(mode).next().is_some()).collect();
    modes.sort_by(|a, b| change(b.0).total_cmp(&change(a.0)));
    modes.truncate(CLOSE_UPS);
    modes.sort_by_key(|&(_, number)| number);
    for (mode, number) in modes {
        let low_hz = peaks(mode).map(|peak| peak.frequency_hz - 5.0 * peak.width_hz).fold(f64::MAX, f64::min);
        let high_hz = peaks(mode).map(|peak| peak.frequency_hz + 5.0 * peak.width_hz).fold(0.0, f64::max);
        panels.push(panel(&format!("Mode {number}"), low_hz..high_hz, 40.0));
    }
    save_panels(&panels, path)
}
