//! The loop round an instrument that is simulated outside the plugin.

use antinode_hosted::listen::peak;
use antinode_hosted::{ModalPlant, Plugin, Rig};

use crate::support::{RATE_HZ, assert_a4, assert_bar, measured_rig, wired};

/// The actuator's peak after a strike.
fn answer(rig: &mut Rig<ModalPlant>) -> f32 {
    rig.plant.strike(1.0);
    peak(&rig.run(0.2).actuator)
}

fn armed_rig() -> Rig<ModalPlant> {
    let mut rig = measured_rig(RATE_HZ);
    rig.plugin.set("Mode 1 Pitch", 100);
    rig.arm();
    assert!(answer(&mut rig) > 0.01);
    rig
}

#[test]
fn measuring_arming_and_retuning_work_without_an_allocation() {
    let mut rig = wired(Plugin::new(RATE_HZ));
    rig.measure();
    assert_eq!(answer(&mut rig), 0.0);
    rig.arm();
    for (cents, ratio) in [(100.0, 1.0), (-200.0, 1.0), (0.0, 8.0), (0.0, 0.33)] {
        rig.plugin.set("Mode 1 Pitch", cents);
        rig.plugin.set("Mode 1 Decay", ratio);
        assert_bar(&mut rig, cents, ratio);
    }
    assert_eq!(rig.plugin.audio.heap_calls, 0);
}

#[test]
fn bypass_disarming_and_a_state_with_other_wiring_each_reach_exact_silence_within_50_ms() {
    let stops: [fn(&mut Plugin); 3] = [
        |plugin| plugin.set("Bypass", "On"),
        |plugin| plugin.set("Arm", "Off"),
        |plugin| {
            let mut state = plugin.controls.save_json();
            state["params"]["invert_polarity"]["bool"] = true.into();
            plugin.controls.load_json(&state);
        },
    ];
    for stop in stops {
        let mut rig = armed_rig();
        rig.plant.strike(1.0);
        rig.run(0.01);
        stop(&mut rig.plugin);
        rig.run(0.05);
        assert_eq!(answer(&mut rig), 0.0);
    }
}

#[test]
fn an_undo_that_keeps_the_model_and_the_wiring_leaves_the_rig_armed() {
    let mut rig = armed_rig();
    let state = rig.plugin.controls.save();
    rig.plugin.set("Mode 1 Pitch", -100);
    assert_bar(&mut rig, -100.0, 1.0);
    rig.plugin.controls.load(&state);
    assert_bar(&mut rig, 100.0, 1.0);
}

#[test]
fn a_change_of_sample_rate_disarms_and_the_measurement_still_holds() {
    let mut plugin = armed_rig().plugin;
    plugin.activate(96_000.0);
    let mut rig = wired(plugin);
    assert_eq!((peak(&rig.run_paced(1.0).actuator), answer(&mut rig)), (0.0, 0.0));
    rig.arm();
    assert_bar(&mut rig, 100.0, 1.0);
}

#[test]
fn a_measurement_restored_while_audio_runs_takes_effect() {
    let state = armed_rig().plugin.controls.save();
    let mut rig = wired(Plugin::new(RATE_HZ));
    rig.run(0.5);
    rig.plugin.controls.load(&state);
    assert_eq!((peak(&rig.run_paced(1.0).actuator), answer(&mut rig)), (0.0, 0.0));
    assert_eq!(rig.plugin.controls.text("Arm"), "On");
    rig.arm();
    assert_bar(&mut rig, 100.0, 1.0);
    assert_eq!(rig.plugin.audio.heap_calls, 0);
}

#[test]
fn thirty_two_instances_do_not_disturb_one_another_when_some_go_in_mid_measurement() {
    let mut players: Vec<Plugin> = (0..16).map(|_| Plugin::new(RATE_HZ)).collect();
    let mut rigs: Vec<_> = (0..16).map(|_| wired(Plugin::new(RATE_HZ))).collect();
    (0..).zip(&mut players).for_each(|(number, plugin)| plugin.set("Mode 1 Pitch", 10 * number));
    let mut survivor = rigs.pop().unwrap();
    for rig in &mut rigs {
        rig.press("Measure");
        assert!(peak(&rig.run(1.0).actuator) > 0.0);
    }
    // One goes as soon as its sweeps end, while they are being analysed.
    while peak(&rigs[0].run(0.5).actuator) > 0.0 {}
    rigs.drain(..8);
    survivor.measure();
    rigs.clear();

    survivor.plugin.set("Mode 1 Pitch", -100);
    survivor.arm();
    assert_bar(&mut survivor, -100.0, 1.0);
    for (number, plugin) in (0..).zip(&mut players) {
        assert_a4(plugin, f64::from(10 * number), 1.0);
        assert_eq!(plugin.controls.model(), None);
    }
}
