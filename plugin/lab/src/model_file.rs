//! The model file: a [`ModalModel`] as versioned, readable JSON. A project's state embeds the same text.
//!
//! `instrument` holds what belongs to the instrument and its transducers, `interface` what belongs to the day of the
//! measurement, and `evidence` the response that was fitted. Numbers survive the round trip exactly.
//!
//! Version 2 added `instrument.glide`. A model of version 1 has none.

use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use antinode_engine::model::{
    Evidence, Glide, Interface, MAX_BROAD_POLES, MAX_MODES, MAX_ROUND_TRIP_S, MeasuredPoint, ModalModel, Mode, Origin,
    Remainder,
};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::encoding::{MAX_NAME_CHARS, decode, is_unprintable, plain_name};
use crate::import::limits::MAX_SAMPLE_RATE_HZ;
use crate::source::Source;

/// The version that is written, and the newest that is read.
pub const VERSION: u64 = 2;
/// The largest model file.
pub const MAX_BYTES: u64 = 16 << 20;
/// The most points of evidence in a model.
pub const MAX_POINTS: usize = 100_000;

pub(crate) const FORMAT: &str = "antinode-model";
const FREQUENCY_HZ: RangeInclusive<f64> = 1e-3..=1e7;
const DECAY_S: RangeInclusive<f64> = 1e-8..=1e5;
/// An imported response keeps its units, so gains span many decades. Their products still fit in an f64.
const GAIN: RangeInclusive<f64> = -1e24..=1e24;
const RATE_PER_S: RangeInclusive<f64> = -1e12..=1e12;

/// One line for the user. It names the cause, and leaves the file's name to the caller.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelFileError {
    #[error("cannot read the model: {0}")]
    Read(io::Error),
    #[error("cannot write the model: {0}")]
    Write(io::Error),
    #[error("the model is past the limit of {} MiB", MAX_BYTES >> 20)]
    TooLarge,
    #[error("this is not an Antinode model: it lacks \"format\": \"{FORMAT}\" or a \"version\" from 1 up")]
    NotAModel,
    #[error("the model is cut short at line {line}")]
    Truncated { line: usize },
    #[error("the model is damaged: {0}")]
    Malformed(String),
    #[error("the model has version {version}, from a newer Antinode; this one reads up to version {VERSION}")]
    Newer { version: u64 },
    #[error("the file holds a model of version {version}, from a newer Antinode, and is kept: choose another name")]
    WouldOverwriteNewer { version: u64 },
    #[error("the model is not usable: {0}")]
    Invalid(String),
}

#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<f64>,
}

#[derive(Deserialize)]
struct Stored {
    instrument: StoredInstrument,
    interface: Interface,
    evidence: StoredEvidence,
}

#[derive(Deserialize)]
struct StoredInstrument {
    name: String,
    origin: Origin,
    modes: Vec<Mode>,
    glide: Option<Glide>,
    remainder: Remainder,
}

#[derive(Deserialize)]
struct StoredEvidence {
    damping_per_s: f64,
    relative_error: f64,
    /// Frequency in Hz, real part, imaginary part, coherence.
    points: Vec<[f64; 4]>,
}

/// The model as text, with one line for each mode, pole and point.
pub fn to_json(model: &ModalModel) -> String {
    let ModalModel { name, origin, modes, remainder, glide, interface, evidence } = model;
    let points = evidence.points.iter().map(|at| [at.frequency_hz, at.response.re, at.response.im, at.coherence]);
    format!(
        r#"{{
  "format": "{FORMAT}",
  "version": {VERSION},
  "instrument": {{
    "name": {},
    "origin": {},
    "modes": {},
    "glide": {},
    "remainder": {{
      "constant": {},
      "slope_s": {},
      "poles": {}
    }}
  }},
  "interface": {},
  "evidence": {{
    "damping_per_s": {},
    "relative_error": {},
    "points": {}
  }}
}}
"#,
        json(name),
        json(origin),
        json_rows(modes, "    "),
        json(glide),
        json(remainder.constant),
        json(remainder.slope_s),
        json_rows(&remainder.poles, "      "),
        json(interface),
        json(evidence.damping_per_s),
        json(evidence.relative_error),
        json_rows(points, "    "),
    )
}

fn json(value: impl Serialize) -> String {
    serde_json::to_string(&value).expect("a model's fields are plain data")
}

fn json_rows(rows: impl IntoIterator<Item: Serialize>, indent: &str) -> String {
    let rows: Vec<String> = rows.into_iter().map(|row| format!("\n{indent}  {}", json(row))).collect();
    if rows.is_empty() { "[]".into() } else { format!("[{}\n{indent}]", rows.join(",")) }
}

