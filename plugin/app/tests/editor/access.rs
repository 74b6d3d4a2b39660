//! The editor without a pointer, and without eyes.

use std::collections::BTreeSet;

use egui::accesskit::{Action, ActionData, ActionRequest, Role};
use egui::{Event, Key};
use egui_kittest::kittest::{NodeT, Queryable};

use crate::pages::tour;
use crate::rig::{FRAME_S, Rig};
use crate::{fresh, open, peak};

/// The control by which the keyboard does what this shortcut for the pointer does.
fn counterpart(shortcut: &str, names: &BTreeSet<String>) -> Option<String> {
    match shortcut.split_once(' ') {
        Some(("Type" | "Drag", name)) => Some(name.to_owned()),
        Some(("Partial", number)) => Some(format!("Select mode {number}")),
        Some(("Instrument", "drawing")) => Some("Keyboard".to_owned()),
        _ => None,
    }
    .filter(|name| names.contains(name))
}

/// The names of the controls that take the focus and are enabled, and what is wrong with any other.
fn controls(rig: &Rig) -> (BTreeSet<String>, Vec<String>) {
    let (mut focusable, mut shortcuts, mut faults) = (BTreeSet::new(), Vec::new(), Vec::new());
    for node in rig.harness.query_all_by(|node| !node.is_disabled() && node.role() != Role::ScrollBar) {
        let (node, rect) = (node.accesskit_node(), node.accesskit_node().raw_bounds());
        let [takes_focus, takes_clicks] =
            [Action::Focus, Action::Click].map(|action| node.data().supports_action(action));
        match node.label().filter(|name| !name.trim().is_empty()) {
            None if takes_focus || takes_clicks => faults.push(format!("a {:?} at {rect:?} has no name", node.role())),
            Some(name) if takes_focus => _ = focusable.insert(name),
            Some(name) if takes_clicks => shortcuts.push(name),
            _ => {}
        }
    }
    let stranded = shortcuts.into_iter().filter(|name| counterpart(name, &focusable).is_none());
    faults.extend(stranded.map(|name| format!("{name} cannot take the focus")));
    (focusable, faults)
}

/// What Tab comes to in one round.
fn tab_round(rig: &mut Rig) -> BTreeSet<String> {
    let mut reached = BTreeSet::new();
    for _ in 0..rig.harness.query_all_by(|node| node.data().supports_action(Action::Focus)).count() + 2 {
        rig.harness.key_press(Key::Tab);
        rig.run(FRAME_S);
        reached.extend(
            rig.harness.query_all_by(|node| node.is_focused()).filter_map(|node| node.accesskit_node().label()),
        );
    }
    rig.harness.key_press(Key::Escape);
    rig.run(0.04);
    reached
}

#[test]
fn every_control_on_every_page_has_a_name_and_is_reached_by_tab() {
    let (mut reached, mut found) = (BTreeSet::new(), BTreeSet::new());
    tour(&mut fresh(), |rig| {
        let (names, faults) = controls(rig);
        found.extend(faults);
        // Each mode's controls are the same but for their number, and the message but for its text.
        let kind = |name: &String| {
            if name.starts_with("Message") { "Message".to_owned() } else { name.replace(char::is_numeric, "") }
        };
        if !names.iter().map(kind).all(|name| reached.contains(&name)) {
            reached.extend(tab_round(rig).iter().map(kind));
            // Passing a handle selects it, which can disable a button that was there for another.
            let still = controls(rig).0;
            let missed = names.intersection(&still).filter(|name| !reached.contains(&kind(name)));
            found.extend(missed.map(|name| format!("Tab misses {name}")));
        }
    });
    assert!(found.is_empty() && reached.len() > 150, "{found:#?} {}", reached.len());
}

fn press(rig: &mut Rig, label: &str, key: Key) -> Vec<f32> {
    rig.harness.get_all_by_label(label).next().unwrap().focus();
    rig.run(0.06);
    rig.harness.key_press(key);
    rig.run(0.1)
}

#[test]
fn the_first_page_is_played_with_keys_alone() {
    let mut rig = fresh();
    press(&mut rig, "String", Key::Enter);
    press(&mut rig, "Ring", Key::End);
    press(&mut rig, "Harmonics: Odd", Key::Enter);
    press(&mut rig, "Movement", Key::ArrowDown);
    assert_eq!(["Instrument", "Ring", "Harmonics", "Movement"].map(|name| rig.value(name)), [1.0, 100.0, 2.0, 1.0]);
    assert_eq!(peak(&press(&mut rig, "Pluck", Key::Space)), 0.0, "the space bar is the host's");
    assert!(peak(&press(&mut rig, "Pluck", Key::Enter)) > 0.01);
    press(&mut rig, "Stop", Key::Enter);
    assert_eq!(peak(&rig.run(0.1)), 0.0);
}

#[test]
fn the_arrow_keys_zoom_the_plot() {
    let mut rig = open();
    press(&mut rig, "Plot", Key::ArrowUp);
    assert!(rig.shows("Show all"));
}

#[test]
fn a_screen_reader_reads_steps_and_sets_a_control() {
    let mut rig = fresh();
    let ask = |rig: &mut Rig, action, data| {
        let (target_node, target_tree) = rig.harness.get_by_label("Ring").accesskit_node().locate();
        rig.harness.event(Event::AccessKitActionRequest(ActionRequest { action, target_node, target_tree, data }));
        rig.run(0.06);
        rig.harness.get_by_label("Ring").value().unwrap()
    };
    assert_eq!(ask(&mut rig, Action::SetValue, Some(ActionData::NumericValue(50.0))), "50 %");
    assert_eq!(ask(&mut rig, Action::Decrement, None), "48 %");
}
