//! `antinode inspect --plot`: levels over time, and what a flight recording knows of the modes.

use std::ops::Range;
use std::path::Path;

use antinode::plot::{Cell, Plot, save_panels};
use antinode_lab::import::{Audio, Content, Imported};
use antinode_lab::take::{FlightFacts, ModeReading, State, Take};
use anyhow::{Result, bail};

use super::takes::{peak, seconds, tracks};

/// About one to a pixel.
const LEVEL_POINTS: usize = 1000;
/// From below any interface's noise to full scale, with room above for the marks' numbers.
const LEVELS_DB: Range<f64> = -100.0..10.0;
/// As many as there are colours.
const MOST_MODES: usize = 7;
/// Readings come several times as often, so a longer wait is a break in the line.
const LONGEST_STEP_S: f64 = 0.2;
/// The darkness behind the times without control, and behind those without sound.
const UNCONTROLLED: f64 = 0.1;
const MISSING: f64 = 0.35;

pub fn save(imported: &Imported, path: &Path) -> Result<()> {
    let Content::Signal { audio, channel } = &imported.content else {
        bail!("--plot draws audio, a raw measurement or a flight recording")
    };
    let plot = |title: &str| Plot::new(title, "Time (s)", "Peak (dBFS)").y_range(LEVELS_DB);
    let both = |title| plot(title).broken_line("Sensor", levels(audio, 0)).broken_line("Actuator", levels(audio, 1));
    match &imported.take {
        None => plot(&imported.name).broken_line("", levels(audio, *channel)).save(path),
        Some(Take::Flight(flight)) => {
            let levels = both("Levels. Grey: no control. Dark grey: not recorded");
            let levels = levels.shade(shades(flight, seconds(audio)));
            let marked = |plot: Plot| {
                let plot = plot.x_range(0.0..seconds(audio));
                (1..).zip(&flight.entries).fold(plot, |plot, (number, entry)| plot.mark(entry.time_s, number))
            };
            save_panels(&[levels].into_iter().chain(modes(flight)).map(marked).collect::<Vec<_>>(), path)
        }
        Some(_) => both(&imported.name).save(path),
    }
}

/// Silence lies on the floor of the plot.
fn levels(audio: &Audio, channel: usize) -> impl Iterator<Item = (f64, f64)> {
    let samples = &audio.channels[channel];
    let length = samples.len().div_ceil(LEVEL_POINTS);
    samples.chunks(length).enumerate().map(move |(index, chunk)| {
        let level_db = 20.0 * f64::from(peak(chunk)).log10();
        ((index * length) as f64 / audio.sample_rate_hz, level_db.clamp(LEVELS_DB.start, LEVELS_DB.end))
    })
}

fn shades(flight: &FlightFacts, seconds: f64) -> Vec<Cell> {
    let cell = |from_s, to_s, darkness| Cell { corners: [(from_s, LEVELS_DB.start), (to_s, LEVELS_DB.end)], darkness };
    let ends = flight.readings.iter().skip(1).map(|reading| reading.time_s).chain([seconds]);
    let uncontrolled = flight.readings.iter().zip(ends).filter(|(reading, _)| reading.state != State::Armed);
    let gaps = flight.gaps_s.iter().map(|&[from_s, to_s]| cell(from_s, to_s, MISSING));
    uncontrolled.map(|(reading, end_s)| cell(reading.time_s, end_s, UNCONTROLLED)).chain(gaps).collect()
}

/// Of many modes, those that were trusted least.
fn modes(flight: &FlightFacts) -> Vec<Plot> {
    let mut tracks: Vec<_> = tracks(flight).into_iter().collect();
    let least_trust = |track: &[(f64, &ModeReading)]| track.iter().map(|(_, mode)| mode.trust).fold(1.0, f32::min);
    tracks.sort_by(|a, b| least_trust(&a.1).total_cmp(&least_trust(&b.1)));
    tracks.truncate(MOST_MODES);
    tracks.sort_by_key(|track| track.0);

    let panel = |title: &str, unit: &str, value: fn(&ModeReading, f32) -> f32| {
        tracks.iter().fold(Plot::new(title, "Time (s)", unit), |plot, (number, track)| {
            let mut frequencies_hz: Vec<f32> = track.iter().map(|(_, mode)| mode.frequency_hz).collect();
            let usual_hz = *frequencies_hz.select_nth_unstable_by(track.len() / 2, f32::total_cmp).1;
            let runs = track.chunk_by(|a, b| b.0 - a.0 < LONGEST_STEP_S);
            let point = |&(time_s, mode): &(f64, &ModeReading)| (time_s, f64::from(value(mode, usual_hz)));
            let points = runs.flat_map(|run| run.iter().map(point).chain([(f64::NAN, f64::NAN)]));
            plot.broken_line(&format!("Mode {number}, {usual_hz:.0} Hz"), points)
        })
    };
    if tracks.is_empty() {
        return Vec::new();
    }
    vec![
        panel("The share of each mode's control that is applied", "%", |mode, _| 100.0 * mode.trust.clamp(0.0, 1.0))
            .y_range(-5.0..112.0),
        panel("Each mode's own pitch, from its median", "Cents", |mode, usual_hz| {
            1200.0 * (mode.frequency_hz / usual_hz).abs().max(f32::MIN_POSITIVE).log2()
        }),
        panel("How the actuator moves each mode, against the measurement", "dB", |mode, _| mode.gain_db),
    ]
}
