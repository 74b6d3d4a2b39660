//! The editor's own work in one frame, with 64 modes on show and sounding: analysis, layout and tessellation.
//!
//! Beside it is a frame of egui's own widgets, a slider for each of the plugin's parameters.

use std::sync::Arc;
use std::time::Instant;

use antinode::editor::{DEFAULT_SIZE, EditorContext, Host, Surface};
use antinode::params::Param;
use antinode::processor::Processor;
use antinode_engine::Event;
use antinode_engine::model::{MAX_MODES, MODE_SLOTS, ModalModel, Mode};
use egui::{Context, Key, Pos2, RawInput, Rect, Ui};

const RATE_HZ: f64 = 48_000.0;
/// Forty frames a second.
const FRAME_SAMPLES: usize = 1200;
const FRAMES: usize = 400;

struct Nobody;

impl Host for Nobody {
    fn begin(&self, _: Param) {}
    fn set(&self, _: Param, _: f64) {}
    fn end(&self, _: Param) {}
}

fn frame_ms(context: &Context, frame: usize, show: impl FnMut(&mut Ui)) -> f64 {
    let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, DEFAULT_SIZE.map(|side| side as f32).into()));
    let time = Some((frame * FRAME_SAMPLES) as f64 / RATE_HZ);
    let start = Instant::now();
    let mut output = context.run_ui(RawInput { screen_rect, time, ..RawInput::default() }, show);
    output.textures_delta.clear();
    std::hint::black_box(context.tessellate(output.shapes, 1.0));
    1000.0 * start.elapsed().as_secs_f64()
}

fn main() {
    let context = EditorContext::default();
    let instance = Arc::clone(&context.instance);
    let mode = |number: usize| Mode {
        chosen: number <= MODE_SLOTS,
        ..Mode::with_peak(110.0 * number as f64, 400.0, 0.1.into())
    };
    instance.session.restore(Some(ModalModel { modes: (1..=MAX_MODES).map(mode).collect(), ..ModalModel::default() }));
    for (name, text) in [("Instrument", "Measured"), ("Transpose", "5"), ("Decay", "0.7")] {
        let param = Param::require(name).expect("a parameter");
        instance.params.set(param, param.parse(text).expect("one of its values"));
    }
    let mut processor = Processor::new(instance.clone(), RATE_HZ);
    let (window, plain_window, mut surface) = (Context::default(), Context::default(), Surface::new(context));
    surface.open(&window, Box::new(Nobody));

    // The Play page has the most to draw, and its tab is the second control.
    for key in [Key::Tab, Key::Tab, Key::Enter, Key::Escape] {
        let press =
            egui::Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers: Default::default() };
        let input = RawInput { events: vec![press], ..RawInput::default() };
        window.run_ui(input, |ui| surface.show(ui)).textures_delta.clear();
    }

    let (mut editor_ms, mut plain_ms) = (Vec::new(), Vec::new());
    for frame in 0..FRAMES {
        if frame % 40 == 0 {
            instance.session.send(Event::MEDIUM_STRIKE);
        }
        processor.process(&mut [0.0; FRAME_SAMPLES], &mut [0.0; FRAME_SAMPLES]);
        instance.session.poll();
        editor_ms.push(frame_ms(&window, frame, |ui| surface.show(ui)));
        plain_ms.push(frame_ms(&plain_window, frame, |ui| {
            Param::all().for_each(|param| _ = ui.add(egui::Slider::new(&mut 0.5, 0.0..=1.0).text(&param.name)));
        }));
    }
    let [editor_ms, plain_ms] = [editor_ms, plain_ms].map(|mut times_ms| {
        times_ms.sort_by(f64::total_cmp);
        [times_ms[FRAMES / 2], times_ms[FRAMES * 95 / 100]]
    });
    let figures = serde_json::json!({
        "editor_modes_on_show": instance.session.prediction().model.as_ref().map_or(0, |model| model.resonances),
        "editor_frame_median_ms": editor_ms[0],
        "editor_frame_95th_percentile_ms": editor_ms[1],
        "editor_frame_over_plain_sliders": editor_ms[0] / plain_ms[0],
    });
    println!("{figures}");
}
