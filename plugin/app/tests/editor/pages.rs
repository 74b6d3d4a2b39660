//! Every page, with every instrument and controller.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use antinode::devices::{Backend, DeviceChoice, DeviceList, Devices};
use antinode::editor::{DEFAULT_SIZE, EditorContext, SMALLEST_SIZE};
use antinode::params::{Kind, Param, Role};
use antinode_engine::model::{ModalModel, Mode};
use egui::{Event, Key, Rect, Shape};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use crate::rig::{Rig, param, write_stroke};
use crate::{cents, open, strike};

pub fn labels(rig: &Rig) -> Vec<String> {
    rig.harness.query_all_by(|_| true).filter_map(|node| node.accesskit_node().label()).collect()
}

fn entries(name: &str) -> Vec<&'static str> {
    let Kind::Choice(names) = &param(name).spec().kind else { panic!("{name} is a list") };
    names.clone()
}

pub fn harmonic_model(modes: u32) -> ModalModel {
    let mode =
        |number: u32| Mode { chosen: number <= 16, ..Mode::with_peak(200.0 * f64::from(number), 100.0, 0.2.into()) };
    ModalModel { name: "Harmonic".to_owned(), modes: (1..=modes).map(mode).collect(), ..ModalModel::default() }
}

/// Text that is cut at the side, shortened, or on top of other text.
pub fn faults(rig: &Rig) -> Vec<String> {
    let mut faults = Vec::new();
    let mut texts: Vec<(&str, Rect)> = Vec::new();
    for clipped in &rig.harness.output().shapes {
        match &clipped.shape {
            // What has a ground of its own, as a callout does, may lie on what is beneath.
            Shape::Rect(ground) if ground.fill.a() > 200 => texts.retain(|text| !ground.rect.intersects(text.1)),
            Shape::Circle(ground) if ground.fill.a() > 200 => {
                texts.retain(|text| !ground.visual_bounding_rect().intersects(text.1))
            }
            Shape::Text(shape) if shape.visual_bounding_rect().intersects(clipped.clip_rect) => {
                let (text, rect, clip) =
                    (shape.galley.text(), shape.visual_bounding_rect().shrink(1.0), clipped.clip_rect);
                if shape.galley.elided || rect.left() < clip.left() || rect.right() > clip.right() {
                    faults.push(format!("{text:?} is cut"));
                }
                if shape.galley.rows.len() > text.split_whitespace().count().max(1) {
                    faults.push(format!("{text:?} is broken inside a word"));
                }
                let beneath = texts.iter().filter(|other| other.1.intersects(rect.intersect(clip)));
                faults.extend(beneath.map(|other| format!("{text:?} is on {:?}", other.0)));
                texts.push((text, rect.intersect(clip)));
            }
            _ => {}
        }
    }
    faults
}

/// Shows every page, tab, instrument and controller, and calls `look` at each.
pub fn tour(rig: &mut Rig, mut look: impl FnMut(&mut Rig)) {
    let mut look = |rig: &mut Rig| {
        rig.harness.remove_cursor();
        rig.run(0.04);
        look(rig);
    };
    let folder = tempfile::tempdir().unwrap();
    write_stroke(&folder.path().join("bell.wav"), &[(392.0, 0.9, 1.0), (1117.0, 2.0, 0.6), (5000.0, 0.5, 0.4)]);
    rig.drop_file(&folder.path().join("bell.wav"));
    rig.wait_for("partials matched");
    for label in ["Movement tab", "Following tab", "Imitation tab", "Details", "Undo"] {
        rig.click(label);
        look(rig);
    }
    for model in [None, Some(harmonic_model(20))] {
        rig.instance().session.restore(model);
        for page in ["Set up", "Model", "Analysis", "Options", "Play"] {
            rig.click(page);
            look(rig);
        }
    }
    rig.click("Workshop");
    rig.wait_for("Hz, vertical");
    look(rig);
    rig.click("Play");
    for instrument in entries("Instrument").into_iter().chain(["Measured"]) {
        rig.automate(&[("Instrument", instrument)]);
        look(rig);
    }
    rig.automate(&[("Instrument", "String"), ("String Model", "Guitar"), ("Follow Notes", "On")]);
    rig.click("Strum");
    rig.wait_for("Following");
    look(rig);
    rig.automate(&[("Instrument", "Live")]);
    look(rig);
    rig.automate(&[("String Model", "Single"), ("Follow Notes", "Off")]);
    for controller in entries("Controller") {
        for instrument in ["Live", "Tube", "Measured"] {
            rig.automate(&[("Controller", controller), ("Instrument", instrument)]);
            look(rig);
        }
        for tab in labels(rig).into_iter().filter(|label| label.ends_with(" tab")) {
            rig.click(&tab);
            look(rig);
            for member in labels(rig).into_iter().filter(|label| label.starts_with("Select ")) {
                rig.click(&member);
                look(rig);
            }
        }
    }
    for label in ["Perform", "Bar", "Measured", "Live", "Set up", "Start the sound check"] {
        rig.click(label);
        look(rig);
    }
}

