//! MIDI files as programs write them, and as they are after an accident.

use antinode_lab::ringdown::partial_near;

use crate::support::{Program, mutate};

/// Each track is its events; 60 ticks are a beat.
fn file(announced: u8, tracks: &[&[u8]]) -> Vec<u8> {
    let track = |events: &&[u8]| [b"MTrk", &(events.len() as u32).to_be_bytes(), *events].concat();
    [b"MThd\0\0\0\x06\0\x01\0", &[announced, 0, 60][..], &tracks.iter().flat_map(track).collect::<Vec<_>>()].concat()
}

/// Which of A4, C5 and E5 sound, and the warnings.
fn played(file: &[u8]) -> ([bool; 3], String) {
    let program = Program::new();
    std::fs::write(program.path("a.mid"), file).unwrap();
    let (_, warned) =
        program.run(&["render", "--midi", "a.mid", "--set", "Decay=8", "--seconds", "0.5", "-o", "a.wav"]);
    let sound: Vec<f32> =
        hound::WavReader::open(program.path("a.wav")).unwrap().into_samples().map(Result::unwrap).collect();
    let sounds = |hz: f64| {
        partial_near(&sound[2400..], 48_000.0, hz, 0.03).is_some_and(|heard| (heard.frequency_hz - hz).abs() < 0.5)
    };
    ([440.0, 523.25, 659.26].map(sounds), warned)
}

#[test]
fn running_status_goes_on_after_a_meta_event_or_a_system_exclusive_message() {
    let track = b"\0\x90\x45\x50\0\xFF\x01\x02hi\0\x48\x50\0\xF0\x02\x7D\xF7\0\x4C\x50\0\xFF\x2F\0";
    assert_eq!(played(&file(1, &[track])), ([true; 3], String::new()));
}

#[test]
fn notes_after_damage_are_played_and_the_track_is_named() {
    let first: &[u8] = b"\0\x90\x45\x50\0\xFF\x2F\0";
    let damaged: [&[u8]; 3] = [
        b"\0\x91\x48\x50\0\xF4\0\x91\x4C\x50\0\xFF\x2F\0",
        b"\0\x91\x48\x50\0\xB1\x07\x91\0\x91\x4C\x50\0\xFF\x2F\0",
        b"\0\x91\x48\x50\0\x91\x4C\x50\0\x91",
    ];
    for track in damaged {
        let (heard, warned) = played(&file(2, &[first, track]));
        assert!(heard == [true; 3] && warned.contains("track 2 is damaged"), "{heard:?} {warned}");
    }
    assert!(played(&file(3, &[first])).1.contains("announces 3 tracks"));
}

#[test]
fn channel_10_is_left_out_of_a_song_with_a_message_and_plays_alone_or_in_an_mpe_zone() {
    let (melody, drums): (&[u8], &[u8]) = (b"\0\x91\x45\x50\0\xFF\x2F\0", b"\0\x99\x48\x50\0\xFF\x2F\0");
    let zone = b"\0\xB0\x65\0\0\x64\x06\0\x06\x0F\0\xFF\x2F\0";
    let (heard, warned) = played(&file(2, &[drums, melody]));
    assert!(heard == [true, false, false] && warned.contains("channel 10"), "{heard:?} {warned}");
    assert_eq!(played(&file(1, &[drums])), ([false, true, false], String::new()));
    assert_eq!(played(&file(3, &[zone, drums, melody])), ([true, true, false], String::new()));
}

#[test]
fn a_mangled_file_plays_or_is_refused_in_one_line() {
    let track = b"\0\xF0\x0B\x7F\x7F\x08\x02\0\x01\x45\x46\x20\0\xF7\0\xB0\x65\0\0\x64\0\0\x06\x0C\0\xE0\0\x50\0\x90\x45\x50\x10\x45\0\0\xFF\x2F\0";
    let (original, program, mut random) = (file(1, &[track]), Program::new(), fastrand::Rng::with_seed(3));
    for _ in 0..25 {
        std::fs::write(program.path("a.mid"), mutate(&original, &mut random)).unwrap();
        let output = program.output(&["render", "--midi", "a.mid", "--seconds", "0.05", "-o", "a.wav"]);
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() || (said.starts_with("error: ") && said.lines().count() == 1), "{said}");
    }
}
