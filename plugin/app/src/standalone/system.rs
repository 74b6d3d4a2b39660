//! The system's audio, through the framework.
//!
//! The framework opens a device only at a rate, a period and a number of inputs that the device lists, and otherwise
//! opens nothing. WASAPI lists one period, usually 480 samples, and a microphone often one channel. So these are
//! agreed first.

use std::ops::RangeInclusive;

use antinode::Antinode;
use antinode::devices::{Backend, DeviceChoice};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{SupportedBufferSize, SupportedStreamConfigRange};
use nice_plug::prelude::{NonZeroU32, Plugin, nice_export_standalone_with_args};

/// The framework's name for the system's audio.
const BACKEND: &str = if cfg!(target_os = "macos") {
    "core-audio"
} else if cfg!(windows) {
    "wasapi"
} else {
    "alsa"
};
const RATES_HZ: RangeInclusive<u32> = 22_050..=192_000;

/// One way in which a device can be opened.
#[derive(Clone)]
struct Offer {
    channels: u32,
    rates_hz: RangeInclusive<u32>,
    periods: RangeInclusive<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Agreement {
    pub sample_rate_hz: u32,
    pub period_samples: u32,
    /// 0 if there is no input, or none that can run beside the output.
    pub inputs: u32,
}

/// What the chosen devices can do, as near as possible to what was chosen. `None` if the output cannot be asked.
pub fn agree(choice: &DeviceChoice) -> Option<Agreement> {
    let host = cpal::default_host();
    let is_named = |device: &cpal::Device, name: &str| device.description().is_ok_and(|found| found.name() == name);
    let input = choice.input.as_ref().and_then(|name| host.input_devices().ok()?.find(|device| is_named(device, name)));
    let inputs = input.and_then(|device| device.supported_input_configs().ok()).map(offers).unwrap_or_default();
    let output = match &choice.output {
        Some(name) => host.output_devices().ok()?.find(|device| is_named(device, name)),
        None => host.default_output_device(),
    };
    nearest(choice, &inputs, &offers(output?.supported_output_configs().ok()?))
}

fn offers(configs: impl Iterator<Item = SupportedStreamConfigRange>) -> Vec<Offer> {
    let offer = |config: SupportedStreamConfigRange| {
        let &SupportedBufferSize::Range { min, max } = config.buffer_size() else { return None };
        let rates_hz = config.min_sample_rate()..=config.max_sample_rate();
        Some(Offer { channels: config.channels().into(), rates_hz, periods: min..=max })
    };
    configs.filter_map(offer).collect()
}

fn nearest(choice: &DeviceChoice, inputs: &[Offer], outputs: &[Offer]) -> Option<Agreement> {
    let within = |wanted: u32, ranges: &[&RangeInclusive<u32>]| {
        let (low, high) = (ranges.iter().map(|r| *r.start()).max()?, ranges.iter().map(|r| *r.end()).min()?);
        (low <= high).then(|| wanted.clamp(low, high))
    };
    let agreement = |input: &Offer, output: &Offer| {
        Some(Agreement {
            sample_rate_hz: within(choice.sample_rate_hz, &[&input.rates_hz, &output.rates_hz, &RATES_HZ])?,
            period_samples: within(choice.period_samples, &[&input.periods, &output.periods])?,
            inputs: input.channels,
        })
    };
    let none = Offer { channels: 0, rates_hz: RATES_HZ, periods: 1..=u32::MAX };
    let inputs = inputs.iter().filter(|input| input.channels <= 2).chain([&none]);
    inputs.flat_map(|input| outputs.iter().filter_map(move |output| agreement(input, output))).min_by_key(|found| {
        let misses = [(found.sample_rate_hz, choice.sample_rate_hz), (found.period_samples, choice.period_samples)];
        (found.inputs == 0, misses.map(|(found, wanted)| found.abs_diff(wanted)), 2 - found.inputs)
    })
}

/// Runs until the window is closed. Returns whether the devices and the window could be opened.
pub fn open(choice: &DeviceChoice, inputs: u32) -> bool {
    let channels = (NonZeroU32::new(inputs), NonZeroU32::new(2));
    let mut layouts = Antinode::AUDIO_IO_LAYOUTS.iter();
    let layout = layouts.position(|layout| (layout.main_input_channels, layout.main_output_channels) == channels);
    let flags = [
        ("backend", Some(if choice.backend == Backend::System { BACKEND } else { "dummy" }.to_owned())),
        ("audio-layout", layout.map(|index| (index + 1).to_string())),
        ("sample-rate", Some(choice.sample_rate_hz.to_string())),
        ("period-size", Some(choice.period_samples.to_string())),
        ("input-device", choice.input.clone()),
        ("output-device", choice.output.clone()),
        ("midi-input", choice.midi_input.clone()),
    ];
    let flags = flags.into_iter().filter_map(|(flag, value)| Some(format!("--{flag}={}", value?)));
    nice_export_standalone_with_args::<Antinode, _>(std::iter::once("antinode".to_owned()).chain(flags))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As WASAPI lists a device: at each rate, one period of 10 ms.
    fn shared(channels: u32, rates_hz: &[u32]) -> Vec<Offer> {
        rates_hz
            .iter()
            .map(|&rate| Offer { channels, rates_hz: rate..=rate, periods: rate / 100..=rate / 100 })
            .collect()
    }

    fn agreed(inputs: &[Offer], outputs: &[Offer]) -> Option<(u32, u32, u32)> {
        let found = nearest(&DeviceChoice::default(), inputs, outputs)?;
        Some((found.sample_rate_hz, found.period_samples, found.inputs))
    }

    #[test]
    fn an_output_with_one_period_is_opened_at_that_period() {
        assert_eq!(agreed(&[], &shared(2, &[44_100, 48_000, 96_000])), Some((48_000, 480, 0)));
    }

    #[test]
    fn a_mono_input_is_opened_as_mono_and_at_its_own_rate() {
        assert_eq!(agreed(&shared(1, &[44_100]), &shared(2, &[44_100, 48_000])), Some((44_100, 441, 1)));
    }

    #[test]
    fn an_input_that_cannot_be_opened_leaves_the_output_playing() {
        for input in [shared(8, &[48_000]), shared(1, &[16_000])] {
            assert_eq!(agreed(&input, &shared(2, &[16_000, 48_000])), Some((48_000, 480, 0)));
        }
    }

    #[test]
    fn devices_that_can_do_anything_do_what_was_chosen_in_stereo() {
        let any = [1, 2, 8].map(|channels| Offer { channels, rates_hz: 8000..=384_000, periods: 16..=8192 });
        assert_eq!(agreed(&any, &any), Some((48_000, 512, 2)));
    }
}
