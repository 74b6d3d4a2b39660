//! The editor on a running engine, with a host that keeps its gestures and a bar on the wires of `Live`.

use std::collections::VecDeque;
use std::f64::consts::{PI, TAU};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use antinode::editor::{DroppedPath, EditorContext, Host, Surface};
use antinode::instance::Instance;
use antinode::params::Param;
use antinode::processor::Processor;
use antinode_engine::live::Phase;
use egui::{Pos2, UiBuilder, Vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use egui_kittest::{Harness, HarnessBuilder};

pub const RATE_HZ: f64 = 48_000.0;
/// The block is also the round trip: 5 ms.
pub const BLOCK: usize = 240;
const BLOCKS_PER_FRAME: usize = 4;
pub const FRAME_S: f64 = (BLOCK * BLOCKS_PER_FRAME) as f64 / RATE_HZ;
/// The wired bar's frequencies, Qs and signed peak gains.
pub const WIRED_MODES: [(f64, f64, f64); 4] =
    [(349.0, 120.0, 0.5), (962.0, 150.0, -0.3), (1885.0, 130.0, 0.2), (3110.0, 110.0, -0.12)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Begin,
    Set,
    End,
}

#[derive(Clone)]
pub struct Recorder {
    pub instance: Arc<Instance>,
    pub gestures: Arc<Mutex<Vec<(Param, Gesture)>>>,
    pub is_applying: Arc<AtomicBool>,
}

impl Recorder {
    pub fn new(instance: &Arc<Instance>) -> Self {
        Self { instance: instance.clone(), gestures: Arc::default(), is_applying: Arc::new(true.into()) }
    }
}

impl Host for Recorder {
    fn begin(&self, param: Param) {
        self.gestures.lock().unwrap().push((param, Gesture::Begin));
    }

    fn set(&self, param: Param, value: f64) {
        self.gestures.lock().unwrap().push((param, Gesture::Set));
        if self.is_applying.load(Relaxed) {
            self.instance.params.set(param, value);
        }
    }

    fn end(&self, param: Param) {
        self.gestures.lock().unwrap().push((param, Gesture::End));
    }
}

/// A band-pass for each mode, a block late.
pub struct Wires {
    pub is_plugged_in: bool,
    /// What a hand adds to every decay rate.
    pub hand_per_s: f64,
    /// What the instrument is pushed with, oldest first.
    pub pushes: VecDeque<f64>,
    heard: Option<Vec<f32>>,
    inputs: [f64; 2],
    outputs: [[f64; 2]; WIRED_MODES.len()],
    noise: fastrand::Rng,
}

impl Wires {
    fn sense(&mut self) -> f32 {
        let push = self.pushes.pop_front().filter(|_| self.is_plugged_in).unwrap_or(0.0);
        let mut sum = 1e-4 * (self.noise.f64() - 0.5);
        for ((hz, q, gain), past) in WIRED_MODES.into_iter().zip(&mut self.outputs) {
            let radius = (-PI * hz / q / RATE_HZ).exp();
            let held = radius * (-self.hand_per_s / RATE_HZ).exp();
            let ringing = 2.0 * held * (TAU * hz / RATE_HZ).cos() * past[0] - held * held * past[1];
            *past = [ringing + gain * (1.0 - radius) * (push - self.inputs[1]), past[0]];
            sum += past[0];
        }
        self.inputs = [push, self.inputs[0]];
        self.heard.iter_mut().for_each(|heard| heard.push(sum as f32));
        sum as f32
    }
}

pub struct Rig {
    pub harness: Harness<'static, (Surface, Option<u64>)>,
    pub host: Recorder,
    pub wires: Wires,
    pub processor: Processor,
}

pub fn param(name: &str) -> Param {
    Param::require(name).unwrap()
}

/// Writes a recording of partials with these frequencies, decay times to 1/e and amplitudes.
pub fn write_stroke(path: &Path, partials: &[(f64, f64, f64)]) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE_HZ as u32,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut wav = hound::WavWriter::create(path, spec).unwrap();
    for time_s in (0..3 * RATE_HZ as u32).map(|n| f64::from(n) / RATE_HZ) {
        let rings =
            partials.iter().map(|(hz, decay_s, size)| size * (-time_s / decay_s).exp() * (TAU * hz * time_s).sin());
        wav.write_sample((10_000.0 * rings.sum::<f64>()) as i16).unwrap();
    }
    wav.finalize().unwrap();
}

impl Rig {
    pub fn build(context: EditorContext, size: [u32; 2], builder: HarnessBuilder<(Surface, Option<u64>)>) -> Self {
        let host = Recorder::new(&context.instance);
        let window_host = host.clone();
        let show = move |ui: &mut egui::Ui, (surface, opening): &mut (Surface, Option<u64>)| {
            opening.get_or_insert_with(|| surface.open(ui.ctx(), Box::new(window_host.clone())));
            // The harness leaves a margin that a real window has not.
            let window = ui.ctx().content_rect();
            let mut ui = ui.new_child(UiBuilder::new().max_rect(window));
            ui.set_clip_rect(window);
            surface.show(&mut ui);
        };
        let builder = builder.with_size(size.map(|side| side as f32)).with_step_dt(FRAME_S as f32);
        let wires = Wires {
            is_plugged_in: true,
            hand_per_s: 0.0,
            pushes: vec![0.0; BLOCK].into(),
            heard: None,
            inputs: [0.0; 2],
            outputs: Default::default(),
            noise: fastrand::Rng::with_seed(1),
        };
        let processor = Processor::new(context.instance.clone(), RATE_HZ);
        let mut rig =
            Self { harness: builder.build_ui_state(show, (Surface::new(context), None)), host, wires, processor };
        rig.run(0.1);
        rig
    }

