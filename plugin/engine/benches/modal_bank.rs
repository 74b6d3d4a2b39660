//! The modal bank beside Faust's `pm.modeFilter`, and how the kernels' cost grows.
//!
//! Faust gets whole blocks and the better of its two code generators. The bank is stepped one sample at a time, with
//! its output fed back through a short delay. Rounds are interleaved and medians are quoted.

use std::error::Error;
use std::f64::consts::TAU;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use antinode_engine::Complex64;
use antinode_engine::controllers::predictor::Predictor;
use antinode_engine::dsp::{ModalBank, Resonator, VectorPath};
use serde_json::{Map, Value};

const MODES: usize = 64;
const RATE_HZ: f64 = 48_000.0;
const SAMPLES: usize = 1 << 17;
const ROUNDS: usize = 21;

const PATCH: &str =
    r#"import("stdfaust.lib"); process = _ <: par(i, 64, pm.modeFilter(100 + 151.3 * i, 2, 0.01)) :> _;"#;
const DRIVER: &str = r#"
#define FAUSTFLOAT double
#include <chrono>
#include <cstdio>
#include <faust/dsp/dsp.h>
#include <faust/gui/meta.h>
#include <faust/gui/UI.h>
#include "bank.h"
static mydsp bank;
int main() {
    static double in[256], out[256];
    double *inputs[] = {in}, *outputs[] = {out}, sum = 0, ns = 0;
    for (int n = 0; n < 256; n++) in[n] = (n * 37 % 101 - 50) / 50.0;
    bank.init(48000);
    for (int pass = 0; pass < 2; pass++) {
        auto start = std::chrono::steady_clock::now();
        for (int block = 0; block < 512; block++) { bank.compute(256, inputs, outputs); sum += out[0]; }
        ns = std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count();
    }
    std::printf("%f %g\n", ns / (512 * 256), sum);
}
"#;

type Contender = (String, Box<dyn FnMut() -> f64>);

fn output(command: &mut Command) -> Result<String, Box<dyn Error>> {
    let program = command.get_program().display().to_string();
    let output = command.output().map_err(|error| format!("cannot run {program}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

fn faust(name: &str, flags: &[&str]) -> Result<Contender, Box<dyn Error>> {
    let folder: PathBuf = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::create_dir_all(&folder)?;
    std::fs::write(folder.join("bank.dsp"), PATCH)?;
    std::fs::write(folder.join("main.cpp"), DRIVER)?;
    output(Command::new("faust").current_dir(&folder).args(flags).args(["-double", "bank.dsp", "-o", "bank.h"]))?;
    output(Command::new("g++").current_dir(&folder).args([
        "-O3",
        "-march=native",
        "-ffast-math",
        "main.cpp",
        "-o",
        "bank",
    ]))?;
    let time = move || {
        let printed = output(&mut Command::new(folder.join("bank"))).unwrap_or_default();
        printed.split(' ').next().and_then(|ns| ns.parse().ok()).unwrap_or(f64::NAN)
    };
    Ok((format!("{name}_ns"), Box::new(time)))
}

fn pole(mode: usize) -> Complex64 {
    (Complex64::new(-3.45, TAU * (100.0 + 151.3 * (mode % MODES) as f64)) / RATE_HZ).exp()
}

/// Times `step` in a loop that is closed through 32 samples.
fn looped(name: &str, mut step: impl FnMut(f64) -> f64 + 'static) -> Contender {
    let time = move || {
        let mut returning = [1.0; 32];
        let start = Instant::now();
        for n in 0..SAMPLES {
            returning[n % 32] = step(1e-9 * returning[n % 32] + (n % 101) as f64);
        }
        black_box(returning);
        start.elapsed().as_secs_f64() * 1e9 / SAMPLES as f64
    };
    (format!("{name}_ns"), Box::new(time))
}

fn tuned(modes: usize, path: VectorPath) -> ModalBank {
    let mut bank = ModalBank::on_path(modes, path);
    bank.tune((0..modes).map(|mode| Resonator {
        pole: pole(mode),
        sensor: Complex64::new(0.01, 0.02),
        ..Resonator::default()
    }));
    bank
}

/// One input and one output, as Faust's bank has.
fn bank(name: &str, modes: usize, path: VectorPath) -> Contender {
    let mut bank = tuned(modes, path);
    looped(name, move |force| bank.step(force))
}

/// With the second output, as the instruments use it.
fn played(name: &str) -> Contender {
    let mut bank = tuned(MODES, VectorPath::best());
    looped(name, move |force| {
        let (sensor, sound) = bank.play(force, 0.0);
        sensor + sound
    })
}

fn predictor(name: &str, modes: usize, delay: usize) -> Contender {
    let mut predictor = Predictor::with_capacity(RATE_HZ, modes);
    predictor.load_poles((0..modes).map(|mode| (pole(mode), Complex64::ONE)), delay);
    predictor.set_observer_gains(&vec![Complex64::from(1e-4); modes]);
    predictor.set_weights(&vec![Complex64::from(1e-4); modes]);
    looped(name, move |sensor| {
        predictor.advance(sensor, 0.5 * sensor);
        predictor.reading()
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut contenders = vec![
        faust("faust_scalar", &[])?,
        faust("faust_vec", &["-vec"])?,
        bank("modal_bank", MODES, VectorPath::best()),
        bank("modal_bank_640_modes", 10 * MODES, VectorPath::best()),
        predictor("predictor_16_modes", 16, 240),
        predictor("predictor_160_modes", 160, 240),
        predictor("predictor_16_modes_tenfold_latency", 16, 2400),
        played("modal_bank_with_sound"),
    ];
    contenders.extend(
        VectorPath::available().into_iter().map(|(name, path)| bank(&format!("modal_bank_{name}"), MODES, path)),
    );
    let rounds: Vec<Vec<f64>> = (0..ROUNDS).map(|_| contenders.iter_mut().map(|(_, time)| time()).collect()).collect();
    let median = |figure: &dyn Fn(&[f64]) -> f64| {
        let mut figures: Vec<f64> = rounds.iter().map(|round| figure(round)).collect();
        figures.sort_by(f64::total_cmp);
        Value::from((100.0 * figures[ROUNDS / 2]).round() / 100.0)
    };

    let mut figures = Map::new();
    figures.insert("modal_bank_vs_faust".into(), median(&|round| round[0].min(round[1]) / round[2]));
    figures
        .extend(contenders.iter().enumerate().map(|(index, (name, _))| (name.clone(), median(&|round| round[index]))));
    println!("{}", Value::Object(figures));
    Ok(())
}
