//! The flags of `antinode speaker` that give a measured response.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use antinode::params::Values;
use antinode::plot::{Plot, save_panels};
use antinode_engine::dsp::db_from_gain;
use antinode_engine::settings::Loudspeaker;
use antinode_lab::import::{self, Column, Content, ImportOptions};
use antinode_lab::response::Response;
use antinode_lab::wind::{SpeakerFit, WindError};
use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

use super::output::refuse_to_replace;

/// Two measurements of one loudspeaker give its resonance within this share, though it drifts with level and warmth.
const SAME_RESONANCE: f64 = 0.15;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("response").args(["motion", "impedance"]).multiple(true))]
pub struct Measured {
    /// Fit to the cone's displacement, velocity or acceleration per volt, in SI units and in free air
    #[arg(long, value_name = "FILE")]
    motion: Option<PathBuf>,
    /// Fit to the electrical impedance in ohms, in free air
    #[arg(long, value_name = "FILE")]
    impedance: Option<PathBuf>,
    /// What the columns of those files hold, as in hz,mag,deg
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "response")]
    columns: Vec<Column>,
    /// Draw the fit over the measurement
    #[arg(long, value_name = "OUT.png", requires = "response")]
    plot: Option<PathBuf>,
}

/// A fitted loudspeaker, for programs and for people.
pub struct Fitted {
    pub json: Value,
    pub text: String,
}

impl Measured {
    fn read(&self, path: &Path, fit: fn(&Response) -> Result<SpeakerFit, WindError>) -> Result<SpeakerFit> {
        // A ZMA file has ohms where other responses have decibels, and need not say so.
        let is_zma = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zma"));
        let columns = match is_zma && self.columns.is_empty() {
            true => vec![Column::Hertz, Column::Magnitude, Column::Degrees],
            false => self.columns.clone(),
        };
        let fitted = || {
            let imported = import::read(path, &ImportOptions { columns, ..ImportOptions::default() })?;
            imported.notes.iter().for_each(|note| eprintln!("note: {note}"));
            let Content::Response(response) = imported.content else { bail!("it holds no frequency response") };
            Ok(fit(&response)?)
        };
        fitted().with_context(|| format!("cannot use {}", path.display()))
    }

    /// Sets the loudspeaker in `values` from the measurements, if there are any. `given` says whether its Re, Bl and
    /// Mms are the user's.
    pub fn fit(&self, values: &mut Values, [has_re, has_bl, has_mms]: [bool; 3]) -> Result<Option<Fitted>> {
        self.plot.iter().try_for_each(|plot| refuse_to_replace(plot, self.motion.iter().chain(&self.impedance)))?;
        let motion = self.motion.iter().map(|path| self.read(path, SpeakerFit::of_motion));
        let impedance = self.impedance.iter().map(|path| self.read(path, SpeakerFit::of_impedance));
        let fits = motion.chain(impedance).collect::<Result<Vec<_>>>()?;
        let before = values.settings().tube.speaker;
        let mut speaker = SpeakerFit::apply(&fits, before, has_mms);
        match &fits[..] {
            [] => return Ok(None),
            [motion, impedance] => {
                let (a, b) = (motion.resonance_hz, impedance.resonance_hz);
                ensure!(
                    (a / b - 1.0).abs() < SAME_RESONANCE,
                    "the files differ: one resonates at {a:.1} Hz, one at {b:.1} Hz"
                );
                ensure!(!has_bl && !has_mms, "the two files give Bl and Mms: leave out --bl and --mms, or --motion");
            }
            _ if has_bl && has_mms => speaker.force_factor_tm = before.force_factor_tm,
            [fit] if !(has_bl || has_mms) || !(has_re || fit.resistance_ohm.is_some()) => eprintln!(
                "note: one response gives Fs and Qts, but only a ratio of Re, Bl and Mms, so the paper's values fill the \
                 gap: give --mms or --bl, with --re for a motion; or both --motion and --impedance"
            ),
            _ => {}
        }

        let Loudspeaker { resistance_ohm, force_factor_tm, mass_kg, resonance_hz, q, .. } = speaker;
        let settings = [
            format!("Speaker Fs={resonance_hz:.2}"),
            format!("Speaker Qts={q:.3}"),
            format!("Speaker Re={resistance_ohm:.3}"),
            format!("Speaker Bl={force_factor_tm:.3}"),
            format!("Speaker Mms={:.3}", 1e3 * mass_kg),
        ];
        for setting in &settings {
            let advice = "check the file's units, or give both --mms and --bl";
            values.assign(setting).with_context(|| format!("the fit is out of range ({advice})"))?;
        }
        self.plot.iter().try_for_each(|path| save_panels(&fits.iter().map(panel).collect::<Vec<_>>(), path))?;

        let compliance = 1.0 / (mass_kg * (TAU * resonance_hz).powi(2));
        let misfit = |fit: &SpeakerFit| format!("The {} is fitted within {:.2} dB. ", fit.quantity, fit.misfit_db);
        let flags = settings.map(|setting| format!("--set \"{setting}\"")).join(" ");
        let text =
            format!("{}Cms is {:.3} mm/N.\n{flags}\n", fits.iter().map(misfit).collect::<String>(), 1e3 * compliance);
        let responses = fits.iter().map(|fit| json!({"quantity": fit.quantity, "misfit_db": fit.misfit_db}));
        let json = json!({
            "resonance_hz": resonance_hz, "q": q, "resistance_ohm": resistance_ohm, "force_factor_tm": force_factor_tm,
            "mass_kg": mass_kg, "compliance_m_per_n": compliance, "responses": responses.collect::<Vec<_>>(),
        });
        Ok(Some(Fitted { json, text }))
    }
}

fn panel(fit: &SpeakerFit) -> Plot {
    let curve = |column: usize| fit.points.iter().map(move |point| (point[0], db_from_gain(point[column])));
    let plot = Plot::new(&format!("The loudspeaker's {}", fit.quantity), "Hz", "dB").log_x();
    plot.wide_line("fitted", curve(2)).line("measured", curve(1))
}
