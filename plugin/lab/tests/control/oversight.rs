//! What becomes of control when the background work is late, or dead.

use antinode_engine::Event;
use antinode_engine::dsp::ratio_from_cents;
use antinode_engine::live::Phase;
use antinode_engine::model::ModalModel;
use antinode_engine::settings::{BandSettings, ControllerKind, Settings};

use crate::rig::{BAR, LiveRig};
use crate::studio::{Studio, assert_heard, peak, with_band};

#[track_caller]
fn assert_shifted(rig: &mut LiveRig, cents: f64) {
    let (hz, decay_s) = (BAR[0].hz * ratio_from_cents(cents), BAR[0].decay_s());
    assert_heard(rig.listen(hz, decay_s), hz, decay_s, 1.0, 1.1);
}

#[test]
fn without_fresh_limits_control_can_shrink_but_not_grow_and_the_player_is_told() {
    let mut rig = LiveRig::armed(&BAR, 240.3);
    rig.ask(0, 60.0, 1.0);
    assert_shifted(&mut rig, 60.0);
    rig.is_polled = false;
    rig.ask(0, 150.0, 1.0);
    rig.run(2.1);
    assert_shifted(&mut rig, 60.0);
    assert!(rig.message().contains("overdue"), "{}", rig.message());
    rig.ask(0, 20.0, 1.0);
    assert_shifted(&mut rig, 20.0);

    rig.is_polled = true;
    rig.ask(0, 150.0, 1.0);
    assert_shifted(&mut rig, 150.0);
}

#[test]
fn another_controller_waits_for_limits_of_its_own() {
    let mut rig = LiveRig::armed(&BAR, 240.3);
    (rig.is_polled, rig.settings.controller, rig.settings.bands.bands[0].gain) = (false, ControllerKind::Bands, 1.0);
    let drive = |rig: &mut LiveRig| {
        rig.run(0.05);
        rig.strike();
        peak(&rig.run(0.2).actuator)
    };
    assert_eq!(drive(&mut rig), 0.0);
    rig.is_polled = true;
    assert!(drive(&mut rig) > 1e-4);
}

#[test]
fn arming_gives_up_on_a_verdict_that_never_comes() {
    let mut rig = LiveRig::new(&BAR, 240.3, 48_000.0);
    rig.session.restore(Some(rig.closed_form()));
    rig.is_polled = false;
    assert!(rig.arm() == Phase::Disarmed && rig.message().contains("no answer"), "{}", rig.message());
}

#[test]
fn a_fit_that_finishes_late_leaves_a_model_that_was_loaded_meanwhile() {
    let mut rig = LiveRig::new(&BAR, 240.3, 48_000.0);
    rig.press(|settings| &mut settings.measure);
    rig.run(3.0);
    rig.is_polled = false;
    while rig.phase() == Phase::Measuring {
        rig.run(0.05);
    }
    rig.session.restore(Some(ModalModel { name: "Loaded".into(), ..rig.closed_form() }));
    rig.session.poll();
    let names = [rig.session.stored(), rig.session.previous()].map(|model| model.unwrap().name.clone());
    assert_eq!(names, ["Loaded", "Measured instrument"]);
    assert!(rig.message().contains("loaded during the measurement"));
}

#[test]
fn a_new_activation_and_a_loaded_state_say_that_they_have_disarmed() {
    let mut rig = LiveRig::armed(&BAR, 240.3);
    rig.engine.disarm();
    rig.run(0.6);
    assert!(rig.message().contains("loaded a state"), "{}", rig.message());
    assert_eq!(rig.arm(), Phase::Armed);
    rig.engine = rig.session.activate(48_000.0);
    assert!(rig.message().contains("restarted its audio"), "{}", rig.message());
    rig.run(0.1);
    assert!(rig.message().contains("off and on again"), "{}", rig.message());
}

/// Strikes sixteen times a second. Returns the actuator's peak in each tenth of the next second.
fn rolled(settings: &Settings, velocity: f64) -> (Vec<f64>, Studio) {
    let mut studio = Studio::new(48_000.0, settings).hearing(antinode_engine::Signal::Actuator);
    let mut stroke = |_| {
        studio.engine.event(Event::Strike { velocity, position: None });
        peak(&studio.run(0.0625))
    };
    ((0..32).map(&mut stroke).collect(), studio)
}

#[test]
fn a_fast_roll_does_not_hide_a_howl_and_is_not_taken_for_one() {
    // The first mode's height is -1/12.12, so this band howls from a gain of about 12.
    let band = |gain| with_band(BandSettings { gain, phase_deg: 180.0, ..BandSettings::default() });
    let (peaks, studio) = rolled(&band(60.0), 0.7);
    assert!(peaks[..16].contains(&0.0) && peaks.iter().filter(|&&peak| peak > 0.0).count() < 16, "{peaks:?}");
    assert!(studio.session.messages().iter().any(|message| message.text.contains("howl")));

    let mut clipping = band(6.0);
    clipping.wiring.ceiling_db = -50.0;
    let (peaks, studio) = rolled(&clipping, 1.0);
    assert!(peaks.iter().all(|&peak| peak > 0.003) && studio.session.messages().is_empty(), "{peaks:?}");
}
