//! The instance that `antinode live` starts with, and the file that it is kept in.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use antinode::devices::DeviceChoice;
use antinode::instance::Instance;
use antinode::params::{Param, Role};
use antinode::presets::{Library, Preset};
use antinode_lab::model_file;
use anyhow::{Context, Result, bail, ensure};

use super::orders::{self, Switch};
use crate::standalone::memory;

#[derive(clap::Args)]
#[group(id = "sound")]
pub struct Args {
    /// Start from a saved state: the editor's standalone.json, or a file from --save
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,
    /// Take the sound of a preset, by name or as a file
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
    /// Take the measurement from a model file
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Set a parameter, as in "Mode 1 Pitch=100"; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Let a MIDI controller move a parameter, or be the switch Arm or Measure, as in "Arm=80"; may be repeated
    #[arg(long, value_name = "NAME=CONTROLLER")]
    bind: Vec<String>,
}

pub struct Setup {
    pub instance: Arc<Instance>,
    /// The MIDI controllers that arm and measure.
    pub switches: Vec<(u8, Switch)>,
    /// The editor's, which are saved again as they came.
    devices: DeviceChoice,
    file: Option<PathBuf>,
}

impl Setup {
    /// The state, then the preset and the model, then `--set`. The instrument is always `Live`.
    pub fn new(args: &Args, file: Option<PathBuf>) -> Result<Self> {
        let instance = Arc::new(Instance::default());
        let load = |path: &PathBuf| {
            memory::load(&instance, path).with_context(|| format!("cannot use the state {}", path.display()))
        };
        let devices = args.state.as_ref().map(load).transpose()?.unwrap_or_default();
        if let Some(name) = &args.preset {
            let preset = match name.to_lowercase().ends_with(".json") {
                true => Preset::read(Path::new(name))?,
                false => Library::open().find(name)?.clone(),
            };
            let sound = Param::all().filter(|param| param.role == Role::Sound);
            sound.for_each(|param| instance.params.set(param, preset.values()[param]));
            instance.params.set_snapshots(&preset.values().snapshots);
        }
        if let Some(path) = &args.model {
            let model = model_file::load(path).with_context(|| format!("cannot use the model {}", path.display()))?;
            instance.session.restore(Some(model));
        }
        for assignment in args.set.iter().map(String::as_str).chain(["Instrument=Live"]) {
            let (param, value) = orders::assignment(assignment)?;
            instance.params.set(param, value);
        }
        // A learnt controller could otherwise choose a simulated instrument.
        instance.midi_learn.forget(Param::require("instrument")?);

        if let Some(file) = file.as_ref().filter(|file| file.exists()) {
            let is_loaded =
                args.state.as_ref().is_some_and(|state| state.canonicalize().ok() == file.canonicalize().ok());
            ensure!(is_loaded, "{} exists; give it as --state too, or choose another file", file.display());
        }
        let mut setup = Self { instance, switches: Vec::new(), devices, file };
        args.bind.iter().try_for_each(|binding| setup.bind(binding))?;
        Ok(setup)
    }

    fn bind(&mut self, binding: &str) -> Result<()> {
        let (name, number) = binding.split_once('=').with_context(|| format!("{binding:?} is not NAME=CONTROLLER"))?;
        let controller = number.trim().parse().ok().filter(|&controller: &u8| controller < 120);
        let controller = controller.with_context(|| format!("{number:?} is no MIDI controller from 0 to 119"))?;
        let param = Param::require(name)?;
        match param.id.as_str() {
            "arm" => self.switches.push((controller, Switch::Arm)),
            "measure" => self.switches.push((controller, Switch::Measure)),
            "instrument" | "bypass" => bail!("{} cannot be bound to a MIDI controller", param.name),
            _ => self.instance.midi_learn.bind(controller, param),
        }
        Ok(())
    }

    pub fn save(&self) -> Result<()> {
        self.file.iter().try_for_each(|file| memory::save(&self.instance, &self.devices, file))
    }
}
