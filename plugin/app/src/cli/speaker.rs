//! `antinode speaker`: a loudspeaker's data from its response, and how far it disturbs a tube.

use std::path::PathBuf;

use antinode::params::Values;
use antinode_engine::instruments::tube::AirColumn;
use antinode_lab::wind::{Coupling, import_tube};
use anyhow::{Context, Result};
use serde_json::json;

use super::output::{print, print_json};
use super::speaker_fit::Measured;

/// The coupling of higher modes is slight.
const SHOWN_MODES: usize = 4;

/// Whatever is left out is that of Buys, Sharp and Laney's rig.
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    #[command(flatten)]
    measured: Measured,
    /// Resistance of the coil
    #[arg(long, value_name = "OHM", conflicts_with = "impedance")]
    re: Option<String>,
    /// Force factor
    #[arg(long, value_name = "TM")]
    bl: Option<String>,
    /// Moving mass
    #[arg(long, value_name = "G")]
    mms: Option<String>,
    /// Area of the cone
    #[arg(long, value_name = "CM2")]
    sd: Option<String>,
    /// The loudspeaker's resonance
    #[arg(long, value_name = "HZ", conflicts_with = "response")]
    fs: Option<String>,
    /// Total Q of that resonance
    #[arg(long, value_name = "Q", conflicts_with = "response")]
    qts: Option<String>,
    /// Inner diameter of the tube
    #[arg(long, value_name = "MM")]
    bore: Option<String>,
    /// Length of the tube
    #[arg(long, value_name = "CM", conflicts_with = "tube")]
    length: Option<String>,
    /// A measured input impedance, in place of a cylinder
    #[arg(long, value_name = "FILE")]
    tube: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let mut values = Values::default();
    let given = [
        ("Speaker Re", &args.re),
        ("Speaker Bl", &args.bl),
        ("Speaker Mms", &args.mms),
        ("Speaker Sd", &args.sd),
        ("Speaker Fs", &args.fs),
        ("Speaker Qts", &args.qts),
        ("Tube Bore", &args.bore),
        ("Tube Length", &args.length),
    ];
    for (name, text) in given {
        text.as_ref().map(|text| values.assign(&format!("{name}={text}"))).transpose()?;
    }
    let fitted = args.measured.fit(&mut values, [&args.re, &args.bl, &args.mms].map(Option::is_some))?;
    let tube = values.settings().tube;
    let air = match &args.tube {
        Some(path) => import_tube(path).with_context(|| format!("cannot use the tube {}", path.display()))?,
        None => AirColumn::cylinder(tube.length_m, tube.bore_m),
    };
    let mut modes = Coupling::of(&air, &tube.speaker, tube.bore_m);
    modes.truncate(SHOWN_MODES);
    let first = modes.first().context("the tube has no resonance")?;
    let advice = first.advice(&tube.speaker);
    if args.json {
        return print_json(&json!({ "modes": modes, "advice": advice, "fitted": fitted.map(|fitted| fitted.json) }));
    }
    fitted.iter().try_for_each(|fitted| print(&fitted.text))?;
    print("mode   tube Hz      Q   coupling Hz   eq. 8 Hz   eq. 9 Q'/Q   exact Hz      Q   cents")?;
    for (index, mode) in modes.iter().enumerate() {
        let Coupling { tube_hz, tube_q, coupling_hz, coupled_hz, q_ratio, exact_hz, exact_q, shift_cents, .. } = mode;
        print(format_args!(
            "{:4} {tube_hz:9.1} {tube_q:6.1} {coupling_hz:13.1} {coupled_hz:10.1} {q_ratio:12.2} {exact_hz:10.1} \
             {exact_q:6.1} {shift_cents:+7.0}",
            index + 1
        ))?;
    }
    print(format_args!(
        "\nAt mode 1 the inverse filter leaves a gain of {:.2} and a lead of {:.0} degrees.\n{advice}",
        first.inverse_gain, first.inverse_lead_deg
    ))
}
