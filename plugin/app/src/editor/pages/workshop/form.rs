//! The bar's dimensions, the note to tune it to, and its resonator.

use std::ops::RangeInclusive;

use antinode_engine::dsp::hz_from_note;
use antinode_fem::{Cavity, Cut, Design, Geometry, MATERIALS, Resonator, Wish};
use egui::{Align, ComboBox, DragValue, Layout, Response, Ui, vec2};

use crate::editor::layout::{GAP, caption};
use crate::editor::{widgets, words};
use crate::params::parse_quantity;

const F4: f64 = 65.0;
const TUNINGS: [(&str, &[f64]); 6] = [
    ("1 : 4 : 10", &[4.0, 10.0]),
    ("1 : 3 : 6", &[3.0, 6.0]),
    ("1 : 4 : 9", &[4.0, 9.0]),
    ("1 : 4", &[4.0]),
    ("1 : 3", &[3.0]),
    ("1 alone", &[]),
];

pub struct Form {
    geometry: Geometry,
    /// Kept while the undercut is off.
    cut: Cut,
    material: usize,
    note_hz: f64,
    tuning: usize,
    has_resonator: bool,
    resonator: Resonator,
    pub tunes_resonator: bool,
}

impl Default for Form {
    fn default() -> Self {
        let (geometry, note_hz) = (Geometry::F4, hz_from_note(F4));
        Self {
            geometry,
            cut: geometry.cut.unwrap_or(Cut { length_m: 0.1, thickness_m: geometry.thickness_m, exponent: 2.0 }),
            material: 0,
            note_hz,
            tuning: 0,
            has_resonator: true,
            resonator: Resonator::tube_for(note_hz, geometry.width_m / 2.0),
            tunes_resonator: true,
        }
    }
}

impl Form {
    pub fn design(&self) -> Design {
        let geometry = Geometry { cut: self.geometry.cut.map(|_| self.cut), ..self.geometry };
        Design {
            geometry,
            material: MATERIALS[self.material].material,
            resonator: self.has_resonator.then_some(self.resonator),
        }
    }

    pub fn wish(&self) -> Wish {
        Wish {
            fundamental_hz: self.note_hz,
            overtones: TUNINGS[self.tuning].1.to_vec(),
            width_m: self.geometry.width_m,
            thickness_m: self.geometry.thickness_m,
            exponent: self.cut.exponent,
            material: MATERIALS[self.material].material,
        }
    }

    pub fn set_geometry(&mut self, geometry: Geometry) {
        (self.geometry, self.cut) = (geometry, geometry.cut.unwrap_or(self.cut));
    }

    pub fn set_design(&mut self, design: Design) {
        self.set_geometry(design.geometry);
        self.material = MATERIALS.iter().position(|named| named.material == design.material).unwrap_or(self.material);
        (self.has_resonator, self.resonator) = (design.resonator.is_some(), design.resonator.unwrap_or(self.resonator));
    }

