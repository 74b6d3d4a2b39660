//! `antinode bar strike`.

use std::path::{Path, PathBuf};

use antinode_engine::instruments::xylophone::{FULL_SCALE_PA, Head, MEDIUM_SPEED_M_S};
use antinode_fem::{Coupled, Detail, Note, Strike};
use anyhow::{Context, Result};
use serde_json::json;

use super::design::{NoteArgs, check_output, metres, numbers};
use super::plots;
use super::report::{Report, with_progress};
use antinode::files;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    note: NoteArgs,
    /// `soft`, `hard`, or the head's mass in g and its stiffness in N/m^1.5
    #[arg(long, value_name = "NAME|MASS,K", default_value = "hard", value_parser = head)]
    mallet: Head,
    /// The mallet's speed in m/s
    #[arg(long, default_value_t = MEDIUM_SPEED_M_S)]
    speed: f64,
    /// Where it lands, in mm from the centre along and across the bar [default: a little off the centre]
    #[arg(long, value_name = "X,Y", value_parser = numbers::<2>, allow_hyphen_values = true)]
    at: Option<[f64; 2]>,
    /// A listener, in mm from the centre of the bar's top; each gets a channel [default: the player]
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true)]
    listener: Vec<[f64; 3]>,
    #[arg(long, default_value_t = 1.0)]
    seconds: f64,
    /// Leave out the bar's modes above this frequency
    #[arg(long, value_name = "HZ", default_value_t = Detail::default().highest_hz)]
    highest: f64,
    /// Couple the modes up to this frequency to the air's finite elements [default: by the instrument's size]
    #[arg(long, value_name = "HZ")]
    air_band: Option<f64>,
    /// Divide the size of the air's elements by this
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    air_refine: f64,
    /// The frequency at which the bar bounces on its cords; 0 leaves it free
    #[arg(long, value_name = "HZ", default_value_t = 10.0)]
    cords: f64,
    /// Write the sound
    #[arg(short, long, value_name = "WAV")]
    output: Option<PathBuf>,
    /// Write shapes.png, force.png, spectra.png and energy.png into this folder
    #[arg(long, value_name = "FOLDER")]
    plots: Option<PathBuf>,
}

fn head(text: &str) -> Result<Head, &'static str> {
    match text.trim().to_lowercase().as_str() {
        "soft" => Ok(Head::SOFT),
        "hard" => Ok(Head::HARD),
        _ => numbers(text)
            .map(|[mass_g, stiffness]| Head { mass_kg: mass_g / 1e3, stiffness })
            .map_err(|_| "expected soft, hard, or a mass and a stiffness such as 20,1.5e8"),
    }
}

pub fn run(args: Args) -> Result<Report> {
    let strike_on = |design| {
        let medium = Strike::medium(design);
        let listeners_m: Vec<_> = args.listener.iter().copied().map(metres).collect();
        let strike = Strike {
            head: args.mallet,
            speed_m_s: args.speed,
            place_m: args.at.map_or(medium.place_m, metres),
            cords_hz: args.cords,
            duration_s: args.seconds,
            listeners_m: if listeners_m.is_empty() { medium.listeners_m } else { listeners_m },
        };
        strike.check(design).map(|()| strike)
    };
    // What is wrong without the resonator is refused before it is tuned.
    let alone = args.note.bar.design()?;
    strike_on(&alone)?;
    args.output.as_deref().map(check_output).transpose()?;
    if let Some(folder) = &args.plots {
        std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    }
    let design = args.note.design()?;
    let strike = strike_on(&design)?;
    let detail = Detail {
        highest_hz: args.highest,
        off_centre: strike.place_m[1] != 0.0,
        air_band_hz: args.air_band,
        air_refinement: args.air_refine,
        ..Detail::default()
    };
    let coupled = with_progress(|progress| Coupled::new(&design, &detail, progress))?;
    let note = with_progress(|progress| coupled.strike(&strike, progress))?;

    let peak = |values: &[f64]| values.iter().fold(0.0, |peak: f64, value| peak.max(value.abs()));
    let peaks_pa: Vec<f64> = note.pressures_pa.iter().map(|pressure_pa| peak(pressure_pa)).collect();
    let full_scale_pa = FULL_SCALE_PA.max(peak(&peaks_pa) / 0.9);
    if let Some(path) = &args.output {
        write_wav(&note, full_scale_pa, path)?;
    }
    if let Some(folder) = &args.plots {
        plots::shapes(coupled.bar(), &folder.join("shapes.png"))?;
        plots::note(&note, &strike, folder)?;
    }

    let (contacts_s, end) = (note.contacts_s(), *note.energy.last().context("the note is empty")?);
    let json = json!({
        "design": design,
        "contacts_s": contacts_s,
        "peak_force_n": peak(&note.force_n),
        "rebound_m_s": note.rebound_m_s,
        "peaks_pa": peaks_pa,
        "full_scale_pa": full_scale_pa,
        "energy_j": end,
        "energy_error": note.energy_error(),
    });
    let times: Vec<_> = contacts_s.iter().map(|(from_s, to_s)| format!("{:.0}", (to_s - from_s) * 1e6)).collect();
    let mut lines = vec![
        format!("Contact: {} µs, with at most {:.1} N.", times.join(" and "), peak(&note.force_n)),
        format!("Sound: at most {:.2} Pa. Full scale is {full_scale_pa:.2} Pa.", peak(&peaks_pa)),
        format!(
            "Energy after {} s, of {:.2} mJ, conserved to {:.0e}:",
            args.seconds,
            end.total() * 1e3,
            note.energy_error()
        ),
    ];
    lines.extend(plots::ACCOUNTS.map(|(name, part)| format!("{:8.3} %  {name}", 100.0 * part(&end) / end.total())));
    Ok(Report { json, lines })
}

fn write_wav(note: &Note, full_scale_pa: f64, path: &Path) -> Result<()> {
    let (channels, sample_rate) = (note.pressures_pa.len() as u16, Note::SAMPLE_RATE_HZ as u32);
    let spec = hound::WavSpec { channels, sample_rate, bits_per_sample: 32, sample_format: hound::SampleFormat::Float };
    files::write_atomically(path, |file| {
        let mut wav = hound::WavWriter::new(file, spec)?;
        for frame in 0..note.pressures_pa.first().map_or(0, Vec::len) {
            note.pressures_pa
                .iter()
                .try_for_each(|channel| wav.write_sample((channel[frame] / full_scale_pa) as f32))?;
        }
        Ok(wav.finalize()?)
    })
}
