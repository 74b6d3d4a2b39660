//! What moves the large controls, and imitation: one row each, under a tab.

use egui::{Label, Rect, RichText, Ui};

use crate::editor::desk::{Desk, Page, param};
use crate::editor::layout::{Cut, GAP, card, region, row};
use crate::editor::pages::imitation;
use crate::editor::theme;
use crate::editor::widgets::{self, KNOB_HEIGHT};

pub const HEIGHT: f32 = KNOB_HEIGHT + 14.0;
const MOVEMENT: [&str; 5] = ["movement", "movement_sync", "movement_rate", "movement_depth", "movement_span"];
const FOLLOWING: [&str; 5] = ["stroke_pitch", "stroke_ring", "time_pitch", "time_ring", "time_span"];

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Movement,
    Following,
    Imitation,
}

#[derive(Default)]
pub struct Motion {
    tab: Tab,
}

impl Motion {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, desk: &mut Desk) {
        if desk.imitator.progress().is_some() {
            self.tab = Tab::Imitation;
        }
        let mut rect = card(ui, rect).expand2(egui::vec2(0.0, 3.0));
        let tabs = [(Tab::Movement, "Movement"), (Tab::Following, "Following"), (Tab::Imitation, "Imitation")];
        region(ui, "motion tabs", rect.cut_left(96.0), |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (tab, name) in tabs {
                if widgets::tab(ui, name, self.tab == tab).accessible_name(format!("{name} tab")).clicked() {
                    self.tab = tab;
                }
            }
        });
        match self.tab {
            Tab::Movement => widgets::knobs(ui, rect, desk, &MOVEMENT.map(param)),
            Tab::Following => widgets::knobs(ui, rect, desk, &FOLLOWING.map(param)),
            Tab::Imitation => imitate(ui, rect, desk),
        }
    }
}

fn imitate(ui: &mut Ui, mut rect: Rect, desk: &mut Desk) {
    let playing = desk.imitator.playing();
    if desk.settings.modal.morph_enabled {
        widgets::knobs(ui, rect.cut_right(110.0), desk, &[param("morph")]);
    }
    rect.cut_left(GAP);
    row(ui, "imitate", rect.cut_top(theme::ROW_HEIGHT + GAP), |ui| {
        imitation::actions(ui, desk);
        if playing.is_some() && ui.button("Details").on_hover_text("Each partial, on the Play page.").clicked() {
            (desk.page, desk.imitator.shows_details) = (Page::Play, true);
        }
    });
    let text = match playing.zip(desk.imitator.target_name()) {
        Some((imitation, name)) => format!("Like {name}: {}", imitation.summary()),
        None => "Drop a recording of one stroke on this window, and the instrument takes on its ring.".to_owned(),
    };
    region(ui, "imitated", rect, |ui| ui.add(Label::new(RichText::new(text).size(15.0)).wrap()));
}
