//! What `antinode live` prints: one line for each thing that happens, and its state every so often.

use std::sync::Arc;

use antinode::instance::Instance;
use antinode_engine::dsp::db_from_gain;
use antinode_engine::link::Telemetry;
use antinode_engine::live::Phase;
use antinode_engine::model::MODE_SLOTS;
use antinode_lab::session::{Session, Severity};
use anyhow::Result;
use serde_json::{Value, json};

use crate::cli::output::print;
use crate::standalone::jack_client::JackClient;

/// A meter below -100 dB is shown as silent.
const SILENT: f64 = 1e-5;

pub struct Reporter {
    session: Session,
    is_json: bool,
    every_s: f64,
    /// What was last printed.
    audio: String,
    modes_hz: Vec<f64>,
    serial: u64,
    state: &'static str,
    state_at_s: f64,
}

impl Reporter {
    pub fn new(instance: &Arc<Instance>, is_json: bool, every_s: f64) -> Self {
        let (session, audio, modes_hz) = (instance.session.clone(), String::new(), Vec::new());
        Self { session, is_json, every_s, audio, modes_hz, serial: 0, state: "", state_at_s: 0.0 }
    }

    /// Prints what is new. Returns whether the measurement is.
    pub fn report(&mut self, client: &JackClient) -> Result<bool> {
        self.audio(client)?;
        self.messages()?;
        let is_new_model = self.modes()?;
        self.state(client.dropouts())?;
        Ok(is_new_model)
    }

    pub fn finish(&mut self) -> Result<()> {
        self.messages()?;
        self.line("end", "Ended. The actuator is silent.", json!({}))
    }

    fn now_s(&self) -> f64 {
        self.session.telemetry().clock as f64 / self.session.sample_rate_hz()
    }

    fn line(&self, kind: &str, text: &str, mut fields: Value) -> Result<()> {
        if !self.is_json {
            return print(format_args!("{:7.1} s  {text}", self.now_s()));
        }
        (fields["kind"], fields["time_s"], fields["text"]) = (kind.into(), self.now_s().into(), text.into());
        print(fields)
    }

    fn audio(&mut self, client: &JackClient) -> Result<()> {
        let (rate_hz, period, ports) = (client.sample_rate_hz, client.period_samples(), client.actuator_ports());
        let actuator = if ports.is_empty() { "nothing".to_owned() } else { ports.join(" and ") };
        let text =
            format!("JACK runs at {rate_hz} Hz with a buffer of {period} samples. The actuator goes to {actuator}.");
        if text != self.audio {
            self.line(
                "audio",
                &text,
                json!({ "sample_rate_hz": rate_hz, "period_samples": period, "actuator": ports }),
            )?;
            self.audio = text;
        }
        Ok(())
    }

    fn messages(&mut self) -> Result<()> {
        for message in self.session.messages() {
            if message.serial > self.serial {
                let kind = if message.severity == Severity::Info { "message" } else { "warning" };
                self.line(kind, &message.text, json!({}))?;
                self.serial = message.serial;
            }
        }
        Ok(())
    }

    fn modes(&mut self) -> Result<bool> {
        let model = self.session.stored();
        let chosen = model.iter().flat_map(|model| &model.modes).filter(|mode| mode.chosen).take(MODE_SLOTS);
        let modes_hz: Vec<f64> = chosen.map(|mode| mode.frequency_hz).collect();
        if modes_hz == self.modes_hz {
            return Ok(false);
        }
        let modes: Vec<_> = (1..).zip(&modes_hz).map(|(number, hz)| format!("Mode {number} at {hz:.1} Hz")).collect();
        self.line("modes", &format!("{}.", modes.join(", ")), json!({ "frequencies_hz": modes_hz }))?;
        self.modes_hz = modes_hz;
        Ok(true)
    }

    fn state(&mut self, dropouts: u64) -> Result<()> {
        let telemetry = self.session.telemetry();
        let state = state_name(&telemetry);
        if state == self.state && self.now_s() < self.state_at_s + self.every_s {
            return Ok(());
        }
        (self.state, self.state_at_s) = (state, self.now_s());
        let levels_db =
            [telemetry.sensor_peak, telemetry.actuator_peak].map(|peak| (peak >= SILENT).then(|| db_from_gain(peak)));
        let [sensor, actuator] = levels_db.map(|db| db.map_or("silent".to_owned(), |db| format!("{db:.0} dB")));
        let round_trip_ms = self.session.round_trip_s().map(|time_s| 1000.0 * time_s);
        let round_trip = round_trip_ms.map_or("unknown".to_owned(), |ms| format!("{ms:.2} ms"));
        let goals = (1..).zip(&telemetry.goals).filter(|_| telemetry.phase == Phase::Armed);
        let held: Vec<_> =
            goals.filter_map(|(n, goal)| Some(format!("Mode {n} is held. {}", goal.restraint?))).collect();
        let text = format!(
            "{state:9}  sensor {sensor:>7}  actuator {actuator:>7}  round trip {round_trip}  dropouts {dropouts}  {}",
            held.join(" ")
        );
        let fields = json!({
            "state": state,
            "sensor_db": levels_db[0],
            "actuator_db": levels_db[1],
            "round_trip_ms": round_trip_ms,
            "dropouts": dropouts,
            "held": held,
        });
        self.line("state", text.trim_end(), fields)
    }
}

/// As the editor names them.
fn state_name(telemetry: &Telemetry) -> &'static str {
    match telemetry.phase {
        _ if telemetry.settings.bypass => "Bypassed",
        Phase::Disarmed => "Disarmed",
        Phase::Measuring => "Measuring",
        Phase::Fitting => "Fitting",
        Phase::Checking => "Checking",
        Phase::Armed => "Armed",
        Phase::Recovering => "Searching",
    }
}
