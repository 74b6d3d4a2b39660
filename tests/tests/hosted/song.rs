//! The host's transport: what moves with it, and what a bounce repeats.

use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use antinode_hosted::host::{Action, Song};
use antinode_hosted::listen::{cents_between, partial, peak};
use antinode_hosted::{Plugin, bundles};

use crate::support::{A4, MEASURED, RATE_HZ};

const TEMPO: f64 = 97.0;
const BEAT_S: f64 = 60.0 / TEMPO;

fn playing_from(position_s: f64) -> Option<Song> {
    Some(Song { position_s, beats_per_minute: TEMPO, is_playing: true })
}

fn with(settings: &[(&str, &str)]) -> Plugin {
    let mut plugin = Plugin::new(RATE_HZ);
    settings.iter().for_each(|(name, value)| plugin.set(name, value));
    plugin
}

/// An arpeggio of two harmonics in quarter notes sounds as one in half notes does, until the second beat of a bar.
#[test]
fn an_arpeggio_changes_step_within_5_ms_of_the_beat_also_after_a_jump() {
    let parting_s = |jump_to_beat: Option<f64>| {
        let [quarters, halves] = ["1/4", "1/2"].map(|sync| {
            let mut plugin = with(&[("Movement", "Arpeggio Up"), ("Movement Sync", sync), ("Movement Span", "2")]);
            plugin.audio.song = playing_from(0.0);
            plugin.note_after(0, A4);
            plugin.play(0.4);
            jump_to_beat.into_iter().for_each(|beat| plugin.audio.song = playing_from(beat * BEAT_S));
            let start_s = plugin.audio.song.unwrap().position_s;
            let [sound, _] = plugin.play_in_blocks(&[0.0; 48_000], &[1024]);
            assert_eq!(plugin.audio.heap_calls, 0);
            (start_s, sound)
        });
        let audible = 0.01 * peak(&halves.1);
        let parting = quarters.1.iter().zip(&halves.1).position(|(a, b)| (a - b).abs() > audible).unwrap();
        quarters.0 + parting as f64 / RATE_HZ
    };
    for (jump_to_beat, beat) in [(None, 1.0), (Some(148.31), 149.0), (Some(4.07), 5.0)] {
        let late_ms = 1000.0 * (parting_s(jump_to_beat) - beat * BEAT_S);
        println!("beat {beat}: {late_ms:.2} ms late");
        assert!((0.0..5.0).contains(&late_ms), "beat {beat}: {late_ms:.2} ms late");
    }
}

#[test]
fn a_bounce_repeats_every_movement_exactly_whatever_was_played_before() {
    for (movement, sync) in [("Arpeggio Random", "1/16"), ("Sweep Harmonics", "Free"), ("Sweep Pitch", "1 Bar")] {
        let take = |idle_samples: usize, blocks: &[usize]| {
            let following = [("Stroke to Pitch", "40"), ("Time to Ring", "30"), ("Ring", "40")];
            let mut plugin = with(&[&[("Movement", movement), ("Movement Sync", sync)], &following[..]].concat());
            plugin.play_input(&vec![0.0; idle_samples]);
            plugin.audio.song = playing_from(3.21);
            plugin.note_after(777, A4);
            let [sound, _] = plugin.play_in_blocks(&[0.0; 72_000], blocks);
            sound
        };
        let (played, bounced) = (take(12_345, &[64, 37]), take(1, &[8192]));
        assert!(peak(&played[48_000..]) > 1e-3 && played == bounced, "{movement}");
    }
}

/// Both ask for more than is stable, so the sound depends on limits that take time to work out.
#[test]
fn limits_arrive_on_the_same_sample_at_any_speed_of_rendering() {
    let twin = [("Instrument", "Measured"), ("Simulated Latency", "5"), ("Mode 1 Decay", "8"), ("Mode 1 Pitch", "900")];
    let string =
        [("Instrument", "String"), ("Controller", "Analogs"), ("Simulated Latency", "0.1"), ("Analog Damper", "1e9")];
    for settings in [twin, string] {
        let take = |block: usize, pause_ms: u64| {
            let mut plugin = Plugin::new(RATE_HZ);
            plugin.controls.load(&MEASURED);
            settings.iter().for_each(|(name, value)| plugin.set(name, value));
            [100, 24_000].into_iter().for_each(|at| plugin.note_after(at, A4));
            let mut part = |_| {
                sleep(Duration::from_millis(pause_ms));
                let [sound, _] = plugin.play_in_blocks(&[0.0; 4800], &[block]);
                sound
            };
            let sound: Vec<f32> = (0..10).flat_map(&mut part).collect();
            assert_eq!(plugin.audio.heap_calls, 0);
            sound
        };
        let (played, bounced) = (take(48, 100), take(4800, 0));
        assert!(peak(&played) > 0.01 && played == bounced, "{settings:?}");
    }
}

#[test]
fn a_host_plays_the_twin_at_the_edge_of_its_reach_as_antinode_render_does() {
    let settings = [("Simulated Latency", "5"), ("Mode 1 Decay", "8"), ("Mode 1 Pitch", "900")];
    let mut plugin = Plugin::new(RATE_HZ);
    plugin.controls.load(&MEASURED);
    plugin.set("Instrument", "Measured");
    settings.iter().for_each(|(name, value)| plugin.set(name, value));
    plugin.play(1.0);
    plugin.audio.song = playing_from(0.0);
    plugin.audio.schedule(0, Action::Midi([0x90, A4 as u8, 90]));
    let hosted = plugin.play(1.0);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.json"), plugin.controls.model().unwrap()).unwrap();
    let song = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x08\0\x90\x45\x5A\0\xFF\x2F\0";
    std::fs::write(folder.path().join("a.mid"), song).unwrap();
    let mut render = Command::new(bundles::folder().join(format!("antinode{}", std::env::consts::EXE_SUFFIX)));
    render.current_dir(folder.path()).args("render --model model.json --midi a.mid --seconds 1 -o a.wav".split(' '));
    render.args(settings.iter().flat_map(|(name, value)| ["--set".to_owned(), format!("{name}={value}")]));
    assert!(render.status().unwrap().success());
    let wav = hound::WavReader::open(folder.path().join("a.wav")).unwrap();
    let rendered: Vec<f32> = wav.into_samples().map(Result::unwrap).collect();

    let difference: Vec<f32> = hosted.iter().zip(&rendered).map(|(a, b)| a - b).collect();
    assert!(peak(&difference) < 1e-5 * peak(&hosted), "{} of {}", peak(&difference), peak(&hosted));
    let cents = cents_between(440.0, partial(&hosted, RATE_HZ, 500.0).frequency_hz);
    assert!((50.0..600.0).contains(&cents), "the wish is not held within reach: {cents}");
}