    /// Returns whether tuning was asked for.
    pub fn show(&mut self, ui: &mut Ui) -> bool {
        // Sixteen lines and three captions share the height.
        ui.spacing_mut().interact_size.y = 21.0;
        ui.spacing_mut().item_spacing.y = ((ui.clip_rect().height() - 400.0) / 19.0).clamp(2.0, 14.0).floor();
        caption(ui, "Bar");
        let names = MATERIALS.each_ref().map(|material| material.name);
        line(ui, "Material", MATERIALS[self.material].source, |ui| list(ui, "material", &mut self.material, &names));
        millimetres(ui, "Length", &mut self.geometry.length_m, 20.0..=1000.0, "A longer bar is lower.");
        millimetres(ui, "Width", &mut self.geometry.width_m, 3.0..=200.0, "It moves the twisting modes.");
        millimetres(ui, "Thickness", &mut self.geometry.thickness_m, 1.0..=100.0, "A thicker bar is higher.");
        let mut has_cut = self.geometry.cut.is_some();
        tick(ui, "Undercut", &mut has_cut, "An arch in the underside lowers the fundamental more than the overtones.");
        self.geometry.cut = has_cut.then_some(self.cut);
        ui.add_enabled_ui(has_cut, |ui| {
            millimetres(ui, "Cut length", &mut self.cut.length_m, 1.0..=1000.0, "How far the arch spans.");
            millimetres(ui, "Thickness left", &mut self.cut.thickness_m, 0.2..=100.0, "What remains at the centre.");
            let shape = DragValue::new(&mut self.cut.exponent).range(0.5..=32.0).speed(0.02).fixed_decimals(1);
            let tip = "The arch's exponent: 1 is a V, 2 a parabola, and more is flatter.";
            line(ui, "Cut shape", tip, |ui| ui.add(shape.custom_parser(|text| parse_quantity(text, ""))));
        });

        ui.add_space(GAP / 2.0);
        caption(ui, "Tuning");
        let note = DragValue::new(&mut self.note_hz).range(30.0..=5000.0).speed(0.5);
        let note = note.custom_formatter(|hz, _| words::hertz(hz)).custom_parser(|text| parse_quantity(text, "Hz"));
        line(ui, "Note", "Type a note such as F4 or F4+14, or a frequency.", |ui| ui.add(note));
        let tip = "The overtones' ratios to the fundamental. The fundamental alone needs no undercut.";
        line(ui, "Ratios", tip, |ui| list(ui, "ratios", &mut self.tuning, &TUNINGS.map(|tuning| tuning.0)));
        let text = format!("Tune to {}", words::note(self.note_hz));
        let tune = ui.add_sized([ui.available_width(), 22.0], egui::Button::new(text));
        let is_asked = tune.on_hover_text("Finds the length and the undercut for this note, in this stock.").clicked();

        ui.add_space(GAP / 2.0);
        caption(ui, "Resonator");
        tick(ui, "Tube", &mut self.has_resonator, "A tuned tube makes the note louder and shorter.");
        ui.add_enabled_ui(self.has_resonator, |ui| {
            if let Cavity::Tube { radius_m } = &mut self.resonator.cavity {
                millimetres(ui, "Radius", radius_m, 4.0..=200.0, "Inside.");
            }
            millimetres(ui, "Gap", &mut self.resonator.gap_m, 2.0..=300.0, "From the tube's mouth up to the bar.");
            tick(ui, "Tune the depth", &mut self.tunes_resonator, "Solving finds the depth that suits the bar.");
            ui.add_enabled_ui(!self.tunes_resonator, |ui| {
                millimetres(ui, "Depth", &mut self.resonator.depth_m, 2.0..=4000.0, "Inside.");
            });
        });
        is_asked
    }
}

fn line(ui: &mut Ui, name: &str, tip: &str, control: impl FnOnce(&mut Ui) -> Response) {
    let size = vec2(ui.available_width(), ui.spacing().interact_size.y);
    ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
        ui.label(name);
        ui.spacing_mut().interact_size.x = 110.0;
        let response = ui.with_layout(Layout::right_to_left(Align::Center), control).inner;
        widgets::reveal(&response);
        response.accessible_name(name).on_hover_text(tip);
    });
}

fn millimetres(ui: &mut Ui, name: &str, length_m: &mut f64, range_mm: RangeInclusive<f64>, tip: &str) {
    let mut length_mm = 1000.0 * *length_m;
    let speed = length_mm / 500.0;
    let field = DragValue::new(&mut length_mm).range(range_mm).clamp_existing_to_range(false).speed(speed);
    let field = field.fixed_decimals(2).suffix(" mm").custom_parser(|text| parse_quantity(text, "mm"));
    line(ui, name, tip, |ui| ui.add(field.update_while_editing(false)));
    if length_mm != 1000.0 * *length_m {
        *length_m = length_mm / 1000.0;
    }
}

fn tick(ui: &mut Ui, name: &str, is_on: &mut bool, tip: &str) {
    line(ui, name, tip, |ui| {
        ui.spacing_mut().interact_size.x = 0.0;
        ui.add(egui::Checkbox::without_text(is_on))
    });
}

fn list(ui: &mut Ui, id: &str, chosen: &mut usize, names: &[&str]) -> Response {
    ComboBox::from_id_salt(id).width(110.0).show_index(ui, chosen, names.len(), |index| names[index])
}
