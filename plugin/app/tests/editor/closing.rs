//! Nothing outlives the window.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::Arc;

use antinode::editor::{EditorContext, Surface};
use antinode::processor::Processor;
use egui::{Context, RawInput, Rect, pos2, vec2};

use crate::open;
use crate::rig::{BLOCK, Gesture, RATE_HZ, Recorder, param};

thread_local! {
    /// Counted for each thread, since other tests run beside this one.
    static HELD_BYTES: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: it hands everything to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HELD_BYTES.set(HELD_BYTES.get() + layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD_BYTES.set(HELD_BYTES.get() - layout.size() as isize);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn opening_and_closing_a_hundred_times_leaks_nothing() {
    let context = EditorContext::default();
    let instance = context.instance.clone();
    let mut processor = Processor::new(instance.clone(), RATE_HZ);
    let mut surface = Surface::new(context);
    let mut cycle = || {
        let window = Context::default();
        let opening = surface.open(&window, Box::new(Recorder::new(&instance)));
        for _ in 0..3 {
            (0..5).for_each(|_| processor.process(&mut [0.0; BLOCK], &mut [0.0; BLOCK]));
            instance.session.poll();
            let screen_rect = Some(Rect::from_min_max(pos2(0.0, 0.0), pos2(1120.0, 720.0)));
            let mut output = window.run_ui(RawInput { screen_rect, ..RawInput::default() }, |ui| surface.show(ui));
            output.textures_delta.clear();
        }
        surface.close(opening);
        drop(window);
        (HELD_BYTES.get(), Arc::strong_count(&instance))
    };
    // The first openings fill what lasts: the tables of the parameters, and the session's prediction.
    let before = (0..3).map(|_| cycle()).last();
    let after = (0..100).map(|_| cycle()).last();
    assert_eq!(after, before);
}

#[test]
fn closing_in_mid_drag_ends_the_gesture_and_the_analysis() {
    let mut rig = open();
    rig.click("Strike");
    let knob = rig.place("Mode 1 Pitch");
    rig.harness.drag_at(knob);
    rig.harness.hover_at(knob - vec2(0.0, 30.0));
    rig.run(0.04);
    assert_eq!(rig.host.gestures.lock().unwrap().last(), Some(&(param("Mode 1 Pitch"), Gesture::Set)));

    let (surface, opening) = rig.harness.state_mut();
    surface.close(opening.unwrap());
    assert_eq!(rig.host.gestures.lock().unwrap().last(), Some(&(param("Mode 1 Pitch"), Gesture::End)));

    let (session, mut scope) = (rig.instance().session.clone(), Vec::new());
    let prediction = session.prediction();
    session.read_scope(&mut Vec::new());
    rig.instance().params.set(param("Mode 2 Pitch"), 50.0);
    assert!(crate::peak(&rig.play()) > 0.0);
    session.read_scope(&mut scope);
    assert!(scope.is_empty() && Arc::ptr_eq(&prediction, &session.prediction()));
}
