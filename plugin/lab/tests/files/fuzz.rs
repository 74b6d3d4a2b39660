//! Seeded mutation of well-formed files. `ANTINODE_FUZZ_ROUNDS` sets the number of files.

use std::panic::catch_unwind;

use antinode_lab::import::{self, Content, ImportOptions, Imported, Setup};
use antinode_lab::{model_file, ringdown};
use fastrand::Rng;

use crate::bench::{Bench, PLATE};
use crate::samples::{
    FLAC, MP3, OGG, aiff, csv, doubles, float_wave, labview, mat, mat_compressed, mat_structure, mat_vector, npy,
    pulse_response, rew, rew_impulse, table, uff, uff_ascii, uff_binary, wave,
};
use crate::support::{file_with, read_bytes, ring, utf16, with_noise};

/// It shares no factor with the number of seeds.
const FITTED_EVERY: usize = 7;
const TOKENS: [&str; 28] = [
    "\n",
    "\r",
    "\t",
    " ",
    ",",
    ";",
    ".",
    "\"",
    "-",
    "e",
    "j",
    "(",
    "#",
    "0",
    "-1",
    "\n    -1\n",
    "58b",
    "NaN",
    "inf",
    "1e308",
    "1e-320",
    "99999999999",
    "\u{2212}",
    "\u{feff}",
    "°",
    "Hz",
    "{",
    "[",
];

fn seeds() -> Vec<Vec<u8>> {
    let head = |text: String, lines: usize| text.split_inclusive('\n').take(lines).collect::<String>();
    let strike = ring(&[(3000.0, 0.004, 0.5)], 0.02);
    let bench = Bench { rate_hz: 8000.0, seconds: 0.06 };
    let (force, noise) = (bench.hammer(&[(0.005, 1.0), (0.03, 0.4)]), with_noise(vec![0.0; 400], 0.1, 1));
    let values: Vec<f64> = strike[..40].iter().map(|&x| x.into()).collect();
    let timed: String = values.iter().zip(0..).map(|(x, n)| format!("{n},{x:.3},{}\n", u8::from(n == 3))).collect();
    vec![
        head(csv(), 30).into(),
        head(rew(), 8).into(),
        head(csv().replace(',', ";").replace('.', ","), 5).into(),
        head(table("", |hz, h| format!("{hz} {:.4} {:.4}", h.re, h.im)), 70).into(),
        head(table("", |hz, h| format!("{hz},({:.3}{:+.3}j)", h.re, h.im)), 4).into(),
        utf16(&head(format!("\u{feff}{}", csv()), 6), u16::to_le_bytes),
        uff_ascii(),
        uff_binary(),
        [uff(4, "5 2 0", None, b"1 2 3 4 5 6\n"), uff(6, "2 2 0", None, b"1 1 4 1\n")].concat(),
        uff(1, "2 3 1 0.0 1.0E-03", None, b" 1.0 -2.0 3.0\n"),
        include_bytes!("fixtures/model-v1.json").to_vec(),
        float_wave(&strike),
        wave("RF64", 1, 2, 24, &[7; 24]),
        wave("RIFX", 1, 1, 16, &[7; 8]),
        wave("RIFF", 7, 1, 8, &[7; 8]),
        aiff("NONE", 16, &[7; 8]),
        FLAC.to_vec(),
        MP3.to_vec(),
        OGG.to_vec(),
        format!("Time (ms),Mic,Force (N)\n{timed}").into(),
        labview(&strike[..30], "0.000021").into(),
        rew_impulse(&strike[..60], 48_000.0, -0.001).into(),
        head(pulse_response(), 30).into(),
        head(table("Hz,PSD (g^2/Hz)\n", |hz, h| format!("{hz},{:.4}", h.norm_sqr())), 70).into(),
        npy("<f8", "False", "20, 2", &doubles((1..21).flat_map(|n| [f64::from(n) * 10.0, -f64::from(n % 7)]))),
        mat(&[mat_vector("y", &values[..9]), mat_compressed(&mat_vector("Fs", &[8000.0]))]),
        mat(&[mat_structure("x\0\0\0dt\0\0", &[mat_vector("", &values[..9]), mat_vector("", &[1e-3])])]),
        [uff(1, "2 4 1 0 1E-3", None, b"0 1 0 0\n"), uff(1, "2 4 1 0 1E-3", None, b"0 1 -2 1\n")].concat(),
        bench.record(&[&force, &bench.driven(&PLATE, &force)], 1e-4),
        bench.record(&[&bench.driven(&PLATE, &noise), &noise], 1e-4),
    ]
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    // Headers are where the logic is.
    let reach = if random.bool() { bytes.len().min(96) } else { bytes.len() };
    let at = random.usize(..=reach);
    let end = (at + random.usize(..12)).min(bytes.len());
    let (range, with) = match random.u8(..12) {
        0 => (at..bytes.len(), Vec::new()),
        1 => (at..end, Vec::new()),
        2 => (at..at, bytes[random.usize(..=at)..at].to_vec()),
        3 | 4 => (at..end, vec![[0, 0xff, 0x7f, 1][random.usize(..4)]; end - at]),
        5..=7 => (at..(at + 1).min(bytes.len()), vec![random.u8(..)]),
        _ => (at..if random.bool() { at } else { end }, TOKENS[random.usize(..TOKENS.len())].into()),
    };
    bytes.splice(range, with);
}

