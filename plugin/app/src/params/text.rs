//! Numbers as people type them: with or without a unit, with a decimal comma, as a fraction or as a note name.

/// Other spellings of each unit, in lower case, with the number of units that each stands for.
const SPELLINGS: &[(&str, &[(&str, f64)])] = &[
    ("Hz", &[("khz", 1e3), ("k", 1e3)]),
    ("cents", &[("cent", 1.0), ("ct", 1.0), ("c", 1.0), ("st", 100.0), ("semitone", 100.0), ("semitones", 100.0)]),
    ("semitones", &[("semitone", 1.0), ("st", 1.0), ("cents", 0.01), ("ct", 0.01)]),
    ("ms", &[("s", 1e3), ("us", 1e-3), ("µs", 1e-3)]),
    ("s", &[("ms", 1e-3)]),
    ("deg", &[("°", 1.0), ("degrees", 1.0)]),
    ("dB", &[("dbfs", 1.0)]),
    ("x", &[("×", 1.0), ("%", 0.01)]),
    ("mm", &[("cm", 10.0), ("m", 1e3)]),
    ("cm", &[("mm", 0.1), ("m", 100.0)]),
];

/// Reads a finite quantity in `unit`.
pub fn parse_quantity(text: &str, unit: &str) -> Option<f64> {
    let text = squeeze(text);
    let text = if unit == "x" { text.trim_start_matches(['x', '×']) } else { &text };
    let own = squeeze(unit);
    let others = SPELLINGS.iter().filter(|(name, _)| *name == unit).flat_map(|(_, others)| others.iter().copied());
    [("", 1.0), (own.as_str(), 1.0)]
        .into_iter()
        .chain(others)
        .find_map(|(suffix, factor)| Some(parse_fraction(text.strip_suffix(suffix)?)? * factor))
        .or_else(|| (unit == "Hz").then(|| parse_note_hz(text))?)
        .filter(|value| value.is_finite())
}

/// Lower case, without spaces, and with a plain minus sign.
fn squeeze(text: &str) -> String {
    text.to_lowercase().replace(char::is_whitespace, "").replace(['−', '–'], "-")
}

fn parse_fraction(text: &str) -> Option<f64> {
    match text.split_once('/') {
        Some((above, below)) => Some(parse_decimal(above)? / parse_decimal(below)?),
        None => parse_decimal(text),
    }
}

/// Of a point and a comma together, the later is the decimal mark and the earlier groups thousands.
fn parse_decimal(text: &str) -> Option<f64> {
    let plain = match (text.rfind('.'), text.rfind(',')) {
        (Some(point), Some(comma)) if point > comma => text.replace(',', ""),
        (_, Some(_)) => text.replace('.', "").replace(',', "."),
        _ => text.to_owned(),
    };
    plain.parse().ok()
}

/// A note such as `a4`, `bb3` or `c#5+12cents`, in equal temperament with A4 at 440 Hz.
fn parse_note_hz(text: &str) -> Option<f64> {
    let mut letters = text.chars();
    let from_a = "c d ef g a b".find(letters.next().filter(char::is_ascii_alphabetic)?)? as f64 - 9.0;
    let rest = letters.as_str();
    let (accidental, rest) = match (rest.strip_prefix(['#', '♯']), rest.strip_prefix(['b', '♭'])) {
        (Some(rest), _) => (1.0, rest),
        (_, Some(rest)) => (-1.0, rest),
        _ => (0.0, rest),
    };
    let (octave, offset) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
    let cents = if offset.is_empty() { 0.0 } else { parse_quantity(offset, "cents")? };
    let octaves = f64::from(octave.parse::<u8>().ok()?) - 4.0 + (from_a + accidental + cents / 100.0) / 12.0;
    Some(440.0 * octaves.exp2())
}

/// The candidate that is closest to a mistyped name.
pub fn nearest_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Long enough for any real name; comparing costs the product of the lengths.
    let name: String = name.to_lowercase().chars().take(100).collect();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        strsim::normalized_damerau_levenshtein(&name, &candidate) + strsim::sorensen_dice(&name, &candidate)
    };
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, candidate)| candidate)
}
