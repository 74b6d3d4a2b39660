//! `antinode devices`

use antinode::devices::Backend;
use anyhow::Result;

use super::output::{print, print_json};
use crate::standalone;

#[derive(clap::Args)]
pub struct Args {
    /// The audio system to ask
    #[arg(long, value_enum, default_value_t)]
    backend: Backend,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let list = standalone::probe(args.backend)?.devices;
    if args.json {
        return print_json(&list);
    }
    print(format_args!("Backend: {}", list.backend.name()))?;
    for (title, names) in [("Inputs", &list.inputs), ("Outputs", &list.outputs), ("MIDI inputs", &list.midi_inputs)] {
        let names = if names.is_empty() { " none".to_owned() } else { format!("\n  {}", names.join("\n  ")) };
        print(format_args!("{title}:{names}"))?;
    }
    Ok(())
}
