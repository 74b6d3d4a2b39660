//! The editor.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier};

use crate::devices::Devices;
use crate::instance::Instance;
use crate::params::Param;

const DEFAULT_SIZE: [u32; 2] = [1100, 720];

/// Everything that the editor works on.
#[derive(Clone, Default)]
pub struct EditorContext {
    pub instance: Arc<Instance>,
    /// Present in the standalone alone.
    pub devices: Option<Arc<dyn Devices>>,
}

pub type Editor = EguiEditor<App>;

/// Called once, when the plugin is made and before any state is loaded.
pub fn create(context: EditorContext) -> Option<Editor> {
    let [width, height] = context.instance.view().window_size.unwrap_or(DEFAULT_SIZE);
    let state = EguiEditorState::from_size(LogicalSize::new(width, height), 1.0);
    let settings = EguiNiceSettings::new().with_tile("Antinode");
    nice_plug_egui::create_egui_editor(state, RepaintNotifier::default(), settings, App { context, host: None })
}

pub struct App {
    context: EditorContext,
    host: Option<GuiContext>,
}

impl NiceEguiApp for App {
    fn build(&mut self, _: egui::Context, host: GuiContext, _: &mut Frame) -> Result<(), HandlerError> {
        self.host = Some(host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        let (Some(host), params) = (&self.host, &self.context.instance.params) else { return };
        egui::ScrollArea::vertical().show(ui, |ui| {
            for param in Param::all() {
                let value = params.value(param);
                let mut position = param.position(value);
                let label = format!("{}: {}", param.name, param.text_with_unit(value));
                if ui.add(egui::Slider::new(&mut position, 0.0..=1.0).show_value(false).text(label)).changed() {
                    params.begin_edit(host, param);
                    params.edit(host, param, param.value_at(position));
                    params.end_edit(host, param);
                }
            }
        });
    }

    fn editor_closed(&mut self) {
        self.host = None;
    }
}
