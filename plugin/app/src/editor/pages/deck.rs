//! The chosen controller's controls. Each group of the parameter table is a tab, and numbered groups share one.

use std::sync::LazyLock;

use antinode_engine::settings::ControllerKind;
use egui::{Rect, Ui, vec2};

use crate::editor::desk::{Desk, param};
use crate::editor::layout::{Cut, GAP, PADDING, card, region, row};
use crate::editor::panels::{self, Panel};
use crate::editor::theme;
use crate::editor::widgets::{self, KNOB_HEIGHT};
use crate::params::{Param, Scope};

const TITLE_HEIGHT: f32 = 30.0;
const CHIP_PITCH: f32 = 23.0;
const CHIP_ROWS: usize = 3;
/// Knobs spread no further apart than this where a panel can use the room.
const WIDEST_KNOB: f32 = 84.0;

/// The beginnings of ids that leave their group's tab for another, so that each tab is one row.
const OWN_TABS: [(&str, &str); 10] = [
    ("band_gain_limit", "Limit"),
    ("morph", "Morph"),
    ("analog_pseudo", "Pseudo"),
    ("analog_loop", "Loop"),
    ("analog_gain_limit", "Loop"),
    ("analog_sensor", "Loop"),
    ("analog_force", "Loop"),
    ("reed_midi_breath", "Playing"),
    ("reed_full_breath", "Playing"),
    ("reed_attack", "Playing"),
];

/// Parameters of one controller that another obeys too. They end its first tab.
const BORROWED: [(ControllerKind, &str); 1] = [(ControllerKind::Drum, "glide_amount")];

/// It changes what all of Modal's tabs mean, so it stands beside their titles.
const FOLLOW_NOTES: &str = "follow_notes";

struct Tab {
    controller: ControllerKind,
    title: String,
    /// What the members are called, if they are numbered.
    noun: Option<String>,
    members: Vec<Vec<Param>>,
}

static TABS: LazyLock<Vec<Tab>> = LazyLock::new(|| {
    let mut tabs: Vec<Tab> = Vec::new();
    for param in Param::all().filter(|param| param.id != FOLLOW_NOTES) {
        let Scope::Controller(controller) = param.scope else { continue };
        let name = param.group.split_once('/').map_or("General", |(_, name)| name);
        let numbered = name.rsplit_once(' ').and_then(|(noun, number)| Some((noun, number.parse::<usize>().ok()?)));
        let title = match numbered {
            Some((noun, _)) => format!("{noun}{}", if noun.ends_with("ch") { "es" } else { "s" }),
            None => OWN_TABS.iter().find(|(id, _)| param.id.starts_with(id)).map_or(name, |own| own.1).to_owned(),
        };
        let place =
            tabs.iter().position(|tab| (tab.controller, &tab.title) == (controller, &title)).unwrap_or(tabs.len());
        if place == tabs.len() {
            tabs.push(Tab {
                controller,
                title,
                noun: numbered.map(|(noun, _)| noun.to_lowercase()),
                members: Vec::new(),
            });
        }
        let (members, number) = (&mut tabs[place].members, numbered.map_or(1, |(_, number)| number.max(1)));
        members.resize(members.len().max(number), Vec::new());
        members[number - 1].push(param);
    }
    for (controller, id) in BORROWED {
        if let Some(tab) = tabs.iter_mut().find(|tab| tab.controller == controller) {
            tab.members[0].push(param(id));
        }
    }
    // What has handles on the plot comes first.
    tabs.sort_by_key(|tab| !tab.has_handles());
    tabs
});

impl Tab {
    fn has_handles(&self) -> bool {
        self.noun.is_some() && matches!(self.controller, ControllerKind::Modal | ControllerKind::Bands)
    }

    /// How many members there are to choose from.
    fn count(&self, desk: &Desk) -> usize {
        match (&self.noun, self.controller) {
            (None, _) => 0,
            (_, ControllerKind::Modal) => desk.mode_count(),
            _ => self.members.len(),
        }
    }

    fn panel(&self) -> Option<Panel> {
        panels::beside(self.controller, &self.title)
    }

    fn chips_width(&self, desk: &Desk) -> f32 {
        CHIP_PITCH * self.count(desk).div_ceil(CHIP_ROWS) as f32
    }

    fn rows(&self, ui: &Ui, member: usize, inside_width: f32, desk: &Desk) -> Vec<&[Param]> {
        let panel_width = self.panel().map_or(0.0, |panel| panel.least_width + PADDING);
        widgets::knob_rows(ui, &self.members[member], inside_width - self.chips_width(desk) - panel_width)
    }
}

fn tabs(desk: &Desk) -> Vec<&'static Tab> {
    TABS.iter().filter(|tab| tab.controller == desk.settings.controller).collect()
}

#[derive(Default)]
pub struct Deck {
    controller: ControllerKind,
    tab: usize,
    /// The chosen member of a tab that has no handles.
    member: usize,
}

