//! `antinode presets`

use antinode::presets::Library;
use anyhow::Result;

use super::output::{print, print_json};

#[derive(clap::Args)]
pub struct Args {
    /// Print the names as a JSON list
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let library = Library::open();
    library.problems.iter().for_each(|problem| eprintln!("warning: {problem}"));
    let names: Vec<&str> = library.presets.iter().map(|preset| preset.name.as_str()).collect();
    if args.json {
        return print_json(&names);
    }
    let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    library.presets.iter().try_for_each(|preset| {
        print(format!("{:width$}  {}", preset.name, preset.description.replace(char::is_control, " ")).trim_end())
    })
}
