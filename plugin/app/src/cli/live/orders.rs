//! What `antinode live` can be told: by a typed line, or by a MIDI switch.

use std::io::BufRead;
use std::sync::mpsc::SyncSender;

use antinode::params::{Param, Values};
use antinode_lab::session::{Session, Severity};
use anyhow::{Result, bail, ensure};

use crate::standalone::player::Switches;

pub const HELP: &str = "measure, arm, stop, quit, or NAME=VALUE";

#[derive(Clone, Copy)]
pub enum Order {
    Measure,
    Arm,
    /// Disarms, and cancels a measurement.
    Stop,
    Set(Param, f64),
    Quit,
}

#[derive(Clone, Copy)]
pub enum Switch {
    /// Arms when it goes on, and stops when it goes off.
    Arm,
    /// Measures when it goes on.
    Measure,
}

/// Reads `NAME=VALUE`.
pub fn assignment(text: &str) -> Result<(Param, f64)> {
    let mut values = Values::default();
    let param = values.assign(text)?;
    match param.id.as_str() {
        id @ ("arm" | "measure") => bail!("{} is not set like that: use --{id}, or type `{id}`", param.name),
        "instrument" => ensure!(param.text(values[param]) == "Live", "`antinode live` plays no simulated instrument"),
        _ => {}
    }
    Ok((param, values[param]))
}

fn parse(line: &str) -> Result<Order> {
    Ok(match line.to_lowercase().as_str() {
        "measure" => Order::Measure,
        "arm" => Order::Arm,
        "stop" | "disarm" => Order::Stop,
        "quit" | "exit" => Order::Quit,
        _ if line.contains('=') => assignment(line).map(|(param, value)| Order::Set(param, value))?,
        _ => bail!("type {HELP}"),
    })
}

/// Passes on the lines of standard input. Its end is no order, since a service has none.
pub fn read_typed(orders: SyncSender<Order>, session: Session) {
    std::thread::spawn(move || {
        for line in std::io::stdin().lock().split(b'\n').map_while(Result::ok) {
            match String::from_utf8_lossy(&line).trim() {
                "" => {}
                line => match parse(line) {
                    Ok(order) => drop(orders.send(order)),
                    Err(error) => session.post(Severity::Warning, format!("{line:?} was ignored: {error:#}.")),
                },
            }
        }
    });
}

/// Runs on the audio thread. A pedal sends many values on its way, so only a change of side is an order.
pub fn switches(bound: &[(u8, Switch)], orders: SyncSender<Order>) -> Switches {
    let mut bound: Vec<_> = bound.iter().map(|&(controller, switch)| (controller, switch, None)).collect();
    Box::new(move |controller, is_on| {
        let mut is_bound = false;
        for (_, switch, was_on) in bound.iter_mut().filter(|(number, ..)| *number == controller) {
            is_bound = true;
            let order = match (*switch, is_on) {
                (Switch::Arm, true) => Some(Order::Arm),
                (Switch::Arm, false) => Some(Order::Stop),
                (Switch::Measure, _) => is_on.then_some(Order::Measure),
            };
            if *was_on != Some(is_on) && order.is_none_or(|order| orders.try_send(order).is_ok()) {
                *was_on = Some(is_on);
            }
        }
        is_bound
    })
}
