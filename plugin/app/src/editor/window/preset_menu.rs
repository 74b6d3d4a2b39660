//! Choosing and saving presets.

use antinode_lab::session::Severity;
use egui::{Button, Id, Key, Modal, Popup, ScrollArea, TextEdit, Ui, vec2};

use crate::editor::desk::{Desk, param};
use crate::editor::layout::{caption, heading};
use crate::editor::widgets::{self, Icon};
use crate::editor::{theme, words};
use crate::params::{Param, Role};
use crate::presets::{Library, Preset};

#[derive(Default)]
pub struct PresetMenu {
    /// Read when the window opens and when the list does, since other instances save presets too.
    library: Option<Library>,
    /// The name being typed, and why it was refused.
    saving: Option<(String, Option<String>)>,
}

fn shelf(preset: &Preset) -> String {
    let instrument = param("instrument");
    if preset.path.is_some() { "Yours".to_owned() } else { instrument.text(preset.values()[instrument]) }
}

fn open_library() -> Library {
    let (mut library, instrument) = (Library::open(), param("instrument"));
    library
        .presets
        .sort_by_key(|preset| preset.path.as_ref().map_or(preset.values()[instrument] as usize, |_| usize::MAX));
    library
}

impl PresetMenu {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let library = self.library.get_or_insert_with(open_library);
        let name = desk.instance.view().preset_name.clone();
        let place = library.presets.iter().position(|preset| preset.name == name);
        let differs = |preset: &Preset| {
            let loaded = preset.over(desk.edits.values());
            Param::all()
                .filter(|param| param.role == Role::Sound)
                .any(|param| param.position(loaded[param]) != param.position(desk.edits.get(param)))
        };
        let title = match place {
            _ if name.is_empty() => "Presets".to_owned(),
            Some(place) if differs(&library.presets[place]) => format!("{name} *"),
            _ => name.clone(),
        };

        ui.spacing_mut().item_spacing.x = 2.0;
        let count = library.presets.len();
        let mut chosen = None;
        if widgets::icon_button(ui, Icon::Previous, "Previous preset", count > 0).clicked() {
            chosen = Some((place.unwrap_or(0) + count - 1) % count);
        }
        let size = vec2(ui.available_width() - 82.0, theme::ROW_HEIGHT);
        let button = ui.add_sized(size, Button::new(title).truncate()).accessible_name("Presets");
        button.ctx.accesskit_node_builder(button.id, |node| node.set_value(name.as_str()));
        if button.clicked() {
            *library = open_library();
            library.problems.iter().for_each(|problem| desk.session.post(Severity::Warning, words::sentence(problem)));
        }
        Popup::menu(&button).show(|ui| chosen = list(ui, &library.presets, &name).or(chosen));
        button.on_hover_text("Choose a preset. A star means that it has been changed.");
        if widgets::icon_button(ui, Icon::Next, "Next preset", count > 0).clicked() {
            chosen = Some(place.map_or(0, |place| (place + 1) % count));
        }
        if let Some(preset) = chosen.and_then(|place| library.presets.get(place)) {
            let mut values = preset.over(desk.edits.values());
            // Only a hand on this control may let a sensor that is still wired into a simulated instrument.
            if desk.telemetry.is_rig_suspected {
                let level = param("input_level");
                values[level] = values[level].min(desk.edits.get(level));
            }
            desk.edits.load(&values, &preset.name);
        }
        if ui.button("Save").on_hover_text("Keep this sound as a preset of your own.").clicked() {
            let is_own = place.and_then(|place| library.presets.get(place)).is_some_and(|preset| preset.path.is_some());
            self.saving = Some((if is_own { name } else { String::new() }, None));
        }
        self.ask_for_name(ui, desk);
    }

    fn ask_for_name(&mut self, ui: &Ui, desk: &Desk) {
        let (Some((name, refusal)), Some(library)) = (&mut self.saving, &mut self.library) else { return };
        let dialog = Modal::new(Id::unique("save preset")).show(ui.ctx(), |ui| {
            ui.set_width(300.0);
            heading(ui, "Save preset");
            let field = ui.add(TextEdit::singleline(name).hint_text("Name").desired_width(f32::INFINITY));
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if ui.memory(|memory| memory.focused().is_none()) {
                field.request_focus();
            }
            field.accessible_name("Preset name");
            if let Some(refusal) = refusal {
                ui.colored_label(theme::WARNING, refusal.as_str());
            }
            let replaces = library.find(name).is_ok_and(|preset| preset.path.is_some());
            ui.horizontal(|ui| {
                let is_saved = widgets::primary(ui, if replaces { "Replace" } else { "Save preset" }).clicked();
                (is_saved || is_entered, ui.button("Cancel").clicked())
            })
            .inner
        });
        let (is_saved, is_cancelled) = dialog.inner;
        if is_saved {
            match library.save(Preset::capture(name, desk.edits.values())) {
                Ok(()) => {
                    desk.instance.view().preset_name = name.trim().to_owned();
                    self.saving = None;
                }
                Err(error) => *refusal = Some(words::sentence(error)),
            }
        } else if is_cancelled || dialog.should_close() {
            self.saving = None;
        }
    }
}

/// Returns the place of the preset that was clicked.
fn list(ui: &mut Ui, presets: &[Preset], current: &str) -> Option<usize> {
    let mut chosen = None;
    ui.set_min_width(240.0);
    let height = ui.ctx().content_rect().height() - 130.0;
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for (place, preset) in presets.iter().enumerate() {
            if place == 0 || shelf(&presets[place - 1]) != shelf(preset) {
                ui.add_space(5.0);
                caption(ui, &shelf(preset));
            }
            let mut entry = ui.selectable_label(preset.name == current, preset.name.as_str());
            widgets::reveal(&entry);
            if !preset.description.is_empty() {
                entry = entry.on_hover_text(&preset.description);
            }
            chosen = entry.clicked().then_some(place).or(chosen);
        }
    });
    chosen
}
