//! The command line. Each command is a module with an `Args` and a `run`.
//!
//! Results go to standard output, and with `--json` nothing else does. An error is one line on standard error.

mod analogs;
mod bar;
mod closed_loop;
mod controls;
mod devices;
mod fit;
mod inspect;
mod live;
mod matching;
mod output;
mod papers;
mod parameters;
mod presets;
mod render;
mod speaker;
mod speaker_fit;

use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

use crate::standalone;

/// Active control of acoustic instruments. With no command, opens the editor.
#[derive(Parser)]
#[command(name = "antinode", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    standalone: standalone::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Play a simulated instrument into a WAV file
    Render(render::Args),
    /// Say what a recording, a response or a model file holds, or why control stopped in a flight recording
    Inspect(inspect::Args),
    /// Find the modes in a recording, a response or a raw measurement, and save them as a model
    Fit(fit::Args),
    /// Make a preset that imitates a recording or a model
    Match(matching::Args),
    /// Measure the closed loop through input 2, and draw it over the prediction
    Loop(closed_loop::Args),
    /// Work out the gain that each bandwidth allows the mechanical analogs
    Analogs(analogs::Args),
    /// Fit a loudspeaker's data to a measured response, and work out how far it disturbs a tube
    Speaker(speaker::Args),
    /// Print each paper's values beside Antinode's, computed on the spot
    Papers(papers::Args),
    /// Design a xylophone bar and its resonator with finite elements
    Bar(Box<bar::Args>),
    /// List the factory presets and your own
    Presets(presets::Args),
    /// List the parameters, with their ranges and defaults
    Parameters(parameters::Args),
    /// Control a real instrument with no window
    Live(live::Args),
    /// List the audio and MIDI devices that the editor can use
    Devices(devices::Args),
}

fn run(cli: Cli) -> Result<()> {
    match cli.command {
        None => standalone::run(cli.standalone),
        Some(Command::Render(args)) => render::run(args),
        Some(Command::Inspect(args)) => inspect::run(args),
        Some(Command::Fit(args)) => fit::run(args),
        Some(Command::Loop(args)) => closed_loop::run(args),
        Some(Command::Analogs(args)) => analogs::run(args),
        Some(Command::Match(args)) => matching::run(args),
        Some(Command::Speaker(args)) => speaker::run(args),
        Some(Command::Papers(args)) => papers::run(args),
        Some(Command::Bar(args)) => bar::run(*args),
        Some(Command::Presets(args)) => presets::run(args),
        Some(Command::Parameters(args)) => parameters::run(args),
        Some(Command::Live(args)) => live::run(args),
        Some(Command::Devices(args)) => devices::run(args),
    }
}

pub fn main() -> ExitCode {
    match Cli::try_parse().map(run) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(error)) => fail(&format!("{error:#}"), ExitCode::FAILURE),
        Err(help) if help.kind() == clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => help.exit(),
        Err(help) if !help.use_stderr() => help.exit(),
        Err(misuse) => {
            let text = misuse.to_string();
            let cause = text
                .split("\n\n")
                .map(str::trim)
                .take_while(|part| !part.starts_with("Usage:") && !part.starts_with("For "));
            fail(cause.collect::<Vec<_>>().join("; ").trim_start_matches("error: "), ExitCode::from(2))
        }
    }
}

fn fail(message: &str, status: ExitCode) -> ExitCode {
    eprintln!("error: {}", message.lines().map(str::trim).collect::<Vec<_>>().join(" "));
    status
}
