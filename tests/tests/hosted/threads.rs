//! What the plugin asks of a host's threads, and what it says before it has run.

use antinode_hosted::Plugin;
use antinode_hosted::listen::peak;

use crate::support::{A4, MEASURED, RATE_HZ};

/// An overflow ends the process. The host's own frames are counted too.
#[test]
fn loading_activating_and_playing_fit_in_128_kib_of_stack() {
    let state = &*MEASURED;
    let host = move || {
        let mut plugin = Plugin::new(RATE_HZ);
        plugin.controls.load(state);
        plugin.set("Mode 1 Pitch", 900);
        for instrument in ["Bar", "String", "Drum", "Tube", "Xylophone", "Measured", "Live"] {
            for controller in ["Modal", "Bands", "Analogs", "Drum", "Reed"] {
                plugin.set("Instrument", instrument);
                plugin.set("Controller", controller);
                plugin.note_after(0, A4);
                plugin.play(0.02);
                plugin.activate(RATE_HZ);
            }
        }
        plugin.set("Instrument", "Bar");
        plugin.set("Controller", "Modal");
        plugin.note_after(0, A4);
        peak(&plugin.play(0.1))
    };
    assert!(std::thread::Builder::new().stack_size(128 * 1024).spawn(host).unwrap().join().unwrap() > 0.01);
}

#[test]
fn the_tail_is_endless_before_the_first_block() {
    assert!(Plugin::new(RATE_HZ).audio.has_endless_tail());
}