    pub fn instance(&self) -> &Instance {
        &self.host.instance
    }

    pub fn value(&self, name: &str) -> f64 {
        self.instance().params.value(param(name))
    }

    /// As a host's automation would.
    pub fn automate(&mut self, assignments: &[(&str, &str)]) {
        for &(name, text) in assignments {
            self.instance().params.set(param(name), param(name).parse_strictly(text).unwrap());
        }
        self.run(0.08);
    }

    /// One frame's worth of output 1, with no frame drawn.
    pub fn play(&mut self) -> Vec<f32> {
        let is_live = param("instrument").text(self.value("instrument")) == "Live";
        let mut output = Vec::new();
        for _ in 0..BLOCKS_PER_FRAME {
            let mut first: [f32; BLOCK] = std::array::from_fn(|_| self.wires.sense());
            self.processor.process(&mut first, &mut [0.0; BLOCK]);
            self.wires.pushes.extend(first.map(|sample| if is_live { f64::from(sample) } else { 0.0 }));
            output.extend(first);
        }
        self.instance().session.poll();
        output
    }

    /// Returns output 1.
    pub fn run(&mut self, seconds: f64) -> Vec<f32> {
        let frame = |_| {
            self.harness.step();
            self.play()
        };
        (0..(seconds / FRAME_S).round() as usize).flat_map(frame).collect()
    }

    /// Plays on, drawing few frames, for as long as the engine is in one of `phases`.
    pub fn wait_while(&mut self, phases: &[Phase]) {
        self.run(0.06);
        for frame in 0.. {
            assert!(frame as f64 * FRAME_S < 40.0, "still in {phases:?}");
            if !phases.contains(&self.instance().session.telemetry().phase) {
                break;
            }
            self.play();
        }
        self.run(0.1);
    }

    /// Draws frames until a background job has put `label` on show.
    pub fn wait_for(&mut self, label: &str) {
        self.wait_until(label, |rig| rig.shows(label));
    }

    pub fn wait_until(&mut self, label: &str, has_come: impl Fn(&Self) -> bool) {
        for _ in 0..20_000 {
            if has_come(self) {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(15));
            self.run(FRAME_S);
        }
        panic!("{label:?} never came");
    }

    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// The rest of the first text on show that has `start` in it.
    pub fn text_after(&self, start: &str) -> String {
        let node = self.harness.get_all_by_label_contains(start).next().unwrap();
        let text = node.accesskit_node().label().or(node.value()).unwrap();
        text.split_once(start).unwrap().1.to_owned()
    }

    pub fn place(&self, label: &str) -> Pos2 {
        self.harness.get_all_by_label(label).last().unwrap().rect().center()
    }

    /// Returns output 1 of the frames that it takes.
    pub fn click(&mut self, label: &str) -> Vec<f32> {
        self.harness.get_all_by_label(label).last().unwrap().click();
        self.run(3.0 * FRAME_S)
    }

    pub fn drag(&mut self, label: &str, by: Vec2) {
        let from = self.place(label);
        self.harness.hover_at(from);
        self.harness.drag_at(from);
        for step in 1..=4 {
            self.harness.hover_at(from + by * step as f32 / 4.0);
            self.run(FRAME_S);
        }
        self.harness.drop_at(from + by);
        self.run(3.0 * FRAME_S);
    }

    pub fn measure_live(&mut self) {
        for label in ["Set up", "It is wired: go Live", "Start measuring"] {
            self.click(label);
        }
        self.wait_while(&[Phase::Measuring, Phase::Fitting]);
    }

    pub fn arm(&mut self) {
        self.click("Arm");
        self.wait_while(&[Phase::Checking]);
    }

    pub fn drop_file(&mut self, path: &Path) {
        self.harness.input_mut().dropped_files.push(Arc::new(DroppedPath(path.to_owned())));
        self.run(FRAME_S);
    }

    /// The two strokes of a sound check on the wired bar, the first a fifth as strong as `push`.
    pub fn play_soft_and_hard(&mut self, push: f64) {
        for push in [push / 5.0, push] {
            self.wires.pushes[0] += push;
            self.run(1.3);
        }
    }

    /// Plays on, and returns input 1.
    pub fn hear_sensor(&mut self, seconds: f64) -> Vec<f32> {
        self.wires.heard = Some(Vec::new());
        self.run(seconds);
        self.wires.heard.take().unwrap_or_default()
    }

    /// A tap on the wired bar.
    pub fn tap(&mut self) {
        self.wires.pushes[0] += 10.0;
    }
}
