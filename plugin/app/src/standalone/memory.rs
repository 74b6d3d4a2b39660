//! What the standalone keeps between runs: its state and its devices, in one file.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use antinode::devices::DeviceChoice;
use antinode::files::{self, Format};
use antinode::instance::Instance;
use antinode::params::{Param, Role};
use antinode_lab::session::Severity;
use anyhow::Result;
use serde::Deserialize;
use serde_json::{Value, json};

const FORMAT: Format = Format { name: "antinode-standalone", version: 1, limit_mb: 64 };

/// Loads a file's state, with `Arm`, `Measure` and `Bypass` off, and returns its devices.
pub fn load(instance: &Instance, path: &Path) -> Result<DeviceChoice> {
    let json = FORMAT.parse(&files::read_limited(path, FORMAT.limit_mb)?)?;
    let choice = DeviceChoice::deserialize(&json["devices"])?;
    instance.load_state(Deserialize::deserialize(&json["state"])?)?;
    Param::all().filter(|param| param.role == Role::Action).for_each(|param| instance.params.set(param, 0.0));
    Ok(choice)
}

pub fn save(instance: &Instance, choice: &DeviceChoice, path: &Path) -> Result<()> {
    FORMAT.save(path, contents(instance, choice))
}

fn contents(instance: &Instance, choice: &DeviceChoice) -> Value {
    json!({ "devices": choice, "state": instance.save_state() })
}

pub struct Memory {
    pub instance: Arc<Instance>,
    /// `None` if there is nowhere to save, or if a file that could not be read must not be replaced.
    path: Option<PathBuf>,
    /// What the file holds.
    saved: Mutex<Value>,
}

impl Memory {
    /// Starts from the defaults, with a message, if the file cannot be used.
    pub fn recall() -> (Self, DeviceChoice) {
        Self::recall_from(files::user_folder().ok().map(|folder| folder.join("standalone.json")))
    }

    fn recall_from(path: Option<PathBuf>) -> (Self, DeviceChoice) {
        let mut memory = Self { instance: Arc::default(), path, saved: Mutex::default() };
        let file = memory.path.as_ref().filter(|path| path.exists());
        let loaded = file.map_or(Ok(DeviceChoice::default()), |path| load(&memory.instance, path));
        let choice = loaded.unwrap_or_else(|error| {
            let path = memory.path.take().unwrap_or_default();
            memory.warn(&format!(
                "The last run's settings were not loaded: {error:#}. Nothing is saved until you move {} away.",
                path.display()
            ));
            DeviceChoice::default()
        });
        (memory, choice)
    }

    /// Writes only if something has changed.
    pub fn save(&self, choice: &DeviceChoice) -> Result<()> {
        let mut saved = self.saved.lock().unwrap_or_else(PoisonError::into_inner);
        let json = contents(&self.instance, choice);
        if let Some(path) = self.path.as_ref().filter(|_| json != *saved) {
            FORMAT.save(path, json.clone())?;
            *saved = json;
        }
        Ok(())
    }

    /// Tells the user in the terminal and in the editor.
    pub fn warn(&self, message: &str) {
        eprintln!("warning: {message}");
        self.instance.session.post(Severity::Warning, message);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_settings_that_version_0_1_0_saved_open_whole() {
        let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/shell/examples/released-0.1.0");
        let read = |name: &str| -> Value { serde_json::from_slice(&std::fs::read(path.join(name)).unwrap()).unwrap() };
        let (memory, choice) = Memory::recall_from(Some(path.join("standalone.json")));
        assert_eq!(memory.instance.session.messages(), []);
        assert_eq!(json!(choice), read("standalone.json")["devices"]);
        assert_eq!((choice.sample_rate_hz, choice.midi_input.as_deref()), (44_100, Some("Keys")));

        // The standalone had the same sound and model as the project beside it.
        let project = Instance::default();
        project.load_state(serde_json::from_value(read("state.json")).unwrap()).unwrap();
        assert_eq!(memory.instance.params.values(), project.params.values());
        assert!(project.session.stored().is_some() && memory.instance.session.stored() == project.session.stored());
    }
}
