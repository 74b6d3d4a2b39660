//! The share of one core that the engine takes: live under full automation, in simulation, and at rest.

use std::f64::consts::TAU;
use std::time::Instant;

use antinode_engine::controllers::reed::Fingering;
use antinode_engine::instruments::plant::{Plant, Voicing};
use antinode_engine::live::Phase;
use antinode_engine::model::{CompactModel, Interface, LoopModel, MAX_MODES, MODE_SLOTS, ModalModel, Mode};
use antinode_engine::settings::{ControllerKind, InstrumentKind, Settings, StringModel};
use antinode_engine::{Engine, Event};
use antinode_lab::session::Session;
use serde_json::{Map, Value};

const BLOCK: usize = 32;
const SECONDS: f64 = 10.0;

/// Processes one block, and returns the share of its period that this took.
fn timed(engine: &mut Engine, settings: &Settings, block: &mut [f32; BLOCK], rate_hz: f64) -> f64 {
    let start = Instant::now();
    engine.set_settings(settings);
    engine.process(block, &mut [0.0; BLOCK]);
    start.elapsed().as_secs_f64() * rate_hz / BLOCK as f64
}

fn mean(loads: &[f64]) -> f64 {
    loads.iter().sum::<f64>() / loads.len() as f64
}

/// Sixteen modes at 96 kHz, struck twice a second, with every pitch and decay changing in every block.
/// Returns the load of each block, and the load of the background work.
fn live(round_trip_s: f64) -> (Vec<f64>, f64) {
    const RATE_HZ: f64 = 96_000.0;
    let modes = (1..=MODE_SLOTS).map(|n| Mode::with_peak(220.0 * (n as f64).powf(1.1), 150.0, 0.3.into())).collect();
    let interface = Interface { round_trip_s, sample_rate_hz: RATE_HZ, noise_floor: 1e-5 };
    let model = ModalModel { modes, interface, ..ModalModel::default() };
    let mut plant = Plant::new(RATE_HZ);
    let own = CompactModel { round_trip_s: round_trip_s - BLOCK as f64 / RATE_HZ, ..CompactModel::from(&model) };
    plant.set_model(LoopModel::sample(&own, RATE_HZ));
    plant.voice(|_| Voicing { sensor_amplitude: 0.001, radiation: 0.0 });

    let session = Session::new();
    session.restore(Some(model));
    let mut engine = session.activate(RATE_HZ);
    let mut settings = Settings { instrument: InstrumentKind::Live, ..Settings::default() };
    let (mut block, mut loads, mut background_s, mut noise) =
        ([0.0; BLOCK], Vec::new(), 0.0, fastrand::Rng::with_seed(1));
    let blocks_per_s = (RATE_HZ / BLOCK as f64) as usize;
    for index in 0..(SECONDS as usize + 3) * blocks_per_s {
        let (time_s, is_counted) = (index as f64 / blocks_per_s as f64, index >= 3 * blocks_per_s);
        settings.arm = time_s > 0.1;
        for (slot, mode) in settings.modal.modes.iter_mut().enumerate() {
            let (sine, cosine) = (TAU * 0.3 * time_s + slot as f64).sin_cos();
            (mode.pitch_cents, mode.decay_ratio) = (20.0 * sine, (0.5 * cosine).exp2());
        }
        for (n, sample) in block.iter_mut().enumerate() {
            let (actuator, is_struck) = (f64::from(*sample), n == 0 && time_s > 2.0 && index % (blocks_per_s / 2) == 0);
            *sample = (plant.sensor() + 3e-5 * (noise.f64() - 0.5)) as f32;
            plant.step(actuator, f64::from(is_struck));
        }
        let load = timed(&mut engine, &settings, &mut block, RATE_HZ);
        let start = Instant::now();
        if index % 16 == 0 {
            session.poll();
        }
        if is_counted {
            background_s += start.elapsed().as_secs_f64();
            assert_eq!(session.telemetry().phase, Phase::Armed, "{:?}", session.messages());
            loads.push(load);
        }
    }
    (loads, background_s / SECONDS)
}

/// The load of each block at 48 kHz, with `voices` notes struck every `restrike_s`.
fn simulated(settings: &Settings, voices: u8, restrike_s: f64) -> Vec<f64> {
    const RATE_HZ: f64 = 48_000.0;
    let mut engine = Engine::new(RATE_HZ).0;
    engine.set_settings(settings);
    let block = |index: usize| {
        if index.is_multiple_of((restrike_s * RATE_HZ) as usize / BLOCK) {
            (0..voices).for_each(|voice| engine.event(Event::NoteOn { note: 55 + voice, velocity: 0.5 }));
        }
        timed(&mut engine, settings, &mut [0.0; BLOCK], RATE_HZ)
    };
    (0..(SECONDS * RATE_HZ) as usize / BLOCK).map(block).collect()
}