impl Deck {
    /// The same for all of a controller's tabs, so that the plot stays still.
    pub fn height(&self, ui: &Ui, width: f32, desk: &Desk) -> f32 {
        let rows = tabs(desk).iter().map(|tab| tab.rows(ui, 0, width - 2.0 * PADDING, desk).len()).max();
        let strip = panels::below(desk.settings.controller).map_or(0.0, |_| KNOB_HEIGHT + GAP);
        2.0 * PADDING + TITLE_HEIGHT + KNOB_HEIGHT * rows.unwrap_or(1) as f32 + strip - 6.0
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, desk: &mut Desk) {
        if self.controller != desk.settings.controller {
            *self = Self { controller: desk.settings.controller, ..Self::default() };
        }
        let mut rect = card(ui, rect).expand2(vec2(0.0, 3.0));
        let tabs = tabs(desk);
        self.title(ui, rect.cut_top(TITLE_HEIGHT).with_max_y(rect.top() - 4.0), &tabs, desk);
        let Some(tab) = tabs.get(self.tab) else { return };
        let strip = panels::below(tab.controller).map(|show| (show, rect.cut_bottom(KNOB_HEIGHT + GAP)));

        let member = self.choose_member(ui, rect, tab, desk);
        let rows = tab.rows(ui, member, rect.width(), desk);
        rect.cut_left(tab.chips_width(desk));
        let mut knobs = rect;
        if let Some(panel) = tab.panel() {
            let roomy = rows.iter().map(|row| widgets::knobs_width(ui, row).max(WIDEST_KNOB * row.len() as f32));
            knobs = rect.cut_left(roomy.fold(0.0, f32::max).min(rect.width() - panel.least_width - PADDING));
            rect.cut_left(PADDING);
        }
        knobs.cut_top((knobs.height() - KNOB_HEIGHT * rows.len() as f32) / 2.0);
        for row in rows {
            widgets::knobs(ui, knobs.cut_top(KNOB_HEIGHT), desk, row);
        }
        if let Some(panel) = tab.panel() {
            (panel.show)(ui, rect, desk);
        }
        if let Some((show, strip)) = strip {
            show(ui, strip.with_min_y(strip.top() + GAP), desk);
        }
    }

    fn title(&mut self, ui: &mut Ui, mut rect: Rect, tabs: &[&Tab], desk: &mut Desk) {
        let label = rect.cut_left(66.0).left_center();
        theme::text(ui.painter(), label, egui::Align2::LEFT_CENTER, "Controller", theme::BODY, theme::MUTED);
        widgets::choice(ui, rect.cut_left(88.0), desk, param("controller"));
        rect.cut_left(4.0);
        let reset = rect.cut_right(52.0);
        let follow_notes = (self.controller == ControllerKind::Modal).then(|| param(FOLLOW_NOTES));
        if let Some(follow_notes) = follow_notes {
            rect.cut_right(GAP);
            widgets::switch(ui, rect.cut_right(42.0), desk, follow_notes);
            let (at, name) = (rect.right_center(), &follow_notes.name);
            theme::text(ui.painter(), at, egui::Align2::RIGHT_CENTER, name, 12.0, theme::MUTED);
        }
        row(ui, "tabs", rect, |ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            for (index, tab) in tabs.iter().enumerate().filter(|_| tabs.len() > 1) {
                if widgets::tab(ui, &tab.title, index == self.tab)
                    .accessible_name(format!("{} tab", tab.title))
                    .clicked()
                {
                    (self.tab, self.member) = (index, 0);
                }
            }
        });
        let reset = ui.place(
            reset.shrink2(vec2(0.0, 2.0)),
            egui::Button::new("Reset").small().wrap_mode(egui::TextWrapMode::Extend),
        );
        if reset.on_hover_text("Return all of this controller's controls to their defaults.").clicked() {
            let params = tabs.iter().flat_map(|tab| tab.members.iter().flatten());
            params.chain(&follow_notes).for_each(|&param| desk.edits.set(param, param.default));
        }
    }

    fn choose_member(&mut self, ui: &mut Ui, rect: Rect, tab: &Tab, desk: &mut Desk) -> usize {
        let Some(noun) = &tab.noun else { return 0 };
        let (count, columns) = (tab.count(desk), tab.count(desk).div_ceil(CHIP_ROWS));
        let is_used = |member: &Vec<Param>| member.iter().any(|&param| desk.edits.get(param) != param.default);
        let used: Vec<bool> = tab.members.iter().map(is_used).collect();
        let chosen = match tab.controller {
            ControllerKind::Modal => &mut desk.mode,
            ControllerKind::Bands => &mut desk.band,
            _ => &mut self.member,
        };
        *chosen = (*chosen).min(tab.members.len() - 1);
        let grid = Rect::from_center_size(rect.center(), vec2(rect.width(), 72.0));
        region(ui, "members", grid, |ui| {
            ui.spacing_mut().item_spacing = vec2(2.0, 2.0);
            ui.spacing_mut().interact_size.y = 0.0;
            for first in (0..count).step_by(columns.max(1)) {
                ui.horizontal(|ui| {
                    for (member, &is_used) in used.iter().enumerate().take(count).skip(first).take(columns) {
                        if widgets::chip(ui, CHIP_PITCH - 2.0, (noun, member + 1), member == *chosen, is_used).clicked()
                        {
                            *chosen = member;
                        }
                    }
                });
            }
        });
        *chosen
    }
}
