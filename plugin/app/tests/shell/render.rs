use std::fs;
use std::path::PathBuf;

use nice_plug::plugin::PluginState;

use crate::support::{BAR_DECAY_S, BAR_HZ, Program, assert_pitch, peak};

fn shared_data() -> PathBuf {
    std::env::var_os("ANTINODE_DATA").expect("ANTINODE_DATA names the folder of test data").into()
}

#[test]
fn the_first_strike_already_has_the_pitch_and_decay_that_were_set_at_any_rate() {
    for rate in ["22050", "48000", "192000"] {
        let sets = ["--set", "Mode 1 Pitch=-150", "--set", "mode1_decay = x3", "--set", "Glide=1 s"];
        let (sound, rate_hz) = Program::new().render(&[&sets[..], &["--rate", rate, "--seconds", "0,8"]].concat());
        assert_eq!((rate_hz, sound.len()), (rate.parse().unwrap(), (0.8 * rate_hz).round() as usize));
        let heard = assert_pitch(&sound, rate_hz, BAR_HZ * (-150.0_f64 / 1200.0).exp2());
        assert!((heard.decay_s / (3.0 * BAR_DECAY_S) - 1.0).abs() < 0.1, "{heard:?}");
        assert!(peak(&sound[..(0.005 * rate_hz) as usize]) > 0.03, "the strike is not at time 0");
    }
}

#[test]
fn two_renders_are_the_same_to_the_bit() {
    let render = || Program::new().render(&["--preset", "Bar a Tone Down Through 5 ms", "--seconds", "1"]);
    assert!(render() == render());
}

#[test]
fn the_actuator_moves_only_when_something_is_asked() {
    let program = Program::new();
    let level = |signal, set| peak(&program.render(&["--signal", signal, "--set", set, "--seconds", "0.2"]).0);
    assert!(level("sensor", "Mode 1 Pitch=0") > 1e-4);
    assert!(level("actuator", "Mode 1 Pitch=0") < 1e-9);
    assert!(level("actuator", "Mode 1 Pitch=50") > 1e-3);
}

#[test]
fn a_render_never_arms_live_and_says_why_it_is_silent() {
    let program = Program::new();
    let sets = ["--set", "Instrument=Live", "--set", "Measure=On", "--set", "Arm=On", "--seconds", "1"];
    assert_eq!(peak(&program.render(&sets).0), 0.0);
    assert!(program.run(&[&["render", "-o", "out.wav"], &sets[..]].concat()).1.contains("never arms"));
}

#[test]
fn notes_follow_the_tempo_map_across_tracks() {
    // 96 ticks a beat. Track 1 halves the beat to 0.25 s after one beat; track 2 plays A4 after two.
    let tempo = [0x60, 0xFF, 0x51, 3, 0x03, 0xD0, 0x90, 0, 0xFF, 0x2F, 0];
    let notes = [0x81, 0x40, 0x90, 69, 100, 0x60, 69, 0, 0, 0xFF, 0x2F, 0];
    let track = |events: &[u8]| [b"MTrk", &(events.len() as u32).to_be_bytes(), events].concat();
    let program = Program::new();
    let file = [b"MThd\0\0\0\x06\0\x01\0\x02\0\x60".to_vec(), track(&tempo), track(&notes)].concat();
    fs::write(program.path("a.mid"), file).unwrap();
    let (sound, rate_hz) = program.render(&["--midi", "a.mid"]);
    let onset = sound.iter().position(|&sample| sample != 0.0).unwrap();
    assert!((36_000..36_008).contains(&onset) && sound.len() == 4 * 48_000, "{onset}, {}", sound.len());
    assert_pitch(&sound[onset..onset + 12_000], rate_hz, 440.0);
}

#[test]
fn a_click_at_another_rate_excites_the_retuned_bar_on_time() {
    let program = Program::new();
    let spec =
        hound::WavSpec { channels: 2, sample_rate: 8000, bits_per_sample: 16, sample_format: hound::SampleFormat::Int };
    let mut wav = hound::WavWriter::create(program.path("click.wav"), spec).unwrap();
    (0..8000).for_each(|at| wav.write_sample(if at == 4001 { i16::MAX } else { 0 }).unwrap());
    wav.finalize().unwrap();
    let (sound, rate_hz) = program.render(&["--input", "click.wav", "--set", "Mode 1 Pitch=100", "--seconds", "1"]);
    assert!(peak(&sound[..11_700]) == 0.0 && peak(&sound[12_000..12_300]) > 1e-3);
    assert_pitch(&sound[12_000..], rate_hz, BAR_HZ * (1.0_f64 / 12.0).exp2());
}

#[test]
fn a_model_file_is_played_and_retuned() {
    let program = Program::new();
    let state: PluginState = serde_json::from_str(include_str!("examples/state-1.json")).unwrap();
    fs::write(program.path("model.json"), &state.fields["model"]).unwrap();
    let (sound, rate_hz) = program.render(&["--model", "model.json", "--set", "Mode 1 Pitch=20", "--seconds", "1"]);
    assert_pitch(&sound, rate_hz, 349.1 * (20.0_f64 / 1200.0).exp2());
}

#[test]
#[ignore = "needs ANTINODE_DATA"]
fn a_recorded_tom_excites_the_bar_and_the_shift_is_heard() {
    let tom = shared_data().join("recordings/tom1.flac");
    for cents in [0.0_f64, 150.0] {
        let pitch = format!("Mode 1 Pitch={cents}");
        let args = ["--input", tom.to_str().unwrap(), "--set", &pitch, "--set", "Mode 1 Decay=16", "--seconds", "3"];
        let (sound, rate_hz) = Program::new().render(&args);
        assert_pitch(&sound[24_000..], rate_hz, BAR_HZ * (cents / 1200.0).exp2());
    }
}

#[test]
#[ignore = "needs ANTINODE_DATA"]
fn every_shared_midi_file_renders() {
    let files: Vec<PathBuf> = shared_data().join("midi").read_dir().unwrap().map(|file| file.unwrap().path()).collect();
    assert!(!files.is_empty());
    for file in files {
        let (sound, _) = Program::new().render(&["--midi", file.to_str().unwrap(), "--set", "Mode 1 Pitch=50"]);
        assert!((0.01..=1.0).contains(&peak(&sound)), "{} peaks at {}", file.display(), peak(&sound));
    }
}
