use std::f64::consts::TAU;

use antinode_lab::import::limits::{MAX_LINE_BYTES, MAX_POINTS, MAX_TEXT_BYTES};
use antinode_lab::import::{self, DecimalMark, ImportOptions};
use num_complex::Complex64;

use crate::samples::{csv, decibels, rew, table};
use crate::support::{assert_is_resonator, assert_refused, file_with, read_bytes, response_of, utf16};

#[track_caller]
fn assert_reads(bytes: impl AsRef<[u8]>, has_phase: bool, options: &ImportOptions) {
    let case = String::from_utf8_lossy(&bytes.as_ref()[..120]).into_owned();
    let imported = read_bytes(bytes, options).unwrap_or_else(|error| panic!("{error}: {case}"));
    assert_is_resonator(&response_of(imported), has_phase, &case);
}

fn columns(list: &str) -> ImportOptions {
    ImportOptions { columns: list.split(',').map(|name| name.parse().unwrap()).collect(), ..Default::default() }
}

fn degrees(value: Complex64) -> f64 {
    value.arg().to_degrees()
}

#[test]
fn encodings_line_ends_separators_and_titles_do_not_change_a_response() {
    let (csv, rew) = (csv(), rew());
    let european = csv.replace(',', ";").replace('.', ",");
    let quoted = format!("\"{}\"", csv.trim().replace(',', "\",\"").replace('\n', "\"\n\"").replace('.', ","));
    let texts = [
        format!("\u{feff}{csv}"),
        csv.replace('\n', "\r\n"),
        csv.replace('\n', "\r"),
        csv.replace('\n', ",\n\n") + ",,,\n",
        csv.replace(',', "\t").replace('-', "\u{2212}"),
        csv.replace(',', " | "),
        csv.replace(',', "   "),
        format!("Bar 3, tap 2, 2024\n12,3,2024\n\n{csv}Total,1,2\n"),
        csv.replace("frequency_hz,real,imag", "Frequenz,Realteil,Imaginärteil\nHz,m/s/N,m/s/N"),
        format!("sep=;\n{european}"),
        european.replace("\n1000;", "\n1.000;").replace("\n1006,25", "\n1\u{a0}006,25"),
        quoted,
        rew.replace('.', ","),
        rew.replace(' ', ", ").replace("*,", "*"),
        rew.replace("* Freq(Hz) SPL(dB) Phase(degrees)", "Frequency (Hz) Level (dB re 1 V) Phase (°)"),
    ];
    let latin1 = rew.replace("degrees", "°").chars().map(|c| c as u8).collect();
    let encoded = [utf16(&format!("\u{feff}{csv}"), u16::to_le_bytes), utf16(&rew, u16::to_be_bytes), latin1];
    for bytes in texts.into_iter().chain([csv, rew, european]).map(String::into_bytes).chain(encoded) {
        assert_reads(bytes, true, &ImportOptions::default());
    }
}

#[test]
fn named_columns_are_read_in_any_order_and_unit() {
    let csv = csv();
    let falling: Vec<&str> = csv.lines().take(1).chain(csv.lines().rev().take(300)).collect();
    for text in [
        table(",Remark,Im(H),Re(H),f\n", |hz, h| format!("7,fine,{},{},{hz}", h.im, h.re)),
        table("freqKHz;magnitude;phase\nkHz;dB;rad\n", |hz, h| format!("{};{};{}", hz / 1e3, decibels(h), h.arg())),
        table("omega (rad/s),abs,phase_deg\n", |hz, h| format!("{},{},{}", hz * TAU, h.norm(), degrees(h))),
        table("Frequency,Magnitude,Phase\n", |hz, h| format!("{hz},{},{}", h.norm(), degrees(h))),
        table("Frequency,Magnitude,Phase\n", |hz, h| format!("{hz},{},{}", decibels(h), h.arg())),
        table("f,H\n", |hz, h| format!("{hz},({:e}{:+e}j)", h.re, h.im)),
        falling.join("\n"),
    ] {
        assert_reads(text, true, &ImportOptions::default());
    }
    let coherent = table("hz re im coherence\n", |hz, h| format!("{hz} {} {} 0.75", h.re, h.im));
    assert_eq!(response_of(read_bytes(coherent, &ImportOptions::default()).unwrap()).coherence, Some(vec![0.75; 300]));
}

#[test]
fn a_level_without_phase_is_magnitude_only() {
    for text in [
        table("Frequency (Hz)\tLevel (dB)\n", |hz, h| format!("{hz}\t{}", decibels(h))),
        table("Numpoints = 300\nFrequency(Hz)   Magnitude(dB)\n", |hz, h| format!("{hz}\t {}", decibels(h))),
        table("", |hz, h| format!("{hz} {} 0", decibels(h))),
    ] {
        assert_reads(text, false, &ImportOptions::default());
    }
}

