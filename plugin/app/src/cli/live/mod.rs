//! `antinode live`: the loop round a real instrument, on JACK, with no window.

mod operator;
mod orders;
mod report;
mod setup;

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use antinode::devices::{Backend, DeviceChoice};
use antinode::params::parse_quantity;
use anyhow::{Context, Result, ensure};

use crate::standalone::jack_client::{self, JackClient};
use crate::standalone::{probe, require_device, signals};
use operator::Operator;
use orders::Order;
use report::Reporter;
use setup::Setup;

const TICK: Duration = Duration::from_millis(20);
/// No load makes a server skip this much: its interface is gone, or the audio thread has ended.
const LONGEST_STALL: Duration = Duration::from_secs(10);
/// Far more than a foot can send between two of the operator's looks.
const WAITING_ORDERS: usize = 256;

#[derive(clap::Args)]
#[command(after_help = format!("While it runs, type one of these and Enter: {}.", orders::HELP))]
pub struct Args {
    /// The sensor's JACK port, or the ports of inputs 1 and 2 with a comma between them; `antinode devices` lists them
    #[arg(long, value_name = "PORT", alias = "input-device")]
    sensor: Option<String>,
    /// The actuator's JACK port, or the actuator's and the monitor's with a comma between them
    #[arg(long, value_name = "PORT", alias = "output-device")]
    actuator: Option<String>,
    /// The JACK port that MIDI comes from
    #[arg(long, value_name = "PORT")]
    midi_input: Option<String>,
    /// The buffer to ask PipeWire for; JACK's own server sets its own
    #[arg(long, value_name = "SAMPLES", default_value_t = 128, value_parser = clap::value_parser!(u32).range(16..=8192))]
    period_size: u32,
    #[command(flatten)]
    sound: setup::Args,
    /// Measure the instrument at the start
    #[arg(long)]
    measure: bool,
    /// Arm at the start, or once --measure has succeeded
    #[arg(long)]
    arm: bool,
    /// Keep the state in this file: after each measurement, and at the end
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// End after this long [default: run until told to quit]
    #[arg(long, value_name = "S", value_parser = parse_seconds, allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// Print the state this often, as well as when it changes
    #[arg(long, value_name = "S", default_value = "2", value_parser = parse_seconds, allow_negative_numbers = true)]
    every: f64,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

fn parse_seconds(text: &str) -> Result<f64> {
    parse_quantity(text, "s").filter(|&seconds| seconds > 0.0).context("it must be a time above 0 seconds")
}

pub fn run(args: Args) -> Result<()> {
    let setup = Setup::new(&args.sound, args.save.clone())?;
    let choice = DeviceChoice {
        backend: Backend::Jack,
        input: args.sensor.clone(),
        output: args.actuator.clone(),
        midi_input: args.midi_input.clone(),
        period_samples: args.period_size,
        ..DeviceChoice::default()
    };
    // SAFETY: no thread has been started yet.
    unsafe { jack_client::ask_for_period(choice.period_samples, choice.sample_rate_hz) };
    let ports = probe(Backend::Jack)?.devices;
    let named =
        [(&choice.input, ports.inputs), (&choice.output, ports.outputs), (&choice.midi_input, ports.midi_inputs)];
    named.iter().try_for_each(|(name, known)| require_device(Backend::Jack, name, known))?;
    // A file that cannot be written is found before anything sounds.
    setup.save()?;

    signals::catch();
    let (orders, inbox) = mpsc::sync_channel(WAITING_ORDERS);
    let client = JackClient::start(&setup.instance, &choice, orders::switches(&setup.switches, orders.clone()))?;
    for (is_wanted, order) in [(args.measure, Order::Measure), (args.arm, Order::Arm)] {
        if is_wanted {
            orders.send(order)?;
        }
    }
    orders::read_typed(orders, setup.instance.session.clone());
    let operator = Operator::new(setup.instance.clone())?;
    let operator = std::thread::spawn(move || operator.run(&inbox));

    let mut reporter = Reporter::new(&setup.instance, args.json, args.every);
    let ended = watch(&client, &setup, &mut reporter, args.seconds, || operator.is_finished());
    drop(client);
    setup.save()?;
    reporter.finish()?;
    ended
}

/// Reports, and saves each new measurement, until there is a reason to end.
fn watch(
    client: &JackClient,
    setup: &Setup,
    reporter: &mut Reporter,
    seconds: Option<f64>,
    has_quit: impl Fn() -> bool,
) -> Result<()> {
    let session = &setup.instance.session;
    let (mut clock, mut moved_at) = (0, Instant::now());
    while !signals::caught() && !has_quit() {
        client.check()?;
        let now = session.telemetry().clock;
        if now != clock {
            (clock, moved_at) = (now, Instant::now());
        }
        ensure!(moved_at.elapsed() < LONGEST_STALL, "JACK has processed no audio for {} s", LONGEST_STALL.as_secs());
        if seconds.is_some_and(|seconds| clock as f64 >= seconds * session.sample_rate_hz()) {
            break;
        }
        // PipeWire grants a buffer only once the audio runs.
        if clock > 0 && reporter.report(client)? {
            setup.save()?;
        }
        std::thread::sleep(TICK);
    }
    Ok(())
}
