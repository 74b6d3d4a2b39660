//! An instance as a client of JACK, or of PipeWire's JACK: for the editor, and for `antinode live`.
//!
//! The framework has a client too, but it connects output 1 to the loudspeakers whatever it is told.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use antinode::devices::DeviceChoice;
use antinode::instance::Instance;
use antinode::worker::Worker;
use antinode_engine::Event;
use anyhow::{Context, Result, anyhow, ensure};
use jack::{AsyncClient, AudioIn, Client, ClientOptions, ClientStatus, Control, PortFlags, PortSpec};

use super::player::{INPUTS, MIDI_INPUT, OUTPUTS, Player, SIMULATION, Switches};

/// How a client tells PipeWire the quantum that it would like. JACK's own server ignores it.
pub const LATENCY_VARIABLE: &str = "PIPEWIRE_LATENCY";
/// The engine's fade of 50 ms, and a long period before it.
pub const FADE: Duration = Duration::from_millis(100);

/// Leaves a wish that the user has already put in the environment.
///
/// # Safety
/// No other thread may be running.
pub unsafe fn ask_for_period(period_samples: u32, sample_rate_hz: u32) {
    if std::env::var_os(LATENCY_VARIABLE).is_none() {
        // SAFETY: no other thread can be reading the environment.
        unsafe { std::env::set_var(LATENCY_VARIABLE, format!("{period_samples}/{sample_rate_hz}")) };
    }
}

pub fn join(name: &str) -> Result<Client> {
    let joined = Client::new(name, ClientOptions::NO_START_SERVER).map(|(client, _)| client);
    joined.map_err(|_| anyhow!("no JACK server is running; under PipeWire, start Antinode through `pw-jack`"))
}

/// One port, or two with a comma between them. A client's name, before the colon, may hold commas itself.
pub fn split_ports(names: &str) -> Vec<&str> {
    let colon = names.find(':').unwrap_or(0);
    match names[colon..].find(',') {
        Some(comma) => vec![&names[..colon + comma], &names[colon + comma + 1..]],
        None => vec![names],
    }
}

#[derive(Default)]
struct Health {
    is_gone: AtomicBool,
    dropouts: AtomicU64,
}

struct Watcher(Arc<Health>);

impl jack::NotificationHandler for Watcher {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.0.is_gone.store(true, Relaxed);
    }

    fn xrun(&mut self, _: &Client) -> Control {
        self.0.dropouts.fetch_add(1, Relaxed);
        Control::Continue
    }
}

/// Fades to silence when it is dropped.
pub struct JackClient {
    active: AsyncClient<Watcher, Player>,
    instance: Arc<Instance>,
    health: Arc<Health>,
    pub sample_rate_hz: u32,
    /// Dropped last, so that the flight recorder sees the engine go.
    _worker: Worker,
}

impl JackClient {
    /// Starts disarmed, and connects the ports in `choice`.
    pub fn start(instance: &Arc<Instance>, choice: &DeviceChoice, switches: Switches) -> Result<Self> {
        let (client, health) = (join("antinode")?, Arc::<Health>::default());
        let (sample_rate_hz, player) = (client.sample_rate(), Player::new(&client, instance, switches)?);
        let active = client.activate_async(Watcher(health.clone()), player).context("JACK refused to start")?;
        let _worker = Worker::start(&instance.session);
        let started = Self { active, instance: instance.clone(), health, sample_rate_hz, _worker };

        let ports =
            |names: &Option<String>| names.iter().flat_map(|names| split_ports(names)).map(String::from).collect();
        let [inputs, outputs]: [Vec<_>; 2] = [&choice.input, &choice.output].map(ports);
        for (theirs, ours) in inputs.iter().zip(INPUTS).chain(choice.midi_input.iter().zip([MIDI_INPUT])) {
            started.connect(theirs, &started.own(ours))?;
        }
        for (theirs, ours) in outputs.iter().zip(OUTPUTS) {
            started.connect(&started.own(ours), theirs)?;
        }
        Ok(started)
    }

    fn client(&self) -> &Client {
        self.active.as_client()
    }

    /// The server renames a second Antinode.
    fn own(&self, port: &str) -> String {
        format!("{}:{port}", self.client().name())
    }

    fn connect(&self, from: &str, to: &str) -> Result<()> {
        self.client().connect_ports_by_name(from, to).map_err(|_| anyhow!("JACK cannot connect {from} to {to}"))
    }

    /// Plays simulated instruments through the first two playback ports, but never through the actuator's.
    pub fn connect_loudspeakers(&self) -> Result<()> {
        let (actuators, kind) = (self.actuator_ports(), AudioIn::default());
        let playback =
            self.client().ports(None, Some(kind.jack_port_type()), PortFlags::IS_INPUT | PortFlags::IS_PHYSICAL);
        let mut pairs = playback.iter().zip(SIMULATION).filter(|(theirs, _)| !actuators.contains(theirs));
        pairs.try_for_each(|(theirs, ours)| self.connect(&self.own(ours), theirs))
    }

    /// Where the actuator's signal goes now.
    pub fn actuator_ports(&self) -> Vec<String> {
        self.client().port_by_name(&self.own(OUTPUTS[0])).map(|port| port.get_connections()).unwrap_or_default()
    }

    /// What the server grants now.
    pub fn period_samples(&self) -> u32 {
        self.client().buffer_size()
    }

    pub fn dropouts(&self) -> u64 {
        self.health.dropouts.load(Relaxed)
    }

    /// After an error the outputs are silent for good.
    pub fn check(&self) -> Result<()> {
        ensure!(!self.health.is_gone.load(Relaxed), "the JACK server has stopped");
        ensure!(self.client().sample_rate() == self.sample_rate_hz, "the JACK server has changed its sample rate");
        Ok(())
    }
}

impl Drop for JackClient {
    fn drop(&mut self) {
        self.instance.session.send(Event::Stop);
        std::thread::sleep(FADE);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_comma_after_a_port_parts_two_ports() {
        assert_eq!(split_ports("system:capture_1"), ["system:capture_1"]);
        assert_eq!(split_ports("system:capture_1,system:capture_2"), ["system:capture_1", "system:capture_2"]);
        assert_eq!(split_ports("Audio, Inc:in_1"), ["Audio, Inc:in_1"]);
        assert_eq!(split_ports("Audio, Inc:in_1,Audio, Inc:in_2"), ["Audio, Inc:in_1", "Audio, Inc:in_2"]);
    }
}