/// Whatever the scale, the delay and the noise, unnamed columns are read rightly or refused.
#[test]
fn unnamed_columns_are_never_misread() {
    let mut random = fastrand::Rng::with_seed(1);
    let (trials, mut understood) = (200, 0);
    for trial in 0..trials {
        let (gain, delay_s) =
            (10f64.powf(6.0 * random.f64() - 2.0), if random.bool() { 0.004 * random.f64() } else { 0.0 });
        let (truth, noise) =
            (["hz,re,im", "hz,db,deg", "hz,mag,deg", "hz,db,rad", "hz,mag,rad"][trial % 5], 0.01 * random.f64());
        let text = table("", |hz, h| {
            let mut random = fastrand::Rng::with_seed(hz as u64);
            let h = gain * (h + Complex64::from_polar(noise, TAU * random.f64())) * Complex64::cis(-TAU * hz * delay_s);
            let first = [h.re, decibels(h), h.norm(), decibels(h), h.norm()][trial % 5];
            format!("{hz} {first} {}", [h.im, degrees(h), degrees(h), h.arg(), h.arg()][trial % 5])
        });
        match read_bytes(text, &ImportOptions::default()) {
            Ok(imported) => {
                assert_eq!(imported.columns, columns(truth).columns, "gain {gain}, delay {delay_s} s");
                assert!(imported.notes[0].contains(truth));
                understood += 1;
            }
            refusal => assert_refused(refusal, "--columns"),
        }
    }
    assert!(4 * understood > 3 * trials, "only {understood} of {trials} understood");
}

#[test]
fn an_ambiguous_file_names_the_flag_that_settles_it() {
    let linear = table("", |hz, h| format!("{hz},{}", h.norm()));
    let two_pairs = table("", |hz, h| format!("{hz} 1 2 {} {}", h.re, h.im));
    let no_axis = table("", |_, h| format!("({}{:+}j)", h.re, h.im));
    let stepped = ImportOptions { step_hz: Some(6.25), start_hz: 100.0, ..Default::default() };
    for (text, flag, options, has_phase) in [
        (linear, "dB or linear: settle it with --columns", columns("hz,mag"), false),
        (two_pairs, "--columns", columns("hz,skip,skip,re,im"), true),
        (no_axis, "no frequency column: settle it with --step", stepped, true),
    ] {
        assert_refused(read_bytes(&text, &ImportOptions::default()), flag);
        assert_reads(text, has_phase, &options);
    }

    let doubtful = "Hz;dB\n900;3\n1,100;4\n1,200;5\n";
    assert_refused(read_bytes(doubtful, &ImportOptions::default()), "line 3: \"1,100\" may have");
    let grouped = ImportOptions { decimal: Some(DecimalMark::Point), ..Default::default() };
    assert_eq!(response_of(read_bytes(doubtful, &grouped).unwrap()).frequencies_hz, [900.0, 1100.0, 1200.0]);
}

#[test]
fn an_frd_file_is_in_decibels_by_definition() {
    let file = tempfile::Builder::new().suffix(".FRD").tempfile().unwrap();
    std::fs::write(&file, "100 80\n200 100\n300 80\n").unwrap();
    assert_eq!(response_of(import::read(&file, &ImportOptions::default()).unwrap()).values[1].re, 1e5);
}

#[test]
fn a_row_with_a_gap_is_left_out_with_a_note() {
    for gap in ["", "NaN", "-inf", "n/a", "#DIV/0!", "-1.#INF"] {
        let imported =
            read_bytes(csv().replace("imag\n", &format!("imag\n0,{gap},0\n")), &ImportOptions::default()).unwrap();
        assert!(imported.notes[0].contains("line 2, column 2"), "{gap}: {:?}", imported.notes);
        assert_is_resonator(&response_of(imported), true, gap);
    }
}

#[test]
fn a_damaged_table_is_refused_with_its_line() {
    let csv = csv();
    for (text, cause) in [
        (csv.replace("\n100,", "\n10O,"), "line 2, column 1: \"10O\" is not a number"),
        (csv.replace("\n100,", "\nabout 100,"), "line 2, column 1"),
        (table("f,re,im\n", |hz, h| format!("{hz} Hz,{},{}", h.re, h.im)), "\"100 Hz\" is not a number"),
        (csv.replace("\n200,", "\n1e-300,"), "to 1e-300 Hz"),
        (csv.replace("\n200,", "\n200 Hz,"), "line 18, column 1"),
        (csv.replace("\n200,", "\n20,"), "line 18: the frequency turns back"),
        (csv.replace("\n206.25,", "\n206,25,"), "line 19"),
        (csv.replace("\n100,", "\n-100,"), "line 2: the frequency -100.0 Hz"),
        (csv.replace('.', ","), "columns"),
        (csv.repeat(2), "line 302"),
        (csv.replace("imag", "other"), "no imaginary"),
        (csv.replace("frequency_hz", "Time (s)"), "over time"),
        ("frequency_hz,real,imag\n".into(), "no rows of numbers"),
        ("Hz,dB\n100,7000\n200,3\n".into(), "line 2: the magnitude"),
    ] {
        assert_refused(read_bytes(text, &ImportOptions::default()), cause);
    }
    assert_refused(
        read_bytes(csv, &ImportOptions { record: Some(1), ..Default::default() }),
        "--record does not apply",
    );
}

#[test]
fn text_past_the_limits_is_refused() {
    let refused = |text: String, cause| assert_refused(read_bytes(text, &ImportOptions::default()), cause);
    refused("1 2\n".repeat(MAX_POINTS + 1), "limit of 2000000 lines");
    refused("1,".repeat(MAX_LINE_BYTES), "limit of 64 KiB");
    refused(("1.5,".repeat(300) + "\n").repeat(3), "the limit is 256");
    let vast = file_with(csv());
    vast.as_file().set_len(MAX_TEXT_BYTES + 1).unwrap();
    assert_refused(import::read(vast, &ImportOptions::default()), "limit of 64 MiB");
}
