//! Block sizes, channel layouts, and what the audio thread may not do.

use antinode_hosted::host::{Action, LARGEST_BLOCK};
use antinode_hosted::listen::peak;
use antinode_hosted::{Layout, Plugin, memory};

use crate::support::{MEASURED, RATE_HZ, noise, wired};

/// Notes, automation and input, at samples that no block size divides.
fn performance(layout: Layout, controller: &str, sizes: &[usize]) -> [Vec<f32>; 2] {
    let mut plugin = Plugin::with_layout(RATE_HZ, layout);
    plugin.set("Controller", controller);
    plugin.set("Input Level", 50);
    plugin.set("Simulated Latency", 2.04);
    for step in 0..40 {
        plugin.note_after(37 + 811 * step, 60 + step as u16 % 19);
        plugin.set_after(5 + 797 * step, "Mode 1 Pitch", step);
        plugin.set_after(11 + 773 * step, "Band 1 Gain", 0.1 * step as f64);
        plugin.set_after(13 + 773 * step, "Band 1 Phase", 9 * step);
    }
    plugin.play_in_blocks(&noise(2 * LARGEST_BLOCK, 0.1), sizes)
}

#[test]
fn the_audio_is_the_same_for_blocks_of_zero_one_and_the_largest_size() {
    for controller in ["Modal", "Bands"] {
        let usual = performance(Layout::STEREO, controller, &[256]);
        assert!(peak(&usual[0]) > 0.05);
        for sizes in [&[1][..], &[LARGEST_BLOCK], &[0, 7, 1, 0, 0, 1000, 33]] {
            assert!(performance(Layout::STEREO, controller, sizes) == usual, "{controller} in blocks of {sizes:?}");
        }
    }
}

#[test]
fn every_layout_carries_the_same_sound_on_each_of_its_outputs() {
    let [sound, _] = performance(Layout::STEREO, "Modal", &[1000]);
    for layout in [Layout::STEREO, Layout::MONO, Layout::MONO_TO_STEREO] {
        let outputs = performance(layout, "Modal", &[1000]);
        assert!(outputs[..layout.outputs].iter().all(|output| *output == sound), "{layout:?}");
    }
}

#[test]
fn in_live_no_layout_passes_the_sensor_on_and_a_mono_track_closes_the_loop() {
    for layout in [Layout::STEREO, Layout::MONO, Layout::MONO_TO_STEREO] {
        let mut plugin = Plugin::with_layout(RATE_HZ, layout);
        plugin.controls.load(&MEASURED);
        assert_eq!(plugin.play_in_blocks(&noise(24_000, 0.5), &[1000]).map(|output| peak(&output)), [0.0; 2]);
        let mut rig = wired(plugin);
        rig.plugin.set("Mode 1 Pitch", 100);
        rig.arm();
        crate::support::assert_bar(&mut rig, 100.0, 1.0);
    }
}

#[test]
fn the_watch_on_the_heap_sees_into_the_bundle() {
    let mut plugin = Plugin::new(RATE_HZ);
    let before = memory::heap_calls();
    plugin.controls.save();
    // The host's side of saving allocates a few times; the plugin's, at least once for each parameter.
    let calls = memory::heap_calls() - before;
    assert_eq!(calls > plugin.controls.parameters.len() as u64, memory::IS_WATCHED);
}

#[test]
fn no_instrument_or_controller_allocates_or_exceeds_full_scale_under_random_automation() {
    let (mut plugin, mut random) = (Plugin::new(RATE_HZ), fastrand::Rng::with_seed(1));
    plugin.controls.load(&MEASURED);
    let mut parameters: Vec<_> = plugin.controls.parameters.clone().into_iter().collect();
    parameters.retain(|(name, _)| !["Instrument", "Controller", "Bypass"].contains(&name.as_str()));
    parameters.sort_by(|a, b| a.0.cmp(&b.0));
    let [instruments, controllers] = ["Instrument", "Controller"].map(|name| plugin.controls.parameter(name).max as u8);
    let defaults = plugin.controls.save();
    for (instrument, controller) in (0..=instruments).flat_map(|each| (0..=controllers).map(move |other| (each, other)))
    {
        plugin.controls.load(&defaults);
        plugin.set("Instrument", instrument);
        plugin.set("Controller", controller);
        for _ in 0..100 {
            let (_, parameter) = parameters[random.usize(..parameters.len())];
            let value = [0.0, 1.0, random.f64(), random.f64()][random.usize(..4)] * parameter.max;
            plugin.audio.schedule(random.usize(..9600), Action::Set(parameter.id, value));
        }
        for status in [0x90, 0x90, 0x90, 0x90, 0x80, 0xB0, 0xD0, 0xE0] {
            plugin.audio.schedule(random.usize(..9600), Action::Midi([status, random.u8(..128), random.u8(..128)]));
        }
        let outputs = plugin.play_in_blocks(&noise(12_000, 0.1), &[64, 1, 500]);
        let pair = [plugin.controls.text("Instrument"), plugin.controls.text("Controller")];
        assert!(peak(&outputs[0]) <= 1.0, "{pair:?} reached {}", peak(&outputs[0]));
        assert_eq!(plugin.audio.heap_calls, 0, "{pair:?}");
    }
}

#[test]
fn random_playing_on_the_guitar_neither_allocates_nor_depends_on_the_blocks() {
    let played = |sizes: &[usize]| {
        let (mut plugin, mut random) = (Plugin::new(RATE_HZ), fastrand::Rng::with_seed(2));
        for (name, value) in
            [("Instrument", "String"), ("String Model", "Guitar"), ("Follow Notes", "On"), ("Mode 1 Sustain", "30")]
        {
            plugin.set(name, value);
        }
        plugin.set_after(96_000, "Guitar Picking", "Off");
        for _ in 0..200 {
            let message = [[0x90, 0x90, 0x80, 0xE0][random.usize(..4)], random.u8(..128), random.u8(..128)];
            plugin.audio.schedule(4800 * random.usize(..30), Action::Midi(message));
        }
        let [sound, _] = plugin.play_in_blocks(&vec![0.0; 144_000], sizes);
        assert_eq!(plugin.audio.heap_calls, 0);
        sound
    };
    let sound = played(&[64, 1, 500]);
    assert!((0.05..=1.0).contains(&peak(&sound)) && sound == played(&[1000]));
}
