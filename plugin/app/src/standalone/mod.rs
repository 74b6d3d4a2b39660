//! The editor in a window of its own, on JACK or on the system's audio.

pub mod jack_client;
pub mod memory;
pub mod player;
mod probe;
pub mod signals;
mod system;
mod window;

use std::process::Command;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use antinode::Antinode;
use antinode::devices::{Backend, DeviceChoice, DeviceList, Devices};
use antinode::editor::EditorContext;
use antinode_engine::Event;
use anyhow::{Context, Result, anyhow, ensure};

use jack_client::JackClient;
use memory::Memory;
use player::LiveSwitch;
pub use probe::{probe, require_device};

const TICK: Duration = Duration::from_millis(50);
const TICKS_BETWEEN_SAVES: u64 = 20;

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
    /// The output device; with JACK, the actuator's port, or the actuator's and the monitor's with a comma between them
    #[arg(long, value_name = "NAME")]
    output_device: Option<String>,
    /// The MIDI input
    #[arg(long, value_name = "NAME")]
    midi_input: Option<String>,
    /// The sample rate; JACK uses its server's
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(22_050..=192_000))]
    sample_rate: Option<u32>,
    /// The samples in a block; PipeWire is asked for at most 256, and JACK's own server sets its own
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
    jack: Mutex<Option<JackClient>>,
}

pub fn run(args: Args) -> Result<()> {
    // Without a display the framework would play on, with no window to stop it from.
    #[cfg(all(unix, not(target_os = "macos")))]
    x11rb::connect(None).ok().context("there is no display for the editor; `antinode --help` lists the commands")?;
    let (memory, remembered) = Memory::recall();
    let wanted = args.over(remembered);
    // SAFETY: no thread has been started yet.
    unsafe { jack_client::ask_for_period(wanted.jack_period_samples(), wanted.sample_rate_hz) };
    let running = Mutex::new(available(&wanted, &args, &memory)?);
    let live = LiveSwitch::new(&memory.instance)?;
    let standalone = Arc::new(Standalone { memory, wanted: Mutex::new(wanted), running, jack: Mutex::default() });
    Antinode::prepare_standalone(standalone.memory.instance.clone(), standalone.clone());
    let attending = standalone.clone();
    std::thread::spawn(move || attending.attend(&live));

    if let Err(error) = standalone.open() {
        // A device can be listed and still refuse to open. The editor is the place to choose another.
        if args.backend.is_some() || standalone.current().backend == Backend::Dummy {
            return Err(error);
        }
        standalone.memory.warn(&format!("There is no sound, since {error:#}. Choose another device."));
        *lock(&standalone.running) = DeviceChoice { backend: Backend::Dummy, ..DeviceChoice::default() };
        standalone.open()?;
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
    let keep = |name: &Option<String>, flag: &Option<String>, known| match require_device(backend, name, known) {
        Err(error) if flag.is_none() => {
            memory.warn(&error.to_string());
            Ok(None)
        }
        result => result.map(|()| name.clone()),
    };
    Ok(DeviceChoice {
        backend,
        input: keep(&wanted.input, &args.input_device, &found.devices.inputs)?,
        output: keep(&wanted.output, &args.output_device, &found.devices.outputs)?,
        midi_input: keep(&wanted.midi_input, &args.midi_input, &found.devices.midi_inputs)?,
        sample_rate_hz: found.sample_rate_hz.unwrap_or(wanted.sample_rate_hz),
        period_samples: wanted.period_samples,
    })
}

impl Standalone {
    /// Runs until the window is closed.
    fn open(self: &Arc<Self>) -> Result<()> {
        let (mut choice, instance) = (self.current(), &self.memory.instance);
        if choice.backend == Backend::Jack {
            let client = JackClient::start(instance, &choice, Box::new(|_, _| false))?;
            client.connect_loudspeakers()?;
            *lock(&self.jack) = Some(client);
            let was_opened = window::open(EditorContext { instance: instance.clone(), devices: Some(self.clone()) });
            *lock(&self.jack) = None;
            ensure!(was_opened, "the window could not be opened");
            return Ok(());
        }
        let agreed = if choice.backend == Backend::System { system::agree(&choice) } else { None };
        if let Some(agreed) = agreed {
            (choice.sample_rate_hz, choice.period_samples) = (agreed.sample_rate_hz, agreed.period_samples);
            if let Some(input) = choice.input.take_if(|_| agreed.inputs == 0) {
                self.memory.warn(&format!(
                    "{input:?} is not used. An input needs one or two channels, and a sample rate that the output has."
                ));
            }
            *lock(&self.running) = choice.clone();
        }
        let inputs = agreed.map_or(2, |agreed| agreed.inputs);
        ensure!(system::open(&choice, inputs), "the audio device or the window could not be opened");
        Ok(())
    }

    fn save(&self) -> Result<()> {
        self.memory.save(&lock(&self.wanted))
    }

    /// Saves now and then, tells of trouble with JACK, and ends the program on a signal.
    fn attend(&self, live: &LiveSwitch) {
        let (mut can_save, mut told) = (true, None);
        for tick in 1_u64.. {
            std::thread::sleep(TICK);
            // Again and again, since the framework takes Ctrl-C as it starts, and ignores it while a window is open.
            signals::catch();
            let is_ending = signals::caught();
            if is_ending {
                self.silence();
            }
            if can_save
                && (is_ending || tick.is_multiple_of(TICKS_BETWEEN_SAVES))
                && let Err(error) = self.save()
            {
                self.memory.warn(&format!("Settings are not being saved: {error:#}."));
                can_save = false;
            }
            if is_ending {
                std::process::exit(0);
            }
            let trouble = lock(&self.jack).as_ref().and_then(|client| trouble(client, live.is_on()));
            trouble.iter().filter(|_| trouble != told).for_each(|trouble| self.memory.warn(trouble));
            told = trouble;
        }
    }

    /// Fades out, and leaves JACK.
    fn silence(&self) {
        if lock(&self.jack).take().is_none() {
            self.memory.instance.session.send(Event::Stop);
            std::thread::sleep(jack_client::FADE);
        }
    }
}

fn trouble(client: &JackClient, is_live: bool) -> Option<String> {
    match client.check() {
        Err(error) => Some(format!("There is no sound, since {error}. Start Antinode again.")),
        Ok(()) => (is_live && client.actuator_ports().is_empty())
            .then(|| "The actuator is connected to nothing. Choose its port under Options.".to_owned()),
    }
}

impl Devices for Standalone {
    fn current(&self) -> DeviceChoice {
        lock(&self.running).clone()
    }

    fn granted_period_samples(&self) -> u32 {
        let granted = lock(&self.jack).as_ref().map(JackClient::period_samples);
        granted.unwrap_or_else(|| self.current().period_samples)
    }

    fn list(&self, backend: Backend) -> Result<DeviceList> {
        Ok(probe(backend)?.devices)
    }

    fn choose(&self, choice: &DeviceChoice) -> Result<()> {
        *lock(&self.wanted) = choice.clone();
        self.save()?;
        let mut program = Command::new(std::env::current_exe()?);
        // It would stand in the way of the buffer just chosen.
        program.env_remove(jack_client::LATENCY_VARIABLE);
        self.silence();
        restart(program).context("the choice is saved; start Antinode again to use it")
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