/// Reads what [`to_json`] wrote, in this version or an earlier one. The result has passed [`validate`].
///
/// A name with control characters or path parts comes back as plain text.
pub fn from_json(text: &str) -> Result<ModalModel, ModelFileError> {
    if text.len() as u64 > MAX_BYTES {
        return Err(ModelFileError::TooLarge);
    }
    let text = text.trim_start_matches('\u{feff}');
    let version = version_of(text)?;
    if version > VERSION {
        return Err(ModelFileError::Newer { version });
    }
    let Stored { instrument, interface, evidence } = serde_json::from_str(text).map_err(explain)?;
    let StoredInstrument { mut name, origin, modes, glide, remainder } = instrument;
    let glide = match glide {
        _ if version == 1 => Glide::NONE,
        glide => glide.ok_or_else(|| ModelFileError::Malformed("missing field `glide`".into()))?,
    };
    let StoredEvidence { damping_per_s, relative_error, points } = evidence;
    let point = |[frequency_hz, re, im, coherence]: [f64; 4]| MeasuredPoint {
        frequency_hz,
        response: Complex64::new(re, im),
        coherence,
    };
    let evidence = Evidence { damping_per_s, relative_error, points: points.into_iter().map(point).collect() };
    let unsafe_char = |c| is_unprintable(c) || matches!(c, '/' | '\\');
    if name.contains(unsafe_char)
        || name.starts_with(['=', '+', '-', '@', '.'])
        || name.chars().count() > MAX_NAME_CHARS
    {
        name = plain_name(&name);
    }
    let model = ModalModel { name, origin, modes, remainder, glide, interface, evidence };
    validate(&model)?;
    Ok(model)
}

fn version_of(text: &str) -> Result<u64, ModelFileError> {
    if !text.trim_start().starts_with('{') && !text.trim().is_empty() && !text.contains(FORMAT) {
        return Err(ModelFileError::NotAModel);
    }
    match serde_json::from_str::<Header>(text) {
        Ok(Header { format: Some(format), version: Some(version) }) if format == FORMAT && version >= 1.0 => {
            Ok(version.ceil() as u64)
        }
        Ok(_) => Err(ModelFileError::NotAModel),
        Err(error) => newer_version_in_damaged(text).ok_or_else(|| explain(error)),
    }
}

/// A newer file stays a newer file when its end is missing or its syntax is unknown here.
fn newer_version_in_damaged(text: &str) -> Option<u64> {
    let value = text.split_once("\"version\"")?.1.trim_start_matches([' ', '\t', ':', '"']);
    let version = value.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?;
    (version > VERSION && text.contains(FORMAT)).then_some(version)
}

fn explain(error: serde_json::Error) -> ModelFileError {
    /// The parser quotes the offending value, which can be of any length.
    const MAX_CAUSE_CHARS: usize = 160;
    if error.is_eof() {
        return ModelFileError::Truncated { line: error.line() };
    }
    let cause = error.to_string().chars().filter(|&c| !is_unprintable(c)).take(MAX_CAUSE_CHARS).collect();
    ModelFileError::Malformed(cause)
}

/// Reads a model file in UTF-8 or UTF-16, with or without a byte-order mark.
pub fn load(path: impl AsRef<Path>) -> Result<ModalModel, ModelFileError> {
    let bytes = Source::open(path.as_ref()).and_then(|file| file.read_all(MAX_BYTES)).map_err(ModelFileError::Read)?;
    from_bytes(&bytes.ok_or(ModelFileError::TooLarge)?)
}

pub(crate) fn from_bytes(bytes: &[u8]) -> Result<ModalModel, ModelFileError> {
    // Nothing says which code page it would be, and a wrong guess garbles the name. Only UTF-16 has zeros.
    let text = decode(bytes);
    if std::str::from_utf8(bytes).is_err() && !bytes.contains(&0) && text.contains(FORMAT) {
        return Err(ModelFileError::Malformed("its text is not Unicode, so save it as UTF-8".into()));
    }
    from_json(&text)
}