/// What every reader promises of a file that it accepts.
fn check(imported: &Imported) {
    assert!(!imported.notes.concat().contains(char::is_control));
    match &imported.content {
        Content::Response(response) => {
            assert!(response.values.len() > 1 && response.values.len() == response.frequencies_hz.len());
            assert!(
                response.frequencies_hz.is_sorted_by(|a, b| a < b) && response.values.iter().all(|h| h.is_finite())
            );
        }
        Content::Signal { audio, channel } => {
            let samples = &audio.channels[*channel];
            assert!(audio.channels.iter().all(|x| x.len() == samples.len() && x.iter().all(|x| x.is_finite())));
            if let Ok(model) = ringdown::fit(&samples[..samples.len().min(2000)], audio.sample_rate_hz, None) {
                model_file::validate(&model).unwrap();
            }
        }
        Content::Model(model) => assert_eq!(&model_file::from_json(&model_file::to_json(model)).unwrap(), model),
    }
}

/// A fit may fail, but only in words. It is slow, so only some files are put through it.
fn check_fit(bytes: &[u8], random: &mut Rng) {
    let (options, mut setup) = (ImportOptions::default(), Setup::default());
    setup.force_channel = random.bool().then(|| random.usize(..3));
    setup.exponential_window = ["", "", "1%", "1e-3"][random.usize(..4)].parse().ok();
    let Ok(imported) = import::read_with(file_with(bytes), &options, &setup) else { return };
    if let Ok(fitted) = imported.fit(&options) {
        let said = [fitted.notes, fitted.warnings].concat().concat();
        assert!(!said.contains("NaN") && !said.contains(char::is_control), "{said}");
    }
}

#[test]
fn a_mutated_file_is_read_soundly_or_refused_in_one_line() {
    let rounds: usize = std::env::var("ANTINODE_FUZZ_ROUNDS").map_or(5000, |rounds| rounds.parse().unwrap());
    let (seeds, mut accepted) = (seeds(), 0);
    for round in 0..rounds {
        let (mut random, mut bytes) = (Rng::with_seed(round as u64), seeds[round % seeds.len()].clone());
        (0..random.u8(1..=4)).for_each(|_| mutate(&mut bytes, &mut random));
        if round % FITTED_EVERY == 0 {
            let fit = catch_unwind(|| check_fit(&bytes, &mut Rng::with_seed(!round as u64)));
            assert!(fit.is_ok(), "the fit of round {round} panicked on {}", bytes.escape_ascii());
        }
        match catch_unwind(|| read_bytes(&bytes, &ImportOptions::default()).map(|imported| check(&imported))) {
            Ok(Ok(())) => accepted += 1,
            Ok(Err(error)) => {
                let message = error.to_string();
                assert!(message.len() < 400 && !message.contains(char::is_control), "round {round}: {message:?}");
            }
            Err(_) => panic!("round {round} panicked on {}", bytes.escape_ascii()),
        }
    }
    assert!(10 * accepted > rounds && 10 * accepted < 9 * rounds, "{accepted} of {rounds} accepted");
}
