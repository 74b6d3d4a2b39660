//! Asks the audio systems what they have.

use antinode::devices::{Backend, DeviceList};
use antinode::params::nearest_name;
use anyhow::{Result, bail};
use cpal::traits::{DeviceTrait, HostTrait};
use jack::{PortFlags, PortSpec};

use super::jack_client;

#[derive(Default)]
pub struct Probe {
    pub devices: DeviceList,
    /// Where a server dictates it.
    pub sample_rate_hz: Option<u32>,
}

pub fn probe(backend: Backend) -> Result<Probe> {
    match backend {
        Backend::Auto => probe_jack().or_else(|_| probe_system()).or_else(|_| probe(Backend::Dummy)),
        Backend::Jack => probe_jack(),
        Backend::System => probe_system(),
        Backend::Dummy => Ok(Probe { devices: DeviceList { backend, ..DeviceList::default() }, sample_rate_hz: None }),
    }
}

/// Fails if `name` is not among `known`. With JACK it may be two ports.
pub fn require_device(backend: Backend, name: &Option<String>, known: &[String]) -> Result<()> {
    let Some(name) = name else { return Ok(()) };
    let parts = if backend == Backend::Jack { jack_client::split_ports(name) } else { vec![name.as_str()] };
    let Some(missing) = parts.into_iter().find(|part| !known.iter().any(|name| name == part)) else { return Ok(()) };
    let nearest = nearest_name(missing, known.iter().map(String::as_str));
    let hint = nearest.map(|name| format!("; did you mean {name:?}?")).unwrap_or_default();
    bail!("{} has no device {missing:?}{hint}", backend.name())
}

fn probe_jack() -> Result<Probe> {
    let client = jack_client::join("antinode-probe")?;
    let ports = |kind: &str, direction| {
        let mut ports = client.ports(None, Some(kind), direction);
        ports.retain(|port| !port.starts_with("antinode:"));
        ports
    };
    let (audio, midi) = (jack::AudioOut::default(), jack::MidiOut::default());
    let devices = DeviceList {
        backend: Backend::Jack,
        inputs: ports(audio.jack_port_type(), PortFlags::IS_OUTPUT),
        outputs: ports(audio.jack_port_type(), PortFlags::IS_INPUT),
        midi_inputs: ports(midi.jack_port_type(), PortFlags::IS_OUTPUT),
    };
    Ok(Probe { devices, sample_rate_hz: Some(client.sample_rate()) })
}

fn probe_system() -> Result<Probe> {
    let host = cpal::default_host();
    let midi = midir::MidiInput::new("antinode-probe").ok();
    let midi_inputs = midi.iter().flat_map(|midi| midi.ports().into_iter().flat_map(|port| midi.port_name(&port)));
    let devices = DeviceList {
        backend: Backend::System,
        inputs: names(host.input_devices()?),
        outputs: names(host.output_devices()?),
        midi_inputs: midi_inputs.collect(),
    };
    Ok(Probe { devices, sample_rate_hz: None })
}

/// Devices are opened by name, so of several with one name only the first can be chosen.
fn names(devices: impl Iterator<Item = cpal::Device>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for description in devices.flat_map(|device| device.description()) {
        if !names.iter().any(|name| name == description.name()) {
            names.push(description.name().to_owned());
        }
    }
    names
}
