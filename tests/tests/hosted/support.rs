use std::f64::consts::PI;
use std::sync::LazyLock;

use antinode_hosted::listen::{assert_heard, partial, shifted};
use antinode_hosted::plant::BAR;
use antinode_hosted::{ModalPlant, Plugin, Rig};

pub const RATE_HZ: f64 = 48_000.0;
pub const LATENCY_MS: f64 = 5.3;
pub const A4: u16 = 69;

/// The state of a plugin that has measured the bar. It is measured once, for all tests.
pub static MEASURED: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut rig = wired(Plugin::new(RATE_HZ));
    rig.measure();
    rig.plugin.controls.save()
});

pub fn wired(plugin: Plugin) -> Rig<ModalPlant> {
    let plant = ModalPlant::new(&BAR, plugin.rate_hz);
    Rig::new(plugin, plant, LATENCY_MS)
}

/// Disarmed, with the bar's model.
pub fn measured_rig(rate_hz: f64) -> Rig<ModalPlant> {
    let mut plugin = Plugin::new(rate_hz);
    assert!(plugin.controls.load(&MEASURED));
    // A switch counts for nothing within half a second of a loaded state.
    plugin.play(0.5);
    wired(plugin)
}

/// Asserts what a strike of the wired bar sounds like.
#[track_caller]
pub fn assert_bar(rig: &mut Rig<ModalPlant>, cents: f64, decay_ratio: f64) {
    let (frequency_hz, decay_s) = (shifted(BAR[0].frequency_hz, cents), BAR[0].decay_s() * decay_ratio);
    assert_heard(rig.listen(frequency_hz, decay_s).0, frequency_hz, decay_s);
}

/// Plays A4 on the simulated bar, which keeps its Q when a note transposes it, and asserts what is heard.
#[track_caller]
pub fn assert_a4(plugin: &mut Plugin, cents: f64, decay_ratio: f64) {
    plugin.play(1.0);
    plugin.note_after(0, A4);
    let frequency_hz = shifted(440.0, cents);
    let heard = partial(&plugin.play(0.5), plugin.rate_hz, frequency_hz);
    assert_heard(heard, frequency_hz, BAR[0].q / (PI * 440.0) * decay_ratio);
}

pub fn noise(samples: usize, level: f32) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..samples).map(|_| level * (2.0 * random.f32() - 1.0)).collect()
}
