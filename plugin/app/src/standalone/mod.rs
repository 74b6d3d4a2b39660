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
            sample_rate_hz: self.sample_rate.unwrap_or(remembered.sample_rate_hz.clamp(22_050, 192_000)),
            period_samples: self.period_size.unwrap_or(remembered.period_samples.clamp(16, 8192)),
        }
    }
}

struct Standalone {
    memory: Memory,
    /// What the user asked for. It is remembered even while a device is unplugged.
    wanted: Mutex<DeviceChoice>,
    running: Mutex<DeviceChoice>,
}

pub fn run(args: Args) -> Result<()> {
    // Without a display the framework would play on, with no window to stop it from.
    #[cfg(all(unix, not(target_os = "macos")))]
    x11rb::connect(None).ok().context("there is no display for the editor; `antinode --help` lists the commands")?;
    let (memory, remembered) = Memory::recall();
    let wanted = args.over(remembered);
    let running = Mutex::new(available(&wanted, &args, &memory)?);
    let standalone = Arc::new(Standalone { memory, wanted: Mutex::new(wanted), running });
    Antinode::prepare_standalone(standalone.memory.instance.clone(), standalone.clone());
    let autosaving = standalone.clone();
    std::thread::spawn(move || autosaving.autosave());

    if !standalone.open() {
        // A device can be listed and still refuse to open. The editor is the place to choose another.
        let may_fall_back = args.backend.is_none() && standalone.current().backend != Backend::Dummy;
        ensure!(may_fall_back, "the audio device or the window could not be opened");
        standalone.memory.warn("The audio device could not be opened, so there is no sound. Choose another device.");
        *lock(&standalone.running) = DeviceChoice { backend: Backend::Dummy, ..DeviceChoice::default() };
        ensure!(standalone.open(), "the window could not be opened");
    }
    standalone.save()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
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
    if backend == Backend::Dummy {
        return Ok(DeviceChoice { backend, input: None, output: None, midi_input: None, ..*wanted });
    }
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
        sample_rate_hz,
        period_samples,
    })
}

fn framework_args(choice: &DeviceChoice) -> Vec<String> {
    let (backend, input, midi_input) = match choice.backend {
        Backend::Jack => ("jack", "connect-jack-inputs", "connect-jack-midi-input"),
        Backend::System => (SYSTEM_BACKEND, "input-device", "midi-input"),
        Backend::Auto | Backend::Dummy => ("dummy", "input-device", "midi-input"),
    };
    // The framework connects a lone JACK port to both inputs, and `Summing` would send that sensor straight to the
    // actuator. Naming a port that does not exist after it leaves input 2 unconnected.
    let ending = if choice.backend == Backend::Jack { ",no second port" } else { "" };
    let flags = [
        ("backend", Some(backend.to_owned())),
        ("sample-rate", Some(choice.sample_rate_hz.to_string())),
        ("period-size", Some(choice.period_samples.to_string())),
        (input, choice.input.as_ref().map(|name| format!("{name}{ending}"))),
        ("output-device", choice.output.clone()),
        (midi_input, choice.midi_input.clone()),
    ];
    let flags = flags.into_iter().filter_map(|(flag, value)| Some(format!("--{flag}={}", value?)));
    std::iter::once("antinode".to_owned()).chain(flags).collect()
}

impl Standalone {
    /// Runs until the window is closed. Returns whether the device and the window could be opened.
    fn open(&self) -> bool {
        nice_plug::prelude::nice_export_standalone_with_args::<Antinode, _>(framework_args(&self.current()))
    }

    fn save(&self) -> Result<()> {
        self.memory.save(&lock(&self.wanted))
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
        lock(&self.running).clone()
    }

    fn list(&self, backend: Backend) -> Result<DeviceList> {
        Ok(probe(backend)?.devices)
    }

    fn choose(&self, choice: &DeviceChoice) -> Result<()> {
        *lock(&self.wanted) = choice.clone();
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
