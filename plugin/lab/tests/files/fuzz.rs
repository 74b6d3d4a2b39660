//! Seeded mutation of well-formed files. `ANTINODE_FUZZ_ROUNDS` sets the number of files.

use std::panic::catch_unwind;

use antinode_lab::import::{Content, ImportOptions, Imported};
use antinode_lab::{model_file, ringdown};
use fastrand::Rng;

use crate::samples::{FLAC, aiff, csv, float_wave, rew, table, uff, uff_ascii, uff_binary, wave};
use crate::support::{read_bytes, ring, utf16};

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

#[test]
fn a_mutated_file_is_read_soundly_or_refused_in_one_line() {
    let rounds: usize = std::env::var("ANTINODE_FUZZ_ROUNDS").map_or(5000, |rounds| rounds.parse().unwrap());
    let (seeds, mut accepted) = (seeds(), 0);
    for round in 0..rounds {
        let (mut random, mut bytes) = (Rng::with_seed(round as u64), seeds[round % seeds.len()].clone());
        (0..random.u8(1..=4)).for_each(|_| mutate(&mut bytes, &mut random));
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
