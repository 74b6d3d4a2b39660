//! The standalone's choice of audio and MIDI devices.

use std::sync::Arc;

use egui::{Button, ComboBox, Ui};

use crate::devices::{Backend, DeviceChoice, DeviceList, Devices};
use crate::editor::job::Job;
use crate::editor::layout::heading;
use crate::editor::{theme, words};

const RATES_HZ: [u32; 5] = [44_100, 48_000, 88_200, 96_000, 192_000];
const PERIODS: [u32; 6] = [64, 128, 256, 512, 1024, 2048];
const JACK_PERIODS: [u32; 4] = [32, 64, 128, 256];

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
        let is_jack = list.backend == Backend::Jack;
        let (input, output, no_output) =
            if is_jack { ("Sensor", "Actuator", "None") } else { ("Input", "Output", "Default") };
        let lists = [
            (input, &mut choice.input, &list.inputs, "None"),
            (output, &mut choice.output, &list.outputs, no_output),
            ("MIDI input", &mut choice.midi_input, &list.midi_inputs, "None"),
        ];
        for (name, chosen, names, otherwise) in lists {
            let options = [None].into_iter().chain(names.iter().cloned().map(Some));
            pick(ui, name, chosen, options, |name| name.as_deref().unwrap_or(otherwise).to_owned());
        }
        // JACK's server sets the rate.
        ui.add_enabled_ui(!is_jack, |ui| {
            pick(ui, "Sample rate", &mut choice.sample_rate_hz, RATES_HZ, |rate| format!("{rate} Hz"));
        });
        let (shown, periods) = if is_jack {
            (choice.jack_period_samples(), &JACK_PERIODS[..])
        } else {
            (choice.period_samples, &PERIODS[..])
        };
        let mut picked = shown;
        pick(ui, "Buffer", &mut picked, periods.iter().copied(), |period| format!("{period} samples"));
        if picked != shown {
            choice.period_samples = picked;
        }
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
                return;
            }
            let (period, rate_hz) = (devices.granted_period_samples(), devices.current().sample_rate_hz);
            let period_ms = 1000.0 * f64::from(period) / f64::from(rate_hz);
            ui.colored_label(theme::MUTED, format!("Granted: {period} samples, {period_ms:.1} ms"))
                .on_hover_text("The buffer that the audio system gives now. A round trip takes at least two.");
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
