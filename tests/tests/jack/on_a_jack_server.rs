use antinode_hosted::listen::{assert_heard, partial, peak, shifted};
use antinode_hosted::plant::BAR;
use tempfile::tempdir;

use crate::program::Live;
use crate::stage::{Bar, PERIOD_SAMPLES, RATE_HZ, Server, WIRING, signal, wait_until};

#[track_caller]
fn assert_bar(bar: &Bar, cents: f64, decay_ratio: f64) {
    let (frequency_hz, decay_s) = (shifted(BAR[0].frequency_hz, cents), BAR[0].decay_s() * decay_ratio);
    bar.record(0.0, 2.0);
    let sensor = bar.record(1.0, 6.0 * decay_s).sensor;
    assert_heard(partial(&sensor[PERIOD_SAMPLES..], RATE_HZ, frequency_hz), frequency_hz, decay_s);
}

/// The actuator's peak after a strike.
fn answer(bar: &Bar) -> f32 {
    peak(&bar.record(1.0, 1.5).actuator)
}

#[test]
#[ignore = "starts jackd: cargo xtask systems jack"]
fn a_bar_is_measured_and_retuned_and_then_played_from_the_saved_state_by_midi() {
    let (server, home) = (Server::start(), tempdir().unwrap());
    let bar = Bar::on(&server);
    let flags = ["--measure", "--arm", "--set", "Mode 1 Pitch=100", "--save", "Zoë's bar.json"];
    let mut live = Live::start(home.path(), &[&WIRING, &flags]);
    assert_eq!(live.wait_for("kind", "audio")["period_samples"], PERIOD_SAMPLES);
    live.wait_for("state", "Armed");
    assert_bar(&bar, 100.0, 1.0);
    live.type_line("Mode 1 Pitch=-200");
    live.type_line("Mode 1 Decay=4");
    assert_bar(&bar, -200.0, 4.0);
    live.type_line("quit");
    assert_eq!(live.end(), (Some(0), String::new()));

    let flags = ["--state", "Zoë's bar.json", "--bind", "Arm=80", "--bind", "Mode 1 Pitch=21"];
    let live = Live::start(home.path(), &[&WIRING, &flags]);
    live.wait_for("state", "Disarmed");
    assert_eq!(answer(&bar), 0.0);
    bar.send_controller(80, 127);
    live.wait_for("state", "Armed");
    assert_bar(&bar, -200.0, 4.0);
    // A knob takes hold as it passes the parameter's value.
    bar.send_controller(21, 0);
    bar.send_controller(21, 64);
    assert_bar(&bar, 0.0, 4.0);
    bar.send_controller(80, 0);
    live.wait_for("state", "Disarmed");
    bar.record(0.0, 0.05);
    assert_eq!(answer(&bar), 0.0);
}

#[test]
#[ignore = "starts jackd: cargo xtask systems jack"]
fn every_signal_silences_the_actuator_and_ends_the_program() {
    let (server, home) = (Server::start(), tempdir().unwrap());
    let bar = Bar::on(&server);
    for number in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGTSTP] {
        let live = Live::start(home.path(), &[&WIRING, &["--measure"]]);
        wait_until("the sweeps", || (peak(&bar.record(0.0, 0.1).actuator) > 0.0).then_some(()));
        signal(&live.process, number);
        assert_eq!(live.end().0, Some(0), "signal {number}");
        bar.record(0.0, 0.05);
        assert_eq!(peak(&bar.record(1.0, 0.2).actuator), 0.0, "signal {number}");
    }
}

#[test]
#[ignore = "starts jackd: cargo xtask systems jack"]
fn nothing_is_connected_unasked_and_a_failed_measurement_does_not_arm() {
    let (server, home) = (Server::start(), tempdir().unwrap());
    let bar = Bar::on(&server);
    // Bands would arm without a model.
    let live = Live::start(home.path(), &[&["--measure", "--arm", "--set", "Controller=Bands"]]);
    live.wait_for("state", "Measuring");
    for port in ["input_1", "input_2", "output_1", "output_2", "simulation_1", "simulation_2"] {
        assert_eq!(bar.connections_of(&format!("antinode:{port}")), [""; 0]);
    }
    live.wait_for("text", "The measurement gave no model, so the loop was not armed.");
    live.wait_for("state", "Disarmed");
}

#[test]
#[ignore = "starts jackd: cargo xtask systems jack"]
fn a_wrong_port_and_a_server_that_stops_are_errors_that_say_so() {
    let (server, home) = (Server::start(), tempdir().unwrap());
    let (status, error) = Live::start(home.path(), &[&["--actuator", "system:playbak_1"]]).end();
    assert!(status == Some(1) && error.contains(r#"did you mean "system:playback_1""#), "{error}");

    let live = Live::start(home.path(), &[&["--actuator", "system:playback_2"]]);
    assert_eq!(live.wait_for("kind", "audio")["actuator"][0], "system:playback_2");
    server.stop();
    assert_eq!(live.end(), (Some(1), "error: the JACK server has stopped\n".to_owned()));
}
