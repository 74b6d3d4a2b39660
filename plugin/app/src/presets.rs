//! Named sounds: the factory's, embedded in the program, and the user's, one JSON file each.
//!
//! A preset holds the parameters whose role is [`Role::Sound`], and the morph snapshots. It never holds Arm, Measure,
//! Bypass, the wiring or a measurement.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::files::{self, Format};
use crate::params::{Kind, Param, Role, Scope, Snapshots, Values, nearest_name};

const FORMAT: Format = Format { name: "antinode-preset", version: 1, limit_mb: 1 };
const FACTORY_FILES: &[&str] = include!(concat!(env!("OUT_DIR"), "/presets.rs"));
/// With every byte escaped, a name of this length still fits in a file name of 255 bytes.
const LONGEST_NAME_BYTES: usize = 80;

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub name: String,
    pub description: String,
    /// The file that it was read from; `None` for a factory preset.
    pub path: Option<PathBuf>,
    values: Values,
}

#[derive(Deserialize)]
struct PresetFile {
    name: String,
    #[serde(default)]
    description: String,
    /// By id or name. What is left out takes its default.
    values: BTreeMap<String, Value>,
    #[serde(default)]
    snapshots: Snapshots,
}

fn sound_params() -> impl Iterator<Item = Param> {
    Param::all().filter(|param| param.role == Role::Sound)
}

impl Preset {
    pub fn capture(name: &str, current: &Values) -> Self {
        let mut values = Values::default();
        copy_sound(current, &mut values);
        Self { name: name.trim().to_owned(), description: String::new(), path: None, values }
    }

    /// The preset over the defaults.
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// What choosing the preset makes of the present values. In `Live` it sets only the control: the instrument is the
    /// real one, and what describes it stays.
    pub fn over(&self, current: &Values) -> Values {
        let is_control =
            |param: &Param| matches!(param.scope, Scope::Always | Scope::Controller(_)) && param.id != "instrument";
        let (mut values, is_live) = (current.clone(), current.settings().is_live());
        sound_params()
            .filter(|param| !is_live || is_control(param))
            .for_each(|param| values[param] = self.values[param]);
        values.snapshots = self.values.snapshots;
        values
    }

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let file = PresetFile::deserialize(FORMAT.parse(bytes)?)?;
        check_name(&file.name)?;
        let mut values = Values::default();
        values.set_snapshots(&file.snapshots);
        for (key, value) in &file.values {
            let param = Param::require(key)?;
            values[param] = match value {
                Value::String(text) => param.parse_strictly(text)?,
                Value::Bool(on) if param.kind == Kind::Switch => f64::from(*on),
                other => param.check(other.as_f64().with_context(|| format!("{} has no usable value", param.name))?)?,
            };
        }
        Ok(Self { description: file.description, ..Self::capture(&file.name, &values) })
    }

    pub fn read(path: &Path) -> Result<Self> {
        let preset = Self::parse(&files::read_limited(path, FORMAT.limit_mb)?);
        let preset = preset.with_context(|| format!("cannot use the preset {}", path.display()))?;
        Ok(Self { path: Some(path.to_owned()), ..preset })
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        check_name(&self.name)?;
        FORMAT.save(path, self.to_json())
    }

    /// Holds only what differs from the defaults.
    fn to_json(&self) -> Value {
        let entry = |param: Param| match param.kind {
            Kind::Number | Kind::Whole => (param.id.clone(), self.values[param].into()),
            Kind::Switch | Kind::Choice(_) => (param.id.clone(), param.text(self.values[param]).into()),
        };
        let values: BTreeMap<String, Value> =
            sound_params().filter(|&param| self.values[param] != param.default).map(entry).collect();
        let mut json = json!({ "name": self.name, "description": self.description, "values": values });
        if self.values.snapshots != Snapshots::default() {
            json["snapshots"] = json!(self.values.snapshots);
        }
        json
    }
}

fn copy_sound(from: &Values, to: &mut Values) {
    sound_params().for_each(|param| to[param] = from[param]);
    to.snapshots = from.snapshots;
}

fn check_name(name: &str) -> Result<()> {
    ensure!(!name.trim().is_empty(), "a preset needs a name");
    ensure!(name.len() <= LONGEST_NAME_BYTES, "a preset's name may be at most {LONGEST_NAME_BYTES} bytes long");
    ensure!(!name.contains(char::is_control), "a preset's name must be one line of plain text");
    Ok(())
}

fn same_name(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

/// In the order of their files' names.
pub fn factory() -> Vec<Preset> {
    FACTORY_FILES.iter().map(|file| Preset::parse(file.as_bytes()).expect("the tests read every preset")).collect()
}

/// The factory presets, and then the user's.
pub struct Library {
    pub presets: Vec<Preset>,
    /// One line for each of the user's files that could not be read.
    pub problems: Vec<String>,
    folder: Option<PathBuf>,
}

impl Library {
    /// Reads the user's presets from the platform's folder.
    pub fn open() -> Self {
        Self::open_in(files::user_folder().ok().map(|folder| folder.join("presets")))
    }

    pub fn open_in(folder: Option<PathBuf>) -> Self {
        let entries = folder.iter().flat_map(std::fs::read_dir).flatten().flatten();
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
        paths.retain(|path| path.is_file() && path.extension().is_some_and(|end| end.eq_ignore_ascii_case("json")));
        paths.sort();
        let mut library = Self { presets: factory(), problems: Vec::new(), folder };
        for path in paths {
            match Preset::read(&path) {
                Ok(preset) => library.presets.push(preset),
                Err(error) => library.problems.push(format!("{error:#}")),
            }
        }
        library
    }

    /// Looks up a name in any case. The error offers the nearest real one.
    pub fn find(&self, name: &str) -> Result<&Preset> {
        self.presets.iter().find(|preset| same_name(&preset.name, name)).with_context(|| {
            let nearest = nearest_name(name, self.presets.iter().map(|preset| preset.name.as_str()));
            format!("there is no preset {name:?}; did you mean {:?}?", nearest.unwrap_or_default())
        })
    }

    /// Adds a user preset, or replaces the user's preset of the same name.
    pub fn save(&mut self, mut preset: Preset) -> Result<()> {
        check_name(&preset.name)?;
        let folder = self.folder.as_ref().context("this user has no home folder to keep presets in")?;
        let place = self.presets.iter().position(|present| same_name(&present.name, &preset.name));
        let path = match place.map(|place| &self.presets[place].path) {
            Some(None) => bail!("{:?} is a factory preset; choose another name", preset.name),
            Some(Some(path)) => path.clone(),
            None => folder.join(file_name(&preset.name)),
        };
        preset.write(&path)?;
        preset.path = Some(path);
        match place {
            Some(place) => self.presets[place] = preset,
            None => self.presets.push(preset),
        }
        Ok(())
    }
}

/// Escapes whatever could mean something in a path, so that different names never share a file.
fn file_name(name: &str) -> String {
    let escape = |letter: char| match letter {
        _ if letter.is_alphanumeric() || " -_+,()".contains(letter) => letter.to_string(),
        _ => letter.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect(),
    };
    name.chars().map(escape).chain([".json".to_owned()]).collect()
}
