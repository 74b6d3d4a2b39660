//! The editor in a window of its own, on JACK or on the system's audio.

mod memory;
mod probe;

use std::process::Command;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use antinode::Antinode;
use antinode::devices::{Backend, DeviceChoice, DeviceList, Devices};
use antinode::params::nearest_name;
use anyhow::{Context, Result, anyhow, ensure};

use memory::Memory;
pub use probe::probe;

const AUTOSAVE_INTERVAL: Duration = Duration::from_secs(1);
/// The framework's name for the system's audio.
const SYSTEM_BACKEND: &str = if cfg!(target_os = "macos") {
    "core-audio"
} else if cfg!(windows) {
    "wasapi"
} else {
    "alsa"
};

#[derive(clap::Args)]
#[command(
    next_help_heading = "Devices for the editor (remembered; `antinode devices` lists them, and \"\" means none)"
)]
pub struct Args {
    /// The audio system
    #[arg(long, value_enum)]
    backend: Option<Backend>,
    /// The input device; with JACK, the sensor's port, or two ports with a comma between them
    #[arg(long, value_name = "NAME")]
    input_device: Option<String>,
    /// The output device; JACK always plays through its first two playback ports
    #[arg(long, value_name = "NAME")]
    output_device: Option<String>,
    /// The MIDI input
    #[arg(long, value_name = "NAME")]
    midi_input: Option<String>,
    /// The sample rate; JACK uses its server's
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(22_050..=192_000))]
    sample_rate: Option<u32>,
    /// The samples in a block; JACK uses its server's
    #[arg(long, value_name = "SAMPLES", value_parser = clap::value_parser!(u32).range(16..=8192))]
    period_size: Option<u32>,
}

impl Args {
    fn over(&self, remembered: DeviceChoice) -> DeviceChoice {
        let device = |flag: &Option<String>, remembered| flag.clone().or(remembered).filter(|name| !name.is_empty());
        DeviceChoice {
            backend: self.backend.unwrap_or(remembered.backend),
            input: device(&self.input_device, remembered.input),
            output: device(&self.output_device, remembered.output),
            midi_input: device(&self.midi_input, remembered.midi_input),
            sample_rate_hz: self.sample_rate.unwrap_or(remembered.sample_rate_hz),
            period_samples: self.period_size.unwrap_or(remembered.period_samples),
        }
    }
}

struct Standalone {
    memory: Memory,
    /// What the user asked for. It is remembered even while a device is unplugged.
    wanted: Mutex<DeviceChoice>,
    running: DeviceChoice,
}

pub fn run(args: Args) -> Result<()> {
    let has_display = cfg!(any(windows, target_os = "macos")) || std::env::var_os("DISPLAY").is_some();
    ensure!(
        has_display,
        "there is no display for the editor (DISPLAY is not set); `antinode --help` lists the commands"
    );
    let (memory, remembered) = Memory::recall();
    let wanted = args.over(remembered);
    let running = available(&wanted, &args, &memory)?;
    let standalone = Arc::new(Standalone { memory, wanted: Mutex::new(wanted), running });
    Antinode::prepare_standalone(standalone.memory.instance.clone(), standalone.clone());
    let autosaving = standalone.clone();
    std::thread::spawn(move || autosaving.autosave());

    let open = |choice| nice_plug::prelude::nice_export_standalone_with_args::<Antinode, _>(framework_args(choice));
    // A device can be listed and still refuse to open. Unless a flag asked for it, the editor is where to choose another.
    let opened = open(&standalone.running)
        || (args.backend.is_none() && standalone.running.backend != Backend::Dummy && {
            standalone
                .memory
                .warn("The audio device could not be opened, so there is no sound. Choose another device.");
            open(&DeviceChoice { backend: Backend::Dummy, ..DeviceChoice::default() })
        });
    ensure!(opened, "the audio device or the window could not be opened");
    standalone.save()
}

