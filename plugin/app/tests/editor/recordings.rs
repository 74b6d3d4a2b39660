//! Saving the raw measurement and the flight recorder's take.

use antinode_engine::live::Phase;
use antinode_lab::import::{self, ImportOptions};
use antinode_lab::take::Take;

use crate::open;
use crate::pages::choose_file;

#[test]
fn a_measurement_is_saved_and_imported_as_the_same_model() {
    let (mut rig, folder) = (open(), tempfile::tempdir().unwrap());
    let path = folder.path().join("bar.wav");
    rig.click("Set up");
    assert!(!rig.shows("Save the recording"));
    rig.measure_live();
    let measured = rig.instance().session.stored().unwrap();
    std::fs::write(&path, "older").unwrap();
    choose_file(&mut rig, "Save the recording…", &path);
    rig.click("Keep it");
    assert_eq!(std::fs::read(&path).unwrap(), b"older");
    choose_file(&mut rig, "Save the recording…", &path);
    rig.click("Replace it");
    rig.wait_for("saved as bar.wav");

    rig.click("Model");
    rig.click("Forget");
    choose_file(&mut rig, "Import…", &path);
    rig.wait_for("Import options");
    let imported = rig.instance().session.stored().unwrap();
    assert_eq!((&imported.modes, imported.origin), (&measured.modes, measured.origin));
}

#[test]
fn what_happened_while_no_frame_was_drawn_is_saved_from_options() {
    let (mut rig, folder) = (open(), tempfile::tempdir().unwrap());
    let path = folder.path().join("take.wav");
    rig.instance().session.recorder().write_to(folder.path().join("flight"));
    rig.automate(&[("Instrument", "Live"), ("Controller", "Bands")]);
    rig.automate(&[("Arm", "On")]);
    rig.instance().session.watch(None);
    rig.instance().params.set(crate::rig::param("Arm"), 0.0);
    (0..100).for_each(|_| drop(rig.play()));
    assert_eq!(rig.instance().session.telemetry().phase, Phase::Disarmed);

    rig.click("Options");
    assert!(rig.shows("The last stop is beside it: disarmed-"));
    choose_file(&mut rig, "Save the last 30 s…", &path);
    rig.wait_for("saved as take.wav");
    let Some(Take::Flight(facts)) = import::read(&path, &ImportOptions::default()).unwrap().take else {
        panic!("no flight recording")
    };
    assert_eq!(facts.entries.last().unwrap().text, "Control stopped. Arm was switched off.");
}
