//! `cargo xtask demo`: retunes a bar and a gliding tom and sustains a guitar through the built CLAP, and writes the
//! sounds and their spectrograms to a folder.

mod bar;
mod guitar;
mod spectrogram;
mod tom;
mod wav;
mod wired;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

const RATE_HZ: f64 = 48_000.0;
const LATENCY_MS: f64 = 5.0;

fn main() -> Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).context("usage: demo FOLDER")?);
    std::fs::create_dir_all(&folder)?;
    let (bar_misses, tom_misses) = (bar::show(&folder)?, tom::show(&folder)?);
    let guitar_misses = guitar::show(&folder)?;
    ensure!(bar_misses == 0, "{bar_misses} strikes missed their target by over 1 cent or 10 % of the decay time");
    ensure!(tom_misses == 0, "{tom_misses} strokes on the tom missed their target");
    ensure!(guitar_misses == 0, "{guitar_misses} notes on the guitar were not sustained, or rang on after the hand");
    Ok(())
}
