//! Published recordings and files from other programs. Counts and levels are those that libsndfile and NumPy read.

use std::path::PathBuf;

use antinode_lab::import::{self, Content, ImportOptions};
use serde_json::Value;

use crate::support::{assert_refused, response_of};

fn data(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("ANTINODE_DATA").expect("ANTINODE_DATA names the folder")).join(path)
}

fn read(path: &str) -> import::Imported {
    import::read(data(path), &ImportOptions::default()).unwrap_or_else(|error| panic!("{path}: {error}"))
}

#[test]
#[ignore = "needs ANTINODE_DATA"]
fn every_clean_strong_mode_of_the_recordings_is_found() {
    let expected: Value = serde_json::from_slice(&std::fs::read(data("recordings/expected.json")).unwrap()).unwrap();
    let mut count = 0;
    for (name, file) in expected["files"].as_object().unwrap() {
        let model = import::model_from_file(data("recordings").join(name), &ImportOptions::default()).unwrap();
        let tolerance = if name.starts_with("timpani") || name.starts_with("tom") { 0.02 } else { 0.002 };
        let counts = |mode: &&Value| mode["clean_decay"] == true && mode["peak_level_db"].as_f64().unwrap() >= -15.0;
        for mode in file["modes"].as_array().unwrap().iter().filter(counts) {
            let (hz, q) = (mode["frequency_hz"].as_f64().unwrap(), mode["q"].as_f64().unwrap());
            let errors = model.modes.iter().map(|found| (found.frequency_hz / hz - 1.0, found.q() / q - 1.0));
            let (pitch, decay) = errors.min_by(|a, b| a.0.abs().total_cmp(&b.0.abs())).unwrap();
            println!("{name}, {hz} Hz: frequency {:+.3} %, Q {:+.1} %", 100.0 * pitch, 100.0 * decay);
            assert!(pitch.abs() < tolerance && decay.abs() < 0.3, "{name}, {hz} Hz");
            count += 1;
        }
    }
    assert_eq!(count, 17);
}

#[test]
#[ignore = "needs ANTINODE_DATA"]
fn every_audio_format_gives_its_frames_and_energy() {
    for (name, frames, energy) in [
        ("32bitIEEE-16kHz-bext-mono.wav", 27429, 1.545077e2),
        ("8bit-mulaw-8kHz-noBext-mono-encoded.wav", 48000, 2.901350e2),
        ("8bit.wav", 88200, 1.073224e4),
        ("RF64-16bit-8kHz-stereo-reaper.wav", 77499, 8.980757e3),
        ("RIFX-16bit-mono.wav", 48000, 2.897421e2),
        ("bwf.wav", 7287, 8.895091e2),
        ("kick.aif", 4484, 3.955581e2),
        ("kick.wav", 4484, 3.955582e2),
        ("kick32b.aiff", 4484, 3.955581e2),
        ("kick8b.aiff", 4484, 3.955642e2),
        ("listChunkInHeader.wav", 15318, 9.452307e2),
        ("nonstandard-01.wav", 1, 0.000000e0),
        ("padded24b.aif", 22913, 7.314373e2),
        ("pcmwaveformat-16bit-44100Hz-mono-extra.wav", 4, 8.102506e-8),
        ("pcmwaveformat-8bit-44100Hz-mono.wav", 4, 1.661377e0),
        ("rir_clap.wav", 44100, 3.366419e1),
        ("sowt.aif", 4064, 4.840507e2),
        ("waveformatex-16bit-44100Hz-stereo.wav", 4, 9.564683e-7),
        ("waveformatex-ieeefloat-44100Hz-mono.wav", 4, 2.703593e8),
        ("waveformatextensible-24bit-192kHz-mono.wav", 4, 1.804696e0),
        ("waveformatextensible-24bit-4byte-48kHz-stereo.wav", 2, 9.165395e-5),
        ("waveformatextensible-32bit-48kHz-stereo.wav", 2, 1.000244e0),
    ] {
        let audio = import::read_audio(data("audio-formats").join(name)).unwrap();
        let sum: f64 = audio.channels.concat().iter().map(|&x| f64::from(x).powi(2)).sum();
        assert!(audio.channels[0].len() == frames && (sum - energy).abs() <= 1e-5 * energy, "{name}: {sum}");
    }
}

#[test]
#[ignore = "needs ANTINODE_DATA"]
fn every_text_and_uff_file_is_read_or_refused_for_its_reason() {
    for (path, points, has_phase) in [
        ("text/audacity_spectrum_cr.txt", 1023, false),
        ("text/rew_5.20_tab_earphone_L.txt", 688, true),
        ("text/rew_5.30_target.txt", 481, false),
        ("text-gpl/arta_style_altavoz.frd", 16384, false),
        ("text-gpl/rew_5.14_space_room.txt", 516, true),
        ("frf/dataset58_FRF.unv", 1600, true),
        ("uff/non_ascii_header.uff", 6, true),
    ] {
        let response = response_of(read(path));
        assert_eq!((response.values.len(), response.has_phase), (points, has_phase), "{path}");
    }
    for name in ["20degC_Measure_Cyl_436mm", "Measure1_20degC_xxxo", "Measure1_20degC_xxxx"] {
        let columns = read(&format!("impedance-gpl/Impedance_{name}.txt")).columns;
        assert_eq!(columns, ["hz", "re", "im"].map(|column| column.parse().unwrap()));
    }
    for (path, frames, rate_hz) in [("binary8byte", 250, 100.0), ("time-history-not-all-columns-filled", 13, 20_000.0)]
    {
        let Content::Signal { audio, .. } = read(&format!("uff/{path}.uff")).content else { panic!("{path}") };
        assert_eq!((audio.channels[0].len(), audio.sample_rate_hz), (frames, rate_hz));
    }
    assert_refused(import::read(data("uff/dataset58_coh.unv"), &ImportOptions::default()), "a coherence function");
    assert_refused(import::read(data("text/numpy_complex_no_axis.txt"), &ImportOptions::default()), "--step");
}

#[test]
#[ignore = "needs ANTINODE_DATA"]
fn one_measurement_in_several_encodings_reads_alike() {
    let values = |imported| response_of(imported).values.split_off(1);
    let stepped = ImportOptions { step_hz: Some(1.0), ..Default::default() };
    let beam = [read("frf/beam_3points.uff"), import::read(data("text/numpy_complex_no_axis.txt"), &stepped).unwrap()];
    let noise = ["3_binary", "4_ascii", "7_binary"].map(|case| read(&format!("uff/dataset58_case{case}.unv")));
    for (reference, others) in [("frf/beam_point1.csv", &beam[..]), ("uff/dataset58_case3_ascii.unv", &noise[..])] {
        let reference = values(read(reference));
        for other in others.iter().cloned().map(values) {
            assert!(
                other.len() == reference.len()
                    && other.iter().zip(&reference).all(|(a, b)| (a / b - 1.0).norm() < 1e-5)
            );
        }
    }
}
