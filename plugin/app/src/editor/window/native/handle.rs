//! What the host may ask of the window, and the window of the host.

use baseview::host::{Host, HostCallbacks, HostMainThreadCaller};
use baseview::{Error, HandlerError, Window, WindowSize};
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{self, EditorHandle, HostMethods, ParentWindowHandle, ResizeHint};

pub struct Handle(pub(super) ResizeHint);

impl EditorHandle for Handle {
    type Window = Window;
    type Error = Error;

    fn run_until_closed(window: Window) -> Result<(), Error> {
        window.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Error> {
        window.set_parent(&parent)
    }

    fn show(&self, window: &Window) -> Result<(), Error> {
        window.show().inspect(|()| window.waker().request_redraw())
    }

    fn hide(&self, window: &Window) -> Result<(), Error> {
        window.hide()
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Error> {
        window.resize(size)
    }

    fn adjust_size(&self, wanted: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        let WindowSize { logical, physical, scale_factor } = window.size();
        Some(self.0.adjust_size(wanted, NativeSize::from_logical_or_physical(logical, physical), scale_factor))
    }

    fn set_fallback_scale_factor(&self, scale_factor: f64, window: &Window) -> Result<(), Error> {
        window.suggest_fallback_scale_factor(scale_factor)
    }

    fn host_main_thread_callback(&self, window: &Window) {
        window.host_main_thread_callback();
    }

    // The surface reads the parameters at every frame, and never stops asking for frames.
    fn param_value_changed(&self, _: &str, _: f32) {}
    fn param_modulation_changed(&self, _: &str, _: f32) {}
}

struct Frame(Box<dyn editor::HostCallbacks>);

impl HostCallbacks for Frame {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        self.0.request_resize(size.physical.into(), size.scale_factor).map_err(HandlerError::from_boxed)
    }

    fn destroyed(&mut self) {
        self.0.destroyed();
    }
}

struct MainThread(Box<dyn editor::HostMainThreadCaller>);

impl HostMainThreadCaller for MainThread {
    fn call_main_thread(&mut self) {
        self.0.call_main_thread();
    }
}

pub fn window_host(host: HostMethods) -> Host {
    Host::new().with_callbacks(Frame(host.callbacks)).with_main_thread(MainThread(host.main_thread_caller))
}
