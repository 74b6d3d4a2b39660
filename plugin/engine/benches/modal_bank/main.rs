//! The modal bank and the live kernel beside Faust and beside the processor's limit, and how their cost grows.
//!
//! Faust gets whole blocks and the better of its two code generators. The kernels are stepped one sample at a time,
//! with their output fed back through a short delay. Rounds are interleaved and medians are quoted.

mod faust;
mod limit;
mod live;

use std::collections::BTreeMap;
use std::error::Error;
use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::Instant;

use antinode_engine::Complex64;
use antinode_engine::dsp::{ModalBank, Resonator, VectorPath};
use serde_json::{Map, Value};

use faust::Program;
use live::Loop;

const MODES: usize = 64;
const RATE_HZ: f64 = 48_000.0;
const SAMPLES: usize = 1 << 17;
const ROUNDS: usize = 21;

const BANK: &str =
    r#"import("stdfaust.lib"); process = _ <: par(i, 64, pm.modeFilter(100 + 151.3 * i, 2, 0.01)) :> _;"#;
/// A full model, with every `Mode n` moved.
const LIVE: Loop = Loop { modes: MODES, targets: 16, delay: 240 };
/// As the reed has it.
const ALL_READ: Loop = Loop { targets: MODES, ..LIVE };
/// The multiplications that a resonator takes in a sample, with one input and with two: 34 and 52 in a stride of 8.
const MULTIPLY_ADDS: [f64; 2] = [4.25, 6.5];

type Contender = (String, Box<dyn FnMut() -> f64>);
/// A round's figure for each contender.
type Round = BTreeMap<String, f64>;

fn pole(mode: usize) -> Complex64 {
    (Complex64::new(-3.45, TAU * (100.0 + 151.3 * (mode % MODES) as f64)) / RATE_HZ).exp()
}

/// Times `step` in a loop that is closed through 32 samples.
fn looped(name: &str, mut step: impl FnMut(f64) -> f64 + 'static) -> Contender {
    let noise: [f64; 256] = std::array::from_fn(|sample| faust::inputs(sample)[0]);
    let time = move || {
        let mut returning = [1.0; 32];
        let start = Instant::now();
        for n in 0..SAMPLES {
            returning[n % 32] = step(1e-9 * returning[n % 32] + noise[n % 256]);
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

fn predictor(name: &str, live: Loop) -> Contender {
    let mut kernel = live.kernel(VectorPath::best());
    looped(name, move |sensor| kernel(sensor, 0.5 * sensor))
}

/// Faust's programs for a loop, once they have given the same output as the kernel on every path.
fn checked(name: &str, live: Loop) -> Result<Vec<Program>, Box<dyn Error>> {
    let programs = Program::compile(name, &live.in_faust())?;
    for (path_name, path) in VectorPath::available() {
        let mut kernel = live.kernel(path);
        let ours = (0..=faust::SHOWN_SAMPLE).map(faust::inputs).fold(0.0, |_, [sensor, sent]| kernel(sensor, sent));
        for program in &programs {
            let [_, theirs] = program.run();
            assert!((ours / theirs - 1.0).abs() < 1e-9, "{path_name} gives {ours}, and {} {theirs}", program.name);
        }
    }
    Ok(programs)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (best, paths) = (VectorPath::best(), VectorPath::available());
    let mut contenders = vec![
        ("multiply_adds_per_ns".to_owned(), Box::new(limit::multiply_adds_per_ns) as _),
        bank("modal_bank", MODES, best),
        bank("modal_bank_640_modes", 10 * MODES, best),
        played("modal_bank_with_sound"),
        predictor("live_kernel", LIVE),
        predictor("live_kernel_all_read", ALL_READ),
        predictor("live_kernel_640_modes", Loop { modes: 10 * MODES, targets: 10 * LIVE.targets, ..LIVE }),
        predictor("predictor_16_modes", Loop { modes: 16, ..LIVE }),
        predictor("predictor_160_modes", Loop { modes: 160, targets: 160, ..LIVE }),
        predictor("predictor_16_modes_tenfold_latency", Loop { modes: 16, delay: 10 * LIVE.delay, ..LIVE }),
    ];
    contenders.extend(paths.iter().map(|&(name, path)| bank(&format!("modal_bank_{name}"), MODES, path)));
    let peers = [Program::compile("faust", BANK)?, checked("faust_live", LIVE)?, checked("faust_all_read", ALL_READ)?];
    let timed = |program: Program| (format!("{}_ns", program.name), Box::new(move || program.run()[0]) as _);
    contenders.extend(peers.into_iter().flatten().map(timed));

    let round = |_| contenders.iter_mut().map(|(name, time)| (name.clone(), time())).collect();
    let rounds: Vec<Round> = (0..ROUNDS).map(round).collect();
    let mut figures = Map::new();
    let mut report = |name: &str, figure: &dyn Fn(&Round) -> f64| {
        let mut sorted: Vec<f64> = rounds.iter().map(figure).collect();
        sorted.sort_by(f64::total_cmp);
        figures.insert(name.to_owned(), Value::from((100.0 * sorted[ROUNDS / 2]).round() / 100.0));
    };
    rounds[0].keys().for_each(|name| report(name, &|round| round[name]));

    // Wider vectors are not counted on: most processors have none.
    let usual = if paths.iter().any(|&(name, _)| name == "avx2") { "modal_bank_avx2" } else { "modal_bank" };
    let [one_input, two_inputs] = MULTIPLY_ADDS;
    for (name, timed, peer, multiply_adds) in [
        ("modal_bank", usual, "faust", one_input * MODES as f64),
        ("live_kernel", "live_kernel", "faust_live", two_inputs * (MODES + LIVE.targets) as f64),
        ("live_kernel_all_read", "live_kernel_all_read", "faust_all_read", two_inputs * (2 * MODES) as f64),
    ] {
        let ns = |round: &Round, name: &str| round[&format!("{name}_ns")];
        let peer_ns = |round: &Round| ns(round, &format!("{peer}_scalar")).min(ns(round, &format!("{peer}_vec")));
        report(&format!("{name}_vs_faust"), &|round| peer_ns(round) / ns(round, timed));
        report(&format!("{name}_share_of_limit"), &|round| {
            multiply_adds / ns(round, name) / round["multiply_adds_per_ns"]
        });
    }
    for name in ["modal_bank", "live_kernel"] {
        let growth = |round: &Round| round[&format!("{name}_640_modes_ns")] / round[&format!("{name}_ns")];
        report(&format!("{name}_growth_at_tenfold_modes"), &growth);
    }
    println!("{}", Value::Object(figures));
    Ok(())
}
