//! `antinode analogs`: the gain that each bandwidth allows the mechanical analogs.

use std::path::PathBuf;

use antinode::plot::Plot;
use antinode_engine::dsp::db_from_gain;
use antinode_engine::settings::{AnalogsSettings, ControllerKind, InstrumentKind, Settings};
use antinode_lab::collocated::{gain_against_bandwidth, parts};
use anyhow::{Result, ensure};
use serde_json::json;

use super::controls::Controls;
use super::output::{print, print_json};

const RATE_HZ: f64 = 48_000.0;
const OCTAVES: i32 = 11;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    controls: Controls,
    /// Draw the largest stable gain over the bandwidth
    #[arg(long, value_name = "OUT.png")]
    plot: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let settings = Settings { controller: ControllerKind::Analogs, ..args.controls.settings()? };
    let is_built_in = !matches!(settings.instrument, InstrumentKind::Live | InstrumentKind::Measured);
    ensure!(is_built_in, "choose a built-in instrument; the editor shows the largest stable gain of a measured one");
    ensure!(!parts(&settings.analogs).is_empty(), "every analog's gain is 0: set one, as in --set \"Analog Damper=1\"");
    let octaves_hz = (0..OCTAVES).map(|octave| 10.0 * 2.0_f64.powi(octave));
    let bandwidths_hz: Vec<f64> = octaves_hz.chain([AnalogsSettings::UNLIMITED_HZ]).collect();
    let gains = gain_against_bandwidth(&settings, RATE_HZ, &bandwidths_hz);
    let rows =
        bandwidths_hz.iter().zip(gains).map(|(&hz, gain)| ((hz < AnalogsSettings::UNLIMITED_HZ).then_some(hz), gain));
    let rows: Vec<(Option<f64>, f64)> = rows.collect();

    if let Some(path) = &args.plot {
        let points = rows.iter().filter_map(|&(hz, gain)| Some((hz?, db_from_gain(gain))));
        let plot = Plot::new("Largest stable gain", "Analog Bandwidth, Hz", "dB over the gains as set");
        plot.log_x().line("", points).save(path)?;
    }
    if args.json {
        let row = |&(hz, gain): &(Option<f64>, f64)| json!({"bandwidth_hz": hz, "largest_gain": gain, "product_hz": hz.map(|hz| hz * gain)});
        return print_json(&json!({"limits": rows.iter().map(row).collect::<Vec<_>>()}));
    }
    let figure = |value: f64| if value.is_finite() { format!("{value:.4}") } else { "unlimited".to_owned() };
    print("bandwidth Hz  largest stable factor  their product")?;
    rows.iter().try_for_each(|&(hz, gain)| {
        let (bandwidth, product) =
            hz.map_or(("off".to_owned(), String::new()), |hz| (hz.to_string(), figure(hz * gain)));
        print(format!("{bandwidth:>12} {:>22} {product:>14}", figure(gain)).trim_end())
    })
}
