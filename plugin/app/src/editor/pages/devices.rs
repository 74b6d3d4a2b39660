//! The standalone's choice of audio and MIDI devices.

use std::sync::Arc;

use egui::{Button, ComboBox, Ui};

use crate::devices::{Backend, DeviceChoice, DeviceList, Devices};
use crate::editor::job::Job;
use crate::editor::layout::heading;
use crate::editor::{theme, words};

const RATES_HZ: [u32; 5] = [44_100, 48_000, 88_200, 96_000, 192_000];
const PERIODS: [u32; 6] = [64, 128, 256, 512, 1024, 2048];

#[derive(Default)]
pub struct DeviceForm {
    choice: Option<DeviceChoice>,
    /// The backend that `list` was asked for.
    asked: Option<Backend>,
    list: DeviceList,
    listing: Job<Result<DeviceList, String>>,
    problem: Option<String>,
}

impl DeviceForm {
    pub fn show(&mut self, ui: &mut Ui, devices: &Arc<dyn Devices>) {
        let choice = self.choice.get_or_insert_with(|| devices.current());
        if let Some(listed) = self.listing.take() {
            let listed = listed.flatten();
            (self.problem, self.list) = (listed.clone().err(), listed.unwrap_or_default());
        }
        if self.asked != Some(choice.backend) && !self.listing.is_running() {
            let (devices, backend) = (devices.clone(), choice.backend);
            self.listing.start(move |_| devices.list(backend).map_err(words::sentence));
            (self.asked, self.list) = (Some(backend), DeviceList::default());
        }

        heading(ui, "Devices");
        let backend = choice.backend;
        pick(ui, "Audio system", &mut choice.backend, Backend::ALL, |backend| backend.name().to_owned());
        if choice.backend != backend {
            (choice.input, choice.output, choice.midi_input) = (None, None, None);
        }
        let list = &self.list;
        let lists = [
            ("Input", &mut choice.input, &list.inputs, "None"),
            ("Output", &mut choice.output, &list.outputs, "Default"),
            ("MIDI input", &mut choice.midi_input, &list.midi_inputs, "None"),
        ];
        for (name, chosen, names, otherwise) in lists {
            let options = [None].into_iter().chain(names.iter().cloned().map(Some));
            pick(ui, name, chosen, options, |name| name.as_deref().unwrap_or(otherwise).to_owned());
        }
        // JACK's server sets both.
        ui.add_enabled_ui(list.backend != Backend::Jack, |ui| {
            pick(ui, "Sample rate", &mut choice.sample_rate_hz, RATES_HZ, |rate| format!("{rate} Hz"));
            pick(ui, "Buffer", &mut choice.period_samples, PERIODS, |period| format!("{period} samples"));
        });
        ui.horizontal_wrapped(|ui| {
            let apply = ui.add_enabled(*choice != devices.current(), Button::new("Apply and restart"));
            if apply.on_hover_text("Starts Antinode again with these devices, disarmed.").clicked() {
                self.problem = devices.choose(choice).err().map(words::sentence);
            }
            if ui.button("Look again").on_hover_text("Lists the devices that are there now.").clicked() {
                self.asked = None;
            }
            if let Some(problem) = &self.problem {
                ui.colored_label(theme::WARNING, problem);
            }
        });
    }
}

fn pick<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    chosen: &mut T,
    options: impl IntoIterator<Item = T>,
    text: impl Fn(&T) -> String,
) {
    ui.horizontal(|ui| {
        let label = ui.label(name);
        ui.add_space(90.0 - label.rect.width());
        let list = ComboBox::from_id_salt(name).width(ui.available_width()).truncate().selected_text(text(chosen));
        let shown = list.show_ui(ui, |ui| {
            for option in options {
                let text = text(&option);
                ui.selectable_value(chosen, option, text);
            }
        });
        shown.response.labelled_by(label.id);
    });
}
