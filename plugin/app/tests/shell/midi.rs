use antinode::instance::Instance;
use antinode::processor::Processor;
use antinode_engine::Performance;
use nice_plug::prelude::NoteEvent;

use crate::support::{RATE_HZ, instance, param, play};

fn send(processor: &mut Processor, bytes: &[u8]) {
    processor.midi(NoteEvent::from_midi(0, bytes).unwrap());
}

fn performance_after(messages: &[&[u8]]) -> Performance {
    let instance = instance(&["Instrument=Live"]);
    let mut processor = Processor::new(instance.clone(), RATE_HZ);
    messages.iter().for_each(|bytes| send(&mut processor, bytes));
    play(&mut processor, 0.05);
    instance.session.telemetry().performance
}

#[test]
fn the_pitch_wheel_rests_at_exactly_zero_and_reaches_both_ends() {
    let bends = [[0xE0, 0, 0], [0xE3, 0, 64], [0xEF, 127, 127]].map(|bytes| performance_after(&[&bytes]).bend);
    assert_eq!(bends, [-1.0, 0.0, 1.0]);
}

#[test]
fn the_breath_controller_and_both_kinds_of_aftertouch_blow() {
    for message in [&[0xB0, 2, 127][..], &[0xD0, 127], &[0xA0, 60, 127]] {
        assert_eq!(performance_after(&[message]).breath, Some(1.0));
    }
}

#[test]
fn all_notes_off_lets_go_of_the_note_and_the_pedal() {
    let held = performance_after(&[&[0x90, 60, 100], &[0xB0, 64, 127]]);
    assert_eq!((held.steering_note, held.pedal), (Some(60), true));
    let released = performance_after(&[&[0x90, 60, 100], &[0xB0, 64, 127], &[0xB0, 123, 0]]);
    assert_eq!((released.steering_note, released.pedal), (None, false));
}

#[test]
fn a_learnt_controller_moves_its_parameter_and_is_saved() {
    let (instance, pitch) = (instance(&[]), param("Mode 1 Pitch"));
    let mut processor = Processor::new(instance.clone(), RATE_HZ);
    instance.midi_learn.listen_for(Some(pitch));
    for (value, cents) in [(0, -1200.0), (64, 0.0), (127, 1200.0)] {
        send(&mut processor, &[0xB0, 21, value]);
        send(&mut processor, &[0xB0, 22, 5]);
        play(&mut processor, 0.05);
        assert_eq!(instance.session.telemetry().settings.modal.modes[0].pitch_cents, cents);
    }
    let restored = Instance::default();
    restored.midi_learn.bind(30, param("Morph"));
    restored.load_state(instance.save_state()).unwrap();
    assert_eq!(restored.midi_learn.bindings().collect::<Vec<_>>(), [(21, pitch)]);
}

#[test]
fn arm_and_measure_cannot_be_learnt_even_from_a_state() {
    let instance = instance(&[]);
    let mut state = instance.save_state();
    state.fields.insert("midi_learn".into(), r#"{"20": "arm", "21": "measure"}"#.into());
    instance.load_state(state).unwrap();
    instance.midi_learn.listen_for(Some(param("Arm")));
    let mut processor = Processor::new(instance.clone(), RATE_HZ);
    (20..23).for_each(|controller| send(&mut processor, &[0xB0, controller, 127]));
    let settings = instance.params.values().settings();
    assert!(!settings.arm && !settings.measure && instance.midi_learn.bindings().next().is_none());
}
