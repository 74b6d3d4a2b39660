//! The workshop's pictures.

use std::f64::consts::PI;
use std::path::Path;

use antinode_engine::dsp::db_from_gain;
use antinode_engine::instruments::xylophone::PlayableBar;
use antinode_engine::model::ModalModel;
use antinode_fem::{BarModes, Energy, Kind, Note, Strike};
use anyhow::Result;
use realfft::RealFftPlanner;

use super::reach::reach;
use antinode::plot::{Plot, save_panels};

type Account = (&'static str, fn(&Energy) -> f64);

pub const ACCOUNTS: [Account; 6] = [
    ("mallet", |energy| energy.mallet + energy.contact),
    ("bar", |energy| energy.bar),
    ("air", |energy| energy.air),
    ("lost in the bar", |energy| energy.bar_loss),
    ("lost at the walls", |energy| energy.wall_loss),
    ("radiated", |energy| energy.radiated),
];

/// Shares from 0 to 1, enough for a smooth curve.
fn shares(count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..=count).map(move |point| point as f64 / count as f64)
}

/// The profile, and a panel for each kind of mode.
pub fn shapes(solved: &BarModes, path: &Path) -> Result<()> {
    const ALONG: &str = "mm from the centre";
    let bar = &solved.geometry;
    let places_m = shares(240).map(|share| (share - 0.5) * bar.length_m);
    let underside = places_m.clone().map(|x_m| (x_m * 1e3, -1e3 * bar.thickness_at(x_m)));
    let top = [500.0, -500.0].map(|half| (half * bar.length_m, 0.0));
    let outline = [top[1]].into_iter().chain(underside).chain(top);
    let height_mm = (300.0 * bar.length_m).max(1200.0 * bar.thickness_m);
    let middle_mm = -500.0 * bar.thickness_m;
    let profile = Plot::new("Profile", ALONG, "mm").y_range(middle_mm - height_mm / 2.0..middle_mm + height_mm / 2.0);
    let mut panels = vec![profile.line("", outline)];
    let views = [
        (Kind::Vertical, "Vertical modes: rise of the centre line", 0.0, 2),
        (Kind::Torsional, "Torsional modes: rise of an edge", bar.width_m / 2.0, 2),
        (Kind::Lateral, "Lateral modes: sideways motion of the centre line", 0.0, 1),
        (Kind::Longitudinal, "Longitudinal modes: lengthwise motion of the centre line", 0.0, 0),
    ];
    for (kind, title, y_m, axis) in views.into_iter().filter(|view| solved.modes.iter().any(|mode| mode.kind == view.0))
    {
        let modes = solved.modes.iter().filter(|mode| mode.kind == kind).take(4);
        panels.push(modes.fold(Plot::new(title, ALONG, "per root of kg"), |plot, mode| {
            let curve = places_m.clone().map(|x_m| (x_m * 1e3, mode.displacement([x_m, y_m, 0.0])[axis]));
            plot.line(&format!("{:.1} Hz", mode.frequency_hz), curve)
        }));
    }
    save_panels(&panels, path)
}

/// Kilohertz, and the level of the sound's Fourier transform against 20 micropascal seconds, with its end faded out.
fn spectrum(pressure_pa: &[f64]) -> Result<Vec<(f64, f64)>> {
    let (count, rate_hz) = (pressure_pa.len(), Note::SAMPLE_RATE_HZ as f64);
    let fade = |index: usize| (PI * (1.0 - index as f64 / count as f64).min(0.5)).sin().powi(2);
    let mut samples: Vec<f64> = pressure_pa.iter().enumerate().map(|(index, sample)| sample * fade(index)).collect();
    samples.resize(count.max(Note::SAMPLE_RATE_HZ).next_power_of_two(), 0.0);
    let transform = RealFftPlanner::new().plan_fft_forward(samples.len());
    let mut bins = transform.make_output_vec();
    let step_hz = rate_hz / samples.len() as f64;
    transform.process(&mut samples, &mut bins)?;
    let levels = bins
        .iter()
        .enumerate()
        .map(|(bin, value)| (bin as f64 * step_hz, db_from_gain(value.norm() / rate_hz / 20e-6)));
    Ok(levels
        .filter(|(frequency_hz, _)| (100.0..20_000.0).contains(frequency_hz))
        .map(|(frequency_hz, level)| (frequency_hz / 1e3, level))
        .collect())
}

