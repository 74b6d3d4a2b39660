//! The editor while notes are followed.

use antinode_engine::Event;

use crate::open;
use crate::rig::Rig;

fn guitar() -> Rig {
    let mut rig = open();
    rig.automate(&[("Instrument", "String"), ("String Model", "Guitar")]);
    rig
}

fn play(rig: &mut Rig, event: Event) {
    rig.instance().session.send(event);
    rig.run(0.8);
}

#[test]
fn follow_notes_trades_the_handles_for_the_name_and_the_partials_of_what_is_played() {
    let mut rig = guitar();
    assert!(rig.shows("Mode 1 handle") && rig.shows("Turn on Follow Notes"));
    rig.click("Follow Notes");
    play(&mut rig, Event::NoteOn { note: 57, velocity: 0.7 });
    assert!(rig.shows("Following A3") && !rig.shows("Mode 1 handle"));
    rig.click("Partial 2");
    assert!(rig.shows("Mode 2 Sustain") && rig.shows("Partial 2: A4"));
    play(&mut rig, Event::NoteOff { note: 57 });
    assert!(!rig.shows("Following"));
}

#[test]
fn a_note_that_the_actuator_is_too_weak_for_is_named_in_the_status_bar() {
    let mut rig = guitar();
    rig.automate(&[("Follow Notes", "On"), ("Mode 1 Sustain", "100"), ("Ceiling", "-18")]);
    play(&mut rig, Event::NoteOn { note: 67, velocity: 0.7 });
    assert!(rig.shows("The actuator is at its limit on G4."));
}

#[test]
fn follow_notes_on_another_simulated_instrument_says_where_it_acts() {
    let mut rig = open();
    rig.click("Follow Notes");
    assert!(rig.shows("Follow Notes does nothing here") && rig.shows("Mode 1 handle"));
}
