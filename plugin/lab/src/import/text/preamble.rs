//! The settings that analysers write above a table, one to a line.

use super::lines::{annotated_number, cells, unmarked};
use super::number;
use super::table::Table;
use crate::import::DecimalMark;
use crate::import::sheet::Stated;

/// B&K PULSE writes about eighty.
const MAX_LINES: usize = 1000;
/// Keys are compared by their letters alone.
const RATE_KEYS: [&str; 9] = [
    "fs",
    "sr",
    "rate",
    "samplerate",
    "samplingrate",
    "samplingfrequency",
    "samplefrequency",
    "abtastrate",
    "scanrate",
];
const STEP_KEYS: [&str; 7] =
    ["dt", "deltat", "deltax", "sampleinterval", "samplinginterval", "sampleperiod", "timestep"];

/// Each setting's key in lower case, and what follows it.
pub(super) struct Preamble<'a>(Vec<(String, Vec<&'a str>)>);

impl<'a> Preamble<'a> {
    pub fn of(table: &Table<'a>) -> Self {
        let setting = |line: &'a str| {
            if let Some((key, value)) = annotated_number(line) {
                return (key.to_lowercase(), vec![value]);
            }
            let line = unmarked(line);
            // Over a single column there is no telling how the settings are separated.
            let has = |separator: char| line.contains(separator);
            let separator =
                ['\t', ';'].into_iter().find(|&c| has(c)).unwrap_or(if table.separator == ',' { ',' } else { '\t' });
            let (key, rest) = line.split_once([':', '=', separator]).or(line.split_once(',')).unwrap_or((line, ""));
            (key.to_lowercase(), cells(rest, separator).filter(|cell| !cell.is_empty()).collect())
        };
        Self(table.preamble().take(MAX_LINES).map(setting).collect())
    }

    /// The last setting with one of these keys, which may be followed by a unit in brackets.
    fn find(&self, keys: &[&str]) -> Option<&(String, Vec<&'a str>)> {
        let letters = |key: &str| {
            key.chars().take_while(|c| !"([".contains(*c)).filter(|c| c.is_alphabetic()).collect::<String>()
        };
        self.0.iter().rfind(|(key, values)| !values.is_empty() && keys.contains(&&*letters(key)))
    }

    fn text(&self, key: &str) -> Option<&'a str> {
        self.find(&[key]).map(|(_, values)| values[0])
    }

    fn mentions(&self, words: &str) -> bool {
        self.0.iter().any(|(key, _)| key.contains(words))
    }

    /// A setting in hertz or seconds, and its number as written.
    fn quantity(&self, keys: &[&str]) -> Option<(f64, &'a str)> {
        let (key, values) = self.find(keys)?;
        let digits = values[0].trim_end_matches(|c: char| !c.is_ascii_digit());
        let in_key = key.split(['(', '[']).nth(1).unwrap_or_default().trim_end_matches([')', ']', ' ', '"']);
        let in_next = values.get(1).filter(|cell| !number::is_number(cell)).copied().unwrap_or_default();
        let unit = [values[0][digits.len()..].trim(), in_key, in_next].into_iter().find(|unit| !unit.is_empty());
        let scale = match &*unit.unwrap_or_default().to_lowercase() {
            "" | "hz" | "s/s" | "sa/s" | "sps" | "1/s" | "samples/s" | "s" | "sec" | "seconds" => 1.0,
            "khz" | "ks/s" | "ksa/s" => 1e3,
            "ms" => 1e-3,
            "us" | "µs" | "μs" => 1e-6,
            _ => return None,
        };
        // `44,100` and `44.100` are the same rate in hertz, and in kilohertz.
        let is_whole = scale == 1.0 && keys == RATE_KEYS;
        let readings =
            [DecimalMark::Point, DecimalMark::Comma].into_iter().filter_map(|mark| number::real(digits, mark));
        Some((scale * readings.reduce(if is_whole { f64::max } else { f64::min })?, digits))
    }

    pub fn stated(&self) -> Stated {
        let runs_over_time = self.text("xdimension").is_none_or(|dimension| dimension.eq_ignore_ascii_case("time"));
        let (rate, step) = (self.quantity(&RATE_KEYS), self.quantity(&STEP_KEYS).filter(|_| runs_over_time));
        let is_impulse = self.mentions("impulse response data") && self.mentions("data start");
        Stated {
            rate_hz: rate.map(|(rate_hz, _)| rate_hz).or(step.map(|(step_s, _)| step_s.recip())),
            rate_doubt: step.filter(|_| rate.is_none()).and_then(|(_, digits)| doubt_of_step(digits)),
            impulse_start_s: is_impulse.then(|| self.quantity(&["starttime"]).map_or(0.0, |(start_s, _)| start_s)),
            is_polar: self.mentions("open sound meter"),
        }
    }

    /// How many samples a time record should have.
    pub fn samples(&self) -> Option<usize> {
        self.quantity(&["responselength", "xaxissize", "samples"]).map(|(count, _)| count as usize)
    }

    /// The names in the header, with what PULSE and LabVIEW say of the columns in their settings.
    pub fn column_names(&self, mut names: Vec<String>) -> Vec<String> {
        if let (Some(_), Some(axis)) = (self.text("pulseversion"), self.text("xaxisunit")) {
            let unit = self.text("amplitudeunit").unwrap_or_default();
            let is_power = self.text("function").is_some_and(|name| name.to_lowercase().starts_with("autospectrum"));
            let values = match self.text("datatype") {
                Some("Complex") => vec!["real".into(), "imaginary".into()],
                _ if is_power && !unit.starts_with("dB") => vec!["power".into()],
                _ => vec![format!("magnitude ({unit})")],
            };
            let mut own = [vec!["index".into(), format!("x ({axis})")], values].concat();
            own.resize(names.len(), String::new());
            return own;
        }
        if let Some(dimension) = self.text("xdimension") {
            let mut units = self.find(&["yunitlabel"]).into_iter().flat_map(|(_, units)| units);
            for name in &mut names {
                *name = match name.as_str() {
                    "X_Value" if dimension.eq_ignore_ascii_case("time") => "time (s)".into(),
                    "X_Value" => dimension.into(),
                    _ => units.next().map_or(name.clone(), |unit| format!("{name} ({unit})")),
                };
            }
        }
        names
    }
}

/// LabVIEW rounds its step to six decimals, which leaves two digits of it at an audio rate.
fn doubt_of_step(digits: &str) -> Option<String> {
    /// Two cents.
    const HARMLESS_SHARE: f64 = 1e-3;
    let decimals = digits.strip_prefix("0.").or(digits.strip_prefix("0,")).filter(|decimals| decimals.len() >= 6)?;
    let share = 0.5 / f64::from(decimals.parse::<u32>().ok()?);
    (share > HARMLESS_SHARE).then(|| {
        format!(
            "the time step is rounded to {digits}, so every frequency may be {:.1} % off; --rate gives the exact rate",
            100.0 * share
        )
    })
}