#[test]
fn every_parameter_has_a_control_and_no_text_is_cut_or_overlaps() {
    for (size, scale) in [(DEFAULT_SIZE, 1.0), (SMALLEST_SIZE, 1.0), (SMALLEST_SIZE, 1.5), (SMALLEST_SIZE, 2.0)] {
        let mut rig = Rig::build(EditorContext::default(), size, Harness::builder().with_pixels_per_point(scale));
        let (mut seen, mut found) = (BTreeSet::new(), BTreeSet::new());
        tour(&mut rig, |rig| {
            seen.extend(labels(rig));
            found.extend(faults(rig));
        });
        let missing = Param::all().filter(|param| param.role != Role::Action && !seen.contains(&param.name));
        found.extend(missing.map(|param| format!("{} has no control", param.name)));
        assert!(found.is_empty(), "at {size:?} and a scale of {scale}: {found:#?}");
    }
}

#[test]
fn a_ticked_resonance_gets_the_controls_that_another_gave_up() {
    let mut rig = open();
    rig.instance().session.restore(Some(harmonic_model(17)));
    rig.click("Model");
    rig.click("Control 200.0 Hz");
    // The last row is out of view.
    rig.harness.get_by_label("Control 3400.0 Hz").focus();
    rig.run(0.06);
    rig.harness.key_press(Key::Enter);
    rig.run(0.06);
    rig.click("Play its twin");
    rig.run(0.1);
    let prediction = rig.instance().session.prediction();
    let ends = [0, 15].map(|slot| prediction.modes[slot].measured.frequency_hz.round());
    assert_eq!(ends, [400.0, 3400.0]);
}

/// Types a whole path as the dialog's file name.
pub fn choose_file(rig: &mut Rig, button: &str, path: &std::path::Path) {
    rig.click(button);
    rig.harness.get_all_by_role(egui::Role::TextInput).last().unwrap().click();
    rig.run(0.04);
    rig.harness.key_press_modifiers(egui::Modifiers::COMMAND, Key::A);
    rig.harness.event(Event::Text(path.display().to_string()));
    rig.harness.key_press(Key::Enter);
    rig.run(0.06);
}

#[test]
fn a_response_is_imported_played_and_exported_and_a_bad_file_keeps_the_model() {
    let folder = tempfile::tempdir().unwrap();
    let [response, broken, exported] = ["bell.csv", "broken.csv", "bell.json"].map(|name| folder.path().join(name));
    let row = |hz: f64| {
        let value = num_complex::Complex64::new(1.0, 80.0 * (hz / 700.0 - 700.0 / hz)).inv();
        format!("{hz},{},{}\n", value.re, value.im)
    };
    let rows: String = (100..2000).map(f64::from).map(row).collect();
    std::fs::write(&response, format!("Frequency (Hz),Real,Imaginary\n{rows}")).unwrap();
    std::fs::write(&broken, "no numbers here").unwrap();

    let mut rig = open();
    rig.click("Model");
    choose_file(&mut rig, "Import…", &response);
    rig.wait_for("Import options");
    assert!(rig.shows("Imported bell.csv: 1 resonance"));
    let model = rig.instance().session.stored().unwrap();
    choose_file(&mut rig, "Import…", &broken);
    rig.wait_for("The model is as it was");
    rig.click("Close");
    choose_file(&mut rig, "Export…", &exported);
    rig.wait_for("saved as bell.json");
    assert_eq!(antinode_lab::model_file::load(&exported).unwrap().modes, model.modes);

    rig.click("Play its twin");
    assert!(cents(strike(&mut rig, 700.0).frequency_hz, 700.0).abs() < 1.0);
}

#[derive(Default)]
struct OneCard(Mutex<Option<DeviceChoice>>);

impl Devices for OneCard {
    fn current(&self) -> DeviceChoice {
        DeviceChoice { backend: Backend::System, ..DeviceChoice::default() }
    }

    fn list(&self, backend: Backend) -> anyhow::Result<DeviceList> {
        Ok(DeviceList { backend, outputs: vec!["The card".to_owned()], ..DeviceList::default() })
    }

    fn choose(&self, choice: &DeviceChoice) -> anyhow::Result<()> {
        *self.0.lock().unwrap() = Some(choice.clone());
        anyhow::bail!("the card is busy")
    }
}

#[test]
fn the_standalone_offers_its_devices_and_says_why_one_is_refused() {
    let card = Arc::new(OneCard::default());
    let context = EditorContext { devices: Some(card.clone()), ..EditorContext::default() };
    let mut rig = Rig::build(context, SMALLEST_SIZE, Harness::builder());
    rig.click("Options");
    rig.harness.get_by_role_and_label(egui::Role::ComboBox, "Output").click();
    rig.wait_for("The card");
    rig.run(0.06);
    rig.click("The card");
    rig.click("Apply and restart");
    assert_eq!(card.0.lock().unwrap().take().unwrap().output.as_deref(), Some("The card"));
    assert!(rig.shows("The card is busy.") && faults(&rig).is_empty(), "{:?}", faults(&rig));
}

#[test]
fn a_preset_without_a_name_or_with_a_factory_one_is_refused() {
    let mut rig = open();
    rig.click("Save");
    rig.harness.get_by_role_and_label(egui::Role::Button, "Save preset").click();
    rig.run(0.06);
    assert!(rig.shows("A preset needs a name"));
    rig.harness.event(Event::Text(antinode::presets::factory()[0].name.clone()));
    rig.harness.key_press(Key::Enter);
    rig.run(0.06);
    assert!(rig.shows("is a factory preset"));
}
