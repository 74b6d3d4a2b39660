//! The surface in a host's window.
//!
//! The framework's egui editor fixes its size before a project is loaded, and never reports that it has closed. So a
//! new one is made for each opening, at the size stored by then, and its end is taken as the closing.

mod easing;
mod header;
mod limit;
mod preset_menu;
mod status;
mod surface;

use std::error::Error;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use atomic_float::AtomicF64;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp, RepaintNotifier,
};

pub use surface::Surface;

use crate::editor::desk::{EditorContext, Host};
use crate::editor::layout::{DEFAULT_SIZE, SMALLEST_SIZE};
use crate::instance::Instance;
use crate::params::Param;

/// Taken from the host while a control has the focus. The space bar and the letters stay the host's.
const CONTROL_KEYS: &str =
    "Tab Enter Escape Delete Backspace Home End PageUp PageDown ArrowUp ArrowDown ArrowLeft ArrowRight";
const COMMAND_KEYS: [&str; 3] = ["z", "Z", "y"];

struct Shared {
    instance: Arc<Instance>,
    /// It outlives the window, so that undo and the workshop do.
    surface: Mutex<Surface>,
    system_scale: AtomicF64,
}

impl Shared {
    fn surface(&self) -> MutexGuard<'_, Surface> {
        self.surface.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The size before zooming, and the zoom.
    fn stored_size(&self) -> (LogicalSize<f32>, f32) {
        let view = self.instance.view();
        let [width, height] = view.window_size.unwrap_or(DEFAULT_SIZE);
        let size = LogicalSize::new(width.max(SMALLEST_SIZE[0]), height.max(SMALLEST_SIZE[1]));
        (size.cast(), view.zoom.unwrap_or(1.0))
    }
}

pub struct Editor(Arc<Shared>);

impl Editor {
    pub(super) fn new(context: EditorContext) -> Self {
        let instance = context.instance.clone();
        Self(Arc::new(Shared { instance, surface: Surface::new(context).into(), system_scale: 1.0.into() }))
    }
}

impl nice_plug::editor::Editor for Editor {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let (size, zoom) = self.0.stored_size();
        let settings = EguiNiceSettings::new().with_tile("Antinode").with_resize_hint(self.resize_hint());
        let window = Window { shared: self.0.clone(), opening: None };
        nice_plug_egui::create_egui_editor(
            EguiEditorState::from_size(size, zoom),
            RepaintNotifier::new(),
            settings,
            window,
        )
        .ok_or("the editor's window cannot be made")?
        .spawn(parent, wait_for_parent, fallback_scale_factor, gui_context, host)
    }

    fn size(&self) -> NativeSize<u32> {
        let (size, zoom) = self.0.stored_size();
        let zoomed = LogicalSize::new(size.width * zoom, size.height * zoom);
        NativeSize::from_size(zoomed.into(), self.0.system_scale.load(Relaxed))
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::RESIZABLE.with_min_logical_size(LogicalSize::new(SMALLEST_SIZE[0], SMALLEST_SIZE[1]).cast())
    }
}

struct Window {
    shared: Arc<Shared>,
    opening: Option<u64>,
}

impl NiceEguiApp for Window {
    fn build(&mut self, context: egui::Context, gui: GuiContext, frame: &mut Frame) -> Result<(), HandlerError> {
        frame.set_key_capture(KeyCapture::IgnoreAll);
        self.shared.system_scale.store(frame.baseview_window().size().scale_factor, Relaxed);
        let host = PluginHost { instance: self.shared.instance.clone(), gui };
        self.opening = Some(self.shared.surface().open(&context, Box::new(host)));
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.shared.surface().show(ui);
        self.shared.system_scale.store(frame.baseview_window().size().scale_factor, Relaxed);
        frame.set_key_capture(key_capture(ui.ctx()));
    }

    fn resized(&mut self, size: WindowSize) {
        let size = size.logical.cast::<u32>();
        self.shared.instance.view().window_size = Some([size.width, size.height]);
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.shared.instance.view().zoom = Some(zoom);
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        if let Some(opening) = self.opening {
            self.shared.surface().close(opening);
        }
    }
}

fn key_capture(context: &egui::Context) -> KeyCapture {
    if context.text_edit_focused() {
        return KeyCapture::CaptureAll;
    }
    let commands = COMMAND_KEYS.into_iter().filter(|_| context.input(|input| input.modifiers.command));
    let names = CONTROL_KEYS.split(' ').chain(commands);
    KeyCapture::CaptureKeys(names.filter_map(|name| name.parse().ok()).collect())
}

struct PluginHost {
    instance: Arc<Instance>,
    gui: GuiContext,
}

impl Host for PluginHost {
    fn begin(&self, param: Param) {
        self.instance.params.begin_edit(&self.gui, param);
    }

    fn set(&self, param: Param, value: f64) {
        self.instance.params.edit(&self.gui, param, value);
    }

    fn end(&self, param: Param) {
        self.instance.params.end_edit(&self.gui, param);
    }
}
