//! The surface in a host's window.
//!
//! The framework's egui adapter discards dropped files and the tree for screen readers, so egui is joined to the
//! window here. A window is made for each opening, at the size stored by then, and its end is the closing.

mod handle;
mod handler;
mod input;
mod readers;
mod screen;

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use baseview::gl::GlConfig;
use baseview::{Window, WindowSettings};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};

use handle::Handle;
use handler::{Handler, Shared};
pub use input::DroppedPath;

use super::surface::Surface;
use crate::editor::desk::{EditorContext, Host};
use crate::editor::layout::SMALLEST_SIZE;
use crate::instance::Instance;
use crate::params::Param;

pub struct Editor(Arc<Shared>);

impl Editor {
    pub(in crate::editor) fn new(context: EditorContext) -> Self {
        let instance = context.instance.clone();
        Self(Arc::new(Shared { instance, surface: Surface::new(context).into(), system_scale: 1.0.into() }))
    }
}

impl nice_plug::editor::Editor for Editor {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let (size, zoom) = self.0.stored_size();
        let settings = WindowSettings::new()
            .with_title("Antinode")
            .with_size(LogicalSize::new(size.width * zoom, size.height * zoom))
            .with_min_size::<LogicalSize<u32>>(LogicalSize::from(SMALLEST_SIZE))
            .with_resizable(true)
            .with_parent::<ParentWindowHandle>(parent.as_ref())
            .with_wait_for_parent(wait_for_parent)
            .with_fallback_scale_factor(fallback_scale_factor)
            .with_gl_config(GlConfig::default());
        let (shared, gestures) = (self.0.clone(), PluginHost { instance: self.0.instance.clone(), gui: gui_context });
        let handler = move |window| Handler::new(window, shared, Box::new(gestures));
        let window = Window::create_with_host(settings, handler, host.map(handle::window_host))?;
        Ok(SpawnedEditor { handle: Handle(self.resize_hint()), window })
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