/// Writes a valid model in one step: the file is either as it was or complete. A newer version's file is kept.
pub fn save(path: impl AsRef<Path>, model: &ModalModel) -> Result<(), ModelFileError> {
    validate(model)?;
    // A link keeps pointing at the model.
    let path = fs::canonicalize(&path).unwrap_or_else(|_| path.as_ref().to_owned());
    if let Ok(existing) = fs::metadata(&path) {
        if !existing.is_file() || existing.permissions().readonly() {
            let cause = if existing.is_file() { "the file is read-only" } else { "the path is not a file" };
            return Err(ModelFileError::Write(io::Error::other(cause)));
        }
        let source = Source::open(&path).map_err(ModelFileError::Read)?;
        let head = source.head().to_vec();
        let bytes = source.read_all(MAX_BYTES).map_err(ModelFileError::Read)?.unwrap_or(head);
        if let Some(version) = version_of(&decode(&bytes)).ok().filter(|&version| version > VERSION) {
            return Err(ModelFileError::WouldOverwriteNewer { version });
        }
    }
    replace(&path, &to_json(model)).map_err(ModelFileError::Write)
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Created like any other file, so that it gets the user's usual permissions.
    let mut draft = tempfile::Builder::new().make_in(folder, |draft| File::create_new(draft))?;
    draft.write_all(text.as_bytes())?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Checks that a model is finite, stable, within range and in order, so that the engine can run it.
pub fn validate(model: &ModalModel) -> Result<(), ModelFileError> {
    check(model).map_err(ModelFileError::Invalid)
}

fn check(model: &ModalModel) -> Result<(), String> {
    let ModalModel { modes, remainder, glide, interface, evidence, .. } = model;
    if modes.is_empty() {
        return Err("it has no modes".into());
    }
    each(modes, "mode", MAX_MODES, |mode, previous| {
        if mode.decay_s <= 0.0 {
            return Err(format!("it is unstable, with a decay_s of {:?}", mode.decay_s));
        }
        within("frequency_hz", mode.frequency_hz, FREQUENCY_HZ)?;
        within("decay_s", mode.decay_s, DECAY_S)?;
        gain("residue", mode.residue)?;
        within("strike", mode.strike, GAIN)?;
        within("confidence", mode.confidence, 0.0..=1.0)?;
        rising(mode.frequency_hz, previous.map(|previous| previous.frequency_hz))
    })?;
    each(&remainder.poles, "remainder pole", MAX_BROAD_POLES, |broad, _| {
        if broad.pole.re >= 0.0 {
            return Err(format!("it is unstable, with a real part of {:?}", broad.pole.re));
        }
        within("pole", broad.pole.re, RATE_PER_S)?;
        within("pole", broad.pole.im, RATE_PER_S)?;
        gain("residue", broad.residue)
    })?;
    within("the glide's pitch", glide.pitch, GAIN)?;
    // With a negative loss, a loud enough mode would grow by itself.
    within("the glide's loss", glide.loss, 0.0..=*GAIN.end())?;
    within("constant", remainder.constant, GAIN)?;
    within("slope_s", remainder.slope_s, GAIN)?;
    within("round_trip_s", interface.round_trip_s, 0.0..=MAX_ROUND_TRIP_S)?;
    within("sample_rate_hz", interface.sample_rate_hz, 0.0..=MAX_SAMPLE_RATE_HZ)?;
    within("noise_floor", interface.noise_floor, 0.0..=*GAIN.end())?;
    within("damping_per_s", evidence.damping_per_s, 0.0..=*RATE_PER_S.end())?;
    within("relative_error", evidence.relative_error, 0.0..=*GAIN.end())?;
    each(&evidence.points, "point", MAX_POINTS, |point, previous| {
        within("frequency_hz", point.frequency_hz, 0.0..=*FREQUENCY_HZ.end())?;
        gain("response", point.response)?;
        // A coherence is a ratio of sums, which rounding can lift past 1.
        within("coherence", point.coherence, 0.0..=1.000001)?;
        rising(point.frequency_hz, previous.map(|previous| previous.frequency_hz))
    })
}

/// Checks each item, given the one before it, and says which one failed.
fn each<T>(
    items: &[T],
    noun: &str,
    most: usize,
    check: impl Fn(&T, Option<&T>) -> Result<(), String>,
) -> Result<(), String> {
    if items.len() > most {
        return Err(format!("it has {} {noun}s; the limit is {most}", items.len()));
    }
    items.iter().enumerate().try_for_each(|(index, item)| {
        check(item, items[..index].last()).map_err(|cause| format!("{noun} {}: {cause}", index + 1))
    })
}

fn within(key: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), String> {
    match value {
        _ if range.contains(&value) => Ok(()),
        _ if !value.is_finite() => Err(format!("{key} is not a finite number")),
        _ => Err(format!("{key} is {value:?}, outside {:?} to {:?}", range.start(), range.end())),
    }
}

fn gain(key: &str, value: Complex64) -> Result<(), String> {
    within(key, value.re, GAIN).and(within(key, value.im, GAIN))
}

fn rising(frequency_hz: f64, previous_hz: Option<f64>) -> Result<(), String> {
    match previous_hz {
        Some(previous_hz) if frequency_hz < previous_hz => {
            Err(format!("frequencies must rise, and {frequency_hz:?} Hz follows {previous_hz:?} Hz"))
        }
        _ => Ok(()),
    }
}
