//! Time and memory of reading files at a usual size and at ten times that, and of fitting recordings.

use std::alloc::{GlobalAlloc, Layout, System};
use std::f64::consts::TAU;
use std::hint::black_box;
use std::io::Cursor;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use antinode_engine::model::{MeasuredPoint, ModalModel, Mode};
use antinode_lab::import::{self, ImportOptions, limits};
use antinode_lab::{model_file, ringdown};
use serde_json::{Value, json};
use tempfile::NamedTempFile;

const RATE_HZ: f64 = 48_000.0;

/// Keeps the most bytes that were allocated at once.
struct HighWater;
static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static ALLOCATOR: HighWater = HighWater;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for HighWater {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(IN_USE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Milliseconds of the fastest of five runs, and megabytes at the peak.
fn cost<T>(work: impl Fn() -> T) -> (f64, f64) {
    let before = IN_USE.load(Relaxed);
    PEAK.store(before, Relaxed);
    let run = |_| {
        let start = Instant::now();
        black_box(work());
        1e3 * start.elapsed().as_secs_f64()
    };
    ((0..5).map(run).fold(f64::INFINITY, f64::min), (PEAK.load(Relaxed) - before) as f64 / 1e6)
}

fn file_with(bytes: Vec<u8>) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

fn csv(points: usize) -> Vec<u8> {
    let row = |n: usize| format!("{n},{:.6e},{:.6e}\n", (n as f64).sin(), (n as f64).cos());
    std::iter::once("hz,re,im\n".into()).chain((0..points).map(row)).collect::<String>().into()
}

fn uff(points: usize) -> Vec<u8> {
    let (ids, axes, values) = ("NONE\n".repeat(5), "0\n".repeat(4), "  1.23456E-01 -6.54321E+00\n".repeat(points));
    format!("    -1\n    58\n{ids}    4\n5 {points} 1 0.0 1.0 0.0\n{axes}{values}    -1\n").into()
}

fn wav(frames: usize) -> Vec<u8> {
    let (mut bytes, sample_format) = (Cursor::new(Vec::new()), hound::SampleFormat::Int);
    let spec = hound::WavSpec { channels: 1, sample_rate: RATE_HZ as u32, bits_per_sample: 24, sample_format };
    let mut writer = hound::WavWriter::new(&mut bytes, spec).unwrap();
    (0..frames).for_each(|n| writer.write_sample(n as i32 % 1000).unwrap());
    writer.finalize().unwrap();
    bytes.into_inner()
}

fn model(points: usize) -> Vec<u8> {
    let mut model = ModalModel { modes: vec![Mode::with_peak(440.0, 100.0, 1.0.into())], ..ModalModel::default() };
    let point = |hz: f64| MeasuredPoint { frequency_hz: hz, response: model.response(hz), coherence: 1.0 };
    model.evidence.points = (0..points).map(|n| point(n as f64)).collect();
    model_file::to_json(&model).into()
}

fn scaling(write: fn(usize) -> Vec<u8>, usual_points: usize) -> Value {
    let [(ms, mb), (tenfold_ms, tenfold_mb)] = [1, 10].map(|times| {
        let file = file_with(write(times * usual_points));
        cost(|| import::read(&file, &ImportOptions::default()).unwrap())
    });
    json!({"points": usual_points, "ms": ms, "mb": mb, "tenfold_time": tenfold_ms / ms, "tenfold_memory": tenfold_mb / mb})
}

/// A string with this many partials, over noise at -80 dBFS.
fn pluck(partials: u32, seconds: f64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    let partial = |k: f64, t: f64| 0.2 / k * (-t * k.sqrt() / 2.0).exp() * (TAU * 110.3 * k * t).sin();
    let mut sample = |t: f64| (1..=partials).map(|k| partial(k.into(), t)).sum::<f64>() + 3.5e-4 * (random.f64() - 0.5);
    (0..(seconds * RATE_HZ) as u32).map(|n| sample(f64::from(n) / RATE_HZ) as f32).collect()
}

fn main() {
    let audio = file_with(wav(480_000));
    let hound_ms =
        cost(|| hound::WavReader::open(&audio).unwrap().into_samples::<i32>().map(Result::unwrap).collect::<Vec<_>>())
            .0;
    let wav_ratio = cost(|| import::read_audio(&audio).unwrap()).0 / hound_ms;
    audio.as_file().set_len(limits::MAX_FILE_BYTES + 1).unwrap();
    let refusal = cost(|| import::read_audio(&audio).unwrap_err());
    let (usual, longest) = (pluck(8, 3.0), pluck(64, 12.5));
    let fit_ms = |samples: &[f32]| cost(|| ringdown::fit(samples, RATE_HZ, None).unwrap()).0;
    let figures = json!({"import": {
        "csv": scaling(csv, 16_000),
        "uff": scaling(uff, 16_000),
        "wav": scaling(wav, 480_000),
        "model": scaling(model, 4000),
        "wav_time_over_hound": wav_ratio,
        "refusal_past_limit": {"ms": refusal.0, "mb": refusal.1},
        "recording_8_modes_3_s_ms": fit_ms(&usual),
        "recording_64_modes_12_s_ms": fit_ms(&longest),
        "partial_half_second_ms": cost(|| ringdown::partial_near(&usual[..24_000], RATE_HZ, 110.0, 0.06).unwrap()).0,
    }});
    println!("{figures}");
}
