//! What the plugin asks of a host's threads, and what it says before it has run.

use antinode_hosted::Plugin;
use antinode_hosted::listen::peak;

use crate::support::{A4, MEASURED, RATE_HZ};

/// An overflow ends the process. The host's own frames are counted too.
fn on_stack<T: Send>(kib: usize, host: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(kib << 10).spawn_scoped(scope, host).unwrap().join().unwrap()
    })
}

#[test]
fn creating_loading_and_activating_fit_in_128_kib_of_stack_and_playing_in_256() {
    let mut plugin = Plugin::new(RATE_HZ);
    plugin.controls.load(&MEASURED);
    plugin.set("Mode 1 Pitch", 900);
    let mut states = Vec::new();
    for instrument in ["Live", "Bar", "String", "Drum", "Tube", "Xylophone", "Measured"] {
        for controller in ["Bands", "Analogs", "Drum", "Reed", "Modal"] {
            plugin.set("Instrument", instrument);
            plugin.set("Controller", controller);
            plugin.note_after(0, A4);
            let audio = &mut plugin.audio;
            on_stack(256, || (0..10).for_each(|_| audio.process(&mut [0.0; 256], &mut [0.0; 256])));
            states.push(plugin.controls.save());
        }
    }
    let heard = on_stack(128, || {
        let mut plugin = Plugin::new(RATE_HZ);
        for state in &states {
            assert!(plugin.controls.load(state));
            plugin.activate(RATE_HZ);
        }
        plugin.note_after(0, A4);
        peak(&plugin.play(0.1))
    });
    assert!(heard > 0.01);
}

#[test]
fn the_tail_is_endless_before_the_first_block() {
    assert!(Plugin::new(RATE_HZ).audio.has_endless_tail());
}