/// What can be had of `wanted`. A missing device is an error if a flag names it, and is left out if it is remembered.
fn available(wanted: &DeviceChoice, args: &Args, memory: &Memory) -> Result<DeviceChoice> {
    let found = match probe(wanted.backend) {
        Err(error) if args.backend.is_none() => {
            memory.warn(&format!("{} cannot be used: {error:#}.", wanted.backend.name()));
            probe(Backend::Auto)?
        }
        result => result?,
    };
    let backend = found.devices.backend;
    let keep = |name: &Option<String>, flag: &Option<String>, names: &[String]| {
        let parts = name.iter().flat_map(|name| name.splitn(if backend == Backend::Jack { 2 } else { 1 }, ','));
        let Some(missing) = parts.into_iter().find(|part| !names.iter().any(|name| name == part)) else {
            return Ok(name.clone());
        };
        let problem = format!("{} has no device {missing:?}", backend.name());
        let nearest = nearest_name(missing, names.iter().map(String::as_str));
        ensure!(
            flag.is_none(),
            "{problem}{}",
            nearest.map(|name| format!("; did you mean {name:?}?")).unwrap_or_default()
        );
        memory.warn(&format!("{problem}."));
        Ok(None)
    };
    // The framework tells the plugin the rate on its command line, whatever JACK's server runs at.
    let (sample_rate_hz, period_samples) = found.timing.unwrap_or((wanted.sample_rate_hz, wanted.period_samples));
    Ok(DeviceChoice {
        backend,
        input: keep(&wanted.input, &args.input_device, &found.devices.inputs)?,
        output: keep(&wanted.output, &args.output_device, &found.devices.outputs)?,
        midi_input: keep(&wanted.midi_input, &args.midi_input, &found.devices.midi_inputs)?,
        sample_rate_hz: sample_rate_hz.clamp(22_050, 192_000),
        period_samples: period_samples.clamp(16, 8192),
    })
}

fn framework_args(choice: &DeviceChoice) -> Vec<String> {
    let (backend, input, midi_input) = match choice.backend {
        Backend::Jack => ("jack", "connect-jack-inputs", "connect-jack-midi-input"),
        Backend::System => (SYSTEM_BACKEND, "input-device", "midi-input"),
        Backend::Auto | Backend::Dummy => ("dummy", "input-device", "midi-input"),
    };
    let flags = [
        ("backend", Some(backend.to_owned())),
        ("sample-rate", Some(choice.sample_rate_hz.to_string())),
        ("period-size", Some(choice.period_samples.to_string())),
        (input, choice.input.clone()),
        ("output-device", choice.output.clone()),
        (midi_input, choice.midi_input.clone()),
    ];
    let flags = flags.into_iter().filter_map(|(flag, value)| Some(format!("--{flag}={}", value?)));
    std::iter::once("antinode".to_owned()).chain(flags).collect()
}

impl Standalone {
    fn wanted(&self) -> MutexGuard<'_, DeviceChoice> {
        self.wanted.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn save(&self) -> Result<()> {
        self.memory.save(&self.wanted())
    }

    fn autosave(&self) {
        loop {
            std::thread::sleep(AUTOSAVE_INTERVAL);
            // The framework catches Ctrl-C and then ignores it while a window is open. It must stop the actuator.
            // SAFETY: restoring a signal's default action runs no code of ours.
            #[cfg(unix)]
            unsafe {
                libc::signal(libc::SIGINT, libc::SIG_DFL)
            };
            if let Err(error) = self.save() {
                self.memory.warn(&format!("Settings are not being saved: {error:#}."));
                return;
            }
        }
    }
}

impl Devices for Standalone {
    fn current(&self) -> DeviceChoice {
        self.running.clone()
    }

    fn list(&self, backend: Backend) -> Result<DeviceList> {
        Ok(probe(backend)?.devices)
    }

    fn choose(&self, choice: &DeviceChoice) -> Result<()> {
        *self.wanted() = choice.clone();
        self.save()?;
        restart(Command::new(std::env::current_exe()?)).context("the choice is saved; start Antinode again to use it")
    }
}

#[cfg(unix)]
fn restart(mut program: Command) -> Result<()> {
    Err(anyhow!(std::os::unix::process::CommandExt::exec(&mut program)))
}

#[cfg(not(unix))]
fn restart(mut program: Command) -> Result<()> {
    program.spawn().map_err(|error| anyhow!(error))?;
    std::process::exit(0)
}