/// The time in microseconds that `change` and the millisecond after it take beyond a millisecond without it: the most
/// of `count` changes, each the least of five runs.
fn design_us(count: u8, prepare: impl Fn() -> Engine, change: impl Fn(&mut Engine, u8)) -> f64 {
    let millisecond = |engine: &mut Engine, change: &dyn Fn(&mut Engine)| {
        let start = Instant::now();
        change(engine);
        engine.process(&mut [0.0; 48], &mut [0.0; 48]);
        1e6 * start.elapsed().as_secs_f64()
    };
    let mut least = vec![[f64::MAX; 2]; count.into()];
    for _ in 0..5 {
        let mut engine = prepare();
        for (index, [without, with]) in (0..).zip(&mut least) {
            *without = without.min(millisecond(&mut engine, &|_| {}));
            *with = with.min(millisecond(&mut engine, &|engine| change(engine, index)));
        }
    }
    least.iter().map(|[without, with]| with - without).fold(0.0, f64::max).round()
}

/// A voice's start, on notes over four octaves.
fn voice_start_us(settings: &Settings) -> f64 {
    let prepare = || {
        let mut engine = Engine::new(48_000.0).0;
        engine.set_settings(settings);
        engine.process(&mut [0.0; 48], &mut [0.0; 48]);
        engine
    };
    design_us(16, prepare, |engine, index| engine.event(Event::NoteOn { note: 36 + 3 * index, velocity: 0.5 }))
}

/// A change between two fingerings of a real tube, with the most modes that a model can hold.
fn fingering_us() -> f64 {
    let tube = |hz: f64| ModalModel {
        modes: (0..MAX_MODES).map(|n| Mode::with_peak(hz * (2 * n + 1) as f64, 40.0, 0.3.into())).collect(),
        interface: Interface { round_trip_s: 0.005, sample_rate_hz: 48_000.0, noise_floor: 1e-5 },
        ..ModalModel::default()
    };
    let session = Session::new();
    session.restore(Some(tube(70.0)));
    let fingerings = [(50, 75.0), (51, 80.0)].map(|(note, hz)| Fingering { note, model: (&tube(hz)).into() });
    session.edit_library(|library| library.fingerings.extend(fingerings));
    let prepare = || {
        let (mut engine, instrument) = (session.activate(48_000.0), InstrumentKind::Live);
        engine.set_settings(&Settings { instrument, controller: ControllerKind::Reed, ..Settings::default() });
        engine.process(&mut [0.0; 48], &mut [0.0; 48]);
        engine
    };
    design_us(4, prepare, |engine, index| engine.event(Event::NoteOn { note: 50 + index % 2, velocity: 0.5 }))
}

fn main() {
    let mut figures = Map::new();
    let mut report =
        |name: &str, load: f64| figures.insert(format!("{name}_percent"), Value::from((1e4 * load).round() / 100.0));

    let (mut loads, background) = live(0.002);
    report("live_modal", mean(&loads));
    report("live_modal_background", background);
    loads.sort_by(f64::total_cmp);
    report("live_modal_block_99_9", loads[loads.len() * 999 / 1000]);
    report("live_modal_tenfold_latency", mean(&live(0.02).0));

    let mut settings = Settings::default();
    report("idle", mean(&simulated(&settings, 0, 1.0)));
    (settings.modal.modes[0].pitch_cents, settings.modal.modes[0].decay_ratio) = (20.0, 2.0);
    (settings.analogs.damper_ns_per_m, settings.analogs.spring_n_per_m) = (0.002, 40.0);
    settings.drum_control.pitch_cents = 300.0;
    settings.simulation.latency_ms = 5.0;
    let mut designs = vec![("fingering_us".to_owned(), fingering_us().into())];
    for (name, instrument, controller) in [
        ("bar", InstrumentKind::Bar, ControllerKind::Modal),
        ("string", InstrumentKind::String, ControllerKind::Modal),
        ("string_analogs", InstrumentKind::String, ControllerKind::Analogs),
        ("drum", InstrumentKind::Drum, ControllerKind::Drum),
        ("tube", InstrumentKind::Tube, ControllerKind::Reed),
        ("xylophone", InstrumentKind::Xylophone, ControllerKind::Modal),
    ] {
        let settings = Settings { instrument, controller, ..settings };
        report(&format!("sixteen_voices_{name}"), mean(&simulated(&settings, 16, 0.5)));
        designs.push((format!("voice_start_{name}_us"), voice_start_us(&settings).into()));
    }

    let mut guitar = Settings { instrument: InstrumentKind::String, ..Settings::default() };
    (guitar.string.model, guitar.simulation.latency_ms) = (StringModel::Guitar, 5.0);
    (guitar.modal.follow_notes, guitar.modal.modes[0].sustain) = (true, 0.2);
    report("followed_guitar", mean(&simulated(&guitar, 3, 2.0)));
    designs.push(("voice_start_guitar_us".to_owned(), voice_start_us(&guitar).into()));

    // Audio input keeps a voice running however quiet it gets.
    settings.simulation.input_level = 1.0;
    report("loud_passage", mean(&simulated(&settings, 1, 0.25)));
    report("decay_into_silence", mean(&simulated(&settings, 1, SECONDS)));
    figures.extend(designs);
    println!("{}", Value::Object(figures));
}