/// Writes force.png, spectra.png and energy.png.
pub fn note(note: &Note, strike: &Strike, folder: &Path) -> Result<()> {
    let shown_s = 1.5 * note.contacts_s().last().map_or(note.step_s, |contact| contact.1);
    let force =
        note.force_n.iter().enumerate().map(|(step, &force_n)| ((step as f64 + 0.5) * note.step_s * 1e3, force_n));
    let force = force.take_while(|(time_ms, _)| *time_ms < shown_s * 1e3);
    Plot::new("Contact force", "ms", "N").line("", force).save(&folder.join("force.png"))?;

    let mut spectra = Plot::new("Spectrum at each listener", "kHz", "dB re 20 µPa s").log_x();
    let mut levels = Plot::new("Level at each listener", "s", "dB SPL");
    for (pressure_pa, place_m) in note.pressures_pa.iter().zip(&strike.listeners_m) {
        const FRAME: usize = Note::SAMPLE_RATE_HZ / 50;
        let label = format!("{} mm", place_m.map(|coordinate| format!("{:.0}", coordinate * 1e3)).join(", "));
        spectra = spectra.line(&label, spectrum(pressure_pa)?);
        let level = |(index, frame): (usize, &[f64])| {
            let rms_pa = (frame.iter().map(|sample| sample * sample).sum::<f64>() / frame.len() as f64).sqrt();
            ((index * FRAME) as f64 / Note::SAMPLE_RATE_HZ as f64, db_from_gain(rms_pa / 20e-6))
        };
        levels = levels.line(&label, pressure_pa.chunks(FRAME).enumerate().map(level));
    }
    save_panels(&[spectra, levels], &folder.join("spectra.png"))?;

    let in_contact: [Account; 4] = [
        ("mallet's motion", |energy| energy.mallet),
        ("mallet's head", |energy| energy.contact),
        ACCOUNTS[1],
        ACCOUNTS[2],
    ];
    let panel = |title: &str, accounts: &[Account], until_s: f64| {
        let total: Account = ("total", Energy::total);
        accounts.iter().chain([&total]).fold(Plot::new(title, "ms", "mJ"), |plot, (name, part)| {
            let shown = note.energy.iter().take_while(|energy| energy.time_s <= until_s);
            plot.line(name, shown.map(|energy| (energy.time_s * 1e3, part(energy) * 1e3)))
        })
    };
    let panels = [
        panel("Energy during the contact", &in_contact, shown_s),
        panel("Energy during the note", &ACCOUNTS, f64::MAX),
    ];
    save_panels(&panels, &folder.join("energy.png"))
}

pub fn transducers(bar: &PlayableBar, model: &ModalModel, path: &Path) -> Result<()> {
    let places = Plot::new("Where a transducer meets each partial", "% of the length", "% of the most");
    let places = (0..reach(bar, 0.0).len()).fold(places, |plot, partial| {
        plot.line(
            &format!("partial {}", partial + 1),
            shares(400).map(|at| (100.0 * at, 100.0 * reach(bar, at)[partial])),
        )
    });
    let frequencies_hz = shares(6000).map(|share| bar.pitch_hz() / 4.0 * 200_f64.powf(share));
    let response =
        frequencies_hz.map(|frequency_hz| (frequency_hz / 1e3, db_from_gain(model.response(frequency_hz).norm())));
    save_panels(&[places, Plot::new("From actuator to sensor", "kHz", "dB").log_x().line("", response)], path)
}
