//! Time records and responses as text, NPY, MAT, MP3 and Ogg.

use std::f64::consts::PI;

use antinode_engine::model::Origin;
use antinode_lab::import::{self, Content, ImportError, ImportOptions, Imported, Setup};

use crate::bench::{Bench, KEY, PLATE, assert_measured, assert_numbered, assert_says, fitted};
use crate::samples::{
    MP3, OGG, doubles, frequencies_hz, labview, mat, mat_array, mat_compressed, mat_element, mat_structure, mat_vector,
    npy, resonator, rew_impulse,
};
use crate::support::{assert_is_resonator, assert_refused, file_with, read_bytes, response_of, with_noise};

const BENCH: Bench = Bench { rate_hz: 12_800.0, seconds: 0.3 };

fn strike() -> Vec<f32> {
    with_noise(BENCH.struck(&KEY, &[(0.01, 1.0)]), 1e-4, 1)
}

fn timed(head: &str, row: impl Fn(f64, f32) -> String) -> String {
    strike().iter().zip(0..).fold(head.to_owned(), |text, (&x, n)| text + &row(f64::from(n) / BENCH.rate_hz, x) + "\n")
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Imported, ImportError> {
    read_bytes(bytes, &ImportOptions::default())
}

fn read_at(bytes: impl AsRef<[u8]>, rate_hz: f64) -> Result<Imported, ImportError> {
    let mut setup = Setup::default();
    setup.rate_hz = Some(rate_hz);
    import::read_with(file_with(bytes), &ImportOptions::default(), &setup)
}

#[track_caller]
fn assert_is_strike(imported: Result<Imported, ImportError>, scale: f32, case: usize) {
    let content = imported.unwrap_or_else(|error| panic!("case {case}: {error}")).content;
    let Content::Signal { audio, channel } = content else { panic!("case {case} is no time record") };
    let (samples, strike) = (&audio.channels[channel], strike());
    assert!((audio.sample_rate_hz / BENCH.rate_hz - 1.0).abs() < 1e-4, "case {case}: {} Hz", audio.sample_rate_hz);
    assert!(
        samples.len() == strike.len() && samples.iter().zip(strike).all(|(a, b)| (a / scale - b).abs() < 1e-4),
        "case {case}"
    );
}

#[test]
fn a_time_record_is_read_in_any_unit_locale_and_layout() {
    let commas = |text: String| text.replace('.', ",");
    let texts = [
        commas(timed("Zeit [ms];a [g]\n", |t, x| format!("{};{x}", 1e3 * t))),
        timed("Time,CH1\n(us),(V)\n", |t, x| format!("{},{x}", 1e6 * t)),
        timed("Time (s) Acceleration (g)\n", |t, x| format!("{:.3} {x}", t - 0.1)),
        timed("t,Gyroscope (rad/s)\n", |t, x| format!("{:.6},{x}", t + 1.7e9)),
        timed(",time,mic\n", |t, x| format!("{:.0},{t},{x}", t * BENCH.rate_hz)),
        timed("", |t, x| format!("{t:e}\t{x:e}")),
        timed("# Sample rate: 12,800 Hz\n", |_, x| x.to_string()),
        commas(timed("fs = 12.8 kHz\n", |_, x| format!("{x:.6}"))),
        labview(&strike(), "7.812500E-5"),
        labview(&strike(), "7.812500E-5").replace('\t', ","),
        commas(labview(&strike(), "7.812500E-5")).replace('\n', "\r\n"),
        commas(rew_impulse(&strike(), BENCH.rate_hz, 0.0)),
    ];
    texts.iter().enumerate().for_each(|(case, text)| assert_is_strike(read(text), 1.0, case));
}

#[test]
fn a_record_without_a_sure_rate_asks_for_one() {
    let (bare, rounded) = (timed("", |_, x| x.to_string()), labview(&strike(), "0.000078"));
    assert_refused(read(&bare), "--rate");
    assert_says(&read(&rounded).unwrap().notes, "may be 0.6 % off");
    [bare, rounded].iter().for_each(|text| assert_is_strike(read_at(text, BENCH.rate_hz), 1.0, 0));
    assert_refused(read(timed("Time,x\n", |t, x| format!("{},{x}", 1e3 * t))), "the times have no unit");
    assert_refused(read_at(timed("s,x\n", |t, x| format!("{t},{x}")), 8000.0), "--rate is given too");
}

#[test]
fn a_lost_row_is_refused_and_a_lost_value_is_filled_in() {
    let with_row = |row: &str| timed("Time (s),x\n", |t, x| if t == 0.25 { row.into() } else { format!("{t},{x}") });
    assert_refused(read(with_row("")), "line 3203: the time goes from");
    assert_refused(read(timed("Time (s),x\n", |t, x| format!("{},{x}", t % 0.2))), "the time goes from");
    assert_refused(read(timed("Time,x\n", |t, x| format!("{t} s,{x}"))), "\"0 s\" is not a number");
    assert_refused(read(with_row("0.25,1e300")), "line 3202: the sample is too large");
    let imported = read(with_row("0.25,NaN")).unwrap();
    assert_says(&imported.notes, "filled in");
    assert_numbered(&imported.model(&ImportOptions::default()).unwrap(), &KEY, "gap");
    let cut: String = labview(&strike(), "7.8125E-5").split_inclusive('\n').take(1013).collect();
    assert_says(&read(cut).unwrap().notes, "it holds 1000 of the 3840 samples");
}

#[test]
fn a_named_force_makes_a_table_a_test_and_rew_gives_its_round_trip() {
    let bench = Bench { seconds: 0.6, ..BENCH };
    let force = bench.hammer(&[(0.01, 1.0)]);
    let rows = force.iter().zip(bench.driven(&PLATE, &force)).map(|(x, y)| format!("{y:.5};{:.2}\n", 300.0 * x));
    assert_measured(
        &fitted(format!("Abtastrate;12800\nBeschleunigung;Kraft\n{}", rows.collect::<String>())),
        &PLATE,
        "named",
    );

    let model =
        fitted(rew_impulse(&with_noise(bench.struck(&PLATE, &[(0.104, 1.0)]), 1e-5, 1), bench.rate_hz, -0.1)).model;
    assert_numbered(&model, &PLATE, "REW");
    assert!(
        model.origin == Origin::Response && (model.interface.round_trip_s - 0.004).abs() < 1e-4,
        "{:?}",
        model.interface
    );
}

#[test]
fn arrays_of_any_type_and_order_give_the_same_record() {
    let samples: Vec<f64> = strike().into_iter().map(f64::from).collect();
    let times: Vec<f64> = (0..3840).map(|n| f64::from(n) / BENCH.rate_hz).collect();
    let (rows, columns) = (times.iter().zip(&samples).flat_map(|(&t, &x)| [t, x]), [&times[..], &samples].concat());
    let singles: Vec<u8> = columns.iter().flat_map(|&x| (x as f32).to_be_bytes()).collect();
    let words: Vec<u8> = samples.iter().flat_map(|x| ((x * 1e6) as i32).to_le_bytes()).collect();
    // MATLAB stores a whole number in the smallest type that holds it.
    let rate = |name| mat_array(name, 6, [1, 1], &[mat_element(4, &12_800u16.to_le_bytes())]);
    let text = mat_array("remark", 4, [1, 2], &[mat_element(16, b"hi")]);
    let files = [
        (npy("<f8", "False", "3840, 2", &doubles(rows)), 1.0),
        (npy(">f4", "True", "3840, 2", &singles), 1.0),
        (npy(">f4", "False", "2, 3840", &singles), 1.0),
        (mat(&[text, mat_vector("y", &samples), rate("Fs")]), 1.0),
        (mat(&[mat_compressed(&mat_vector("acc", &samples)), mat_compressed(&mat_vector("t", &times))]), 1.0),
        (
            mat(&[mat_structure(
                "x\0\0\0fs\0\0",
                &[mat_array("", 12, [1, 3840], &[mat_element(5, &words)]), rate("")],
            )]),
            1e6,
        ),
    ];
    files.iter().enumerate().for_each(|(case, (bytes, scale))| assert_is_strike(read(bytes), *scale, case));
    assert_is_strike(read_at(npy("<i4", "False", "3840,", &words), BENCH.rate_hz), 1e6, 9);
}

#[test]
fn a_complex_array_is_a_response() {
    let part = |part: fn(f64) -> f64| mat_element(9, &doubles(frequencies_hz().map(part)));
    let values = mat_array("H", 0x806, [300, 1], &[part(|hz| resonator(hz).re), part(|hz| resonator(hz).im)]);
    let omegas: Vec<f64> = frequencies_hz().map(|hz| 2.0 * PI * hz).collect();
    let matrix = doubles(frequencies_hz().flat_map(|hz| [hz, 0.0, resonator(hz).re, resonator(hz).im]));
    for bytes in [
        mat(&[mat_vector("raw", &[0.5; 999]), values, mat_vector("omega", &omegas)]),
        npy("<c16", "False", "300, 2", &matrix),
    ] {
        assert_is_resonator(&response_of(read(bytes).unwrap()), true, "complex");
    }
}

#[test]
fn mp3_and_ogg_give_their_mode_with_a_note() {
    let tagged = [&b"ID3\x03\0\0\0\0\x40\0"[..], &[0; 8192], MP3].concat();
    for (bytes, format) in [(MP3, "MP3"), (&tagged, "MP3"), (OGG, "Ogg")] {
        let imported = read(bytes).unwrap();
        assert_says(&imported.notes, &format!("{format} drops"));
        let modes = imported.model(&ImportOptions::default()).unwrap().modes;
        let mode = modes.iter().find(|mode| mode.strike == 1.0).unwrap();
        assert!((mode.frequency_hz - 440.0).abs() < 0.1 && (mode.decay_s - 0.1).abs() < 0.005, "{mode:?}");
        assert_eq!(import::read_audio(file_with(bytes)).unwrap().channels[0].len(), 8000);
    }
}

#[test]
fn damaged_and_oversized_arrays_and_streams_are_refused_before_they_are_unpacked() {
    let vector = mat_vector("y", &[1.0; 64]);
    let mut flipped = mat(&[mat_compressed(&vector)]);
    *flipped.last_mut().unwrap() ^= 1;
    // The count of frames follows the name and the flags of the encoder's header.
    let (mut endless, count) = (MP3.to_vec(), MP3.windows(4).position(|name| name == b"Xing").unwrap() + 8);
    endless[count..count + 4].copy_from_slice(&200_000u32.to_be_bytes());
    for (bytes, cause) in [
        (npy("<f8", "False", "99,", &[0; 80]), "cut short of the 99 numbers"),
        (npy("|O", "False", "9,", &[]), "\"|O\", is not read"),
        (npy("|u1", "False", "4000000000, 4000000000, 9", &[]), "limit of 16000000 numbers"),
        (npy("|u1", "False", "300, 300", &[0; 90_000]), "the limit is 256"),
        (npy("|u1", "False", "3, 3, 3", &[0; 27]), "no vector or matrix"),
        (mat(&[vector[..100].to_vec()]), "cut short or damaged"),
        (flipped, "cut short or damaged"),
        (mat(&[mat_compressed(&[14, 0, 0, 0, 0, 0, 0, 0x20])]), "unpacks past the limit of 256 MiB"),
        (mat(&[mat_compressed(&mat_array("y", 6, [40_000_000, 1], &[]))]), "limit of 16000000 numbers"),
        (mat(&[mat_compressed(&mat_compressed(&vector))]), "cut short or damaged"),
        (b"MATLAB 7.3 MAT-file".to_vec(), "save it again with -v7"),
        (endless, "limit of 64000000 samples"),
    ] {
        assert_refused(read(bytes), cause);
    }
}
