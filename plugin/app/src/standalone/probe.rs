//! Asks the audio systems what they have.

use antinode::devices::{Backend, DeviceList};
use anyhow::{Result, anyhow};
use cpal::traits::{DeviceTrait, HostTrait};
use jack::PortSpec;

#[derive(Default)]
pub struct Probe {
    pub devices: DeviceList,
    /// The sample rate and the period, where a server dictates them.
    pub timing: Option<(u32, u32)>,
}

pub fn probe(backend: Backend) -> Result<Probe> {
    match backend {
        Backend::Auto => probe_jack().or_else(|_| probe_system()).or_else(|_| probe(Backend::Dummy)),
        Backend::Jack => probe_jack(),
        Backend::System => probe_system(),
        Backend::Dummy => Ok(Probe { devices: DeviceList { backend, ..DeviceList::default() }, timing: None }),
    }
}

fn probe_jack() -> Result<Probe> {
    let (client, _) = jack::Client::new("antinode-probe", jack::ClientOptions::NO_START_SERVER)
        .map_err(|_| anyhow!("no JACK server is running"))?;
    let sources = |kind: &str| {
        let mut ports = client.ports(None, Some(kind), jack::PortFlags::IS_OUTPUT);
        ports.retain(|port| !port.starts_with("antinode:"));
        ports
    };
    let devices = DeviceList {
        backend: Backend::Jack,
        inputs: sources(jack::AudioOut::default().jack_port_type()),
        outputs: Vec::new(),
        midi_inputs: sources(jack::MidiOut::default().jack_port_type()),
    };
    Ok(Probe { devices, timing: Some((client.sample_rate(), client.buffer_size())) })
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
    Ok(Probe { devices, timing: None })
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
