//! The reed on a tube and loudspeaker that are simulated outside the plugin.

#[path = "../../../plugin/lab/tests/wind/real_tube.rs"]
mod real_tube;

use antinode_hosted::listen::{peak, shifted};
use antinode_hosted::{Plant, Plugin, Rig};
use antinode_lab::wind::Tone;

use crate::support::RATE_HZ;
use real_tube::RealTube;

impl Plant for RealTube {
    fn step(&mut self, actuator: f64) -> [f64; 2] {
        [self.drive(actuator), 0.0]
    }
}

fn blow(rig: &mut Rig<RealTube>, breath: f64) -> Tone {
    rig.plugin.set("Reed Breath", breath);
    rig.run(0.8);
    Tone::of(&rig.run(0.4).sensor, RATE_HZ)
}

#[test]
fn the_reed_plays_the_papers_notes_through_5_ms_with_a_model_that_is_5_cents_off() {
    let mut rig = Rig::new(Plugin::new(RATE_HZ), RealTube::new(RATE_HZ, shifted(139.7, -5.0)), 5.0);
    rig.plugin.set("Controller", "Reed");
    rig.plugin.set("Reed Breath", 0);
    rig.plugin.set("Reed Embouchure", 0.2);
    rig.measure();
    rig.arm();
    rig.plant.tune(139.7);
    assert_eq!(peak(&rig.run(0.2).actuator), 0.0);

    let [weak, below, soft, loud] = [0.02, 0.39, 0.5, 0.8].map(|breath| blow(&mut rig, breath));
    assert!(weak.rms < 0.001 && below.rms < 0.01 * loud.rms, "{weak:?} {below:?}");
    for (tone, frequency_hz, centroid_hz) in [(soft, 140.63, 264.0), (loud, 140.65, 429.0)] {
        assert!((tone.frequency_hz - frequency_hz).abs() < 0.3, "{tone:?}");
        assert!((tone.centroid_hz / centroid_hz - 1.0).abs() < 0.1, "{tone:?}");
    }
    assert!((soft.rms / loud.rms / (0.398 / 0.661) - 1.0).abs() < 0.03, "{soft:?} {loud:?}");
    assert!(blow(&mut rig, 0.0).rms < 0.001);
    assert_eq!(rig.plugin.audio.heap_calls, 0);
}
