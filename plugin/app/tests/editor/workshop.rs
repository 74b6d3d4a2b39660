//! From a wished note to a bar that plays.

use antinode::instance::Instance;
use egui::{Event, Key, Role};
use egui_kittest::kittest::Queryable;

use crate::rig::Rig;
use crate::{cents, open, strike};

fn type_in(rig: &mut Rig, name: &str, text: &str) {
    rig.harness.get_by_role_and_label(Role::SpinButton, name).click();
    rig.run(0.06);
    rig.harness.event(Event::Text(text.to_owned()));
    rig.harness.key_press(Key::Enter);
    rig.run(0.06);
}

#[test]
fn a_bar_is_tuned_solved_played_and_kept_with_the_project() {
    let mut rig = open();
    rig.click("Workshop");
    type_in(&mut rig, "Thickness left", "30");
    assert!(rig.shows("The cut does not fit the bar"));

    type_in(&mut rig, "Note", "A4");
    rig.click("Tune to A4");
    rig.wait_for("The bar is in tune");
    rig.click("Solve and play");
    rig.click("Cancel");
    rig.wait_for("Solve and play");
    assert!(rig.instance().session.library().workshop_bar.is_none());

    rig.harness.get_by_role_and_label(Role::CheckBox, "Tube").click();
    rig.run(0.04);
    rig.click("Solve and play");
    rig.wait_for("The Xylophone plays this bar");
    rig.wait_for("Solve and play");
    rig.click("Play");
    // The air's mass lowers the bar by a few cents.
    assert!(cents(strike(&mut rig, 440.0).frequency_hz, 440.0).abs() < 8.0);

    let reopened = Instance::default();
    reopened.load_state(rig.instance().save_state()).unwrap();
    assert_eq!(reopened.session.library().workshop_bar, rig.instance().session.library().workshop_bar);
}
