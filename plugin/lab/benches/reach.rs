//! What the modal controller can reach on three kinds of instrument, by round trip. The manual's table.

use antinode_engine::dsp::cents_from_ratio;
use antinode_engine::model::{Interface, ModalModel, Mode};
use antinode_engine::settings::{InstrumentKind, Settings};
use antinode_lab::session::Session;
use serde_json::{Map, Value};

/// The first mode's reach: pitch at its own decay, and decay at its own pitch.
fn reach(modes: &[(f64, f64, f64)], round_trip_ms: f64) -> String {
    let session = Session::new();
    session.restore(Some(ModalModel {
        modes: modes.iter().map(|&(hz, q, height)| Mode::with_peak(hz, q, height.into())).collect(),
        interface: Interface { round_trip_s: round_trip_ms / 1000.0, ..Interface::default() },
        ..ModalModel::default()
    }));
    let ask = |pitch_cents: f64, decay_ratio: f64| {
        let mut settings = Settings { instrument: InstrumentKind::Live, ..Settings::default() };
        (settings.modal.modes[0].pitch_cents, settings.modal.modes[0].decay_ratio) = (pitch_cents, decay_ratio);
        session.watch(Some(&settings));
        session.poll();
        let mode = &session.prediction().modes[0];
        (
            cents_from_ratio(mode.held.frequency_hz / mode.measured.frequency_hz),
            mode.held.decay_s / mode.measured.decay_s,
        )
    };
    let (lowest, highest) = (ask(-1200.0, 1.0).0, ask(1200.0, 1.0).0);
    format!("{lowest:+.0} to {highest:+.0} cents, x{:.2} to x{:.0}", ask(0.0, 1.0 / 64.0).1, ask(0.0, 64.0).1)
}

fn main() {
    let bar = vec![(495.7, 72.9, -0.0825), (1328.7, 52.0, 0.005), (2388.9, 27.7, -0.03)];
    let marimba = vec![(349.1, 550.0, 4.0), (1399.7, 428.0, -1.0)];
    let string = (1..=8).map(f64::from).map(|n| (110.0 * n, 800.0, 2.0 / n.sqrt())).collect();
    let mut figures = Map::new();
    for (name, modes) in [("bar", bar), ("marimba", marimba), ("string", string)] {
        for round_trip_ms in [1, 3, 5, 10, 20] {
            figures.insert(format!("reach_{name}_{round_trip_ms:02}_ms"), reach(&modes, round_trip_ms.into()).into());
        }
    }
    println!("{}", Value::Object(figures));
}
